from importlib import import_module
from unittest import mock

import numba
import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import ndimage

from engine.inputs.maps.grid import Grid
from engine.terrain import basins, walks
from engine.terrain.d8 import OUTLET, STEP, neighbour_offsets
from engine.terrain.elevation_grid import ElevationGrid
from engine.terrain.fill import fill_depressions
from tests.support import CRS, NORTH, WEST, plane, read_raster

# On these small grids the peer takes far longer to compile than to run as plain Python.
with mock.patch.object(numba.config, "DISABLE_JIT", True):
    pyflwdir = import_module("pyflwdir")

AROUND = [(0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0), (1, 1)]


def terrain_of(heights):
    return ElevationGrid(
        np.pad(np.asarray(heights, "f4"), 1, constant_values=np.nan),
        Grid(CRS, WEST, NORTH, 100.0, *np.shape(heights)),
    )


def filled(heights):
    padded = terrain_of(heights).heights
    fill_depressions(padded.ravel(), neighbour_offsets(padded.shape[1]))
    return padded[1:-1, 1:-1]


def neighbours(values, beyond):
    padded = np.pad(np.nan_to_num(values, nan=beyond, posinf=np.inf), 1, constant_values=beyond)
    return np.array(
        [np.roll(padded, (-down, -across), (0, 1))[1:-1, 1:-1] for down, across in AROUND]
    )


def plainly_filled(heights):
    """Flood everything, then let it drain until nothing changes."""
    water = np.where(np.isnan(heights), np.nan, np.inf)
    while not np.array_equal(
        lower := np.maximum(heights, np.minimum(water, neighbours(water, -1e9).min(axis=0))),
        water,
        equal_nan=True,
    ):
        water = lower
    return water


def assert_drains(terrain):
    flow, valid = terrain.flow, np.pad(terrain.footprint(), 1).ravel()
    for walk, sign in ((walks.downhill, 1), (walks.uphill, -1)):
        order = np.concatenate([batch.copy() for batch in walk(flow.directions, flow.offsets)])
        assert np.array_equal(np.sort(order), np.flatnonzero(valid)), (
            "a loop would never be ordered"
        )
        place = np.zeros(valid.size, int)
        place[order] = sign * np.arange(order.size)
        assert (place[order + flow.offsets[flow.directions[order]]] >= place[order]).all()
    outlets = flow.directions == OUTLET
    assert flow.upslope[outlets].sum() == valid.sum()
    assert not valid[np.flatnonzero(outlets)[:, None] + flow.offsets[:8]].all(axis=1).any(), (
        "water leaves only at an edge"
    )


