"""The unpaid periods of one leg of many trades, a row each. Two legs on the same dates share their rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.flows.schedules import LegDates
from ccbs_xl.market.timeline.compounding import Points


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


def unpaid_rows(legs: Sequence[LegDates], paid: float | Points) -> Rows | None:
    """The periods that end after `paid`, which may be given for each leg; None if there are none."""
    boundaries, shares, years = zip(*legs, strict=True)
    if len(legs) == 1 and shares[0] is None and years[0] is None:
        return _of_one(boundaries[0], paid[0] if isinstance(paid, np.ndarray) else paid)
    counts = np.array([*map(len, boundaries)])
    points, stops = np.concatenate(boundaries), counts.cumsum()
    # Boundaries are laid end to end, so a period runs from any but a leg's last to the next.
    is_last = np.zeros(len(points) + 1, dtype=bool)
    is_last[stops - 1] = is_last[-1] = True
    if isinstance(paid, np.ndarray):
        paid = paid.repeat(counts)[1:]
    (at,) = (~is_last[:-2] & (points[1:] > paid)).nonzero()
    if not len(at):
        return None
    owner, following = np.arange(len(legs)).repeat(counts)[at], at + 1
    last = is_last[following]
    left, repaid = None, last.astype(float)
    if any(each is not None for each in shares):
        padded = (
            np.append(np.ones(count - 1) if each is None else each, 0.0)
            for each, count in zip(shares, counts, strict=True)
        )
        every = np.concatenate([*padded])
        left, repaid = every[at], every[at] - every[following]
    fraction = accrued = None
    if years[0] is not None:
        counted, today = np.concatenate([each[:-1] for each in years]), np.array([each[-1] for each in years])
        fraction = counted[following] - counted[at]
        accrued = np.clip(today[owner] - counted[at], 0.0, fraction)
    tops = np.append(0, last[:-1].nonzero()[0] + 1)
    return Rows(owner, tops, points[at], points[following], is_last[at - 1], left, repaid, fraction, accrued)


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
    rows = np.arange(len(columns[0]))
    slots = np.empty(6 * (len(rows) // 2) + 1, dtype=np.int64)
    slot = key % len(slots)
    slots[slot] = rows
    twin = slots[slot]
    twin = np.where(key[twin] == key, twin, rows)
    (sample,) = (twin == rows).nonzero()
    rows[sample] = np.arange(len(sample))
    return sample, rows[twin]
