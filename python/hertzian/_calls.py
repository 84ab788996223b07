"""What all long calls share: the solver's options, progress, warnings and forks."""

from __future__ import annotations

import operator
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, TypeAlias, TypedDict

from _hertzian import _core

from ._values import refusal

Watcher: TypeAlias = "Callable[[float], object] | None"
#: True for a bar on stderr, or a function that is told which part is done, from 0 to 1.
Progress: TypeAlias = "bool | Watcher"

_MOST_WARNINGS = 32
_DEFAULT_OPTIONS = _core.Options()


class HertzianWarning(UserWarning):
    """Something is doubtful, such as a dipole that is too long for its current to be uniform."""


class Options(TypedDict, total=False):
    """How a field is computed. Each is a keyword of the calls that compute one, and means what the command's flag does.

    Attributes:
        backend: "auto" takes a hardware GPU if the call would repay its start. "gpu" never falls back.
        adapter: Part of a GPU's name, or its number in `adapters()`.
        threads: By default, one for each core.
        method: "direct" sums every source at every point.
        verify: How much is compared with the f64 reference.
    """

    backend: Literal["auto", "gpu", "cpu", "reference"]
    adapter: str | int | None
    threads: int | None
    method: Literal["auto", "direct"]
    verify: Literal["sample", "all", "off"]


class WrongKeyword(ValueError, TypeError):
    """Bad input to hertzian, and a bad call to Python."""


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    for name in given:
        if name not in known:
            raise WrongKeyword(f"unknown keyword `{name}`\n  help: the choices are {', '.join(known)}")


def solver(options: Mapping[str, Any]) -> _core.Options:
    if not options:
        return _DEFAULT_OPTIONS
    check_keywords(options, Options.__annotations__)
    given = {name: str(value) for name, value in options.items() if value is not None and name != "threads"}
    threads = options.get("threads")
    return _core.Options(**given, threads=None if threads is None else count(threads, "threads"))


def count(value: Any, name: str, least: int = 1) -> int:
    if not hasattr(value, "__index__") or not least <= operator.index(value) <= sys.maxsize:
        raise refusal(f"`{name}` must be a whole number from {least}, not {value!r}", "give an int")
    return operator.index(value)


def watching(progress: Progress) -> AbstractContextManager[Watcher]:
    if progress is None or progress is False or callable(progress):
        return nullcontext(None if progress is False else progress)
    if progress is not True:
        raise refusal(f"`progress` cannot be {progress!r}", "give True, or a function of the part that is done")
    return _Bar()


class _Bar:
    """One line on stderr, which terminals and notebooks both redraw."""

    WIDTH = 30

    def __init__(self) -> None:
        self.began, self.line = time.monotonic(), ""

    def show(self, part: float) -> None:
        taken = time.monotonic() - self.began
        left = f", about {taken / part - taken:.0f} s left" if 0.02 < part < 1 else ""
        line = f"[{'#' * int(part * self.WIDTH):{self.WIDTH}}] {int(100 * part):3}%  {taken:.0f} s{left}"
        if line != self.line:
            print(f"\r{line:{len(self.line)}}", end="", file=sys.stderr, flush=True)
            self.line = line

    def __enter__(self) -> Watcher:
        return self.show

    def __exit__(self, *_: object) -> None:
        if self.line:
            print(file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    """Each once, at the line that called the package. A sweep may raise one at every frequency."""
    distinct = list(dict.fromkeys(messages))
    if not distinct:
        return
    if len(distinct) > _MOST_WARNINGS:
        distinct[_MOST_WARNINGS:] = [f"{len(distinct) - _MOST_WARNINGS} further warnings are left out"]
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in distinct:
        warnings.warn(message, HertzianWarning, stacklevel=level)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_core.before_fork,
        after_in_parent=lambda: _core.after_fork(False),
        after_in_child=lambda: _core.after_fork(True),
    )
