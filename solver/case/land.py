"""The tables of the models on land."""

from typing import Literal

from kazashio.case.table import InputFile, Name, Table


class Climate(Table):
    file: InputFile
    """A record, a speed histogram or a wind rose."""
    at: Name
    """The point where it was measured, and the reference of the speed ratios."""
    power_rule: Literal["linear", "lower-edge"] = "linear"
    """Interpolate the power curve, or take it at the lower edge of each speed bin."""


class LandTables(Table):
    climate: Climate | None = None
