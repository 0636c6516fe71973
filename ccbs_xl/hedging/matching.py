"""The hedge in contracts that trade, each of which takes only the risk of its own term.

The front FX contract offsets spot, and a bond future the swap quotes of its term. A strip offsets the quotes
that end within it, period by period. Whatever ends beyond is left whole, for its own swap: to hedge only its
first years would leave more risk among the quotes than there was. Bonds that a user lists without the usual
contracts take that far risk all the same. Last, the usual contracts are moved wherever a curve is
left with more risk than it had, as the FX contract's own rate risk or a gap among the quotes can leave it.
"""

from typing import NamedTuple

import numpy as np

from ccbs_xl.arrays import Flags, Floats, Ints
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.dates.schedule import DAYS_A_MONTH
from ccbs_xl.hedging.capping import Curves, capped_lots
from ccbs_xl.hedging.choosing import Listed
from ccbs_xl.hedging.contract_risk import ContractRisk
from ccbs_xl.hedging.risk import Offset
from ccbs_xl.market.indices import TERM_INDICES
from ccbs_xl.market.processes import rate_of

# A tenor ends this many days after its months are up, at most, by its spot lag and its roll.
_SLACK = 12
# Beside the risk left on the quotes, how much that left period by period counts, and a lot's own.
_SHAPE, _COST_OF_A_LOT = 1.0, 0.3
# A contract that has just come into the liquid part of its strip takes its share over this many days.
_EASING_DAYS = 7


class _QuoteRisk(NamedTuple):
    """A currency's quotes: the gain on a basis point of each, [quote, owner], its curve and its last day."""

    deltas: Floats
    curves: Ints
    ends: Ints
    on_term: Flags
    is_spread: Flags


def matched_lots(risk: ContractRisk) -> Floats:
    """The position to hold in each contract. One that is held and not usable is kept, unless it is to go."""
    listed = risk.listed
    usable = np.array([each.usable for each in listed], dtype=bool)
    position = np.array([1.0, *(each.held * each.kept for each in listed)])
    unhedged = position.copy()
    by_preference = sorted(enumerate(listed, 1), key=lambda each: (each[1].usual, -each[0]))
    fronts = {each.contract.product: at for at, each in by_preference if each.usable}
    fx = [at for product, at in fronts.items() if product.settles == "fx"]
    position[fx] = np.linalg.lstsq(risk.spots[:, fx], -risk.spots @ position, rcond=None)[0]

    offsets = risk.rate_offsets(risk.standard)
    on_pillars = offsets if risk.on_pillars is risk.standard else risk.rate_offsets(risk.on_pillars)
    for code in risk.curves:
        own = [each for each in offsets if each.fit.name == code]
        rows = _quote_risk(own, risk)
        bonds = [
            at for product, at in fronts.items() if (product.currency, product.settles) == (code, "bond")
        ]
        bonds.sort(key=lambda at: listed[at - 1].contract.product.years)
        in_code = np.array([each.contract.product.currency == code for each in listed], dtype=bool)
        strip = 1 + np.flatnonzero(usable & in_code & ~risk.settling("fx", "bond"))
        if any(each.usual for each in listed):
            for at in reversed(bonds):
                position[at] = _bond_lots(rows, rows.deltas @ position, rows.deltas[:, at])
        elif bonds:
            position[bonds] = _shared_by_term(risk, rows, position, bonds, strip)
        if len(strip):
            position[strip] = _strip_lots(risk, code, own, rows, position, strip)
        if free := [at for at in (*strip, *bonds) if listed[at - 1].usual]:
            shown = _quote_risk([each for each in on_pillars if each.fit.name == code], risk)
            position[free] = _capped(shown, position, unhedged, free)
    return position[1:]


def _capped(rows: _QuoteRisk, position: Floats, unhedged: Floats, free: list[int]) -> Floats:
    per_lot = rows.deltas[:, free]
    rest = rows.deltas @ position.round() - per_lot @ position[free].round()
    on_curve = (rows.curves[:, None] == np.unique(rows.curves)).astype(float)
    return capped_lots(position[free], Curves(per_lot, rest, rows.deltas @ unhedged, on_curve))


def _quote_risk(offsets: list[Offset], risk: ContractRisk) -> _QuoteRisk:
    deltas, quotes = [], [quote for each in offsets for quote in each.group.quotes]
    for each in offsets:
        group = each.group
        ticks = np.array([quote.tick for quote in group.quotes])
        if group.quotes[0].instrument == "discount":
            # As the zero rate that it is.
            ticks *= [quote.quote for quote in group.quotes] * risk.market.clock.time(group.days.ends)
        if group.quotes[0].instrument in ("discount", "future"):
            # They fall as rates rise.
            ticks = -ticks
        deltas.append((each.deltas() * ticks).T)
    kinds = [quote.indices for quote in quotes]
    return _QuoteRisk(
        np.vstack(deltas),
        np.array([*map(kinds.index, kinds)]),
        np.concatenate([each.group.days.ends for each in offsets]),
        np.array([quote.on_term_rate for quote in quotes]),
        np.array([len(each) > 1 for each in kinds]),
    )


