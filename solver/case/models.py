"""The tables of the downstream models."""

from kazashio.case.land import LandTables
from kazashio.case.sea import SeaTables
from kazashio.case.tide import TideTables


class ModelTables(TideTables, SeaTables, LandTables):
    """The part of a case that `kazashio energy` may change without solving the flow again."""
