"""Each worked example gives what its page shows, and that agrees with QuantLib or a calculation by hand."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests.support import quantlib, quantlib_legs
from tests.support.docs.examples import FOLDER, Example, pasted
from tests.support.published import published
from tests.support.quantlib_terms import TermOracle
from tests.support.templates import serial

CENT = 0.01
BOND = {"frequency": "6M", "roll": "unadjusted", "payment_lag": 0}
USD_BOND = {f"foreign_{name}": term for name, term in (BOND | {"fixed_rate": 0.0475}).items()}
USD_BOND |= {"foreign_day_count": "30/360", "domestic_index": "BBSW3M", "tenor": "5Y"}
NEW_ISSUE = {"domestic_notional": 500e6, "foreign_notional": 325e6, "start": date(2026, 12, 7), "tenor": "5Y"}


def oracle(page, model="model", quotes="quotes", fixings=None):
    """QuantLib's curves for the page's market."""
    fields = page.fields(model)
    market = TermOracle("AUD", "USD", [[*row, None] for row in page.ranges[quotes]], fields["valuation"])
    market.spot.setValue(1 / fields["AUDUSD"])
    market.load(fixings or page.ranges.get("fixings", [["date"]]))
    return market


def npv(market, trade):
    return quantlib_legs.swap(market, trade).NPV()


def test_every_page_is_run_here_and_its_links_lead_to_files():
    pages = sorted(FOLDER.glob("*.md"))
    assert [page.name for page in pages if f"test_{page.stem.replace('-', '_')}" not in globals()] == []
    links = {link for page in pages for link in Example(page.stem).links}
    assert [link for link in links if not (FOLDER / link).exists()] == []


def test_usd_bond():
    page = Example("usd-bond")
    (all_in,), (plain,) = page.checked_results(), page.results(trade=page.ranges["trade"][:-1])
    assert page.says(f"the margin is {plain:.2f}") and not page.doubts()

    market, swap = oracle(page), USD_BOND | NEW_ISSUE
    shortfall = {"fee": 325e6 * (1 - 0.9975 + 0.003), "fee_currency": "USD"}
    assert npv(market, swap | shortfall | {"domestic_spread_bp": all_in}) == pytest.approx(0, abs=CENT)
    assert npv(market, swap | {"domestic_spread_bp": plain}) == pytest.approx(0, abs=CENT)

    # In USD, the swap takes what the bond raised, and pays its ten coupons and its face value.
    (flows,) = page.results("=CCBS_CASHFLOWS(trade, model, quotes)")
    in_usd = sum(row[6] for row in flows if row[3] == "USD")
    assert in_usd == pytest.approx(325e6 * (-0.9945 + 10 * 0.0475 / 2 + 1), abs=CENT)


def test_kangaroo():
    page = Example("kangaroo")
    (margin,) = page.checked_results()
    assert not page.doubts()
    bond = BOND | {"fixed_rate": 0.0525, "day_count": "ACT/ACT ICMA"}
    swap = NEW_ISSUE | {f"domestic_{name}": term for name, term in bond.items()}
    swap |= {"side": "short", "fee": 0.0045 * 500e6, "foreign_spread_bp": margin}
    assert npv(oracle(page), swap) == pytest.approx(0, abs=CENT)


def made_up_downloads():
    """In the layouts of the three publishers, running on past the valuation."""
    days = [day for step in range(140) if (day := date(2024, 8, 1) + timedelta(step)).weekday() < 5]
    rba = [
        ["Title", "Cash Rate Target", "Interbank Overnight Cash Rate", "EOD 3-month BABs/NCDs"],
        ["Units", "Per cent", "Per cent", "Per cent"],
        ["Series ID", "FIRMMCRTD", "FIRMMCRID", "FIRMMBAB90D"],
        *([f"{day:%d-%b-%Y}", 4.1, 4.09, round(4.15 + day.day / 100, 2)] for day in days),
    ]
    days = [day for day in days if quantlib.calendar("USD", "fixing").isBusinessDay(quantlib.day(day))]
    fed = [["Effective Date", "Rate Type", "Rate (%)", "1st Percentile (%)"]]
    fed += [[f"{day:%m/%d/%Y}", "SOFR", round(3.6 + day.day / 100, 2), 3.5] for day in days[::-1]]
    fred = [["observation_date", "DEXUSAL"], *([day, 0.645 + day.day / 2e3] for day in days)]
    return {"rba": rba, "fed": fed, "fred": fred}


def check_running_swap(page, downloads, price):
    """QuantLib's fixings are picked out of the downloads here, by their columns."""

    def series(rows, heading, form, unit):
        at, column = next((at, row.index(heading)) for at, row in enumerate(rows) if heading in row)
        dated = ((row[0], row[column]) for row in rows[at + 1 :] if row[column:] and row[column])
        return {datetime.strptime(str(day), form).date(): value * unit for day, value in dated}

    past = {
        "BBSW3M": series(downloads["rba"], "FIRMMBAB90D", "%d-%b-%Y", 0.01),
        "SOFR": series(downloads["fed"], "Rate (%)", "%m/%d/%Y", 0.01),
        "AUDUSD": series(downloads["fred"], "DEXUSAL", "%Y-%m-%d", 1),
    }
    since, today = date(2024, 9, 1), page.fields("model")["valuation"]
    days = sorted(day for day in past["SOFR"] if since <= day <= today)
    fixings = [["date", *past], *([day, *(each.get(day, 0.0) for each in past.values())] for day in days)]
    swap = {"kind": "mtm", "start": date(2023, 3, 15), "tenor": "5Y", "index": "BBSW3M", "spread_bp": 12}
    expected = oracle(page, fixings=fixings).swap(swap | {"domestic_notional": 100e6}).NPV()
    assert price == pytest.approx(expected, abs=CENT)


