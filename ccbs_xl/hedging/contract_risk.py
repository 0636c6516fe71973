"""The risk of a book beside that of one lot of each contract that may hedge it."""

from collections.abc import Sequence

import numpy as np

from ccbs_xl.arrays import Flags, Floats
from ccbs_xl.calibration.calibrate import Calibration
from ccbs_xl.dates.business_days import to_day
from ccbs_xl.flows.claims import Sensitivity
from ccbs_xl.hedging.at_par import with_standard_swaps
from ccbs_xl.hedging.choosing import Listed
from ccbs_xl.hedging.risk import CurveRisk, Grids, Offset, book_sensitivities, own_grids
from ccbs_xl.pricing.listed import in_domestic, marked
from ccbs_xl.trades.book import Book


class ContractRisk:
    """Owner 0 is the book, and the others are one lot of each of `listed`.

    `horizon` is the book's last day, and `curves` has each currency's, overnight first. `spots` is the gain
    on each log spot, with the FX forwards moving too: [spot, owner]. A price that is not known is NaN.
    `standard` and `on_pillars` restate the basis as dealers' swaps, at all usual tenors or only its own.
    """

    def __init__(
        self,
        book: Book,
        calibration: Calibration,
        listed: Sequence[Listed],
        currencies: Sequence[str],
        horizon: int,
    ) -> None:
        self.listed, self.market, self.horizon = listed, calibration.market, horizon
        last_day = max([horizon, *(to_day(each.contract.end) for each in listed)])
        self.on_pillars, self.standard = with_standard_swaps(calibration, last_day)
        fitted = {fit.name: fit.curves for fit in calibration.rate_fits}
        self.curves = {code: list(dict.fromkeys([code, *fitted.get(code, ())])) for code in currencies}
        owners = np.eye(1 + len(listed))
        self._parts: list[tuple[Sensitivity, Floats]] = [
            (each, owners[:, :1]) for each in book_sensitivities(book, calibration)
        ]
        self.prices, self.point_values = np.zeros((2, len(listed)))
        for product in dict.fromkeys(each.contract.product for each in listed):
            places = [place for place, each in enumerate(listed) if each.contract.product == product]
            marks = marked(calibration, [listed[place].contract for place in places])
            self.prices[places] = np.where(marks.known, marks.prices, np.nan)
            margin = in_domestic(self.market, product)
            self.point_values[places] = [margin * product.point_value(price) for price in marks.prices]
            self._parts.append((marks.sensitivity, owners[:, 1:][:, places] * self.point_values[places]))
        self.spots = np.array([*self.on({}).spots.values()]).reshape(-1, len(owners))

    def settling(self, *ways: str) -> Flags:
        return np.array([each.contract.product.settles in ways for each in self.listed], dtype=bool)

    def on(self, grids: Grids) -> CurveRisk:
        return self.added_to(CurveRisk(grids, 1 + len(self.listed)))

    def added_to(self, risk: CurveRisk) -> CurveRisk:
        for sensitivity, mix in self._parts:
            risk.add(sensitivity, mix)
        return risk

    def basis_held(self, swaps: Calibration, grids: Grids) -> CurveRisk:
        """On those grids, and otherwise the quotes', as rates move and the basis `swaps` do not."""
        risk = self.on(own_grids(swaps) | dict(grids))
        risk.offsets(swaps.basis_fits)
        return risk

    def rate_offsets(self, swaps: Calibration) -> list[Offset]:
        """The rate quotes' share of the risk, as those move and the basis `swaps` do not."""
        return self.basis_held(swaps, {}).offsets([fit for fit in swaps.rate_fits if fit.name in self.curves])

    def by_bucket(self, also: Sequence[int] = ()) -> CurveRisk:
        """On the ends of each currency's contracts and the days `also`, then quarters to the horizon."""
        grids: dict[str, Floats] = {}
        today = self.market.clock.today
        strips = [
            each.contract
            for each, is_strip in zip(self.listed, ~self.settling("fx", "bond"), strict=True)
            if is_strip
        ]
        for code, names in self.curves.items():
            ends = (
                to_day(day)
                for each in strips
                if each.product.currency == code
                for day in (each.start, each.end)
            )
            days = {day for day in (*ends, *also) if day > today}
            days |= set(range(max(days, default=today) + 91, max(self.horizon, today) + 183, 91))
            grids |= dict.fromkeys(names, self.market.clock.time(np.array(sorted(days))))
        return self.basis_held(self.standard, grids)
