import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ilocc.cli import COLLECTION_THRESHOLDS

gc.set_threshold(*COLLECTION_THRESHOLDS)  # as the command does, for speed

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public test files."""
    folder = os.environ.get("ILOCC_DATA")
    if not folder:
        pytest.skip("ILOCC_DATA is not set")
    return Path(folder)
