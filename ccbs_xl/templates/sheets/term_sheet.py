"""A swap's terms as people read them: the trade, its two legs side by side, and the rarer terms apart."""

from collections.abc import Iterator, Mapping

from ccbs_xl.market.conventions import LEGS, PAYMENT_LAG
from ccbs_xl.ranges.schema import LEG_TERMS, leg_field
from ccbs_xl.templates.parts import inputs, styles
from ccbs_xl.templates.parts.headings import plain
from ccbs_xl.templates.parts.page import FIRST_ROW, Entry, Page
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Template

_OF_THE_TRADE = ("side", "kind", "start", "tenor", "end")
_OF_EACH_LEG = (
    "notional",
    "index",
    "fixed_rate",
    "spread_bp",
    "frequency",
    "day_count",
    "roll",
    "payment_lag",
)
_ADDED = ("amortisation", "fee", "fee_currency", "fee_date")
_NOTES = {
    "start": "When interest starts to accrue. If blank: the spot date",
    "id": "A name for the trade, which messages use",
    "notional": "One or both. If blank: the other's, at the exchange rate of the start",
    "fixed_rate": "Makes the leg fixed. If blank: it floats, at its index",
    "index": "BBSW3M, EURIBOR6M and the like; its tenor sets the frequency. If blank: the overnight rate",
    "spread_bp": "The margin, in basis points. If blank: 0",
    "day_count": "ACT/ACT ICMA gives a bond's equal coupons. If blank: its overnight rate's",
    "roll": "How a date moves off a holiday; a bond's is unadjusted. If blank: modified following",
    "payment_lag": f"Business days from a period's end to payment; 0 for a bond. If blank: {PAYMENT_LAG}",
    "amortisation": "linear; or each date with the share then left, as in 2028-09-17 75%; 2029-09-17 50%, "
    "or in two columns of inserted rows",
    "kind": "mtm (a notional resets), quanto, FX forward, or irs (fill in one leg). If blank: constant",
    "side": "receive USD or pay USD; for a forward, buy USD; for an irs, pay fixed. If blank: long",
    "spread_leg": "The leg of Price's fair spread and annuity. If blank: the non-USD leg, else domestic",
}


def _sections() -> Iterator[tuple[list[Entry], list[str]]]:
    """Each one's heading and its terms."""
    placed = {
        *_OF_THE_TRADE,
        *_ADDED,
        *LEG_TERMS,
        *(leg_field(leg, term) for leg in LEGS for term in LEG_TERMS),
    }
    yield [], [*_OF_THE_TRADE]
    yield ["Leg", *(f"={leg}" for leg in LEGS), "Each leg has its own terms"], [*_OF_EACH_LEG]
    yield ["Repayments, and a fee", None, None, None], [*_ADDED]
    yield (
        ["Rarely used: each leg", None, None, None],
        [term for term in LEG_TERMS if term not in _OF_EACH_LEG],
    )
    yield (
        ["Rarely used: both legs", None, None, None],
        [name for name in inputs.trade_fields() if name not in placed],
    )


def term_sheet(template: Template, values: Mapping[str, Entry]) -> tuple[list[list[Entry]], int]:
    """Returns the rows less their notes, and how many cells are filled."""
    page, notes = template["Trade"], 0
    rows: list[list[Entry]] = []
    columns = [SheetColumn("field", styles.TEXT, 30), SheetColumn("value", width=18)]
    columns += [SheetColumn("", width=18), inputs.NOTE_COLUMN._replace(width=90)]
    page.titles(
        "Term sheet", '="In a cross-currency swap, long receives "&foreign&" interest and pays "&domestic&"."'
    )
    inputs.for_typing(page, columns)
    page.sheet.set_portrait()
    for heading, terms in _sections():
        if heading:
            rows += [[None] * 3, heading[:3]]
            for at, (entry, column) in enumerate(zip(heading, columns, strict=True)):
                page.put(FIRST_ROW + len(rows) - 1, at, entry, column.header_style)
            notes += heading[3] is not None
        for term in terms:
            rows.append(_term(page, FIRST_ROW + len(rows), term, values))
        notes += len(terms)
    page.colour_if("TRUE", styles.SHADED, FIRST_ROW + len(rows), 0, inputs.BLOCK_ROWS - len(rows), 2)
    page.define("trade", FIRST_ROW, 0, inputs.BLOCK_ROWS, len(columns))
    inputs.watch(template, page, "trade", FIRST_ROW)
    page.freeze(FIRST_ROW - 1)
    page.put(2, 0, '="Margin for a price of "&TEXT(target,"#,##0")&" (bp)"', styles.BOLD)
    for at, leg in enumerate(LEGS, 1):
        shown = f'={leg}&" "&IFERROR(TEXT(solved_{leg}_margin,"0.00"),"see Price")'
        page.put(2, at, shown, styles.GENERAL | styles.BOLD)
    return rows, notes + sum(entry is not None for row in rows for entry in row)


def _term(page: Page, row: int, term: str, values: Mapping[str, Entry]) -> list[Entry]:
    names = [leg_field(leg, term) for leg in LEGS] if term in LEG_TERMS else [term]
    page.put(row, 0, plain(term))
    for at, name in enumerate(names, 1):
        page.put(row, at, values.get(name), inputs.style_of(name, dated=True) | styles.INPUT)
        inputs.offer(page, inputs.ANY_TRADE_FIELD[name].choices, row, at)
        # The sample's spread is on its domestic leg.
        if (known_as := "spread_bp" if name == "domestic_spread_bp" else name) in inputs.NAMED:
            page.define(known_as, row, at)
    note = _NOTES.get(term) or inputs.note(inputs.ANY_TRADE_FIELD[term], dated=True)
    page.put(row, 3, note, inputs.NOTE_COLUMN.style)
    return [plain(term), *map(values.get, names), None][:3]
