"""Proposes what each dropped file is. Every guess is shown to the user, who can change it."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from engine.assist.answers import Proposal, Question
from engine.core.arrays import Array
from engine.core.i18n import tr
from engine.core.problems import Problems, ProblemsError
from engine.inputs.archives import files_in, walk
from engine.inputs.maps.crs import Extent
from engine.inputs.maps.features import is_vector, layers_in
from engine.inputs.maps.landuse_legends import fitting_legends
from engine.inputs.maps.polygons import CODE_FIELDS, NAME_FIELDS, likeliest_field, read_polygons
from engine.inputs.maps.raster_source import RasterSource, is_raster
from engine.inputs.rain.cma import is_cma
from engine.inputs.rain.rain_columns import RAIN_TABLES
from engine.inputs.rain.rain_reader import RAIN_SUFFIXES
from engine.inputs.rain.swat import is_swat
from engine.inputs.rain.yearbook import is_yearbook
from engine.inputs.tables.columns.known_columns import SOIL_COLUMNS, landuse_columns
from engine.inputs.tables.finding import TableKind, find_tables, no_table_error
from engine.inputs.tables.lookups.lookup_reader import lookup_kind
from engine.inputs.tables.lookups.texture import fractions_to_convert
from engine.inputs.tables.points import has_positions
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.sheets import Sheet, read_sheets
from engine.inputs.tables.statistics.statistics_reader import statistics_kind
from engine.inputs.tables.table import Table
from engine.inputs.text.values import code_text, name_text
from engine.project.input_schema import LEGENDS, RasterInput, TableOptions

CONTENT_ROLES = ("soil_tn", "soil_tp", "sand", "silt", "clay", "carbon")
FACTOR_ROLES = ("r", "k", "ls", "c", "p")
_RASTER_ROLES = ("dem", "landuse", "soil", "ndvi", "rain", "zones", *CONTENT_ROLES, *FACTOR_ROLES)
_POLYGON_ROLES = ("zones", "boundary", "landuse", "soil")
_TABLE_ROLES = ("statistics", "rain", "stations", "landuse_table", "soil_table", "outlets")
# Words in a file's name, in the order in which they are tried.
_ROLE_BY_FILE_NAME = {
    "ndvi": r"ndvi|植被指数",
    "soil_tn": r"\btn\b|nitrogen|[全总]氮",
    "soil_tp": r"\btp\b|phosph|[全总]磷",
    "sand": r"sand|[砂沙]粒",
    "silt": r"silt|粉粒",
    "clay": r"clay|[黏粘]粒",
    "carbon": r"carbon|\bs?oc\b|有机碳",
    "landuse": r"land ?(use|cover)|lu[cl]c|clcd|glc|worldcover|dltb|土地利用|地类|地表覆盖",
    "soil": r"soil|hwsd|土壤",
    "dem": r"dem|srtm|elev|高程|^[ns]\d\d[ew]\d{3}",
    "rain": r"rain|prec|\bpre\b|降[雨水]",
    "outlets": r"outlet|出口|断面",
    "boundary": r"bound|wbd|边界|范围|县界",
    "zones": r"division|zone|town|分区|乡镇",
    **{factor: rf"^{factor}( factor|因子)?$" for factor in FACTOR_ROLES},
}
_MOST_FILES = 2000


def propose(paths: Iterable[Path]) -> list[Proposal]:
    """A proposal for each data file, or layer of a file, among the files and folders."""
    files = [file for path in paths for file in _data_files(path)][:_MOST_FILES]
    proposer = _Proposer()
    proposals = {file: proposer.of(file) for file in files}
    # A file without a coordinate system is placed by the others, so it is asked about again.
    proposals |= {file: proposer.of(file) for file in proposer.unplaced.copy()}
    return [proposal for found in proposals.values() for proposal in found]


def _data_files(path: Path) -> Iterator[Path]:
    """The files that may be inputs: not a dataset's side files, nor earlier results."""
    for file in walk(path):
        name = file.name.lower()
        is_part = name.endswith(".vat.dbf") or (
            name.endswith(".dbf") and file.with_suffix(".shp").exists()
        )
        is_data = (
            is_raster(file)
            or is_vector(file)
            or file.suffix.lower() in (*RAIN_SUFFIXES, ".zip", ".kmz", ".adf")
        )
        is_result = file != path and any(
            (folder / "summary.json").exists() for folder in file.parents[:2]
        )
        if is_data and not is_part and not is_result:
            yield file


def _role_by_name(path: Path, roles: Iterable[str]) -> str:
    words = re.sub(r"[_\-.]+", " ", path.stem.lower())
    return next(
        (
            role
            for role, pattern in _ROLE_BY_FILE_NAME.items()
            if role in roles and re.search(pattern, words, re.ASCII)
        ),
        "",
    )


