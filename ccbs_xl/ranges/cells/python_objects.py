"""Python's own containers as ranges: a dict as a block, and a pandas DataFrame as a table."""

from collections.abc import Iterator, Mapping
from typing import Any

from ccbs_xl.errors import InputError
from ccbs_xl.trades.terms import Trade


def as_range(value: Any) -> Any:
    """Rows of cells. Anything else is left as it is, for the readers to take or refuse."""
    if value is None or (type(value) is list and not (value and isinstance(value[0], Mapping))):
        return value
    if isinstance(value, Mapping):
        return _from_dict(value)
    if isinstance(value, list) and all(isinstance(row, Mapping) for row in value):
        header = list(dict.fromkeys(label for row in value for label in row))
        return [header, *([_one_cell(row.get(label)) for label in header] for row in value)]
    if isinstance(value, Trade):
        raise InputError(
            "trade: found a Trade, which is for ccbs_xl.price and the like; expected its fields, as a dict"
        )
    # pandas is known by its manners, so that it need not be installed.
    if hasattr(value, "isna") and hasattr(value, "tolist"):
        return _from_line(value)
    if hasattr(value, "isna") and hasattr(value, "columns"):
        return _from_frame(value)
    return value


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | Mapping) or getattr(value, "ndim", 0) > 0


def _items(values: Any) -> Iterator[Any]:
    """A list's items, with a pair's two in turn."""
    for item in values.items() if isinstance(values, Mapping) else values:
        yield from item if isinstance(item, list | tuple) else [item]


def _one_cell(value: Any) -> Any:
    """In a table a list has one cell, so it is written as it would be typed."""
    if not _is_list(value):
        return value
    return "; ".join(str(item).removesuffix(" 00:00:00") for item in _items(value))


def _from_dict(fields: Mapping[Any, Any]) -> list[list[Any]]:
    """A list runs down the rows below its label. If every value is a list, they are a table's columns."""
    columns = list(fields.values())
    if len(columns) > 1 and all(_is_list(each) and len(each) == len(columns[0]) for each in columns):
        return [list(fields), *([*map(_one_cell, row)] for row in zip(*columns, strict=True))]
    rows = []
    for label, value in fields.items():
        first, *others = [*_items(value)] or [None] if _is_list(value) else [value]
        rows += [[label, first], *([None, other] for other in others)]
    return rows


def _cells(line: Any) -> list[Any]:
    """pandas writes a blank as NaN, NaT or NA."""
    return [
        None if blank else _one_cell(cell) for cell, blank in zip(line.tolist(), line.isna(), strict=True)
    ]


def _is_labelled(index: Any) -> bool:
    """Whether an index is data, and not just the numbers of the rows."""
    return index.name is not None or index.dtype.kind not in "iu"


def _from_line(line: Any) -> list[list[Any]]:
    """A Series of labelled values, or a plain column."""
    index = getattr(line, "index", None)
    if index is not None and index.nlevels > 1:
        return _from_frame(line.reset_index())
    if index is None or not _is_labelled(index):
        return [[cell] for cell in _cells(line)]
    rows = [list(row) for row in zip(_cells(index), _cells(line), strict=True)]
    return [["date", line.name], *rows] if index.dtype.kind == "M" else rows


def _from_frame(frame: Any) -> list[list[Any]]:
    columns = [[label, *_cells(column)] for label, column in frame.items()]
    index = frame.index
    if index.nlevels > 1:
        return _from_frame(frame.reset_index())
    if _is_labelled(index) and index.name not in frame.columns:
        columns.insert(0, [index.name or ("date" if index.dtype.kind == "M" else None), *_cells(index)])
    rows = [list(row) for row in zip(*columns, strict=True)]
    # Read with no header, a frame's labels are just the numbers of its columns.
    return rows if _is_labelled(frame.columns) else rows[1:]
