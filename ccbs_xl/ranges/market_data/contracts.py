"""The `contracts` range: the futures that a hedge may use, and the lots already held."""

import re
from collections.abc import Sequence

from ccbs_xl.errors import InputError, show, unexpected
from ccbs_xl.limits import MAX_CONTRACTS
from ccbs_xl.market.contracts import Holding, as_swap_future, product_of
from ccbs_xl.market.quotes import Quote, as_quoted
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell, Column, Range
from ccbs_xl.ranges.layout.finding import bounded_columns, transposed
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.schema import Field
from ccbs_xl.ranges.values.kinds import Neighbours, Quantity, Word
from ccbs_xl.ranges.values.labels import key
from ccbs_xl.ranges.values.numbers import looks_like_number
from ccbs_xl.ranges.values.words import switch

_COUPON = Quantity("a rate as a decimal, such as 0.0375 or 3.75%", (-0.02, 0.2))
_CODE = re.compile(r"(?=.*[a-z])[a-z0-9]{2,12}")
# A single contract, or a strip with a digit in it: no title or header looks like this.
_PLAINLY_A_CODE = re.compile(
    r"[a-z0-9]{2,5}[fghjkmnquvxz]\d\d?(comdty|curncy)?|[a-z]{2,3}\dm?|\d[a-z]|[a-z]{2,3}|default"
)


def _code(cell: Cell) -> str:
    if not _CODE.fullmatch(key(cell)):
        raise unexpected(cell, "a contract code such as SR3H27, or a strip such as SR3")
    return key(cell).upper()


def read_coupon(cell: Cell) -> float:
    return _COUPON.read(cell, Neighbours((), ()))


CONTRACT_COLUMNS = (
    Field("contract", Word(_code), "A contract, a whole strip, or default for all that trade", "required",
          "contracts, code, codes, contract code, ticker, symbol, future, futures, strip"),
    Field("held", Quantity("a number of lots", (-1e9, 1e9), unit=None, size="amount"),
          "Lots held, negative when short", "0",
          "lots, lots held, position, holding, holdings, quantity, qty, current lots, contracts held, "
          "current, existing, current position, existing position"),
    Field("close", Word(switch, ("yes", "no")), "Whether to close the position", "no", "close out"),
    Field("bpv", Quantity("an amount a lot, such as 65", (1e-9, 1e9), unit=None, size="any"),
          "For a deliverable bond future, the value of a basis point on one lot, in its own currency",
          "estimated from the swap curve", "dv01, basis point value, bpv per lot, dv01 per lot"),
    Field("coupon", _COUPON,
          "For a swap future, its fixed rate", "the nearest 0.25% to its forward rate", "fixed rate"),
)  # fmt: skip
CONTRACTS = Form("contracts", CONTRACT_COLUMNS)
# How a future settles, if the column means anything for it. Beside other futures it may hold anything.
_APPLIES_TO = {"bpv": "bond", "coupon": "swap"}
_WITHOUT_HEADER = CONTRACT_COLUMNS[:3]
_ORDERS = {"contract", "lots", "side", "held", "target"}


def read_contracts(cells: Range, quotes: Sequence[Quote] = ()) -> list[Holding]:
    """Without a header, the lines are the codes, the lots held and the switch to close, in that order."""
    columns = bounded_columns(cells, "contracts", MAX_CONTRACTS, "contracts")
    if not columns:
        return []
    if any(set(map(key, row)) >= _ORDERS for row in transposed(columns)):
        raise InputError(
            "contracts: found the table of orders, expected the lots held: "
            "copy its columns contract and target, head the second held, and add the row default"
        )
    table = (_with_header(columns) or _without_header(columns)).close()
    if "contract" in table.columns:
        _keep_terms_that_apply(table.columns, quotes)
    else:
        table.fault("the header has no contract")
    table.read()
    for label, column in table.ignored.items():
        # Lots under a heading that we do not know would be hedged a second time.
        if "held" not in table.columns and not is_note(label) and any(map(looks_like_number, column)):
            table.fault(f"if the column {show(label)} is the lots held, label it held; else add 'note' to it")
    holdings: dict[str, Holding] = {}
    for at, code, held, close, *terms in table.each("contract", "held", "close", "coupon", "bpv"):
        if code is None:
            table.missing(at, ["contract"], "a code such as SR3H27")
        elif code in holdings:
            table.fail(at, "contract", f"{code} is given twice; keep one")
        else:
            holdings[code] = Holding(code, held or 0.0, bool(close), *terms)
    table.require_sound()
    return list(holdings.values())


