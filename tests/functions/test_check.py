"""What CCBS_CHECK says that defaults came to, and the defaults that it doubts."""

from datetime import date

import pytest

from ccbs_xl.functions import CCBS_CHECK, CCBS_PRICE, CCBS_SCHEDULE
from tests.support import markets, screens

MARKET = (markets.model(), screens.aud_usd((5,)))
SWAP = {"notional": 1e8, "tenor": "2Y"}
IRS = SWAP | {"kind": "irs", "currency": "AUD", "fixed_rate": 0.04, "tenor": "5Y"}
TOMORROW = date(2026, 12, 16)


def defaults(trade):
    lines = (
        text.split(": ", 2) for _, text in CCBS_CHECK(trade, *MARKET) if text.startswith("trade: default ")
    )
    return {name.removeprefix("default "): value for _, name, value in lines}


def warnings(trade, fixings=None):
    found = CCBS_CHECK(trade, *MARKET, fixings)
    return "\n".join(text for level, text in found if level == "warning" and "_vol" not in text)


def test_a_default_is_given_as_its_value():
    expected = {
        "start": "2026-12-17",
        "spread_leg": "AUD",
        "reset_leg": "USD",
        "domestic_frequency": "6M",
        "foreign_frequency": "3M",
        "domestic_day_count": "ACT/365F",
        "foreign_day_count": "ACT/360",
        "foreign_index": "SOFR",
        "payment_lag": "2",
    }
    found = defaults(SWAP | {"kind": "mtm", "index": "BBSW6M"})
    assert found.items() >= expected.items() and found.keys().isdisjoint({"kind", "domestic_index"})
    assert defaults(IRS).items() >= {"start": "2026-12-16", "index": "BBSW6M", "frequency": "6M"}.items()
    euro = [*MARKET[1], *screens.eur()]
    found = CCBS_CHECK(IRS | {"currency": "EUR"}, MARKET[0], euro)
    assert ["info", "trade: default day_count: 30/360"] in found


@pytest.mark.parametrize(
    "trade",
    [
        SWAP,
        SWAP | {"kind": "mtm", "USD fixed_rate": 0.04, "AUD frequency": "6M", "index": "BBSW", "fee": 1e4},
        IRS,
        IRS | {"index": "AONIA"},
    ],
    ids=str,
)
def test_typing_the_defaults_in_changes_nothing_and_leaves_none(trade):
    typed = {name: value.split(" AUD per")[0].split(",")[0] for name, value in defaults(trade).items()}
    # The first exchange rate is shown to six figures.
    assert CCBS_PRICE(trade | typed, *MARKET) == pytest.approx(CCBS_PRICE(trade, *MARKET), abs=10)
    assert len(typed) > 6 and not defaults(trade | typed)


def test_in_a_book_each_value_names_its_trades():
    book = [SWAP | {"id": "A"}, IRS | {"id": "B"}, SWAP | {"id": "C"}, SWAP | {"id": "D", "start": TOMORROW}]
    assert defaults(book)["start"] == "2026-12-17 for A and 1 more; 2026-12-16 for B"


def test_a_margin_that_falls_on_the_fixed_leg_is_doubted():
    trade = SWAP | {"domestic_fixed_rate": 0.045, "spread_bp": 55}
    assert "use foreign_spread_bp" in warnings(trade)
    assert CCBS_PRICE(trade, *MARKET) == pytest.approx(
        CCBS_PRICE(SWAP | {"domestic_fixed_rate": 0.0505}, *MARKET)
    )
    for change in (
        {"spread_leg": "AUD"},
        {"spread_leg": "USD"},
        {"foreign_fixed_rate": 0.04},
        {"spread_bp": 0},
    ):
        assert not warnings(trade | change)


@pytest.mark.parametrize("kind", ["quanto", "mtm", "constant"])
def test_spot_in_place_of_a_missing_first_rate_is_doubted(kind):
    trade = SWAP | {"kind": kind, "start": TOMORROW}
    assert "no AUDUSD fixing for 2026-12-14" in warnings(trade)
    assert not warnings(trade, [["date", "AUDUSD"], [date(2026, 12, 14), 0.66]])
    assert not warnings(trade | {"fx_start": 1.5}) + warnings(trade | {"start": date(2026, 12, 17)})


def test_a_swap_that_starts_at_spot_is_set_at_spot():
    assert not warnings(SWAP | {"kind": "mtm", "start": date(2026, 12, 17), "fx_reset_lag": 5})


def test_a_quanto_on_its_domestic_notional_needs_no_rate():
    assert not warnings({"kind": "quanto", "domestic_notional": 1e8, "tenor": "2Y", "start": TOMORROW})


@pytest.mark.parametrize(
    ("start", "end", "doubt", "cure", "periods"),
    [
        (date(2028, 3, 15), date(2029, 3, 21), "roll_day to IMM", {"roll_day": "IMM"}, (5, 4)),
        (date(2029, 3, 21), date(2030, 3, 20), "roll_day to IMM", {"roll_day": "IMM"}, (4, 4)),
        (date(2028, 3, 7), date(2029, 3, 13), "give roll_day", {"stub": "long_front"}, (5, 4)),
    ],
)
def test_an_end_that_is_days_from_a_whole_term_is_doubted(start, end, doubt, cure, periods):
    trade = {"notional": 1e8, "start": start, "end": end}
    assert doubt in warnings(trade) and not warnings(trade | cure)
    assert tuple(len(CCBS_SCHEDULE(each, MARKET[0])) - 1 for each in (trade, trade | cure)) == periods


def test_a_stub_of_some_weeks_is_not():
    assert not warnings({"notional": 1e8, "start": date(2028, 2, 1), "end": date(2029, 3, 13)})


def test_the_models_defaults_are_values_too():
    found = [text for _, text in CCBS_CHECK(SWAP, markets.model(domestic_rate=0.04, foreign_rate=0.035))]
    assert {"model: default domestic_mean: 0.04", "model: default collateral: AUD"} <= set(found)
    assert ["info", "model: default collateral: USD"] in CCBS_CHECK(SWAP, *MARKET)
