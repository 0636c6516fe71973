"""The tables of `spellings.toml`, which is read when the first of them is needed."""

from functools import cache
from typing import Any

from ccbs_xl.ranges.values.labels import vocabulary


@cache
def spellings() -> dict[str, Any]:
    import tomllib
    from importlib.resources import files

    return tomllib.loads(files(__package__).joinpath("spellings.toml").read_text(encoding="utf-8"))


@cache
def known(table: str) -> dict[str, str]:
    """From the key of each spelling in a table to the name that it stands for."""
    return vocabulary(spellings()[table])
