"""[[points]] and [[turbines]]: the places where the flow is read."""

from kazashio.case.reading import CurveReading
from kazashio.case.table import InputFile, Name, Position, Positive, Table


class Point(Table):
    name: Name
    """Its name in every table of results."""
    at: Position
    """Its place, in the terrain's coordinates: [east, north] or [longitude, latitude]."""
    height: Positive
    """Metres above the ground."""


class Turbine(Point, CurveReading):
    power_curve: InputFile | None = None
    """A CSV of speed (m/s) and power (kW). Power is zero outside its rows."""
    rated_power_kw: Positive | None = None
    """For the capacity factor. Default: the peak of the curve."""
    diameter: Positive | None = None
    """The rotor's diameter, in metres."""


# The keys of a turbine that the flow does not depend on, so `kazashio energy` may change them.
YIELD_KEYS = ("power_curve", "rated_power_kw", "diameter", *CurveReading.model_fields)
