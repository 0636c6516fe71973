"""The worksheet functions, as Python functions.

Ranges are lists of rows, with None for a blank cell or an omitted argument; a block may be a dict, and a
table a pandas DataFrame. A result is a float or a list of rows, and bad input raises `ccbs_xl.InputError`.
"""

from ccbs_xl.functions._check import CCBS_CHECK
from ccbs_xl.functions._credit import CCBS_XVA
from ccbs_xl.functions._explaining import CCBS_EXPLAIN
from ccbs_xl.functions._hedging import CCBS_HEDGE, CCBS_ORDERS, CCBS_RISK, CCBS_VAR
from ccbs_xl.functions._markets import CCBS_COMPOUND, CCBS_CURVE, CCBS_FIXINGS, FUT_FX, FUT_PRICE, FUT_RATE
from ccbs_xl.functions._pricing import CCBS_CASHFLOWS, CCBS_PRICE, CCBS_SCENARIOS, CCBS_SCHEDULE, CCBS_SPREAD
from ccbs_xl.functions._reconciling import CCBS_RECONCILE
from ccbs_xl.functions._simulation import CCBS_BACKTEST, CCBS_EXPOSURE, CCBS_SIMULATE, CCBS_SWAPTION
from ccbs_xl.functions._solving import CCBS_SOLVE

__all__ = [
    "CCBS_BACKTEST",
    "CCBS_CASHFLOWS",
    "CCBS_CHECK",
    "CCBS_COMPOUND",
    "CCBS_CURVE",
    "CCBS_EXPLAIN",
    "CCBS_EXPOSURE",
    "CCBS_FIXINGS",
    "CCBS_HEDGE",
    "CCBS_ORDERS",
    "CCBS_PRICE",
    "CCBS_RECONCILE",
    "CCBS_RISK",
    "CCBS_SCENARIOS",
    "CCBS_SCHEDULE",
    "CCBS_SIMULATE",
    "CCBS_SOLVE",
    "CCBS_SPREAD",
    "CCBS_SWAPTION",
    "CCBS_VAR",
    "CCBS_XVA",
    "FUT_FX",
    "FUT_PRICE",
    "FUT_RATE",
]
