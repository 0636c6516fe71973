"""The `model` range."""

import math
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from ccbs_xl.errors import BadValue, InputError, Note, as_text
from ccbs_xl.market.collateral import usual_collateral
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.exchange_rates import judge, lately_inverted
from ccbs_xl.market.parameters import Model, currencies_of
from ccbs_xl.ranges.cells.tidy import is_blank, tidy_columns
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.block import read_block
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import find_layout, transposed
from ccbs_xl.ranges.layout.form import Form
from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, MODEL_FIELDS, PAIR_LABELS
from ccbs_xl.ranges.values.words import collateral_of

MODEL = Form("model", (*MODEL_FIELDS, *PAIR_LABELS), sibling=("trade", ALL_TRADE_FIELDS))
REPLACED_BY_QUOTES = ("domestic_rate", "foreign_rate", "domestic_mean", "foreign_mean", "fx_basis")
# The instrument whose quotes replace each of these.
SPREAD_QUOTES = {"funding_spread": "funding", "collateral_spread": "collateral_spread"}
_DATED_ONLY = [field.name for field in MODEL_FIELDS if field.dated_only]


def read_model(cells: Range, *, quoted: bool) -> tuple[Model, list[Note]]:
    """`quoted` says that the call has quotes, which stand in for the rates."""
    return build_model(model_entries(cells), quoted=quoted)


def outline_model(cells: Range) -> Model | None:
    """The date and the currencies of a model that has some fault, by which its trades can still be read."""
    try:
        values = model_entries(cells).values
    except InputError:
        return None
    valuation, domestic, foreign = (values.get(name, [None])[0] for name in ("valuation", *LEGS))
    if not (isinstance(valuation, date) and domestic and foreign and domestic != foreign):
        return None
    return Model(fx=math.nan, valuation=valuation, domestic=domestic, foreign=foreign)


def model_entries(cells: Range) -> Entries:
    """The range's fields, each read alone."""
    columns = tidy_columns(cells)
    down, line = find_layout(columns, MODEL, "labels such as fx and domestic_rate, with values beside them")
    if down:
        return read_block(columns, line, MODEL)
    rows = transposed(columns)
    entries = read_block(rows, line, MODEL)
    # A second row of values would be taken for notes, and the first used quietly.
    beneath = [row for row in rows[line + 1 :] if not is_blank(row)]
    if len(beneath) > 1 and 2 * sum(type(cell) is float for cell in beneath[1]) > len(entries.values):
        entries.fault("found a second row of values, expected one; see CCBS_SCENARIOS")
    return entries


def build_model(entries: Entries, *, quoted: bool) -> tuple[Model, list[Note]]:
    """The fields checked against each other. `entries` is used up."""
    given = {name: column[0] for name, column in entries.values.items() if column[0] is not None}
    _check_required(entries, given, quoted)
    _place_fx(entries, given)
    model = Model(**given)
    if "collateral" in given and not entries.problems.get(0, {}).keys() & LEGS:
        entries.convert("collateral", collateral_of, model)
        if (collateral := entries.values["collateral"][0]) != model.collateral:
            model = replace(model, collateral=collateral)
    entries.require_sound()
    taken = tuple(_taken(model, quoted).items())
    return model, [*entries.all_notes(), *_defaults(tuple(given), quoted, model.dated, taken)]


def _check_required(entries: Entries, given: dict[str, Any], quoted: bool) -> None:
    dated = isinstance(given.get("valuation"), date)
    if "fx" not in given:
        entries.missing(0, ["fx"], "spot in domestic units per foreign, or a label such as AUDUSD")
    for leg in LEGS:
        if not quoted and f"{leg}_rate" not in given:
            entries.missing(0, [f"{leg}_rate"], "the overnight rate now, since there are no quotes")
        if leg not in given and (dated or given.keys() & LEGS or isinstance(given.get("fx"), tuple)):
            why = "the valuation is a date" if dated else "a currency is named"
            entries.missing(0, [leg], f"a currency code, since {why}")
    if "domestic" in given and given["domestic"] == given.get("foreign"):
        entries.fail(
            0, "foreign", f"found {given.pop('foreign')}, expected a currency other than the domestic"
        )
    if not dated and "valuation" not in entries.problems.get(0, {}):
        for name in _DATED_ONLY:
            if given.get(name):
                entries.fail(0, name, "applies only to dates; remove it, or make the valuation a date")


def _place_fx(entries: Entries, given: dict[str, Any]) -> None:
    """Turn fx into domestic units per foreign. Where it cannot be, a stand-in lets the other checks run."""
    quote, given["fx"] = given.get("fx"), 1.0
    own = given["foreign"] + given["domestic"] if given.keys() >= set(LEGS) else None
    if quote is None:
        return
    pair, rate = quote if isinstance(quote, tuple) else (own, quote)
    if own and pair:
        if pair not in (own, own[3:] + own[:3]):
            entries.fail(0, "fx", f"found the label {pair}, expected {own} or {own[3:]}{own[:3]}")
            return
        try:
            if doubt := judge(rate, pair):
                entries.warn(0, "fx", doubt)
            elif not isinstance(quote, tuple) and lately_inverted(rate, own):
                read = f"{rate:.10g} is read as {own[3:]} per {own[:3]}, and looks the wrong way up"
                entries.warn(0, "fx", f"{read}: label it {own[3:]}{own[:3]} if so, or {own} if not")
        except BadValue as error:
            entries.fail(0, "fx", error)
    given["fx_inverted"] = pair != own
    given["fx"] = rate if pair == own else 1 / rate


def _taken(model: Model, quoted: bool) -> dict[str, Any]:
    """The values of those defaults that depend on other fields."""
    held_in, rule = usual_collateral(model.foreign, quoted)
    return {
        **{f"{name}_mean": getattr(model, f"{name}_rate") for name in (*LEGS, "collateral")},
        "collateral": currencies_of(model)[0] if held_in == "domestic" else held_in,
        "collateral_rule": rule,
    }


@lru_cache(maxsize=256)
def _defaults(given: tuple[str, ...], quoted: bool, dated: bool, taken: tuple[Any, ...]) -> tuple[Note, ...]:
    notes = []
    unused = [name for name in REPLACED_BY_QUOTES if quoted and name in given]
    if unused:
        notes.append(f"the quotes replace {', '.join(unused)}")
    by_default: dict[str, list[str]] = {}
    for field in MODEL_FIELDS:
        name = field.name
        third = name.startswith("corr_collateral") or field.symbol.endswith("_x")
        if not (
            name in given
            or field.default.startswith(("required", "none", "the pair's"))
            or name.endswith(("_shift_bp", "_move"))
            or (name.startswith("basis_") and "basis_vol" not in given)
            or (third and "collateral_rate" not in given)
            or (quoted and name in REPLACED_BY_QUOTES)
            or (field.dated_only and not dated)
        ):
            by_default.setdefault(as_text(dict(taken).get(name, field.default)), []).append(name)
    notes += [f"default {', '.join(names)}: {default}" for default, names in by_default.items()]
    return tuple(Note("info", f"model: {note}") for note in notes)
