"""What the words of a file's name, or else of its folder's, suggest that it is."""

import re
from collections.abc import Collection
from pathlib import Path

OTHER = "other"  # a quantity that no method takes
_LONGEST_FOLDER_NAME = 14  # a longer one names a study, and not a kind of data
_DERIVED = re.compile(
    r"变化|变率|增[量幅减]|差值|之差|标准差|变异|误差|不确定|显著|相关|转移|贡献|情景|方案|规划|预[测估]|未来|[治整]理后|实施后"
    r"|(?<![a-z])(change|diff|trend|anomaly|std|stdev|cv|error|uncertainty|scenario|future|ssp|rcp)(?![a-z])"
)


def _factor(letter: str) -> str:
    alone = rf"^(r?usle |csle )?{letter}( ?x?\d+\w*)*$"
    return rf"{alone}|\b{letter} ?(factor|因子|值)|\b(factor|r?usle) ?{letter}\b"


# In the order in which they are tried: 降雨侵蚀力 is R and no rain, and dem_slope no DEM.
_PATTERNS = (
    ("ls", _factor("ls") + "|地形因子|坡[度长]坡[度长]"),
    ("r", _factor("r") + "|erosivity|侵蚀力"),
    ("k", _factor("k") + "|erodib|可蚀性"),
    ("c", _factor("c") + "|(覆盖|管理)因子"),
    ("p", _factor("p") + "|措施因子"),
    ("l", _factor("l") + "|坡长因子"),
    ("s", _factor("s") + "|坡度因子"),
    (
        OTHER,
        r"slope|\bslp|aspect|shade|hillsh|curv|flow ?(acc|dir|len)"
        r"|\b(pd|podu|fac|fdr|twi|evi|lai|npp|fvc|ndwi|lst|pet|gdp|ph)\b"
        r"|\b(te?mp|tavg|tm[aeinx]+|bdod|oc[ds]|cec|cfvo|pop)\b|temperature|evap|moisture|density|erosion|thiessen|contour|road"
        r"|坡[度向长]|阴影|晕渲|汇流|流向|覆盖度|盖度|[气地]温|温度|湿度|蒸[发散]"
        r"|[日天]数(?!据)|最大.{0,4}(降|雨)|碳(密度|储量)|距平|趋势|侵蚀|流失|容重|厚度|含水|人口|泰森|等高线|[道公铁]路|[管保][理护]范围|堤防|影像",
    ),
    ("ndvi", r"ndvi|植被指数"),
    ("soil_tn", r"\btn\b|nitrogen|[全总]氮"),
    ("soil_tp", r"\btp\b(?!.*era)|phosph|[全总]磷"),
    ("silt", r"silt|粉[砂沙粒]"),
    ("sand", r"sand|[砂沙]粒"),
    ("clay", r"clay|[黏粘]粒"),
    ("carbon", r"carbon|organic|\bs?o[cm]\b|有机[碳质]"),
    (
        "landuse",
        r"land ?(use|cover)|lu[cl]c|\blu\b|clcd|glc|lc030|worldcover|dltb"
        r"|土地利用|土地覆|地类|地表覆盖|[二三]调",
    ),
    ("soil", r"soil|hwsd|土壤"),
    ("dem", r"dem(?!o)|\bd[st]m\b|srtm|astgtm|elev|高程|^[ns]\d\d[ew]\d{3}"),
    ("rain", r"rain|prec|\b(pre|pr|pcp|prcp|ppt)\b|chirps|imerg|trmm|\bgpm\b|era5|降[雨水]|雨量"),
    ("outlets", r"outlet|出口|断面"),
    ("stations", r"station|gauge|site|站"),
    ("rivers", r"river|stream|reach|河流(?!域)|河[网道]|水系"),
    ("boundary", r"bound|wbd|study ?area|边界|范围|县界|研究区|项目区"),
    ("zones", r"division|zone|town|district|basin|watershed|xzq|分区|乡镇|镇界|行政|区划|流域"),
)


def role_by_name(name: str, roles: Collection[str]) -> str:
    """One of the roles, or `OTHER`, or nothing."""
    words = re.sub(r"[_\-.]+|(?<=[a-z])(?=\d{4})", " ", name.lower())
    for role, pattern in _PATTERNS:
        if role in (*roles, OTHER) and re.search(pattern, words, re.ASCII):
            return role
    return ""


def words_of_derivation(path: Path) -> str:
    """Those by which a map is of a change or of a scenario, and not of the land as it is."""
    found = _DERIVED.search(f"{folder_words(path)} {path.stem}".lower())
    return found[0] if found else ""


def folder_words(path: Path) -> str:
    """Of its folder; or of the one above, if its own is only a year."""
    folder = path.parent.parent if re.fullmatch(r"\d{4}年?", path.parent.name) else path.parent
    return folder.name if len(folder.name) <= _LONGEST_FOLDER_NAME else ""


def role_by_path(path: Path, roles: Collection[str]) -> str:
    """By the file's name; or else by that of its folder, unless that is of many kinds of data."""
    by_folder = role_by_name(folder_words(path), roles)
    is_of_a_study = by_folder in (OTHER, "zones", "boundary", "stations", "rivers")
    return role_by_name(path.stem, roles) or ("" if is_of_a_study else by_folder)
