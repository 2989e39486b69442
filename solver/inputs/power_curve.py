"""The public path of `read_power_curve`, `read_thrust_curve` and the classes that they return."""

from kazashio.inputs.turbines.power_curve import (
    PowerCurve,
    ThrustCurve,
    read_power_curve,
    read_thrust_curve,
)

__all__ = ["PowerCurve", "ThrustCurve", "read_power_curve", "read_thrust_curve"]
