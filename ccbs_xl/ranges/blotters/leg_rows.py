"""Each row's two legs, as the fields of a trade."""

import re

from ccbs_xl.errors import BadValue, show, unexpected
from ccbs_xl.market.conventions import CURRENCIES, market_pair
from ccbs_xl.market.indices import CURRENCY_OF
from ccbs_xl.ranges.blotters.leg_columns import LegColumns, take_leg_columns
from ccbs_xl.ranges.blotters.one_leg import Leg, LegCells, leg_from, settle_rate
from ccbs_xl.ranges.blotters.wording import NOTHING, number, plain
from ccbs_xl.ranges.cells.tidy import is_blank
from ccbs_xl.ranges.cells.types import Cell
from ccbs_xl.ranges.layout.table import HeadedTable
from ccbs_xl.ranges.schema import ENDS, LEG_TERMS, OBSERVING, leg_field
from ccbs_xl.ranges.values import terms_of_art, words
from ccbs_xl.ranges.values.indices import read_indices
from ccbs_xl.ranges.values.text import if_readable

Row = dict[str, Cell]

_OF_A_LEG = (*LEG_TERMS, "spread")
_NOT_OF_THE_TRADE = (*_OF_A_LEG, "currency", "type", "direction", "resets")
_OF_INTEREST = (*_OF_A_LEG[1:], "kind")
_OF_THE_FLOATING = ("index", "spread", *OBSERVING)
# An irs cannot state these of its floating leg, so they are judged as the blotter's own columns are.
_JUDGED = {"frequency": "Floating leg frequency", "day_count": "Floating leg day count"}
_RECEIVES = words.RECEIVES | {"make": False, "take": True}


def read_legs(blotter: HeadedTable) -> None:
    """If the blotter has a set of columns for each leg, put them under our own headings."""
    found = take_leg_columns(blotter)
    if found is None:
        return
    rows = [_row(blotter, found, at) for at in range(blotter.size)]
    for name in dict.fromkeys(("notional", *(name for row in rows for name in row))):
        columns = blotter.ignored if name in _JUDGED.values() else blotter.columns
        columns[name] = [row.get(name) for row in rows]
    blotter.drop_blank_rows()


def _row(blotter: HeadedTable, found: LegColumns, at: int) -> Row:
    """A leg's own term wins over a column of the whole trade."""
    row: Row = {name: cells[at] for name, cells in blotter.columns.items()}
    doubts: list[str] = []
    cells = [(named, column[at]) for named, column in found.columns if column[at] is not None]
    cells = _stating_terms(cells, row, found.scheme, doubts)
    try:
        by_leg = ([(named, cell) for named, cell in cells if named.leg == leg] for leg in range(2))
        legs = [leg_from(own, found.spread_unit, doubts) for own in by_leg]
        row |= _trade(legs, row, found.scheme, doubts) if cells else {}
    except BadValue as error:
        blotter.fail(at, "legs", error)
        if is_blank([*row.values()]):
            # With its maturity the row is still a trade, and will not be dropped.
            ends = ((named.term, cell) for named, cell in cells if named.term in ENDS)
            row |= {term: cell for term, cell in ends if plain(cell) not in NOTHING}
    for doubt in doubts:
        blotter.warn(at, "legs", doubt)
    return row


def _stating_terms(cells: LegCells, row: Row, scheme: str, doubts: list[str]) -> LegCells:
    """Beside a trade that is whole in our own columns, those of its legs may be only a record."""
    kind = if_readable(terms_of_art.kind, row.get("kind"))
    notionals = {_size(cell) for name, cell in row.items() if name.endswith("notional")} - {None}
    sums = {cell for named, cell in cells if named.is_vague and _size(cell)}
    if notionals and sums and notionals.isdisjoint(map(_size, sums)):
        doubts.append(f"ignored {' and '.join(sorted(map(show, sums)))}, since neither is the notional")
        cells = [(named, cell) for named, cell in cells if not (named.is_vague and cell in sums)]
    has_amounts = any(named.term == "notional" for named, _ in cells)
    # A swap both buys and sells each currency, so these say nothing of its side.
    if scheme == "dealt" and kind != "fx_forward" and (notionals or not has_amounts):
        if has_amounts and not kind:
            doubts.append("the amounts bought and sold are ignored: for an FX forward, give kind")
        return []
    return cells


