"""The listed hedge, judged by revaluing the swap and every future in full."""

from datetime import date
from functools import cache, cached_property

import numpy as np
import pytest

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_ORDERS, CCBS_PRICE, CCBS_RISK
from tests.hedging.revaluing import currency_of, lot_values
from tests.support import markets
from tests.support.paper import block, columns

START = date(2026, 10, 20)


def valued(codes, opening, model, quotes, fixings):
    """By code. With no quotes on BBSW the hedge takes it to be AONIA, as a spread of 0 nearly does."""
    with_bills = [[*quotes[0], "index"], *([*row, None] for row in quotes[1:])]
    in_aud = (row for row in quotes if row[:2] == ["ois", "AUD"] and int(row[2][:-1]) % 3 == 0)
    with_bills += [["tenor_basis", "AUD", row[2], 0, "AONIA/BBSW3M"] for row in in_aud]
    bills = [code for code in codes if code.startswith("IR")]
    others = lot_values([code for code in codes if code not in bills], opening, model, quotes, fixings)
    return others | lot_values(bills, opening, model, with_bills, fixings)


fixings_of = cache(markets.fixings)


class Hedged:
    def __init__(self, pair=("AUD", "USD"), contracts=None, today=markets.TODAY, **terms):
        self.pair, self.today = pair, today
        other = "notional" if pair[0] == "USD" else "domestic_notional"
        self.trade = block(
            {other: 1e8 * 0.66 / markets.IN_USD[pair[pair[0] == "USD"]], "start": START, "tenor": "3Y"}
            | terms
        )
        self.quotes, self.fixings = markets.quotes(*pair), fixings_of(*pair, today)
        self.table = columns(CCBS_ORDERS(self.trade, *self.market(), contracts))
        self.lots = self.column("lots")

    def column(self, name):
        return {
            code: cell for code, cell in zip(self.table["contract"], self.table[name], strict=True) if code
        }

    def market(self, spot=1.0, currency=None, move=None):
        def moved(instrument, code, tenor, quote):
            unit = 1e-4 if instrument == "ois" else 1
            return [
                instrument,
                code,
                tenor,
                quote + unit * move(int(tenor[:-1]) / 12) if code == currency else quote,
            ]

        quotes = [self.quotes[0], *(moved(*row) for row in self.quotes[1:])]
        model = markets.model(*self.pair, self.today, fx=spot * markets.spot(*self.pair), **markets.VOLS)
        return model, quotes, self.fixings

    def values(self, market):
        """The swap's, and that of a lot of each future."""
        return CCBS_PRICE(self.trade, *market), valued(self.lots, self.quotes, *market)

    @cached_property
    def opening(self):
        return self.values(self.market())

    def profit(self, spot=1.0, **move):
        """Of the swap alone, and with the futures."""
        (before, old), (after, new) = self.opening, self.values(self.market(spot, **move))
        swap = after - before
        futures = 0
        for code, lots in self.lots.items():
            fx = 1 if currency_of(code) == self.pair[0] else spot * markets.spot(*self.pair)
            futures += lots * fx * (new[code] - old[code])
        return np.array([swap, swap + futures])


def twist(span):
    return lambda years: 20 * min(years / span, 1) - 10


every_swap = pytest.mark.parametrize("kind", ["constant", "mtm"])
PAIRS = [("AUD", "USD"), ("USD", "AUD"), ("EUR", "USD"), ("JPY", "USD")]


@every_swap
@pytest.mark.parametrize("pair", PAIRS, ids="".join)
@pytest.mark.parametrize("fixed", [{}, {"domestic_fixed_rate": 0.04}, {"foreign_fixed_rate": 0.04}], ids=str)
def test_orders_remove_98_percent_of_a_move_in_spot(kind, pair, fixed):
    hedged = Hedged(pair, kind=kind, **fixed)
    for spot in (1.01, 0.99):
        alone, together = hedged.profit(spot)
        assert abs(together) < 0.02 * abs(alone)


@every_swap
@pytest.mark.parametrize("pair", PAIRS, ids="".join)
@pytest.mark.parametrize("leg", ["domestic", "foreign"])
def test_whole_strips_remove_90_percent_of_shifts_and_twists(kind, pair, leg):
    strips = {"AUD": ["IB", "6A"], "EUR": ["ER3", "6E"], "JPY": ["TOA3M", "6J"], "USD": ["SR3"]}
    contracts = [[each] for code in pair for each in strips[code]]
    hedged = Hedged(pair, contracts, kind=kind, **{f"{leg}_fixed_rate": 0.04})
    moves = [lambda years: 10, lambda years: -10, twist(3), twist(10), twist(30)]
    profits = np.array([hedged.profit(currency=code, move=move) for code in pair for move in moves])
    alone, together = np.sqrt((profits**2).mean(axis=0))
    assert together < 0.1 * alone


@every_swap
@pytest.mark.parametrize("leg", ["domestic", "foreign"])
def test_the_default_orders_remove_90_percent_of_shifts_and_twists(kind, leg):
    hedged = Hedged(kind=kind, **{f"{leg}_fixed_rate": 0.04})
    moves = [lambda years: 10, lambda years: -10, twist(3), twist(10), twist(30)]
    profits = np.array([hedged.profit(currency=code, move=move) for code in hedged.pair for move in moves])
    alone, together = np.sqrt((profits**2).mean(axis=0))
    assert together < 0.1 * alone


