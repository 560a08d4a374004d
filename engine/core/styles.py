"""Colours, shared by the window, the figures and the rasters' own colour tables."""

from collections import Counter
from collections.abc import Sequence

GRADE_COLOURS = ("#cfe8b8", "#fff3a3", "#fdc46b", "#f28444", "#d7301f", "#7f0000")
RAMPS = {
    "load": ("#fffde0", "#fee9a4", "#fec561", "#f8932f", "#dd5f0d", "#a83a04", "#662506"),
    "factor": ("#f7fcf0", "#d4eece", "#a8ddb5", "#7bccc4", "#43a2ca", "#0868ac", "#084081"),
    "height": ("#a8d08d", "#cfe2a0", "#f0ebb4", "#e8cf94", "#cda273", "#a97c5c", "#f2ede8"),
    "change": ("#1a7f5a", "#6fbf96", "#bfe3c9", "#fbfaf5", "#fcd5bd", "#ee8b63", "#b2182b"),
}
SERIES = (
    "#2b7a78",
    "#e9a23b",
    "#5b8cc9",
    "#c8553d",
    "#8bb174",
    "#9467bd",
    "#8c6d4f",
    "#e48fb6",
    "#6c757d",
    "#c9c94a",
    "#4fb8d1",
    "#33475b",
)
SOURCE_COLOURS = {
    "paddy": "#f2e36b",
    "dryland": "#f3c66b",
    "orchard": "#b5cf5b",
    "cropland": "#f3d77b",
    "forest": "#2f7d46",
    "shrub": "#6fae62",
    "grass": "#bfe0a0",
    "water": "#5aa9e6",
    "wetland": "#8fd3cf",
    "built": "#d9605b",
    "transport": "#8d8d8d",
    "unused": "#d8ccb8",
    "cattle": "#8c6d4f",
    "pig": "#e48fb6",
    "sheep": "#b9a7d9",
    "poultry": "#e07b39",
    "people": "#33475b",
    "rain": "#a9c9ea",
}


def class_colours(sources: Sequence[str | None]) -> list[str]:
    """Each source's usual colour, darker each time that it comes again."""
    seen: Counter[str | None] = Counter()
    colours = []
    for source in sources:
        usual = SOURCE_COLOURS.get(source or "")
        shade = 0.84 ** (seen[source] % 5) if usual else 1.0
        base = usual or SERIES[seen[None] % len(SERIES)]
        seen[source if usual else None] += 1
        colours.append("#" + "".join(f"{round(channel * shade):02x}" for channel in rgb(base)))
    return colours


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)
