"""The tables of names that the readers work from."""

from functools import cache
from typing import Any

from ccbs_xl.ranges.values.labels import vocabulary
from ccbs_xl.tables import read_toml


def spellings(name: str = "spellings") -> dict[str, Any]:
    return read_toml("ccbs_xl.ranges", name)


@cache
def known(table: str) -> dict[str, str]:
    """From the key of each spelling in a table to the name that it stands for."""
    return vocabulary(spellings()[table])


@cache
def word_set(name: str) -> frozenset[str]:
    return frozenset(spellings()["word_sets"][name].split())
