"""Pictures of the waves and of the devices in them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from kazashio.output.report.charts import BLUE, COLOURS, MONTHS, picture
from kazashio.output.report.page import Picture
from kazashio.results.store import Results

_MOST_LINES = 6
_ABOVE: dict[str, Any] = {
    "loc": "lower center",
    "bbox_to_anchor": (0.5, 1),
    "ncols": 3,
    "frameon": False,
    "fontsize": 8,
    "columnspacing": 1,
}


def waves(table: pd.DataFrame) -> Picture:
    figure, (left, right) = _panels(2)
    power = table["power_kw_per_m"]
    _by_period(left, table, power, "wave power, kW/m")
    ranked = table.sort_values("hm0_m", ascending=False)
    exceeded = np.append(0, 100 * ranked["share"].cumsum())
    right.step(exceeded, np.append(ranked["hm0_m"].iloc[0], ranked["hm0_m"]))
    right.set(xlabel="% of the time exceeded", ylabel="wave height, m", xlim=(0, 100), ylim=0)
    return picture("waves.png", figure, "The waves' power, and how often they are how high.")


def owc(totals: pd.DataFrame, summary: dict[str, Any], results: Results) -> Picture:
    figure, (left, middle, right) = _panels(3)
    by_state = results["owc_air_power"].sum(axis=2).mean(axis=1)
    states = totals.iloc[:: results["owc_tide_level"].size]
    _by_period(left, states, by_state, "air power, kW")
    left.axhline(summary["needed_air_power_kw"], color="k", linestyle="--", linewidth=0.8)
    middle.bar(results["owc_chamber"], summary["air_power_by_chamber_kw"], color=BLUE)
    middle.set(xlabel="chamber", ylabel="mean air power, kW")
    middle.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    right.semilogx(results["owc_nozzle_ratio"], results["owc_nozzle_air_power"])
    right.plot(summary["nozzle_ratio"], summary["air_power_kw"], "o", label="this nozzle")
    right.set(xlabel="nozzle ratio", ylabel="mean air power, kW", ylim=0)
    right.legend(**_ABOVE)
    caption = "Air power by wave, by chamber and by nozzle. The dashed line meets the demand."
    return picture("owc.png", figure, caption)


def slit_wall(rows: pd.DataFrame, months: pd.DataFrame | None) -> Picture:
    figure, axes = _panels(2 if months is None else 3)
    loads = list(rows.groupby("load", sort=False))
    _by_period(axes[0], loads[0][1], loads[0][1]["reflection"], "reflection coefficient")
    axes[0].set_ylim(0, 1)
    for load, each in loads:
        size = 5 if len(each) < 100 else 1.5
        label = "best load" if load == "best" else f"{load} N·m"
        axes[1].plot(each["height_m"], each["power_w"], "o", markersize=size, label=label)
        if months is not None:
            own = months[months["load"] == load]
            axes[2].plot(own["month"], own["total_power_kw"], "o-", markersize=3)
    axes[1].set(xlabel="wave height, m", ylabel="power of one rotor, W", xlim=0, ylim=0)
    axes[1].legend(**_ABOVE, markerscale=5 / size)
    if months is not None:
        axes[2].set_xticks(range(1, 13), MONTHS)
        axes[2].set(xlabel="month", ylabel="mean power of all rotors, kW", ylim=0)
    return picture("slit_wall.png", figure, "What the wall reflects, and its rotors give.")


def gauges(results: Results) -> Picture:
    figure, (ax,) = _panels(1)
    for name in ("incident", "reflected"):
        ax.plot(results["gauge_frequency"], results[f"gauge_{name}"], label=name)
    ax.set(xlabel="frequency, Hz", ylabel="spectral density, m²/Hz", ylim=0)
    ax.legend(**_ABOVE)
    return picture("wave_gauges.png", figure, "The bands that the gauges' spacing resolves.")


def oxygen(results: Results) -> Picture:
    figure, (ax,) = _panels(1)
    minutes = results["oxygen_time"] / 60
    ax.plot(minutes, results["oxygen_measured"], ".", markersize=3, label="measured")
    ax.plot(minutes, results["oxygen_fitted"], label="fitted")
    ax.set(xlabel="time, min", ylabel="dissolved oxygen, mg/L", ylim=0)
    ax.legend(**_ABOVE)
    return picture("oxygen.png", figure, "The record, and the curve fitted to it.")


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(10.5, 3.9))
    figure.subplots_adjust(left=0.07, right=0.98, bottom=0.14, top=0.85, wspace=0.33)
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    for ax in axes:
        ax.set_prop_cycle(color=COLOURS)
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _by_period(ax: Axes, states: pd.DataFrame, values: Any, label: str) -> None:
    """A line for each height where there are few, through the mean of its directions; else dots."""
    table = states[["height_m", "period_s"]].assign(value=np.asarray(values))
    if table["height_m"].nunique() <= _MOST_LINES:
        for height, each in table.groupby("height_m"):
            line = each.groupby("period_s")["value"].mean()
            ax.plot(line.index, line, "o-", markersize=4, label=f"H {height:g} m")
        ax.legend(**_ABOVE)
    else:
        dots = ax.scatter(table["period_s"], table["value"], s=6, c=table["height_m"], linewidths=0)
        bar = ax.inset_axes((0.25, 1.09, 0.5, 0.03))
        ax.figure.colorbar(dots, bar, orientation="horizontal")
        bar.set_title("wave height, m", size=8, pad=2)
        bar.tick_params(labelsize=7)
    ax.set(xlabel="wave period, s", ylabel=label, ylim=0)
