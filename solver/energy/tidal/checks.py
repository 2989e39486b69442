"""Where the tidal yield is in doubt, or cannot be had."""

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.wording import some_of
from kazashio.energy.tidal.currents import Currents, degrees_apart
from kazashio.energy.tidal.response import Response
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.results.tables import in_degrees

REACH = 15.0  # degrees within which a solved heading speaks for a stream
_NOTABLE_SHARE = 0.05
_SHELTERED = 0.3  # of the inflow's speed


def heading_warnings(currents: Currents, solved: np.ndarray, reach: float = REACH) -> list[str]:
    """`solved` are the headings that the solves have at the meter."""
    return [
        f"The {name} runs to {stream.heading:.0f}°, far from every solved heading, so its ratios "
        "and wakes are those of other currents. Add its heading to inflow.headings, and check "
        "that the directions are where the water goes to."
        for name, stream in currents.streams.items()
        if stream.energy_share > _NOTABLE_SHARE
        and degrees_apart(solved, stream.heading).min() > reach
    ]


def meter_warnings(case: Case, results: Results, response: Response, at: str) -> list[str]:
    place = "climate.at" if case.climate else "tide.at"
    over_inflow = (response.speed / results["inflow_speed"]).min(axis=1)
    if (still := ~(over_inflow > 0)).any():
        cause = f'no current to {in_degrees(results["direction"][still])} reaches "{at}"'
        raise InputError(case.file, place, cause, "Check the point's place and height.")
    if not (sheltered := over_inflow < _SHELTERED).any():
        return []
    return [
        f'In currents to {in_degrees(results["direction"][sheltered])}, "{at}" has as little as '
        f"{over_inflow.min():.0%} of the inflow's speed. Ratios over it magnify any error, and so "
        "does the yield."
    ]


def turbine_warnings(table: pd.DataFrame, peak_kw: np.ndarray) -> list[str]:
    """`peak_kw` is the most that each turbine of the table can give."""
    solved, rated = table["power_from"] == "rotor", table["rated_power_kw"]
    doubts = {
        "no power_curve and no rotor model, and so no energy": table["power_from"] == "",
        "no energy at all. Check the units of the speeds, and the cut-in": (
            table["annual_energy_kwh"] <= 0
        ),
        "a solved power above rated_power_kw, which only sets the capacity factor. "
        "tide.rated_speed limits the power": solved & (peak_kw > 1.05 * rated),
        "a rated_power_kw that is not within a factor of two of the curve's peak. Check the units "
        "of both": (table["power_from"] == "curve") & ~(peak_kw / rated).between(0.5, 2),
    }
    warnings = []
    for doubt, which in doubts.items():
        if names := table["name"][which].tolist():
            noun, verb = ("Turbine", "has") if len(names) == 1 else ("Turbines", "have")
            warnings.append(f"{noun} {some_of(names)} {verb} {doubt}.")
    return warnings
