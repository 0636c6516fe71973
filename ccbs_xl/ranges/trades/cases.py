"""The `cases` range: each row restates some fields of a trade and a model."""

from collections.abc import Iterator
from typing import Any

from ccbs_xl.errors import InputError
from ccbs_xl.limits import MAX_CASES
from ccbs_xl.market.conventions import LEGS, market_pair
from ccbs_xl.market.exchange_rates import judge
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.quotes import OPTIONS, Quote
from ccbs_xl.market.spots import with_spots
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import bounded_columns, too_many
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import find_table
from ccbs_xl.ranges.market_data.model import REPLACED_BY_QUOTES, SPREAD_QUOTES, build_model, model_entries
from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, CURRENCY_LABELS, MODEL_FIELDS, PAIR_LABELS
from ccbs_xl.ranges.trades.parts import Part
from ccbs_xl.ranges.trades.reading import TradeRows, build_trades, trade_entries
from ccbs_xl.ranges.trades.restating import forget, name_in, restate
from ccbs_xl.ranges.values.labels import either, words
from ccbs_xl.ranges.values.words import PAIRS

# Each pair's spot is a column of its own, since a case may move several.
_SPOTS = [field._replace(name=pair) for pair, field in zip(PAIRS, PAIR_LABELS, strict=True)]
CASES = Form("cases", (*MODEL_FIELDS, *_SPOTS, *ALL_TRADE_FIELDS), CURRENCY_LABELS)
_OF_MODEL = frozenset(field.name for field in MODEL_FIELDS)
_NAMES = frozenset({"name", "case", "scenario", "label", "title", "no", "number"})

# These say which part of a book a trade is read in.
_OF_THE_PART = ("kind", "pair", "currency")

Quotes = tuple[Quote, ...]
Case = tuple[TradeRows, Model, Quotes] | InputError


def read_cases(
    cases: Range, trade: Range, model: Range, quotes: Quotes = (), *, quoted: bool
) -> Iterator[Case]:
    """Each row's trades, model and quotes, or its error. Built in turn, since each may be a whole book.

    A bad header, or a base that no case mends, raises at once.
    """
    columns = bounded_columns(cases, "cases", MAX_CASES, "cases")
    table = find_table(columns, CASES, "a header of trade or model fields, and a row per case", _objection)
    if table.entries.size > MAX_CASES:
        raise too_many("cases", MAX_CASES, "cases")
    if not table.entries.size:
        table.entries.faults.append("cases: found a header and no cases beneath it")
    table.entries.require_sound()
    changes, base_trades, base_model = table.read(), trade_entries(trade), model_entries(model)

    def each() -> Iterator[Case]:
        return (_case(changes, at, base_trades, base_model, quotes, quoted) for at in range(changes.size))

    try:
        build_trades(base_trades.copy(), build_model(base_model.copy(), quoted=quoted)[0])
    except InputError:
        if all(isinstance(case, InputError) for case in each()):
            raise
    return each()


def _objection(label: str) -> str | None:
    if label == "#" or is_note(label) or _NAMES.issuperset(words(label)):
        return None
    return CASES.unknown(label)


def _case(changes: Entries, at: int, trades: Entries, model: Entries, quotes: Quotes, quoted: bool) -> Case:
    if at in changes.problems:
        return InputError(*changes.messages(at))
    stated = {name: column[at] for name, column in changes.values.items() if column[at] is not None}
    stated.pop("id", None)  # it names the case
    try:
        legs = {leg: stated.get(leg, model.values.get(leg, [None])[0]) for leg in LEGS}
        _refuse_idle(stated, quotes, legs, quoted)
        quotes = _with_spots_of(stated, quotes, {*legs.values()})
        trades, model = trades.copy(), model.copy()
        model.values |= {name: [value] for name, value in stated.items() if name in _OF_MODEL}
        built = with_spots(build_model(model, quoted=quoted)[0], quotes)
        restate(trades, {name: [stated.pop(name)] * trades.size for name in _OF_THE_PART if name in stated})
        unused = set(stated)

        def apply(part: Part) -> None:
            names = {name: own for name in stated if (own := name_in(part, name))}
            unused.difference_update(names)
            # Dropping a trade's own beta or collateral lets the case's reach it through the model.
            forget(part.trades, list(names.values()))
            size = part.trades.size
            part.trades.values |= {
                own: [stated[name]] * size for name, own in names.items() if name not in _OF_MODEL
            }

        rows = build_trades(trades, built, apply)
        for name in unused - _OF_MODEL:
            raise InputError(f"{name}: no trade has a leg in that currency")
        return rows, built, quotes
    except InputError as error:
        return InputError(*(f"{changes.where(at)}: {problem}" for problem in error.problems))


def _refuse_idle(stated: dict[str, Any], quotes: Quotes, legs: dict[Any, Any], quoted: bool) -> None:
    options = {quote.currency for quote in quotes if quote.instrument in OPTIONS}
    pair = [str(code) for code in legs.values()]
    on_options = {f"{leg}_vol": {code} for leg, code in legs.items()}
    on_options["fx_vol"] = {"".join(pair), "".join(pair[::-1])}
    for name in stated:
        if quoted and name in REPLACED_BY_QUOTES:
            advice = "; use domestic_shift_bp, foreign_shift_bp or basis_shift_bp"
        elif name in SPREAD_QUOTES and any(quote.instrument == SPREAD_QUOTES[name] for quote in quotes):
            advice = ""
        elif options & on_options.get(name, set()):
            advice = "; change the option quotes instead"
        else:
            continue
        raise InputError(f"the quotes replace {name}, so it would change nothing{advice}")


def _with_spots_of(stated: dict[str, Any], quotes: Quotes, legs: set[str | None]) -> Quotes:
    """A column headed by a pair moves its fx_spot quote if it has one, and is otherwise the model's spot."""
    for name in [name for name in stated if name in PAIRS]:
        pair, rate = stated.pop(name)
        rates = {pair: rate, pair[3:] + pair[:3]: 1 / rate}
        moved = [quote for quote in quotes if quote.instrument == "fx_spot" and quote.currency in rates]
        if moved:
            judge(rate, pair)
            quotes = tuple(
                each._replace(quote=rates[each.currency]) if each in moved else each for each in quotes
            )
        elif None not in legs and legs != {pair[:3], pair[3:]}:
            spots = [quote.currency for quote in quotes if quote.instrument == "fx_spot"]
            own = market_pair(*sorted(map(str, legs))) if len(legs) == 2 else "fx"
            raise InputError(
                f"{pair} is neither the model's spot nor an fx_spot among the quotes, and a cross follows "
                f"from those: head the column {either([own, *spots])}"
            )
        elif stated.setdefault("fx", (pair, rate)) != (pair, rate):
            raise InputError(f"{pair} is the model's spot, which is already given: keep one")
    return quotes
