"""QuantLib's curves for a screen with term rates, fitted together, and its swaps on them."""

import QuantLib as ql

from tests.support import markets, quantlib
from tests.support.quantlib import day

# Currency and fixing days; then the spot lag, the fixed leg's day count and its period, if not the index's.
FAMILIES = {
    "BBSW": ("AUD", 0, 1, ql.Actual365Fixed(), None),
    "EURIBOR": ("EUR", 2, 2, ql.Thirty360(ql.Thirty360.BondBasis), "1Y"),
    "BKBM": ("NZD", 0, 2, ql.Actual365Fixed(), "6M"),
}


def family_of(name):
    return next(each for family, each in FAMILIES.items() if name.startswith(family))


def term_index(name, handle):
    """Its own Bbsw3M rolls by half-months, and its calendars differ a little from ours."""
    code, lag, *_ = family_of(name)
    family = next(each for each in FAMILIES if name.startswith(each))
    days = (quantlib.calendar(code, "term fixing"), ql.ModifiedFollowing, True, quantlib.CONVENTIONS[code][0])
    return ql.IborIndex(family, ql.Period(name[len(family) :]), lag, quantlib.currency(code), *days, handle)


class Screen:
    """One currency's curves. A tenor basis fixes the curve that has no other quote of its tenor."""

    def __init__(self, code, rows, today=markets.TODAY):
        ql.Settings.instance().evaluationDate = self.today = day(today)
        self.code, self.calendar, overnight = code, quantlib.calendar(code, "payment"), markets.INDEX[code]
        rows = [[*row[:4], row[4] or overnight] for row in rows if row[1] == code]
        names = dict.fromkeys(name for row in rows for name in row[4].split("/"))
        inner = {name: ql.RelinkableYieldTermStructureHandle() for name in names}
        self._indices, self._discount = self._on(inner), inner[overnight]
        helpers, fixed = {name: [] for name in names}, set()
        for instrument, _, tenor, quote, index in rows:
            name = next(name for name in index.split("/") if (name, tenor) not in fixed)
            fixed.add((name, tenor))
            helpers[name].append(getattr(self, f"_{instrument}")(tenor, quote, index.split("/"), name))
        self._together, self.curves = ql.MultiCurve(1e-13), {}
        for name in names:
            bootstrap = ql.GlobalBootstrap(1e-13)
            curve = ql.GlobalPiecewiseLogLinearDiscount(
                self.today, helpers[name], ql.Actual365Fixed(), bootstrap
            )
            curve.enableExtrapolation()
            self.curves[name] = self._together.addBootstrappedCurve(inner[name], curve)
        self.indices = self._on(self.curves)

    def _on(self, handles):
        overnight = markets.INDEX[self.code]
        plain = quantlib.index(self.code).clone(handles[overnight])
        return {
            name: plain if name == overnight else term_index(name, each) for name, each in handles.items()
        }

    def _ois(self, tenor, quote, indices, name):
        return quantlib.ois_helper(self.code, tenor, ql.SimpleQuote(quote))

    def _deposit(self, tenor, quote, indices, name):
        return ql.DepositRateHelper(quote, self._indices[name])

    def _irs(self, tenor, quote, indices, name):
        _, _, lag, count, period = family_of(name)
        index = self._indices[name]
        frequency = (ql.Period(period) if period else index.tenor()).frequency()
        fixed = (self.calendar, frequency, ql.ModifiedFollowing, count)
        rest = (self._discount, lag, ql.Pillar.LastRelevantDate, ql.Date(), self._month_end(lag))
        return ql.SwapRateHelper(
            quote, ql.Period(tenor), *fixed, index, ql.QuoteHandle(), ql.Period("0D"), *rest
        )

    def _tenor_basis(self, tenor, quote, indices, name):
        lag = family_of(indices[1])[2]
        terms = (ql.makeQuoteHandle(quote / 1e4), ql.Period(tenor), lag, self.calendar, ql.ModifiedFollowing)
        legs = (
            self._month_end(lag),
            *(self._indices[each] for each in indices),
            self._discount,
            name == indices[0],
        )
        if indices[0] != markets.INDEX[self.code]:
            return ql.IborIborBasisSwapRateHelper(*terms, *legs)
        fastest = (0, None, None, ql.DateGeneration.Backward, ql.RateAveraging.Compound, True)
        return ql.OvernightIborBasisSwapRateHelper(*terms, *legs, *fastest)

    def _month_end(self, lag):
        return self.calendar.isEndOfMonth(self.calendar.advance(self.today, lag, ql.Days))


class TermOracle(quantlib.Oracle):
    """As `Oracle`, with the other currency's curves from a `Screen`."""

    def _fit(self, rows):
        self.screen = Screen(self.other, rows, self.today.to_date())
        overnight = markets.INDEX[self.other]
        usd = [quantlib.ois_helper("USD", row[2], ql.SimpleQuote(row[3])) for row in rows if row[1] == "USD"]
        self.curves = {"USD": self._curve(usd), self.other: self.screen.curves[overnight].currentLink()}
        self.indices = {
            "USD": quantlib.index("USD", self.curves["USD"]),
            self.other: self.screen.indices[overnight],
        }
        self.indices |= self.screen.indices
        return [
            self._basis(row[0], row[2], ql.SimpleQuote(row[3] / 1e4), self.indices[row[4]])
            for row in rows
            if row[:2] == ["basis", markets.usd_pair(self.other)]
        ]

    def load(self, fixings):
        ql.IndexManager.instance().clearHistories()
        ql.ExchangeRateManager.instance().clear()
        (_, *names), *rows = fixings
        indices = {markets.INDEX["USD"]: self.indices["USD"]} | self.screen.indices
        for when, *values in rows:
            for name, value in zip(names, values, strict=True):
                if name in indices and indices[name].isValidFixingDate(day(when)):
                    indices[name].addFixing(day(when), value)
                elif name == f"{self.other}USD" and day(when) < self.today:
                    rate = ql.ExchangeRate(quantlib.currency(self.other), quantlib.currency("USD"), value)
                    ql.ExchangeRateManager.instance().add(rate, day(when), day(when))

    def irs(self, trade):
        """On the conventions of the market, and collateralised in its own currency."""
        name, calendar = trade["index"], self.screen.calendar
        _, _, lag, count, period = family_of(name)
        index = self.indices[name]
        start = day(trade["start"]) if trade.get("start") else calendar.advance(self.today, lag, ql.Days)
        end, roll, month_end = (
            start + ql.Period(trade["tenor"]),
            ql.ModifiedFollowing,
            calendar.isEndOfMonth(start),
        )
        fixed, floating = (
            ql.Schedule(
                start,
                calendar.endOfMonth(end) if month_end else end,
                each,
                calendar,
                roll,
                roll,
                ql.DateGeneration.Forward,
                month_end,
            )
            for each in (ql.Period(period) if period else index.tenor(), index.tenor())
        )
        side = ql.Swap.Payer if trade["side"] == "pay fixed" else ql.Swap.Receiver
        legs = (
            fixed,
            trade["fixed_rate"],
            count,
            floating,
            index,
            trade.get("spread_bp", 0) / 1e4,
            index.dayCounter(),
        )
        swap = ql.VanillaSwap(side, trade["notional"], *legs)
        swap.setPricingEngine(ql.DiscountingSwapEngine(ql.YieldTermStructureHandle(self.curves[self.other])))
        return swap
