"""The terms on which a plan's trades are priced, stated or not, under the names that a sheet has for them."""

from typing import Any

from ccbs_xl.flows.plans import Plan
from ccbs_xl.market.conventions import CURRENCIES, FX_RESET_LAG


def trade_terms(plan: Plan) -> dict[str, Any]:
    """Only those that bear on this kind of trade."""
    if not plan.shapes:
        return {"kind": "fx_forward"}
    first = plan.shapes[0]
    terms: dict[str, Any] = {"end_of_month": plan.recurrences[0].month_end != "never"}
    if first.single:
        return {"kind": "irs", **terms}
    for shape in plan.shapes:
        if shape.resets:
            lag = FX_RESET_LAG if first.fx_reset_lag is None else first.fx_reset_lag
            return {"kind": "mtm", "reset_leg": shape.currency, "fx_reset_lag": lag, **terms}
    return {"kind": "constant" if first.exchanged else "quanto", **terms}


def leg_terms(plan: Plan) -> list[dict[str, Any]]:
    """By leg. A fixed leg has no index, and only an overnight one has a lookback and a lockout."""
    legs = []
    for shape, recurrence in zip(plan.shapes, plan.recurrences, strict=False):
        currency = CURRENCIES.get(shape.currency)
        terms: dict[str, Any] = {"frequency": recurrence.frequency, "stub": recurrence.stub or "short_front"}
        if currency:
            terms |= {
                "day_count": shape.day_count or currency.day_count,
                "payment_lag": shape.paying.lag,
                "roll": recurrence.roll or ("modified_following" if shape.paying.rolled else "unadjusted"),
            }
        if currency and shape.floating:
            terms["index"] = shape.term.name if shape.term else currency.index
            if not shape.term:
                terms |= {"lookback": shape.observation.lookback, "lockout": shape.observation.lockout}
        legs.append(terms)
    return legs
