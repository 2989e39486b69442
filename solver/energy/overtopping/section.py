"""The report's section on overtopping: the worst load, each wave's, and the wind's beside them."""

from typing import Any

import pandas as pd

from kazashio.energy.model import Findings
from kazashio.output.report.charts import COLOURS, panels, picture, table_of
from kazashio.output.report.page import Picture, Section
from kazashio.results.store import Results

FILES = ("overtopping.png",)

_LOAD_COLUMNS = {
    "period_s": ("Period, s", "g"),
    "height_m": ("Height, m", "g"),
    "distance_m": ("Distance, m", "g"),
    "u_max_m_s": ("Speed, m/s", ".2f"),
    "eta_m": ("Level, m", ".2f"),
    "total_kN": ("Force, kN", ".2f"),
    "moment_kNm": ("Moment, kN·m", ".2f"),
}
_WIND_COLUMNS = {
    "name": ("Part", "s"),
    "height_m": ("Height, m", ".2f"),
    "force_kN": ("Force, kN", ".3f"),
    "moment_kNm": ("Moment, kN·m", ".3f"),
}


def present(findings: Findings, results: Results) -> Section:
    loads, worst = findings.tables["overtopping"], findings.summary["overtopping"]
    wind = f"Wind of {worst['wind_speed']:g} m/s gives {worst['wind_moment_kNm']:.3g} kN·m."
    if worst["moment_kNm"] > 0:
        answer = (
            f"Overtopping gives a moment of up to {worst['moment_kNm']:.3g} kN·m, from the wave of "
            f"{worst['height_m']:g} m and {worst['period_s']:g} s at {worst['distance_m']:g} m "
            "from the edge."
        )
    else:
        answer = "None of the waves reaches the members."
    parts = (
        _curves(loads, worst),
        table_of(loads, _LOAD_COLUMNS, "The peak of each wave on the crown, and about the foot."),
        table_of(findings.tables["wind_load"], _WIND_COLUMNS, "The wind's load, with no water."),
    )
    return Section("Overtopping", f"{answer} {wind}", list(parts))


def _curves(loads: pd.DataFrame, worst: dict[str, Any]) -> Picture:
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
