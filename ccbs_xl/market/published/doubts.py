"""Fixings that can be read but look mistyped. Markets do jump, so these are only warnings."""

from datetime import date

import numpy as np

from ccbs_xl.errors import Note
from ccbs_xl.market.exchange_rates import traded_range
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.indices import CURRENCY_OF

# A current period is seldom longer, and older jumps are history.
_RECENT_DAYS = 400
# A spike leaves both its neighbours by more than the allowance; a step leaves one by this many times it.
_STEP = 2.0
_FAR_FROM_SPOT = 1.5


def quoted(series: Series, at: int | np.intp, percent: bool = False) -> str:
    """One fixing, as a message shows it."""
    value = f"{100 * series.values[at]:.6g}%" if percent else f"{series.values[at]:.10g}"
    return f"{value} on {date.fromordinal(series.days[at])}"


def beyond_range(pair: str, series: Series, times: float = 1.0) -> str:
    """The latest exchange rate that is so many times outside its pair's range, if any is."""
    low, high = traded_range(pair)
    outside = np.flatnonzero((series.values < low / times) | (series.values > high * times))
    expected = f"expected {pair[3:]} per {pair[:3]}, which has traded from about {low:.3g} to {high:.3g}"
    return f"is {quoted(series, outside[-1])}, {expected}" if len(outside) else ""


def stray_zero(series: Series) -> str:
    """The first 0 among rates that are far from it, as a formula that points at a blank gives."""
    size = np.concatenate([[0], np.abs(series.values), [0]])
    stray = (size[1:-1] == 0) & (np.maximum(size[2:], size[:-2]) > 0.005)
    return quoted(series, stray.argmax()) if stray.any() else ""


def doubts(name: str, series: Series, today: int, spot: float | None) -> list[Note]:
    """The first doubt about a series up to `today`. `spot` is the model's, if the series is its pair."""
    first, last = np.searchsorted(series.days, [today - _RECENT_DAYS, today], side="right")
    past, recent = (Series(series.days[start:last], series.values[start:last]) for start in (0, first))
    is_rate = name in CURRENCY_OF
    doubt = ("" if is_rate else beyond_range(name, past)) or _jump(recent, is_rate)
    if spot and not doubt:
        far = np.flatnonzero(np.abs(np.log(recent.values / spot)) > np.log(_FAR_FROM_SPOT))
        # If the latest is far too, it is spot that is in doubt.
        if len(far) and far[-1] < len(recent.days) - 1:
            doubt = f"is {quoted(recent, far[-1])}, far from the model's spot, {spot:.6g}"
    return [Note("warning", f"fixings: {name} {doubt}")] if doubt else []


def _jump(series: Series, is_rate: bool) -> str:
    root_years = np.sqrt(np.diff(series.days) / 365)
    if is_rate:
        moves = np.diff(series.values) / (0.005 + 0.03 * root_years)
    else:
        moves = np.diff(np.log(series.values)) / (0.04 + 0.15 * root_years)
    size = np.abs(moves)
    spikes = np.flatnonzero((moves[:-1] * moves[1:] < 0) & (np.minimum(size[:-1], size[1:]) > 1))
    if len(spikes):
        before, spike, after = (quoted(series, spikes[-1] + step, is_rate) for step in range(3))
        return f"is {spike}, between {before} and {after}: check it"
    if len(steps := np.flatnonzero(size > _STEP)):
        before, after = (quoted(series, steps[-1] + step, is_rate) for step in range(2))
        return f"jumps from {before} to {after}: check both"
    return ""
