"""Soil: a map of soil types with its table, and rasters of texture, carbon and nutrients."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.quantity_keys import CARBON_PER_ORGANIC_MATTER, CONTENT_LIMITS_G_KG
from engine.inputs.maps.filler import Nature
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile, warn_of_overridden_unit
from engine.inputs.tables.lookups.lookup_reader import Lookup
from engine.inputs.tables.lookups.lookup_scale import USUAL_CONTENTS
from engine.inputs.text.units import conversion
from engine.project.input_schema import CarbonInput, ClassInput, ContentInput, Inputs
from engine.study.common.files import Lazy
from engine.study.maps.class_map import ClassMap
from engine.study.maps.class_reader import measure_classes, read_codes
from engine.study.maps.coverage import MapTarget
from engine.study.maps.quantity_raster import QuantityRaster, read_quantity
from engine.study.maps.unlisted_codes import refuse_unlisted_codes, without_few_unlisted

# The unit that each raster is converted to, and the most that it can hold.
SOIL_RASTERS = {
    "soil_tn": ("g/kg", CONTENT_LIMITS_G_KG["tn"]),
    "soil_tp": ("g/kg", CONTENT_LIMITS_G_KG["tp"]),
    "sand": ("%", 100.0),
    "silt": ("%", 100.0),
    "clay": ("%", 100.0),
    "carbon": ("%", 100.0),
}
_CARBON_PER_VOLUME = re.compile(
    r"(?<![a-z])s?oc[ds](?![a-z])|density|stock|密度|储量|g/d?m|t/h[am]"
)
_ORGANIC_MATTER = re.compile(r"有机质|organic.?matter|(?<![a-z])s?om(?![a-z])")


@dataclass(frozen=True)
class Soil:
    """The project's soil data. Rasters go by their names in `SOIL_RASTERS`."""

    has_map: bool
    lookup: Lazy[Lookup]
    map: Lazy[ClassMap]  # an error if the study area has a code that the table lacks
    unchecked_map: Lazy[ClassMap]  # also with such codes, for the window to show them
    raster: Callable[[str], QuantityRaster]
    given_rasters: Collection[str] = ()


def open_soil(inputs: Inputs, lookup: Lazy[Lookup], target: MapTarget) -> Soil:
    """The study's soil part. Nothing is read until it is asked for."""
    files, area = target.workspace.files, target.area

    def read_map(spec: ClassInput) -> ClassMap:
        read = partial(_read_map, spec, lookup(), target)
        return without_few_unlisted(read, spec, target.workspace.problems)

    unchecked_map = files.lazy_input("soil", inputs.soil, read_map)

    def check_map(spec: ClassInput) -> ClassMap:
        found = unchecked_map()
        refuse_unlisted_codes(found, spec, target.workspace.problems)
        return found

    checked_map = files.lazy_input("soil", inputs.soil, check_map)

    def map_on_grid() -> ClassMap:
        area.require_grid()  # a soil map alone makes no grid
        return checked_map()

    def raster(name: str) -> QuantityRaster:
        spec: ContentInput = files.required(name, getattr(inputs, name))
        area.require_grid()
        return files.once(f"inputs.{name}", "content", partial(_read_raster, name, spec, target))

    given_rasters = [name for name in SOIL_RASTERS if getattr(inputs, name)]
    return Soil(inputs.soil is not None, lookup, map_on_grid, unchecked_map, raster, given_rasters)


def _read_map(
    spec: ClassInput, lookup: Lookup, target: MapTarget, skipped: Sequence[str]
) -> ClassMap:
    codes = read_codes(
        "soil",
        spec,
        target,
        is_known=lambda code: bool(lookup.rows_of(code)),
        fill_gaps=True,
        nodata_codes=[*_codes_without_soil(lookup), *skipped],
    )
    found = measure_classes(codes, lookup, target)
    # A class that has a name needs no row, since a published table may know it by that name.
    unlisted = [
        each
        for each in found.present
        if not each.rows and each.name == each.code
        if each.code.isascii()
    ]
    return replace(found, unlisted=unlisted)


