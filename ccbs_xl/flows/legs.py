"""Trades whose legs have the same shapes, and payments in one currency, resolved into flows."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.dates.day_counts import compounded_yearly
from ccbs_xl.flows.amounts import Amounts, AmountsTable, Notionals, notionals_of
from ccbs_xl.flows.claims import Claims, Rediscount, corrections
from ccbs_xl.flows.columns import GROWN, Flows, Knots, exponents
from ccbs_xl.flows.plans import Shape
from ccbs_xl.flows.rows import Rows, Schedules, distinct, unpaid_rows
from ccbs_xl.flows.varied import Variation, Varied
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.timeline.clock import Paying, Periods
from ccbs_xl.market.timeline.compounding import Growth, Points
from ccbs_xl.market.timeline.dated import require_dates
from ccbs_xl.market.timeline.term_rates import TermRate
from ccbs_xl.trades.book import Due

# Trades that vary in more ways than this have few periods in common, and it does not pay to look for them.
_MOST_KINDS = 512


class Group(NamedTuple):
    """What trades share if they are resolved together. `in_step` legs have the same rows and pay days."""

    market: FittedMarket
    shapes: tuple[Shape, ...]
    collateral: Collateral
    in_step: bool


class _LegRows(NamedTuple):
    """Rows, each with its trade's place and its distinct `period`; `first` and `owner` are by period.

    `lent` and `repaid` are the shares of the whole notional that are still to be exchanged.
    """

    rows: Rows
    trade: Ints
    period: Ints
    periods: Periods
    first: Flags
    owner: Ints
    to_open: Flags
    to_close: Flags
    lent: Floats
    repaid: Floats


def leg_flows(
    trades: Schedules,
    group: Group,
    table: AmountsTable,
    varied: Varied,
    since: Any,
    *,
    merge: bool,
) -> Iterator[Flows]:
    """Each leg's, if any are paid after `since`. Unless they `merge`, each row is a period of its own."""
    (places, starts, legs), market, layout = trades, group.market, None
    clock = market.clock
    amounts, shapes, variation = table.of(places), group.shapes, varied.of(places)

    def unpaid(leg: int) -> Rows | None:
        paying = (variation.shape(shapes[leg], leg, slice(None)) if variation else shapes[leg]).paying
        return unpaid_rows(legs[leg], clock.last_paid_end(paying, since))

    both = [unpaid(0)] * 2
    if not group.in_step:
        both[1] = unpaid(1)
    resetting = both[0] if shapes[0].resets else both[1] if shapes[1].resets else None
    to_set = bool(resetting and resetting.first.item(resetting.first.argmax()))
    notionals = notionals_of(amounts, starts, shapes, market, needs_rate=to_set)
    rediscount = None
    if variation:
        collateral, rediscount = variation.collateral(market, group.collateral)
        group = group._replace(collateral=collateral)
    for leg, rows in enumerate(both):
        if rows:
            if layout is None or not group.in_step:
                merged = _merged(rows, group, notionals, variation) if merge and len(places) > 1 else None
                layout = _lay_out(leg, rows, merged, places, amounts, group, variation, since)
            yield _flows(leg, group, layout, amounts, notionals, variation, rediscount)


def _merged(
    rows: Rows, group: Group, notionals: Notionals, variation: Variation | None
) -> tuple[Ints, Ints] | None:
    """Periods on the same dates are alike, unless the exchange rate of their trades' start enters them."""
    if variation and variation.kind.max() >= min(_MOST_KINDS, len(variation.kind) / 2):
        return None
    columns = [rows.start, rows.end]
    flags: Ints = rows.first * np.int64(any(shape.resets for shape in group.shapes))
    if notionals.derived is not None:
        flags += (2 * notionals.derived[0] + 4 * notionals.derived[1])[rows.owner]
    if notionals.first_fx is not None:
        columns.append(notionals.first_fx[rows.owner] * (flags > 0))
    return distinct(columns, flags + 8 * variation.kind[rows.owner] if variation else flags)


