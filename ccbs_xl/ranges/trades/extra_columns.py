"""Which of a blotter's own columns may be ignored, and which would misprice a trade if they were."""

from collections.abc import Callable
from functools import lru_cache
from itertools import islice

from ccbs_xl.errors import BadValue, show
from ccbs_xl.ranges.cells.tidy import Column
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.market_data.model import MODEL
from ccbs_xl.ranges.values.indices import names_term_rate, out_of_place
from ccbs_xl.ranges.values.labels import key, words
from ccbs_xl.ranges.values.terms_of_art import KIND
from ccbs_xl.ranges.values.words import pair, side

_NOTIONAL = "use notional for the foreign amount, in units, or domestic_notional"
FIXED_ADVICE = "use domestic_fixed_rate or foreign_fixed_rate, as a decimal"
_SPREAD = "use spread_bp, or a leg's own, as in foreign_spread_bp"
DAY_COUNT_ADVICE = "use domestic_day_count or foreign_day_count"
_KIND = "use kind, with constant or mtm"
_UNSUPPORTED = "ccbs-xl has no such term"

# Advice for a label that holds one of these words.
_BY_WORD = {
    **dict.fromkeys(("notional", "nominal", "principal"), _NOTIONAL),
    **dict.fromkeys(("fixed", "coupon", "strike", "rate"), FIXED_ADVICE),
    **dict.fromkeys(("spread", "margin", "basis"), _SPREAD),
    **dict.fromkeys(("resetting", "resettable", "reset", "quanto"), _KIND),
    **dict.fromkeys(("cap", "floor", "gearing", "leverage", "callable"), _UNSUPPORTED),
    **dict.fromkeys(("upfront", "fee"), "use fee, fee_currency and fee_date"),
    **dict.fromkeys(("frequency", "freq"), "use frequency, or a leg's own, as in foreign_frequency"),
    **dict.fromkeys(("lag", "delay"), "use payment_lag or fx_reset_lag"),
    **dict.fromkeys(("calendar", "holidays"), "use calendars, or add holidays in the model"),
    **{name: f"use {name}" for name in ("lookback", "lockout", "stub", "tenor", "start", "side", "roll")},
    "maturity": "use end",
    "end": "use end",
    "shift": "use observation_shift",
    "fx": "use fx_start",
    "pay": "use side",
    "receive": "use side",
    "index": "use domestic_index or foreign_index",
}
# Advice for a label that starts with one of these keys.
_BY_START = {
    "amorti": "use amortisation",
    "accreti": "notionals cannot grow: book a trade for each step",
    **dict.fromkeys(("daycount", "dcf"), DAY_COUNT_ADVICE),
    **dict.fromkeys(("collaterali", "uncollaterali"), "use beta, from 0 to 1"),
    **dict.fromkeys(("valuedate", "settlementdate", "expiry"), "use start or end"),
}
_BY_KEY = {
    **dict.fromkeys(("amount", "size", "quantity", "qty", "face"), _NOTIONAL),
    **dict.fromkeys(("mtm", "ismtm", "marktomarket"), _KIND),
    **dict.fromkeys(("domestic", "foreign", "domesticcurrency", "foreigncurrency"), "use pair"),
}
# For a label that is refused anyway, in a block or a book.
ADVICE = {
    **dict.fromkeys(("valuedate", "settlementdate"), "use start, or for an fx_forward end"),
    **dict.fromkeys(("rate", "strike"), f"{FIXED_ADVICE}; for an fx_forward, forward_rate"),
    **dict.fromkeys(("businessdays", "businesscentres", "businesscenters"), "use calendars"),
    **dict.fromkeys(
        ("buyamount", "sellamount", "buycurrency", "sellcurrency", "buyccy", "sellccy"),
        "use side, as in 'buy USD', and the notionals",
    ),
    **dict.fromkeys(("firstcoupondate", "firstpaymentdate"), "use stub, or schedule"),
    **dict.fromkeys(
        ("leg", "legs"), "to set the legs side by side, name them beside it, as in leg, AUD, USD"
    ),
    "notionalschedule": "use amortisation",
    **dict.fromkeys(
        (f"fixed{leg}{word}" for leg in ("", "leg", "pay", "payment") for word in ("freq", "frequency")),
        "use frequency, which on an irs is the fixed leg's, or a leg's own, as in foreign_frequency",
    ),
    **dict.fromkeys(
        (
            *(
                f"{leg}{word}"
                for leg in ("reset", "fixing", "float", "floating")
                for word in ("freq", "frequency")
            ),
            *("designatedmaturity", "indextenor"),
        ),
        "use index, with its tenor, as in BBSW3M",
    ),
    **dict.fromkeys(
        (
            f"{which}{what}rate"
            for which in ("", "first", "initial", "current", "last")
            for what in ("fixing", "reset")
        ),
        "a rate that has been fixed goes in fixings, under its date",
    ),
}
# A label with one of these words holds a result or a record, not a term.
RESULTS = frozenset({"fair", "par", "pv", "npv", "dv01", "pv01", "delta", "risk", "pnl", "accrued", "id"})
_TELLING: dict[str, Callable[[Cell], object]] = {
    "kind": lambda cell: KIND(cell) != "irs",
    "side": side,
    "pair": pair,
}


@lru_cache(maxsize=512)
def objection(form: Form, label: str) -> str | None:
    """Why a book's column cannot be ignored, or None if it can."""
    found = _objection(form, label)
    return refusal(label, ADVICE[key(label)]) if found and key(label) in ADVICE else found


def _objection(form: Form, label: str) -> str | None:
    spelling, parts = key(label), words(label)
    if is_note(label) or not RESULTS.isdisjoint(parts):
        return None
    if names_term_rate(label):
        return f"trade: {out_of_place(label)}"
    advice = _BY_KEY.get(spelling) or next((v for k, v in _BY_START.items() if spelling.startswith(k)), None)
    if not advice and (field := MODEL.find(label)):
        hint = "; a trade's own rate is fx_start" if field.name == "fx" else ""
        return f"trade: the column {show(label)} is the model's {field.name}, which no trade overrides{hint}"
    if not advice and (name := form.near_miss(label)):
        return f"trade: unknown field {show(label)}; did you mean {name}? If not, add 'note' to its name"
    advice = advice or next((_BY_WORD[word] for word in parts if word in _BY_WORD), None)
    return advice and refusal(label, advice)


def disguised_columns(table: HeadedTable) -> list[str]:
    """Objections to ignored columns whose cells are plainly the values of a field that has no column."""
    given = {"side" if name in ("pay", "receive") else name for name in table.columns}
    return [
        refusal(label, f"it holds values of {name}, so label it {name}")
        for label, cells in table.ignored.items()
        for name, read in _TELLING.items()
        if name not in given and not is_note(label) and _all_read(cells, read)
    ]


def _all_read(cells: Column, read: Callable[[Cell], object]) -> bool:
    sample = list(islice(filter(None, cells), 20))
    try:
        return bool(sample) and all(len(key(cell)) > 1 and read(cell) for cell in sample)
    except BadValue:
        return False


def refusal(label: str, advice: str) -> str:
    return f"trade: ignoring the column {show(label)} could misprice: {advice}; or add 'note' to its name"
