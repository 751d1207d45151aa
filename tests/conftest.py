import importlib.util

import pytest
import sage.all  # noqa: F401  (before mpmath, which otherwise picks integers that Sage 9.5 rejects)
from hypothesis import HealthCheck, settings

from ore_extras import invariants

invariants.switch_on()

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

HOSTS = ["sage", "ore_algebra"] if importlib.util.find_spec("ore_algebra") else ["sage"]


@pytest.fixture(params=HOSTS, scope="session")
def host(request):
    return request.param
