"""The fields of every range: the readers, the documentation's tables and the drop-down lists work from it."""

from typing import NamedTuple

from ccbs_xl.market.conventions import CURRENCIES, FX_RESET_LAG, LEGS, PAYMENT_LAG, SPOT_LAG
from ccbs_xl.market.indices import FIXED_INDICES
from ccbs_xl.ranges.values import credit, indices, kinds, terms_of_art, words
from ccbs_xl.ranges.values.kinds import Kind, Text, Word
from ccbs_xl.ranges.values.lists import Centres, Steps
from ccbs_xl.ranges.values.tenors import read_frequency
from ccbs_xl.ranges.values.times import Holidays, Schedule, Time


class Field(NamedTuple):
    """A label and what may stand beside it. `symbol` is the paper's; `dated_only` is refused in years."""

    name: str
    kind: Kind
    meaning: str
    default: str = ""
    also: str = ""  # other labels, with commas between
    symbol: str = ""
    dated_only: bool = False

    @property
    def synonyms(self) -> tuple[str, ...]:
        return tuple(self.also.split(", ")) if self.also else ()

    @property
    def choices(self) -> tuple[str, ...]:
        """The values to offer in a drop-down list; others may be accepted too."""
        return self.kind.choices


_LEG = Word(words.leg, LEGS)
_SWITCH = Word(words.switch, ("yes", "no"))
_DAYS = Word(terms_of_art.business_days)
_DAY_COUNT = Word(terms_of_art.DAY_COUNT)
_CURRENCY = Word(words.currency, tuple(CURRENCIES))
_INDEX = Word(indices.read_index, FIXED_INDICES)
_TERM = Time(tenors=True)

_COLLATERAL_FIELDS = (
    Field("beta", kinds.SHARE, "The share that is collateralised, from 0 to 1", "1",
          "β, collateral share, collateralisation, collateralization", "β"),
    Field("collateral", Word(words.collateral, (*LEGS, "third", *CURRENCIES)),
          "The collateral's currency: domestic, foreign, third or a code",
          "domestic; with quotes, USD if it is one of the pair", "collateral currency, CSA currency, CSA"),
    Field("collateral_rule", Word(terms_of_art.COLLATERAL_RULE),
          "Whether collateral's own rate discounts directly, or swapped into the domestic currency",
          "direct; with quotes, swapped"),
    Field("collateral_spread", kinds.SPREAD, "Paid on collateral over its overnight rate", "0",
          "CSA spread", "α_c"),
)  # fmt: skip

COUNTERPARTY = Field(
    "counterparty", credit.Counterparty(), "The netting set of CCBS_XVA; ignored elsewhere", "",
    "cpty, ctpy, counterparty name, cpty name, netting set, netting set name, netting set id",
)  # fmt: skip

