"""The [wave_gauges] table."""

from kazashio.case.table import InputFile, KeyTable
from kazashio.energy.common.keys import Metres


class WaveGauges(KeyTable):
    file: InputFile
    """The water level at two gauges, evenly sampled."""
    spacing: Metres
    """Between the two gauges."""
    depth: Metres
    """Of the water at the gauges."""
