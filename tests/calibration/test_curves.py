"""Fitted curves: every quote reprices, and quotes that cannot be right are refused."""

import itertools
import math
from datetime import date

import numpy as np
import pytest
import QuantLib as ql

from ccbs_xl import InputError
from ccbs_xl.api import market as api_market
from ccbs_xl.api.market import calibration_of, market_from
from ccbs_xl.functions import (
    CCBS_CHECK,
    CCBS_CURVE,
    CCBS_PRICE,
    CCBS_SPREAD,
    FUT_FX,
    FUT_PRICE,
    FUT_RATE,
)
from tests.support import markets, quantlib
from tests.support.markets import MIXED, QUOTE_HEADER, TODAY, VOLS, basis, model, ois
from tests.support.paper import block, columns
from tests.support.quadrature import Dynamics

with_and_without_vols = pytest.mark.parametrize("vols", [{}, VOLS], ids=["certain", "volatile"])
FIVE_YEARS = block({"notional": 1e8, "tenor": "5Y", "kind": "mtm"})


@with_and_without_vols
@pytest.mark.parametrize("pair", [("AUD", "USD"), ("USD", "AUD")], ids="".join)
def test_every_kind_of_quote_reprices(pair, vols):
    market = (model(*pair, **vols), MIXED, markets.fixings(*pair))
    in_audusd = (lambda rate: rate) if pair[0] == "USD" else (lambda rate: 1 / rate)
    for instrument, currency, tenor, quote in MIXED[1:]:
        if instrument == "future":
            ours, quote = FUT_PRICE(tenor, *market) / 100, quote / 100
        elif instrument.startswith("basis"):
            kind = "mtm" if instrument == "basis" else "constant"
            ours = CCBS_SPREAD(block({"notional": 1, "tenor": tenor, "kind": kind}), *market) / 1e4
            quote /= 1e4
        elif instrument == "ois":
            continue
        else:
            curve = {name: values[0] for name, values in columns(CCBS_CURVE(tenor, *market)).items()}
            if instrument.startswith("fx"):
                ours = in_audusd(curve["fx_forward"])
                ours = 1 / ours if currency == "USDAUD" else ours
                quote = 0.66 + quote / 1e4 if instrument == "fx_points" else quote
            else:
                ours = curve[f"{('domestic', 'foreign')[pair.index(currency)]}_{instrument}"]
        assert ours == pytest.approx(quote, abs=1e-10), (instrument, tenor)


@with_and_without_vols
@pytest.mark.parametrize("currency", ["AUD", "USD"])
def test_every_overnight_swap_reprices(currency, vols):
    """As the domestic leg of a swap under domestic collateral, with a calendar that hides the other's."""
    other, leg = ("USD", "domestic") if currency == "AUD" else ("AUD", "foreign")
    swapped = {name.replace(leg, "domestic"): value for name, value in vols.items() if name.startswith(leg)}
    fitted = calibration_of(market_from(model(**vols), markets.quotes(), None)).market
    own = calibration_of(market_from(model(currency, other, **swapped), markets.quotes(), None)).market
    # The curve is the same whichever side of the pair it is on.
    np.testing.assert_allclose(fitted.curves[currency].values, own.curves[currency].values, atol=1e-13)

    calendar, (day_count, spot_lag, lag) = (
        quantlib.calendar(currency, "payment"),
        quantlib.CONVENTIONS[currency],
    )
    today = quantlib.day(TODAY)
    spot, dynamics = calendar.advance(today, spot_lag, ql.Days), Dynamics({"fx": 1} | swapped)

    def worth(*legs):
        """E exp(Σ multiple × ∫r), with the rate shifted to fit the curve."""
        times = [((day - today) / 365, multiple) for day, multiple in legs]
        shift = [
            own.curves[currency](np.array(t)) + math.log(dynamics.expect([("domestic", t, -1)]))
            for t, _ in times
        ]
        expected = dynamics.expect([("domestic", t, multiple) for t, multiple in times])
        return expected * math.exp(np.dot(shift, [multiple for _, multiple in times]))

    for _, _, tenor, quote in ois(currency):
        rolls = (ql.ModifiedFollowing, ql.ModifiedFollowing, ql.DateGeneration.Backward, False)
        days = list(ql.Schedule(spot, spot + ql.Period(tenor), ql.Period("1Y"), calendar, *rolls))
        if not all(map(quantlib.calendar(currency, "fixing").isBusinessDay, days)):
            continue
        floating = annuity = 0
        for start, end in itertools.pairwise(days):
            paid = (calendar.advance(end, lag, ql.Days), -1)
            floating += worth((end, 1), (start, -1), paid) - worth(paid)
            annuity += day_count.yearFraction(start, end) * worth(paid)
        assert floating / annuity == pytest.approx(quote, abs=1e-10), tenor


