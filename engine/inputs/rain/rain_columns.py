"""Finds the columns that hold rain, and the gauge, year, month or day that each header names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.i18n import listed, msg, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.rain.readings import NO_DATE, NOT_RAIN
from engine.inputs.rain.row_dates import (
    OTHER_YEAR,
    SINCE_JANUARY,
    RowDates,
    has_hydrological_years,
    month_and_day,
    years_on,
)
from engine.inputs.rain.yearbook import month_pattern
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.known_columns import POSITION_COLUMNS, factor_column
from engine.inputs.tables.columns.matching import REVISED
from engine.inputs.tables.finding import TableKind
from engine.inputs.tables.layout.headers import Header, header_of
from engine.inputs.tables.table import Table
from engine.inputs.text.units import conversion
from engine.inputs.text.values import CellValue, Date, cell_text, is_dash, is_missing, to_date

_RAIN = r"(降雨|降水|雨)量?"
_MONTH_IDS = [f"month{month}" for month in range(1, 13)]
_DAILY = (
    rf"dyp|pretime2020|(2020时|2020)(累计)?{_RAIN}|日{_RAIN}|daily(rain(fall)?|precip(itation)?)"
)
RAIN_COLUMNS = (
    Column(
        "date",
        msg("Date"),
        (
            r"日期|时间|年\.?月\.?日?|月日|(起始|开始)(日期|时间)|观测(日期|时间)|日期时间|date|time|datetime|tm|dt",
        ),
    ),
    Column("year", msg("Year"), (r"(水文)?年[份度]?|year|yr|yyyy", "y")),
    Column("month", msg("Month"), (r"月份?|month|mon?|m",)),
    Column("day", msg("Day"), (r"日|day|dy|d",)),
    Column("day_of_year", msg("Day of the year"), (r"doy|jday|dayofyear|日序|年积日",)),
    Column("hour", msg("Hour"), (r"时|小时|时次|时刻|hour|hr|[旬候]别?",)),
    *POSITION_COLUMNS,
    *(
        Column(id_, str(n), (rf"({month_pattern(n)})({_RAIN})?",))
        for n, id_ in enumerate(_MONTH_IDS, 1)
    ),
    Column(
        "rain",
        msg("Rain"),
        (
            _DAILY,
            rf"(多年平均|年均|年平均|时段|小时|本|当)?[月年]?{_RAIN}|(annual|monthly)?(rain(fall)?|precip(itation)?)"
            r"|prcp|pre|pcp|prectot(corr)?|drp",
            "p",
        ),
        unless=NOT_RAIN,
    ),
    factor_column("r"),
)
RAIN_TABLES = TableKind(RAIN_COLUMNS, ("date", "year", "month", "day"))
_SUMMARY = re.compile(
    r"序号|编号|备注|.{0,4}(平均|均值|合计|总计|总量)值?|面(平均)?雨量|全年|[日月年]计|.*同期.*|年累计.*|累计"
    r"|非?汛期|小计|常年值?|mean|average|total|ann|notes?|index|id|no\.?"
)
SEASON = re.compile(
    r"[非主前后]?汛[期前后]|[枯丰]水?[期季]|[春夏秋冬雨旱干湿]季|第?[一二三四]季度|[上下]半年|[当本][年月日]"
)
_PART_OF_PERIOD = re.compile(
    r"(?!(0?8|20)时?[-~—至](0?8|20)时)"  # a half or a whole day
    r"((\d\d?时?[-~—至])?\d\d?(时|:00(:00)?)|[上中下]旬)(降?[雨水]量)?([(（].*)?"
)
_HALF_DAYS = (r"200?8时?(降|雨|$)|2008$|夜间", r"(?<!\d)0?820时?(降|雨|$)|0820$|白天")


@dataclass(frozen=True)
class RainColumn:
    """A column of amounts, or two half-days, with what its header says of them. 0 is unsaid."""

    positions: tuple[int, ...]
    gauge: str = ""
    date: Date = NO_DATE
    number: int = 0  # a bare one, which may be a year, a month, a day or a gauge
    is_named_rain: bool = False
    years_on: int = 0  # from its row's year, as for 次年1月 or 上年10月
    is_since_january: bool = False

    @property
    def position(self) -> int:
        return self.positions[0]


def is_daily(table: Table, column: RainColumn) -> bool:
    """Whether the header says that each amount is a whole day's, however often it is listed."""
    return any(re.fullmatch(_DAILY, label) for label in table.body.headers[column.position].labels)


