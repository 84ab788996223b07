"""Pictures in memory."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import DTypeLike, NDArray

from _hertzian import _core

from ._errors import file_access, input_error
from ._values import FilePath, file_path


@dataclass(frozen=True, repr=False)
class Picture:
    """A figure, or a film, that shows itself in a notebook. `numpy.asarray` gives its (rows, columns, 3) RGB bytes.

    Attributes:
        png: The bytes of its PNG file, which for a film is an animated PNG.
    """

    png: bytes

    def save(self, file: FilePath) -> None:
        """Writes the picture as a PNG file. `Solution.write` makes the other formats."""
        path = Path(file_path(file, "file"))
        if path.suffix.lower() not in (".png", ".apng"):
            raise input_error(
                f"{path} is not named as a PNG file", "end its name with .png; `Solution.write` makes a GIF"
            )
        with file_access(str(path)):
            path.write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        pixels = _core.decode_png(self.png)
        return pixels if dtype is None else pixels.astype(dtype, copy=False)

    def __repr__(self) -> str:
        # A PNG file has its width and its height at these offsets, in its first chunk.
        width, height = (int.from_bytes(self.png[start : start + 4], "big") for start in (16, 20))
        return f"<Picture: {width} × {height}>"
