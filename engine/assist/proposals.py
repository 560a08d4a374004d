"""Proposes what each dropped file is. Every file is listed, and an unsure one is left unused."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from engine.assist.answers import Proposal
from engine.assist.recognising.examined import Examined
from engine.assist.recognising.names import OTHER, role_by_name, role_by_path
from engine.assist.recognising.rasters import RASTER_ROLES, examine_raster
from engine.assist.recognising.tables import TABLE_ROLES, examine_table
from engine.assist.recognising.together import settle_together
from engine.assist.recognising.vectors import POLYGON_ROLES, examine_layer
from engine.core.i18n import joined, tr
from engine.core.problems import ProblemsError
from engine.core.toml_types import TomlTable
from engine.inputs.archives import dataset_root, files_in, is_archive, walk
from engine.inputs.formats import unread_format, unread_format_error
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.features import is_vector, layers_of_file
from engine.inputs.maps.raster_formats import is_raster
from engine.inputs.rain.rain_reader import RAIN_SUFFIXES

_SIDE_FILE = re.compile(
    r"\.(shx|sb[nx]|qix|atx|prj|qpj|cpg|\w\ww|tifw|wld|hdr|stx|ige|rrd|aux|ovr|msk|xml|qml|qmd|sld|clr|lock"
    r"|vat\.dbf|qyproj|qypack|gpkg-\w+)$|^(thumbs\.db|desktop\.ini|log|arc\.dir|arc\d{4}\.\w+)$"
)
_FEWEST_IN_A_SERIES = 12  # files that are named alike, and are then proposed as one
_MOST_FILES = 500


def propose(paths: Iterable[Path]) -> list[Proposal]:
    """A proposal for each file, layer of a file, or long series of files; the used ones first."""
    groups = _named_alike(dict.fromkeys(file for path in paths for file in _data_files(path)))
    proposer = _Proposer()
    found = {group[0]: proposer.of(group[0]) for group in groups[:_MOST_FILES]}
    # A file without a coordinate system is placed by the others, so it is looked at again.
    found |= {file: proposer.of(file) for file in proposer.unplaced.copy()}
    for first, *others in groups:
        found.setdefault(
            first, [_unusable(first, tr("Too many files: this one was not looked at."))]
        )
        for each in found[first] if others else ():
            each.proposal.more_paths = others
            each.proposal.found = joined(
                tr("{count} files, of which the first has:", count=len(others) + 1),
                each.proposal.found,
            )
    examined = [each for own in found.values() for each in own]
    settle_together(examined)
    proposals = [each.proposal for each in examined]
    return sorted(proposals, key=lambda each: (not each.doubt, not each.role, not each.roles))


def _data_files(path: Path) -> Iterator[Path]:
    """The files that may be inputs: not a data set's side files, nor earlier results."""
    for file in walk(dataset_root(path)):
        name = file.name.lower()
        is_part = _SIDE_FILE.search(name) or (
            name.endswith(".dbf") and file.with_suffix(".shp").exists()
        )
        folders = [folder for folder in file.parents[:2] if folder.is_relative_to(path)]
        if not is_part and not any((folder / "summary.json").exists() for folder in folders):
            yield file


def _named_alike(files: Iterable[Path]) -> list[list[Path]]:
    by_pattern = defaultdict(list)
    for file in files:
        is_map_of_a_date = (
            is_raster(file) or role_by_path(file, ("rain",)) == "rain" or unread_format(file)
        )
        by_pattern[re.sub(r"\d+", "#", str(file)) if is_map_of_a_date else str(file)].append(file)
    return [
        group
        for alike in by_pattern.values()
        for group in ([alike] if len(alike) >= _FEWEST_IN_A_SERIES else [[file] for file in alike])
    ]


def _unusable(path: Path, reason: str) -> Examined:
    return Examined(Proposal(path, "", (), reason))


class _Proposer:
    """Proposes file by file, and remembers where the first map lies."""

    def __init__(self) -> None:
        self._near: Extent | None = None
        self.unplaced: set[Path] = set()

    def of(self, path: Path) -> list[Examined]:
        try:
            inside = list(files_in(path))
            rasters, vectors = list(filter(is_raster, inside)), list(filter(is_vector, inside))
            tables = [file for file in inside if file.suffix.lower() in RAIN_SUFFIXES]
            if rasters:
                return [self._of_rasters(path, rasters, vectors)]
            if vectors:
                return self._of_vectors(path, vectors)
            if tables:
                return [examine_table(path, tables[0])]
        except ProblemsError as failure:
            is_table = path.suffix.lower() in RAIN_SUFFIXES and not unread_format(path)
            return [Examined(Proposal(path, "", TABLE_ROLES if is_table else (), str(failure)))]
        errors = filter(None, (unread_format_error(file, "") for file in inside))
        return [
            _unusable(path, str(next(errors, "")) or tr("Not a raster, a vector layer or a table."))
        ]

    def _of_rasters(self, path: Path, rasters: list[Path], vectors: list[Path]) -> Examined:
        """A product's archive may hold the outlines of its scenes, which are not wanted."""
        roles = {role_by_name(file.stem, RASTER_ROLES) for file in rasters} - {"", OTHER}
        if len(roles) > 1:
            return _unusable(
                path, joined(tr("It holds several kinds of data."), tr("Unpack it yourself first."))
            )
        examined = self._placed(path, {}, examine_raster, RASTER_ROLES)
        if vectors and is_archive(path):
            examined.proposal.found += " " + tr("Its vector layers are not read.")
        return examined

    def _of_vectors(self, path: Path, vectors: list[Path]) -> list[Examined]:
        layers = [
            layer
            for file in vectors
            for layer in layers_of_file(file)
            if layer.geometry_type != "None"
        ]
        names = list(dict.fromkeys(layer.name for layer in layers))
        return [
            self._placed(
                path, {"layer": name} if len(names) > 1 else {}, examine_layer, POLYGON_ROLES
            )
            for name in names
        ] or [_unusable(path, tr("It holds no data."))]

    def _placed(
        self,
        path: Path,
        settings: TomlTable,
        examine: Callable[[Path, TomlTable, Extent | None], Examined],
        roles: tuple[str, ...],
    ) -> Examined:
        """Reads again in the coordinate system that a fault points to. Other faults are shown."""
        try:
            examined = examine(path, settings, self._near)
        except ProblemsError as failure:
            problem = failure.problems[0]
            if problem.code == "missing_crs":
                self.unplaced.add(path)
            crs = next((fix.changes.get(("crs",)) for fix in problem.fixes), None)
            if crs and "crs" not in settings:
                examined = self._placed(path, settings | {"crs": crs}, examine, roles)
                examined.proposal.found += " " + tr("Its coordinates fit {crs}.", crs=crs)
                return examined
            role = role_by_path(path, roles)
            return Examined(
                Proposal(path, "" if role == OTHER else role, roles, str(problem), settings), True
            )
        if "crs" not in settings:
            self._near = self._near or examined.extent
        return examined
