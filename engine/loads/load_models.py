"""Sets up the sediment, adsorbed-load and export models from the methods that a project chooses."""

from engine.core import ledger_columns as columns
from engine.core.i18n import tr
from engine.core.problems import AlreadyReportedError
from engine.core.vocabulary import RAIN_SOURCE, SOURCE_NAMES
from engine.erosion.soil_loss import SoilLoss
from engine.loads.adsorbed import Adsorbed
from engine.loads.content import CONTENT
from engine.loads.corrections import RAIN_FACTOR, TERRAIN_FACTOR
from engine.loads.delivery import DELIVERY, Delivery
from engine.loads.enrichment import ENRICHMENT
from engine.loads.equivalent import zone_limits, zone_water_classes
from engine.loads.export import ExportModel
from engine.loads.export_coefficients import COEFFICIENTS
from engine.loads.sources import SourceInfo
from engine.loads.spreading import StatisticsSpreader
from engine.project.document import table_at
from engine.project.schema import Export
from engine.study.apply_method import apply_method
from engine.study.common.cells import Field
from engine.study.study import Study


def set_up_delivery(study: Study, soil_loss: SoilLoss | None) -> Delivery | None:
    """Where soil loss has failed, the method's parameters are still checked."""
    study.methods.of(DELIVERY)
    if soil_loss is None:
        return None
    return apply_method(study, DELIVERY, lambda method: method.delivery, soil_loss=soil_loss)


def set_up_adsorbed(study: Study) -> Adsorbed:
    """Sets up the methods for soil content and enrichment; both are tried before giving up."""

    def soil_contents() -> dict[str, Field]:
        return apply_method(study, CONTENT, lambda method: method.contents)

    enrichment = None
    with study.problems.catching(ENRICHMENT.subject):
        enrichment = apply_method(
            study, ENRICHMENT, lambda method: method.enrichment, soil_contents=soil_contents
        )
    contents = soil_contents()
    if enrichment is None:
        raise AlreadyReportedError
    return Adsorbed(contents, enrichment)


def set_up_export(study: Study, settings: Export) -> ExportModel:
    """Sets up α, β and the coefficients, and finds each zone's water quality limits."""
    area, problems = study.area, study.problems
    # All three methods are tried before giving up, so that the user hears of all their problems.
    corrections, sources = {}, None
    for name, slot in ((columns.ALPHA, RAIN_FACTOR), (columns.BETA, TERRAIN_FACTOR)):
        with problems.catching(slot.subject):
            corrections[name] = apply_method(study, slot, lambda method: method.correction)
    with problems.catching(COEFFICIENTS.subject):
        sources = apply_method(
            study, COEFFICIENTS, lambda method: method.sources, export_settings=settings
        )
    if sources is None or len(corrections) < 2:
        raise AlreadyReportedError

    if settings.rain_input_kg_hm2:
        area.require_size()
        sources.info[RAIN_SOURCE] = SourceInfo(tr(SOURCE_NAMES[RAIN_SOURCE]), "other", "hm2")
    layer = area.main_layer(settings.zones, ("export", "zones"))
    default_is_stated = "water_class" in table_at(study.project.stated, ("export",))
    water_classes = zone_water_classes(
        settings, layer, area, study.statistics, problems, default_is_stated=default_is_stated
    )
    counts_assessed_share = settings.partial_zones == "share"
    model = ExportModel(
        settings=settings,
        sources=sources,
        spreader=StatisticsSpreader(
            study.statistics, study.landuse, area, counts_assessed_share, problems
        ),
        layer=layer,
        zone_names=area.zone_names(layer),
        corrections={name: each for name, each in corrections.items() if each is not None},
        limits_mg_l=zone_limits(settings, water_classes, sources.pollutants, problems),
        problems=problems,
    )
    model.check_pollutants()
    return model
