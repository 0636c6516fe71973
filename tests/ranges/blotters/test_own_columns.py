"""A blotter's own columns: used, flagged, or harmless. A book's second row leaves them blank."""

import re
from datetime import date

import pytest

from ccbs_xl import InputError
from ccbs_xl.ranges.blotters.judging import rules_of
from ccbs_xl.ranges.trades.reading import read_trades
from tests.support.sheets import DATED, held, said

SWAP = {"notional": 1e7, "start": date(2026, 3, 4), "tenor": "5Y", "side": "long", "foreign_spread_bp": 5}


def read(trade=SWAP, **columns):
    rows = [[*trade.values(), *columns.values()], [*trade.values(), *[None] * len(columns)]]
    return read_trades([[*trade, *columns], *rows], DATED)


@pytest.mark.parametrize(
    ("label", "cell", "field", "value"),
    [
        ("Index ID", "BBSW 3M", "index", "BBSW3M"),
        ("IndexName", "BBSW3M", "index", "BBSW3M"),
        ("Floating Rate Option", "AUD-BBSW", "index", "BBSW"),
        ("Benchmark", "BBSY", "index", "BBSY"),
        ("Profile", "Linear", "amortisation", "linear"),
        ("Repayment Type", "Straight line", "amortisation", "linear"),
        ("Amort", "2028-03-06 50%", "amortisation", "2028-03-06 50%"),
        ("Calendar ID", "GBLO", "calendars", "London"),
        ("Business Days", "Sydney, New York, Tokyo", "calendars", "AUD; USD; JPY"),
        ("Business Days", "Following", "roll", "following"),
        ("USD Day Count Convention", "30/360", "foreign_day_count", "30/360"),
        ("Stub ID", "Long Front", "stub", "long_front"),
        ("MTM", "Y", "kind", "mtm"),
        ("Resettable", True, "kind", "mtm"),
        ("Product", "MTM XCCY", "kind", "mtm"),
        ("IMM", 1, "roll_day", "IMM"),
        ("EOM Rule", "No", "end_of_month", "no"),
        ("Cross", "EURAUD", "pair", "EURAUD"),
        ("AUD Fixed Rate (%)", 4.35, "domestic_fixed_rate", 0.0435),
        ("AUD Notional (m)", 15.0, "domestic_notional", 1.5e7),
        ("AUD Spread (%)", 0.14, "domestic_spread_bp", 14),
    ],
)
def test_a_term_that_we_have_is_used(label, cell, field, value):
    trades = read(**{label: cell})
    assert held(trades) == held(read(**{field: value})) != held(read(desk="A"))
    assert not said(trades.notes, "warning") and f"read {label!r} as" in said(trades.notes, "info")


@pytest.mark.parametrize(
    ("label", "cell", "advice"),
    [
        ("Curve ID", "AUD-BBSW-3M", "only under index"),
        ("Index ID", "USD-LIBOR-3M", "index is AONIA and SOFR"),
        ("CapLevel", 0.05, "no such term"),
        ("Risk Index", "BBSW 3M", "only under index"),
        ("Accrued Basis", "30/360", "use domestic_day_count"),
        ("Reporting Status", "Cancelled", "remove the row"),
        ("Description", "5Y BBSW/SOFR", "only under index"),
        ("Compounding Method", "Average", "compounded daily"),
        ("Method", "Arithmetic", "compounded daily"),
        ("Profile", "Amortising", "nothing amortises"),
        ("Repayments", "2028-03-06 25%; 2029-03-05 25%", "shares that are left"),
        ("Issue Price", 99.6, "as a fee"),
        ("Price", 101.25, "as a fee"),
        ("Premium", 50_000, "unless fee"),
        ("Centres", "SYD+NYC+LON", "use calendars"),
        ("Pay Cal", "SGSI", "use calendars"),
        ("Trade Status", "Novated", "remove the row"),
        ("Book Status", "Cancelled", "remove the row"),
        ("Action type", "TERM", "remove the row"),
        ("Is Active", "N", "remove the row"),
        ("Deleted", "Y", "remove the row"),
        ("Break Date", date(2029, 1, 1), "no such term"),
        ("Features", "Callable", "no such term"),
        ("Multiplier", 1.5, "no such term"),
        ("USD DC", "30/360", "day_count is ACT/360 and ACT/365F"),
        ("Day Count ID", "30/360", "use domestic_day_count"),
        ("Convention", "Following", "roll is modified_following"),
        ("Periodicity", "Semi-Annual", "frequency is 3M"),
        ("Pmt Period", "6M", "frequency is 3M"),
        ("Strategy", "MtM reset", "kind is constant"),
        ("Settlement Type", "Non-deliverable", "its own currency"),
        ("Cut-off Days", 2, "lockout"),
        ("Leg Type", "Fixed/Float", "no leg is fixed"),
        ("Collateralised", "N", "beta is 1"),
        ("Product", "Cap", "no such kind"),
        ("Product", "Coupon only swap", "exchanges"),
        ("Outstanding", 5e6, "whole notional"),
        ("Cpn", 4.75, "fixed_rate"),
        ("Contra Ccy", "JPY", "use pair"),
        ("Underlying", "US0003M", "does not price"),
        ("Averaging", "Y", "compounded daily"),
        ("Init Exch", "N", "exchanges"),
        ("Bullet", "N", "amortisation"),
        ("We", "Pay USD", "the other way"),
    ],
)
def test_another_is_a_warning_and_changes_nothing(label, cell, advice):
    trades = read(**{label: cell})
    assert held(trades) == held(read(desk="A"))
    (doubt,) = said(trades.notes, "warning").splitlines()
    assert doubt.startswith(f"trade row 2: {label!r} is ") and advice in doubt and len(doubt) < 255
    assert not said(read(**{label.replace("Description", "") + " note": cell}).notes, "warning")


