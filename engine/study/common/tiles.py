"""Stops for files that are given as one map, and do not fit together."""

from collections.abc import Sequence

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError
from engine.inputs.maps.dates import years_in
from engine.inputs.maps.raster import Decoding
from engine.inputs.maps.raster_source import RasterFiles
from engine.inputs.maps.tile_fit import misfits
from engine.inputs.members import as_one_fix, keeping, rivals_error
from engine.study.common.workspace import Workspace


def require_fit(
    source: RasterFiles,
    decodings: Sequence[Decoding],
    workspace: Workspace,
    *,
    are_classes: bool = False,
    least_step: float = 0.0,
    groups: Sequence[Sequence[int]] | None = None,
    other_fixes: Sequence[Fix] = (),
) -> None:
    """In a series, `groups` has the files of each date, by their places in the source."""
    files, problems = source.files, workspace.problems
    if len(files) == 1 or source.spec.as_one:
        return

    def compared() -> list[tuple[int, int, float | None]]:
        return [
            (group[misfit.one], group[misfit.other], misfit.step)
            for group in groups or [range(len(files))]
            for misfit in misfits(
                [files[n] for n in group], [decodings[n] for n in group], are_classes, least_step
            )
        ]

    key = (source.key, tuple(decodings), repr(groups))
    found = workspace.cache.keep_one(f"fit of {source.name}", key, compared)
    members = [file.member for file in files]
    if rivals := [(members[one], members[other]) for one, other, step in found if step is None]:
        raise rivals_error(rivals, members, source.spec, problems, *other_fixes)
    for one, other, step in found:
        message = tr(
            "{file} and {other} do not fit together: their values step by {step:.4g} at the seam.",
            file=members[one].name,
            other=members[other].name,
            step=step,
        )
        mend = tr("They may differ in unit, in vertical datum or in what they show.")
        fixes = [
            keeping(
                [each for each in members if each != members[n]], members, source.spec, problems
            )
            for n in (other, one)
        ]
        raise InputError("files_disagree", message, mend, *fixes, as_one_fix(problems))
    years = {span[0] for member in members if len(span := years_in(member.label)) == 1}
    if are_classes and len(years) > 1:
        message = tr(
            "By their names, the parts of {file} are of different years: {years}.",
            file=source.name,
            years=listed(sorted(years)),
        )
        problems.warn("mixed_years", message, "", as_one_fix(problems))
