"""A warning means that a figure may be wrong, and that the user should act."""

from datetime import date, timedelta

import pytest

from ccbs_xl.functions import CCBS_CHECK, CCBS_PRICE
from tests.support import markets, screens
from tests.support.markets import TODAY
from tests.support.paper import blotter

MODEL, QUOTES = markets.model(), screens.everything()
# The exchange rates end at spot, and the rates have fixings on holidays too.
FIXINGS = [*screens.fixings(), [TODAY, *[None] * 10, 0.66, 1.16, 0.58]]
SWAP = {"domestic_notional": 1e8, "tenor": "5Y"}
BOND = {"USD fixed_rate": 0.045, "USD frequency": "6M", "USD day_count": "30/360"}
FORWARD = {"kind": "fx_forward", "AUD notional": 1e8, "forward_rate": 0.655, "tenor": "6M"}


def notes(trade, level="warning", model=MODEL, quotes=QUOTES, fixings=FIXINGS, credit=None):
    found = CCBS_CHECK(trade, model, quotes, fixings, credit)
    assert "error" not in [row[0] for row in found], found
    return [text for own, text in found if own == level]


def borrowers_book():
    """As it is exported: every column is filled in every row, and old trades stay."""
    every_row = {"collateral": "USD", "counterparty": "Bank A", "frequency": "3M", "exchanges": "both"}
    swap = SWAP | {"side": "receive USD", "index": "BBSW3M", "spread_bp": 110, "fx_start": 1.5}
    swap |= BOND | {"USD roll": "unadjusted", "USD payment_lag": 0}
    starts = [date(2020, 5, 15), date(2024, 3, 14), date(2026, 8, 20), TODAY + timedelta(30)]
    trades = [swap | {"start": start} for start in starts]
    trades += [SWAP | {"side": "receive EUR", "pair": "EURAUD", "index": "BBSW3M", "EUR fixed_rate": 0.031}]
    trades += [FORWARD | {"side": "buy USD"}, FORWARD | {"side": "sell USD", "tenor": None, "end": TODAY}]
    irs = {"kind": "irs", "currency": "AUD", "side": "pay fixed", "notional": 5e7, "fixed_rate": 0.011}
    trades += [irs | {"start": date(2020, 11, 16), "tenor": "10Y"}]
    return [every_row | {"id": f"T{at}"} | trade for at, trade in enumerate(trades)]


def test_a_clean_book_has_none():
    assert notes(blotter(borrowers_book())) == []
    told = " ".join(notes(blotter(borrowers_book()), "info"))
    for fact in ("when it is not fixed", "has been paid", "no effect on an fx_forward", "no trade depends"):
        assert fact in told


@pytest.mark.parametrize(
    "legs", [{}, {"USD fixed_rate": 0.04, "AUD fixed_rate": 0.045}], ids=["basis", "fixed"]
)
def test_missing_volatilities_are_a_warning_only_without_collateral(legs):
    later = SWAP | legs | {"start": TODAY + timedelta(35)}
    assert notes(later) == []
    assert any("fx_vol is 0" in text for text in notes(later, "info"))
    assert any("fx_vol is 0" in text for text in notes(later | {"beta": 0}))


def test_repeats_share_a_row_which_names_the_first_few():
    varied = [{"id": f"T{at}", "frequency": ("3M", "6M")[at % 2], "tenor": "35Y"} for at in range(40)]
    book = blotter([SWAP | each | {"fee": 0.01 * (at + 1)} for at, each in enumerate(varied)])
    found = notes(book)
    assert len(found) == 4
    assert all(text.startswith("trade T0: ") and "(and 39 more: T1, T2," in text for text in found)


def test_a_fixed_rate_is_judged_against_its_own_curve():
    model, quotes = markets.model("AUD", "CHF"), markets.quotes("AUD", "CHF")

    def found(**terms):
        return notes(SWAP | terms, model=model, quotes=quotes, fixings=None)

    (warning,) = found(foreign_fixed_rate=0.18)
    assert "18% is far from the CHF curve" in warning and "did you mean 0.18%?" in warning
    assert "did you mean 4.4%?" in found(domestic_fixed_rate=0.00044)[0]
    assert found(foreign_fixed_rate=0.0018, domestic_fixed_rate=0.11) == found(domestic_fixed_rate=0) == []


@pytest.mark.parametrize(
    ("terms", "is_warned"),
    [
        ({}, True),
        ({"USD day_count": "ACT/ACT ICMA"}, True),
        ({"USD roll": "unadjusted"}, True),
        ({"USD roll": "unadjusted", "USD payment_lag": 0}, False),
        ({"payment_lag": 2}, False),
        ({"USD day_count": "ACT/360"}, False),
    ],
    ids=str,
)
def test_a_bonds_day_count_on_the_default_lag(terms, is_warned):
    assert ["USD payment_lag 0" in text for text in notes(SWAP | BOND | terms)] == [True] * is_warned


@pytest.mark.parametrize(
    ("terms", "offer"),
    [
        ({"pair": "AUDUSD", "side": "Long"}, "buy AUD"),
        ({"pair": "AUDUSD", "side": "short"}, "sell AUD"),
        ({"side": "long"}, "buy AUD"),
        ({}, "buy AUD"),
        ({"pair": "AUDUSD", "side": "buy AUD"}, None),
        ({"pair": "EURAUD", "side": "long", "forward_rate": 1.77}, None),
        ({"side": "long", "AUD notional": None, "notional": 1e7}, None),
    ],
    ids=str,
)
def test_long_a_pair_whose_first_currency_is_the_domestic(terms, offer):
    assert [f"type '{offer}' for the opposite" in text for text in notes(FORWARD | terms)] == [True] * bool(
        offer
    )


def test_long_still_buys_the_foreign_currency():
    long, bought = (CCBS_PRICE(FORWARD | {"side": side}, MODEL, QUOTES) for side in ("long", "buy USD"))
    assert long == bought != 0


def test_a_default_collateral_that_differs_between_rows():
    euro, irs = SWAP | {"pair": "EURAUD"}, borrowers_book()[-1] | {"collateral": None, "side": "pay fixed"}
    swaps = [each | {"side": "long"} for each in (SWAP, euro)]
    (warning,) = notes(blotter(swaps))
    assert "USD for trade row 2 but AUD for trade row 3" in warning
    assert notes(blotter(swaps), model=markets.model(collateral="USD")) == []
    assert notes(blotter([swaps[0], swaps[1] | {"collateral": "AUD"}])) == []
    assert notes(blotter([swaps[0], swaps[1] | {"beta": 0}])) == notes(blotter([swaps[0], irs])) == []


@pytest.mark.parametrize("label", ["threshold", "MTA", "mpor", "Minimum transfer amount", "margin_days"])
def test_an_agreements_terms_in_credit(label):
    credit = [["name", "spread_bp", label], ["Bank A", 60, 10]]
    (warning,) = notes(SWAP, credit=credit)
    assert f"credit: the terms under {label!r} are ignored" in warning
    assert notes(SWAP, credit=[row[:2] for row in credit]) == []
