"""The types of the compiled module, which `python/src` documents. A scene's keys and radiation figures pass as JSON."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

from .messages import Message

_Floats: TypeAlias = NDArray[np.float64]
_Watcher: TypeAlias = Callable[[float], object] | None
_Summary: TypeAlias = tuple[tuple[str, str | None, str | None, int, int, int, int, float, float], list[Message]]
_Check: TypeAlias = tuple[str, str, float | None, float, bool, str | None]
_Port: TypeAlias = tuple[complex, complex, complex, float, float | None, complex | None]
_Encoded: TypeAlias = tuple[bytes, _Summary]
_Written: TypeAlias = tuple[list[Path], _Summary]

__all__ = [
    "VERSION",
    "Options",
    "Quantities",
    "SceneFile",
    "Solution",
    "adapters",
    "after_fork",
    "before_fork",
    "check_source",
    "command",
    "decode_png",
    "parse_number",
    "save_rates",
    "selftest",
]

VERSION: str

@final
class Options:
    def __new__(
        cls,
        *,
        backend: str = "auto",
        adapter: str | None = None,
        threads: int | None = None,
        method: str = "auto",
        verify: str = "sample",
    ) -> Self: ...

@final
class Quantities:
    def __new__(cls, names: Sequence[str]) -> Self: ...
    @property
    def widths(self) -> list[int]: ...
    @property
    def units(self) -> list[str]: ...

@final
class SceneFile:
    def __new__(
        cls,
        keys: str,
        overrides: Sequence[str] = ...,
        files: Sequence[tuple[str, bytes]] = ...,
        sets: Sequence[tuple[_Floats, NDArray[np.complex128], bool]] = ...,
    ) -> Self: ...
    @staticmethod
    def load(path: str, overrides: list[str]) -> SceneFile: ...
    @property
    def frame_count(self) -> int: ...
    def changed(self, index: int, keys: str) -> SceneFile: ...
    def check(self) -> None: ...
    def describe(self, index: int, with_keys: bool) -> tuple[str, _Floats]: ...
    def convert(self, is_deck: bool) -> tuple[str, list[Message]]: ...
    def excite(self, frequencies: list[float], is_quick: bool, progress: _Watcher) -> list[Solution]: ...
    def excite_frames(self, progress: _Watcher) -> list[Solution]: ...
    def band(
        self, own_frequency: float, frequencies: list[float], reference: float, is_network: bool, progress: _Watcher
    ) -> tuple[list[complex], list[float], list[Message]]: ...
    def run(
        self, folder: str, resume: bool, shard: tuple[int, int], options: Options, progress: _Watcher
    ) -> _Written: ...

@final
class Solution:
    @property
    def wavelength(self) -> float: ...
    @property
    def warnings(self) -> list[Message]: ...
    @property
    def ports(self) -> list[_Port]: ...
    @property
    def loads(self) -> list[tuple[complex, complex, float]]: ...
    def currents(self) -> tuple[_Floats, NDArray[np.complex128], NDArray[np.int64]]: ...
    def evaluate(
        self,
        quantities: Quantities,
        points: _Floats | tuple[bool, Sequence[_Floats]],
        options: Options,
        progress: _Watcher,
    ) -> tuple[NDArray[np.float32], _Summary]: ...
    def probe(
        self, quantities: Quantities, rows: _Floats, progress: _Watcher
    ) -> tuple[NDArray[np.complex128], list[Message]]: ...
    def radiation(
        self, radius: float | None, converge: bool
    ) -> tuple[str, list[_Port], complex | None, list[Message]]: ...
    def directivity(self, angles: _Floats) -> _Floats: ...
    def far_field(self, quantities: list[str], angles: _Floats) -> list[tuple[bool, NDArray[np.complex128]]]: ...
    def heatmap(
        self, keys: str, grid: tuple[bool, Sequence[tuple[float, float, int]]], options: Options, progress: _Watcher
    ) -> _Encoded: ...
    def pattern(self, keys: str) -> _Encoded: ...
    def figure(self, table: str, keys: str, options: Options, progress: _Watcher) -> _Encoded: ...
    def write(self, keys: str, folder: str, options: Options, progress: _Watcher) -> _Written: ...

def adapters() -> list[tuple[str, str, str, bool]]: ...
def after_fork(is_child: bool) -> None: ...
def before_fork() -> None: ...
def check_source(heading: str, keys: str, class_name: str) -> None: ...
def command(arguments: list[str]) -> int: ...
def decode_png(png: bytes) -> NDArray[np.uint8]: ...
def parse_number(text: str, name: str, unit: str, wavelength: float | None) -> float: ...
def save_rates(options: Options) -> Path: ...
def selftest(options: Options, checks: list[str]) -> tuple[list[_Check], list[Message]]: ...
