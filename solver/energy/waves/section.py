"""The report's section on the waves."""

import math

from kazashio.energy.common.report import format_power
from kazashio.energy.model import ModelOutput
from kazashio.output.report.page import Section
from kazashio.results.store import Results

WAVE_COLUMNS = {"height_m": ("Height, m", "g"), "period_s": ("Period, s", "g")}
_EQUALLY_COMMON = "The means and annual figures assume that the listed waves are equally frequent."


def present(output: ModelOutput, results: Results) -> Section:
    from kazashio.energy.waves import figures

    sea = output.summary["waves"]
    height = "height" if sea["regular"] else "Hm0"
    place = f"{sea['depth_m']:g}\N{NBSP}m of" if math.isfinite(sea["depth_m"]) else "deep"
    answer = (
        f"In {place} water the waves have a mean {height} of {sea['mean_hm0_m']:.3g}\N{NBSP}m, "
        f"and a mean power of {format_power(1000 * sea['mean_power_kw_per_m'])} per metre of "
        "crest."
    )
    section = Section("Waves", answer, [figures.climate_picture(output.tables["waves"])])
    section.text = _EQUALLY_COMMON if sea["listed"] and sea["states"] > 1 else ""
    return section