def rain_columns(table: Table, dates: RowDates, rows_name_gauges: bool) -> list[RainColumn]:
    """Columns for months, days or years; or one of rain; or one for each gauge."""
    by_hand = table.matches["rain"] if "rain" in table else None
    if by_hand and by_hand.is_by_hand:
        return [RainColumn((by_hand.positions[0],), is_named_rain=True)]
    for column_id in {*_MONTH_IDS, "rain"} & table.matches.keys():
        table.release(column_id, tr("Not a known quantity"))
    positions = [n for n in table.unused() if _may_hold_rain(table, n)]
    plain = [n for n in positions if not _is_summary(table, n)]
    for position in set(positions) - set(plain):
        reason = tr("Worked out from other columns, or a remark")
        table.reading.account.leave_out_column(table.body, position, reason)
    sums = [n for n in positions if re.search("总量|面雨量|合计|全年", table.body.headers[n].text)]
    columns = _with_parts_joined(
        table, [_described(table, n) for n in plain or _one_each(table, sums)]
    )
    if len(columns) == 1 and len(columns[0].positions) > 1:  # the parts of each row's period
        columns = [replace(columns[0], is_named_rain=True)]
    if dated := _dated(_months_or_totals_since_january(columns), dates):
        first_month = (
            dated[0].date.month if has_hydrological_years(table) and not dated[0].years_on else 0
        )
        return [
            replace(each, years_on=1) if each.date.month < first_month else each for each in dated
        ]
    if any(column.is_named_rain for column in columns):  # a corrected series is its rival
        columns = [
            RainColumn(each.positions, is_named_rain=True) if _is_revised(table, each) else each
            for each in columns
        ]
    if named := [column for column in columns if column.is_named_rain]:
        others = [column for column in columns if not column.is_named_rain]
        return _of_named_rain(table, named, [] if rows_name_gauges else others, rows_name_gauges)
    if halves := _half_days(table, columns):
        return [halves]
    has_dates = any(np.any(part) for part in dates[:3])
    if rows_name_gauges or not has_dates:
        return []
    return [replace(each, gauge=each.gauge, date=NO_DATE) for each in columns]


def _months_or_totals_since_january(columns: list[RainColumn]) -> list[RainColumn]:
    """Columns such as 1-5月 are read only where the months have none of their own."""
    single = [each for each in columns if not each.is_since_january]
    has_months = any(each.date.month > 1 or 1 < each.number <= 12 for each in single)
    return single if has_months or len(columns) - len(single) < 2 else columns


def _one_each(table: Table, sums: list[int]) -> list[int]:
    """Of columns that are all totals, the first under each year or gauge."""
    by_parents: dict[tuple[str, ...], int] = {}
    for position in sums:
        by_parents.setdefault(tuple(table.body.headers[position].text.split(" / ")[:-1]), position)
    return list(by_parents.values())


def _is_revised(table: Table, column: RainColumn) -> bool:
    return bool(REVISED.search(_text(table, column)) and re.search(_RAIN, _text(table, column)))


def _text(table: Table, column: RainColumn) -> str:
    return table.body.headers[column.position].text


def _parts_of(header: Header) -> list[str]:
    """Its cells from the top down, with 1月上旬 or 东岭站2021年 as two."""
    text = re.sub(r" \[\w+\]$", "", header.text)
    text = re.sub(r"第(\d\d?)旬", lambda found: _third_of_month(int(found[1])), text)
    text = re.sub(r"截?至(\d\d?)月[底末]?", r"1-\1月", text)
    return re.split(r" / |(?<=月)(?=[上中下]旬)|(?<=[站镇乡村])(?=(?:19|20)\d\d)", text)


def _third_of_month(number_in_year: int) -> str:
    month, third = divmod(number_in_year - 1, 3)
    return f"{month + 1}月{'上中下'[third]}旬"


def _may_hold_rain(table: Table, position: int) -> bool:
    header = table.body.headers[position]
    if re.search(NOT_RAIN, comparable_text(header.text)):
        table.reading.account.leave_out_column(table.body, position, tr("Not an amount of rain"))
        return False
    is_headed = bool(header.labels or header.unit)
    return is_headed and not _holds_remarks(table.body.column(position))


