"""The picture of the loads against the distance from the seaward edge."""

from typing import Any

import pandas as pd

from kazashio.output.report.charts import COLOURS, panels, picture
from kazashio.output.report.page import Picture


def load_curves(loads: pd.DataFrame, worst: dict[str, Any]) -> Picture:
    figure, axes = panels(2)
    envelope = loads.groupby(["height_m", "distance_m"]).max()
    heights = envelope.index.unique("height_m")[::-1][: len(COLOURS)]
    charts = (
        ("total_kN", "wind_force_kN", "force, kN"),
        ("moment_kNm", "wind_moment_kNm", "moment, kN·m"),
    )
    for ax, (column, wind, label) in zip(axes, charts, strict=True):
        for height, colour in zip(heights, COLOURS, strict=False):
            ax.plot(envelope.loc[height, column], "o-", color=colour, label=f"H {height:g} m")
        ax.axhline(
            worst[wind], color="k", linestyle="--", label=f"wind {worst['wind_speed']:g} m/s"
        )
        ax.set(xlabel="distance from the seaward edge, m", ylabel=label, ylim=(0, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="upper center", ncols=7, frameon=False)
    caption = "The loads of the highest waves, each at its worst period."
    return picture("overtopping.png", figure, caption)
