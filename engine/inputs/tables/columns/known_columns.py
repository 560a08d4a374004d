"""The columns of the soil, land-use and position tables, by their Chinese and English names."""

import re
from collections.abc import Iterable
from dataclasses import replace

from engine.core.i18n import msg, tr
from engine.core.quantity_keys import CONTENT_LIMITS_G_KG, FACTOR_LIMITS, US_TO_SI
from engine.core.vocabulary import (
    POLLUTANTS,
    pollutant_name,
)
from engine.inputs.tables.columns.declaration import Column

_POLLUTANT_NAMES = {
    "tn": "tn|总氮|氮",
    "tp": "tp|总磷|磷",
    "cod": "cod|化学需氧量",
    "nh3n": "nh3n|氨氮",
}
_FACTOR_WORDS = (
    "模型|方程|美制|英制|国际|无量纲|侵蚀|土壤|措施|水土保持|植被|覆盖|管理|多年"
    "|公顷|[米毫吨时兆焦]"
)
_SOIL_WORDS = (
    "土壤|机械|颗粒|粒级|粒径|组成|质地|养分|肥力|理化|物理|化学|性质|性状|属性|表层|表土层?|耕作?层|土层|深度"
    "|国际制|美国制|美制|卡庆斯基制?|卡氏制?|毫米|厘米|百分[比数]|质量|分数|全量|[以计]|背景|干重"
)
SUBSOIL = r"(?<![\d.])[1-9]\d*[-~—–]\d+(cm|厘米)|心土|底土|亚表层|犁底层"
_FACTOR_NAMES = {
    "r": "降雨侵蚀力|降雨径流|erosivity",
    "k": "土壤可蚀性|可蚀性|erodibility",
    "l": "坡长(?=因子|l)",
    "s": "坡度(?=因子|s)",
    "ls": "坡度坡长|坡长坡度|地形",
    "c": "植被覆盖与管理|植被覆盖(?=因子)|覆盖管理|经营管理",
    "p": "水土保持措施|水保措施",
}


def factor_column(factor: str) -> Column:
    """The column of one USLE factor, such as "r" or "ls"."""
    name = _FACTOR_NAMES[factor]
    pattern = rf"(usle|rusle)?{factor}(因子)?(取?值|factor)?|({name})(因子)?({factor}值?)?"
    return Column(
        factor,
        factor.upper(),
        (pattern,),
        unit="",
        high=FACTOR_LIMITS[factor],
        us_factor=US_TO_SI.get(factor, 0.0),
        harmless=_FACTOR_WORDS,
        resembles=rf"(?<![a-z]){factor}(值|因子|采用|取)",
    )


_CODE = Column(
    "code",
    msg("Code"),
    (
        r"(地类|土壤|类型|土地利用|土壤类型)?(代码|编码|代号)|code|lucode|landuse(id|code)|muglobal|hwsd2smuid|dlbm|seqn",
        r"value|gridcode|栅格值|像元值|值",
        r"(土壤|地类|类型)?编号|id",
    ),
)
_NAME = Column(
    "name",
    msg("Name"),
    (
        r"(地类|土壤|类型|土种)?名称|name|dlmc|snam|lulc(name|desc)",
        r"土壤类型|土类|土种|description|susym90",
    ),
)


def _soil_content(id_: str, title: str, names: str, resembles: str) -> Column:
    """A column of a total nutrient. A header that speaks of the available part does not fit."""
    return Column(
        id_,
        title,
        (names,),
        "g/kg",
        ("g/kg", "%", "mg/kg"),
        high=CONTENT_LIMITS_G_KG[id_],
        implied={"totaln": "g/kg"},  # HWSD 2
        unless=f"速效|有效|碱解|水解|[硝铵氨]态|碳氮比|available|{SUBSOIL}",
        harmless=_SOIL_WORDS,
        resembles=resembles,
    )


CONTENT_COLUMNS = (
    _soil_content(
        "tn",
        msg("Soil nitrogen"),
        r"(土壤)?(全氮|总氮|氮|tn)(含量|浓度)?|soil(tn|nitrogen)|(total)?nitrogen|totaln|solorgn",
        "氮|^全?n$",
    ),
    _soil_content(
        "tp",
        msg("Soil phosphorus"),
        r"(土壤)?(全磷|总磷|磷|tp)(含量|浓度)?|soil(tp|phosphorus)|(total)?phosphorus|solorgp",
        "磷|^全?p$|p2o5",
    ),
)


_FRACTIONS = {"sand": "(?<!粉)[砂沙]", "silt": "粉", "clay": "(?<!物理性)[黏粘]粒"}


