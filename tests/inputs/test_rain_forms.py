"""One made-up record, in the forms of offices and databases, gives its own monthly means."""

from functools import partial
from itertools import accumulate

import pandas as pd
import pytest
from pytest import approx

from engine.core.problems import Problems
from engine.inputs.rain.rain_reader import read_record
from engine.inputs.tables.points import read_points
from engine.project.input_schema import Located, RainInput, TableOptions
from tests.inputs.reading import answer, workbook, written

DAYS = pd.date_range("2021-01-01", "2022-12-31")


def mm(day):
    """It rains on the 5th and the 20th: twice as much in 2022, and more each month."""
    return 2.54 * day.month * (day.year - 2020) * (day.day in (5, 20))


MONTHLY_MM = [2.54 * month * 3 for month in range(1, 13)]  # two days, at 1.5 on average


def lines(header, line, days=DAYS):
    return "\n".join([header, *map(line, days)])


def month_mm(year, month):
    return 2 * mm(pd.Timestamp(year, month, 5))


def by_day_columns(first):
    days = pd.date_range(first, periods=first.days_in_month)
    return ",".join([f"{first.year},{first.month}", *(str(mm(day)) for day in days)])


MONTHS = range(1, 13)


def monthly_rows(header, cells):
    return lines(
        header,
        lambda day: f"{day.year},{day.month},{cells(month_mm(day.year, day.month))}",
        DAYS[DAYS.day == 1],
    )


def by_years(header, cells):
    """A row for each year, from what `cells` makes of its twelve months."""
    return lines(
        header,
        lambda year: ",".join(map(str, [year, *cells([month_mm(year, n) for n in MONTHS])])),
        (2021, 2022),
    )


def in_bands(header, band, line, rows):
    parts = (lines(band(year), partial(line, year), rows) for year in (2021, 2022))
    return "\n".join([header, *parts])


