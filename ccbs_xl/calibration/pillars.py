"""Which point of which curve each quote fixes, or why the quotes are too few or too many to say."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Ints
from ccbs_xl.calibration.instruments import Instruments, QuoteDays
from ccbs_xl.dates.business_days import to_date
from ccbs_xl.dates.schedule import DAYS_A_MONTH
from ccbs_xl.dates.tenor import Tenor
from ccbs_xl.errors import InputError
from ccbs_xl.market.quotes import Quote


class Placed(NamedTuple):
    """A curve's pillars, in order: the day of each, and its quote's place among all those of the fit."""

    days: Ints
    places: Ints


def place_pillars(instruments: Sequence[Instruments]) -> tuple[dict[str, Placed], dict[Quote, str]]:
    """One pillar for each quote. Every conflict is reported, so that a screen can be mended at one go.

    On some days a tenor happens to end on another quote's fixed date. Such quotes are returned apart, each
    with its conflict, since they may well agree with the rest.
    """
    quotes = [quote for group in instruments for quote in group.quotes]
    days = QuoteDays(*map(np.concatenate, zip(*(group.days for group in instruments), strict=True)))
    choices = [group.curves for group in instruments for _ in group.quotes]
    chosen = _choose_curves(quotes, choices, days.ends)
    problems: list[str] = []
    placed, by_chance = {}, {}
    for name in dict.fromkeys(name for each in choices for name in each):
        # Those that come last are the ones that a conflict names.
        places = [place for place, own in enumerate(chosen) if own == name]
        places.sort(key=lambda place: (len(choices[place]), _moves_daily(quotes[place])))
        taken, left_over = _take_days(places, days)
        placed[name] = _spaced(taken, days)
        for place in left_over:
            day = days.ends.item(place)
            rivals = [
                other
                for other, own in enumerate(chosen)
                if other != place and days.ends[other] == day and own in choices[place]
            ]
            conflict = _conflict(quotes, place, rivals or [taken[day]], choices, day)
            if _moves_daily(quotes[place]) and not _moves_daily(quotes[taken[day]]):
                by_chance[quotes[place]] = conflict
            else:
                problems.append(conflict)
    if problems:
        raise InputError(*problems)
    return placed, by_chance


def _moves_daily(quote: Quote) -> bool:
    return isinstance(quote.tenor, Tenor) and not isinstance(quote.start, date)


def _conflict(
    quotes: Sequence[Quote], place: int, rivals: list[int], choices: list[tuple[str, ...]], day: int
) -> str:
    twins = [other for other in rivals if set(choices[other]) == set(choices[place])]
    if twins or len(rivals) == 1:
        both = f"{quotes[(twins or rivals)[0]]} and {quotes[place]}"
        return f"quotes: {both} are two quotes for one pillar, {to_date(day)}: keep one"
    others = " and ".join(str(quotes[other]) for other in rivals)
    return f"quotes: {quotes[place]} already follows from {others}: drop one of them"


def _choose_curves(quotes: Sequence[Quote], choices: list[tuple[str, ...]], ends: Ints) -> list[str]:
    """A spread between two curves fixes the one whose other quotes are farther from its end.

    Those nearest to what is known go first, and then count as known themselves, but not to their own kind.
    """
    links = [place for place, each in enumerate(choices) if len(each) > 1]
    if not links:
        return [name for (name,) in choices]
    names = sorted({name for each in choices for name in each})
    sides = np.array([[names.index(each[0]), names.index(each[-1])] for each in choices])
    sides.sort(axis=1)
    chosen, kinds = np.where(sides[:, 0] == sides[:, 1], sides[:, 0], -1), sides @ [len(names), 1]
    waiting = np.array(links)
    while len(waiting):
        # In whole months, so that a quote keeps to its curve from one day to the next.
        apart = np.round(np.abs(ends[waiting, None] - ends) / DAYS_A_MONTH)
        apart[kinds[waiting, None] == kinds] = np.inf
        nearest = np.array(
            [np.where(chosen == side[:, None], apart, np.inf).min(axis=1) for side in sides[waiting].T]
        )
        known = nearest.min(axis=0)
        if known.min() == np.inf:
            quote = quotes[waiting[0]]
            raise InputError(
                f"quotes: {quote} is only the spread between two curves, and no quote fixes either: "
                f"add irs or ois quotes on {' or '.join(quote.indices)}"
            )
        (settled,) = (known == known.min()).nonzero()
        # One kind at a time, since each may bring another nearer.
        settled = settled[kinds[waiting[settled]] == kinds[waiting[settled[0]]]]
        chosen[waiting[settled]] = sides[waiting[settled], (nearest[0] <= nearest[1])[settled].astype(int)]
        waiting = np.delete(waiting, settled)
    return [names[number] for number in chosen.tolist()]


def _take_days(places: list[int], days: QuoteDays) -> tuple[dict[int, int], list[int]]:
    """Each quote takes its last day, or if that is taken its forward start: by day, and those left over."""
    starts, ends = days.starts.tolist(), days.ends.tolist()
    taken: dict[int, int] = {}

    def take(place: int, tried: set[int]) -> bool:
        for day in (ends[place], starts[place]):
            if day and day not in tried:
                tried.add(day)
                if day not in taken or take(taken[day], tried):
                    taken[day] = place
                    return True
        return False

    left_over = [place for place in places if not take(place, set())]
    return taken, left_over


def _spaced(taken: dict[int, int], days: QuoteDays) -> Placed:
    """A pillar is at its quote's last payment, unless that would reach the next quote's own day."""
    ends, payments = days.ends.tolist(), days.payments.tolist()
    pillars = {day: payments[place] if day == ends[place] else day for day, place in sorted(taken.items())}
    for day, next_day in [(day, later) for day, later in pairwise(pillars) if later <= pillars[day]]:
        pillars[day], pillars[next_day] = day, next_day
    places = [taken[day] for day in pillars]
    return Placed(np.array([*pillars.values()], dtype=np.int64), np.array(places, dtype=np.int64))
