"""Other readings of the trade's own terms."""

from collections.abc import Iterator
from typing import Any

from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.market.conventions import CURRENCIES, PAYMENT_LAG
from ccbs_xl.reconcile.of_index import index_readings
from ccbs_xl.reconcile.readings import OtherReading, Term
from ccbs_xl.reconcile.subject import Subject, currency_name

_FLOATING_COUNTS = ("ACT/360", "ACT/365F", "30/360")
_FIXED_COUNTS = (*_FLOATING_COUNTS, "30E/360", "ACT/ACT")
_PAYMENT_LAGS = (0, 1, 2)
# Days, and whether the observation period shifts with them.
_LOOKBACKS = ((0, False), (2, False), (2, True), (5, False), (5, True))


def trade_readings(subject: Subject) -> Iterator[OtherReading]:
    yield from _collateral(subject)
    if not subject.plan.shapes:
        return
    if not (subject.alone_in or subject.terms.get((None, "quanto"))):
        yield from _resets(subject)
        yield from _exchanges(subject)
    if subject.market.clock.dated:
        # An index brings its usual conventions, which those after it in a pair replace.
        yield from index_readings(subject)
        yield from _day_counts(subject)
        yield from _payment_lags(subject)
        yield from _lookbacks(subject)
        yield from _rolls(subject)


def _both_legs(**terms: Any) -> dict[Term, Any]:
    return {(leg, name): value for leg in range(2) for name, value in terms.items()}


def _days(count: int) -> str:
    return f"{count} business day{'s' * (count != 1)}"


def _collateral(subject: Subject) -> Iterator[OtherReading]:
    market, topics = subject.market, ("collateral",)
    own = market.collateral(*subject.plan.collateral)
    for currency in dict.fromkeys((*market.pair, *(code for code in CURRENCIES if code in market.curves))):
        name = currency_name(currency)
        terms: dict[Term, Any] = {(None, "collateral"): currency}
        if not own.beta:
            yield OtherReading(f"fully collateralised in {name}", topics, terms | {(None, "beta"): 1.0})
        elif currency != own.currency:
            yield OtherReading(f"collateral in {name}", topics, terms)
    if own.beta:
        yield OtherReading("no collateral", topics, {(None, "beta"): 0.0})
    if 0 < own.beta < 1:
        yield OtherReading("fully collateralised", topics, {(None, "beta"): 1.0})


def _resets(subject: Subject) -> Iterator[OtherReading]:
    shapes, constant = subject.plan.shapes, _both_legs(resets=False)
    if any(shape.resets for shape in shapes):
        yield OtherReading("notionals that do not reset", ("resets",), constant)
    for leg, shape in enumerate(shapes):
        if not shape.resets:
            words = f"the {shape.currency} notional resets each period"
            yield OtherReading(words, ("resets",), constant | {(leg, "resets"): True})


def _exchanges(subject: Subject) -> Iterator[OtherReading]:
    own = subject.terms.get((None, "exchanges")) or "both"
    choices = {"both": "notionals exchanged at start and end", "none": "no exchange of notionals"}
    if subject.market.clock.today < subject.start:
        choices["final"] = "notionals exchanged only at the end"
    for exchanges, words in choices.items():
        if exchanges != own:
            yield OtherReading(words, ("exchanges",), {(None, "exchanges"): exchanges})


def _day_counts(subject: Subject) -> Iterator[OtherReading]:
    for leg, (shape, recurrence) in enumerate(
        zip(subject.plan.shapes, subject.plan.recurrences, strict=True)
    ):
        own = shape.day_count or CURRENCIES[shape.currency].day_count
        is_regular = recurrence.frequency.months and not subject.terms.get((None, "schedule"))
        for count in _FLOATING_COUNTS if shape.floating else _FIXED_COUNTS + (ICMA,) * bool(is_regular):
            if count != own:
                words = f"{count} in place of {own} on {subject.leg_name(leg)}"
                yield OtherReading(words, (f"day count {leg}",), {(leg, "day_count"): count})


def _payment_lags(subject: Subject) -> Iterator[OtherReading]:
    def words(lag: int) -> str:
        return f"a payment lag of {_days(lag)}" if lag else "no payment lag"

    own, topics = [shape.paying.lag for shape in subject.plan.shapes], ("payment lag",)
    for lag in _PAYMENT_LAGS:
        # An index may bring another lag with it, so in one currency even the trade's own is worth pairing.
        if own != [lag, lag] or subject.alone_in:
            yield OtherReading(words(lag), topics, _both_legs(payment_lag=lag))
    for leg in () if subject.alone_in else range(2):
        lag = 0 if own[leg] else PAYMENT_LAG
        if lag != own[1 - leg]:
            yield OtherReading(
                f"{words(lag)} on {subject.leg_name(leg)}", topics, {(leg, "payment_lag"): lag}
            )


def _lookbacks(subject: Subject) -> Iterator[OtherReading]:
    own = {shape.observation[:2] for shape in subject.plan.shapes if shape.floating}
    for days, shifts in _LOOKBACKS if own else ():
        if own != {(days, shifts)}:
            words = f"a lookback of {_days(days)}" if days else "no lookback"
            terms = _both_legs(lookback=days, observation_shift=shifts)
            yield OtherReading(words + " with observation shift" * shifts, ("lookback",), terms)


def _rolls(subject: Subject) -> Iterator[OtherReading]:
    for leg, shape in enumerate(subject.plan.shapes):
        if not shape.floating:
            roll, dates = ("unadjusted",) * 2 if shape.paying.rolled else ("modified_following", "adjusted")
            words = f"{subject.leg_name(leg)} accrues between {dates} dates"
            yield OtherReading(words, (f"roll {leg}",), {(leg, "roll"): roll})