def _is_summary(table: Table, position: int) -> bool:
    header = table.body.headers[position]
    is_named_rain = table.columns["rain"].rank(header) is not None
    is_alone = len(table.unused()) == 1
    parents = (word for word in header.words[:-1] if not SEASON.fullmatch(word))
    return any(map(_SUMMARY.fullmatch, (*parents, *header.words[-1:]))) and not (
        is_named_rain and is_alone
    )


def _with_parts_joined(table: Table, columns: list[RainColumn]) -> list[RainColumn]:
    """Columns for the hours of a day, or the thirds of a month, become one that is their sum."""
    joined: dict[tuple[str, ...], RainColumn] = {}
    for column in columns:
        texts = _parts_of(table.body.headers[column.position])
        others = tuple(text for text in texts if not _PART_OF_PERIOD.fullmatch(text))
        if len(others) == len(texts):
            joined[(str(column.position),)] = column
        elif others in joined:
            joined[others] = replace(
                joined[others], positions=(*joined[others].positions, column.position)
            )
        else:
            joined[others] = column
    return list(joined.values())


def _holds_remarks(cells: Sequence[CellValue]) -> bool:
    """Whether a column has words in it, and nothing that begins like a number."""
    texts = {cell for cell in set(cells) if not (is_missing(cell) or is_dash(cell))}
    return bool(texts) and not any(
        re.match(r"[(（\[]?[\d.-]|t$|微量", cell_text(cell).lower()) for cell in texts
    )


def _described(table: Table, position: int) -> RainColumn:
    """Reads a header such as 降水量 / 城关(mm), or 2021年 / 7月."""
    header = table.body.headers[position]
    is_named_rain = table.columns["rain"].rank(header) is not None
    column = RainColumn((position,), is_named_rain=is_named_rain)
    for part in _parts_of(header):
        is_quantity = table.columns["rain"].rank(header_of([part])) is not None
        is_under_a_name = " / " in header.text and part in ("全年", "合计", "总量")
        is_quantity = is_quantity or is_under_a_name or bool(_PART_OF_PERIOD.fullmatch(part))
        if conversion(part, "mm") or is_quantity or re.fullmatch(rf"[日月]?{_RAIN}.*", part):
            continue
        name = re.sub(rf"({_RAIN})?[ _/]*([(（].*[)）]|mm)?$", "", part) or part
        if OTHER_YEAR.search(part):
            column, name = replace(column, years_on=years_on(part)), OTHER_YEAR.sub("", name)
        if SINCE_JANUARY.match(name):
            column, name = replace(column, is_since_january=True), SINCE_JANUARY.sub("", name)
        text = comparable_text(name).removesuffix("累计")
        if not text or SEASON.fullmatch(text):
            continue
        if re.fullmatch(r"\d{1,4}", text):
            column = (
                replace(column, number=int(text), gauge=column.gauge or name)
                if not column.number
                else (
                    replace(column, date=column.date._replace(year=column.number), number=int(text))
                )
            )
        elif date := _date_in_header(name.removesuffix("累计")):
            merged = Date(*(own or earlier for own, earlier in zip(date, column.date, strict=True)))
            column = replace(column, date=merged)
        else:
            column = replace(column, gauge=re.sub("[日月]$", "", name) if name != part else name)
    return column


def _date_in_header(name: str) -> Date | None:
    text = comparable_text(name)
    if day := re.fullmatch(r"(\d\d?)[日号]|(?:d|day)(\d\d?)", text):
        return Date(0, 0, int(day[1] or day[2]))
    is_station_number = text.isdigit() and not re.fullmatch(r"(19|20)\d\d[01]\d([0-3]\d)?", text)
    return None if is_station_number else to_date(name) or month_and_day(text)


