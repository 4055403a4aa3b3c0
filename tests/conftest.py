import os

import pytest

pytest.register_assert_rewrite("tests.models.real.harness")

# A result from the cache would make a test of anything else pass without running the analysis.
os.environ["FLAKE8_ADAPTIVITY_CACHE"] = "off"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    """Each test starts in a folder of its own, away from the project's configuration."""
    monkeypatch.chdir(tmp_path)
