from contextlib import ExitStack

import pytest

from tests.faults.installation import Installation

ONE_PROCESS, SERVICES = "one process", "PostgreSQL and Redis"
with_redis = pytest.mark.parametrize("site", [SERVICES], indirect=True)
both_families = pytest.mark.parametrize("family", ["points", "measurands"])


@pytest.fixture(scope="package")
def installations(tmp_path_factory):
    """Starting a site takes longer than most tests, so they share one of each kind."""
    opened = {}

    def installation(kind):
        if kind not in opened:
            new = stack.enter_context(Installation(tmp_path_factory.mktemp("site")))
            new.open(with_services=kind == SERVICES)
            opened[kind] = new
        return opened[kind]

    with ExitStack() as stack:
        yield installation


@pytest.fixture(params=[ONE_PROCESS, SERVICES])
def site(request, installations):
    installation = installations(request.param)
    installation.mend()
    installation.settle()
    return installation
