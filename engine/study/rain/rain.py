"""The project's rain, whichever form it has."""

from dataclasses import dataclass

from engine.core.i18n import tr
from engine.inputs.formats import unread_format
from engine.inputs.maps.raster_formats import is_raster
from engine.inputs.members import Member
from engine.inputs.rain.gauge_record import too_coarse_error
from engine.project.input_schema import RainInput
from engine.study.common.files import Lazy
from engine.study.maps.coverage import MapTarget
from engine.study.rain.gauges import Gauges, read_gauges
from engine.study.rain.rain_maps import RainMaps, read_rain_maps


@dataclass(frozen=True)
class Rain:
    """Rain from gauges or from rasters, if the project has either."""

    is_given: bool
    gauges_or_maps: Lazy[Gauges | RainMaps]

    def maps(self) -> RainMaps | None:
        """The rasters; None if the rain comes from gauges."""
        rain = self.gauges_or_maps()
        return rain if isinstance(rain, RainMaps) else None

    def gauges(self) -> Gauges:
        """The gauges; an error if the rain comes from rasters."""
        rain = self.gauges_or_maps()
        if isinstance(rain, RainMaps):
            raise too_coarse_error(rain.file, tr("gauge"))
        return rain


def _is_table(member: Member) -> bool:
    """A folder of rasters often has a text that describes them, which is no rain table."""
    return member.is_named_itself and not is_raster(member.path) and not unread_format(member.path)


def open_rain(given: RainInput | None, target: MapTarget) -> Rain:
    files = target.workspace.files

    def read(spec: RainInput) -> Gauges | RainMaps:
        if files.holds_rasters(spec, spec.path, rival=_is_table):
            return read_rain_maps(spec, target)
        return read_gauges(spec, target.area, target.workspace)

    return Rain(given is not None, files.lazy_input("rain", given, read))