FORMS = {
    "words in cells": lines(
        "日期,降水量", lambda day: f"{day:%F},{f'{mm(day) / 10}cm' if mm(day) else '无雨'}"
    ),
    "years as bands": in_bands(
        "月份,降水量(mm)", "{}年".format, lambda year, n: f"{n}月,{month_mm(year, n)}", MONTHS
    ),
    "bare years as bands over days": in_bands(
        "日期,降水量(mm)",
        str,
        lambda year, day: f"{day.month}月{day.day}日,{mm(day) * (year - 2020)}",
        DAYS[:365],
    ),
    "months as bands": lines(
        "日,降水量(mm)",
        lambda day: f"{day.year}年{day.month}月\n" * (day.day == 1) + f"{day.day},{mm(day)}",
    ),
    "years of two digits": lines("年,月,日,雨量(mm)", lambda day: f"{day:%y,%m,%d},{mm(day)}"),
    "thirds in one header": by_years(
        "年份," + ",".join(f"{n}月上旬,{n}月中旬,{n}月下旬,{n}月合计" for n in MONTHS),
        lambda months: [part for each in months for part in (each / 2, each / 2, 0, each)],
    ),
    "thirds under their month": by_years(
        "年份," + ",".join(f"{n}月,,," for n in MONTHS) + "\n" + ",上旬,中旬,下旬,月计" * 12,
        lambda months: [part for each in months for part in (each / 2, each / 2, 0, each)],
    ),
    "thirds beside their month": monthly_rows(
        "年,月,上旬,中旬,下旬,月计", lambda rain: f"{rain / 2},{rain / 2},0,{rain}"
    ),
    "four parts of a day": lines(
        "单位：mm\n站名,日期,8-14时,14-20时,20-2时,2-8时",
        lambda day: f"东岭,{day:%F}" + f",{mm(day) / 4}" * 4,
    ),
    "gauges in the header, over their heights": lines(
        "站名,东岭(mm)\n站码,62903180\n高程(m),85", lambda day: f"{day:%F},{mm(day)}"
    ),
    "a start and an end": lines(
        "结束时间,开始时间,降水量(mm)",
        lambda day: f"{day + pd.offsets.MonthEnd():%F},{day:%F},{month_mm(day.year, day.month)}",
        DAYS[DAYS.day == 1],
    ),
    "a gauge spelt in two ways": lines(
        "站名,日期,雨量(mm)", lambda day: f"东岭{'站' * (day.year == 2022)},{day:%F},{mm(day)}"
    ),
    "thirds by their number": by_years(
        "年份," + ",".join(f"第{n}旬" for n in range(1, 37)),
        lambda months: [part for each in months for part in (each / 2, each / 2, 0)],
    ),
    "thirds of a named gauge": monthly_rows(
        "年,月,站名,上旬,中旬,下旬,月计", lambda rain: f"东岭,{rain / 2},{rain / 2},0,{rain}"
    ),
    "the month beside the total so far": monthly_rows(
        "年,月,东岭,\n,,本月,累计", lambda rain: f"{rain},999"
    ),
    "totals to the end of each month": by_years(
        "年份," + ",".join(f"至{n}月底" for n in MONTHS), accumulate
    ),
    "a row of totals under each year": by_years(
        "年份,项目," + ",".join(f"{n}月" for n in MONTHS),
        lambda months: ["月雨量", *months[:-1], f"{months[-1]}\n", "累计", *accumulate(months)],
    ),
    "seasons over the months": by_years(
        "年份,非汛期,,,,汛期,,,,,,非汛期,,,全年\n,1月,2月,3月,4月,5月,6月,7月,8月,9月,小计,10月,11月,12月,",
        lambda months: [*months[:9], sum(months[4:9]), *months[9:], sum(months)],
    ),
    "totals since January": by_years(
        "年份,1月," + ",".join(f"1-{n}月" for n in MONTHS[1:]), accumulate
    ),
    "rows since January": in_bands(
        "月份,累计降水量(mm)",
        "{}年".format,
        lambda year, n: f"{'1-' * (n > 1)}{n}月,{sum(month_mm(year, m) for m in MONTHS[:n])}",
        MONTHS,
    ),
    "rows worked out from others": by_years("年份," + ",".join(f"{n}月" for n in MONTHS), list)
    + "".join(
        f"\n{name}" + ",8.3" * 12
        for name in ("常年", "占全年(%)", "距平(%)", "面雨量", "1981-2010", "历年最大")
    ),
    "years as columns": lines(
        "月份,2021年,2022年,平均",
        lambda n: f"{n}月,{month_mm(2021, n)},{month_mm(2022, n)},9",
        range(1, 13),
    ),
    "days by years": lines(
        "日期,2021,2022",
        lambda day: f"{day.month}月{day.day}日,{mm(day)},{2 * mm(day)}",
        DAYS[:365],
    ),
    "days as columns": lines(
        "年,月," + ",".join(map(str, range(1, 32))), by_day_columns, DAYS[DAYS.day == 1]
    ),
    "dates as columns": lines(
        ",".join(["站名", *DAYS.strftime("%Y-%m-%d")]),
        lambda name: ",".join([name, *(str(mm(day)) for day in DAYS)]),
        ["东岭"],
    ),
    "twice a day, alike": lines(
        "时间,降水量(mm)",
        lambda day: f"{day:%F} 08:00,{mm(day) / 2}\n{day:%F} 20:00,{mm(day) / 2}",
    ),
    "a column of hours": lines(
        "年,月,日,时,雨量(mm)",
        lambda day: f"{day:%Y,%m,%d},8,{mm(day) / 4}\n{day:%Y,%m,%d},20,{0.75 * mm(day)}",
    ),
    "stamped at the end": lines(
        "时间,降水量(mm)",
        lambda end: f"{end},{mm(end - pd.Timedelta(hours=12)) / 2}",
        pd.date_range("2021-01-01 12:00", "2023-01-01", freq="12h"),
    ),
    "half-days": lines(
        "日期,20-08时降水量(mm),08-20时降水量(mm)",
        lambda day: f"{day:%F},{mm(day) / 4},{0.75 * mm(day)}",
    ),
    "ST_PPTN_R": lines(
        "STCD,TM,DRP,INTV,DYP",
        lambda day: f"62900001,{day:%F} 08:00:00,0.5,1,{mm(day)}\n62900001,{day:%F} 09:00:00,3,1,",
    ),
    "GSOD": lines(
        "STATION,DATE,TEMP,PRCP,FRSHTT",
        lambda day: f"5800009999,{day:%F},60,{mm(day) / 25.4:.2f},0",
    ),
    "day of the year": lines(
        "YEAR,DOY,PRECTOTCORR", lambda day: f"{day.year},{day.day_of_year},{mm(day)}"
    ),
    "DYP on the next morning": lines(
        "STCD,TM,DYP", lambda day: f"1,{day + pd.Timedelta(days=1):%F} 08:00,{mm(day)}"
    ),
    "columns of hours": lines(
        "日期,8时,14时,20时", lambda day: f"{day:%F},0,{mm(day) / 2},{mm(day) / 2}"
    ),
    "thirds of a month": lines(
        "月,旬,降水量(mm)",
        lambda n: f"{n},上旬,{MONTHLY_MM[n - 1] - 3}\n,中旬,1\n,下旬,2\n,全月,{MONTHLY_MM[n - 1]}",
        range(1, 13),
    ),
    "means of a day": lines(
        "年,月,日均降水量(mm)",
        lambda day: f"{day:%Y,%m},{month_mm(day.year, day.month) / day.days_in_month}",
        DAYS[DAYS.day == 1],
    ),
    "a unit for each row": lines(
        "日期,降水量,单位",
        lambda day: f"{day:%F}," + (f"{mm(day)},mm" if day.year == 2021 else f"{mm(day) / 10},cm"),
    ),
    "rows of two elements": lines(
        "日期,项目,东岭(mm)", lambda day: f"{day:%F},降水量,{mm(day)}\n{day:%F},蒸发量,3"
    ),
    "year and month as a number": lines(
        "年月,降水量(mm)", lambda n: f"{2021 + n / 100:g},{MONTHLY_MM[n - 1]}", range(1, 13)
    ),
    "a row of means over their shares": "\n".join(
        ",".join([name, *map(str, cells)])
        for name, cells in (
            ("月份", range(1, 13)),
            ("降水量(mm)", MONTHLY_MM),
            ("占全年(%)", [8] * 12),
        )
    ),
    "thirds beside their sum": lines(
        "月,上旬,中旬,下旬,月计",
        lambda n: f"{n},{MONTHLY_MM[n - 1] - 3},1,2,{MONTHLY_MM[n - 1]}",
        range(1, 13),
    ),
    "beside the running total": lines(
        "月,本月降水量(mm),年累计降水量(mm),历年同期(mm)",
        lambda n: f"{n},{MONTHLY_MM[n - 1]},{sum(MONTHLY_MM[:n])},50",
        range(1, 13),
    ),
    "the corner names the years": lines(
        "年份,2021,2022", lambda n: f"{n}月,{month_mm(2021, n)},{month_mm(2022, n)}", range(1, 13)
    ),
    "a table under each year": lines(
        "2021年,,2022年,\n月份,降水量(mm),月份,降水量(mm)",
        lambda n: f"{n},{month_mm(2021, n)},{n},{month_mm(2022, n)}",
        range(1, 13),
    ),
    "ArcSWAT": lines("20210101", lambda day: f"{mm(day):.2f}"),
    "numbered rows": lines(
        "id,month,rain(mm)", lambda n: f"{n},{n},{MONTHLY_MM[n - 1]}", range(1, 13)
    ),
    "beside evaporation": lines("日期,蒸发量(mm),东岭(mm)", lambda day: f"{day:%F},3,{mm(day)}"),
    "SWAT+": lines(
        "a.pcp: rain\nnbyr tstep lat lon elev\n2 0 31.5 117.5 40",
        lambda day: f"{day.year} {day.day_of_year} {mm(day):.5f}",
    ),
}


