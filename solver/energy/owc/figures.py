"""The picture of the oscillating water column."""

from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.energy.waves.figures import plot_by_period
from kazashio.output.report.charts import BLUE, picture
from kazashio.output.report.page import Picture
from kazashio.results.store import Results


def air_power_picture(totals: pd.DataFrame, summary: dict[str, Any], results: Results) -> Picture:
    figure, (left, middle, right) = panel_row(3)
    by_state = results["owc_air_power"].sum(axis=2).mean(axis=1)
    states = totals.iloc[:: results["owc_tide_level"].size]
    plot_by_period(left, states, by_state, "air power, kW")
    left.axhline(summary["needed_air_power_kw"], color="k", linestyle="--", linewidth=0.8)
    middle.bar(results["owc_chamber"], summary["air_power_by_chamber_kw"], color=BLUE)
    middle.set(xlabel="chamber", ylabel="mean air power, kW")
    middle.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    right.semilogx(results["owc_nozzle_ratio"], results["owc_nozzle_air_power"])
    right.plot(summary["nozzle_ratio"], summary["air_power_kw"], "o", label="this nozzle")
    right.set(xlabel="nozzle ratio", ylabel="mean air power, kW", ylim=0)
    right.legend(**LEGEND_ABOVE)
    caption = "Air power by wave, by chamber and by nozzle. The dashed line meets the demand."
    return picture("owc.png", figure, caption)