def _best_first(best: object, answers: dict[str, str]) -> dict[str, str]:
    return dict(sorted(answers.items(), key=lambda answer: answer[0] != best))


def _legend_question(path: Path, codes: Iterable[str]) -> Question:
    """Offers the legends that fit the codes, first one that the file's name hints at."""
    fitting = fitting_legends(codes)
    named = [
        legend for legend in fitting if legend.split("_")[-1].rstrip("30") in path.name.lower()
    ]
    answers = {legend: tr(LEGENDS[legend]) for legend in [*named, *fitting]}
    return Question("legend", tr("Built-in legend"), answers | {"": tr("My own lookup table")})


class _Proposer:
    """Proposes file by file, and remembers where the first map lies."""

    def __init__(self) -> None:
        self._near: Extent | None = None
        self.unplaced: set[Path] = set()

    def of(self, path: Path) -> list[Proposal]:
        try:
            inside = list(files_in(path))
            if any(map(is_vector, inside)):
                layers = layers_in(path)
                kinds = {
                    name: kind
                    for name, (_, _, kind) in layers.items()
                    if re.search("Polygon|Point|Unknown", kind)
                }
                return [
                    self._vector(path, name if len(layers) > 1 else None, kind)
                    for name, kind in kinds.items()
                ]
            if any(map(is_raster, inside)):
                return [self._read_with_fixes(Proposal(path, "", _RASTER_ROLES), self._raster)]
            tables = [file for file in inside if file.suffix.lower() in RAIN_SUFFIXES]
            role, found = _table_role(tables[0]) if tables else ("", "")
            return [Proposal(path, role, _TABLE_ROLES, found)]
        except ProblemsError as failure:
            return [Proposal(path, "", _TABLE_ROLES, str(failure))]

    def _read_with_fixes(self, proposal: Proposal, read: Callable[[Proposal], None]) -> Proposal:
        """Reads again with the first fix that a problem offers, such as a coordinate system."""
        for _ in range(4):
            try:
                read(proposal)
                break
            except ProblemsError as failure:
                problem = failure.problems[0]
                if problem.code == "missing_crs":
                    self.unplaced.add(proposal.path)
                if not problem.fixes:
                    proposal.role = _role_by_name(proposal.path, proposal.roles)
                    proposal.found = str(problem)
                    return proposal
                proposal.settings |= {
                    str(key[-1]): value for key, value in problem.fixes[0].changes.items()
                }
        if "crs" in proposal.settings:
            proposal.found += " " + tr("Its coordinates fit {crs}.", crs=proposal.settings["crs"])
        return proposal

    def _raster(self, proposal: Proposal) -> None:
        path = proposal.path
        spec = RasterInput(path=[path.name], **proposal.settings)
        with closing(RasterSource([path], spec, self._near, Problems())) as source:
            values = source.sample(300) * source.files[0].scale + source.files[0].offset
        self._near = self._near or source.extent
        distinct = np.unique(values)
        if not distinct.size:
            proposal.found = tr("It holds no data.")
            return
        is_coded = distinct.size < 200 and np.array_equal(distinct, np.round(distinct))
        codes = []
        if is_coded:
            codes = [code_text(float(value)) for value in distinct if value not in (0, 255)]
        by_name = _role_by_name(path, _RASTER_ROLES)
        proposal.role = by_name or _role_by_values(distinct, codes, is_coded)
        file = source.files[0]
        proposal.found = tr(
            "{rows} × {cols} cells, values {low:g} to {high:g}.",
            rows=file.rows,
            cols=file.cols,
            low=distinct[0],
            high=distinct[-1],
        )
        proposal.questions["landuse"] = _legend_question(path, codes)
        proposal.questions |= _unit_questions(float(np.median(values)), float(distinct[-1]))

    def _vector(self, path: Path, layer: str | None, kind: str) -> Proposal:
        settings = {"layer": layer} if layer else {}
        named = Path(f"{layer or path.stem}.x")
        if "Point" in kind:
            role = _role_by_name(named, ("outlets",)) or "stations"
            return Proposal(path, role, ("stations", "outlets"), tr("Points."), settings)

        def read(proposal: Proposal) -> None:
            polygons = read_polygons(
                path,
                RasterInput(path=[path.name], **proposal.settings),
                None,
                self._near,
                Problems(),
            )
            self._near = self._near or polygons.extent
            fields, count = polygons.fields, len(polygons.shapes)
            is_survey = any(name.upper() == "DLBM" for name in fields)
            by_count = "boundary" if count == 1 else "zones"
            by_name = _role_by_name(named, _POLYGON_ROLES)
            proposal.role = "landuse" if is_survey else by_name or by_count
            proposal.found = tr("{count} polygon(s).", count=count)
            samples = {name: f"{name} ({name_text(cells[0])})" for name, cells in fields.items()}
            code_field = likeliest_field(fields, CODE_FIELDS)
            proposal.questions["zones"] = Question(
                "name_field",
                tr("Field with the name"),
                _best_first(likeliest_field(fields, NAME_FIELDS), samples),
            )
            proposal.questions["soil"] = Question(
                "code_field", tr("Field with the code (polygons)"), _best_first(code_field, samples)
            )
            proposal.questions["landuse"] = _legend_question(
                path, {code_text(cell) for cell in fields.get(code_field or "", ()) if cell}
            )

        return self._read_with_fixes(Proposal(path, "", _POLYGON_ROLES, settings=settings), read)


