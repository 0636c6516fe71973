"""Any grid gives a result or an InputError, and harmless rearrangements change nothing."""

import random
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccbs_xl import CellError, InputError
from ccbs_xl.ranges import arguments
from ccbs_xl.ranges.market_data.contracts import read_contracts
from ccbs_xl.ranges.market_data.model import read_model
from ccbs_xl.ranges.market_data.quotes import read_quotes
from ccbs_xl.ranges.schema import MODEL_FIELDS, QUOTE_COLUMNS, TRADE_ALTERNATIVES, TRADE_FIELDS
from ccbs_xl.ranges.trades.reading import read_trades
from ccbs_xl.scenarios.cases import read_cases
from tests.support.sheets import DATED, YEARS, block, held, sideways

FIELDS = (*TRADE_FIELDS, *TRADE_ALTERNATIVES, *MODEL_FIELDS, *QUOTE_COLUMNS)
LABELS = [*(field.name for field in FIELDS), "AUDUSD", "contract", "held", "close", "notes"]
VALUES = [
    None,
    None,
    "",
    True,
    False,
    0,
    1,
    2,
    -1,
    0.5,
    1.5,
    1e-320,
    1e7,
    1e308,
    46461,
    10**400,
    float("nan"),
]
VALUES += [
    "5Y",
    "0M",
    "2%",
    "1,234",
    "A$10m",
    "03/04/2027",
    "25/04/2027",
    "0;1",
    ";",
    "pay USD",
    "SR3H27",
    "spot",
]
VALUES += [
    "2027-01-04;2028-01-04",
    date(2027, 3, 4),
    date.min,
    datetime.max,
    CellError(),
    "#N/A",
    Decimal("1.5"),
]
VALUES += [
    np.float64(3),
    np.array([1, 2]),
    [1],
    "x" * 300,
    "٣",
    *sorted({c for f in FIELDS for c in f.choices}),
]

TRADE = {"notional": 1e7, "start": date(2027, 3, 15), "tenor": "5Y", "spread_bp": -4.5, "kind": "mtm"}
MODEL = {"valuation": date(2026, 3, 2), "domestic": "AUD", "foreign": "USD", "fx": 1.5, "fx_vol": 0.1}
QUOTES = [
    ["instrument", "currency", "tenor", "quote"],
    ["ois", "AUD", "1Y", 0.04],
    ["basis", "AUDUSD", date(2031, 3, 14), -4.5],
]


def read_every_way(grid):
    calls = [
        *(lambda model=model: read_trades(grid, model) for model in (YEARS, DATED, None)),
        *(lambda quoted=quoted: read_model(grid, quoted=quoted) for quoted in (True, False)),
        lambda: read_quotes(grid, DATED),
        lambda: list(read_cases(grid, block(**TRADE), block(**MODEL), quoted=True)),
        lambda: list(read_cases([["beta"], [1]], grid, block(**MODEL), quoted=True)),
        lambda: read_contracts(grid),
        lambda: arguments.is_omitted(grid),
        lambda: arguments.read_choice(grid, "part", ["total"]),
        lambda: arguments.read_count(grid, "paths", 1, 0, 9),
        lambda: arguments.read_times(grid, "start", dated=True),
        lambda: arguments.read_texts(grid, "contract"),
        lambda: arguments.read_leg(grid, DATED),
        lambda: arguments.read_index(grid),
    ]
    for call in calls:
        with suppress(InputError):
            assert call() is not None


CELLS = st.sampled_from(VALUES) | st.sampled_from(LABELS) | st.floats() | st.text(max_size=8) | st.datetimes()


@settings(max_examples=200)
@given(CELLS | st.lists(CELLS | st.lists(CELLS, max_size=5), max_size=6))
def test_any_grid_gives_a_result_or_an_input_error(grid):
    read_every_way(grid)


