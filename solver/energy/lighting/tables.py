"""The columns that the tables of the poles and of the central design have in common."""

import numpy as np

from kazashio.energy.lighting.keys import Lighting, Rule
from kazashio.energy.lighting.lamp import Lamp, LampPerformance, smallest_battery
from kazashio.energy.lighting.nights import Nights

RULES: tuple[Rule, ...] = ("latched", "simple")


def performance_columns(performance: LampPerformance) -> dict[str, float]:
    return {
        "availability": performance.availability,
        "whole_nights": performance.whole_nights,
        "lit_share": performance.lit_share,
        "nights": performance.lit_hours.size,
        "lit_hours": float(performance.lit_hours.sum()),
    }


def sizing_columns(
    table: Lighting, lamp: Lamp, power_w: np.ndarray, nights: Nights
) -> dict[str, float]:
    if table.wanted_availability is None:
        return {}
    found = smallest_battery(lamp, power_w, nights, table.wanted_availability, by=table.sizing_by)
    return {"smallest_battery_wh": found}