def _size(cell: Cell) -> float | None:
    amount = number(cell, "amount")
    return abs(amount.value) if amount else None


def _trade(legs: list[Leg], row: Row, scheme: str, doubts: list[str]) -> Row:
    codes = _currencies(legs, row)
    is_single = codes[0] == codes[1]
    if row.get("fixed_rate") is not None and all(leg.keys() <= {"currency"} for leg in legs):
        named = set(codes) - {None}
        if named == {plain(row.get("currency")).upper()} or (is_single and not row.get("currency")):
            return {"currency": named.pop()}  # an irs, whose legs only repeat its currency
    _share_out(legs, codes, row)
    paid = 0 if scheme != "numbered" else _paid(legs, row, is_single, doubts)
    trade: Row = {"index": None, "currency": None}
    if paid is not None and plain(row.get("side")) in _RECEIVES:
        trade["side"] = None
    for at, leg in enumerate(legs):
        settle_rate(leg, doubts)
        if "notional" in leg:
            trade["notional"] = None
        if paid is not None and type(amount := leg.get("notional")) is float:
            leg["notional"] = abs(amount)
        if fee := number(leg.get("fee"), "amount"):
            amount = fee.value if scheme == "numbered" else abs(fee.value) * (-1 if at == paid else 1)
            leg |= {"fee": amount, "fee_currency": fee.currency or codes[at]} if amount else {"fee": None}
    for term in {term for leg in legs for term in leg}.difference(_NOT_OF_THE_TRADE):
        trade[term] = _of_both([*legs, row], term)
    if is_single:
        return trade | _irs(legs, codes[0], paid)
    return trade | _swap(legs, codes, paid, row | trade, scheme, doubts)


def _swap(
    legs: list[Leg], codes: list[str | None], paid: int | None, row: Row, scheme: str, doubts: list[str]
) -> Row:
    """Or an FX forward, if it has amounts and nothing to say of interest."""
    trade: Row = {}
    for code, leg in zip(codes, legs, strict=True):
        if code is None and not leg.keys().isdisjoint(_OF_A_LEG):
            raise BadValue("a leg has terms, but no currency")
        trade |= {leg_field(str(code), term): leg[term] for term in _OF_A_LEG if term in leg}
    if not row.get("pair") and set(codes) <= CURRENCIES.keys():
        trade["pair"] = market_pair(*map(str, codes))
    if paid is not None:
        trade |= {"pay": codes[paid], "receive": codes[1 - paid]}
    resetting = [codes[at] for at, leg in enumerate(legs) if words.switch(leg.get("resets", False))]
    stated = (name for name, cell in (row | trade).items() if cell is not None)
    if resetting:
        trade |= {"kind": "mtm", "reset_leg": resetting[0] if len(resetting) == 1 else row.get("reset_leg")}
    elif all("notional" in leg for leg in legs) and not any(name.endswith(_OF_INTEREST) for name in stated):
        trade["kind"] = "fx_forward" if scheme == "dealt" or not row.get("start") else None
        if scheme != "dealt":
            taken = "an FX forward" if trade["kind"] else "a swap of overnight rates"
            doubts.append(
                f"neither has a rate, so it is taken for {taken}: give kind, as fx_forward or constant"
            )
    return trade


