"""Each input in its own row, trades that are left to default, and refusals."""

import math
from datetime import date, timedelta

import pytest

from ccbs_xl.errors import InputError
from ccbs_xl.functions import CCBS_EXPLAIN, CCBS_PRICE
from tests.support import markets, paper, screens
from tests.support.markets import TODAY, VOLS, model
from tests.support.paper import block, blotter, columns

CAUSES = ["carry", "fixings", "spot", "domestic_rates", "foreign_rates", "basis", "volatility"]
LATER = TODAY + timedelta(7)
SWAP = {"notional": 1e8, "start": date(2026, 10, 20), "tenor": "5Y", "fx_start": 1.45, "kind": "mtm"}
TRADE = block(SWAP)
BOOK = blotter([SWAP, SWAP | {"pair": "EURAUD", "fx_start": 1.7}])
RATES = {"domestic_rate": 0.041, "foreign_rate": 0.036}
FLAT = model(**RATES)
HELD = [["SR3M27", 20], ["IRM27", -30], ["6AH27", 50]]
FIXINGS = [
    [*row, *more]
    for row, more in zip(
        markets.fixings(today=LATER, with_today=True),
        [("ESTR", "EURUSD")] + [(0.02, 1.15)] * 400,
        strict=False,
    )
]
SCREEN = [
    *screens.aud_usd((5, 10)),
    *screens.eur(),
    ["fx_forward", "AUDUSD", "1M", 0.6597, None, None],
    ["future", "AUDUSD", "6AH27", 0.6591, None, None],
    ["funding", "AUD", "5Y", 30, None, None],
]


def explained(*arguments):
    table = CCBS_EXPLAIN(*arguments)
    assert table[0] == ["cause", "swaps", "futures", "net"]
    assert [row[0] for row in table[1:]] == ["opening", *CAUSES, "paid", "closing"]
    return {cause: net for cause, _, _, net in table[1:]}


def moved(rows):
    return [cause for cause in CAUSES if abs(rows[cause]) > 1e-5]


def bumped(instrument, currency, by=0.0, times=1.0, screen=SCREEN):
    return [[*r[:3], r[3] * times + by, *r[4:]] if r[:2] == [instrument, currency] else r for r in screen]


@pytest.mark.parametrize(
    ("cause", "changes", "screen"),
    [
        ("spot", {}, bumped("fx_spot", "EURUSD", 0.01)),
        (
            "spot",
            {"fx": 1.02 / 0.66},
            bumped("future", "AUDUSD", 0, 1 / 1.02, bumped("fx_forward", "AUDUSD", 0, 1 / 1.02)),
        ),
        ("domestic_rates", {}, bumped("irs", "AUD", 1e-3)),
        ("domestic_rates", {}, bumped("tenor_basis", "AUD", 2)),
        ("domestic_rates", {"domestic_shift_bp": 5}, SCREEN),
        ("domestic_rates", {}, [row for row in SCREEN if row[:3] != ["ois", "AUD", "9M"]]),
        ("foreign_rates", {}, bumped("ois", "USD", 1e-3)),
        ("foreign_rates", {}, bumped("ois", "EUR", 1e-3)),
        ("basis", {}, bumped("basis", "AUDUSD", 2)),
        ("basis", {}, bumped("basis", "EURUSD", 2)),
        ("basis", {}, bumped("fx_forward", "AUDUSD", 1e-4)),
        ("basis", {}, bumped("funding", "AUD", 10)),
        ("basis", {"collateral_spread": 0.001}, SCREEN),
        ("volatility", {"fx_vol": 0.15}, SCREEN),
        ("volatility", {"corr_rates": 0.2}, SCREEN),
        ("volatility", {"foreign_reversion": 0.2}, SCREEN),
    ],
)
def test_one_input_shows_in_its_own_row_alone(cause, changes, screen):
    first, last = (model(**VOLS, beta=0.8), SCREEN), (model(**VOLS | changes, beta=0.8), screen)
    rows = explained(BOOK, *first, *last, FIXINGS, HELD)
    assert moved(rows) == [cause]
    before, after = (sum(value for (value,) in CCBS_PRICE(BOOK, *each, FIXINGS)) for each in (first, last))
    assert rows[cause] + rows["paid"] == pytest.approx(after - before, abs=1e-5, rel=0)


