"""Formulas that notice when the made-up market is still pricing something other than the sample."""

from collections.abc import Sequence
from itertools import groupby

from xlsxwriter.utility import quote_sheetname

from ccbs_xl.templates import sample_market
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.page import FIRST_ROW, Entry, Page
from ccbs_xl.templates.parts.template import Sample, Template

# A few real fixings may equal the sample's by chance, and so may a few quotes.
_WATCHED_FIXINGS, _CHANCE = 12, 2


def _date(day: object) -> str:
    return f"DATE({day:%Y,%m,%d})"


def _matches(
    page: Page, row: int, left: int, sheet: str, pairs: Sequence[tuple[str, Entry]], key: str
) -> str:
    """How many of the pairs stand on `sheet`, in the column `key` and in column D."""
    sheet = quote_sheetname(sheet)
    for at, (first, second) in enumerate(pairs, row):
        count = f"COUNTIFS({sheet}!${key}$1:${key}$400,{first},{sheet}!$D$1:$D$400,{second})"
        page.put(at, left, f"=IFERROR(MIN(1,{count}),0)")
    return f"SUM({page.address(row, left, len(pairs))})"


def quotes_in_place(template: Template, sheet: str, quotes: Sequence[Sequence[Entry]]) -> str:
    """A cell that is 1 while most of any one curve's `quotes` stand on the sheet."""
    page, left = template.workings(1)
    page.put(0, left, f"sample on {sheet}", styles.HEADER)
    row, curves = 2, []
    for _, rows in groupby(quotes, key=lambda quote: quote[:2]):
        pairs = [(f'"{tenor}"', quote) for _, _, tenor, quote, *_ in rows]
        if len(pairs) <= _CHANCE:
            continue
        curves.append(f"{_matches(page, row, left, sheet, pairs, 'C')}>{len(pairs) // 2}")
        row += len(pairs)
    page.put(1, left, f"=IF(OR({','.join(curves)}),1,0)")
    return page.address(1, left)


def _flag(template: Template, sheet: str, pairs: Sequence[tuple[str, Entry]], chance: int) -> str:
    """A cell that is 1 while more than `chance` of the pairs stand on the sheet, in columns A and D."""
    page, left = template.workings(1)
    page.put(0, left, f"sample on {sheet}", styles.HEADER)
    page.put(1, left, f"=IF({_matches(page, 2, left, sheet, pairs, 'A')}>{chance},1,0)")
    return page.address(1, left)


def spreads_in_place(template: Template, sheet: str, spreads: Sequence[Sequence[Entry]]) -> str:
    """A cell that is 1 while most of the credit `spreads` stand on the sheet, under their names."""
    return _flag(template, sheet, [(f'"{row[0]}"', row[3]) for row in spreads], len(spreads) // 2)


def market(template: Template, quotes: Sequence[Sequence[Entry]], fixings: Sequence[Sequence[Entry]]) -> None:
    """Define `sample_quotes` and `sample_fixings`: 1 while a good part of each is in place."""
    template.book.define_name("sample_quotes", "=" + quotes_in_place(template, "Quotes", quotes))
    pairs = [(_date(row[0]), row[3]) for row in fixings[:: len(fixings) // _WATCHED_FIXINGS]]
    template.book.define_name("sample_fixings", "=" + _flag(template, "Fixings", pairs, _CHANCE))


def trades(template: Template, source: Page, name: str, rows: Sequence[Sequence[Entry]], cells: int) -> None:
    """Have the status compare the valuation, and the range `name` of `cells` filled cells, with the sample's.

    `rows` are the sample's, from the sheet's first row of values.
    """
    height, width = len(rows), len(rows[0])
    page, left = template.workings(width)
    page.put(0, left, "the sample's trades", styles.HEADER)
    for row, entries in enumerate(rows, 2):
        for column, entry in enumerate(entries, left):
            page.put(row, column, entry)
    now, then = source.address(FIRST_ROW, 0, height, width), page.address(2, left, height, width)
    same = (
        f"AND(valuation={_date(sample_market.TODAY)},COUNTA({name})={cells},SUMPRODUCT(--({now}<>{then}))=0)"
    )
    page.put(1, left, f"=IFERROR(IF({same},0,1),1)")

    what = 'IF(sample_fixings=0,"quotes",IF(sample_quotes=0,"fixings","quotes and fixings"))'
    template.sample = Sample(
        "sample_quotes+sample_fixings>0",
        f"{page.address(1, left)}=1",
        f'"The "&{what}&" are still the made-up sample\'s: replace them before using a figure."',
    )
