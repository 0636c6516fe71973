"""Sizes past which a call is refused at once."""

MAX_TRADES = 200_000
MAX_YEARS = 100
MAX_PERIODS = 1_200
MAX_QUOTES = 500
MAX_PATHS = 2_000_000
MAX_CASES = 1_000
