"""CSV and its relatives, as each program and country saves them."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from ccbs_xl.errors import InputError
from ccbs_xl.ranges.cells.types import Table
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.numbers import decimal_mark
from ccbs_xl.workbook.xlsx.limits import MAX_CELLS

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
# Western accents can pass for kanji in Shift-JIS, but not for kana, a wide % or the word for a date.
_JAPANESE = re.compile("[ぁ-ヿ％]|日付")
# In order of preference: a file with decimal commas has a comma on every line too.
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
# The digits of a number, between its sign or currency and its unit.
_NUMBER = re.compile(r"([^\d.,]{0,5})(\d[\d.,' \u00a0\u202f]*\d)((?:[eE][-+]?\d+)?[^\d.,]{0,8})")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read_delimited(content: bytes, label: str, *, has_amounts: bool = True) -> Table:
    """Without amounts, as in a file of fixings, 1.931 and 1,931 cannot be thousands."""
    text = _decoded(content, label)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise InputError(f"{label} has more than the limit of {MAX_CELLS:,} cells")
    rows = _split(text, separator, label)
    if separator == ",":
        _refuse_split_numbers(rows, label)
    # ="007" is how an export stops Excel from dropping the zeros.
    table: Table = [[_unguarded(cell) if cell.strip() else None for cell in row] for row in rows]
    if separator != ",":
        _settle_decimal_mark(table, label, must=has_amounts and separator == ";")
    return table


def identifiers(table: Table) -> set[tuple[int, int]]:
    """The places of a table that hold a trade's name, which stays text however like a number it is."""
    places: set[tuple[int, int]] = set()
    for number, row in enumerate(table[:50]):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and names_a_trade(cell):
                beside = row[column + 1] if column + 1 < len(row) else None
                if isinstance(beside, str) and re.match(r"\s*\d", beside):
                    places.update((number, other) for other in range(column + 1, len(row)))
                else:
                    places.update((other, column) for other in range(number + 1, len(table)))
    return places


def names_a_trade(label: str) -> bool:
    names = ("id", "tradeid", "dealid", "trade", "deal", "ticket", "name", "reference", "ref")
    return key(label) in names or words(label)[-1:] in (("id",), ("ref",), ("no",), ("number",))


def _decoded(content: bytes, label: str) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{label} is not a text file, or is corrupt") from error
        # Digits and field names are the same in every Windows code page, so no figure rests on this guess.
        text = content.decode("cp932", "replace")
        if "\ufffd" in text or not _JAPANESE.search(text):
            # Byte by byte, as a file pasted together may be UTF-8 in its other rows.
            text = content.decode("utf-8", "surrogateescape").translate(_WINDOWS_LETTERS)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{label} is not a text file, or is corrupt: line {line} holds a zero byte")
    if text.lstrip()[:9].lower().startswith(("<!doctype", "<html", "<?xml", "<table", "{", "[{", "%pdf")):
        raise InputError(f"{label} is a web page or other document, not a table: save it as CSV or .xlsx")
    return text


def _reader(text: str, separator: str, *, strict: bool = False) -> "csv.Reader":  # type: ignore[name-defined]
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )


def _regularity(text: str, separator: str) -> int:
    """How many of the first lines the separator splits at all."""
    try:
        return sum(len(row) > 1 for row in islice(_reader(text[:100_000], separator), 200))
    except csv.Error:
        return 0


def _split(text: str, separator: str, label: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        try:
            rows.extend(_reader(text, separator, strict=True))
        except csv.Error as error:
            # Spaces after a closing quote do no harm, but an open quote swallows every row below it.
            if "expected after" not in str(error):
                raise
            rows = list(_reader(text, separator))
            if (
                any("\n" in cell and separator in cell for row in rows for cell in row)
                and text.count('"') % 2
            ):
                raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"{label} cannot be read as CSV: look for an unclosed quote ({error})") from error
    return rows


def _unguarded(cell: str) -> str:
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell


def _refuse_split_numbers(rows: list[list[str]], label: str) -> None:
    """An unquoted 10,000,000 or 0,65 would be read as 10 or 0, and would shift the rest of its row."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if len(widths) < 2:
        return
    usual = max(widths, key=lambda width: (widths[width], -width))
    # A header is as wide as a row may be, however many rows share the fault.
    allowed = max(map(len, filter(_is_header, rows[:20])), default=usual)
    for number, row in enumerate(rows, 1):
        # A file may hold a wider table further down, as the Bank of Canada's do.
        if len(row) > allowed and _is_header(row):
            allowed = len(row)
        if any(cell.strip() for cell in row[allowed:]):
            for first, second in pairwise(row):
                if re.fullmatch(r"\D{0,4}\d{1,3}", first) and re.fullmatch(r"\d+(\.\d+)?\D{0,3}", second):
                    raise InputError(
                        f"{label}, row {number} has more cells than the others: if {first},{second} "
                        "is part of one number, put the number in quotes or leave out its commas"
                    )


def _is_header(row: list[str]) -> bool:
    return len(row) > 2 and not any(cell.lstrip(" -")[:1].isdigit() for cell in row)


def _settle_decimal_mark(table: Table, label: str, *, must: bool) -> None:
    """Rewrite decimal commas as points. One cell such as 0,65 settles each 96,125 in the whole file."""
    names = identifiers(table)
    numbers = {
        (number, column): match
        for number, row in enumerate(table)
        for column, cell in enumerate(row)
        if isinstance(cell, str) and ("," in cell or "." in cell) and (number, column) not in names
        if (match := _NUMBER.fullmatch(cell.strip()))
    }
    marks = {text: decimal_mark([text]) for text in {match[0] for match in numbers.values()}}
    proved = set(marks.values()) - {""}
    for (number, column), match in numbers.items():
        mark = marks[match[0]]
        if not mark and _EITHER_WAY.fullmatch(match[2]):
            if len(proved) == 1:
                (mark,) = proved
                if mark == "." and "," in match[2]:
                    table[number][column] = match[0].replace(",", "")
            elif must and "%" not in match[3]:
                raise InputError(
                    f"{label}, row {number + 1}: {match[0]} may have decimals or thousands, and the rest of "
                    "the file does not settle which: write it with no thousands mark, or a fourth decimal"
                )
        if mark == ",":
            digits = re.sub(r"[^\d,]", "", match[2]).replace(",", ".")
            # A fourth decimal keeps 96.125 from raising the same doubt again.
            table[number][column] = match[1] + digits + "0" * bool(_EITHER_WAY.fullmatch(digits)) + match[3]
