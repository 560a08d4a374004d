"""Models, land classes, sources, pollutants and water classes: their ids and their names."""

import re
import unicodedata

from engine.core.i18n import in_chinese, msg, tr

MODELS = ("erosion", "sediment", "adsorbed", "export")
DECISIONS = ("scenarios", "plan", "uncertainty", "calibration", "comparison")
LAND_CLASSES = {
    "paddy": msg("Paddy"),
    "dryland": msg("Dry farmland"),
    "orchard": msg("Orchard"),
    "cropland": msg("Cropland"),
    "forest": msg("Forest"),
    "shrub": msg("Shrubland"),
    "grass": msg("Grassland"),
    "water": msg("Water"),
    "wetland": msg("Wetland"),
    "built": msg("Built-up land"),
    "transport": msg("Transport land"),
    "unused": msg("Unused land"),
}
CROPLAND = ("paddy", "dryland", "cropland")
FARMLAND = (*CROPLAND, "orchard")
# The broader class whose coefficient stands in where a study does not list a class.
STAND_INS = {
    "paddy": "cropland",
    "dryland": "cropland",
    "orchard": "cropland",
    "cropland": "dryland",
    "shrub": "forest",
    "wetland": "water",
    "transport": "built",
}
# The usual names of each class. The last, of four letters, are SWAT's.
_LAND_PATTERNS = {
    "paddy": r"水田|稻田|水稻田?|灌溉水田|paddy(fields?)?|rice",
    "dryland": r"旱地|旱田|旱作农田|水浇地|坡耕地|dryland|dryfarmland",
    "orchard": r"(其他|种植)?园地|种植园用地|果园|茶园|橡胶园|orchards?|orcd",
    "cropland": r"(常用)?耕地|农田|农业用地|cropland|farmland|cultivatedland|agriculture|agr[lrc]",
    "forest": r"(有|疏|乔木|竹|其他)?林地|森林|(阔叶|针叶|混交|竹)林|forests?|woodland|frs[tde]",
    "shrub": r"灌木(林地?|丛|地)?|灌丛|shrubs?(land)?|rngb",
    "grass": r".{0,4}草地|草原|grass(land)?|pasture|past|rnge|hay",
    "water": r"水域|水体|水系|.{0,2}水面|河流|河渠|湖泊|水库|坑塘|水库坑塘|冰雪|water(body|bodies)?|watr",
    "wetland": r"湿地|沼泽地?|.{0,2}滩涂|滩地|wetlands?|wet[lfn]",
    "built": r"(城乡)?建设用地|(农村|城镇)?居民(点|地|用地)|城镇(用地)?|村庄|农村宅基地|不透水面"
    r"|人造地表|(商业|住宅|工矿)用地|built(-?up)?(land|area)?|urban|impervious|ur(bn|[hml]d|ml)|u(com|idu|ins)",
    "transport": r"交通(运输)?用地|道路|(公|铁)路(用地)?|transport(land)?|roads?|utrn",
    "unused": r"未利用(土)?地|裸(土)?地|荒地|沙地|采矿用地|unused(land)?|bare(land)?|barren|barr",
}

HEAD_SOURCES = {
    "cattle": msg("Cattle"),
    "pig": msg("Pigs"),
    "sheep": msg("Sheep"),
    "poultry": msg("Poultry"),
    "people": msg("Rural people"),
}
RAIN_SOURCE = "rain"
SOURCE_NAMES = {**LAND_CLASSES, **HEAD_SOURCES, RAIN_SOURCE: msg("Rain input")}
GROUPS = {
    "farmland": msg("Farmland"),
    "livestock": msg("Livestock"),
    "people": msg("Rural life"),
    "other": msg("Other sources"),
}

POLLUTANTS = {"tn": msg("TN"), "tp": msg("TP"), "cod": "COD", "nh3n": msg("NH3-N")}
NUTRIENTS = ("tn", "tp")
WATER_CLASSES = {"I": "Ⅰ", "II": "Ⅱ", "III": "Ⅲ", "IV": "Ⅳ", "V": "Ⅴ"}


def comparable_text(text: object) -> str:
    """The text made fit for comparing: half-width, lower case, without spaces or invisible marks."""
    plain = unicodedata.normalize("NFKC", str(text)).lower()
    return re.sub(r"[\s\u200b-\u200f\ufeff]+", "", plain)


def are_related_classes(one: str, other: str) -> bool:
    """Whether two land classes are one, or parts of one broader class."""
    return bool({one, STAND_INS.get(one, one)} & {other, STAND_INS.get(other, other)})


def land_pattern(land_class: str) -> str:
    """A regular expression for the usual names of a land class."""
    return _LAND_PATTERNS[land_class]


def land_class_of(text: object) -> str | None:
    """The class that an id or a usual name stands for."""
    word = comparable_text(text)
    return next((id_ for id_, names in _LAND_PATTERNS.items() if re.fullmatch(names, word)), None)


def source_of(text: str) -> str | None:
    """The land class, animal or people that an id or a usual name stands for."""
    if land_class := land_class_of(text):
        return land_class
    for source, title in HEAD_SOURCES.items():
        if comparable_text(text) in map(comparable_text, (source, title, in_chinese(title))):
            return source
    return None


def group_of(source: str) -> str:
    """The key in GROUPS that a built-in source belongs to."""
    if source in FARMLAND:
        return "farmland"
    if source == "people":
        return "people"
    return "livestock" if source in HEAD_SOURCES else "other"


def pollutant_id(name: str) -> str:
    """The id of a pollutant however it is written: `NH3-N` and `氨氮` both give `nh3n`."""
    word = comparable_text(name)
    known = {"总氮": "tn", "总磷": "tp", "氨氮": "nh3n", "化学需氧量": "cod"}
    return known.get(word) or re.sub(r"[\W_]+", "", word)


def pollutant_name(pollutant: str) -> str:
    return tr(POLLUTANTS.get(pollutant, pollutant.upper()))


def layer_title(name: str) -> str:
    """A zone layer's name as it is shown. Only the usual names are translated."""
    usual = {
        "zones": msg("Zones"),
        "townships": msg("Townships"),
        "villages": msg("Villages"),
        "districts": msg("Districts"),
        "cities": msg("Cities"),
        "basins": msg("Basins"),
        "watersheds": msg("Basins"),
        "subbasins": msg("Sub-basins"),
    }
    return tr(usual[name]) if name in usual else name
