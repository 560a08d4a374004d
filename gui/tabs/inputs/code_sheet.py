"""Each code of a class map with its area and its meaning, for the user to confirm or correct."""

from engine.assist.answers import ClassRow
from engine.core.i18n import tr
from engine.core.vocabulary import LAND_CLASSES
from gui.session import Session
from gui.widgets.project_choices import translated
from gui.widgets.sheet import Sheet, SheetCell, SheetColumn, SheetContents


class CodeSheet(Sheet):
    """What is changed here is kept in the project, and comes before the table and the legend."""

    def __init__(self, session: Session, key: tuple[str, str]) -> None:
        super().__init__(session)
        self._key = key
        self._codes: list[ClassRow] = []

    def show_codes(self, codes: list[ClassRow]) -> None:
        self._codes = codes
        self.refresh()

    def contents(self) -> SheetContents:
        editable = {"name": SheetColumn(tr("Name"), "text")}
        if self._key[1] == "landuse":
            editable["class"] = SheetColumn(tr("Land class"), "text", translated(LAND_CLASSES))
        rows = [
            [
                SheetCell(None, each.code),
                *(
                    SheetCell((*self._key, "classes", each.code, name), each.values.get(name))
                    for name in editable
                ),
                SheetCell(None, float(f"{each.area_km2:.4g}")),
            ]
            for each in self._codes
        ]
        return [
            SheetColumn(tr("Code"), "row_label"),
            *editable.values(),
            SheetColumn(tr("Area (km²)")),
        ], rows
