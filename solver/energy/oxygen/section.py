"""The report's section on the oxygen record and its fit."""

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.energy.model import ModelOutput
from kazashio.output.report.charts import picture
from kazashio.output.report.page import Picture, Section
from kazashio.results.store import Results


def present(output: ModelOutput, results: Results) -> Section:
    fit = output.summary["oxygen"]
    answer = (
        f"The oxygen record gives a transfer coefficient of {fit['transfer_m_per_s']:.3g}"
        f"\N{NBSP}m/s, {fit['transfer_over_still_water']:,.0f} times that of still water."
    )
    return Section("Aeration", answer, [_picture(results)])


def _picture(results: Results) -> Picture:
    figure, (ax,) = panel_row(1)
    minutes = results["oxygen_time"] / 60
    ax.plot(minutes, results["oxygen_measured"], ".", markersize=3, label="measured")
    ax.plot(minutes, results["oxygen_fitted"], label="fitted")
    ax.set(xlabel="time, min", ylabel="dissolved oxygen, mg/L", ylim=0)
    ax.legend(**LEGEND_ABOVE)
    return picture("oxygen.png", figure, "The record, and the curve fitted to it.")
