"""The tables of the wave models."""

from kazashio.case.table import Table


class SeaTables(Table):
    pass
