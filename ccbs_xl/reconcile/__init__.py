"""Why a counterparty's valuation differs from ours: the trade repriced under other readings."""
