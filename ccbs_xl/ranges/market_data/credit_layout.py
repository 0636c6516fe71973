"""The shapes that `credit` comes in, each as a table with a row for every name and tenor."""

import re
from collections.abc import Sequence

from ccbs_xl.errors import InputError, Note, show
from ccbs_xl.limits import MAX_CREDIT_ROWS
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column, Range
from ccbs_xl.ranges.layout.finding import bounded_columns, find_layout, transposed
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.schema import CREDIT_ALTERNATIVES, CREDIT_COLUMNS
from ccbs_xl.ranges.spellings import spellings, word_set
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.tenors import looks_like_tenor
from ccbs_xl.ranges.values.times import looks_like_time

CREDIT = Form("credit", CREDIT_COLUMNS, CREDIT_ALTERNATIVES)
EXPECTED = "a table headed name and spread_bp, and optionally tenor and recovery"
SPREADS = ("spread_bp", "spread", "spread_%")

_UNITS = {"bp": "spread_bp", "bps": "spread_bp", "pct": "spread_%", "percent": "spread_%"}
_BESIDE_A_TENOR = frozenset({"spread", "sprd", "cds", "credit", "par", "mid", "in", *_UNITS})
_QUALIFIERS = frozenset({"rate", "assumed", "expected", "assumption", "in", "pct", "percent"})
_MOST_TITLES = 60


def credit_table(cells: Range) -> tuple[HeadedTable, Column]:
    """The table, and its headings."""
    columns = bounded_columns(cells, "credit", MAX_CREDIT_ROWS, "rows")
    # Names beside spreads with no header, which is how a dict arrives.
    if len(columns) == 2 and looks_like_number(columns[1][0]) and not any(map(CREDIT.names_in, columns)):
        names, spreads = columns
        return _split([["name", *names], ["spread", *spreads]], 0, range(1, len(names) + 1)), ()
    # A DataFrame's index has no heading.
    if len(columns) > 1 and columns[0][0] is None and _tenor_in(columns[1][0]):
        columns = [["name", *columns[0][1:]], *columns[1:]]
    if not any("name" in CREDIT.names_in(column[:_MOST_TITLES]) for column in columns):
        columns = _with_names(columns)
    down, line = find_layout(columns, CREDIT, EXPECTED, tabular=True)
    upright = transposed(columns) if down else columns
    header = [column[line] for column in upright]
    if "name" not in CREDIT.names_in(header) or CREDIT.names_in(header).isdisjoint(SPREADS):
        for row in range(min(len(columns[0]), _MOST_TITLES)):
            labels = [column[row] for column in columns]
            fields = CREDIT.names_in(labels)
            if "name" in fields and fields.isdisjoint(("tenor", *SPREADS)) and any(map(_tenor_of, labels)):
                return _unpivoted(columns, row), labels
    return _split(upright, line), header


def review_credit(cells: Range) -> list[Note]:
    """A warning of the columns that hold a collateral agreement's terms, none of which the CVA uses."""
    pattern = spellings()["credit_terms"]["heading"]
    found = [
        show(label)
        for label, column in credit_table(cells)[0].ignored.items()
        if re.search(pattern, " ".join(words(label))) and not is_note(label) and not is_blank(column)
    ]
    advice = "the CVA covers only what each trade's beta leaves, so set that to allow for them"
    return (
        [Note("warning", f"credit: the terms under {', '.join(found)} are ignored: {advice}")]
        if found
        else []
    )


def _with_names(columns: list[Column]) -> list[Column]:
    """The first column with a heading such as Ticker stands in for that of names."""
    for at, column in enumerate(columns):
        for row, cell in enumerate(column[:_MOST_TITLES]):
            if key(cell) in word_set("stand_for_names"):
                return [*columns[:at], [*column[:row], "name", *column[row + 1 :]], *columns[at + 1 :]]
    return columns


def _tenor_in(label: Cell) -> str | None:
    """The tenor of a heading such as 5Y or CDS 5Y (bp), but not of one such as 1M change."""
    if not isinstance(label, str):
        return None
    if looks_like_tenor(label):
        return label
    # words() would part 0.5Y at its point.
    rest = [word for word in words(label.replace(".", "p")) if word not in _BESIDE_A_TENOR]
    tenor = " ".join(rest).replace("p", ".").strip(".")
    return tenor if looks_like_tenor(tenor) else None


def _tenor_of(label: Cell) -> Cell:
    return _tenor_in(label) or (label if looks_like_time(label) else None)


def _unpivoted(columns: list[Column], header: int) -> HeadedTable:
    """From a table with a column of spreads for each tenor."""
    across = [(column, tenor) for column in columns if (tenor := _tenor_of(column[header]))]
    units = {
        next((_UNITS[word] for word in words(str(column[header])) if word in _UNITS), "spread")
        for column, _ in across
    }
    if len(units) > 1 and "spread_%" in units:
        raise InputError("credit: found only some of the tenors headed %, expected one unit for them all")
    cells: list[tuple[int, Cell, Cell]] = []
    for row in range(header + 1, len(columns[0])):
        filled = [(row, tenor, column[row]) for column, tenor in across if column[row] is not None]
        cells += filled or [(row, None, None)]
    rows, tenors, spreads = zip(*cells, strict=True) if cells else ((), (), ())
    long = [[each[row] for row in (header, *rows)] for each in columns if not _tenor_of(each[header])]
    long += [["tenor", *tenors], [units.pop() if len(units) == 1 else "spread", *spreads]]
    return _split([*long], 0, [row + 1 for row in rows])


def _split(columns: list[Column], header: int, rows: Sequence[int] | None = None) -> HeadedTable:
    """`rows` are the user's, for the messages about a table that was made here."""
    table = HeadedTable(columns, header, CREDIT, rows=rows).close()
    given = {name.removesuffix("_%") for name in table.columns}
    for label, cells in table.ignored.items():
        if not is_note(label) and (objection := _objection(label, cells, given)):
            table.faults.append(objection)
    return table


def _objection(label: str, cells: Column, given: set[str]) -> str | None:
    """Why a column that is no field cannot be ignored. `given` are the fields that have a column."""
    rules = spellings()["credit_columns"]
    advice = [rule["advice"] for word in words(label) for rule in rules.values() if word in rule["words"]]
    if _tenor_in(label):
        if not is_blank(cells):
            advice.append(
                "give each tenor a row, under tenor; or head every column of spreads with its tenor"
            )
    elif not advice and CREDIT.near_miss(label):
        return CREDIT.unknown(label)
    elif any(looks_like_time(cell) or looks_like_tenor(cell) for cell in set(cells)):
        short = "".join(word for word in words(label) if word not in _QUALIFIERS)
        for name in ("recovery", "tenor"):
            if name not in given and (name[:5] in key(label) or short in rules[name]["short"]):
                advice.append(rules[name]["advice"])
    if advice:
        return f"credit: the column {show(label)} cannot be ignored: {advice[0]}; or add 'note' to its name"
    return None