def _currencies(legs: list[Leg], row: Row) -> list[str | None]:
    """A leg that names none is in the pair's other currency, or else in the trade's only one."""
    codes = [str(leg["currency"]) if "currency" in leg else None for leg in legs]
    whole = row.get("pair") or row.get("currency")
    named = re.findall("...", words.currency_or_pair(whole)) if whole and None in codes else []
    for at in range(2):
        others = [code for code in named if len(named) == 1 or code != codes[1 - at]]
        if codes[at] is None and len(others) == 1:
            codes[at] = others[0]
    if not any(codes):
        raise BadValue("found no currency for either leg: give each a column such as Pay Currency")
    if None in codes and any(leg.keys() & {"fixed_rate", "rate", "type"} for leg in legs):
        first, second = (leg.get("notional") for leg in legs)
        if first is None or second in (None, first):
            return [codes[0] or codes[1]] * 2
    return codes


def _share_out(legs: list[Leg], codes: list[str | None], row: Row) -> None:
    """A column of the whole trade may hold the indices of both legs, or the fixed rate of one."""
    for leg in legs:
        if leg.get("type") == "fixed" and leg.keys().isdisjoint(("fixed_rate", "rate")):
            leg["fixed_rate"], row["fixed_rate"] = row.get("fixed_rate"), None
    for name in read_indices(row["index"]) if row.get("index") else ():
        own = [leg for leg, code in zip(legs, codes, strict=True) if code == CURRENCY_OF[name]]
        if not own:
            raise BadValue(f"found {name}, but neither leg is in {CURRENCY_OF[name]}")
        for leg in [leg for leg in own if leg.keys().isdisjoint(("index", "fixed_rate"))][-1:]:
            leg["index"] = name


def _of_both(legs: list[Leg], term: str) -> Cell:
    cells = list(dict.fromkeys(leg[term] for leg in legs if leg.get(term) is not None))
    if len(cells) > 1 and term == "calendars":
        return "; ".join(map(str, cells))
    if len(cells) > 1:
        raise BadValue(f"found {' and '.join(map(show, cells))} as {term}, which is for the whole trade")
    return cells[0] if cells else None


def _paid(legs: list[Leg], row: Row, is_single: bool, doubts: list[str]) -> int | None:
    """Which of two numbered legs is paid; None if that is left to `side`."""
    said = set()
    for at, leg in enumerate(legs):
        if "direction" in leg:
            if (direction := plain(leg["direction"])) not in _RECEIVES:
                raise unexpected(leg["direction"], "pay or receive")
            said.add(1 - at if _RECEIVES[direction] else at)
    if len(said) > 1:
        raise BadValue("both legs go the same way, but one is paid and the other received")
    side = plain(row.get("side"))
    if not said and side in _RECEIVES and not is_single:
        doubts.append(f"{show(row['side'])} is taken to be said of leg 1")
        return int(_RECEIVES[side])
    if not said and side in _RECEIVES and legs[0].keys().isdisjoint(("fixed_rate", "rate")):
        doubts.append(f"{show(row['side'])} is taken to be said of the fixed leg, and not of leg 1")
    if not (said or is_single or any(map(row.get, ("side", "pay", "receive")))):
        doubts.append(
            "nothing says which is paid, so the trade is long: add a column side, as in 'receive USD'"
        )
    return said.pop() if said else None


def _irs(legs: list[Leg], code: str | None, paid: int | None) -> Row:
    are_fixed = ["fixed_rate" in leg for leg in legs]
    if sum(are_fixed) != 1:
        raise BadValue(f"both are in {code}, so one must be fixed and the other floating")
    fixed, floating = legs if are_fixed[0] else legs[::-1]
    if plain(fixed.get("spread")).strip("0 bp"):
        raise BadValue("found a spread on the fixed leg of an irs: add it to the rate")
    trade: Row = {"kind": "irs", "currency": code}
    for term in _OF_A_LEG:
        if term in (*_JUDGED, "fixed_rate"):
            cell = fixed.get(term)
        else:
            cell = floating.get(term) if term in _OF_THE_FLOATING else _of_both(legs, term)
        trade |= {} if cell is None else {term: cell}
    trade |= {label: floating[term] for term, label in _JUDGED.items() if term in floating}
    return trade if paid is None else trade | {"side": "pay fixed" if are_fixed[paid] else "receive fixed"}
