"""Gives each declared quantity its column, and asks where that is in doubt."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from engine.core.i18n import listed, tr
from engine.core.vocabulary import comparable_text
from engine.inputs.tables.columns.column_units import ColumnUnits, is_named_in
from engine.inputs.tables.columns.declaration import OTHER_COUNT_RANK, WANTED_COUNT_RANK, Column
from engine.inputs.tables.columns.strange_words import (
    part_of_year,
    strange_in_header,
    strange_in_title,
)
from engine.inputs.tables.layout.blocks import Body
from engine.inputs.tables.layout.headers import Header, header_of, named_by_hand
from engine.inputs.tables.questions import Reading
from engine.inputs.text.units import conversion
from engine.inputs.text.values import cell_text, is_missing

NONE, ADD_UP = "none", "add up"
REVISED = re.compile("修[正订]|调整|订正|校正|核[定实]|采用|推荐|建议|最终|本地|实测")
_NOT_INCLUDED = re.compile("[不未]包?[含括]([^,;。) ]+)")
_PART_OF_ANGLE = re.compile("[分秒′″'\"]|min|sec")
_BY_HAND_RANK, _RESEMBLANCE_RANK = -1, 9


@dataclass(frozen=True)
class Match:
    """The column of a quantity; or several, which are added up."""

    positions: list[int]
    rank: int = 0  # as `Column.rank`
    was_doubted: bool = False
    is_reduced: bool = False  # by another column, to the count that is wanted
    title: str = ""  # in the account, where the column is not yet the quantity itself

    @property
    def is_by_hand(self) -> bool:
        return self.rank == _BY_HAND_RANK


def year_in(text: str) -> str:
    """The one year that the text names, or nothing."""
    years = set(re.findall(r"(?<![\d.])(?:19|20)\d\d(?!\d)", text))
    return years.pop() if len(years) == 1 else ""


def ask_year(reading: Reading, file: str, years: Sequence[str]) -> str:
    """Which of several years is meant. One answer serves every column and sheet that has them."""
    latest_first = sorted(set(years), reverse=True)
    message = tr(
        "{file} has figures for {years}. Which year is meant?",
        file=file,
        years=listed(latest_first),
    )
    answers = {year: tr("The year {year}", year=year) for year in latest_first}
    return reading.ask("several_years", f"year {' '.join(latest_first)}", message, answers)


class Matcher:
    """Matches one table's headers. `passed_over` says why a column that fits is not used."""

    def __init__(
        self, body: Body, columns: Sequence[Column], units: ColumnUnits, reading: Reading
    ) -> None:
        self._body, self._columns, self._units, self._reading = body, columns, units, reading
        self._file = body.sheet.label
        self._matches: dict[str, Match] = {}
        layout = reading.options.layout_of(body.sheet.key)
        self.passed_over = {
            position: tr("Left out by hand")
            for position, header in enumerate(body.headers)
            if header.text in layout.unused_columns
        }
        self.set_aside = set(self.passed_over)  # by a click or an answer; no quantity gets these
        self._subjects = {
            column.subject
            for column in columns
            if column.subject and any(column.rank(each) is not None for each in body.headers)
        }

    def matches(self, must_fit_unit: bool) -> dict[str, Match]:
        """With `must_fit_unit`, a header with another quantity's unit is passed over, not refused."""
        by_hand = self._reading.options.columns
        for column in self._columns:
            if by_hand.get(column.id, "") not in ("", "-"):
                self._take_named(column, by_hand[column.id])
        # A column that is named by hand may be on another sheet, and this one have its own.
        open_columns = [
            column
            for column in self._columns
            if column.id not in self._matches and by_hand.get(column.id) not in ("", "-")
        ]
        for column in open_columns:
            self._take_best(column, must_fit_unit)
        for column in open_columns:
            self._take_resembling(column)
        return self._matches

    def _free(self) -> list[int]:
        taken = self.set_aside.union(*(match.positions for match in self._matches.values()))
        return [n for n in range(len(self._body.headers)) if n not in taken]

    def _text(self, position: int) -> str:
        return self._body.headers[position].text

    def _take_named(self, column: Column, text: str) -> None:
        found = named_by_hand(self._body.headers, text, in_part=column.adds_up)
        found = [n for n in found if n not in self.set_aside]
        if len(found) == 1 or (found and column.adds_up):
            self._matches[column.id] = Match(found, _BY_HAND_RANK)

    def _take_best(self, column: Column, must_fit_unit: bool) -> None:
        by_rank = self._candidates(column, must_fit_unit)
        for rank in sorted(by_rank):
            is_label = column.unit is None and not column.has_rivals
            positions = by_rank[rank][:1] if is_label else self._rivals(by_rank[rank])
            if column.subject == "livestock" and len(positions) == 1:
                positions = self._with_namesakes(positions[0], by_rank)
            if len(positions) > 1:
                positions = self._ask_which(column, positions)
            # The words of several headers have been seen, in the question which of them to use.
            question = self._header_doubt(column, positions[0]) if len(positions) == 1 else None
            question = question or self._title_doubt(column, positions)
            if question and not self._confirmed(positions, *question):
                continue
            self._matches[column.id] = Match(positions, rank, was_doubted=bool(question))
            for other in (n for each in by_rank.values() for n in each if n not in positions):
                reason = tr("{quantity} is read from another column", quantity=tr(column.title))
                self.passed_over.setdefault(other, reason)
            return

    def _with_namesakes(self, position: int, by_rank: dict[int, list[int]]) -> list[int]:
        """A bare 猪 beside 存栏/猪 has lost its own parent, which may well be that one."""
        headers = self._body.headers
        words = headers[position].words
        others = (n for each in by_rank.values() for n in each if n != position)
        return [position, *(n for n in others if len(words) == 1 and headers[n].words[1:] == words)]

    def _candidates(self, column: Column, must_fit_unit: bool) -> dict[int, list[int]]:
        """The free columns that fit, by rank."""
        by_rank: dict[int, list[int]] = {}
        for position in self._free():
            header = self._body.headers[position]
            rank = column.rank(header, self._body.subject_words)
            if rank is None:
                continue
            if column.unit is not None and all(map(is_missing, self._body.column(position))):
                self.passed_over[position] = tr("Empty")  # as in a template
            elif self._has_foreign_unit(column, header, must_fit_unit):
                self.passed_over[position] = tr("Its unit is that of another quantity")
            else:
                by_rank.setdefault(rank, []).append(position)
        return by_rank

    def _has_foreign_unit(self, column: Column, header: Header, must_fit_unit: bool) -> bool:
        """Whether a unit that does not fit shows another quantity, as in 城镇(人), and is no slip."""
        is_beside_rural = any(
            each.labels[-1:] in (("乡村",), ("农村",)) for each in self._body.headers
        )
        if (
            header.labels[-1:] == ("城镇",)
            and is_beside_rural
            and not self._units.fits(column, header)
        ):
            return True
        if (
            not header.unit
            or self._units.fits(column, header)
            or column.id in self._reading.options.units
        ):
            return False
        counts_heads = column.subject == "land" and conversion(header.unit, "head") is not None
        return (
            must_fit_unit
            or counts_heads
            or column.unit == ""
            or bool(strange_in_header(column, header))
        )

    def _rivals(self, positions: list[int]) -> list[int]:
        """Without the columns that are marked as parts of another, or as the count of a year ago."""
        wholes = [n for n in positions if not self._body.headers[n].is_part]
        if year_end := [n for n in positions if not re.search("[年期]初|上年", self._text(n))]:
            wholes, positions = [n for n in wholes if n in year_end], year_end
        return wholes if wholes and wholes[0] == positions[0] else positions

    def _ask_which(self, column: Column, positions: list[int]) -> list[int]:
        texts = [self._text(n) for n in positions]
        years = [year_in(text) for text in texts]
        if all(years) and len(set(years)) > 1:
            year = ask_year(self._reading, self._body.sheet.file, years)
            positions = [n for n, own in zip(positions, years, strict=True) if own == year]
            return positions if len(positions) == 1 else self._ask_which(column, positions)
        headers = [self._body.headers[n] for n in positions]
        is_repeated = len({(header.words, header.unit) for header in headers}) == 1 or any(
            map(REVISED.search, texts)
        )
        if column.has_rivals and any(map(_PART_OF_ANGLE.search, texts[1:])):
            return positions[:1]
        answers = {text: tr("Use {name}", name=text) for text in texts}
        mend = ""
        if column.adds_up and not is_repeated:
            are_kinds = not any(strange_in_header(column, header) for header in headers)
            added = {ADD_UP: tr("Add them up")}
            answers = added | answers if are_kinds else answers | added
            mend = tr(
                "If they are different kinds, add them up. If one includes the others, use that one."
            )
        message = tr(
            "{file} has several columns for {quantity}: {columns}.",
            file=self._file,
            quantity=tr(column.title),
            columns=listed(texts),
        )
        topic = f"{column.id}: {' | '.join(texts)}"
        answer = self._reading.ask("ambiguous_column", topic, message, answers, mend)
        return positions if answer == ADD_UP else [positions[texts.index(answer)]]

    def _header_doubt(self, column: Column, position: int) -> tuple[str, str] | None:
        """The topic and the words of the question about a column's header, if it needs one."""
        header = self._body.headers[position]
        if words := strange_in_header(column, header):
            return f"{column.subject or column.id} under {words}", tr(
                "{file}, column {column}: the words “{words}” may make it something else. Does it "
                "count as {quantity}?",
                file=self._file,
                column=header.text,
                words=words,
                quantity=tr(column.title),
            )
        return None

    def _title_doubt(self, column: Column, positions: list[int]) -> tuple[str, str] | None:
        """The same for the title that the columns stand under."""
        body = self._body
        titles = (body.title, body.sheet.name, PurePath(body.sheet.file).stem)
        words = strange_in_title(column, titles, body.headers, self._subjects | {column.subject})
        if words := words or part_of_year(column, body):
            own = [
                each.text
                for each in body.headers
                for other in self._columns
                if other.subject == column.subject and other.rank(each) is not None
            ]
            return f"{column.subject}: {words}", tr(
                "{file}: its title, name or notes say “{words}”. Do the columns {columns} give all that "
                "each zone has, and not a part or something else?",
                file=self._file,
                words=words,
                columns=listed(dict.fromkeys([*own, *map(self._text, positions)])),
            )
        return None

    def _confirmed(self, positions: list[int], topic: str, message: str) -> bool:
        answers = {"use": tr("Yes, count it"), NONE: tr("No, leave it out")}
        if self._reading.ask("strange_words", topic, message, answers) == "use":
            return True
        self.passed_over |= dict.fromkeys(positions, tr("Left out by your answer"))
        self.set_aside.update(positions)
        return False

    def _take_resembling(self, column: Column) -> None:
        """Asks about headers that fit no pattern, if the quantity has no column or the wrong count."""
        found = self._matches.get(column.id)
        if not (column.resembles or column.unit is not None) or (found and found.is_by_hand):
            return
        if found and not (column.subject and found.rank == OTHER_COUNT_RANK):
            if others := [
                n
                for n in self._free()
                if column.resembles
                and (self._is_revision(column, n) or self._is_more_of(column, found, n))
            ]:
                self._matches[column.id] = Match(
                    self._ask_which(column, [*found.positions, *others]), found.rank
                )
            return
        positions = [n for n in self._free() if self._resembles(column, n)]
        rank = _RESEMBLANCE_RANK
        if column.wanted_count:
            headers = self._body.headers
            wanted = [
                n for n in positions if column.count_rank(headers[n], "") == WANTED_COUNT_RANK
            ]
            if wanted or found:
                positions, rank = wanted, OTHER_COUNT_RANK - 1
        if not positions:
            return
        positions = self._rivals(positions)
        texts = [self._text(n) for n in positions]
        answers = {text: tr("Use {name}", name=text) for text in texts}
        are_versions = any(REVISED.search(text) or "累计" in text for text in texts)
        if len(texts) > 1 and column.adds_up and not are_versions:
            answers = {ADD_UP: tr("Add them up"), **answers}
        message = tr(
            "{file}: {columns} may be {quantity}. Is it to be counted so?",
            file=self._file,
            columns=listed(texts),
            quantity=tr(column.title),
        )
        answers[NONE] = tr("No, leave it out")
        topic = f"{column.id}: {' | '.join(texts)}"
        answer = self._reading.ask("unknown_column", topic, message, answers)
        self.passed_over |= dict.fromkeys(positions, tr("Left out by your answer"))
        if answer == NONE:
            return
        chosen = positions if answer == ADD_UP else [positions[texts.index(answer)]]
        question = self._title_doubt(column, chosen)
        if not question or self._confirmed(chosen, *question):
            self._matches[column.id] = Match(chosen, rank, was_doubted=True)

    def _is_revision(self, column: Column, position: int) -> bool:
        """Whether the column is the quantity again, under words such as 修正后."""
        text = self._text(position)
        if not REVISED.search(text):
            return False
        bare = header_of([re.sub(f"({REVISED.pattern})[后的]*", "", text)])
        return column.rank(bare) is not None or self._resembles(column, position)

    def _is_more_of(self, column: Column, found: Match, position: int) -> bool:
        """Whether the column has what the quantity's own lacks, as 临时性耕地 has beside 常用耕地."""
        body, text = self._body, self._text(position)
        own = comparable_text(" ".join(map(self._text, found.positions)))
        excluded = " ".join(_NOT_INCLUDED.findall(f"{own} {body.title} {body.notes}"))
        is_of_kinds = len(found.positions) > 1 or re.search("坡耕地|水浇地|[果茶]园", own)
        is_apart = (
            text.startswith("另")
            or (is_of_kinds and not body.headers[position].is_part)
            or ("常用" in own and "临时" in text)
            or is_named_in(excluded, body.headers[position])
        )
        return is_apart and self._resembles(column, position)

    def _stands_under(self, column: Column, header: Header) -> bool:
        """Whether its parent header names the quantity, and no column under that is read."""
        taken = (self._body.headers[n] for each in self._matches.values() for n in each.positions)
        parents_in_use = {word for each in taken for word in each.words[:-1]}
        return column.unit is not None and any(
            word not in parents_in_use and column.rank(header_of([word])) is not None
            for word in header.words[:-1]
        )

    def _resembles(self, column: Column, position: int) -> bool:
        header = self._body.headers[position]
        words = "/".join(word for word in header.words if word not in ("合计", "小计"))
        is_named_alike = column.resembles and re.search(column.resembles, words)
        may_lack_unit = column.has_default or bool(
            column.unit == "head" and re.search("栏|人数", words)
        )
        return (
            bool(is_named_alike or self._stands_under(column, header))
            and self.passed_over.get(position) in (None, tr("Its unit is that of another quantity"))
            and not column.is_other_quantity(header)
            and (self._units.fits(column, header) or (may_lack_unit and not header.unit))
            and any(cell_text(cell)[:1].isdigit() for cell in self._body.column(position))
        )
