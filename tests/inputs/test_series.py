"""Series of rain and NDVI are dated, put in order, and averaged over the chosen years."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx

from engine.inputs.maps.dates import Date, date_in
from engine.study.rain.map_units import parsed_unit
from tests.inputs.maps import filled, mean_of, netcdf, on_hillside, wischmeier
from tests.support import MONTHS_MM

R = wischmeier(MONTHS_MM)
FIRSTS = pd.date_range("2020-01-01", periods=12, freq="MS")
SINCE_NEW_YEAR = (FIRSTS - FIRSTS[0]).days


def with_rain(case, path, method="wischmeier_monthly", **settings):
    return on_hillside(case, r=method).set(inputs__rain={"path": path, **settings})


def folder_of(case, values_by_name):
    for name, value in values_by_name.items():
        (case.folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        case.raster(f"in/{name}.tif", filled(value))
    return "in"


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("MOD13Q1.A2020193.h27v05.061.2020340132142", (2020, 7, 11)),
        ("chirps-v2.0.2019.07", (2019, 7, 0)),
        ("LC08_L2SP_122039_20200715_20200912", (2020, 7, 15)),
        ("2018年7月降水", (2018, 7, 0)),
        ("pre_1991-2020_Jul", (0, 7, 0)),
        ("ndvi_2020_1km", (2020, 0, 0)),
        ("rain_2000m", (0, 0, 0)),
        ("MOD13A3.A2020032.h27v06.061.2021041123456", (2020, 2, 1)),
        ("NDVI十一月", (0, 11, 0)),
        ("NDVI一月", (0, 1, 0)),
    ],
)
def test_dates_in_names(name, date):
    assert date_in(name) == Date(*date)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("0.1 mm", (0.1, "total")),
        ("mm d-1", (1, "day")),
        ("kg m-2 s-1", (1, "second")),
        ("mm/hr", (1, "hour")),
        ("kg m-2 month-1/100", (0.01, "month")),
        ("K", None),
    ],
)
def test_units_of_rain(text, unit):
    assert parsed_unit(text) == unit


def test_months_are_put_in_order_by_their_names(case):
    with_rain(case, folder_of(case, {f"pre_{n}": mm for n, mm in enumerate(MONTHS_MM, 1)}))
    # The order shows in the weights: the months nearer to July than to January have this much of R.
    by_month = [10 ** (3 * np.log10(mm)) for mm in MONTHS_MM]
    july = (sum(by_month[4:9]) + (by_month[3] + by_month[9]) / 2) / sum(by_month)
    images = [
        {"path": case.raster(f"{n}.tif", filled(v)), "month": n} for n, v in ((1, 0.1), (7, 1.0))
    ]
    case.set(
        inputs__ndvi={"images": images}, erosion__c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1}
    )
    assert mean_of(case, "c") == approx((1 - july) * (0.6508 - 0.3436), rel=1e-4)


def test_months_of_several_years_are_averaged_over_those_chosen(case):
    maps = {
        f"{year}/{n:02}": mm * share
        for year, share in ((2018, 3), (2019, 0.5), (2020, 1.5))
        for n, mm in enumerate(MONTHS_MM, 1)
    }
    assert mean_of(with_rain(case, folder_of(case, maps), years=[2019, 2020]), "r") == approx(
        R, rel=1e-5
    )


def test_twelve_years_are_not_months(case):
    years = {f"rain_{2011 + n}": 150 + 10 * n for n in range(12)}
    with_rain(case, folder_of(case, years))
    assert mean_of(case.mend(case.refused("rain_too_coarse")), "r") == approx(
        0.0483 * 205**1.61, rel=1e-5
    )


def test_twelve_bands_without_a_dry_season_are_a_question(case):
    path = case.raster("rain.tif", np.array([filled(150 + 10 * n) for n in range(12)]))
    case.mend(with_rain(case, path, "renard_freimund").refused("bad_rain_maps"), 1)
    assert mean_of(case, "r") == approx(0.0483 * 205**1.61, rel=1e-5)


@pytest.mark.parametrize(
    ("unit", "per_mm_a_day", "name"),
    [("mm/day", 1, "pre"), ("mm/hr", 1 / 24, "precipitation"), ("m", 1e-3, "tp")],
)
@pytest.mark.parametrize("lon_first", [False, True])
def test_rates_along_a_time_axis(case, unit, per_mm_a_day, name, lon_first):
    rates = np.array(MONTHS_MM) / FIRSTS.days_in_month * per_mm_a_day
    path = netcdf(case, rates, unit, SINCE_NEW_YEAR, name, lon_first)
    assert mean_of(with_rain(case, path), "r") == approx(R, rel=1e-4)


def test_days_are_added_up_and_an_incomplete_month_is_left_out(case):
    days = pd.date_range("2020-01-01", "2021-01-20")
    amounts = [MONTHS_MM[day.month - 1] * (day.day == 25) for day in days]
    with_rain(case, netcdf(case, amounts, "mm", np.arange(days.size)))
    assert mean_of(case, "r") == approx(R, rel=1e-4)
    assert "rain_incomplete" in case.notices


def test_what_is_not_a_year_of_rain_is_refused(case):
    with_rain(case, case.raster("pre_202007.tif", filled(200)), "renard_freimund").refused(
        "bad_rain_maps"
    )
    maps = {f"pre_2020{n:02}": mm for n, mm in enumerate(MONTHS_MM, 1)} | {"pre_2020": 1100}
    case.mend(with_rain(case, folder_of(case, maps)).refused("files_disagree"))
    assert mean_of(case, "r") == approx(R, rel=1e-5)


def test_rain_in_tenths_without_a_unit_is_a_question(case):
    with_rain(case, case.raster("rain.tif", np.array([filled(10 * mm) for mm in MONTHS_MM])))
    assert mean_of(case.mend(case.refused("implausible")), "r") == approx(R, rel=1e-5)


def cai(ndvi):
    return 0.6508 - 0.3436 * np.log10(100 * ndvi)


def with_ndvi(case, path, **settings):
    on_hillside(case, c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1})
    return case.set(inputs__ndvi={"path": path, **settings})


def test_a_stack_of_ndvi_needs_rain_or_a_way_to_combine_it(case):
    stack = np.array([filled(0.2 if n < 6 else 0.6) for n in range(12)])
    question = with_ndvi(case, case.raster("ndvi_2020.tif", stack)).refused("missing_input")
    assert [mean_of(case.mend(question, n), "c") for n in (0, 1)] == approx(
        [cai(0.4), cai(0.6)], rel=1e-5
    )


def test_years_of_ndvi_are_averaged_around_their_clouds(case):
    path = folder_of(
        case, {"ndvi_2019": 0.3, "ndvi_2020": 0.5, "ndvi_2021": np.nan, "ndvi_2010": 0.1}
    )
    assert mean_of(with_ndvi(case, path, years=[2019, 2021]), "c") == approx(cai(0.4), rel=1e-5)


def test_numbered_ndvi_is_a_question_and_so_are_heights(case):
    with_ndvi(case, folder_of(case, {"ndvi_04": 0.3, "ndvi_08": 0.5})).refused("files_disagree")
    with_ndvi(case, case.raster("x.tif", filled(640))).refused("unit_needed")


def stack(case, name, values, band_names=None):
    path = case.raster(f"{name}.tif", np.array([filled(value) for value in values]))
    if band_names:
        with rasterio.open(case.folder / path, "r+") as file:
            file.descriptions = band_names
    return path


@pytest.mark.parametrize(
    ("name", "order", "band_name"),
    [
        ("pre", [0, 9, 10, 11, *range(1, 9)], lambda n: f"pre_{n + 1}"),
        ("pre", range(11, -1, -1), lambda n: f"2020{n + 1:02}_pr"),
        ("pre_201907-202006", [*range(6, 12), *range(6)], None),
    ],
)
def test_bands_are_put_in_order_by_their_names_or_the_span_of_their_file(
    case, name, order, band_name
):
    with_rain(
        case,
        stack(case, name, [MONTHS_MM[n] for n in order], band_name and list(map(band_name, order))),
    )
    greenest_in_july = {f"ndvi_{month}月": 0.7 if month == 7 else 0.2 for month in range(1, 13)}
    case.set(
        inputs__ndvi={"path": folder_of(case, greenest_in_july)},
        erosion__c={"method": "cai", "ndvi_low": 0, "ndvi_high": 1},
    )
    july = MONTHS_MM[6] ** 3 / sum(mm**3 for mm in MONTHS_MM)  # its share of Wischmeier's R
    assert mean_of(case, "c") == approx(july * cai(0.7) + (1 - july) * cai(0.2), rel=1e-4)


def test_bands_that_may_be_dekads_or_months_or_dry_years_are_a_question(case):
    with_rain(case, stack(case, "pre", [*MONTHS_MM] * 3)).refused("bad_rain_maps")
    years = [110, 250, 180, 120, 260, 140, 200, 115, 230, 170, 150, 210]
    with_rain(case, stack(case, "pre_2009-2020", years)).refused("bad_rain_maps")


def test_a_period_goes_by_its_bounds_and_a_variable_is_chosen(case):
    ends = [*SINCE_NEW_YEAR[1:], 366]
    path = netcdf(case, MONTHS_MM, "mm", ends, bounds=np.c_[SINCE_NEW_YEAR, ends])
    assert mean_of(with_rain(case, path, years=[2020, 2020]), "r") == approx(R, rel=1e-4)
    netcdf(case, MONTHS_MM, "mm", ends, "var7", bounds=np.c_[SINCE_NEW_YEAR, ends])
    case.refused("choose_layer")
    assert mean_of(case.set(inputs__rain__layer="var7"), "r") == approx(R, rel=1e-4)


def test_running_totals_are_not_added_up(case):
    daily_mm = np.repeat(np.divide(MONTHS_MM, FIRSTS.days_in_month), FIRSTS.days_in_month)
    totals = np.outer(daily_mm, [0.25, 0.5, 0.75, 1]).ravel() / 1000
    with_rain(case, netcdf(case, totals, "m", np.arange(1, totals.size + 1) / 4, name="tp"))
    assert mean_of(case, "r") == approx(R, rel=1e-4)


def two_years(**changed):
    return {
        f"pre_{year}{month:02}": mm * ratio
        for year, ratio in ((2019, 0.5), (2020, 1.5))
        for month, mm in enumerate(MONTHS_MM, 1)
    } | changed


def test_a_copy_counts_once(case):
    with_rain(case, folder_of(case, two_years(**{"pre_202007 (1)": MONTHS_MM[6] * 1.5})))
    assert mean_of(case, "r") == approx(R, rel=1e-4)


@pytest.mark.parametrize("filler", [0, -99.9])
def test_a_month_of_filler_is_left_out(case, filler):
    with_rain(case, folder_of(case, two_years(pre_202007=filler)))
    if filler == 0:
        case.mend(case.refused("bad_rain_maps"))
    expected = [mm * (0.5 if month == 7 else 1) for month, mm in enumerate(MONTHS_MM, 1)]
    assert mean_of(case, "r") == approx(wischmeier(expected), rel=1e-4)


def test_dekads_are_added_up(case):
    dekads = {
        f"chirps-v2.0.2020.{month:02}.{n}": mm * share
        for month, mm in enumerate(MONTHS_MM, 1)
        for n, share in enumerate((0.2, 0.5, 0.3), 1)
    }
    assert mean_of(with_rain(case, folder_of(case, dekads)), "r") == approx(R, rel=1e-4)


@pytest.mark.parametrize(
    "odd", [{"pre_2021": 4100}, {"pre_2021_汛期": 300}, {"pre_2021_日数": 120}]
)
def test_a_year_in_another_unit_or_of_another_quantity_is_a_question(case, odd):
    with_rain(case, folder_of(case, {"pre_2019": 380, "pre_2020": 420} | odd), "renard_freimund")
    code = "bad_rain_maps" if "pre_2021" in odd else "files_disagree"
    assert mean_of(case.mend(case.refused(code)), "r") == approx(0.0483 * 400**1.61, rel=1e-4)


def test_evaporation_among_the_files_or_the_bands_is_not_rain(case):
    by_name = {
        f"{word}_{year}{month:02}": mm * ratio
        for month, mm in enumerate(MONTHS_MM, 1)
        for word, year, ratio in (("pet", 2019, 0.6), ("pre", 2020, 1))
    }
    for path, code in (
        (folder_of(case, by_name), "files_disagree"),
        (stack(case, "climate", by_name.values(), list(by_name)), "choose_layer"),
    ):
        question = with_rain(case, path).refused(code)
        assert mean_of(case.mend(question, 1), "r") == approx(R, rel=1e-4)


def test_rain_in_metres_without_a_unit_is_a_question(case):
    with_rain(case, stack(case, "era5", np.divide(MONTHS_MM, 1000)))
    assert mean_of(case.mend(case.refused("implausible")), "r") == approx(R, rel=1e-4)


def test_a_unit_in_the_name_of_rain_is_a_question(case):
    with_rain(case, stack(case, "降水_厘米", np.divide(MONTHS_MM, 10)))
    assert mean_of(case.mend(case.refused("unit_needed")), "r") == approx(R, rel=1e-4)


def test_ready_r_by_month_can_be_added_up(case):
    parts = [0, 0, 100, 200, 500, 900, 800, 400, 100, 50, 0, 0]
    in_files = folder_of(case, {f"R_{n:02}": r + 1 for n, r in enumerate(parts, 1)})
    for path, code, fix, whole in (
        (stack(case, "R", parts), "choose_band", -1, 3050),
        (in_files, "files_disagree", -2, 3062),
    ):
        question = on_hillside(case, r={"method": "raster", "path": path}).refused(code)
        assert mean_of(case.mend(question, fix), "r") == approx(whole)


@pytest.mark.parametrize("name", ["pre_ssp585_2040", "SSP585/pre_2040", "pre_std_2021"])
def test_a_scenario_is_not_averaged_with_what_was_measured(case, name):
    with_rain(
        case, folder_of(case, {"pre_2019": 380, "pre_2020_clip": 420, name: 600}), "renard_freimund"
    )
    question = case.refused("files_disagree")
    measured = next(n for n, fix in enumerate(question.fixes) if "2019" in fix.label)
    assert mean_of(case.mend(question, measured), "r") == approx(0.0483 * 400**1.61, rel=1e-4)


def test_half_months_are_added_up(case):
    halves = {
        f"2021年{month}月{half}半月降水": mm * share
        for month, mm in enumerate(MONTHS_MM, 1)
        for half, share in (("上", 0.3), ("下", 0.7))
    }
    assert mean_of(with_rain(case, folder_of(case, halves)), "r") == approx(R, rel=1e-4)


def test_the_rain_of_the_flood_season_is_no_year_s(case):
    with_rain(case, case.raster("汛期降雨量.tif", filled(700)), "renard_freimund").refused(
        "bad_rain_maps"
    )


def test_a_model_s_months_have_thirty_days(case):
    per_day = np.divide(MONTHS_MM, 30)
    with_rain(case, netcdf(case, per_day, "mm/day", np.arange(15, 360, 30), calendar="360_day"))
    assert mean_of(case, "r") == approx(R, rel=1e-4)


def test_a_band_of_spread_is_not_averaged_with_the_rain(case):
    path = stack(case, "chirps", [400, 60], ["precipitation_mean", "precipitation_stdDev"])
    question = with_rain(case, path, "renard_freimund").refused("choose_layer")
    assert mean_of(case.mend(question), "r") == approx(0.0483 * 400**1.61, rel=1e-4)


def test_seasons_are_added_up(case):
    seasons = {"春季": 250, "夏季": 500, "秋季": 200, "冬季": 50}
    years = {
        f"{year}{name}": share * mm
        for name, mm in seasons.items()
        for year, share in ((2019, 0.8), (2020, 1.2))
    }
    with_rain(case, folder_of(case, years), "renard_freimund")
    case.mend(case.refused("bad_rain_maps"))
    assert mean_of(case, "r") == approx(587.8 - 1.219 * 1000 + 0.004105 * 1000**2, rel=1e-5)


def test_months_that_are_stamped_at_their_end_are_a_question(case):
    ends = [*SINCE_NEW_YEAR[1:], 366]
    with_rain(case, netcdf(case, MONTHS_MM, "mm", ends), years=[2020, 2020])
    case.mend(case.refused("dates_doubted"))
    assert mean_of(case, "r") == approx(R, rel=1e-5)


def test_half_months_by_letter(case):
    halves = {f"pre_2020{n:02}{half}": mm / 2 for n, mm in enumerate(MONTHS_MM, 1) for half in "ab"}
    with_rain(case, folder_of(case, halves))
    assert mean_of(case, "r") == approx(R, rel=1e-5)


@pytest.mark.parametrize(
    ("factor", "stored", "mean"),
    [
        ("c", (20, 40), 0.3),
        ("c", (2000, 4000), 0.3),
        ("p", (35, 100), 0.675),
        ("k", (25, 35), 0.03),
    ],
)
def test_a_factor_that_is_stored_in_whole_numbers_is_a_question(case, factor, stored, mean):
    values = filled(stored[0], "i2")
    values[:, 15:] = stored[1]
    on_hillside(case, **{factor: {"method": "raster", "path": case.raster("f.tif", values)}})
    case.mend(case.refused("out_of_range"))
    assert mean_of(case, factor) == approx(mean, rel=1e-5)


def test_years_of_a_factor_can_be_averaged(case):
    years = folder_of(case, {"R2019": 3000, "R2020": 5000, "R2021": 4600})
    question = on_hillside(case, r={"method": "raster", "path": years}).refused("files_disagree")
    case.mend(question, next(n for n, fix in enumerate(question.fixes) if "平均" in fix.label))
    assert mean_of(case, "r") == approx(4200)


def test_the_band_that_is_named_for_the_quantity_is_read(case):
    path = stack(case, "s.tif", [0.2, 0.5, 0.9], ["EVI", "NDVI", "NDWI"])
    with_ndvi(case, path)
    assert mean_of(case, "c") == approx(cai(0.5), rel=1e-5)


def test_imerg_without_a_unit_is_a_question(case):
    rates = 1000 * np.divide(MONTHS_MM, 24 * FIRSTS.days_in_month)
    names = {
        f"3B-MO.MS.MRG.3IMERG.{day:%Y%m%d}": rate for day, rate in zip(FIRSTS, rates, strict=True)
    }
    with_rain(case, folder_of(case, names))
    assert mean_of(case.mend(case.refused("unit_needed")), "r") == approx(R, rel=1e-4)


def test_twelve_months_and_their_sum(case):
    with_rain(case, stack(case, "pre", [*MONTHS_MM, sum(MONTHS_MM)]))
    assert mean_of(case.mend(case.refused("bad_rain_maps")), "r") == approx(R, rel=1e-4)


def test_whole_numbers_in_a_netcdf_file_without_a_unit_are_a_question(case):
    with_rain(case, netcdf(case, MONTHS_MM, "", SINCE_NEW_YEAR, kind="h"))
    assert mean_of(case.mend(case.refused("unit_needed"), 1), "r") == approx(R, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "stored"), [("LS_x100", 63), ("LS因子_扩大10倍", 6.3), ("LS百分数", 63)]
)
def test_a_multiple_in_a_factor_s_name_is_a_question(case, name, stored):
    on_hillside(case, ls={"method": "raster", "path": case.raster(f"{name}.tif", filled(stored))})
    assert mean_of(case.mend(case.refused("out_of_range")), "ls") == approx(0.63, rel=1e-5)


def test_years_to_come_and_a_year_of_filler_can_be_left_out(case):
    days = pd.date_range("2020-01-01", periods=24, freq="MS")
    since = (days - days[0]).days
    with_rain(case, netcdf(case, [*MONTHS_MM, *MONTHS_MM[:5], *[0] * 7], "mm", since))
    assert mean_of(case.mend(case.refused("bad_rain_maps")), "r") == approx(R, rel=1e-4)
    later = (FIRSTS + pd.DateOffset(years=60) - FIRSTS[0]).days
    with_rain(
        case,
        netcdf(case, [*MONTHS_MM, *np.multiply(MONTHS_MM, 1.3)], "mm", [*SINCE_NEW_YEAR, *later]),
    )
    assert mean_of(case.mend(case.refused("rain_years")), "r") == approx(R, rel=1e-4)


@pytest.mark.parametrize("years", [["20"], ["19", "20"]])
def test_years_and_months_in_four_digits(case, years):
    names = {f"pre{year}{n:02}": mm for year in years for n, mm in enumerate(MONTHS_MM, 1)}
    assert mean_of(with_rain(case, folder_of(case, names)), "r") == approx(R, rel=1e-5)


def test_twelve_years_that_look_like_months_of_four_digits_are_a_question(case):
    names = {f"pre{2001 + n}": 900 + 40 * (n % 5) for n in range(12)}
    with_rain(case, folder_of(case, names)).refused("bad_rain_maps")


def test_each_factor_finds_its_band(case):
    raster = {"method": "raster", "path": stack(case, "RUSLE", [4000, 0.03, 0.2], ["R", "K", "C"])}
    on_hillside(case, r=raster, k=raster, c=raster)
    assert [mean_of(case, factor) for factor in "rkc"] == approx([4000, 0.03, 0.2])


def test_months_of_r_are_added_up_within_each_year(case):
    months = {f"R_{year}{n:02}": r for year, r in ((2019, 400), (2020, 600)) for n in range(1, 13)}
    on_hillside(case, r={"method": "raster", "path": folder_of(case, months), "add_up": True})
    assert mean_of(case, "r") == approx(6000)


@pytest.mark.parametrize(
    ("name", "value", "r"),
    [
        ("月平均降雨侵蚀力", 480, 5760),
        ("R_2016-2020五年合计", 15_000, 3000),
        ("降雨侵蚀力_7月", 900, 900),
    ],
)
def test_r_that_is_not_of_one_year_by_its_name_is_a_question(case, name, value, r):
    on_hillside(case, r={"method": "raster", "path": case.raster(f"{name}.tif", filled(value))})
    assert mean_of(case.mend(case.refused("out_of_range")), "r") == approx(r)


def test_rain_of_a_mean_month_or_of_two_years_is_a_question(case):
    with_rain(case, case.raster("pre_sum_2019-2020.tif", filled(2400))).refused("bad_rain_maps")
    with_rain(case, case.raster("2020年月平均降水量.tif", filled(120)), "renard_freimund")
    case.mend(case.refused("bad_rain_maps"))
    assert mean_of(case, "r") == approx(587.8 - 1.219 * 1440 + 0.004105 * 1440**2, rel=1e-5)
