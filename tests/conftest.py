import json
import os
from pathlib import Path

import pytest

import bayesrel as br

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("BAYESREL_REFERENCE_DATA")
    if not folder:
        pytest.skip("BAYESREL_REFERENCE_DATA does not name the folder of public data sets")
    return Path(folder)


@pytest.fixture(scope="session")
def commercial_path(reference_data):
    return reference_data / "data/size-biased/Software_Testing_Data_clean_SD.csv"


@pytest.fixture(scope="session")
def values():
    return json.loads((ROOT / "tests/values.json").read_text())


@pytest.fixture(scope="session")
def example_path():
    return ROOT / "data/simulated_log.csv"


@pytest.fixture(scope="session")
def example_fit(example_path):
    return br.SizeBiased(max_bugs=400).fit(br.read(example_path), seed=1)