TRADE_FIELDS = (
    Field("id", Text(), "Named in messages", "",
          "trade id, deal id, swap id, trade ref, trade number, trade no, deal number"),
    Field("notional", kinds.NOTIONAL, "Foreign notional", "this or domestic_notional is required",
          "foreign notional, notional amount, nominal, principal, foreign principal"),
    Field("domestic_notional", kinds.NOTIONAL, "With notional, it fixes fx_start", "",
          "domestic nominal, domestic principal"),
    Field("fx_start", kinds.FX, "The rate at which the notionals are set, domestic per foreign",
          "today's spot for a spot start; set at the start for a forward start; from fixings once started",
          "initial fx, initial fx rate, initial exchange rate, start fx rate, contract fx"),
    Field("side", Word(words.any_side, ("long", "short", "pay fixed", "receive fixed")),
          "long receives foreign interest and pays domestic; or short, or as in receive USD, "
          "for a forward buy USD, and for an irs pay fixed", "long",
          "direction, position, long/short, pay/receive, pay/rec, buy/sell, B/S, P/R, L/S"),
    Field("start", Time(default="spot"), "When interest starts to accrue",
          "the valuation (years) or the spot date",
          "start date, start time, effective, effective date, from, from date"),
    Field("end", _TERM, "When the last period ends", "this, tenor or schedule is required",
          "end date, end time, maturity, maturity date, termination, termination date, finish, to"),
    Field("tenor", _TERM, "The term from the start, such as 5Y or 18M", "", "term"),
    Field("frequency", Word(read_frequency, ("1M", "3M", "6M", "12M", "at maturity", "zero coupon")),
          "The length of a period, such as 3M. A fixed rate paid at maturity is simple, and a zero coupon "
          "compounds yearly", "3M",
          "payment frequency, pay frequency, coupon frequency"),
    Field("schedule", Schedule(), "Period boundaries, in the rows below or in one cell with semicolons", "",
          "schedule dates, tenor schedule, boundaries"),
    Field("spread_bp", kinds.TRADE_SPREAD, "The margin on the spread_leg, in basis points", "0",
          "basis bp, basis spread bp, margin bp"),
    Field("spread_leg", _LEG, "The leg that carries the spread", "the non-USD leg, else domestic",
          "spread currency, spread on, basis leg"),
    Field("kind", Word(terms_of_art.kind, terms_of_art.KIND.names),
          "constant notionals, mtm (one resets), quanto (both rates on the domestic notional), "
          "fx_forward (the two notionals, exchanged at the end) or irs (a swap in one currency)",
          "constant", "type, swap type, notional type"),
    Field("reset_leg", _LEG, "The leg whose notional resets in an mtm trade", "the USD leg, else foreign",
          "resetting leg, reset currency, mtm leg"),
    *(Field(f"{leg}_fixed_rate", kinds.FIXED_RATE, f"Makes the {leg} leg fixed", "floating",
            f"{leg} fixed, {leg} coupon") for leg in LEGS),
    *(Field(f"{leg}_index", _INDEX,
            f"The {leg} leg's floating rate. A tenor sets the leg's frequency, and a bare BBSW takes it",
            "its overnight rate", f"{leg} floating rate, {leg} floating index, {leg} benchmark",
            dated_only=True) for leg in LEGS),
    Field("amortisation", Steps(),
          "Dates, each with the share of both notionals left from then on, as in 2028-09-17 75%; "
          "2029-09-17 50%. Or linear", "none", "amortization, amortisation schedule, amortization schedule"),
    Field("fee", kinds.AMOUNT, "One amount, positive when received", "none", "upfront fee, fee amount"),
    Field("fee_currency", _LEG, "The fee's currency, which is one of the two", "domestic", "fee leg"),
    Field("fee_date", Time(default="start"), "When the fee is paid", "the start", "fee payment date"),
    Field("pair", Word(words.pair), "The domestic currency and another, either way round",
          "the model's", "currency pair, currencies"),
    Field("stub", Word(terms_of_art.STUB), "Where an odd period goes", "short_front", "stub type"),
    Field("exchanges", Word(terms_of_art.exchanges, terms_of_art.EXCHANGES.names),
          "Which notional exchanges are made", "both",
          "notional exchange, notional exchanges, principal exchange, principal exchanges"),
    Field("payment_lag", _DAYS, "Business days from a period's end to its payment", str(PAYMENT_LAG),
          "pay lag, payment delay, pay delay, payment lag days", dated_only=True),
    Field("lag_exchanges", _SWITCH, "Whether notional exchanges take the payment lag too", "no",
          "lag notional exchanges", dated_only=True),
    Field("roll", Word(terms_of_art.ROLL), "How a date moves off a holiday", "modified_following",
          "roll convention, business day convention, BDC, date roll", dated_only=True),
    Field("roll_day", Word(terms_of_art.roll_day, ("IMM",)),
          "The day of the month on which periods end, or IMM for the third Wednesday", "the start's",
          "roll day of month", dated_only=True),
    Field("calendars", Centres(), "Further payment centres, as currencies, cities or FpML codes (GBLO)",
          "none", "calendar, payment calendar, payment calendars, holiday calendars", dated_only=True),
    Field("end_of_month", _SWITCH, "Whether a start at month end keeps every date at month end", "yes",
          "EOM, month end", dated_only=True),
    Field("lookback", _DAYS, "Business days by which each fixing is taken early", "0", "lookback days",
          dated_only=True),
    Field("observation_shift", Word(terms_of_art.shift, ("yes", "no")),
          "Whether the lookback moves the days' weights too; or the days of such a lookback", "no",
          "obs shift, observation period shift", dated_only=True),
    Field("lockout", _DAYS, "Business days at a period's end that repeat the fixing before them", "0",
          "lockout days", dated_only=True),
    Field("fx_reset_lag", _DAYS, "Business days from an FX reset's fixing to its period's start",
          str(FX_RESET_LAG), "fx fixing lag, fx lag", dated_only=True),
    *(Field(f"{leg}_day_count", _DAY_COUNT, f"The {leg} leg's day count", "its index's",
            f"{leg} daycount, {leg} DCF", dated_only=True) for leg in LEGS),
    *(field._replace(default="the model's") for field in _COLLATERAL_FIELDS),
    COUNTERPARTY,
)  # fmt: skip

