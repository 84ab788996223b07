"""Reads hertzian's pictures back to numbers, with Pillow. Each test's program follows this text."""

import json

import numpy as np
from PIL import Image

GREEN = (0, 255, 0)


class Picture:
    """A PNG, or one frame of it, with its text chunks."""

    def __init__(self, name: str, frame: int = 0) -> None:
        self.image = Image.open(name)
        self.notes = dict(Image.open(name).text)
        self.image.seek(frame)
        self.rgb = np.array(self.image.convert("RGB")).astype(int)
        self.range = json.loads(self.notes["range"])
        if "map" in self.notes:
            self.box = left, top, right, bottom = json.loads(self.notes["map"])
            self.map = self.rgb[top:bottom, left:right]
            self.axes = json.loads(self.notes["axes"])
            self.step = (self.range[1] - self.range[0]) / int(self.notes["levels"])

    def values(self) -> np.ndarray:
        """What the colours stand for, indexed as data is: to the right, then up."""
        left, top, right, bottom = self.box
        indices = np.array(self.image)[top:bottom, left:right]
        return np.where(indices == 255, np.nan, self.range[0] + (indices + 0.5) * self.step)[::-1].T

    def assert_shows(self, wanted: np.ndarray, got: np.ndarray | None = None) -> None:
        """Each value has the colour nearest to it, and many colours are in use."""
        got = self.values() if got is None else got
        assert got.shape == wanted.shape, (got.shape, wanted.shape)
        wanted = np.clip(wanted, self.range[0] + self.step / 2, self.range[1] - self.step / 2)
        assert abs(got - wanted).max() <= 0.52 * self.step, abs(got - wanted).max() / self.step
        assert len(np.unique(got)) >= min(20, got.size // 2)

    def coordinates(self, where: np.ndarray) -> list[np.ndarray]:
        """Those of the map's pixels that a mask picks: to the right, and up."""
        rows, columns = np.nonzero(where[::-1])
        ends = self.axes.values()
        return [np.linspace(*end, n)[i] for end, n, i in zip(ends, where.shape[::-1], (columns, rows), strict=True)]


def db(field: np.ndarray) -> np.ndarray:
    return 20 * np.log10(np.maximum(abs(field), 1e-30))
