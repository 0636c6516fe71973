"""The distribution of a netted book's value through time, under the domestic risk-neutral measure."""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import InputError
from ccbs_xl.flows.projection import time_grid
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.compounding import Points
from ccbs_xl.simulation.budget import require_valuations
from ccbs_xl.simulation.exposure import dates
from ccbs_xl.simulation.exposure.condensing import Condensed, is_cheap
from ccbs_xl.simulation.exposure.outline import outline
from ccbs_xl.simulation.exposure.portfolio import Portfolio, collateralised_shares
from ccbs_xl.simulation.exposure.revaluing import past_times, revalue
from ccbs_xl.simulation.samples import quantiles
from ccbs_xl.trades.book import Book

# Up to this many, all the knots are simulated, so that trades which cancel do not change the paths.
_FEW_KNOTS = 1_000


class Profile(NamedTuple):
    """Undiscounted statistics of the value just after each date's flows."""

    expected_positive: Floats
    expected_negative: Floats
    q05: Floats
    q50: Floats
    q95: Floats


class Exposure(NamedTuple):
    """`after` is what collateral leaves uncovered: 1 − β of each trade's value."""

    time: Points
    before: Profile
    after: Profile


def exposure(
    book: Book, market: FittedMarket, paths: int, seed: int, asked: Points | None = None
) -> Exposure:
    """On the points `asked` for, in their order, or else on some that show every peak."""
    clock, betas = market.clock, collateralised_shares(book, market)
    alike = np.ptp(betas) == 0
    portfolio = Portfolio(book, market, (0.0,) if alike else (0.0, 1.0))
    if not portfolio.last:
        raise InputError("trade: every flow has been paid, so there is no exposure")
    times = telling_times(portfolio) if asked is None else np.unique(clock.time(asked))
    knots = portfolio.knots
    require_valuations(paths, len(np.union1d(times, knots)), len(times))

    condensed = Condensed(portfolio, times, exact=is_cheap([(portfolio, times)], paths))
    grid = time_grid([times, knots if len(knots) <= _FEW_KNOTS else past_times(condensed)])
    found = np.array([statistics(values) for _, _, values, _ in revalue([condensed], grid, paths, seed)]).T
    columns = np.concatenate([found[0], (1 - betas[0]) * found[0] if alike else found[1]]) + 0.0
    if asked is None:
        rows = dates.rows_to_show(times, dates.marks(clock, portfolio.last), columns)
        asked = dates.points_at(clock, times[rows])
    else:
        rows = times.searchsorted(clock.time(asked))
    return Exposure(asked, *map(Profile._make, np.split(columns[:, rows], 2)))


def telling_times(portfolio: Portfolio) -> Floats:
    """Regular times, and those at which the exposure may peak."""
    clock = portfolio.market.clock
    regular = dates.marks(clock, portfolio.last)
    if len(portfolio.events) <= dates.FEW_EVENTS:
        return np.union1d(regular, dates.around(clock, portfolio.events))
    return dates.with_extremes(clock, regular, outline(portfolio))


def statistics(values: Floats) -> Floats:
    """A `Profile`'s fields, for each view of `values[view, path]`."""
    means = [np.maximum(values, 0).mean(axis=1), np.minimum(values, 0).mean(axis=1)]
    return np.vstack([*means, quantiles(values, 0.05, 0.5, 0.95)])
