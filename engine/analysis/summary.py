"""summary.json: every figure of a run, and how it was come by."""

import dataclasses
import datetime
from typing import Any

from engine.analysis.key_areas import key_areas
from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.totals import Totals
from engine.analysis.types import pollution_types
from engine.analysis.validation import validate
from engine.catalogue import SLOTS
from engine.core.i18n import language, tr
from engine.core.quantities import LANDUSE_LAYER
from engine.core.settings import shown_values
from engine.core.version import FILE_FORMAT, VERSION
from engine.erosion.grades import grade_limits
from engine.inputs.crs import name_of
from engine.project.input_schema import layer_title
from engine.study.study import Study


def summarise(models: Models, ledger: Ledger) -> dict[str, Any]:
    study, totals = models.study, Totals(models, ledger)
    zones, zone_sources = totals.zones(), totals.zone_sources()
    summary: dict[str, Any] = {
        "format": FILE_FORMAT,
        "version": VERSION,
        "created": datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
        "language": language(),
        "name": study.settings.name,
        "description": study.settings.description,
        "preset": study.settings.preset,
        "totals": totals.whole,
        "zones": zones,
        "sources": totals.sources(),
        "factors": totals.factors(),
        "scenarios": {},
        "zone_sources": zone_sources,
        "key_areas": key_areas(
            totals.whole, zones, ledger.histograms, study.grid.cell_km2 if study.on_grid else 0.0
        ),
        "types": pollution_types(models, zone_sources),
        "validation": validate(models, ledger),
        "layers": {name: _layer_title(study, name) for name in zones},
        "source_info": {
            source: dataclasses.asdict(info) for source, info in models.export.sources.info.items()
        }
        if models.export
        else {},
        "methods": _methods(study),
        "coefficients": [dataclasses.asdict(used) for used in dict.fromkeys(study.used)],
    }
    if models.soil_loss and models.soil_loss.tolerance_t_km2:
        summary["grade_limits_t_km2"] = list(grade_limits(models.soil_loss.tolerance_t_km2))
    if study.on_grid:
        summary["grid"] = {
            "crs": name_of(study.grid.crs),
            "cell_m": study.grid.cell_m,
            "rows": study.grid.rows,
            "cols": study.grid.cols,
        }
    return summary


def notices(study: Study) -> list[dict[str, str]]:
    return [
        {
            "level": p.level,
            "code": p.code,
            "message": p.message,
            "mend": p.mend,
            "subject": p.subject,
        }
        for p in study.problems
    ]


def _layer_title(study: Study, name: str) -> str:
    if name == LANDUSE_LAYER:
        return tr("Land use")
    spec = study.settings.zones.get(name)
    return (spec.title if spec else None) or layer_title(name)


def _methods(study: Study) -> list[dict[str, Any]]:
    methods = []
    for slot in SLOTS:
        method = study.methods.get(slot)
        if method is not None and method.about.id not in ("none", "separate"):
            about = method.about
            methods.append(
                {
                    "key": slot.subject,
                    "title": tr(slot.title),
                    "id": about.id,
                    "name": tr(about.name),
                    "formula": about.formula,
                    "symbols": tr(about.symbols),
                    "source": tr(about.source),
                    "parameters": shown_values(method),
                }
            )
    settings = study.settings
    others = {
        "erosion": (tr("Soil erosion"), settings.erosion),
        "terrain": (tr("Terrain"), settings.terrain if settings.inputs.dem else None),
        "inputs.rain": (tr("Rain"), settings.inputs.rain),
        "export": (tr("Export load"), settings.export),
    }
    methods += [
        {"key": key, "title": title, "parameters": shown_values(section)}
        for key, (title, section) in others.items()
        if section
    ]
    return methods
