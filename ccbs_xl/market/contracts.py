"""Listed futures, as data, and their codes."""

import re
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal, NamedTuple

from ccbs_xl.dates.business_days import Calendar, calendar, to_date, to_day
from ccbs_xl.dates.schedule import Rolling, after
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR

MONTH_CODES = "FGHJKMNQUVXZ"
# As a day of delivery, it stands for the month's last business day.
_MONTH_END = 31


class Product(NamedTuple):
    """One exchange's futures on one underlying.

    It `settles` on an overnight rate that is compounded or averaged, on a bank bill's `term_rate`, on a bond
    yield in cash, by delivery of a bond, as a swap does, or by delivery of a currency against the US dollar.

    `size` is in `currency`: an overnight contract's value of a basis point, or else the amount of a lot. FX
    contracts are priced and margined in USD. `listed` counts months or quarters, of which the first `liquid`
    trade enough to be used by default. `aliases` are vendors' codes.

    `years` is the term of the swap or the bond; where there is a choice of bonds, it is the shortest. A bond
    future has a `notional_coupon`, and delivers on the `delivery_day` of its month. Trading ends
    `last_trade_lag` business days before a delivery.
    """

    code: str
    currency: str
    settles: Literal["compounded", "averaged", "bill", "yield", "bond", "swap", "fx"]
    size: float
    listed: int
    liquid: int
    aliases: tuple[str, ...] = ()
    last_trade_lag: int = 0
    term_rate: str | None = None
    years: float = 0
    notional_coupon: float = 0.06
    delivery_day: int = _MONTH_END

    @property
    def months(self) -> int:
        return 1 if self.settles == "averaged" else 3

    @property
    def is_strip(self) -> bool:
        """Whether each contract is on a period of its own, and not on the same thing as the next."""
        return self.settles in ("compounded", "averaged", "bill")

    @property
    def is_on_bonds(self) -> bool:
        return self.settles in ("yield", "bond")

    def value(self, price: float) -> float:
        """The value of a lot, in the currency of its margin. Only its changes mean anything."""
        if self.settles == "bill":
            return self.size * 365 / (365 + 0.9 * (100 - price))
        if self.settles == "yield":
            discounts = [(1 + (100 - price) / 200) ** -half for half in range(1, round(2 * self.years) + 1)]
            return self.size * (self.notional_coupon / 2 * sum(discounts) + discounts[-1])
        return self.size * price * {"fx": 1, "bond": 0.01, "swap": 0.01}.get(self.settles, 100)

    def point_value(self, price: float) -> float:
        """What a lot gains when its price rises by 1, at the slope that it has there."""
        if self.settles in ("bill", "yield"):
            return (self.value(price + 0.001) - self.value(price - 0.001)) / 0.002
        return self.value(1.0)


