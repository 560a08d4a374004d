import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio.features import rasterize

from engine.inputs.maps.grid import Grid, Window
from engine.inputs.maps.rasterise import Outlines
from tests.support import CRS, NORTH, WEST, box

GRID = Grid(CRS, WEST, NORTH, 100.0, 40, 50)


@given(st.integers(0, 10**6))
def test_polygons_with_holes_and_parts_are_drawn_as_gdal_draws_them(seed):
    random = np.random.default_rng(seed)
    tangles = shapely.polygons(
        random.uniform((WEST - 900, NORTH - 5000), (WEST + 6000, NORTH + 900), (4, 9, 2))
    )
    shapes = shapely.make_valid(tangles, method="structure", keep_collapsed=False)
    shapes = shapely.difference(shapes, shapely.Point(WEST + 2222, NORTH - 1777).buffer(555))
    window = Window(*random.integers(0, 20, 2).tolist(), 20, 30)
    expected = rasterize(
        zip(shapes, range(1, 5), strict=True), window.shape, transform=GRID.transform(window)
    )
    assert np.array_equal(Outlines(shapes, GRID).drawn(np.arange(4), window), expected)


def test_an_edge_through_cell_centres_gives_each_cell_to_one_side():
    shapes = np.array([box(0.5, 0.5, 3, 2), box(0.5, 2.5, 3, 2), box(3.5, 0.5, 2, 4)])
    outlines = Outlines(shapes, GRID)
    alone = np.array([outlines.drawn(np.array([n]), GRID.whole) > 0 for n in range(3)])
    assert (alone.sum(axis=(1, 2)).tolist(), alone.sum(axis=0).max()) == ([6, 6, 8], 1)
