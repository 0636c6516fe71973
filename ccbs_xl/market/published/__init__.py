"""What is known of published histories: their names, their units, and the values that are likely."""

from typing import Any

from ccbs_xl.tables import read_toml


def published_table(name: str) -> dict[str, Any]:
    return read_toml(__name__, name)
