"""Daily compounding of an overnight rate over periods, split into what is fixed and what is to come."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccbs_xl.arrays import Floats, Ints, ragged, sum_by
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.errors import InputError
from ccbs_xl.market.timeline.history import IndexHistory
from ccbs_xl.model.factors import DAYS_A_YEAR

# Points on a timeline: whole days, or years.
Points = NDArray[Any]


class Observation(NamedTuple):
    """Which fixings a period uses, in business days of the index.

    While a leg is resolved, `lookback` may be an array, with one above 0 for each period.
    """

    lookback: Any = 0
    shift: bool = False
    lockout: int = 0


PLAIN = Observation()


class Spans(NamedTuple):
    """Stretches of curves that add `sign × log(1 + Σ share × (growth − 1))` to their row's log growth.

    On today's curves, they correct continuous growth between two points to what the contract says: daily
    compounding, or a stub's rate between two tenors. The sum is over the curves of the `indices`.

    Given `runs`, the rows share the spans: each has those from `runs[0, row]` up to `runs[1, row]`.
    """

    row: Ints
    indices: tuple[str, ...]
    times: Floats  # [index, 2, span]
    share: Floats  # [index, span]
    sign: Floats
    runs: Ints | None = None

    def by_row(self, amounts: Floats, rows: int) -> Floats:
        """An amount for each span, added up for each row."""
        if self.runs is None:
            return sum_by(self.row, amounts, rows)
        first, last = np.append(0.0, amounts.cumsum()).take(self.runs)
        return last - first

    def by_span(self, amounts: Floats) -> Floats:
        """An amount for each row, added up for each span."""
        if self.runs is None:
            return amounts[self.row]
        first, last = (sum_by(ends, amounts, len(self.row) + 1) for ends in self.runs)
        return (first - last).cumsum()[:-1]


class Growth(NamedTuple):
    """A period grows by `known` × exp(∫r from `start` to `end`, after valuation) × its `spans`.

    `known` is NaN where a fixing is missing.
    """

    start: Points
    end: Points
    known: Floats | float
    spans: tuple[Spans, ...] = ()


def compound(
    index: IndexHistory, start: Ints, end: Ints, observation: Observation = PLAIN, until: int | None = None
) -> Growth:
    """The growth over each period, or over its part before the day `until`."""
    lookback, shift, lockout = observation
    calendar, looks_back = index.calendar, not isinstance(lookback, int) or lookback > 0
    stop = end if until is None else np.clip(until, start, end)
    window = (start, stop)
    if looks_back:
        # A period that starts on a day with no fixing starts with the one before, and counts back from it.
        window = (
            calendar.moved(calendar.rolled("preceding")[start], -lookback),
            calendar.moved(stop, -lookback),
        )
        if shift:
            (start, stop), end, lookback, looks_back = window, calendar.moved(end, -lookback), 0, False
    known = index.growth(*window) if window[0].item(window[0].argmin()) < index.cut else 1.0
    # Whole days at their own fixings multiply out to the curve's growth; other periods need more care.
    regular = calendar.is_open[start]
    regular &= calendar.is_open[stop]
    if lockout:
        regular[:] = False
    elif looks_back or index.cut > index.today:
        regular &= window[0] >= index.cut
    if not looks_back and np.count_nonzero(regular) == len(regular):
        return Growth(*window, known)
    rows, spans = np.flatnonzero(~regular), []
    lookback, core = np.full(len(start), lookback), calendar.place[np.array([start, stop])]
    if len(rows):
        known, last_observed = np.full(len(start), known), calendar.place[end[rows]] - 1 - lockout
        known[rows], core[:, rows], odd = _day_by_day(
            index,
            start[rows],
            stop[rows],
            last_observed,
            lookback[rows],
            np.array([day[rows] for day in window]),
        )
        spans.append(odd._replace(row=rows[odd.row]))
    if looks_back:
        spans.append(_reweighted(index, core, lookback))
    return Growth(*window, known, tuple(spans))


def _reweighted(index: IndexHistory, core: Ints, lookback: Ints) -> Spans:
    """With a lookback, a fixing may accrue for more or fewer days than its own, as a Friday's does for one.

    Such days are listed once for each lookback, and each row's `core` of places is a run of them.
    """
    days, used = index.calendar.days, np.flatnonzero(np.bincount(lookback))
    low, high = core[0].min(), core[1].max()
    lengths = np.diff(days[low - used[-1] : high + 1])
    accrued = lengths[used[-1] :]
    own = np.array([lengths[used[-1] - back : len(lengths) - back] for back in used.tolist()])
    differs = own != accrued
    which, place = differs.nonzero()
    observed = days[low + place - used[which]]
    times = (np.array([observed, observed + own[differs]]) - index.today) / DAYS_A_YEAR
    # Two spans for each day: its growth as it accrues, less that on the curve.
    share = np.column_stack([accrued[place] / own[differs], np.ones(len(place))]).reshape(1, -1)
    before = 2 * np.append(0, differs.cumsum())
    offsets = np.zeros(used[-1] + 1, dtype=np.int64)
    offsets[used] = np.arange(len(used)) * len(accrued) - low
    return Spans(
        row=np.zeros(share.size, dtype=np.int64),
        indices=(index.index,),
        times=np.maximum(times, 0.0).repeat(2, axis=1)[None],
        share=share,
        sign=np.tile([1.0, -1.0], len(place)),
        runs=before.take(core + offsets[lookback]),
    )


def _day_by_day(
    index: IndexHistory, start: Ints, end: Ints, last_observed: Ints, lookback: Ints, window: Ints
) -> tuple[Floats, Ints, Spans]:
    """Split each period into a core of ordinary days and the odd days around it, by place in the calendar.

    It gives what is known, the cores, and the spans. With a lookback, a day that is fixed is odd too.
    """
    days, place, is_open = index.calendar.days, index.calendar.place, index.calendar.is_open
    first, stop = place[start] - ~is_open[start], place[end]
    core_start = np.minimum(np.maximum(place[start], (place[index.cut] + lookback) * (lookback > 0)), stop)
    core_stop = np.maximum(np.minimum(stop - ~is_open[end], last_observed + 1), core_start)
    head = core_start - first
    row, count = ragged(np.where(end > start, head + stop - core_stop, 0))
    day = np.where(count < head[row], first[row], (core_stop - head)[row]) + count
    observed = np.minimum(day, np.maximum(last_observed, first)[row]) - lookback[row]
    accrued = np.minimum(days[day + 1], end[row]) - np.maximum(days[day], start[row])

    fixed = days[observed] < index.cut
    logs = np.log1p(index.rates[days[observed[fixed]]] * accrued[fixed] / index.year)
    places = np.array([core_start, core_stop])
    core = days[places - lookback]
    known = index.growth(*core) * np.exp(sum_by(row[fixed], logs, len(start)))

    # Take away the continuous window, then add back the core and each odd day that is still to fix.
    odd = days[observed[~fixed] + np.array([[0], [1]])]
    edges = np.concatenate([np.maximum(window, index.today), np.maximum(core, index.cut), odd], axis=1)
    each, ones = np.arange(len(start)), np.ones(len(start))
    return (
        known,
        places,
        Spans(
            row=np.concatenate([each, each, row[~fixed]]),
            indices=(index.index,),
            times=(edges[None] - index.today) / DAYS_A_YEAR,
            share=np.concatenate([ones, ones, accrued[~fixed] / (odd[1] - odd[0])])[None],
            sign=np.concatenate([-ones, ones, np.ones(odd.shape[1])]),
        ),
    )


def missing_fixing(index: IndexHistory, start: int, observation: Observation = PLAIN) -> str:
    """Name the first fixing that a period from `start` needs and lacks."""
    calendar = index.calendar
    first = calendar.advanced(-observation.lookback)[calendar.rolled("preceding")[start]]
    return f"no {index.index} fixing for {to_date(index.first_missing(first))}"


def realised_rates(index: IndexHistory, start: Ints, end: Ints) -> Floats:
    """The compounded rate over periods that are wholly past."""
    rates = (compound(index, start, end).known - 1) * index.year / (end - start)
    lacking = start[np.isnan(rates)]
    if len(lacking):
        raise InputError(f"fixings has {missing_fixing(index, lacking[0])}")
    return rates
