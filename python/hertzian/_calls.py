"""What all long calls share: the solver's options, progress reports, and safety across a fork."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Literal, TypeAlias, TypedDict

from _hertzian import _core

from ._errors import check_keywords, input_error
from ._values import whole_number

#: A function that is called with the fraction of the work that is done, from 0 to 1.
Watcher: TypeAlias = "Callable[[float], object] | None"
#: What `progress=` takes: a `Watcher`, or True for a bar on stderr.
Progress: TypeAlias = "bool | Watcher"

_DEFAULT_OPTIONS = _core.Options()


class Options(TypedDict, total=False):
    """How a field is computed. Each is a keyword of the calls that compute one, and means what the command's flag does.

    Attributes:
        backend: "auto" takes a hardware GPU if that saves more time in this call than starting it costs. "gpu" never
            falls back to the CPU.
        adapter: Part of a GPU's name, or its number in `adapters()`.
        threads: The number of CPU threads; by default, one for each core.
        method: "direct" sums every source at every point, with no multipole expansions or interpolation.
        verify: Which points are compared with the f64 reference.
    """

    backend: Literal["auto", "gpu", "cpu", "reference"]
    adapter: str | int | None
    threads: int | None
    method: Literal["auto", "direct"]
    verify: Literal["sample", "all", "off"]


def solver_options(options: Mapping[str, Any]) -> _core.Options:
    """Checks and converts the keywords of `Options`."""
    if not options:
        return _DEFAULT_OPTIONS
    check_keywords(options, Options.__annotations__)
    given = {name: str(value) for name, value in options.items() if value is not None and name != "threads"}
    threads = options.get("threads")
    return _core.Options(**given, threads=None if threads is None else whole_number(threads, "threads"))


def watching(progress: Progress) -> AbstractContextManager[Watcher]:
    """A context that gives the watcher for a `progress` argument, and ends the line of a bar on exit."""
    if progress is None or progress is False or callable(progress):
        return nullcontext(None if progress is False else progress)
    if progress is not True:
        raise input_error(f"`progress` cannot be {progress!r}", "give True, or a function of the part that is done")
    return _ProgressBar()


class _ProgressBar:
    """A bar on one line of stderr. It is redrawn after a carriage return, which works in terminals and notebooks."""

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


# A fork waits until the calls of other threads have ended: see `python/src/fork.rs`.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_core.before_fork,
        after_in_parent=lambda: _core.after_fork(False),
        after_in_child=lambda: _core.after_fork(True),
    )
