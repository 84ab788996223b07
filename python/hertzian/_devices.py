"""The machine's GPUs: listing them, checking one, and measuring it for `backend="auto"`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from _hertzian import _core

from ._calls import solver, warn


@dataclass(frozen=True)
class Adapter:
    """A GPU, or a driver that does its work in `software`."""

    name: str
    api: str
    driver: str
    software: bool


@dataclass(frozen=True)
class Check:
    """One check of `selftest`.

    Attributes:
        check: Its name.
        kernel: The shader that it is aimed at.
        error: The worst error, as a part of the local scale, or of the field for wires. None if there was no result.
        limit: What the accuracy contract allows.
        cause: If it has not `passed`: what went wrong, with the names of the kernel, the adapter and its driver.
    """

    check: str
    kernel: str
    error: float | None
    limit: float
    passed: bool
    cause: str | None


def adapters() -> list[Adapter]:
    """All that can compute, best first."""
    return [Adapter(*one) for one in _core.adapters()]


def selftest(*checks: str, adapter: str | int | None = None) -> list[Check]:
    """Runs every family of kernels on a GPU, and compares with the f64 reference. A check that fails raises nothing.

    Args:
        checks: The names of the checks to run; by default, all.
        adapter: Part of a GPU's name, or its number in `adapters()`; by default, the best.
    """
    outcomes, warnings = _core.selftest(solver({"backend": "gpu", "adapter": adapter}), list(checks))
    warn(warnings)
    return [Check(*one) for one in outcomes]


def save_rates(*, adapter: str | int | None = None) -> Path:
    """Measures the CPU and a GPU for a few seconds, and keeps the rates that "auto" then chooses by on this machine.

    Args:
        adapter: Part of a GPU's name, or its number in `adapters()`; by default, the one that "auto" would take.

    Returns:
        The file that holds the rates.
    """
    return _core.save_rates(solver({"adapter": adapter}))
