"""Legs, payments and trades. One that exists is valid: each constructor raises InputError otherwise."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from dataclasses import fields as fields_of
from functools import partial
from typing import Any, Literal

from ccbs_xl.dates.business_days import Roll, RollDay
from ccbs_xl.dates.day_counts import DayCount
from ccbs_xl.dates.schedule import Stub
from ccbs_xl.errors import BadValue, InputError, unexpected
from ccbs_xl.findings import Findings
from ccbs_xl.market.parameters import CollateralRule, Model
from ccbs_xl.market.timeline.clock import When
from ccbs_xl.trades import rules
from ccbs_xl.trades.book import Book, Columns, Due
from ccbs_xl.trades.fields import CHECKS, Exchanges
from ccbs_xl.trades.single_currency import take_conventions


@dataclass(frozen=True)
class Leg:
    """Interest in one currency: at `fixed_rate` or else its `index`, by default overnight, plus the spread.

    Each field means what the sheets' field of that name does, and None takes the market's convention. A leg
    with no `notional` takes the other's, at the exchange rate of the start; one that `resets` does so each
    period.
    """

    currency: str
    notional: float | None = None
    _: KW_ONLY
    fixed_rate: float | None = None
    spread_bp: float = 0.0
    frequency: str | None = None
    day_count: DayCount | None = None
    payment_lag: int | None = None
    roll: Roll | None = None
    stub: Stub | None = None
    lookback: int = 0
    observation_shift: bool = False
    lockout: int = 0
    resets: bool = False
    index: str | None = None

    def __post_init__(self) -> None:
        _stated(self, "leg", required=("currency",))


@dataclass(frozen=True)
class Payment:
    """One amount, positive when received, on a date or at the trade's "start" or "end".

    `label` is its type among the cash flows.
    """

    currency: str
    amount: float
    date: When | Literal["start", "end"] = "start"
    label: str = "payment"

    def __post_init__(self) -> None:
        _stated(self, "payment", required=("currency", "amount", "date", "label"))


@dataclass(frozen=True, kw_only=True)
class Trade:
    """A swap is a leg to `pay` and a leg to `receive`; a fee is one of `payments`, and an FX forward is two.

    Two legs in one currency are an interest rate swap. The other fields mean what the sheets' do. `calendars`
    are currency codes, and `amortisation` is "linear", or dates each with the share that is left from then
    on.
    """

    pay: Leg | None = None
    receive: Leg | None = None
    payments: Sequence[Payment] = ()
    start: When | None = None
    end: When | None = None
    tenor: str | None = None
    schedule: Sequence[When] | None = None
    amortisation: Literal["linear"] | Mapping[When, float] | Sequence[tuple[When, float]] | None = None
    exchanges: Exchanges = "both"
    lag_exchanges: bool = False
    roll_day: RollDay | None = None
    end_of_month: bool | None = None
    calendars: Sequence[str] = ()
    fx_reset_lag: int | None = None
    quanto: bool = False
    beta: float | None = None
    collateral: str | None = None
    collateral_rule: CollateralRule | None = None
    collateral_spread: float | None = None
    id: str = ""
    counterparty: str | None = None

    def __post_init__(self) -> None:
        # Lists are copied, so that a trade cannot change once it has been checked.
        stated = _stated(self, "trade")
        for name in stated.keys() & {"schedule", "amortisation", "calendars"}:
            object.__setattr__(self, name, stated[name])
        if not isinstance(self.payments, Sequence) or not all(isinstance(p, Payment) for p in self.payments):
            raise InputError(f"trade: payments: {unexpected(self.payments, 'a list of Payments')}")
        object.__setattr__(self, "payments", tuple(self.payments))
        legs = (self.pay, self.receive)
        if not all(isinstance(leg, Leg) for leg in legs) and (legs != (None, None) or not self.payments):
            raise InputError("trade: expected a Leg to pay and a Leg to receive, or else only payments")
        if (
            self.pay is None
            and stated.keys() & {"end", "tenor"}
            and all(p.date != "end" for p in self.payments)
        ):
            raise InputError("trade: no payment falls at its end: give those that do the date 'end'")
        book_of([self])


def _stated(terms: Any, what: str, required: Sequence[str] = ()) -> dict[str, Any]:
    """Each field that is given, as a book holds it."""
    stated, problems = {}, []
    for field in fields_of(terms):
        value = getattr(terms, field.name)
        if field.name in CHECKS and (value is not None or field.name in required):
            try:
                stated[field.name] = CHECKS[field.name](value)
            except BadValue as error:
                problems.append(f"{what}: {field.name}: {error}")
    if problems:
        raise InputError(*problems)
    return stated


def book_of(trades: Iterable[Trade], model: Model | None = None) -> Book:
    """The trades in columns, checked against one another's rules and, if there is one, against the model."""
    rows: list[dict[str, Any]] = []
    legs: tuple[list[dict[str, Any]], ...] = ([], [])
    for trade in trades:
        if not isinstance(trade, Trade):
            raise InputError(f"trade: found a {type(trade).__name__}, expected a Trade")
        payments = tuple(Due(**_stated(payment, "payment")) for payment in trade.payments)
        rows.append(_stated(trade, "trade") | {"payments": payments})
        for each, leg, sign in zip(legs, (trade.pay, trade.receive), (-1.0, 1.0), strict=True):
            each.append(_stated(leg, "leg") | {"sign": sign} if leg else {})
    if len(rows) > 1:
        for number, row in enumerate(rows, 1):
            row["id"] = row.get("id") or str(number)
    labels = (partial(_label, "pay"), partial(_label, "receive"))
    book, findings = (
        Book(len(rows), _columns(rows), (_columns(legs[0]), _columns(legs[1])), labels),
        Findings(),
    )
    if model:
        book.name_currencies(model)
    take_conventions(book, model and model.valuation)
    rules.check_legs(book, findings, model)
    rules.check(book, findings, model)
    if findings.problems:
        failed = sorted(findings.problems.items())
        raise InputError(*(book.about(at, text) for at, texts in failed for text in texts.values()))
    return book


def _columns(rows: list[dict[str, Any]]) -> Columns:
    return {name: [row.get(name) for row in rows] for name in set().union(*rows)}


def _label(leg: str, field: str) -> str:
    return "payments" if field.startswith("fee") else f"{leg}.{field}"
