"""The oxygen model: from a record in [oxygen] to oxygen.csv and the transfer coefficient."""

from functools import partial

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.oxygen.reaeration import STILL_WATER_TRANSFER, Reaeration, fit_reaeration
from kazashio.energy.oxygen.section import present
from kazashio.errors import InputError
from kazashio.inputs.waves.oxygen import OxygenRecord, read_oxygen
from kazashio.results.store import Results, Variable


def prepare(case: Case) -> PreparedModel:
    if (table := case.oxygen) is None:
        return PreparedModel()
    record = read_oxygen(table.file, table)
    if record.oxygen[0] >= table.saturation or record.oxygen.max() > 1.1 * table.saturation:
        cause = (
            f"{table.file.name} reaches {record.oxygen.max():g} mg/L, which is saturation or more"
        )
        remedy = "Give the saturation in mg/L at the water's temperature, and a rise towards it."
        raise InputError(case.file, "oxygen.saturation", cause, remedy)
    fit = fit_reaeration(record.time, record.oxygen, table.saturation)
    rise, scatter = fit.fitted[-1] - fit.fitted[0], np.std(record.oxygen - fit.fitted)
    if rise <= 1e-3 * table.saturation:
        remedy = "Give the part of the record after the waves start."
        raise InputError(table.file, None, "the oxygen does not rise", remedy)
    transfer = fit.rate * table.volume / table.area
    line = f"{table.file.name}: {len(record.time):,} readings of oxygen; K_L {transfer:.3g} m/s"
    misfit = (
        f"The oxygen deviates by {scatter:.2g} mg/L from the fitted curve. Check the saturation."
    )
    warnings = [*record.warnings, *[misfit] * bool(scatter > 0.05 * rise)]
    return PreparedModel([table.file], [line], warnings, partial(_run, record, fit, transfer))


def _run(record: OxygenRecord, fit: Reaeration, transfer: float, results: Results) -> ModelOutput:
    table = pd.DataFrame(
        {"time_s": record.time, "oxygen_mg_per_l": record.oxygen, "fitted_mg_per_l": fit.fitted}
    )
    times = ("oxygen_time",)
    variables = {
        "oxygen_time": Variable(times, record.time, "s", "since the first reading"),
        "oxygen_measured": Variable(times, record.oxygen, "mg L-1", "dissolved oxygen"),
        "oxygen_fitted": Variable(times, fit.fitted, "mg L-1", "the fitted curve"),
    }
    summary = {
        "reaeration_per_s": fit.rate,
        "transfer_m_per_s": transfer,
        "transfer_over_still_water": transfer / STILL_WATER_TRANSFER,
        "start_mg_per_l": fit.start,
    }
    return ModelOutput(variables, {"oxygen": table}, {"oxygen": summary})


OXYGEN = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("oxygen",),
    pictures=("oxygen.png",),
    variables=("oxygen_time", "oxygen_measured", "oxygen_fitted"),
)