@with_and_without_vols
def test_each_fitted_instrument_is_worth_nothing(vols):
    for fit in calibration_of(market_from(model(**vols), MIXED, markets.fixings())).fits:
        for group in fit.instruments:
            assert (
                np.abs(
                    sum(each.values(fit.market) for each in group.misfits) / group.slope.values(fit.market)
                ).max()
                < 1e-10
            )


def test_a_futures_convexity_is_ho_and_lees():
    start, end = date(2031, 3, 19), date(2031, 6, 18)
    flat = [QUOTE_HEADER, ["zero", "USD", "10Y", 0.04], ["zero", "AUD", "10Y", 0.04]]
    certain, volatile = (
        FUT_RATE("USD", start, end, model(foreign_vol=vol, fx_vol=0.1), flat) for vol in (0, 0.01)
    )
    s, t = ((day - TODAY).days / 365 for day in (start, end))
    # The drift that fits the curve, and half the variance of the integral over the period.
    log_ratio = 1e-4 * ((t**3 - s**3) / 6 + (s * (t - s) ** 2 + (t - s) ** 3 / 3) / 2)
    assert math.log((1 + volatile * 91 / 360) / (1 + certain * 91 / 360)) == pytest.approx(
        log_ratio, rel=1e-9
    )


def test_an_fx_future_is_the_same_from_either_side_of_the_pair():
    mirrored = {
        "domestic_reversion": 0.03,
        "foreign_reversion": 0.05,
        "domestic_vol": 0.011,
        "foreign_vol": 0.009,
    }
    mirrored |= {"corr_domestic_fx": -0.25, "corr_foreign_fx": 0.15}
    inverse = FUT_PRICE("6AZ29", model(**VOLS), markets.quotes())
    usd = model("USD", "AUD", **VOLS | mirrored)
    assert inverse == pytest.approx(FUT_FX(date(2029, 12, 19), usd, markets.quotes()), rel=1e-11)
    assert inverse == pytest.approx(FUT_PRICE("6AZ9", usd, markets.quotes()), rel=1e-11)


def test_a_trade_is_worth_the_same_in_either_currency_under_usd_collateral():
    trade = {"start": date(2027, 3, 15), "tenor": "7Y", "kind": "mtm", "spread_bp": 20}
    in_aud = CCBS_PRICE(block(trade, domestic_notional=1e8), model(), markets.quotes())
    in_usd = CCBS_PRICE(block(trade, notional=1e8, side="short"), model("USD", "AUD"), markets.quotes())
    today = columns(CCBS_CURVE(TODAY, model(), markets.quotes()))["fx_forward"][0]
    assert in_aud == pytest.approx(in_usd * today, abs=1e-4)


def test_third_currency_collateral_discounts_at_its_rate_carried_through_fx_forwards():
    quotes, paid = markets.quotes("AUD", "EUR"), date(2031, 12, 17)
    only_aud = {"domestic_notional": 1, "schedule": [date(2030, 12, 17), paid], "payment_lag": 0}
    ours = CCBS_PRICE(block(only_aud, collateral="EUR"), model(), quotes, part="annuity")
    # One AUD then is sold forward for EUR, discounted at ESTR, and bought back today.
    cross = columns(CCBS_CURVE([[TODAY], [paid]], model("AUD", "EUR"), quotes))
    assert ours == pytest.approx(
        cross["foreign_discount"][1] * cross["fx_forward"][0] / cross["fx_forward"][1]
    )
    aud, eur = (columns(CCBS_CURVE(paid, model(code), quotes))["fx_forward"][0] for code in ("AUD", "EUR"))
    assert cross["fx_forward"][1] == pytest.approx(aud / eur, rel=1e-12)


@pytest.mark.parametrize("with_usd", [False, True])
def test_a_pair_without_usd_reprices_its_own_basis(with_usd):
    quotes = [
        QUOTE_HEADER,
        *ois("EUR"),
        *ois("GBP"),
        ["basis", "EURGBP", "2Y", -5],
        ["basis", "EURGBP", "5Y", -8],
    ]
    quotes += ois("USD") + basis("GBP") if with_usd else []
    cells = model("EUR", "GBP", collateral="USD" if with_usd else None, **VOLS)
    swap = [*FIVE_YEARS, ["spread_leg", "GBP"], ["reset_leg", "EUR"]]
    assert CCBS_SPREAD(swap, cells, quotes) == pytest.approx(-8, abs=1e-6)


def test_a_shift_moves_the_zero_curve_in_parallel():
    base, moved = (
        columns(CCBS_CURVE(date(2030, 1, 2), model(**shift), markets.quotes()))
        for shift in ({}, {"foreign_shift_bp": 10, "basis_shift_bp": -5})
    )
    changes = [moved[name][0] - base[name][0] for name in ("domestic_zero", "foreign_zero", "basis_bp")]
    assert changes == pytest.approx([0, 0.001, -5])


