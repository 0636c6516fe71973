"""QuantLib, set up from the same made-up quotes, as the oracle of tests and the peer of benchmarks."""

from datetime import date
from functools import cache

import QuantLib as ql

from tests.support import markets

# Day count, spot lag and payment lag of each currency's overnight swaps.
CONVENTIONS = {
    "USD": (ql.Actual360(), 2, 2),
    "AUD": (ql.Actual365Fixed(), 1, 2),
    "EUR": (ql.Actual360(), 2, 1),
    "GBP": (ql.Actual365Fixed(), 0, 0),
    "JPY": (ql.Actual365Fixed(), 2, 2),
    "CAD": (ql.Actual365Fixed(), 1, 1),
    "CHF": (ql.Actual360(), 2, 2),
    "NZD": (ql.Actual365Fixed(), 2, 2),
}
_CALENDARS = {
    "EUR": ql.TARGET,
    "GBP": ql.UnitedKingdom,
    "JPY": ql.Japan,
    "CAD": ql.Canada,
    "CHF": ql.Switzerland,
    "NZD": lambda: ql.JointCalendar(ql.NewZealand(ql.NewZealand.Auckland), ql.NewZealand()),
}
ROLLS = {
    "modified_following": ql.ModifiedFollowing,
    "following": ql.Following,
    "preceding": ql.Preceding,
    "modified_preceding": ql.ModifiedPreceding,
    "unadjusted": ql.Unadjusted,
}


def day(when):
    return ql.Date(when.day, when.month, when.year)


def currency(code):
    return getattr(ql, f"{code}Currency")()


@cache
def calendar(code, purpose):
    if code == "USD":
        return ql.UnitedStates(
            ql.UnitedStates.SOFR if purpose == "fixing" else ql.UnitedStates.FederalReserve
        )
    years = ql.Date(1, 1, 2015), ql.Date(1, 1, 2075)
    if code == "NZD" and purpose != "fixing":
        # QuantLib has Auckland's calendar and Wellington's. The nation's holidays are those that they share.
        cities = [set(ql.NewZealand(each).holidayList(*years)) for each in (0, 1)]
        early = {
            each for each in cities[0] ^ cities[1] if each < ql.Date(6, 10, 2025) and purpose == "payment"
        }
        return closed_on(f"New Zealand {purpose}", cities[0] & cities[1] | early)
    if code != "AUD":
        return _CALENDARS[code]()
    # QuantLib's Sydney lacks two Anzac Mondays, and closes on two Mondays a year on which AONIA is fixed.
    closed = list(ql.Australia().holidayList(*years))
    if purpose == "fixing":
        closed = [each for each in closed if each.month() not in (8, 10)]
    else:
        closed += [ql.Date(27, 4, 2026), ql.Date(26, 4, 2027)]
    return closed_on(f"Sydney {purpose}", closed)


def closed_on(name, holidays):
    made = ql.BespokeCalendar(name)
    made.addWeekend(ql.Saturday)
    made.addWeekend(ql.Sunday)
    for each in holidays:
        made.addHoliday(each)
    return made


def joint(first, second):
    return ql.JointCalendar(calendar(first, "payment"), calendar(second, "payment"))


def fx_spot(first, second, today):
    """Counted in the currencies that are not USD, and then moved to a day on which USD is open too."""
    others = [code for code in (first, second) if code != "USD"]
    counted = joint(others[0], others[-1])
    spot = counted.advance(day(today), 1 if others == ["CAD"] else 2, ql.Days)
    return ql.JointCalendar(counted, calendar("USD", "payment")).adjust(spot)


def ois_helper(code, tenor, quote):
    _, spot_lag, payment_lag = CONVENTIONS[code]
    paying, period = calendar(code, "payment"), ql.Period(tenor)
    return ql.OISRateHelper(
        spot_lag,
        period,
        ql.QuoteHandle(quote),
        index(code),
        telescopicValueDates=True,
        paymentLag=payment_lag,
        paymentFrequency=ql.Semiannual if code == "CAD" and period > ql.Period("1Y") else ql.Annual,
        paymentCalendar=paying,
        fixedCalendar=paying,
        overnightCalendar=paying,
    )


def index(code, curve=None):
    handle = ql.YieldTermStructureHandle(curve) if curve else ql.YieldTermStructureHandle()
    return ql.OvernightIndex(
        markets.INDEX[code], 0, currency(code), calendar(code, "fixing"), CONVENTIONS[code][0], handle
    )


