"""FX forwards as a desk writes them."""

from datetime import date

import pytest

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CHECK, CCBS_PRICE
from tests.support import markets
from tests.support.paper import columns
from tests.support.sheets import refusal

MARKET = (markets.model(), markets.quotes())
FORWARD = {"kind": "FX Forward", "AUD notional": 1e7, "USD notional": 7e6, "end": date(2027, 6, 17)}


def amounts(trade, market=MARKET):
    flows = columns(CCBS_CASHFLOWS([trade], *market))
    return dict(zip(flows["currency"], flows["amount"], strict=True))


@pytest.mark.parametrize(
    "terms",
    [
        {"side": "buy AUD"},
        {"side": "Sell USD"},
        {"side": "Buy AUD / Sell USD"},
        {"Buy Ccy": "AUD", "Sell Ccy": "USD"},
        {"We bought": "AUD"},
        {"side": "short", "USD notional": None, "Forward Rate": 0.7},
        {"side": "short", "USD notional": None, "pair": "USDAUD", "forward_rate": 1 / 0.7},
    ],
    ids=str,
)
def test_the_currency_bought_is_received(terms):
    assert amounts(FORWARD | terms) == pytest.approx({"AUD": 1e7, "USD": -7e6})


def test_a_bare_buy_is_read_only_where_the_pairs_first_currency_is_the_foreign_one():
    trade = FORWARD | {"B/S": "Buy"}
    assert amounts(trade, (markets.model("USD", "AUD"), MARKET[1]))["AUD"] == pytest.approx(1e7)
    assert "as in 'buy AUD'" in refusal(amounts, trade)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"kind": None, "side": "buy AUD"}, "a swap both buys and sells AUD"),
        ({"side": "buy USD", "Sell Ccy": "USD"}, "one leg received and the other paid"),
        ({"Buy Ccy": "SEK"}, "found 'SEK', expected a currency"),
        ({"forward_rate": 0.65}, "but domestic_notional / notional is"),
        ({"forward_rate": 1.43, "USD notional": None}, "wrong way up"),
        ({"kind": None, "forward_rate": 0.7}, "a swap's rate is fx_start"),
        ({"kind": "FX swap"}, "two rows of fx_forward"),
        ({"Strike": 0.72}, "for an fx_forward, forward_rate"),
    ],
    ids=str,
)
def test_a_slip_is_refused(terms, message):
    assert message in refusal(amounts, FORWARD | terms)


def test_a_forward_is_not_taken_for_a_swap():
    trade = {"Instrument": "FWD", "notional": 1e7, "tenor": "6M"}
    assert "label it kind" in refusal(CCBS_PRICE, [trade], *MARKET)


def test_near_parity_a_rate_the_markets_way_round_is_doubted_as_fx_start():
    model = markets.model("EUR", "USD", fx=None, EURUSD=1.04)
    trade = {"kind": "fx_forward", "EUR notional": 1e7, "fx_start": 1.05, "tenor": "6M"}
    assert any("in forward_rate" in text for _, text in CCBS_CHECK(trade, model, markets.quotes("EUR")))
