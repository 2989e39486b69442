"""The wind yield of a case: [climate] and [[turbines]] to yield.csv and the maps."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.points import Turbine
from kazashio.case.schema import Case
from kazashio.energy import wind_checks
from kazashio.energy.model import Findings, Prepared
from kazashio.energy.ratios import SpeedRatios, speed_ratios
from kazashio.energy.wind import Wind, wind_from
from kazashio.energy.wind_yield import HOURS_A_YEAR, annual_yield, lower_edge_curve, yield_map
from kazashio.inputs.climate import Histogram, read_climate
from kazashio.inputs.power_curve import PowerCurve, read_power_curve
from kazashio.results.store import Results, Variable
from kazashio.results.tables import has_flow, unsettled_directions

VARIABLES = (
    "turbine",
    "turbine_mean_speed",
    "turbine_annual_energy",
    "turbine_type",
    "map_mean_speed",
    "map_annual_energy",
)

Curves = dict[Path | None, PowerCurve]


def prepare(case: Case) -> Prepared:
    paths = dict.fromkeys(turbine.power_curve for turbine in case.turbines)
    curves = {path: read_power_curve(path) for path in paths if path}
    prepared = Prepared(files=list(curves))
    for path, curve in curves.items():
        prepared.lines.append(wind_checks.describe_curve(path, curve))
        prepared.warnings += curve.warnings
    prepared.warnings += wind_checks.turbine_warnings(case, curves)
    if case.climate is None:
        return prepared

    if not case.solves_flow:
        wind_checks.require_one_height(case, case.climate.at)
    climate = read_climate(case.climate.file)
    wind = wind_from(climate)
    prepared.files.append(case.climate.file)
    prepared.lines.append(wind_checks.describe_climate(case.climate, climate, wind))
    prepared.warnings += [*climate.warnings, *wind_checks.period_warnings(case.climate, climate)]

    # A rating is the real curve's peak, which a staircase may step over.
    peaks: dict[Path | None, float] = {
        path: float(curve.power_kw.max()) for path, curve in curves.items()
    }
    rated = [each.rated_power_kw or peaks.get(each.power_curve, np.nan) for each in case.turbines]
    if case.climate.power_rule == "lower-edge":
        edges = climate.edges if isinstance(climate, Histogram) else None
        curves = {path: lower_edge_curve(curve, edges) for path, curve in curves.items()}
    prepared.run = partial(_run, case, case.climate.at, wind, dict(curves.items()), rated)
    return prepared


def _run(
    case: Case, mast: str, wind: Wind, curves: Curves, rated: list[float], results: Results
) -> Findings:
    findings = Findings(summary={"climate": {"at": mast, "mean_speed": wind.mean_speed}})
    if has_flow(results):
        ratios = speed_ratios(results, mast)
        findings.warnings = wind_checks.flow_warnings(wind, ratios, results, mast)
        findings.variables = _maps(case, mast, wind, curves, results)
    else:
        ratios = SpeedRatios(np.zeros(1), np.ones((1, len(case.all_points))))
    if case.turbines:
        at_hubs = SpeedRatios(ratios.direction, ratios.ratio[:, len(case.points) :])
        table = _yield_table(case.turbines, wind, curves, rated, at_hubs)
        table["converged"] = not unsettled_directions(results)
        findings.tables["yield"] = table
        findings.summary["yield"] = _totals(table)
        findings.variables |= _turbine_variables(table)
    return findings


def _yield_table(
    turbines: tuple[Turbine, ...],
    wind: Wind,
    curves: Curves,
    rated: list[float],
    ratios: SpeedRatios,
) -> pd.DataFrame:
    sharing_a_curve = defaultdict(list)
    for index, turbine in enumerate(turbines):
        sharing_a_curve[turbine.power_curve].append(index)
    mean_speed, energy = np.empty((2, len(turbines)))
    for path, group in sharing_a_curve.items():
        theirs = SpeedRatios(ratios.direction, ratios.ratio[:, group])
        mean_speed[group], energy[group] = annual_yield(wind, curves.get(path), theirs)
    table = pd.DataFrame({"name": [turbine.name for turbine in turbines]})
    return table.assign(
        mean_speed=mean_speed,
        annual_energy_kwh=energy,
        capacity_factor=pd.Series(energy) / (HOURS_A_YEAR * pd.Series(rated)),
        rated_power_kw=rated,
        height=[turbine.height for turbine in turbines],
    )


def _totals(table: pd.DataFrame) -> dict[str, Any]:
    producing = table.dropna(subset="annual_energy_kwh")
    energy, rated = producing["annual_energy_kwh"].sum(), producing["rated_power_kw"].sum()
    return {
        "turbines": len(producing),
        "annual_energy_kwh": float(energy),
        "rated_power_kw": float(rated),
        "capacity_factor": float(energy / (HOURS_A_YEAR * rated)) if rated else None,
    }


def _turbine_variables(table: pd.DataFrame) -> dict[str, Variable]:
    def column(name: str, units: str, meaning: str) -> Variable:
        return Variable(("turbine",), table[name].to_numpy(), units, meaning)

    return {
        "turbine": column("name", "", "name of the turbine"),
        "turbine_mean_speed": column("mean_speed", "m s-1", "mean speed at the hub"),
        "turbine_annual_energy": column("annual_energy_kwh", "kWh", "energy in 8,760 hours"),
    }


def _maps(
    case: Case, mast: str, wind: Wind, curves: Curves, results: Results
) -> dict[str, Variable]:
    def mapped(curve: PowerCurve | None, height: float) -> np.ndarray:
        return np.array(yield_map(wind, curve, speed_ratios(results, mast, height)), np.float32)

    maps = {}
    if results["height"].size:
        speed = np.array([mapped(None, height)[0] for height in results["height"]])
        maps["map_mean_speed"] = Variable(("height", "y", "x"), speed, "m s-1", "mean speed")

    first_of_type: dict[tuple[Path, float], str] = {}
    for turbine in case.turbines:
        if turbine.power_curve:
            first_of_type.setdefault((turbine.power_curve, turbine.height), turbine.name)
    if first_of_type:
        names = np.array(list(first_of_type.values()))
        energy = np.array([mapped(curves[path], height)[1] for path, height in first_of_type])
        maps["turbine_type"] = Variable(
            ("turbine_type",), names, "", "the first turbine with this power curve and hub height"
        )
        maps["map_annual_energy"] = Variable(
            ("turbine_type", "y", "x"), energy, "kWh", "energy of one turbine in 8,760 hours"
        )
    return maps
