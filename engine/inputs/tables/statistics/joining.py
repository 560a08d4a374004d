"""Decides which table gives which quantity, where the statistics come in several.

Tables are joined by the names of their zones, or else by their codes. This is settled from headers
and names alone, so that a fault in a table that is not needed stops nothing.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import PurePath

from engine.core.i18n import listed, tr
from engine.inputs.tables.columns.matching import ADD_UP, NONE, ask_year, year_in
from engine.inputs.tables.columns.strange_words import PART_OF_YEAR
from engine.inputs.tables.questions import Reading
from engine.inputs.tables.statistics.place_levels import (
    Level,
    level_of,
    similar_zone_name,
    stem_of,
    usual_level,
)
from engine.inputs.tables.statistics.zone_names import NamedRows
from engine.inputs.tables.statistics.zone_table import zone_name
from engine.inputs.tables.table import Table
from engine.inputs.text.values import code_text

_KEYS = ("name", "zone_code", "year")
_OFFICIAL_CODE_DIGITS = 6  # a shorter code may only number the rows
_COUNTY_NAME = re.compile(r"[\u4e00-\u9fff]{2}(?<![全各分])[县旗]")


@dataclass(eq=False)
class Offer:
    """A table with the quantities that it can give."""

    table: Table
    named: list[NamedRows]
    renamed: dict[str, str]  # its names that are other tables' or the polygons' names
    column_ids: list[str] = field(init=False)
    added_ids: set[str] = field(default_factory=set)  # added to what other tables give

    def __post_init__(self) -> None:
        self.column_ids = [id_ for id_ in self.table.matches if id_ not in _KEYS]

    @property
    def names(self) -> list[str]:
        zones = (each for each in self.named if not each.is_total)
        return list(filter(None, (zone_name(each.name, self.renamed) for each in zones)))

    @property
    def codes(self) -> dict[str, str]:
        """By zone name."""
        if "zone_code" not in self.table:
            return {}
        cells = self.table.cells("zone_code")
        codes = {
            zone_name(each.name, self.renamed): code_text(cells[each.rows[0]])
            for each in self.named
        }
        # A township has nine digits, which some lists fill up to the twelve of a village.
        return {name: re.sub(r"(?<=^\d{9})000$", "", code) for name, code in codes.items() if code}

    def give_up(self, column_id: str, reason: str) -> None:
        self.column_ids.remove(column_id)
        for position in self.table.matches[column_id].positions:
            self.table.reading.account.leave_out_column(self.table.body, position, reason)

    def leave_out(self, reason: str) -> None:
        self.table.reading.account.leave_out_table(self.table.body, reason)


def joined_offers(main: Offer, others: Sequence[Offer], reading: Reading) -> list[Offer]:
    """The offers that are used, each with only the quantities that are taken from it."""
    joined, waiting = [main], list(others)
    while waiting:
        sharing = [offer for offer in waiting if _shares_zones(offer, joined)]
        offer = (sharing or waiting)[0]
        waiting.remove(offer)
        if sharing and not _has_only_namesakes(offer, joined, reading):
            _match_names(offer, joined, reading)
        if sharing or _adds_zones(offer, joined, reading):
            joined.append(offer)
    for column_id in dict.fromkeys(id_ for offer in joined for id_ in offer.column_ids):
        for rivals in _over_same_zones([each for each in joined if column_id in each.column_ids]):
            _choose_among(rivals, column_id, reading)
    used = [offer for offer in joined if offer.column_ids] or [main]
    for offer in joined:
        if offer not in used:
            offer.leave_out(tr("Another table gives the same quantities"))
    _warn_of_mixed_years(used, reading)
    return used


def _warn_of_mixed_years(offers: Sequence[Offer], reading: Reading) -> None:
    years = {
        tr(offer.table.columns[id_].title): year
        for offer in offers
        for id_ in offer.column_ids
        if offer.table.columns[id_].is_amount and (year := _year_of(offer, id_))
    }
    if len(set(years.values())) > 1:
        quantities = listed(f"{title} {year}" for title, year in years.items())
        message = tr("The statistics are of different years: {quantities}.", quantities=quantities)
        reading.problems.warn("mixed_years", message)


def _names_in(offers: Sequence[Offer]) -> list[str]:
    return list(dict.fromkeys(name for offer in offers for name in offer.names))


def _shares_zones(offer: Offer, joined: Sequence[Offer]) -> bool:
    known = _names_in(joined)
    if set(known) & set(offer.names):
        return True
    if offer.codes and set(offer.codes.values()) & {
        code for each in joined for code in each.codes.values()
    }:
        return True
    stems = set(map(stem_of, known))
    alike = [name for name in offer.names if stem_of(name) in stems]
    return len(alike) > len(offer.names) / 2


def _has_only_namesakes(offer: Offer, joined: Sequence[Offer], reading: Reading) -> bool:
    """A table of other zones may repeat a row, or have another village of the same name."""
    alike = [each for each in joined if set(each.column_ids) & set(offer.column_ids)]
    repeated = [name for name in offer.names if name in set(_names_in(alike))]
    if not repeated or any(
        _have_same_zones(offer, each) and not _are_of_two_townships(offer, each) for each in alike
    ):
        return False
    message = tr(
        "{names} also stands in another table of other zones. Is it the same place?",
        names=listed(repeated),
    )
    answers = {"different": tr("They are different zones"), "same": tr("The same: count it once")}
    if reading.ask("duplicate_name", f"namesakes {' '.join(repeated)}", message, answers) == "same":
        return False
    sheet = offer.table.body.sheet
    place = sheet.name if sheet.is_one_of_several else PurePath(sheet.file).stem
    _rename(offer, {name: f"{name}({place})" for name in repeated})
    return True


def _are_of_two_townships(one: Offer, other: Offer) -> bool:
    names = {offer.table.body.sheet.name for offer in (one, other)}
    return len(names) == 2 and all(level_of(name) == Level.TOWNSHIP for name in names)


def _have_same_zones(one: Offer, other: Offer) -> bool:
    names, others = set(one.names), set(other.names)
    return 2 * len(names & others) > min(len(names), len(others))


def _match_names(offer: Offer, joined: Sequence[Offer], reading: Reading) -> None:
    """Gives the offer's rows the names that the other tables have for them."""
    known = _names_in(joined)
    strange = [name for name in offer.names if name not in known]
    free = [name for name in known if name not in offer.names]
    codes = offer.codes
    name_by_code = {
        code: name for each in joined for name, code in each.codes.items() if name in free
    }
    proposed = {}
    for name in strange if free else ():
        by_code = name_by_code.get(codes.get(name, ""))
        is_code_only = name.isdigit() or name == codes.get(name)
        if by_code and by_code.startswith(codes[name]):  # the others have only the code
            for other in joined:
                _rename(other, {by_code: name})
        elif by_code and (is_code_only or len(codes[name]) >= _OFFICIAL_CODE_DIGITS):
            _rename(offer, {name: by_code})
        elif partner := similar_zone_name(name, free) or by_code:
            proposed[name] = partner
    left = [name for name in offer.names if name not in {*_names_in(joined), *proposed}]
    partners = [name for name in free if name not in {*offer.names, *proposed.values()}]
    if len(left) == len(partners):  # as many lack a partner on each side: perhaps they are misspelt
        for name in left:
            if close := get_close_matches(name, partners, n=1, cutoff=0.6):
                proposed[name] = close[0]
                partners.remove(close[0])
    if not proposed:
        return
    message = tr(
        "{file} names some zones otherwise than the other tables: {pairs}. Are they the same?",
        file=offer.table.file,
        pairs=listed(f"{name} → {partner}" for name, partner in proposed.items()),
    )
    answers = {"same": tr("Match them so"), "different": tr("They are different zones")}
    topic = "names " + " ".join(f"{name}={partner}" for name, partner in proposed.items())
    if reading.ask("names_differ", topic, message, answers) == "same":
        _rename(offer, proposed)