def _percent(id_: str, title: str, names: str, *database_names: str) -> Column:
    """A column in percent. Under its HWSD or SWAT name it needs no unit in its header."""
    return Column(
        id_,
        title,
        (*database_names, rf"({names})(含量)?"),
        "%",
        ("%", "g/kg"),
        high=100,
        implied=dict.fromkeys(database_names, "%"),
        unless=SUBSOIL,
        harmless=f"{_SOIL_WORDS}|植被|覆?盖度",
        resembles=_FRACTIONS.get(id_, ""),
    )


SOIL_COLUMNS = (
    _CODE,
    _NAME,
    Column(
        "layer",
        msg("Soil layer"),
        (r"layer|(土壤)?(层次|土层|发生层)|采样(部位|层次?)|(土层|采样)?深度|depth", "topdep"),
    ),
    _percent("share", msg("Share of the unit"), "占比|比例|面积比例", "share"),
    _percent("sand", msg("Sand"), "砂粒|沙粒|砂|sand", "tsand", "solsand", "sand1"),
    _percent("silt", msg("Silt"), "粉粒|粉砂|粉砂粒|silt", "tsilt", "solsilt", "silt1"),
    _percent("clay", msg("Clay"), "黏粒|粘粒|clay", "tclay", "solclay", "clay1"),
    _percent(
        "carbon",
        msg("Organic carbon"),
        "(土壤)?有机碳|organiccarbon|s?oc",
        "toc",
        "solcbn",
        "solcbn1",
        "orgcarbon",
    ),
    _percent("organic_matter", msg("Organic matter"), "(土壤)?有机质|organicmatter|s?om", "solom"),
    replace(
        factor_column("k"),
        patterns=(*factor_column("k").patterns, "uslek1"),
        implied={"uslek1": "US"},
    ),
    *CONTENT_COLUMNS,
)


def landuse_columns(pollutants: Iterable[str] = ()) -> list[Column]:
    """The land-use table's columns, with export coefficients for these further pollutants too."""

    def fraction(id_: str, title: str, names: str) -> Column:
        return Column(id_, title, (names,), "", high=1, harmless=_FACTOR_WORDS)

    def export(pollutant: str) -> Column:
        name = _POLLUTANT_NAMES.get(pollutant, re.escape(pollutant))
        element = {"tn": "n", "tp": "p"}.get(pollutant, name)
        coefficient = "(输出|流失|排放|产污|负荷)系数|export(coefficient)?"
        return Column(
            f"export_{pollutant}",
            tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant)),
            (rf"({name})+({coefficient})?|({coefficient})({name}|{element})",),
            "kg/(hm²·a)",
            ("kg/(hm²·a)", "t/(km²·a)", "kg/(亩·a)"),
            high=5000,
            has_default=True,
            unless="施[肥用]|沉降",
            harmless="[以计]|输出|流失|排放|产污|负荷|污染物?|面源|本地|强度",
            resembles=f"(?<![氨硝态])({name})|^(load)?{pollutant.removeprefix('t')}$",
        )

    return [
        _CODE,
        _NAME,
        Column(
            "class",
            msg("Land class"),
            (r"地类|(land)?class|一级类|大类", r"(土地利用|用地)?类型|类别|landuse"),
        ),
        factor_column("c"),
        factor_column("p"),
        fraction("b", "B", r"b(值|因子)?|生物措施因子b?"),
        fraction("e", "E", r"e(值|因子)?|工程措施因子e?"),
        fraction("t", "T", r"t(值|因子)?|耕作措施因子t?"),
        Column("measure", msg("Engineering measure"), (r"工程措施|(engineering)?measure",)),
        _percent("cover", msg("Vegetation cover"), "植被(覆)?盖度|郁闭度|vegetationcover"),
        _percent("ground_cover", msg("Ground cover"), "林下盖度|地表盖度|groundcover"),
        *(export(pollutant) for pollutant in dict.fromkeys([*POLLUTANTS, *pollutants])),
    ]


POSITION_COLUMNS = (
    Column(
        "station",
        msg("Gauge number"),
        (
            r"(区|测|雨量)?站(点|台)?(编?号|编?码|代码)|台站号|station(id|idc|no|code)|stcd",
            r"编号|id",
        ),
    ),
    Column(
        "name",
        msg("Gauge name"),
        (r"(雨量|测|气象)?站(点|台)?(名称?)?|(station|gauge)(name)?|stnm", r"名称|name|出口"),
    ),
    Column("lon", msg("Longitude"), (r"经度|东经|lon|long|lng|longitude|lgtd",), has_rivals=True),
    Column("lat", msg("Latitude"), (r"纬度|北纬|lat|latitude|lttd",), has_rivals=True),
    Column("x", "X", (r"(local|point)?x(坐标)?|东坐标|横坐标|easting",), has_rivals=True),
    Column("y", "Y", (r"(local|point)?y(坐标)?|北坐标|纵坐标|northing",), has_rivals=True),
)
