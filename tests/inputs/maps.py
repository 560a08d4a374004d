"""Helpers for the tests of maps: a hillside whose soil loss is known, and NetCDF files."""

import math

import numpy as np
from rasterio.transform import from_origin
from scipy.io import netcdf_file

from tests.support import NORTH, WEST, plane

SIZE, GRADIENT = 30, 0.1
HILLSIDE = plane(SIZE, SIZE, GRADIENT) + 700
# R K = 10 t/(hm²·a), and Liu's S from 5° to 10°.
MODULUS = 1000 * (16.8 * math.sin(math.atan(GRADIENT)) - 0.5)


def on_hillside(case, **factors):
    return case.dem(HILLSIDE).factors(s="liu", **factors)


def modulus(case):
    return case.unwritten_totals()["erosion_modulus_t_km2"]


def mean_of(case, factor):
    case.unwritten_totals()
    return case.summary["factors"][factor]["mean"]


def at(col, row=0, cell=100.0):
    return from_origin(WEST + 100 * col, NORTH - 100 * row, cell, cell)


def filled(value, dtype="f4"):
    return np.full((SIZE, SIZE), value, dtype)


def wischmeier(months_mm):
    whole = sum(months_mm)
    return 17.02 * sum(1.735 * 10 ** (1.5 * math.log10(mm**2 / whole) - 0.8188) for mm in months_mm)


def netcdf(
    case,
    steps,
    unit,
    days,
    name="pre",
    lon_first=False,
    since="2020-01-01",
    bounds=None,
    calendar=None,
    kind="f",
):
    """Each step has its value around the hillside, and ten times that from 0.3° to the north."""
    lons, lats = np.arange(113.05, 115, 0.1), np.arange(29.05, 30.5, 0.1)
    values = (
        np.reshape(steps, (-1, 1, 1)) * np.where(lats > 30.1, 10, 1)[:, None] * np.ones(lons.size)
    )
    with netcdf_file(case.folder / "rain.nc", "w") as file:
        axes = {
            "time": (days, f"days since {since}"),
            "lat": (lats, "degrees_north"),
            "lon": (lons, "degrees_east"),
        }
        for axis, (along, axis_unit) in axes.items():
            file.createDimension(axis, len(along))
            variable = file.createVariable(axis, "d", (axis,))
            variable[:], variable.units = along, axis_unit
        if calendar:
            file.variables["time"].calendar = calendar
        if bounds is not None:
            file.createDimension("ends", 2)
            file.createVariable("time_bnds", "d", ("time", "ends"))[:] = bounds
            file.variables["time"].bounds = "time_bnds"
            file.createVariable("t2m", "f", tuple(axes))[:] = 290
        variable = file.createVariable(
            name, kind, ("time", "lon", "lat") if lon_first else tuple(axes)
        )
        variable[:], variable.units = values.swapaxes(1, 2) if lon_first else values, unit
    return "rain.nc"