def test_curves_are_fitted_once_for_each_content_in_a_bounded_cache(monkeypatch):
    fits, calibrate = [], api_market.calibrate
    monkeypatch.setattr(api_market, "calibrate", lambda *inputs: fits.append(1) or calibrate(*inputs))
    quotes = markets.quotes()
    first = CCBS_PRICE(FIVE_YEARS, model(fx=1.501), quotes)
    assert CCBS_PRICE(FIVE_YEARS, model(fx=1.501), markets.quotes()) == first
    assert len(fits) == 1
    quotes[-12][3] += 1
    assert CCBS_PRICE(FIVE_YEARS, model(fx=1.501), quotes) != first
    for step in range(20):
        CCBS_PRICE(FIVE_YEARS, model(fx=1.502 + step / 1e3), quotes)
    CCBS_PRICE(FIVE_YEARS, model(fx=1.501), quotes)
    assert len(fits) == 23


def test_the_cache_does_not_take_true_for_one():
    CCBS_PRICE(FIVE_YEARS, model(beta=1.0), markets.quotes())
    with pytest.raises(InputError, match="beta"):
        CCBS_PRICE(FIVE_YEARS, model(beta=True), markets.quotes())


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["ois", "USD", "5Y", 0.04], "ois USD 5Y and ois USD 5Y are two quotes for one pillar, 2031-12-17"),
        (
            ["fx_points", "AUDUSD", "1Y", -30],
            "basis AUDUSD 1Y and fx_points AUDUSD 1Y are two quotes for one pillar",
        ),
        (["ois", "AUD", "11Y", 0.19], "no curve can fit ois AUD 11Y at 0.19 after ois AUD 10Y"),
        (["ois", "SEK", "1Y", 0.04], "SEK"),
        (["fx_forward", "AUDUSD", "1M", 1.515], "wrong way up"),
        (["future", "USD", "SR3U26", 96.0], "no SOFR fixing for 2026-09-16"),
        (["future", "USD", "IBH27", 96.0], "is a contract in AUD, not USD"),
        (["basis", "EURUSD", "1Y", -5], "needs a curve for EUR"),
    ],
)
def test_a_bad_quote_is_named(extra, message):
    with pytest.raises(InputError, match=message):
        CCBS_PRICE(FIVE_YEARS, model(), [*markets.quotes(), extra])


def test_a_spot_the_wrong_way_up_for_its_forwards_is_refused_even_near_parity():
    quotes = [QUOTE_HEADER, *ois("EUR"), *ois("USD"), ["fx_forward", "EURUSD", "3M", 1.044]]
    with pytest.raises(InputError, match="wrong way up"):
        CCBS_PRICE(FIVE_YEARS, model("EUR", "USD", fx=1.04), quotes)


@pytest.mark.parametrize(
    ("trade", "changes", "quotes", "warning"),
    [
        ({"tenor": "35Y"}, {}, markets.quotes(), "runs past the last quote of AUD"),
        ({}, {}, [QUOTE_HEADER, *ois("AUD"), *ois("USD")], "no basis or FX forwards"),
        ({}, {"domestic_rate": 0.04}, [QUOTE_HEADER, *ois("USD")], "none for AUD"),
        ({}, {}, [*markets.quotes(), ["ois", "USD", "11Y", 0.045]], "forward rate jumps"),
        (
            {"collateral": "EUR", "collateral_rule": "direct"},
            {},
            markets.quotes("AUD", "EUR"),
            "will not price at par",
        ),
        ({"domestic_notional": 1.25e8}, {}, markets.quotes(), "set at 1.25 AUD per USD, far from the spot"),
        ({"start": date(2020, 1, 15)}, {}, markets.quotes(), "every flow has been paid"),
    ],
)
def test_check_warns_of_what_is_doubtful(trade, changes, quotes, warning):
    def warnings(*inputs):
        return " ".join(message for level, message in CCBS_CHECK(*inputs)[1:] if level != "info")

    assert warning in warnings(block({"notional": 1e8, "tenor": "5Y"} | trade), model(**changes), quotes)
    assert warnings(FIVE_YEARS, model(), markets.quotes()) == ""


def test_check_warns_of_a_spot_far_from_the_latest_fixing():
    def messages(fixing):
        fixings = [["date", "AUDUSD"], [date(2026, 12, 14), fixing]]
        return [
            row[1]
            for row in CCBS_CHECK(FIVE_YEARS, model(), markets.quotes(), fixings)
            if row[0] == "warning"
        ]

    assert messages(0.67) == []
    assert messages(0.706) == ["model: spot is 7.0% from the FX fixing of 2026-12-14: check both"]
