"""Whether an exchange rate is the right way up, and the right size, for its pair."""

import math
from functools import cache

from ccbs_xl.errors import BadValue
from ccbs_xl.market.conventions import CURRENCIES

# How many times beyond its range a rate has to be before no stress test could mean it.
_INVERTED, _ABSURD = 3.0, 10.0


@cache
def traded_range(pair: str, *, lately: bool = False) -> tuple[float, float]:
    """Since the 1980s, or only `lately`."""
    currencies = (CURRENCIES[pair[:3]], CURRENCIES[pair[3:]])
    (base_low, base_high), (low, high) = (each.lately if lately else each.traded for each in currencies)
    return base_low / high, base_high / low


def is_inverted(rate: float, pair: str, *, lately: bool = False) -> bool:
    """Whether the pair has never traded at `rate`, and has at its inverse."""
    low, high = traded_range(pair, lately=lately)
    return not low <= rate <= high and low <= 1 / rate <= high


def lately_inverted(rate: float, pair: str) -> bool:
    """The same, of the last ten years or so."""
    return is_inverted(rate, pair, lately=True)


def nearer_inverted(rate: float, spot: float) -> bool:
    """Whether `rate` is far from spot and its inverse is much nearer."""
    distance = abs(math.log(rate / spot))
    return distance > 0.1 and abs(math.log(rate * spot)) < distance / 2


def judge(rate: float, pair: str) -> str:
    """The doubt about a rate of `pair`, or "" if there is none. The impossible is BadValue."""
    low, high = traded_range(pair)
    if low <= rate <= high:
        return ""
    expected = f"{pair[3:]} per {pair[:3]}, which has traded from about {low:.3g} to {high:.3g}"
    inverted = is_inverted(rate, pair)
    hint = f"; it looks the wrong way up, for {1 / rate:.6g}" if inverted else ""
    if max(low / rate, rate / high) > (_INVERTED if inverted else _ABSURD):
        raise BadValue(f"found {rate:.10g}, expected {expected}{hint}")
    return f"{rate:.10g} is unlikely for {expected}{hint}"
