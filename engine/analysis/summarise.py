"""Turns the baseline's ledger into the summary of a run."""

import dataclasses
import datetime
import math

from engine.analysis import run_description
from engine.analysis.key_areas import key_areas
from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.observed_loads import validate
from engine.analysis.pollution_types import pollution_types
from engine.analysis.tables_read import reading_records
from engine.analysis.totals import Totals
from engine.core import ledger_columns as columns
from engine.core.i18n import language, tr
from engine.core.problems import Problems
from engine.core.version import FILE_FORMAT, VERSION
from engine.core.vocabulary import NUTRIENTS, pollutant_name
from engine.erosion.grades import grade_limits
from engine.inputs.archives import last_changed
from engine.inputs.maps.crs import name_of
from engine.inputs.maps.grid import Grid
from engine.project.fingerprint import fingerprint
from engine.summary import GridRecord, Quantities, SourceRecord, Summary, VectorRecord

_STEEPEST_MEAN_DEG = 42


def summarise(models: Models, ledger: Ledger) -> Summary:
    """The baseline's summary. The run then adds its decisions, its files and its notices."""
    study, export, problems = models.study, models.export, models.study.problems
    settings, files = study.project.settings, study.workspace.files
    grid = study.area.grid() if study.area.has_grid else None
    tolerance_t_km2 = models.soil_loss.tolerance_t_km2 if models.soil_loss else None
    erosive_rain = study.rain if grid and settings.erosion else None
    totals = Totals(models, ledger)
    figures, zone_sources = totals.figures(), totals.zone_sources()
    summary = Summary(
        format=FILE_FORMAT,
        version=VERSION,
        created=datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
        language=language(),
        name=settings.name,
        description=settings.description,
        organisation=settings.organisation,
        fingerprint=fingerprint(study.project.stated),
        input_sizes={text: path.stat().st_size for text, path in files.paths.items()},
        input_dates={text: last_changed(path) for text, path in files.paths.items()},
        inputs=run_description.input_records(study.project, files, erosive_rain),
        tables_read=reading_records(files.table_accounts),
        preset=settings.preset,
        totals=figures.totals,
        zones=figures.zones,
        sources=figures.sources,
        factors=totals.factors(),
        zone_sources=zone_sources,
        key_areas=key_areas(figures, ledger.histograms, grid.cell_km2 if grid else 0.0),
        types=pollution_types(settings.types, export, study.area, zone_sources),
        validation=validate(settings.observations, models, ledger, problems),
        layers={name: run_description.title_of_layer(name, settings) for name in figures.zones},
        source_info={
            source: SourceRecord(**dataclasses.asdict(info))
            for source, info in models.source_info.items()
        },
        methods=run_description.method_records(study.methods, settings),
        coefficients=run_description.coefficient_records(study.notes),
        grade_limits_t_km2=list(grade_limits(tolerance_t_km2)) if tolerance_t_km2 else None,
        grid=_grid_record(grid, ledger) if grid else None,
        export=run_description.export_record(export) if export else None,
        scenarios={},
        plan=None,
        uncertainty=None,
        calibration=None,
        comparison=None,
        rasters={},
        vectors=VectorRecord(zones={}, streams=None),
        notices=[],
    )
    _warn_if_too_steep(figures.totals, problems)
    if export and not export.settings.dissolved:
        _warn_if_adsorbed_exceeds_export(figures.totals, problems)
    return summary


def _grid_record(grid: Grid, ledger: Ledger) -> GridRecord:
    return GridRecord(
        crs=name_of(grid.crs),
        cell_m=grid.cell_m,
        bounds=list(ledger.bounds or ()),
        rows=grid.rows,
        cols=grid.cols,
    )


def _warn_if_too_steep(totals: Quantities, problems: Problems) -> None:
    slope_deg = totals.mean_slope_deg
    if slope_deg is not None and slope_deg > _STEEPEST_MEAN_DEG:
        message = tr(
            "The mean slope is {slope:.0f}°, steeper than any real region.", slope=slope_deg
        )
        problems.warn("implausible", message, tr("Check the DEM's unit of height."))


def _warn_if_adsorbed_exceeds_export(totals: Quantities, problems: Problems) -> None:
    for nutrient in NUTRIENTS:
        adsorbed_t = totals.get(columns.adsorbed(nutrient), 0.0)
        if adsorbed_t > totals.get(columns.export(nutrient), math.inf):
            message = tr(
                "The adsorbed load of {pollutant} exceeds its export load, which should include "
                "it.",
                pollutant=pollutant_name(nutrient),
            )
            mend = tr(
                "The export coefficients are low for land that erodes so much, or soil loss "
                "is too high."
            )
            problems.warn("loads_disagree", message, mend)
