"""The rules of a trade's two notionals, and of the exchange rate between them."""

import math

from ccbs_xl.errors import BadValue, show
from ccbs_xl.findings import Findings
from ccbs_xl.market.conventions import LEGS
from ccbs_xl.market.exchange_rates import is_inverted, judge, lately_inverted, nearer_inverted, traded_range
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.spots import against
from ccbs_xl.trades.book import Book

# Half a pip: term sheets round the rate that their two notionals imply.
_AGREEMENT = 1e-4


def check_notionals(book: Book, findings: Findings, own: Model | None) -> None:
    """A trade of payments alone may state notionals too, from which its payments were made."""
    names = [book.labels[0]("notional"), book.labels[1]("notional")]
    columns = (book.column("notional", 0), book.column("notional", 1), book.column("currency", 0))
    terms = map(book.column, ("fx_start", "foreign", "spot_lag"))
    for at, (first, second, currency, stated, foreign, spot_lag) in enumerate(
        zip(*columns, *terms, strict=True)
    ):
        model = against(own, foreign) if own and foreign else own
        if spot_lag is not None:
            if not first:
                findings.missing(at, names[1:], "the notional of both legs")
        elif first and second:
            turned = model is not None and currency == (model.foreign or LEGS[1])
            implied = second / first if turned else first / second
            if stated and not math.isclose(stated, implied, rel_tol=_AGREEMENT):
                hint = (
                    ": it looks the wrong way up" if math.isclose(stated * implied, 1, rel_tol=0.01) else ""
                )
                findings.fail(
                    at, "fx_start", f"found {show(stated)}, but {' / '.join(names)} is {implied:.10g}{hint}"
                )
            elif model and not _is_near_spot(implied, model):
                name = "fx_start" if stated else " / ".join(names[::-1] if turned else names)
                _check_direction(findings, at, name, implied, model)
        elif not (first or second) and currency:
            findings.missing(at, names[::-1], f"it or {names[0]}")
        elif model and stated and not _is_near_spot(stated, model):
            _check_direction(findings, at, "fx_start", stated, model)


def judged_by_spot(book: Book, own: Model) -> list[int]:
    """The trades that may pass at one spot and fail at another: their pair has never traded at their rate."""
    places: list[int] = []
    columns = (book.column("notional", 0), book.column("notional", 1), book.column("spot_lag"))
    rows = zip(*columns, book.rows("fx_start", "foreign"), strict=True) if own.domestic else ()
    for at, (first, second, spot_lag, (stated, foreign)) in enumerate(rows):
        if spot_lag is None and (rate := first / second if first and second else stated):
            low, high = traded_range(f"{foreign or own.foreign}{own.domestic}")
            if not low <= rate <= high:
                places.append(at)
    return places


def _is_near_spot(rate: float, model: Model) -> bool:
    """A pair whose spot is not known has nothing to judge by."""
    if math.isnan(model.fx):
        return True
    return 0.95 < rate / model.fx < 1.05 or (0.5 < rate / model.fx < 2 and not _looks_inverted(rate, model))


def _looks_inverted(rate: float, model: Model) -> bool:
    if nearer_inverted(rate, model.fx):
        return True
    return bool(model.foreign and model.domestic and lately_inverted(rate, model.foreign + model.domestic))


def _check_direction(findings: Findings, at: int, name: str, rate: float, model: Model) -> None:
    pair = model.foreign + model.domestic if model.foreign and model.domestic else None
    unit = f"{model.domestic or 'domestic'} per {model.foreign or 'foreign'}"
    if _looks_inverted(rate, model):
        text = f"{rate:.10g} looks the wrong way up, expected {unit}, of which spot is {model.fx:.6g}"
        # A contract's rate is no stress input: one that has never traded is a mistake.
        certain = pair and is_inverted(rate, pair) and nearer_inverted(rate, model.fx)
        (findings.fail if certain else findings.warn)(at, name, text)
        return
    try:
        findings.warn(
            at, name, (pair and judge(rate, pair)) or f"{rate:.10g} is far from spot, {model.fx:.6g}"
        )
    except BadValue as error:
        findings.fail(at, name, error)
