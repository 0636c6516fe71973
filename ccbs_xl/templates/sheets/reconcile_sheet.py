"""A place for the bank's valuation, and what might explain a difference from it."""

from ccbs_xl.reconcile.report import MOST_ROWS
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.page import FIRST_ROW
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template

RECONCILE = Tab("Reconcile", "result", "Type the bank's valuation, to see what might explain a difference")


def reconcile(template: Template) -> None:
    page, top = template[RECONCILE.name], FIRST_ROW + 3
    columns = [SheetColumn("explanation", styles.TEXT, 120)]
    columns += [
        SheetColumn("value", styles.CENTS, 18),
        SheetColumn("gap", styles.CENTS, 18, "Gap to the bank's"),
    ]
    page.widths(*(each.width for each in columns))
    about = "Each row values the trade in another way, the nearest first. A match is a lead, not a proof."
    page.titles("Reconcile", template.valued(about))
    page.status(len(columns))
    page.put(FIRST_ROW, 0, "Type the bank's valuation, with its sign and without its currency", styles.BOLD)
    page.put(FIRST_ROW, 1, None, styles.CENTS | styles.INPUT)
    page.define("bank_value", FIRST_ROW, 1)
    page.figure(FIRST_ROW + 1, "Our valuation", "price", styles.CENTS)
    call = f'IF(bank_value="",{{""}},CCBS_RECONCILE(bank_value, {template.arguments}))'
    leads = page.table(top, 0, call, columns, MOST_ROWS)
    page.define("reconciled", top, 0, MOST_ROWS + 1, len(columns))
    page.alert(top - 1, leads.message())
    page.freeze(top)
    page.one_page()
