import os

import pytest
from hypothesis import HealthCheck, settings

# The tests already take every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"office", "probe_profile", "own_profile"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.office)
