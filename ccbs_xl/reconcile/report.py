"""A counterparty's valuation set against ours."""

from typing import NamedTuple

from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.errors import OVERFLOW, InputError
from ccbs_xl.market.conventions import spread_currency
from ccbs_xl.market.fixings import Fixings
from ccbs_xl.pricing.price import value_book
from ccbs_xl.reconcile.of_market import market_readings, ways_to_show
from ccbs_xl.reconcile.of_trade import trade_readings
from ccbs_xl.reconcile.ranking import MOST_SHOWN, shortlist
from ccbs_xl.reconcile.readings import in_words, singly_and_in_pairs
from ccbs_xl.reconcile.repricing import reprice
from ccbs_xl.reconcile.subject import Subject
from ccbs_xl.trades.book import Book

# With the header and the margin.
MOST_ROWS = MOST_SHOWN + 2


class Lead(NamedTuple):
    """`gap` is the counterparty's valuation less `value`."""

    explanation: str
    value: float | None
    gap: float | None


def reconcile(theirs: float, book: Book, calibration: Calibration, fixings: Fixings | None) -> list[Lead]:
    """For a book of one trade. It raises InputError if that cannot be priced as entered."""
    annuity = value_book(book, calibration.market).annuity.item()
    book.require_sound()
    subject = Subject(book, calibration.market)
    readings = [
        *ways_to_show(subject, calibration),
        *market_readings(subject, calibration),
        *trade_readings(subject),
    ]
    values = reprice(singly_and_in_pairs(readings), subject, calibration, fixings)
    if () not in values:
        raise InputError(OVERFLOW)
    shown = shortlist(values, theirs, subject.size)
    leads = [Lead(in_words(each), values[each], theirs - values[each]) for each in shown]
    return [*leads, _as_margin(theirs - values[()], annuity, subject)]


def _as_margin(gap: float, annuity: float, subject: Subject) -> Lead:
    """The rise in margin that would close the gap, on the leg whose spread CCBS_SPREAD gives."""
    if not annuity:
        return Lead("No interest is left to pay, so the gap is no margin", None, None)
    leg, pair = subject.terms.get((None, "spread_leg")), subject.plan.pair
    leg = pair.index(spread_currency(pair)) if leg is None else leg
    words = f"The gap as entered, in basis points of margin on {subject.leg_name(leg)}"
    return Lead(words, None, 1e4 * gap / (subject.terms[leg, "sign"] * annuity))
