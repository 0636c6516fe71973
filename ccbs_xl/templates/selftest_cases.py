"""What selftest.xlsx tries. No expected value comes from this package's own calculations."""

from datetime import date
from typing import NamedTuple

from ccbs_xl.templates import paper_figures
from ccbs_xl.templates.parts.page import Entry

EntryRows = list[list[Entry]]

_DATED: dict[str, Entry] = {
    "valuation": date(2026, 12, 15),
    "domestic": "AUD",
    "foreign": "USD",
    "AUDUSD": 0.66,
}
_FLAT_RATES: dict[str, Entry] = {"domestic_rate": 0.04, "foreign_rate": 0.02}
_SWAP: dict[str, Entry] = {"domestic_notional": 100_000_000, "notional": 66_000_000, "tenor": "3Y"}


def _block(fields: dict[str, Entry]) -> EntryRows:
    return [[label, value] for label, value in fields.items()]


# The named ranges of the Data sheet. All but the paper's are made up.
DATA: dict[str, EntryRows] = {
    "paper_trade": _block(paper_figures.TRADE),
    "paper_model": _block(paper_figures.MODEL),
    "paper_option": _block(paper_figures.TRADE | {"start": 1, "spread_bp": paper_figures.STRIKE_BP}),
    "paper_case": [["λ"], [0.005]],
    "flat_trade": _block({"notional": 10_000_000, "tenor": "1Y", "frequency": "6M", "spread_bp": 10}),
    "flat_model": _block({"fx": 1.5, **_FLAT_RATES}),
    "moved_model": _block({"fx": 1.6, **_FLAT_RATES}),
    "open_forward": _block(
        {"kind": "fx_forward", "notional": 10_000_000, "domestic_notional": 10_000_000, "end": 1, "beta": 0}
    ),
    "flat_credit": [["name", "spread_bp"], ["Client", 120]],
    "untidy_trade": [
        ["Notional:", "10m"],
        [None, None],
        ["Maturity", "1Y"],
        ["Frequency", "semi-annual"],
        ["Spread (bp)", "10"],
        ["Side", None],
    ],
    "two_trades": [
        ["notional", "tenor", "frequency", "spread_bp"],
        [1e7, "1Y", "6M", 10],
        [2e7, "1Y", "6M", 10],
    ],
    "misspelt_trade": _block({"notional": 10_000_000, "tenor": "1Y", "sprad_bp": 10}),
    "error_trade": _block({"notional": 10_000_000, "tenor": "1Y", "spread_bp": "=NA()"}),
    "dated_trade": _block(_SWAP | {"kind": "mtm", "spread_bp": 5}),
    "dated_loan": _block(_SWAP | {"exchanges": "final"}),
    "dated_model": _block(_DATED),
    "dated_flat_model": _block(_DATED | _FLAT_RATES),
    "dated_quotes": [
        ["instrument", "currency", "tenor", "quote"],
        ["ois", "AUD", "1Y", 0.041],
        ["ois", "AUD", "5Y", 0.044],
        ["ois", "USD", "1Y", 0.035],
        ["ois", "USD", "5Y", 0.038],
        ["basis", "AUDUSD", "1Y", 6],
        ["basis", "AUDUSD", "5Y", 14],
    ],
    "past_sofr": [["date", "SOFR (%)"], [date(2026, 12, 10), 3.6], [date(2026, 12, 11), 3.7]],
    "blank_cell": [[None]],
}
# From QuantLib 1.44, for dated_trade on dated_quotes.
QUANTLIB = {"price": 214_405.170232, "discount": 0.879650893263, "basis_delta": 23_279.6607}


class Trial(NamedTuple):
    """`got` and `expected` are formulas. An `in_spreadsheet` case fails a call on purpose."""

    tries: str
    got: str
    expected: str | float
    tolerance: float
    source: str
    in_spreadsheet: bool = False