def test_the_order_of_a_screen_is_no_move():
    assert not moved(explained(BOOK, model(), SCREEN, model(), [SCREEN[0], *SCREEN[:0:-1]], FIXINGS, HELD))


def as_expected(surprise=0.0):
    """The simple overnight rates of FLAT's curves, and its spot."""
    rows = [FIXINGS[0][:4]]
    for day, aonia, sofr, fx, *_ in FIXINGS[1:]:
        if day > TODAY:
            days = 3 if day.weekday() == 4 else 1
            aonia, sofr = (math.expm1(rate * days / 365) / days for rate in RATES.values())
            aonia, sofr, fx = 365 * aonia + surprise, 360 * sofr, 1 / 0.66
        rows.append([day, aonia, sofr, fx])
    return rows


def test_time_alone_is_carry():
    assert moved(explained(TRADE, FLAT, None, model(today=LATER, **RATES), None, as_expected())) == ["carry"]


def test_a_surprise_in_the_fixings_is_in_their_row_alone():
    calm, surprised = (
        explained(TRADE, FLAT, None, model(today=LATER, **RATES), None, as_expected(by)) for by in (0, 0.01)
    )
    assert moved(surprised) == ["carry", "fixings"]
    assert surprised["carry"] == pytest.approx(calm["carry"], abs=1e-6, rel=0)
    assert surprised["fixings"] == pytest.approx(surprised["closing"] - calm["closing"], abs=1e-5, rel=0)


def test_a_reset_away_from_spot_is_a_fixing():
    trade, last = block(SWAP, start=date(2026, 9, 21)), model(today=LATER, **RATES)
    away = [[*row[:3], 1.6] if row[0] == date(2026, 12, 17) else row for row in as_expected()]
    calm, reset = (explained(trade, FLAT, None, last, None, each) for each in (as_expected(), away))
    assert reset["carry"] == pytest.approx(calm["carry"], abs=1e-6, rel=0)
    assert abs(reset["paid"] - calm["paid"]) > 1e6


def test_a_term_rate_that_fixes_at_its_forward_is_no_surprise():
    trade = block(SWAP, start=date(2026, 9, 17), domestic_index="BBSW3M")
    screen = [screens.HEADER, ["zero", "AUD", "10Y", 0.045, "BBSW3M", None]]
    rows = as_expected()
    # Fixed on 17 December for the 90 days to 17 March.
    fixings = [[*rows[0], "BBSW3M"], *([*row, math.expm1(0.045 * 90 / 365) * 365 / 90] for row in rows[1:])]
    assert moved(explained(trade, FLAT, screen, model(today=LATER, **RATES), screen, fixings)) == ["carry"]


def test_dated_discount_factors_that_keep_their_rates_are_carry():
    def curve(today):
        days = [day for day in (TODAY + timedelta(n) for n in (0, 3, 400, 2000)) if day >= today]
        rows = (["discount", "AUD", day, math.exp(-0.041 * (day - today).days / 365)] for day in days)
        return model(today=today, **RATES), [markets.QUOTE_HEADER, *rows]

    assert moved(explained(TRADE, *curve(TODAY), *curve(LATER), as_expected())) == ["carry"]


def test_a_tenor_may_roll_onto_a_dated_quote():
    # 6M from the second day's spot ends on that date.
    screen, dated = markets.quotes(), ["ois", "AUD", date(2027, 6, 23), 0.043]
    later = [*(row for row in screen if row[:3] != ["ois", "AUD", "6M"]), dated]
    rows = explained(TRADE, model(), [*screen, dated], model(today=LATER), later, FIXINGS)
    assert moved(rows) == ["carry", "fixings"]
    with pytest.raises(InputError, match=r"^quotes2: .* two quotes for one pillar"):
        CCBS_EXPLAIN(TRADE, model(), screen, model(today=LATER), [*screen, dated], FIXINGS)