def _lay_out(
    leg: int,
    rows: Rows,
    merged: tuple[Ints, Ints] | None,
    places: Ints,
    amounts: Amounts,
    group: Group,
    variation: Variation | None,
    since: Any,
) -> _LegRows:
    start, end, first, owner = rows.start, rows.end, rows.first, rows.owner
    if merged:
        sample, period = merged
        start, end, first, owner = start[sample], end[sample], first[sample], owner[sample]
    else:
        period = np.arange(len(start))
    shape = variation.shape(group.shapes[leg], leg, owner) if variation else group.shapes[leg]
    periods = group.market.clock.lay_out(start, end, shape.paying)
    # A quanto exchanges nothing, as if all its exchanges were past.
    past = since if shape.exchanged else np.inf
    to_open, to_close = periods.opening > past, periods.closing > past
    if merged:
        to_open, to_close = to_open[period], to_close[period]
    lent = amounts.initial[rows.owner] * (rows.first & to_open)
    repaid = amounts.final[rows.owner] * rows.repaid * to_close
    return _LegRows(rows, places[rows.owner], period, periods, first, owner, to_open, to_close, lent, repaid)


def _flows(
    leg: int,
    group: Group,
    layout: _LegRows,
    amounts: Amounts,
    notionals: Notionals,
    variation: Variation | None,
    rediscount: Rediscount | None,
) -> Flows:
    market, collateral = group.market, group.collateral
    shape, clock, rows, periods = group.shapes[leg], market.clock, layout.rows, layout.periods
    observation = (variation.shape(shape, leg, layout.owner) if variation else shape).observation
    start, end, past, resets = periods.start, periods.end, clock.today - 1, shape.resets
    whole = notionals.whole[leg][rows.owner]
    first_fx = None if notionals.first_fx is None else notionals.first_fx[layout.owner]
    fx = None
    if resets:
        rate, fx = clock.fx_reset(start, shape.fx_reset_lag, market.spot)
        np.copyto(fx, past if first_fx is None else first_fx, where=layout.first)
        rate = rate[layout.period]
        np.copyto(rate, notionals.first_rate[rows.owner], where=rows.first)
        whole = whole * rate if shape.paid_in == market.pair[0] else whole / rate
    if first_fx is not None and notionals.derived is not None and np.count_nonzero(notionals.derived[leg]):
        first_fx[~notionals.derived[leg][layout.owner]] = past
    else:
        first_fx = None

    observed: Any
    rate = amounts.rate[leg][rows.owner]
    if shape.term:
        dated = require_dates(clock)
        term_rate = TermRate(shape.term, dated, market.blends)
        growth, observed = term_rate.growth(start, end, dated.joint(shape.paying.centres))
        rate += shape.term.margin
    elif shape.floating:
        growth, observed = clock.growth(shape.currency, start, end, observation)
    else:
        growth, observed = Growth(periods.opening, periods.closing, 1.0), 1.0
    knots, claims = _claims(first_fx, fx, growth, periods, shape, collateral, market)
    claims.rediscount = rediscount and rediscount.of(layout.owner, knots.paid)
    fraction = rows.fraction
    if fraction is None:
        # An overnight rate accrues by default over the very years by which it is annualised.
        is_usual = shape.floating and not (shape.term or shape.day_count or observation.shift)
        fraction = (observed if is_usual else clock.fraction(shape.currency, shape.day_count, start, end))[
            layout.period
        ]
    accrued = rows.accrued
    if shape.compounds:
        so_far = clock.fraction(shape.currency, shape.day_count, start, np.clip(clock.today, start, end))
        fixed = amounts.fixed_rate[leg][rows.owner]
        rate, accrued = _as_simple(fixed, rate - fixed, fraction, so_far[layout.period])

    # The receiver of a leg's interest lends its notional; a leg that resets is lent anew each period.
    notional = whole if rows.left is None else whole * rows.left
    lent, repaid = whole * layout.lent, whole * layout.repaid
    returned = repaid
    if resets:
        lent += notional * (layout.to_open & ~rows.first)
        returned = repaid + (notional - whole * rows.repaid) * layout.to_close
    return Flows(
        market=market,
        shape=shape,
        collateral=collateral,
        knots=knots,
        leg=leg,
        periods=periods,
        claims=claims,
        known=growth.known,
        observed=observed,
        observation=observation,
        period=layout.period,
        trade=layout.trade,
        tops=rows.tops,
        first=rows.first,
        sign=amounts.sign[leg][rows.owner],
        notional=notional,
        fraction=fraction,
        rate=rate,
        lent=lent,
        returned=returned,
        repaid=repaid,
        accrued=accrued,
    )


