"""Dianbu's rain, rewritten in each form, gives Dianbu's soil loss."""

import openpyxl
import pandas as pd
import pytest
import shapely
from pytest import approx
from rasterio import warp

from engine.core.problems import Problems, ProblemsError
from engine.core.table_account import InputAccount
from engine.inputs.rain.rain_reader import read_record
from engine.project.input_schema import RainInput


@pytest.fixture
def days(dianbu):
    table = pd.read_csv(dianbu.folder / "rain.txt")
    return table.drop(columns=["Y", "M", "D"]).set_index(
        pd.to_datetime(table[["Y", "M", "D"]].set_axis(["year", "month", "day"], axis=1)).rename(
            "日期"
        )
    )


@pytest.fixture
def stations(dianbu):
    return pd.read_csv(dianbu.folder / "stations.csv", dtype={"站号": str}).set_index("站号")


def long_form(days):
    return days.reset_index().melt("日期", var_name="站号", value_name="降雨量(mm)")


def months_of(days):
    return days.groupby([days.index.year.rename("年"), days.index.month.rename("月")]).sum()


def by_month_columns(days):
    return months_of(days).rename_axis(columns="站号").stack().unstack("月")


TEXT_FORMS = {
    **{
        style: lambda days, style=style: days.to_csv(date_format=style)
        for style in ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y年%m月%d日", "%d/%m/%Y", "%m/%d/%Y")
    },
    "serials": lambda days: days.set_axis(
        (days.index - pd.Timestamp("1899-12-30")).days.rename("日期")
    ).to_csv(),
    "with remarks": lambda days: days.assign(Remarks="checked").to_csv(),
    "long": lambda days: long_form(days).sample(frac=1, random_state=0).to_csv(index=False),
    "tenths": lambda days: "单位：0.1mm\n" + (days * 10).round(4).to_csv(),
    "monthly": lambda days: months_of(days).to_csv(),
    "monthly dates": lambda days: days.resample("MS").sum().to_csv(date_format="%Y-%m"),
    "month columns": lambda days: by_month_columns(days).to_csv(),
    "twelve means": lambda days: months_of(days.loc["2013":"2015"]).groupby("月").mean().to_csv(),
    "means by row": lambda days: (
        by_month_columns(days.loc["2013":"2015"]).groupby("站号").mean().add_suffix("月").to_csv()
    ),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_tables(dianbu, dianbu_totals, days, form):
    dianbu.text("rain.txt", TEXT_FORMS[form](days), "gb18030")
    assert dianbu.unwritten_totals() == approx(dianbu_totals, rel=1e-5)


def yearbook_sheet(book, name, year, mm, blank_months=()):
    sheet = book.create_sheet(f"{name}{year}")
    sheet.append([f"{name}站逐日降水量表"])
    sheet.append([f"年份：{year}", None, "单位：mm"])
    sheet.append(
        [
            "日\\月",
            *(
                f"{name}月"
                for name in [
                    "一",
                    "二",
                    "三",
                    "四",
                    "五",
                    "六",
                    "七",
                    "八",
                    "九",
                    "十",
                    "十一",
                    "十二",
                ]
            ),
        ]
    )
    for day in range(1, 32):
        row = [
            mm.get((month, day)) if month not in blank_months else None for month in range(1, 13)
        ]
        sheet.append(
            [
                day,
                *(
                    (f"{value}*" if month == 1 else value) if value else None
                    for month, value in enumerate(row, 1)
                ),
            ]
        )
    sheet.append(
        [
            "月总量",
            *(
                None
                if m in blank_months
                else sum(v for (month, _), v in mm.items() if month == m and v not in ("—", "↓"))
                for m in range(1, 13)
            ),
        ]
    )


def test_yearbook_sheets(dianbu, dianbu_totals, days, stations):
    book = openpyxl.Workbook()
    for gauge in days:
        for year in (2013, 2014, 2015):
            yearbook_sheet(
                book,
                stations.站名[gauge],
                year,
                {(day.month, day.day): mm for day, mm in days.loc[str(year), gauge].items()},
            )
    book.save(dianbu.folder / "年鉴.xlsx")
    assert dianbu.set(inputs__rain__path="年鉴.xlsx").totals() == approx(dianbu_totals, rel=1e-5)


def record_of(path, **settings):
    problems = Problems()
    return read_record([path], RainInput(path="x", **settings), None, problems), [
        problem.code for problem in problems
    ]


def test_a_flood_season_gauge_has_no_winter_zeros_and_a_dash_is_missing(tmp_path):
    book, wet = openpyxl.Workbook(), {(month, 5): 100 for month in range(1, 13)}
    yearbook_sheet(book, "甲", 2020, wet)
    yearbook_sheet(
        book,
        "甲",
        2021,
        wet | {(6, 5): 10, (6, 6): "—", (7, 4): "↓"},
        blank_months=(1, 2, 3, 11, 12),
    )
    book.save(tmp_path / "年鉴.xlsx")
    record, notices = record_of(tmp_path / "年鉴.xlsx")
    assert record.monthly_mm["甲"].tolist() == [100] * 12
    assert {"rain_incomplete", "merged_days"} <= set(notices)


def test_cma_files(dianbu, dianbu_totals, days, stations):
    (dianbu.folder / "cma").mkdir()
    numbers = {gauge: 58000 + n for n, gauge in enumerate(days)}
    for month, part in days.loc["2013":"2015"].groupby(pd.Grouper(freq="MS")):
        marks = (
            (lambda tenths: 30000 + tenths if tenths else 32700)
            if month.month == 1
            else (lambda tenths: tenths or 32001)
        )
        lines = [
            f"{numbers[g]} 3200 11730 400 {d.year} {d.month} {d.day} 1 1 {marks(round(mm * 10))} 0 0 0"
            for g in part
            for d, mm in part[g].items()
        ]
        dianbu.text(f"cma/SURF_CLI_CHN_MUL_DAY-PRE-13011-{month:%Y%m}.TXT", "\r\n".join(lines))
    dianbu.text("stations.csv", stations.rename(index=numbers).to_csv())
    assert dianbu.set(inputs__rain__path="cma").totals()["soil_loss_t"] == approx(
        dianbu_totals["soil_loss_t"], rel=1e-3
    )
    points = record_of(dianbu.folder / "cma")[0].points[0]
    assert (points.x[0], points.y[0]) == (117.5, 32)


def dms(value):
    return f"{int(value)}°{int(value * 60 % 60)}′{value * 3600 % 60:.3f}″"


@pytest.mark.parametrize(
    "form", ["dms", "metres", "surveyors' metres", "points", "in the rain table"]
)
def test_gauge_positions(dianbu, dianbu_totals, days, stations, form):
    x, y = warp.transform("EPSG:4490", "EPSG:4527", list(stations.经度), list(stations.纬度))
    if form == "dms":
        dianbu.text(
            "stations.csv",
            stations.assign(经度=stations.经度.map(dms), 纬度=stations.纬度.map(dms)).to_csv(),
        )
    elif form == "points":
        dianbu.set(
            inputs__rain__stations=dianbu.shapes(
                "站.shp",
                shapely.points(x, y),
                "EPSG:4527",
                {"encoding": "GBK"},
                NAME=list(stations.站名),
                STCD=list(stations.index),
            )
        )
    elif form == "in the rain table":
        dianbu.text("rain.txt", long_form(days).join(stations, on="站号").to_csv(index=False))
        dianbu.set(inputs__rain__stations=None)
    else:
        dianbu.text(
            "stations.csv",
            stations[["站名"]]
            .assign(X=x if form == "metres" else y, Y=y if form == "metres" else x)
            .to_csv(),
        )
    assert dianbu.unwritten_totals()["soil_loss_t"] == approx(
        dianbu_totals["soil_loss_t"], rel=1e-5
    )


def two_years(tmp_path, changes, skip=lambda day: False):
    lines = [
        f"{day:%Y-%m-%d},{changes.get(f'{day:%Y-%m-%d}', 3)}"
        for day in pd.date_range("2021-01-01", "2022-12-31")
        if not skip(day)
    ]
    (tmp_path / "rain.csv").write_text("\n".join(["日期,甲(mm)", *lines]), "utf-8")
    return tmp_path / "rain.csv"


@pytest.mark.parametrize("missing", ["", "—", "NA", "-9999", "999999", "32766"])
def test_a_missing_day_is_never_zero(tmp_path, missing):
    record, notices = record_of(two_years(tmp_path, {"2021-07-01": missing, "2021-07-02": 500}))
    assert record.monthly_mm["甲"][7] == 93
    assert "rain_incomplete" in notices


def test_a_table_of_rainy_days_only_is_asked_about(tmp_path):
    path = two_years(tmp_path, {}, skip=lambda day: day.day > 10)
    with pytest.raises(ProblemsError) as refusal:
        record_of(path)
    assert refusal.value.problems[0].fixes[0].changes == {("blank_is_dry",): True}
    assert record_of(path, blank_is_dry=True)[0].yearly_mm["甲"] == 360


@pytest.mark.parametrize(
    ("text", "code"), [("2021-01-01,9", "duplicate_date"), ("2023-01-01,5000", "out_of_range")]
)
def test_impossible_records(tmp_path, text, code):
    path = two_years(tmp_path, {})
    path.write_text(path.read_text("utf-8") + f"\n{text}", "utf-8")
    with pytest.raises(ProblemsError) as refusal:
        record_of(path)
    assert refusal.value.problems[0].code == code


def test_tenths_without_a_unit_are_noticed(dianbu, dianbu_totals, days):
    dianbu.text("rain.txt", (days * 10).round(4).to_csv())
    assert dianbu.mend(dianbu.refused("implausible")).totals() == approx(dianbu_totals, rel=1e-5)


def test_sheets_that_differ_only_in_remarks_are_one_record_and_others_are_accounted_for(tmp_path):
    book = openpyxl.Workbook()
    for year, mm, more in ((2019, 50, []), (2020, 100, ["备注"])):
        sheet = book.create_sheet(f"{year}年")
        for row in [
            ["站名", "年", "月", "降水量(mm)", *more],
            *(["甲", year, month, mm] for month in range(1, 13)),
        ]:
            sheet.append(row)
    sheet = book.create_sheet("气温")
    sheet.append(["年", "气温"])
    sheet.append([2019, 17])
    book.save(tmp_path / "雨.xlsx")
    account, spec = InputAccount("rain"), RainInput(path="x")
    record = read_record([tmp_path / "雨.xlsx"], spec, None, Problems(), account)
    assert record.yearly_mm["甲"] == 900
    assert {sheet.name: sheet.remark for sheet in account.sheets if not sheet.is_used} == {
        "气温": "表中没有降水量",
    }


def test_months_after_a_record_of_rainy_days_ends_are_not_dry(tmp_path):
    end = pd.Timestamp("2022-04-30")
    path = two_years(tmp_path, {}, skip=lambda day: day.day > 10 or day > end)
    record, notices = record_of(path, blank_is_dry=True)
    assert (record.yearly_mm["甲"], "rain_incomplete" in notices) == (360, True)


def test_a_mark_for_no_data_that_could_be_rain_is_doubted(tmp_path):
    problems = Problems()
    with pytest.raises(ProblemsError), problems.under_key("inputs.rain"):
        read_record(
            [two_years(tmp_path, {"2021-07-02": 999.9})], RainInput(path="x"), None, problems
        )
    (question,) = problems.errors
    assert "999.9" in question.message
    assert "2021-7-2" in question.message
