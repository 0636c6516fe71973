"""A trade with some of its fields typed anew, as a scenario or a solve needs it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.schema import RIVALS
from ccbs_xl.ranges.trades.legs import placed
from ccbs_xl.ranges.trades.parts import Part

_ALSO_REPLACES = {
    "schedule": ("start", "frequency", "roll_day", *(f"{leg}_frequency" for leg in LEGS)),
    "exchanges": ("initial_exchange", "final_exchange"),
}


def forget(trades: Entries, names: Sequence[str]) -> None:
    """Drop these fields, and whatever else says the same.

    A term of both legs will then win over a leg's own.
    """
    replaced = set(names).union(
        *(rivals for rivals in RIVALS if not rivals.isdisjoint(names)),
        *(others for name, others in _ALSO_REPLACES.items() if name in names),
    )
    for name in replaced:
        trades.values.pop(name, None)
    trades.restated |= replaced


def restate(trades: Entries, columns: Mapping[str, Sequence[Any]]) -> None:
    forget(trades, list(columns))
    trades.values |= columns


def name_in(part: Part, name: str) -> str | None:
    """What a field is called in a part whose own have been placed; None if it is for a leg that they lack."""
    assert part.model
    name = placed(name, (part.model.domestic, part.model.foreign))
    leg, _, term = name.partition("_")
    if leg in CURRENCIES:
        return None
    if part.alone_in and leg in LEGS:
        return term if leg == LEGS[part.alone_in != part.model.domestic] else None
    return name