_PRODUCTS = (
    Product("SR3", "USD", "compounded", 25.0, 39, 20, ("SFR", "SQ", "SRA")),
    Product("SR1", "USD", "averaged", 41.67, 13, 0, ("SER", "SL")),
    Product("YIA", "USD", "swap", 100_000.0, 3, 0, years=1),
    Product("YIT", "USD", "swap", 100_000.0, 3, 1, years=2),
    Product("YIC", "USD", "swap", 100_000.0, 3, 1, years=3),
    Product("YID", "USD", "swap", 100_000.0, 3, 0, years=4),
    Product("YIW", "USD", "swap", 100_000.0, 3, 1, years=5),
    # Its exchange calls it YIB, which saved workbooks use as a vendor's code for IB.
    Product("Eris YIB", "USD", "swap", 100_000.0, 3, 1, years=7),
    Product("YIY", "USD", "swap", 100_000.0, 3, 1, years=10),
    Product("YII", "USD", "swap", 100_000.0, 3, 0, years=12),
    Product("YIL", "USD", "swap", 100_000.0, 3, 0, years=15),
    Product("YIO", "USD", "swap", 100_000.0, 3, 0, years=20),
    Product("YIE", "USD", "swap", 100_000.0, 3, 0, years=30),
    Product("ZT", "USD", "bond", 200_000.0, 3, 1, ("TU",), years=1.75),
    Product("ZF", "USD", "bond", 100_000.0, 3, 1, ("FV",), years=4.17),
    Product("ZN", "USD", "bond", 100_000.0, 3, 1, ("TY",), 7, years=6.5),
    Product("TN", "USD", "bond", 100_000.0, 3, 1, ("UXY",), 7, years=9.42),
    Product("ZB", "USD", "bond", 100_000.0, 3, 1, ("US",), 7, years=15),
    Product("UB", "USD", "bond", 100_000.0, 3, 1, ("WN",), 7, years=25),
    Product("IB", "AUD", "averaged", 24.66, 18, 6, ("YIB",)),
    Product("IR", "AUD", "bill", 1_000_000.0, 20, 8, ("YBA",), term_rate="BBSW3M"),
    Product("YT", "AUD", "yield", 100_000.0, 2, 1, ("YM", "YTT"), years=3, delivery_day=15),
    Product("XT", "AUD", "yield", 100_000.0, 2, 1, ("XM", "YTC"), years=10, delivery_day=15),
    Product("ER3", "EUR", "compounded", 25.0, 25, 8),
    Product("FGBS", "EUR", "bond", 100_000.0, 3, 1, ("DU",), 2, years=1.75, delivery_day=10),
    Product("FGBM", "EUR", "bond", 100_000.0, 3, 1, ("OE",), 2, years=4.5, delivery_day=10),
    Product("FGBL", "EUR", "bond", 100_000.0, 3, 1, ("RX",), 2, years=8.5, delivery_day=10),
    Product("FGBX", "EUR", "bond", 100_000.0, 3, 1, (), 2, years=24, notional_coupon=0.04, delivery_day=10),
    Product("SO3", "GBP", "compounded", 25.0, 24, 8, ("SFI",)),
    Product("GILT", "GBP", "bond", 100_000.0, 3, 1, ("R", "G", "FLG"), 2, years=8.75, notional_coupon=0.04),
    Product("CRA", "CAD", "compounded", 25.0, 12, 8, ("COR",)),
    Product("CGB", "CAD", "bond", 100_000.0, 3, 1, ("CN",), 7, years=8),
    Product("TOA3M", "JPY", "compounded", 2500.0, 20, 8),
    Product("JGB", "JPY", "bond", 100_000_000.0, 3, 1, ("JB", "JGBL"), 5, years=7, delivery_day=20),
    Product("SA3", "CHF", "compounded", 25.0, 16, 8),
    Product("CONF", "CHF", "bond", 100_000.0, 3, 1, (), 2, years=8, delivery_day=10),
    Product("6A", "AUD", "fx", 100_000.0, 20, 1, ("AD", "A6"), 2),
    Product("6E", "EUR", "fx", 125_000.0, 20, 1, ("EC", "E6"), 2),
    Product("6B", "GBP", "fx", 62_500.0, 20, 1, ("BP", "B6"), 2),
    Product("6J", "JPY", "fx", 12_500_000.0, 20, 1, ("JY", "J6"), 2),
    Product("6C", "CAD", "fx", 100_000.0, 20, 1, ("CD", "D6"), 1),
    Product("6S", "CHF", "fx", 125_000.0, 20, 1, ("SF", "S6"), 2),
    Product("6N", "NZD", "fx", 100_000.0, 6, 1, ("NV", "N6"), 2),
)


def _as_key(code: str) -> str:
    return code.replace(" ", "").upper()


PRODUCTS = {_as_key(product.code): product for product in _PRODUCTS}
# Among holdings, it stands for all the contracts that are used by default.
USUAL = "DEFAULT"
BY_ANY_CODE = {code: product for own, product in PRODUCTS.items() for code in (own, *product.aliases)}
# Any swap future may have its exchange's name before it, as the seven-year one must.
BY_ANY_CODE |= {f"ERIS{own}": product for own, product in PRODUCTS.items() if own.startswith("YI")}
_CODE = re.compile(rf"({'|'.join(BY_ANY_CODE)})([{MONTH_CODES}])(\d\d?)(COMDTY|CURNCY)?")
# In Bloomberg's tickers, such as UBH7 Comdty, these codes mean another product than their exchange's.
_ON_BLOOMBERG = {"UB": "FGBX"}