def read(path, **settings):
    problems = Problems()
    with problems.catching("inputs.rain"):
        return read_record([path], RainInput(path="x", **settings), None, problems), list(problems)
    return None, list(problems)


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    record, problems = read(written(tmp_path, FORMS[form]))
    assert record, problems
    assert record.monthly_mm.squeeze().tolist() == approx(MONTHLY_MM)
    assert [problem.code for problem in problems if problem.level != "info"] == []


def test_swat_2012_has_fixed_columns_that_touch(tmp_path):
    header = "Station  east,west,\nLati    31.5 31.6\nLong   117.5117.6\nElev      40   45"
    text = lines(
        header, lambda day: f"{day:%Y%j}{50 * (day.day == 5):05.1f}{100 * (day.day == 9):05.1f}"
    )
    record, _ = read(written(tmp_path, text))
    assert record.yearly_mm.to_dict() == {"east": 600, "west": 1200}
    assert record.points[0].x.tolist() == [117.5, 117.6]


def test_each_gauge_over_its_own_column_or_table(tmp_path):
    def table(factor):
        return lines("日期,降水量(mm)", lambda day: f"{day:%F},{factor * mm(day)}")

    beside = lines(
        "日期,东岭,西岭\n,降水量(mm),降水量(mm)", lambda day: f"{day:%F},{mm(day)},{2 * mm(day)}"
    )
    apart = lines(
        "东岭,,西岭,\n日期,降水量(mm),日期,降水量(mm)",
        lambda day: f"{day:%F},{mm(day)},{day:%F},{2 * mm(day)}",
    )
    for text in (
        beside,
        apart,
        f"东岭站逐日降水量 单位：mm\n{table(1)}\n西岭站逐日降水量 单位：mm\n{table(2)}",
    ):
        record, _ = read(workbook(tmp_path / "雨.xlsx", {"雨": text}))
        assert record.yearly_mm.to_dict() == approx(
            {"东岭": sum(MONTHLY_MM), "西岭": 2 * sum(MONTHLY_MM)}
        )


