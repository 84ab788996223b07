"""Builds exceptions and warnings that carry a message's parts as attributes: its kind, place, cause and remedy.

The compiled module and the Python code both build theirs here, so that all have the same attributes. The attributes
are in the instance's `__dict__`, which `pickle` keeps for any exception.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

#: The whole text, the kind, the fields of `Place`, the cause and the remedy. See `python/src/messages.rs`.
Message: TypeAlias = tuple[str, str, tuple[str, int | None, str | None] | None, str, str | None]

_Raised = TypeVar("_Raised", bound=BaseException)
_Class = TypeVar("_Class", bound=type)


def _exported(cls: _Class) -> _Class:
    """Makes tracebacks and pickles name a class as users import it."""
    cls.__module__ = "hertzian"
    return cls


@_exported
@dataclass(frozen=True)
class Place:
    """Where in the input the cause of an error or a warning lies.

    Attributes:
        name: A file's path, or else the source or the argument at fault, such as "port.0".
        line: The line in that file, counted from 1, or None.
        key: The dotted key of the scene that is at fault, such as "dipole.0.length", or None.
    """

    name: str
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        return self.name if self.line is None else f"{self.name}:{self.line}"


class _Parts:
    """Declares the attributes for type checkers, and gives defaults to an instance that a user makes."""

    kind: str = ""
    place: Place | None = None
    cause: str = ""
    remedy: str | None = None


@_exported
class DeviceError(_Parts, RuntimeError):
    """No GPU was found, or the GPU failed."""


@_exported
class VerificationError(_Parts, RuntimeError):
    """A result disagreed with the f64 reference."""


@_exported
class HertzianWarning(_Parts, UserWarning):
    """The result may not be what was meant, as when a dipole is too long for its current to be uniform.

    Attributes:
        kind: "input", "accuracy", "picture", "device" or "file".
        place: Where in the input the cause lies, or None.
        cause: What is doubtful, without the place and the remedy.
        remedy: What to do about it, or None.
    """


_EXCEPTIONS: dict[str, type[BaseException]] = {
    "input": ValueError,
    "file": OSError,
    "device": DeviceError,
    "verification": VerificationError,
    "interrupted": KeyboardInterrupt,
}


def with_parts(raised: _Raised, kind: str, place: Place | None, cause: str, remedy: str | None) -> _Raised:
    """Sets the four attributes, and returns the same exception or warning."""
    vars(raised).update(kind=kind, place=place, cause=cause, remedy=remedy)
    return raised


def exception(message: Message, os_code: int | None) -> BaseException:
    """The exception for one of the library's errors. `os_code` is the system's number for the failure of a file."""
    text, kind, place, cause, remedy = message
    if os_code is None:
        raised = _EXCEPTIONS.get(kind, RuntimeError)(text)
    else:
        raised = OSError(*os_error_arguments(os_code, text, sys.platform))
    return with_parts(raised, kind, Place(*place) if place else None, cause, remedy)


def os_error_arguments(os_code: int, text: str, platform: str) -> tuple[int | str | None, ...]:
    """The arguments from which `OSError` picks its subclass, such as `FileNotFoundError`.

    Windows's codes are not errno values: its 3 is a missing folder, but errno 3 is a missing process. So there the code
    goes in the fourth argument, `winerror`, from which Python derives the errno.
    """
    return (None, text, None, os_code) if platform == "win32" else (os_code, text)


def warning(message: Message) -> HertzianWarning:
    """The warning to hand to `warnings.warn`."""
    text, kind, place, cause, remedy = message
    return with_parts(HertzianWarning(text), kind, Place(*place) if place else None, cause, remedy)
