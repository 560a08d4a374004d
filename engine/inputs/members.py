"""The files that make up one map, and the choice among those that cannot be one."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Key, Problems
from engine.core.toml_types import TomlValue
from engine.inputs.archives import is_archive, root_of, walk
from engine.inputs.formats import unread_format
from engine.project.input_schema import Located

_MOST_CHOICES = 6


class Member(NamedTuple):
    """One file of a map, which the project names itself or by its folder or archive."""

    path: Path
    entry: str  # the project's path that leads to it
    label: str  # what `skip` calls it
    name: str  # what a message calls it

    @property
    def is_named_itself(self) -> bool:
        return self.label == self.entry

    @property
    def short_label(self) -> str:
        """Its name with its own folder's."""
        return "/".join(PurePosixPath(self.label).parts[-2:])


def members_of(entries: Mapping[str, Path], skip: Collection[str] = ()) -> list[Member]:
    """Every file at these paths, also in the archives of a folder, less those to `skip`."""
    found = [
        Member(file, entry, label, file.name)
        for entry, path in entries.items()
        for file, label in _labelled_files(path, entry)
        if label not in skip
    ]
    namesakes = Counter(member.name for member in found)
    return [
        member._replace(name=member.short_label) if namesakes[member.name] > 1 else member
        for member in found
    ]


def _labelled_files(path: Path, label: str) -> Iterator[tuple[Path, str]]:
    root = root_of(path)
    for file in walk(root):
        own = (
            label
            if file == root
            else f"{PurePosixPath(label).name}/{file.relative_to(root).as_posix()}"
        )
        if path.is_dir() and is_archive(file):
            yield from (
                (inner, f"{own}/{name.split('/', 1)[1]}")
                for inner, name in _labelled_files(file, own)
            )
        else:
            yield file, own


def only_those(
    is_wanted: Callable[[Path], bool], members: Sequence[Member], problems: Problems
) -> list[Member]:
    """Those of the wanted kind, and any that the project names itself. Other data is told of."""
    wanted = [each for each in members if each.is_named_itself or is_wanted(each.path)]
    unread = [each for each in members if each not in wanted and _may_hold_data(each.path)]
    if wanted and unread:
        message = tr("These files are not read: {names}.", names=_names(unread))
        problems.warn("files_unread", message, tr("If they belong to it, unpack or convert them."))
    return wanted or unread[:1]  # whose reader will then name its format


def _may_hold_data(path: Path) -> bool:
    found = unread_format(path)
    return is_archive(path) or bool(found and found.holds_data)


def _names(members: Iterable[Member], most: int = 4) -> str:
    return listed((member.name for member in members), most)


def keeping(
    kept: Sequence[Member], members: Sequence[Member], spec: Located, problems: Problems
) -> Fix:
    """The fix that reads only these of the members."""
    entries = list(dict.fromkeys(member.entry for member in kept))
    dropped = [member for member in members if member not in kept]
    changes: dict[Key, TomlValue] = {}
    if "month" not in type(spec).model_fields:  # an NDVI image's own path has no key here
        if any(member.entry not in entries for member in dropped):
            changes["path",] = entries if len(entries) > 1 else entries[0]
        dropped = [member for member in dropped if member.entry in entries]
    if dropped:
        changes["skip",] = [*spec.skip, *(member.label for member in dropped)]
    return problems.fix(tr("Use {name}", name=_names(kept, 2)), changes)


def rivals_error(
    pairs: Sequence[tuple[Member, Member]],
    members: Sequence[Member],
    spec: Located,
    problems: Problems,
    *other_fixes: Fix,
) -> InputError:
    """The question about files that cover the same ground and disagree."""
    rivals: dict[Member, set[Member]] = {member: set() for member in members}
    for one, other in pairs:
        rivals[one].add(other)
        rivals[other].add(one)
    disputed = [member for member in members if rivals[member]]
    choices: list[list[Member]] = []
    for member in disputed:
        if len(choices) < _MOST_CHOICES and not any(member in choice for choice in choices):
            choices.append(_fitting_with(member, rivals))
    message = tr(
        "{names} overlap on the same ground and disagree, so they are no parts of one map.",
        names=_names(disputed),
    )
    mend = tr("They may be of other years, dates or quantities. Choose which is meant.")
    fixes = [keeping(choice, members, spec, problems) for choice in choices]
    return InputError("files_disagree", message, mend, *fixes, *other_fixes, as_one_fix(problems))


def as_one_fix(problems: Problems) -> Fix:
    return problems.fix(tr("They are one map all the same"), {("as_one",): True})


def _fitting_with(first: Member, rivals: Mapping[Member, set[Member]]) -> list[Member]:
    """The file with all that do not contradict it; of other rivals, those that are named alike."""
    own = _words(first)
    kept: set[Member] = set()
    for member in sorted(rivals, key=lambda each: (each != first, len(_words(each) ^ own))):
        if not rivals[member] & kept:
            kept.add(member)
    return [member for member in rivals if member in kept]


def _words(member: Member) -> set[str]:
    return set(re.findall(r"\d+|[^\W\d_]+", member.label.lower()))