def test_a_day_that_lacks_one_of_its_readings_is_missing(tmp_path):
    text = FORMS["twice a day, alike"].replace("2022-07-05 20:00", "# lost")
    record, problems = read(written(tmp_path, text))
    assert record.monthly_mm.squeeze()[7] == approx(month_mm(2021, 7))
    assert "rain_incomplete" in [problem.code for problem in problems]


def test_a_yearbook_in_tenths_beside_one_of_evaporation(tmp_path):
    def page(title, amount):
        months = ",".join(f"{month}月" for month in range(1, 13))
        return lines(
            f"{title}\n日期,{months}",
            lambda day: f"{day}" + f",{amount * (day == 5)}" * 12,
            range(1, 32),
        )

    sheets = {
        "甲": page("2021年东岭站逐日降水量表 单位：0.1mm", 500),
        "乙": page("2021年东岭站逐日蒸发量表", 7),
    }
    assert read(workbook(tmp_path / "年鉴.xlsx", sheets))[0].yearly_mm.to_dict() == approx(
        {"东岭": 600}
    )


@pytest.mark.parametrize(("per_mm", "unit"), [(10, "0.1 mm"), (1 / 25.4 * 1.1, "英寸")])
def test_rain_without_a_unit_is_asked_about_where_mm_is_unlikely(tmp_path, per_mm, unit):
    path = written(tmp_path, lines("日期,降水量", lambda day: f"{day:%F},{mm(day) * per_mm:.2f}"))
    (question,) = read(path)[1]
    record, _ = read(path, answers=answer(question, unit))
    assert record.yearly_mm.item() == approx(sum(MONTHLY_MM) * (1.1 if unit == "英寸" else 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            lines(
                "时间,日累计雨量(mm)",
                lambda day: f"{day:%F} 08:00,{mm(day) / 4}\n{day:%F} 20:00,{mm(day)}",
            ),
            "最后一次",
        ),
        (lines("月,降水量(mm)", lambda n: f"{n},{sum(MONTHLY_MM[:n])}", range(1, 13)), "差值"),
        (lines("日期,降水量(mm)", lambda day: f"{day:%F},{mm(day) or '无'}"), "无雨"),
        (
            lines(
                "日期,降水量(mm)",
                lambda day: f"{day:%F},{mm(day) * (day.year < 2023)}",
                pd.date_range("2021", "2023-12-31"),
            ),
            "缺测",
        ),
    ],
    ids=["running by day", "running by year", "dry as a word", "a year of zeros"],
)
def test_amounts_that_may_mean_something_else_are_asked_about(tmp_path, text, words):
    path = written(tmp_path, text)
    (question,) = read(path)[1]
    record, _ = read(path, answers=answer(question, words))
    assert record.monthly_mm.squeeze().tolist() == approx(MONTHLY_MM)


