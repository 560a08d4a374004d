"""Every slot and its methods, for the forms and the reference page."""

from engine.core.i18n import msg
from engine.core.methods import Method, Slot
from engine.erosion.model import SLOTS as EROSION_SLOTS
from engine.loads.adsorbed import CONTENT, ENRICHMENT
from engine.loads.corrections import RAIN_FACTOR, TERRAIN_FACTOR
from engine.loads.delivery import DELIVERY
from engine.loads.sources import COEFFICIENTS

SLOTS: tuple[Slot[Method], ...] = (
    *EROSION_SLOTS,
    DELIVERY,
    CONTENT,
    ENRICHMENT,
    COEFFICIENTS,
    RAIN_FACTOR,
    TERRAIN_FACTOR,
)
MODEL_TITLES = {
    "erosion": msg("Soil erosion"),
    "sediment": msg("Sediment"),
    "adsorbed": msg("Adsorbed load"),
    "export": msg("Export load"),
}
