"""The public path of `read_profile`."""

from kazashio.inputs.climate.profile import read_profile

__all__ = ["read_profile"]
