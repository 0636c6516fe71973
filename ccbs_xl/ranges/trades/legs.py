"""Which leg each field of a trade is for: labelled by leg, by currency, or not at all and so for both."""

from collections.abc import Sequence
from typing import Any

from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.schema import CURRENCY_LABELS, leg_field

FIXED_ADVICE = "use domestic_fixed_rate or foreign_fixed_rate, as a decimal"
_DAY_COUNT_ADVICE = "use domestic_day_count or foreign_day_count"
_BY_CURRENCY = frozenset(field.name for field in CURRENCY_LABELS)
NOTIONALS = frozenset(name for name in _BY_CURRENCY if name.endswith("notional"))
# A schedule does not depend on these, so it needs no model to place them.
AMOUNTS = ("notional", "fixed_rate", "spread_bp", "spread")


def placed(name: str, codes: Sequence[str | None]) -> str:
    """A field under its leg's name, if it is labelled by one of the legs' currency `codes`."""
    code, _, term = name.partition("_")
    return leg_field(LEGS[codes.index(code)], term) if name in _BY_CURRENCY and code in codes else name


def place_currencies(trades: Entries, model: Model | None) -> None:
    """Fields such as "AUD notional" become the domestic or the foreign leg's."""
    if _BY_CURRENCY.isdisjoint(trades.values):
        return
    codes = _codes(trades, model)
    for name in [name for name in trades.values if name in _BY_CURRENCY]:
        code, term = name.split("_", 1)
        if model is None and term in AMOUNTS:
            if term == "notional":
                trades.values[term] = [own or other for _, own, other in trades.each(term, name)]
            del trades.values[name]
            continue
        target = placed(name, codes) if code in codes else term
        for found in trades.problems.values():
            if name in found:
                found[target] = found.pop(name)
        if code in codes:
            trades.merge(target, name)
        else:
            for at, _ in trades.take(name):
                trades.problems.setdefault(at, {})[term] = f"{name}: {_not_ours(code, model)}"


def _not_ours(code: str, model: Model | None) -> str:
    if model is None or model.domestic is None:
        return f"no model says which leg {code} is: name domestic and foreign there"
    return f"{code} is not one of the trade's currencies, {model.domestic} and {model.foreign}: see pair"


def place_plain_terms(trades: Entries, model: Model | None) -> None:
    """With two currencies, a plain `index` goes to its own one's leg. Other terms must say which leg."""
    for name, advice in (("fixed_rate", FIXED_ADVICE), ("day_count", _DAY_COUNT_ADVICE)):
        for at, _ in trades.take(name):
            trades.fail(at, name, f"is for an irs, and does not say which leg: {advice}")
    if "index" not in trades.values:
        return
    codes = _codes(trades, model)
    columns = [list(trades.column(f"{leg}_index")) for leg in LEGS]
    for at, names in trades.take("index"):
        for name in names:
            code = CURRENCY_OF[name]
            if code not in codes:
                trades.fail(at, "index", f"found {name}, but {_not_ours(code, model)}")
            elif columns[codes.index(code)][at] not in (None, name):
                trades.fail(at, "index", f"found two for the {code} leg; keep one")
            else:
                columns[codes.index(code)][at] = name
    trades.values |= {f"{leg}_index": column for leg, column in zip(LEGS, columns, strict=True)}


def _codes(trades: Entries, model: Model | None) -> Sequence[str | None]:
    pairs = set(trades.column("pair"))
    pair = pairs.pop() if len(pairs) == 1 else None
    return (model.domestic, model.foreign) if model else (pair[:3], pair[3:]) if pair else ()


def own_or_shared(trades: Entries, term: str, leg: str, shared: Sequence[Any] | None) -> Sequence[Any] | None:
    """A leg's column of a term. Its own value wins, unless the `shared` one has been restated."""
    own = trades.values.get(leg_field(leg, term))
    if own is None or shared is None:
        return shared if own is None else own
    first, second = (shared, own) if term in trades.restated else (own, shared)
    return [other if value is None else value for value, other in zip(first, second, strict=True)]
