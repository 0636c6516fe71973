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
    columns += [SheetColumn(name, styles.CENTS, 18) for name in ("value", "gap")]
    page.widths(*(each.width for each in columns))
    page.titles("Reconcile", "The trade under other readings, nearest first. A match is a lead, not a proof.")
    page.status(len(columns))
    page.put(FIRST_ROW, 0, "The bank's valuation, with its sign and without its currency", {"bold": True})
    page.put(FIRST_ROW, 1, None, styles.CENTS | styles.INPUT)
    page.define("bank_value", FIRST_ROW, 1)
    page.figure(FIRST_ROW + 1, "Ours", "price", styles.CENTS)
    call = f'IF(bank_value="",{{""}},CCBS_RECONCILE(bank_value, {template.arguments}))'
    leads = page.table(top, 0, call, columns, MOST_ROWS)
    page.define("reconciled", top, 0, MOST_ROWS + 1, len(columns))
    page.put(top - 1, 0, "=" + leads.message(), styles.ALERT)
    page.freeze(top)
    page.prints(len(columns), top + 1 + MOST_ROWS)
