"""A bank that reads the trade its own way. It only retypes the inputs of the other worksheet functions."""

from dataclasses import dataclass, field, replace
from datetime import date

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CURVE, CCBS_PRICE, CCBS_RECONCILE
from ccbs_xl.templates import sample_market

YESTERDAY, TODAY, TOMORROW = (date(2026, 12, day) for day in (14, 15, 16))
HEADER = ["instrument", "currency", "tenor", "quote", "index"]
SCREEN = [HEADER, *sample_market.quotes()]
FIXINGS = [["date", *sample_market.series()], *sample_market.fixings()]
FLAT = sample_market.MODEL | {"domestic_rate": 0.041, "foreign_rate": 0.036, "fx_basis": 0.0015}


@dataclass(frozen=True)
class Sheet:
    trade: dict
    model: dict = field(default_factory=sample_market.MODEL.copy)
    quotes: list | None = field(default_factory=SCREEN.copy)
    fixings: list | None = field(default_factory=FIXINGS.copy)
    sign: int = 1
    in_usd: str | None = None
    clean: bool = False
    with_flows: bool = False

    @property
    def market(self):
        return self.model, self.quotes, self.fixings

    def curve(self, day):
        return dict(zip(*CCBS_CURVE([day], *self.market), strict=True))

    def value(self):
        value = CCBS_PRICE(self.trade, *self.market)
        if self.clean:
            value -= CCBS_PRICE(self.trade, *self.market, "accrued")
        if self.with_flows:
            value += self.paid_today()
        if self.in_usd:
            value *= self.model["AUDUSD"] if self.in_usd == "spot" else 1 / self.rate_today()
        return self.sign * value

    def rate_today(self):
        return self.curve(self.model["valuation"])["fx_forward"]

    def paid_today(self):
        today = self.model["valuation"]
        eve = self.model | {"valuation": date.fromordinal(today.toordinal() - 1)}
        _, *flows = CCBS_CASHFLOWS(self.trade, eve, self.quotes, self.fixings)
        rates = {"AUD": 1, "USD": self.rate_today()}
        return sum(flow[6] * rates[flow[3]] for flow in flows if flow[0] == today)

    def reconcile(self, value):
        """The rows between the header and the margin."""
        return CCBS_RECONCILE(value, self.trade, *self.market)[1:-1]


def shown(**way):
    return lambda sheet: replace(sheet, **way)


def traded(**terms):
    return lambda sheet: replace(sheet, trade=sheet.trade | terms)


def modelled(**fields):
    return lambda sheet: replace(sheet, model=sheet.model | fields)


def no_basis(sheet):
    quotes = sheet.quotes and [row for row in sheet.quotes if row[0] != "basis"]
    return replace(sheet, model=sheet.model | {"fx_basis": 0}, quotes=quotes)


def zero_basis(sheet):
    return replace(
        sheet, quotes=[[*row[:3], 0, row[4]] if row[0] == "basis" else row for row in sheet.quotes]
    )


def a_day_later(sheet):
    """Today's fixings are read from our curves. It comes first in a pair, before they are changed."""
    now, then = sheet.curve(TODAY), sheet.curve(TOMORROW)
    rates = {
        "AONIA": 36500 * (1 / then["domestic_discount"] - 1),
        "SOFR": 36000 * (1 / then["foreign_discount"] - 1),
        "AUDUSD": sheet.model["AUDUSD"],
        **{name: 100 * now[f"{name}_forward"] for name in ("BBSW3M", "BBSW6M") if sheet.quotes},
    }
    header, *rows = sheet.fixings
    fixings = [header, [TODAY, *map(rates.get, header[1:])], *rows]
    return replace(sheet, model=sheet.model | {"valuation": TOMORROW}, fixings=fixings)


no_convexity = modelled(domestic_vol=0, foreign_vol=0, fx_vol=0)
a_day_earlier = modelled(valuation=YESTERDAY)
