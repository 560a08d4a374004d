"""Finds the rows of the statistics that are totals or parts of others, and would count twice."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.data_rows import is_total
from engine.inputs.tables.table_reader import Table

ROUNDING = 0.005  # the share by which printed figures may miss their sum
_COUNTY_TOLERANCE = 0.03  # a county's row also holds its state farms, and what rounding drops
_OF_WHICH = re.compile(r"其中[:：]?|of ?which:? ?|[#＃]", re.IGNORECASE)
_COUNTY = re.compile("[县市区旗]$")
_YEAR = re.compile(r"(19|20)\d\d年?")


def zone_rows(table: Table, names: list[str], additive: dict[str, Array]) -> Array:
    """For each row, whether it is a zone. `additive` has the columns that can be summed."""
    rows = _RowFilter(table, names, additive)
    rows.drop_years()
    rows.drop_marked_parts()
    rows.drop_unmarked_parts()
    rows.drop_unmarked_total()
    rows.check_totals()
    return rows.keep


def without_of_which(name: str) -> str:
    """The name without a leading 其中. A leading # stays, since it may belong to the name."""
    found = _OF_WHICH.match(name)
    return name[found.end() :] if found and name[0] not in "#＃" else name


class _RowFilter:
    """Starts with all rows but the marked totals in `keep`, and drops more at each step."""

    def __init__(self, table: Table, names: list[str], additive: dict[str, Array]) -> None:
        self._table = table
        self._names = names
        first_cells = table.body.column(0)
        self._is_marked_total = np.array(
            [
                is_total(name) or is_total(cell)
                for name, cell in zip(names, first_cells, strict=True)
            ]
        )
        self.keep = ~self._is_marked_total
        self._column_ids = [id_ for id_ in additive if np.nansum(additive[id_][self.keep]) > 0]
        columns = [additive[id_] for id_ in self._column_ids]
        self._values = np.reshape(columns, (-1, len(names))).T  # by row, then by column

    def _place(self, row: int) -> dict[str, object]:
        table = self._table
        return {"file": table.file, "row": table.body.lines[row], "name": self._names[row]}

    def _is_sum_of_the_rest(self, row: int, tolerance: float) -> bool:
        if not self._column_ids or self.keep.sum() <= 2:
            return False
        rest = np.nansum(self._values[self.keep], axis=0) - self._values[row]
        return bool(np.all(np.abs(self._values[row] - rest) <= tolerance * rest))

    def drop_years(self) -> None:
        """Yearbooks print the whole area's earlier years above its parts."""
        years = np.array([bool(_YEAR.fullmatch(name)) for name in self._names])
        year_names = [self._names[row] for row in np.flatnonzero(years)]
        other_names = [self._names[row] for row in np.flatnonzero(self.keep & ~years)]
        if year_names and other_names and not any(name.isdigit() for name in other_names):
            self.keep &= ~years
            message = tr(
                "{file}: the rows {names} are years, and are not counted.",
                file=self._table.file,
                names=listed(year_names),
            )
            self._table.problems.warn("total_row", message)
        elif sum(name.endswith("年") for name in year_names) > 1:
            message = tr(
                "{file}: the rows {names} are years, and are added up as zones.",
                file=self._table.file,
                names=listed(year_names),
            )
            self._table.problems.warn(
                "total_row", message, tr("Keep one year, and one row for each zone.")
            )

    def drop_marked_parts(self) -> None:
        """其中 marks a part of the row above; but the parts of a total are the zones."""
        whole_of_part = {}
        last_unmarked = None
        for row, name in enumerate(self._names):
            if not _OF_WHICH.match(name):
                last_unmarked = row
            elif last_unmarked is not None and self._can_be_part(row, last_unmarked):
                whole_of_part[row] = last_unmarked
        for row, whole in whole_of_part.items():
            self.keep[row] = False
            message = tr(
                "{file}, row {row} ({name}) is a part of {whole}, and is not added again.",
                whole=self._names[whole],
                **self._place(row),
            )
            mend = tr("To count it as a zone, take away its mark, and its figures from that row.")
            self._table.problems.warn("part_row", message, mend)

    def _can_be_part(self, row: int, whole: int) -> bool:
        if not (self._column_ids and self.keep[row] and self.keep[whole]):
            return False
        exceeds = (self._values[row] > self._values[whole]).any()
        return not exceeds and not self._is_sum_of_the_rest(whole, ROUNDING)

    def _find_groups(self) -> dict[int, Array]:
        """For each row that is the sum of the rows right after it in every column, those rows."""
        rows = np.flatnonzero(self.keep)
        values = np.nan_to_num(self._values[rows])
        running_sums = values.cumsum(axis=0)
        groups = {}
        head = 0
        while head < len(rows) - 2:
            last = _last_of_group(values, running_sums, head)
            # If all the other rows add up to it, it is their total, which is dealt with later.
            if last is not None and last - head < len(rows) - 1:
                groups[int(rows[head])] = rows[head + 1 : last + 1]
                head = last
            head += 1
        return groups

    def drop_unmarked_parts(self) -> None:
        """Drops villages listed under their townships. One such group may be chance; two are not."""
        groups = self._find_groups() if len(self._column_ids) > 1 else {}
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
        is_beyond_chance = len(self._column_ids) > 1 and rows.size > 3
        tolerance = _COUNTY_TOLERANCE if rows.size > 3 else ROUNDING
        has_townships = not all(_COUNTY.search(self._names[row]) for row in rows)
        for row in [*rows[:1], *rows[-1:]]:
            if not self._is_sum_of_the_rest(row, tolerance):
                continue
            is_county = _COUNTY.search(self._names[row]) and has_townships
            is_whole = is_county or self._is_sum_of_the_rest(row, ROUNDING)
            if (is_beyond_chance and is_whole) or not self._names[row]:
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
        """Warns where a row marked as the total differs from the sum of the zones."""
        table = self._table
        sums = np.nansum(self._values[self.keep], axis=0)
        for row in np.flatnonzero(self._is_marked_total):
            if re.search("小计|subtotal", comparable_text(self._names[row])):
                continue
            differing = []
            for id_, printed, total in zip(self._column_ids, self._values[row], sums, strict=True):
                if total and abs(printed - total) > ROUNDING * total:
                    differing.append(f"{table.header(id_).text} ({printed / total - 1:+.1%})")
            if differing:
                message = tr(
                    "{file}: the total in row {row} differs from the sum of the rows, in {columns}.",
                    file=table.file,
                    row=table.body.lines[row],
                    columns=listed(differing),
                )
                mend = tr("Check for a missing or mistyped row.")
                table.problems.warn("total_mismatch", message, mend)


def _last_of_group(values: Array, running_sums: Array, head: int) -> int | None:
    """The last of the two or more rows after `head` that add up to it, if there are such rows."""
    own = values[head]
    if np.count_nonzero(own) < 2:
        return None
    slack = 1e-3 * own
    wanted = running_sums[head] + own
    largest = int(own.argmax())
    last = int(np.searchsorted(running_sums[:, largest], wanted[largest] - slack[largest]))
    if head + 1 < last < len(values) and np.all(np.abs(running_sums[last] - wanted) <= slack):
        return last
    return None
