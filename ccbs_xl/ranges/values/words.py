"""Values that are words: choices, switches, currencies, legs and sides."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache

from ccbs_xl.errors import BadValue, either, unexpected
from ccbs_xl.market.conventions import CURRENCIES, INDEX_CURRENCY, LEGS, LegName
from ccbs_xl.market.parameters import Model
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.spellings import known, spellings
from ccbs_xl.ranges.values.labels import key, offer, vocabulary, words
from ccbs_xl.ranges.values.text import if_readable

# What a trade receives (True) or pays (False), each a leg or a currency code.
Flows = tuple[tuple[bool, str], ...]

_THIRD = ("third", "thirdcurrency", "thirdccy", "3rd")
DEALING = dict.fromkeys(("buy", "buys", "bought"), True) | dict.fromkeys(("sell", "sells", "sold"), False)
# Marks a currency that is bought or sold, or alone a bare buy or sell, whose meaning depends on the kind.
DEALT = "dealt "
_VERBS = dict.fromkeys(("receive", "receives", "receiving", "receiver", "rec", "recv", "rcv"), True)
_VERBS |= dict.fromkeys(("pay", "pays", "paying", "payer"), False)
RECEIVES = _VERBS | {"p": False, "r": True}
_VERBS |= DEALING
# The legs of an irs. A bare "pay" is of its fixed leg.
FIXED, FLOATING, BARE = "fixed", "floating", "which leg"
RATE_TYPES = {"fixed": FIXED, "fix": FIXED, "floating": FLOATING, "float": FLOATING}
_VERB = re.compile(rf"\b({'|'.join(_VERBS)})\b")
_FILLERS = ("leg", "currency", "ccy", "interest", "and", "the")
PAIRS = [first + second for first in CURRENCIES for second in CURRENCIES if first != second]
_PAIRS = vocabulary(dict.fromkeys(PAIRS, ()))
_KNOWN = either(CURRENCIES)
_A_SIDE = "long, short, or a leg as in 'receive USD' or 'pay domestic'"


class Choice:
    """Reads one of a few names, each with its synonyms. `vague` has advice for keys that could be several."""

    def __init__(self, synonyms: Mapping[str, Sequence[str]], vague: Mapping[str, str] | None = None) -> None:
        self._vague = vague or {}
        self.names = tuple(synonyms)
        self._known = vocabulary(synonyms)

    def get(self, cell: Cell) -> str | None:
        return self._known.get(key(cell))

    def __call__(self, cell: Cell) -> str:
        name = self.get(cell)
        if name is None:
            advice = self._vague.get(key(cell))
            # A message has room for only so much.
            names = "a plainer word" if advice and len(self.names) > 8 else either(self.names)
            raise unexpected(cell, names + (f"; {advice}" if advice else offer(cell, self._known)))
        return name


def switch(cell: Cell) -> bool:
    """Yes or no. Some hosts deliver TRUE and FALSE as 1 and 0."""
    if isinstance(cell, float | bool) and cell in (0, 1):
        return bool(cell)
    if key(cell) not in known("switches") or cell == "-1":
        raise unexpected(cell, "yes or no")
    return known("switches")[key(cell)] == "yes"


@cache
def _indices() -> dict[str, str]:
    others = spellings()["overnight_indices"]
    return vocabulary(
        {name: (code, f"{code} {name}", *others.get(name, ())) for name, code in INDEX_CURRENCY.items()}
    )


def _look_up(cell: Cell, names: Mapping[str, str], expected: str, *, offering: bool = False) -> str:
    if key(cell) not in names:
        raise unexpected(cell, expected + (offer(cell, names) if offering else ""))
    return names[key(cell)]


def index(cell: Cell) -> str:
    """An overnight index, named by itself or by its currency."""
    return _look_up(cell, _indices(), f"{either(INDEX_CURRENCY)}, or a currency code", offering=True)


def currency(cell: Cell) -> str:
    """A currency, named by its code or by its index."""
    return INDEX_CURRENCY[_look_up(cell, _indices(), f"a currency that ccbs-xl knows: {_KNOWN}")]


def pair(cell: Cell) -> str:
    """Six letters, in the direction typed."""
    return _look_up(cell, _PAIRS, f"a pair such as AUDUSD, of two of {_KNOWN}")


def currency_or_pair(cell: Cell) -> str:
    return _PAIRS.get(key(cell)) or currency(cell)


def leg(cell: Cell) -> str:
    """A leg, or a currency code for `leg_of` to place."""
    name = "".join(word for word in words(cell) if word not in _FILLERS) if isinstance(cell, str) else ""
    if name in _indices():
        return currency(name)
    if name not in known("legs"):
        raise unexpected(cell, "domestic, foreign or a currency code" + offer(cell, known("legs")))
    return known("legs")[name]


def collateral(cell: Cell) -> str:
    name = "third" if key(cell) in _THIRD else if_readable(leg, cell)
    if name is None:
        hint = offer(cell, known("legs") | {"third": "third"}) or "; for no collateral, set beta to 0"
        raise unexpected(cell, f"domestic, foreign, third, {_KNOWN}{hint}")
    return name


def side(cell: Cell) -> Flows:
    """Long, short, "receive USD" or "pay AUD, receive USD". "Pay" alone does not say which leg."""
    if name := known("sides").get(key(cell)):
        return ((name == "long", DEALT if key(cell) in ("b", *DEALING) else "foreign"),)
    before, *parts = _VERB.split(" ".join(words(cell)) if isinstance(cell, str) else "")
    if parts and before.strip() in ("", "we"):
        with suppress(BadValue):
            flows = zip(parts[::2], parts[1::2], strict=True)
            return tuple((_VERBS[verb], DEALT * (verb in DEALING) + leg(what)) for verb, what in flows)
    hint = "" if parts else offer(cell, known("sides"))
    raise unexpected(cell, _A_SIDE + hint)


def any_side(cell: Cell) -> Flows:
    """As `side`, or that of an irs: "pay fixed", "receive floating", or a bare "payer"."""
    parts = [word for word in words(cell) if word not in ("we", *_FILLERS)] if isinstance(cell, str) else []
    verbs, legs = parts[::2], parts[1::2]
    if verbs and set(verbs) <= RECEIVES.keys() and set(legs) <= RATE_TYPES.keys():
        named = [RATE_TYPES[leg] for leg in legs] + [BARE] * (len(verbs) - len(legs))
        return tuple((RECEIVES[verb], leg) for verb, leg in zip(verbs, named, strict=True))
    if len(parts) == 2 and parts[0] in RATE_TYPES and parts[1] in RECEIVES:
        return ((RECEIVES[parts[1]], RATE_TYPES[parts[0]]),)
    return side(cell)


def leg_of(name: str, model: Model) -> LegName:
    """The leg that a result of `leg` stands for."""
    for which, code in zip(LEGS, (model.domestic, model.foreign), strict=True):
        if name in (which, code):
            return which
    if model.domestic is None:
        raise unexpected(name, "domestic or foreign, since the model names no currencies")
    raise unexpected(name, f"domestic ({model.domestic}) or foreign ({model.foreign})")


def collateral_of(name: str, model: Model) -> str:
    """A code of the pair becomes its leg; a third currency's stays."""
    if name == "third" or (model.domestic and name not in (model.domestic, model.foreign)):
        return name
    return leg_of(name, model)


def side_of(flows: Flows, model: Model) -> str:
    said = [f"{'receive' if received else 'pay'} {name}" for received, name in flows]
    for text, (_, name) in zip(said, flows, strict=True):
        if name in (FIXED, FLOATING, BARE):
            raise unexpected(text.removesuffix(f" {BARE}"), f"{_A_SIDE}, unless kind is irs")
    are_long = {received == (leg_of(name, model) == "foreign") for received, name in flows}
    if len(are_long) > 1:
        raise unexpected(", ".join(said), "one leg received and the other paid")
    return "long" if are_long.pop() else "short"
