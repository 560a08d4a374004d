"""Which rasters a run writes, with their titles, units and classes."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.models import Models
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
from engine.study.cells import Field
from engine.study.classes import ClassMap


@dataclass(frozen=True, eq=False)
class MapSpec:
    name: str
    title: str
    unit: str
    field: Field
    scale: float = 1.0
    load_key: str = ""  # the total that it adds up to
    classes: tuple[tuple[str, str], ...] = ()  # name and colour of the values 1, 2, ...
    is_input: bool = False  # shown also where the land is not assessed
    change_of: str = ""  # the load whose change it shows


def load_map(key: str, per_km2: Field) -> MapSpec:
    described = describe(intensity_key(key))
    return MapSpec(
        key.removesuffix("_t"), described.title, described.unit, per_km2, intensity_scale(key), key
    )


def _class_map(found: ClassMap) -> MapSpec:
    colours = class_colours([each.land_class for each in found.classes])
    classes = tuple(zip((each.name for each in found.classes), colours, strict=True))
    return MapSpec(
        found.name, input_title(found.name), "", found.index, classes=classes, is_input=True
    )


def first_maps(models: Models, grade: Field | None) -> list[MapSpec]:
    study, maps = models.study, []
    if models.soil_loss:
        maps.append(load_map("soil_loss_t", models.soil_loss.modulus))
    if grade:
        classes = tuple(zip(map(tr, GRADES.values()), GRADE_COLOURS, strict=True))
        maps.append(
            MapSpec(
                "grade",
                tr("Erosion grade"),
                "",
                lambda cells: cells[grade] + np.uint8(1),
                classes=classes,
            )
        )
    if study.settings.inputs.landuse:
        maps.append(_class_map(study.landuse))
    return maps + _factor_maps(models) if study.settings.output.factor_rasters else maps


def _factor_maps(models: Models) -> list[MapSpec]:
    study, inputs = models.study, models.study.settings.inputs
    factors = models.soil_loss.factors if models.soil_loss else {}
    maps = [
        MapSpec(name, tr(FACTOR_TITLES[name]), FACTOR_UNITS[name], factor)
        for name, factor in factors.items()
    ]
    for nutrient, content in models.adsorbed.contents.items() if models.adsorbed else ():
        title = tr("Soil nitrogen") if nutrient == "tn" else tr("Soil phosphorus")
        maps.append(MapSpec(f"content_{nutrient}", title, "g/kg", content))
    if inputs.soil:
        maps.append(_class_map(study.soil))
    if study.ndvi_in_use:
        images = [image for _, image in study.ndvi]
        title = "NDVI" if len(images) == 1 else tr("NDVI, mean of the dates")
        maps.append(
            MapSpec(
                "ndvi",
                title,
                "",
                lambda cells: np.mean([cells[image] for image in images], axis=0),
                is_input=True,
            )
        )
    if inputs.dem:
        maps.append(MapSpec("slope", tr("Slope"), "°", study.relief.slope_deg, is_input=True))
        maps.append(MapSpec("dem", tr("Height"), "m", study.relief.height_m, is_input=True))
    return maps
