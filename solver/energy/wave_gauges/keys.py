"""The [wave_gauges] table."""

from kazashio.case.reading import FileReading
from kazashio.case.table import InputFile
from kazashio.energy.common.keys import Metres


class WaveGauges(FileReading):
    file: InputFile
    """A file of the water level at two gauges, with a constant time step."""
    spacing: Metres
    """The distance between the two gauges, in metres."""
    depth: Metres
    """The water depth at the gauges, in metres."""