@pytest.mark.parametrize(
    "contracts", [[["SR3", "IB", "6AH27", "YT", "XT"]], [["SR3", "IB", "6AH27"]]], ids=["bonds", "stacked"]
)
def test_what_remains_of_a_ten_year_swap_is_what_is_reported(contracts):
    hedged = Hedged(contracts=contracts, tenor="10Y", domestic_fixed_rate=0.04)
    count = len(hedged.quotes)
    before, after = (np.array(hedged.table[name][:count]) for name in ("risk_before", "risk_after"))
    assert before == pytest.approx(columns(CCBS_RISK(hedged.trade, *hedged.market()))["delta"], abs=1e-6)
    for code in ("AUD", "USD", "AUDUSD"):
        for move in (lambda years: 1, lambda years: twist(10)(years) / 10):
            sizes = [move(int(row[2][:-1]) / 12) * (row[1] == code) for row in hedged.quotes[1:]]
            up, down = (
                hedged.profit(currency=code, move=lambda t, way=way, move=move: way * move(t))
                for way in (1, -1)
            )
            assert (up - down)[1] / 2 == pytest.approx(after[:-1] @ sizes, abs=0.5)
    assert (hedged.profit(1.01) - hedged.profit(0.99))[1] / 2 == pytest.approx(after[-1], abs=0.5)


@every_swap
@pytest.mark.parametrize("tenor", ["1Y", "3Y", "10Y", "30Y"])
@pytest.mark.parametrize("fixed", [{}, {"domestic_fixed_rate": 0.04}, {"foreign_fixed_rate": 0.04}], ids=str)
def test_positions_are_whole_lots_with_no_large_offsetting_pairs(kind, tenor, fixed):
    hedged = Hedged(kind=kind, tenor=tenor, **fixed)
    assert hedged.lots == {code: round(exact) for code, exact in hedged.column("exact").items()}
    assert hedged.column("side") == {
        code: "Buy" if lots > 0 else "Sell" for code, lots in hedged.lots.items()
    }
    for product in ("SR3", "IB", "6A"):
        lots = np.array([each for code, each in hedged.lots.items() if code.startswith(product)])
        assert np.abs(lots).sum() <= 1.1 * abs(lots.sum()) + (product != "6A") * 100
    assert 900 < sum(lots for code, lots in hedged.lots.items() if code.startswith("6A")) < 1100


def test_a_floating_swap_is_hedged_in_the_front_fx_contract():
    assert [code for code in Hedged().lots if code.startswith("6A")] == ["6AH27"]


def test_contracts_restrict_the_hedge_and_lots_held_are_netted():
    codes = ["SR3H27", "SR3M27", "IBH27", "6AH27"]
    fixed = {"foreign_fixed_rate": 0.04, "domestic_fixed_rate": 0.04}
    fresh = Hedged(contracts=[[code] for code in codes], **fixed)
    assert list(fresh.lots) == codes
    more = {code: 7 * np.sign(lots) for code, lots in fresh.lots.items()}
    held = [["contract", "held"], *([code, lots - more[code]] for code, lots in fresh.lots.items())]
    topped_up = Hedged(contracts=held, **fixed)
    assert topped_up.lots == more
    assert topped_up.column("target") == fresh.lots
    assert topped_up.table["risk_after"] == pytest.approx(fresh.table["risk_after"], abs=1e-6)


def test_an_fx_position_rolls_as_its_contract_nears_its_last_trade():
    held = [["contract", "held"], ["6AZ26", 1000], ["6AH27", 0], ["IBV26", 5]]
    early, late = (Hedged(contracts=held, today=today) for today in (date(2026, 11, 20), date(2026, 12, 9)))
    assert abs(early.lots["6AZ26"]) < 50
    assert (late.lots["6AZ26"], late.column("side")["IBV26"]) == (-1000, "Expired")
    assert late.lots["6AH27"] == pytest.approx(1000, abs=50)


def test_a_pair_with_no_listed_fx_contract_reports_its_spot_risk_unhedged():
    quotes, pair = markets.quotes("AUD", "EUR"), ("AUD", "EUR")
    trade = block({"notional": 1e7, "start": START, "tenor": "2Y", "foreign_fixed_rate": 0.02})
    table = columns(CCBS_ORDERS(trade, markets.model(*pair), quotes, markets.fixings(*pair)))
    spot = table["instrument"].index("spot")
    assert table["risk_after"][spot] == pytest.approx(table["risk_before"][spot])
    assert any(code and code.startswith("ER3") for code in table["contract"])


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("SR4H27", "not a contract we know"),
        ("6EH27", "currencies are AUD and USD"),
        ("6AH62", "the farthest is 6AU31"),
    ],
)
def test_a_contract_that_cannot_be_used_is_named(code, message):
    with pytest.raises(InputError, match=f"contracts: {code}.*{message}"):
        Hedged(contracts=[[code]])


def test_an_accruing_contract_is_used_without_its_fixings_but_has_no_price():
    today = date(2026, 12, 21)
    inputs = (
        block({"notional": 1e8, "tenor": "3M", "foreign_fixed_rate": 0.04}),
        markets.model(today=today),
        markets.quotes(),
    )
    without, complete = (CCBS_ORDERS(*inputs, fixings)[1] for fixings in (None, markets.fixings(today=today)))
    assert without[:2] == ["SR3Z26", None]
    assert without[2] == pytest.approx(complete[2], rel=1e-3)


def test_with_outrights_the_spot_that_is_hedged_takes_the_forwards_with_it():
    quotes = [*markets.quotes(), ["fx_forward", "AUDUSD", "4M", 0.6591]]
    trade = block({"domestic_notional": 1e8, "start": START, "tenor": "3Y"})
    table = columns(CCBS_ORDERS(trade, markets.model(), quotes, markets.fixings()))
    row = table["instrument"].index("spot_with_forwards")
    assert abs(table["risk_after"][row]) < 0.01 * abs(table["risk_before"][row])
