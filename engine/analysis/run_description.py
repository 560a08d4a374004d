"""How a run's figures were obtained: its inputs, methods and coefficients, for the summary."""

import dataclasses
import math

from engine.catalogue import SLOTS
from engine.core.i18n import listed, tr
from engine.core.quantity_keys import FACTOR_TITLES, LANDUSE_LAYER
from engine.core.settings import Settings, shown_values
from engine.core.vocabulary import layer_title
from engine.loads.export import ExportModel
from engine.project.input_schema import input_title
from engine.project.project import Project
from engine.project.schema import ProjectSettings
from engine.study.common.chosen_methods import ChosenMethods
from engine.study.common.files import Files
from engine.study.common.notes import Notes
from engine.study.rain.rain import Rain
from engine.summary import (
    CoefficientRecord,
    ExportRecord,
    InputRecord,
    MethodRecord,
    ParameterRecord,
)


def title_of_layer(name: str, settings: ProjectSettings) -> str:
    if name == LANDUSE_LAYER:
        return tr("Land class")
    spec = settings.zones.get(name)
    return (spec.title if spec else None) or layer_title(name)


def input_records(project: Project, files: Files, erosive_rain: Rain | None) -> list[InputRecord]:
    """The inputs that were read. The gauges and years of `erosive_rain` are described too."""
    file_names: dict[tuple[str, str], list[str]] = {}
    for key, path in project.document.paths():
        if path in files.paths:
            file_names.setdefault((str(key[0]), str(key[1])), []).append(files.paths[path].name)
    records = []
    for (section, name), names in file_names.items():
        is_rain = (section, name) == ("inputs", "rain")
        about = _about_gauges(erosive_rain) if is_rain and erosive_rain else ""
        if not about and names[0] in files.covered_share:
            percent = math.floor(1000 * files.covered_share[names[0]]) / 10
            about = tr("covers {share:g}% of the land that needs it", share=percent)
        title = _title_of_input(project, section, name)
        records.append(InputRecord(title=title, files=listed(dict.fromkeys(names), 4), about=about))
    return records


def _title_of_input(project: Project, section: str, name: str) -> str:
    if section == "inputs":
        return input_title(name)
    if section == "zones":
        return title_of_layer(name, project.settings)
    if section == "comparison":
        year = project.stated[section]["year"]
        return tr("{name}: {quantity}", name=year, quantity=input_title(name))
    return tr(FACTOR_TITLES[name])


def _about_gauges(rain: Rain) -> str:
    """Empty for rain maps, and for means that have no years."""
    if rain.maps():
        return ""
    record = rain.gauges().record
    first, last = record.years
    if not first:
        return ""
    return tr(
        "{count} gauge(s), {first}–{last}", count=len(record.yearly_mm), first=first, last=last
    )


def method_records(methods: ChosenMethods, settings: ProjectSettings) -> list[MethodRecord]:
    """The methods in use, and then the sections that hold settings but no method."""
    records = []
    for slot in SLOTS:
        method = methods.in_use.get(slot)
        if method is None or method.about.id in ("none", "separate"):
            continue
        about = method.about
        records.append(
            MethodRecord(
                key=slot.subject,
                title=tr(slot.title),
                id=about.id,
                name=tr(about.name),
                formula=about.formula,
                symbols=tr(about.symbols),
                source=tr(about.source),
                parameters=_parameter_records(method),
            )
        )
    sections = {
        "erosion": (tr("Soil erosion"), settings.erosion),
        "terrain": (tr("Terrain"), settings.terrain if settings.inputs.dem else None),
        "inputs.rain": (tr("Rain"), settings.inputs.rain),
        "export": (tr("Export load"), settings.export),
    }
    for key, (title, section) in sections.items():
        if section:
            parameters = _parameter_records(section)
            records.append(MethodRecord(key=key, title=title, parameters=parameters))
    return records


def _parameter_records(settings: Settings) -> list[ParameterRecord]:
    return [ParameterRecord(**shown) for shown in shown_values(settings)]


def coefficient_records(notes: Notes) -> list[CoefficientRecord]:
    distinct = dict.fromkeys(notes.used_values)
    return [CoefficientRecord(**dataclasses.asdict(used)) for used in distinct]


def export_record(export: ExportModel) -> ExportRecord:
    coefficients = {
        pollutant: [None if math.isnan(value) else value for value in by_class]
        for pollutant, by_class in export.sources.class_coefficients.items()
    }
    return ExportRecord(layer=export.layer, class_coefficients=coefficients)
