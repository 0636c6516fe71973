"""A book cut into parts that are each read alike: the trades of one pair, or the swaps in one currency."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ccbs_xl.errors import BadValue, unexpected
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.spots import against
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.values.kinds import Money

IRS = "irs"


class Part(NamedTuple):
    """The trades at `places`. Theirs is the foreign currency of `model`; an irs is `alone_in` one."""

    places: list[int]
    trades: Entries
    model: Model | None
    alone_in: str | None = None


def split(trades: Entries, model: Model | None) -> list[Part]:
    """A trade that belongs in no part is failed, and left with the model's own."""
    values, everything = trades.values, list(range(trades.size))
    has_irs = IRS in values.get("kind", ())
    named = {*values.get("pair", ()), *values.get("currency", ())} - {None}
    own = {model.domestic, model.foreign} if model else set()
    has_other_pairs = any(len(each) == 6 and {each[:3], each[3:]} != own for each in named)
    if model is None or not (has_irs or has_other_pairs):
        if has_irs:
            trades.fail(values["kind"].index(IRS), "kind", "an irs needs the model, for its conventions")
        return [Part(everything, trades, model)]
    groups: dict[tuple[str | None, bool], list[int]] = {}
    for at, key in enumerate(_keys(trades, model)):
        groups.setdefault(key, []).append(at)
    return [
        Part(
            places,
            trades if len(groups) == 1 else trades.only(places),
            model if code in (None, model.domestic) else against(model, code),
            code if is_irs else None,
        )
        for (code, is_irs), places in groups.items()
    ]


def _keys(trades: Entries, model: Model) -> Iterator[tuple[str | None, bool]]:
    """Each trade's foreign currency, or an irs's only one, and whether it is an irs."""
    for at, kind, pair, currency in trades.each("kind", "pair", "currency"):
        try:
            if kind == IRS:
                yield _currency_of_irs(trades, at, currency, model), True
            else:
                yield _foreign_of(pair or currency, model), False
        except BadValue as error:
            trades.fail(at, "currency" if kind == IRS else "pair", error)
            yield (model.domestic, True) if kind == IRS and model.dated else (model.foreign, False)


def _foreign_of(pair: str | None, model: Model) -> str | None:
    if pair is None or len(pair) < 6 or model.domestic is None or not model.dated:
        return model.foreign
    if model.domestic not in (pair[:3], pair[3:]):
        raise unexpected(pair, f"the domestic currency, {model.domestic}, against another")
    return pair.replace(model.domestic, "")


def _currency_of_irs(trades: Entries, at: int, stated: str | None, model: Model) -> str:
    """If it is not stated, the index, the notional or the fields that are filled may show it."""
    if not model.dated:
        raise BadValue("an irs has its currency's calendar and conventions, so the valuation must be a date")
    if stated and len(stated) == 3:
        return stated
    legs: dict[str, str | None] = dict(zip(LEGS, (model.domestic, model.foreign), strict=True))
    shown: set[Any] = set()
    for name, column in trades.values.items():
        leg, _, term = name.partition("_")
        if name == "index":
            shown |= {CURRENCY_OF[index] for index in column[at] or ()}
        elif name == "notional" and isinstance(column[at], Money) and column[at].currency != "$":
            shown.add(column[at].currency)
        elif column[at] is not None and term in ("notional", "fixed_rate", "index") and name != "fixed_rate":
            shown.add(legs.get(leg, leg))
    if len(shown) != 1:
        raise unexpected(stated, "the one currency of an irs, such as AUD")
    return shown.pop()
