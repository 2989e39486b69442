"""The tidal turbines of a case, with the operating limits of [tide]."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from kazashio.case.schema import Case
from kazashio.energy.tidal.aep import IdealCurve, TidalTurbine, curve_power_kw
from kazashio.energy.tidal.keys import Tide
from kazashio.energy.wakes.power import PowerFunction, density_of, ideal_power_kw
from kazashio.inputs.turbines.power_curve import STEPS, PowerCurve

_FASTEST = 10.0  # m/s


def tidal_turbines(case: Case, curves: Sequence[PowerCurve | None]) -> dict[str, TidalTurbine]:
    """In the fast wake model, one with no curve gets the power of an ideal rotor."""
    tide = case.tide or Tide()
    if case.has_fast_wakes and not all(curves):
        from kazashio.plan.rotors import designs_of

        density, speed = density_of(case), np.linspace(0, _FASTEST, 5 * STEPS + 1)
        curves = [
            curve or IdealCurve(speed, tide.efficiency * ideal_power_kw(design, density, speed))
            for curve, design in zip(curves, designs_of(case, case.turbines, density), strict=True)
        ]
    keys = tide.model_dump(include={"cut_in", "rated_speed", "cut_out", "efficiency"})
    return {
        turbine.name: TidalTurbine(curve=curve, **keys)
        for turbine, curve in zip(case.turbines, curves, strict=True)
    }


def tidal_powers(case: Case, curves: Sequence[PowerCurve | None]) -> list[PowerFunction]:
    return [partial(curve_power_kw, turbine) for turbine in tidal_turbines(case, curves).values()]
