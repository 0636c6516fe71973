"""What a row of `quotes` is a quote of: its tenor or contract, its start, its rates and its conventions."""

import re
from datetime import date
from functools import lru_cache
from typing import Any

from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, InputError, show, unexpected
from ccbs_xl.market.contracts import parse_contract
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY, market_pair, quoted_spread_currency
from ccbs_xl.market.indices import (
    CURRENCY_OF,
    FAMILIES,
    FAMILY_OF,
    FIXED_INDICES,
    TERM_INDICES,
    family_in,
    usual_index,
)
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import OPTIONS, SPREADS, Quote
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.market_data.quote_columns import KINDS, Row
from ccbs_xl.ranges.spellings import known
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.indices import names_term_rate, read_indices, swap_index
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.labels import either, key
from ccbs_xl.ranges.values.tenors import looks_like_tenor, read_tenor
from ccbs_xl.ranges.values.text import if_readable

_FX = ("fx_spot", "fx_forward", "fx_points", "fx_option")
_OF_A_PAIR = (*_FX, "basis", "basis_constant")
_NEVER_FORWARD = ("fx_spot", "fx_forward", "fx_option", "discount", "zero", *SPREADS)
# The instruments whose rate is quoted with each convention.
TAKES = {"frequency": ("ois", "irs", "swaption"), "day_count": ("ois", "irs", "swaption", "deposit")}
# A screen may show every row's start. One this many days ahead is no later than any market's spot.
_SPOT_DAYS = 10
_COUNT_AND_UNIT = r"(\d+(?:\.\d+)?) ?((?:y|m|w)[a-hk-w]*)?"
_EXPIRY_BY_TENOR = re.compile(rf"{_COUNT_AND_UNIT} *([x×*/-]|into|by)? *{_COUNT_AND_UNIT}", re.I)


def read_terms(row: Row, model: Model, instrument: Any, currency: str | None) -> Quote | None:
    """The quote but for its figure, or None if the row has a problem."""
    if instrument is None:
        row.entries.missing(row.at, ["instrument"], "one such as ois or basis")
        return None
    of_pair = instrument in _OF_A_PAIR
    if currency is None or ((len(currency) == 6) != of_pair and instrument != "future"):
        expected = "a pair, such as AUDUSD" if of_pair else "one currency, such as AUD"
        row.fail("currency", unexpected(currency, f"{expected}, for {instrument}"))
        return None
    quote = Quote(instrument, currency, Tenor(), 0.0)
    steps = {"tenor": _tenor, "start": _start, "index": _indices}
    for field, step in ({"tenor": _contract} if instrument == "future" else steps).items():
        # Under a heading that may mean something else, a cell that does not suit is left out.
        for cell in (row.terms.get(field), None):
            try:
                quote = step(row, quote, cell, model.valuation)
                break
            except BadValue as error:
                if cell is None or field not in row.guessed or names_term_rate(cell):
                    row.fail(field, error)
                    return None
                row.warn(row.guessed[field], f"is ignored, as it is no {field}: {error}")
    if instrument == "funding" and currency != model.domestic:
        row.fail("currency", unexpected(currency, f"{model.domestic}: funding is domestic"))
        return None
    return _with_conventions(row, quote)


def _contract(row: Row, quote: Quote, cell: Cell, today: Any) -> Quote:
    cell = row.terms.get("expiry") if cell is None else cell
    code = key(cell).upper()
    if not 0 < len(code) <= 20 or looks_like_tenor(cell) or looks_like_date(cell):
        raise unexpected(cell, "a contract code, such as SR3H27")
    try:
        contract = parse_contract(code, today)
    except InputError as error:
        raise BadValue(str(error)) from None
    product, own, is_fx = contract.product, contract.product.currency, contract.product.settles == "fx"
    if quote.currency not in ((own, f"{own}USD", f"USD{own}") if is_fx else (own,)):
        raise BadValue(f"{code} is a contract in {own}{' against USD' * is_fx}, not {quote.currency}")
    if not (code.startswith(product.code) and code[-1].isdigit()):
        code = str(contract)
        row.entries.note("info", f"read {show(cell)} as {code}")
    if is_fx and quote.currency == own:
        quote = quote._replace(currency=market_pair(own, "USD"))
    index = product.term_rate or CURRENCIES[own].index
    return quote._replace(tenor=code, indices=(index,) if product.is_strip else ())


