"""A trade whose legs differ, built in QuantLib leg by leg from a sheet's fields."""

from bisect import bisect_right

import QuantLib as ql

from tests.support import quantlib
from tests.support.quantlib import day

DAY_COUNTS = {
    "ACT/360": ql.Actual360(),
    "ACT/365F": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT": ql.ActualActual(ql.ActualActual.ISDA),
    "ACT/ACT ICMA": ql.ActualActual(ql.ActualActual.ISMA),
}
CENTRES = {"GBLO": "GBP", "Tokyo": "JPY", "TARGET": "EUR", "CHF": "CHF"}


def terms_of(trade, leg):
    """The leg's own terms, over those for both legs."""
    own = {name.removeprefix(f"{leg}_"): value for name, value in trade.items() if name.startswith(leg)}
    return trade | own


def calendar_of(oracle, trade):
    calendar = oracle.calendar
    for name in filter(None, trade.get("calendars", "").split("; ")):
        calendar = ql.JointCalendar(calendar, quantlib.calendar(CENTRES[name], "payment"))
    return calendar


def schedule(oracle, terms):
    start, period = day(terms["start"]), ql.Period(terms.get("frequency", "3M"))
    end = day(terms["end"]) if "end" in terms else start + ql.Period(terms["tenor"])
    roll, stub = quantlib.ROLLS[terms.get("roll", "modified_following")], terms.get("stub", "short_front")
    rule = ql.DateGeneration.Backward if stub.endswith("front") else ql.DateGeneration.Forward
    if terms.get("roll_day") == "IMM":
        rule = ql.DateGeneration.ThirdWednesdayInclusive
    first = last = ql.Date()
    if stub.startswith("long"):
        plain = ql.Schedule(start, end, period, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, False)
        if stub == "long_front" and not plain.isRegular(1):
            first = plain[2]
        elif stub == "long_back" and not plain.isRegular(len(plain) - 1):
            last = plain[len(plain) - 3]
    if isinstance(terms.get("roll_day"), int):
        # The last date on the roll day, from which the others are counted back.
        last = ql.Date(terms["roll_day"], end.month(), end.year())
        last = last if last < end else last - period
    return ql.Schedule(start, end, period, calendar_of(oracle, terms), roll, roll, rule, False, first, last)


def notionals(terms, dates):
    """One for each period. A step is on its boundary to within a roll."""
    shares, days = [1.0] * (len(dates) - 1), [each.serialNumber() for each in dates[:-1]]
    for when, share in (step.split() for step in terms.get("amortisation", "").split("; ") if step):
        first = bisect_right(days, ql.DateParser.parseISO(when).serialNumber() - 7)
        shares[first:] = [float(share.rstrip("%")) / 100] * (len(days) - first)
    return [terms["notional"] * share for share in shares]


def coupons(oracle, code, terms):
    dates, lag = schedule(oracle, terms), terms.get("payment_lag", 2)
    amounts, spread = notionals(terms, list(dates)), terms.get("spread_bp", 0) / 1e4
    count = DAY_COUNTS.get(terms.get("day_count"), quantlib.CONVENTIONS[code][0])
    paying = {"paymentCalendar": calendar_of(oracle, terms), "paymentLag": lag}
    if "fixed_rate" in terms:
        return ql.FixedRateLeg(dates, count, amounts, [terms["fixed_rate"] + spread], **paying)
    if "index" in terms:
        return ql.IborLeg(amounts, dates, oracle.indices[terms["index"]], count, spreads=[spread], **paying)
    return ql.OvernightLeg(
        amounts,
        dates,
        oracle.indices[code],
        count,
        spreads=[spread],
        lookbackDays=terms.get("lookback") or ql.nullInt(),
        lockoutDays=terms.get("lockout", 0),
        applyObservationShift=terms.get("observation_shift", False),
        # Quicker, and right only where each day has its own fixing.
        telescopicValueDates=not (terms.get("lookback") or terms.get("lockout")),
        **paying,
    )


def exchanges(oracle, terms):
    """Each change of the notional, as the receiver of the leg's interest has it."""
    dates, calendar = list(schedule(oracle, terms)), calendar_of(oracle, terms)
    amounts, which = [0.0, *notionals(terms, dates), 0.0], terms.get("exchanges", "both")
    lag = terms.get("payment_lag", 2) if terms.get("lag_exchanges") else 0
    return [
        ql.SimpleCashFlow(amounts[at] - amounts[at + 1], calendar.advance(when, lag, ql.Days))
        for at, when in enumerate(dates)
        if amounts[at] != amounts[at + 1] and which in ("both", "final" if at else "initial")
    ]


def swap(oracle, trade):
    """Both notionals are stated, and spreads by leg."""
    long, legs = trade.get("side", "long") == "long", []
    for leg, code, is_paid in zip(("domestic", "foreign"), oracle.pair, (long, not long), strict=True):
        terms = terms_of(trade, leg)
        legs.append(([*coupons(oracle, code, terms), *exchanges(oracle, terms)], is_paid, code))
    if "fee" in trade:
        when = calendar_of(oracle, trade).adjust(day(trade.get("fee_date", trade["start"])))
        code = trade.get("fee_currency", oracle.pair[0])
        legs.append(([ql.SimpleCashFlow(trade["fee"], when)], False, code))
    flows, paid, codes = zip(*legs, strict=True)
    result = ql.ConstNotionalCrossCurrencySwap(flows, paid, [*map(quantlib.currency, codes)])
    result.setPricingEngine(oracle.engines["constant"])
    return result


def resetting_swap(oracle, trade):
    """Floating legs, of which the USD one resets."""
    legs = [
        (code, terms_of(trade, leg)) for leg, code in zip(("domestic", "foreign"), oracle.pair, strict=True)
    ]
    legs = legs if trade.get("side", "long") == "long" else legs[::-1]
    stated, lags, observed = [], [], []
    for code, terms in legs:
        stated += [
            1.0 if code == "USD" else terms["notional"],
            quantlib.currency(code),
            schedule(oracle, terms),
        ]
        stated += [oracle.indices[code], terms.get("spread_bp", 0) / 1e4, 1.0]
        lags.append(terms.get("payment_lag", 2))
        observed += [False, terms.get("lookback") or ql.nullInt(), terms.get("observation_shift", False)]
        observed += [terms.get("lockout", 0), ql.RateAveraging.Compound]
    kind, resets = ql.MtMCrossCurrencyBasisSwap, (legs[0][0] == "USD", 2, oracle.calendar)
    result = kind(kind.PayFxBaseCurrency, *stated, *resets, *lags, ql.Following, ql.Following, *observed)
    result.setPricingEngine(oracle.engines["mtm"])
    return result