def _dated(columns: list[RainColumn], dates: RowDates) -> list[RainColumn]:
    """The columns whose headers give a part of the date that the rows lack."""
    has_year, has_month, has_day = (bool(np.any(part)) for part in dates[:3])
    numbers = {column.number for column in columns}
    years = {column.date.year or column.number for column in columns} & set(range(1900, 2100))
    if len(years) > 1 and len(set(np.ravel(dates.year))) == 1 and has_month:
        has_year = False  # Excel adds the present year to 1月5日
    are_days = not has_day and numbers >= set(range(1, 29))
    are_months = not (has_month or are_days) and numbers >= set(range(1, 13))
    dated = []
    for column in columns:
        year, month, day = column.date
        is_year = not has_year and column.number in years
        is_day = are_days and 0 < column.number <= 31
        is_month = are_months and 0 < column.number <= 12
        date = Date(
            0 if has_year else column.number if is_year else year,
            0 if has_month else column.number if is_month else month,
            0 if has_day else column.number if is_day else day,
        )
        is_gauge_a_date = (is_year or is_day or is_month) and column.gauge.isdigit()
        if any(date):
            dated.append(replace(column, date=date, gauge="" if is_gauge_a_date else column.gauge))
    if len({each.date.month for each in dated}) > 1 and {each.date.day for each in dated} == {1}:
        dated = [
            replace(each, date=each.date._replace(day=0)) for each in dated
        ]  # a workbook's months
    finest = max((sum(map(bool, each.date)) for each in dated), default=0)
    return [each for each in dated if sum(map(bool, each.date)) == finest]


def _half_days(table: Table, columns: list[RainColumn]) -> RainColumn | None:
    """The night and the day, where a table gives only those."""
    halves = [
        [
            each.position
            for each in columns
            if re.search(half, "".join(table.body.headers[each.position].words))
        ]
        for half in _HALF_DAYS
    ]
    if all(len(positions) == 1 for positions in halves):
        return RainColumn((halves[0][0], halves[1][0]), is_named_rain=True)
    return None


def _of_named_rain(
    table: Table, named: list[RainColumn], others: list[RainColumn], rows_name_gauges: bool
) -> list[RainColumn]:
    """Several columns headed as rain are gauges if other words tell them apart, and else rivals."""
    filled = [each for each in named if not all(map(is_missing, table.body.column(each.position)))]
    named = filled or named
    if halves := _half_days(table, named):
        named = [each for each in named if each.position not in halves.positions] or [halves]
    by_gauge: dict[str, list[RainColumn]] = {}
    for column in named:
        by_gauge.setdefault("" if rows_name_gauges else column.gauge, []).append(column)
    chosen = [_best_of(table, rivals) for rivals in by_gauge.values()]
    alike = [each for each in others if _looks_like_rain(table, each)]
    if alike and not _half_days(table, alike):
        texts = [_text(table, each) for each in alike]
        message = tr(
            "{file}: beside {column} stand {columns}. Are they the rain of further gauges?",
            file=table.file,
            column=_text(table, chosen[0]),
            columns=listed(texts),
        )
        answers = {"gauges": tr("Yes, count it"), "none": tr("No, leave it out")}
        if (
            table.reading.ask("unknown_column", f"gauges {' | '.join(texts)}", message, answers)
            == "gauges"
        ):
            return [*chosen, *alike]
    return chosen


def _looks_like_rain(table: Table, column: RainColumn) -> bool:
    header = table.body.headers[column.position]
    is_depth = conversion(header.unit, "mm") is not None or re.search("降水|雨量|降雨", header.text)
    is_part = re.search(
        "累计|平均|常年|历年|去年|同期|侵蚀性|有效|汛期|[月年]降|雪|面雨", header.text
    )
    return bool(
        is_depth and not is_part and not all(map(is_missing, table.body.column(column.position)))
    )


def _best_of(table: Table, rivals: list[RainColumn]) -> RainColumn:
    def rank(column: RainColumn) -> int:
        return table.columns["rain"].rank(table.body.headers[column.position]) or 0

    plain = [each for each in rivals if not _is_revised(table, each)] or rivals
    best = [each for each in rivals if each not in plain or rank(each) == min(map(rank, plain))]
    chosen = best[0]
    if len(best) > 1:
        texts = [_text(table, each) for each in best]
        message = tr(
            "{file} has several columns for {quantity}: {columns}.",
            file=table.file,
            quantity=tr("Rain"),
            columns=listed(texts),
        )
        answers = {text: tr("Use {name}", name=text) for text in texts}
        chosen = best[
            texts.index(
                table.reading.ask(
                    "ambiguous_column", f"rain: {' | '.join(texts)}", message, answers
                )
            )
        ]
    reason = tr("{quantity} is read from another column", quantity=tr("Rain"))
    for other in rivals:
        if other is not chosen:
            table.reading.account.leave_out_column(table.body, other.position, reason)
    return chosen