def _rename(offer: Offer, partners: Mapping[str, str]) -> None:
    for each in offer.named:
        if partner := partners.get(zone_name(each.name, offer.renamed)):
            offer.renamed[each.name] = partner


def _adds_zones(offer: Offer, joined: Sequence[Offer], reading: Reading) -> bool:
    """Whether a table that has none of the known zones lists further ones."""
    table, names = offer.table, offer.names
    given = {id_ for each in joined for id_ in each.column_ids}
    sources = [id_ for id_ in offer.column_ids if table.columns[id_].is_amount]
    level, known_level = usual_level(names), usual_level(_names_in(joined))
    are_levels_known = level is not None and known_level is not None
    has_same_columns = any(set(offer.column_ids) == set(each.column_ids) for each in joined)
    are_years = sum(bool(year_in(name)) for name in names) > len(names) / 2
    is_other_level = are_levels_known and level != known_level and given >= set(sources)
    is_summary = len(names) < 2 and level is None
    if not (sources or has_same_columns) or are_years or is_other_level or is_summary:
        offer.leave_out(tr("Its rows are not the zones of the other tables"))
        if set(sources) - given:
            message = tr(
                "{file} is not read, because its rows are not the zones of the other tables.",
                file=offer.table.body.label,
            )
            reading.problems.warn("sheets_unread", message)
        return False
    is_alike = are_levels_known and level == known_level and bool(given & set(offer.column_ids))
    if is_alike and len({_county_of(each) for each in (offer, *joined)} - {""}) < 2:
        return True
    message = tr(
        "{file} has none of the zones of the other tables, but {names}. Are these further zones "
        "of the study area?",
        file=offer.table.body.label,
        names=listed(names, 4),
    )
    answers = {NONE: tr("No, leave it out"), "further zones": tr("Yes, count it")}
    if reading.ask("several_sheets", f"zones of {offer.table.body.key}", message, answers) == NONE:
        offer.leave_out(tr("Left out by your answer"))
        return False
    return True


