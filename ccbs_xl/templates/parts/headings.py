"""The functions' names, as people write them."""

import re
from collections.abc import Iterable

_CAPITALS = {"fx", "id", "cva", "dva", "ois", "irs", "sofr"}
# What stands in place of a table that waits for its inputs.
WAITING = {"none": "Nothing yet"}


def plain(name: str) -> str:
    """fx_spot_lag gives "FX spot lag", and spread_bp "Spread (bp)": labels that the functions still read."""
    words = [word.upper() if word in _CAPITALS else word for word in name.split("_")]
    text = re.sub(r" bp$", " (bp)", " ".join(words))
    return text[:1].upper() + text[1:]


def plain_names(names: Iterable[str]) -> dict[str, str]:
    return {name: plain(name) for name in names}


def quantile(name: str) -> str:
    """The heading of a column such as q05."""
    return "Median" if name == "q50" else f"{int(name[1:])}% quantile"
