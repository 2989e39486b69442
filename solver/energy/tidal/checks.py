"""Warnings and errors of the tidal yield."""

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.wording import quoted_names
from kazashio.energy.tidal.currents import Currents, degrees_apart
from kazashio.energy.tidal.response import TidalResponse
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.results.tables import in_degrees

MAX_HEADING_OFFSET = 15.0  # degrees between a stream and the nearest solved heading
_WARNING_FRACTION = 0.05
_SHELTERED_RATIO = 0.3  # a fraction of the inflow speed


def heading_warnings(
    currents: Currents, solved: np.ndarray, max_offset: float = MAX_HEADING_OFFSET
) -> list[str]:
    """`solved` are the headings of the solutions at the current meter."""
    return [
        f"The {name} runs to {stream.heading:.0f}°, far from every solved heading, so its speed "
        "ratios and wakes are taken from other headings. Add its heading to inflow.headings, and "
        "check that the directions are where the water goes to."
        for name, stream in currents.streams.items()
        if stream.energy_share > _WARNING_FRACTION
        and degrees_apart(solved, stream.heading).min() > max_offset
    ]


def meter_warnings(case: Case, results: Results, response: TidalResponse, at: str) -> list[str]:
    place = "climate.at" if case.climate else "tide.at"
    over_inflow = (response.speed / results["inflow_speed"]).min(axis=1)
    if (still := ~(over_inflow > 0)).any():
        cause = f'no current to {in_degrees(results["direction"][still])} reaches "{at}"'
        raise InputError(case.file, place, cause, "Check the point's position and height.")
    if not (sheltered := over_inflow < _SHELTERED_RATIO).any():
        return []
    return [
        f'In currents to {in_degrees(results["direction"][sheltered])}, "{at}" has as little as '
        f"{over_inflow.min():.0%} of the inflow's speed. Speed ratios that refer to it magnify "
        "any error in the AEP."
    ]


def turbine_warnings(table: pd.DataFrame, peak_kw: np.ndarray) -> list[str]:
    """`peak_kw` is the maximum power of each turbine of the table."""
    solved, rated = table["power_from"] == "rotor", table["rated_power_kw"]
    problems = {
        "no power_curve and no rotor model, so no AEP is calculated": table["power_from"] == "",
        "no energy at all. Check the units of the speeds, and the cut-in": (
            table["annual_energy_kwh"] <= 0
        ),
        "a solved power above rated_power_kw, which only sets the capacity factor. Set "
        "tide.rated_speed to limit the power": solved & (peak_kw > 1.05 * rated),
        "a rated_power_kw that is not within a factor of two of the curve's peak. Check the units "
        "of both": (table["power_from"] == "curve") & ~(peak_kw / rated).between(0.5, 2),
    }
    warnings = []
    for problem, which in problems.items():
        if names := table["name"][which].tolist():
            noun, verb = ("Turbine", "has") if len(names) == 1 else ("Turbines", "have")
            warnings.append(f"{noun} {quoted_names(names)} {verb} {problem}.")
    return warnings
