"""The picture of the incident and reflected spectra."""

from kazashio.energy.common.report import LEGEND_ABOVE, panel_row
from kazashio.output.report.charts import picture
from kazashio.output.report.page import Picture
from kazashio.results.store import Results


def spectra_picture(results: Results) -> Picture:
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
