"""Every file operation of a run, a report, a save and a pack is interrupted or failed in turn.

Each time the old or the new state is whole, the user's files are there, and the next attempt
succeeds and leaves nothing behind.
"""

import json
import os
import random
import shutil
import zipfile
from contextlib import suppress
from functools import cache
from unittest import mock

import pytest

from engine import pipeline
from engine.assist.packing import pack
from engine.core.problems import ProblemsError
from engine.core.progress import Progress
from engine.core.publishing.manifest import checksum
from engine.project.document import Document
from engine.report import publish
from engine.results.reader import Results
from engine.results.user_files import MANIFEST
from tests.results import mishaps
from tests.support import Case, box, constant, plane

OWN_FILES = {"意见.txt": b"remarks", "photos/a.jpg": b"photo"}
EDITED = b"edited by hand"


def results_in(folder):
    return folder / "out"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    names = {path.relative_to(folder).as_posix(): path for path in files}
    return {name: path.read_bytes() for name, path in names.items() if ".qy-" not in name}


def listed(out):
    return json.loads((out / MANIFEST).read_text("utf-8"))


def assert_users_files(out, edited_count=1):
    found = contents(out)
    assert {name: found.get(name) for name in OWN_FILES} == OWN_FILES
    assert list(found.values()).count(EDITED) == edited_count
    assert list(found.values()).count(b"remarks") == 1


class Run:
    def __init__(self, start):
        self.before = contents(results_in(start))

    def act(self, folder):
        pipeline.run(folder / "changed.qyproj", results_in(folder))

    def is_new(self, folder):
        out = results_in(folder)
        if out.exists():  # before anything mends it
            assert_users_files(out)
        r = Results.read(out).summary.factors["r"].mean
        assert_users_files(out)
        if r == 1000:
            assert contents(out) == self.before
            return False
        ours = listed(out)
        assert {"summary.json", "tables.xlsx", "zones.gpkg", "rasters/soil_loss.tif"} <= ours.keys()
        assert {name: checksum(out / name) for name in ours} == {n: e[2] for n, e in ours.items()}
        assert contents(out).keys() == {*ours, *OWN_FILES, MANIFEST, "report (1).docx"}
        return True


class Report:
    def __init__(self, start):
        self.before = contents(results_in(start))

    def act(self, folder):
        publish.write_report(results_in(folder))

    def is_new(self, folder):
        out = results_in(folder)
        assert EDITED in contents(out).values()  # before anything mends it
        Results.read(out)
        assert_users_files(out)
        found = contents(out)
        if found == self.before:
            return False
        report = publish.report_files(None, None)
        assert found == self.before | report | {
            "report (1).docx": EDITED,
            MANIFEST: found[MANIFEST],
        }
        assert report.keys() <= listed(out).keys()
        return True


class Save:
    def __init__(self, start):
        self.before = (start / "project.qyproj").read_text("utf-8")

    def act(self, folder):
        document = Document.read(folder / "project.qyproj")
        document.set(("name",), "新")
        document.save(folder / "project.qyproj")

    def is_new(self, folder):
        document = Document.read(folder / "project.qyproj")
        assert document.values | {"name": ""} == Document(self.before, folder).values | {"name": ""}
        return document.get(("name",)) == "新"


class Pack:
    def __init__(self, start):
        (start / "p.qypack").write_bytes(b"older")

    def act(self, folder):
        pack(folder / "project.qyproj", folder / "p.qypack")

    def is_new(self, folder):
        if (folder / "p.qypack").read_bytes() == b"older":
            return False
        with zipfile.ZipFile(folder / "p.qypack") as archive:
            assert (archive.testzip(), len(archive.namelist())) == (None, 3)
        return True


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """A project with results and a report, some files of the user's, and a changed project."""
    case = Case(tmp_path_factory.mktemp("start"))
    heights = plane(5, 5, 0.1) + random.Random(16).randrange(100)
    case.dem(heights).factors().zones(甲=box(0, 0, 5, 5)).save()
    out = results_in(case.folder)
    pipeline.run(case.project, out)
    real = publish.report_files(Results.read(out), Progress())
    # The report is made in memory, and that is slow; two figures show as much as twenty.
    files = cache(lambda *_: {name: real[name] for name in list(real)[-4:]})
    with mock.patch.object(publish, "report_files", lambda *_: files()):
        publish.publish_files(out, dict.fromkeys(list(files())[1:], b"older"), MANIFEST)
        (out / "report.docx").write_bytes(EDITED)
        for name, data in OWN_FILES.items():
            (out / name).parent.mkdir(exist_ok=True)
            (out / name).write_bytes(data)
        changed = Document.read(case.project)
        changed.set(("erosion", "r"), constant(2000))
        changed.save(case.folder / "changed.qyproj")
        yield case.folder


def assert_next_attempt_succeeds(job, folder):
    job.act(folder)
    assert job.is_new(folder)
    assert [path.name for path in folder.rglob(".*")] == [MANIFEST]


JOBS = pytest.mark.parametrize("kind", [Run, Report, Save, Pack])


@JOBS
def test_a_kill_before_each_operation(kind, start, tmp_path):
    job, folder = kind(start), shutil.copytree(start, tmp_path / "at work")
    states = mishaps.states_at_a_kill(folder, lambda: job.act(folder), tmp_path)
    were_new = []
    for state in states:
        were_new.append(job.is_new(state))
        assert_next_attempt_succeeds(job, state)
    assert were_new == sorted(were_new)
    assert set(were_new) == {False, True}


@JOBS
@pytest.mark.parametrize("mishap", ["a full disk", "a held file", "a brief lock"])
def test_a_failure_of_each_operation(kind, mishap, start, tmp_path):
    job, folder = kind(start), shutil.copytree(start, tmp_path / "at work")
    count = len(mishaps.operations(folder, lambda: job.act(folder)))
    assert count > 5
    for at in range(count):
        shutil.rmtree(folder)
        shutil.copytree(start, folder)
        meet = {
            "a full disk": mishaps.full_disk(at),
            "a held file": mishaps.held_file(at),
            "a brief lock": mishaps.held_file(at, times=2),
        }[mishap]
        has_succeeded = False
        may_fail = () if mishap == "a brief lock" else (ProblemsError,)
        with suppress(*may_fail), mishaps.watching(folder, meet):
            job.act(folder)
            has_succeeded = True
        assert job.is_new(folder) == has_succeeded, at
        if mishap != "a brief lock":
            assert_next_attempt_succeeds(job, folder)


def test_without_hard_links_the_users_files_are_copied(start, tmp_path):
    job, folder = Run(start), shutil.copytree(start, tmp_path / "on FAT32")
    with mock.patch("os.link", side_effect=PermissionError):
        assert_next_attempt_succeeds(job, folder)


def test_every_file_is_on_the_disk_before_the_old_results_give_way(start, tmp_path):
    folder, flushed, real = shutil.copytree(start, tmp_path / "at work"), set(), os.fsync
    flushed_in_time = set()

    def flush(handle):
        real(handle)
        flushed.add(os.fstat(handle).st_ino)

    def meet(_, event, name):
        if (event, name) == ("os.rename", str(results_in(folder))):
            flushed_in_time.update(flushed)

    with mock.patch("os.fsync", flush), mishaps.watching(folder, meet):
        Run(start).act(folder)
    out = results_in(folder)
    assert {(out / name).stat().st_ino for name in (*listed(out), MANIFEST)} <= flushed_in_time
