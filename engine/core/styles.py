"""Colours, shared by the window, the figures and the rasters' own colour tables."""

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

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
    """A colour for each class: its source's, darker each time it recurs, or the next of SERIES."""
    times_used: Counter[str] = Counter()
    spare_colours = cycle(SERIES)
    colours = []
    for source in sources:
        if source in SOURCE_COLOURS:
            colours.append(_darkened(SOURCE_COLOURS[source], 0.84 ** (times_used[source] % 5)))
            times_used[source] += 1
        else:
            colours.append(next(spare_colours))
    return colours


def _darkened(colour: str, brightness: float) -> str:
    return "#" + "".join(f"{round(channel * brightness):02x}" for channel in rgb(colour))


def rgb(colour: str) -> tuple[int, int, int]:
    """The red, green and blue, from 0 to 255, of a colour such as #2b7a78."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)
