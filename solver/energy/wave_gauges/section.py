"""The report's section on the incident and reflected spectra."""

from kazashio.energy.model import ModelOutput
from kazashio.output.report.page import Section
from kazashio.results.store import Results


def present(output: ModelOutput, results: Results) -> Section:
    from kazashio.energy.wave_gauges import figures

    split = output.summary["wave_gauges"]
    answer = (
        f"The gauges show a reflection coefficient of {split['reflection']:.2f}, in incident waves "
        f"with an r.m.s. height of {split['incident_rms_height_m']:.3g}\N{NBSP}m."
    )
    return Section("Wave gauges", answer, [figures.spectra_picture(results)])
