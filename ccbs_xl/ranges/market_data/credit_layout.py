"""The shapes that `credit` comes in, each as a table with a row for every name and tenor."""

from ccbs_xl.errors import InputError, show
from ccbs_xl.limits import MAX_CREDIT_ROWS
from ccbs_xl.ranges.cells.tidy import Column, is_blank
from ccbs_xl.ranges.cells.types import Cell, Range
from ccbs_xl.ranges.layout.finding import bounded_columns, find_layout, transposed
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable, split_table
from ccbs_xl.ranges.schema import CREDIT_ALTERNATIVES, CREDIT_COLUMNS
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.tenors import looks_like_tenor
from ccbs_xl.ranges.values.times import looks_like_time

CREDIT = Form("credit", CREDIT_COLUMNS, CREDIT_ALTERNATIVES)
EXPECTED = "a table headed name and spread_bp, and optionally tenor and recovery"
SPREADS = ("spread_bp", "spread", "spread_%")

_RECOVERY, _TENOR = "use recovery, which is 1 less the loss given default", "use tenor"
# Advice for a column that cannot be ignored, by a word of its label.
_ADVICE = {
    **dict.fromkeys(("recovery", "lgd", "loss"), _RECOVERY),
    **dict.fromkeys(("tenor", "maturity", "term"), _TENOR),
    **dict.fromkeys(("hazard", "pd", "upfront"), "give spread_bp alone, as a running spread"),
}
# The same for short or loose labels, which count only over figures and where the field has no column.
_LOOSE = {
    "recovery": (_RECOVERY, ("r", "rr", "rec", "reco", "recrate", "rcv", "rcvy", "rcvry", "severity")),
    "tenor": (_TENOR, ("t", "ten", "tnr", "mty", "years", "yrs", "months", "horizon", "expiry", "pillar")),
}
_UNITS = {"bp": "spread_bp", "bps": "spread_bp", "pct": "spread_%", "percent": "spread_%"}
_BESIDE_A_TENOR = frozenset({"spread", "sprd", "cds", "credit", "par", "mid", "in", *_UNITS})
_QUALIFIERS = frozenset({"rate", "assumed", "expected", "assumption", "in", "pct", "percent"})
_MOST_TITLES = 60


def credit_table(cells: Range) -> tuple[HeadedTable, Column]:
    """The table, and its headings."""
    columns = bounded_columns(cells, "credit", MAX_CREDIT_ROWS, "rows")
    if _is_bare(columns):
        names, spreads = columns
        return _numbered([["name", *names], ["spread", *spreads]], [*range(1, len(names) + 1)]), ()
    # A DataFrame's index has no heading.
    if len(columns) > 1 and columns[0][0] is None and _tenor_in(columns[1][0]):
        columns = [["name", *columns[0][1:]], *columns[1:]]
    down, line = find_layout(columns, CREDIT, EXPECTED, tabular=True)
    upright = transposed(columns) if down else columns
    header = [column[line] for column in upright]
    if "name" not in _fields(header) or _fields(header).isdisjoint(SPREADS):
        for row in range(min(len(columns[0]), _MOST_TITLES)):
            if _has_tenors_across(labels := [column[row] for column in columns]):
                return _unpivoted(columns, row), labels
    return _split(upright, line), header


def _fields(labels: Column) -> set[str]:
    return {field.name for field in map(CREDIT.find, labels) if field}


def _is_bare(columns: list[Column]) -> bool:
    """Names beside spreads with no header, which is how a dict arrives."""
    return len(columns) == 2 and looks_like_number(columns[1][0]) and not any(map(_fields, columns))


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


def _has_tenors_across(labels: Column) -> bool:
    fields = _fields(labels)
    return "name" in fields and fields.isdisjoint(("tenor", *SPREADS)) and any(map(_tenor_of, labels))


def _unpivoted(columns: list[Column], header: int) -> HeadedTable:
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
    long: list[Column] = [
        [column[header], *(column[row] for row, _, _ in cells)]
        for column in columns
        if not _tenor_of(column[header])
    ]
    long.append(["tenor", *(tenor for _, tenor, _ in cells)])
    long.append([units.pop() if len(units) == 1 else "spread", *(spread for _, _, spread in cells)])
    return _numbered(long, [row + 1 for row, _, _ in cells])


def _numbered(columns: list[Column], rows: list[int]) -> HeadedTable:
    """A table that was made here, whose messages still name the user's `rows`."""
    table = _split(columns, 0)
    table.entries.rows = [rows[number - 2] for number in table.entries.rows or ()]
    return table


def _split(columns: list[Column], header: int) -> HeadedTable:
    table = split_table(columns, header, CREDIT, _objection)
    given = {name.removesuffix("_%") for name in table.columns}
    for label, cells in table.ignored.items():
        if is_note(label) or is_blank(cells):
            continue
        if _tenor_in(label):
            advice = "give each tenor a row, under tenor; or head every column of spreads with its tenor"
            table.entries.faults.append(_refusal(label, advice))
        elif any(looks_like_time(cell) or looks_like_tenor(cell) for cell in set(cells)):
            table.entries.faults += [
                _refusal(label, advice)
                for name, (advice, spellings) in _LOOSE.items()
                if name not in given and _could_mean(label, name, spellings)
            ]
    return table


def _could_mean(label: str, name: str, spellings: tuple[str, ...]) -> bool:
    return name[:5] in key(label) or "".join(w for w in words(label) if w not in _QUALIFIERS) in spellings


def _objection(label: str) -> str | None:
    if is_note(label):
        return None
    if advice := next((_ADVICE[word] for word in words(label) if word in _ADVICE), None):
        return _refusal(label, advice)
    return CREDIT.unknown(label) if CREDIT.near_miss(label) and not _tenor_in(label) else None


def _refusal(label: str, advice: str) -> str:
    return f"credit: the column {show(label)} cannot be ignored: {advice}; or add 'note' to its name"
