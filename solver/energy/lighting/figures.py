"""Pictures of the lamps' availability, and of the central design's battery sweep."""

from typing import Any

import numpy as np
import pandas as pd

from kazashio.energy.lighting.tables import RULES
from kazashio.output.report.charts import COLOURS, MONTHS, SKY_BLUE, panels, picture
from kazashio.output.report.page import Picture

MEASURES = {
    "availability": ("nights", ".:", "{} of the nights at all"),
    "whole_nights": ("whole nights", "o-", "{} of the nights throughout"),
    "lit_share": ("hours", "--", "{} of the hours"),
}


def availability(poles: pd.DataFrame, months: pd.DataFrame) -> Picture:
    figure, (wind, by_pole, by_month) = panels(3)
    speed = poles.drop_duplicates("name")["mean_speed"]
    wind.bar(np.arange(len(speed)) + 1, speed, color=SKY_BLUE)
    wind.set(xlabel="pole, as in the table", ylabel="mean speed, m/s")
    for rule, colour in zip(RULES, COLOURS, strict=False):
        own = poles[poles["rule"] == rule]
        mean = months[months["rule"] == rule].groupby("month").mean(numeric_only=True)
        mean = mean.reindex(range(1, 13))
        for column, (what, style, _) in MEASURES.items():
            look: dict[str, Any] = {"color": colour, "linewidth": 1, "markersize": 4}
            label = f"{rule}, {what}"
            by_pole.plot(np.arange(len(own)) + 1, 100 * own[column], style, label=label, **look)
            by_month.plot(100 * mean[column], style, **look)
    for ax in (wind, by_pole):
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    lowest = max(min(by_pole.get_ylim()[0], by_month.get_ylim()[0], 95), -1)
    limits = lowest, 100 + 0.04 * (100 - lowest)
    by_pole.set(xlabel="pole, as in the table", ylabel="lit, %", ylim=limits)
    by_month.set(ylabel="lit, %, over all poles", ylim=limits)
    by_month.set_xticks(range(1, 13), MONTHS)
    figure.legend(loc="upper center", ncols=6, frameon=False, fontsize=8, columnspacing=1)
    caption = (
        "A night counts as lit even if the lamp is on only briefly, so also compare the hours."
    )
    return picture("lighting.png", figure, caption)


def battery_sweep(sweep: pd.DataFrame, summary: dict[str, Any]) -> Picture:
    figure, (ax,) = panels(1)
    for rule, colour in zip(RULES, COLOURS, strict=False):
        own = sweep[sweep["rule"] == rule]
        for column, (what, style, _) in MEASURES.items():
            battery, label = own["battery_wh"] / 1000, f"{rule}, {what}"
            ax.plot(battery, 100 * own[column], style, color=colour, markersize=4, label=label)
    if wanted := summary["wanted_availability"]:
        ax.axhline(100 * wanted, color="0.5", linewidth=0.8, label="wanted")
    ax.set(xlabel="shared battery, kWh", ylabel="lit, %", ylim=(0, 103))
    ax.legend(frameon=False, loc="lower right", ncols=2, fontsize=8)
    central = summary["central"]
    caption = (
        f"The central design: one turbine {central['height']:g} m above “{central['at']}”, in a "
        f"mean wind of {central['mean_speed']:.2f} m/s, for a load of {central['load_w']:g} W."
    )
    return picture("lighting_central.png", figure, caption)
