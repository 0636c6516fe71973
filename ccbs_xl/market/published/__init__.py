"""What is known of published histories: their names, their units, and the values that are likely."""

from functools import cache
from typing import Any


@cache
def published_table(name: str) -> dict[str, Any]:
    # Imported here, since a sheet with no fixings should not wait for them.
    import tomllib
    from importlib.resources import files

    return tomllib.loads((files(__name__) / f"{name}.toml").read_text(encoding="utf-8"))
