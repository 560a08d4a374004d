"""Fits the delivery ratio, or river entry coefficients, to the observed loads.

The run's own figures stay as they are: the fitted values are offered as a change to the project.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis import observed_land, validation
from engine.analysis.ledger import Ledger, basin_areas
from engine.analysis.models import Models
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError, Key
from engine.core.vocabulary import pollutant_name
from engine.decisions import places
from engine.loads.delivery import DELIVERY, ByArea
from engine.project.decision_schema import FITTED, Fit
from engine.project.schema import Observation


@dataclass(frozen=True)
class _Group:
    """Parameters, with the observations that depend on them and on no others."""

    fits: list[Fit]
    titles: list[str]
    observations: list[Observation]


@dataclass(frozen=True)
class _Model:
    start: Array  # the values in use
    simulate: Callable[[Array], Array]
    changes: Callable[[Array], dict[Key, Any]]  # to the project, for it to use the values
    most: float = 1.0


class Calibrator:
    def __init__(self, models: Models) -> None:
        self._models, settings = models, models.study.settings
        by_subject: dict[str | None, list[Fit]] = {}
        for fit in settings.calibration:
            by_subject.setdefault(None if fit.of == "delivery" else fit.pollutant, []).append(fit)
        self._groups = []
        for pollutant, fits in by_subject.items():
            with models.study.problems.about("calibration"):
                self._groups.append(self._checked(pollutant, fits))

    def _checked(self, pollutant: str | None, fits: list[Fit]) -> _Group:
        models = self._models
        observations = [
            each
            for each in models.study.settings.observations
            if (
                each.load in ("sediment", "adsorbed")
                if pollutant is None
                else (each.load, each.pollutant) == ("river", pollutant)
            )
        ]
        titles = [self._title(fit) for fit in fits]
        with models.study.problems.headed(listed(titles)):
            if len(fits) > len(observations):
                raise InputError(
                    "too_few_observations",
                    tr(
                        "{parameters} parameter(s) cannot be fitted to {observations} observation(s).",
                        parameters=len(fits),
                        observations=len(observations),
                    ),
                    tr("Fit fewer, or add observed loads of the kind that they bear on."),
                )
            if len(set(titles)) < len(titles):
                raise InputError("bad_value", tr("A parameter is listed twice."))
            if any(fit.low >= fit.high for fit in fits):
                raise InputError("bad_value", tr("The least value must be below the greatest."))
        return _Group(fits, titles, observations)

    def _title(self, fit: Fit) -> str:
        if fit.of == "delivery":
            return tr(FITTED[fit.of])
        sources = places.chosen_sources(self._models, [fit.source]) if fit.source else set()
        parts = [
            *(places.source_title(self._models, each) for each in sources),
            pollutant_name(fit.pollutant),
        ]
        return tr("{name} ({share})", name=tr(FITTED[fit.of]), share=listed(parts))

    def summary(self, ledger: Ledger) -> dict[str, Any]:
        found: dict[str, list[Any]] = {"parameters": [], "observations": [], "changes": []}
        for group in self._groups:
            for part, rows in self._fitted(ledger, group).items():
                found[part] += rows
        if found["changes"]:
            fix = Fix(
                tr("Use the fitted values"), {tuple(key): value for key, value in found["changes"]}
            )
            message = tr("The results use the project's own values, not the fitted ones.")
            self._models.study.problems.info("fitted", message, "", fix)
        return found

    def _fitted(self, ledger: Ledger, group: _Group) -> dict[str, list[Any]]:
        from scipy import optimize

        problems, names = self._models.study.problems, listed(group.titles)
        is_delivery = group.fits[0].of == "delivery"
        model = (self._delivery if is_delivery else self._river_entry)(ledger, group)
        observed = np.array([validation.observed_t(each) for each in group.observations])
        low, high = np.array([(fit.low, min(fit.high, model.most)) for fit in group.fits]).T
        before = model.simulate(model.start)
        usable = np.isfinite(before)  # the others are reported with the validation

        def errors(values: Array) -> Array:
            return (model.simulate(values) / observed - 1)[usable]

        result = None
        if usable.sum() >= len(low) and (low < high).all():
            tight = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-14)
            result = optimize.least_squares(errors, (low + high) / 2, bounds=(low, high), **tight)
        if result is None or not _tells_apart(result.jac):
            message = tr(
                "The observations do not settle {names}, so nothing is fitted.", names=names
            )
            problems.warn(
                "not_fitted",
                message,
                tr("Fit fewer, or add observed loads of the kind that they bear on."),
            )
            return {}
        values = np.array([float(f"{value:.6g}") for value in result.x]).clip(low, high)
        at_bound = np.minimum(values - low, high - values) < 1e-4 * (high - low)
        self._warn(group, at_bound, int(usable.sum()))
        rows = zip(
            group.titles,
            group.fits,
            model.start.tolist(),
            values.tolist(),
            at_bound.tolist(),
            strict=True,
        )
        compared = zip(group.observations, observed, before, model.simulate(values), strict=True)
        is_in_use = np.allclose(values, model.start, rtol=1e-4)
        return {
            "parameters": [
                {
                    "name": title,
                    "low": fit.low,
                    "high": fit.high,
                    "before": start,
                    "fitted": value,
                    "at_bound": held,
                }
                for title, fit, start, value, held in rows
            ],
            "observations": [_compared(*each) for each in compared if np.isfinite(each[2])],
            "changes": []
            if is_in_use
            else [[list(key), value] for key, value in model.changes(values).items()],
        }

    def _warn(self, group: _Group, at_bound: Array, observations: int) -> None:
        problems = self._models.study.problems
        if at_bound.any():
            message = tr(
                "The fit of {names} stops at a bound: the observations ask for more than it allows.",
                names=listed(np.array(group.titles)[at_bound]),
            )
            problems.warn(
                "fit_at_bound", message, tr("Check the observations and the other parameters.")
            )
        elif observations == len(group.fits):
            message = tr(
                "{names}: with as many parameters as observations the error vanishes, which does "
                "not show that the model is right.",
                names=listed(group.titles),
            )
            problems.warn("fit_saturated", message)

    def _delivery(self, ledger: Ledger, group: _Group) -> _Model:
        """The parameter is the whole area's ratio. All ratios scale alike, and none passes 1."""
        from scipy import optimize

        models, patches = self._models, ledger.patches
        method = models.study.method(DELIVERY)
        loss, sediment = (
            patches[key].fillna(0.0).to_numpy() for key in ("soil_loss_t", "sediment_t")
        )
        own, most = getattr(method, method.scaled_by), method.greatest_scale
        if not sediment.any():
            return _Model(
                np.zeros(1), lambda _: np.full(len(group.observations), np.nan), lambda _: {}
            )
        ratios = unlimited = np.divide(sediment, loss, out=np.ones(len(loss)), where=loss > 0)
        if isinstance(method, ByArea):  # here the limit of 1 may already bind
            basin, area_km2 = basin_areas(patches, method.basins)
            unlimited = own * type(method).curve(np.maximum(area_km2, 1e-12))[basin]
        power = models.adsorbed.enrichment.sediment_power if models.adsorbed else 1.0

        def ratio(scale: float) -> float:
            return float(loss @ np.minimum(scale * unlimited, 1) / loss.sum())

        def scale_for(values: Array) -> float:
            wanted = min(values[0], ratio(most / own))
            return float(
                optimize.brentq(lambda scale: ratio(scale) - wanted, 0, most / own, xtol=1e-15)
            )

        lands = [
            observed_land.observed_patches(models, ledger, each) for each in group.observations
        ]

        def simulate(values: Array) -> Array:
            scales = np.minimum(scale_for(values) * unlimited, 1) / np.maximum(ratios, 1e-300)
            return np.array(
                [
                    (
                        patches[validation.load_key(each)]
                        * scales ** (power if each.load == "adsorbed" else 1)
                    )[land].sum(min_count=1)
                    for each, land in zip(group.observations, lands, strict=True)
                ]
            )

        def changes(values: Array) -> dict[Key, Any]:
            stated = {
                "method": method.about.id,
                **method.model_dump(exclude_none=True, exclude_unset=True),
            }
            return {
                DELIVERY.key: stated | {method.scaled_by: float(f"{own * scale_for(values):.6g}")}
            }

        return _Model(np.array([ratio(1.0)]), simulate, changes, ratio(most / own))

    def _river_entry(self, ledger: Ledger, group: _Group) -> _Model:
        models, pollutant = self._models, group.fits[0].pollutant
        export = models.export
        assert export is not None
        named = [
            min(places.chosen_sources(models, [fit.source])) if fit.source else None
            for fit in group.fits
        ]
        own = {
            source
            for source, each in export.settings.sources.items()
            if pollutant in each.river_entry
        }
        others = set(export.sources.info) - own - set(named)
        sources = [{source} if source else others for source in named]
        rows = [observed_land.observed_rows(models, ledger, each) for each in group.observations]
        exported = np.array(
            [
                [part[f"export_{pollutant}_t"][part.source.isin(each)].sum() for each in sources]
                for part in rows
            ]
        )
        start = np.array([export.river_entry(source or "", pollutant) or 0.0 for source in named])
        fixed = (
            np.array([part[f"river_{pollutant}_t"].sum(min_count=1) for part in rows])
            - exported @ start
        )
        keys: list[Key] = [
            ("export", "sources", source, "river_entry", pollutant)
            if source
            else ("export", "river_entry", pollutant)
            for source in named
        ]
        return _Model(
            start,
            lambda values: fixed + exported @ values,
            lambda values: dict(zip(keys, values.tolist(), strict=True)),
        )


def _tells_apart(slopes: Array) -> bool:
    """Whether each parameter moves the observations in a way of its own."""
    sizes = np.linalg.norm(slopes, axis=0)
    return bool(sizes.all() and np.linalg.matrix_rank(slopes / sizes, 1e-4) == len(sizes))


def _compared(
    observation: Observation, observed: float, before: float, after: float
) -> dict[str, Any]:
    return {
        "name": observation.name,
        "quantity": validation.load_key(observation),
        "observed_t": float(observed),
        "before_t": float(before),
        "after_t": float(after),
        "before_error_percent": float(validation.error_percent(before, observed)),
        "after_error_percent": float(validation.error_percent(after, observed)),
    }
