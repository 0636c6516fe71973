"""What a row of `quotes` is a quote of: its tenor or contract, its rates and its start."""

import re
from datetime import date
from functools import lru_cache

from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, InputError, show, unexpected
from ccbs_xl.market.contracts import Contract, parse_contract
from ccbs_xl.market.conventions import CURRENCIES, quoted_spread_currency
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, FAMILY_OF, FIXED_INDICES, family_in, usual_index
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.values.dates import looks_like_date
from ccbs_xl.ranges.values.kinds import Neighbours
from ccbs_xl.ranges.values.labels import either, key
from ccbs_xl.ranges.values.tenors import looks_like_tenor, read_tenor

ONE_DAY = Tenor(business_days=1)
_SPOT = ("spot", "sp", "0d")
_BEFORE_SPOT = {"on": "ON", "overnight": "ON", "tn": "TN", "tomnext": "TN"}
_COUNT_AND_UNIT = r"(\d+(?:\.\d+)?) ?((?:y|m|w)[a-hk-w]*)?"
_EXPIRY_BY_TENOR = re.compile(rf"{_COUNT_AND_UNIT} *([x×*/-]|into|by)? *{_COUNT_AND_UNIT}", re.I)


def read_contract(cell: Cell, currency: str, today: date) -> Contract:
    word = key(cell)
    if not 0 < len(word) <= 20 or looks_like_tenor(cell) or looks_like_date(cell):
        raise unexpected(cell, "a contract code, such as SR3H27")
    try:
        contract = parse_contract(word.upper(), today)
    except InputError as error:
        raise BadValue(str(error)) from None
    code = contract.product.currency
    if currency not in ((code, f"{code}USD", f"USD{code}") if contract.product.settles == "fx" else (code,)):
        own = f"{code} against USD" if contract.product.settles == "fx" else code
        raise BadValue(f"{word.upper()} is a contract in {own}, not {currency}")
    return contract


def read_pillar(instrument: str, currency: str, cell: Cell, neighbours: Neighbours) -> Tenor | date | str:
    word, of_pair = key(cell), len(currency) == 6
    if instrument == "fx_spot":
        if cell is not None and word not in _SPOT:
            raise unexpected(cell, "spot or a blank, for fx_spot")
        return Tenor()
    if looks_like_tenor(cell):
        return read_tenor(cell)
    if looks_like_date(cell):
        return neighbours.date(cell)
    if instrument == "fx_points" and word in _BEFORE_SPOT:
        return _BEFORE_SPOT[word]
    if word in (("sn", "spotnext") if of_pair and instrument != "fx_option" else ("on", "overnight")):
        return ONE_DAY
    if word == "sw":
        return Tenor(days=7)
    if instrument == "swaption":
        raise unexpected(cell, "an expiry by a swap's term, such as 5Yx5Y or 3Mx10Y")
    after = " after spot" * of_pair + "; ON and TN are for fx_points" * (word in _BEFORE_SPOT)
    raise unexpected(cell, f"a tenor such as 1W, 18M or 5Y, or a date{after}")


def read_expiry_and_tenor(cell: Cell) -> tuple[Tenor, Tenor] | None:
    """5Yx10Y, or as a screen may have it: 5y10y, 5Y/10Y, 5Y into 10Y, or in years 5x10."""
    found = _EXPIRY_BY_TENOR.fullmatch(cell.strip()) if isinstance(cell, str) and len(cell) < 40 else None
    if not found:
        return None
    first, first_unit, between, second, second_unit = found.groups()
    if bool(first_unit) != bool(second_unit) or not (first_unit or between in ("x", "X", "×")):
        return None
    return read_tenor(first + (first_unit or "Y")), read_tenor(second + (second_unit or "Y"))


def read_start(cell: Cell, neighbours: Neighbours) -> Tenor | date | None:
    if cell is None or key(cell) in _SPOT:
        return None
    if looks_like_tenor(cell):
        return read_tenor(cell)
    if not looks_like_date(cell):
        raise unexpected(cell, "a date, a tenor from spot such as 1Y, or a blank")
    return neighbours.date(cell)


@lru_cache(maxsize=1024)
def settle_indices(
    instrument: str, currency: str, named: tuple[str, ...], months: int, years: float
) -> tuple[str, ...]:
    """The rates of a quote of about so many `months`, or `years`, with the defaults taken."""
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
    if (instrument == "irs" and not named) or (instrument in ("irs", "swaption") and name in FAMILIES):
        return (usual_index(currency, years),)
    if instrument == "deposit":
        return (_of_deposit(currency, named[0] if named else None, months, years),)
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


def _of_deposit(currency: str, name: str | None, months: int, years: float) -> str:
    overnight, family = CURRENCIES[currency].index, family_in(currency)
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
