"""What each field of a leg, a payment or a trade may hold, whoever states it."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ccbs_xl.dates.business_days import Roll, RollDay
from ccbs_xl.dates.calendars import CENTRES
from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.schedule import Stub
from ccbs_xl.dates.tenor import ONE_PERIOD, Tenor
from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR, MAX_LAG, MAX_PERIODS, MAX_YEARS_AWAY
from ccbs_xl.market.collateral import THIRD_CURRENCY
from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.market.parameters import CollateralRule
from ccbs_xl.market.timeline.clock import When

Exchanges = Literal["both", "initial", "final", "none"]
# Each date with the share of the notionals that is left from then on.
Amortisation = tuple[tuple[When, float], ...] | Literal["linear"]


class Bounds(NamedTuple):
    """The numbers that a field can hold, and how a message describes them."""

    expected: str
    possible: tuple[float, float]

    def check(self, value: Any) -> float:
        if not _is_number(value) or not self.possible[0] <= float(value) <= self.possible[1]:
            raise unexpected(value, self.expected)
        return float(value)


_BELOW_ONE = math.nextafter(1.0, 0.0)
RATE = Bounds("a rate as a decimal, such as 0.0435 or 4.35%", (-_BELOW_ONE, _BELOW_ONE))
SPREAD = Bounds("a spread as a decimal, such as 0.0005 or 5bp", (-_BELOW_ONE, _BELOW_ONE))
# The fair spread of a running swap, with days left and far from the money, is huge but no mistake.
SPREAD_BP = Bounds("a number of basis points, such as 5 for 0.05%", (-1e9, 1e9))
SHARE = Bounds("a share from 0 to 1", (0.0, 1.0))
NOTIONAL = Bounds("an amount above zero (use side for the direction)", (1e-9, 1e18))
AMOUNT = Bounds("an amount, positive when received", (-1e18, 1e18))


def _is_number(value: Any) -> Any:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _one_of(*choices: str) -> Callable[[object], str]:
    def check(value: object) -> str:
        if not isinstance(value, str) or value not in choices:
            raise unexpected(value, f"one of {', '.join(choices)}")
        return value

    return check


def _switch(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise unexpected(value, "True or False")
    return bool(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise unexpected(value, "text")
    return value


def _days(value: Any) -> int:
    if not _is_number(value) or value not in range(MAX_LAG + 1):
        raise unexpected(value, f"a whole number of business days from 0 to {MAX_LAG}")
    return int(value)


def _when(value: Any) -> When:
    if isinstance(value, date) and FIRST_YEAR <= value.year <= LAST_YEAR:
        return value.date() if isinstance(value, datetime) else value
    if not _is_number(value) or not abs(value) <= MAX_YEARS_AWAY:
        raise unexpected(value, f"a datetime.date from {FIRST_YEAR} to {LAST_YEAR}, or a time in years")
    return float(value)


def _listed(values: object, expected: str) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise unexpected(values, expected)
    return list(values)


def _require_increasing(times: Sequence[Any], noun: str) -> None:
    for number, (earlier, later) in enumerate(pairwise(times), 2):
        if isinstance(earlier, date) != isinstance(later, date):
            raise unexpected(later, "one like the others: dates and years cannot be mixed")
        if later <= earlier:
            raise BadValue(
                f"{noun} {number} is out of order: found {show(later)} after {show(earlier)}, "
                "expected increasing times"
            )


def schedule(values: object) -> tuple[When, ...]:
    times = [*map(_when, _listed(values, "a list of boundaries"))]
    if len(times) > MAX_PERIODS + 1:
        raise BadValue(f"found {len(times) - 1:,} periods, expected at most {MAX_PERIODS:,}")
    if len(times) < 2:
        raise BadValue(f"found only {show(times[0] if times else None)}, expected two boundaries or more")
    _require_increasing(times, "boundary")
    return tuple(times)


def amortisation(steps: Any) -> Amortisation:
    if isinstance(steps, str) and steps == "linear":
        return "linear"
    expected = "linear, or dates each with the share that is left"
    pairs = [
        _listed(step, expected)
        for step in _listed(steps.items() if isinstance(steps, dict) else steps, expected)
    ]
    if not 0 < len(pairs) <= MAX_PERIODS + 1 or any(len(pair) != 2 for pair in pairs):
        raise BadValue(f"expected {expected}, for at most {MAX_PERIODS:,} periods")
    times = [_when(when) for when, _ in pairs]
    _require_increasing(times, "step")
    for when, (_, share) in zip(times, pairs, strict=True):
        if not _is_number(share) or not 0 <= share <= 1:
            slip = _is_number(share) and 1 < share <= 100
            raise BadValue(
                f"found {show(share)} left from {show(when)}, expected a share of the notionals from 0 to 1"
                + f": for {show(share)}%, write the % sign" * slip
            )
    return tuple((when, float(share)) for when, (_, share) in zip(times, pairs, strict=True))


def roll_day(value: Any) -> RollDay:
    if value != "IMM" and not (_is_number(value) and value in range(1, 32)):
        raise unexpected(value, "IMM, or a day of the month from 1 to 31")
    return "IMM" if value == "IMM" else int(value)


_currency = _one_of(*CURRENCIES, *LEGS)

# Each gives a stated value as a book holds it, or raises BadValue.
CHECKS: dict[str, Callable[[Any], Any]] = {
    "currency": _currency,
    "notional": NOTIONAL.check,
    "amount": AMOUNT.check,
    "date": lambda value: value if value in ("start", "end") else _when(value),
    "fixed_rate": RATE.check,
    "spread_bp": SPREAD_BP.check,
    "index": _one_of(*CURRENCY_OF),
    "frequency": lambda value: ONE_PERIOD[value] if value in [*ONE_PERIOD] else Tenor.parse(value),
    "day_count": _one_of(*get_args(DayCount)),
    "roll": _one_of(*get_args(Roll)),
    "stub": _one_of(*get_args(Stub)),
    "start": _when,
    "end": _when,
    "tenor": Tenor.parse,
    "schedule": schedule,
    "amortisation": amortisation,
    "exchanges": _one_of(*get_args(Exchanges)),
    "roll_day": roll_day,
    "calendars": lambda codes: tuple(
        sorted({*map(_one_of(*CENTRES), _listed(codes, "a list of currencies"))})
    ),
    "beta": SHARE.check,
    "collateral": _one_of(*CURRENCIES, *LEGS, THIRD_CURRENCY),
    "collateral_rule": _one_of(*get_args(CollateralRule)),
    "collateral_spread": SPREAD.check,
    **dict.fromkeys(("id", "label", "counterparty"), _text),
    **dict.fromkeys(("payment_lag", "lookback", "lockout", "fx_reset_lag"), _days),
    **dict.fromkeys(("observation_shift", "resets", "lag_exchanges", "end_of_month", "quanto"), _switch),
}
