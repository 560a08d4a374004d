"""The erosion model: soil loss as the product of the factors, or as the statistics give it."""

from functools import partial

from engine.core.i18n import tr
from engine.core.methods import Slot
from engine.core.problems import AlreadyReportedError, Fix, InputError, Key
from engine.core.quantity_keys import FACTOR_LIMITS
from engine.erosion.cover import C
from engine.erosion.erodibility import K
from engine.erosion.erosivity import R, monthly_shares
from engine.erosion.factor import FactorMethod
from engine.erosion.length import L
from engine.erosion.practice import P
from engine.erosion.soil_loss import SoilLoss, averaged_by_zone, modulus_of, soil_loss_from_table
from engine.erosion.steepness import S
from engine.erosion.terrain_factor import LS, LengthTimesSteepness
from engine.project.document import table_at
from engine.project.schema import Erosion
from engine.study.apply_method import apply_method
from engine.study.common.cells import Field, product
from engine.study.study import Study

_FACTOR_SLOTS = (R, K, LS, C, P)


def set_up_soil_loss(study: Study) -> SoilLoss:
    """Sets up every factor's method, and checks its inputs."""
    settings = study.project.settings.erosion
    if settings is None or _table_gives_soil_loss(study, settings):
        return soil_loss_from_table(study.statistics, study.area)
    _require_some_factor(study)
    factors = _factor_fields(study, *_FACTOR_SLOTS)
    if (settings.l or settings.s) and not isinstance(study.methods.of(LS), LengthTimesSteepness):
        message = tr("LS is given as a whole, so the methods for L and S are not used.")
        study.problems.warn("ls_wins", message)
    return soil_loss_of_factors(study, factors)


def factor_field(study: Study, slot: Slot[FactorMethod]) -> Field:
    """One factor, by the method that the project chooses for it."""
    if isinstance(study.methods.of(slot), LengthTimesSteepness):
        return _length_times_steepness(study)
    return apply_method(
        study,
        slot,
        lambda method: method.field,
        erosivity_shares=lambda: monthly_shares(study.methods.of(R), study.rain),
    )


def _factor_fields(study: Study, *slots: Slot[FactorMethod]) -> dict[str, Field]:
    """Tries every factor before giving up, so that the user hears of all problems at once."""
    fields = {}
    for slot in slots:
        with study.problems.catching(slot.subject):
            fields[slot.key[1]] = factor_field(study, slot)
    if len(fields) < len(slots):
        raise AlreadyReportedError
    return fields


def _length_times_steepness(study: Study) -> Field:
    """Without maps, the table's column LS serves, unless the project chooses a method for L or S."""
    chooses_l_or_s = {"l", "s"} & set(table_at(study.project.stated, ("erosion",)))
    if not study.area.has_grid and study.statistics.has_column("ls") and not chooses_l_or_s:
        return study.statistics.field("ls")
    fields = _factor_fields(study, L, S)
    return product(fields["l"], fields["s"])


def _table_gives_soil_loss(study: Study, settings: Erosion) -> bool:
    """Without maps, a table's own soil loss wins over a preset's factors."""
    chooses_a_factor = any(getattr(settings, slot.key[1]) for slot in (*_FACTOR_SLOTS, L, S))
    if study.area.has_grid or chooses_a_factor:
        return False
    return study.statistics.has_column("soil_loss") or study.statistics.has_column("modulus")


def _require_some_factor(study: Study) -> None:
    """A table of land, livestock and people gets one message, and not one for each factor."""
    if study.area.has_grid or not study.statistics.is_given:
        return
    chosen = table_at(study.project.stated, ("erosion",))
    if any(study.statistics.has_column(name) or name in chosen for name in FACTOR_LIMITS):
        return
    changes: dict[Key, object] = {(model,): False for model in ("erosion", "sediment", "adsorbed")}
    if not study.project.settings.export:
        changes["export",] = {}
    raise InputError(
        "missing_input",
        tr("Soil loss needs a DEM and a land-use map, or columns for soil loss or its factors."),
        tr("For export loads alone, choose the Han River preset."),
        Fix(tr("Compute export loads only"), changes),
    )


def soil_loss_of_factors(study: Study, cell_factors: dict[str, Field]) -> SoilLoss:
    """Multiplies R, K, LS, C and P, cell by cell or as zone means, as the project asks."""
    settings, area = study.project.settings.erosion, study.area
    assert settings is not None
    multiplied = partial(modulus_of, is_water=study.landuse.water.field)
    if not area.has_grid:
        area.require_size()
        return SoilLoss(multiplied(cell_factors), cell_factors, cell_factors)
    if settings.average_factors:
        means = _zone_means(study, settings, cell_factors, multiplied(cell_factors))
        return SoilLoss(multiplied(means), means, cell_factors)

    skips_streams = study.project.settings.terrain.as_invest and study.dem.is_given
    is_stream = study.dem.relief().is_stream if skips_streams else None
    if "tolerance_t_km2" not in settings.model_fields_set:
        message = tr(
            "The soil loss tolerance is 500 t/(km²·a), that of the southern red soil and the "
            "southwest."
        )
        mend = tr("Elsewhere, choose your region's: it sets the eroded area.")
        study.problems.info("default_tolerance", message, mend)
    modulus = multiplied(cell_factors, is_stream=is_stream)
    return SoilLoss(modulus, cell_factors, cell_factors, settings.tolerance_t_km2)


def _zone_means(
    study: Study, settings: Erosion, cell_factors: dict[str, Field], cell_modulus: Field
) -> dict[str, Field]:
    domain = study.area.grid_domain()
    layer = study.area.main_layer(settings.zones, ("erosion", "zones"))
    zones = study.area.zones(layer) if layer else None
    message = tr(
        "Factors are averaged per zone, so soil loss is even within each, and has no grades."
    )
    mend = tr("The table by land use then shows only each class's share of the area.")
    study.problems.info("factors_averaged", message, mend)
    return averaged_by_zone(cell_factors, cell_modulus, zones, domain, study.whole_grid_steps)
