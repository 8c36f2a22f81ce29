import json

import pytest

import plantcap_lite as pc

from .oracle import from_case


@pytest.fixture(scope="session")
def cases(reference):
    """Pairs of a survey and its independently computed answers."""
    return [(from_case(case), case) for case in json.loads((reference / "plant.json").read_text())]


@pytest.fixture
def new_york():
    return pc.datasets.s_night()["New York"]