@pytest.mark.parametrize(
    ("label", "cell"),
    [("Floor", 0), ("Cap", 0.05), ("Gearing", 2), ("Amortising", "Y"), ("Reset Frequency", "3M"),
     ("Pay Fixed", "N"), ("AUD Fixed Rate (%)", 0.0435), ("Status", "Cancelled"), ("Versus", "3M LIBOR")],
)  # fmt: skip
def test_what_would_plainly_misprice_fails_its_row_alone(label, cell):
    problems = read(**{label: cell}).book.problems
    assert list(problems) == [0] and label in problems[0] and "add 'note'" in problems[0]


@pytest.mark.parametrize(
    ("label", "cell", "advice"),
    [
        ("Float Freq", "6M", "with its tenor"),
        ("Fixed Freq", "6M", "use frequency"),
        ("Current Fixing", 0.0431, "goes in fixings"),
        ("First Coupon Date", date(2026, 4, 1), "use stub"),
        ("Leg No", 2, "a row is a whole trade"),
        ("Buy Amount", 5e6, "as in 'buy USD'"),
        ("Business Centres", "Singapore", "use calendars"),
        ("Notional Schedule", "see annex", "use amortisation"),
        ("Cancelled", "Y", "remove the row"),
        ("Discount Ccy", "EUR", "use collateral"),
        ("Collateralisation level", 0.5, "use beta"),
        ("Negative Rate Treatment", "Zero", "no floors"),
        ("Settlement Ccy", "EUR", "its own currency"),
        ("USD Resetting", "Y", "use kind"),
        ("Agreed FX", 1.45, "use fx_start"),
        ("Loan Interest Frequency", "6M", "use frequency"),
        ("Fixing Calendar", "London", "use calendars"),
        ("Loan Margin", 120, "use spread_bp"),
        ("Upfront", 5e4, "use fee"),
        ("Obs Lag", 5, "use payment_lag"),
        ("Overnight Leg Lookback Used", 5, "use lookback"),
        ("Front Stub Date", date(2026, 4, 1), "use stub"),
        ("Bus Roll", "Preceding", "use roll"),
        ("EOM Adjust", "No", "use end_of_month"),
        ("Bond Maturity", date(2031, 6, 4), "end or tenor"),
        ("Our Side", "Short", "use side"),
        ("Foreign", "EUR", "use pair"),
        ("Underlier", "AUD-XYZ", "use domestic_index"),
        ("RFR Style", "Lookback", "no such term"),
        ("Odd Period", "Long Front", "use stub"),
        ("Dates", "IMM", "label it roll_day"),
    ],
)
def test_other_terms_are_pointed_to_their_fields(label, cell, advice):
    trades = read(**{label: cell})
    assert advice in said(trades.notes, "warning") + trades.book.problems.get(0, "")
    assert 1 not in trades.book.problems


def test_a_direction_that_is_not_ours_is_doubted_without_a_side():
    trade = {name: cell for name, cell in SWAP.items() if name != "side"}
    assert "label it side" in said(read(trade, **{"Client Direction": "Lender"}).notes, "warning")


def test_in_arrears_is_doubted_only_on_a_term_rate():
    assert "fixed in advance" in said(read(index="BBSW3M", **{"In Arrears": "Y"}).notes, "warning")
    assert not said(read(**{"In Arrears": "Y"}).notes, "warning")


