"""A whole case."""

from pathlib import Path

from pydantic import PrivateAttr

from kazashio.case.flow import Domain, Flow, Inflow, Output
from kazashio.case.models import ModelTables
from kazashio.case.points import Point, Turbine
from kazashio.case.site import Site


class Case(ModelTables):
    """The checked contents of a case.toml. Make one with `kazashio.load_case`."""

    site: Site = Site()
    domain: Domain = Domain()
    inflow: Inflow = Inflow()
    flow: Flow = Flow()
    output: Output = Output()
    points: tuple[Point, ...] = ()
    turbines: tuple[Turbine, ...] = ()

    _file: Path = PrivateAttr(default=Path("case.toml"))

    @property
    def file(self) -> Path:
        """The case.toml that this was read from."""
        return self._file

    @property
    def all_points(self) -> tuple[Point, ...]:
        """Turbines are points too."""
        return (*self.points, *self.turbines)

    @property
    def solves_flow(self) -> bool:
        return bool(self.model_fields_set & {"site", "domain", "inflow"})