def damaged(draw):
    """A good range with fields added and cells spoilt, which gets far deeper than noise does."""
    rows = draw.choice([block(**TRADE), block(**MODEL), sideways(QUOTES), block(notional=1, end=3)])
    rows += [[draw.choice(LABELS), draw.choice(VALUES)] for _ in range(draw.randrange(4))]
    width = max(draw.choice([2, 2, 4]), len(rows[0]))
    rows = [row + [draw.choice([row[1], None])] * (width - len(row)) for row in rows]
    for _ in range(draw.randrange(3)):
        draw.choice(rows)[draw.randrange(width)] = draw.choice(VALUES)
    return sideways(rows) if draw.random() < 0.5 else rows


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_range_gives_a_result_or_an_input_error(seed):
    draw = random.Random(seed)
    for _ in range(200):
        read_every_way(damaged(draw))


def respelled(label, draw):
    field = next(field for field in FIELDS if field.name == label)
    text = draw.choice([label, *field.synonyms]) if draw.random() < 0.3 and label in TRADE | MODEL else label
    text = text.replace("_", draw.choice("_ -\xa0"))
    return draw.choice([str.upper, str.title, str])(text) + draw.choice(["", ":", " "])


def retyped(cell, draw):
    if isinstance(cell, date):
        serial = (cell - date(1899, 12, 30)).days
        return draw.choice([cell, serial, serial + 0.4, f"{cell}", f"{cell:%d-%b-%y}", f"{cell} 09:30"])
    if isinstance(cell, float):
        forms = [cell, Decimal(repr(cell)), np.float64(cell), f" {cell} ", f"{cell:,}".replace("-", "−")]
        return draw.choice([*forms, str(cell).replace(".", ",")])
    return draw.choice([cell, cell.lower(), f" {cell.upper()}\xa0"])


def framed(rows, draw):
    """With a title, blank rows and columns, and a selection past the data."""
    blank = draw.choice([None, "", " "])
    rows, width = [list(row) for row in rows], len(rows[0])
    for _ in range(draw.randrange(3)):
        rows.insert(draw.randint(0, len(rows)), [blank] * width)
    for _ in range(draw.randrange(3)):
        at, width = draw.randint(0, width), width + 1
        rows = [[*row[:at], blank, *row[at:]] for row in rows]
    title = [["Made-up example", *[blank] * (width - 1)]] * draw.randrange(2)
    return title + rows + [[blank] * width] * draw.choice([0, 3, 100])


def untidy_block(fields, draw):
    rows = [[respelled(label, draw), retyped(cell, draw)] for label, cell in fields.items()]
    draw.shuffle(rows)
    if draw.random() < 0.5:
        rows = [[*row, draw.choice([None, "per term sheet", "notional", CellError()])] for row in rows]
    return rows


def untidy_table(rows, draw):
    header = [label if label == "tenor" else respelled(label, draw) for label in rows[0]]
    body = [[retyped(cell, draw) for cell in row] + ["ok"] for row in rows[1:]]
    columns = sideways([[*header, "Notes"], *body])
    draw.shuffle(columns)
    return sideways(columns)


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_harmless_rearrangements_never_change_a_result(seed):
    draw = random.Random(seed)
    either_way = draw.choice([list, sideways])
    model = read_model(block(**MODEL), quoted=True)[0]
    assert read_model(framed(either_way(untidy_block(MODEL, draw)), draw), quoted=True)[0] == model

    clean = held(read_trades(block(**TRADE), model))
    assert held(read_trades(framed(untidy_block(TRADE, draw), draw), model)) == clean
    book = read_trades(framed(untidy_table([list(TRADE), *[list(TRADE.values())] * 3], draw), draw), model)
    assert [trade | {"id": ""} for trade in held(book)] == [clean[0] | {"id": ""}] * 3

    quotes = framed(either_way(untidy_table(QUOTES, draw)), draw)
    assert read_quotes(quotes, model)[0] == read_quotes(QUOTES, model)[0]
