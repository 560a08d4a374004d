"""Opens each file that the project names, once, and reports its problems under its project key."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, MissingInputError, Problems
from engine.core.table_account import InputAccount
from engine.inputs.maps.crs import Extent, datum_of
from engine.inputs.maps.features import is_vector
from engine.inputs.maps.polygon_files import read_polygons
from engine.inputs.maps.polygons import Polygons
from engine.inputs.maps.raster_formats import is_raster
from engine.inputs.maps.raster_source import RasterFiles, open_raster
from engine.inputs.members import Member, keeping, members_of
from engine.project.input_schema import (
    Located,
    RasterInput,
    ZoneLayer,
    input_title,
    raster_settings,
)
from engine.project.project import Project
from engine.project.relink import find_moved_files

Value = TypeVar("Value")
Spec = TypeVar("Spec")
# Data that is read when it is first asked for. Where it cannot be had, the call raises.
Lazy = Callable[[], Value]
_FAILED = object()


@dataclass(frozen=True)
class ValueRange:
    """The values of a raster within the study area."""

    low: float
    high: float
    unit: str = ""


class Files:
    """The files of a project that have been opened, and what was found of each."""

    def __init__(self, project: Project, problems: Problems) -> None:
        self._project, self.problems = project, problems
        self.paths: dict[str, Path] = {}  # by the project's text for each
        self.first_extent: Extent | None = None  # all later maps must overlap the first
        self.covered_share: dict[str, float] = {}  # of the cells that need it, by file name
        self.value_ranges: dict[str, ValueRange] = {}  # by file name
        self.table_accounts: list[InputAccount] = []
        self.asked_for: set[str] = set()  # the names of inputs
        self._first_name = ""
        self._as_first_seen: dict[Path, tuple[int, int] | None] = {}
        self._results: dict[tuple[str, Hashable], Any] = {}
        self._rasters: list[RasterFiles] = []

    def once(self, subject: str, key: Hashable, make: Callable[[], Value]) -> Value:
        """Calls `make` only the first time. If it fails, that is reported once, under `subject`."""
        if (subject, key) not in self._results:
            self._results[subject, key] = _FAILED
            with self.problems.catching(subject):
                self._results[subject, key] = make()
        value: Value = self._results[subject, key]
        if value is _FAILED:
            raise AlreadyReportedError
        return value

    def required(self, name: str, spec: Spec | None) -> Spec:
        """The settings of `inputs.NAME`; an error if the project has none."""
        if spec is not None:
            return spec
        if self._project.was_dropped(("inputs", name)):
            raise AlreadyReportedError
        raise MissingInputError(name, input_title(name))

    def lazy_input(
        self, name: str, spec: Spec | None, read: Callable[[Spec], Value], is_use: bool = True
    ) -> Lazy[Value]:
        """A function that gives `read(spec)`, and reads only on its first call.

        Unless `is_use`, its caller can do without, and the input does not count as asked for.
        """

        def opened() -> Value:
            if is_use:
                self.asked_for.add(name)
            given = self.required(name, spec)
            return self.once(f"inputs.{name}", read, lambda: read(given))

        return opened

    def list_and_close_with(self, other: "Files") -> None:
        """Makes the files opened here count among the other's, for a second year's data."""
        self.paths, self._rasters = other.paths, other._rasters
        self.table_accounts = other.table_accounts

    def new_account(self, name: str, path: str = "") -> InputAccount:
        """An empty account for the tables of an input, which its reader fills in."""
        self.table_accounts.append(InputAccount(name, path=path))
        return self.table_accounts[-1]

    def locate(self, path: str) -> Path:
        """The file that the project means. If it has moved nearby, the error offers its new place."""
        project = self._project
        try:
            self.paths[path] = project.locate(path)
        except InputError as failure:
            problem = failure.problems[0]
            moved = self.once(
                "inputs", "moved", lambda: find_moved_files(project.document, project.folder)
            )
            found = [new for key, new in moved.items() if project.document.get(key) == path]
            fixes = [Fix(tr("Use {name}", name=found[0]), moved)] if found else []
            raise InputError(problem.code, problem.message, problem.mend, *fixes) from failure
        self._as_first_seen.setdefault(self.paths[path], _size_and_date(self.paths[path]))
        return self.paths[path]

    def warn_of_changes(self) -> None:
        """A file that was saved during the run may be in the results as it was, or as it is."""
        changed = [
            path for path, seen in self._as_first_seen.items() if _size_and_date(path) != seen
        ]
        if changed:
            message = tr(
                "{file} was changed during the run.", file=listed(each.name for each in changed)
            )
            self.problems.warn("input_changed", message, tr("Run the project again."))

    def entries(self, paths: Sequence[str]) -> dict[str, Path]:
        return {path: self.locate(path) for path in paths}

    def raster(self, subject: str, spec: RasterInput, any_band: bool = False) -> RasterFiles:
        def read() -> RasterFiles:
            entries = self.entries(spec.path)
            quantity = subject.removeprefix("inputs.")
            source = open_raster(
                entries, spec, self.first_extent, self.problems, any_band, quantity
            )
            self._rasters.append(source)
            self.compare_with_first_map(source.name, source.extent)
            return source

        return self.once(subject, (tuple(spec.path), spec.band), read)

    def polygons(
        self, subject: str, spec: Located, paths: Sequence[str], encoding: str | None
    ) -> Polygons:
        def read() -> Polygons:
            entries = self.entries(paths)
            polygons = read_polygons(entries, spec, encoding, self.first_extent, self.problems)
            self.compare_with_first_map(polygons.file, polygons.extent)
            return polygons

        return self.once(subject, tuple(paths), read)

    def holds_rasters(
        self, spec: Located, paths: Sequence[str], rival: Callable[[Member], bool]
    ) -> bool:
        """Whether the input is rasters. If it has files of a `rival` kind too, the user is asked."""
        members = members_of(self.entries(paths), spec.skip)
        rasters = [member for member in members if is_raster(member.path)]
        others = list(filter(rival, members))
        if rasters and others:
            message = tr(
                "{names} are of different kinds, and cannot be read as one.",
                names=listed((rasters[0].name, others[0].name)),
            )
            fixes = [
                keeping(kind, rasters + others, spec, self.problems) for kind in (rasters, others)
            ]
            raise InputError("files_disagree", message, tr("Choose which are meant."), *fixes)
        return bool(rasters)

    def map(self, subject: str, spec: RasterInput, encoding: str | None) -> RasterFiles | Polygons:
        """An input that may be either a raster or polygons."""

        def is_polygons() -> bool:
            members = members_of(self.entries(spec.path), spec.skip)
            if not any(is_vector(member.path) for member in members):
                return False
            has_field = spec.layer or getattr(spec, "code_field", None)
            is_settled = has_field and not any(each.is_named_itself for each in members)
            return bool(is_settled) or not self.holds_rasters(
                spec, spec.path, lambda member: is_vector(member.path)
            )

        may_be_polygons = subject != "inputs.dem" and not subject.startswith(
            ("erosion", "inputs.ndvi")
        )
        if may_be_polygons and self.once(subject, "is vector", is_polygons):
            return self.polygons(subject, spec, spec.path, encoding)
        return self.raster(subject, spec, any_band=subject == "inputs.ndvi")

    def zone_map(self, name: str, spec: ZoneLayer) -> RasterFiles | Polygons:
        if not spec.path:
            raise AlreadyReportedError
        return self.map(f"zones.{name}", raster_settings(spec), spec.encoding)

    def compare_with_first_map(self, name: str, extent: Extent) -> None:
        first = self.first_extent
        if first is None:
            self.first_extent, self._first_name = extent, name
            return
        if not extent.overlaps(first):
            message = tr(
                "{file} ({place}) does not overlap {other} ({other_place}).",
                file=name,
                place=extent.described(),
                other=self._first_name,
                other_place=first.described(),
            )
            raise no_overlap_error(message)
        datum, first_datum = datum_of(extent.crs), datum_of(first.crs)
        if datum != first_datum:
            message = tr(
                "{file} is on {datum} and {other} on {other_datum}. No shift between them is "
                "public, so they may lie up to about 100 m apart (unchecked).",
                file=name,
                datum=datum,
                other=self._first_name,
                other_datum=first_datum,
            )
            self.problems.warn("mixed_datums", message)

    def close(self) -> None:
        for source in self._rasters:
            source.close()


def _size_and_date(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None


def no_overlap_error(message: str) -> InputError:
    mend = tr("Check that it is the right file, and its coordinate system.")
    return InputError("no_overlap", message, mend)
