"""The erosion factors that land takes when it is converted to another land use."""

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.methods import Slot
from engine.core.problems import InputError
from engine.decisions.scenarios.siting import SitedMeasure
from engine.erosion.cover import C
from engine.erosion.factor import FactorMethod
from engine.erosion.practice import P
from engine.erosion.steepness import Liu, S
from engine.inputs.maps.grid import Window
from engine.study.common.cells import Cells, Field, uniform
from engine.study.common.zone_sums import zone_sums
from engine.study.maps.class_map import MapClass
from engine.study.study import Study


def converted_factors(
    sited: SitedMeasure, baseline: dict[str, Field], study: Study
) -> dict[str, Field]:
    """C and P, and LS where it depends on land use, as if all land were of the new class.

    Each is the measure's own value; else what its method gives the new class; else, for a method
    that does not go by land use alone, that class's present mean.
    """
    landuse_map, domain = study.landuse.map(), study.area.grid_domain()
    new_class = landuse_map.classes[sited.new_class - 1]

    def all_converted(cells: Cells) -> Cells:
        converted = Cells(cells.shape, cells.area_km2, cells.window)
        converted[landuse_map.index] = np.full(cells.shape, sited.new_class)
        return converted

    def by_method(name: str) -> Field:
        return lambda cells: cells[all_converted][baseline[name]]

    factors = {}
    steepness = study.methods.in_use.get(S)
    if isinstance(steepness, Liu) and steepness.gentle:
        factors["ls"] = by_method("ls")
    for name, slot in (("c", C), ("p", P)):
        needs = study.methods.of(slot).about.needs
        if name in sited.measure.new_factors:
            factors[name] = uniform(sited.measure.new_factors[name])
        elif "landuse" in needs and "ndvi" not in needs:
            factors[name] = by_method(name)
            # A value that does not go by slope is the same on all cells, so one cell tells.
            if (
                "dem" not in needs
                and np.isnan(domain.cells(Window(0, 0, 1, 1))[factors[name]]).any()
            ):
                raise _unknown_factor_error(slot, new_class)
        else:
            factors[name] = _present_mean(baseline[name], slot, sited.new_class, study)
    return factors


def _present_mean(
    factor: Field, slot: Slot[FactorMethod], class_number: int, study: Study
) -> Field:
    """The factor's mean over the land that is of this class today."""
    domain, landuse_map = study.area.grid_domain(), study.landuse.map()
    land = landuse_map.classes[class_number - 1]
    if not land.area_km2:
        raise _unknown_factor_error(slot, land)

    def block_sums(cells: Cells) -> Array:
        return zone_sums(cells, landuse_map.index, domain.inside, factor, len(landuse_map.classes))

    def compute_mean() -> float:
        total, area_km2 = domain.sum_of_blocks(block_sums)[:, class_number]
        if not area_km2:
            raise _unknown_factor_error(slot, land)
        return total / area_km2

    mean = study.whole_grid_steps.add(compute_mean)
    return lambda cells: np.asarray(mean(), cells.float_type)


def _unknown_factor_error(slot: Slot[FactorMethod], land: MapClass) -> InputError:
    message = tr(
        "{quantity} is not known for {name}, which the study area does not have.",
        quantity=tr(slot.title),
        name=land.name,
    )
    return InputError("missing_coefficient", message, tr("Enter it in the measure."))
