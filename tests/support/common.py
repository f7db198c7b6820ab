"""The fixtures and settings that all the tests share. `conftest.py` loads them."""

import pytest
from hypothesis import HealthCheck, settings

from kmc.engines.choice import ENGINES
from tests.support.chapters import execute, kernel  # noqa: F401 (fixtures)
from tests.support.chromium import browser, page, site  # noqa: F401 (fixtures)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=list(ENGINES))
def engine(request):
    return request.param
