"""Reads rain files and their sheets, of any form, as one record."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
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
from engine.inputs.rain.gauge_record import RainRecord
from engine.inputs.rain.readings import DATE, Readings, sum_by_month
from engine.inputs.rain.tabular import RAIN_COLUMNS, layout_of, read_rain_table
from engine.inputs.rain.yearbook import read_yearbook
from engine.inputs.tables.sheets import TABLE_SUFFIXES, Sheet, read_sheets
from engine.inputs.tables.table_reader import named_sheets, table_from
from engine.project.input_schema import RainInput


def read_record(
    paths: Sequence[Path], spec: RainInput, near: Extent | None, problems: Problems
) -> RainRecord:
    """Reads and checks the rain in these files, folders or archives."""
    name = listed((path.name for path in paths), 3)
    parts: list[Readings] = []
    for file in _rain_files(paths):
        parts += _read_file(file, spec, near, problems)
    if not parts:
        message = tr("{file} holds no table with a header and rows.", file=name)
        raise InputError("empty_table", message)
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    frame = frame.astype(dict.fromkeys(DATE, int))
    step = time_step(frame, name)
    frame = clean_readings(frame, step, name)
    days = days_of_complete_months(frame, spec.blank_is_dry) if step == "day" else None
    record = RainRecord(
        file=name,
        step=step,
        totals=frame.dropna() if days is None else sum_by_month(days),
        days=days,
        years=years_in_use(frame, spec, name, problems),
        points=[points for part in parts for points in part.points],
        ready_r={gauge: r for part in parts for gauge, r in part.ready_r.items()},
    )
    if len(frame):
        check_record(record, frame, problems)
    return record


def _rain_files(paths: Sequence[Path]) -> list[Path]:
    """Each file that is named itself, and the tables in each folder or archive."""
    files = []
    for path in paths:
        for file in files_in(path):
            if file == path or file.suffix.lower() in TABLE_SUFFIXES:
                files.append(file)
    return files


def _read_file(
    path: Path, spec: RainInput, near: Extent | None, problems: Problems
) -> list[Readings]:
    if is_cma(path):
        return [read_cma(path)]
    sheets = named_sheets(path.name, read_sheets(path, spec.encoding), spec.sheet)
    yearbook = [part for sheet in sheets for part in read_yearbook(sheet, path, problems)]
    if yearbook:
        return yearbook
    is_one_of_several = len(sheets) > 1
    if is_one_of_several:
        sheets = _sheets_laid_out_alike(path.name, sheets, spec, problems)
    parts = []
    for sheet in sheets:
        table = table_from(path.name, [sheet], RAIN_COLUMNS, spec, problems)
        gauge = sheet.name if _names_a_gauge(sheet.name, is_one_of_several) else path.stem
        parts.append(read_rain_table(table, spec, gauge, near))
    return parts


def _names_a_gauge(sheet_name: str, is_one_of_several: bool) -> bool:
    """A station number always names a gauge; among several sheets, so does anything but a year."""
    is_station_number = len(sheet_name) > 5 and sheet_name.isdigit()
    is_year = sheet_name.rstrip("年").isdigit()
    return is_station_number or (is_one_of_several and not is_year)


def _sheets_laid_out_alike(
    file: str, sheets: list[Sheet], spec: RainInput, problems: Problems
) -> list[Sheet]:
    """The sheets that make one record, a sheet per year or per gauge. Warns of the others."""
    best = layout_of(table_from(file, sheets, RAIN_COLUMNS, spec, Problems()))
    alike, unread = [], []
    for sheet in sheets:
        with suppress(InputError):
            table = table_from(file, [sheet], RAIN_COLUMNS, spec, Problems())
            if layout_of(table) == best:
                alike.append(sheet)
            elif table.positions.keys() & {"date", "year", "month", "month1", "rain"}:
                unread.append(sheet.name)
    if unread:
        message = tr(
            "{file}: these sheets have other columns, and are not read: {names}.",
            file=file,
            names=listed(unread),
        )
        problems.warn(
            "sheets_unread", message, tr("If they hold rain, give them the same columns.")
        )
    return alike