def _tenor(row: Row, quote: Quote, cell: Cell, today: Any) -> Quote:
    expiry = row.terms.get("expiry")
    if quote.instrument == "swaption" and (both := _expiry_and_tenor(cell)):
        return quote._replace(start=both[0], tenor=both[1])
    if quote.instrument in OPTIONS and expiry is not None:
        when = _pillar(row, quote, expiry)
        quote = quote._replace(expiry=when if isinstance(when, date) else None)
        if quote.instrument == "fx_option":
            return quote._replace(tenor=when)
        if not row.by_expiry:
            quote = quote._replace(start=when)
    elif cell is None and quote.instrument != "swaption":
        cell = expiry
    return quote._replace(tenor=_pillar(row, quote, cell))


def _pillar(row: Row, quote: Quote, cell: Cell) -> Any:
    """A tenor or a date; or ON or TN, for the points before spot."""
    instrument, of_pair = quote.instrument, len(quote.currency) == 6
    word = known("short_dates").get(key(cell))
    if instrument == "fx_spot":
        if cell is not None and word != "spot":
            raise unexpected(cell, "spot or a blank, for fx_spot")
        return Tenor()
    if when := _when(row, cell):
        return when
    if instrument == "fx_points" and word in ("ON", "TN"):
        return word
    if word == ("SN" if of_pair and instrument != "fx_option" else "ON"):
        return Tenor(business_days=1)
    if word == "SW":
        return Tenor(days=7)
    if instrument == "swaption":
        raise unexpected(cell, "an expiry by a swap's term, such as 5Yx5Y or 3Mx10Y")
    after = " after spot" * of_pair + "; ON and TN are for fx_points" * (word in ("ON", "TN"))
    raise unexpected(cell, f"a tenor such as 1W, 18M or 5Y, or a date{after}")


def _when(row: Row, cell: Cell) -> Tenor | date | None:
    if looks_like_tenor(cell):
        return read_tenor(cell)
    return row.neighbours.date(cell) if looks_like_date(cell) else None


def _expiry_and_tenor(cell: Cell) -> tuple[Tenor, Tenor] | None:
    """5Yx10Y, or as a screen may have it: 5y10y, 5Y/10Y, 5Y into 10Y, or in years 5x10."""
    found = _EXPIRY_BY_TENOR.fullmatch(cell.strip()) if isinstance(cell, str) and len(cell) < 40 else None
    if not found:
        return None
    first, first_unit, between, second, second_unit = found.groups()
    if bool(first_unit) != bool(second_unit) or not (first_unit or between in ("x", "X", "×")):
        return None
    return read_tenor(first + (first_unit or "Y")), read_tenor(second + (second_unit or "Y"))


def _start(row: Row, quote: Quote, cell: Cell, today: Any) -> Quote:
    """The points before spot have dates of their own."""
    if cell is None or isinstance(quote.tenor, str) or known("short_dates").get(key(cell)) == "spot":
        if quote.instrument == "swaption" and not quote.start:
            raise BadValue(f"missing: give a swaption's tenor as expiry by term, as in 5Yx{quote.tenor}")
        return quote
    start = _when(row, cell)
    if start is None:
        raise unexpected(cell, "a date, a tenor from spot such as 1Y, or a blank")
    if quote.instrument in _NEVER_FORWARD:
        if not isinstance(start, date) or (start - today).days > _SPOT_DAYS:
            raise BadValue(f"found {start}, but {quote.instrument} cannot start forward: leave it blank")
        return quote
    if quote.start not in (None, start) and not quote.expiry:
        raise BadValue(f"found {start}, but the tenor {quote.label} has its own: leave it blank")
    return quote if quote.expiry else quote._replace(start=start)


def _indices(row: Row, quote: Quote, cell: Cell, today: Any) -> Quote:
    instrument, currency, *_ = quote
    if instrument in (*_FX, *SPREADS):
        return quote
    try:
        named = () if cell is None else read_indices(cell, currency[:3].replace("USD", currency[-3:]))
    except BadValue:
        # An ois can only be on one rate, so a name that we do not know is probably another for it.
        if instrument != "ois" or names_term_rate(cell):
            raise
        row.warn("index", f"{show(cell)} is taken as {CURRENCIES[currency].index}")
        named = ()
    frequency = convention_in("frequency", row.terms.get("frequency"))
    indices = _with_defaults(instrument, currency, named, years_of(quote, today), frequency)
    return quote._replace(indices=indices)


def years_of(quote: Quote, today: Any) -> float:
    """Roughly how long it runs."""
    if isinstance(quote.tenor, Tenor):
        return quote.tenor.years
    start: Any = quote.start if isinstance(quote.start, date) else today
    return (quote.tenor - start).days / 365.25


