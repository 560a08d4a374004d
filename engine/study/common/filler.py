"""Leaves out a raster's undeclared filler and its stray values, and tells the user of them."""

from collections.abc import Iterable, Sequence

from engine.core.i18n import listed, tr
from engine.core.problems import InputError, Problems
from engine.inputs.maps.filler import Filler, Findings, Nature, examine
from engine.inputs.maps.grid import Grid
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_file import RasterFile
from engine.inputs.maps.raster_source import RasterFiles
from engine.study.common.workspace import Workspace

_MARGIN = 4  # cells
_NOTABLE_STRAYS = 1e-4  # of the cells


def without_filler(
    source: RasterFiles,
    decodings: Sequence[Decoding],
    nature: Nature,
    grid: Grid,
    workspace: Workspace,
) -> list[Decoding]:
    """The files' decodings, each with the filler of its own file as no data.

    Where the project lists the values that mean no data, any other filler is only warned of.
    """
    stated = source.spec.nodata
    decodings = [decoding.without(*stated or ()) for decoding in decodings]
    if stated == []:
        return decodings
    findings = workspace.cache.keep_one(
        f"filler of {source.name} {source.part}",
        (source.key, tuple(decodings), nature, grid),
        lambda: [
            _examined(*each, nature, grid) for each in zip(source.files, decodings, strict=True)
        ],
    )
    if stated:
        _warn_of_unlisted_filler(source.name, findings, stated, workspace.problems)
        findings = [each._replace(fillers=[]) for each in findings]
    report_findings(source.name, findings, workspace.problems)
    return [
        each.applied_to(decoding, nature)
        for each, decoding in zip(findings, decodings, strict=True)
    ]


def _examined(file: RasterFile, decoding: Decoding, nature: Nature, grid: Grid) -> Findings:
    window = file.window_over(grid.extent()).with_margin(_MARGIN).intersection(file.whole)
    if window is None:
        return Findings([], 0, 0)
    found = examine(file, window, decoding, nature)
    is_never_zero = not (nature.is_often_zero or nature.is_height)
    if is_never_zero and found.has_zero and 0 not in found.values and file.corners().count(0) > 1:
        return found._replace(fillers=[*found.fillers, Filler(0.0, True)])
    return found


def report_findings(file: str, findings: Sequence[Findings], problems: Problems) -> None:
    """Warns of what is left out, and asks where the filler may be real."""
    fillers = [filler for each in findings for filler in each.fillers]
    certain = sorted({_plain(each.value) for each in fillers if each.is_certain})
    if doubted := sorted({_plain(each.value) for each in fillers if not each.is_certain}):
        raise filler_question(file, doubted, certain, problems)
    warn_of_filler(file, certain, problems)
    if strays := sum(each.impossible_cells for each in findings if each.has_only_strays):
        message = tr(
            "{file}: {count:,} cell(s) with impossible values are read as no data.",
            file=file,
            count=strays,
        )
        are_notable = strays > _NOTABLE_STRAYS * sum(each.cells for each in findings)
        (problems.warn if are_notable else problems.info)("stray_values", message)


def _plain(value: float) -> float:
    """A single-precision value as it was typed: -0.3."""
    return float(f"{value:.7g}") if not float(value).is_integer() else value


def _shown(values: Iterable[float]) -> str:
    return listed(f"{value:g}" for value in values)


def filler_question(
    file: str, doubted: Sequence[float], certain: Sequence[float], problems: Problems
) -> InputError:
    message = tr(
        "{file} has patches of exactly {values}, with a cliff at their edge. Are they filler, "
        "where there is no data?",
        file=file,
        values=_shown(doubted),
    )
    fixes = (
        problems.fix(
            tr("{value} means no data", value=_shown(doubted)), {("nodata",): [*certain, *doubted]}
        ),
        problems.fix(tr("It is real data"), {("nodata",): list(certain)}),
    )
    return InputError("filler_doubted", message, tr("Look at its map, and choose."), *fixes)


def warn_of_filler(file: str, values: Sequence[float], problems: Problems) -> None:
    if values:
        message = tr(
            "{file}: the value {values} is taken to be filler, and is read as no data.",
            file=file,
            values=_shown(values),
        )
        fix = problems.fix(tr("It is real data"), {("nodata",): []})
        problems.warn("rim_nodata", message, "", fix)


def _warn_of_unlisted_filler(
    file: str, findings: Sequence[Findings], stated: Sequence[float], problems: Problems
) -> None:
    found = {_plain(each.value) for own in findings for each in own.fillers if each.is_certain}
    if values := sorted(found):
        message = tr(
            "{file}: the value {values} looks like filler, but is read as data, since the project "
            "does not list it.",
            file=file,
            values=_shown(values),
        )
        label = tr("{value} means no data", value=_shown(values))
        problems.warn(
            "filler_doubted", message, "", problems.fix(label, {("nodata",): [*stated, *values]})
        )
