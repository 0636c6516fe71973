"""The tables of names that ship with the package as .toml files."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def read_toml(package: str, name: str) -> dict[str, Any]:
    """`name` is the file's path from the package's folder. A line that ends in a bar runs on."""
    return tomllib.loads(files(package).joinpath(f"{name}.toml").read_text("utf-8").replace("|\n", "|"))
