"""Files that may not be shipped with the project: publishers' histories."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXTERNAL = Path(os.environ.get("CCBS_EXTERNAL_DATA", ROOT.parent / "shared" / "data"))


def unavailable(reason):
    """Skip, or fail where CCBS_REQUIRE_ALL says that every test must run."""
    if os.environ.get("CCBS_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


def published(name):
    """The path of a publisher's download."""
    path = EXTERNAL / name
    if not path.exists():
        unavailable(f"{name} belongs to its publisher and is not shipped: see docs/development.md")
    return path
