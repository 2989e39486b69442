"""Maps on shaded terrain, in panels that share one colour bar, with a scale and a north arrow."""

import io
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from matplotlib.figure import Figure

from kazashio.report.lettering import letter
from kazashio.results.store import Results

_HALO: list[patheffects.AbstractPathEffect] = [
    patheffects.withStroke(linewidth=2.5, foreground="w")
]
_MOST_LABELS = 30  # more would hide the map

# The layout, in inches. Fixed, because matplotlib's own takes seconds over many panels.
_GAP, _TITLE, _HEAD, _BAR = 0.1, 0.3, 0.45, 1.15


class Panel(NamedTuple):
    title: str
    values: np.ndarray
    """[y, x] on the map of the results."""
    wind_from: float | None = None


class Colours(NamedTuple):
    name: str
    """A matplotlib colour map that colour-blind readers can follow."""
    norm: Normalize
    label: str


def value_range(values: np.ndarray) -> tuple[float, float]:
    """All but the extremes, so that a few cells do not flatten the rest. Never of zero width."""
    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.1, 99.9]) if known.size else (0.0, 1.0)
    # On flat ground, rounding errors must not fill the whole scale.
    widen = max(0.0, (0.1 * abs(high) or 1.0) - (high - low)) / 2
    return float(max(low - widen, min(low, 0.0))), float(high + widen)


def draw_maps(results: Results, title: str, panels: Sequence[Panel], colours: Colours) -> bytes:
    """A PNG of the panels. Points are marked in all, and named where the panels are large."""
    extent = _extent(results["x"], results["y"])
    window = _window(results, panels)
    figure, axes, bar = _lay_out(len(panels))
    figure.suptitle(title, y=1 - 0.12 / figure.get_figheight(), fontsize=13, parse_math=False)
    shade = _hillshade(results["terrain"], extent)
    palette = colormaps[colours.name].with_extremes(bad="0.85")
    for panel, ax in zip(panels, axes, strict=True):
        colour = palette(colours.norm(np.ma.masked_invalid(panel.values)))[..., :3]
        ax.imshow(colour * shade[..., None], origin="lower", extent=extent, aspect="auto")
        ax.set(xlim=window[:2], ylim=window[2:])
        ax.set_axis_off()
        heading = ax.text(0.5, 1.015, panel.title, ha="center", va="bottom", fontsize=10)
        heading.set(transform=ax.transAxes, parse_math=False, font=letter([panel.title]).font)
        _mark_points(ax, results, named=len(panels) <= 4)
        if panel.wind_from is not None:
            _arrow(ax, (0.09, 0.91), panel.wind_from + 180 + results.north, "simple")
    _scale_bar(axes[0], window[1] - window[0])
    _arrow(axes[0], (0.92, 0.85), results.north, "-|>")
    _note(axes[0], 0.92, 0.94, "N")
    scale = ScalarMappable(colours.norm, palette)
    figure.colorbar(scale, cax=bar, label=colours.label, extend="both")
    return as_png(figure)


def as_png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=110, pil_kwargs={"compress_level": 3})
    return file.getvalue()


def _lay_out(count: int) -> tuple[Figure, list[Axes], Axes]:
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    side = min(6.5, max(10.4 / columns, 1.8))
    width = _GAP + columns * (side + _GAP) + _BAR
    height = _HEAD + rows * (side + _TITLE) + _GAP
    figure = Figure(figsize=(width, height))

    def add(left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, across / width, up / height))

    axes = []
    for row, column in (divmod(panel, columns) for panel in range(count)):
        bottom = height - _HEAD - (row + 1) * (side + _TITLE)
        axes.append(add(_GAP + column * (side + _GAP), bottom, side, side))
    return figure, axes, add(width - _BAR + 0.05, 0.2 * height, 0.18, 0.55 * height)


def _extent(x: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
    """The outer edges of the cells. A map one cell wide takes its step from the other axis."""
    half_x, half_y = (np.ptp(axis) / max(axis.size - 1, 1) / 2 for axis in (x, y))
    half_x, half_y = half_x or half_y or 1.0, half_y or half_x or 1.0
    return x[0] - half_x, x[-1] + half_x, y[0] - half_y, y[-1] + half_y


def _window(results: Results, panels: Sequence[Panel]) -> tuple[float, float, float, float]:
    """A square about the values and the points, with corners to spare for arrows and scale."""
    known = np.any([np.isfinite(panel.values) for panel in panels], axis=0)
    known |= not known.any()
    x = np.append(results["x"][known.any(axis=0)], results["point_x"])
    y = np.append(results["y"][known.any(axis=1)], results["point_y"])
    half = 0.52 * max(np.ptp(x), np.ptp(y)) or 1.0
    east, north = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    return east - half, east + half, north - half, north + half


def _hillshade(terrain: np.ndarray, extent: tuple[float, float, float, float]) -> np.ndarray:
    """A factor on the colours, lit from the north-west: near 1 on level ground, at most 1."""
    if min(terrain.shape) < 2:
        return np.ones(terrain.shape)
    rise_north, rise_east = np.gradient(
        terrain.astype(float),
        (extent[3] - extent[2]) / terrain.shape[0],
        (extent[1] - extent[0]) / terrain.shape[1],
    )
    normal = np.stack([-rise_east, -rise_north, np.ones(terrain.shape)], axis=-1)
    light = LightSource(azdeg=315, altdeg=45).direction
    lit = normal @ light / np.linalg.norm(normal, axis=-1)
    return np.clip(0.94 + 0.7 * np.nan_to_num(lit - light[2]), 0.55, 1.0)


def _mark_points(ax: Axes, results: Results, named: bool) -> None:
    x, y = results["point_x"], results["point_y"]
    masts = len(results.case["points"])
    style = {"linestyle": "", "markersize": 7 if named else 3.5, "markeredgewidth": 0.7}
    for which, marker, face, edge in (
        (np.s_[:masts], "^", "k", "w"),
        (np.s_[masts:], "o", "w", "k"),
    ):
        ax.plot(x[which], y[which], marker=marker, mfc=face, mec=edge)[0].set(**style)
    if named and x.size <= _MOST_LABELS:
        lettering = letter(results["point"].tolist())
        for label, east, north in zip(lettering.labels, x, y, strict=True):
            text = ax.annotate(label, (east, north), (5, 5), textcoords="offset points")
            text.set(font=lettering.font, parse_math=False, path_effects=_HALO)


def _arrow(ax: Axes, middle: tuple[float, float], bearing: float, style: str) -> None:
    half = 0.065 * np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
    look = {"arrowstyle": style, "color": "k", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
    head, tail = tuple(middle + half), tuple(middle - half)
    ax.annotate("", head, tail, xycoords="axes fraction", arrowprops=look)


def _scale_bar(ax: Axes, width: float) -> None:
    decade = 10 ** math.floor(math.log10(width / 4))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 4)
    ends = [0.03, 0.03 + length / width]
    ax.plot(ends, [0.03, 0.03], "k", linewidth=2.5, solid_capstyle="butt", transform=ax.transAxes)
    _note(ax, sum(ends) / 2, 0.045, f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m")


def _note(ax: Axes, across: float, up: float, text: str) -> None:
    ax.text(across, up, text, ha="center", va="bottom", transform=ax.transAxes, fontsize=9)
