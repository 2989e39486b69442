"""The public path of `read_layout`."""

from kazashio.inputs.turbines.layout import read_layout

__all__ = ["read_layout"]