@pytest.mark.parametrize(
    "text",
    [
        "站名,经度(度.分秒),纬度(度.分秒)\n甲,116.5924,29.4912",
        "站名,经度,纬度\n甲,116.59'24″,29.49.12",
        "站名,经度,纬度\n甲,116°5924,29°49.2′",
        "站名,东经(度分),北纬(度分)\n甲,116.594,29.492",
        "站名,东经,,,北纬,,\n,度,分,秒,度,分,秒\n甲,116,59,24,29,49,12",
    ],
)
def test_minutes_and_seconds_of_a_position(tmp_path, text):
    points = read_points(written(tmp_path, text), Located(), TableOptions(), None, Problems())
    assert (points.x[0], points.y[0]) == approx((116.99, 29.82))


def monthly(header, line):
    return lines(
        header,
        lambda day: f"{day:%Y,%m},{line(day, month_mm(day.year, day.month))}",
        DAYS[DAYS.day == 1],
    )


JUNE = pd.Timestamp("2022-06-01")


@pytest.mark.parametrize(
    "text",
    [
        monthly("年,月,降水量(mm),备注", lambda day, mm: "0,仪器故障" if day == JUNE else f"{mm},"),
        monthly("年,月,降水量(mm),缺测天数", lambda day, mm: "3,27" if day == JUNE else f"{mm},0"),
        monthly("年,月,降水量(mm)", lambda day, mm: mm * (day != JUNE))
        + "\n注：2022年6月缺测，以0填充",
        monthly(
            "年,月,降水量(mm),类型", lambda day, mm: "300,预测" if day == JUNE else f"{mm},实测"
        ),
    ],
    ids=["a remark", "a count of gaps", "a note", "a forecast"],
)
def test_a_month_that_the_table_disowns_is_asked_about(tmp_path, text):
    path = written(tmp_path, text)
    (question,) = read(path)[1]
    record, _ = read(path, answers=answer(question, "缺测"))
    assert record.monthly_mm.squeeze()[6] == approx(month_mm(2021, 6))


@pytest.mark.parametrize(
    ("above", "header", "below", "named"),
    [
        ("各月最大一日降水量\n", "东岭(mm)", "", "最大"),
        ("历年月蒸发量\n", "东岭(mm)", "", "蒸发"),
        ("", "有效降雨量(mm)", "", "有效"),
        ("", "降水量(mm)", "\n注：2022年数据单位为cm", "cm"),
    ],
)
def test_words_that_may_make_it_other_than_the_rain_stop_the_run(
    tmp_path, above, header, below, named
):
    text = above + monthly(f"年,月,{header}", lambda _, mm: mm) + below
    record, (question,) = read(written(tmp_path, text))
    assert (record, named in question.message) == (None, True)


@pytest.mark.parametrize("yearly_mm", [2, 3836])
def test_rain_that_hardly_occurs_needs_a_confirmation(tmp_path, yearly_mm):
    path = written(
        tmp_path, lines("月,降水量(mm)", lambda n: f"{n},{yearly_mm / 12}", range(1, 13))
    )
    (question,) = read(path)[1]
    assert read(path, answers=answer(question, "原样"))[0].yearly_mm.item() == approx(yearly_mm)


def test_two_columns_of_ready_r_are_asked_about(tmp_path):
    path = written(tmp_path, "站名,R,降雨侵蚀力\n甲,3000,4000")
    (question,) = read(path)[1]
    assert read(path, answers=answer(question, "降雨侵蚀力"))[0].ready_r == {"甲": 4000}


