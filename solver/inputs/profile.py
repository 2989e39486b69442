"""The public path of `read_profile` and of the class that it returns."""

from kazashio.inputs.climate.profile import ProfileTable, read_profile

__all__ = ["ProfileTable", "read_profile"]
