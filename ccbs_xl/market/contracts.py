"""Listed futures, as data, and their codes."""

import re
from datetime import date, timedelta
from typing import Literal, NamedTuple

from ccbs_xl.dates.business_days import calendar, to_date, to_day
from ccbs_xl.dates.schedule import Rolling, after
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR

MONTH_CODES = "FGHJKMNQUVXZ"


class Product(NamedTuple):
    """`size` is in `currency`: an overnight contract's value of a basis point, or else the amount of a lot.

    FX contracts are priced and margined in USD. `listed` counts months or quarters, of which the first
    `liquid` trade enough to be used by default. A bill settles on `term_rate`, and a bond is of so many
    `years`. `aliases` are vendors' codes.
    """

    code: str
    currency: str
    settles: Literal["compounded", "averaged", "bill", "bond", "fx"]
    size: float
    listed: int
    liquid: int
    aliases: tuple[str, ...] = ()
    last_trade_lag: int = 0
    term_rate: str | None = None
    years: int = 0

    @property
    def months(self) -> int:
        return 1 if self.settles == "averaged" else 3

    @property
    def is_strip(self) -> bool:
        """Whether each contract is on a period of its own, and not on the same thing as the next."""
        return self.settles not in ("fx", "bond")

    def value(self, price: float) -> float:
        """Of a lot, in the currency of its margin. Only its changes mean anything."""
        if self.settles == "bill":
            return self.size * 365 / (365 + 0.9 * (100 - price))
        if self.settles == "bond":
            discounts = [(1 + (100 - price) / 200) ** -half for half in range(1, 2 * self.years + 1)]
            return self.size * (_BOND_COUPON / 2 * sum(discounts) + discounts[-1])
        return price * (self.size if self.settles == "fx" else 100 * self.size)

    def point_value(self, price: float) -> float:
        """What a lot gains when its price rises by 1, at the slope that it has there."""
        if self.settles in ("bill", "bond"):
            return (self.value(price + 0.001) - self.value(price - 0.001)) / 0.002
        return self.value(1.0)


_BOND_COUPON = 0.06
PRODUCTS = {
    product.code: product
    for product in (
        Product("SR3", "USD", "compounded", 25.0, 39, 20, ("SFR", "SQ", "SRA")),
        Product("SR1", "USD", "averaged", 41.67, 13, 0, ("SER", "SL")),
        Product("IB", "AUD", "averaged", 24.66, 18, 6, ("YIB",)),
        Product("IR", "AUD", "bill", 1_000_000.0, 20, 8, ("YBA",), term_rate="BBSW3M"),
        Product("YT", "AUD", "bond", 100_000.0, 2, 1, ("YM", "YTT"), years=3),
        Product("XT", "AUD", "bond", 100_000.0, 2, 1, ("XM", "YTC"), years=10),
        Product("ER3", "EUR", "compounded", 25.0, 25, 8),
        Product("SO3", "GBP", "compounded", 25.0, 24, 8, ("SFI",)),
        Product("CRA", "CAD", "compounded", 25.0, 12, 8, ("COR",)),
        Product("TOA3M", "JPY", "compounded", 2500.0, 20, 8),
        Product("SA3", "CHF", "compounded", 25.0, 16, 8),
        Product("6A", "AUD", "fx", 100_000.0, 20, 1, ("AD", "A6"), 2),
        Product("6E", "EUR", "fx", 125_000.0, 20, 1, ("EC", "E6"), 2),
        Product("6B", "GBP", "fx", 62_500.0, 20, 1, ("BP", "B6"), 2),
        Product("6J", "JPY", "fx", 12_500_000.0, 20, 1, ("JY", "J6"), 2),
        Product("6C", "CAD", "fx", 100_000.0, 20, 1, ("CD", "D6"), 1),
        Product("6S", "CHF", "fx", 125_000.0, 20, 1, ("SF", "S6"), 2),
        Product("6N", "NZD", "fx", 100_000.0, 6, 1, ("NV", "N6"), 2),
    )
}
# Among holdings, it stands for all the contracts that are used by default.
USUAL = "DEFAULT"
BY_ANY_CODE = {code: product for product in PRODUCTS.values() for code in (product.code, *product.aliases)}
_CODE = re.compile(rf"({'|'.join(BY_ANY_CODE)})([{MONTH_CODES}])(\d\d?)(?:COMDTY|CURNCY)?")


class Contract(NamedTuple):
    """`month` counts from January of the year 0."""

    product: Product
    month: int

    def __str__(self) -> str:
        return f"{self.product.code}{MONTH_CODES[self.month % 12]}{self.month // 12 % 100:02d}"

    @property
    def start(self) -> date:
        """The first day of a rate contract's period, an FX contract's delivery, or a bond's expiry."""
        first = date(self.month // 12, self.month % 12 + 1, 1)
        if self.product.settles == "averaged":
            return first
        if self.product.settles == "bond":
            return to_date(calendar((self.product.currency,), "payment").advanced(0)[to_day(first) + 14])
        if self.product.settles == "bill":
            # Its rate is fixed on its last day of trading, the business day before the second Friday.
            friday = to_day(first + timedelta((4 - first.weekday()) % 7 + 7))
            return to_date(calendar((self.product.currency,), "payment").advanced(-1)[friday])
        return first + timedelta((2 - first.weekday()) % 7 + 14)

    @property
    def end(self) -> date:
        if not self.product.is_strip:
            return self.start
        if self.product.settles == "bill":
            days = calendar((self.product.currency,), "payment")
            return to_date(
                days.rolled("modified_following")[after(to_day(self.start), Tenor(3), Rolling(days))]
            )
        return Contract(self.product, self.month + self.product.months).start

    @property
    def delisted(self) -> date:
        """The first day on which it is no longer part of its strip."""
        return self.start + timedelta(1) if self.product.settles in ("bill", "bond") else self.end


class Holding(NamedTuple):
    """A contract or a whole strip. `held` is in lots, negative when short; `close` asks to be rid of them."""

    code: str
    held: float = 0.0
    close: bool = False


def parse_contract(code: str, today: date) -> Contract:
    """The contract that `code` names. A one-digit year is the next such, unless it is this year or last."""
    found = _CODE.fullmatch(code.replace(" ", "").upper())
    if not found:
        raise InputError(
            f"{code} is not a contract we know: expected a product ({', '.join(PRODUCTS)}), "
            f"a month letter ({MONTH_CODES}) and a year, such as SR3H27"
        )
    product, month, digits = BY_ANY_CODE[found[1]], MONTH_CODES.index(found[2]), found[3]
    cycle = 10 ** len(digits)
    earliest = today.year - (1 if cycle == 10 else 50)
    contract = Contract(product, 12 * (earliest + (int(digits) - earliest) % cycle) + month)
    if cycle == 10 and contract.month // 12 < today.year and contract.delisted < today:
        # Last year's has expired, so the digit can only mean the far end of a ten-year strip.
        later = Contract(product, contract.month + 120)
        contract = later if later in strip(product, today) else contract
    if not FIRST_YEAR <= contract.month // 12 < LAST_YEAR:
        raise InputError(f"{code} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return contract


def strip(product: Product, today: date) -> list[Contract]:
    """The contracts listed on `today`, nearest first."""
    month = 12 * today.year + today.month - 4
    months = range(month + (2 - month) % product.months, month + 200, product.months)
    contracts = [Contract(product, month) for month in months[: product.listed + 4]]
    return [contract for contract in contracts if contract.delisted > today][: product.listed]
