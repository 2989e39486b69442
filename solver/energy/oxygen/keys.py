"""The [oxygen] table."""

from kazashio.case.reading import FileReading
from kazashio.case.table import InputFile, Positive


class Oxygen(FileReading):
    file: InputFile
    """A file of dissolved oxygen against time, while it rises towards saturation."""
    saturation: Positive
    """The saturation concentration, in mg/L."""
    volume: Positive
    """The volume of the aerated water, in m³."""
    area: Positive
    """The area of the water surface, in m²."""
