"""The columns that the tables of the poles and of the central design share."""

import numpy as np

from kazashio.energy.lighting.keys import Lighting, Rule
from kazashio.energy.lighting.lamp import Lamp, Service, smallest_battery
from kazashio.energy.lighting.nights import Nights

RULES: tuple[Rule, ...] = ("latched", "simple")


def service_figures(service: Service) -> dict[str, float]:
    return {
        "availability": service.availability,
        "whole_nights": service.whole_nights,
        "lit_share": service.lit_share,
        "nights": service.lit_hours.size,
        "lit_hours": float(service.lit_hours.sum()),
    }


def sizing(table: Lighting, lamp: Lamp, power_w: np.ndarray, nights: Nights) -> dict[str, float]:
    if table.wanted_availability is None:
        return {}
    found = smallest_battery(lamp, power_w, nights, table.wanted_availability, by=table.sizing_by)
    return {"smallest_battery_wh": found}