@dataclass(frozen=True)
class Contract:
    """A product for one `month`, which counts from January of the year 0.

    The user may state a swap future's `coupon`, as a decimal, and a deliverable bond future's `bpv`: what a
    lot gains, in its own currency, when the yield falls by a basis point. Neither tells two contracts apart.
    """

    product: Product
    month: int
    coupon: float | None = field(default=None, compare=False)
    bpv: float | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{self.product.code}{MONTH_CODES[self.month % 12]}{self.month // 12 % 100:02d}"

    @property
    def first_of_month(self) -> date:
        return date(self.month // 12, self.month % 12 + 1, 1)

    @property
    def _calendar(self) -> Calendar:
        return calendar((self.product.currency,), "payment")

    @property
    def start(self) -> date:
        """The first day of a rate period or a swap, an FX contract's delivery, or a bond future's expiry."""
        first, product = self.first_of_month, self.product
        if product.settles == "averaged":
            return first
        if product.is_on_bonds:
            if product.delivery_day == _MONTH_END:
                next_month = Contract(product, self.month + 1).first_of_month
                delivery = self._calendar.advanced(-1)[to_day(next_month)]
            else:
                delivery = self._calendar.advanced(0)[to_day(first.replace(day=product.delivery_day))]
            return to_date(self._calendar.advanced(-product.last_trade_lag)[delivery])
        if product.settles == "bill":
            # Its rate is fixed on its last day of trading, the business day before the second Friday.
            friday = to_day(first + timedelta((4 - first.weekday()) % 7 + 7))
            return to_date(self._calendar.advanced(-1)[friday])
        return first + timedelta((2 - first.weekday()) % 7 + 14)

    @property
    def end(self) -> date:
        """The end of a rate period or a swap, and otherwise the same as `start`."""
        if self.product.settles == "swap":
            return self.start.replace(year=self.start.year + round(self.product.years))
        if not self.product.is_strip:
            return self.start
        if self.product.settles == "bill":
            end = after(to_day(self.start), Tenor(3), Rolling(self._calendar))
            return to_date(self._calendar.rolled("modified_following")[end])
        return Contract(self.product, self.month + self.product.months).start

    @property
    def delisted(self) -> date:
        """The first day on which it is no longer among the nearest contracts of its product."""
        if self.product.settles == "bill" or self.product.is_on_bonds:
            return self.start + timedelta(1)
        return self.start if self.product.settles == "swap" else self.end


class Holding(NamedTuple):
    """A row of `contracts`: a contract or a whole product, with any `coupon` or `bpv` as in `Contract`.

    `held` is in lots, negative when short, and `close` asks to be rid of them.
    """

    code: str
    held: float = 0.0
    close: bool = False
    coupon: float | None = None
    bpv: float | None = None


def product_of(code: str) -> Product | None:
    """The product of a contract's code or of a product's own, if it is one that we know."""
    found = _CODE.fullmatch(_as_key(code))
    if not found:
        return PRODUCTS.get(_as_key(code))
    return BY_ANY_CODE[_ON_BLOOMBERG.get(found[1], found[1]) if found[4] else found[1]]


def as_swap_future(code: str) -> str:
    """The code to read where only a swap future can be meant. It is the same, unless it starts with YIB."""
    return f"ERIS{_as_key(code)}" if _as_key(code).startswith("YIB") else code


def parse_contract(code: str, today: date) -> Contract:
    """The contract that `code` names.

    A one-digit year is the next such, unless it is this year or last. A swap future is listed for only a few
    quarters before it starts and trades for years after, so its year is the latest such up to next year.
    """
    found, product = _CODE.fullmatch(_as_key(code)), product_of(code)
    if not found or not product:
        raise InputError(
            f"{code} is not a contract we know: expected a product such as SR3, YIW, ZN, FGBL, IR, XT or 6A, "
            f"a month letter ({MONTH_CODES}) and a year, such as SR3H27"
        )
    month, digits = MONTH_CODES.index(found[2]), found[3]
    if product.settles in ("bond", "swap") and found[2] not in "HMUZ":
        raise InputError(f"{code} is not listed: expected the month H, M, U or Z")
    cycle = 10 ** len(digits)
    earliest = today.year - (50 if cycle == 100 else 8 if product.settles == "swap" else 1)
    contract = Contract(product, 12 * (earliest + (int(digits) - earliest) % cycle) + month)
    if cycle == 10 and contract.month // 12 < today.year and contract.delisted < today:
        # Last year's has expired, so the digit can only mean the far end of a ten-year strip.
        later = Contract(product, contract.month + 120)
        contract = later if later in strip(product, today) else contract
    if not FIRST_YEAR <= contract.month // 12 < LAST_YEAR - product.years * (product.settles == "swap"):
        raise InputError(f"{code} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return contract


def strip(product: Product, today: date) -> list[Contract]:
    """The contracts listed on `today`, nearest first. A swap future that has started is not among them."""
    month = 12 * today.year + today.month - 4
    months = range(month + (2 - month) % product.months, month + 200, product.months)
    contracts = [Contract(product, month) for month in months[: product.listed + 4]]
    return [contract for contract in contracts if contract.delisted > today][: product.listed]
