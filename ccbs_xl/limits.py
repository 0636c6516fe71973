"""Sizes past which a call is refused at once."""

MAX_TRADES = 200_000
MAX_YEARS = 100
# The farthest time in years: room for the longest trade to start that long from now.
MAX_YEARS_AWAY = 2 * MAX_YEARS
# Calendars are built for these years, and no date outside them is accepted.
FIRST_YEAR, LAST_YEAR = 1990, 2200
MAX_PERIODS = 1_200
# Of a lag, a lookback or a lockout, in business days.
MAX_LAG = 30
MAX_QUOTES = 500
MAX_PATHS = 2_000_000
MAX_CASES = 1_000
MAX_CONTRACTS = 1_000
# The horizon of a value at risk, in business days.
MAX_VAR_DAYS = 260
MAX_SAMPLES = 100
# Of a simulation: paths × steps drawn, paths × dates kept for quantiles, and paths × dates valued × periods.
MAX_PATH_STEPS = 200_000_000
MAX_PATH_DATES = 32_000_000
MAX_PATH_WORK = 2_000_000_000
# Of an exposure or a CVA: dates asked for; paths × steps drawn; paths × dates valued, over all netting sets;
# paths × steps kept for running periods; and the numbers that a condensed book holds.
MAX_EXPOSURE_DATES = 20_000
MAX_EXPOSURE_STEPS = 400_000_000
MAX_VALUATIONS = 100_000_000
MAX_PATH_HISTORY = 24_000_000
MAX_CONDENSED = 50_000_000
MAX_CREDIT_ROWS = 50_000
# Of those that collateral does not cover in full.
MAX_NETTING_SETS = 500
# Periods held at once: distinct ones, batch by batch, in a simulation; every trade's in a backtest.
MAX_SIMULATED_PERIODS = 500_000
MAX_BACKTEST_PERIODS = 20_000
# A sheet's rows, less the header.
MAX_RESULT_ROWS = 1_048_575
