"""Quotes as dealers head them: a cross's basis, points beside outrights, FRAs, and compounded zero rates."""

import math
from datetime import date

import pytest
import QuantLib as ql

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CHECK, CCBS_CURVE, CCBS_PRICE, CCBS_RISK
from tests.support import markets, quantlib, screens
from tests.support.paper import blotter, columns

MODEL, SWAP = markets.model(), {"domestic_notional": 1e8, "tenor": "5Y"}
DAYS = [[date(2027, 1, 5)], [date(2027, 5, 3)], [date(2027, 11, 1)], [date(2031, 7, 5)]]
CURVES = [
    dict(zip(markets.QUOTE_HEADER, row, strict=True)) for row in markets.ois("AUD") + markets.ois("USD")
]


def said(quotes, model=MODEL, trade=SWAP | {"tenor": "3M"}):
    return [text for level, text in CCBS_CHECK(trade, model, quotes)[1:] if level != "info"]


def cross(pair, index):
    rates = [*screens.aud((5, 10)), *screens.eur()[:-8]]
    return [screens.HEADER, *rates, *(["basis", pair, tenor, 20, index, None] for tenor in ("2Y", "5Y"))]


@pytest.mark.parametrize("pair", ["EURAUD", "AUDEUR"])
@pytest.mark.parametrize(
    ("index", "leg", "other"),
    [("BBSW3M", "AUD", "EUR"), ("AONIA", "AUD", "EUR"), ("EURIBOR3M", "EUR", "AUD")],
)
def test_one_index_chooses_the_leg_of_a_crosss_basis(pair, index, leg, other):
    swap = SWAP | {"kind": "mtm", "index": index, "spread_bp": 20, "spread_leg": leg, "reset_leg": other}
    model, quotes = markets.model("AUD", "EUR"), cross(pair, index)
    assert CCBS_PRICE(swap, model, quotes) == pytest.approx(0, abs=0.01)
    assert said(quotes, model, swap) == []
    # That swap pays the quote, so as much of it is received to offset it.
    size = 1e8 if leg == "AUD" else -1e8 / markets.spot("AUD", "EUR")
    assert CCBS_RISK(swap, model, quotes, None, True)[-2][-1] == pytest.approx(size, rel=1e-6)


@pytest.mark.parametrize("index", [None, "BBSW3M/ESTR"])
def test_otherwise_the_first_currency_has_it_with_a_warning(index):
    model, swap = markets.model("AUD", "EUR"), SWAP | {"kind": "mtm", "EUR spread_bp": 20, "reset_leg": "AUD"}
    assert CCBS_PRICE(swap | {"index": index}, model, cross("EURAUD", index)) == pytest.approx(0, abs=0.01)
    (warning,) = said(cross("EURAUD", index), model)
    assert "taken to be on the EUR leg, though dealers put it on the other" in warning


def test_sofr_alone_does_not_move_the_spread_of_a_pair_with_usd():
    named = [[*row, "SOFR" if row[0] == "basis" else None] for row in markets.quotes()[1:]]
    assert CCBS_CURVE(DAYS, MODEL, [screens.HEADER[:5], *named]) == CCBS_CURVE(DAYS, MODEL, markets.quotes())


def with_points(*figures):
    rows = zip(("3M", "6M"), figures, strict=True)
    return blotter(
        [*CURVES, *({"instrument": "fx_points", "currency": "AUDUSD", "tenor": t} | f for t, f in rows)]
    )


def outright(points):
    mid = 0.66 + points / 1e4
    return {"Bid": mid - 1e-4, "Ask": mid + 1e-4, "quote": mid}


@pytest.mark.parametrize(
    "headed",
    [
        lambda points: {"Points": points},
        lambda points: outright(points) | {"Points": points},
        lambda points: outright(points) | {"Fwd Pts Bid": points - 0.5, "Fwd Pts Ask": points + 0.5},
        lambda points: {"Outright": 0.66 + points / 1e4, "Swap points (pips)": points},
    ],
)
def test_points_are_taken_from_their_own_column(headed):
    quotes = with_points(headed(-8.0), headed(-17.0))
    quotes[0][3] = "Mid"
    assert CCBS_CURVE(DAYS, MODEL, quotes) == CCBS_CURVE(
        DAYS, MODEL, with_points({"quote": -8}, {"quote": -17})
    )
    assert said(quotes) == []


def test_an_outright_beside_points_is_taken_from_the_outrights():
    rows = [{"instrument": "fx_forward", "currency": "AUDUSD", "tenor": "3M", "quote": 0.6592, "Points": -8}]
    curve = columns(CCBS_CURVE(date(2027, 3, 17), MODEL, blotter(CURVES + rows)))
    assert curve["fx_forward"] == [pytest.approx(1 / 0.6592)]


def test_outrights_that_are_called_points_draw_a_warning():
    assert any(
        "looks like the outright" in text for text in said(with_points({"quote": 0.6592}, {"quote": 0.6583}))
    )


@pytest.mark.parametrize(
    ("heading", "months"), [("Tenor (years)", 12), ("Maturity (yrs)", 12), ("Months", 1)]
)
def test_a_heading_may_give_the_tenors_their_unit(heading, months):
    header, *rows = markets.quotes()
    bare = [[*row[:2], int(row[2][:-1]) / months, row[3]] for row in rows]
    quotes = [[*header[:2], heading, header[3]], *bare]
    assert CCBS_CURVE(DAYS, MODEL, quotes) == CCBS_CURVE(DAYS, MODEL, markets.quotes())


