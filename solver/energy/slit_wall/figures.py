"""The picture of the slit breakwater."""

import pandas as pd

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.energy.waves.figures import plot_by_period
from kazashio.output.report.charts import MONTHS, picture
from kazashio.output.report.page import Picture


def power_picture(rows: pd.DataFrame, months: pd.DataFrame | None) -> Picture:
    figure, axes = panel_row(2 if months is None else 3)
    loads = list(rows.groupby("load", sort=False))
    plot_by_period(axes[0], loads[0][1], loads[0][1]["reflection"], "reflection coefficient")
    axes[0].set_ylim(0, 1)
    for load, each in loads:
        size = 5 if len(each) < 100 else 1.5
        label = "best load" if load == "best" else f"{load} N·m"
        axes[1].plot(each["height_m"], each["power_w"], "o", markersize=size, label=label)
        if months is not None:
            own = months[months["load"] == load]
            axes[2].plot(own["month"], own["total_power_kw"], "o-", markersize=3)
    axes[1].set(xlabel="wave height, m", ylabel="power of one rotor, W", xlim=0, ylim=0)
    axes[1].legend(**LEGEND_ABOVE, markerscale=5 / size)
    if months is not None:
        axes[2].set_xticks(range(1, 13), MONTHS)
        axes[2].set(xlabel="month", ylabel="mean power of all rotors, kW", ylim=0)
    return picture(
        "slit_wall.png",
        figure,
        "The reflection coefficient of the wall, and the power of its rotors.",
    )
