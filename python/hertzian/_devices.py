"""The machine's GPUs: listing them, checking one, and measuring it for `backend="auto"`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from _hertzian import _core

from ._calls import solver_options
from ._errors import warn


@dataclass(frozen=True)
class Adapter:
    """A GPU, or a driver that emulates one.

    Attributes:
        name: The device's name, part of which selects it as `adapter=`.
        api: The graphics API that reaches it, such as Vulkan.
        driver: The driver's name and version.
        software: Whether the driver computes on the CPU.
    """

    name: str
    api: str
    driver: str
    software: bool


@dataclass(frozen=True)
class Check:
    """One check of `selftest`.

    Attributes:
        check: The check's name.
        kernel: The shader that it tests.
        error: The worst error, relative to the local scale, or to the field for wires. None if there was no result.
        limit: The largest error that the accuracy contract allows.
        passed: Whether the check had a result within the limit.
        cause: What went wrong, with the names of the kernel, the adapter and its driver. None if the check passed.
    """

    check: str
    kernel: str
    error: float | None
    limit: float
    passed: bool
    cause: str | None


def adapters() -> list[Adapter]:
    """The adapters that can run the kernels, best first."""
    return [Adapter(*one) for one in _core.adapters()]


def selftest(*checks: str, adapter: str | int | None = None) -> list[Check]:
    """Runs every family of kernels on a GPU, and compares with the f64 reference. A check that fails raises nothing.

    Args:
        checks: The names of the checks to run; by default, all.
        adapter: Part of a GPU's name, or its number in `adapters()`; by default, the best.
    """
    outcomes, warnings = _core.selftest(solver_options({"backend": "gpu", "adapter": adapter}), list(checks))
    warn(warnings)
    return [Check(*one) for one in outcomes]


def save_rates(*, adapter: str | int | None = None) -> Path:
    """Measures the CPU and a GPU for a few seconds, and saves the rates, by which "auto" then chooses a backend.

    Args:
        adapter: Part of a GPU's name, or its number in `adapters()`; by default, the one that "auto" would take.

    Returns:
        The file that holds the rates.
    """
    return _core.save_rates(solver_options({"adapter": adapter}))
