"""Images and charts, for a notebook and for matplotlib."""

import base64
import html
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import Array

if TYPE_CHECKING:
    from ._core import Chart

_MOST_PIXELS_ACROSS = 512
_IN_A_ROW = 4


def picture(image: Array) -> Array:
    """A volume's middle slice, and a complex image's magnitude."""
    plane = image[len(image) // 2] if image.ndim == 3 else image
    return np.abs(plane) if np.iscomplexobj(plane) else plane


def window(image: Array) -> tuple[float, float]:
    """A few hot pixels do not decide the greys."""
    black, white = np.percentile(picture(image), [0.1, 99.9])
    return float(black), float(white if white > black else black + 1)


def page(images: Mapping[str, Array], greys: tuple[float, float], chart: "Chart | None", lines: list[str]) -> str:
    """HTML: the images under their names, the chart, and some lines of text."""
    tiles = "".join(_tile(name, image, greys) for name, image in images.items())
    drawing = "" if chart is None else _image("svg+xml", chart["svg"].encode(), "Convergence", "max-width:100%")
    text = "".join(f"<div>{html.escape(line)}</div>" for line in lines)
    return f'<div><div style="display:flex;flex-wrap:wrap;gap:1em">{tiles}</div>{drawing}{text}</div>'


def _tile(name: str, image: Array, greys: tuple[float, float]) -> str:
    plane = np.atleast_2d(picture(image))
    step = -(-max(plane.shape) // _MOST_PIXELS_ACROSS)
    png = _core.png(np.ascontiguousarray(plane[::step, ::step], np.float32), *greys)
    drawing = _image("png", png, name, "width:200px;min-height:24px;image-rendering:auto")
    return f'<figure style="margin:0">{drawing}<figcaption>{html.escape(name)}</figcaption></figure>'


def _image(kind: str, content: bytes, name: str, style: str) -> str:
    address = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    return f'<img alt="{html.escape(name)}" style="{style}" src="{address}">'


def figure(images: Mapping[str, Array], greys: tuple[float, float], chart: "Chart") -> Any:
    """The images above the chart, or one image beside it."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib. Install it: pip install matplotlib") from error
    across = max(min(len(images), _IN_A_ROW), 1)
    rows = -(-len(images) // across)
    if len(images) == 1:
        made = pyplot.figure(figsize=(9, 3.8), layout="constrained")
        grid = made.add_gridspec(1, 2, width_ratios=(2, 3))
        cell = grid[0, 1]
    else:
        made = pyplot.figure(figsize=(max(2.5 * across, 6.4), 2.6 * rows + 3.4), layout="constrained")
        grid = made.add_gridspec(rows + 1, across, height_ratios=[2.6] * rows + [3.4])
        cell = grid[rows, :]
    for index, (name, image) in enumerate(images.items()):
        axes = made.add_subplot(grid[divmod(index, across)], title=_literal(name))
        if image.ndim == 1:
            axes.plot(picture(image))
        else:
            axes.imshow(picture(image), cmap="gray", vmin=greys[0], vmax=greys[1])
            axes.set_axis_off()
    _draw(made.add_subplot(cell), chart)
    return made


def _draw(axes: Any, chart: "Chart") -> None:
    lines = [axes.plot(*np.reshape(points, (-1, 2)).T)[0] for _, points in chart["series"]]
    x_scale, y_scale = ("log" if is_log else "linear" for is_log in chart["logs"])
    has_positive = any(y > 0 for _, points in chart["series"] for _, y in points)
    axes.set(
        xlabel=chart["titles"][0],
        ylabel=chart["titles"][1],
        xscale=x_scale,
        yscale=y_scale if has_positive else "linear",
    )
    axes.grid(alpha=0.3)
    axes.legend(lines, [_literal(name) for name, _ in chart["series"]])


def _literal(text: str) -> str:
    return text.replace("$", r"\$")