def test_one_gauge_in_another_unit_needs_a_confirmation(tmp_path):
    text = lines("月,甲(mm),乙(mm),丙(mm)", lambda n: f"{n},110,120,12", range(1, 13))
    (question,) = read(written(tmp_path, text))[1]
    assert "丙 144 mm" in question.message


@pytest.mark.parametrize(
    "text",
    [
        "月份,东岭,,西岭,\n,2021年,2022年,2021年,2022年\n"
        + "\n".join(f"{n}月,{n},{3 * n},{2 * n},{6 * n}" for n in MONTHS),
        "月份,东岭,,西岭,\n,2021,2022,2021,2022\n"
        + "\n".join(f"{n},{n},{3 * n},{2 * n},{6 * n}" for n in MONTHS),
        lines(
            "年份," + ",".join(f"{n}月" for n in MONTHS),
            lambda each: (
                f"站名：{each[0]}\n2021,"
                + ",".join(str(each[1] * n) for n in MONTHS)
                + "\n2022,"
                + ",".join(str(3 * each[1] * n) for n in MONTHS)
            ),
            [("东岭", 1), ("西岭", 2)],
        ),
        lines(
            "月份,降水量(mm)",
            lambda each: lines(each[0], lambda n: f"{n}月,{each[1] * n}", MONTHS),
            [("东岭\n2021年", 1), ("2022年", 3), ("西岭\n2021年", 2), ("2022年", 6)],
        ),
    ],
)
def test_gauges_over_their_years(tmp_path, text):
    record, problems = read(workbook(tmp_path / "雨.xlsx", {"Sheet1": text}), unit="mm")
    assert record, problems
    assert record.yearly_mm.to_dict() == approx({"东岭": 156, "西岭": 312})
    assert record.years == (2021, 2022)


@pytest.mark.parametrize(
    ("header", "years"),
    [
        ("年份,{},次年1月,次年2月,次年3月", ("2020", "2021")),
        ("年度,{},1月,2月,3月", ("2020-2021", "2021-22")),
        ("水文年,{},1月,2月,3月", ("2020", "2021")),
    ],
)
def test_a_hydrological_year_ends_in_the_next(tmp_path, header, years):
    header = header.format(",".join(f"{n}月" for n in MONTHS[3:]))
    text = f"{header}\n{years[0]}{',100' * 9},10,10,10\n{years[1]}{',200' * 9},20,20,20"
    record, problems = read(written(tmp_path, text), unit="mm")
    assert record, problems
    by_year = record.totals.groupby("year")["mm"].sum().to_dict()
    assert by_year == approx({2020: 900, 2021: 1830, 2022: 60})


@pytest.mark.parametrize(
    "cell",
    [
        "116.99，29.82",
        "(29.82 116.99)",
        "116°59′24″E 29°49′12″N",
        "E116°59′24″N29°49′12″",
        "北纬29°49′12″ 东经116°59′24″",
        "116.99/29.82",
    ],
)
def test_both_angles_in_one_cell(tmp_path, cell):
    path = workbook(tmp_path / "站.xlsx", {"站": [["站名", "经纬度"], ["甲", cell]]})
    points = read_points(path, Located(), TableOptions(), None, Problems())
    assert (points.x[0], points.y[0]) == approx((116.99, 29.82))


@pytest.mark.parametrize(
    "rows",
    [
        "甲,1165924,294912",
        "甲,116.5924,29.4912\n乙,116.4103,29.3355",
        "甲,116.5924,29.4912\n乙,116度41分03秒,29度33分55秒",
        "甲,116.5924,29.4912\n注：小数点后依次表示分、秒。",
        "甲,116.5924,29.4912\n乙,116.4103,29.3355\n丙,116.3247,29.2831\n丁,116.2518,29.5109\n戊,116.0842,29.1726",
    ],
)
def test_digits_that_may_be_minutes_and_seconds_are_a_question(tmp_path, rows):
    path, problems = written(tmp_path, f"站名,经度,纬度\n{rows}"), Problems()
    with problems.catching("inputs.rain"):
        read_points(path, Located(), TableOptions(), None, problems)
    (question,) = problems
    options = TableOptions(answers=answer(question, "度分秒"))
    points = read_points(path, Located(), options, None, Problems())
    assert (points.x[0], points.y[0]) == approx((116.99, 29.82))


