"""Which rasters a run writes, with their titles, units and classes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.quantity_keys import (
    FACTOR_TITLES,
    FACTOR_UNITS,
    GRADES,
    describe,
    intensity_key,
    intensity_scale,
)
from engine.core.styles import GRADE_COLOURS, class_colours
from engine.project.input_schema import input_title
from engine.study.common.cells import Cells, Field
from engine.study.maps.class_map import ClassMap
from engine.study.ndvi import NdviImage


@dataclass(frozen=True, eq=False)
class MapSpec:
    """A raster to be written: its field, and how it is labelled."""

    name: str  # of its file
    title: str
    unit: str
    field: Field
    scale: float = 1.0  # from the field's unit to `unit`
    load_key: str = ""  # the total that it adds up to
    classes: tuple[tuple[str, str], ...] = ()  # name and colour of the values 1, 2, ...
    is_input: bool = False  # then it is shown also where the land is not assessed
    change_of: str = ""  # the load whose change it shows


# Writes one block of a map. The array is true where the block's values are to be shown.
MapWriter = Callable[[MapSpec, Cells, Array], None]


def load_map(key: str, t_km2: Field) -> MapSpec:
    """The map of a load per area."""
    described = describe(intensity_key(key))
    name = key.removesuffix("_t")
    return MapSpec(name, described.title, described.unit, t_km2, intensity_scale(key), key)


def first_pass_maps(models: Models, grade: Field | None) -> list[MapSpec]:
    """The maps that do not wait for the patches' areas."""
    maps = []
    if models.soil_loss:
        maps.append(load_map(columns.SOIL_LOSS, models.soil_loss.modulus))
    if grade:
        maps.append(_grade_map(grade))
    if models.study.landuse.is_given:
        maps.append(_class_map(models.study.landuse.map()))
    if models.study.project.settings.output.factor_rasters:
        maps += _factor_maps(models)
    return maps


def _factor_maps(models: Models) -> list[MapSpec]:
    study, maps = models.study, []
    if models.soil_loss:
        for name, factor in models.soil_loss.factors.items():
            maps.append(MapSpec(name, tr(FACTOR_TITLES[name]), FACTOR_UNITS[name], factor))
    if models.adsorbed:
        for nutrient, content in models.adsorbed.contents.items():
            title = tr("Soil nitrogen") if nutrient == "tn" else tr("Soil phosphorus")
            maps.append(MapSpec(f"content_{nutrient}", title, "g/kg", content))
    if study.soil.has_map:
        maps.append(_class_map(study.soil.map()))
    if study.ndvi.is_in_use:
        maps.append(_ndvi_map(study.ndvi.images()))
    if study.dem.is_given:
        relief = study.dem.relief()
        maps.append(MapSpec("slope", tr("Slope"), "°", relief.slope_deg, is_input=True))
        maps.append(MapSpec("dem", tr("Height"), "m", relief.height_m, is_input=True))
    return maps


def _grade_map(grade: Field) -> MapSpec:
    def from_one(cells: Cells) -> Array:
        return cells[grade] + np.uint8(1)

    classes = tuple(zip(map(tr, GRADES.values()), GRADE_COLOURS, strict=True))
    return MapSpec("grade", tr("Erosion grade"), "", from_one, classes=classes)


def _class_map(class_map: ClassMap) -> MapSpec:
    names = [each.name for each in class_map.classes]
    colours = class_colours([each.land_class for each in class_map.classes])
    classes = tuple(zip(names, colours, strict=True))
    title = input_title(class_map.name)
    return MapSpec(class_map.name, title, "", class_map.index, classes=classes, is_input=True)


def _ndvi_map(images: list[NdviImage]) -> MapSpec:
    def mean_ndvi(cells: Cells) -> Array:
        return np.mean([cells[image.values] for image in images], axis=0)

    title = "NDVI" if len(images) == 1 else tr("NDVI, mean of the dates")
    return MapSpec("ndvi", title, "", mean_ndvi, is_input=True)
