"""What a user should know about trades that are valid: doubts, and what their defaults came to."""

from collections.abc import Iterator, Sequence

import numpy as np

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.calibration.review import far_from_spot, review_market
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.errors import Note
from ccbs_xl.findings import RowNote, grouped
from ccbs_xl.flows.amounts import Amounts, AmountsTable, first_rates
from ccbs_xl.flows.plans import Plan, Shape, plans
from ccbs_xl.flows.resolve import resolve
from ccbs_xl.flows.schedules import TradeDates, trade_dates
from ccbs_xl.market.collateral import Collateral
from ccbs_xl.market.conventions import CURRENCIES, market_pair, spread_currency
from ccbs_xl.market.fitted import FittedMarket
from ccbs_xl.market.processes import CurveId, basis, carry, log_discount, overnight, rate_of
from ccbs_xl.pricing.review_dates import review_dates
from ccbs_xl.pricing.review_fixed_legs import review_fixed_legs
from ccbs_xl.pricing.review_term_rates import review_term_rates
from ccbs_xl.pricing.review_volatilities import review_fitted_vols, review_still_factors
from ccbs_xl.trades.book import Book


def review(book: Book, calibration: Calibration) -> list[Note]:
    """Notes on the trades and their market. Trades that cannot be priced are failed in the book."""
    market = calibration.market
    alive: set[int] = set()
    for batch in resolve(book, market, values_only=True):
        alive.update(place for flows in batch for place in np.unique(flows.trade).tolist())
    paid = [place for place in range(book.size) if place not in alive and place not in book.problems]

    notes: list[Note | RowNote] = []
    live = plans(book, market.pair, alive - book.problems.keys())
    used, table = _curves_used(market, None, ()), AmountsTable(book)
    pairs: dict[FittedMarket, None] = {}
    for plan in live:
        own = market.of(plan.pair)
        trades, collateral = list(trade_dates(book, plan, own.clock)), own.collateral(*plan.collateral)
        names, amounts = _curves_used(own, collateral, plan.shapes), table.of(plan.places)
        used |= names | _curves_used(own, None, ())
        notes += _past_last_quote(book, trades, calibration, names)
        notes += _collateral(collateral, own)
        notes += review_term_rates(book, plan, trades, own)
        if not (plan.shapes and plan.shapes[0].single):
            pairs[own] = None
            notes += _odd_first_rates(book, trades, amounts, own)
        if own is market:
            notes += review_still_factors(book, plan, trades, calibration)
        notes += review_dates(book, plan, trades, amounts, own)
        notes += review_fixed_legs(book, plan, trades, amounts, own)
        if own is not market and any(shape.paid_in != shape.currency for shape in plan.shapes):
            notes.append(
                RowNote(plan.places, "a quanto's adjustment needs volatilities, and its pair has none")
            )
        if book.size == 1:
            notes += _readings(book, plan, trades[0], amounts, own)
    # A book keeps trades that have matured, but nobody prices one alone on purpose.
    notes.append(RowNote(paid, "every flow has been paid, so it is worth 0", "info" if alive else "warning"))
    notes += _default_collateral(book, live, market)
    notes += _other_pairs(list(pairs), calibration)
    notes += review_market(calibration, used)
    is_covered = all(market.of(plan.pair).collateral(*plan.collateral).beta == 1 for plan in live)
    notes += review_fitted_vols(calibration, "info" if is_covered else "warning")
    of_trades = grouped((each for each in notes if isinstance(each, RowNote)), book.name_of)
    return [*of_trades, *dict.fromkeys(each for each in notes if isinstance(each, Note))]


def _default_collateral(book: Book, live: Sequence[Plan], market: FittedMarket) -> Iterator[Note]:
    """One bank's agreement covers all its swaps, but the default depends on each one's pair."""
    first_in: dict[str, int] = {}
    for plan in live:
        collateral, stated = market.of(plan.pair).collateral(*plan.collateral), plan.collateral[1]
        if plan.shapes and not plan.shapes[0].single and collateral.beta and not stated:
            first_in.setdefault(collateral.currency, plan.places[0])
    if len(first_in) > 1:
        taken = " but ".join(f"{code} for {book.name_of(place)}" for code, place in first_in.items())
        advice = "give the agreement's currency, for each trade or in the model"
        yield Note("warning", f"trade: collateral is blank, and is taken as {taken}: {advice}")


def _other_pairs(markets: Sequence[FittedMarket], calibration: Calibration) -> Iterator[Note]:
    """The markets of the book's pairs, of which only the model's can have volatilities."""
    others = [market for market in markets if market is not calibration.market]
    if others:
        names = ", ".join(market_pair(*market.pair) for market in markets if not market.factors.random)
        yield Note("info", f"model: no volatilities for {names}, whose trades are valued with no convexity")
    for market in others:
        name, (domestic, foreign) = market_pair(*market.pair), market.pair
        rate = market.spot if name.endswith(domestic) else 1 / market.spot
        yield Note(
            "info", f"quotes: spot {name} is {rate:.6g}, for value {market.clock.when(market.clock.spot)}"
        )
        if calibration.linked.basis(domestic, foreign) is None:
            yield Note(
                "warning", f"quotes: no basis or FX forwards for {foreign}, so it is taken to have no basis"
            )


def _curves_used(market: FittedMarket, collateral: Collateral | None, shapes: Sequence[Shape]) -> set[str]:
    """The names of the curves that some legs depend on; with no legs, those of the pair."""
    curves = [*carry(market.pair), *(rate_of(shape.term.name) for shape in shapes if shape.term)]
    if (
        collateral
        and shapes
        and shapes[0].single
        and collateral.currency == shapes[0].currency
        and collateral.beta == 1
    ):
        curves[:3] = [overnight(collateral.currency)]
    elif collateral and collateral.beta:
        curves += [overnight(collateral.currency), basis(collateral.currency)]
    if collateral:
        discount = log_discount(market.pair, collateral)
        curves += [curve for curve in discount if isinstance(curve, CurveId) and curve.kind == "spread"]
    return {name for curve in curves for name, _ in market.blends.get(curve, ())}


