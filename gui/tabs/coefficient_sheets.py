"""The tables of the parameters tab: land classes, soils, sources, water classes and observations."""

from typing import Any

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
from engine.loads.sources import COEFFICIENTS, published_coefficient
from engine.project.project import chosen_values, effective_values
from engine.project.schema import LOAD_KINDS, SOURCE_UNITS
from gui.session import Session
from gui.widgets.options import pollutant_titles, pollutants_of, zone_layers_of
from gui.widgets.sheet import ListSheet, Sheet, SheetCell, SheetColumn, translated

Contents = tuple[list[SheetColumn], list[list[SheetCell]]]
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


class ClassSheet(Sheet):
    """Edits are kept in the project; the user's table file is never written to."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self._name = name
        self._rows: list[ClassRow] = []
        self.refresh()

    def _value_columns(self) -> dict[str, SheetColumn]:
        if self._name == "soil":
            return {id_: SheetColumn(tr(title)) for id_, title in _SOIL_COLUMNS.items()}
        columns = {
            "class": SheetColumn(tr("Land class"), "text", translated(LAND_CLASSES)),
            "c": SheetColumn("C"),
            "p": SheetColumn("P"),
        }
        for pollutant in pollutants_of(self.session):
            columns[f"export_{pollutant}"] = SheetColumn(
                tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant))
                + "\nkg/(hm²·a)"
            )
        if "csle" in (
            self.session.get(key)
            for key in (("preset",), ("erosion", "c", "method"), ("erosion", "p", "method"))
        ):
            columns |= {
                "b": SheetColumn("B"),
                "measure": SheetColumn(tr("Engineering measure"), "text", translated(MEASURES)),
                "e": SheetColumn("E"),
                "t": SheetColumn("T"),
            }
            columns |= {
                "cover": SheetColumn(tr("Vegetation cover") + " (%)"),
                "ground_cover": SheetColumn(tr("Ground cover") + " (%)"),
            }
        return columns

    def _classes(self) -> list[ClassRow]:
        """A wrong cell keeps the map from being read, and must stay in view to be corrected."""
        own = self.session.table(("inputs", self._name, "classes"))
        if self._name in self.session.review.classes or not own:
            self._rows = self.session.review.classes.get(self._name, [])
            return self._rows
        shown = {each.code for each in self._rows}
        return [*self._rows, *(ClassRow(code, 0.0, {}) for code in own if code not in shown)]

    def contents(self) -> Contents:
        columns = {"name": SheetColumn(tr("Name"), "text"), **self._value_columns()}
        rows = [
            [
                SheetCell(None, each.code),
                *(
                    SheetCell(
                        ("inputs", self._name, "classes", each.code, id_), each.values.get(id_)
                    )
                    for id_ in columns
                ),
                SheetCell(None, float(f"{each.area_km2:.4g}") or None),
            ]
            for each in self._classes()
        ]
        return [
            SheetColumn(tr("Code"), "fixed"),
            *columns.values(),
            SheetColumn(tr("Area (km²)")),
        ], rows


class SourceSheet(Sheet):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.added_pollutants: list[str] = []
        self.refresh()

    def sources(self) -> list[str]:
        present = [
            source
            for source in self.session.review.sources
            if source in SOURCE_NAMES and source != "rain"
        ]
        return list(
            dict.fromkeys(
                [
                    *(present or [*LAND_CLASSES, *HEAD_SOURCES]),
                    *self.session.table(("export", "sources")),
                ]
            )
        )

    def contents(self) -> Contents:
        pollutants = list(dict.fromkeys([*pollutants_of(self.session), *self.added_pollutants]))
        columns = [
            SheetColumn(tr("Source"), "fixed"),
            SheetColumn(tr("Counted in"), "text", translated(SOURCE_UNITS)),
            SheetColumn(tr("Group"), "text", translated(GROUPS)),
            *(
                SheetColumn(
                    tr("{pollutant} export coefficient", pollutant=pollutant_name(p))
                    + "\n"
                    + tr("kg a year per unit")
                )
                for p in pollutants
            ),
            *(
                SheetColumn(tr("{pollutant} river entry coefficient", pollutant=pollutant_name(p)))
                for p in pollutants
            ),
        ]
        return columns, [self._cells_of(source, pollutants) for source in self.sources()]

    def _cells_of(self, source: str, pollutants: list[str]) -> list[SheetCell]:
        key: Key = ("export", "sources", source)
        export = effective_values(self.session.values).get("export")
        entry = export.get("river_entry") if isinstance(export, dict) else None
        is_own = source not in SOURCE_NAMES
        return [
            SheetCell(
                None, self.session.get((*key, "name")) or tr(SOURCE_NAMES.get(source, source))
            ),
            SheetCell(
                (*key, "unit") if is_own else None, "hm2" if source in LAND_CLASSES else "head"
            ),
            SheetCell((*key, "group"), group_of(source)),
            *(SheetCell((*key, "coefficients", p), self._default(source, p)) for p in pollutants),
            *(
                SheetCell(
                    (*key, "river_entry", p), entry.get(p) if isinstance(entry, dict) else None
                )
                for p in pollutants
            ),
        ]

    def _default(self, source: str, pollutant: str) -> Any:
        """What is in use: on a map, the codes' own values, which may differ within a class."""
        codes = [
            row
            for row in self.session.review.classes.get("landuse", [])
            if row.values.get("class") == source
        ]
        used = sorted(
            {value for row in codes if (value := row.values.get(f"export_{pollutant}")) is not None}
        )
        if used:
            return used[0] if len(used) == 1 else f"{used[0]:g} – {used[-1]:g}"
        found = published_coefficient(
            str(chosen_values(COEFFICIENTS, self.session.values).get("defaults", "both")),
            source,
            pollutant,
        )
        return found.value if found else None


class WaterClassSheet(Sheet):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.refresh()

    def contents(self) -> Contents:
        review = self.session.review
        rows = [
            [
                SheetCell(None, name),
                SheetCell(("export", "water_classes", name), review.water_classes.get(name)),
            ]
            for name in review.zones.get(review.main_layer or "", [])[:500]
        ]
        options = WATER_CLASSES | {
            f"{id_} lake": tr("{name} (lake or reservoir)", name=name)
            for id_, name in WATER_CLASSES.items()
        }
        return [
            SheetColumn(tr("Zone"), "fixed"),
            SheetColumn(tr("Water class"), "text", options),
        ], rows


class ObservationSheet(ListSheet):
    def __init__(self, session: Session) -> None:
        super().__init__(session, ("observations",), {}, {"load": "river", "pollutant": "tn"}, 8)

    def contents(self) -> Contents:
        self.named = {
            "name": SheetColumn(tr("Name"), "text"),
            "load": SheetColumn(tr("Compare with"), "text", translated(LOAD_KINDS)),
            "pollutant": SheetColumn(tr("Pollutant"), "text", pollutant_titles(self.session)),
            "load_t": SheetColumn(tr("Observed load") + "\nt/a"),
            "concentration_mg_l": SheetColumn(tr("Concentration") + "\nmg/L"),
            "volume_m3": SheetColumn(tr("Volume") + "\nm³/a"),
            "layer": SheetColumn(tr("Zone layer"), "text", zone_layers_of(self.session)),
            "zones": SheetColumn(tr("Zones (blank: all)"), "names"),
            "sources": SheetColumn(tr("Sources (blank: all)"), "names", translated(SOURCE_NAMES)),
        }
        return super().contents()
