"""The dates of many trades at once, where each runs for whole periods of months, as most do.

It is a short cut for large books. Any trade that it is unsure of is left to `trade_dates`.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints, keep_freed_memory, ragged
from ccbs_xl.dates.business_days import ORIGIN
from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.schedule import DAYS_A_MONTH, Anniversaries, anniversaries
from ccbs_xl.flows.plans import Plan
from ccbs_xl.flows.rows import Boundaries, Schedules
from ccbs_xl.limits import MAX_PERIODS
from ccbs_xl.market.timeline.clock import Clock
from ccbs_xl.market.timeline.dated import DatedClock
from ccbs_xl.trades.book import Book

# For fewer trades than this it is no quicker.
FEWEST = 64


class _Repayments(NamedTuple):
    """Each amortisation's steps in turn: the trade, the months from its start, and the share then left."""

    owner: Ints
    months: Ints
    left: Floats


def regular_dates(
    book: Book, plan: Plan, clock: Clock, by_period: float, by_trade: float
) -> tuple[Iterator[Schedules], list[int]]:
    """The regular trades' schedules, a batch at a time, and the places of the other trades.

    Each boundary and each trade fills so much of a batch.
    """
    if not (plan.shapes and isinstance(clock, DatedClock)) or any(
        not each.frequency.months or each.roll_day for each in plan.recurrences
    ):
        return iter(()), plan.places
    keep_freed_memory()
    trades, places = _Trades(book, plan, clock.of(plan.pair)), np.array(plan.places)
    (chosen,) = trades.regular.nonzero()
    batch = (
        np.cumsum(by_trade + by_period * sum(trades.months[chosen] // step + 1 for step in trades.steps)) // 1
    )
    cuts = np.flatnonzero(np.diff(batch, prepend=-1, append=np.inf)).tolist()
    schedules = (trades.schedules(places, chosen[first:stop]) for first, stop in pairwise(cuts))
    return schedules, places[~trades.regular].tolist()


def _days(dates: Sequence[Any], default: int) -> Ints:
    return np.array([each.toordinal() if each else default + ORIGIN for each in dates]) - ORIGIN


class _Trades:
    """A plan's trades, of which those that are `regular` run for so many `months`."""

    def __init__(self, book: Book, plan: Plan, clock: DatedClock) -> None:
        self._plan, self._clock, pick, size = plan, clock, itemgetter(*plan.places), len(plan.places)
        recurrences = plan.recurrences
        self.steps = [each.frequency.months for each in recurrences]

        def column(name: str) -> Sequence[Any]:
            return pick(book.terms[name]) if book.terms.get(name) else [None] * size

        spot = clock.start if recurrences[0].spot is None else clock.spot_in(*recurrences[0].spot)
        self._starts, ends = _days(column("start"), spot), _days(column("end"), 0)
        tenors = np.array([each.months or -1 if each else 0 for each in column("tenor")])
        self.months = np.where(ends, np.rint((ends - self._starts) / DAYS_A_MONTH).astype(np.int64), tenors)
        self.regular: Flags = ((ends > 0) != (tenors != 0)) & (self.months > 0) & (self.months <= MAX_PERIODS)
        for others in (column("schedule"), column("payments")):
            if any(others):
                self.regular &= [not each for each in others]
        self._legs: list[Anniversaries] = []
        for recurrence, step in zip(recurrences, self.steps, strict=True):
            rolling = clock.rolling(recurrence)
            own, rolled = anniversaries(self._starts, rolling), rolling.calendar.rolled(rolling.roll)
            last = own.after(self.months)
            self.regular &= (self.months % step == 0) & (own.after(0) == rolled[self._starts]) & (last > 0)
            # With a stub named, an end that is already rolled is no longer a whole period on.
            self.regular &= (ends == 0) | ((last == rolled[ends]) & (recurrence.stub is None))
            self._legs.append(own)
        amortisations = column("amortisation")
        self._steps = self._read_steps(amortisations) if any(amortisations) else None

    def _read_steps(self, amortisations: Sequence[Any]) -> _Repayments:
        """A trade is not regular unless each step falls between two periods of both legs."""
        first, second = self._plan.recurrences
        longer = max(self.steps)
        linear = np.array([each == "linear" for each in amortisations])
        nested = first._replace(frequency=second.frequency) == second and longer % min(self.steps) == 0
        self.regular &= ~linear | (nested & (self.months > longer))
        owner, before = ragged((self.months // longer - 1) * (linear & self.regular))
        equal = _Repayments(owner, (before + 1) * longer, 1 - (before + 1) / (self.months // longer)[owner])

        listed = [each if type(each) is tuple else () for each in amortisations]
        owner, pairs = ragged(np.array([*map(len, listed)]))[0], [*chain.from_iterable(listed)]
        days = np.fromiter(map(date.toordinal, map(itemgetter(0), pairs)), np.int64, len(pairs)) - ORIGIN
        months = np.rint((days - self._starts[owner]) / DAYS_A_MONTH).astype(np.int64)
        astray = (months <= 0) | (months >= self.months[owner])
        for leg, step in zip(self._legs, self.steps, strict=True):
            astray |= (months % step != 0) | (
                self._clock.apart(days, leg.of(owner).after(months), first.centres) > 0
            )
        self.regular[owner[astray]] = False
        stated = _Repayments(owner, months, np.fromiter(map(itemgetter(1), pairs), float, len(pairs)))
        return _Repayments._make(map(np.concatenate, zip(equal, stated, strict=True)))

    def schedules(self, places: Ints, chosen: Ints) -> Schedules:
        first = self._boundaries(0, chosen)
        second = first if self._plan.in_step else self._boundaries(1, chosen)
        starts = np.minimum(*(leg.of(chosen).after(0) for leg in self._legs))
        return Schedules(places[chosen], starts, (first, second))

    def _boundaries(self, leg: int, chosen: Ints) -> Boundaries:
        step, own = self.steps[leg], self._legs[leg].of(chosen)
        counts = self.months[chosen] // step + 1
        tops = counts.cumsum() - counts
        points = own.table.take(
            (own.places - tops * step).repeat(counts) + np.arange(0, counts.sum() * step, step)
        )
        result = Boundaries(
            points, counts, self._steps and self._shares(self._steps, chosen, tops, counts, step)
        )
        if self._plan.shapes[leg].day_count != ICMA:
            return result
        today = self._clock.today
        running = tops + np.clip(np.add.reduceat(points <= today, tops, dtype=np.int64) - 1, 0, counts - 2)
        part = np.clip((today - points[running]) / (points[running + 1] - points[running]), 0.0, 1.0)
        return result._replace(years=ragged(counts)[1] * step / 12, today=(running - tops + part) * step / 12)

    def _shares(self, steps: _Repayments, chosen: Ints, tops: Ints, counts: Ints, step: int) -> Floats:
        """What is left from each boundary on. Each share is repeated until the next."""
        top_of = np.full(len(self.months), -1)
        top_of[chosen] = tops
        own = top_of[steps.owner] >= 0
        at = np.concatenate([tops, (top_of[steps.owner] + steps.months // step)[own], tops + counts - 1])
        left = np.concatenate([np.ones(len(tops)), steps.left[own], np.zeros(len(tops))])
        order = np.argsort(at, kind="stable")
        return left[order].repeat(np.diff(at[order], append=counts.sum()))