def test_running_swap():
    page, downloads = Example("running-swap"), made_up_downloads()
    check_running_swap(page, downloads, page.results(**downloads)[0])
    assert not page.doubts("trade, model, quotes, CCBS_FIXINGS(rba, fed, fred, , TRUE)", **downloads)


def test_running_swap_on_the_real_downloads():
    page = Example("running-swap")
    files = {"rba": "rba_f1_2026.csv", "fed": "nyfed_sofr.csv", "fred": "fred_DEXUSAL.csv"}
    downloads = {name: pasted(published(file)) for name, file in files.items()}
    check_running_swap(page, downloads, page.checked_results(**downloads)[0])
    assert not page.doubts("trade, model, quotes, CCBS_FIXINGS(rba, fed, fred, , TRUE)", **downloads)


def test_paper_swap():
    page = Example("paper-swap")
    spread, price = page.checked_results()
    assert not page.doubts() and spread == pytest.approx(6 + 14.5, abs=0.5)
    market = oracle(page)
    swap = {"notional": 10e6, "domestic_notional": 10e6 / 0.65, "tenor": "3Y", "frequency": "6M"}
    assert market.swap(swap).NPV() == pytest.approx(price, abs=CENT)
    assert market.swap(swap | {"spread_bp": spread}).NPV() == pytest.approx(0, abs=CENT)


def test_month_end():
    page = Example("month-end")
    value, *runs = page.checked_results()
    totals = np.sum([run[-1][1:5] for run in runs], axis=0)
    cva, dva, adjusted = (f"{round(each, -3):,.0f}" for each in totals[1:])
    assert page.says(f"The CVA is {cva}, the DVA is {dva}, and the adjusted value is {adjusted}.")
    assert totals[0] == pytest.approx(value, abs=100)
    assert not page.doubts("trades, usd_model, quotes, fixings")


@pytest.mark.parametrize(("pair", "party", "spread"), [(0, "Bank A", 0.008), (1, "Bank B", 0.012)])
def test_month_ends_cva_is_a_strip_of_fx_options_if_rates_are_still(pair, party, spread):
    """A default loses the foreign flows still to come less the AUD ones, if that is a gain: a call."""
    page, name = Example("month-end"), ("usd_model", "eur_model")[pair]
    model = [row for row in page.ranges[name] if row[0] not in ("domestic_vol", "foreign_vol")]
    header, *trades = page.ranges["trades"]
    own = [header, *(row for row in trades if party in row)]
    formulas = [*page.shown][1 + pair], f"=CCBS_CASHFLOWS(own, {name}, quotes, fixings)"
    (_, found, _), (_, *flows) = page.results(*formulas, own=own, **{name: model})

    fields, expected = page.fields(name), 0.0
    today = serial(fields["valuation"])
    for day in range(int(max(flow[0] for flow in flows) - today)):
        left = [flow for flow in flows if flow[0] > today + day]
        foreign, owed = (sum(flow[7] for flow in left if (flow[3] == "AUD") == is_aud) for is_aud in (0, 1))
        call = ql.blackFormula(ql.Option.Call, -owed, foreign, fields["fx_vol"] * ((day + 0.5) / 365) ** 0.5)
        alive, later = np.exp(-spread / 0.6 * np.array([day, day + 1]) / 365)
        expected += 0.6 * (alive - later) * call
    assert found[0] == party and found[2] == pytest.approx(expected, rel=0.01)


def test_next_day():
    page = Example("next-day")
    (_, opening, *moves, _, closing), (_, *orders) = page.checked_results()
    on_swap, on_futures, net = np.sum([row[1:] for row in moves], axis=0)
    assert page.says(f"{on_swap:,.0f} on the swap, and {net:,.0f} with the futures")
    assert not page.doubts("trade, model2, quotes2, fixings")

    swap = {"start": date(2026, 11, 24), "tenor": "1Y", "domestic_notional": 100e6, "foreign_notional": 66e6}
    swap |= {"domestic_index": "BBSW3M", "domestic_spread_bp": 45, "foreign_fixed_rate": 0.04}
    before, after = (npv(oracle(page, f"model{day}", f"quotes{day}"), swap) for day in ("", "2"))
    assert [opening[1], closing[1], on_swap] == pytest.approx([before, after, after - before], abs=CENT)

    # By hand, in USD: 100,000 AUD a lot of 6A, and 25 a basis point of SR3. The rest is small.
    assert on_futures == pytest.approx((1022 * 100_000 * 0.004 + 247 * 25 * 5) / 0.654, rel=0.01)
    # The lots of 6A are worth the USD still to be received.
    (target,) = (row[6] for row in orders if row[0] == "6AZ26")
    usd = quantlib_legs.swap(oracle(page, "model2", "quotes2"), swap).legNPV(1)
    assert target * 100_000 == pytest.approx(usd, rel=0.002)


def test_bank_figure():
    page = Example("bank-figure")
    price, (_, best, *_) = page.checked_results()
    assert not page.doubts("trade, model, quotes, fixings")
    swap = USD_BOND | {"start": date(2026, 7, 15), "domestic_notional": 100e6, "foreign_notional": 63e6}
    value = npv(oracle(page), swap | {"domestic_spread_bp": 112})
    assert price == pytest.approx(value, abs=CENT)

    # The bank's figure is QuantLib's, less 135 days of the coupon and 46 of BBSW, from its side and in USD.
    accrued = 63e6 * 0.0475 * 135 / 360 / 0.65 - 100e6 * (0.041735 + 0.0112) * 46 / 365
    assert page.says(f"worth USD {(accrued - value) * 0.65:,.0f} to the bank")
    assert abs(best[2]) < 0.5
