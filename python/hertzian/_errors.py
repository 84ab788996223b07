"""Errors and warnings that the Python code raises itself, in the form of the library's."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from _hertzian import messages
from _hertzian.messages import Message, Place

#: A sweep may warn at every frequency, so one call gives at most this many warnings.
_MOST_WARNINGS = 32


class WrongKeyword(ValueError, TypeError):
    """A wrong or missing keyword: a `ValueError` like all bad input, and the `TypeError` that Python would raise."""


def input_error(
    cause: str, remedy: str, *, place: str | None = None, category: type[ValueError] = ValueError
) -> ValueError:
    """The exception for bad input. `place` names the file or the argument, unless the cause does."""
    text = f"{cause}\n  help: {remedy}" if place is None else f"{place}: {cause}\n  help: {remedy}"
    return messages.with_parts(category(text), "input", None if place is None else Place(place), cause, remedy)


def check_keywords(given: Iterable[str], known: Iterable[str]) -> None:
    """Raises `WrongKeyword` for the first name that is not known."""
    for name in given:
        if name not in known:
            raise input_error(f"unknown keyword `{name}`", f"the choices are {', '.join(known)}", category=WrongKeyword)


@contextmanager
def file_access(path: str) -> Iterator[None]:
    """Gives Python's own `OSError` about the file at `path` the attributes of the library's errors."""
    try:
        yield
    except OSError as error:
        messages.with_parts(error, "file", Place(path), error.strerror or str(error), None)
        raise


def input_warning(cause: str, remedy: str) -> Message:
    """A message for `warn`."""
    return f"{cause}; {remedy}", "input", None, cause, remedy


def warn(given: Iterable[Message]) -> None:
    """Issues each distinct warning once, attributed to the user's line that called the package."""
    distinct = list(dict.fromkeys(given))
    if not distinct:
        return
    if len(distinct) > _MOST_WARNINGS:
        cause, (_, kind, *_) = f"{len(distinct) - _MOST_WARNINGS} further warnings are left out", distinct[-1]
        distinct[_MOST_WARNINGS:] = [(cause, kind, None, cause, None)]
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in distinct:
        warnings.warn(messages.warning(message), stacklevel=level)
