"""The rules between a trade's fields, and between a trade and the model.

A rule takes one trade's values. It raises BadValue for what is wrong, and returns what is only doubtful. It
is applied to each distinct row of its columns, so a large book costs little more than its variety.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Any

from ccbs_xl.dates.day_counts import ICMA
from ccbs_xl.dates.schedule import DAYS_A_MONTH
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.findings import Findings
from ccbs_xl.market.conventions import CURRENCIES, FREQUENCY, LEGS
from ccbs_xl.market.indices import CURRENCY_OF, FAMILIES, FAMILY_OF, with_tenor
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline.clock import When
from ccbs_xl.trades.book import Book, Due
from ccbs_xl.trades.fields import Amortisation
from ccbs_xl.trades.notionals import check_notionals

# The fields that mean nothing where times are in years.
DATED_ONLY = frozenset(
    {"payment_lag", "roll", "lookback", "observation_shift", "lockout", "day_count"}
    | {"lag_exchanges", "end_of_month", "fx_reset_lag", "roll_day", "calendars", "index"}
)
_TIMES = ("start", "end", "schedule", "amortisation", "payments")


class Remark(str):
    """What a rule returns if it is worth knowing, but can change no figure."""


def check(book: Book, findings: Findings, model: Model | None, dated: bool | None = None) -> None:
    """With no model, `dated` says whether times are dates, if that is known from more than the times."""
    terms = book.terms
    if model:
        dated = model.dated
    elif dated is None:
        kinds = {
            isinstance(when, date) for name in _TIMES for each in book.column(name) for when in _times(each)
        }
        dated = True in kinds or not kinds

    apply = partial(_apply, findings)
    for name in _TIMES:
        if name in terms and not {*map(type, terms[name])} <= {date if dated else float, type(None)}:
            if name == "payments":
                apply(book.labels[0]("fee_date"), _in_mode, terms[name], given=(dated, model))
            else:
                # The times of a list are all of one kind.
                firsts = [each[:1] if type(each) is tuple else each for each in terms[name]]
                apply(name, _in_mode, firsts, given=(dated, model))
    if not dated:
        for name in DATED_ONLY.intersection(terms):
            apply(name, _without_dates, terms[name])
    _check_term(book, findings)
    if "schedule" in terms:
        for name, rule in (
            ("start", _starts_with),
            ("end", _ends_with),
            ("tenor", _spans),
            ("roll_day", _unused),
        ):
            if name in terms:
                apply(name, rule, terms[name], terms["schedule"])
    if "start" in terms and "end" in terms:
        apply("end", _after_start, terms["end"], terms["start"])
    if "amortisation" in terms:
        apply("amortisation", _falls, terms["amortisation"])
    for number, (leg, label) in enumerate(zip(book.legs, book.labels, strict=True)):
        if not dated:
            for name in DATED_ONLY.intersection(leg):
                apply(label(name), _without_dates, leg[name])
        if "index" in leg and dated:
            columns = [book.column(name, number) for name in ("index", "currency", "frequency", "fixed_rate")]
            apply(label("index"), _index_suits, *columns)
            if "schedule" in terms:
                apply("schedule", _has_the_tenor, terms["schedule"], columns[0], *columns[2:])
        if "frequency" in leg and "schedule" in terms:
            columns = [book.column(name, number) for name in ("frequency", "day_count", "index")]
            apply(label("frequency"), _frequency_counts, *columns, terms["schedule"], book.column("spot_lag"))
        if "frequency" in leg and "roll_day" in terms:
            apply("roll_day", _recurs_monthly, terms["roll_day"], leg["frequency"])
        if ICMA in leg.get("day_count", ()):
            columns = [leg["day_count"], book.column("frequency", number), book.column("schedule")]
            apply(label("day_count"), _has_regular_periods, *columns)
    check_notionals(book, findings, model)


def check_legs(book: Book, findings: Findings, model: Model | None) -> None:
    """What a sheet's fields cannot get wrong. With a model, it also finds each trade's foreign currency."""
    currencies = [book.column("currency", leg) for leg in range(2)]
    if model:
        rows = zip(*currencies, book.column("payments"), strict=True)
        named = [
            frozenset({first, second, *(due.currency for due in dues or ())}) - {None}
            for first, second, dues in rows
        ]
        _apply(findings, "currency", _against_domestic, named, given=(model,))
        if model.dated:
            book.terms["foreign"] = [min(each - {model.domestic}, default=None) for each in named]
    resets = [[*map(bool, book.column("resets", leg))] for leg in range(2)]
    notionals = [book.column("notional", leg) for leg in range(2)]
    _apply(findings, book.labels[1]("resets"), _one_resets, *resets, book.column("quanto"))
    columns = (*currencies, *notionals, *resets, book.column("quanto"))
    _apply(findings, book.labels[1]("currency"), _may_share_currency, *columns)


def _apply(
    findings: Findings,
    label: str,
    rule: Callable[..., str | None],
    *columns: Sequence[Any],
    given: tuple = (),
) -> None:
    """A row whose first value is None has nothing for the rule to judge."""
    verdicts: dict[tuple[Any, ...], str | BadValue] = {}
    for row in set(zip(*columns, strict=True)):
        try:
            if row[0] is not None and (doubt := rule(*row, *given)):
                verdicts[row] = doubt
        except BadValue as error:
            verdicts[row] = error
    for at, row in enumerate(zip(*columns, strict=True) if verdicts else ()):
        verdict = verdicts.get(row)
        if isinstance(verdict, BadValue):
            findings.fail(at, label, verdict)
        elif isinstance(verdict, Remark):
            findings.remark(at, label, verdict)
        elif verdict:
            findings.warn(at, label, verdict)


def _check_term(book: Book, findings: Findings) -> None:
    if None in book.column("tenor") and None in book.column("end"):
        rows = zip(
            book.rows("end", "tenor", "schedule"),
            book.column("currency", 0),
            book.column("payments"),
            strict=True,
        )
        for at, (stated, has_legs, payments) in enumerate(rows):
            if stated == (None, None, None) and (
                has_legs or not payments or any(p.date == "end" for p in payments)
            ):
                findings.missing(at, ("end", "tenor", "schedule"), "it, tenor or schedule")


def _times(value: Any) -> list[When]:
    """The dates, or the times in years, in the value of any of `_TIMES`."""
    if not isinstance(value, tuple):
        return [value] if isinstance(value, date | float) else []
    whens = (
        item.date if isinstance(item, Due) else item[0] if isinstance(item, tuple) else item for item in value
    )
    return [when for when in whens if not isinstance(when, str)]


def mixture(time: When, dated: bool) -> BadValue:
    """The refusal of a time in years among dates, or of the reverse."""
    if dated:
        return unexpected(time, "a date: the valuation is a date, and dates and years cannot be mixed")
    return unexpected(time, "a time in years; to use dates, make the model's valuation a date")


def _in_mode(value: Any, dated: bool, model: Model | None) -> None:
    for time in _times(value):
        if isinstance(time, date) != dated:
            if model is None:
                raise unexpected(time, "a date like the others: dates and years cannot be mixed")
            raise mixture(time, dated)


def _without_dates(value: object) -> None:
    """A convention that changes nothing is as good as none."""
    if value and value != "unadjusted":
        raise BadValue("applies only to dates, but times are in years; remove it, or use dates")


def _disagrees(found: object, schedule: Sequence[When]) -> BadValue:
    return BadValue(
        f"found {found}, but the schedule runs from {show(schedule[0])} to {show(schedule[-1])}; keep one"
    )


def _starts_with(start: When, schedule: Sequence[When] | None) -> None:
    if schedule and start != schedule[0]:
        raise _disagrees(show(start), schedule)


def _ends_with(end: When, schedule: Sequence[When] | None) -> None:
    if schedule and end != schedule[-1]:
        raise _disagrees(show(end), schedule)


def _spans(tenor: Tenor, schedule: Sequence[Any] | None) -> None:
    if schedule:
        length = schedule[-1] - schedule[0]
        # Rolls and the lengths of months move a dated end by some days.
        gap, slack = (length, 1e-9) if isinstance(length, float) else (length.days / 365.25, 7.001 / 365.25)
        if abs(gap - tenor.years) >= slack:
            raise _disagrees(tenor, schedule)


def _unused(roll_day: object, schedule: Sequence[When] | None) -> None:
    if schedule:
        raise BadValue("a schedule already gives every date; keep one")


def _frequency_counts(
    frequency: Tenor, day_count: str | None, index: str | None, schedule: object, spot_lag: int | None
) -> str | None:
    """A swap in one currency, which has a `spot_lag`, is given a frequency whether or not it states one."""
    is_idle = schedule and day_count != ICMA and index not in FAMILY_OF and spot_lag is None
    return Remark("has no effect beside a schedule") if is_idle and not frequency.compounds else None


def _index_suits(
    index: str, currency: str | None, frequency: Tenor | None, fixed_rate: float | None
) -> str | None:
    if currency in CURRENCIES and CURRENCY_OF[index] != currency:
        raise BadValue(f"found {index}, which is a rate in {CURRENCY_OF[index]}, for a leg in {currency}")
    if fixed_rate is not None:
        return "has no effect on a fixed leg but to set its frequency" if index in FAMILY_OF else None
    term = with_tenor(index, frequency.months) if frequency else None
    if frequency and index in FAMILY_OF and (term is None or term.months != frequency.months):
        tenors = ", ".join(f"{months}M" for months in FAMILIES[FAMILY_OF[index]].tenors)
        raise BadValue(
            f"found {index} with a frequency of {frequency if any(frequency) else 'at maturity'}: "
            f"a term rate is paid at its own tenor, one of {tenors}"
        )
    return None


def months_of_periods(schedule: Sequence[When] | None) -> Counter[int]:
    """How many periods there are of each number of months."""
    days = [day for day in schedule or () if isinstance(day, date)]
    return Counter(round((end - start).days / DAYS_A_MONTH) for start, end in pairwise(days))


def _has_the_tenor(
    schedule: Sequence[When] | None, index: str | None, frequency: Tenor | None, fixed_rate: float | None
) -> str | None:
    """A period of another length is priced as a stub, and so on another tenor's rate."""
    lengths = months_of_periods(schedule)
    term = with_tenor(index, (frequency or FREQUENCY).months) if index and index in FAMILY_OF else None
    if term is None or not lengths or fixed_rate is not None:
        return None
    ((months, count),) = lengths.most_common(1)
    # The first period and the last may be stubs that happen to be alike.
    if count > lengths[term.months] and count > (2 if lengths[term.months] else 1):
        raise BadValue(f"found periods of {months}M with {term.name}: a term rate is paid at its own tenor")
    if not lengths[term.months] and max(lengths) > term.months:
        doubt = f"has no period of {term.months}M, so each is a stub, and takes the rate of its own length"
        return f"{doubt} in place of {term.name}"
    return None


