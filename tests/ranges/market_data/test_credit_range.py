"""The credit table and the counterparties of a book, as users type them."""

from datetime import date

import pandas as pd
import pytest

from ccbs_xl import CellError, InputError, Leg, Trade
from ccbs_xl.functions import CCBS_CHECK, CCBS_PRICE, CCBS_XVA
from ccbs_xl.functions._hosting import DECLARATIONS, respond
from tests.support import markets
from tests.support.paper import block, blotter

MODEL = block({"fx": 1.5, "domestic_rate": 0.05, "foreign_rate": 0.02, "beta": 0})
FORWARD = {"kind": "fx_forward", "notional": 1e7, "domestic_notional": 1.4e7, "tenor": "3M"}
PLAIN = [["name", "spread_bp", "tenor", "recovery"], ["Bank A", 120, "5Y", 0.3]]


def xva(credit=PLAIN, names=("Bank A",), label="counterparty"):
    return CCBS_XVA(blotter([FORWARD | {label: name} for name in names]), MODEL, None, None, credit, 4)


def curve(*tenors):
    return [PLAIN[0][:3], *(["Bank A", 120, tenor] for tenor in tenors)]


@pytest.mark.parametrize(
    "credit",
    [
        [["Counterparty", "CDS spread (bp)", "Recovery rate", "Rating"], [" bank  a", "120", "30%", "BBB"]],
        [["Credit curves"], [], [None, "Name", "Spread", "RR"], [None, "BANKA", 120, 0.3], []],
        [["Name", "Spread (%)", "Recovery (%)"], ["Bank A", 1.2, 30]],
        [["Name", "Spread", "Recovery %", "Recovery note"], ["Bank A", "1.2%", 0.3, "senior"]],
        [["name", "Unused", "Bank A"], ["spread_bp", 50, "120bp"], ["recovery", None, "0,3"]],
        {"name": "Bank A", "spread_bp": 120, "recovery": 0.3},
        pd.DataFrame(
            {"name": ["Bank A"] * 2, "spread_bp": 120, "tenor": ["1M", "2Y"], "recovery": [0.3, None]}
        ),
    ],
)
def test_a_table_is_read_however_it_is_typed(credit):
    assert xva(credit)[1][1:] == pytest.approx(xva()[1][1:], rel=1e-12)
    assert xva()[1][2] > 1_000


def test_a_tenor_may_be_a_date():
    trade, model = block(FORWARD), markets.model(domestic_rate=0.05, foreign_rate=0.02, beta=0)
    first, second = (
        CCBS_XVA(trade, model, credit=[PLAIN[0], ["A", 50, tenor, None], ["A", 200, "1Y", None]], paths=4)
        for tenor in (date(2027, 1, 14), 30 / 365)
    )
    assert first == second


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Bank A", 0.012]], "credit row 2: spread_bp: found 0.012, expected a plain unit"),
        ([["Bank A", -5]], "found -5, expected a credit spread from 0"),
        ([["Bank A", None, "5Y"]], "spread_bp: missing"),
        ([["Bank A", CellError("#N/A")]], "spread_bp: found the error #N/A"),
        ([["Bank A", 120], [None, 90]], "credit row 3: name: missing"),
        ([["Bank A", 120, None, 40]], "found 40, .* for 40%, write the % sign"),
        ([["Bank A", 120, None, 1]], "found 1, expected a share from 0 to below 1"),
        ([["Bank A", 120], ["bank a", 130]], "row 3: tenor: 'Bank A' has several rows"),
        ([["Bank A", 120], ["Bank A", 130, "5Y"]], "row 2: tenor: 'Bank A' has several rows"),
        ([["Bank A", 120, "1Y"], ["Bank A", 130, "12M"]], "'Bank A' has two rows at 1 years"),
        (
            [["Bank A", 120, "1Y", 0.4], ["Bank A", 130, "5Y", 0.3]],
            "row 3: recovery: found 0.3, but an earlier",
        ),
        (
            [["Bank A", 500, "1Y"], ["Bank A", 200, "2Y"]],
            "'Bank A' falls .* negative hazard rate: .* least 250",
        ),
        ([["Bank A", 120, 0]], "tenor: found 0, expected a tenor"),
        ([["Bank A", 120, date(2031, 12, 20)]], "credit row 2: tenor: found"),
        ([["Bank AG", 120]], "no row for the counterparty 'Bank A'; did you mean 'Bank AG'?"),
        ([["own", 120]], "no row for the counterparty 'Bank A': add its spread_bp"),
        ([], "a header and no rows"),
    ],
)
def test_a_bad_row_is_named(rows, message):
    with pytest.raises(InputError, match=message):
        xva([PLAIN[0], *rows])