# Other ways to state a trade's fields, which are not mere synonyms.
TRADE_ALTERNATIVES = (
    Field("spread", kinds.UNITLESS_SPREAD, "spread_bp; below 1 it must be marked bp or %", "",
          "basis, basis spread"),
    Field("forward_rate", kinds.FX,
          "An fx_forward's rate as it is quoted: in the direction of pair, else the market's", "",
          "outright rate, fwd rate, all-in rate"),
    Field("rate_cutoff", _DAYS, "A lockout that counts the fixing which is repeated: 2 is a lockout of 1",
          "", "rate cutoff days", dated_only=True),
    Field("receive", _LEG, "The leg received, in place of side", "",
          "receive currency, rec currency, receive leg"),
    Field("pay", _LEG, "The leg paid, in place of side", "", "pay currency, pay leg"),
    Field("currency", Word(words.currency_or_pair),
          "An irs's currency. Otherwise the notional's, to check, or the pair", "", "notional currency"),
    Field("index", Word(indices.read_indices, FIXED_INDICES),
          "An irs's floating rate. Otherwise that of either leg, or of both as in BBSW3M/SOFR",
          "for an irs, the market's", "floating index, float index, floating rate index",
          dated_only=True),
    Field("fixed_rate", kinds.FIXED_RATE, "An irs's fixed rate", "", "coupon"),
    Field("day_count", _DAY_COUNT, "The day count of an irs's fixed leg", "the market's",
          "fixed day count", dated_only=True),
    *(Field(f"{which}_exchange", _SWITCH, f"Whether the {which} exchange is made", "yes",
            f"{which} notional exchange, {which} principal exchange") for which in ("initial", "final")),
)  # fmt: skip

# How an overnight rate is observed.
OBSERVING = ("lookback", "observation_shift", "lockout")
# The terms that can be given once for both legs, and all those that a leg can have of its own.
SHARED_TERMS = ("frequency", "spread_bp", "payment_lag", "roll", "stub", *OBSERVING)
LEG_TERMS = ("notional", "fixed_rate", "index", "day_count", *SHARED_TERMS)
ENDS = ("end", "tenor", "schedule")
# Ways of saying one thing: to give one of them replaces them all.
RIVALS = (
    set(ENDS),
    {"side", "receive", "pay"},
    {"fx_start", "forward_rate"},
    {"lockout", "rate_cutoff"},
    *({f"{prefix}spread_bp", f"{prefix}spread"} for prefix in ("", *(f"{leg}_" for leg in LEGS))),
)


def leg_field(leg: str, term: str) -> str:
    """The name of a leg's own field. The foreign notional is the plain one."""
    return "notional" if (leg, term) == ("foreign", "notional") else f"{leg}_{term}"


