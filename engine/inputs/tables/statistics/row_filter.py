"""The rows of one table while totals and parts are being told from zones."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix
from engine.core.table_account import Role
from engine.inputs.tables.statistics.place_levels import level_of
from engine.inputs.tables.statistics.sums import Figures
from engine.inputs.tables.statistics.zone_names import NamedRows
from engine.inputs.tables.table import Table
from engine.inputs.text.values import cell_text

ROUNDING = 0.005  # the share by which printed figures may miss their sum
TELLING_DIGITS = 6  # so many digits do not agree by chance
LEAVE_OUT, COUNT = "leave out", "count"
Rows = Sequence[int] | Array


class RowFilter:
    """`keep` starts with all rows but the marked totals. A settled row is doubted no more."""

    def __init__(
        self,
        table: Table,
        named: Sequence[NamedRows],
        printed: Mapping[str, Array],
        names_elsewhere: Collection[str],
    ) -> None:
        self.table, self._named = table, named
        self.names_elsewhere = names_elsewhere  # in the other tables, and of the polygons
        self.names = [each.name for each in named]
        self.levels = [level_of(name) for name in self.names]
        labels = table.body.row_labels()
        self._labels = [labels[each.rows[0]] for each in named]
        by_hand = table.reading.options.layout_of(table.body.sheet.key).rows
        self.is_settled = np.array([label in by_hand for label in self._labels], bool)
        self.is_marked_total = np.array([each.is_total for each in named], bool) & ~self.is_settled
        self.is_whole = self.is_marked_total.copy()  # and the county's own row, once it is found
        self.keep = np.ones(len(named), bool)
        self.drop(np.flatnonzero(self.is_marked_total), "total", tr("A total of other rows"))
        self.headers = [text for text in printed if np.nansum(printed[text][self.keep]) > 0]
        self.printed = np.reshape(
            [printed[text] for text in self.headers], (len(self.headers), len(named))
        ).T
        self.figures = Figures(self.printed)
        self.values = self.figures.values

    @property
    def kept(self) -> Array:
        return np.flatnonzero(self.keep)

    def indent(self, row: int) -> int:
        cell = self.table.body.rows[self._named[row].rows[0]][self.table.position("name")]
        return len(cell) - len(cell.lstrip()) if isinstance(cell, str) else 0

    def texts_in(self, row: int) -> list[str]:
        cells = self.table.body.rows[self._named[row].rows[0]]
        return [cell for cell in cells if isinstance(cell, str)]

    def cells_by_header(self, row: int) -> dict[str, str]:
        body = self.table.body
        cells = map(cell_text, body.rows[self._named[row].rows[0]])
        return {header.text: cell for header, cell in zip(body.headers, cells, strict=True)}

    def follows_marked_part(self, row: int) -> bool:
        """Whether only rows of no level stand between it and a 其中 row above."""
        for above in range(row - 1, -1, -1):
            if self.names[above].startswith("其中"):
                return not self.keep[above]
            if self.levels[above] is not None:
                break
        return False

    def ratios_to_the_rest(self, row: int) -> Array:
        """The row over the sum of the other rows, in the columns where it has a figure."""
        rest = self.values[self.keep].sum(axis=0) - self.values[row] * self.keep[row]
        ratios = (self.values[row] / rest.clip(1e-12))[~np.isnan(self.printed[row])]
        return ratios if ratios.size else np.zeros(1)

    def matches_a_total(self, without: Rows = (), within: float = 2 * ROUNDING) -> bool:
        """Whether the kept rows, less these, are the printed total, or a little under it."""
        sums = self.values[self.keep].sum(axis=0) - self.values[list(without)].sum(axis=0)
        for total in self.values[self.is_whole]:
            shares = sums[total > 0] / total[total > 0]
            if shares.size and np.all((shares > 0.9) & (shares <= 1 + within)):
                return True
        return False

    def may_be_chance(self, head: int, parts: Rows) -> bool:
        """Whether a row's being the sum of others is too weak a sign to ask about."""
        if self.is_settled[head] or self.matches_a_total():
            return True
        part_levels = {self.levels[row] for row in parts}
        if len(part_levels) == 1 and self.levels[head] not in part_levels:
            return False
        return self.figures.telling_digits(head) < TELLING_DIGITS

    def place(self, row: int) -> dict[str, object]:
        """The words by which a message names a row."""
        line = self.table.body.lines[self._named[row].rows[0]]
        return {"file": self.table.file, "row": line, "name": self.names[row]}

    def places(self, rows: Iterable[int]) -> dict[str, object]:
        return {"file": self.table.file, "names": listed(self.names[row] for row in rows)}

    def drop(self, rows: Iterable[int], role: Role, reason: str) -> None:
        dropped = [row for row in rows if not self.is_settled[row]]
        self.keep[dropped] = False
        body_rows = (n for row in dropped for n in self._named[row].rows)
        self.table.reading.account.leave_out_rows(self.table.body, body_rows, role, reason)

    def drop_parts(self, parts: Iterable[int], whole: int) -> None:
        self.drop(parts, "unused", tr("Part of {whole}", whole=self.names[whole]))

    def fix(self, label: str, rows: Iterable[int], are_counted: bool) -> Fix:
        """The fix that counts these rows, or leaves them out, by hand."""
        key = ("sheets", self.table.body.sheet.key, "rows")
        return self.table.problems.fix(
            label, {(*key, self._labels[row]): are_counted for row in rows}
        )

    def warn_of_dropped(self, code: str, message: str, rows: Iterable[int]) -> None:
        fix = self.fix(tr("Count them all the same"), rows, are_counted=True)
        self.table.problems.warn(code, message, "", fix)

    def ask(self, code: str, rows: Iterable[int], message: str, answers: Mapping[str, str]) -> str:
        """One answer holds for the rows of these names on every sheet."""
        asked = list(rows)
        names = sorted(self.names[row] for row in asked)
        topic = " ".join([code, *names[:4], *([f"({len(names)})"] if len(names) > 4 else [])])
        answer = self.table.reading.ask(code, topic, message, answers)
        self.is_settled[asked] |= answer == COUNT
        return answer

    def ask_if_totals(self, rows: Rows, message: str) -> None:
        answers = {LEAVE_OUT: tr("A total: leave it out"), COUNT: tr("A zone: count it")}
        if self.ask("total_row", rows, message, answers) == LEAVE_OUT:
            self.drop(rows, "total", tr("A total of other rows"))

    def ask_if_part(self, row: int, message: str) -> None:
        answers = {LEAVE_OUT: tr("A part: leave it out"), COUNT: tr("A zone: count it")}
        if self.ask("part_row", [row], message, answers) == LEAVE_OUT:
            self.drop([row], "unused", tr("Left out by your answer"))
