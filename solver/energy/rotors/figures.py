"""Pictures of rotors: the array in plan, efficiency by row and by direction, and the wakes."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from kazashio.output.report.charts import BLUE, picture
from kazashio.output.report.labels import choose_labels
from kazashio.output.report.page import Picture
from kazashio.output.report.wording import fluid_terms
from kazashio.results.rotor_array import flow_axes, rotor_points
from kazashio.results.store import Results

_LINES = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 64)))  # yellow is faint on white
_MAX_LABELS = 16


def plan(results: Results, direction: int, rotors: pd.DataFrame, inflow_caption: str) -> Picture:
    """`rotors` are the rows of one inflow in rotors.csv."""
    along, across = (axis[direction] for axis in flow_axes(results))
    percent, margin = 100 * rotors["efficiency"].to_numpy(), 2 * results["rotor_diameter"].max()
    panel_height = np.clip(
        7 * (np.ptp(across) + 2 * margin) / (np.ptp(along) + 2 * margin), 1.6, 5.5
    )
    figure = Figure(figsize=(9, panel_height + 0.8))
    bottom, height = 0.6 / (panel_height + 0.8), panel_height / (panel_height + 0.8)
    ax = figure.add_axes((0.09, bottom, 0.78, height), xlabel="downstream, m", ylabel="across, m")
    known = percent[np.isfinite(percent)]
    norm = Normalize(known.min(initial=95), known.max(initial=100))
    palette = colormaps["viridis"].with_extremes(bad="0.8")
    size = 90 if percent.size <= 100 else 30
    ax.scatter(along, across, size, palette(norm(percent)), edgecolors="k", linewidths=0.6)
    ax.update_datalim(
        [(-margin, across.min() - margin), (along.max() + margin, across.max() + margin)]
    )
    ax.set_aspect("equal", adjustable="datalim")
    bar = figure.add_axes((0.89, bottom, 0.02, height))
    figure.colorbar(ScalarMappable(norm, palette), cax=bar, label="efficiency, %")
    caption = f"{inflow_caption} The array is seen from above, with the flow from the left."
    if percent.size <= _MAX_LABELS:
        lettering = choose_labels(results["point"].tolist())
        for point, *place in zip(rotor_points(results), along, across, strict=True):
            text = ax.annotate(
                lettering.labels[point], tuple(place), (7, 5), textcoords="offset points"
            )
            text.set(font=lettering.font, parse_math=False, fontsize=9)
        caption += lettering.key
    return picture("rotors.png", figure, caption)


def by_row(rotors: pd.DataFrame, rows: pd.DataFrame, inflow_caption: str) -> Picture:
    figure = Figure(figsize=(9, 3.2))
    panels = {"efficiency": "efficiency, %", "speed_share": "speed fraction, %"}
    for left, (key, label) in zip((0.09, 0.58), panels.items(), strict=True):
        ax = figure.add_axes((left, 0.16, 0.4, 0.8), xlabel="row", ylabel=label)
        ax.plot(rotors["row"], 100 * rotors[key], ".", color="0.65")
        ax.plot(rows["row"], 100 * rows[key], "o-", color=BLUE, markersize=4)
        ax.xaxis.set_major_locator(MaxNLocator(10, integer=True))
        ax.set_ylim(min(ax.get_ylim()[0], 95), max(ax.get_ylim()[1], 100.5))
    caption = (
        f"{inflow_caption} The line shows each row, and the grey dots each rotor. The speed "
        "fraction is a rotor's inflow speed with wakes divided by that without wakes."
    )
    return picture("rows.png", figure, caption)


def by_direction(results: Results, inflows: pd.DataFrame) -> Picture:
    word = fluid_terms(results)
    figure = Figure(figsize=(9, 3.4))
    ax = figure.add_axes((0.09, 0.16, 0.75, 0.8), ylabel="efficiency of the array, %")
    speeds = np.unique(inflows["inflow_speed"])
    # Start after the widest gap, so that a sector which spans north is drawn in one piece.
    rising = np.unique(inflows["direction"])
    start = rising[np.diff(rising, prepend=rising[-1] - 360).round(3).argmax()]
    for rank, speed in enumerate(speeds):
        group = inflows[inflows["inflow_speed"] == speed]
        direction = start + (group["direction"].to_numpy() - start) % 360
        order, colour = direction.argsort(), _LINES(rank / max(speeds.size - 1, 1))
        percent = 100 * group["efficiency"].to_numpy()
        ax.plot(direction[order], percent[order], ".-", color=colour, label=f"{speed:.4g} m/s")
    ax.set_xlabel(f"{word.flow} {word.preposition}, degrees")
    ax.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 1.5, 3, 4.5, 10]))
    ax.xaxis.set_major_formatter(lambda degrees, _: f"{degrees % 360:g}")
    named = ax.lines[:: -(-speeds.size // 10)]
    figure.legend(handles=list(named), loc="center right", frameon=False, title="inflow")
    return picture("array_efficiency.png", figure, "Each mark is one solved inflow.")


def wakes(
    results: Results, inflow: tuple[int, int], row: np.ndarray, inflow_caption: str
) -> Picture:
    panels = {"deficit, %": 100 * results["wake_deficit"][inflow]}
    if np.nanmax(abs(results["rotor_torque"][inflow]), initial=0) > 0:
        panels["swirl, m/s"] = results["wake_swirl"][inflow]
    figure, norm = Figure(figsize=(9, 3.4)), Normalize(1, max(row.max(), 2))
    width = (0.9 if row.max() > 1 else 0.98) / len(panels)
    for number, (label, values) in enumerate(panels.items()):
        ax = figure.add_axes((0.09 + number * width, 0.16, width - 0.09, 0.8), ylabel=label)
        ax.set_xlabel("diameters behind the rotor")
        lines = np.stack(np.broadcast_arrays(results["wake_distance"], values), axis=-1)
        weight = 1.5 if row.size <= _MAX_LABELS else 0.7
        ax.add_collection(LineCollection(list(lines), colors=_LINES(norm(row)), linewidths=weight))
        ax.axhline(0, color="0.7", linewidth=0.7, zorder=0)
        ax.autoscale_view()
    caption = f"{inflow_caption} The values are averaged over each rotor's area, along its axis."
    if row.max() > 1:
        bar = figure.add_axes((0.915, 0.16, 0.02, 0.8))
        ticks = MaxNLocator(8, integer=True)
        figure.colorbar(ScalarMappable(norm, _LINES), cax=bar, label="row", ticks=ticks)
        caption += " The deficit grows again where a wake meets another rotor."
    return picture("wakes.png", figure, caption)
