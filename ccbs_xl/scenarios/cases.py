"""The trades, the model and the quotes that each row of `cases` stands for."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ccbs_xl.errors import InputError, either
from ccbs_xl.findings import Findings
from ccbs_xl.market.conventions import LEGS, market_pair
from ccbs_xl.market.exchange_rates import judge
from ccbs_xl.market.parameters import SHIFTS, Model
from ccbs_xl.market.quotes import OPTIONS, Quote
from ccbs_xl.market.spots import after_domestic_move, with_spots
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.market_data.model import REPLACED_BY_QUOTES, SPREAD_QUOTES, build_model, model_entries
from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, MODEL_FIELDS
from ccbs_xl.ranges.trades.cases import case_entries
from ccbs_xl.ranges.trades.parts import Part
from ccbs_xl.ranges.trades.reading import TradeRows, build_trades, trade_entries
from ccbs_xl.ranges.values.words import PAIRS
from ccbs_xl.scenarios.restating import forget, name_in, restate
from ccbs_xl.trades.book import Book
from ccbs_xl.trades.notionals import check_notionals, judged_by_spot

_OF_MODEL = frozenset(field.name for field in MODEL_FIELDS)
_OF_TRADES = frozenset(field.name for field in ALL_TRADE_FIELDS)
# With `id`, which only names a case.
_MOVES = frozenset({"id", "fx", *PAIRS, *SHIFTS})

# These say which part of a book a trade is read in.
_OF_THE_PART = ("kind", "pair", "currency")

Quotes = tuple[Quote, ...]
Case = tuple[TradeRows, Model, Quotes] | InputError


def read_cases(cases: Range, trade: Range, model: Range, quotes: Quotes = (), *, quoted: bool) -> "Cases":
    """A bad header, or a base that no case mends, raises at once."""
    changes, base_trades, base_model = case_entries(cases), trade_entries(trade), model_entries(model)
    found = Cases(changes, base_trades, base_model, quotes, quoted)
    if all(isinstance(case, InputError) for case in found):
        build_trades(base_trades.copy(), build_model(base_model.copy(), quoted=quoted)[0])
    return found


class _Read(NamedTuple):
    """Trades as read for `key`, at `spots`. `doubtful` has those that other spots might fail."""

    key: object
    spots: object
    rows: TradeRows
    doubtful: Book

    def holds_for(self, key: object, model: Model) -> bool:
        if key != self.key:
            return False
        if not self.doubtful.size or self.spots == (model.fx, model.other_spots):
            return True
        check_notionals(self.doubtful, findings := Findings(), model)
        return not (findings.problems or self.rows.book.problems)


class Cases:
    """Each row's trades, model and quotes, or its error. They are built in turn, since each may be a book.

    A case whose trades are those of the one before shares its `TradeRows`, which must not be changed.
    """

    def __init__(
        self, changes: Entries, trades: Entries, model: Entries, quotes: Quotes, quoted: bool
    ) -> None:
        self._changes, self._trades, self._model = changes, trades, model
        self._quotes, self._quoted = quotes, quoted
        self._last: _Read | None = None

    def __len__(self) -> int:
        return self._changes.size

    def __iter__(self) -> Iterator[Case]:
        return map(self.case, range(len(self)))

    def alike(self) -> list[list[int]]:
        """The cases' places, in sets that differ only in spots and shifts."""
        # The domestic currency's move takes outrights with it, and those are no spots.
        moves = _MOVES if any(each.is_outright for each in self._quotes) else _MOVES | {"domestic_move"}
        columns = [column for name, column in self._changes.values.items() if name not in moves]
        sets: dict[tuple[object, ...], list[int]] = {}
        for at in range(len(self)):
            sets.setdefault(tuple(_exactly(column[at]) for column in columns), []).append(at)
        return list(sets.values())

    def case(self, at: int) -> Case:
        changes, model = self._changes, self._model.copy()
        if at in changes.problems:
            return InputError(*changes.messages(at))
        stated = {name: column[at] for name, column in changes.values.items() if column[at] is not None}
        stated.pop("id", None)  # it names the case
        try:
            legs = {leg: stated.get(leg, model.values.get(leg, [None])[0]) for leg in LEGS}
            _refuse_idle(stated, self._quotes, legs, self._quoted)
            quotes = _with_spots_of(stated, self._quotes, {*legs.values()})
            model.values |= {name: [value] for name, value in stated.items() if name in _OF_MODEL}
            built = with_spots(build_model(model, quoted=self._quoted)[0], quotes)
            built, moved = after_domestic_move(built, quotes)
            return self._rows(stated, built), built, tuple(moved)
        except InputError as error:
            return InputError(*(f"{changes.where(at)}: {problem}" for problem in error.problems))

    def _rows(self, stated: dict[str, Any], model: Model) -> TradeRows:
        """Of the model, the reader of trades looks only at the date, the currencies and the spots."""
        own = {name: value for name, value in stated.items() if name not in _OF_MODEL or name in _OF_TRADES}
        # A case's beta or collateral only removes the trades' own.
        typed = {name: name in _OF_MODEL or _exactly(value) for name, value in own.items()}
        key = (typed, model.valuation, model.domestic, model.foreign)
        if not (self._last and self._last.holds_for(key, model)):
            self._last = None
            rows = _restated(self._trades.copy(), own, model)
            doubtful = rows.book.only(*judged_by_spot(rows.book, model))
            self._last = _Read(key, (model.fx, model.other_spots), rows, doubtful)
        return self._last.rows


def _exactly(value: object) -> object:
    """Amounts in two currencies may be equal as numbers."""
    return type(value), value, getattr(value, "currency", None)


def _restated(trades: Entries, stated: dict[str, Any], model: Model) -> TradeRows:
    restate(trades, {name: [stated.pop(name)] * trades.size for name in _OF_THE_PART if name in stated})
    unused = set(stated)

    def apply(part: Part) -> None:
        names = {name: own for name in stated if (own := name_in(part, name))}
        unused.difference_update(names)
        # Dropping a trade's own beta or collateral lets the case's reach it through the model.
        forget(part.trades, list(names.values()))
        for name, own in names.items():
            # On an irs a leg's index stands for the plain one, which holds a list.
            value = (stated[name],) if own == "index" and name != own else stated[name]
            if name not in _OF_MODEL:
                part.trades.values[own] = [value] * part.trades.size

    rows = build_trades(trades, model, apply)
    for name in unused - _OF_MODEL:
        raise InputError(f"{name}: no trade has a leg in that currency")
    return rows


def _refuse_idle(stated: dict[str, Any], quotes: Quotes, legs: dict[Any, Any], quoted: bool) -> None:
    if _MOVES.issuperset(stated):
        return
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
