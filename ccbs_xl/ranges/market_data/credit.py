"""The `credit` range: each party's spreads and recovery, and the netting sets that a book has with them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, InputError, show
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.ranges.arguments import is_omitted
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.market_data.credit_doubts import doubt_months, doubt_names, doubt_spread
from ccbs_xl.ranges.market_data.credit_layout import EXPECTED, SPREADS, credit_table
from ccbs_xl.ranges.schema import CREDIT_COLUMNS
from ccbs_xl.ranges.values.labels import key, nearest
from ccbs_xl.simulation.credit.parties import OWN, TOTAL, CreditCurve, NettingSet, credit_curve, name_key
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.rules import mixture

_SPELLINGS = {"spread_bp": SPREADS, "recovery": ("recovery", "recovery_%")}
_MOST_OFFERED = 20


def read_credit(cells: Range, clock: Clock, book: Book) -> dict[str, CreditCurve]:
    """By the key of each name."""
    # Some hosts deliver a skipped argument as 0.
    if is_omitted(cells) or (isinstance(cells, int | float) and not cells):
        raise InputError(f"credit: missing, expected {EXPECTED}, as the fifth argument")
    entries, header = credit_table(cells)
    _read(entries)
    tenors = [*entries.column("tenor")]
    entries.convert("tenor", _years, clock)
    rows: dict[str, list[int]] = defaultdict(list)
    for at, name, spread in entries.each("name", "spread_bp"):
        if name is None:
            entries.missing(at, ["name"], f"a counterparty, or {OWN}")
        else:
            rows[name_key(name)].append(at)
        if spread is None:
            entries.missing(at, _SPELLINGS["spread_bp"], "a credit spread in basis points, such as 120")
    _refuse(entries.all_problems())
    named = {name_key(name) for name in set(book.column("counterparty")) if isinstance(name, str)}
    used = rows.keys() & {OWN, *named}
    doubt_names(entries, rows, used)
    in_years = any(key(label).endswith("years") for label in header)
    # Trades with no counterparty take the one name that there is.
    for name in used if named else rows:
        for at in rows[name]:
            doubt_spread(entries, at)
        # With one row, the tenor changes nothing.
        if len(rows[name]) > 1 and not in_years:
            doubt_months(entries, rows[name], tenors)
    _refuse(entries.all_problems())
    columns = [[*entries.column(field.name)] for field in CREDIT_COLUMNS]
    curves = {name: credit_curve(entries, places, *columns) for name, places in rows.items()}
    _refuse(entries.all_problems())
    return curves


def _refuse(problems: Iterable[str]) -> None:
    """CCBS_CHECK reads only the header of `credit`, so the error must not send the user there."""
    if found := [*dict.fromkeys(problems)]:
        raise InputError(" | ".join(found[:3]) + f" | and {len(found) - 3:,} more" * (len(found) > 3))


def _read(entries: HeadedTable) -> None:
    for name, spellings in {"name": ("name",), **_SPELLINGS}.items():
        given = sum(each in entries.columns for each in spellings)
        if given > 1:
            entries.fault(f"{name} is given twice; keep one")
        elif not given and name != "recovery":
            entries.fault(f"the header has no {name}: expected {EXPECTED}")
    if not entries.size:
        entries.fault("found a header and no rows beneath it")
    _refuse(entries.all_problems())
    entries.read()
    for name, spellings in _SPELLINGS.items():
        for spelling in entries.values.keys() & spellings:
            entries.values[name] = entries.values[spelling]


def _years(tenor: Tenor | date | float, clock: Clock) -> float:
    if isinstance(tenor, date):
        if not clock.dated:
            raise mixture(tenor, False)
        years = (clock.point(tenor) - clock.today) / clock.year
    else:
        years = tenor.years if isinstance(tenor, Tenor) else tenor
    if years <= 0:
        raise BadValue(f"found {show(tenor)}, expected a tenor such as 5Y, or a date after the valuation")
    return float(years)


def netting_sets(book: Book, curves: dict[str, CreditCurve]) -> list[NettingSet]:
    """In the order of the book, under the name as it first has it."""
    others = [curve for name, curve in curves.items() if name != OWN]
    names = book.column("counterparty")
    if not any(names) and len(others) == 1:
        return [NettingSet(others[0].name, [*range(book.size)], others[0])]
    places: dict[str, list[int]] = defaultdict(list)
    problems = []
    for place, name in enumerate(names):
        if problem := _unusable(name):
            problems.append(book.about(place, f"counterparty: {problem}"))
        else:
            places[name_key(name)].append(place)
    known = {name_key(curve.name): curve.name for curve in others}
    for party, (first, *_) in places.items():
        if party not in curves:
            near = nearest(names[first], known) if len(problems) < _MOST_OFFERED else None
            problem = f"credit: no row for the counterparty {show(names[first])}"
            problems.append(problem + (f"; did you mean {show(near)}?" if near else ": add its spread_bp"))
    _refuse(problems)
    return [NettingSet(names[own[0]], own, curves[party]) for party, own in places.items()]


def _unusable(name: object) -> str | None:
    if not name:
        return "missing, expected a name that has a row in credit"
    if isinstance(name, tuple):
        return f"two columns give it, as {show(name[0])} and {show(name[1])}: add 'note' to the name of one"
    if not isinstance(name, str):
        return f"found {show(name)}, expected a name"
    if name_key(name) in (OWN, TOTAL):
        use = "for your own credit" if name_key(name) == OWN else "for the last row of the result"
        return f"found {show(name)}, which is kept {use}: give it another name"
    return None