_SHARED = [
    *(field for field in TRADE_FIELDS if field.name in SHARED_TERMS),
    Field("spread", kinds.UNITLESS_SPREAD, "", "", "margin, basis spread"),
]  # fmt: skip
_BY_CURRENCY_TOO = [
    Field("notional", kinds.NOTIONAL, "", "", "nominal, principal, amount, notional amount, leg notional"),
    Field("fixed_rate", kinds.FIXED_RATE, "", "", "fixed, coupon"),
    Field("index", _INDEX, "", "", "floating rate, floating index, benchmark", dated_only=True),
    Field("day_count", _DAY_COUNT, "", "", "daycount, DCF", dated_only=True),
]


def _for(leg: str, field: Field) -> Field:
    also = ", ".join(f"{leg} {name}" for name in field.synonyms)
    return field._replace(name=f"{leg}_{field.name}", also=also)


LEG_FIELDS = tuple(_for(leg, field) for leg in LEGS for field in _SHARED)
# A leg's fields under its currency's name, which the model places.
CURRENCY_LABELS = tuple(_for(code, field) for code in CURRENCIES for field in (*_BY_CURRENCY_TOO, *_SHARED))
ALL_TRADE_FIELDS = (*TRADE_FIELDS, *TRADE_ALTERNATIVES, *LEG_FIELDS)


def _factor(name: str, letter: str, rate_default: str) -> tuple[Field, ...]:
    whose = "third currency's" if name == "collateral" else name
    return (
        Field(f"{name}_rate", kinds.RATE, f"The {whose} overnight rate now", rate_default,
              f"{name} short rate, {name} overnight rate, r_{letter}", f"r_{letter}"),
        Field(f"{name}_mean", kinds.RATE, f"The level to which the {whose} rate reverts", "the rate now",
              f"{name} long-run mean, {name} mean rate, theta_{letter}, θ_{letter}", f"θ_{letter}"),
        Field(f"{name}_reversion", kinds.REVERSION, f"The {whose} rate's speed of reversion, a year", "0",
              f"{name} mean reversion, {name} reversion speed, {name} speed, b_{letter}", f"b_{letter}"),
        Field(f"{name}_vol", kinds.RATE_VOL, f"The {whose} rate's normal volatility", "0",
              f"{name} rate vol, sigma_{letter}, σ_{letter}", f"σ_{letter}"),
    )  # fmt: skip


def _correlation(name: str, first: str, second: str, also: str = "") -> Field:
    return Field(name, kinds.CORRELATION, f"Correlation of {first} with {second}", "0", also, "ρ")


MODEL_FIELDS = (
    Field("valuation", Time(), "A date, or a time in years", "0",
          "valuation date, valuation time, as of, as of date, pricing date, today", "t"),
    *(Field(leg, _CURRENCY, f"The {leg} currency's code", "required when dated", f"{leg} currency")
      for leg in LEGS),
    Field("fx", kinds.FX, "Spot, domestic per foreign; or label it with a pair, such as AUDUSD", "required",
          "spot, fx spot, fx rate, spot rate, fx spot rate, exchange rate", "Q"),
    *_factor("domestic", "d", "required without quotes"),
    *_factor("foreign", "f", "required without quotes"),
    Field("fx_vol", kinds.FX_VOL, "The exchange rate's volatility", "0", "spot vol, sigma_q, σ_q", "σ_q"),
    _correlation("corr_rates", "the domestic rate", "the foreign rate", "corr domestic foreign, rate corr"),
    _correlation("corr_domestic_fx", "the domestic rate", "fx"),
    _correlation("corr_foreign_fx", "the foreign rate", "fx"),
    Field("fx_basis", kinds.SPREAD, "The cross-currency basis in the forwards", "0", "lambda, λ", "λ"),
    Field("basis_vol", kinds.BASIS_VOL, "The basis's normal volatility", "0", "sigma_lambda, σ_λ", "σ_λ"),
    Field("basis_reversion", kinds.REVERSION, "The basis's speed of reversion, a year", "0",
          "basis mean reversion, basis reversion speed, basis speed, b_lambda, b_λ", "b_λ"),
    *_COLLATERAL_FIELDS,
    Field("funding_spread", kinds.SPREAD, "Paid over the domestic rate on what is not collateralised", "0",
          "", "α_h"),
    *_factor("collateral", "x", "required for direct third-currency collateral"),
    _correlation("corr_collateral_domestic", "the third currency's rate", "the domestic rate"),
    _correlation("corr_collateral_foreign", "the third currency's rate", "the foreign rate"),
    _correlation("corr_collateral_fx", "the third currency's rate", "fx"),
    *(Field(f"{curve}_shift_bp", kinds.BASIS_POINTS, f"Parallel shift of the {curve} zero curve, in bp", "0")
      for curve in (*LEGS, "basis")),
    Field("domestic_move", kinds.MOVE,
          "The domestic currency rises by this share against every other: 10% takes AUDUSD from 0.65 to "
          "0.715. FX outrights move too", "0"),
    Field("spot_lag", _DAYS, "Business days from the valuation to a swap's start, and to FX spot too",
          str(SPOT_LAG), "spot days", dated_only=True),
    Field("fx_spot_lag", _DAYS, "Business days from the valuation to FX spot alone", "the pair's",
          "fx spot days", dated_only=True),
    Field("holidays", Holidays(), "Extra holidays of both currencies, listed as a schedule is", "none",
          "holiday, extra holidays", dated_only=True),
    *(Field(f"{leg}_holidays", Holidays(), f"Extra holidays of the {leg} currency", "none", f"{leg} holiday",
            dated_only=True) for leg in LEGS),
)  # fmt: skip

