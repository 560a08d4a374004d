"""Every slot and its methods, for the forms and the reference page."""

from typing import Any

from engine.core.i18n import msg
from engine.core.methods import Method, Slot
from engine.erosion.length import L
from engine.erosion.model import LS
from engine.erosion.model import SLOTS as EROSION_SLOTS
from engine.erosion.steepness import S
from engine.loads.adsorbed import CONTENT, ENRICHMENT
from engine.loads.corrections import RAIN_FACTOR, TERRAIN_FACTOR
from engine.loads.delivery import DELIVERY
from engine.loads.sources import COEFFICIENTS
from engine.project.document import value_at
from engine.project.input_schema import Inputs
from engine.project.project import chosen_values, effective_values, is_table_only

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


def active_slots(stated: dict[str, Any]) -> list[Slot[Method]]:
    """The slots that a project fills, as far as can be told without opening its files."""
    sections = effective_values(stated)
    whole_ls = chosen_values(LS, stated)["method"] != "separate"
    return [slot for slot in SLOTS if slot.key[0] in sections and not (whole_ls and slot in (L, S))]


def needed_inputs(stated: dict[str, Any]) -> list[str]:
    if is_table_only(stated):
        return ["statistics"]
    methods = [slot.method(chosen_values(slot, stated)["method"]) for slot in active_slots(stated)]
    needs = {name for method in methods if method for name in method.about.needs}
    if "export" in effective_values(stated) and not needs:
        needs = {"landuse" if value_at(stated, ("inputs", "landuse")) else "statistics"}
    return [name for name in Inputs.model_fields if name in needs]
