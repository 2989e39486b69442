"""The [[masts]] tables."""

from kazashio.case.table import InputFile
from kazashio.energy.wind.keys import WindSourceKeys


class Mast(WindSourceKeys):
    file: InputFile
    """Any file that `climate.file` may be. It tests the site model, and changes no yield."""
