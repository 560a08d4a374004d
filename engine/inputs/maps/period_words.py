"""The words by which a map's name says that it is not of one whole year."""

import re

_PART_OR_OTHER = re.compile(
    r"汛期|[春夏秋冬雨旱]季|生长[季期]|季度|\d\s*[-~至]\s*\d\d?月|[日天]数|距平|变率|趋势|强度|最大|暴雨|分级|等级"
    r"|(?<![a-z])(season|summer|spring|autumn|winter|jja|mam|djf|anomal|trend|(rain|wet)_?days)"
)
_WHOLE_YEAR = re.compile(r"(?<!\d)0?1\s*[-~至]\s*12月")
_MEAN_MONTH = re.compile(r"月平?均|month(ly)?[_ ]?(mean|avg|average)|(mean|avg|average)[_ ]?month")
_SUM = re.compile(r"合计|累[计积]|总和|之和|(?<![a-z])sum(?![a-z])")
_SEVERAL_YEARS = re.compile(r"(\d{4})年?[-_~—至](?!\1)(19|20)\d\d|[两二三四五六七八九十]年")


def is_of_a_part(name: str) -> bool:
    """Of some months, or of another quantity than the amount."""
    return bool(_PART_OR_OTHER.search(_WHOLE_YEAR.sub("", name.lower())))


def is_of_a_mean_month(name: str) -> bool:
    return bool(_MEAN_MONTH.search(name.lower()))


def is_sum_of_years(name: str) -> bool:
    is_mean = re.search("均|mean|avg|average", name.lower())
    return bool(_SUM.search(name.lower()) and _SEVERAL_YEARS.search(name) and not is_mean)
