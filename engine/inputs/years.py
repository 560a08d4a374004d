"""The years of a record that a project asks for."""

from collections.abc import Sequence

from engine.core.i18n import tr
from engine.core.problems import Fix, InputError, Problems


def chosen_years(
    first: int, last: int, wanted: Sequence[int], file: str, problems: Problems
) -> tuple[int, int]:
    """The first and last year to use of a record that runs from `first` to `last`, or has none (0)."""
    if not wanted or last == 0:
        return first, last
    start, end = wanted[0], wanted[-1]
    skips_years = len(wanted) > 2 and list(wanted) != list(range(start, end + 1))
    if skips_years or start > end:
        message = tr("{key} cannot be {value}.", key="years", value=list(wanted))
        mend = tr("Give the first and the last year, such as [2013, 2015].")
        raise InputError("bad_value", message, mend)
    if start < first or end > last:
        message = tr(
            "{file} covers {first}–{last}, but the years asked for are {start}–{end}.",
            file=file,
            first=first,
            last=last,
            start=start,
            end=end,
        )
        fix = problems.fix(tr("Use all its years"), {("years",): None})
        if end < first or start > last:
            raise InputError("rain_years", message, "", fix)
        problems.warn("rain_years", message, "", fix)
    return max(start, first), min(end, last)


def years_fix(years: Sequence[int], problems: Problems) -> Fix:
    label = tr("Use the years {first}–{last}", first=years[0], last=years[-1])
    return problems.fix(label, {("years",): [years[0], years[-1]]})
