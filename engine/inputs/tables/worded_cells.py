"""Turns the cells that hold words beside their figure into numbers in their column's unit."""

from collections.abc import Callable, Mapping
from statistics import fmean

from engine.core.i18n import listed, tr
from engine.inputs.tables.columns.declaration import is_layered
from engine.inputs.tables.row_units import settle_row_units
from engine.inputs.tables.table import Table
from engine.inputs.text.figures import Figure, factor_from, worded_figure
from engine.inputs.text.units import conversion
from engine.inputs.text.values import CellValue, to_number

_UNKNOWN = "NA"
_CHOICES: dict[str, Callable[[tuple[float, ...]], float]] = {
    "first": lambda numbers: numbers[0],
    "last": lambda numbers: numbers[-1],
    "mean": fmean,
    "sum": sum,
}


def settle_worded_cells(table: Table) -> None:
    """For every quantity of the table. Call this before any of its figures is used."""
    settle_row_units(table)
    units = {}
    for id_, match in table.matches.items():
        column = table.columns[id_]
        for position in match.positions:
            header = table.body.headers[position]
            if column.unit is not None and not is_layered(header):
                unit = table.units.of(column, header)
                is_known = not column.unit or conversion(unit, column.unit)
                units[position] = unit if is_known else column.offered_units[0]  # until it is asked
    settle_columns(table, units)


def settle_columns(table: Table, units: Mapping[int, str]) -> None:
    """A cell's own unit is converted to that of its position. Any other words are a question."""
    found = {n: figures for n, unit in units.items() if (figures := _figures_in(table, n, unit))}

    def places(test: Callable[[Figure, str], object]) -> str:
        rows_at = {
            position: [
                row
                for row, cell in enumerate(table.body.column(position))
                if cell in figures and test(figures[cell], units[position])
            ]
            for position, figures in found.items()
        }
        return listed((table.places(n, rows) for n, rows in rows_at.items() if rows), 3)

    are_counted = _ask_about_remarks(table, places(lambda figure, _: figure.has_remark))
    choice = _ask_which(table, places(lambda figure, _: len(figure.numbers) > 1))
    if typed := places(lambda figure, unit: factor_from(figure.unit, unit) != 1):
        message = tr("{place}: read in the unit that the cell gives.", place=typed)
        table.problems.info("unit_assumed", message)
    for position, figures in found.items():
        numbers: dict[CellValue, CellValue] = {
            cell: round(
                choice(figure.numbers) * (factor_from(figure.unit, units[position]) or 1), 9
            )
            if are_counted or not figure.has_remark
            else _UNKNOWN
            for cell, figure in figures.items()
        }
        table.set_column(
            position, [numbers.get(cell, cell) for cell in table.body.column(position)]
        )


def _figures_in(table: Table, position: int, unit: str) -> dict[CellValue, Figure]:
    """The worded cells that can be brought to the unit. 35% is read with the plain numbers."""
    return {
        cell: figure
        for cell in set(table.body.column(position))
        if (figure := worded_figure(cell, table.decimal_comma))
        and factor_from(figure.unit, unit)
        and not (figure.unit and table.row_units(position))
        and to_number(str(cell).strip().rstrip("%％")) is None
    }


def _ask_about_remarks(table: Table, places: str) -> bool:
    message = tr(
        "{place}: the figure has a remark or brackets. Does it count as it stands?", place=places
    )
    answers = {"figure": tr("Yes, count it"), "unknown": tr("No, it is unknown")}
    return not places or _ask(table, "remarks", message, answers) == "figure"


def _ask_which(table: Table, places: str) -> Callable[[tuple[float, ...]], float]:
    message = tr("{place}: the cell holds several figures. Which one counts?", place=places)
    labels = (tr("The first"), tr("The last"), tr("Their mean"), tr("Their sum"))
    answers = dict(zip(_CHOICES, labels, strict=True))
    return _CHOICES[_ask(table, "figures", message, answers) if places else "first"]


def _ask(table: Table, topic: str, message: str, answers: Mapping[str, str]) -> str:
    mend = tr("To read another figure, click on the cell and correct it.")
    return table.reading.ask("bad_cell", f"{topic} in {table.body.key}", message, answers, mend)
