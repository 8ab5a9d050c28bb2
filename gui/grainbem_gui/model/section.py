"""A section through the case's map or grid: its pictures, and the crop that a drag across it means."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from grainbem_client.scene.colouring import softened
from grainbem_client.shared.mesh import Array

Place = tuple[float, float]
"""Shares of the section's width and height, from its low corner."""

_EDGE, _VEIL = 30, 0.3


class Section:
    """The answer to ``Engine.section``: the top slice of what is solved, seen from +z.

    size : (2,) µm, and cells : (3,), of the whole map
    grains : how many will be solved; 0 if the settings are refused
    threshold : in degrees; None for a grid, which has its grains already
    symmetries : those whose inverse-pole-figure colours are used
    """

    def __init__(self, answer: dict[str, Any]) -> None:
        def unpacked(name: str, kind: str, *more: int) -> Array:
            return np.frombuffer(base64.b64decode(answer[name]), kind).reshape(*answer["pixels"], *more)

        self.size, self.cells, self.layer = answer["size"], answer["cells"], answer["layer"]
        self.grains, self.threshold = answer["grains"], answer["threshold"]
        self.symmetries: list[str] = answer["symmetries"]
        self._grain = unpacked("grain", "<i4")
        self._colours = {False: unpacked("measured", "u1", 3), True: unpacked("colours", "u1", 3)}

    @property
    def caption(self) -> str:
        found = f"{self.grains:,} grain{'s' * (self.grains != 1)}" if self.grains else "No grains"
        layer = f", slice {self.layer + 1} of {self.cells[2]}" * (self.cells[2] > 1)
        return f"{found}; the map is {self.size[0]:.4g} × {self.size[1]:.4g} µm{layer}"

    def image(self, width: int, height: int, cleaned: bool) -> Array:
        """(height, width, 3) bytes with y up: the points as measured, or the ``cleaned`` grains.

        Boundaries are dark lines, and what is cropped away is pale.
        """
        counts = zip((width, height), self._grain.shape)
        under = np.ix_(*(((np.arange(n) + 0.5) * cells / n).astype(int) for n, cells in counts))
        grain, pixels = self._grain[under], softened(self._colours[cleaned][under])
        if self.grains:
            pixels[grain < 0] = 255 - _VEIL * (255 - pixels[grain < 0])
        pixels[1:][grain[1:] != grain[:-1]] = _EDGE
        pixels[:, 1:][grain[:, 1:] != grain[:, :-1]] = _EDGE
        return np.ascontiguousarray(pixels.transpose(1, 0, 2)[::-1])

    def crop(self, start: Place, end: Place, before: Any = None) -> list[list[float]] | None:
        """The key's value for a drag, in whole cells, with the range along z that it had ``before``.

        None if the drag spans under two cells either way.
        """
        cells = np.array(self.cells[:2])
        corners = np.rint(np.sort(np.clip([start, end], 0, 1), axis=0) * cells)
        if (corners[1] - corners[0] < np.minimum(cells, 2)).any():
            return None
        lengths = (corners / cells * self.size).tolist()
        heights = [before[0][2:], before[1][2:]] if before else [[], []]
        return [[float(f"{x:.5g}") for x in corner] + list(z) for corner, z in zip(lengths, heights)]
