"""The [[masts]] tables."""

from kazashio.case.table import InputFile
from kazashio.energy.wind.keys import Measured


class Mast(Measured):
    file: InputFile
    """Any file that `climate.file` may be. It tests the site model, and changes no yield."""
