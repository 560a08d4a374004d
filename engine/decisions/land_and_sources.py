"""Finds the land classes and the sources that the user means by a code, an id or a name."""

from collections.abc import Callable, Mapping, Sequence

from engine.core.i18n import in_chinese, listed, tr
from engine.core.problems import InputError, Problems
from engine.core.vocabulary import CROPLAND, LAND_CLASSES, SOURCE_NAMES, comparable_text, source_of
from engine.loads.sources import SourceInfo
from engine.study.land.land_use import LandUse
from engine.study.maps.class_map import ClassMap


def require_known(
    names: Sequence[str], is_known: Callable[[str], object], options: list[str]
) -> None:
    if unknown := [name for name in names if not is_known(name)]:
        message = tr("There is no {names}.", names=listed(unknown))
        mend = tr("Choose from: {options}.", options=listed(options, 30))
        raise InputError("bad_value", message, mend)


def land_classes_named(names: Sequence[str]) -> set[str]:
    """The ids of the land classes among the names. Cropland includes paddy and dry farmland."""
    named = {source for source in map(source_of, names) if source and source in LAND_CLASSES}
    return named | set(CROPLAND) if "cropland" in named else named


def _is_land_class_title(name: str) -> bool:
    """True for a land class's own id or title, and false for a narrower word such as 茶园."""
    return any(
        comparable_text(name)
        in (comparable_text(id_), comparable_text(title), comparable_text(in_chinese(title)))
        for id_, title in LAND_CLASSES.items()
    )


def warn_of_wider_land(names: Sequence[str], problems: Problems) -> None:
    """Warns where a narrow name, such as 茶园, has to stand for its whole land class."""
    for name in names:
        land_class = source_of(name)
        if land_class and land_class in LAND_CLASSES and not _is_land_class_title(name):
            message = tr(
                "The data do not tell {name} apart, so all {kind} is treated.",
                name=name,
                kind=tr(LAND_CLASSES[land_class]),
            )
            problems.warn("wider_land", message, tr("Narrow it by slope, or by a share."))


def chosen_classes(names: Sequence[str], landuse_map: ClassMap, problems: Problems) -> list[bool]:
    """For each class of the map, whether one of the names is its code, its name or its land class."""
    classes = landuse_map.classes

    def is_on_map(name: str) -> bool:
        return any(each.is_called(name) for each in classes)

    # 茶园 stands for all orchards only on a map that has no 茶园 of its own.
    broad_names = [name for name in names if _is_land_class_title(name) or not is_on_map(name)]
    land_classes = land_classes_named(broad_names)
    warn_of_wider_land(broad_names, problems)
    require_known(
        names,
        lambda name: land_classes_named([name]) or is_on_map(name),
        [each.name for each in classes],
    )
    return [each.land_class in land_classes or any(map(each.is_called, names)) for each in classes]


def chosen_sources(names: Sequence[str], source_info: Mapping[str, SourceInfo]) -> set[str]:
    """The ids of the export model's sources that the names mean."""
    by_spelling = {
        comparable_text(name): source
        for source, info in source_info.items()
        for name in (info.name, source)
    }

    def source_called(name: str) -> str:
        return by_spelling.get(comparable_text(name)) or by_spelling.get(source_of(name) or "", "")

    options = [f"{info.name} ({source})" for source, info in source_info.items()]
    require_known(names, source_called, options)
    return set(map(source_called, names))


def chosen_source(name: str, source_info: Mapping[str, SourceInfo]) -> str:
    """The id of the source that one name means."""
    return chosen_sources([name], source_info).pop()


def title_of(name: str, landuse: LandUse, source_info: Mapping[str, SourceInfo]) -> str:
    """What the tables call a land-use code, a land class or a source."""
    for each in landuse.map().classes if landuse.is_given else []:
        if each.code == name:
            return each.name
    source = source_of(name) or name
    return source_info[source].name if source in source_info else tr(SOURCE_NAMES.get(source, name))
