"""The battery's charge through time. This loop is sequential, so it is compiled.

The turbine feeds the controller and the lamp first. Its surplus is stored, minus the charging loss,
and the battery covers any shortfall. Within a span the charge is linear in time, so each cut-off is
found at its exact moment, and the record's step does not matter.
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
    """The turbine power that ends a cut-off, as a full battery does. 0 gives the simple rule."""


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
            has_charge = charge > floor or (charge == floor and spare >= lamp)
            latched = (latched or (due and not has_charge)) and not released

            if (
                due
                and not latched
                and not has_charge
                and charge == floor
                and min(spare, capacity) > 0
            ):
                # At the cut-off charge, the lamp is lit for as long as the turbine can supply it.
                duty = efficiency * spare / (efficiency * spare + lamp - spare)
                lit[night[span]] += duty * left
                used += (controller + duty * lamp) * left
                lost += (1 - duty) * (1 - efficiency) * spare * left
                break

            is_lit = due and has_charge and not latched
            load = controller + lamp if is_lit else controller
            surplus = power - load
            if surplus > 0:
                rate, bound = efficiency * surplus, floor if charge < floor else capacity
            else:
                rate, bound = surplus, floor if is_lit else 0.0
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
            if is_lit:
                lit[night[span]] += step
            left -= step
    return used, lost, spilled, charge
