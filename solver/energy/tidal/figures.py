"""The picture of the currents where they were measured."""

from typing import Any

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from kazashio.energy.tidal.currents import degrees_apart
from kazashio.output.report.charts import BLUE, VERMILION, picture
from kazashio.output.report.page import Picture
from kazashio.results.store import Results


def currents(results: Results, tide: dict[str, Any]) -> Picture:
    """`tide` is that part of summary.json."""
    heading, speed, hours = (results[f"tide_{name}"] for name in ("heading", "speed", "hours"))
    figure = Figure(figsize=(9.5, 4))
    _rose(figure, heading, speed, hours, tide.get("solved_headings", []))
    ax = figure.add_axes(
        (0.6, 0.14, 0.38, 0.8), xlabel="speed, m/s", ylabel="fraction of the year, %"
    )
    apart = [degrees_apart(heading, tide[name]["heading"]) for name in ("flood", "ebb")]
    floods = np.nan_to_num(apart[0], nan=360) <= np.nan_to_num(apart[1], nan=360)
    edges, energy = np.append(0, speed + speed[0]), hours * speed**3
    for name, colour, which in (("flood", BLUE, floods), ("ebb", VERMILION, ~floods)):
        for quantity, values, style in (("energy", energy, "-"), ("hours", hours, ":")):
            percent = 100 * values[which].sum(axis=0) / values.sum()
            ax.stairs(percent, edges, color=colour, linestyle=style, label=f"{quantity}, {name}")
    ax.set(xlim=(0, edges[-1]), ylim=(0, 1.25 * ax.get_ylim()[1]))
    ax.legend(ncols=2, frameon=False, fontsize=9, loc="upper center")
    caption = (
        "The heading and speed of the current, in m/s, and the distribution of its energy by speed."
    )
    if "solved_headings" in tide:
        caption += (
            " Dashed lines are the solved headings, including the local turning at this point."
        )
    return picture("currents.png", figure, caption)


def _rose(
    figure: Figure, heading: np.ndarray, speed: np.ndarray, hours: np.ndarray, solved: list[float]
) -> None:
    ax: Any = figure.add_axes((0.02, 0.09, 0.38, 0.82), projection="polar")
    ax.set(theta_zero_location="N", theta_direction=-1)
    around = np.radians(np.append(heading, 360) - heading[1] / 2)
    out = np.append(0, speed + speed[0])
    shown = np.ma.masked_equal(hours.T, 0)
    mesh = ax.pcolormesh(around, out, shown, cmap="viridis_r", norm=PowerNorm(0.5, vmin=0))
    for bearing in np.radians(solved):
        ax.plot([bearing] * 2, [0, out[-1]], "k--", linewidth=0.8)
    emptiest = heading[hours.sum(axis=1) == hours.sum(axis=1).min()]
    ax.set_rlabel_position(emptiest[emptiest.size // 4])
    ax.set_thetagrids([0, 90, 180, 270], list("NESW"))
    ax.set_rticks(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, out[-1])[1:-1])
    ax.grid(color="0.8", linewidth=0.5)
    figure.colorbar(mesh, cax=figure.add_axes((0.42, 0.2, 0.015, 0.6)), label="hours a year")
