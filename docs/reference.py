"""Writes reference.md from the functions' help, the schema and the size limits: python docs/reference.py"""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from ccbs_xl import limits
from ccbs_xl.functions._declare import Declaration
from ccbs_xl.functions._hosting import DECLARATIONS
from ccbs_xl.ranges.cells.tidy import MAX_CELLS
from ccbs_xl.ranges.market_data.contracts import CONTRACT_COLUMNS
from ccbs_xl.ranges.schema import (
    CREDIT_ALTERNATIVES,
    CREDIT_COLUMNS,
    MODEL_FIELDS,
    QUOTE_COLUMNS,
    SHARED_TERMS,
    TRADE_ALTERNATIVES,
    TRADE_FIELDS,
    Field,
)
from ccbs_xl.workbook.xlsx import limits as file_limits

PAGE = Path(__file__).with_suffix(".md")

_OPENING = """# Reference

This page lists the [functions](#functions), the fields of [trade](#trade), [model](#model),
[quotes](#quotes), [contracts](#contracts) and [credit](#credit), and the [size limits](#size-limits).
`python docs/reference.py` generates it."""

_FUNCTIONS = """Values are in the domestic currency, as of the valuation date. Arguments in brackets are
optional. Tables come with a header row, and their dates need a date format. A range is read as far as its
last value, whatever its number formats, and must be a single area. Both the 1900 and 1904 date systems work.

A failure is an error value, with its message in the cell to the right. In a book only the bad trade's row
fails, but a function that adds up the book fails as a whole.

These arguments mean the same in every function, unless it says otherwise:"""

_LABELS = """The usual synonyms of these labels are understood, and `CCBS_CHECK` says how each was read.
A field marked "dates only" is refused when times are in years."""

_LEGS = """Besides its notional, index, fixed rate and day count, a leg can have its own {}.
Put the leg or its currency first, as in `foreign_frequency` or `USD frequency`, or set the
[legs side by side](pricing.md#enter-the-term-sheet). A leg's own value overrides one given for both."""

_LIMITS = {
    "Trades in a call": limits.MAX_TRADES,
    "Years in a trade": limits.MAX_YEARS,
    "Periods in a trade": limits.MAX_PERIODS,
    "Business days in a lag, lookback or lockout": limits.MAX_LAG,
    "Quotes": limits.MAX_QUOTES,
    "Scenarios": limits.MAX_CASES,
    "Futures contracts": limits.MAX_CONTRACTS,
    "Business days in a value at risk": limits.MAX_VAR_DAYS,
    "Cells in a range": MAX_CELLS,
    "Rows of a result": limits.MAX_RESULT_ROWS,
    "Paths": limits.MAX_PATHS,
    "Single paths shown": limits.MAX_SAMPLES,
    "Paths × steps simulated": limits.MAX_PATH_STEPS,
    "Paths × dates reported": limits.MAX_PATH_DATES,
    "Paths (at least 200) × dates valued × distinct periods": limits.MAX_PATH_WORK,
    "Distinct periods in a simulation": limits.MAX_SIMULATED_PERIODS,
    "Periods in a backtest": limits.MAX_BACKTEST_PERIODS,
    "Exposure: dates asked for": limits.MAX_EXPOSURE_DATES,
    "Exposure: paths × days on which a payment depends": limits.MAX_EXPOSURE_STEPS,
    "Exposure: paths (at least 2,500) × dates valued, over all counterparties": limits.MAX_VALUATIONS,
    "Exposure: paths × days kept for running periods": limits.MAX_PATH_HISTORY,
    "Exposure: numbers in a condensed book": limits.MAX_CONDENSED,
    "CVA: rows of credit spreads": limits.MAX_CREDIT_ROWS,
    "CVA: counterparties that are not fully collateralised": limits.MAX_NETTING_SETS,
    "`calc`: bytes in a workbook, unpacked": file_limits.MAX_UNPACKED_BYTES,
    "`calc`: bytes in its styles, or in its list of names": file_limits.MAX_PART_BYTES,
    "`calc`: bytes in a data file": file_limits.MAX_TEXT_FILE_BYTES,
    "`calc`: cells in a file, or in the results": file_limits.MAX_CELLS,
    "`calc`: formulas": file_limits.MAX_FORMULAS,
    "`calc`: cells in one range": file_limits.MAX_RANGE_CELLS,
}

# An argument that this many functions describe in the same words is described once, above them all.
_COMMON_FROM = 3
# A list of choices this long is given in full only the first time.
_LONG_LIST = 6

Help = tuple[str, str]  # An argument's name and what it is.


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _arguments(helps: Iterable[Help]) -> str:
    return "\n".join(f"- `{name}`: {text}" for name, text in helps)


def _helps(function: Declaration) -> list[Help]:
    return [(argument.name, argument.help) for argument in function.arguments]


def _functions() -> list[str]:
    functions = [DECLARATIONS[name] for name in sorted(DECLARATIONS)]
    uses = Counter(each for function in functions for each in _helps(function))
    common = [each for each, count in uses.items() if count >= _COMMON_FROM]
    parts = [_FUNCTIONS, _arguments(common)]
    for function in functions:
        names = ", ".join(f"[{one.name}]" if one.optional else one.name for one in function.arguments)
        own = _arguments(each for each in _helps(function) if each not in common)
        parts += [f"### {function.name}", f"`{function.name}({names})`", function.summary]
        parts += [function.details, own]
    return parts


def _fields(fields: Iterable[Field], listed: dict[tuple[str, ...], str]) -> str:
    """`listed` has each long list of choices printed so far, with its field's name. New ones are added."""
    rows = []
    for field in fields:
        symbol, dated = f" ({field.symbol})" * bool(field.symbol), ". Dates only" * field.dated_only
        choices = ", ".join(field.choices)
        if field.choices in listed:
            choices = f"as for `{listed[field.choices]}`"
        elif len(field.choices) >= _LONG_LIST:
            listed[field.choices] = field.name
        rows.append((f"`{field.name}`", f"{field.meaning}{symbol}{dated}", field.default, choices))
    return _table(("Field", "Meaning", "Default", "Choices"), rows)


def _ranges() -> list[str]:
    listed: dict[tuple[str, ...], str] = {}
    of_model = {field.name for field in MODEL_FIELDS}
    overrides = [field.name for field in TRADE_FIELDS if field.name in of_model]
    return [
        "## trade",
        _LABELS,
        _fields((field for field in TRADE_FIELDS if field.name not in of_model), listed),
        f"A trade can also override these fields of the [model](#model): {_codes(overrides)}.",
        "The next fields are other ways to state the same terms.",
        _fields(TRADE_ALTERNATIVES, listed),
        "### Each leg's own terms",
        _LEGS.format(_codes(SHARED_TERMS)),
        "## model",
        _fields(MODEL_FIELDS, listed),
        "## quotes",
        "[Quotes](quotes.md#instruments) describes each instrument.",
        _fields(QUOTE_COLUMNS, listed),
        "## contracts",
        _fields(CONTRACT_COLUMNS, listed),
        "## credit",
        _fields((*CREDIT_COLUMNS, *CREDIT_ALTERNATIVES), listed),
    ]


def _size_limits() -> list[str]:
    return [
        f"Dates run from {limits.FIRST_YEAR} to {limits.LAST_YEAR}. A call past any limit below is refused.",
        _table(("What", "At most"), ((what, f"{most:,}") for what, most in _LIMITS.items())),
    ]


def page() -> str:
    parts = [_OPENING, "## Functions", *_functions(), *_ranges(), "## Size limits", *_size_limits()]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
