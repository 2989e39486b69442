"""The [oxygen] table."""

from kazashio.case.table import InputFile, KeyTable, Positive


class Oxygen(KeyTable):
    file: InputFile
    """Dissolved oxygen against time, as it rises towards saturation."""
    saturation: Positive
    """mg/L."""
    volume: Positive
    """Of the aerated water, m³."""
    area: Positive
    """Of its surface, m²."""