def test_and_so_may_a_blotters():
    book = [["domestic_notional", "spread_bp", "Tenor (years)"], [1e8, 5, 5], [1e8, 5, 1.5]]
    typed = blotter([SWAP | {"spread_bp": 5, "tenor": tenor} for tenor in ("5Y", "18M")])
    assert CCBS_PRICE(book, MODEL, markets.quotes()) == CCBS_PRICE(typed, MODEL, markets.quotes())


def with_rows(*rows):
    return [screens.HEADER, *([*row, None, None] for row in markets.quotes()[1:]), *rows]


@pytest.mark.parametrize(("tenor", "start", "index"), [("6x12", "6M", "BBSW6M"), ("3M x 6M", "3M", "BBSW3M")])
def test_an_fra_is_a_deposit_that_starts_forward(tenor, start, index):
    quotes = with_rows(["fra", "AUD", tenor, 0.045, None, None])
    begins = quantlib.calendar("AUD", "payment").advance(quantlib.day(markets.TODAY), ql.Period(start))
    assert columns(CCBS_CURVE(begins.to_date(), MODEL, quotes))[f"{index}_forward"] == [pytest.approx(0.045)]
    assert CCBS_CURVE(DAYS, MODEL, quotes) == CCBS_CURVE(
        DAYS, MODEL, with_rows(["deposit", "AUD", start, 0.045, index, start])
    )
    assert CCBS_RISK(SWAP, MODEL, quotes)[-2][2] == tenor.replace("M", "").replace(" ", "")


def test_an_fra_ends_after_it_starts():
    with pytest.raises(InputError, match="as in 6x12"):
        CCBS_CURVE(DAYS, MODEL, with_rows(["fra", "AUD", "12x6", 0.045, None, None]))


@pytest.mark.parametrize(("currency", "leg", "year"), [("AUD", "domestic", 365), ("USD", "foreign", 360)])
def test_a_deposit_of_two_weeks_is_on_the_overnight_curve(currency, leg, year):
    quotes = with_rows(["deposit", currency, "2W", 0.039, None, None])
    found = columns(CCBS_CURVE(date(2026, 12, 29), MODEL, quotes))[f"{leg}_discount"]
    assert found == [pytest.approx(1 / (1 + 0.039 * 14 / year))]
    assert said(quotes) == []


@pytest.mark.parametrize(
    ("terms", "how", "count"),
    [
        ({"Compounding": "Annual"}, (ql.Compounded, ql.Annual), ql.Actual365Fixed()),
        ({"frequency": "Semi-annual"}, (ql.Compounded, ql.Semiannual), ql.Actual365Fixed()),
        ({"Compounding frequency": "NACQ"}, (ql.Compounded, ql.Quarterly), ql.Actual365Fixed()),
        (
            {"Compounding": "Compounded", "Frequency": "6M"},
            (ql.Compounded, ql.Semiannual),
            ql.Actual365Fixed(),
        ),
        ({"Compounding": "Daily"}, (ql.Compounded, ql.Daily), ql.Actual365Fixed()),
        ({"Compounding": "Continuous"}, (ql.Continuous, ql.Annual), ql.Actual365Fixed()),
        ({"Compounding": "Simple", "Day count": "ACT/360"}, (ql.Simple, ql.Annual), ql.Actual360()),
    ],
    ids=str,
)
def test_a_zero_rate_compounds_as_its_row_says(terms, how, count):
    end = date(2033, 12, 15)

    def quotes(rate):
        others = [
            dict(zip(markets.QUOTE_HEADER, row, strict=True))
            for row in markets.ois("USD") + markets.basis("AUD", months=[60])
        ]
        return blotter(
            [{"instrument": "zero", "currency": "AUD", "tenor": end, "quote": rate} | terms, *others]
        )

    expected = ql.InterestRate(0.045, count, *how).discountFactor(
        quantlib.day(markets.TODAY), quantlib.day(end)
    )
    assert columns(CCBS_CURVE(end, MODEL, quotes(0.045)))["domestic_discount"] == [
        pytest.approx(expected, 1e-12)
    ]
    assert said(quotes(0.045)) == []
    swap = SWAP | {"domestic_fixed_rate": 0.04}
    up, down = (CCBS_PRICE(swap, MODEL, quotes(0.045 + each)) for each in (1e-6, -1e-6))
    assert math.isclose(CCBS_RISK(swap, MODEL, quotes(0.045))[1][3], 50 * (up - down), rel_tol=1e-6)


@pytest.mark.parametrize(
    "figures",
    [
        {"quote": -8, "Pips": 2},
        {"quote": -8, "Points": -0.0008},
        {"Bid": -9, "Ask": -7, "Spread (pips)": 2},
        {"Outright": 0.6592, "Last": -8},
    ],
    ids=str,
)
def test_points_in_the_plain_columns_come_first(figures):
    plain = with_points({"quote": -8}, {"quote": -17})
    assert CCBS_CURVE(DAYS, MODEL, with_points(figures, {"quote": -17})) == CCBS_CURVE(DAYS, MODEL, plain)


def test_an_outrights_own_bid_and_ask():
    row = {"instrument": "fx_forward", "currency": "AUDUSD", "tenor": "3M"}
    quotes = blotter([*CURVES, row | {"Outright Bid": 0.6591, "Outright Ask": 0.6593}])
    assert columns(CCBS_CURVE(date(2027, 3, 17), MODEL, quotes))["fx_forward"] == [pytest.approx(1 / 0.6592)]