def _role_by_values(distinct: Array, codes: list[str], is_coded: bool) -> str:
    """For a raster whose name tells nothing. `distinct` are its values, in rising order."""
    least, greatest = distinct[0], distinct[-1]
    if fitting_legends(codes):
        return "landuse"
    if is_coded:
        return ""
    if least < 0 and greatest <= 1:
        return "ndvi"
    return "dem" if 20 < greatest < 9000 else ""


def _unit_questions(median: float, greatest: float) -> dict[str, Question]:
    """By role, the question of a raster's unit."""
    soil_units = {unit: unit for unit in ("%", "g/kg", "dg/kg", "cg/kg", "mg/kg")}
    questions = {}
    for role in CONTENT_ROLES:
        likeliest = _likeliest_unit(role, median, greatest)
        questions[role] = Question("unit", tr("Unit"), _best_first(likeliest, soil_units))
    height_units = {unit: unit for unit in ("m", "dm", "cm", "ft")}
    questions["dem"] = Question("unit", tr("Unit of height"), height_units)
    systems = {"si": tr("SI"), "us": tr("US customary")}
    questions["r"] = Question("units", tr("Units"), systems)
    k_system = "us" if greatest > 0.1 else "si"
    questions["k"] = Question("units", tr("Units"), _best_first(k_system, systems))
    return questions


def _likeliest_unit(role: str, median: float, greatest: float) -> str:
    """A soil raster's unit, from the size of its values."""
    if role in ("sand", "silt", "clay"):
        return "g/kg" if greatest > 100 else "%"
    steps = {
        "carbon": ((5, "%"), (50, "g/kg"), (np.inf, "dg/kg")),
        "soil_tn": ((0.35, "%"), (10, "g/kg"), (450, "cg/kg"), (np.inf, "mg/kg")),
        "soil_tp": ((0.15, "%"), (10, "g/kg"), (np.inf, "mg/kg")),
    }
    return next(unit for below, unit in steps[role] if median < below)


def _table_role(path: Path) -> tuple[str, str]:
    """A table's role, from the columns that it has; and what was read, in a few words."""
    if is_cma(path):
        return "rain", tr("CMA daily rain.")
    if is_swat(path):
        return "rain", tr("SWAT daily rain.")
    sheets = read_sheets(path)
    if any(map(is_yearbook, sheets)):
        return "rain", tr("Yearbook sheets of daily rain.")
    kinds = {
        "rain": RAIN_TABLES,
        "soil_table": lookup_kind(SOIL_COLUMNS),
        "landuse_table": lookup_kind(landuse_columns()),
        "statistics": statistics_kind({}),
    }
    tables = {role: _main_table(path, sheets, kind) for role, kind in kinds.items()}
    has = {role: set(table.matches) for role, table in tables.items()}
    has["statistics"] -= {"zone_code", "year"}
    if fractions_to_convert(tables["soil_table"].body, SOIL_COLUMNS):
        has["soil_table"].add("sand")
    counts = has["statistics"] - {"name", "c", "p", "k", "r", "tn", "tp", "year_rain", "mean_rain"}
    if "code" in has["soil_table"] and has["soil_table"] & {"sand", "k"} and not counts:
        role = "soil_table"
    elif (
        "code" in has["landuse_table"]
        and has["landuse_table"] - {"code", "name"}
        and not counts - {"area"}
    ):
        role = "landuse_table"
    elif counts:
        role = "statistics"
    elif has["rain"] & {"date", "month", "month1", "rain", "r", "year"}:
        role = "rain"
    elif has_positions(tables["rain"]):
        role = _role_by_name(path, ("outlets",)) or "stations"
    else:
        role = ""
    table = tables.get(role, tables["rain"])
    headers = [header.text for header in table.body.headers if header.text]
    first_headers = ", ".join(headers[:6]) + ("…" if len(headers) > 6 else "")
    return role, tr("{count} row(s): {columns}", count=len(table), columns=first_headers)


def _main_table(path: Path, sheets: list[Sheet], kind: TableKind) -> Table:
    """The table with most known columns, if the file is taken to be of this kind."""
    found = find_tables(sheets, kind, TableOptions())
    reading = Reading(TableOptions(), Problems())
    bodies = found.begin(reading)
    if not bodies:
        raise no_table_error(path.name)
    return Table(max(bodies, key=found.known_count), kind.columns, reading)
