"""The limit of the free surface: a flow that is nearly as fast as its long waves."""

from pathlib import Path

import numpy as np

from kazashio.errors import InputError
from kazashio.grid.layout import GridLayout, Rotation

NEAR_CRITICAL = 0.8  # the Froude number at which standing waves and hydraulic jumps come near


def near_critical(
    case_file: Path,
    inflow: tuple[float, float],
    layout: GridLayout,
    rotation: Rotation,
    place: tuple[float, float],
) -> InputError:
    """`inflow` is the heading and the speed, and `place` is on the grid's axes."""
    east, north = map(float, rotation.to_map(*np.array(place)))
    digits = 0 if max(layout.plan) > 500 else 2
    cause = (
        f"the current to {inflow[0]:g}° at {inflow[1]:g} m/s is near critical at "
        f"[{round(east, digits) + 0:.10g}, {round(north, digits) + 0:.10g}] on the map, where its "
        f"Froude number passes {NEAR_CRITICAL}"
    )
    remedy = (
        "A steady surface cannot describe that. Lower inflow.speed, or raise site.least_depth if "
        "the place is a shoal."
    )
    return InputError(case_file, "boundaries.lid", cause, remedy)