def _bond_lots(rows: _QuoteRisk, left: Floats, lot: Floats) -> float:
    """Between two quotes a bond takes only its share of each, lest it be geared up to take the farther."""
    weights = np.abs(lot) * ~rows.is_spread
    most = abs(weights @ left) / weights.sum() ** 2
    return np.clip(_least_absolute(left, lot), -most, most)


def _least_absolute(left: Floats, lot: Floats) -> float:
    """The lots that leave the least sum of absolute risks: a weighted median."""
    felt = np.abs(lot) > 1e-9 * np.abs(lot).max()
    each_zero, weights = -left[felt] / lot[felt], np.abs(lot[felt])
    order = np.argsort(each_zero)
    return each_zero[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]


def _shared_by_term(
    risk: ContractRisk, rows: _QuoteRisk, position: Floats, bonds: list[int], strip: Ints
) -> Floats:
    """The lots of bonds that take the level of all that the strips leave, each quote's by its nearness."""
    terms = [risk.listed[at - 1].contract.product.years for at in bonds]
    years = risk.market.clock.time(rows.ends)
    shares = np.array([np.interp(years, terms, own) for own in np.eye(len(bonds))]) * ~rows.is_spread
    left = (rows.deltas @ position) * ~_within_reach(risk, rows, strip)[1]
    return -(shares @ left) / (~rows.is_spread @ rows.deltas[:, bonds])


def _within_reach(risk: ContractRisk, rows: _QuoteRisk, strip: Ints) -> tuple[Ints, Flags]:
    """For each quote, the last day that the strips cover on its curve, and whether they take its risk."""
    reach = np.array(_reaches(risk, strip))[rows.on_term.astype(int)]
    return reach, (rows.ends <= reach) | (risk.horizon <= reach)


def _reaches(risk: ContractRisk, strip: Ints) -> list[int]:
    """The last day that the strips cover, on the overnight curve and on those of term rates."""
    reaches, today = [0, 0], risk.market.clock.today
    asks_for_bonds = not any(each.usual for each in risk.listed)
    with_bonds = {each.contract.product.currency for each in risk.listed if each.contract.product.years}
    for each in (risk.listed[at - 1] for at in strip):
        product = each.contract.product
        on_term = product.term_rate in TERM_INDICES and rate_of(product.term_rate or "") in risk.market.blends
        # The same from day to day, though the last contract is not.
        liquid, end = today + round(DAYS_A_MONTH * product.months * product.liquid), to_day(each.contract.end)
        if each.usual or (asks_for_bonds and product.currency in with_bonds and end > liquid):
            end = liquid
        reaches[on_term] = max(reaches[on_term], end + _SLACK)
    return [reaches[0], reaches[1] or reaches[0]]


def _strip_lots(
    risk: ContractRisk, code: str, offsets: list[Offset], rows: _QuoteRisk, position: Floats, strip: Ints
) -> Floats:
    reach, near = _within_reach(risk, rows, strip)
    within = near & ~rows.is_spread
    lasts = [
        int(np.minimum(rows.ends, reach)[within & (rows.on_term == on_term)].max(initial=0))
        for on_term in (False, True)
    ]

    # What is left once swaps have taken the other quotes' risk, which the strip copies period by period.
    fine, done = risk.by_bucket(lasts), 0
    for each in offsets:
        count = len(each.group.quotes)
        fine.add(each.misfit, each.weights * ~within[done : done + count])
        done += count
    times, names = fine.grids[code], risk.curves[code]
    widths, shapes, wanted = np.diff(times, prepend=0.0), [], []
    for group, last in zip((names[:1], names[1:]), lasts, strict=True):
        if group:
            on_pillars = np.sum([fine.curves[name] for name in group], axis=0)
            forwards = np.cumsum(on_pillars[:, ::-1], axis=1)[:, ::-1] * widths / 1e4
            shapes.append((_SHAPE * forwards * np.sqrt(0.25 / widths)).T)
            wanted.append(times <= risk.market.clock.time(np.array(last)))
    gains, counted = np.vstack([rows.deltas, *shapes]), np.concatenate([near, *wanted])
    newness = np.array([_newness(risk.listed[at - 1], risk.market.clock.today) for at in strip])
    costs = np.diag(_COST_OF_A_LOT * newness * np.linalg.norm(np.vstack(shapes)[:, strip], axis=0))
    target = np.append(-(gains @ position) * counted, np.zeros(len(strip)))
    lots = np.linalg.lstsq(np.vstack([gains[:, strip], costs]), target, rcond=None)[0]

    # Where there is next to no risk, whole lots can only add to it.
    before = rows.deltas @ position
    after = before + rows.deltas[:, strip] @ lots.round()
    return lots if np.abs(after).sum() <= np.abs(before).sum() else 0 * lots


def _newness(listed: Listed, today: int) -> float:
    """How many times the usual cost a lot has, so that the position does not jump when the strip moves on."""
    product, month = listed.contract
    replaced = listed.contract._replace(month=month - product.liquid * product.months)
    return max(_EASING_DAYS / (1 + max(today - to_day(replaced.delisted), 0)), 1.0) if listed.usual else 1.0
