"""A rough mean and deviation of a book's value on every day, which says where to simulate.

The value is taken as linear in the factors, and every trade as having the book's average collateral.
"""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats, Ints, sum_by
from ccbs_xl.model.factors import DAYS_A_YEAR, FX
from ccbs_xl.simulation.exposure.portfolio import Parcel, Portfolio

# For at most this many days since a knot, a rate is taken to have been what it is now.
_RECENT = 400
# How many days' exchange rates are worked through together.
_BLOCK = 128


class Outline(NamedTuple):
    """Undiscounted: [view, day]."""

    mean: Floats
    deviation: Floats

    def quantiles(self) -> Floats:
        """The 95% quantile of the value and of its opposite: [side, view, day]."""
        return 1.645 * self.deviation + [self.mean, -self.mean]

    def expected(self) -> Floats:
        """The expected positive part of the value and of its opposite: [side, view, day]."""
        from scipy.special import ndtr

        means, deviation = np.array([self.mean, -self.mean]), np.maximum(self.deviation, 1e-100)
        scores = np.clip(means / deviation, -30, 30)
        return np.maximum(means * ndtr(scores) + deviation * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi), 0)


def day_of(times: Floats) -> Ints:
    """The first day on which each time has come."""
    return np.ceil(times * DAYS_A_YEAR - 1e-6).astype(np.int64)


def outline(portfolio: Portfolio) -> Outline:
    """From today to the day of the last payment."""
    factors = portfolio.market.factors
    times = np.arange(day_of(np.array(portfolio.last)).item() + 1.0) / DAYS_A_YEAR
    means = portfolio.means(times)
    sums = _Sums(len(portfolio.covers), factors.count, *means.shape)
    for parcel in portfolio:
        sums.add(parcel)

    # A knot ahead loads on a state by B(t − u), and a recent one by t − u.
    size = 1 << (2 * len(times)).bit_length()
    spectrum = np.fft.rfft(sums.knots, size) * np.fft.rfft(factors.decays(times), size).conj()
    states = np.fft.irfft(spectrum, size)[..., : len(times)]
    recent, dated = sums.recent.cumsum(axis=-1)
    states += dated - recent * times
    loads = np.concatenate([sums.factors.cumsum(axis=-1), states], axis=1)
    joint = factors.joint_covariance(times)
    variance = np.einsum("vid,dij,vjd->vd", loads, joint, loads, optimize=True)
    variance += _since_fixings(sums.fixed, sums.fixings, loads[:, FX], joint[:, FX, FX])
    discount = np.exp(sums.discounts / np.maximum(sums.size, 1e-300) @ means.T)
    return Outline(sums.value.cumsum(axis=-1) / discount, np.sqrt(np.maximum(variance, 0)) / discount)


class _Sums:
    """The changes, day by day, in sums over the unpaid claims of their values today times their loads.

    `knots` has the loads at each day itself. `fixed[view, fixing]` has those on the exchange rate, by the day
    of the fixing and that of the payment, which `fixings` gives as one number. `discounts` over `size` are
    the average loads of the log discount factor.
    """

    def __init__(self, views: int, factors: int, days: int, processes: int) -> None:
        self._days = days
        self.size, self.discounts = np.zeros((views, 1)), np.zeros((views, processes))
        self.value = np.zeros((views, days))
        self.factors, self.knots = np.zeros((2, views, factors, days))
        self.recent = np.zeros((2, views, factors, days))
        self.fixings, self.fixed = np.zeros(0, dtype=np.int64), np.zeros((views, 0))

    def add(self, parcel: Parcel) -> None:
        fixings, fixed = [self.fixings], [self.fixed]
        for values, times, loads, paid_at, collateral in parcel.stacks:
            paid = day_of(paid_at)
            self._until(self.value, paid, values)
            sizes = np.array([sum_by(collateral, each, len(parcel.discounts)) for each in np.abs(values)])
            self.size += sizes.sum(axis=1, keepdims=True)
            self.discounts += sizes @ parcel.discounts
            # What discounts a claim to today does not move its value on the day.
            net = -parcel.discounts[:, : loads.shape[1]].T.take(collateral, axis=1)
            for day, time, knot in zip(np.minimum(day_of(times), paid), times, loads, strict=True):
                running = day < paid
                for factor in np.flatnonzero(knot.any(axis=1)):
                    net[factor] += knot[factor]
                    amounts = values * knot[factor]
                    self.knots[:, factor] += self._by_day(day, amounts)
                    (rows,) = (running * knot[factor]).nonzero()
                    since, until, amounts = day[rows], paid[rows], amounts.take(rows, axis=1)
                    if factor == FX:
                        fixings.append(since * self._days + until)
                        fixed.append(amounts)
                        continue
                    recent = until - since <= _RECENT
                    self.factors[:, factor] -= self._between(
                        since[~recent], until[~recent], amounts[:, ~recent]
                    )
                    for total, each in zip(self.recent, (recent, recent * time[rows]), strict=True):
                        total[:, factor] += self._between(since, until, amounts * each)
            for factor in np.flatnonzero(net.any(axis=1)):
                self._until(self.factors[:, factor], paid, values * net[factor])
        self.fixings, which = np.unique(np.concatenate(fixings), return_inverse=True)
        self.fixed = np.array([sum_by(which, each, len(self.fixings)) for each in np.hstack(fixed)])

    def _by_day(self, day: Ints, amounts: Floats) -> Floats:
        return np.array([sum_by(day, each, self._days) for each in amounts])

    def _between(self, since: Ints, until: Ints, amounts: Floats) -> Floats:
        return self._by_day(since, amounts) - self._by_day(until, amounts)

    def _until(self, total: Floats, day: Ints, amounts: Floats) -> None:
        total -= self._by_day(day, amounts)
        total[:, 0] += amounts.sum(axis=1)


def _since_fixings(fixed: Floats, fixings: Ints, net: Floats, variance: Floats) -> Floats:
    """What the variance gains because some of the `net` load on the exchange rate's factor has been fixed.

    A shock moves the value by the net load, less that of the fixings before it. The result is [view, day].
    """
    (since, until), gain = np.divmod(fixings, len(variance)), np.zeros(net.shape)
    for first in range(0, len(variance), _BLOCK):
        days = np.arange(first, min(first + _BLOCK, len(variance)))
        (live,) = ((since <= days[-1]) & (until > first)).nonzero()
        if not len(live):
            continue
        starts, row = np.unique(since[live], return_inverse=True)
        width = len(days) + 1
        on, off = (row * width + np.clip(each[live] - first, 0, len(days)) for each in (since, until))
        # The variance of the shocks between each fixing and the next, as far as each day.
        reached = np.minimum.outer(np.append(variance[starts], np.inf), variance[days])
        spans = reached[1:] - reached[:-1]
        for view, amounts in enumerate(fixed[:, live]):
            changes = sum_by(on, amounts, len(starts) * width) - sum_by(off, amounts, len(starts) * width)
            before = changes.reshape(-1, width)[:, :-1].cumsum(axis=1).cumsum(axis=0)
            gain[view, days] = (before * (before - 2 * net[view, days]) * spans).sum(axis=0)
    return gain
