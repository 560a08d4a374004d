"""Ready-made rasters of an erosion factor."""

import re
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import FACTOR_LIMITS, US_TO_SI
from engine.inputs.maps.dates import Date
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, choose_band_error
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.series import Image, Series
from engine.project.input_schema import RasterInput
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, laid_on_grid, read_quantity
from engine.study.maps.series_means import series_means
from engine.study.maps.zero_rim import ask_about_zero_rim

_PARTS_OF_A_YEAR = (12, 24)
_US_UNIT = re.compile(r"acre|tonf|\bus\b|美制|英制", re.IGNORECASE | re.ASCII)


def _ask_if_named_for_us_units(file: RasterFile, problems: Problems) -> None:
    if not file.unit and _US_UNIT.search(file.member.short_label.replace("_", " ")):
        message = tr("By its name, {file} is in US units.", file=file.name)
        answers = {"us": tr("The values are in US units"), "si": tr("SI")}
        fixes = (problems.fix(label, {("units",): units}) for units, label in answers.items())
        raise InputError("unit_needed", message, "", *fixes)


@dataclass(frozen=True)
class FactorRasters:
    """Reads the raster that a factor's `raster` method names."""

    everywhere: MapTarget
    on_land: MapTarget

    def read(
        self, factor: str, spec: RasterInput, to_si: float, add_up: bool = False
    ) -> QuantityRaster:
        workspace = self.everywhere.workspace
        source = workspace.files.raster(f"erosion.{factor}", spec, any_band=factor == "r")
        if factor in US_TO_SI and "units" not in spec.model_fields_set:
            _ask_if_named_for_us_units(source.files[0], workspace.problems)
        # R and K vary smoothly and are never 0, so small gaps are filled and a 0 is filler.
        is_smooth = factor in ("r", "k")
        nature = Nature(0, FACTOR_LIMITS[factor], is_often_zero=not is_smooth)
        decodings = [file.decoding.times(self._to_si(file, factor, to_si)) for file in source.files]
        if add_up:
            return self._sum(source, decodings)
        label = tr("They are parts of a year: add them up")
        fixes = [workspace.problems.fix(label, {("add_up",): True})] if factor == "r" else []
        if stack := next((file for file in source.files if len(file.bands) > 1), None):
            raise choose_band_error(stack, workspace.problems, *fixes)
        target = self.on_land if factor == "k" else self.everywhere
        if not is_smooth:
            ask_about_zero_rim(source, self.on_land)
        return read_quantity(
            source, decodings, nature, target, fill_gaps=is_smooth, other_fixes=fixes
        )

    def _sum(self, source: RasterFiles, decodings: list[Decoding]) -> QuantityRaster:
        """R is published for each month or half-month, and is 0 in winter."""
        target = self.everywhere
        images = [
            Image(n, band, Date()) for n, file in enumerate(source.files) for band in file.bands
        ]
        if len(images) not in _PARTS_OF_A_YEAR:
            message = tr(
                "{file} has {count} images, which are no year's months or half-months.",
                file=source.name,
                count=len(images),
            )
            raise InputError("files_disagree", message, tr("Give all twelve months."))

        def without_filler(sums: list[Array]) -> None:
            sums[0][sums[0] == 0] = np.nan

        nature = Nature(0, FACTOR_LIMITS["r"], is_often_zero=True)
        means = series_means(
            source,
            Series(images, "year", is_dated=False),
            decodings,
            nature,
            target.area.grid(),
            target.workspace,
            lambda image: (len(images), 1.0),
            without_filler,
        )
        return laid_on_grid(means.by_month[0], (), target, fill_gaps=True)

    def _to_si(self, file: RasterFile, factor: str, stated: float) -> float:
        """SI is the default of the setting, so a file that declares otherwise is followed."""
        if factor in US_TO_SI and stated == 1 and _US_UNIT.search(file.unit):
            message = tr(
                "{file} declares the unit {unit}, and is converted.", file=file.name, unit=file.unit
            )
            self.everywhere.workspace.problems.info("unit_assumed", message)
            return US_TO_SI[factor]
        return 0.01 if file.unit.strip() in ("%", "percent") else stated