def _county_of(offer: Offer) -> str:
    body = offer.table.body
    found = _COUNTY_NAME.search(f"{body.sheet.name} {body.title} {body.sheet.file}")
    return found[0] if found else ""


def _over_same_zones(offers: Sequence[Offer]) -> list[list[Offer]]:
    """Groups of two or more offers that cover mostly the same zones."""
    groups: list[list[Offer]] = []
    for offer in offers:
        for group in groups:
            if _have_same_zones(offer, group[0]):
                group.append(offer)
                break
        else:
            groups.append([offer])
    return [group for group in groups if len(group) > 1]


def _choose_among(rivals: list[Offer], column_id: str, reading: Reading) -> None:
    def merit(offer: Offer) -> tuple[bool, int]:
        match = offer.table.matches[column_id]
        return match.was_doubted, match.rank

    chosen = [offer for offer in rivals if merit(offer) == min(map(merit, rivals))]
    years = [_year_of(offer, column_id) for offer in chosen]
    if all(years) and len(set(years)) > 1:
        year = ask_year(reading, chosen[0].table.body.sheet.file, years)
        chosen = [offer for offer, own in zip(chosen, years, strict=True) if own == year]
    if len(chosen) > 1 and not _are_added_by_hand(chosen, column_id):
        chosen = _ask_which(chosen, column_id, reading)
    for offer in rivals:
        if offer not in chosen:
            title = tr(offer.table.columns[column_id].title)
            offer.give_up(column_id, tr("{quantity} is read from another table", quantity=title))
        elif len(chosen) > 1:
            offer.added_ids.add(column_id)


def _year_of(offer: Offer, column_id: str) -> str:
    body = offer.table.body
    texts = (offer.table.header_text(column_id), body.sheet.name, body.title, body.sheet.file)
    return next(filter(None, map(year_in, texts)), "")


def _are_added_by_hand(offers: Collection[Offer], column_id: str) -> bool:
    """Whether the project joins columns of these tables with a +."""
    headers = {offer.table.header_text(column_id) for offer in offers}
    is_by_hand = all(offer.table.matches[column_id].is_by_hand for offer in offers)
    return is_by_hand and len(headers) == len(offers)


def _ask_which(offers: list[Offer], column_id: str, reading: Reading) -> list[Offer]:
    keys = [offer.table.body.key for offer in offers]
    labels = [offer.table.body.label for offer in offers]
    if len(set(keys)) < len(keys):
        headers = [offer.table.header_text(column_id) for offer in offers]
        keys = [
            f"{offer.table.body.sheet.file}/{offer.table.body.key} {text}"
            for offer, text in zip(offers, headers, strict=True)
        ]
        labels = [f"{label} {text}" for label, text in zip(labels, headers, strict=True)]
    by_key = dict(zip(keys, offers, strict=True))
    answers = {key: tr("Use {name}", name=label) for key, label in zip(keys, labels, strict=True)}
    column = offers[0].table.columns[column_id]
    if column.is_amount and not _repeat_one_another(offers, column_id):
        answers[ADD_UP] = tr("Add them up")
    message = tr(
        "Several tables give {quantity} for the same zones: {tables}.",
        quantity=tr(column.title),
        tables=listed(labels),
    )
    answer = reading.ask(
        "several_sheets", f"{column.subject or column_id}: {' | '.join(answers)}", message, answers
    )
    return offers if answer == ADD_UP else [by_key[answer]]


def _repeat_one_another(offers: list[Offer], column_id: str) -> bool:
    """Whether a summary sheet merely repeats the figures of another, perhaps in another unit."""
    bodies = [offer.table.body for offer in offers]
    periods = {
        tuple(PART_OF_YEAR.findall(f"{each.sheet.name} {each.title} {each.sheet.file}")[:1])
        for each in bodies
    }
    if len(periods - {()}) > 1:  # a clerk may have halved the year's count
        return False
    columns = []
    for offer in offers:
        printed = offer.table.printed(offer.table.position(column_id))
        columns.append(
            {zone_name(each.name, offer.renamed): printed[each.rows].sum() for each in offer.named}
        )
    ratios = [
        other[name] / figure
        for other in columns[1:]
        for name, figure in columns[0].items()
        if figure > 0 and other.get(name, 0) > 0
    ]
    return len(ratios) > 1 and max(ratios) < 1.001 * min(ratios) and _is_unit_ratio(ratios[0])


def _is_unit_ratio(ratio: float) -> bool:
    return any(
        abs(max(ratio, 1 / ratio) / size - 1) < 0.001 for size in (1, 15, 100, 1e4, 1e4 / 15)
    )
