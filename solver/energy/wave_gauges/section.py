"""The report's section on the incident and reflected spectra."""

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.energy.model import ModelOutput
from kazashio.output.report.charts import picture
from kazashio.output.report.page import Picture, Section
from kazashio.results.store import Results


def present(output: ModelOutput, results: Results) -> Section:
    split = output.summary["wave_gauges"]
    answer = (
        f"The gauges show a reflection coefficient of {split['reflection']:.2f}, in incident waves "
        f"with an r.m.s. height of {split['incident_rms_height_m']:.3g}\N{NBSP}m."
    )
    return Section("Wave gauges", answer, [_picture(results)])


def _picture(results: Results) -> Picture:
    figure, (ax,) = panel_row(1)
    for name in ("incident", "reflected"):
        ax.plot(results["gauge_frequency"], results[f"gauge_{name}"], label=name)
    ax.set(xlabel="frequency, Hz", ylabel="spectral density, m²/Hz", ylim=0)
    ax.legend(**LEGEND_ABOVE)
    return picture(
        "wave_gauges.png",
        figure,
        "The spectra in the frequency bands that the gauge spacing resolves.",
    )
