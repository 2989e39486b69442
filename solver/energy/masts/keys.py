"""The [[masts]] tables."""

from kazashio.case.table import InputFile
from kazashio.energy.wind.keys import WindSourceKeys


class Mast(WindSourceKeys):
    file: InputFile
    """The mast's wind, in any format that `climate.file` accepts. It is used to test the flow model
    by cross-prediction, and does not change the AEP.
    """
