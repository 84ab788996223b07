"""Checking a GPU, and saving its rates."""

import json

import pytest

import hertzian as hz


def test_the_self_test_gives_each_named_check():
    checks = hz.selftest("one-dipole", "wires-near", adapter=0)
    assert [(one.check, one.kernel) for one in checks] == [
        ("one-dipole", "dipoles.wgsl"),
        ("wires-near", "segments.wgsl"),
    ]
    assert all(one.passed and one.cause is None and 0 < one.error <= one.limit for one in checks)
    with pytest.raises(ValueError, match="did you mean `wires-near`"):
        hz.selftest("wire-near")


def test_rates_are_saved_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HERTZIAN_CACHE", str(tmp_path / "cache"))
    path = hz.save_rates()
    [rates] = json.loads(path.read_text())["machines"].values()
    assert path.parent == tmp_path / "cache" and rates["cpu_pairs_per_second_per_thread"] > 1e6
    monkeypatch.setenv("HERTZIAN_CACHE", "off")
    with pytest.raises(ValueError, match="HERTZIAN_CACHE"):
        hz.save_rates()
