"""The FX spot date, and a swap's start, which is not always the same day."""

from datetime import date, timedelta

import pytest

from ccbs_xl.functions import CCBS_CASHFLOWS, CCBS_CURVE, CCBS_SCHEDULE
from ccbs_xl.market.parameters import Model
from ccbs_xl.market.timeline import clock_for
from tests.support import markets, quantlib


@pytest.mark.parametrize(
    ("pair", "today", "changes", "spot", "start"),
    [
        ("EURUSD", date(2026, 11, 10), {}, date(2026, 11, 12), date(2026, 11, 13)),
        ("EURUSD", date(2026, 11, 9), {}, date(2026, 11, 12), date(2026, 11, 12)),
        ("EURGBP", date(2026, 11, 9), {}, date(2026, 11, 12), date(2026, 11, 11)),
        ("CADUSD", date(2026, 12, 15), {}, date(2026, 12, 16), date(2026, 12, 17)),
        ("CADEUR", date(2026, 12, 15), {}, date(2026, 12, 17), date(2026, 12, 17)),
        ("AUDUSD", date(2026, 12, 19), {}, date(2026, 12, 22), date(2026, 12, 23)),
        ("AUDUSD", date(2027, 1, 26), {}, date(2027, 1, 28), date(2027, 1, 29)),
        ("AUDUSD", date(2026, 12, 15), {"fx_spot_lag": 1}, date(2026, 12, 16), date(2026, 12, 17)),
        ("CADUSD", date(2026, 12, 15), {"spot_lag": 3}, date(2026, 12, 18), date(2026, 12, 18)),
        (
            "AUDUSD",
            date(2026, 12, 15),
            {"spot_lag": 1, "fx_spot_lag": 0},
            date(2026, 12, 15),
            date(2026, 12, 16),
        ),
    ],
)
def test_spot_is_the_forward_for_its_own_date_and_a_swap_starts_on_its_own(pair, today, changes, spot, start):
    model = markets.model(pair[:3], pair[3:], today, domestic_rate=0.05, foreign_rate=0.01, **changes)
    assert CCBS_CURVE(spot, model)[1][3] == pytest.approx(markets.spot(pair[:3], pair[3:]), rel=1e-13)
    assert CCBS_SCHEDULE({"notional": 1, "tenor": "1Y"}, model)[1][0] == start


@pytest.mark.parametrize("pair", ["AUDUSD", "JPYUSD", "CADUSD", "NZDUSD", "AUDEUR", "GBPJPY"])
def test_spot_equals_that_from_quantlibs_calendars_on_every_day_of_a_year(pair):
    for today in (date(2026, 9, 1) + timedelta(step) for step in range(365)):
        clock = clock_for(Model(fx=1, valuation=today, domestic=pair[:3], foreign=pair[3:]))
        assert clock.when(clock.spot) == quantlib.fx_spot(pair[:3], pair[3:], today).to_date()


def test_a_forwards_tenor_runs_from_fx_spot():
    forward = {"kind": "fx_forward", "notional": 1, "domestic_notional": 1.39, "tenor": "1W"}
    assert CCBS_CASHFLOWS(forward, markets.model("CAD"), markets.quotes("CAD"))[1][0] == date(2026, 12, 23)
