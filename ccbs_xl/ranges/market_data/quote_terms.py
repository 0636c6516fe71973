"""What a row of `quotes` is a quote of: its tenor or contract, its start, its rates and its conventions."""

import re
from datetime import date
from typing import Any

from ccbs_xl.calibration.quote_conventions import TAKES, indices_of, is_usual, years_of
from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.tenor import ONE_PERIOD, Tenor
from ccbs_xl.errors import BadValue, InputError, show, unexpected
from ccbs_xl.market.contracts import as_swap_future, parse_contract
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY, market_pair
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import OPTIONS, SPREADS, Quote
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.market_data.quote_columns import KINDS, Row, role_of
from ccbs_xl.ranges.spellings import known
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.indices import names_term_rate, read_indices
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.tenors import looks_like_tenor, read_tenor
from ccbs_xl.ranges.values.text import if_readable

_FX = ("fx_spot", "fx_forward", "fx_points", "fx_option")
_OF_A_PAIR = (*_FX, "basis", "basis_constant")
_NEVER_FORWARD = ("fx_spot", "fx_forward", "fx_option", "discount", "zero", *SPREADS)
# A screen may show every row's start. One this many days ahead is no later than any market's spot.
_SPOT_DAYS = 10
_COUNT_AND_UNIT = r"(\d+(?:\.\d+)?) ?((?:y|m|w)[a-hk-w]*)?"
_EXPIRY_BY_TENOR = re.compile(rf"{_COUNT_AND_UNIT} *([x×*/-]|into|by)? *{_COUNT_AND_UNIT}", re.I)
_COMPOUNDING: dict[str | None, Tenor] = {"simple": Tenor(), "daily": Tenor(days=1)}
_FRA = re.compile(r"(\d{1,3}) ?m? ?[x×*v] ?(\d{1,3}) ?m?", re.I)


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
    if (
        instrument == "deposit"
        and quote.indices[0] in INDEX_CURRENCY
        and quote.tenor != Tenor(business_days=1)
    ):
        row.entries.remark(row.at, "index", f"{quote} has no term rate, so it is taken as {quote.indices[0]}")
    return _with_compounding(row, quote) if instrument == "zero" else _with_conventions(row, quote)


def _contract(row: Row, quote: Quote, cell: Cell, today: Any) -> Quote:
    cell = row.terms.get("expiry") if cell is None else cell
    code = key(cell).upper()
    if not 0 < len(code) <= 20 or looks_like_tenor(cell) or looks_like_date(cell):
        raise unexpected(cell, "a contract code, such as SR3H27")
    try:
        contract = parse_contract(as_swap_future(code) if quote.currency == "USD" else code, today)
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
    if quote.instrument == "deposit" and (fra := _FRA.fullmatch(str(cell))):
        near, far = map(int, fra.groups())
        if far <= near:
            raise unexpected(cell, "the months to an FRA's start and then to its end, as in 6x12")
        return quote._replace(start=Tenor(near) if near else None, tenor=Tenor(far - near), is_fra=True)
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
    indices = indices_of(instrument, currency, named, years_of(quote, today), frequency)
    return quote._replace(indices=indices)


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
            elif takes_it or not is_usual(quote, field, value):
                row.warn(field, f"{show(cell)} is ignored: {quote} has the market's conventions")
    return quote


def _with_compounding(row: Row, quote: Quote) -> Quote:
    """A zero rate's frequency is that of its compounding, which a column may call by that name."""
    for label in [label for label in row.ignored if role_of(label) == "compounding"]:
        cell = row.ignored.pop(label)
        is_vague = known("compounding").get(key(cell)) == "compounded"
        row.terms["frequency"] = row.terms.get("frequency", "1Y") if is_vague else cell
    for field in TAKES.keys() & row.terms.keys():
        cell = row.terms[field]
        word = known("compounding").get(key(cell)) if field == "frequency" else None
        value: Any = _COMPOUNDING.get(word) or convention_in(field, word or cell)
        # That a zero coupon is paid at maturity says nothing of how its rate compounds.
        if word == "simple" or value not in (None, ICMA, *ONE_PERIOD.values()):
            quote = quote._replace(**{field: value})
        elif word != "continuous" and not key(cell).startswith("cont"):
            row.warn(
                field, f"{show(cell)} is ignored: {quote} is continuous and ACT/365 unless it says otherwise"
            )
    return quote
