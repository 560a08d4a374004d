"""The page of one input or zone layer."""

from functools import partial

from pydantic import BaseModel
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from engine.assist.answers import Preview
from engine.assist.template_columns import TEMPLATES
from engine.core.i18n import msg, tr
from engine.core.settings import hint_of
from engine.core.settings_check import fields_of, model_in
from engine.core.toml_types import TomlTable
from engine.project.input_schema import Inputs, ZoneLayer
from gui.session import Session
from gui.tabs.inputs.preview_panel import PreviewPanel
from gui.widgets.controls import button, hint_label, label
from gui.widgets.editors import FileEditor, TextEditor
from gui.widgets.form import SettingsForm
from gui.widgets.layouts import STRETCH, Part, card, column, row, scrolled
from gui.widgets.sheet import ListSheet, SheetColumn

_ADVICE = {
    "dem": msg(
        "Ground heights, best at 30 m or finer, in any coordinate system. Several tiles can be "
        "chosen together."
    ),
    "landuse": msg(
        "A raster or land-survey polygons. Choose a built-in legend, or give a lookup table of "
        "the codes."
    ),
    "soil": msg(
        "A raster or polygons of soil types, with a table of texture, organic matter, nitrogen "
        "and phosphorus."
    ),
    "rain": msg(
        "Daily or monthly gauge records, yearbook sheets, CMA files or rain rasters. Several "
        "gauges need their positions."
    ),
    "ndvi": msg(
        "One vegetation index image, or a series. Dates are read from the files, or given below."
    ),
    "statistics": msg(
        "Livestock, people, land areas and more, by zone, as the yearbook has them. Several "
        "files can be chosen together."
    ),
    "rivers": msg(
        "Optional. River lines, which guide the water where the DEM cannot, as on a plain."
    ),
    "boundary": msg(
        "Optional. Without it, the study area is the first zone layer, or else the whole DEM."
    ),
}
_SOIL_PROPERTY_ADVICE = msg(
    "Optional: a soil property as a raster, such as from SoilGrids, in place of a value per "
    "soil type."
)
_TEMPLATES_BY_INPUT = {
    "landuse": ("landuse",),
    "soil": ("soil",),
    "rain": ("rain", "stations"),
    "statistics": ("statistics",),
}
# The settings shown for a zone layer that is read from a file, and for each way to delineate one.
_ZONE_FILE_SETTINGS = ["path", "name_field", "title"]
_DELINEATION_SETTINGS = {
    "threshold": ["threshold_km2", "title"],
    "outlets": ["path", "name_field", "snap_m", "title"],
}
_SHOWN_FIRST = ("path", "legend", "table", "stations")
_LABEL_WIDTH = 120


class InputPage(QWidget):
    """An input's settings, beside a preview of what was read from its file."""

    files_chosen = Signal(list, str, str)  # the arguments of `Commands.add_files`
    template_requested = Signal(str)

    def __init__(self, session: Session, key: tuple[str, str], title: str) -> None:
        super().__init__()
        self._session = session
        self._key = key
        self._more_settings = QCheckBox(tr("More settings"))
        self._advanced_names: list[str] = []
        self.preview = Preview()
        self._remove = button(tr("Remove"), lambda: session.change({key: None}), "link")
        section, name = key
        parts = self._zone_layer_parts(name) if section == "zones" else self._input_parts(name)
        settings = card(row(label(title, "heading"), STRETCH, self._remove), *parts)
        self._preview_panel = PreviewPanel(session, key)
        splitter = QSplitter()
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(scrolled(column(settings, STRETCH)))
        splitter.addWidget(self._preview_panel)
        splitter.setSizes([380, 680] if name == "statistics" else [500, 560])
        self.setLayout(column(splitter))
        session.checked.connect(self._refresh)
        self._preview_panel.previewed.connect(self._suggest_fields)

    def _input_parts(self, name: str) -> list[Part]:
        """The advice, forms and buttons of an input such as the DEM."""
        model = model_in(Inputs.model_fields[name].annotation)
        assert model is not None
        usual = [setting for setting in fields_of(model) if setting not in _advanced_in(model)]
        names = [setting for setting in _SHOWN_FIRST if setting in usual]
        names += [setting for setting in usual if setting not in _SHOWN_FIRST]
        self.form = self._build_form(model, names)
        parts: list[Part] = [hint_label(tr(_ADVICE.get(name, _SOIL_PROPERTY_ADVICE))), self.form]
        parts += self._file_parts(model, role=name, layer="")
        if name == "ndvi":
            parts.append(self._build_ndvi_sheet())
        elif name in _TEMPLATES_BY_INPUT:
            buttons = [self._build_template_button(kind) for kind in _TEMPLATES_BY_INPUT[name]]
            parts.append(row(*buttons, STRETCH))
        return parts

    def _zone_layer_parts(self, name: str) -> list[Part]:
        """The advice and forms of a zone layer, which is read from a file or delineated."""
        has_file = self._session.get((*self._key, "path"))
        delineate = self._session.get((*self._key, "delineate"), None if has_file else "threshold")
        names = _DELINEATION_SETTINGS.get(str(delineate), _ZONE_FILE_SETTINGS)
        self.form = self._build_form(
            ZoneLayer, names, {"delineate": delineate} if delineate else {}
        )
        advice = hint_label(tr("Results are totalled for each zone layer."))
        role = "outlets" if delineate else "zones"
        return [advice, self.form, *self._file_parts(ZoneLayer, role, layer=name)]

    def _build_form(
        self, model: type[BaseModel], names: list[str], stored_with_edits: TomlTable | None = None
    ) -> SettingsForm:
        return SettingsForm(
            self._session,
            model,
            self._key,
            names,
            stored_with_edits=stored_with_edits,
            marks_changes=False,
            label_width=_LABEL_WIDTH,
        )

    def _file_parts(self, model: type[BaseModel], role: str, layer: str) -> list[Part]:
        """If the form has a file: passes chosen files on to be examined, and adds More settings."""
        path_line = self.form.lines.get("path")
        if path_line is None or not isinstance(path_line.editor, FileEditor):
            return []
        path_line.editor.stores_paths = False
        path_line.editor.files_chosen.connect(
            lambda paths: self.files_chosen.emit(paths, role, layer)
        )
        self._advanced_names = _advanced_in(model)
        advanced_form = self._build_form(model, self._advanced_names)
        self._more_settings.toggled.connect(advanced_form.setVisible)
        advanced_form.hide()
        return [self._more_settings, advanced_form]

    def _build_ndvi_sheet(self) -> QWidget:
        columns = {
            "path": SheetColumn(tr("File"), "text"),
            "band": SheetColumn(tr("Band")),
            "month": SheetColumn(tr("Month")),
        }
        return ListSheet(self._session, (*self._key, "images"), columns, blank_rows=3)

    def _build_template_button(self, kind: str) -> QWidget:
        title = tr("Template: {name}…", name=tr(TEMPLATES[kind]))
        return button(title, partial(self.template_requested.emit, kind))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        self._remove.setVisible(bool(session.get(self._key)))
        if any(name in session.table(self._key) for name in self._advanced_names):
            self._more_settings.setChecked(True)

    def _suggest_fields(self, preview: Preview) -> None:
        self.preview = preview
        for name in ("name_field", "code_field"):
            line = self.form.lines.get(name)
            if line and isinstance(line.editor, TextEditor):
                line.editor.suggest({field: field for field in preview.fields})


def _advanced_in(model: type[BaseModel]) -> list[str]:
    """The settings that are rarely needed, and so are hidden under More settings."""
    return [name for name, field in fields_of(model).items() if hint_of(field).advanced]