HARMLESS = {
    "Desk": "Rates", "Trader": "PS", "Internal ID": "MTM-0012", "Index ID": 12345, "Cost Centre": "Sydney",
    "Location": "London", "Strategy": "Hedge 7", "Status": "Live", "Confirmation Status": "Draft",
    "UTI": "5493001KJTIIGC8Y1R12ABC", "Trade Date": date(2026, 3, 1), "Version": 2, "Spread ID": 7,
    "MTM (AUD)": 123456.7, "Notional (AUD equiv)": 1.5e7, "Days to maturity": 1800, "Cleared": "N",
    "Next Reset Date": date(2026, 6, 4), "Profile": "Bullet", "Compounding Method": "Compounded",
    "Issue Price": 100, "Callable": "N", "Gearing": 1, "Cap": None, "Day Count ID": "ACT/360",
    "Product": "Cross Currency Swap", "Discount Curve": "EUR ESTR", "Description": "AONIA/SOFR basis",
    "Sales": "Ann Short", "Portfolio": "MTM BBSW", "Value Date": date(2026, 3, 4), "Flavour": "non-MtM",
    "Valuation Date": date(2026, 3, 2), "Current Notional": 1e7, "Periodicity": "Quarterly",
    "Functional Currency": "EUR", "Maturity Bucket": "5-10Y", "Exchange": "OTC",
    "Accounting": "Amortised cost", "Market Rate": 0.04, "Outstanding": 1e7, "Contra Ccy": "AUD",
}  # fmt: skip


def test_what_is_harmless_or_agrees_with_the_trade_passes_without_a_word():
    trades = read(**HARMLESS)
    assert held(trades) == held(read(desk="A")) and not said(trades.notes, "warning")


def test_a_column_is_used_only_where_the_field_has_none():
    trade = SWAP | {"AUD index": "BBSW3M"}
    trades = read(trade, **{"Index ID": "BBSW 6M", "Expiration Date": date(2027, 3, 4)})
    assert held(trades) == held(read(trade, desk="A"))
    assert len(said(trades.notes, "warning").splitlines()) == 2


def test_each_cell_of_a_column_is_used_or_judged_on_its_own():
    rows = [[*SWAP.values(), cell] for cell in ("Linear", "Bullet", "Amortising")]
    trades = read_trades([[*SWAP, "Profile"], *rows], DATED)
    assert [each.get("amortisation") for each in held(trades)] == ["linear", None, None]
    assert said(trades.notes, "warning").startswith("trade row 4: 'Profile' is 'Amortising'")


def test_irs_is_an_asset_class_unless_there_is_a_fixed_rate():
    assert "kind is constant" in said(read(Product="IRS").notes, "warning")
    irs = {"notional": 1e7, "tenor": "5Y", "currency": "AUD", "fixed_rate": 0.04, "side": "pay fixed"}
    assert held(read(irs, Product="IRS"))[0] == held(read(irs, kind="irs"))[0]


def test_a_confirmations_headings_for_an_irs_are_used():
    irs = {
        "kind": "irs",
        "notional": 1e7,
        "tenor": "5Y",
        "currency": "EUR",
        "fixed_rate": 0.04,
        "side": "payer",
    }
    theirs = read(irs, **{"Fixed Payment Freq": "6M", "Fixed Day Basis": "ACT/360", "Float Margin": 12})
    assert held(theirs) == held(read(irs, frequency="6M", day_count="ACT/360", spread_bp=12))
    assert "a term rate" in said(read(irs, Product="OIS").notes, "warning")


def test_the_rest_of_a_long_column_is_judged_too():
    rows = [[*SWAP.values(), 0.05 + at / 1e6] for at in range(1200)]
    trades = read_trades([[*SWAP, "Cap"], *rows, [*SWAP.values(), None]], DATED)
    assert len(trades.book.problems) == 1200


def test_a_column_that_is_missing_is_looked_for_among_the_others():
    with pytest.raises(InputError, match=r"'Face'.*use notional.*no notional"):
        read_trades([["Face", "tenor"], [1e7, "5Y"]], DATED)


@pytest.mark.parametrize("group", ["harmless", "confusing", "by_heading", "by_cells"])
def test_every_rule_is_well_formed(group):
    for rule in rules_of(group):
        patterns = [
            re.compile(each).pattern for each in (rule.heading, rule.cells, rule.not_under, rule.usual)
        ]
        assert (rule.heading or rule.cells) and "\n" not in "".join(patterns)
        assert bool(rule.say) == (group != "harmless")


@pytest.mark.parametrize(
    ("label", "cell", "other"),
    [
        ("Outstanding", 1e7, {"notional": 2e7}),
        ("We", "Receive USD", {"side": "short"}),
        ("Loan Margin", 5, {"foreign_spread_bp": 6}),
        ("Value Date", date(2026, 3, 4), {"start": date(2026, 3, 5)}),
        ("USD DC", "30/360", {"foreign_day_count": None}),
    ],
)
def test_each_row_is_compared_with_its_own_trade(label, cell, other):
    first = SWAP | {"foreign_day_count": "30/360", label: cell}
    trades = read_trades([list(first), list(first.values()), list((first | other).values())], DATED)
    (told,) = [*said(trades.notes, "warning").splitlines(), *trades.book.problems.values()]
    assert told.startswith("trade row 3: ")
