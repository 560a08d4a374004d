"""What scenarios, uncertainty and calibration assume of a method, checked for the whole catalogue.

A method that broke one of these would still run, and give a wrong figure in those analyses.
"""

import inspect

import numpy as np
import pytest
from pytest import approx

from engine.erosion.cover import C
from engine.erosion.erodibility import K
from engine.erosion.erosivity import FromRain, R, ReadyAtGauges
from engine.erosion.length import L
from engine.erosion.practice import P
from engine.erosion.soil_loss import SoilLoss
from engine.erosion.steepness import Liu, S
from engine.erosion.terrain_factor import LS
from engine.loads.corrections import RAIN_FACTOR, NoCorrection, ZoneRain
from engine.loads.delivery import DELIVERY, ByArea
from engine.loads.enrichment import ENRICHMENT, ConstantEnrichment
from engine.study.apply_method import STUDY_PARTS, call_with
from engine.study.common.cells import uniform
from engine.study.common.notes import Notes
from engine.study.rain.rain import Rain
from tests.method_data import SmallGrid, SmallTable, not_given


def for_each_method(*slots, but=()):
    methods = [method for slot in slots for method in slot.methods if method not in but]
    return pytest.mark.parametrize("method", methods)


def arguments(function):
    return set(inspect.signature(function).parameters) - {"self"}


@for_each_method(R, but=[ReadyAtGauges])  # which reads R itself from the rain table
def test_r_from_rain_can_be_worked_out_for_another_year(method):
    if "rain" in arguments(method.field):
        assert issubclass(method, FromRain) and method.at_gauges is not FromRain.at_gauges, (
            f"{method.__name__} asks for `rain`, so derive it from FromRain and put its formula in "
            "`at_gauges`. Otherwise a wet or dry year ignores the formula, and scales R by rain^1.61."
        )


@for_each_method(R, L)
def test_a_formula_for_r_or_l_can_be_tried_beside_the_chosen_one(method):
    if method.about.formula:
        required = [name for name, field in method.model_fields.items() if field.is_required()]
        assert not required and arguments(method.field) <= set(STUDY_PARTS), (
            f"The uncertainty analysis runs {method.__name__} unasked: give each of its parameters "
            "a default, and let `field` name only parts of the study."
        )


@for_each_method(R, K, LS, L, S, but=[Liu])
def test_other_factors_than_c_and_p_do_not_depend_on_land_use(method):
    assert "landuse" not in arguments(method.field), (
        f"{method.__name__} asks for `landuse`, but converted land would keep its old value. Add it "
        "to `converted_factors` in engine/decisions/scenarios/conversion.py, as Liu is, and exempt "
        "it here."
    )


@for_each_method(C, P)
def test_c_and_p_declare_the_maps_that_they_go_by(method):
    asked = arguments(method.field)
    maps = {"ndvi"} if "ndvi" in asked else asked & {"landuse", "dem"}
    assert maps <= set(method.about.needs), (
        f"List {sorted(maps)} in the `needs` of {method.__name__}: they decide which value "
        "converted land takes."
    )


@for_each_method(RAIN_FACTOR, but=[NoCorrection])
def test_alpha_follows_rain_as_a_wet_year_assumes(method):
    assert issubclass(method, ZoneRain), (
        f"Derive {method.__name__} from ZoneRain. Otherwise a wet or dry year ignores its formula, "
        "and a comparison of two years does not tell it the year."
    )
    table = SmallTable(year_rain=[1200], mean_rain=[1000])
    correction = method().correction(Rain(False, not_given), table.statistics, table.area, Notes())
    means = {name: table.values(field)[0] for name, field in correction.fields.items()}
    assert correction.of_means(means, means) == approx(1.44 if method.counts_whole_area else 1.2), (
        f"Add the formula of {method.__name__} to `export_in_year` in "
        "engine/decisions/scenarios/weather.py, which knows only α = r/rₘ and its square."
    )


def delivery_and_ratios(method):
    """The method set up on a small hillslope, and the ratios that it gives there."""
    grid, cover = SmallGrid(6, 3), {"c": uniform(0.1)}
    offered = {
        "area": grid.area,
        "dem": grid.hillslope(slope_deg=10),
        "soil_loss": SoilLoss(uniform(1.0), factors=cover, cell_factors=cover),
        "notes": Notes(),
    }
    offered["dem"].relief().stream_threshold_km2 = 4 * grid.grid.cell_km2
    delivery = call_with(method.delivery, offered)
    if delivery.by_area:
        return delivery, delivery.by_area(np.array([100.0]))
    return delivery, grid.values(delivery.per_cell)[1]


@for_each_method(DELIVERY)
def test_calibration_can_scale_every_delivery_ratio(method):
    name = getattr(method, "fitted_parameter", None)
    advice = (
        f"{method.__name__}.fitted_parameter must name a parameter to which all its ratios are "
        "proportional, and fitted_parameter_max must be that parameter's `le`."
    )
    assert name in method.model_fields, advice
    bounds = [getattr(each, "le", None) for each in method.model_fields[name].metadata]
    assert method.fitted_parameter_max in bounds, advice
    delivery, ratios = delivery_and_ratios(method(**{name: 0.2}))
    _, doubled = delivery_and_ratios(method(**{name: 0.4}))
    assert ratios.all() and doubled == approx(2 * ratios), advice
    assert issubclass(method, ByArea) or not delivery.by_area, (
        f"Derive {method.__name__} from ByArea: calibration needs its `curve`."
    )


@for_each_method(DELIVERY)
def test_a_delivery_ratio_from_c_follows_a_scenarios_c(method):
    if "soil_loss" in arguments(method.delivery):
        delivery, _ = delivery_and_ratios(method(**{method.fitted_parameter: 0.2}))
        assert delivery.with_cover, (
            f"{method.__name__} asks for `soil_loss`, so its Delivery needs `with_cover`. Otherwise "
            "a scenario that changes C keeps the baseline's ratio."
        )


@for_each_method(ENRICHMENT, but=[ConstantEnrichment])
def test_enrichment_says_how_the_load_follows_sediment(method):
    table = SmallTable(runoff=[100])
    offered = {"statistics": table.statistics, "area": table.area, "notes": Notes()}
    enrichment = call_with(method().enrichment, offered)

    def load(sediment):
        return sediment * enrichment.ratio(table.cells, "tn", np.array([500.0]), sediment)

    growth = load(np.array([200.0])) / load(np.array([100.0]))
    assert growth == approx(2**enrichment.sediment_power), (
        f"The Enrichment of {method.__name__} needs the right `sediment_power`: calibration and the "
        "uncertainty analysis scale the adsorbed load by it."
    )
