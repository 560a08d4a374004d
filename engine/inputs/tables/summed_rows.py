"""Rows of the statistics that would count land or heads twice: totals, and parts of another row."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import squeezed
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.table_reader import Table

ROUNDING = 0.005
_NEARLY = 0.03  # a county's row also holds its state farms, and what rounding drops
_OF_WHICH = re.compile(r"其中[:：]?|of ?which:? ?|[#＃]", re.IGNORECASE)
_COUNTY = re.compile("[县市区旗]$")
_YEAR = re.compile(r"(19|20)\d\d年?")


def zone_rows(table: Table, names: list[str], additive: dict[str, Array]) -> Array:
    """Which rows are zones."""
    rows = _Rows(table, names, additive)
    rows.drop_years()
    rows.drop_marked_parts()
    rows.drop_unmarked_parts()
    rows.drop_unmarked_total()
    rows.check_totals()
    return rows.keep


def without_of_which(name: str) -> str:
    found = _OF_WHICH.match(name)
    return name[found.end() :] if found and name[0] not in "#＃" else name


class _Rows:
    def __init__(self, table: Table, names: list[str], additive: dict[str, Array]) -> None:
        self._table, self._names = table, names
        firsts = zip(names, table.body.column(0), strict=True)
        self._totals = np.array([any(map(is_total, cells)) for cells in firsts])
        self.keep = ~self._totals
        self._ids = [id_ for id_, column in additive.items() if np.nansum(column[self.keep]) > 0]
        self._values = np.reshape([additive[id_] for id_ in self._ids], (-1, len(names))).T

    def _place(self, row: int) -> dict[str, object]:
        table = self._table
        return {"file": table.file, "row": table.body.lines[row], "name": self._names[row]}

    def _is_sum_of_the_rest(self, row: int, within: float) -> bool:
        rest = np.nansum(self._values[self.keep], axis=0) - self._values[row]
        close = np.abs(self._values[row] - rest) <= within * rest
        return bool(self._ids) and self.keep.sum() > 2 and bool(close.all())

    def drop_years(self) -> None:
        """Yearbooks print the whole area's earlier years above its parts."""
        years = np.array([bool(_YEAR.fullmatch(name)) for name in self._names])
        named = [self._names[row] for row in np.flatnonzero(years)]
        others = [self._names[row] for row in np.flatnonzero(self.keep & ~years)]
        if named and others and not any(name.isdigit() for name in others):
            self.keep &= ~years
            message = tr(
                "{file}: the rows {names} are years, and are not counted.",
                file=self._table.file,
                names=listed(named),
            )
            self._table.problems.warn("total_row", message)
        elif sum(name.endswith("年") for name in named) > 1:
            message = tr(
                "{file}: the rows {names} are years, and are added up as zones.",
                file=self._table.file,
                names=listed(named),
            )
            self._table.problems.warn(
                "total_row", message, tr("Keep one year, and one row for each zone.")
            )

    def drop_marked_parts(self) -> None:
        """其中 marks a part of the row above; but the parts of a total are the zones."""
        parts, above = {}, 0
        for row, name in enumerate(self._names):
            if not (row and _OF_WHICH.match(name)):
                above = row
            elif self.keep[[above, row]].all() and not _OF_WHICH.match(self._names[above]):
                fits = self._ids and not (self._values[row] > self._values[above]).any()
                if fits and not self._is_sum_of_the_rest(above, ROUNDING):
                    parts[row] = above
        for row, whole in parts.items():
            self.keep[row] = False
            message = tr(
                "{file}, row {row} ({name}) is a part of {whole}, and is not added again.",
                whole=self._names[whole],
                **self._place(row),
            )
            mend = tr("To count it as a zone, take away its mark, and its figures from that row.")
            self._table.problems.warn("part_row", message, mend)

    def _groups(self) -> dict[int, Array]:
        """By row, the rows after it that add up to it in every column."""
        rows = np.flatnonzero(self.keep)
        values = np.nan_to_num(self._values[rows])
        running, groups, head = values.cumsum(axis=0), {}, 0
        while head < len(rows) - 2:
            own, column = values[head], int(values[head].argmax())
            wanted = running[head] + own
            last = int(np.searchsorted(running[:, column], wanted[column] - 1e-3 * own[column]))
            is_group = (
                np.count_nonzero(own) > 1
                and head + 1 < last < len(rows)
                and (np.abs(running[last] - wanted) <= 1e-3 * own).all()
            )
            if is_group and last - head < len(rows) - 1:  # all the rest would make it their total
                groups[int(rows[head])], head = rows[head + 1 : last + 1], last
            head += 1
        return groups

    def drop_unmarked_parts(self) -> None:
        """Villages under their townships. One such group may be chance, and two are not."""
        groups = self._groups() if len(self._ids) > 1 else {}
        words = {"file": self._table.file, "names": listed(self._names[row] for row in groups)}
        if len(groups) > 1:
            self.keep[np.concatenate(list(groups.values()))] = False
            message = tr(
                "{file}: the rows under {names} add up to those, and are not added again.", **words
            )
        elif groups:
            message = tr(
                "{file}: the rows under {names} add up to it, and all are counted as zones.",
                **words,
            )
        else:
            return
        self._table.problems.warn("part_row", message, tr("Keep the rows of one level only."))

    def drop_unmarked_total(self) -> None:
        """A county's own row above its townships is a total too, though nothing marks it."""
        rows = np.flatnonzero(self.keep)
        is_certain = len(self._ids) > 1 and rows.size > 3
        within = _NEARLY if rows.size > 3 else ROUNDING
        has_townships = not all(_COUNTY.search(self._names[row]) for row in rows)
        for row in [*rows[:1], *rows[-1:]]:
            if not self._is_sum_of_the_rest(row, within):
                continue
            is_county = _COUNTY.search(self._names[row]) and has_townships
            is_whole = is_county or self._is_sum_of_the_rest(row, ROUNDING)
            if (is_certain and is_whole) or not self._names[row]:
                self.keep[row] = False
                message = tr(
                    "{file}, row {row} ({name}) is the sum of the other rows, and is not added again.",
                    **self._place(row),
                )
                self._table.problems.warn("total_row", message)
            else:
                message = tr(
                    "{file}, row {row} ({name}) equals the sum of the other rows, and is counted as a "
                    "zone.",
                    **self._place(row),
                )
                self._table.problems.warn(
                    "total_row", message, tr("If it is their total, name it 合计.")
                )
            return

    def check_totals(self) -> None:
        table, sums = self._table, np.nansum(self._values[self.keep], axis=0)
        for row in np.flatnonzero(self._totals):
            off = [
                f"{table.header(id_).text} ({stated / total - 1:+.1%})"
                for id_, stated, total in zip(self._ids, self._values[row], sums, strict=True)
                if total and abs(stated - total) > ROUNDING * total
            ]
            if off and not re.search("小计|subtotal", squeezed(self._names[row])):
                message = tr(
                    "{file}: the total in row {row} differs from the sum of the rows, in {columns}.",
                    file=table.file,
                    row=table.body.lines[row],
                    columns=listed(off),
                )
                table.problems.warn(
                    "total_mismatch", message, tr("Check for a missing or mistyped row.")
                )
