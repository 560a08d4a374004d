"""The question of a land-use map's legend. None is proposed that may fit only by chance."""

from collections.abc import Mapping
from pathlib import Path

from engine.assist.answers import MapCode, Question
from engine.assist.recognising.names import folder_words
from engine.core.i18n import tr
from engine.core.vocabulary import are_related_classes, land_class_of
from engine.inputs.maps.landuse_legends import (
    fitting_legends,
    legend_class,
    legends_named_in,
    offered_legends,
)
from engine.project.input_schema import LEGENDS

_MANY_CODES, _SOME_CODES = 12, 5
_BEYOND_OWN_NUMBERING = 95  # offices number their own classes 1, 2, 3, or 10, 20, or 11, 12, 21


def legend_question(
    path: Path, areas_km2: Mapping[str, float], names: Mapping[str, str]
) -> Question:
    """`names` are those that the map itself gives its codes."""
    offered = offered_legends(areas_km2)
    named = [
        each for each in legends_named_in(f"{folder_words(path)} {path.name}") if each in offered
    ]
    likely = [each for each in named or _telling(list(areas_km2)) if _agrees(each, names)][:1]
    labels = {legend: tr(LEGENDS[legend]) for legend in [*likely, *offered]}
    without = {"": tr("None, or not known")}
    codes = [
        MapCode(
            code,
            names.get(code, ""),
            area,
            {legend: legend_class(legend, code) for legend in offered},
        )
        for code, area in areas_km2.items()
    ]
    answers = labels | without if likely else without | labels
    return Question("legend", tr("Built-in legend"), answers, codes=codes)


def _telling(codes: list[str]) -> list[str]:
    """The one legend that fits codes which no office would have chosen for itself."""
    if (
        sum(len(code) >= 4 and bool(legend_class("third_survey", code)) for code in codes)
        > len(codes) / 2
    ):
        return ["third_survey"] if any(code.startswith("0") for code in codes) else []
    fitting = fitting_legends(codes)
    numbers = [int(code) for code in codes if code.isdigit()]
    is_plain = all(n % 10 == 0 for n in numbers) or max(numbers, default=0) <= len(numbers) + 5
    has_high = len(numbers) >= _SOME_CODES and max(numbers) >= _BEYOND_OWN_NUMBERING
    return (
        fitting
        if len(fitting) == 1 and not is_plain and (has_high or len(numbers) >= _MANY_CODES)
        else []
    )


def _agrees(legend: str, names: Mapping[str, str]) -> bool:
    pairs = [(land_class_of(name), legend_class(legend, code)) for code, name in names.items()]
    agreeing = [are_related_classes(own, other) for own, other in pairs if own and other]
    return 2 * sum(agreeing) >= len(agreeing)