@pytest.mark.parametrize(
    ("credit", "message"),
    [
        ([["name", "spread"], ["Bank A", 1.2]], "found 1.2, expected a plain unit"),
        ([["name", "spread (%)"], ["Bank A", 0.012]], "found 0.012, expected a plain unit"),
        ([["name", "spread_bp", "spread"], ["Bank A", 120, 120]], "spread_bp is given twice"),
        ([["name", "spread_bp", "recovry"], ["Bank A", 120, 0.1]], "did you mean recovery"),
        ([["name", "spread_bp", "LGD"], ["Bank A", 120, 0.9]], "'LGD' cannot be ignored: use recovery"),
        ([["name", "Rating"], ["Bank A", "A"]], "the header has no spread_bp"),
        ([["name", "spread_bp"], ["Bank A", 1.5]], "row 2: spread_bp: found 1.5, .* give 150 .* type 1.5bp"),
        ([["name", "spread_bp"], ["Bank A", 90], ["own", "2,25"]], "row 3: .* may be in percent"),
        ([["name", "Spread (%)"], ["Bank A", 150]], "found 150, which would be 15,000 bp"),
        *(
            ([["name", "spread_bp", label], ["Bank A", 120, 0.75]], "cannot be ignored: use recovery")
            for label in ("Recov", "Rec. rate", "R", "AssumedRecov")
        ),
        *(
            ([["name", "spread_bp", label], ["Bank A", 120, 150]], "cannot be ignored: give each tenor a row")
            for label in ("10Y", "CDS 10Y (bp)", "spread_10y")
        ),
        (curve(12, 60), "row 3: tenor: found 60, which may be months .* 60M or 60Y"),
        (curve(3, 6, 12), "row 4: tenor: found 12, which may be months"),
        *(
            ([*curve("1Y", "10Y"), [name, 120, "5Y"]], "row 4: name: .* spell it 'Bank A'")
            for name in ("Bnak A", "Bnk A", "Bank A.", "<b>Bank A</b>&nbsp;", "Bank A\nLondon")
        ),
        *(
            ([*PLAIN, [name, 60]], "row 3: name: .* call it own")
            for name in ("Own credit", "Us", "US", "Self", "Ourselves", "our_bank", "Own (DVA)")
        ),
        ([*PLAIN, ["own", 60, "1Y"], ["Onw", 70, "5Y"]], "row 4: name: .* spell it 'own'"),
        ({"own": 60, "Bank A": 1.5}, "row 2: spread: found 1.5, expected a plain unit"),
        ({"Bank A": 150, "recovery": "30%"}, "the header has no name"),
        ([["name", "1Y", "5Y"], ["own", 50, 60], ["Bank A", 80, 1.2]], "row 3: spread: found 1.2"),
        ([["name", "1Y", "5Y"], ["own", 50, 60], ["Bank A"]], "row 3: spread_bp: missing"),
        ([["name", "1Y", "5Y (%)"], ["Bank A", 80, 1.2]], "expected one unit"),
        ([["name", 12, 60], ["Bank A", 80, 120]], "may be months"),
    ],
)
def test_a_doubtful_heading_or_unit_is_refused(credit, message):
    with pytest.raises(InputError, match=message) as refusal:
        xva(credit)
    assert len(str(refusal.value)) < 255


@pytest.mark.parametrize(
    "credit",
    [
        *([["name", "spread_bp"], ["Bank A", spread]] for spread in (0, 2, 5, 5.5, "1.5bp", "1.5%")),
        [["name", "Spread (%)"], ["Bank A", "15000bp"]],
        [
            ["name", "spread_bp", "Rating", "Sector", "Rec", "1M change", "10Y note"],
            ["Bank A", 9, 1, 2, "Buy", 3, 4],
        ],
        [*PLAIN, ["US", 30], ["Germany", 4.5], ["Self Storage Ltd", 200], ["Our Lady Hospital", 90]],
        [*PLAIN, ["Us", 30], ["own", 0]],
        [*curve("1Y", "10Y"), ["Bank F", 90, "5Y"], ["Bank AA", 90, "5Y"], ["Bank A2", 90, "5Y"]],
        [*curve("1Y", "5Y"), ["Banc A", 90, "5Y"]],
        *(curve(*tenors) for tenors in ([60], [1, 5, 12], [10, 30, 50], ["12M", "60M"], ["12Y", "60Y"])),
        [["name", "spread_bp", "Tenor (years)"], *curve(12, 60)[1:]],
    ],
)
def test_what_is_plain_or_confirmed_is_not_doubted(credit):
    assert xva(credit)[1][0] == "Bank A"


