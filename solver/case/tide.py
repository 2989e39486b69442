"""The table of the tidal yield."""

from kazashio.case.table import Table


class TideTables(Table):
    pass
