from decimal import Decimal

import numpy as np
import pytest

from ccbs_xl.api.memo import Memo
from ccbs_xl.ranges.cells.tidy import tidy_columns


def roomy(cell, blank=None, data=100, row=list):
    return row([*(row([2.5, cell]) for _ in range(data)), *(row([blank, blank]) for _ in range(500))])


@pytest.mark.parametrize("data", [3, 100])
def test_a_roomy_range_is_read_once_however_it_comes(data):
    memo = Memo(tidy_columns, size=4)
    first = memo(roomy(1.0, data=data))
    assert first == [[2.5] * data, [1.0] * data]
    for blank, row in ((None, list), ("", list), (None, tuple), (" ", tuple)):
        assert memo(roomy(1.0, blank, data, row)) is first


@pytest.mark.parametrize("number", [1.0, 0, Decimal(1), np.int64(1)])
@pytest.mark.parametrize("flag", [bool, np.bool_])
def test_a_boolean_is_never_taken_for_the_number_that_it_equals(number, flag):
    for cells in ((number, flag(number)), (flag(number), number)):
        memo = Memo(tidy_columns, size=4)
        kinds = [type(memo(roomy(cell))[1][50]) for cell in cells]
        assert kinds == [float if cell is number else bool for cell in cells]


@pytest.mark.parametrize("row", [50, 300, -1])
def test_a_caller_may_change_its_range_between_calls(row):
    memo, rows = Memo(tidy_columns, size=4), roomy(3.0)
    memo(rows)
    rows[row][1] = 7.0
    assert memo(rows)[1][row] == 7.0
