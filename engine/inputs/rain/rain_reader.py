"""Reads rain files and their sheets, of any form, as one record."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.archives import files_in
from engine.inputs.maps.crs import Extent
from engine.inputs.rain.checks import DATE, checked, complete_days, review, step_of, years_in_use
from engine.inputs.rain.cma import is_cma, read_cma
from engine.inputs.rain.gauge_record import RainRecord
from engine.inputs.rain.readings import Readings
from engine.inputs.rain.tabular import RAIN_COLUMNS, layout_of, read_rain_table
from engine.inputs.rain.yearbook import read_yearbook
from engine.inputs.tables.sheets import TABLE_SUFFIXES, Sheet, read_sheets
from engine.inputs.tables.table_reader import named_sheets, table_from
from engine.project.input_schema import RainInput


def read_record(
    paths: Sequence[Path], spec: RainInput, near: Extent | None, problems: Problems
) -> RainRecord:
    name = listed((path.name for path in paths), 3)
    files = [
        f
        for path in paths
        for f in files_in(path)
        if f == path or f.suffix.lower() in TABLE_SUFFIXES
    ]
    parts = [part for file in files for part in _read_file(file, spec, near, problems)]
    if not parts:
        raise InputError(
            "empty_table", tr("{file} holds no table with a header and rows.", file=name)
        )
    frame = pd.concat([part.frame for part in parts], ignore_index=True).astype(
        dict.fromkeys(DATE, int)
    )
    ready_r = {gauge: r for part in parts for gauge, r in part.ready_r.items()}
    step = step_of(frame, name)
    frame = checked(frame, step, name)
    days = complete_days(frame, spec.blank_is_dry) if step == "day" else None
    totals = (
        frame.dropna()
        if days is None
        else days.groupby(["gauge", "year", "month"], as_index=False).mm.sum()
    )
    points = [found for part in parts for found in part.points]
    record = RainRecord(
        name, step, totals, days, years_in_use(frame, spec, name, problems), points, ready_r
    )
    if len(frame):
        review(record, frame, problems)
    return record


def _read_file(
    path: Path, spec: RainInput, near: Extent | None, problems: Problems
) -> list[Readings]:
    if is_cma(path):
        return [read_cma(path)]
    sheets = named_sheets(path.name, read_sheets(path, spec.encoding), spec.sheet)
    yearbook = [part for sheet in sheets for part in read_yearbook(sheet, path, problems)]
    if yearbook:
        return yearbook
    parts = []
    for sheet in _alike(path.name, sheets, spec, problems) if sheets[1:] else sheets:
        table = table_from(path.name, [sheet], RAIN_COLUMNS, spec, problems)
        is_gauge = (len(sheets) > 1 and not sheet.name.rstrip("年").isdigit()) or (
            len(sheet.name) > 5 and sheet.name.isdigit()
        )
        parts.append(read_rain_table(table, spec, sheet.name if is_gauge else path.stem, near))
    return parts


def _alike(file: str, sheets: list[Sheet], spec: RainInput, problems: Problems) -> list[Sheet]:
    """Sheets laid out alike are one record: a sheet per year, or per gauge."""
    best = layout_of(table_from(file, sheets, RAIN_COLUMNS, spec, Problems()))
    alike, dated = [], []
    for sheet in sheets:
        with suppress(InputError):
            table = table_from(file, [sheet], RAIN_COLUMNS, spec, Problems())
            if layout_of(table) == best:
                alike.append(sheet)
            elif table.positions.keys() & {"date", "year", "month", "month1", "rain"}:
                dated.append(sheet.name)
    if dated:
        message = tr(
            "{file}: these sheets have other columns, and are not read: {names}.",
            file=file,
            names=listed(dated),
        )
        problems.warn(
            "sheets_unread", message, tr("If they hold rain, give them the same columns.")
        )
    return alike
