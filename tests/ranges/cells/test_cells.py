from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pytest

from ccbs_xl import CellError
from ccbs_xl.ranges.cells.tidy import tidy_columns
from tests.support.sheets import refusal

ERRORS = [CellError("#N/A"), "#N/A", " #DIV/0! ", "#NAME?", "#WERT!", "#N/A Requesting Data...", "Err:502"]
ERRORS += [-2146826246, -2146826243.0, float("nan"), float("inf"), np.float32("nan"), Decimal("sNaN")]
ERRORS += [10**400, np.datetime64("NaT", "D"), object(), 1j]


def tidy(cells):
    return [list(row) for row in zip(*tidy_columns(cells), strict=True)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (3, [[3.0]]),
        (None, []),
        ([], []),
        ([[None, " \xa0"], [""]], []),
        (["a", 1], [["a", 1.0]]),
        ([["a"], ["b", 2, None], []], [["a", None], ["b", 2.0]]),
        ([[None], ["\ufeffa "]], [[None], ["a"]]),
        (np.array([[1, 2]]), [[1.0, 2.0]]),
        (np.array(["2027-03-15T10:00"], dtype="datetime64[ns]"), [[date(2027, 3, 15)]]),
        ([[Decimal("1.5"), np.str_("x"), datetime(2027, 3, 15, 17)]], [[1.5, "x", date(2027, 3, 15)]]),
        (datetime(2027, 3, 14, 23, 59, 59, 999999), [[date(2027, 3, 15)]]),
        ({"fx": 1.5}, [["fx", 1.5]]),
        ("#12", [["#12"]]),
    ],
)
def test_any_shape_becomes_a_rectangle_of_plain_cells(cells, expected):
    assert tidy(cells) == expected


@pytest.mark.parametrize("error", ERRORS, ids=lambda error: type(error).__name__)
@pytest.mark.parametrize("filler", [1.0, "text", 7, None])
def test_an_error_is_never_a_blank_or_a_number_even_deep_in_a_column(error, filler):
    assert isinstance(tidy([[error]])[0][0], CellError)
    assert isinstance(tidy([[filler]] * 100 + [[error]])[100][0], CellError)


def test_a_boolean_stays_apart_from_one_in_a_long_column():
    assert [type(cell) for (cell,) in tidy([[1]] * 50 + [[True], [np.True_]])[-3:]] == [float, bool, bool]


@pytest.mark.parametrize("blank", [None, ""])
def test_a_whole_column_is_trimmed_to_its_data(blank):
    rows = [["a", 1.0], *[[blank, blank]] * 5000, [blank, 0.0], *[[blank, blank]] * 1_000_000]
    assert len(tidy(rows)) == 5002


def test_a_vast_rectangle_is_refused_before_it_is_built():
    assert "at most 30,000,000 cells" in refusal(tidy, [[1.0] * 16384, *[[1.0]] * 100_000])


@pytest.mark.parametrize("blank", [None, ""])
@pytest.mark.parametrize("last", [0, 61, 62, 63, 499, 500, 997, 999])
def test_a_nearly_blank_column_keeps_its_last_cell(blank, last):
    rows = [[1.0, 0 if at == last else blank] for at in range(1000)]
    assert tidy(rows) == [[1.0, 0.0 if at == last else None] for at in range(1000)]
