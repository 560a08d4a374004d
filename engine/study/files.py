"""Opens each file that the project names, once, and files its problems under its key."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from engine.core.i18n import tr
from engine.core.problems import AlreadyReportedError, Fix, InputError, MissingInputError, Problems
from engine.inputs.maps.crs import Extent, datum_of
from engine.inputs.maps.features import holds_vectors
from engine.inputs.maps.polygons import Polygons, read_polygons
from engine.inputs.maps.raster_source import RasterSource
from engine.project.input_schema import Located, RasterInput, input_title
from engine.project.project import Project
from engine.project.relink import relinks

Value = TypeVar("Value")
_FAILED = object()


class Files:
    def __init__(self, project: Project, problems: Problems) -> None:
        self.project, self.problems = project, problems
        self.near: Extent | None = None  # where the first layer lies
        self.paths: dict[str, Path] = {}
        self._made: dict[tuple[str, str], Any] = {}
        self._rasters: list[RasterSource] = []
        self._first: tuple[str, str] | None = None

    def once(self, subject: str, what: str, make: Callable[[], Value]) -> Value:
        """What `make` gives. If it fails, that is reported once, however often it is asked for."""
        if (subject, what) not in self._made:
            self._made[subject, what] = _FAILED
            with self.problems.about(subject):
                self._made[subject, what] = make()
        value: Value = self._made[subject, what]
        if value is _FAILED:
            raise AlreadyReportedError
        return value

    def share(self, other: "Files") -> None:
        self.paths, self._rasters = other.paths, other._rasters

    def has_made(self, subject: str, what: str) -> bool:
        return self._made.get((subject, what), _FAILED) is not _FAILED

    def spec(self, name: str) -> Any:
        """The settings of an input that something needs."""
        spec = getattr(self.project.settings.inputs, name)
        if spec is not None:
            return spec
        if self.project.was_dropped(("inputs", name)):
            raise AlreadyReportedError
        raise MissingInputError(name, input_title(name))

    def locate(self, path: str) -> Path:
        try:
            self.paths[path] = self.project.locate(path)
        except InputError as failure:
            problem = failure.problems[0]
            moved = self.once(
                "inputs", "moved", lambda: relinks(self.project.document, self.project.folder)
            )
            found = [new for key, new in moved.items() if self.project.document.get(key) == path]
            fixes = [Fix(tr("Use {name}", name=new), moved) for new in found[:1]]
            raise InputError(problem.code, problem.message, problem.mend, *fixes) from failure
        return self.paths[path]

    def raster(self, subject: str, spec: RasterInput, any_band: bool = False) -> RasterSource:
        return self.once(
            subject, repr(spec.path) + str(spec.band), lambda: self._raster(spec, any_band)
        )

    def polygons(self, subject: str, spec: Located, path: str, encoding: str | None) -> Polygons:
        def read() -> Polygons:
            polygons = read_polygons(self.locate(path), spec, encoding, self.near, self.problems)
            self._place(polygons.file, polygons.extent)
            return polygons

        return self.once(subject, path, read)

    def map(self, subject: str, spec: RasterInput, encoding: str | None) -> RasterSource | Polygons:
        if self.once(subject, "kind", lambda: holds_vectors(self.locate(spec.path[0]))):
            return self.polygons(subject, spec, spec.path[0], encoding)
        return self.raster(subject, spec)

    def _raster(self, spec: RasterInput, any_band: bool) -> RasterSource:
        source = RasterSource(
            [self.locate(path) for path in spec.path], spec, self.near, self.problems, any_band
        )
        self._rasters.append(source)
        self._place(source.name, source.extent)
        return source

    def _place(self, name: str, extent: Extent) -> None:
        if self.near is None or self._first is None:
            self.near, self._first = extent, (name, datum_of(extent.crs))
            return
        first, first_datum = self._first
        if not extent.overlaps(self.near):
            message = tr(
                "{file} ({place}) does not overlap {other} ({other_place}).",
                file=name,
                place=extent.described(),
                other=first,
                other_place=self.near.described(),
            )
            raise InputError(
                "no_overlap",
                message,
                tr("Check that it is the right file, and its coordinate system."),
            )
        if datum_of(extent.crs) != first_datum:
            self.problems.warn(
                "mixed_datums",
                tr(
                    "{file} is on {datum} and {other} on {other_datum}. No shift between them is "
                    "public, so they may lie up to about 100 m apart (unchecked).",
                    file=name,
                    datum=datum_of(extent.crs),
                    other=first,
                    other_datum=first_datum,
                ),
            )

    def close(self) -> None:
        for source in self._rasters:
            source.close()
