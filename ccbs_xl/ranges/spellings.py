"""The tables of names that the readers work from."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from ccbs_xl.ranges.values.labels import vocabulary


@cache
def spellings(name: str = "spellings") -> dict[str, Any]:
    """A .toml file's contents, by its path from this folder. A line that ends in a bar runs on."""
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text("utf-8").replace("|\n", "|"))


@cache
def known(table: str) -> dict[str, str]:
    """From the key of each spelling in a table to the name that it stands for."""
    return vocabulary(spellings()[table])


def word_set(name: str) -> frozenset[str]:
    return frozenset(spellings()["word_sets"][name].split())
