"""Codes that neither table nor legend explains. A few of them cost only their own land."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Problems
from engine.inputs.maps.raster_codes import CLASS_FILLERS
from engine.project.input_schema import ClassInput
from engine.study.common.filler import warn_of_filler
from engine.study.maps.class_map import ClassMap, MapClass

_FEW_CODES, _LITTLE_LAND = 5, 0.02
_MOST_SKIPPED = 12


def without_few_unlisted(
    read: Callable[[Sequence[str]], ClassMap], spec: ClassInput, problems: Problems
) -> ClassMap:
    """The map, which is read again without its unlisted codes if they are filler, or few and small.

    `read` takes the codes that are to be no data.
    """
    first = read(spec.skip_codes)
    marks = map(str, CLASS_FILLERS) if spec.nodata is None else ()
    filler_codes = set(marks) & {each.code for each in first.unlisted}
    others = [each for each in first.unlisted if each.code not in filler_codes]
    whole_km2 = sum(each.area_km2 for each in first.present if each.code not in filler_codes)
    are_few = (
        len(others) <= _FEW_CODES
        and sum(each.area_km2 for each in others) <= _LITTLE_LAND * whole_km2
    )
    if not (first.unlisted and are_few and whole_km2):
        return first
    problems.withdraw("gaps")
    found = read([*spec.skip_codes, *(each.code for each in first.unlisted)])
    warn_of_filler(found.file, sorted(map(float, filler_codes)), problems)
    if others:
        problems.warn(
            "unknown_code",
            _message(found.file, others),
            tr("Their land is not assessed. To count it, give them their meaning."),
        )
    return replace(found, left_out=others)


def _message(file: str, unlisted: Sequence[MapClass]) -> str:
    return tr(
        "{file} has codes that its table or legend lacks: {codes}.",
        file=file,
        codes=listed((f"{each.label} ({each.area_km2:.3g} km²)" for each in unlisted), 80),
    )


def refuse_unlisted_codes(
    found: ClassMap, spec: ClassInput, problems: Problems, other_fixes: Sequence[Fix] = ()
) -> None:
    """Stops at codes that neither table nor legend explains, naming each with its area."""
    if not found.unlisted:
        return
    codes = [each.code for each in found.unlisted]
    fixes = list(other_fixes)
    for column in found.lookup.other_keys_for(codes):
        label = tr("The codes are in the column {name}", name=column)
        fixes.append(problems.fix(label, {("columns", "code"): column}))
    if len(codes) <= _MOST_SKIPPED and len(codes) < len(found.present):
        skipped = [*spec.skip_codes, *codes]
        fixes.append(problems.fix(tr("Leave these cells unassessed"), {("skip_codes",): skipped}))
    mend = tr("Add them to the lookup table, choose the legend, or fill them in under Codes.")
    raise InputError("unknown_code", _message(found.file, found.unlisted), mend, *fixes)
