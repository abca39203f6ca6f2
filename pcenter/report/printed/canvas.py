"""A matplotlib figure to draw on, measured in points from its top left corner. It uses nothing of pyplot."""

import io
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pcenter.report import colours
from pcenter.report.printed.fonts import Face

INK = colours.INK
GREY, RULE, ACCENT = "#5a6472", "#c9cfd8", "#174f94"
DPI = 300
LEADING = 1.32


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.figure = Figure((width / 72, height / 72), DPI, facecolor="white", layout=None)
        self.figure.set_layout_engine("none")
        self.top = self.axes(Box(0, 0, width, height))
        self.top.set(xlim=(0, width), ylim=(height, 0), zorder=10)
        self.top.set_axis_off()

    def axes(self, box: Box) -> Axes:
        bottom = 1 - (box.top + box.height) / self.height
        return self.figure.add_axes(
            (box.left / self.width, bottom, box.width / self.width, box.height / self.height)
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        *,
        width: float | None = None,
        most: int | None = None,
        bold: bool = False,
        color: str = INK,
        **style: Any,
    ) -> float:
        """Write from `y` down, on at most `most` lines of a width, and return the `y` below."""
        face = Face(text, size, bold=bold)
        for line in [face.text] if width is None else face.lines(width, most):
            self.top.text(
                x, y + size, line, font=face.font, color=color, parse_math=False, usetex=False, **style
            )
            y += size * LEADING
        return y

    def line(
        self, xs: list[float], ys: list[float], color: str = RULE, width: float = 0.6, **style: Any
    ) -> None:
        self.top.plot(xs, ys, color=color, linewidth=width, solid_capstyle="butt", **style)

    def image(self, height: float | None = None) -> Image.Image:
        """The finished picture, or its top `height` points."""
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
        self.figure.clear()
        return image.crop((0, 0, image.width, round(height * DPI / 72))) if height else image

    def png(self) -> bytes:
        stream = io.BytesIO()
        self.image().save(stream, "PNG", dpi=(DPI, DPI), compress_level=4)
        return stream.getvalue()


def text_height(text: str, size: float, width: float, most: int | None = None) -> float:
    return len(Face(text, size).lines(width, most)) * size * LEADING
