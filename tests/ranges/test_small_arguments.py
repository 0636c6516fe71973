from datetime import date

import pytest

from ccbs_xl import CellError
from ccbs_xl.market.contracts import Holding
from ccbs_xl.ranges import arguments
from ccbs_xl.ranges.market_data.contracts import read_contracts
from tests.support.sheets import DATED, refusal, sideways


def test_only_blanks_are_omitted():
    assert all(map(arguments.is_omitted, [None, "", [], [[None, " "]]]))
    assert not any(map(arguments.is_omitted, [0, False, CellError(), float("nan"), [[None], ["x"]]]))


def test_a_choice_forgives_spelling_and_offers_the_nearest():
    choices = ("none", "weekly", "semiannual")
    assert [
        arguments.read_choice(cell, "rebalance", choices) for cell in (None, "Semi-Annual", [["1w"]])
    ] == [
        "none",
        "semiannual",
        "weekly",
    ]
    assert "did you mean weekly?" in refusal(arguments.read_choice, "weakly", "rebalance", choices)
    assert "expected one" in refusal(arguments.read_choice, ["none", "weekly"], "rebalance", choices)


def test_a_count_is_whole_and_bounded():
    assert [arguments.read_count(cell, "paths", 7, 2, 10**6) for cell in (None, "100k", "20,000")] == [
        7,
        10**5,
        20000,
    ]
    for cell in (2.5, True, 1, 1e7, "5%"):
        assert "from 2 to 1,000,000" in refusal(arguments.read_count, cell, "paths", 7, 2, 10**6)


def test_times_come_from_a_cell_a_column_or_a_row():
    assert arguments.read_times(0.5, "start", dated=False) == ([0.5], True)
    column = [["Start date"], ["03/04/2027"], [None], ["13/04/2027"]]
    for cells in (column, sideways(column)):
        assert arguments.read_times(cells, "start", dated=True) == (
            [date(2027, 4, 3), date(2027, 4, 13)],
            False,
        )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (0.5, "cannot be mixed"),
        (None, "found a blank"),
        ([["15-Mrz-27"], [46461]], "found '15-Mrz-27'"),
        ([[CellError()], [46461]], "found the error"),
        ([[46461, 46462]] * 2, "one column or row"),
    ],
)
def test_bad_times_are_refused_and_never_taken_for_a_header(cells, message):
    assert message in refusal(arguments.read_times, cells, "start", dated=True)


def test_texts_legs_and_indices():
    assert arguments.read_texts([["Contract"], ["SR3H27"]], "contract") == (["SR3H27"], False)
    assert "found 5" in refusal(arguments.read_texts, 5, "contract")
    assert [arguments.read_leg(cell, DATED) for cell in ("usd", "Domestic")] == ["foreign", "domestic"]
    assert "leg: found 'EUR'" in refusal(arguments.read_leg, "EUR", DATED)
    assert list(map(arguments.read_index, ("€STR", "Cash Rate", "gbp"))) == ["ESTR", "AONIA", "SONIA"]
    assert "did you mean SOFR?" in refusal(arguments.read_index, "SOFFR")


HELD = [Holding("SR3H27", -40.0, False), Holding("IB", 0.0, False), Holding("6AH27", 12.0, True)]
BODY = [["sr3h27", -40, None], ["IB", None, None], [None] * 3, ["6A H27", 12, "yes"]]


@pytest.mark.parametrize(
    "above",
    [
        [],
        [["Contract", "Lots", "Close"]],
        [["Code", "Contracts held", "Close"]],
        [["Futures held today", None, None]],
    ],
)
def test_contracts_read_with_or_without_a_header(above):
    assert read_contracts(above + BODY) == HELD


@pytest.mark.parametrize("above", [[], [["Contract", "Lots", "Close"]]])
def test_contracts_may_lie_along_a_row(above):
    assert read_contracts(sideways(above + BODY)) == HELD


@pytest.mark.parametrize(
    "cells", [["SR3", "IB"], [["SR3"], ["IB"]], ["contracts", "SR3", "IB"], [["Code"], ["SR3"], ["IB"]]]
)
def test_codes_alone_hold_nothing(cells):
    assert read_contracts(cells) == [Holding("SR3", 0.0, False), Holding("IB", 0.0, False)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([["SR3H27"], ["sr3h27"]], "given twice"),
        ([["SR3H27", 1], [None, 2]], "contract: missing"),
        ([["SR3H27", "many"]], "held: found 'many'"),
        ([["contract", "on book"], ["SR3H27", 40]], "label it held"),
        ([["contract", "hled"], ["SR3H27", 1]], "did you mean held?"),
        ([["contract", "lots", "side"], ["SR3H27", 1, "sell"]], "negative numbers"),
        ([[CellError()], ["SR3H27"]], "found the error"),
    ],
)
def test_bad_contracts_are_refused(cells, message):
    assert message in refusal(read_contracts, cells)


def test_a_vendors_code_in_the_first_row_is_no_title():
    assert [each.code for each in read_contracts([["SFRH7 Comdty"], ["IB"]])] == ["SFRH7COMDTY", "IB"]
