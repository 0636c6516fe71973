"""Input ranges, with their notes and drop-down lists taken from the schema."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import quote_sheetname

from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, MODEL_FIELDS, TRADE_FIELDS, Field
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.page import FIRST_ROW, Entry, Page
from ccbs_xl.templates.parts.styles import SheetColumn, Style
from ccbs_xl.templates.parts.template import Template

TRADE = {field.name: field for field in TRADE_FIELDS}
ANY_TRADE_FIELD = {field.name: field for field in ALL_TRADE_FIELDS}
MODEL = {field.name: field for field in MODEL_FIELDS}
# Room for every field, and for a 30-year quarterly schedule typed out date by date.
BLOCK_ROWS = 200
# A trade may override these, but one place for them is plainer.
_OF_THE_MODEL = TRADE.keys() & MODEL.keys()
NAMED = (
    "notional",
    "domestic_notional",
    "side",
    "tenor",
    "spread_bp",
    "kind",
    "valuation",
    "domestic",
    "foreign",
    "beta",
)


def style_of(field: str, dated: bool) -> Style:
    if field in ("valuation", "start", "end", "schedule", "fee_date") or field.endswith("holidays"):
        return styles.DATE if dated else styles.GENERAL
    if field.endswith("notional") or field == "fee":
        return styles.AMOUNT
    if field.endswith("_bp"):
        return styles.BP
    if field.endswith(("_rate", "_mean", "_vol", "_spread", "_basis")):
        return styles.number("0.000%")
    return styles.GENERAL


def offer(page: Page, choices: Sequence[str], top: int, column: int, rows: int = 1) -> None:
    """A drop-down list that lets other entries through, since the functions know many synonyms."""
    if choices:
        rule = {"validate": "list", "source": list(choices), "show_error": False}
        page.sheet.data_validation(top, column, top + rows - 1, column, rule)


def setting(page: Page, row: int, label: str, value: Entry, style: Style, name: str) -> None:
    """One named input, in line with the figures of a sheet."""
    page.put(row, 0, label)
    page.put(row, 1, value, style | styles.INPUT)
    page.define(name, row, 1)


def watch(template: Template, page: Page, name: str, top: int) -> None:
    """Have the status report any cell from row `top` down that is not in the range."""
    sheet = quote_sheetname(page.name)
    above = f"-COUNTA({sheet}!$A$1:$IV${top})" if top else ""
    template.strays[name] = f"COUNTA({sheet}!$A:$IV){above}-COUNTA({name})"


def fields(
    page: Page, top: int, known: Mapping[str, Field], values: Mapping[str, Entry], rows: int, dated: bool
) -> None:
    """Labels and values, with spare rows beneath."""
    for row, (label, value) in enumerate(values.items(), top):
        page.put(row, 0, label)
        page.put(row, 1, value, style_of(label, dated) | styles.INPUT)
        offer(page, known[label].choices, row, 1)
    page.colour_if("TRUE", styles.SHADED, top + len(values), 0, rows - len(values), 2)


def note(field: Field, dated: bool) -> str:
    # The symbols are the paper's, so only its workbook shows them.
    symbol = f"{field.symbol}: " if field.symbol and not dated else ""
    if not field.default or field.default.startswith("required"):
        return symbol + field.meaning
    lead = "; " if "required" in field.default else ". If blank: "
    return symbol + field.meaning + lead + field.default


def sheet_of(template: Template, name: str) -> Page:
    """The sheet that is called after an input range."""
    return template[name.replace("_", " ").capitalize()]


def _block(template: Template, name: str, known: Mapping[str, Field], values: Mapping[str, Entry]) -> Page:
    page, top = sheet_of(template, name), FIRST_ROW
    notes = SheetColumn("note", styles.INDENTED, 135)
    columns = [SheetColumn("field", styles.TEXT, 26), SheetColumn("value", styles.GENERAL, 20), notes]
    page.own_columns(0, [each._replace(style=each.style | styles.TYPED) for each in columns])
    page.header(top - 1, 0, columns)
    fields(page, top, known, values, BLOCK_ROWS, template.dated)
    page.define(name, top, 0, BLOCK_ROWS, 3)
    for row, label in enumerate(values, top):
        page.put(row, 2, note(known[label], template.dated), styles.NOTE | styles.INDENTED)
        if label in NAMED and name in ("trade", "model"):
            page.define(label, row, 1)
    watch(template, page, name, top)
    page.freeze(top - 1)
    return page


def _with_the_rest(values: Mapping[str, Entry], rest: Sequence[Field], dated: bool) -> dict[str, Entry]:
    """Optional fields are listed blank, so that they can be found, and set from the command line."""
    return {**values} | {
        field.name: None for field in rest if field.name not in values and (dated or not field.dated_only)
    }


def trade_fields() -> list[str]:
    """Those that a sheet lists. The schedule is last, since it runs on into the rows below."""
    return [*(name for name in TRADE if name not in {*_OF_THE_MODEL, "schedule"}), "schedule"]


def trade_sheet(template: Template, values: Mapping[str, Entry], subtitle: str) -> None:
    listed = _with_the_rest(values, [TRADE[name] for name in trade_fields()], template.dated)
    _block(template, "trade", TRADE, listed).titles("Term sheet", subtitle)


def model_sheet(
    template: Template, values: Mapping[str, Entry], spot: str, subtitle: str, name: str = "model"
) -> None:
    """`spot` is the label of the exchange rate: fx, or a pair. Only the range `model` has named cells."""
    # Quotes replace the rates and the basis, and a third currency's factor is for the direct rule.
    idle = ("_rate", "_mean", "fx_basis") if template.dated else ("_shift_bp",)
    rest = [
        field
        for field in MODEL_FIELDS
        if field.name != "fx"
        and not field.name.endswith(idle)
        and not field.name.startswith(("corr_collateral", "collateral_r", "collateral_m", "collateral_v"))
    ]
    listed = _with_the_rest(values, [*rest, MODEL["collateral_rule"]], template.dated)
    quoted = MODEL["fx"]._replace(
        meaning="Spot, in the direction of this label: change it with the currencies"
    )
    page = _block(template, name, {spot: quoted} | MODEL, listed)
    page.titles(page.name, subtitle)
    if name == "model":
        page.define("spot", FIRST_ROW + list(listed).index(spot), 1)


def grid(
    template: Template,
    page: Page,
    name: str,
    columns: Sequence[SheetColumn],
    rows: Sequence[Sequence[Entry]],
    room: int,
    known: Mapping[str, Field],
    spare_columns: int = 0,
) -> None:
    """The sheet's one table, with `room` rows under its header."""
    top = FIRST_ROW - 1
    columns = [*columns, *[SheetColumn("", styles.GENERAL, 14)] * spare_columns]
    page.own_columns(0, [each._replace(style=each.style | styles.TYPED) for each in columns])
    page.header(top, 0, columns)
    for row, entries in enumerate(rows or [[None] * len(columns)] * 10, top + 1):
        for at, entry in enumerate(entries):
            page.put(row, at, entry, columns[at].style | styles.INPUT)
    # Shading by a rule marks the range's edges without making its empty rows print.
    page.colour_if("TRUE", styles.SHADED, top + 1, 0, room, len(columns))
    for at, column in enumerate(columns):
        if column.name in known:
            offer(page, known[column.name].choices, top + 1, at, room)
    page.define(name, top, 0, room + 1, len(columns))
    watch(template, page, name, top)
    page.freeze(top, 1 if spare_columns else 0)
