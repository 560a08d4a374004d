"""Finds rows that are sums of others. Figures have a row for each row of the table."""

import numpy as np

from engine.core.arrays import Array

_MOST_ROUNDING = 0.02  # of a figure; coarser figures agree by chance
_LEAST_SLACK = 1e-3
_MOST_ROWS_COMBINED, _MOST_COMBINATIONS = 40, 20_000  # among more, some sum fits by chance


class Figures:
    """The columns that add up, with blanks as zero, and how finely each is printed."""

    def __init__(self, printed: Array) -> None:
        self.values = np.nan_to_num(printed)
        self._last_digit = np.array([_last_digit(column) for column in self.values.T])

    def agree(self, whole: Array, parts: Array, count: int) -> bool:
        """Whether the sum of `count` parts is the whole, but for rounding."""
        return bool(np.all(np.abs(whole - parts) <= self._slack(whole, count)))

    def _slack(self, whole: Array, count: int) -> Array:
        rounding = np.minimum(self._last_digit * np.sqrt(count + 1) / 2, _MOST_ROUNDING * whole)
        return np.maximum(_LEAST_SLACK * whole, rounding)

    def run_adding_up_to(self, whole: Array, rows: Array, sums: Array, start: int) -> int | None:
        """How many of `rows`, from `start` on, add up to the whole. `sums` are their running sums."""
        if not whole.any():
            return None
        before = sums[start - 1] if start else 0 * whole
        largest = int(whole.argmax())
        near = int(np.searchsorted(sums[:, largest], before[largest] + whole[largest]))
        for last in range(max(near - 2, start), min(near + 3, len(rows))):
            if self.agree(whole, sums[last] - before, last + 1 - start):
                return last + 1 - start
        return None

    def groups(self, rows: Array) -> dict[int, Array]:
        """For each of `rows` that is the sum of two or more right after it, those rows."""
        sums = self.values[rows].cumsum(axis=0)
        groups = {}
        head = 0
        while head < len(rows) - 2:
            own = self.values[rows[head]]
            is_filled = np.count_nonzero(own) >= min(2, own.size)
            count = self.run_adding_up_to(own, rows, sums, head + 1) if is_filled else None
            if count and 1 < count < len(rows) - 1:  # the sum of all the others is no group
                groups[int(rows[head])] = rows[head + 1 : head + 1 + count]
                head += count
            head += 1
        return groups

    def equal_runs(self, rows: Array) -> list[Array]:
        """`rows` cut into two to four runs with one sum, as regions and their townships are."""
        sums = self.values[rows].cumsum(axis=0)
        for number in (2, 3, 4):
            runs, start = [], 0
            while start < len(rows) and (
                count := self.run_adding_up_to(sums[-1] / number, rows, sums, start)
            ):
                runs.append(rows[start : start + count])
                start += count
            if start == len(rows) and len(runs) == number:
                return runs
        return []

    def sums_of_any_run(self, rows: Array) -> dict[int, Array]:
        """For each row that is the sum of two or more adjacent rows anywhere else, those rows."""
        found = {}
        for head in rows[np.count_nonzero(self.values[rows], axis=1) > 1]:
            others = rows[rows != head]
            sums = self.values[others].cumsum(axis=0)
            for start in range(len(others) - 1):
                count = self.run_adding_up_to(self.values[head], others, sums, start)
                if count and count > 1:
                    found[int(head)] = others[start : start + count]
                    break
        return found

    def is_sum_of_any(self, head: int, rows: Array) -> bool:
        """Whether two or more of the rows, wherever they stand, add up to the head exactly."""
        whole = self.values[head]
        sums = np.zeros((1, whole.size))
        for row in rows if len(rows) <= _MOST_ROWS_COMBINED else ():
            more = sums + self.values[row]
            if (
                self.values[row].any()
                and np.isclose(more[sums.any(axis=1)], whole, rtol=1e-7).all(axis=1).any()
            ):
                return True
            sums = np.vstack([sums, more[(more <= whole).all(axis=1)]])[:_MOST_COMBINATIONS]
        return False

    def telling_digits(self, row: int) -> int:
        """How many digits agree when the row equals a sum; round figures agree by chance."""
        digits = {
            f"{value:.4g}".split("e")[0].replace(".", "").strip("0") for value in self.values[row]
        }
        return sum(min(len(each), 3) for each in digits)


def _last_digit(column: Array) -> float:
    """The worth of the last digit to which the column is printed."""
    steps = (10.0**-decimals for decimals in range(5))
    return next(
        (step for step in steps if np.allclose(column / step, np.round(column / step), rtol=0)), 0.0
    )
