"""Histories of exchange rates: whether one is the right way up, and the crosses that two of them give."""

import math

import numpy as np

from ccbs_xl.errors import InputError, Note
from ccbs_xl.market.conventions import CURRENCIES, market_pair
from ccbs_xl.market.exchange_rates import is_inverted, lately_inverted
from ccbs_xl.market.fixings import Series
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.published.doubts import beyond_range, quoted
from ccbs_xl.market.published.rate_units import JUMP

# How many times outside its pair's range a fixing has to be to be refused.
_ABSURD = 3.0


def check_exchange_rates(pair: str, series: Series) -> None:
    if (series.values <= 0).any():
        raise InputError(
            f"found {quoted(series, series.values.argmin())}, expected an exchange rate above zero"
        )
    if absurd := beyond_range(pair, series, _ABSURD):
        raise InputError(f"it {absurd}; if it is the other way up, head the column {pair[3:]}{pair[:3]}")
    logs = np.log(series.values)
    steps, gaps = np.abs(np.diff(logs)), np.diff(series.days)
    # The franc did cross parity by more than a tenth in a day, in January 2015.
    flips = (steps > (0.25 if "CHF" in pair else 0.1)) & (np.abs(logs[1:] + logs[:-1]) < steps / 8)
    if (broken := (flips & (gaps > 0) & (gaps <= 7)) | (steps > math.log(JUMP))).any():
        both = " and then ".join(quoted(series, broken.argmax() + step) for step in range(2))
        raise InputError(f"found {both}: expected {pair[3:]} per {pair[:3]} all the way down")


def is_upside_down(value: float, spot: float, years_apart: float) -> bool:
    """Whether a fixing is further from spot than the market moves in that time, and its inverse is close."""
    as_given, inverted = (abs(math.log(value) + sign * math.log(spot)) for sign in (-1, 1))
    return as_given > 0.04 + 0.15 * math.sqrt(years_apart) and inverted < as_given / 2


def spot_for(pair: str, model: Model) -> float | None:
    """The model's spot in the direction of `pair`, if that is its pair."""
    return {
        f"{model.foreign}{model.domestic}": model.fx,
        f"{model.domestic}{model.foreign}": 1 / model.fx,
    }.get(pair)


def check_against_spot(pair: str, series: Series, model: Model, today: int) -> None:
    spot, at = spot_for(pair, model), int(np.searchsorted(series.days, today, side="right")) - 1
    if not spot or at < 0 or not is_upside_down(series.values[at], spot, (today - series.days[at]) / 365):
        return
    if any(test(spot, pair) and not test(series.values[at], pair) for test in (is_inverted, lately_inverted)):
        typed = 1 / model.fx if model.fx_inverted else model.fx
        raise InputError(
            f"model: fx: {typed:.6g} is the wrong way up: it makes {pair} {spot:.6g}, and its fixing is "
            f"{quoted(series, at)}; did you mean {1 / typed:.6g}?"
        )
    raise InputError(
        f"fixings, {pair}: found {quoted(series, at)}, but the model's spot is {spot:.6g}: it is the wrong "
        f"way up; if so meant, head it {pair[3:]}{pair[:3]}"
    )


def add_crosses(fixings: dict[str, Series], domestic: str) -> list[Note]:
    """Add each pair of `domestic` that has no history, from two that share a currency, such as the ECB's."""
    known = {
        pair: series for pair, series in fixings.items() if pair[:3] in CURRENCIES and pair[3:] in CURRENCIES
    }
    known |= {pair[3:] + pair[:3]: Series(days, 1 / values) for pair, (days, values) in known.items()}
    notes = []
    for pair in (market_pair(domestic, other) for other in CURRENCIES if other != domestic):
        shared = [code for code in CURRENCIES if pair[:3] + code in known and code + pair[3:] in known]
        # The timeline itself crosses by the US dollar, day by day.
        if shared and pair not in known and "USD" not in shared:
            first, second = known[pair[:3] + shared[0]], known[shared[0] + pair[3:]]
            days, in_first, in_second = np.intersect1d(first.days, second.days, return_indices=True)
            fixings[pair] = Series(days, first.values[in_first] * second.values[in_second])
            notes.append(Note("info", f"fixings: {pair} is crossed from the rates against {shared[0]}"))
    return notes
