"""Every function, given anything, returns a result or raises InputError; and untidy is the same as clean."""

import copy
import inspect
import math
import random
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccbs_xl import CellError, InputError, functions
from ccbs_xl.functions import CCBS_CHECK, CCBS_PRICE, CCBS_RISK, CCBS_SCENARIOS
from ccbs_xl.functions._hosting import DECLARATIONS, respond
from ccbs_xl.ranges.schema import MODEL_FIELDS, TRADE_FIELDS
from tests.support import markets
from tests.support.paper import MODEL, PAST, TRADE, block, blotter

NUMBERS = [0, 1, 2, 30, -1, 0.3, -0.9, 0.49, 1e-300, 1e-9, 1.25, 99, 199, 999, 1e17, 46_400, math.nan]
DATES = [
    markets.TODAY,
    date(1990, 1, 1),
    date(2026, 12, 19),
    date(2027, 3, 26),
    date(2125, 1, 4),
    date(2200, 12, 31),
]
WORDS = [
    "1D",
    "1W",
    "100Y",
    "EUR",
    "USD",
    "SR3Z26",
    "SR1Z99",
    "6AH20",
    "IB",
    "x",
    "",
    None,
    True,
    CellError(),
]
CELLS = NUMBERS + DATES + WORDS
SHARED = {"paths": 4, "seed": None, "samples": 1, "rebalance": "quarterly", "leg": "foreign", "index": "SOFR"}
SHARED |= {"cases": [["fx_vol", "tenor"], [0.2, "1Y"]], "contract": [["SR3H27"], ["6AM27"]]}
SHARED |= {
    "credit": [["name", "spread_bp", "tenor", "recovery"], ["A", 90, "5Y", 0.4], ["own", 50, None, None]],
    "history": markets.fixings(days=5),
    "contracts": [["contract", "held"], ["IBH27", 5], ["6AH27", 1]],
}
IN_YEARS = {"trade": block(TRADE, end=2), "model": block(MODEL, valuation=0.75, beta=0.5), "fixings": PAST}
IN_YEARS |= {"start": 0.5, "finish": 1, "expiry": 1, "dates": [[1], [2]]}
ON_DATES = {
    "trade": block({"notional": 1e7, "start": date(2026, 12, 1), "tenor": "6M", "fx_start": 1.5}),
    "model": markets.model(**markets.VOLS, beta=0.5),
    "quotes": markets.MIXED,
    "fixings": markets.fixings(days=30),
    "start": date(2026, 12, 1),
    "finish": date(2026, 12, 9),
    "expiry": date(2027, 1, 4),
    "dates": date(2027, 1, 4),
}


def spoiled(draw, names):
    """Good arguments with a few odd fields and cells, which get far deeper than noise does."""
    arguments = copy.deepcopy(SHARED | draw.choice([IN_YEARS, ON_DATES]))
    for _ in range(draw.randint(1, 3)):
        name = draw.choice([*names, "trade", "trade", "model"])
        cells, fields = arguments.get(name), {"trade": TRADE_FIELDS, "model": MODEL_FIELDS}.get(name)
        if fields:
            field = draw.choice(fields)
            arguments[name] = block(dict(cells), **{field.name: draw.choice(field.choices or CELLS)})
        elif isinstance(cells, list):
            row = draw.choice(cells)
            row[draw.randrange(len(row))] = draw.choice(CELLS)
        elif name != "paths":
            arguments[name] = draw.choice(CELLS)
    if draw.random() < 0.3:
        arguments["trade"] = blotter([dict(arguments["trade"]), {"notional": 1e6, "tenor": "1Y"}])
    return [arguments.get(name) for name in names]


def assert_result_or_input_error(name, arguments):
    with suppress(InputError):
        result = getattr(functions, name)(*arguments)
        rows = result if isinstance(result, list) else [[result]]
        assert len({len(row) for row in rows}) == 1
        for cell in (cell for row in rows for cell in row):
            assert type(cell) in (str, date, CellError, type(None)) or (
                type(cell) is float and math.isfinite(cell)
            )


@pytest.mark.parametrize("name", sorted(DECLARATIONS))
def test_spoiled_arguments_give_a_result_or_an_input_error(name):
    draw, names = random.Random(name), list(inspect.signature(getattr(functions, name)).parameters)
    for _ in range(60):
        assert_result_or_input_error(name, spoiled(draw, names))


GRIDS = st.sampled_from(CELLS) | st.lists(
    st.lists(st.sampled_from(CELLS) | st.text(max_size=6), max_size=4), max_size=4
)


@settings(max_examples=300)
@given(st.sampled_from(sorted(DECLARATIONS)), st.data())
def test_any_grid_gives_a_result_or_an_input_error(name, data):
    arguments = [(SHARED | ON_DATES).get(argument.name) for argument in DECLARATIONS[name].arguments]
    place = data.draw(
        st.sampled_from([at for at, each in enumerate(DECLARATIONS[name].arguments) if each.name != "paths"])
    )
    arguments[place] = data.draw(GRIDS)
    assert_result_or_input_error(name, arguments)