def _after_start(end: Any, start: Any) -> None:
    if type(start) is type(end) and end <= start:
        raise BadValue(f"{show(end)} is not after the start, {show(start)}")


def _falls(amortisation: Amortisation) -> str | None:
    for (_, before), (when, share) in pairwise(() if isinstance(amortisation, str) else amortisation):
        if share > before:
            return (
                f"rises from {100 * before:.6g}% to {100 * share:.6g}% at {show(when)}: "
                "each share is what is left, not what has been repaid"
            )
    return None


def _recurs_monthly(roll_day: object, frequency: Tenor | None) -> None:
    if frequency and (frequency.days or frequency.business_days):
        raise BadValue(f"a day of the month needs periods of whole months, but the frequency is {frequency}")


def _has_regular_periods(day_count: str, frequency: Tenor | None, schedule: object) -> None:
    if day_count == ICMA and (not frequency.months if frequency else schedule):
        raise BadValue(f"{ICMA} counts in regular periods, so it needs a frequency in months, such as 6M")


def _against_domestic(currencies: frozenset[str], model: Model) -> None:
    own = (model.domestic or LEGS[0], model.foreign or LEGS[1])
    found = " and ".join(sorted(currencies - {own[0]}))
    if model.domestic is None and not currencies <= set(own):
        raise unexpected(
            min(currencies - set(own)), "domestic or foreign, since the model names no currencies"
        )
    if not model.dated and not currencies <= set(own):
        raise BadValue(f"found {found}, expected the model's currencies, {' and '.join(own)}")
    if len(currencies - {own[0]}) > 1:
        raise BadValue(f"found {found}, expected one currency besides the domestic, {own[0]}")


def _may_share_currency(first: str, second: str, *terms: Any) -> None:
    paid, received, *of_two_currencies = terms
    if first != second:
        return
    if first not in CURRENCIES:
        raise BadValue(f"both legs are in {first}: a swap in one currency needs its code, and dates")
    if any(of_two_currencies) or paid != received:
        raise BadValue(
            f"both legs are in {first}, so they share one notional, which neither resets nor is a quanto"
        )


def _one_resets(first: bool, second: bool | None, quanto: bool | None) -> None:
    if first and second:
        raise BadValue("a notional resets against the other leg's, so only one can")
    if quanto and (first or second):
        raise BadValue("a quanto pays both legs on one notional, so neither can reset")
