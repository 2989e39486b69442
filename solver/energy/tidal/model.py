"""The tidal yield model: from [climate] or [tide], and [[turbines]], to yield.csv and a map."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.points import Turbine
from kazashio.case.schema import Case
from kazashio.energy.common.points import point_named, require_known_hubs
from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.time_weights import HOURS_PER_YEAR
from kazashio.energy.common.turbines import TURBINE_VARIABLES, read_curves, turbine_variables
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.tidal import checks
from kazashio.energy.tidal.aep import TidalTurbine, TidalYield, curve_power_kw, tidal_yield
from kazashio.energy.tidal.currents import Currents
from kazashio.energy.tidal.keys import Tide
from kazashio.energy.tidal.response import TidalResponse, tidal_response
from kazashio.energy.tidal.section import present
from kazashio.energy.tidal.sources import CurrentSource, read_source
from kazashio.energy.tidal.turbines import tidal_turbines
from kazashio.energy.wakes.power import density_of
from kazashio.energy.wakes.year import WakeYear, add_wake_figures
from kazashio.errors import InputError
from kazashio.results.rotor_array import without_rotors
from kazashio.results.store import Results, Variable
from kazashio.results.tables import has_flow, unconverged_directions

_HEADING_BIN = 5.0


def prepare(case: Case) -> PreparedModel:
    if not case.is_water:
        if case.tide:
            remedy = 'It is for water: set flow.fluid to "sea" or "fresh".'
            raise InputError(case.file, "tide", "this table cannot be used with air", remedy)
        return PreparedModel()
    tide, prepared = case.tide or Tide(), PreparedModel()
    curves = read_curves(case.turbines, prepared)
    source = read_source(case, tide)
    if source is None:
        if case.tide or any(curves):
            prepared.warnings.append(
                "The case has no [climate] and no tide.constituents, so no AEP is calculated for "
                "its turbines."
            )
        return prepared

    prepared.files += source.files
    prepared.lines.append(_describe(source))
    prepared.warnings += source.warnings
    if case.solves_flow:
        # The sea bed may turn the current at the meter, by an angle that is not known yet.
        max_offset = checks.MAX_HEADING_OFFSET * (3 if case.site.terrain else 1)
        headings = np.array(case.inflow.headings)
        prepared.warnings += checks.heading_warnings(source.currents, headings, max_offset)
    else:
        require_known_hubs(case, point_named(case, source.at, "tide.at"))
    prepared.run = partial(_run, case, source, tidal_turbines(case, curves))
    return prepared


def _describe(source: CurrentSource) -> str:
    streams = [
        f"{name} to {stream.heading:.0f}° at up to {stream.peak_speed:.2f} m/s"
        for name, stream in source.currents.streams.items()
        if stream.energy_share
    ]
    mean = f"mean {source.currents.mean_speed:.2f} m/s"
    return f'Currents at "{source.at}": {source.origin}; {", ".join([mean, *streams])}'


def _run(
    case: Case, source: CurrentSource, turbines: dict[str, TidalTurbine], results: Results
) -> ModelOutput:
    currents = source.currents
    output = ModelOutput(variables=_distribution(currents), summary=_summary(case, source))
    if source.fitted:
        columns = {key: value for key, value in vars(source.fitted).items() if key != "warnings"}
        output.tables["fitted_constituents"] = pd.DataFrame(columns)
    response = tidal_response(results, source.at) if has_flow(results) else None
    if response:
        output.warnings += checks.meter_warnings(case, results, response, source.at)
        output.warnings += checks.heading_warnings(currents, response.heading)
        output.summary["tide"]["solved_headings"] = response.heading.tolist()
        if "map_speed" in results:
            output.variables |= _mean_speed_map(results, response, currents)
    if not case.turbines:
        return output

    yields = list(tidal_yield(currents, turbines, response=response).values())
    table = _yield_table(case.turbines, yields)
    table["converged"] = not unconverged_directions(results)
    peaks = np.array([each.peak_power_kw for each in yields])
    output.warnings += checks.turbine_warnings(table, peaks)
    output.tables = {"yield": table} | output.tables
    output.summary["yield"] = _totals(table)
    output.variables |= turbine_variables(table)
    if response and response.wakes and "map_speed" in results:
        year = WakeYear.of_climate(
            results, source.at, currents.speed, currents.heading, currents.share
        )
        powers = [partial(curve_power_kw, turbine) for turbine in turbines.values()]
        add_wake_figures(output, results, year, powers)
    return output


def _summary(case: Case, source: CurrentSource) -> dict[str, Any]:
    currents = source.currents
    density = density_of(case)
    tide = {
        "origin": source.origin,
        "power_density": density / 2 * float(currents.energy.sum()),
        **{name: stream._asdict() for name, stream in currents.streams.items()},
        **({"fit": source.fit} if source.fit else {}),
    }
    return {"climate": {"at": source.at, "mean_speed": currents.mean_speed}, "tide": tide}


def _yield_table(turbines: tuple[Turbine, ...], yields: list[TidalYield]) -> pd.DataFrame:
    rows = []
    for turbine, found in zip(turbines, yields, strict=True):
        net, gross = found.annual_energy_kwh, found.gross_energy_kwh
        rated = turbine.rated_power_kw or found.peak_power_kw
        solved = "rotor" if math.isfinite(net) else ""
        rows.append(
            {
                "name": turbine.name,
                "mean_speed": found.mean_speed,
                "annual_energy_kwh": net,
                "capacity_factor": quotient(net, HOURS_PER_YEAR * rated),
                "gross_energy_kwh": gross,
                "wake_loss": 1 - quotient(net, gross),
                "flood_energy_kwh": found.flood_energy_kwh,
                "ebb_energy_kwh": found.ebb_energy_kwh,
                "waked_mean_speed": found.waked_mean_speed,
                "rated_power_kw": rated,
                "height": turbine.height,
                "power_from": "curve" if turbine.power_curve else solved,
            }
        )
    return pd.DataFrame(rows)


def _totals(table: pd.DataFrame) -> dict[str, Any]:
    producing = table.dropna(subset="annual_energy_kwh")
    summed = [key for key in table.columns if key.endswith(("_kwh", "_kw"))]
    totals = {key: float(producing[key].sum()) for key in summed}
    net = totals["annual_energy_kwh"]
    return {
        "turbines": len(producing),
        **totals,
        "capacity_factor": float(quotient(net, HOURS_PER_YEAR * totals["rated_power_kw"])),
        "wake_loss": 1 - float(quotient(net, totals["gross_energy_kwh"])),
    }


def _distribution(currents: Currents) -> dict[str, Variable]:
    """The hours of a year by heading and speed, in at most 40 bins of a round width."""
    peak = currents.speed.max()
    width = next(step for step in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if peak < 40 * step)
    headings = np.arange(0, 360, _HEADING_BIN)
    speeds = width * (np.arange(int(peak / width) + 1) + 0.5)
    sector = np.rint(currents.heading / _HEADING_BIN).astype(int) % headings.size
    hours = np.zeros((headings.size, speeds.size))
    np.add.at(
        hours, (sector, (currents.speed / width).astype(int)), HOURS_PER_YEAR * currents.share
    )
    return {
        "tide_heading": Variable(("tide_heading",), headings, "degree", "where the water goes to"),
        "tide_speed": Variable(("tide_speed",), speeds, "m s-1", "centre of the speed bin"),
        "tide_hours": Variable(("tide_heading", "tide_speed"), hours, "h", "hours in a year"),
    }


def _mean_speed_map(
    results: Results, response: TidalResponse, currents: Currents
) -> dict[str, Variable]:
    """The mean speed is linear in the ratios, so it is a weighted sum of the solved maps."""
    if not results["height"].size:
        return {}
    weight = (currents.share * currents.speed) @ response.weights(currents) / response.speed.ravel()
    maps = without_rotors(results, "map_speed")
    maps = maps.reshape(-1, *maps.shape[2:])
    mean = np.tensordot(weight[weight > 0], maps[weight > 0], 1).astype(np.float32)
    return {"map_mean_speed": Variable(("height", "y", "x"), mean, "m s-1", "mean speed")}


TIDAL = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("yield", "fitted_constituents"),
    pictures=("currents.png", "mean_speed.png"),
    variables=(*TURBINE_VARIABLES, "map_mean_speed", "tide_heading", "tide_speed", "tide_hours"),
)
