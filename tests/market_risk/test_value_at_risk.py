"""CCBS_VAR, beside the manual's covariance applied to the deltas of CCBS_RISK."""

from datetime import date

import numpy as np
import pytest
from scipy.stats import norm

from ccbs_xl import InputError
from ccbs_xl.functions import CCBS_CURVE, CCBS_ORDERS, CCBS_PRICE, CCBS_RISK, CCBS_VAR
from tests.hedging.tables import FIXINGS, RUNNING, lots, rows
from tests.support import markets, screens
from tests.support.paper import blotter, columns

MODEL = markets.model()
QUOTES = [*markets.quotes("AUD", "EUR"), ["fx_spot", "EURUSD", None, 1.16]]
SWAP = {"domestic_notional": 1e8, "tenor": "10Y", "foreign_fixed_rate": 0.04} | RUNNING
MARKET = MODEL, QUOTES, FIXINGS


def by_risk(trade, market=MARKET, contracts=None):
    table = CCBS_VAR(trade, *market, None, None, None, contracts, "risk")
    assert table[0] == ["currency", "risk", "book", "hedged"]
    return {(currency, risk): (book, hedged) for currency, risk, book, hedged in table[1:]}


def of_a_curve(trade, instrument, currency, size=None, market=MARKET, index=None):
    """The standard deviation from the deltas to those quotes, each moving by `size` or as a swap rate."""
    own = [
        row for row in rows(columns(CCBS_RISK(trade, *market)), "delta") if row[:2] == (instrument, currency)
    ]
    years, deltas = np.array([(screens.years(row[2]), row[-1]) for row in own if index in (None, row[3])]).T
    deltas *= size or np.interp(years, [0.25, 1, 2, 5, 10, 30], [2.5, 3.5, 4.5, 5.5, 5.5, 5])
    distance = np.abs(np.log(years[:, None] / years))
    return np.sqrt(deltas @ np.exp(-0.04 * distance - 0.06 * distance**2) @ deltas)


@pytest.mark.parametrize("tenor", ["6M", "1Y", "2Y", "5Y", "10Y", "30Y"])
def test_each_risk_is_the_manuals_covariance_on_the_deltas_to_par_swaps(tenor):
    trade = SWAP | {"tenor": tenor, "domestic_fixed_rate": 0.045}
    found = {name: book for name, (book, _) in by_risk(trade).items()}
    assert list(found) == [("AUD", "rates"), ("AUD", "basis"), ("USD", "spot"), ("USD", "rates")]
    assert found["USD", "spot"] == pytest.approx(0.6 * abs(CCBS_RISK(trade, *MARKET)[-1][3]))
    for code in ("AUD", "USD"):
        assert found[code, "rates"] == pytest.approx(of_a_curve(trade, "ois", code), rel=0.015)
    assert found["AUD", "basis"] == pytest.approx(of_a_curve(trade, "basis", "AUDUSD", 0.6), rel=0.025)


@pytest.mark.parametrize("index", ["AONIA", "BBSW3M", "BBSW6M"])
def test_the_basis_takes_in_the_spreads_between_a_currencys_indices(index):
    trade, market = (
        {"domestic_notional": 1e8, "tenor": "10Y", "index": index},
        (MODEL, screens.aud_usd(), None),
    )
    parts = [of_a_curve(trade, "basis", "AUDUSD", 0.6, market)]
    parts += [
        of_a_curve(trade, "tenor_basis", "AUD", 0.4, market, each)
        for each in ("AONIA/BBSW3M", "BBSW3M/BBSW6M")
    ]
    assert by_risk(trade, market)["AUD", "basis"][0] == pytest.approx(np.linalg.norm(parts), rel=0.03)


def test_curves_are_independent_and_two_spots_have_a_correlation_of_a_half():
    book = blotter([SWAP, SWAP | {"pair": "EURAUD", "side": "pay EUR"}])
    parts = {name: each for name, (each, _) in by_risk(book).items()}
    variance = sum(each**2 for each in parts.values()) - 2 * 0.5 * parts["USD", "spot"] * parts["EUR", "spot"]
    assert CCBS_VAR(book, *MARKET)[3][1] == pytest.approx(np.sqrt(variance))
    dearer = [*QUOTES[:-1], ["fx_spot", "EURUSD", None, 1.16 * 1.006]]
    change = np.sum(CCBS_PRICE(book, MODEL, dearer, FIXINGS)) - np.sum(CCBS_PRICE(book, *MARKET))
    assert parts["EUR", "spot"] == pytest.approx(-change)


