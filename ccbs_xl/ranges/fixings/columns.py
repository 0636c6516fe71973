"""What each column of a history holds, by its own headings, a title, or a column that names each row."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, islice, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ccbs_xl.errors import InputError, either, show
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY
from ccbs_xl.market.exchange_rates import traded_range
from ccbs_xl.market.indices import FAMILY_OF
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column
from ccbs_xl.ranges.fixings.history_layout import Block, is_date_label
from ccbs_xl.ranges.fixings.series_names import (
    Heading,
    qualifies,
    qualifies_row,
    read_heading,
    says,
    without_unit,
)
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.indices import families_named
from ccbs_xl.ranges.values.labels import key, one_slip_apart, words
from ccbs_xl.ranges.values.numbers import read_numbers

_NO_SLIPS = {"eonia", "saion", "scron"}


class Track(NamedTuple):
    """A column, or those `rows` of one that belong to one series."""

    heading: Heading
    label: str  # the text nearest to its data
    unit_texts: list[str]  # those that may state its unit, the most telling last
    column: Column
    rows: Sequence[int]

    @property
    def series(self) -> str:
        return self.heading.series

    def unnamed(self) -> "Track":
        return self._replace(heading=Heading())

    def sample(self) -> list[float]:
        """Its first few numbers."""
        cells = () if is_blank(self.column) else filter(None, map(self.column.__getitem__, self.rows))
        return [number.value for number in read_numbers(list(islice(cells, 30)), "small").numbers if number]


def find_tracks(block: Block, name: str, aliases: Mapping[str, str]) -> list[Track]:
    """Those that are not to be used have no series."""
    columns = [_by_heading(block, column, aliases) for column in block.others]
    values = [c for c in columns if key(c.label) not in ("", "decimals") and read_heading(c.label).plain]
    qualifiers = [c.column for c in columns if says("qualifier", c.label)]
    kinds = [c for c in columns if len(values) == 1 and says("kind", c.label)]
    by_row = [_by_qualifiers(_by_row(c, values[0]), qualifiers) for c in kinds]
    for tracks in by_row:
        if any(each.series for each in tracks):
            return tracks + [c.unnamed() for c in columns if c is not values[0] and not c.heading.related]
    columns = _per_euro(block.titles, _by_title(block.titles, columns))
    if qualifiers and sum(bool(each.series or families_named(each.label)) for each in columns) == 1:
        columns = _by_qualifiers(columns, qualifiers)
    _refuse_slips(columns, name)
    # Beside a column of AONIA, "Cash rate" is the policy rate.
    named = [each.series for each in columns]
    columns = [c.unnamed() if named.count(c.series) > 1 and says("policy", c.label) else c for c in columns]
    return columns if any(named) else [*chain(*by_row), *columns]


def _by_heading(block: Block, column: Column, aliases: Mapping[str, str]) -> Track:
    """Read upwards, past units and rows of metadata, to a name or to a heading that is none of ours."""
    cells = [(block.dates[row], column[row]) for row in reversed(range(block.start))]
    above = [(beside, text) for beside, text in cells if isinstance(text, str) and not looks_like_date(text)]
    label = next((text for _, text in above if without_unit(text)), above[0][1] if above else "")
    units = [text for beside, text in above if key(beside) in ("unit", "units")]
    track = Track(Heading(plain=bool(above)), label, units, column, range(block.start, len(column)))
    if any(key(beside) == "frequency" and says("not_daily", text) for beside, text in above):
        return track._replace(heading=Heading(related=True))
    coded = {heading.series for _, text in above if (heading := read_heading(text)).published}
    for beside, text in above:
        heading = Heading(aliases[bare]) if (bare := without_unit(text)) in aliases else read_heading(text)
        if heading.series or heading.plain:
            units.append(text)
        if heading.series:
            track = track._replace(heading=Heading(heading.series, heading.series in coded))
            upwards = [cell for _, cell in cells]
            return _unless_qualified(track, list(map(str, takewhile(bool, upwards[upwards.index(text) :]))))
        if not heading.plain:
            is_telling = says("beside", text) and read_heading(label).plain
            track = track._replace(heading=heading, label=text if is_telling else track.label)
            if is_date_label(beside) or (not coded and (heading.related or beside is None)):
                break
    return track


def _unless_qualified(track: Track, texts: list[str]) -> Track:
    """Under "High" or "30-day average", a series' name heads a figure that is made from it."""
    if track.series and track.series not in FAMILY_OF and (text := next(filter(qualifies, texts), "")):
        return track._replace(heading=Heading(related=track.series in INDEX_CURRENCY), label=text)
    return track


