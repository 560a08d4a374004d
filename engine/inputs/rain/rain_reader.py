"""Reads rain files and their sheets, of any form, as one record."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean

import pandas as pd

from engine.core.i18n import listed, tr
from engine.core.problems import Problems
from engine.core.table_account import InputAccount, Total, Totals
from engine.inputs.archives import files_in
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.checks import (
    check_record,
    clean_readings,
    days_of_complete_months,
    time_step,
    years_in_use,
)
from engine.inputs.rain.cma import is_cma, read_cma
from engine.inputs.rain.false_amounts import without_false_amounts
from engine.inputs.rain.gauge_record import RainRecord, gauge_key
from engine.inputs.rain.rain_columns import RAIN_TABLES
from engine.inputs.rain.readings import DATE, GAUGE, Readings, is_of_something_else, sum_by_month
from engine.inputs.rain.record_tables import ask_if_one_gauge, read_tables
from engine.inputs.rain.swat import is_swat, read_swat
from engine.inputs.rain.yearbook import is_yearbook, read_yearbook
from engine.inputs.rain.yearly_scale import confirm_rare_rain, settle_unstated_unit
from engine.inputs.tables.corrections import corrected
from engine.inputs.tables.finding import FoundTables, no_table_error
from engine.inputs.tables.questions import Reading, settled
from engine.inputs.tables.sheets import TABLE_SUFFIXES, Sheet, read_sheets
from engine.project.input_schema import RainInput

RAIN_SUFFIXES = (*TABLE_SUFFIXES, ".pcp")


@dataclass
class _Files:
    """What the rain files hold, by form."""

    tables: FoundTables
    sheets_by_file: list[list[Sheet]] = field(default_factory=list)
    yearbooks: list[Sheet] = field(default_factory=list)
    headerless: list[Readings] = field(default_factory=list)
    remarks: dict[Sheet, tuple[str, bool]] = field(
        default_factory=dict
    )  # on files that are no table


def read_record(
    paths: Sequence[Path],
    spec: RainInput,
    near: Extent | None,
    problems: Problems,
    account: InputAccount | None = None,
) -> RainRecord:
    """Reads and checks the rain in these files, folders or archives."""
    name = listed((path.name for path in paths), 3)
    files = _opened(paths, spec)

    def read(reading: Reading) -> RainRecord:
        return _record(name, _parts(files, spec, near, reading), spec, reading)

    return settled(read, _totals, spec, problems, account)


def _opened(paths: Sequence[Path], spec: RainInput) -> _Files:
    """Opens each file that is named itself, and the tables in each folder or archive."""
    files = _Files(FoundTables(RAIN_TABLES, spec))
    opened: list[Path] = []
    for path in paths:
        for file in files_in(path):
            stand_in = Sheet("", [], file=file.name)
            if file != path and file.suffix.lower() not in RAIN_SUFFIXES:
                files.remarks[stand_in] = tr("Not a table file"), False
            elif is_cma(file):
                files.headerless.append(read_cma(file))
                files.remarks[stand_in] = tr("CMA daily rain."), True
            elif is_swat(file):
                files.headerless.append(read_swat(file))
                files.remarks[stand_in] = tr("SWAT daily rain."), True
            else:
                sheets = read_sheets(file, spec.encoding, opened)
                files.sheets_by_file.append([corrected(sheet, spec) for sheet in sheets])
                opened.append(file)
    for sheet in (sheet for sheets in files.sheets_by_file for sheet in sheets):
        has_own_header = bool(spec.layout_of(sheet.key).header_rows)
        if files.tables.is_wanted(sheet) and not has_own_header and is_yearbook(sheet):
            files.yearbooks.append(sheet)
            files.tables.add_fixed_form(sheet)
        else:
            files.tables.add(sheet)
    return files


def _parts(files: _Files, spec: RainInput, near: Extent | None, reading: Reading) -> list[Readings]:
    bodies = sorted(files.tables.begin(reading), key=files.tables.known_count, reverse=True)
    bodies.sort(key=lambda body: is_of_something_else(f"{body.title} {body.sheet.name}"))
    for sheet, (remark, is_used) in files.remarks.items():
        reading.account.remark_on(sheet, remark, is_used)
    parts = [replace(part, frame=part.frame.copy()) for part in files.headerless]
    for sheets in files.sheets_by_file:
        yearbooks = [sheet for sheet in sheets if sheet in files.yearbooks]
        parts += [part for sheet in yearbooks for part in read_yearbook(sheet, spec.unit, reading)]
        if own := [body for body in bodies if body.sheet in sheets]:
            parts += read_tables(own, bool(yearbooks), spec, near, reading)
        elif not yearbooks and any(files.tables.is_wanted(sheet) for sheet in sheets):
            raise no_table_error(sheets[0].file)
    if not spec.stations:
        ask_if_one_gauge(parts, reading)
    settle_unstated_unit(parts, reading)
    return parts


def _totals(record: RainRecord) -> Totals:
    ready_r = {}
    if record.ready_r:
        ready_r[tr("Mean of {quantity}", quantity="R")] = Total(fmean(record.ready_r.values()), "")
    if record.totals.empty:
        return ready_r
    first, last = record.years
    return ready_r | {
        tr("Mean yearly rain"): Total(float(record.yearly_mm.mean()), "mm"),
        tr("Number of gauges"): Total(len(record.yearly_mm), ""),
        tr("Number of years"): Total(last - first + 1, ""),
    }


def _with_one_spelling_each(frame: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """青岭 of one year and 青岭站 of the next are one gauge. On the same dates they are two."""
    spellings: dict[str, list[str]] = {}
    for gauge in frame[GAUGE].unique():
        spellings.setdefault(gauge_key(gauge), []).append(gauge)
    for first, *others in spellings.values():
        is_own = frame[GAUGE].isin([first, *others]) if others else None
        if is_own is not None and not frame[is_own].dropna().duplicated(DATE).any():
            frame = frame.assign(**{GAUGE: frame[GAUGE].mask(is_own, first)})
            message = tr("{names} are read as one gauge.", names=listed([first, *others]))
            problems.info("names_disagree", message)
    return frame


def _record(name: str, parts: list[Readings], spec: RainInput, reading: Reading) -> RainRecord:
    problems = reading.problems
    if not parts:
        raise no_table_error(name)
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    frame = frame.astype(dict.fromkeys(DATE, int))
    frame = _with_one_spelling_each(frame, problems)
    step = time_step(frame, name)
    frame = clean_readings(without_false_amounts(frame, name, reading), step, name)
    days = days_of_complete_months(frame, spec.blank_is_dry) if step == "day" else None
    record = RainRecord(
        file=name,
        step=step,
        totals=frame.dropna() if days is None else sum_by_month(days),
        days=days,
        years=years_in_use(frame, spec, name, problems),
        points=[points for part in parts for points in part.points],
        ready_r={gauge: r for part in parts for gauge, r in part.ready_r.items()},
        other_names={gauge: name for part in parts for gauge, name in part.other_names.items()},
    )
    if frame.empty and not record.ready_r:
        raise no_table_error(name)
    if len(frame):
        check_record(record, frame, problems)
        confirm_rare_rain(record, reading)
    return record