def _codes_without_soil(lookup: Lookup) -> list[str]:
    """HWSD lists water and towns without any property: there the soil map has a gap."""
    if not lookup.has_column("sand"):
        return []
    properties = {
        id_ for id_, column in lookup.columns.items() if column.unit is not None and id_ != "share"
    }
    return [
        code
        for code in lookup.rows
        if not any(properties & row.keys() for row in lookup.rows_of(code))
    ]


def _read_raster(name: str, spec: ContentInput, target: MapTarget) -> QuantityRaster:
    unit, most = SOIL_RASTERS[name]
    source = target.workspace.files.raster(f"inputs.{name}", spec)
    decodings = [_decoding(file, name, spec, target.workspace.problems) for file in source.files]
    if isinstance(spec, CarbonInput) and _is_organic_matter(
        source.files[0], spec, target.workspace.problems
    ):
        decodings = [decoding.times(CARBON_PER_ORGANIC_MATTER) for decoding in decodings]
    content = read_quantity(source, decodings, Nature(0, most), target, fill_gaps=True, unit=unit)
    content.require_within(0, most, unit)
    low, high = USUAL_CONTENTS.get(name.removeprefix("soil_"), (0, most))
    if not low <= content.mean <= high:
        message = tr(
            "{file} has a mean of {mean:.3g} {unit}, while most soils have {low:g} to {high:g}.",
            file=source.name,
            mean=content.mean,
            unit=unit,
            low=low,
            high=high,
        )
        target.workspace.problems.warn(
            "implausible", message, tr("Check the unit, and the value that means no data.")
        )
    return content


def _is_organic_matter(file: RasterFile, spec: CarbonInput, problems: Problems) -> bool:
    words = f"{file.own_words()} {file.variable.lower()}"
    if spec.is_organic_matter is None and _CARBON_PER_VOLUME.search(f"{words} {file.unit}"):
        message = tr(
            "By its name, {file} holds a density or a stock of carbon, and not its share of the "
            "soil's mass.",
            file=file.name,
        )
        fix = problems.fix(tr("It holds organic carbon"), {("is_organic_matter",): False})
        raise InputError("unit_needed", message, tr("Of SoilGrids, the layer soc is needed."), fix)
    if spec.is_organic_matter is None and _ORGANIC_MATTER.search(words):
        message = tr("By its name, {file} holds organic matter, and not carbon.", file=file.name)
        fixes = (
            problems.fix(
                tr("It holds organic matter, which is ÷ 1.724"), {("is_organic_matter",): True}
            ),
            problems.fix(tr("It holds organic carbon"), {("is_organic_matter",): False}),
        )
        raise InputError("unit_needed", message, "", *fixes)
    return bool(spec.is_organic_matter)


def _decoding(file: RasterFile, name: str, spec: ContentInput, problems: Problems) -> Decoding:
    """In the project's unit, or else the file's."""
    wanted = SOIL_RASTERS[name][0]
    stated, declared = (conversion(unit, wanted) for unit in (spec.unit or "", file.unit))
    if stated and declared and not math.isclose(stated, declared):
        warn_of_overridden_unit(file.name, spec.unit or "", problems)
    if scale := stated or declared:
        return file.decoding.times(scale)
    raise _unit_needed_error(name, file.name, problems)


def _unit_needed_error(name: str, file: str, problems: Problems) -> InputError:
    units = ("g/kg", "%", "mg/kg", "dg/kg" if name == "carbon" else "cg/kg")
    fixes = [problems.fix(tr("The unit is {unit}", unit=unit), {("unit",): unit}) for unit in units]
    message = tr("{file} does not give its unit.", file=file)
    mend = tr("SoilGrids has texture in g/kg, carbon in dg/kg and nitrogen in cg/kg.")
    return InputError("unit_needed", message, mend, *fixes)
