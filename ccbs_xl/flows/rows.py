"""The unpaid periods of one leg of many trades, a row each. Two legs on the same dates share their rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.flows.schedules import LegDates, TradeDates
from ccbs_xl.market.timeline.compounding import Points

_NOTHING = np.zeros(1)


class Rows(NamedTuple):
    """`owner` says which of the legs a row is in, and `tops` are the rows at which a new one begins.

    `left` is the share of the notional in the period, or None if it is all, and `repaid` the share by which
    it falls at its end. `fraction` and `accrued` are for ACT/ACT ICMA alone.
    """

    owner: Ints
    tops: Ints
    start: Points
    end: Points
    first: Flags
    left: Floats | None
    repaid: Floats
    fraction: Floats | None = None
    accrued: Floats | None = None


class Boundaries(NamedTuple):
    """One leg of some trades, laid end to end, with so many `counts` of `points` each; None for one trade.

    `shares` are what is left of the notional from each point on. For ACT/ACT ICMA alone, `years` is that
    count at each point, and `today` each leg's at the valuation.
    """

    points: Points
    counts: Ints | None = None
    shares: Floats | None = None
    years: Floats | None = None
    today: Floats | None = None

    @classmethod
    def of(cls, legs: Sequence[LegDates]) -> "Boundaries":
        points, shares, years = zip(*legs, strict=True)
        amortises = any(each is not None for each in shares)
        if len(legs) == 1 and not amortises and years[0] is None:
            return cls(points[0])
        result = cls(np.concatenate(points), np.array([*map(len, points)]))
        if amortises:
            own = (
                np.ones(len(days) - 1) if each is None else each
                for days, each in zip(points, shares, strict=True)
            )
            result = result._replace(
                shares=np.concatenate([part for each in own for part in (each, _NOTHING)])
            )
        if years[0] is None:
            return result
        counted, today = np.concatenate([each[:-1] for each in years]), np.array([each[-1] for each in years])
        return result._replace(years=counted, today=today)


class Schedules(NamedTuple):
    """Some trades' places in their book, their starts, and their legs."""

    places: Ints
    starts: Points
    legs: tuple[Boundaries, Boundaries]

    @classmethod
    def of(cls, trades: Sequence[TradeDates], *, in_step: bool) -> "Schedules":
        places, starts, legs, _ = zip(*trades, strict=True)
        first, second = zip(*legs, strict=True)
        one = Boundaries.of(first)
        return cls(np.array(places), np.array(starts), (one, one if in_step else Boundaries.of(second)))


def unpaid_rows(legs: Boundaries, paid: float | Points) -> Rows | None:
    """The periods that end after `paid`, which may be given for each leg; None if there are none."""
    points, counts, shares, years, today = legs
    if counts is None:
        return _of_one(points, paid[0] if isinstance(paid, np.ndarray) else paid)
    stops = counts.cumsum()
    is_paid = points <= (paid.repeat(counts) if isinstance(paid, np.ndarray) else paid)
    # A leg's first boundary ends no period.
    is_paid[stops - counts] = True
    (ends,) = (~is_paid).nonzero()
    if not len(ends):
        return None
    unpaid = np.diff(ends.searchsorted(stops), prepend=0)
    owner, (alive,) = np.arange(len(counts)).repeat(unpaid), unpaid.nonzero()
    lasts, at = unpaid.cumsum()[alive] - 1, ends - 1
    tops, first = lasts - unpaid[alive] + 1, np.zeros(len(at), dtype=bool)
    first[tops] = (unpaid == counts - 1)[alive]
    if shares is None:
        left, repaid = None, np.zeros(len(at))
        repaid[lasts] = 1.0
    else:
        left = shares[at]
        repaid = left - shares[ends]
    fraction = accrued = None
    if years is not None and today is not None:
        fraction = years[ends] - years[at]
        accrued = np.clip(today[owner] - years[at], 0.0, fraction)
    return Rows(owner, tops, points[at], points[ends], first, left, repaid, fraction, accrued)


def _of_one(points: Points, paid: float) -> Rows | None:
    """A sheet of one trade to a cell is common enough to earn a short cut."""
    top = max(int(points.searchsorted(paid, "right")) - 1, 0)
    count = len(points) - 1 - top
    if not count:
        return None
    owner, first, repaid = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=bool), np.zeros(count)
    first[0], repaid[-1] = not top, 1.0
    return Rows(owner, owner[:1], points[top:-1], points[top + 1 :], first, None, repaid)


def distinct(columns: Sequence[Points], flags: Ints) -> tuple[Ints, Ints]:
    """One row for each set of rows that are alike in three columns at most, and which of those each row is.

    `flags` fit in 12 bits. Rows are matched by a hash, which is much quicker than sorting. Those that collide
    just stay apart.
    """
    key = flags
    for column in columns:
        if column.dtype.kind == "i":
            # A day fits in 17 bits.
            key = key << 17 | column
        else:
            key = np.unique(key + 1j * column, return_inverse=True)[1]
    rows, bits = np.arange(len(key)), len(key).bit_length() + 1
    slots = np.empty(1 << bits, dtype=np.int32)
    # Fibonacci hashing, which needs no division.
    slot = (key.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - bits)).view(np.int64)
    slots[slot] = rows
    twin = slots.take(slot).astype(np.int64)
    twin = np.where(key.take(twin) == key, twin, rows)
    (sample,) = (twin == rows).nonzero()
    rows[sample] = np.arange(len(sample))
    return sample, rows.take(twin)
