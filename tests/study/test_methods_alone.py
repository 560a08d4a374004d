"""Methods are handed only the data that they name, and so work without a project."""

import inspect
import math
import re

import numpy as np
import pytest
from pytest import approx

from engine.catalogue import SLOTS
from engine.core.problems import InputError
from engine.erosion import erosivity, steepness
from engine.erosion.cover import Cai, CoverByLandUse
from engine.erosion.erodibility import Epic
from engine.erosion.erosivity import RenardFreimund, WischmeierMonthly
from engine.erosion.length import DesmetGovers
from engine.erosion.practice import PracticeBySlope
from engine.erosion.steepness import Liu, McCool
from engine.erosion.terrain_factor import LengthTimesSteepness
from engine.inputs.rain.gauge_record import RainRecord
from engine.loads.content import ContentBySoil
from engine.loads.delivery import Vanoni
from engine.loads.enrichment import Swat
from engine.loads.export_coefficients import Coefficients
from engine.project.schema import Export
from engine.study.apply_method import STUDY_PARTS, call_with
from engine.study.common.notes import Notes
from engine.study.rain.rain import Rain
from engine.study.soil import SOIL_RASTERS
from engine.study.terrain import Dem
from tests.method_data import (
    NO_DEM,
    NO_STATISTICS,
    SmallGrid,
    SmallTable,
    not_given,
    rain_at_one_gauge,
)
from tests.support import MONTHS_MM, ROOT

# By slot or section: the function that is called, and the earlier results that it may ask for.
CALLED = {
    "erosion": ("field", {"erosivity_shares"}),
    "sediment": ("delivery", {"soil_loss"}),
    "adsorbed.content": ("contents", set()),
    "adsorbed.enrichment": ("enrichment", {"soil_contents"}),
    "export.coefficients": ("sources", {"export_settings"}),
    "export": ("correction", set()),
}


def test_every_method_names_only_data_that_it_can_be_handed():
    checked = 0
    for slot in SLOTS:
        function, earlier_results = CALLED.get(slot.subject) or CALLED[slot.key[0]]
        for method in set(slot.methods) - {LengthTimesSteepness}:
            arguments = set(inspect.signature(getattr(method, function)).parameters) - {"self"}
            assert arguments <= {*STUDY_PARTS, *earlier_results}, method
            asked_of_user = {
                "soil" if name in SOIL_RASTERS else name for name in method.about.needs
            }
            assert asked_of_user <= arguments, method
            checked += 1
    assert checked > 50


def test_a_function_gets_only_what_it_names():
    assert call_with(lambda rain: rain, {"dem": 1, "rain": 2}) == 2


def test_erosivity_at_a_gauge():
    notes = Notes()
    field = WischmeierMonthly().field(rain_at_one_gauge(MONTHS_MM), notes)
    assert SmallGrid(2, 2).values(field) == approx(2846.9, abs=0.05)
    assert [(used.item, round(used.value, 1)) for used in notes.used_values] == [("gauge", 2846.9)]


def test_erosivity_and_steepness_from_a_table():
    table = SmallTable(mean_rain=[1100, 500], slope=[3, 20])
    r = RenardFreimund().field(Rain(False, not_given), table.statistics, Notes())
    assert table.values(r) == approx([4214, 0.0483 * 500**1.61], abs=0.5)
    s = Liu().field(NO_DEM, table.statistics, landuse=None)
    assert table.values(s) == approx([0.5952, 6.5337], abs=1e-4)


def test_erodibility_and_content_by_soil_type():
    grid = SmallGrid(1, 2)
    loam = {"sand": 40.0, "silt": 40.0, "clay": 20.0, "carbon": 1.0, "tn": 1.2}
    soil = grid.soil([1, 0], loam=loam)
    assert grid.values(Epic().field(soil, Notes()))[0] == approx(
        [0.03890, np.nan], abs=5e-6, nan_ok=True
    )
    notes = Notes()
    contents = ContentBySoil().contents(soil, notes)
    assert (list(contents), grid.values(contents["tn"])[0, 0]) == (["tn"], approx(1.2))
    assert [problem.code for problem in notes.problems] == ["one_nutrient"]


def test_terrain_factors_on_an_even_slope():
    grid = SmallGrid(8, 5, cell_m=10.0)
    dem = grid.hillslope(slope_deg=20)
    s = grid.values(McCool().field(dem, NO_STATISTICS))
    assert s[3, 2] == approx(16.8 * math.sin(math.radians(20)) - 0.5, rel=1e-5)
    # Water enters the fifth cell from the top after 40 m of slope, and leaves it after 50 m.
    length = grid.values(DesmetGovers().field(dem, Notes()))
    assert length[4, 2] == approx((50**1.5 - 40**1.5) / 10 / 22.13**0.5, rel=1e-5)


def test_cover_and_practice_by_land_use():
    grid = SmallGrid(3, 3)
    landuse = grid.landuse([1, 2, 2], forest={"c": 0.01}, dryland={"c": 0.3})
    assert grid.values(CoverByLandUse().field(landuse, Notes()))[1] == approx([0.01, 0.3, 0.3])
    method = PracticeBySlope(slopes_percent=[10], farmland=[0.2, 0.7], forest=0.9)
    assert grid.values(method.field(landuse, grid.hillslope(20), Notes()))[1] == approx(
        [0.9, 0.7, 0.7]
    )


def test_a_class_without_a_value_is_refused():
    grid = SmallGrid(1, 2)
    with pytest.raises(InputError, match="dryland"):
        CoverByLandUse().field(grid.landuse([1, 2], forest={"c": 0.01}, dryland={}), Notes())


def test_cover_from_ndvi():
    grid = SmallGrid(1, 3)
    landuse = grid.landuse([1, 1, 2], grass={}, water={})
    method = Cai(ndvi_low=0.0, ndvi_high=1.0)
    field = method.field(grid.ndvi([0.1, 0.9, 0.1]), landuse, grid.area, Notes(), not_given)
    assert grid.values(field)[0] == approx([0.6508 - 0.3436, 0, 0], abs=1e-6)


def test_delivery_and_enrichment():
    table = SmallTable(runoff=[100])
    assert Vanoni().delivery(table.area).by_area(np.array([256.0])) == approx([0.4724 / 2])
    enrichment = Swat().enrichment(table.statistics, table.area)
    ratio = enrichment.ratio(table.cells, "tn", None, np.array([1000.0]))
    assert ratio == approx([0.78 * 0.01**-0.2468])


def test_export_coefficients():
    landuse = SmallGrid(1, 2).landuse([1, 2], forest={"export_tn": 2.0}, paddy={})
    own = Export(sources={"paddy": {"coefficients": {"tn": 20}}})
    sources = Coefficients(defaults="none").sources(own, landuse, NO_STATISTICS, Notes())
    assert (sources.pollutants, sources.class_coefficients["tn"]) == (["tn"], [2.0, 20.0])


def run_example(heading, module):
    """Runs the code of one section of the architecture page as if it were in the module."""
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    helpers = (SmallGrid, rain_at_one_gauge, approx, Dem, Notes, Rain, RainRecord)
    names = vars(module) | {helper.__name__: helper for helper in helpers}
    exec("\n".join(re.findall(r"```python\n(.*?)```", section, re.DOTALL)), names)
    return names


def test_the_example_of_r_in_the_architecture_page_works():
    run_example("Adding a method for R", erosivity)["test_linear_r"]()


def test_the_example_of_s_in_the_architecture_page_works():
    names = run_example("Adding a method, from start to finish", steepness)
    names["test_nearing_at_its_midpoint"]()
    assert names["S"].method("nearing") is names["Nearing"]