def test_an_fx_future_on_its_last_day_has_only_its_fixing_to_come():
    first, last = date(2026, 12, 14), TODAY
    days = (model(today=first, **RATES), None, model(today=last, fx=1.6, **RATES), None)
    futures = columns(CCBS_EXPLAIN(TRADE, *days, FIXINGS, [["6AZ26", 1]]))["futures"]
    gain = 1e5 * (1 / markets.fx_fixing("AUD", "USD", first) - 0.66)
    assert futures[1:4] == pytest.approx([0, gain / 0.66, gain * (1.6 - 1 / 0.66)], abs=1e-6, rel=0)
    with pytest.raises(InputError, match="no AUDUSD fixing for 2026-12-14, on which 6AZ26 settles"):
        CCBS_EXPLAIN(block(SWAP, kind=None), *days, [row[:3] for row in FIXINGS], [["6AZ26", 1]])


def test_dated_quotes_that_have_ended_leave_the_screen():
    soon = TODAY + timedelta(8)
    ending = [["ois", "AUD", soon, 0.041], ["fx_points", "AUDUSD", soon, -0.3]]
    screen = markets.quotes()
    rows = explained(TRADE, model(), screen + ending, model(today=LATER), screen, FIXINGS)
    assert moved(rows) == ["carry", "fixings"]


@pytest.mark.parametrize(
    ("trade", "written"),
    [
        ({"tenor": "2Y"}, {"start": date(2026, 12, 17), "fx_start": 1 / 0.66}),
        ({"tenor": "2Y", "kind": "mtm", "fee": 1e5}, {"start": date(2026, 12, 17), "fx_start": 1 / 0.66}),
        ({"tenor": "2Y", "start": date(2026, 12, 17)}, {"fx_start": 1 / 0.66}),
        ({"tenor": "3M", "kind": "fx_forward", "fx_start": 1.5}, {"start": date(2026, 12, 17)}),
        (
            {"tenor": "2Y", "kind": "irs", "currency": "AUD", "index": "AONIA", "fixed_rate": 0.05}
            | {"side": "pay fixed"},
            {"start": date(2026, 12, 16)},
        ),
    ],
)
def test_defaults_are_held_as_on_the_first_day(trade, written):
    last = model(today=LATER, fx=1.6, **RATES)
    left, stated = (block(trade | each, notional=1e8) for each in ({}, written))
    rows = explained(left, FLAT, None, last, None, FIXINGS)
    assert rows["closing"] == pytest.approx(CCBS_PRICE(stated, last, None, FIXINGS), abs=1e-6, rel=0)
    assert rows == pytest.approx(explained(stated, FLAT, None, last, None, FIXINGS), abs=1e-6, rel=0)


@pytest.mark.parametrize("way", [1, -1])
def test_one_day_may_be_quoted_and_the_other_not(way):
    first, last = [(model(), screens.aud_usd((5, 10))), (FLAT, None)][::way]
    rows = explained(TRADE, *first, *last, FIXINGS)
    assert moved(rows) == ["domestic_rates", "foreign_rates", "basis"]
    change = CCBS_PRICE(TRADE, *last, FIXINGS) - CCBS_PRICE(TRADE, *first, FIXINGS)
    assert sum(map(rows.get, CAUSES)) == pytest.approx(change, abs=1e-6, rel=0)


def test_the_collateral_that_quotes_bring_by_default_is_basis():
    screen = [markets.QUOTE_HEADER, ["zero", "AUD", "10Y", 0.041]]
    flat = model(**RATES, fx_basis=0.002)
    assert moved(explained(TRADE, flat, None, flat, screen, FIXINGS)) == ["basis"]


