"""Which explanations are shown, and in what order."""

from collections.abc import Mapping
from itertools import combinations

from ccbs_xl.reconcile.readings import Explanation

MOST_SHOWN = 30
# Pairs are many, and those with one large reading and any small one would crowd out all else.
_MOST_PAIRS = 10
_HALF_A_CENT = 0.005
# As shares of the notional, for a trade so small that a cent is no rounding.
_NO_EFFECT, _COARSEST = 1e-9, 1e-5


def shortlist(values: Mapping[Explanation, float], target: float, notional: float) -> list[Explanation]:
    """Nearest first, and simplest first among those that the rounding of `target` cannot tell apart."""
    noise = min(_HALF_A_CENT, _NO_EFFECT * notional)
    rounding = min(0.5 if target.is_integer() else _HALF_A_CENT, _COARSEST * notional)
    distances = {each: abs(target - values[each]) for each in values if _has_effect(each, values, noise)}
    ranked = _ranked(distances, rounding)
    pairs = [each for each in ranked if len(each) == 2][:_MOST_PAIRS]
    singles = [each for each in ranked if len(each) == 1][: MOST_SHOWN - 1 - len(pairs)]
    shown = {(), *singles, *pairs}
    return [each for each in ranked if each in shown]


def _has_effect(explanation: Explanation, values: Mapping[Explanation, float], noise: float) -> bool:
    """Whether it needs each of its readings."""
    simpler = (part for count in range(len(explanation)) for part in combinations(explanation, count))
    return all(abs(values[explanation] - values[part]) > noise for part in simpler if part in values)


def _ranked(distances: Mapping[Explanation, float], rounding: float) -> list[Explanation]:
    levels, level = {}, -2 * rounding
    for each in sorted(distances, key=distances.__getitem__):
        if distances[each] > level + rounding:
            level = distances[each]
        levels[each] = level
    return sorted(levels, key=lambda each: (levels[each], len(each)))
