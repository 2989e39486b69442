"""Pictures of an LES at its points: time series and spectra, a panel for each point."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from kazashio.output.report.charts import BLUE, GREEN, VERMILION, picture
from kazashio.output.report.labels import choose_labels
from kazashio.output.report.page import Picture
from kazashio.output.report.wording import direction_label
from kazashio.results.store import Results

Place = tuple[int, int, int]
"""Indices of the direction, the inflow speed and the point."""

_COMPONENTS = {"along": BLUE, "across": VERMILION, "up": GREEN}
_DECADES = 6  # the range of a spectrum that is shown, down from its peak


def series(results: Results, places: list[Place], remark: str) -> list[Picture]:
    figure = Figure()
    labels = ("seconds", "m/s")
    for ax, place in _panels(figure, results, places, 2 if len(places) > 3 else 1, 1.7, labels):
        time = results["point_series_time"][place]
        speed = np.hypot(results["point_series_u"][place], results["point_series_v"][place])
        ax.plot(time, speed, color=_COMPONENTS["along"], linewidth=0.7)
        ax.plot(time, results["point_series_w"][place], color=_COMPONENTS["up"], linewidth=0.7)
        ax.axhline(speed.mean(), color="k", linewidth=0.7, linestyle="--")
        ax.set_xlim(time[0], time[-1])
        ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    figure.legend(ax.lines, ["horizontal speed", "upward", "mean"], loc="upper right", ncols=3)
    caption = f"The velocity during the averaging period. {remark}{_key(results)}"
    return [picture("series.png", figure, caption)]


def spectra(results: Results, places: list[Place], remark: str) -> list[Picture]:
    places = [place for place in places if (results["point_spectrum_along"][place] > 0).any()]
    if not places:
        return []
    figure = Figure()
    labels = ("frequency, Hz", "m²/s")
    columns = len(places) if len(places) < 4 else 2 if len(places) == 4 else 3
    for ax, place in _panels(figure, results, places, columns, 2.8, labels):
        # Logarithms on plain axes draw several times faster than logarithmic axes.
        frequency = _logarithm(results["point_spectrum_frequency"][place])
        power = [_logarithm(results[f"point_spectrum_{name}"][place]) for name in _COMPONENTS]
        for values, colour in zip(power, _COMPONENTS.values(), strict=True):
            ax.plot(frequency, values, color=colour, linewidth=0.8)
        intercept = np.nanmax(power[0] + 5 / 3 * frequency)
        ax.plot(frequency, intercept - 5 / 3 * frequency, "k--", linewidth=0.8)
        top = np.nanmax(power)
        ax.set_ylim(min(max(np.nanmin(power), top - _DECADES), top - 2), top + 0.5)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MultipleLocator(1))
            axis.set_major_formatter(lambda exponent, _: f"{10.0**exponent:g}")
    figure.legend(ax.lines, [*_COMPONENTS, "slope −5/3"], loc="upper right", ncols=4)
    caption = (
        "Spectra of the velocity along and across the inflow. Where they fall below the slope of "
        f"−5/3, the grid no longer resolves the eddies. {remark}{_key(results)}"
    )
    return [picture("spectra.png", figure, caption)]


def _logarithm(values: np.ndarray) -> np.ndarray:
    return np.log10(np.where(values > 0, values, np.nan))


def _key(results: Results) -> str:
    return choose_labels(results["point"].tolist()).key


def _panels(
    figure: Figure,
    results: Results,
    places: list[Place],
    columns: int,
    panel_height: float,
    labels: tuple[str, str],
) -> Iterator[tuple[Axes, Place]]:
    """A grid of titled axes, with room above for a legend. `panel_height` is in inches."""
    rows = -(-len(places) // columns)
    width, height = 9.5, rows * panel_height + 0.65
    figure.set_size_inches(width, height)
    lettering, cell = choose_labels(results["point"].tolist()), (width - 0.4) / columns
    for number, place in enumerate(places):
        row, column = divmod(number, columns)
        left, bottom = 0.85 + column * cell, 0.55 + (rows - 1 - row) * panel_height
        ax = figure.add_axes(
            (left / width, bottom / height, (cell - 0.65) / width, (panel_height - 0.6) / height)
        )
        ax.tick_params(labelsize=9)
        ax.set_xlabel(labels[0] if number + columns >= len(places) else "")
        ax.set_ylabel(labels[1] if column == 0 else "")
        direction, speed, point = place
        title = f"{lettering.labels[point]}, {direction_label(results, direction)}"
        if results["inflow_speed"].size > 1:
            title += f" at {results['inflow_speed'][speed]:.4g} m/s"
        text = ax.text(0, 1.02, title, transform=ax.transAxes, va="bottom")
        text.set(font=lettering.font, parse_math=False, fontsize=10)
        yield ax, place
