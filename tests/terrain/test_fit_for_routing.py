"""Water passes through voids and follows the bureau's rivers, and what spoils a basin is told."""

import numpy as np
import pytest
import shapely
from pyogrio import raw
from pytest import approx

import engine
from tests.inputs.maps import MODULUS, modulus, on_hillside
from tests.support import CRS, NORTH, WEST, constant, plane

VALLEY = plane(41, 41, 0.01) + 5 * np.abs(np.arange(41, dtype="f4") - 20)


def with_outlet(case, heights, col=20, row=40):
    point = f"名称,X,Y\n出口,{WEST + 100 * col + 50},{NORTH - 100 * row - 50}"
    basins = {"delineate": "outlets", "path": case.text("出口.csv", point), "crs": CRS}
    return (
        case.dem(heights).factors().set(zones__basins=basins, terrain={"stream_threshold_km2": 0.3})
    )


def basin_km2(case):
    totals = case.unwritten_totals()
    return totals["area_km2"] + totals["unassessed_km2"]


@pytest.mark.parametrize("void", [np.s_[20, 20], np.s_[15:25, 17:24], np.s_[20:22, :]])
def test_water_passes_a_void_a_masked_reservoir_and_a_crack(case, void):
    heights = VALLEY.copy()
    heights[void] = np.nan
    assert basin_km2(with_outlet(case, heights)) == approx(41 * 41 * 0.01)


def test_a_void_holds_no_sediment_back(case):
    case.factors(c=constant(0.2)).set(
        sediment={"delivery": {"method": "connectivity"}}, terrain={"stream_threshold_km2": 0.3}
    )
    whole = case.dem(VALLEY).unwritten_totals()["sediment_t"]
    heights = VALLEY.copy()
    heights[20, 15] = np.nan
    assert case.dem(heights).unwritten_totals()["sediment_t"] == approx(whole, rel=0.01)


@pytest.mark.parametrize("place", [np.s_[19, 9], np.s_[19:21, 9:11]])
@pytest.mark.parametrize("height_m", [95, -95])
def test_spikes_and_pits_are_reported_and_can_be_left_out(case, place, height_m):
    heights = plane(100, 30, 0.1, cell=20.0)
    heights[place] += height_m
    on_hillside(case).dem(heights, cell=20.0)
    (warning,) = [each for each in engine.check(case.save()) if each.code == "spikes"]
    assert modulus(case.mend(warning)) == approx(MODULUS)


def test_a_cloud_that_stands_on_the_ground_is_reported_and_can_be_left_out(case):
    heights = plane(60, 60, 0.1, cell=20.0)
    heights[20:35, 20:32] = np.random.default_rng(0).uniform(2400, 2450, (15, 12))
    on_hillside(case).dem(heights, cell=20.0)
    (warning,) = [each for each in engine.check(case.save()) if each.code == "spikes"]
    assert modulus(case.mend(warning)) == approx(MODULUS)


def test_a_river_passes_an_embankment_higher_than_its_burnt_depth(case):
    heights = plane(41, 41, 0.001) + 0.5 * np.abs(np.arange(41, dtype="f4") - 20)
    heights[20:22] += 40
    river = shapely.LineString([(WEST + 2050, NORTH - 500), (WEST + 2050, NORTH - 4200)])
    raw.write(
        str(case.folder / "河.gpkg"),
        shapely.to_wkb([river]),
        [],
        [],
        crs=CRS,
        geometry_type="LineString",
    )
    with_outlet(case, heights).set(inputs__rivers={"path": "河.gpkg"})
    assert basin_km2(case) == approx(41 * 41 * 0.01)


def test_a_basin_that_the_edge_cuts_is_told_from_one_that_was_clipped(case):
    basin_km2(with_outlet(case, VALLEY))
    assert "basin_cut" in case.notices
    rows, cols = np.indices(VALLEY.shape)
    bowl = VALLEY + 6 * (40 - rows)
    clipped = np.pad(
        np.where(np.hypot(rows - 20, cols - 20) <= 20, bowl, np.nan), 3, constant_values=np.nan
    )
    assert basin_km2(with_outlet(case, clipped, 23, 43)) == approx(np.pi * 4, rel=0.02)
    assert "basin_cut" not in case.notices


def test_land_that_reaches_no_stream_is_warned_of(case):
    on_hillside(case).set(sediment={"delivery": {"method": "invest"}}).run()
    assert "no_stream" in case.notices


def test_on_a_plain_the_water_follows_the_rivers(case):
    """The plain falls to the south by 0.2 m a km. A river crosses it, from west to east."""
    with_outlet(case, plane(41, 41, 0.0002), col=39, row=20).set(
        terrain={"stream_threshold_km2": 0.1}
    )
    assert basin_km2(case) == approx(21 * 0.01)
    assert "plain" in case.notices
    y = NORTH - 2050
    line = shapely.LineString([(WEST + 250, y), (WEST + 4200, y)])
    raw.write(
        str(case.folder / "河.gpkg"),
        shapely.to_wkb([line]),
        [],
        [],
        crs=CRS,
        geometry_type="LineString",
    )
    case.set(inputs__rivers={"path": "河.gpkg"})
    # All the land north of the river, and the row of its southern bank; but for the columns at its ends.
    assert basin_km2(case) == approx(22 * 38 * 0.01, rel=0.04)
    assert "plain" not in case.notices


def test_rivers_do_not_change_the_slopes(case):
    line = shapely.LineString([(WEST + 1550, NORTH), (WEST + 1550, NORTH - 3000)])
    raw.write(
        str(case.folder / "河.gpkg"),
        shapely.to_wkb([line]),
        [],
        [],
        crs=CRS,
        geometry_type="LineString",
    )
    assert modulus(on_hillside(case).set(inputs__rivers={"path": "河.gpkg"})) == approx(MODULUS)
