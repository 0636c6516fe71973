"""A term rate over a leg's periods: fixed, or read from its curve, and in a stub lying between two tenors."""

from collections.abc import Container, Mapping
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.dates.business_days import MONTH_OF, MONTH_START, Calendar, every_month, to_date
from ccbs_xl.dates.schedule import Rolling, after
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.market.conventions import CURRENCIES
from ccbs_xl.market.indices import FAMILIES, TermIndex
from ccbs_xl.market.processes import CurveId, rate_of
from ccbs_xl.market.timeline.compounding import Growth, Spans
from ccbs_xl.market.timeline.dated import DatedClock


class StubRate(NamedTuple):
    """The `weights` of the indices that make up a stub's rate. It is not `between` two if one is lacking."""

    weights: dict[str, float]
    between: bool


class TermRate:
    """`curves` are those that the market has, among which a stub finds its neighbours."""

    def __init__(self, index: TermIndex, clock: DatedClock, curves: Container[CurveId] = ()) -> None:
        self.index, self._clock, self._curves = index, clock, curves
        self._family = FAMILIES[index.family]
        self._currency = CURRENCIES[self._family.currency]
        self.calendar = clock.calendar(self._family.currency, "term fixing")

    def fixing_days(self, start: Ints) -> Ints:
        return self.calendar.before(self._family.fixing_lag)[start]

    def value_days(self, fixed_on: Ints) -> Ints:
        return self.calendar.advanced(self._family.fixing_lag)[fixed_on]

    def maturity(self, start: int, months: int | None = None) -> int:
        """The end of a deposit from `start`, by default of the index's own tenor."""
        end = after(start, Tenor(months or self.index.months), Rolling(self.calendar))
        return self.calendar.rolled("modified_following").item(end)

    def growth(self, start: Ints, end: Ints, rolled_on: Calendar) -> tuple[Growth, Floats]:
        """As `Clock.growth`. A rate to come is the forward over its period; a fixed one has no window."""
        clock, fixed_on = self._clock, self.fixing_days(start)
        first = self.value_days(fixed_on)
        last = np.maximum(self.calendar.advanced(0)[end], first + 1)
        rates, years = clock.past(self.index.name)[fixed_on], (last - first) / self._currency.year
        coming: dict[int, dict[str, float]] = {}
        for row in np.flatnonzero(self.is_stub(start, end, rolled_on)).tolist():
            day = fixed_on.item(row)
            weights, _ = self.stub(start.item(row), end.item(row))
            if self._is_fixed(day):
                rates[row] = sum(weight * clock.past(name).item(day) for name, weight in weights.items())
            elif weights.keys() != {self.index.name}:
                coming[row] = weights
        fixed = (fixed_on < clock.today) | (rates == rates)
        spans = (self._spans(coming, first, last),) if coming else ()
        if not np.count_nonzero(fixed):
            return Growth(first, last, 1.0, spans), years
        known = np.where(fixed, 1 + rates * years, 1.0)
        return Growth(np.where(fixed, start, first), np.where(fixed, start, last), known, spans), years

    def _is_fixed(self, day: int) -> bool:
        """Today's fixing is used if it is there."""
        return day < self._clock.today or not np.isnan(self._clock.past(self.index.name)[day])

    def is_stub(self, start: Ints, end: Ints, rolled_on: Calendar) -> Flags:
        """Whether no days that could have been rolled to a period's ends are the index's tenor apart."""
        before, beyond = rolled_on.advanced(-1), rolled_on.advanced(1)
        earliest, latest, months = before[start] + 1, beyond[start] - 1, self.index.months
        low, high = before[end] + 1, beyond[end] - 1
        (stubs,) = ((_months_on(earliest, months) > high) | (_months_on(latest, months) < low)).nonzero()
        result = np.zeros(len(start), dtype=bool)
        if len(stubs):
            month, regular = MONTH_OF[start[stubs]], np.zeros(len(stubs), dtype=bool)
            # A short month's last day stands for any later one, and IMM dates keep to a weekday.
            for days in (every_month(29), every_month(30), every_month(31), every_month("IMM")):
                for own in (month, month - 1):
                    first, last = days[own], days[own + months]
                    regular |= (
                        (earliest[stubs] <= first)
                        & (first <= latest[stubs])
                        & (low[stubs] <= last)
                        & (last <= high[stubs])
                    )
            result[stubs] = ~regular
        return result

    def stub(self, start: int, end: int) -> StubRate:
        """Linear in days between the nearest tenors that have a fixing, or if it is still to come a curve."""
        day = self.fixing_days(np.array(start)).item()
        first = self.value_days(np.array(day)).item()

        def is_known(name: str) -> bool:
            return (
                not np.isnan(self._clock.past(name)[day])
                if self._is_fixed(day)
                else rate_of(name) in self._curves
            )

        lengths = {name: days for name, days in self._lengths(first).items() if is_known(name)}
        # The overnight rate serves only below the shortest tenor.
        if TermIndex(self.index.family, self._family.tenors[0]).name not in lengths:
            lengths.pop(self._currency.index, None)
        below = [name for name, days in lengths.items() if days <= end - start][-1:]
        above = [name for name, days in lengths.items() if days >= end - start][:1]
        if not (below and above) or below == above:
            return StubRate({(below + above + [self.index.name])[0]: 1.0}, bool(below and above))
        share = (end - start - lengths[below[0]]) / (lengths[above[0]] - lengths[below[0]])
        return StubRate({below[0]: 1 - share, above[0]: share}, True)

    def _lengths(self, first: int) -> dict[str, int]:
        """The days of each tenor from `first`, shortest first."""
        lengths = {self._currency.index: self.calendar.advanced(1).item(first) - first}
        for months in self._family.tenors:
            lengths[TermIndex(self.index.family, months).name] = self.maturity(first, months) - first
        return lengths

    def _spans(self, stubs: Mapping[int, dict[str, float]], first: Ints, last: Ints) -> Spans:
        """Two for each stub: one takes away the index's own growth, and the other adds the stub's."""
        names = tuple(
            dict.fromkeys([self.index.name, *(name for weights in stubs.values() for name in weights)])
        )
        rows = np.repeat(list(stubs), 2)
        days = np.broadcast_to(np.array([first[rows], last[rows]]), (len(names), 2, len(rows))).copy()
        share = np.zeros((len(names), len(rows)))
        share[0, ::2] = 1.0
        for place, (row, weights) in enumerate(stubs.items()):
            lengths, length = self._lengths(first.item(row)), last.item(row) - first.item(row)
            for name, weight in weights.items():
                # A curve with no neighbour is read over the stub's own days.
                span = lengths[name] if len(weights) > 1 else length
                days[names.index(name), 1, 2 * place + 1] = first[row] + span
                share[names.index(name), 2 * place + 1] = weight * length / span
        return Spans(rows, names, self._clock.time(days), share, np.tile([-1.0, 1.0], len(stubs)))

    def missing(self, start: int) -> str:
        """Name the fixing that a period from `start` lacks."""
        name, has_none = (
            self.index.name,
            not any(each.startswith(self.index.family) for each in self._clock.fixings),
        )
        hint = " (to keep a download's term rates, CCBS_FIXINGS needs all_series TRUE)" * has_none
        return f"no {name} fixing for {to_date(self.fixing_days(np.array(start)).item())}{hint}"


def _months_on(days: Ints, months: int) -> Ints:
    month = MONTH_OF[days]
    return np.minimum(
        MONTH_START[month + months] + days - MONTH_START[month], MONTH_START[month + months + 1] - 1
    )
