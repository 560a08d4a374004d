"""What an uncertain parameter acts on: which sources or land, and which loads."""

from dataclasses import dataclass

from engine.analysis.models import Models
from engine.core import ledger_columns as columns
from engine.core.i18n import listed, tr
from engine.core.problems import InputError
from engine.core.vocabulary import pollutant_name
from engine.decisions.land_and_sources import chosen_classes, chosen_sources, title_of
from engine.project.decision_schema import UNCERTAIN, Range

EXPORT_PARAMETERS = ("export", "quantity", "river_entry")
FACTORS = ("r", "k", "ls", "c", "p")
AT_MOST_ONE = ("c", "p", "delivery", "river_entry")
# The kinds of load that follow each parameter. Those not listed act on soil loss and all after it.
_LOADS_FOLLOWING = {
    "export": ("export", "river", "equivalent"),
    "quantity": ("export", "river", "equivalent"),
    "river_entry": ("river",),
    "content": ("adsorbed",),
    "enrichment": ("adsorbed",),
    "delivery": ("sediment", "adsorbed"),
}


@dataclass(frozen=True, eq=False)
class Scope:
    """A range of the project, or of a published study, with what it acts on."""

    stated: Range
    members: frozenset[str | int] | None  # source ids or land-use class numbers; None for all
    powers: dict[str, float]  # by load key: the load follows the parameter to this power
    title: str

    def overlaps(self, other: "Scope") -> bool:
        """Whether both would vary the same parameter of some load."""
        if self.stated.of != other.stated.of or not self.powers.keys() & other.powers:
            return False
        return self.members is None or other.members is None or bool(self.members & other.members)


def scope_of(stated: Range, models: Models) -> Scope:
    """Finds what a range acts on, and checks it as far as can be done before the run."""
    members = _members(stated, models)
    qualifiers = []
    if stated.source:
        qualifiers.append(title_of(stated.source, models.study.landuse, models.source_info))
    if stated.pollutant:
        qualifiers.append(pollutant_name(stated.pollutant))
    title = tr(UNCERTAIN[stated.of])
    if qualifiers:
        title = tr("{name} ({share})", name=title, share=listed(qualifiers))
    with models.study.problems.with_heading(title):
        powers = _powers(stated, models)
        if not powers:
            raise InputError("missing_model", tr("No load of this project depends on it."))
        _check_limits(stated)
    return Scope(stated, members, powers, title)


def _members(stated: Range, models: Models) -> frozenset[str | int] | None:
    if not stated.source:
        return None
    if stated.of not in EXPORT_PARAMETERS:
        chosen = chosen_classes([stated.source], models.study.landuse.map(), models.study.problems)
        return frozenset(number for number, is_chosen in enumerate(chosen, 1) if is_chosen)
    return frozenset(chosen_sources([stated.source], models.source_info)) if models.export else None


def _powers(stated: Range, models: Models) -> dict[str, float]:
    if stated.of in FACTORS and not (models.soil_loss and models.soil_loss.factors):
        return {}
    kinds = _LOADS_FOLLOWING.get(stated.of, ("soil_loss", "sediment", "adsorbed"))
    adsorbed_power = 1.0
    if models.adsorbed and stated.of not in ("content", "enrichment"):  # it acts through sediment
        adsorbed_power = models.adsorbed.enrichment.sediment_power
    powers = {}
    for key in models.load_keys:
        is_of_pollutant = stated.pollutant in (None, key.split("_")[1])
        if key.startswith(kinds) and key != columns.TOTAL_EQUIVALENT and is_of_pollutant:
            powers[key] = adsorbed_power if key.startswith("adsorbed") else 1.0
    return powers


def _check_limits(stated: Range) -> None:
    if stated.percent is not None and stated.low is None and stated.high is None:
        return
    if stated.percent is not None or stated.low is None or stated.high is None:
        message = tr("Give either a percentage, or the least and the greatest value.")
        raise InputError("bad_value", message)
    if stated.low > stated.high:
        raise InputError("bad_value", tr("The least value must be below the greatest."))
    if stated.of in AT_MOST_ONE and stated.high > 1:
        raise InputError("out_of_range", tr("Allowed: {range}.", range="0 – 1"))
    if not _is_single_figure(stated):
        message = tr("It is no single figure, so it has no least and greatest value.")
        mend = tr("Name its source and pollutant, or give a percentage.")
        raise InputError("bad_value", message, mend)


def _is_single_figure(stated: Range) -> bool:
    if stated.of == "export":
        return bool(stated.source and stated.pollutant)
    if stated.of == "river_entry":
        return bool(stated.pollutant)
    return stated.of in (*FACTORS, "delivery")
