"""Input ranges, with their notes and drop-down lists taken from the schema."""

import re
from collections.abc import Mapping, Sequence

from xlsxwriter.utility import quote_sheetname

from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, MODEL_FIELDS, TRADE_FIELDS, Field
from ccbs_xl.templates.parts import styles
from ccbs_xl.templates.parts.headings import plain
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
NOTE_COLUMN = SheetColumn("note", styles.REMARK | styles.WRAPPED, 100)
# The schema's own words cover a model with no quotes, and times in years, too.
_NOTES_WITH_QUOTES = {
    "valuation": "The date of the valuation and of the quotes",
    "domestic": "The currency in which values are given",
    "foreign": "The other currency of the main pair",
    **{
        f"{leg}_vol": f"The {leg} rate's normal volatility. If blank: fitted to swaptions, or else 0"
        for leg in ("domestic", "foreign")
    },
    "fx_vol": "The exchange rate's volatility. If blank: fitted to FX options, or else 0",
    "collateral": "The collateral's currency. If blank: USD if it is one of the pair, or else domestic",
}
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
        page.put(row, 0, plain(label))
        page.put(row, 1, value, style_of(label, dated) | styles.INPUT)
        offer(page, known[label].choices, row, 1)
    page.colour_if("TRUE", styles.SHADED, top + len(values), 0, rows - len(values), 2)


def note(field: Field, dated: bool) -> str:
    if dated and field.name in _NOTES_WITH_QUOTES and field is MODEL[field.name]:
        return _NOTES_WITH_QUOTES[field.name]
    text = field.meaning
    if field.default and not field.default.startswith("required"):
        text += ("; " if "required" in field.default else ". If blank: ") + field.default
    text = re.sub(r"[a-z]+(_[a-z]+)+", _in_plain_words, text)
    # The symbols are the paper's, so only its workbook shows them.
    return f"{field.symbol}: {text}" if field.symbol and not dated else text


def _in_plain_words(name: re.Match[str]) -> str:
    """A field as its label has it, and a choice with spaces."""
    return plain(name[0]) if name[0] in TRADE or name[0] in MODEL else name[0].replace("_", " ")


def for_typing(page: Page, columns: Sequence[SheetColumn]) -> None:
    """The columns of an input range, under its header."""
    page.own_columns(0, [each._replace(style=styles.TYPED | each.style) for each in columns])
    page.header(FIRST_ROW - 1, 0, columns)


def sheet_of(template: Template, name: str) -> Page:
    """The sheet that is called after an input range."""
    return template[plain(name)]


def _block(template: Template, name: str, known: Mapping[str, Field], values: Mapping[str, Entry]) -> Page:
    page, top = sheet_of(template, name), FIRST_ROW
    for_typing(page, [SheetColumn("field", styles.TEXT, 26), SheetColumn("value", width=20), NOTE_COLUMN])
    fields(page, top, known, values, BLOCK_ROWS, template.dated)
    page.define(name, top, 0, BLOCK_ROWS, 3)
    for row, label in enumerate(values, top):
        page.put(row, 2, note(known[label], template.dated), NOTE_COLUMN.style)
        if label in NAMED and name in ("trade", "model"):
            page.define(label, row, 1)
    watch(template, page, name, top)
    page.freeze(top - 1)
    page.sheet.set_portrait()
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
    for_typing(page, columns)
    width = len(columns) + spare_columns
    if spare_columns:
        page.own_columns(len(columns), [SheetColumn("", styles.TYPED | styles.GENERAL, 14)] * spare_columns)
        page.colour_if("TRUE", styles.HEADER, top, len(columns), 1, spare_columns)
    for row, entries in enumerate(rows, top + 1):
        for at, entry in enumerate(entries):
            if entry is not None:
                page.put(row, at, entry, styles.TYPED | columns[at].style)
    # Shading by a rule marks the range's edges without making its empty or cleared rows print.
    page.colour_if("TRUE", styles.SHADED, top + 1, 0, room, width)
    for at, column in enumerate(columns):
        if column.name in known:
            offer(page, known[column.name].choices, top + 1, at, room)
    page.define(name, top, 0, room + 1, width)
    watch(template, page, name, top)
    page.freeze(top, 1 if spare_columns else 0)
