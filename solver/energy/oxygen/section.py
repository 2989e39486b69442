"""The report's section on the oxygen record and its fit."""

from kazashio.energy.model import ModelOutput
from kazashio.output.report.page import Section
from kazashio.results.store import Results


def present(output: ModelOutput, results: Results) -> Section:
    from kazashio.energy.oxygen import figures

    fit = output.summary["oxygen"]
    answer = (
        f"The oxygen record gives a transfer coefficient of {fit['transfer_m_per_s']:.3g}"
        f"\N{NBSP}m/s, {fit['transfer_over_still_water']:,.0f} times that of still water."
    )
    return Section("Aeration", answer, [figures.fit_picture(results)])
