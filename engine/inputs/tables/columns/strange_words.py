"""The words of a header or a title that a match leaves unexplained, and that may change its sense.

水田 under 受灾面积 is not the paddy land. No list can hold all such words, so the lists here hold
the words that change nothing, and any other is asked about.
"""

import re
from collections.abc import Collection, Sequence

from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.declaration import Column
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.layout.headers import Header
from engine.inputs.text.units import parse_unit

_ORDINARY = (
    r"合计|小计|总计|总数|总量|数量|数值|数据|面积|其中|年末|年底|期末|年内|年度|全年|当年|本年|实有|实际"
    r"|现有|现状|主要|指标|情况|状况|概况|基本|基础|统计|单位|平均|含量|浓度|实测|类型|分类|类别|种类|项目"
    r"|名称|农村|农业|乡村|构成|结构|资源|参数|系数|因子|取值|折合|绝对|采用|按|[各分和及与的数值年总量表类]"
)
_ORDINARY_IN_ENGLISH = r"total|area|number|count|land|use|livestock|animals?|population|rural|year"
_ORDINARY_IN_TITLES = (
    r"一览|汇总|明细|调查|普查|年鉴|年报|报表|台账|清单|资料|信息|附表|附件|续表|模板|示例|样例|测试|填报"
    r"|乡镇|街道|办事处|行政村|行政|地区|区域|分区|单元|地市|县区|子?流域|社会|经济|国民|发展|生产|条件|综合"
    r"|非点源|面源|污染源?|负荷|估算|核算|计算|输入|水利局?|统计局|第.次|全[国省市县区镇乡]"
    r"|国土|变更|[定初]稿|森林|林业|住户|农户|土地|利用|耕地|用地|人口|户数|畜牧业?|畜禽|牲畜|家禽|养殖业?|饲养|[存出]栏|常住|户籍|[上下]半|[含总]"
    r"|[镇乡村县市区场局续页共第一二三四五六七八九十]"
)
_PLACE = re.compile(
    r"^.{0,12}?(?=(19|20)\d\d|[各分][乡镇村县市区地街])|^.{1,14}(省|市|县|旗|州|盟|区|镇|乡|流域|水库)"
)
# Where a table has several subjects, its title cannot narrow them all: it takes words like these.
_NARROWING = {
    "land": r"播种|种植面积|[\u4e00-\u9fff]{2}(?<![状地田用域区土镇乡村总类口和及与、积])面积",
    "livestock": r"规模化?|散养|养殖[场户]|专业户|屠宰|免疫|死亡",
    "people": r"[\u4e00-\u9fff]{2}(?<![村业住籍总镇乡区县市末年及和与、积地禽畜殖济栏道域牧])人[口数]",
}


_PART_OF_AREA = re.compile(
    "(禁养|限养|适养|淹没|受灾|示范)区|不含|不包括|仅[含统为]|只[含统]"
    "|[洪涝旱雹风雪火受因]灾|灾[情害损]|损失|扑杀|退养|征[地收用]|移民|搬迁|新增|规划|预测|目标|计划表"
)
PART_OF_YEAR = re.compile(r"[上下]半年|[一二三四1-4]?季度|前?\d\d?[-~—至]\d\d?月份?|前.{1,2}个月")


def part_of_year(column: Column, body: Body) -> str:
    """The words by which a title or a note confines a yearly count to some months.

    Where other sheets have the other months, it is asked instead whether to add them up.
    """
    sheet = body.sheet
    has_other_parts = sum(bool(PART_OF_YEAR.search(name)) for name in sheet.names_in_file) > 1
    found = PART_OF_YEAR.search(f"{body.title} {body.notes} {sheet.name} {sheet.file}")
    return found[0] if found and "出" in column.wanted_count and not has_other_parts else ""


def strange_in_header(column: Column, header: Header) -> str:
    """The words of its parents and brackets that the match did not use and does not know."""
    if not column.harmless:
        return ""
    label = column.matched_label(header)
    rest = [word for word in header.words if word not in label]
    ordinary = f"{column.harmless}|{_ORDINARY}|{_ORDINARY_IN_ENGLISH}"
    letters = (
        r"[\u4e00-\u9fff]|[a-z]{4}" if column.is_amount and label.isascii() else r"[\u4e00-\u9fff]"
    )
    return " ".join(word for word in rest if re.search(letters, _without(ordinary, word)))


def strange_in_title(
    column: Column, titles: Sequence[str], headers: Sequence[Header], subjects: Collection[str]
) -> str:
    """The words of the title, or of the sheet's or file's name after it, that may narrow a source.

    `subjects` are those of all the table's columns. Words that some header repeats describe that
    column, and need no question.
    """
    if not column.subject:
        return ""
    in_headers = comparable_text(" ".join(header.text for header in headers))
    title, *names = (comparable_text(text) if n else text for n, text in enumerate(titles))
    cells = [_without_unit(cell) for cell in title.split() if ":" not in cell]
    found = [
        word for text in (*cells, *names) for word in re.findall(_NARROWING[column.subject], text)
    ]
    if re.search("规模.*(散养|以下)|(散养|以下).*规模", title):  # both kinds, and so all
        found = [word for word in found if not re.match("规模|散养|养殖", word)]
        subjects = ()
    found += [word[0] for text in (*cells, *names) for word in _PART_OF_AREA.finditer(text)]
    if len(subjects) == 1:
        for cell in cells:
            rest = _without(
                f"{_ORDINARY_IN_TITLES}|{column.harmless}|{_ORDINARY}", _PLACE.sub("", cell)
            )
            found += re.findall(r"[\u4e00-\u9fff]{2,}", rest)
        if column.unless:
            found += [word[0] for name in names for word in re.finditer(column.unless, name)]
    return next((word for word in found if word.removesuffix("面积") not in in_headers), "")


def _without_unit(title: str) -> str:
    return re.sub(r"\(([^()]*)\)", lambda found: "" if parse_unit(found[1]) else found[0], title)


def _without(words: str, text: str) -> str:
    """The text with these words taken out, the longer ones first."""
    longer = "|".join(word for word in words.split("|") if not re.fullmatch(r"\[[^]]*\]|.", word))
    return re.sub(words, " ", re.sub(longer, " ", text))
