from collections.abc import Iterator

import pytest

from serving import Served, serving


@pytest.fixture(scope="session")
def service(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Served]:
    """One with the default limits, in which each test has fleets of its own."""
    with serving(tmp_path_factory.mktemp("service")) as served:
        yield served
