"""The battery's charge through time. This loop is sequential, so it alone is compiled.

The turbine feeds the controller and the lamp first. Its surplus is stored, less the loss of
charging, and its shortfall is drawn. Within a span the charge is linear in time, so each cut-off
is found at its exact moment, and the record's step does not matter.
"""

from typing import NamedTuple

import numpy as np
from numba import njit


class Circuit(NamedTuple):
    capacity_wh: float
    floor_wh: float
    """The lamp goes off at this charge."""
    start_wh: float
    efficiency: float
    controller_w: float
    lamp_w: float
    relight_w: float
    """A cut-off holds until the battery is full or the turbine gives this. 0 is the simple rule."""


@njit(cache=True, error_model="numpy")
def run_circuit(
    circuit: Circuit, power_w: np.ndarray, hours: np.ndarray, night: np.ndarray, lit: np.ndarray
) -> tuple[float, float, float, float]:
    """Add each night's hours to `lit`. Returns Wh used, lost in charging, spilled, and left."""
    capacity, floor, charge, efficiency, controller, lamp, relight = circuit
    used = lost = spilled = 0.0
    latched = False
    for span in range(hours.size):
        left, power = hours[span], power_w[span]
        spare = power - controller
        while left > 0:
            released = power >= relight or charge >= capacity
            due = night[span] >= 0
            holds = charge > floor or (charge == floor and spare >= lamp)
            latched = (latched or (due and not holds)) and not released

            if due and not latched and not holds and charge == floor and min(spare, capacity) > 0:
                # On the floor the lamp burns for as much of the time as the turbine can pay for.
                duty = efficiency * spare / (efficiency * spare + lamp - spare)
                lit[night[span]] += duty * left
                used += (controller + duty * lamp) * left
                lost += (1 - duty) * (1 - efficiency) * spare * left
                break

            burns = due and holds and not latched
            load = controller + lamp if burns else controller
            surplus = power - load
            if surplus > 0:
                rate, bound = efficiency * surplus, floor if charge < floor else capacity
            else:
                rate, bound = surplus, floor if burns else 0.0
            if charge == bound or rate == 0:  # full, empty or in balance to the span's end
                step = left
                used += min(load, power) * step
                spilled += max(surplus, 0.0) * step
            else:
                step = min(left, (bound - charge) / rate)
                charge = bound if step < left else charge + rate * step
                charge = min(charge, bound) if rate > 0 else max(charge, bound)
                used += load * step
                lost += (surplus - rate) * step
            if burns:
                lit[night[span]] += step
            left -= step
    return used, lost, spilled, charge
