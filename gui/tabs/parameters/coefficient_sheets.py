"""The sheets of the Parameters tab: land classes, soils, sources, water classes and observations."""

from engine.assist.answers import ClassRow
from engine.core.i18n import msg, tr
from engine.core.problems import Key
from engine.core.vocabulary import (
    GROUPS,
    HEAD_SOURCES,
    LAND_CLASSES,
    SOURCE_NAMES,
    WATER_CLASSES,
    group_of,
    pollutant_name,
)
from engine.erosion.csle import MEASURES
from engine.loads.export_coefficients import COEFFICIENTS, published_coefficient
from engine.project.document import table_at
from engine.project.project import chosen_values, effective_values
from engine.project.schema import LOAD_KINDS, SOURCE_UNITS
from gui.session import Session
from gui.widgets.project_choices import (
    pollutant_titles,
    pollutants_of,
    translated,
    zone_layer_titles,
    zone_names,
)
from gui.widgets.sheet import ListSheet, Sheet, SheetCell, SheetColumn, SheetContents

_SOIL_COLUMNS = {
    "sand": msg("Sand (%)"),
    "silt": msg("Silt (%)"),
    "clay": msg("Clay (%)"),
    "organic_matter": msg("Organic matter (%)"),
    "carbon": msg("Organic carbon (%)"),
    "k": "K",
    "tn": msg("Soil nitrogen (g/kg)"),
    "tp": msg("Soil phosphorus (g/kg)"),
}


def _export_coefficient_title(pollutant: str, unit: str) -> str:
    return tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant)) + "\n" + unit


class ClassSheet(Sheet):
    """A row for each code of the land-use or the soil map, with the values in use for it.

    Edits are kept in the project; the user's lookup table is never written to.
    """

    def __init__(self, session: Session, input_name: str) -> None:
        super().__init__(session)
        self._input_name = input_name
        self._key = ("inputs", input_name, "classes")
        self._classes_last_read: list[ClassRow] = []
        self.refresh()

    def contents(self) -> SheetContents:
        editable = {"name": SheetColumn(tr("Name"), "text"), **self._value_columns()}
        rows = []
        for map_class in self._classes():
            cells = [SheetCell(None, map_class.code)]
            for name in editable:
                key = (*self._key, map_class.code, name)
                cells.append(SheetCell(key, map_class.values.get(name)))
            area_km2 = float(f"{map_class.area_km2:.4g}")
            cells.append(SheetCell(None, area_km2 or None))
            rows.append(cells)
        code_column = SheetColumn(tr("Code"), "row_label")
        return [code_column, *editable.values(), SheetColumn(tr("Area (km²)"))], rows

    def _value_columns(self) -> dict[str, SheetColumn]:
        if self._input_name == "soil":
            return {name: SheetColumn(tr(title)) for name, title in _SOIL_COLUMNS.items()}
        columns = {
            "class": SheetColumn(tr("Land class"), "text", translated(LAND_CLASSES)),
            "c": SheetColumn("C"),
            "p": SheetColumn("P"),
        }
        for pollutant in pollutants_of(self.session):
            title = _export_coefficient_title(pollutant, "kg/(hm²·a)")
            columns[f"export_{pollutant}"] = SheetColumn(title)
        if self._uses_csle():
            columns |= {
                "b": SheetColumn("B"),
                "measure": SheetColumn(tr("Engineering measure"), "text", translated(MEASURES)),
                "e": SheetColumn("E"),
                "t": SheetColumn("T"),
                "cover": SheetColumn(tr("Vegetation cover") + " (%)"),
                "ground_cover": SheetColumn(tr("Ground cover") + " (%)"),
            }
        return columns

    def _uses_csle(self) -> bool:
        keys = (("preset",), ("erosion", "c", "method"), ("erosion", "p", "method"))
        return any(self.session.get(key) == "csle" for key in keys)

    def _classes(self) -> list[ClassRow]:
        """The map's classes as the latest check found them.

        A wrong cell keeps the map from being read. The rows that were last read then stay, with
        any others that the project edits, so that the cell can be corrected.
        """
        edited_codes = self.session.table(self._key)
        found = self.session.review.classes
        if self._input_name in found or not edited_codes:
            self._classes_last_read = found.get(self._input_name, [])
            return self._classes_last_read
        known_codes = {map_class.code for map_class in self._classes_last_read}
        others = [ClassRow(code, 0.0, {}) for code in edited_codes if code not in known_codes]
        return self._classes_last_read + others


