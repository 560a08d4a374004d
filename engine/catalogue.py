"""Every slot and its methods, for the forms and the reference page."""

from engine.core.i18n import msg
from engine.core.methods import Method, Slot
from engine.core.toml_types import TomlTable
from engine.erosion.cover import C
from engine.erosion.erodibility import K
from engine.erosion.erosivity import R
from engine.erosion.length import L
from engine.erosion.practice import P
from engine.erosion.steepness import S
from engine.erosion.terrain_factor import LS
from engine.loads.content import CONTENT
from engine.loads.corrections import RAIN_FACTOR, TERRAIN_FACTOR
from engine.loads.delivery import DELIVERY
from engine.loads.enrichment import ENRICHMENT
from engine.loads.export_coefficients import COEFFICIENTS
from engine.project.document import value_at
from engine.project.input_schema import Inputs
from engine.project.project import chosen_values, effective_values, is_table_only

SLOTS: tuple[Slot[Method], ...] = (
    R,
    K,
    LS,
    L,
    S,
    C,
    P,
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


def active_slots(stated: TomlTable) -> list[Slot[Method]]:
    """The slots that a project fills, as far as can be told without opening its files."""
    sections = effective_values(stated)
    whole_ls = chosen_values(LS, stated)["method"] != "separate"
    return [slot for slot in SLOTS if slot.key[0] in sections and not (whole_ls and slot in (L, S))]


def needed_inputs(stated: TomlTable) -> list[str]:
    """The keys under [inputs] that the chosen methods need, for the window to ask for."""
    if is_table_only(stated):
        return ["statistics"]
    methods = [slot.method(chosen_values(slot, stated)["method"]) for slot in active_slots(stated)]
    needs = {name for method in methods if method for name in method.about.needs}
    if "export" in effective_values(stated) and not needs:
        needs = {"landuse" if value_at(stated, ("inputs", "landuse")) else "statistics"}
    return [name for name in Inputs.model_fields if name in needs]
