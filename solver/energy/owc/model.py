"""The oscillating water column model: from [owc] and [waves] to owc.csv."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.time_weights import HOURS_PER_YEAR
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.owc import checks
from kazashio.energy.owc.boundary_elements import capytaine_version
from kazashio.energy.owc.geometry import Flume, Ring
from kazashio.energy.owc.keys import Owc
from kazashio.energy.owc.nozzle import NozzleSweep, best_nozzle
from kazashio.energy.owc.response import ChamberResponse, Chambers
from kazashio.energy.owc.section import present
from kazashio.energy.waves.seas import Seas
from kazashio.energy.waves.sources import climate_of, seas_at, waves_of
from kazashio.energy.waves.tables import monthly_means, state_columns
from kazashio.results.store import Results, Variable

Bodies = list[Ring | Flume | None]


def prepare(case: Case) -> PreparedModel:
    if (owc := case.owc) is None:
        return PreparedModel()
    waves = waves_of(case, "owc")
    bodies = checks.bodies_by_level(case, owc)
    wet = [body for body in bodies if body]
    seas, warnings = seas_at(case, "owc", owc.depth)
    for ring in (body for body in wet if isinstance(body, Ring)):
        checks.require_adequate_mesh(case, waves, ring, seas)
        capytaine_version()
    if isinstance(wet[0], Ring) and climate_of(case, waves).direction is None:
        seas = replace(seas, direction=np.full(len(seas), owc.facing))
        warnings.append(
            "The wave file gives no directions that can be used, so all waves meet chamber 1 head "
            "on. Set waves.directions, or waves.swan_directions for a SWAN table."
        )
    nearest_mean = min(wet, key=lambda body: abs(body.depth - owc.depth))
    return PreparedModel(
        lines=[checks.describe(nearest_mean)],
        warnings=warnings + checks.dry_level_warnings(owc, bodies),
        run=partial(_run, owc, bodies, seas, waves.water_density),
    )


def _run(owc: Owc, bodies: Bodies, seas: Seas, density: float, results: Results) -> ModelOutput:
    wet = [body for body in bodies if body]
    relative_seas = replace(seas, direction=seas.direction - owc.facing)
    still = ChamberResponse(*np.zeros((3, len(seas), wet[0].chambers)))
    by_level = [
        Chambers(body, relative_seas, density).respond(owc.nozzle_ratio, owc.discharge_coefficient)
        if body
        else still
        for body in bodies
    ]
    response = ChamberResponse(*np.stack(by_level, axis=2))  # each [state, level, chamber]
    incident = np.stack(
        [seas.power(body.depth if body else owc.depth, density=density) for body in bodies], 1
    )
    totals = _totals(owc, seas, response, incident * wet[0].width)
    chambers = _by_chamber(owc, seas, response, incident * wet[0].opening)

    sweep = best_nozzle(
        wet, relative_seas, discharge_coefficient=owc.discharge_coefficient, density=density
    )
    immersed = len(wet) / len(bodies)
    sweep = sweep._replace(
        mean_air_power=immersed * sweep.mean_air_power,
        best_air_power=immersed * sweep.best_air_power,
    )
    output = ModelOutput(
        _variables(owc, response, totals, sweep),
        {"owc": chambers, "owc_totals": totals},
        {"owc": _summary(owc, seas, response, totals, sweep)},
    )
    if seas.time is not None:
        output.tables["owc_months"] = months = _months(owc, seas, seas.time, totals)
        output.summary["owc"]["months_short"] = months["month"][~months["meets_demand"]].tolist()
    troughs = _mean_by_state(seas, totals["lip_exposed"] & (totals["air_power_kw"] > 0))
    if troughs.any():
        output.warnings.append(
            f"Wave troughs expose the lip in {np.count_nonzero(troughs):,} of {len(seas):,} sea "
            f"states ({seas.share @ troughs:.1%} of the time). Air then escapes, which the model "
            "does not include, so the power is overestimated in the rows of owc_totals.csv marked "
            "lip_exposed."
        )
    return output


def _mean_by_state(seas: Seas, column: pd.Series) -> np.ndarray:
    return column.to_numpy(float).reshape(len(seas), -1).mean(axis=1)


def _rows(owc: Owc, seas: Seas) -> pd.DataFrame:
    levels = pd.DataFrame({"tide_level_m": owc.tide_levels})
    return state_columns(seas).merge(levels, how="cross")


def _by_chamber(
    owc: Owc, seas: Seas, response: ChamberResponse, incident: np.ndarray
) -> pd.DataFrame:
    numbers = pd.DataFrame({"chamber": np.arange(response.air_power.shape[2]) + 1})
    table = _rows(owc, seas).merge(numbers, how="cross")
    table.insert(2, "chamber", table.pop("chamber"))
    table.insert(3, "air_power_kw", response.air_power.ravel() / 1000)
    return table.assign(
        efficiency=quotient(response.air_power, incident[..., None]).ravel(),
        amplitude_m=response.amplitude.ravel(),
        pressure_pa=response.pressure.ravel(),
    )


def _totals(owc: Owc, seas: Seas, response: ChamberResponse, incident: np.ndarray) -> pd.DataFrame:
    air = response.air_power.sum(axis=2)
    electric = air * owc.turbine_efficiency * owc.generator_efficiency
    electric = np.minimum(electric, owc.rated_power_w or np.inf)
    trough = np.maximum(seas.significant_height[:, None] / 2, response.amplitude.max(axis=2))
    return _rows(owc, seas).assign(
        air_power_kw=air.ravel() / 1000,
        efficiency=quotient(air, incident).ravel(),
        electric_power_w=electric.ravel(),
        meets_demand=electric.ravel() * _availability(owc) >= owc.demand_w,
        lip_exposed=(trough >= owc.draught + np.array(owc.tide_levels)).ravel(),
    )


def _availability(owc: Owc) -> float:
    return owc.wave_availability * owc.tide_availability


def _months(owc: Owc, seas: Seas, time: np.ndarray, totals: pd.DataFrame) -> pd.DataFrame:
    months = monthly_means(
        time,
        seas.share,
        air_power_kw=_mean_by_state(seas, totals["air_power_kw"]),
        electric_power_w=_mean_by_state(seas, totals["electric_power_w"]) * _availability(owc),
    )
    return months.assign(
        energy_kwh=months["electric_power_w"] * months["hours"] / 1000,
        meets_demand=months["electric_power_w"] >= owc.demand_w,
    )


def _summary(
    owc: Owc, seas: Seas, response: ChamberResponse, totals: pd.DataFrame, sweep: NozzleSweep
) -> dict[str, Any]:
    by_chamber = seas.share @ response.air_power.mean(axis=1) / 1000
    electric = _availability(owc) * seas.share @ _mean_by_state(seas, totals["electric_power_w"])
    overall_efficiency = _availability(owc) * owc.turbine_efficiency * owc.generator_efficiency
    return {
        "air_power_kw": float(by_chamber.sum()),
        "air_power_by_chamber_kw": by_chamber.tolist(),
        "needed_air_power_kw": owc.demand_w / overall_efficiency / 1000,
        "electric_power_w": float(electric),
        "annual_energy_kwh": float(electric * HOURS_PER_YEAR / 1000),
        "demand_w": owc.demand_w,
        "meets_demand": bool(electric >= owc.demand_w),
        "nozzle_ratio": owc.nozzle_ratio,
        "best_nozzle_ratio": sweep.best_ratio,
        "best_nozzle_air_power_kw": sweep.best_air_power / 1000,
    }


def _variables(
    owc: Owc, response: ChamberResponse, totals: pd.DataFrame, sweep: NozzleSweep
) -> dict[str, Variable]:
    dims, shape = ("sea_state", "owc_tide_level", "owc_chamber"), response.air_power.shape

    def total(column: str, units: str, meaning: str) -> Variable:
        return Variable(dims[:2], totals[column].to_numpy().reshape(shape[:2]), units, meaning)

    nozzles = ("owc_nozzle_ratio",)
    return {
        "owc_tide_level": Variable(dims[1:2], np.array(owc.tide_levels), "m", "above mean level"),
        "owc_chamber": Variable(dims[2:], np.arange(shape[2]) + 1, "", "clockwise from the front"),
        "owc_air_power": Variable(dims, response.air_power / 1000, "kW", "air power"),
        "owc_amplitude": Variable(dims, response.amplitude, "m", "amplitude of the water column"),
        "owc_pressure": Variable(dims, response.pressure, "Pa", "amplitude of the air pressure"),
        "owc_efficiency": total("efficiency", "1", "air power divided by the incident wave power"),
        "owc_electric_power": total("electric_power_w", "W", "electric power"),
        "owc_nozzle_ratio": Variable(
            nozzles, sweep.ratio, "1", "nozzle area divided by waterplane area"
        ),
        "owc_nozzle_air_power": Variable(
            nozzles, sweep.mean_air_power / 1000, "kW", "mean air power"
        ),
    }


OWC = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("owc", "owc_totals", "owc_months"),
    pictures=("owc.png",),
    variables=(
        *("owc_tide_level", "owc_chamber", "owc_nozzle_ratio", "owc_nozzle_air_power"),
        *("owc_air_power", "owc_amplitude", "owc_pressure", "owc_efficiency", "owc_electric_power"),
    ),
)