def test_a_counterparty_may_be_called_self():
    assert xva([["name", "spread_bp"], ["Self", 120]], ["Self"])[1][3] == 0


def test_a_dict_gives_each_name_a_spread():
    rows = [["name", "spread_bp"], ["Bank A", 150], ["own", 60]]
    assert xva({"Bank A": 150, "own": "60bp"}) == xva(rows)
    assert xva({"Bank A": 150}) == xva(rows[:2])


@pytest.mark.parametrize(
    "credit",
    [
        [["name", "1M", "6M", "5Y", "recovery"], ["Bank A", 80, 120, None, 0.4], ["own", None, None, 60]],
        [
            ["Curves"],
            ["Cpty", "Rating", "CDS 1M (%)", "CDS 0.5Y (%)"],
            ["Bank A", "A", 0.8, 1.2],
            [],
            ["own", "A", 0.6],
        ],
        [["name", 1 / 12, 0.5], ["Bank A", 80, 120], ["own", 60, 60]],
        pd.DataFrame({"1M": [80, 60], "6M": [120, None]}, index=["Bank A", "own"]),
    ],
)
def test_tenors_may_head_the_columns(credit):
    expected = xva([PLAIN[0], ["Bank A", 80, "1M"], ["Bank A", 120, "6M"], ["own", 60]])
    assert xva(credit)[1][1:] == pytest.approx(expected[1][1:], rel=1e-12)


@pytest.mark.parametrize(
    ("label", "cell", "beta", "is_doubted"),
    [
        ("Secured", "N", None, True),
        ("Secured", "Y", None, False),
        ("Secured", "N", 0, False),
        ("Secured", "Y", 0, True),
        ("Secured note", "N", None, False),
        ("Unsecured", True, None, True),
        ("Unsecured", "No", None, False),
        ("Margined", False, 1, True),
        ("Has CSA", "no", None, True),
        ("Agreement", "Unsecured", None, True),
        ("Threshold", 5e6, None, True),
        ("Counterparty threshold", "Infinite", None, True),
        ("Threshold", 0, None, False),
        ("Threshold", 0, 0, True),
        ("Threshold", 5e6, 0.5, True),
        ("Threshold", 5e6, 0, True),
        ("mta", 5e5, 0, True),
        ("mpor", 10, 0, True),
        ("Margin period of risk", "2W", None, True),
        ("Independent amount", "1m", None, True),
    ],
)
def test_a_column_that_denies_beta_is_a_warning(label, cell, beta, is_doubted):
    trade = FORWARD | {"beta": beta}
    book, model = blotter([trade | {label: cell}] * 2), MODEL[:-1]
    assert CCBS_PRICE(book, model) == CCBS_PRICE(blotter([trade] * 2), model)
    said = [
        text for level, text in CCBS_CHECK(book, model) if level == "warning" and "but is ignored" in text
    ]
    assert [text[:24] for text in said] == ["trade row 2, and 1 more:"] * is_doubted


def test_credit_is_required_though_it_follows_optional_arguments():
    assert [each.name for each in DECLARATIONS["CCBS_XVA"].arguments if not each.optional] == [
        "trade",
        "model",
        "credit",
    ]
    with pytest.raises(InputError, match="credit: missing, expected a table"):
        CCBS_XVA(block(FORWARD), MODEL)
    for rest in ([], [0, 0, 0], [None, None, [[None]]], [PLAIN[:0]]):
        [[error, message]] = respond("CCBS_XVA", [block(FORWARD), MODEL, *rest])
        assert (error, message[:15]) == (CellError(), "credit: missing")


@pytest.mark.parametrize("label", ["Counterparty", "Cpty", "Netting set"])
def test_names_are_matched_whatever_their_case_and_spacing_and_stay_text(label):
    credit = [["name", "spread_bp"], *([name, 100] for name in ("Bank A", "1001", "007", "A&B", "AB"))]
    table = xva(credit, ("bank a", 1001, "BANK  A", "007", "A&B", "AB"), label)
    assert [row[0] for row in table[1:]] == ["bank a", "1001", "007", "A&B", "AB", "total"]
    assert table[1][1:4] == pytest.approx([2 * each for each in table[2][1:4]])