def _by_qualifiers(tracks: list[Track], qualifiers: list[Column]) -> list[Track]:
    """A column such as Tenor may give a row's BBSW its tenor, or make its SOFR a term rate."""
    split = []
    for track in tracks:
        name = track.series or track.label.removeprefix("rows of ").strip("'")
        if not qualifiers or track.series in FAMILY_OF or not (track.series or families_named(name)):
            split.append(track)
            continue
        rows: dict[str, list[int]] = defaultdict(list)
        for row in track.rows:
            cells = (str(column[row]) for column in qualifiers)
            rows[" ".join([name, *filter(qualifies_row, cells)])].append(row)
        split += [track._replace(rows=rows[name])] if name in rows else []
        split += [_rows_of(track, text, rows[text]) for text in rows if text != name]
    return split


def _rows_of(track: Track, text: str, rows: list[int], table: str = "") -> Track:
    return track._replace(heading=read_heading(f"{table} {text}"), label=f"rows of {text!r}", rows=rows)


def _by_row(kinds: Track, values: Track) -> list[Track]:
    """One column of values, and another that names each row's series."""
    table = "".join(str(cell) for cell in kinds.column[: kinds.rows[0]] if says("table", str(cell)))
    rows: dict[Cell, list[int]] = defaultdict(list)
    for row in kinds.rows:
        rows[kinds.column[row]].append(row)
    return [_rows_of(values, text, rows[text], table) for text in rows if isinstance(text, str)]


def _by_title(titles: list[str], columns: list[Track]) -> list[Track]:
    """A title names a lone column of rates, or the term rate of columns that are headed by a tenor."""
    named = {heading for heading in map(read_heading, titles) if heading.series}
    alone = sum(bool(each.series or each.heading.plain) for each in columns) == 1

    def titled(track: Track) -> Track:
        if track.heading.plain and alone and len(named) == 1:
            return track._replace(heading=min(named), unit_texts=track.unit_texts + titles)
        joined = (read_heading(f"{title} {track.label}") for title in titles if says("tenor", track.label))
        return next((track._replace(heading=each) for each in joined if each.series in FAMILY_OF), track)

    return [_unless_qualified(titled(each), titles if alone else []) for each in columns]


def _per_euro(titles: list[str], columns: list[Track]) -> list[Track]:
    """The ECB heads a rate with a currency alone. Its choice of them and their sizes must bear that out."""
    codes = {each.label.upper(): each for each in columns if re.fullmatch("[A-Za-z]{3}", each.label)}
    is_ecbs = "EUR" not in codes and (list(codes)[:2] == ["USD", "JPY"] or {"USD", "GBP"} <= codes.keys())
    others = [each for each in columns if each.label.upper() not in codes]
    texts = [*titles, *(str(each.column[row]) for each in others for row in each.rows[:1])]
    bases = {word.upper() for text in texts for word in words(text)} & CURRENCIES.keys()
    if not is_ecbs or (bases and "EUR" not in bases) or any(each.series for each in columns):
        return columns
    ours = {f"EUR{code}": track for code, track in codes.items() if code in CURRENCIES}
    for pair, track in ours.items():
        low, high = traded_range(pair)
        if not low <= np.median(track.sample() or [low]) <= high:
            return columns
    return [track._replace(heading=Heading(pair, published=True)) for pair, track in ours.items()] + others


def _refuse_slips(columns: list[Track], name: str) -> None:
    for track in (each for each in columns if not (each.series or each.heading.related)):
        typed = without_unit(track.label)
        meant = [index for index in INDEX_CURRENCY if one_slip_apart(typed, index.lower())]
        if meant and typed.isalpha() and typed not in _NO_SLIPS:
            raise InputError(f"{name}: unknown heading {show(track.label)}; did you mean {either(meant)}?")
    # A file with decimal commas that was split at commas leaves 4 under the heading and 33 beside it.
    for left, right in pairwise(columns):
        parts = right.sample() if left.series and not right.label else []
        if parts and left.sample() and all(number.is_integer() for number in left.sample() + parts):
            raise InputError(
                f"{name}, {left.series}: the numbers seem split at decimal commas: paste them again"
            )
