"""The picture of the wave climate."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.output.report.charts import picture
from kazashio.output.report.page import Picture

_MAX_LINES = 6


def climate_picture(table: pd.DataFrame) -> Picture:
    figure, (left, right) = panel_row(2)
    power = table["power_kw_per_m"]
    plot_by_period(left, table, power, "wave power, kW/m")
    ranked = table.sort_values("hm0_m", ascending=False)
    exceeded = np.append(0, 100 * ranked["share"].cumsum())
    right.step(exceeded, np.append(ranked["hm0_m"].iloc[0], ranked["hm0_m"]))
    right.set(xlabel="% of the time exceeded", ylabel="wave height, m", xlim=(0, 100), ylim=0)
    return picture(
        "waves.png",
        figure,
        "The wave power by period, and the probability that each wave height is exceeded.",
    )


def plot_by_period(ax: Axes, states: pd.DataFrame, values: Any, label: str) -> None:
    """A line for each height, averaged over the directions; or dots if there are many heights."""
    table = states[["height_m", "period_s"]].assign(value=np.asarray(values))
    if table["height_m"].nunique() <= _MAX_LINES:
        for height, each in table.groupby("height_m"):
            line = each.groupby("period_s")["value"].mean()
            ax.plot(line.index, line, "o-", markersize=4, label=f"H {height:g} m")
        ax.legend(**LEGEND_ABOVE)
    else:
        dots = ax.scatter(table["period_s"], table["value"], s=6, c=table["height_m"], linewidths=0)
        bar = ax.inset_axes((0.25, 1.09, 0.5, 0.03))
        ax.figure.colorbar(dots, bar, orientation="horizontal")
        bar.set_title("wave height, m", size=8, pad=2)
        bar.tick_params(labelsize=7)
    ax.set(xlabel="wave period, s", ylabel=label, ylim=0)