def test_a_bond_future_leaves_the_spread_of_bonds_over_swaps():
    swap = {"kind": "irs", "currency": "USD", "notional": 1e8, "tenor": "15Y", "side": "receive fixed"}
    swap["fixed_rate"] = next(row[3] for row in QUOTES if row[:3] == ["ois", "USD", "180M"])
    in_usd = 0.66 * sum(row[3] for row in CCBS_RISK(swap, *MARKET)[1:-1])
    held = [["contract", "held", "bpv"], ["ZBH27", -1000, -in_usd / 1000]]
    assert by_risk(swap, contracts=held)["USD", "rates"][1] == pytest.approx(-0.5 * in_usd / 0.66, rel=1e-3)


@pytest.mark.parametrize(
    ("confidence", "days", "level"), [(None, None, 0.99), ("97.5%", 10, 0.975), (95, 1, 0.95)]
)
def test_the_measures_are_a_normal_distributions(confidence, days, level):
    deviation = CCBS_VAR(SWAP, *MARKET)[3][1] * np.sqrt(days or 1)
    quantile = norm.ppf(level, scale=deviation)
    shortfall = deviation * norm.expect(lb=quantile / deviation, conditional=True)
    table = columns(CCBS_VAR(SWAP, *MARKET, None, confidence, days))
    assert table["measure"] == ["var", "expected_shortfall", "standard_deviation"]
    assert table["book"] == table["hedged"] == pytest.approx([quantile, shortfall, deviation])


def test_hedged_takes_the_lots_held_or_the_target_of_a_table_of_orders():
    held = [["contract", "held"], ["default", None], ["6AH27", 300], ["6AU26", 50]]
    orders = CCBS_ORDERS(SWAP, *MARKET, held, True)
    targets = [["contract", "held"], *map(list, lots(columns(orders), "target").items())]
    before, after, same = (CCBS_VAR(SWAP, *MARKET, contracts=each) for each in (held, orders, targets))
    assert after == same == CCBS_VAR(SWAP, *MARKET, contracts=[["Orders"], *(row[:7] for row in orders)])
    assert after[1][2] < 0.1 * before[1][2] < 0.1 * before[1][1]
    book, hedged = by_risk(SWAP, contracts=held)["USD", "spot"]
    assert book - hedged == pytest.approx(0.006 * 300 * 1e5, rel=0.005)


def test_the_figures_are_the_same_if_the_curve_is_typed_as_discount_factors():
    days = [date(2027 + month // 12, month % 12 + 1, 15) for month in range(0, 140, 2)]
    factors = columns(CCBS_CURVE([[day] for day in days], *MARKET))["foreign_discount"]
    quotes = [row for row in QUOTES if row[1] != "USD"]
    quotes += [["discount", "USD", *each] for each in zip(days, factors, strict=True)]
    typed, usual = by_risk(SWAP, (MODEL, quotes, FIXINGS)), by_risk(SWAP)
    assert typed["USD", "rates"] == pytest.approx(usual["USD", "rates"], rel=1e-3)


def test_a_book_that_has_settled_has_no_risk_and_its_futures_are_closed():
    settled, held = SWAP | {"start": date(2020, 1, 15), "tenor": "1Y"}, [["default", None], ["6AH27", 10]]
    assert columns(CCBS_VAR(settled, *MARKET))["book"] == [0, 0, 0]
    assert lots(columns(CCBS_ORDERS(settled, *MARKET, held))) == {"6AH27": -10}


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"confidence": 0.01}, "confidence: found 0.01, expected a level above 50% and below 100%"),
        ({"confidence": 1}, "confidence: found 1,"),
        ({"days": 0.5}, "days: found 0.5, expected a whole number from 1 to 260"),
        ({"by": "trade"}, "by: found 'trade'"),
        ({"history": [["date", "AUDUSD"], [date(2026, 1, 5), 0.65]]}, "history: cannot be used yet"),
        ({"contracts": [["QQH27", 1]]}, "contracts: QQH27 is not a contract we know"),
    ],
)
def test_a_bad_argument_is_named(argument, message):
    with pytest.raises(InputError, match=message):
        CCBS_VAR(SWAP, *MARKET, **argument)
