"""The public path of `read_layout` and of the classes that it returns."""

from kazashio.inputs.turbines.layout import Layout, LayoutRow, read_layout

Stand = LayoutRow  # the name under which it was first released

__all__ = ["Layout", "LayoutRow", "Stand", "read_layout"]
