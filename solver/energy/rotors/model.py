"""The tables of rotors that act on the flow: rotors.csv, rows.csv and wakes.csv."""

from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.wording import quoted_names
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.rotors.section import present
from kazashio.results.long_table import long_table
from kazashio.results.rotor_array import find_rows, flow_axes, rotor_power_alone
from kazashio.results.store import Results

_INFLOW = ["direction", "inflow_speed"]
_BETZ = 16 / 27


def prepare(case: Case) -> PreparedModel:
    return PreparedModel(run=tabulate if case.solves_flow and case.turbines else None)


def tabulate(results: Results) -> ModelOutput:
    """The output is empty unless the results hold rotors."""
    if "rotor" not in results or not results["rotor"].size:
        return ModelOutput()
    along, across = flow_axes(results)
    diameter = results["rotor_diameter"]
    row = np.array([find_rows(*axes, diameter) for axes in zip(along, across, strict=True)])
    rotors = _rotors(results, row[:, None], along[:, None])
    tables = {"rotors": rotors, "rows": _rows(rotors), "wakes": _wakes(results)}
    warnings = _beyond_betz(rotors, results)
    return ModelOutput(tables=tables, summary={"rotors": _totals(rotors)}, warnings=warnings)


def _beyond_betz(rotors: pd.DataFrame, results: Results) -> list[str]:
    ducted = [each["name"] for each in results.case["turbines"] if each.get("is_ducted")]
    is_bare = rotors["inlet_power_coefficient"].isna() & ~rotors["name"].isin(ducted)
    over = rotors[is_bare & (rotors["power_coefficient"] > _BETZ)]
    if over.empty:
        return []
    return [
        f"The power coefficient of {quoted_names(over['name'].unique().tolist())} reaches "
        f"{over['power_coefficient'].max():.3f}, over Betz's limit of {_BETZ:.3f}. That is "
        "possible only where walls or other rotors confine the flow. If the site is open, widen "
        "domain.size, and check any power curve against the diameter."
    ]


def _rotors(results: Results, row: np.ndarray, along: np.ndarray) -> pd.DataFrame:
    alone = rotor_power_alone(results)
    columns = {
        "thrust_n": results["rotor_thrust"],
        "power_w": results["rotor_power"],
        "disk_speed": results["rotor_disk_speed"],
        "torque_nm": results["rotor_torque"],
        "thrust_coefficient": results["rotor_thrust_coefficient"],
        "power_coefficient": results["rotor_power_coefficient"],
        "inlet_power_coefficient": results["rotor_inlet_power_coefficient"],
        "free_speed": results["rotor_free_speed"],
        "speed_share": results["rotor_speed_share"],
        "alone_power_w": alone,
        # NaN where a rotor would take no power alone, such as a fan that drives the flow.
        "efficiency": quotient(results["rotor_power"], alone),
        "row": row,
        "distance": along,
        "converged": results["converged"][..., None].astype(bool),
    }
    if "rotor_structure_drag" in results and results["rotor_structure_drag"].any():
        columns["structure_drag_n"] = results["rotor_structure_drag"]
    return long_table(results, "rotor", columns)


def _rows(rotors: pd.DataFrame) -> pd.DataFrame:
    rows = rotors.groupby([*_INFLOW, "row"], as_index=False).agg(
        rotors=("name", "size"),
        distance=("distance", "mean"),
        speed_share=("speed_share", "mean"),
        power_coefficient=("power_coefficient", "mean"),
        power_w=("power_w", "sum"),
        alone_power_w=("alone_power_w", "sum"),
        converged=("converged", "all"),
    )
    before_converged = len(rows.columns) - 1
    rows.insert(before_converged, "efficiency", quotient(rows["power_w"], rows["alone_power_w"]))
    return rows


def _wakes(results: Results) -> pd.DataFrame:
    columns = {
        "diameters": results["wake_distance"],
        "deficit": results["wake_deficit"],
        "swirl": results["wake_swirl"],
    }
    return long_table(results, "rotor", columns).dropna(subset="deficit", ignore_index=True)


def _totals(rotors: pd.DataFrame) -> dict[str, Any]:
    inflows = rotors.groupby(_INFLOW, as_index=False, sort=False).agg(
        rows=("row", "max"),
        thrust_n=("thrust_n", "sum"),
        power_w=("power_w", "sum"),
        alone_power_w=("alone_power_w", "sum"),
    )
    inflows["efficiency"] = quotient(inflows["power_w"], inflows["alone_power_w"])
    return {
        "count": len(rotors) // len(inflows),
        "efficiency": float(quotient(inflows["power_w"].sum(), inflows["alone_power_w"].sum())),
        "inflows": inflows.to_dict("records"),
    }


ROTORS = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("rotors", "rows", "wakes"),
    pictures=("rotors.png", "rows.png", "wakes.png", "array_efficiency.png"),
)
