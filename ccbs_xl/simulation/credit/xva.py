"""What the default of each counterparty, and our own, takes from or adds to the value of its trades."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Floats
from ccbs_xl.errors import InputError
from ccbs_xl.flows.projection import Process, time_grid
from ccbs_xl.limits import MAX_CONDENSED, MAX_NETTING_SETS
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import growth
from ccbs_xl.pricing.price import value_book
from ccbs_xl.simulation.budget import require_valuations
from ccbs_xl.simulation.credit.integration import Losses, Quadrature, between_events, by_outline
from ccbs_xl.simulation.credit.parties import TOTAL, CreditCurve, NettingSet
from ccbs_xl.simulation.exposure.condensing import Condensed, is_cheap
from ccbs_xl.simulation.exposure.dates import FEW_EVENTS
from ccbs_xl.simulation.exposure.portfolio import MOST_KEPT, Portfolio, collateralised_shares
from ccbs_xl.simulation.exposure.revaluing import revalue
from ccbs_xl.simulation.samples import quantiles, standard_error
from ccbs_xl.trades.book import Book

# Over all the sets, at most this many events are simulated one by one.
_MOST_EVENTS = 2_000
# Sets are simulated in groups, each on the same paths, of about this many dates, or sets × paths.
_GROUP_DATES, _GROUP_PATHS = 10_000, 8_000_000


class Adjustment(NamedTuple):
    counterparty: str
    value: float
    cva: float
    dva: float
    adjusted: float
    standard_error: float
    peak_exposure: float


class _Exposed(NamedTuple):
    """The part of a netting set that collateral leaves uncovered."""

    row: int
    portfolio: Portfolio
    quadrature: Quadrature


def adjustments(
    book: Book,
    market: FittedMarket,
    sets: Sequence[NettingSet],
    own: CreditCurve | None,
    paths: int,
    seed: int,
) -> list[Adjustment]:
    """A row for each set, and then their total."""
    exposed = _exposed(book, market, sets, own)
    prices = value_book(book, market).total
    book.require_sound()
    grid = time_grid(times for each in exposed for times in (each.quadrature.times, each.portfolio.knots))
    valued = sum(len(each.quadrature.times) for each in exposed)
    passes = 1 + max(valued // _GROUP_DATES, len(exposed) * paths // _GROUP_PATHS)
    require_valuations(paths, passes * len(grid), valued)

    # By row: the CVA, the DVA, the standard error and the peak.
    found, total = np.zeros((len(sets) + 1, 4)), np.zeros((paths + 1) // 2)
    for group in _groups(exposed, paths):
        for row, (cva, dva), peak in _simulate(group, market, grid, paths, seed):
            found[row] = cva.mean(), dva.mean(), standard_error(dva - cva), peak
            total += dva - cva
    found[-1] = found.sum(axis=0)
    found[-1, 2] = standard_error(total)
    values = [float(prices[each.places].sum()) for each in sets]
    rows = zip([*(each.name for each in sets), TOTAL], [*values, sum(values)], found.tolist(), strict=True)
    return [
        Adjustment(name, value, cva, dva, value - cva + dva, error, peak)
        for name, value, (cva, dva, error, peak) in rows
    ]


def _exposed(
    book: Book, market: FittedMarket, sets: Sequence[NettingSet], own: CreditCurve | None
) -> list[_Exposed]:
    at_risk = (collateralised_shares(book, market) < 1).tolist()
    uncovered = {
        row: places for row, each in enumerate(sets) if (places := [at for at in each.places if at_risk[at]])
    }
    if len(uncovered) > MAX_NETTING_SETS:
        raise InputError(
            f"trade: found {len(uncovered):,} counterparties that are not fully collateralised, "
            f"past the limit of {MAX_NETTING_SETS:,} in one call"
        )
    portfolios: dict[int, Portfolio] = {}
    room = MOST_KEPT
    for row, places in uncovered.items():
        portfolio = Portfolio(book.only(*places), market, (1.0,), room)
        room -= portfolio.kept
        portfolios |= {row: portfolio} if portfolio.last else {}
    events = time_grid(each.events for each in portfolios.values())[1:]
    few = min(FEW_EVENTS, _MOST_EVENTS / max(len(portfolios), 1))
    last = max((each.last for each in portfolios.values()), default=0.0)

    def quadrature(portfolio: Portfolio, losses: Losses) -> Quadrature:
        # On the same dates, netting can never raise a CVA.
        if len(events) <= few:
            return between_events(market.clock, events, last, losses)
        if len(portfolio.events) <= few:
            return between_events(market.clock, portfolio.events, portfolio.last, losses)
        return by_outline(portfolio, losses)

    ours = own.loss if own else np.zeros_like
    return [
        _Exposed(row, each, quadrature(each, (sets[row].credit.loss, ours)))
        for row, each in portfolios.items()
    ]


def _groups(exposed: list[_Exposed], paths: int) -> Iterator[list[tuple[_Exposed, Condensed]]]:
    """As many sets at a time as memory allows."""
    group, load = [], 0.0
    exact = is_cheap(((each.portfolio, each.quadrature.times) for each in exposed), paths)
    for each in exposed:
        condensed = Condensed(each.portfolio, each.quadrature.times, exact=exact)
        group.append((each, condensed))
        load += max(
            len(condensed.times) / _GROUP_DATES, paths / _GROUP_PATHS, 4 * condensed.size / MAX_CONDENSED
        )
        if load >= 1 or each is exposed[-1]:
            yield group
            group.clear()
            load = 0.0


def _simulate(
    group: list[tuple[_Exposed, Condensed]], market: FittedMarket, grid: Floats, paths: int, seed: int
) -> Iterator[tuple[int, Floats, float]]:
    """Each set's row, its CVA and DVA as [side, antithetic pair], and its peak."""
    account = Process(market, growth(market.pair, market.pair[0]), grid)
    sums, peaks = np.zeros((len(group), 2, (paths + 1) // 2)), np.zeros(len(group))
    for number, date, values, state in revalue([condensed for _, condensed in group], grid, paths, seed):
        times, weights = group[number][0].quadrature
        discounted = (values / np.exp(account.at(int(grid.searchsorted(times[date])), state))).reshape(2, -1)
        gained = np.maximum(discounted, 0.0)
        sums[number, 0] += weights[0, date] / 2 * gained.sum(axis=0)
        sums[number, 1] += weights[1, date] / 2 * (gained - discounted).sum(axis=0)
        peaks[number] = np.maximum(peaks[number], quantiles(values, 0.95).item())
    return zip([each.row for each, _ in group], sums, peaks.tolist(), strict=True)
