"""The market that the dated templates share: model, quotes, pasted fixings, and the curves fitted to them."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import xl_rowcol_to_cell

from ccbs_xl.market.conventions import CURRENCIES, LEGS
from ccbs_xl.market.indices import CURRENCY_OF, FIXED_INDICES, TERM_INDICES
from ccbs_xl.market.parameters import VOLATILITIES
from ccbs_xl.ranges.schema import QUOTE_COLUMNS
from ccbs_xl.templates import sample_market
from ccbs_xl.templates.parts import inputs, plots, styles
from ccbs_xl.templates.parts.headings import plain_names
from ccbs_xl.templates.parts.padding import last_rows
from ccbs_xl.templates.parts.page import FIRST_ROW, Entry, Page, Spill, unprinted
from ccbs_xl.templates.parts.plots import Axis, Place, Plotted
from ccbs_xl.templates.parts.styles import SheetColumn
from ccbs_xl.templates.parts.template import Tab, Template
from ccbs_xl.templates.sheets import sample_watch

QUOTES = 200
# FRED's longest daily history has 14,500 rows, and the ECB's exchange rates have over 40 columns.
_PASTE_ROWS, _PASTE_COLUMNS = 15_000, 44
_PASTE_AREAS = ("fixings", "fixings2", "fixings3", "fixings4")
_MERGED_ROWS, _MERGED_COLUMNS = 2_000, 16
_YEARS = (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)
# Two for every term rate that could be quoted, and one for every spread and every volatility.
_MORE_CURVES = 40
# As many as the sample book has.
_PRINTED_CURVES = 17
_FURTHER_HEADER = styles.GENERAL | styles.BOLD | styles.WRAPPED
_UNITS = {
    "ois": "A par rate, as a decimal",
    "irs": "A par rate, as a decimal",
    "deposit": "Today's rate, as a decimal",
    "tenor_basis": "Basis points on the first rate",
    "basis": "Basis points on the non-USD leg, mark-to-market",
    "fx_spot": "For trades in a pair other than the model's",
    "swaption": "Normal volatility at the money, in basis points a year",
    "fx_option": "Lognormal volatility at the money, as a decimal",
}

INPUT_TABS = (
    Tab("Model", "input", "Valuation date, currencies, spot, volatilities and collateral"),
    Tab(
        "Quotes", "input", "A dealer's screen of swap rates and basis spreads, to which the curves are fitted"
    ),
)
CURVES = Tab(
    "Curves",
    "result",
    "Discount factors, zero rates, FX forwards, the basis, term rates and fitted volatilities",
)
FIXINGS_TABS = (
    Tab(
        "Fixings", "input", "Past rates. Clear the sheet, then paste a publisher's download at A1 as it comes"
    ),
    *(Tab(name.title(), "input", "Empty: paste another download at A1") for name in _PASTE_AREAS[1:]),
    Tab("Merged", "result", "The four pasted sheets, merged by CCBS_FIXINGS"),
)
NOTES = (
    "The sample's trades, quotes, volatilities and fixings are made up: replace them before using a figure.",
    "A leg floats at its overnight rate unless its index says otherwise. Dealers quote AUD basis on BBSW3M.",
)


def market(
    template: Template,
    model: Mapping[str, Entry],
    quotes: Sequence[Sequence[Entry]],
    others: Sequence[str] = (),
) -> None:
    """The sample is of AUD, USD and the `others`."""
    fixings = sample_market.fixings(others)
    inputs.model_sheet(
        template,
        model,
        "AUDUSD",
        "Curves come from Quotes, and so do volatilities if it has options. The sample's are made up.",
    )
    subtitle = '=IF(sample_quotes=1,"The sample is made up. ","")&"Add a quote in any spare row."'
    quotes_sheet(template, quotes, "quotes", subtitle)
    for name in _PASTE_AREAS:
        _paste_area(template, name)
    _sample_fixings(template["Fixings"], sample_market.series(others), fixings)
    sample_watch.market(template, quotes, fixings)
    _history(template)
    _curves(template)


def quotes_sheet(template: Template, quotes: Sequence[Sequence[Entry]], name: str, subtitle: str) -> None:
    page = inputs.sheet_of(template, name)
    page.titles(page.name, subtitle)
    columns = [SheetColumn(name, styles.TEXT, 14) for name in ("instrument", "currency")]
    columns += [SheetColumn("tenor", styles.DATE | styles.TEXT, 12), SheetColumn("quote", styles.GENERAL, 12)]
    columns += [
        SheetColumn("index", styles.INDENTED, 20),
        SheetColumn("start", styles.DATE | styles.TEXT, 12),
    ]
    columns += [SheetColumn("note", styles.REMARK, 52)]
    rows = [[*row, None, _UNITS[str(row[0])]] for row in quotes]
    known = {field.name: field for field in QUOTE_COLUMNS}
    inputs.grid(template, page, name, columns, rows, QUOTES, known)
    page.sheet.set_portrait()


def _paste_area(template: Template, name: str) -> None:
    """A sheet with nothing of ours on it, so that a whole download can be pasted at A1."""
    page = template[name.title()]
    page.sheet.set_column(0, _PASTE_COLUMNS - 1, 14, page.format(styles.TYPED))
    page.colour_if("TRUE", styles.SHADED, 0, 0, _PASTE_ROWS, _PASTE_COLUMNS)
    hint = "Clear this sheet, then paste a publisher's whole download here, with its headings."
    page.sheet.data_validation(0, 0, 0, 0, {"validate": "any", "input_title": name, "input_message": hint})
    page.define(name, 0, 0, _PASTE_ROWS, _PASTE_COLUMNS)
    inputs.watch(template, page, name, 0)
    page.sheet.set_portrait()


def _sample_fixings(page: Page, series: Sequence[str], fixings: Sequence[Sequence[Entry]]) -> None:
    page.put(0, 0, "Made-up sample: clear this sheet before pasting real data", styles.HEADING)
    columns = [
        SheetColumn("date", styles.DATE | styles.TYPED),
        *(
            SheetColumn(name + " (%)" * (name in CURRENCY_OF), styles.number("0.0000") | styles.TYPED)
            for name in series
        ),
    ]
    page.header(1, 0, columns)
    for row, entries in enumerate(fixings, 2):
        page.line(row, 0, entries, columns)
    page.freeze(1)


def _history(template: Template) -> None:
    page = template["Merged"]
    limit = f" LibreOffice keeps the latest {_MERGED_ROWS:,} dates of {_MERGED_COLUMNS - 1} series."
    page.titles(
        "Merged fixings",
        "Rates are decimals. In a message, history means the sheet Fixings, and history2 means Fixings2."
        + (limit if template.libreoffice else ""),
    )
    series = [SheetColumn("", styles.number("0.000000"), 12)] * (_MERGED_COLUMNS - 1)
    columns = [SheetColumn("date", styles.DATE, 12), *series]
    page.own_columns(0, columns)
    # Only recent fixings are needed, and a missing one is an error that names its date.
    latest = last_rows(_MERGED_ROWS, _MERGED_COLUMNS)
    call = f"CCBS_FIXINGS({', '.join(_PASTE_AREAS)}, TRUE)"
    headers = [columns[0].header_style, *[_FURTHER_HEADER] * len(series)]
    page.spill(FIRST_ROW, 0, call, [headers, *[[each.style for each in columns]] * _MERGED_ROWS], latest)
    page.show_headings(FIRST_ROW, 0, columns[:1])
    page.open_header(FIRST_ROW, 1, len(series))
    merged = Spill(page, FIRST_ROW, 0, _MERGED_ROWS, tuple(column.name for column in columns))
    template.sources.append(merged)
    # The name ends at the last date, so that no call is handed thousands of blank rows. LibreOffice has
    # no A5#, and Excel recalculates whatever reads A5:INDEX(…) each time the file is opened.
    history = f"_xlfn.ANCHORARRAY({merged.corner})"
    if template.libreoffice:
        area = page.address(FIRST_ROW, 0, 4 * _PASTE_ROWS, _PASTE_COLUMNS)
        history = f"{merged.corner}:INDEX({area},COUNT({merged.whole('date')})+1,{_PASTE_COLUMNS})"
    template.book.define_name("history", "=" + history)
    page.status(10)
    page.freeze(FIRST_ROW)
    page.alert(FIRST_ROW - 1, page.prints_first(3, merged, sum(column.width for column in columns)))


def _curves(template: Template) -> None:
    page = template["Curves"]
    page.widths(8, *[13] * (7 + _MORE_CURVES))
    about = "Zero rates and the basis are continuous, ACT/365. The FX forward is domestic per foreign."
    page.titles("Curves", template.as_at(about))
    page.status(12)
    top, count = FIRST_ROW, len(_YEARS)
    page.named_header(top, 0, [SheetColumn("years")])
    workings, left = template.workings(1)
    workings.put(0, left, "curve dates", styles.HEADER)
    for at, years in enumerate(_YEARS, 1):
        page.put(top + at, 0, years, styles.YEARS | styles.INPUT)
        workings.put(at, left, f"=EDATE(valuation,ROUND(12*{page.address(top + at, 0)},0))")
    x = page.address(top + 1, 0, count)
    columns = [
        SheetColumn("date", styles.DATE),
        *(SheetColumn(f"{leg}_discount", styles.FACTOR, 13) for leg in LEGS),
        SheetColumn("fx_forward", styles.FX),
        *(SheetColumn(f"{leg}_zero", styles.RATE, 13, f"{leg.title()} zero rate") for leg in LEGS),
        SheetColumn("basis_bp", styles.BP),
    ]
    call = f"CCBS_CURVE({workings.address(1, left, count)}, model, quotes, history)"
    headers = [each.header_style for each in columns] + [_FURTHER_HEADER] * _MORE_CURVES
    figures = [each.style for each in columns] + [styles.FACTOR] * _MORE_CURVES
    page.spill(top, 1, call, [headers, *[figures] * count])
    page.show_headings(top, 1, columns)
    page.define("curves", top, 1, count + 1, len(columns) + _MORE_CURVES)
    curve = Spill(page, top, 1, count, tuple(column.name for column in columns))
    _further_curves(curve)
    _curve_charts(curve, x)
    page.freeze(top, 1)
    page.one_page()
    cut = '""'
    if template.libreoffice:
        # The padding would shrink the page to a third.
        page.sheet.print_area(0, 0, top + count + 17, _PRINTED_CURVES - 1)
        cut = f'IF({page.address(top, _PRINTED_CURVES)}<>"",{unprinted(f"{_PRINTED_CURVES} columns")},"")'
    page.alert(top - 1, curve.message(cut))


def _further_curves(curve: Spill) -> None:
    """Which columns follow depends on the quotes, so each takes its look from its name."""
    page, top, left = curve.page, curve.top, curve.left + len(curve.columns)
    terms = [index for index in FIXED_INDICES if index in TERM_INDICES]
    names = [f"{index}_{kind}" for index in terms for kind in ("discount", "forward")]
    names += [*VOLATILITIES, "funding_bp", *(f"{code}_collateral_spread_bp" for code in CURRENCIES)]
    page.show_as(plain_names(names), top, left, 1, _MORE_CURVES, styles.HEADER)
    page.open_header(top, left, _MORE_CURVES)
    name = xl_rowcol_to_cell(top, left, row_abs=True)
    for end, style in (("_forward", styles.RATE), ("_vol", styles.RATE), ("_bp", styles.BP)):
        test, code = f'RIGHT({name},{len(end)})="{end}"', {"num_format": style["num_format"]}
        page.colour_if(test, code, top + 1, left, curve.rows, _MORE_CURVES)


def _curve_charts(curve: Spill, x: str) -> None:
    page, row, years_on = curve.page, curve.top + curve.rows + 2, Axis("Years from the valuation")
    zeros = [
        Plotted(leg.title(), x, curve.room(f"{leg}_zero"), colour)
        for leg, colour in zip(LEGS, plots.COLOURS, strict=False)
    ]
    charts = (
        ("Zero rates", Axis("Rate", "0.0%"), zeros),
        (
            "FX forward",
            Axis("Domestic per foreign", "0.00"),
            [Plotted("Forward", x, curve.room("fx_forward"))],
        ),
        ("Cross-currency basis", Axis("Basis points", "0"), [Plotted("Basis", x, curve.room("basis_bp"))]),
    )
    for at, (title, y, series) in enumerate(charts):
        plots.lines(Place(page, row, 372 * at, 366), title, years_on, y, series)
