"""A second pricer, in years, that shares no code with the engine: it integrates the dynamics numerically."""

from functools import cache
from itertools import pairwise

import numpy as np

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)
RATES = ("domestic", "foreign", "collateral")


@cache
def _rule(times):
    """Nodes and weights from 0 to the last of the times, in pieces between them of half a year at most."""
    edges = np.unique([0, *times, *np.arange(0, max(times), 0.5)])
    u = np.array([(a + b + (b - a) * NODES) / 2 for a, b in pairwise(edges)]).ravel()
    return u, np.array([(b - a) * WEIGHTS / 2 for a, b in pairwise(edges)]).ravel()


class Dynamics:
    """An exponent is a list of (process, time, multiple); a process is a rate's integral, `fx` or `time`."""

    def __init__(self, model):
        self.model = model
        get = self.get = lambda name: model.get(name, 0.0)
        self.vols = np.array([get(f"{name}_vol") for name in (*RATES, "fx")])
        upper = np.zeros((4, 4))
        upper[0, 1:] = get("corr_rates"), get("corr_collateral_domestic"), get("corr_domestic_fx")
        upper[1, 2:] = get("corr_collateral_foreign"), get("corr_foreign_fx")
        upper[2, 3] = get("corr_collateral_fx")
        self.covariance = (np.eye(4) + upper + upper.T) * np.outer(self.vols, self.vols)

    def expect(self, exponent):
        atoms = []
        for process, t, multiple in exponent:
            if process == "fx":
                drift = self.get("fx_basis") - self.vols[3] ** 2 / 2
                atoms += [("domestic", t, multiple), ("foreign", t, -multiple), ("time", t, multiple * drift)]
            atoms.append((process, t, multiple))
        u, du = _rule(frozenset(t for _, t, _ in atoms))
        mean, exposure = 0.0, np.zeros((4, len(u)))
        for process, t, multiple in atoms:
            if process == "time":
                mean += multiple * t
            elif process == "fx":
                mean += multiple * np.log(self.model["fx"])
                exposure[3] += multiple * (u < t)
            else:
                speed, rate = self.get(f"{process}_reversion"), self.get(f"{process}_rate")
                left = np.maximum(t - u, 0)
                response = -np.expm1(-speed * left) / speed if speed else left
                # The rate's drift where it stands today; reversion is in the response.
                pull = speed * (self.model.get(f"{process}_mean", rate) - rate)
                pull -= self.covariance[1, 3] * (process == "foreign")
                mean += multiple * (rate * t + pull * response @ du)
                exposure[RATES.index(process)] += multiple * response
        return np.exp(mean + (exposure * (self.covariance @ exposure)).sum(axis=0) @ du / 2)

    def discount(self, t):
        beta, held = self.model.get("beta", 1.0), self.model.get("collateral", "domestic")
        spread = beta * self.get("collateral_spread") + (1 - beta) * self.get("funding_spread")
        rate = {"third": "collateral"}.get(held, held)
        if held == "foreign" and self.model.get("collateral_rule") == "swapped":
            rate, spread = "domestic", spread + beta * self.get("fx_basis")
        return [(rate, t, -beta), ("domestic", t, beta - 1), ("time", t, -spread)]

    def price(self, schedule, kind, reset_leg, spread, spread_leg, fixed):
        """A long swap of one foreign unit, set at its start, valued at time 0. `fixed` has rates by leg."""
        first, total = schedule[0], 0.0
        for leg, sign in (("domestic", -1), ("foreign", 1)):
            in_foreign = leg == "foreign" and kind != "quanto"
            resets = kind == "mtm" and leg == reset_leg
            for start, end in pairwise(schedule):
                notional = [] if in_foreign else [("fx", first, 1)]
                if resets:
                    notional = [("fx", first, 1), ("fx", start, -1)] if in_foreign else [("fx", start, 1)]

                def paid(t, extra=(), notional=notional, in_foreign=in_foreign):
                    return self.expect([*notional, *self.discount(t), ("fx", t, int(in_foreign)), *extra])

                rate = fixed.get(leg, 0) + spread * (leg == spread_leg)
                at_end = paid(end)
                value = rate * (end - start) * at_end
                if leg not in fixed:
                    value += paid(end, [(leg, end, 1), (leg, start, -1)]) - at_end
                if kind != "quanto" and start > 0 and (resets or start == first):
                    value -= paid(start)
                if kind != "quanto" and (resets or end == schedule[-1]):
                    value += at_end
                total += sign * value
        return total
