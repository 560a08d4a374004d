"""The export model: α β Σ coefficient × quantity + rain input, on a table of patches."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import AlreadyReportedError, Fix, InputError
from engine.core.vocabulary import LAND_CLASSES, RAIN_SOURCE, SOURCE_NAMES, pollutant_name
from engine.erosion.model import HM2_PER_KM2
from engine.loads.corrections import RAIN_FACTOR, TERRAIN_FACTOR, Correction
from engine.loads.equivalent import equivalent_m3, zone_limits
from engine.loads.sources import COEFFICIENTS, SourceInfo, Sources
from engine.loads.spreading import home_classes, shares
from engine.project.schema import Export
from engine.study.choices import apply
from engine.study.study import Study
from engine.study.tally import zone_column

_MOSTLY = 0.9


@dataclass(frozen=True)
class ExportModel:
    study: Study
    settings: Export
    sources: Sources
    layer: str | None  # the zones of α, β and water class
    corrections: dict[str, Correction]  # alpha and beta, where they are used
    limits_mg_l: dict[str, Array]

    def loads(self, patches: Any, treated: Callable[[Any], Any] = lambda rows: rows) -> Any:
        """A row for each source on each patch, with its loads, and `plain:` ones without α and β."""
        parts = [*self._land_rows(patches), *self._table_rows(patches)]
        rows = treated(pd.concat(parts, ignore_index=True))
        zone = self._zone_numbers(patches)
        for name in ("alpha", "beta"):
            rows[name] = self._correction(name, patches, zone)[zone[rows.patch]]
        rows = pd.concat([rows, *self._rain_rows(patches)], ignore_index=True)
        for pollutant in self.sources.pollutants:
            plain = rows[f"plain:export_{pollutant}_t"]
            export = rows[f"export_{pollutant}_t"] = plain * rows.alpha * rows.beta
            entry = rows.source.map(
                {source: self.river_entry(source, pollutant) for source in self.sources.info}
            ).astype(float)
            if entry.notna().any():
                rows[f"plain:river_{pollutant}_t"], rows[f"river_{pollutant}_t"] = (
                    plain * entry,
                    export * entry,
                )
            if pollutant in self.limits_mg_l:
                limit = self.limits_mg_l[pollutant][zone[rows.patch]]
                rows[f"equivalent_{pollutant}_m3"] = equivalent_m3(export, limit)
                if (export[np.isnan(limit)] > 0).any():
                    message = tr(
                        "Land in no zone has no water class, so the equivalent load leaves it out."
                    )
                    self.study.problems.warn(
                        "no_water_class",
                        message,
                        tr("Fill it in, or choose a class for zones that have none."),
                    )
        return rows

    def river_entry(self, source: str, pollutant: str) -> float | None:
        own = self.settings.sources.get(source)
        return (self.settings.river_entry | (own.river_entry if own else {})).get(pollutant)

    def _zone_numbers(self, patches: Any) -> Array:
        return (
            patches[zone_column(self.layer)].to_numpy()
            if self.layer
            else np.zeros(len(patches), int)
        )

    def _rows(
        self, patch: Array, source: Any, quantity: Array, coefficients: dict[str, Any], on_map: bool
    ) -> Any:
        loads = {
            f"plain:export_{p}_t": quantity * coefficients.get(p, np.nan) / 1000
            for p in self.sources.pollutants
        }
        return pd.DataFrame(
            {"patch": patch, "source": source, "quantity": quantity, "on_map": on_map, **loads}
        )

    def _land_rows(self, patches: Any) -> list[Any]:
        if not self.sources.of_class:
            return []
        patch = np.flatnonzero(patches.area_km2 > 0)
        of_class = patches.landuse.to_numpy()[patch] - 1
        coefficients = {
            p: np.array(values)[of_class] for p, values in self.sources.class_coefficients.items()
        }
        hm2 = patches.area_km2.to_numpy()[patch] * HM2_PER_KM2
        return [
            self._rows(patch, np.array(self.sources.of_class)[of_class], hm2, coefficients, True)
        ]

    def _table_rows(self, patches: Any) -> list[Any]:
        study = self.study
        if not self.sources.table_coefficients:
            return []
        zone = patches[zone_column(study.statistics_layer)].to_numpy()
        mapped = study.settings.inputs.landuse is not None
        classes = [each.land_class or "" for each in study.landuse.classes] if mapped else []
        land_class = np.array(["", *classes])[patches.landuse]
        counted, rows, homeless = self._counted_shares(patches, zone), [], set()
        for source, coefficients in self.sources.table_coefficients.items():
            share, at_home = shares(
                patches, zone, land_class, home_classes(source, self.sources.info[source])
            )
            quantity = (np.array([np.nan, *study.by_zone(source)]) * counted)[zone] * share
            patch = np.flatnonzero((share > 0) & ~np.isnan(quantity))
            rows.append(self._rows(patch, source, quantity[patch], coefficients, False))
            homeless |= (
                set(zone[(quantity > 0) & ~at_home & (patches.area_km2 > 0)].tolist())
                if source not in LAND_CLASSES
                else set()
            )
        if homeless and study.on_grid:
            names = study.zones(study.statistics_layer).names
            message = tr(
                "No settlements are mapped in {names}, so livestock and people are spread over "
                "all their land.",
                names=listed(names[n - 1] for n in sorted(homeless)),
            )
            study.problems.info("no_settlements", message)
        return rows

    def _counted_shares(self, patches: Any, zone: Array) -> Array:
        """By zone number, how much of a row counts: all of it, unless the zone reaches outside."""
        study = self.study
        zones = study.zones(study.statistics_layer)
        counted = np.ones(len(zones.names) + 1)
        if zones.shapes is None or not study.on_grid:
            return counted
        drawn = slice(1, len(zones.shapes) + 1)
        whole = shapely.area(zones.shapes) / 1e6
        assessed, unassessed = (
            np.bincount(zone, patches[column], len(counted))[drawn]
            for column in ("area_km2", "unassessed_km2")
        )
        sizeable = whole > 25 * study.grid.cell_km2
        names = np.array(zones.names[: len(whole)])
        has_row = np.isin(names, study.statistics.names)
        outside = sizeable & (assessed + unassessed == 0)
        partial = sizeable & ~outside & (assessed < _MOSTLY * whole) & has_row
        if (outside & has_row).any():
            study.problems.info(
                "zones_outside",
                tr(
                    "These zones lie outside the study area, so their rows are not counted: "
                    "{names}.",
                    names=listed(names[outside & has_row]),
                ),
            )
        described = listed(
            f"{name} ({share:.0%})"
            for name, share in zip(names[partial], assessed[partial] / whole[partial], strict=True)
        )
        if self.settings.partial_zones == "share":
            counted[drawn][partial] = assessed[partial] / whole[partial]
            if described:
                study.problems.info(
                    "partial_zones",
                    tr(
                        "The statistics of these zones count by their assessed share: {names}.",
                        names=described,
                    ),
                )
        elif described:
            fix = Fix(tr("Count by the assessed share"), {("export", "partial_zones"): "share"})
            message = tr(
                "These zones are only partly assessed, but their statistics count in full: "
                "{names}.",
                names=described,
            )
            study.problems.warn(
                "partial_zones",
                message,
                tr("If the table is for the whole zones, count by the assessed share."),
                fix,
            )
        counted[drawn][outside] = np.nan
        return counted

    def _rain_rows(self, patches: Any) -> list[Any]:
        rates = self.settings.rain_input_kg_hm2
        if not rates:
            return []
        patch = np.flatnonzero(patches.area_km2 > 0)
        rows = self._rows(
            patch, RAIN_SOURCE, patches.area_km2.to_numpy()[patch] * HM2_PER_KM2, dict(rates), True
        )
        return [rows.assign(alpha=1.0, beta=1.0)]

    def _correction(self, name: str, patches: Any, zone: Array) -> Array:
        """By zone number."""
        count = int(zone.max()) + 1
        correction = self.corrections.get(name)
        if correction is None or correction.of_means is None:
            return np.ones(count)
        sums = {
            key: [
                np.bincount(zone, patches[f"{part}:{key}"].fillna(0), count)
                for part in ("sum", "weight")
            ]
            for key in correction.fields
        }
        with np.errstate(all="ignore"):
            by_zone = {key: total / weight for key, (total, weight) in sums.items()}
            values = correction.of_means(
                by_zone, {key: total.sum() / weight.sum() for key, (total, weight) in sums.items()}
            )
        values = np.broadcast_to(values, count)
        unknown = [n for n in np.unique(zone).tolist() if not np.isfinite(values[n]) and n]
        if unknown and self.layer:
            names = listed(self.study.zones(self.layer).names[n - 1] for n in unknown)
            self.study.problems.info(
                "correction_unknown",
                tr("α or β cannot be worked out for {names}, where it is 1.", names=names),
            )
        return np.where(np.isfinite(values), values, 1.0)


def export_model(study: Study, settings: Export) -> ExportModel:
    corrections, sources = {}, None
    for name, slot in (("alpha", RAIN_FACTOR), ("beta", TERRAIN_FACTOR)):
        with study.problems.about(slot.subject):
            corrections[name] = apply(study, slot, lambda method: method.correction(study))
    with study.problems.about(COEFFICIENTS.subject):
        sources = apply(study, COEFFICIENTS, lambda method: method.sources(study, settings))
    if sources is None or len(corrections) < 2:
        raise AlreadyReportedError
    if settings.rain_input_kg_hm2:
        study.require_area()
        sources.info[RAIN_SOURCE] = SourceInfo(tr(SOURCE_NAMES[RAIN_SOURCE]), "other", "hm2")
    layer = study.main_layer(settings.zones, ("export", "zones"))
    used = {name: correction for name, correction in corrections.items() if correction.of_means}
    model = ExportModel(
        study,
        settings,
        sources,
        layer,
        used,
        zone_limits(study, settings, layer, sources.pollutants),
    )
    check_pollutants(model)
    return model


def check_pollutants(model: ExportModel) -> None:
    settings, pollutants = model.settings, model.sources.pollutants
    named = {*settings.river_entry, *settings.rain_input_kg_hm2, *settings.limits_mg_l}
    unknown = sorted(named - {*pollutants, "tn", "tp"})
    if unknown:
        message = tr(
            "No source has a coefficient for {pollutant}.",
            pollutant=listed(map(pollutant_name, unknown)),
        )
        raise InputError("bad_value", message, tr("Check its spelling, or give it a coefficient."))
    for pollutant in pollutants:
        lacking = [
            info.name
            for source, info in model.sources.info.items()
            if model.river_entry(source, pollutant) is None
        ]
        if 0 < len(lacking) < len(model.sources.info):
            message = tr(
                "The river entry coefficient of {pollutant} is not given for {names}.",
                pollutant=pollutant_name(pollutant),
                names=listed(lacking),
            )
            raise InputError(
                "missing_coefficient", message, tr("Give one for the pollutant as a whole.")
            )
