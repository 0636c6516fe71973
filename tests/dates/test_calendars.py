import csv
from datetime import date, datetime

import holidays
import pytest
import QuantLib as ql

from ccbs_xl import InputError
from ccbs_xl.dates.calendars import closed_days
from ccbs_xl.limits import FIRST_YEAR, LAST_YEAR
from ccbs_xl.market.conventions import CURRENCIES
from tests.support import quantlib
from tests.support.published import published


def closed_weekdays(currency, purpose, first, last):
    days = map(date.fromordinal, closed_days(currency, purpose, first, last))
    return {day for day in days if day.weekday() < 5}


@pytest.mark.parametrize(
    ("currency", "file", "layout", "column"),
    [
        ("USD", "nyfed_sofr.csv", "%m/%d/%Y", 2),
        ("AUD", "rba_f1_2026.csv", "%d-%b-%Y", 3),
        ("EUR", "ecb_estr.csv", "%Y-%m-%d", 2),
        ("GBP", "boe_sonia.csv", "%d %b %y", 1),
    ],
)
def test_fixing_days_are_the_days_on_which_the_index_was_published(currency, file, layout, column):
    rows = csv.reader(published(file).read_text(encoding="utf-8-sig").splitlines())
    days = {datetime.strptime(r[0], layout).date() for r in rows if r and r[0][:1].isdigit() and r[column]}
    first, last = min(days), max(days)
    span = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    ours = {day for day in span if day.weekday() < 5} - closed_weekdays(
        currency, "fixing", first.year, last.year
    )
    assert ours == days


# QuantLib lacks the Mondays that New South Wales gives for Anzac Day in these two years.
ANZAC_MONDAYS = {date(2026, 4, 27), date(2027, 4, 26)}
# QuantLib's Aonia uses Sydney's calendar, but the rate is published on the first Mondays of these months.
SYDNEY_ONLY = {
    day
    for year in range(2019, 2061)
    for month in (8, 10)
    for day in (date(year, month, number) for number in range(1, 8))
    if day.weekday() == 0
}
ALIKE = {
    "EUR": ql.TARGET(),
    "GBP": ql.UnitedKingdom(),
    "JPY": ql.Japan(),
    "CAD": ql.Canada(),
    "CHF": ql.Switzerland(),
}


@pytest.mark.parametrize(
    ("currency", "purpose", "calendar", "only_ours", "only_theirs"),
    [
        ("USD", "fixing", ql.UnitedStates(ql.UnitedStates.SOFR), set(), set()),
        ("USD", "payment", ql.UnitedStates(ql.UnitedStates.FederalReserve), set(), set()),
        ("AUD", "fixing", ql.Australia(), set(), SYDNEY_ONLY),
        ("AUD", "payment", ql.Australia(), ANZAC_MONDAYS, set()),
        *((code, use, ALIKE[code], set(), set()) for code in ALIKE for use in ("fixing", "payment")),
    ],
)
def test_calendars_are_quantlibs_but_for_known_days(currency, purpose, calendar, only_ours, only_theirs):
    theirs = {day.to_date() for day in calendar.holidayList(ql.Date(1, 1, 2019), ql.Date(31, 12, 2060))}
    ours = closed_weekdays(currency, purpose, 2019, 2060)
    assert (ours - theirs, theirs - ours) == (only_ours, only_theirs)


@pytest.mark.parametrize("purpose", ["fixing", "term fixing", "payment"])
def test_new_zealand_has_the_cities_anniversaries_only_where_they_count(purpose):
    """Matariki's dates are set only as far as 2052."""
    theirs = quantlib.calendar("NZD", purpose).holidayList(ql.Date(1, 1, 2019), ql.Date(31, 12, 2060))
    assert closed_weekdays("NZD", purpose, 2019, 2060) == {day.to_date() for day in theirs}


@pytest.mark.parametrize(("centre", "city"), [("NZAU", "Auckland"), ("NZWE", "Wellington")])
def test_each_of_those_cities_has_a_calendar_of_its_own(centre, city):
    theirs = ql.NewZealand(getattr(ql.NewZealand, city)).holidayList(
        ql.Date(1, 1, 2019), ql.Date(31, 12, 2060)
    )
    assert closed_weekdays(centre, "payment", 2019, 2060) == {day.to_date() for day in theirs}


@pytest.mark.parametrize("purpose", ["fixing", "payment"])
@pytest.mark.parametrize("currency", CURRENCIES)
def test_every_year_has_its_holidays_in_order(currency, purpose):
    days = closed_days(currency, purpose, FIRST_YEAR, LAST_YEAR).tolist()
    assert days == sorted(set(days))
    assert {date.fromordinal(day).year for day in days} == set(range(FIRST_YEAR, LAST_YEAR + 1))


@pytest.mark.parametrize("currency", ["EUR", "GBP", "CAD", "CHF"])
def test_rules_carry_on_past_the_packages_last_year(currency):
    theirs = ALIKE[currency].holidayList(ql.Date(1, 1, 2101), ql.Date(30, 12, 2199))
    assert closed_weekdays(currency, "payment", 2101, 2199) == {day.to_date() for day in theirs}


def test_our_equinoxes_are_the_packages_while_it_has_them():
    theirs = holidays.Japan(years=range(FIRST_YEAR, 2100), categories=("public", "bank"))
    assert closed_days("JPY", "payment", FIRST_YEAR, 2099).tolist() == sorted(map(date.toordinal, theirs))


def test_equinoxes_move_a_day_later_when_2100_skips_its_leap_day():
    september = {day.day for day in closed_weekdays("JPY", "payment", 2103, 2103) if day.month == 9}
    assert september == {17, 24}
    assert date(2102, 3, 21) in closed_weekdays("JPY", "payment", 2102, 2102)


@pytest.mark.parametrize(
    ("currency", "first", "last", "named"),
    [("SEK", 2020, 2021, "SEK"), ("USD", 1989, 2021, "1989"), ("USD", 2020, 2201, "2201")],
)
def test_an_unknown_currency_or_year_is_refused(currency, first, last, named):
    with pytest.raises(InputError, match=named):
        closed_days(currency, "payment", first, last)