class Oracle:
    """A pair of USD and one other currency, under USD collateral, with curves that QuantLib bootstraps."""

    def __init__(self, domestic, foreign, quotes, today=markets.TODAY, fixings=None, spot_at_start=False):
        ql.Settings.instance().evaluationDate = self.today = day(today)
        self.pair = (domestic, foreign)
        self.other = foreign if domestic == "USD" else domestic
        self.calendar = joint(domestic, foreign)
        self.start_date = self.calendar.advance(self.calendar.adjust(self.today), 2, ql.Days)
        self.spot_date = self.start_date if spot_at_start else fx_spot(domestic, foreign, today)
        self.spot = ql.SimpleQuote(markets.spot(domestic, foreign))
        swaps = self._fit(quotes[1:])
        self.discounts = {"USD": self.curves["USD"], self.other: self._curve(swaps, self.curves[self.other])}
        if fixings:
            self.load(fixings)
        handles = [ql.YieldTermStructureHandle(self.discounts[code]) for code in self.pair]
        market = (currency(domestic), handles[0], currency(foreign), handles[1], ql.QuoteHandle(self.spot))
        dates = (False, ql.Date(), ql.Date(), self.spot_date)
        self.engines = {
            "constant": ql.DiscountingConstNotionalCrossCurrencySwapEngine(*market, *dates),
            "mtm": ql.DiscountingMtMCrossCurrencyBasisSwapEngine(*market, *dates),
        }

    def _curve(self, helpers, base=None):
        if base:
            curve = ql.PiecewiseLogLinearSpreadDiscount(ql.YieldTermStructureHandle(base), helpers)
        else:
            curve = ql.PiecewiseLogLinearDiscount(self.today, helpers, ql.Actual365Fixed())
        curve.enableExtrapolation()
        return curve

    def _fit(self, rows):
        """The overnight curves and their indices. It returns the helpers of the basis."""
        self.quotes = [ql.SimpleQuote(row[3] / (1 if row[0] == "ois" else 1e4)) for row in rows]
        rows = list(zip(rows, self.quotes, strict=True))
        self.curves = {
            code: self._curve([ois_helper(code, row[2], quote) for row, quote in rows if row[1] == code])
            for code in self.pair
        }
        self.indices = {code: index(code, self.curves[code]) for code in self.pair}
        swaps = [(row[0], row[2], quote) for row, quote in rows if row[0].startswith("basis")]
        return [self._basis(*swap, self.indices[self.other]) for swap in swaps]

    def _basis(self, instrument, tenor, quote, index):
        month_end = self.calendar.isEndOfMonth(self.start_date)
        terms = (ql.QuoteHandle(quote), ql.Period(tenor), 2, self.calendar, ql.ModifiedFollowing, month_end)
        legs = (
            index,
            self.indices["USD"],
            ql.YieldTermStructureHandle(self.curves["USD"]),
        )
        if instrument == "basis_constant":
            return ql.ConstNotionalCrossCurrencyBasisSwapRateHelper(
                *terms, *legs, False, True, ql.Quarterly, 2
            )
        return ql.MtMCrossCurrencyBasisSwapRateHelper(
            *terms, *legs, False, True, False, ql.Quarterly, 2, ql.Quarterly, 2, self.calendar
        )

    def load(self, fixings):
        ql.IndexManager.instance().clearHistories()
        ql.ExchangeRateManager.instance().clear()
        domestic, foreign = map(currency, self.pair)
        for column, index in enumerate(map(self.indices.get, self.pair), 1):
            rows = [(day(row[0]), row[column]) for row in fixings[1:]]
            # All at once, since each addition tells every coupon on the index.
            index.addFixings(*zip(*(row for row in rows if index.isValidFixingDate(row[0])), strict=True))
        for when, *_, fx in fixings[1:]:
            if fx:
                rate = ql.ExchangeRate(foreign, domestic, fx)
                ql.ExchangeRateManager.instance().add(rate, day(when), day(when))

    def schedule(self, trade):
        start = day(trade["start"]) if isinstance(trade.get("start"), date) else self.start_date
        month_end, end = self.calendar.isEndOfMonth(start), start + ql.Period(trade["tenor"])
        return ql.Schedule(
            start,
            self.calendar.endOfMonth(end) if month_end else end,
            ql.Period(trade.get("frequency", "3M")),
            self.calendar,
            ql.ModifiedFollowing,
            ql.ModifiedFollowing,
            ql.DateGeneration.Forward,
            month_end,
        )

    def swap(self, trade):
        """A floating swap at QuantLib's fastest settings. State each notional that does not reset."""
        schedule, lag = self.schedule(trade), trade.get("payment_lag", 2)
        spread = trade.get("spread_bp", 0) / 1e4
        indices = self.indices | {self.other: self.indices[trade.get("index", self.other)]}
        notionals = (trade.get("domestic_notional", 1.0), trade.get("notional", 1.0))
        legs = [
            (notional, currency(code), schedule, indices[code], 0.0 if code == "USD" else spread, 1.0)
            for code, notional in zip(self.pair, notionals, strict=True)
        ]
        pay, receive = legs if trade.get("side", "long") == "long" else legs[::-1]
        lookback, lockout = trade.get("lookback", 0), trade.get("lockout", 0)
        shift = trade.get("observation_shift", False)
        observed = (False, lookback or ql.nullInt(), shift, lockout, ql.RateAveraging.Compound) * 2
        # With a lockout, its telescopic dates freeze the wrong fixing.
        telescopic = (shift or not lookback) and not lockout
        if trade.get("kind") == "mtm":
            resets = (pay[1].code() == "USD", 2, self.calendar, lag, lag, ql.Following, ql.Following)
            kind = ql.MtMCrossCurrencyBasisSwap
            swap = kind(kind.PayFxBaseCurrency, *pay, *receive, *resets, *observed, telescopic)
        else:
            lagged = trade.get("lag_exchanges", False)
            swap = ql.ConstNotionalCrossCurrencyBasisSwap(
                *pay, *receive, lag, lag, *observed, telescopic, None, lagged
            )
        swap.setPricingEngine(self.engines[trade.get("kind", "constant")])
        return swap