@st.composite
def dems(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = (draw(st.integers(1, 24)), draw(st.integers(1, 24)))
    heights = random.normal(0, draw(st.sampled_from([0.6, 3, 50])), shape).astype("f4")
    heights = heights.round() if draw(st.booleans()) else heights
    heights[random.random(shape) < draw(st.sampled_from([0, 0, 0.05, 0.3]))] = np.nan
    return heights


@given(dems())
def test_filling_and_directions_match_a_plain_reference(heights):
    assert np.array_equal(filled(heights), plainly_filled(heights), equal_nan=True)
    terrain = terrain_of(heights)
    surface = terrain.heights.flatten()
    surface[terrain.voids.cells] = terrain.voids.heights
    water = plainly_filled(terrain.on_grid(surface))
    assert terrain.footprint()[ndimage.binary_fill_holes(~np.isnan(heights), np.ones((3, 3)))].all()
    assert_drains(terrain)
    drops = (water - neighbours(water, 1e9)) / STEP[:8, None, None]
    directions = terrain.on_grid(terrain.flow.directions)
    taken = np.take_along_axis(drops, np.minimum(directions, 7)[None].astype(int), 0)[0]
    flowing = directions < OUTLET
    assert taken[flowing] == approx(np.maximum(drops.max(axis=0), 0)[flowing], rel=1e-5)


def test_a_flat_drains_by_the_shortest_way():
    heights = np.pad(np.full((5, 5), 5.0), 1, constant_values=9)
    heights[6, 3] = 0
    terrain = terrain_of(heights)
    assert terrain.on_grid(terrain.flow.directions)[1:6, 3].tolist() == [6] * 5
    assert terrain.on_grid(terrain.flow.upslope)[6, 3] == 49


def test_a_great_flat_drains_by_the_shortest_way_too():
    heights = np.pad(np.full((200, 200), 5.0), 1, constant_values=9)
    heights[0, 0] = 0
    terrain = terrain_of(heights)
    assert_drains(terrain)
    flow, metres = terrain.flow, np.zeros(terrain.heights.size)
    for batch in walks.uphill(flow.directions, flow.offsets):
        for cell, way in zip(batch, flow.directions[batch], strict=True):
            metres[cell] = (way != OUTLET) * (metres[cell + flow.offsets[way]] + STEP[way])
    rows, cols = np.indices((200, 200)) + 1
    shortest = np.abs(rows - cols) + np.sqrt(2) * np.minimum(rows, cols)
    assert terrain.on_grid(metres)[1:-1, 1:-1] == approx(shortest)


def test_accumulation_matches_pyflwdir_on_the_same_directions():
    heights = (
        np.random.default_rng(1).normal(size=(60, 80)).cumsum(axis=0).cumsum(axis=1).astype("f4")
    )
    terrain = terrain_of(heights)
    codes = np.array([1, 128, 64, 32, 16, 8, 4, 2, 0], "u1")[
        terrain.on_grid(terrain.flow.directions)
    ]
    assert np.array_equal(
        terrain.on_grid(terrain.flow.upslope),
        pyflwdir.from_array(codes, ftype="d8").upstream_area(),
    )
    assert filled(heights) == approx(pyflwdir.dem.fill_depressions(heights)[0], abs=1e-3)


def test_slope_is_exact_on_a_plane_at_edges_and_voids_too():
    rows, cols = np.indices((7, 7))
    heights = 3.0 * cols - 4.0 * rows
    heights[3, 3] = np.nan
    terrain = terrain_of(heights)
    east, south = terrain.gradients(terrain.grid.whole)
    assert (east, south) == (
        approx(heights * 0 + 0.03, nan_ok=True),
        approx(heights * 0 - 0.04, nan_ok=True),
    )


def test_the_real_plain_drains_and_its_sub_basins_add_up(shared):
    heights = read_raster(shared / "data/srtm/N28E078.hgt")
    terrain = terrain_of(heights)
    assert_drains(terrain)
    flow, labels = terrain.flow, basins.basins_by_threshold(terrain, 50.0)
    flat_labels = np.pad(labels, 1).ravel()
    cells = np.flatnonzero(flow.upslope)
    receivers = cells + flow.offsets[flow.directions[cells]]
    exits = cells[
        ((flat_labels[cells] != flat_labels[receivers]) | (flow.directions[cells] == OUTLET))
        & (flat_labels[cells] > 0)
    ]
    assert sorted(flat_labels[exits]) == list(range(1, labels.max() + 1)), "each has one outlet"
    inner = exits[flow.directions[exits] != OUTLET]
    inflow = np.bincount(
        flat_labels[inner + flow.offsets[flow.directions[inner]]],
        flow.upslope[inner],
        int(labels.max()) + 1,
    )
    assert np.array_equal(
        np.bincount(labels.ravel())[flat_labels[exits]],
        flow.upslope[exits] - inflow[flat_labels[exits]],
    )


@pytest.fixture
def valleys(case):
    """Two valleys of 5 × 10 cells that fall to the south."""
    return case.dem(plane(10, 10, 0.01) + 20 * np.abs(np.arange(10) % 5 - 2)).factors()


def test_sub_basins_by_threshold_are_zones_with_polygons(valleys):
    from engine.results.map_reader import read_shapes
    from engine.results.reader import Results

    summary = valleys.set(
        zones__subbasins={"delineate": "threshold", "threshold_km2": 0.1},
        terrain__stream_threshold_km2=0.1,
    ).run()
    assert [row["area_km2"] for row in summary["zones"]["subbasins"].values()] == approx([0.5, 0.5])
    shapes = read_shapes(Results.read(valleys.out))
    assert [shape.area for shape in shapes.zones["subbasins"].values()] == approx([5e5, 5e5])
    assert [line.length for line in shapes.streams] == approx([700, 700])


def test_outlets_snap_to_the_stream_and_bound_the_study_area(valleys):
    points = valleys.text(
        "outlets.csv", f"名称,X,Y\n上,{WEST + 130},{NORTH - 450}\n下,{WEST + 350},{NORTH - 850}\n"
    )
    valleys.set(
        zones__basins={"delineate": "outlets", "path": points, "crs": CRS, "snap_m": 150},
        terrain__stream_threshold_km2=0.1,
    )
    assert {
        name: row["area_km2"] for name, row in valleys.run()["zones"]["basins"].items()
    } == approx({"上": 0.25, "下": 0.2})
    valleys.set(zones__basins__snap_m=50).refused("outlet_off_stream")


def test_dianbu_ls_against_a_plain_calculation_routed_by_pyflwdir(dianbu):
    heights = read_raster(dianbu.folder / "dem.tif")
    kernel = np.array([[-1, 0, 1], [-2, 0, 2], [-1, 0, 1]]) / 240
    east, south = (
        ndimage.correlate(heights, k, mode="constant", cval=np.nan) for k in (kernel, kernel.T)
    )
    theta = np.arctan(np.hypot(east, south))
    s, degrees = np.sin(theta), np.degrees(theta)
    steepness = np.select(
        [degrees < 5, degrees < 10], [10.8 * s + 0.03, 16.8 * s - 0.5], 21.91 * s - 0.96
    )
    with rasterio.open(dianbu.folder / "dem.tif") as file:
        routed = pyflwdir.from_dem(file.read(1), nodata=-9999)
    inflow = np.clip((routed.upstream_area() - 1) * 900.0, 0, 122 * 30)
    m, aspect = (
        np.array([0.2, 0.3, 0.4, 0.5])[np.digitize(degrees, [0.5, 1.5, 3])],
        np.arctan2(east, south),
    )
    x = np.abs(np.sin(aspect)) + np.abs(np.cos(aspect))
    ls = (
        ((inflow + 900) ** (m + 1) - inflow ** (m + 1))
        / (30 ** (m + 2) * x**m * 22.13**m)
        * steepness
    )
    dianbu.run()
    ours = dianbu.map("ls")
    both = ~np.isnan(ours + ls)
    # pyflwdir sends a cell to its lowest neighbour rather than down the steepest step.
    assert ours[both].mean() == approx(ls[both].mean(), rel=0.04)
    assert dianbu.map("slope")[both] == approx(degrees[both], abs=1e-3)
