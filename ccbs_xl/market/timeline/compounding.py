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
    """Which fixings a period uses, in business days of the index."""

    lookback: int = 0
    shift: bool = False
    lockout: int = 0


PLAIN = Observation()


class Spans(NamedTuple):
    """Stretches of curves that add `sign × log(1 + Σ share × (growth − 1))` to their row's log growth.

    On today's curves, they correct continuous growth between two points to what the contract says: daily
    compounding, or a stub's rate between two tenors. The sum is over the curves of the `indices`.
    """

    row: Ints
    indices: tuple[str, ...]
    times: Floats  # [index, 2, span]
    share: Floats  # [index, span]
    sign: Floats


class Growth(NamedTuple):
    """A period grows by `known` × exp(∫r from `start` to `end`, after valuation) × its `spans`.

    `known` is NaN where a fixing is missing.
    """

    start: Points
    end: Points
    known: Floats | float
    spans: Spans | None = None


def compound(
    index: IndexHistory, start: Ints, end: Ints, observation: Observation = PLAIN, until: int | None = None
) -> Growth:
    """The growth over each period, or over its part before the day `until`."""
    lookback, shift, lockout = observation
    calendar = index.calendar
    stop = end if until is None else np.clip(until, start, end)
    window = (start, stop)
    if lookback:
        back = calendar.advanced(-lookback)
        # A period that starts on a day with no fixing starts with the one before, and counts back from it.
        window = (back[calendar.rolled("preceding")[start]], back[stop])
        if shift:
            (start, stop), end, lookback = window, back[end], 0
    known = index.growth(*window) if window[0].item(window[0].argmin()) < index.cut else 1.0
    # Whole days at their own fixings multiply out to the curve's growth; other periods need more care.
    regular = calendar.is_open[start]
    regular &= calendar.is_open[stop]
    if lookback or lockout:
        regular[:] = False
    elif index.cut > index.today:
        regular &= start >= index.cut
    if np.count_nonzero(regular) == len(regular):
        return Growth(*window, known)
    rows = np.flatnonzero(~regular)
    known = np.full(len(start), known)
    last_observed = calendar.place[end[rows]] - 1 - lockout
    known[rows], spans = _day_by_day(
        index, start[rows], stop[rows], last_observed, lookback, np.array([day[rows] for day in window])
    )
    return Growth(*window, known, spans._replace(row=rows[spans.row]))


def _day_by_day(
    index: IndexHistory, start: Ints, end: Ints, last_observed: Ints, lookback: int, window: Ints
) -> tuple[Floats, Spans]:
    """Split each period into a core of ordinary days and the odd days around it, by place in the calendar."""
    days, place, is_open = index.calendar.days, index.calendar.place, index.calendar.is_open
    first, stop = place[start] - ~is_open[start], place[end]
    core_start = np.minimum(place[start], stop)
    core_stop = np.maximum(np.minimum(stop - ~is_open[end], last_observed + 1), core_start)
    if lookback:
        core_stop = core_start
    head = core_start - first
    row, count = ragged(np.where(end > start, head + stop - core_stop, 0))
    day = np.where(count < head[row], first[row], (core_stop - head)[row]) + count
    observed = np.minimum(day, np.maximum(last_observed, first)[row]) - lookback
    accrued = np.minimum(days[day + 1], end[row]) - np.maximum(days[day], start[row])

    fixed = days[observed] < index.cut
    logs = np.log1p(index.rates[days[observed[fixed]]] * accrued[fixed] / index.year)
    core = days[np.array([core_start, core_stop])]
    known = index.growth(*core) * np.exp(sum_by(row[fixed], logs, len(start)))

    # Take away the continuous window, then add back the core and each odd day that is still to fix.
    odd = days[observed[~fixed] + np.array([[0], [1]])]
    edges = np.concatenate([np.maximum(window, index.today), np.maximum(core, index.cut), odd], axis=1)
    each, ones = np.arange(len(start)), np.ones(len(start))
    return known, Spans(
        row=np.concatenate([each, each, row[~fixed]]),
        indices=(index.index,),
        times=(edges[None] - index.today) / DAYS_A_YEAR,
        share=np.concatenate([ones, ones, accrued[~fixed] / (odd[1] - odd[0])])[None],
        sign=np.concatenate([-ones, ones, np.ones(odd.shape[1])]),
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
