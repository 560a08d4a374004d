"""What measures do to the export model's rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.vocabulary import pollutant_name
from engine.decisions.measures import Reduce
from engine.decisions.soil_effects import Covered
from engine.decisions.works import Work
from engine.loads.export import ExportModel, check_pollutants
from engine.loads.sources import COEFFICIENTS, SourceInfo, source_info
from engine.study.cells import Cells


def with_targets(export: ExportModel, works: Sequence[Work]) -> ExportModel:
    """The model with the sources that conversions bring."""
    study, info = export.study, dict(export.sources.info)
    for work in works:
        if source := work.target_source:
            own = study.landuse.classes[work.target - 1] if work.target else None
            info.setdefault(
                source,
                SourceInfo(own.name, "other", "hm2")
                if own and not own.land_class
                else source_info(source, export.settings.sources.get(source)),
            )
            lacking = [
                p for p in export.sources.pollutants if np.isnan(_coefficient(export, work, p))
            ]
            if lacking:
                message = tr(
                    "{name} has no {pollutant} coefficient, so land converted to it is not "
                    "counted, and the reduction comes out too large.",
                    name=info[source].name,
                    pollutant=listed(map(pollutant_name, lacking)),
                )
                study.problems.warn(
                    "source_not_counted",
                    message,
                    tr("Enter coefficients for them if they should count."),
                )
    changed = replace(export, sources=replace(export.sources, info=info))
    check_pollutants(changed)
    return changed


def _coefficient(export: ExportModel, work: Work, pollutant: str) -> float:
    if export.sources.of_class:
        return export.sources.class_coefficients[pollutant][work.target - 1]
    found = export.study.method(COEFFICIENTS).coefficient(
        export.settings, work.target_source, pollutant
    )
    return float(found.value) if found else np.nan


def treated_rows(export: ExportModel, covered: Covered, patches: Cells, rows: Any) -> Any:
    """Conversions first. Column `treated:n` has the amount of each row that work n treats."""
    plain = {f"plain:export_{p}_t": p for p in export.sources.pollutants}
    rows = rows.assign(converted=False, **{f"treated:{n}": 0.0 for n in range(len(covered))})
    for number, (work, land) in sorted(
        enumerate(covered), key=lambda each: not each[1][0].target_source
    ):
        measure = work.measure
        chosen: Array = work.table_rows(patches, rows) | (
            rows.on_map.to_numpy() & patches.full(land)[rows.patch]
        )
        if work.target_source:
            chosen &= ~rows.converted.to_numpy()
            moved = rows[chosen].assign(source=work.target_source, converted=True)
            moved[[f"treated:{n}" for n in range(len(covered))]] = 0.0
            moved["quantity"] = moved[f"treated:{number}"] = moved.quantity * measure.share
            for column, pollutant in plain.items():
                moved[column] = moved.quantity * _coefficient(export, work, pollutant) / 1000
            rows.loc[chosen, ["quantity", *plain]] *= 1 - measure.share
            rows = pd.concat(
                [rows[~chosen] if measure.share == 1 else rows, moved], ignore_index=True
            )
            continue
        is_fewer = isinstance(measure, Reduce)
        share = measure.share * (measure.effect.of("") if is_fewer else 1)
        rows[f"treated:{number}"] = rows.quantity * chosen * share
        if is_fewer:
            rows.loc[chosen & ~rows.on_map, "quantity"] *= 1 - share
        for column, pollutant in plain.items():
            rows.loc[chosen, column] *= 1 - measure.share * measure.effect.of(pollutant)
    return rows.drop(columns="converted")
