"""summary.json: every figure of a run, and how it was come by."""

import dataclasses
import datetime
import math
from typing import Any

from engine.analysis.key_areas import key_areas
from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.totals import Totals
from engine.analysis.types import pollution_types
from engine.analysis.validation import validate
from engine.catalogue import SLOTS
from engine.core.i18n import language, listed, tr
from engine.core.quantity_keys import FACTOR_TITLES, LANDUSE_LAYER
from engine.core.settings import shown_values
from engine.core.version import FILE_FORMAT, VERSION
from engine.core.vocabulary import NUTRIENTS, layer_title, pollutant_name
from engine.erosion.grades import grade_limits
from engine.inputs.archives import last_changed
from engine.inputs.maps.crs import name_of
from engine.project.fingerprint import fingerprint
from engine.project.input_schema import input_title
from engine.study.study import Study

_STEEPEST_MEAN_DEG = 42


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
        "organisation": study.settings.organisation,
        "fingerprint": fingerprint(study.project.stated),
        "input_sizes": {text: path.stat().st_size for text, path in study.files.paths.items()},
        "input_dates": {text: last_changed(path) for text, path in study.files.paths.items()},
        "inputs": _inputs(study),
        "preset": study.settings.preset,
        "totals": totals.whole,
        "zones": zones,
        "sources": totals.sources(),
        "factors": totals.factors(),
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
            "bounds": list(ledger.bounds or ()),
            "rows": study.grid.rows,
            "cols": study.grid.cols,
        }
    if totals.whole.get("mean_slope_deg", 0.0) > _STEEPEST_MEAN_DEG:
        message = tr(
            "The mean slope is {slope:.0f}°, steeper than any real region.",
            slope=totals.whole["mean_slope_deg"],
        )
        study.problems.warn("implausible", message, tr("Check the DEM's unit of height."))
    if export := models.export:
        by_class = export.sources.class_coefficients.items()
        summary["export"] = {
            "layer": export.layer,
            "class_coefficients": {
                p: [None if math.isnan(v) else v for v in values] for p, values in by_class
            },
        }
        _compare_loads(study, totals.whole, export.settings.dissolved)
    return summary


def _compare_loads(study: Study, totals: dict[str, float], dissolved: bool) -> None:
    for nutrient in () if dissolved else NUTRIENTS:
        if totals.get(f"adsorbed_{nutrient}_t", 0.0) > totals.get(f"export_{nutrient}_t", math.inf):
            message = tr(
                "The adsorbed load of {pollutant} exceeds its export load, which should include "
                "it.",
                pollutant=pollutant_name(nutrient),
            )
            study.problems.warn(
                "loads_disagree",
                message,
                tr(
                    "The export coefficients are low for land that erodes so much, or soil loss "
                    "is too high."
                ),
            )


def _inputs(study: Study) -> list[dict[str, str]]:
    files: dict[tuple[str, str], list[str]] = {}
    for key, path in study.project.document.paths():
        if path in study.files.paths:
            files.setdefault((str(key[0]), str(key[1])), []).append(study.files.paths[path].name)
    rows = []
    for (section, name), names in files.items():
        title = (
            input_title(name)
            if section == "inputs"
            else _layer_title(study, name)
            if section == "zones"
            else tr(
                "{name}: {quantity}",
                name=study.project.stated[section]["year"],
                quantity=input_title(name),
            )
            if section == "comparison"
            else tr(FACTOR_TITLES[name])
        )
        about = ""
        if names[0] in study.coverage:
            about = tr(
                "covers {share:g}% of the land that needs it",
                share=math.floor(1000 * study.coverage[names[0]]) / 10,
            )
        if (
            (section, name) == ("inputs", "rain")
            and study.settings.erosion
            and study.on_grid
            and not study.rain_maps
            and study.gauges.record.years[0]
        ):
            record = study.gauges.record
            about = tr(
                "{count} gauge(s), {first}–{last}",
                count=len(record.yearly_mm),
                first=record.years[0],
                last=record.years[1],
            )
        rows.append({"title": title, "files": listed(dict.fromkeys(names), 4), "about": about})
    return rows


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
        return tr("Land class")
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