def test_an_untidy_term_sheet_prices_as_the_clean_one():
    clean = {
        "domestic_notional": 1e8,
        "start": date(2027, 3, 15),
        "tenor": "5Y",
        "frequency": "6M",
        "kind": "mtm",
    }
    untidy = [
        ["Term sheet", None, None],
        [None, None, None],
        ["Domestic Notional:", "100m", "per confirmation"],
        ["Effective\xa0Date", "15-Mar-27", None],
        ["Maturity", "5 years", None],
        ["Frequency", "Semi-annual", None],
        ["Type", "MtM", None],
        ["Direction", "pay USD", None],
        ["Spread", "−4.37bp", None],
        *[[None] * 3] * 500,
    ]
    market = (markets.model(**markets.VOLS), markets.quotes())
    assert CCBS_PRICE(untidy, *market) == CCBS_PRICE(block(clean, side="short", spread_bp=-4.37), *market)


@pytest.mark.parametrize(
    ("trade", "model", "message"),
    [
        (block(TRADE, sprad_bp=5), block(MODEL), "trade.*sprad_bp.*spread_bp"),
        ([*block(TRADE), ["notional", 5]], block(MODEL), "trade.*notional.*twice"),
        (block(TRADE), block(MODEL, fx=None), "model.*fx"),
        (block({"notional": 1, "schedule": [0, 2, 1]}), block(MODEL), "trade.*schedule"),
        (
            block(TRADE),
            block(MODEL, corr_rates=-0.9, corr_domestic_fx=0.9, corr_foreign_fx=0.9),
            "model.*correlations",
        ),
        (
            block(TRADE),
            block(MODEL, valuation=0.7),
            "no domestic fixing for the running period from time 0.5",
        ),
        (block(TRADE, spread_bp=CellError("#N/A")), block(MODEL), "trade.*spread_bp.*#N/A"),
        (block(TRADE, spread_bp=math.nan), block(MODEL), "trade.*spread_bp"),
        (block(TRADE, end=date(2030, 1, 2)), block(MODEL), "trade.*end"),
        (block(TRADE), block(MODEL, collateral="third"), "needs collateral_rate"),
        (
            block(TRADE, end=100, start=1),
            block(MODEL, domestic_reversion=0, domestic_vol=0.4, collateral="foreign"),
            "too large",
        ),
    ],
)
def test_bad_input_is_named_by_the_function_by_check_and_in_the_cell(trade, model, message):
    with pytest.raises(InputError, match=message) as failure:
        CCBS_PRICE(trade, model)
    assert CCBS_CHECK(trade, model)[1] == ["error", failure.value.problems[0]]
    assert respond("CCBS_PRICE", [trade, model]) == [[CellError(), str(failure.value)]]


def test_a_bad_row_fails_alone_but_a_sum_of_the_book_fails_whole():
    book = blotter(
        [TRADE | {"id": "A"}, TRADE | {"id": "B", "end": -1}, TRADE | {"id": "C", "notional": "ten"}]
    )
    good, backwards, wordy = CCBS_PRICE(book, block(MODEL))
    assert good == [CCBS_PRICE(block(TRADE), block(MODEL)), None]
    assert (backwards[0], wordy[0]) == (CellError(), CellError())
    assert backwards[1].startswith("trade B: ")
    assert CCBS_PRICE(book, block(MODEL), part="id") == [["A"], ["B"], ["C"]]
    with pytest.raises(InputError, match="trade C"):
        CCBS_RISK(book, block(MODEL))
    assert CCBS_SCENARIOS([["fx_vol"], [0.2]], book, block(MODEL))[1][0] == CellError()


def test_check_lists_the_errors_of_every_range_at_once():
    messages = [
        row[1] for row in CCBS_CHECK(block(TRADE, notional="x"), block(MODEL, fx_vol=10)) if row[0] == "error"
    ]
    assert [message.split(":")[0] for message in messages] == ["model", "trade"]


def test_a_fault_of_ours_reaches_a_cell_as_an_error_and_no_traceback(monkeypatch):
    monkeypatch.setattr(functions._pricing, "valuation", lambda *inputs: 1 / 0)
    ((error, message),) = respond("CCBS_PRICE", [block(TRADE), block(MODEL)])
    assert error == CellError()
    assert "not in your input" in message
    assert "Traceback" not in message


def test_columns_of_dates_are_paired_row_by_row():
    def rates(start, finish):
        return functions.FUT_RATE(
            "domestic", [[each] for each in start], [[each] for each in finish], block(MODEL)
        )

    assert rates([0, None, 1], [1, None, 2]) == rates(["start", 0, 1], [1, 2]) == rates([0, 1], [1, 2])
    with pytest.raises(InputError, match="blank in different rows"):
        rates([0, None, 1], [1, 2, None])
