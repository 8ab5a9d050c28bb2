"""Legends and captions, as images that lie over a view."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkCoordinate, vtkImageMapper, vtkTextProperty
from vtkmodules.vtkRenderingFreeType import vtkFreeTypeTools

from grainbem_client.scene.colouring import standard_triangle
from grainbem_client.scene.layer import Legend, Picture
from grainbem_client.shared.fields import Colour
from grainbem_client.shared.mesh import Array

LINE, MARGIN, _FONT, _TRIANGLE = 19, 10, 14, 84
_LONGEST_NAME = 24


@lru_cache(maxsize=256)
def _lettering(text: str, size: int) -> Array:
    """How opaque (height, width) the text is, top row first, between a capital's top and a descender.

    FreeType is called directly, because VTK's text actors would read a user's $ or | as markup.
    """

    def rendered(string: str) -> Array:
        style, image, dimensions = vtkTextProperty(), vtkImageData(), [0, 0]
        style.SetFontSize(size)
        vtkFreeTypeTools.GetInstance().RenderString(style, string, 72, image, dimensions)
        width, height, _ = image.GetDimensions()
        alpha = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(height, width, 4)[..., 3]
        return alpha[: dimensions[1], : dimensions[0]][::-1].copy()

    return rendered(f"{text} |g")[:, : rendered(text).shape[1]]  # the tail fixes the baseline


class Canvas:
    """Collects what is put at places from the top left, in pixels before ``zoom``."""

    def __init__(self, zoom: float, ink: Colour) -> None:
        self.zoom, self.ink = zoom, ink
        self._parts: list[tuple[int, int, Array]] = []

    def paste(self, x: float, y: float, pixels: Array) -> None:
        self._parts.append((round(x * self.zoom), round(y * self.zoom), pixels.astype(np.uint8)))

    def write(self, x: float, y: float, text: str, anchor: float = 0) -> None:
        """``anchor`` is the share of the text that lies left of ``x``."""
        alpha = _lettering(text, round(_FONT * self.zoom))
        pixels = np.dstack([np.full((*alpha.shape, 3), self.ink), alpha])
        self.paste(x - anchor * alpha.shape[1] / self.zoom, y, pixels)

    def fill(self, x: float, y: float, width: float, height: float, colour: Colour) -> None:
        self.paste(x, y, np.full((round(height * self.zoom), round(width * self.zoom), 4), (*colour, 255)))

    def pixels(self) -> Array | None:
        """(height, width, 4) bytes around all that was put, with a margin."""
        if not self._parts:
            return None
        margin = round(MARGIN * self.zoom)
        left, top = np.min([part[:2] for part in self._parts], axis=0) - margin
        right, bottom = np.max([(x + p.shape[1], y + p.shape[0]) for x, y, p in self._parts], axis=0) + margin
        image = np.zeros((bottom - top, right - left, 4), dtype=np.uint8)
        for x, y, part in self._parts:
            area = image[y - top : y - top + part.shape[0], x - left : x - left + part.shape[1]]
            np.copyto(area, part, where=part[..., 3:] >= area[..., 3:])
        return image


class Overlay:
    """An image pinned to a corner of a renderer. ``corner`` is (0, 0) at the bottom left."""

    def __init__(self, renderer: Any, corner: tuple[int, int]) -> None:
        self._corner, self._mapper, self._actor = corner, vtkImageMapper(), vtkActor2D()
        self._mapper.SetColorWindow(255)
        self._mapper.SetColorLevel(127.5)
        anchor = vtkCoordinate()
        anchor.SetCoordinateSystemToNormalizedViewport()
        anchor.SetValue(*corner)
        self._actor.GetPositionCoordinate().SetReferenceCoordinate(anchor)
        self._actor.SetMapper(self._mapper)
        self._actor.VisibilityOff()
        renderer.AddViewProp(self._actor)

    def show(self, pixels: Array | None) -> None:
        self._actor.SetVisibility(pixels is not None)
        if pixels is not None:
            self._mapper.SetInputData(image_data(pixels))
            self._actor.SetPosition(-self._corner[0] * pixels.shape[1], -self._corner[1] * pixels.shape[0])


class Labels:
    """A picture's caption and legends. ``shown`` is what they say."""

    def __init__(self, renderer: Any) -> None:
        self._renderer = renderer
        self._caption, self._legends = Overlay(renderer, (0, 1)), Overlay(renderer, (1, 1))
        self.shown: tuple[Any, ...] = ("", ())

    def show(self, picture: Picture, ink: Colour) -> None:
        wanted = (picture.caption, picture.legends, zoom_of(self._renderer), ink)
        if wanted[1:] != self.shown[1:]:
            self._legends.show(_legend_pixels(picture.legends, Canvas(*wanted[2:])))
        if wanted != self.shown:
            canvas = Canvas(*wanted[2:])
            if picture.caption:
                canvas.write(0, 0, picture.caption)
            self._caption.show(canvas.pixels())
        self.shown = wanted


def zoom_of(renderer: Any) -> float:
    """Lettering grows with a large view, such as that of a saved picture."""
    width, height = renderer.GetSize()
    return float(np.clip(min(width / 620, height / 720), 1, 6))


def image_data(pixels: Array) -> vtkImageData:
    """From (height, width, channels) bytes, top row first."""
    image = vtkImageData()
    image.SetDimensions(pixels.shape[1], pixels.shape[0], 1)
    image.GetPointData().SetScalars(numpy_to_vtk(pixels[::-1].reshape(-1, pixels.shape[2]), deep=True))
    return image


def _legend_pixels(legends: tuple[Legend, ...], canvas: Canvas) -> Array | None:
    """One above another."""
    top = 0.0
    for legend in legends:
        canvas.write(0, top, legend.title)
        top += LINE
        if legend.symmetry:
            top += _paint_triangle(canvas, legend.symmetry, top)
        for name, colour in legend.entries:
            canvas.fill(0, top, 13, 13, colour)
            canvas.write(20, top, name[:_LONGEST_NAME])
            top += LINE
        top += 8
    return canvas.pixels()


def _paint_triangle(canvas: Canvas, symmetry: str, top: float) -> float:
    """The standard triangle, in stereographic projection. Returns its height."""
    pixels, corners = standard_triangle(symmetry, round(_TRIANGLE * canvas.zoom))
    places = _TRIANGLE * np.array(list(corners.values()))
    left, bottom = 16, top + LINE + places[:, 1].max()
    canvas.paste(left, bottom - len(pixels) / canvas.zoom, pixels)
    for name, (across, up) in zip(corners, places):
        canvas.write(left + across, bottom - up + (4 if up == 0 else -LINE + 2), name, anchor=0.5)
    return float(bottom + LINE - top)