@lru_cache(maxsize=1024)
def _with_defaults(
    instrument: str, currency: str, named: tuple[str, ...], years: float, frequency: Tenor | None
) -> tuple[str, ...]:
    for name in named:
        if CURRENCY_OF[name] not in (currency[:3], currency[3:]):
            raise BadValue(f"found {name}, which is a rate in {CURRENCY_OF[name]}, not {currency}")
        if name not in FIXED_INDICES and name not in FAMILIES:
            raise BadValue(f"found {name}, which has no curve of its own: quote {FAMILY_OF[name]}")
    if len(currency) == 6:
        return _of_basis(currency, named)
    overnight = CURRENCIES[currency].index
    if instrument == "tenor_basis":
        # Against the overnight rate, a bare name is its usual short tenor.
        named = tuple(
            usual_index(currency, 0, name) if name in FAMILIES and overnight in named else name
            for name in named
        )
        if len(set(named)) != 2 or not set(named) <= set(FIXED_INDICES):
            raise unexpected("/".join(named) or None, "two rates, as in AONIA/BBSW3M or BBSW3M/BBSW6M")
        return named
    if len(named) > 1:
        raise unexpected("/".join(named), "one rate: a spread between two is a tenor_basis")
    name = named[0] if named else overnight
    if instrument == "ois" and name != overnight:
        raise BadValue(f"found {name}, but an ois is on {overnight}: a swap against a term rate is an irs")
    if instrument == "irs" or (instrument == "swaption" and name in FAMILIES):
        return (swap_index(currency, named[0] if named else None, frequency, years),)
    if instrument == "deposit":
        return (_of_deposit(currency, named[0] if named else None, years),)
    if name in FAMILIES:
        raise unexpected(name, f"a tenor too, as in {name}3M")
    return (name,)


def _of_basis(pair: str, named: tuple[str, ...]) -> tuple[str, ...]:
    """The leg with the spread, and the other too if that is on a term rate."""
    first = quoted_spread_currency(pair)
    by_currency = {CURRENCY_OF[name]: f"{name}3M" if name in FAMILIES else name for name in named}
    if len(by_currency) < len(named):
        raise unexpected("/".join(named), "one rate for each currency: a spread in one is a tenor_basis")
    other = by_currency.get(pair.replace(first, ""))
    return by_currency.get(first, CURRENCIES[first].index), *([other] if other and other in FAMILY_OF else [])


def _of_deposit(currency: str, name: str | None, years: float) -> str:
    overnight, family, months = CURRENCIES[currency].index, family_in(currency), round(12 * years)
    if name == overnight or (name is None and years < 0.015):
        if years >= 0.015:
            raise BadValue(f"a deposit on {overnight} is overnight: for longer, quote an ois")
        return overnight
    if family is None:
        raise BadValue(f"{currency} has no term rate, so its only deposit is ON: quote an ois")
    index = f"{family}{months}M"
    if index not in FIXED_INDICES or name not in (None, family, index):
        tenors = either(f"{each}M" for each in FAMILIES[family].tenors)
        raise BadValue(
            f"a deposit is for its rate's own tenor, {tenors}, but found {show(name or family)} for {months}M"
        )
    return index


def convention_in(field: str, cell: Cell) -> Any:
    """The frequency or the day count that a cell states, or None."""
    value = None if cell is None else if_readable(KINDS[field].read, cell, Neighbours((), ()))
    return value if isinstance(value, Tenor | str) else None


def _with_conventions(row: Row, quote: Quote) -> Quote:
    """A fixed rate takes the frequency and day count beside it. Any other quote is only compared."""
    for field, instruments in TAKES.items():
        if field in row.terms:
            cell, takes_it = row.terms[field], quote.instrument in instruments
            value = convention_in(field, cell)
            if takes_it and value not in (None, ICMA):
                quote = quote._replace(**{field: value})
            elif takes_it or not is_usual(quote, field, value, cell):
                row.warn(field, f"{show(cell)} is ignored: {quote} has the market's conventions")
    return quote


def is_usual(quote: Quote, field: str, value: Any, cell: Cell = None) -> bool:
    """Whether a convention beside a quote that cannot take it agrees with ours, or does not matter."""
    if quote.instrument == "zero":
        return value == "ACT/365F" or key(cell).startswith("cont")
    if quote.instrument not in ("basis", "basis_constant", "tenor_basis"):
        return True
    if field == "day_count":
        return value in {CURRENCIES[code].day_count for code in (quote.currency[:3], quote.currency[-3:])}
    tenors = [Tenor(TERM_INDICES[index].months) for index in quote.indices if index in TERM_INDICES]
    return value in (tenors or [FREQUENCY])
