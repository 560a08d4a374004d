"""Starts a project for a folder of data, as dropping the folder on the window does."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.assist.answers import Proposal
from engine.assist.proposals import propose
from engine.assist.roles import PARTS, assigned, changes_for, role_title
from engine.core.full_paths import full_path
from engine.core.i18n import joined, tr
from engine.core.problems import InputError
from engine.project.document import SUFFIX, new_document


@dataclass(frozen=True)
class NewProject:
    path: Path
    proposals: list[Proposal]


def project_for_folder(folder: Path) -> NewProject:
    """Writes a project into the folder, never over another. What is only a guess is left to the check."""
    folder = full_path(folder)
    if not folder.is_dir():
        raise InputError("missing_file", tr("{path} is no folder.", path=folder))
    proposals = propose([folder])
    roles = {each.role for each in proposals}
    for each in proposals:
        if each.role in PARTS and PARTS[each.role][0] not in roles:
            each.role, each.doubt = "", tr("The data that it belongs to was not found.")
    if not any(each.role or each.doubt for each in proposals):
        reasons = " ".join(each.found for each in proposals[:5])
        raise InputError(
            "missing_input", tr("No raster, polygon or table was found there."), reasons
        )
    document = new_document(folder.name, folder)
    files = [assigned(each, each.role, with_guesses=False) for each in proposals]
    for key, value in changes_for(files, document).items():
        document.set(key, value)
    paths = (folder / f"project{'' if n == 1 else n}{SUFFIX}" for n in itertools.count(1))
    path = next(path for path in paths if not os.path.lexists(path))
    document.save(path)
    return NewProject(path, proposals)


def proposal_lines(project: NewProject) -> Iterator[str]:
    """What each file is taken for, with a legend's meaning of each code; then what is to be decided."""
    for each in sorted(project.proposals, key=lambda each: bool(each.doubt)):
        name = each.path.relative_to(project.path.parent).as_posix()
        name += f" / {each.settings['layer']}" if "layer" in each.settings else ""
        if each.doubt:
            yield f"[{tr('Unused until you decide')}] {name}: {joined(each.doubt, each.found)}"
            continue
        yield f"[{role_title(each.role)}] {name}: {each.found}"
        question = each.questions.get(each.role)
        if question and not question.is_guess and (answer := next(iter(question.answers), "")):
            yield f"    {tr('Please confirm')} · {question.title}: {question.answers[answer]}"
            for code in question.codes:
                yield f"      {code.code} → {code.meaning(answer)}, {code.area_km2:.3g} km²"
