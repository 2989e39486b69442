"""The picture of the oxygen record and its fit."""

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.output.report.charts import picture
from kazashio.output.report.page import Picture
from kazashio.results.store import Results


def fit_picture(results: Results) -> Picture:
    figure, (ax,) = panel_row(1)
    minutes = results["oxygen_time"] / 60
    ax.plot(minutes, results["oxygen_measured"], ".", markersize=3, label="measured")
    ax.plot(minutes, results["oxygen_fitted"], label="fitted")
    ax.set(xlabel="time, min", ylabel="dissolved oxygen, mg/L", ylim=0)
    ax.legend(**LEGEND_ABOVE)
    return picture("oxygen.png", figure, "The record, and the curve fitted to it.")