class SourceSheet(Sheet):
    """A row for each source of pollution, with its export and river entry coefficients."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._added_pollutants: list[str] = []
        self.refresh()

    def add_pollutant(self, pollutant: str) -> None:
        """Adds columns for a pollutant. The project gains it only once a value is typed there."""
        self._added_pollutants.append(pollutant)
        self.refresh()

    def sources(self) -> list[str]:
        """The built-in sources in the data (all of them if there is none), then the user's own."""
        built_in = [
            source
            for source in self.session.review.sources
            if source in SOURCE_NAMES and source != "rain"
        ]
        if not built_in:
            built_in = [*LAND_CLASSES, *HEAD_SOURCES]
        return list(dict.fromkeys([*built_in, *self.session.table(("export", "sources"))]))

    def contents(self) -> SheetContents:
        pollutants = list(dict.fromkeys([*pollutants_of(self.session), *self._added_pollutants]))
        columns = [
            SheetColumn(tr("Source"), "row_label"),
            SheetColumn(tr("Counted in"), "text", translated(SOURCE_UNITS)),
            SheetColumn(tr("Group"), "text", translated(GROUPS)),
        ]
        for pollutant in pollutants:
            title = _export_coefficient_title(pollutant, tr("kg a year per unit"))
            columns.append(SheetColumn(title))
        for pollutant in pollutants:
            title = tr("{pollutant} river entry coefficient", pollutant=pollutant_name(pollutant))
            columns.append(SheetColumn(title))
        return columns, [self._cells_of(source, pollutants) for source in self.sources()]

    def _cells_of(self, source: str, pollutants: list[str]) -> list[SheetCell]:
        key: Key = ("export", "sources", source)
        name = self.session.get((*key, "name")) or tr(SOURCE_NAMES.get(source, source))
        unit_key = None if source in SOURCE_NAMES else (*key, "unit")  # built-in units are fixed
        cells = [
            SheetCell(None, name),
            SheetCell(unit_key, "hm2" if source in LAND_CLASSES else "head"),
            SheetCell((*key, "group"), group_of(source)),
        ]
        for pollutant in pollutants:
            default = self._coefficient_in_use(source, pollutant)
            cells.append(SheetCell((*key, "coefficients", pollutant), default))
        river_entry = table_at(effective_values(self.session.values), ("export", "river_entry"))
        for pollutant in pollutants:
            cells.append(SheetCell((*key, "river_entry", pollutant), river_entry.get(pollutant)))
        return cells

    def _coefficient_in_use(self, source: str, pollutant: str) -> float | str | None:
        """The coefficient of the map's codes of this class, as a range if they differ.

        A source that is not on the map has the published value.
        """
        on_map: set[float] = set()
        for map_class in self.session.review.classes.get("landuse", []):
            value = map_class.values.get(f"export_{pollutant}")
            if map_class.values.get("class") == source and isinstance(value, int | float):
                on_map.add(value)
        if len(on_map) == 1:
            return on_map.pop()
        if on_map:
            return f"{min(on_map):g} – {max(on_map):g}"
        study = str(chosen_values(COEFFICIENTS, self.session.values).get("defaults", "both"))
        published = published_coefficient(study, source, pollutant)
        return published.value if published else None


class WaterClassSheet(Sheet):
    """A row for each zone of the main layer, with its water quality target."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.refresh()

    def contents(self) -> SheetContents:
        review = self.session.review
        options = dict(WATER_CLASSES)
        for water_class, name in WATER_CLASSES.items():
            options[f"{water_class} lake"] = tr("{name} (lake or reservoir)", name=name)
        columns = [
            SheetColumn(tr("Zone"), "row_label"),
            SheetColumn(tr("Water class"), "text", options),
        ]
        rows = []
        for zone in zone_names(self.session, review.main_layer or ""):
            target = SheetCell(("export", "water_classes", zone), review.water_classes.get(zone))
            rows.append([SheetCell(None, zone), target])
        return columns, rows


class ObservationSheet(ListSheet):
    """A row for each observed load that the results are compared with."""

    def __init__(self, session: Session) -> None:
        defaults = {"load": "river", "pollutant": "tn"}
        super().__init__(session, ("observations",), {}, blank_rows=8, defaults=defaults)

    def contents(self) -> SheetContents:
        # The columns are made anew each time, as their options follow the project.
        self.columns_by_setting = {
            "name": SheetColumn(tr("Name"), "text"),
            "load": SheetColumn(tr("Compare with"), "text", translated(LOAD_KINDS)),
            "pollutant": SheetColumn(tr("Pollutant"), "text", pollutant_titles(self.session)),
            "load_t": SheetColumn(tr("Observed load") + "\nt/a"),
            "concentration_mg_l": SheetColumn(tr("Concentration") + "\nmg/L"),
            "volume_m3": SheetColumn(tr("Volume") + "\nm³/a"),
            "layer": SheetColumn(tr("Zone layer"), "text", zone_layer_titles(self.session)),
            "zones": SheetColumn(tr("Zones (blank: all)"), "names"),
            "sources": SheetColumn(tr("Sources (blank: all)"), "names", translated(SOURCE_NAMES)),
        }
        return super().contents()