@pytest.mark.parametrize("note", ["单位：0.1mm", "注：本表雨量以0.1毫米计。", "雨量单位为0.1毫米"])
def test_a_unit_below_a_yearbook_page(tmp_path, note):
    page = lines(
        "2021年东岭站逐日降水量表\n日期," + ",".join(f"{n}月" for n in MONTHS),
        lambda day: f"{day}" + f",{500 * (day == 5)}" * 12,
        range(1, 32),
    )
    record, problems = read(workbook(tmp_path / "年鉴.xlsx", {"甲": f"{page}\n{note}"}))
    assert record, problems
    assert record.yearly_mm.to_dict() == approx({"东岭": 600})


def test_totals_that_run_through_each_month_at_one_gauge(tmp_path):
    def so_far(day):
        return sum(mm(day.replace(day=n)) for n in (5, 20) if n <= day.day)

    text = lines("日期,东岭(mm),西岭(mm)", lambda day: f"{day:%F},{so_far(day)},{mm(day)}")
    path = written(tmp_path, text)
    record, _ = read(path, answers=answer(read(path)[1][0], "差"))
    assert record.yearly_mm.tolist() == approx([sum(MONTHLY_MM)] * 2)


@pytest.mark.parametrize("state", ["离线", "检修", "9"])
def test_days_in_an_unusual_state_are_a_question(tmp_path, state):
    def line(day):
        is_lost = (day.year, day.month) == (2022, 6) and day.day < 25
        return f"{day:%F},0,{state}" if is_lost else f"{day:%F},{mm(day)},正常"

    path = written(tmp_path, lines("日期,日雨量(mm),设备状态", line))
    (question,) = read(path)[1]
    key, _ = next(iter(question.fixes[0].changes.items()))
    record, _ = read(path, answers={key[-1]: "missing" if state == "离线" else "none"})
    assert record.monthly_mm.squeeze()[6] == approx(month_mm(2021, 6))


def test_one_of_two_instruments_is_chosen(tmp_path):
    text = lines(
        "日期,日雨量(mm),观测方式",
        lambda day: f"{day:%F},{2 * mm(day)},自记\n{day:%F},{mm(day)},人工",
    )
    path = written(tmp_path, text)
    record, _ = read(path, answers=answer(read(path)[1][0], "人工"))
    assert record.monthly_mm.squeeze().tolist() == approx(MONTHLY_MM)


def test_each_page_of_a_yearbook_has_its_own_unit(tmp_path):
    def page(year, unit, amount):
        return lines(
            f"{year}年东岭站逐日降水量表\n{unit}\n日期," + ",".join(f"{n}月" for n in MONTHS),
            lambda day: f"{day}" + f",{amount * (day == 5)}" * 12,
            range(1, 32),
        )

    pages = [
        page(2019, "单位：0.1mm", 500),
        page(2020, "降水量：mm", 50),
        page(2021, "单位：0.1mm", 500),
    ]
    pages.append(page(2022, "降水量以毫米计", 50))
    record, _ = read(workbook(tmp_path / "年鉴.xlsx", {"甲": "\n".join(pages)}))
    assert record.yearly_mm.to_dict() == approx({"东岭": 600})


@pytest.mark.parametrize(("march", "warnings"), [(88, []), (880, ["total_mismatch"])])
def test_months_are_held_to_the_total_beside_them(tmp_path, march, warnings):
    header = "年份," + ",".join(f"{n}月" for n in MONTHS) + ",全年"
    _, problems = read(
        written(tmp_path, f"{header}\n2020,90,90,{march}{',90' * 9},1078"), unit="mm"
    )
    assert [each.code for each in problems if each.level != "info"] == warnings
