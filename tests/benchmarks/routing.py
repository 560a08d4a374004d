"""Fill, directions and accumulation alone, ours and pyflwdir's: DEM. Prints four times."""

import sys
import time

import numpy as np
import pyflwdir
import rasterio

from engine.inputs.maps.grid import Grid
from engine.terrain.elevation_grid import ElevationGrid


def ours(heights):
    return ElevationGrid(
        np.pad(heights, 1, constant_values=np.nan), Grid("", 0, 0, 30, *heights.shape)
    ).flow


def theirs(heights):
    return pyflwdir.from_dem(np.nan_to_num(heights, nan=-9999), nodata=-9999).upstream_area()


def seconds(route, heights):
    route(heights[:50, :50].copy())  # compiling is not timed
    start = time.perf_counter()
    route(heights)
    return time.perf_counter() - start


with rasterio.open(sys.argv[1]) as file:
    whole = np.round(file.read(1, masked=True).filled(np.nan) * 3)
fractional = whole + np.random.default_rng(0).uniform(-0.5, 0.5, whole.shape).astype("f4")
print(*(seconds(route, heights) for heights in (whole, fractional) for route in (ours, theirs)))
