import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# The tests already take every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Otherwise each process that a test starts would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Workbooks and VBA are millions of small objects, which the collector would go through again and again.
# Old markets hold large arrays in cycles, so it must still reach them soon.
gc.set_threshold(5_000, 2, 5)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"office", "probe_profile", "own_profile"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.office)


def pytest_collection_finish():
    """What has been imported by now stays, and arrays that are freed are used again."""
    # Not at the top, since numpy reads its number of threads as it is imported.
    from ccbs_xl.arrays import keep_freed_memory

    gc.freeze()
    keep_freed_memory()
