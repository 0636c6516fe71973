"""A function of single values, given an array, works on each element, as in SUMPRODUCT(--ISERROR(A1:A9)).

The engine would quietly use the first element alone, so such calls are made here one element at a time.
"""

from collections.abc import Callable
from datetime import date

from ccbs_xl.errors import CellError
from ccbs_xl.workbook.evaluator.engine import Engine, Result
from ccbs_xl.workbook.xlsx.addresses import Area
from ccbs_xl.workbook.xlsx.document import NOT_AVAILABLE, Document, Rows, Sheet, Value

_OF_SINGLE_VALUES = """
    ABS ACOS ASIN ATAN ATAN2 CEILING CEILING.MATH COMBIN COS COSH DEGREES EVEN EXP FACT FLOOR FLOOR.MATH INT
    LN LOG LOG10 MOD MROUND ODD POWER QUOTIENT RADIANS ROUND ROUNDDOWN ROUNDUP SIGN SIN SINH SQRT TAN TANH
    TRUNC ERROR.TYPE ISBLANK ISERR ISERROR ISEVEN ISLOGICAL ISNA ISNONTEXT ISNUMBER ISODD ISTEXT NOT SWITCH
    CHAR CLEAN CODE CONCATENATE DOLLAR EXACT FIND FIXED LEFT LEN LOWER MID NUMBERVALUE PROPER REPLACE REPT
    RIGHT SEARCH SUBSTITUTE TEXT TRIM UNICHAR UNICODE UPPER VALUE ADDRESS
    DATE DATEDIF DATEVALUE DAY DAYS DAYS360 EDATE EOMONTH HOUR ISOWEEKNUM MINUTE MONTH SECOND TIME TIMEVALUE
    WEEKDAY WEEKNUM YEAR YEARFRAC EFFECT FV IPMT NOMINAL NPER PMT PPMT PV RATE
    NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV
"""
_MOST_ARGUMENTS = 255
# The arguments, counted from 0, in which each function takes a single value.
SINGLE_ARGUMENTS: dict[str, range] = {
    name: places
    for names, places in (
        (_OF_SINGLE_VALUES, range(_MOST_ARGUMENTS)),
        ("MATCH XMATCH XLOOKUP LOOKUP RANK RANK.EQ NPV", range(1)),
        ("VLOOKUP HLOOKUP", range(0, 3, 2)),
        ("COUNTIF SUMIF AVERAGEIF LARGE SMALL PERCENTILE PERCENTILE.INC QUARTILE QUARTILE.INC", range(1, 2)),
        ("WORKDAY NETWORKDAYS WORKDAY.INTL NETWORKDAYS.INTL", range(2)),
        ("INDEX", range(1, 3)),
        ("COUNTIFS", range(1, _MOST_ARGUMENTS, 2)),
        ("SUMIFS AVERAGEIFS MAXIFS MINIFS", range(2, _MOST_ARGUMENTS, 2)),
    )
    for name in names.split()
}
# Functions that give one value whatever they are given.
REDUCING = {"SUM", "SUMPRODUCT", "COUNT", "COUNTA", "MIN", "MAX", "AVERAGE", "ROWS", "COLUMNS", "TODAY"}


def _lookup(wanted: Value, keys: Rows, results: Result = None) -> Value:
    """The engine's LOOKUP takes a blank for 0, which spoils the idiom for a column's last number."""
    lines = keys if len(keys[0]) > len(keys) else [list(column) for column in zip(*keys, strict=True)]
    found = [value for row in results for value in row] if isinstance(results, list) else lines[-1]
    if isinstance(wanted, CellError):
        return wanted
    for index in reversed(range(min(len(lines[0]), len(found)))):
        key = lines[0][index]
        if isinstance(key, float) and isinstance(wanted, float) and key <= wanted:
            return found[index]
        if isinstance(key, str) and isinstance(wanted, str) and key.lower() <= wanted.lower():
            return found[index]
    return NOT_AVAILABLE


# The commonest over a whole book, which are a hundred times quicker here than through the engine.
_TESTS: dict[str, Callable[[Value], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISERROR": lambda value: isinstance(value, CellError),
    "ISNUMBER": lambda value: isinstance(value, float),
    "ISTEXT": lambda value: isinstance(value, str),
}


def lifted(name: str, arguments: dict[int, Result], epoch: date) -> Result:
    """The function `name` of `arguments`, which are keyed by their place since some may be skipped."""
    grids = {place: value if isinstance(value, list) else [[value]] for place, value in arguments.items()}
    singles = {place: grid for place, grid in grids.items() if place in SINGLE_ARGUMENTS[name]}
    height = max((len(grid) for grid in singles.values()), default=1)
    width = max((len(grid[0]) for grid in singles.values()), default=1)
    function = _function(name, grids, epoch)

    def answer(row: int, column: int) -> Result:
        return function({place: _element(grid, row, column) for place, grid in singles.items()})

    if height == width == 1:
        return answer(0, 0)
    rows = ([answer(row, column) for column in range(width)] for row in range(height))
    return [[value[0][0] if isinstance(value, list) else value for value in row] for row in rows]


def _element(grid: Rows, row: int, column: int) -> Value:
    """One row or column is repeated as far as needed."""
    row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
    return grid[row][column] if row < len(grid) and column < len(grid[0]) else NOT_AVAILABLE


def _function(name: str, grids: dict[int, Rows], epoch: date) -> Callable[[dict[int, Value]], Result]:
    """The function of its single values alone. It needs its own engine, as the main one is in mid-call."""
    if name in _TESTS and list(grids) == [0]:
        return lambda values: _TESTS[name](values[0])
    if name == "LOOKUP" and 0 in grids and 1 in grids:
        return lambda values: _lookup(values[0], grids[1], grids.get(2))
    sheets = {str(place): Sheet(str(place), "") for place in grids}
    areas = {}
    for place, grid in grids.items():
        rows = [grid[0][:1]] if place in SINGLE_ARGUMENTS[name] else grid
        areas[place] = Area.at(str(place), 1, 1, len(rows), len(rows[0]))
        sheets[str(place)].put(areas[place], rows)
    engine = Engine(Document(epoch, sheets, {}, {}, []))
    texts = [engine.reference(areas[at], whole=True) if at in areas else "" for at in range(max(areas) + 1)]
    answers: dict[str, Result] = {}

    def evaluate(values: dict[int, Value]) -> Result:
        # By repr, as True and 1.0 are equal keys.
        if repr(values) not in answers:
            for place, value in values.items():
                sheets[str(place)].put(areas[place], [[value]])
                engine.changed(areas[place])
            answers[repr(values)] = engine.evaluate(f"{name}({','.join(texts)})")
        return answers[repr(values)]

    return evaluate