def _as_simple(fixed: Floats, spread: Floats, years: Floats, so_far: Floats) -> tuple[Floats, Floats]:
    """The simple rate that pays as much as a zero coupon, and the years of it that have accrued."""
    whole, earned = (compounded_yearly(fixed, each)[0] + spread * each for each in (years, so_far))
    rate = whole / np.where(years > 0, years, 1.0)
    return rate, earned / np.where(rate != 0, rate, 1.0)


def _claims(
    first_fx: Points | None,
    fx: Points | None,
    growth: Growth,
    periods: Periods,
    shape: Shape,
    collateral: Collateral,
    market: FittedMarket,
) -> tuple[Knots, Claims]:
    """The knots are put in their usual order of time, in which the kernel is quickest."""
    paying, days = shape.paying, [each for each in (first_fx, fx) if each is not None]
    fixings = (None if first_fx is None else 0, None if fx is None else len(days) - 1)
    at = len(days)
    if shape.floating and (
        shape.term or shape.observation.lookback or paying.lag_exchanges or not paying.rolled
    ):
        knots = Knots(*fixings, at, at + 1, at + 2, at + 3, at + 4)
        days += [growth.start, periods.opening, growth.end, periods.closing, periods.payment]
        if fx is not None and shape.observation.lookback:
            knots = knots._replace(fx=at, first_observed=at - 1)
            days[at - 1], days[at] = days[at], days[at - 1]
    else:
        # The rate is observed from the day on which the period opens to the day on which it closes.
        knots = Knots(*fixings, at, at, at + 1, at + 1, at + 2)
        days += [periods.opening, periods.closing, periods.payment]
    loads, times = exponents(market.pair, shape, collateral, knots), market.clock.knot_times(days)
    return knots, Claims(loads, times, market.factors, corrections(GROWN, shape.currency, growth))


def payment_flows(
    pending: Sequence[tuple[int, Due, Any]], collateral: Collateral, market: FittedMarket, varied: Varied
) -> Flows:
    """Payments in one currency, each with its trade's place and its point."""
    places, payments, points = zip(*pending, strict=True)
    currency, count = payments[0].currency, len(payments)
    shape, periods = Shape(currency, currency, currency, Paying(0)), Periods(*[np.array(points)] * 5)
    variation = varied.of(np.array(places))
    collateral, rediscount = variation.collateral(market, collateral) if variation else (collateral, None)
    knots, claims = _claims(None, None, Growth(*periods[:2], 1.0), periods, shape, collateral, market)
    claims.rediscount = rediscount and rediscount.of(slice(None), knots.paid)
    amounts, nothing = np.array([payment.amount for payment in payments]), np.zeros(count)
    return Flows(
        market=market,
        shape=shape,
        collateral=collateral,
        knots=knots,
        periods=periods,
        claims=claims,
        period=np.arange(count),
        trade=np.array(places),
        tops=np.arange(count),
        first=np.zeros(count, dtype=bool),
        sign=np.sign(amounts),
        notional=np.abs(amounts),
        fraction=nothing,
        rate=nothing,
        lent=nothing,
        returned=np.abs(amounts),
        repaid=np.abs(amounts),
        labels=[payment.label for payment in payments],
    )