def test_trades_with_no_counterparty_take_the_only_name_in_credit():
    assert (
        xva([*PLAIN, ["own", 50]], [None]) == xva() == CCBS_XVA(block(FORWARD), MODEL, credit=PLAIN, paths=4)
    )
    with pytest.raises(InputError, match="row 2: counterparty: missing"):
        xva([*PLAIN, ["Bank B", 50]], [None])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (None, "row 3: counterparty: missing"),
        ("Own", "found 'Own', which is kept for your own credit"),
        ("TOTAL", "found 'TOTAL', which is kept for the last row"),
        (CellError("#REF!"), "counterparty: found the error #REF!"),
    ],
)
def test_a_counterparty_that_cannot_be_used_is_refused_by_xva_alone(name, message):
    with pytest.raises(InputError, match=message):
        xva(names=["Bank A", name])
    book = blotter([FORWARD | {"counterparty": each} for each in ("Bank A", name)])
    assert CCBS_PRICE(book, MODEL) == CCBS_PRICE(blotter([FORWARD] * 2), MODEL)


def test_columns_about_the_counterparty_never_stop_a_price():
    own = {"Counterparty": "Bank A", "Netting set": "ISDA 2", "Cpty": True, "Counterparty 2": "x"}
    own |= {"Counterparty LEI": "5493", "Counterpart": "y", "Cptys": "z"}
    book = blotter([FORWARD | own, FORWARD | {"Counterparty": 12.5, "Cpty": date(2027, 1, 1)}])
    assert CCBS_PRICE(book, MODEL) == CCBS_PRICE(blotter([FORWARD] * 2), MODEL)
    assert {row[0] for row in CCBS_CHECK(book, [*MODEL, ["fx_vol", 0.1]])[1:]} == {"info"}


def test_two_columns_of_names_must_agree_for_xva():
    book = blotter([FORWARD | {"Counterparty": "Bank A", "Netting set": name} for name in ("BANK A", None)])
    assert CCBS_XVA(book, MODEL, credit=PLAIN, paths=4) == xva(names=["Bank A"] * 2)
    book[2][-1] = "ISDA 2"
    with pytest.raises(InputError, match="two columns give it, as 'Bank A' and 'ISDA 2'"):
        CCBS_XVA(book, MODEL, credit=PLAIN)


def test_the_check_says_why_a_collateralised_counterparty_has_no_cva():
    betas = [("Dealer", None), ("Client", 1), ("CLIENT", 0.5)]
    book = blotter([FORWARD | {"counterparty": name, "beta": beta} for name, beta in betas])

    def said(model):
        return [message for _, message in CCBS_CHECK(book, model) if "no CVA or DVA" in message]

    [message] = said(MODEL[:-1])
    assert message.startswith("trade: no CVA or DVA for 'Dealer': beta is 1, its default")
    assert said(MODEL) == []


def test_a_typed_trade_has_a_counterparty():
    legs = {"pay": Leg("AUD", 1e8), "receive": Leg("USD"), "tenor": "1Y"}
    assert Trade(**legs, counterparty="Bank A").counterparty == "Bank A"
    with pytest.raises(InputError, match="counterparty: found 7, expected text"):
        Trade(**legs, counterparty=7)


def test_a_grid_by_ticker_with_one_name_under_ten_basis_points():
    grid = [["Ticker", "1Y", "5Y"], ["A", 7.5, 12], ["B", 25, 25], ["C", 22, 31]]
    typed = [["name", "tenor", "spread_bp"], ["A", "1Y", "7.5bp"], ["A", "5Y", 12]]
    trade = blotter([FORWARD | {"counterparty": "A"}])
    assert CCBS_XVA(trade, MODEL, None, None, grid) == CCBS_XVA(trade, MODEL, None, None, typed)
    named = [[name, *row] for name, row in zip(("Name", "B", "A", "C"), grid, strict=True)]
    flat = [["name", "spread_bp"], ["A", 25]]
    assert CCBS_XVA(trade, MODEL, None, None, named)[1] == pytest.approx(
        CCBS_XVA(trade, MODEL, None, None, flat)[1]
    )
    with pytest.raises(InputError, match=r"found 1\.2, expected a plain unit"):
        CCBS_XVA(trade, MODEL, None, None, [grid[0], ["A", 1.2, 1.5], ["B", 120, 150]])
    with pytest.raises(InputError, match=r"found 7\.5, expected a plain unit"):
        CCBS_XVA(trade, MODEL, None, None, [["name", "spread"], ["A", 7.5], ["B", 11.5], ["own", 6]])
