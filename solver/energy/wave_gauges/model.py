"""The wave gauge model: from two gauges in [wave_gauges] to wave_gauges.csv."""

from functools import partial

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.wave_gauges.reflection import SPACING_RANGE, WaveSeparation, split_waves
from kazashio.energy.wave_gauges.section import present
from kazashio.energy.waves.dispersion import period_of
from kazashio.errors import InputError
from kazashio.inputs.waves.gauges import read_gauges
from kazashio.results.store import Results, Variable


def prepare(case: Case) -> PreparedModel:
    if (gauges := case.wave_gauges) is None:
        return PreparedModel()
    record = read_gauges(gauges.file, gauges)
    split = split_waves(record.seaward, record.shoreward, record.step, gauges.spacing, gauges.depth)
    longest, shortest = period_of(gauges.spacing / np.array(SPACING_RANGE), gauges.depth)
    resolution = (
        f"gauges {gauges.spacing:g} m apart resolve periods of {shortest:.3g} to {longest:.3g} s, "
        f"which hold {split.resolved_share:.0%} of the record's variance"
    )
    if split.resolved_share < 0.5:
        remedy = "Check the spacing and the unit of time; a quarter of a wavelength is best."
        raise InputError(case.file, "wave_gauges.spacing", resolution, remedy)
    warnings = list(record.warnings)
    if split.resolved_share < 0.9:
        warnings.append(f"The {resolution}. The rest is left out.")
    if split.reflection > 1.05:
        warnings.append(
            "The reflected waves are higher than the incident waves. Are the gauges' columns "
            "swapped?"
        )
    duration = len(record.seaward) * record.step
    line = f"{gauges.file.name}: {duration:g} s at two gauges; reflection {split.reflection:.3f}"
    return PreparedModel([gauges.file], [line], warnings, partial(_run, split, duration))


def _run(split: WaveSeparation, duration: float, results: Results) -> ModelOutput:
    incident, reflected = split.incident * duration, split.reflected * duration
    table = pd.DataFrame(
        {
            "frequency_hz": split.frequency,
            "incident_m2_per_hz": incident,
            "reflected_m2_per_hz": reflected,
        }
    )
    bands = ("gauge_frequency",)
    variables = {
        "gauge_frequency": Variable(bands, split.frequency, "Hz", "frequency"),
        "gauge_incident": Variable(bands, incident, "m2 s", "spectrum of the incident waves"),
        "gauge_reflected": Variable(bands, reflected, "m2 s", "spectrum of the reflected waves"),
    }
    summary = {
        "reflection": split.reflection,
        "incident_hm0_m": float(4 * np.sqrt(split.incident.sum())),
        "incident_rms_height_m": float(np.sqrt(8 * split.incident.sum())),
        "energy_period_s": float(np.average(1 / split.frequency, weights=split.incident)),
        "resolved_share": split.resolved_share,
    }
    return ModelOutput(variables, {"wave_gauges": table}, {"wave_gauges": summary})


WAVE_GAUGES = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("wave_gauges",),
    pictures=("wave_gauges.png",),
    variables=("gauge_frequency", "gauge_incident", "gauge_reflected"),
)
