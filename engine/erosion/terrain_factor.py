"""The terrain factor LS: the product of L and S, or given as a whole."""

from engine.core.i18n import msg
from engine.core.methods import About
from engine.erosion.factor import FactorMethod, factor_slot


class LengthTimesSteepness(FactorMethod):
    """Has no field of its own: the erosion model sets up L and S, and multiplies them."""

    about = About("separate", msg("L and S, each by its own method"), "LS = L S")


LS = factor_slot("ls", LengthTimesSteepness, without_rasters="")
