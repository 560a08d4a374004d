"""The columns that the statistics may have, by their Chinese and English names."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from engine.core.i18n import msg
from engine.core.quantity_keys import FACTOR_LIMITS
from engine.core.vocabulary import (
    HEAD_SOURCES,
    LAND_CLASSES,
    comparable_text,
    land_pattern,
)
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.columns.known_columns import CONTENT_COLUMNS, factor_column
from engine.project.schema import Source

AREA_UNITS = ("hm²", "亩", "万亩", "km²", "万hm²")
_NO_AMOUNT = (
    "±|增[长加减幅]|减少|新增|同比|比上年|占比|比重|比例|[人户亩]均|率|产[量值]|价格"
    "|位次|排名|名次|任务|目标|计划"
)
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
_UNDER_CROPLAND = {
    "paddy": "|(常用)?耕地(面积)?田|望天田",
    "dryland": "|(常用)?耕地(面积)?[地土]|菜地",
}
_ALL_LAND = "耕地|园地|林地|草地|水田|旱地|水浇地|水域|建设|设施|水利|未"
_LAND_RESEMBLANCES = {
    "paddy": "水田|稻田",
    "dryland": "旱平?[地田]|水浇地|梯[田地]",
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
            rf"(年末|年底)?(实有)?({land_pattern(id_)}{_UNDER_CROPLAND.get(id_, '')})(总?面积|area)?"
            r"(年[末底](实有)?(数|面积)?)?",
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
        rf"(年末)?(农村|乡村|农业)(总|户籍)?(人口|居民){_COUNT}|(年末)?(总|户籍)?人口{_COUNT}(农村|乡村|农业)"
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
        *CONTENT_COLUMNS,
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
