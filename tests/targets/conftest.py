import os

import pytest

from ground.harness.targets import tools
from ground.harness.targets.micropython import interpreter


def _needs(check):
    try:
        check()
    except tools.TargetError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))


@pytest.fixture
def sparc():
    _needs(lambda: tools.require(tools.SPARC + "gcc", tools.QEMU))


@pytest.fixture
def node():
    _needs(interpreter)


@pytest.fixture
def target(request):
    """The name of a back end whose tools are here."""
    request.getfixturevalue("sparc" if request.param.startswith("leon") else "node")
    return request.param
