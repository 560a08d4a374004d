"""The columns that each table may have, by their Chinese and English names."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from engine.core.i18n import msg, tr
from engine.core.quantity_keys import CONTENT_LIMITS_G_KG, FACTOR_LIMITS, US_TO_SI
from engine.core.vocabulary import (
    HEAD_SOURCES,
    LAND_CLASSES,
    POLLUTANTS,
    comparable_text,
    land_pattern,
    pollutant_name,
)
from engine.inputs.tables.columns.declaration import Column
from engine.project.schema import Source

AREA_UNITS = ("hm²", "亩", "万亩", "km²", "万hm²")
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
_NO_AMOUNT = (
    "增[长加减幅]|减少|新增|同比|比上年|占比|比重|比例|[人户亩]均|率|产[量值]|价格"
    "|位次|排名|名次|任务|目标|计划"
)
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
        r"(地类|土壤|类型|土地利用|土壤类型)?(代码|编码|代号)|code|lucode|muglobal|hwsd2smuid|dlbm|seqn",
        r"value|gridcode|栅格值|像元值|值",
        r"编号|id",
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


_CONTENTS = (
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
    *_CONTENTS,
)


def landuse_columns(pollutants: Iterable[str] = ()) -> list[Column]:
    """The land-use table's columns, with export coefficients for these further pollutants too."""

    def fraction(id_: str, title: str, names: str) -> Column:
        return Column(id_, title, (names,), "", high=1, harmless=_FACTOR_WORDS)

    def export(pollutant: str) -> Column:
        name = _POLLUTANT_NAMES.get(pollutant, re.escape(pollutant))
        coefficient = "(输出|流失|排放|产污|负荷)系数|export(coefficient)?"
        return Column(
            f"export_{pollutant}",
            tr("{pollutant} export coefficient", pollutant=pollutant_name(pollutant)),
            (rf"({name})+({coefficient})?|({coefficient})({name})",),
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


_STOCK = r"(年末|年底|期末)?存栏|年末|stock"
_SLAUGHTER = r"(当年|年内|全年|年)?出(栏|笼)|slaughter(ed)?"
_COUNT = r"(数量?|量|头数|只数)?"
_OWN_SOURCE_UNITS = {
    "head": ("头", "万头", "只", "万只", "人", "万人"),
    "hm2": AREA_UNITS,
    "t": ("t", "万t"),
}


class _Animal(NamedTuple):
    names: str
    wanted_count: str  # the count that export coefficients are meant for
    other_count: str
    usual_units: tuple[str, ...]
    resembles: str


_ANIMALS = {
    "cattle": _Animal("牛|cattle|cows?", _STOCK, _SLAUGHTER, ("头", "万头"), "牛|大[牲家]畜"),
    "pig": _Animal("生?猪|肉猪|pigs?|hogs?", _SLAUGHTER, _STOCK, ("头", "万头"), "猪|swine"),
    "sheep": _Animal("羊|sheep(andgoats)?", _STOCK, _SLAUGHTER, ("只", "万只"), "羊|goat"),
    "poultry": _Animal(
        "活?家?禽|禽类|poultry",
        _SLAUGHTER,
        _STOCK,
        ("只", "万只", "羽", "万羽"),
        "(?<!畜)禽|[鸡鸭鹅]|chicken",
    ),
}


def _own_source_column(id_: str, source: Source) -> Column:
    title = source.name or id_
    names = "|".join(re.escape(comparable_text(name).replace("_", "")) for name in (id_, title))
    pattern = rf"({names})(面积|{_STOCK}|{_SLAUGHTER})?{_COUNT}"
    usual_units = _OWN_SOURCE_UNITS[source.unit]
    return Column(id_, title, (pattern,), source.unit, usual_units, is_amount=True)


# In the south, yearbooks divide 耕地 into 田 and 地.
_UNDER_CROPLAND = {"paddy": "|(常用)?耕地(面积)?田", "dryland": "|(常用)?耕地(面积)?[地土]"}
_ALL_LAND = "耕地|园地|林地|草地|水田|旱地|水浇地|水域|建设|设施|水利|未"
_LAND_RESEMBLANCES = {
    "paddy": "水田|稻田",
    "dryland": "旱[地田]|水浇地",
    "cropland": "耕地(?!.*/)",  # and not a column under it
    "orchard": "园地|[果茶桑]园",
    "forest": "林地|森林|林业用地",
    "grass": "草[地场]",
}


def _land_column(id_: str) -> Column:
    return Column(
        id_,
        LAND_CLASSES[id_],
        (
            rf"(年末|年底)?(实有)?({land_pattern(id_)}{_UNDER_CROPLAND.get(id_, '')})(总?面积|area)?",
        ),
        "hm²",
        AREA_UNITS,
        is_amount=True,
        subject="land",
        unless=f"播种|种植面积|造林|[受成]灾|灌溉(?!水田)|撂荒|退耕|流转|治理|流失|侵蚀|{_NO_AMOUNT}",
        harmless=f"土地|利用|农?用地|地类|常用|三调|国土|调查|农作物|{_ALL_LAND}",
        resembles=_LAND_RESEMBLANCES.get(id_, ""),
    )


def _animal_column(id_: str) -> Column:
    animal = _ANIMALS[id_]
    patterns = tuple(
        rf"([年期]末|年底|[当全本]年)?({animal.names})只?({kind}){_COUNT}|({kind}){_COUNT}({animal.names}){_COUNT}"
        for kind in (animal.wanted_count, "", animal.other_count)
    )
    is_stock = animal.wanted_count == _STOCK
    stock, slaughter = "存栏|stock", "出[栏笼]|slaughter"
    return Column(
        id_,
        HEAD_SOURCES[id_],
        patterns,
        "head",
        animal.usual_units,
        is_amount=True,
        subject="livestock",
        unless=f"死亡|免疫|能繁|母[猪牛羊畜]|[仔种][猪牛羊禽]|[场户]数|[猪牛羊禽]场|{_NO_AMOUNT}",
        harmless="畜禽|大?[牲家]畜|畜牧业?|家禽|养殖业?|饲养|生产|完成|[存出]栏|出笼|[头只]数|生?猪|[牛羊]",
        resembles=animal.resembles,
        wanted_count=stock if is_stock else slaughter,
        other_count=slaughter if is_stock else stock,
    )


_PEOPLE = Column(
    "people",
    HEAD_SOURCES["people"],
    (
        rf"(年末)?((农村|乡村)常住人口{_COUNT}|常住人口{_COUNT}(农村|乡村)(人口)?)|rural(people|population)",
        rf"(年末)?(农村|乡村|农业)(总|户籍)?人口{_COUNT}|(年末)?(总|户籍)?人口{_COUNT}(农村|乡村|农业)"
        rf"|人口{_COUNT}|people|population",
        rf"(年末)?(总|常住|户籍)总?人口{_COUNT}",
    ),
    "head",
    ("人", "万人"),
    is_amount=True,
    subject="people",
    unless=f"城镇(?!.*(农村|乡村))|非农|[贫脱][困贫]|出生|死亡|劳动|从业|密度|外出|迁[入出]|{_NO_AMOUNT}",
    harmless="人[口数]|常住|户籍|户数|城乡|社会|经济",
    resembles="人[口数]|居民|[农乡]村$|农业$|residents",
    wanted_count="[农乡]村|农业|rural",
    other_count="总人口|含城镇|户籍人口",
)


def _source_columns(own_sources: Mapping[str, Source]) -> list[Column]:
    """The user's own sources come first, so that they get the first choice of headers."""
    own = [
        _own_source_column(id_, source)
        for id_, source in own_sources.items()
        if id_ not in LAND_CLASSES and id_ not in HEAD_SOURCES
    ]
    return [*own, *map(_land_column, LAND_CLASSES), *map(_animal_column, _ANIMALS), _PEOPLE]


ZONE_NAME = Column(
    "name",
    msg("Zone name"),
    (
        r"(乡镇|乡镇街道|镇街道?|乡镇[、/]?(办|场|街道?|区)|镇|乡|村|行政村|村社区|街道|分区|估算单元|单元|(子|小)?流域)(名称?)?|(zone|township|town|basin)(name)?",
        r"名称|name|(地区|地市|城市|县|市|区县|县区|县市区|行政区划?|区域)(名称?)?|city|county|region|district",
    ),
)


_ZONE_CODE = Column(
    "zone_code",
    msg("Zone code"),
    (
        r"(行政|统计用)?(区划|区域|地区|行政区|乡镇|镇|乡|村|单元|流域)?(代码|编码)|(zone|township|admin)?code",
    ),
)


def statistics_columns(own_sources: Mapping[str, Source]) -> list[Column]:
    """The statistics table's columns, with one for each source that the user has added."""
    rain = r"(降雨|降水|雨)量?"
    return [
        ZONE_NAME,
        _ZONE_CODE,
        Column("year", msg("Year"), (r"年份|年度|统计年份?|年|year",)),
        Column(
            "area",
            msg("Area"),
            (r"(总|土地|土地总|国土|流域|行政区域|辖区|幅员)?面积|(total)?area",),
            "km²",
            ("km²", "hm²", "亩", "万亩"),
            high=1e7,
        ),
        *_source_columns(own_sources),
        Column(
            "soil_loss",
            msg("Soil loss"),
            (r"(土壤)?年?(侵蚀|流失)总?量|soilloss",),
            "t",
            ("t", "万t"),
        ),
        Column(
            "modulus",
            msg("Erosion modulus"),
            (r"(平均)?(土壤)?侵蚀模数|(erosion)?modulus",),
            "t/km²",
            ("t/(km²·a)", "t/(hm²·a)"),
            high=200_000,
        ),
        *(factor_column(factor) for factor in FACTOR_LIMITS),
        *_CONTENTS,
        Column(
            "mean_rain",
            msg("Long-term mean rain"),
            (rf"(多年平均|年均|年平均|常年)年?{rain}|(longterm)?meanrain(fall)?",),
            "mm",
            high=13_000,
        ),
        Column(
            "year_rain",
            msg("The year's rain"),
            (rf"(当年|年)?{rain}|(theyear's|annual|year)?rain(fall)?",),
            "mm",
            high=13_000,
        ),
        Column(
            "runoff",
            msg("Surface runoff"),
            (r"(地表)?径流(深|量)?|(surface)?runoff",),
            "mm",
            low=0.1,
            high=10_000,
        ),
        Column(
            "slope", msg("Mean slope"), (r"(平均)?坡度|(mean)?slope",), "°", ("°", "%"), high=80
        ),
        Column(
            "water_class", msg("Water class"), (r"水质(目标|类别|标准)?|(目标)水质|waterclass",)
        ),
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
    Column("lon", msg("Longitude"), (r"经度|东经|lon|long|lng|longitude|lgtd",)),
    Column("lat", msg("Latitude"), (r"纬度|北纬|lat|latitude|lttd",)),
    Column("x", "X", (r"(local|point)?x(坐标)?|东坐标|横坐标|easting",)),
    Column("y", "Y", (r"(local|point)?y(坐标)?|北坐标|纵坐标|northing",)),
)
