import json
import os
import shutil
import signal
from datetime import date
from pathlib import Path

import pytest

import bayesrel as br
from bayesrel.data import clock
from bayesrel.models import families

families.load_all()  # some tests work on a copy of the registry, which a family loaded meanwhile would not outlive

ROOT = Path(__file__).parent.parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` must pass with Python alone, so whatever uses the browser is slow."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_as_in_a_terminal():
    """A shell starts background jobs with Ctrl-C ignored, and the tests that press it would then fail."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def fixed_today():
    """Dates in the future are refused, so the day is set: later than those of any sample."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "today", lambda: date(2040, 1, 1))
        yield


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


@pytest.fixture
def no_compiler():
    """PyTensor runs its graphs in Python. For a few evaluations that is far quicker than compiling them."""
    import pytensor

    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"):
        yield


@pytest.fixture(scope="module")
def browser():
    """A missing browser fails: a skip would let a broken page through CI."""
    from playwright.sync_api import sync_playwright

    names = filter(None, [os.environ.get("BAYESREL_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"])
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "These tests need Chromium. Put it on the PATH, or name it in BAYESREL_CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
