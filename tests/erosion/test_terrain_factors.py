"""LS through a whole run, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.support import plane

CELL = 10.0


def liu(gradient):
    s, degrees = math.sin(math.atan(gradient)), math.degrees(math.atan(gradient))
    return 10.8 * s + 0.03 if degrees < 5 else 16.8 * s - 0.5 if degrees < 10 else 21.91 * s - 0.96


@pytest.mark.parametrize(
    ("gradient", "m"), [(0.005, 0.2), (0.02, 0.3), (0.04, 0.4), (0.12, 0.5), (0.4, 0.5)]
)
def test_mean_ls_on_a_plane_is_the_usle_value_for_its_length(case, gradient, m):
    case.dem(plane(12, 7, gradient, CELL), CELL).factors(l="desmet_govers", s="liu")
    assert case.run()["factors"]["ls"]["mean"] == approx(
        (120 / 22.13) ** m * liu(gradient), rel=2e-4
    )


def test_the_longest_slope_caps_l(case):
    case.dem(plane(30, 5, 0.1, CELL), CELL).factors(
        l={"method": "desmet_govers", "max_length_m": 50}
    ).run()
    assert case.map("ls")[5:] == approx((60**1.5 - 50**1.5) / (10 * 22.13**0.5), rel=1e-5)


def test_ls_on_a_cone(case):
    """D8 runs straight down the axes and the diagonals, so the nth cell there drains n - 1."""
    radius = np.hypot(*(np.indices((161, 161)) - 80)) * 2.0
    case.dem(np.where(radius <= 158, 200 - 0.2 * radius, np.nan), 2.0)
    case.factors(l={"method": "desmet_govers", "max_length_m": 1000}, s="liu").run()
    ls, ring = case.map("ls"), (radius > 40) & (radius < 150)
    assert case.map("slope")[ring] == approx(math.degrees(math.atan(0.2)), rel=1e-3)
    n = np.arange(20, 50)
    along_a_ray = ((2.0 * n) ** 1.5 - (2.0 * (n - 1)) ** 1.5) / (2 * 22.13**0.5) * liu(0.2)
    assert ls[80, 80 - n] == approx(along_a_ray, rel=0.02)
    assert ls[80 + n, 80 - n] == approx(along_a_ray / 2**0.25, rel=0.02)


@pytest.mark.parametrize(("method", "m"), [("van_remortel", 0.35), ("wischmeier", 0.5)])
def test_flow_length_grows_from_half_a_step(case, method, m):
    case.dem(plane(8, 5, 0.1, CELL), CELL).factors(l=method).run()
    assert case.map("ls")[:, 2] == approx(((np.arange(8) + 0.5) * CELL / 22.13) ** m, rel=1e-5)


def test_segments_add_up_to_the_whole_slope(case):
    case.dem(plane(9, 5, 0.1, CELL), CELL).factors(l="segment").run()
    assert np.average(case.map("ls")[:, 2], weights=[0.5] + [1] * 8) == approx(
        (85 / 22.13) ** 0.5, rel=1e-5
    )


def test_flow_length_starts_again_at_a_channel(case):
    case.dem(plane(8, 5, 0.1, CELL), CELL).factors(l="wischmeier").set(
        terrain__stream_threshold_km2=0.0005
    ).run()
    assert 22.13 * case.map("ls")[:, 2] ** 2 == approx([5, 15, 25, 35, 45, 5, 5, 5], rel=1e-4)


def test_flow_length_starts_again_where_the_slope_flattens(case):
    heights = np.array([130, 124, 118, 112, 111.3, 110.6, 109.9, 109.2])
    case.dem(np.repeat(heights[:, None], 5, axis=1), CELL).factors(l="wischmeier").run()
    assert 22.13 * case.map("ls")[:, 2] ** 2 == approx([5, 15, 25, 35, 5, 15, 25, 35], rel=1e-4)


def test_csle_limits_the_slope_and_keeps_forest_on_the_gentle_branch(case):
    case.dem(plane(4, 2, 1.0)).landuse([[1, 2]] * 4)
    case.factors(s={"method": "liu", "max_slope_deg": 30, "gentle": ["forest"]}).run()
    assert case.map("ls")[1] == approx([21.91 * 0.5 - 0.96, 10.8 * 0.5 + 0.03], rel=1e-5)
