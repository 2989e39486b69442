"""turbine_power.csv: each turbine in each inflow, after the spread of directions."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from kazashio.energy.wakes.directions import reported_directions, spread_weights
from kazashio.results.rotor_array import rotor_power_alone
from kazashio.results.store import Variable

if TYPE_CHECKING:
    from kazashio.energy.wakes.solution import WakeSolution


def power_table(solution: "WakeSolution", variables: dict[str, Variable]) -> pd.DataFrame:
    case, reported = solution.case, reported_directions(solution.case)
    assert case.wakes
    weights = spread_weights(reported, solution.directions, case.wakes.direction_spread)
    free = solution.axial_speed[:, None] * solution.speeds[:, None]

    def power_at(speed: np.ndarray) -> np.ndarray:
        return np.stack([power(speed[..., n]) for n, power in enumerate(solution.powers)], axis=-1)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.tensordot(weights, values, 1).ravel()

    speed = free * variables["wake_speed_fraction"].values
    power, free_power = power_at(speed), power_at(free)
    if not case.has_fast_wakes:
        no_curve = np.array([turbine.power_curve is None for turbine in case.turbines])
        solved = solution.results["rotor_power"], rotor_power_alone(solution.results)
        for table, watts in zip((power, free_power), solved, strict=True):
            table[..., no_curve] = solution.in_order(watts)[..., no_curve] / 1000
    names = [turbine.name for turbine in case.turbines]
    index = pd.MultiIndex.from_product([reported, solution.speeds, names])
    columns = {
        "name": index.get_level_values(2),
        "direction": index.get_level_values(0),
        "inflow_speed": index.get_level_values(1),
        "effective_speed": mean(speed),
        "power_kw": mean(power),
        "free_power_kw": mean(free_power),
    }
    if case.has_fast_wakes:
        added = variables["wake_added_turbulence"].values.astype(float)
        ambient = solution.at_hubs("point_turbulence_intensity", solution.directions)[:, None]
        columns |= {
            "blockage_kw": mean(
                power_at(free * variables["wake_unblocked_fraction"].values) - power
            ),
            "added_turbulence": np.sqrt(mean(added**2)),
            "turbulence_intensity": np.sqrt(mean(added**2 + ambient**2)),
        }
    return pd.DataFrame(columns)
