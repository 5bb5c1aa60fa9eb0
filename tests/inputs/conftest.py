import pytest

from pycontroller.simulator.inputs import Scenario
from support.traces import save


@pytest.fixture
def load(tmp_path):
    """A Scenario from settings, where those that name a file are given as its text."""

    def load(**settings):
        names = ("ues", "flows", "mobility_trace", "activity_trace")
        texts = {k: v for k, v in settings.items() if k in names and isinstance(v, str | bytes)}
        return Scenario(**settings | save(tmp_path, **texts))

    return load
