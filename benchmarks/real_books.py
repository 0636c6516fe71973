"""Books like a desk's, beside QuantLib: each trade with terms of its own, and bonds swapped into BBSW."""

from datetime import date

import numpy as np
import QuantLib as ql

from benchmarks.peer import CERTAIN, FIXINGS, MODEL
from benchmarks.timing import race, report
from benchmarks.trades import Trade, bond_swaps, book, mixed
from ccbs_xl.functions import CCBS_PRICE
from tests.support import markets, quantlib, quantlib_terms, screens
from tests.support.paper import blotter


def mixed_book() -> None:
    """QuantLib has no partial collateral, so it prices the uniform book."""
    quotes = markets.quotes()
    oracle = quantlib.Oracle("AUD", "USD", quotes, fixings=FIXINGS)
    times, _ = race(
        [
            lambda each: CCBS_PRICE(each[1], MODEL, quotes, FIXINGS),
            lambda each: [oracle.swap(trade).NPV() for trade in each[0]],
        ],
        [(book(1000, seed), blotter(mixed(1000, seed))) for seed in range(8)],
    )
    report("1,000 trades, each with its own collateral, lag and lookback, beside the uniform ones", *times)


def bonds() -> None:
    quotes, fixings = screens.aud_usd((*screens.YEARS, 31)), screens.fixings()
    oracle = quantlib_terms.TermOracle("AUD", "USD", quotes, fixings=fixings)
    books = [bond_swaps(1000, seed) for seed in range(8)]
    times, (_, theirs) = race(
        [
            lambda each: CCBS_PRICE(each[1], MODEL, quotes, fixings),
            lambda each: [_bond_swap(oracle, *typed).NPV() for typed in each[0]],
        ],
        [([(trade, _steps(trade)) for trade in trades], blotter(trades)) for trades in books],
    )
    assert np.abs(np.ravel(CCBS_PRICE(blotter(books[-1]), CERTAIN, quotes, fixings)) - theirs).max() < 0.1
    report("1,000 bond swaps into BBSW, three in ten amortising", *times)


def _steps(trade: Trade) -> list[tuple[int, float]]:
    """The year of the trade from which each share is left."""
    steps = (step.split() for step in trade.get("amortisation", "").split("; ") if step)
    return [
        (date.fromisoformat(day).year - trade["start"].year, float(left[:-1]) / 100) for day, left in steps
    ]


_BOND_BASIS, _ACTUAL_365 = ql.Thirty360(ql.Thirty360.BondBasis), ql.Actual365Fixed()
_CURRENCIES = [ql.AUDCurrency(), ql.USDCurrency()] * 2


def _bond_swap(oracle: quantlib_terms.TermOracle, trade: Trade, steps: list[tuple[int, float]]) -> ql.Swap:
    """A leg of coupons and one of exchanges in each currency, with no loop over periods in Python."""
    start, years, roll = quantlib.day(trade["start"]), int(trade["tenor"][:-1]), ql.ModifiedFollowing
    coupons, exchanges = [], []
    for a_year, notional in ((4, trade["domestic_notional"]), (2, trade["notional"])):
        term = (start, start + ql.Period(years, ql.Years), ql.Period(12 // a_year, ql.Months))
        dates = ql.Schedule(*term, oracle.calendar, roll, roll, ql.DateGeneration.Forward, False)
        amounts, flows, left = [], [ql.SimpleCashFlow(-notional, start)], 1.0
        for year, share in (*steps, (years, 0.0)):
            amounts += [notional * left] * (a_year * year - len(amounts))
            flows.append(ql.SimpleCashFlow(notional * (left - share), dates[a_year * year]))
            left = share
        exchanges.append(flows)
        if a_year == 2:
            coupons.append(ql.FixedRateLeg(dates, _BOND_BASIS, amounts, [trade["foreign_fixed_rate"]]))
        else:
            spreads = [trade["domestic_spread_bp"] / 1e4]
            coupons.append(ql.IborLeg(amounts, dates, oracle.indices["BBSW3M"], _ACTUAL_365, spreads=spreads))
    long = trade["side"] == "long"
    swap = ql.ConstNotionalCrossCurrencySwap([*coupons, *exchanges], [long, not long] * 2, _CURRENCIES)
    swap.setPricingEngine(oracle.engines["constant"])
    return swap
