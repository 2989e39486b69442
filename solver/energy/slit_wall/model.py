"""The slit breakwater model: from [slit_wall] and [waves] to slit_wall.csv."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from kazashio.case.schema import Case
from kazashio.energy.common.ratios import quotient
from kazashio.energy.common.time_weights import HOURS_PER_YEAR
from kazashio.energy.model import EnergyModel, ModelOutput, PreparedModel
from kazashio.energy.slit_wall.keys import SlitWall
from kazashio.energy.slit_wall.rotor import Savonius
from kazashio.energy.slit_wall.section import present
from kazashio.energy.slit_wall.wall import SlitCaisson, WallFlow, oxygen_transfer, wall_flow
from kazashio.energy.waves.dispersion import GRAVITY, wavelength
from kazashio.energy.waves.seas import Seas
from kazashio.energy.waves.sources import seas_at, waves_of
from kazashio.energy.waves.tables import monthly_means, state_columns
from kazashio.errors import InputError
from kazashio.results.store import Results, Variable

# variable: (column of slit_wall.csv, units, meaning)
_BY_STATE = {
    "slit_reflection": ("reflection", "1", "reflection coefficient"),
    "slit_velocity": ("slit_velocity", "m s-1", "peak or significant velocity in a slit"),
    "slit_oxygen_transfer": ("oxygen_transfer_m_per_s", "m s-1", "K_L"),
}
_BY_LOAD = {
    "slit_torque": ("torque_nm", "N m", "load on a rotor"),
    "slit_rotor_speed": ("rotor_rpm", "min-1", "revolutions of a rotor"),
    "slit_power": ("power_w", "W", "shaft power of one slit's rotor"),
    "slit_efficiency": ("efficiency", "1", "shaft power divided by ρg²TH²D/64π"),
}


def prepare(case: Case) -> PreparedModel:
    if (table := case.slit_wall) is None:
        return PreparedModel()
    waves = waves_of(case, "slit_wall")
    seas, warnings = seas_at(case, "slit_wall", table.depth)
    if table.slit_velocities is not None:
        if len(table.slit_velocities) != len(seas):
            cause = f"it lists {len(table.slit_velocities)}, but there are {len(seas):,} waves"
            remedy = 'Give one for each row of waves.csv, or a column "slit velocity" in the file.'
            raise InputError(case.file, "slit_wall.slit_velocities", cause, remedy)
        seas = replace(seas, slit_velocity=np.array(table.slit_velocities))
    wall = SlitCaisson(
        table.depth,
        table.chamber_depth or table.depth,
        table.chamber_width,
        table.open_fraction,
        table.thickness,
        table.pitch,
    )
    line = (
        f"[slit_wall]: {_slits(table):,} × a slit {table.open_fraction * table.pitch:.3g} m wide, "
        f"with a chamber {wall.chamber_depth:g} m deep in {wall.depth:g} m of water; "
        f"slit velocity {'from theory' if seas.slit_velocity is None else 'as measured'}"
    )
    run = partial(_run, table, wall, seas, waves.water_density)
    return PreparedModel([], [line], warnings + _validity_warnings(wall, seas), run)


def _slits(table: SlitWall) -> int:
    return int((table.length or table.pitch) / table.pitch + 1e-9)


def _validity_warnings(wall: SlitCaisson, seas: Seas) -> list[str]:
    limits = {
        "the pitch is over a fifth of the wavelength": (
            wall.pitch > wavelength(seas.energy_period, wall.chamber_depth) / 5
        ),
        "the wave is higher than 0.78 of the chamber's depth": (
            seas.significant_height > 0.78 * wall.chamber_depth
        ),
    }
    return [
        f"The slit wall's theory does not hold in {exceeded.sum():,} of {len(seas):,} sea states "
        f"({seas.share[exceeded].sum():.1%} of the time): {limit}."
        for limit, exceeded in limits.items()
        if exceeded.any()
    ]


def _run(
    table: SlitWall, wall: SlitCaisson, seas: Seas, density: float, results: Results
) -> ModelOutput:
    flow = wall_flow(wall, seas, rotor_depth=table.rotor_depth, density=density)
    if seas.slit_velocity is not None:
        flow = flow._replace(slit_velocity=seas.slit_velocity)
    rows = _rows(table, seas, flow, density)
    by_load = {
        name: Variable(("sea_state", "slit_load"), _by_state(seas, rows[column]), units, meaning)
        for name, (column, units, meaning) in _BY_LOAD.items()
    }
    by_state = {
        name: Variable(("sea_state",), _by_state(seas, rows[column])[:, 0], units, meaning)
        for name, (column, units, meaning) in _BY_STATE.items()
    }
    loads = Variable(("slit_load",), np.array(_load_names(table)), "", "N m, or best")
    output = ModelOutput(
        {"slit_load": loads, **by_state, **by_load},
        {"slit_wall": rows},
        {"slit_wall": _summary(table, seas, flow, rows)},
    )
    if seas.time is not None:
        output.tables["slit_wall_months"] = _months(table, seas, seas.time, rows)
    too_much = _by_state(seas, rows["power_w"]).max(axis=1) > flow.lost_power * table.pitch
    if too_much.any():
        output.warnings.append(
            f"In {too_much.sum():,} of {len(seas):,} sea states a rotor gives more power than the "
            "waves lose at its slit, which is impossible. Check rotor_mass and rotor_diameter."
        )
    return output


def _load_names(table: SlitWall) -> list[str]:
    return [load if isinstance(load, str) else f"{load:.10g}" for load in table.loads]


def _by_state(seas: Seas, column: pd.Series) -> np.ndarray:
    """[state, load]."""
    return column.to_numpy(float).reshape(len(seas), -1)


def _rows(table: SlitWall, seas: Seas, flow: WallFlow, density: float) -> pd.DataFrame:
    rotor = Savonius(table.rotor_diameter, table.rotor_mass, regular=seas.regular)
    best = rotor.best_load(flow.slit_velocity)
    loads = [best if load == "best" else np.full_like(best, load) for load in table.loads]
    torque = np.stack(loads, axis=1)
    speed = rotor.speed(flow.slit_velocity[:, None], torque)
    power = speed * torque
    nominal = (
        density * GRAVITY**2 * seas.significant_period * seas.significant_height**2 / 64 / np.pi
    )
    rms_height = np.sqrt(8 * seas.variance.sum(axis=1))
    states = state_columns(seas).drop(columns="direction")
    states = states.assign(reflection=flow.reflection, slit_velocity=flow.slit_velocity)
    transfer = oxygen_transfer(rms_height, flow.reflection, table.depth)
    return states.merge(pd.DataFrame({"load": _load_names(table)}), how="cross").assign(
        torque_nm=torque.ravel(),
        rotor_rpm=speed.ravel() * 30 / np.pi,
        power_w=power.ravel(),
        efficiency=quotient(power, nominal[:, None] * table.pitch).ravel(),
        capture_ratio=quotient(
            power, seas.power(table.depth, density=density)[:, None] * table.pitch
        ).ravel(),
        oxygen_transfer_m_per_s=np.repeat(transfer, len(table.loads)),
    )


def _months(table: SlitWall, seas: Seas, time: np.ndarray, rows: pd.DataFrame) -> pd.DataFrame:
    power, turning = _by_state(seas, rows["power_w"]), _by_state(seas, rows["rotor_rpm"]) > 0
    months = pd.concat(
        monthly_means(
            time, seas.share, power_w=power[:, at], operating_share=turning[:, at]
        ).assign(load=load)
        for at, load in enumerate(_load_names(table))
    )
    months = months.sort_values("month", kind="stable", ignore_index=True)
    months.insert(1, "load", months.pop("load"))
    total = months["power_w"] * _slits(table) / 1000
    return months.assign(total_power_kw=total, energy_kwh=total * months["hours"])


def _summary(table: SlitWall, seas: Seas, flow: WallFlow, rows: pd.DataFrame) -> dict[str, Any]:
    power = seas.share @ _by_state(seas, rows["power_w"])
    turning = seas.share @ (_by_state(seas, rows["rotor_rpm"]) > 0)
    reflected, lost = seas.share @ flow.reflected_power, seas.share @ flow.lost_power
    total = power * _slits(table) / 1000
    loads = pd.DataFrame({"load": _load_names(table), "power_w": power, "total_power_kw": total})
    loads = loads.assign(annual_energy_kwh=total * HOURS_PER_YEAR, operating_share=turning)
    return {
        "slits": _slits(table),
        "reflection": float(np.sqrt(quotient(reflected, reflected + lost))),
        "lost_power_kw_per_m": float(lost / 1000),
        "loads": loads.to_dict("records"),
    }


SLIT_WALL = EnergyModel(
    prepare=prepare,
    present=present,
    tables=("slit_wall", "slit_wall_months"),
    pictures=("slit_wall.png",),
    variables=("slit_load", *_BY_STATE, *_BY_LOAD),
)
