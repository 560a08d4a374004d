"""A project and its data in one file, which opens on another computer."""

import zipfile
from pathlib import Path

from engine.core.full_paths import absolute
from engine.core.i18n import tr
from engine.core.problems import InputError, Problems
from engine.core.publishing.file_errors import reporting_read_errors
from engine.core.publishing.one_file import new_folder, replacing
from engine.core.publishing.patience import patiently
from engine.inputs.archives import dataset_root, unpack, with_sidecars
from engine.project.document import PACK_SUFFIX, SUFFIX, Document, is_pack
from engine.project.paths import locate


def pack(project: Path, target: Path) -> None:
    """Writes the project, with every file that it names, into one .qypack."""
    document, problems, target = Document.read(project), Problems(), absolute(target)
    if target.exists() and target.suffix.lower() != PACK_SUFFIX and not is_pack(target):
        message = tr("{path} is no packed project, and is not replaced.", path=target)
        raise InputError("foreign_file", message, tr("Give a new name that ends in .qypack."))
    members: dict[str, Path] = {}
    folders: dict[Path, str] = {}  # each folder of the user's keeps its own, so names cannot clash
    for key, text in list(document.paths()):
        with problems.catching(".".join(map(str, key[:2]))), reporting_read_errors():
            root = dataset_root(locate(text, document.folder))
            inside = folders.setdefault(root.parent, f"data{len(folders) + 1 if folders else ''}")
            members |= {
                f"{inside}/{file.relative_to(root.parent).as_posix()}": file
                for file in with_sidecars(root)
            }
            document.set(key, f"{inside}/{root.name}")
    problems.stop_on_errors()
    with (
        replacing(target) as temporary,
        patiently(lambda: temporary.open("wb")) as opened,
        zipfile.ZipFile(
            opened, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False
        ) as archive,
    ):
        archive.writestr(project.stem + SUFFIX, document.text)
        for name, file in members.items():
            patiently(archive.write, file, name)


def unpack_project(archive: Path, folder: Path) -> Path:
    """Unpacks into `folder`, which appears only once it is complete. Returns the project file."""
    archive, folder = absolute(archive), absolute(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        message = tr("{path} is not an empty folder.", path=folder)
        raise InputError("foreign_folder", message, tr("Choose a new or empty folder."))
    if locate(archive.name, archive.parent).suffix.lower() == SUFFIX and not is_pack(archive):
        message = tr("{file} is a project, and needs no unpacking.", file=archive.name)
        raise InputError("bad_archive", message, tr("A packed project ends in .qypack."))
    with new_folder(folder) as work:
        unpack(archive, work)
        projects = sorted(work.glob(f"*{SUFFIX}"))
        if not projects:
            raise InputError("bad_archive", tr("{file} holds no project.", file=archive.name))
        Document.read(projects[0])
    return folder / projects[0].name
