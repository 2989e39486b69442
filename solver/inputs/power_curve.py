"""The public path of `read_power_curve` and `read_thrust_curve`."""

from kazashio.inputs.turbines.power_curve import read_power_curve, read_thrust_curve

__all__ = ["read_power_curve", "read_thrust_curve"]
