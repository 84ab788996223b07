"""These tests run against the installed wheel, each in an empty folder. `tests/python` builds and installs it."""

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
