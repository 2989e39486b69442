"""A grid study: the case on two coarser grids and then on its own."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from kazashio.case.grids import Domain
from kazashio.case.schema import Case
from kazashio.errors import InputError
from kazashio.grid.layout import GridLayout
from kazashio.parallel import launch
from kazashio.results.coarser import RATIO
from kazashio.runner.run import on_root, run_case

if TYPE_CHECKING:
    from kazashio.runner.postprocess import Outcome

GridTable = TypeVar("GridTable", bound=Domain)
_FEWEST = 4  # cells each way on the coarsest grid


def run_study(
    case: Case, out: Path, ranks: int | None, fresh: bool, quiet: bool
) -> "Outcome | None":
    folders = {name: out / "grid-study" / name for name in ("medium", "coarse")}
    cases = on_root(launch.world(), lambda: _coarser_cases(case)) or []
    for coarser, folder in reversed(list(zip(cases, folders.values(), strict=True))):
        run_case(coarser, folder, ranks, fresh, quiet)
    return run_case(case, out, ranks, fresh, quiet, coarser=list(folders.values()))


def _coarser_cases(case: Case) -> list[Case]:
    from kazashio.plan.prepare import prepare

    if not case.solves_flow or not case.all_points or case.flow.initial:
        cause = "a grid study compares the flow at points and turbines, from no given start"
        raise InputError(case.file, "--grid-study", cause, "Add [[points]], or leave it out.")
    layouts = {grid.number: grid.layout for grid in prepare(case).grids}
    if any(1 < count < _FEWEST * RATIO**2 for each in layouts.values() for count in each.cells):
        cause = (
            f"a grid with under {math.ceil(_FEWEST * RATIO**2)} cells one way cannot be coarsened"
        )
        raise InputError(case.file, "--grid-study", cause, "Give it more cells.")
    cases = []
    for factor in (RATIO, RATIO**2):
        domain, *nests = (
            _coarsened(table, layouts[number], factor)
            for number, table in enumerate((case.domain, *case.nests))
        )
        cases.append(case.model_copy(update={"domain": domain, "nests": tuple(nests)}))
    return cases


def _coarsened(table: GridTable, layout: GridLayout, factor: float) -> GridTable:
    """Every cell grows by the same factor, the thinnest too."""
    cells = tuple(max(round(count / factor), 1) for count in layout.cells)
    faces = np.linspace(0, layout.cells[2], cells[2] + 1)
    levels = np.interp(faces, np.arange(len(layout.levels)), layout.levels)
    keys = {"size": layout.size, "cells": cells, "levels": tuple(levels.tolist())}
    return table.model_copy(update=keys | {"cell": None, "first_cell": None})
