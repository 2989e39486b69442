"""How a model joins the run: its reading of the case, its section of the report, its outputs."""

from collections.abc import Callable
from typing import NamedTuple

from kazashio.case.schema import Case
from kazashio.energy.model import Findings, Prepared
from kazashio.report.page import Section
from kazashio.results.store import Results


class Model(NamedTuple):
    prepare: Callable[[Case], Prepared]
    present: Callable[[Findings, Results], Section]
    # All that it may write, so that nothing stale is left when a case drops it.
    variables: tuple[str, ...]
    files: tuple[str, ...]