PAIR_LABELS = tuple(
    Field("fx", kinds.PairQuote(pair), "Spot, in this direction", "",
          f"{pair}, {pair} spot, spot {pair}, {pair} rate, {pair} fx, fx {pair}")
    for pair in words.PAIRS
)  # fmt: skip

QUOTE_COLUMNS = (
    Field("instrument", Word(terms_of_art.INSTRUMENT), "What is quoted", "required",
          "type, instrument type, product, kind"),
    Field("currency", Word(words.currency_or_pair), "A code, or a pair in the quote's direction", "required",
          "pair, currency pair, currency/pair, currency or pair"),
    Field("tenor", _TERM, "A tenor, a date, a future's contract code, or a swaption's 5Yx5Y",
          "required", "maturity, term, pillar, contract, tenor/contract"),
    Field("quote", Text(), "In the instrument's own unit", "required", "mid, rate, price, value, level"),
    Field("index", Word(indices.read_indices, (*FIXED_INDICES, "AONIA/BBSW3M", "BBSW3M/BBSW6M")),
          "The rate that is quoted on; for a tenor_basis, two",
          "the overnight rate; for an irs, the usual one"),
    Field("start", _TERM, "For a quote that starts forward, a date or a tenor from spot", "spot"),
    Field("frequency", Word(read_frequency), "How often an ois or irs pays its fixed rate", "the market's"),
    Field("day_count", _DAY_COUNT, "That of an ois, an irs or a deposit", "the market's"),
)  # fmt: skip

CREDIT_COLUMNS = (
    Field("name", Text(), "A counterparty as the trades name it, or own", "required",
          "counterparty, cpty, counterparty name, netting set, entity, reference entity, party"),
    Field("spread_bp", credit.CreditSpread(1, 1), "The average credit spread to the tenor, in basis points",
          "required", "CDS bp, CDS spread bp, credit spread bp, par spread bp"),
    Field("tenor", _TERM, "A tenor such as 5Y, a date, or years from the valuation",
          "one spread for all tenors", "maturity, term, maturity date, CDS tenor"),
    Field("recovery", credit.Recovery(), "The share of a claim that is recovered after a default", "40%",
          "recovery rate, RR"),
)  # fmt: skip
CREDIT_ALTERNATIVES = (
    Field("spread", credit.CreditSpread(1, 10), "spread_bp; below 10 it must be marked bp or %", "",
          "CDS, CDS spread, credit spread, par spread"),
    Field("spread_%", credit.CreditSpread(100, 0.1), "The spread in percent", "",
          "CDS %, CDS spread %, credit spread %, par spread %"),
    Field("recovery_%", credit.Recovery(in_percent=True), "The recovery in percent", "",
          "recovery rate %, RR %"),
)  # fmt: skip
