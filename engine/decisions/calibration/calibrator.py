"""Fits parameters to the observed loads, by least squares on their relative errors.

The run's own figures stay as they are: the fitted values are offered as a change to the project.
"""

from dataclasses import dataclass

import numpy as np

from engine.analysis.ledger import Ledger
from engine.analysis.models import Models
from engine.analysis.observed_loads import error_percent, observed_key, observed_t
from engine.core.arrays import Array
from engine.core.i18n import listed, tr
from engine.core.problems import Fix, InputError
from engine.core.vocabulary import pollutant_name
from engine.decisions.calibration.responses import Response, delivery_response, river_entry_response
from engine.decisions.land_and_sources import chosen_sources, title_of
from engine.loads.delivery import DELIVERY
from engine.project.decision_schema import FITTED, Fit
from engine.project.schema import Observation
from engine.summary import CalibrationResult, FittedObservation, FittedParameter


@dataclass(frozen=True)
class _Group:
    """Parameters that are fitted together, with the observations that depend on them."""

    fits: list[Fit]
    titles: list[str]
    observations: list[Observation]


class Calibrator:
    """A project's calibration, checked and ready to be fitted once the baseline is known."""

    def __init__(self, fits: list[Fit], models: Models) -> None:
        self._models, self._problems = models, models.study.problems
        # The delivery ratio is one group, under None; each pollutant's river entry is another.
        by_pollutant: dict[str | None, list[Fit]] = {}
        for fit in fits:
            by_pollutant.setdefault(None if fit.of == "delivery" else fit.pollutant, []).append(fit)
        self._groups = []
        for pollutant, group_fits in by_pollutant.items():
            with self._problems.catching("calibration"):
                self._groups.append(self._checked_group(pollutant, group_fits))

    def _checked_group(self, pollutant: str | None, fits: list[Fit]) -> _Group:
        def depends_on_them(observation: Observation) -> bool:
            if pollutant is None:
                return observation.load in ("sediment", "adsorbed")
            return observation.load == "river" and observation.pollutant == pollutant

        observations = list(
            filter(depends_on_them, self._models.study.project.settings.observations)
        )
        titles = [self._title(fit) for fit in fits]
        with self._problems.with_heading(listed(titles)):
            if len(fits) > len(observations):
                message = tr(
                    "{parameters} parameter(s) cannot be fitted to {observations} observation(s).",
                    parameters=len(fits),
                    observations=len(observations),
                )
                raise InputError("too_few_observations", message, _more_observations_advice())
            if len(set(titles)) < len(titles):
                raise InputError("bad_value", tr("A parameter is listed twice."))
            if any(fit.low >= fit.high for fit in fits):
                raise InputError("bad_value", tr("The least value must be below the greatest."))
        return _Group(fits, titles, observations)

    def _title(self, fit: Fit) -> str:
        if fit.of == "delivery":
            return tr(FITTED[fit.of])
        info, landuse = self._models.source_info, self._models.study.landuse
        sources = chosen_sources([fit.source], info) if fit.source else set()
        qualifiers = [title_of(source, landuse, info) for source in sources]
        qualifiers.append(pollutant_name(fit.pollutant))
        return tr("{name} ({share})", name=tr(FITTED[fit.of]), share=listed(qualifiers))

    def result(self, ledger: Ledger) -> CalibrationResult:
        result = CalibrationResult(parameters=[], observations=[], changes=[])
        for group in self._groups:
            self._fit(group, self._response(group, ledger), result)
        if result.changes:
            message = tr("The results use the project's own values, not the fitted ones.")
            fix = Fix(tr("Use the fitted values"), dict(result.changes))
            self._problems.info("fitted", message, "", fix)
        return result

    def _response(self, group: _Group, ledger: Ledger) -> Response:
        models, area = self._models, self._models.study.area
        if group.fits[0].of == "delivery":
            method = models.study.methods.of(DELIVERY)
            power = models.adsorbed.enrichment.sediment_power if models.adsorbed else 1.0
            return delivery_response(method, power, group.observations, ledger, area)
        assert models.export is not None
        return river_entry_response(models.export, group.fits, group.observations, ledger, area)

    def _fit(self, group: _Group, response: Response, result: CalibrationResult) -> None:
        """Adds the group's fit to the result, or warns that the observations do not settle it."""
        observed = np.array([observed_t(each) for each in group.observations])
        low = np.array([fit.low for fit in group.fits])
        high = np.array([min(fit.high, response.greatest_value) for fit in group.fits])
        before = response.simulate(response.values_in_use)
        usable = np.isfinite(before)  # the others are reported with the validation
        values = _least_squares(response, observed, usable, low, high)
        if values is None:
            message = tr(
                "The observations do not settle {names}, so nothing is fitted.",
                names=listed(group.titles),
            )
            self._problems.warn("not_fitted", message, _more_observations_advice())
            return
        at_bound = np.minimum(values - low, high - values) < 1e-4 * (high - low)
        self._warn_of_weak_fit(group, at_bound, int(usable.sum()))
        result.parameters += [
            FittedParameter(
                name=group.titles[position],
                low=fit.low,
                high=fit.high,
                before=response.values_in_use[position],
                fitted=values[position],
                at_bound=bool(at_bound[position]),
            )
            for position, fit in enumerate(group.fits)
        ]
        after = response.simulate(values)
        result.observations += [
            _compared(group.observations[position], before[position], after[position])
            for position in np.flatnonzero(usable)
        ]
        if not np.allclose(values, response.values_in_use, rtol=1e-4):
            result.changes += response.project_changes(values).items()

    def _warn_of_weak_fit(self, group: _Group, at_bound: Array, observation_count: int) -> None:
        if at_bound.any():
            message = tr(
                "The fit of {names} stops at a bound: the observations ask for more than it allows.",
                names=listed(np.array(group.titles)[at_bound]),
            )
            mend = tr("Check the observations and the other parameters.")
            self._problems.warn("fit_at_bound", message, mend)
        elif observation_count == len(group.fits):
            message = tr(
                "{names}: with as many parameters as observations the error vanishes, which does "
                "not show that the model is right.",
                names=listed(group.titles),
            )
            self._problems.warn("fit_saturated", message)


def _more_observations_advice() -> str:
    return tr("Fit fewer, or add observed loads of the kind that they bear on.")


def _least_squares(
    response: Response, observed: Array, usable: Array, low: Array, high: Array
) -> Array | None:
    """The fitted values, to six digits; None if the usable observations do not settle them."""
    from scipy import optimize  # slow to import

    if usable.sum() < len(low) or not (low < high).all():
        return None
    solution = optimize.least_squares(
        lambda values: (response.simulate(values) / observed - 1)[usable],
        (low + high) / 2,
        bounds=(low, high),
        ftol=1e-14,
        xtol=1e-14,
        gtol=1e-14,
    )
    if not _are_identifiable(solution.jac):
        return None
    return np.array([float(f"{value:.6g}") for value in solution.x]).clip(low, high)


def _are_identifiable(jacobian: Array) -> bool:
    """Whether each parameter moves the observations in a way that no others can."""
    sizes = np.linalg.norm(jacobian, axis=0)
    return bool(sizes.all() and np.linalg.matrix_rank(jacobian / sizes, 1e-4) == len(sizes))


def _compared(observation: Observation, before_t: float, after_t: float) -> FittedObservation:
    observed = observed_t(observation)
    return FittedObservation(
        name=observation.name,
        quantity=observed_key(observation),
        observed_t=observed,
        before_t=before_t,
        after_t=after_t,
        before_error_percent=error_percent(before_t, observed),
        after_error_percent=error_percent(after_t, observed),
    )