def read_positions(cells: Range, quotes: Sequence[Quote]) -> list[Holding]:
    """The lots held or, from the table that CCBS_ORDERS gives, the lots that its orders lead to."""
    columns = bounded_columns(cells, "contracts", MAX_CONTRACTS, "contracts")
    for top, header in enumerate(transposed(columns)):
        labels = set(map(key, header))
        if {"contract", "target"} <= labels:
            names = {"contract": "contract", "target": "held", "bpv": "bpv", "coupon": "coupon"}
            wanted = [each for each in columns if key(each[top]) in names]
            renamed = transposed([[names[key(each[top])], *each[top + 1 :]] for each in wanted])
            return read_contracts(renamed, quotes)
        if {"contract", "exact", "lots"} <= labels:
            raise InputError("contracts: found orders with no column target: select the table as far as that")
    return read_contracts(cells, quotes)


def _keep_terms_that_apply(columns: dict[str, Column], quotes: Sequence[Quote]) -> None:
    """Blank the cells of `_APPLIES_TO` that are beside another kind of future. Only a swap has a coupon."""
    coupons = columns.get("coupon", [None] * len(columns["contract"]))
    codes = columns["contract"] = [
        (as_swap_future(code) if looks_like_number(coupon) else as_quoted(code, quotes))
        if isinstance(code, str)
        else code
        for code, coupon in zip(columns["contract"], coupons, strict=True)
    ]
    ways = [product and product.settles for product in (product_of(key(code)) for code in codes)]
    for name in _APPLIES_TO.keys() & columns.keys():
        cells = zip(columns[name], ways, strict=True)
        columns[name] = [cell if way == _APPLIES_TO[name] else None for cell, way in cells]


def _objection(label: str) -> str | None:
    if key(label) in ("side", "direction", "buysell", "longshort"):
        return f"contracts: the column {show(label)} cannot be ignored: give short lots as negative numbers"
    return CONTRACTS.unknown(label) if CONTRACTS.near_miss(label) else None


def _with_header(columns: list[Column]) -> HeadedTable | None:
    rows = transposed(columns)
    lines = [(_labels(row), True, at) for at, row in enumerate(rows)]
    lines += [(_labels(column), False, at) for at, column in enumerate(columns)]
    # A header holds labels and no codes; of several, the fullest is the true one.
    count, along, at = max(lines)
    return HeadedTable(columns if along else rows, at, CONTRACTS, _objection) if count else None


def _labels(line: Column) -> int:
    if any(looks_like_number(cell) or (_is_code(cell) and not key(cell).isalpha()) for cell in line):
        return 0
    return sum(CONTRACTS.find(cell) is not None for cell in line)


def _is_code(cell: Cell) -> bool:
    is_plain = _PLAINLY_A_CODE.fullmatch(key(cell)) and key(cell) not in ("yes", "no", "off", "on")
    return bool(is_plain or product_of(key(cell)))


def _without_header(columns: list[Column]) -> HeadedTable:
    rows = transposed(columns)
    # Lines of text are titles only if codes follow them.
    has_codes = any(_is_code(cell) for row in rows for cell in row)
    top = next(at for at, row in enumerate(rows) if not all(map(_is_title, row))) if has_codes else 0
    lines = [column[top:] for column in columns if not is_blank(column[top:])]
    first = 1 + top
    if sum(map(_is_code, rows[top])) > max(1, sum(map(_is_code, lines[0]))):
        lines, first = [row for row in transposed(lines) if not is_blank(row)], 1
    if len(lines) > len(_WITHOUT_HEADER):
        raise InputError(
            f"contracts: found {len(lines)} columns and no header, expected contract, held, close"
        )
    headed: list[Column] = [[field.name, *line] for field, line in zip(_WITHOUT_HEADER, lines, strict=False)]
    return HeadedTable(headed, 0, CONTRACTS, rows=range(first, first + len(lines[0])))


def _is_title(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and " " in cell and not _is_code(cell))