def _past_last_quote(
    book: Book, trades: Sequence[TradeDates], calibration: Calibration, names: set[str]
) -> Iterator[RowNote]:
    ends = [(trade.place, trade.end) for trade in trades]
    for name, placed in (each for fit in calibration.fits for each in fit.placed.items()):
        if name in names:
            last = placed.days[-1]
            # A few days past is only a difference of spot lags.
            late = [place for place, end in ends if end > last + 5]
            message = f"runs past the last quote of {name}, {to_date(last)}; forwards are held flat after it"
            yield RowNote(late, message)


def _collateral(collateral: Collateral, market: FittedMarket) -> Iterator[Note]:
    currency, is_direct = collateral.currency, collateral.rule == "direct" and collateral.beta > 0
    if is_direct and currency not in market.pair:
        yield Note(
            "info",
            "collateral in a third currency under the direct rule adds a fourth risk factor, "
            "which the three futures cannot hedge",
        )
    if is_direct and market.quoted and currency != market.pair[0]:
        yield Note(
            "warning",
            "collateral_rule is direct, the paper's rule: quoted swaps are valued under swapped, "
            "so they will not price at par",
        )
    name = currency if currency.isupper() else f"the {currency} currency"
    yield Note("info", f"collateral: {collateral.beta:.0%} in {name}, under the {collateral.rule} rule")


def _odd_first_rates(
    book: Book, trades: Sequence[TradeDates], amounts: Amounts, market: FittedMarket
) -> Iterator[RowNote]:
    """Notionals in the wrong currency, or a spot that was not brought up to date."""
    domestic, foreign = market.pair
    rates = amounts.stated_rate(book.value(trades[0].place, "currency", 0) != foreign)
    odd = np.flatnonzero(far_from_spot(market, rates, np.array([trade.start for trade in trades]))).tolist()
    if odd and market.clock.dated and trades[0].legs:
        yield RowNote(
            [trades[at].place for at in odd],
            f"its notionals are set at {rates[odd[0]]:.5g} {domestic} per {foreign}, "
            f"far from the spot of {market.spot:.5g}: check both",
        )


def _readings(
    book: Book, plan: Plan, trade: TradeDates, amounts: Amounts, market: FittedMarket
) -> Iterator[Note]:
    clock = market.clock
    facts = list(_leg_readings(book, plan, trade, amounts, market)) if trade.legs else []
    for payment, point in trade.payments:
        verb, state = "receives" if payment.amount > 0 else "pays", ", which is past" * (point <= clock.today)
        name = payment.label.replace("_", " ")
        facts.append(
            f"{verb} a {name} of {abs(payment.amount):,.2f} {payment.currency} at {clock.when(point)}{state}"
        )
    return (Note("info", book.about(0, fact)) for fact in facts)


def _leg_readings(
    book: Book, plan: Plan, trade: TradeDates, amounts: Amounts, market: FittedMarket
) -> Iterator[str]:
    clock, (domestic, foreign), shapes = market.clock, market.pair, plan.shapes
    single = shapes[0].single
    names = [shape.name(market.pair) if single else shape.currency for shape in shapes]
    pays, receives = names[::-1] if amounts.sign[0, 0] > 0 else names
    spreads = [name for leg, name in enumerate(names) if book.value(0, "spread_bp", leg)]
    reported = book.value(0, "spread_leg")
    spreads = spreads or [spread_currency(market.pair) if reported is None else names[reported]]
    carriers = "both legs" if len(spreads) > 1 else f"the {spreads[0]} leg"
    yield f"receives {receives} interest and pays {pays}, with the spread on {carriers}"
    unpaid = [
        (leg.points[1:] > clock.last_paid_end(shape.paying)).sum()
        for leg, shape in zip(trade.legs, shapes, strict=True)
    ]
    counts = " and ".join(f"{count} {name}" for count, name in zip(unpaid, names, strict=True))
    last = clock.when(max(leg.points[-1] for leg in trade.legs))
    counts = str(unpaid[0]) if unpaid[0] == unpaid[1] else counts
    yield f"runs from {clock.when(trade.start)} to {last}, with {counts} periods unpaid"
    yield from (f"the {shape.currency} notional resets each period" for shape in shapes if shape.resets)
    if (shares := trade.legs[0].shares) is not None:
        yield f"its notionals amortise, to {100 * shares[-1]:.6g}% in the last period"
    for name, shape, recurrence in zip(names, shapes, plan.recurrences, strict=True):
        if shape.term or single:
            index = shape.term.name if shape.term else overnight(shape.currency).name
            margin = f" + {1e4 * shape.term.margin:g} bp" if shape.term and shape.term.margin else ""
            rate = f"is on {index}{margin} and " * shape.floating
            day_count = shape.day_count or CURRENCIES[shape.currency].day_count
            lag = f", {shape.paying.lag} business days late" * bool(shape.paying.lag)
            yield f"the {name} leg {rate}pays every {recurrence.frequency}, {day_count}{lag}"
    if single:
        return
    starts, reset_lag = np.array([trade.start]), shapes[0].fx_reset_lag
    (rate,), to_come = first_rates(amounts, starts, shapes[0].currency == domestic, reset_lag, market)
    if to_come is not None:
        yield "the notionals will be set at the exchange rate of its start"
    elif not np.isnan(rate):
        yield f"the notionals are set at {rate:.6g} {domestic} per {foreign}"