def test_a_currency_may_leave_the_screen():
    assert not moved(
        explained(TRADE, model(), markets.quotes("AUD", "EUR"), model(), markets.quotes(), FIXINGS)
    )


def test_in_years_a_coupon_is_paid_on_its_fixings():
    trade = block(paper.TRADE, fx_start=1.27)
    first, last = (block(paper.MODEL, valuation=time) for time in (0.25, 0.75))
    rows = explained(trade, first, None, last, None, paper.PAST)
    assert moved(rows) == ["carry", "fixings"]
    assert rows["closing"] == CCBS_PRICE(trade, last, None, paper.PAST)
    assert rows["paid"] == pytest.approx(
        -1e7 * (1.5 * math.expm1(0.025) - 1.27 * math.expm1(0.015)), rel=1e-12
    )


def test_a_bond_future_settles_at_its_final_quote():
    def day(today, price):
        return model(today=today), [*markets.quotes(), ["future", "AUD", "YTZ26", price]]

    table = columns(CCBS_EXPLAIN(TRADE, *day(TODAY, 94), *day(LATER, 96), FIXINGS, [["YTZ26", 1]]))
    # A 6% bond is at par at 94.
    gain = 2000 * (1 - 1.02**-6) / 0.04
    assert table["futures"] == pytest.approx([0, 0, 0, 0, gain, 0, 0, 0, -gain, 0], abs=1e-8, rel=0)


BOND = [*markets.quotes(), ["future", "AUD", "XTH27", 95.5]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model2": model(today=TODAY - timedelta(1))}, "model2: valuation: found 2026-12-14, expected"),
        ({"model2": model("EUR")}, "model2: domestic: found EUR, expected AUD"),
        ({"model2": model(foreign="EUR")}, "model2: foreign: found EUR, expected USD"),
        ({"model2": block(paper.MODEL), "quotes2": None}, "model2: valuation: .* expected a date"),
        ({"model2": model(fx=None)}, "^model2.*fx"),
        ({"quotes2": [*markets.quotes(), ["ois", "AUD", "11Y", "soon"]]}, "^quotes2"),
        ({"quotes2": markets.quotes("USD")}, "^quotes2: found none for AUD"),
        ({"fixings": markets.fixings(with_today=True)}, "model2.*no AONIA fixing for 2026-12-16"),
        ({"contracts": [["SR3", 5]]}, "contracts: found 5 lots held of SR3, expected one contract"),
        ({"contracts": [["6AH26", 5]]}, "6AH26 ended on 2026-03-18: check its year"),
        ({"contracts": [["YTZ26", 5]]}, "YTZ26 expired on 2026-12-15.*final price in quotes2"),
        ({"contracts": [["XTH27", 5]], "quotes": BOND}, "^quotes2: found no price for XTH27"),
        ({"trade": blotter([SWAP, SWAP | {"id": "bad", "tenor": "soon"}])}, "bad"),
    ],
)
def test_refusals_name_their_argument(changes, message):
    arguments = {"trade": TRADE, "model": model(), "quotes": markets.quotes(), "fixings": FIXINGS}
    arguments |= {"model2": model(today=LATER), "quotes2": markets.quotes()}
    with pytest.raises(InputError, match=message):
        CCBS_EXPLAIN(**arguments | changes)


@pytest.mark.parametrize("currency", ["AUD", "USD"])
def test_dated_discount_factors_keep_their_rates_under_a_shift_too(currency):
    def curve(today):
        days = [TODAY + timedelta(n) for n in (400, 2000)]
        rows = (["discount", currency, day, math.exp(-0.04 * (day - today).days / 365)] for day in days)
        shifted = model(today=today, **RATES, domestic_shift_bp=50, foreign_shift_bp=-30)
        return shifted, [markets.QUOTE_HEADER, *rows]

    swap = block(SWAP, domestic_fixed_rate=0.04, foreign_fixed_rate=0.04)
    assert moved(explained(swap, *curve(TODAY), *curve(LATER), FIXINGS)) == ["carry"]
