"""Check values come from the studies' formulas, worked out apart from the product."""

import math

import numpy as np
import pytest
from pytest import approx

from engine.erosion import csle, erosivity, length, steepness
from engine.erosion.cover import cover_factor_cai
from engine.erosion.erodibility import epic
from engine.erosion.grades import grade, slope_class
from engine.erosion.vegetation import period_weights
from tests.support import MONTHS_MM


def sine(degrees):
    return np.sin(np.radians(np.array(degrees, float)))


def test_monthly_erosivity():
    months = np.array(MONTHS_MM, float)
    assert erosivity.wischmeier_monthly(months) == approx(2846.9, abs=0.05)
    assert erosivity.arnoldus(months) == approx(6923.4, abs=0.05)


def test_a_dry_month_adds_nothing_and_arnoldus_has_no_value_in_a_desert():
    assert erosivity.wischmeier_by_month(np.array([0.0] + [100.0] * 11))[0] == 0
    assert np.isnan(erosivity.arnoldus(np.full(12, 36.0)))


def test_yearly_erosivity():
    assert erosivity.renard_freimund(np.array([1100.0, 500.0])) == approx(
        [4214, 0.0483 * 500**1.61], abs=0.5
    )


def test_daily_erosivity():
    assert erosivity.zhang_parameters(25, 700) == approx((0.7458, 1.5970), abs=1e-4)
    days = erosivity.xie_day(np.array([50, 50, 9.9]), np.array([7, 1, 7]), 0.3937, 0.3101, 10)
    assert days == approx([337.6, 337.6 * 0.3101 / 0.3937, 0], abs=0.05)


def test_epic():
    assert epic(40, 40, 20, 1.0) == approx(0.03890, abs=5e-6)
    assert epic(40, 40, 20, 1.0, zhang_correction=True) == approx(0.01824, abs=5e-6)
    assert epic(32, 32, 16, 1.0) == approx(0.03890, abs=5e-6), "gravel left out"


def test_steepness():
    assert steepness.liu(sine([3, 7, 20])) == approx([0.5952, 1.5474, 6.5337], abs=1e-4)
    assert steepness.liu(sine([20]), gentle=True) == approx([3.7238], abs=1e-4)
    assert steepness.mccool(sine([5.1, 5.2])) == approx([0.9901, 1.0226], abs=1e-4)
    assert steepness.wischmeier_steepness(sine([math.degrees(math.atan(0.09))])) == approx(
        [1], abs=0.001
    ), "the unit plot"


@pytest.mark.parametrize(
    ("degrees", "m"),
    [(0.05, 0.01), (0.1, 0.02), (0.85, 0.14), (5.1, 0.32), (5.2, 0.35), (20, 0.52), (45, 0.56)],
)
def test_van_remortel_exponents(degrees, m):
    assert length.van_remortel(np.array([44.26]), np.array([degrees])) == approx([2**m])


def test_wischmeier_exponents():
    assert length.wischmeier_length(
        np.full(4, 44.26), np.array([0.009, 0.01, 0.035, 0.05])
    ) == approx(2 ** np.array([0.2, 0.3, 0.4, 0.5]))


def test_segments():
    found = length.segment(np.array([15.0, 45, 400]), np.full(3, 30.0), np.full(3, 8.0), 100)
    by_hand = [15**0.5, (45**1.5 - 15**1.5) / 30, (100**1.5 - 70**1.5) / 30]
    assert found == approx(np.array(by_hand) / 22.13**0.5)


def test_invest_length():
    slope = np.array([0.2])
    s = math.sin(math.atan(0.2))
    b = s / 0.0896 / (3 * s**0.8 + 0.56)
    m, area = b / (1 + b), 30 * 3
    by_hand = ((area + 900) ** (m + 1) - area ** (m + 1)) / (
        30 ** (m + 2) * (s + math.cos(math.atan(0.2))) ** m * 22.13**m
    )
    assert length.invest_length(np.array([10]), 30, slope, np.array([s]), 122) == approx([by_hand])


def test_cai():
    assert cover_factor_cai(np.array([50, 0, 78.4, 100])) == approx([0.0670, 1, 0, 0], abs=5e-5)


def test_csle_vegetation():
    assert csle.grass_b(0.5) == approx(0.06428, abs=1e-5)
    assert csle.shrub_b(0.5) == approx(0.06110, abs=1e-5)
    assert csle.forest_b(0.6, 0.5) == approx(0.05941, abs=1e-5)


def test_each_month_goes_to_the_nearest_image():
    assert period_weights([1, 7], np.arange(1.0, 13) / 78) * 78 == approx(
        [1 + 2 + 3 + 2 + 5 + 11 + 12, 2 + 5 + 6 + 7 + 8 + 9 + 5]
    )


def test_grades_include_their_lower_limit_and_slope_classes_their_upper():
    assert grade(
        np.array([0, 499, 500, 2499, 2500, 5000, 8000, 14999, 15000], "f4"), 500
    ).tolist() == [0, 0, 1, 1, 2, 3, 4, 4, 5]
    assert slope_class(np.array([0, 2, 2.01, 6, 15, 25, 25.01], "f4")).tolist() == [
        0,
        0,
        1,
        1,
        2,
        3,
        4,
    ]