_PAPER, _FLAT = "paper_trade,paper_model", "flat_trade,flat_model"
_QUOTED = "dated_trade,dated_model,dated_quotes"
_HAND = "Arithmetic"
# With certain rates a floating swap is worth only its spread: 10 bp on 15 million, paid twice.
_SPREAD = "-0.001*15000000*0.5*(EXP(-0.04*0.5)+EXP(-0.04))"
_ORDERS = "CCBS_ORDERS(dated_loan,dated_flat_model)"
# A 1 that needs the add-in, so that #NAME? is not taken for the error that a test hopes for.
_ONE = "FUT_FX(0,flat_model)/1.5"
_BAD_CALL = "CCBS_PRICE(misspelt_trade,flat_model)"

CASES = (
    Trial("CCBS_PRICE", f"CCBS_PRICE({_PAPER})", -18_055, 4, "The paper, Table 1"),
    Trial("CCBS_PRICE, with certain rates", f"CCBS_PRICE({_FLAT})", _SPREAD, 1e-6, _HAND),
    Trial("CCBS_PRICE, dated, on quotes", f"CCBS_PRICE({_QUOTED})", QUANTLIB["price"], 0.01, "QuantLib"),
    Trial("CCBS_SPREAD", f"CCBS_SPREAD({_PAPER})", -4.37, 0.01, "The paper, Table 1"),
    Trial("CCBS_SOLVE, for the spread", f'CCBS_SOLVE("spread_bp",{_PAPER})', -4.37, 0.01,
          "The paper, Table 1"),
    Trial("CCBS_SCENARIOS, with a Greek label", f"INDEX(CCBS_SCENARIOS(paper_case,{_PAPER}),2,3)",
          192_509, 4, "The paper, Table 1"),
    Trial("CCBS_CASHFLOWS, added up", f"SUM(INDEX(CCBS_CASHFLOWS({_PAPER}),0,8))", -18_055, 4,
          "The paper, Table 1"),
    Trial("CCBS_SCHEDULE, a date returned", "INDEX(CCBS_SCHEDULE(dated_trade,dated_model),2,2)",
          "DATE(2027,3,17)", 0, "Three months from spot"),
    Trial("CCBS_HEDGE, the FX position", f'INDEX(CCBS_HEDGE({_FLAT},,,"front"),2,5)',
          "10000000*EXP(-0.02*0.5)", 1e-4, _HAND),
    Trial("CCBS_RISK, to the 5Y basis", f"INDEX(CCBS_RISK({_QUOTED}),7,4)", QUANTLIB["basis_delta"], 0.01,
          "QuantLib, bumped and refitted"),
    Trial("CCBS_ORDERS, lots of 6A", f'SUM(IF(LEFT(INDEX({_ORDERS},0,1),2)="6A",INDEX({_ORDERS},0,4),0))',
          "100000000/100000", 10, "Notional ÷ contract size"),
    Trial("CCBS_VAR, from a day's move in spot",
          'INDEX(CCBS_VAR(dated_loan,dated_flat_model,,,,,,,"risk"),4,3)', "0.006*100000000", 600,
          "0.6% of about the notional"),
    Trial("CCBS_EXPLAIN, a move of spot", f"INDEX(CCBS_EXPLAIN({_FLAT},,moved_model,),5,2)",
          "10000000*(1.6-1.5)", 1e-4, _HAND),
    Trial("CCBS_RECONCILE, the other sign",
          f"INDEX(CCBS_RECONCILE(-({QUANTLIB['price']}),{_QUOTED}),2,3)", 0, 0.01, "QuantLib"),
    Trial("CCBS_SWAPTION, the receiver", 'CCBS_SWAPTION(paper_option,paper_model,,,"receiver")',
          2_675.933, 0.001, "An independent quadrature"),
    Trial("CCBS_SIMULATE", f'INDEX(CCBS_SIMULATE({_PAPER},,,"swap",100000),2,1)', -18_055, 5_300,
          "The paper, to 4 standard errors"),
    Trial("CCBS_SIMULATE, with certain rates", f'INDEX(CCBS_SIMULATE({_FLAT},,,"swap",100),2,1)',
          _SPREAD, 1e-4, _HAND),
    Trial("CCBS_BACKTEST, a path's first price", f'INDEX(CCBS_BACKTEST({_FLAT},,,"monthly",,100,,1),2,8)',
          _SPREAD, 1e-4, _HAND),
    Trial("CCBS_EXPOSURE, today's", f"INDEX(CCBS_EXPOSURE({_FLAT},,,100),2,3)", _SPREAD, 1e-4, _HAND),
    Trial("CCBS_XVA, on a certain receipt", "INDEX(CCBS_XVA(open_forward,flat_model,,,flat_credit,4),2,3)",
          "(15000000*EXP(-0.02)-10000000*EXP(-0.04))*0.6*(1-EXP(-0.012/0.6))", 1e-4, _HAND),
    Trial("CCBS_CURVE, a date passed", "INDEX(CCBS_CURVE(DATE(2029,12,17),dated_model,dated_quotes),2,2)",
          QUANTLIB["discount"], 1e-10, "QuantLib"),
    Trial("CCBS_FIXINGS, from percent", "INDEX(CCBS_FIXINGS(past_sofr),3,2)", "3.7/100", 1e-12, _HAND),
    Trial("CCBS_COMPOUND, to a date as text", 'CCBS_COMPOUND("SOFR",DATE(2026,12,10),"14-Dec-26",past_sofr)',
          "((1+0.036/360)*(1+0.037*3/360)-1)*360/4", 1e-10, _HAND),
    Trial("FUT_RATE", 'FUT_RATE("domestic",1,1.5,flat_model)', "(EXP(0.04*0.5)-1)/0.5", 1e-12, _HAND),
    Trial("FUT_FX", "FUT_FX(2,flat_model)", "1.5*EXP((0.04-0.02)*2)", 1e-12, _HAND),
    Trial("FUT_PRICE", 'FUT_PRICE("SR3H27",dated_flat_model)', "100-100*(EXP(0.02*91/365)-1)*360/91",
          1e-9, _HAND),
    Trial("CCBS_CHECK, on a misspelt field",
          'IF(ISNUMBER(SEARCH("spread_bp",INDEX(CCBS_CHECK(misspelt_trade,flat_model),2,2))),1,0)',
          1, 0, "It offers spread_bp"),
    Trial("Omitted arguments", f'CCBS_PRICE({_PAPER},,,"principal")', 745_115, 1, "The paper, Table 1"),
    Trial("Blank cells as arguments", f"CCBS_PRICE({_FLAT},blank_cell,blank_cell,blank_cell)",
          _SPREAD, 1e-6, _HAND),
    Trial("Blanks, synonyms and numbers as text", "CCBS_PRICE(untidy_trade,flat_model)",
          _SPREAD, 1e-6, _HAND),
    Trial("A book, added up", "SUM(CCBS_PRICE(two_trades,flat_model))", f"3*({_SPREAD})", 1e-6, _HAND),
    # LibreOffice does not make a call whose range holds an error.
    Trial("An error cell is not taken for a blank",
          f'IF(EXACT(IFERROR(INDEX(CCBS_CHECK(error_trade,flat_model),2,1),"error"),"error"),{_ONE},0)',
          1, 1e-12, "It is refused"),
    Trial("A failure is an error value", f"IF(ISERROR(SUM({_BAD_CALL})),{_ONE},0)", 1, 1e-12,
          "SUM cannot skip it", in_spreadsheet=True),
    Trial("A failure's message is beside it", f'IF(ISNUMBER(SEARCH("sprad_bp",INDEX({_BAD_CALL},1,2))),1,0)',
          1, 0, "It names the field", in_spreadsheet=True),
)  # fmt: skip
