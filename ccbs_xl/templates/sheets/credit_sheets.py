"""Each counterparty's CVA and DVA, and the sheet of credit spreads behind them."""

from ccbs_xl.ranges.schema import CREDIT_COLUMNS
from ccbs_xl.templates import sample_trades
from ccbs_xl.templates.parts import headings, inputs, styles
from ccbs_xl.templates.parts.page import FIRST_ROW
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import sample_watch

TABS = (
    Tab("Credit", "result", "CVA, DVA and peak exposure by counterparty, for the trades in the model's pair"),
    Tab("Credit spreads", "input", "For Credit: each counterparty's spread, and your own"),
)
_SPREADS, _PARTIES = 300, 40
_WAITING = "Replace the made-up rows of Credit spreads with a row for each counterparty on Trades."
_COVERED = "Fully collateralised (beta 1) or settled, so nothing is lost in a default"


def credit(template: Template) -> None:
    """Call it once the sample's trades are watched, and the book's `total` and `paths` are named."""
    _spreads(template)
    page, top = template["Credit"], FIRST_ROW + 2
    about = "Peak exposure is the highest 95% quantile of what collateral leaves uncovered."
    page.titles("Credit", template.valued(about))
    columns = [
        SheetColumn("counterparty", styles.TEXT, 30),
        *(SheetColumn(name, styles.AMOUNT, 15) for name in ("value", "cva", "dva")),
        SheetColumn("adjusted", styles.AMOUNT, 15, "Value less CVA plus DVA"),
        *(SheetColumn(name, styles.AMOUNT, 15) for name in ("standard_error", "peak_exposure")),
    ]
    note = SheetColumn("note", styles.REMARK, 62)
    page.own_columns(0, [*columns, note])
    page.header(top, len(columns), [note])
    page.status(len(columns) + 1)
    call = template.call("CCBS_XVA", "credit", "paths", "0", "domestic&foreign")
    table = page.table(top, 0, f'IF(no_credit,{{"none"}},{call})', columns, _PARTIES)
    page.define("xva", top, 0, _PARTIES + 1, len(columns))
    page.show_as(headings.WAITING, top, 0, 1, len(columns))
    ruled = styles.BOLD | {"top": 1}
    page.show_as({"total": "Total"}, top + 1, 0, _PARTIES, 1, ruled)
    page.colour_if(f'$A{top + 2}="total"', ruled, top + 1, 1, _PARTIES, len(columns) - 1)

    left_out = f'(total-SUMIFS({table.whole("value")},{table.whole("counterparty")},"total"))'
    others = (
        f'IF(ABS({left_out})>0.5,"Only "&domestic&" against "&foreign&" is simulated: trades worth "&'
        f'FIXED({left_out},0)&" in other pairs are left out, with their CVA.","")'
    )
    page.alert(FIRST_ROW, table.message(f'IF(no_credit,"{_WAITING}",IFERROR({others},""))'))
    for row in range(top + 1, top + 1 + _PARTIES):
        name, figures = page.address(row, 0), page.address(row, 5, 1, 2)
        is_covered = f'AND(COUNT({figures})=2,SUM({figures})=0,{name}<>"total")'
        page.put(row, len(columns), f'=IFERROR(IF({is_covered},"{_COVERED}",""),"")', note.style)
    page.define("xva_message", FIRST_ROW, 0)
    page.define("xva_notes", top + 1, len(columns), _PARTIES)
    page.freeze(top)
    page.one_page()


def _spreads(template: Template) -> None:
    page, rows = template["Credit spreads"], sample_trades.credit()
    subtitle = 'A row for each counterparty, or for each of its tenors. For the DVA, give yours as "own".'
    page.titles(page.name, subtitle)
    columns = [SheetColumn("name", styles.TEXT, 30), SheetColumn("tenor", styles.TEXT, 10)]
    columns += [
        SheetColumn("recovery", styles.number("0%"), 12),
        SheetColumn("spread_bp", styles.GENERAL, 12),
    ]
    columns += [SheetColumn("note", styles.REMARK, 40)]
    known = {field.name: field for field in CREDIT_COLUMNS}
    inputs.grid(template, page, "credit", columns, [[*row, "Made up"] for row in rows], _SPREADS, known)
    page.sheet.set_portrait()
    # Made-up spreads would adjust a real book quietly and wrongly.
    is_stale = f"AND({sample_watch.spreads_in_place(template, page.name, rows)}=1,{template.sample_misused})"
    # A file may have fewer columns than the sheet, and so fewer cells than the sheet's header.
    is_empty = "AND(COUNT(credit)=0,COUNTA(credit)=COUNTA(INDEX(credit,1,0)))"
    template.book.define_name("no_credit", f"=OR({is_empty},{is_stale})")
