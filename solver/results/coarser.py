"""A grid study's readings from its two coarser grids, kept inside the finest grid's results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kazashio.results.quantities import INFLOW
from kazashio.results.store import Results, Variable

RATIO = 1.5  # of the cells' sides, from each grid to the next
_PREFIX, _DIMENSION = "coarser_", "coarsening"


def coarser_variables(coarser: Sequence[Results]) -> dict[str, Variable]:
    """All that is read at the points and rotors, and whether it converged."""
    factors = RATIO ** np.arange(1.0, len(coarser) + 1)
    variables = {_DIMENSION: Variable((_DIMENSION,), factors, "1", "cell size over the finest")}
    for name, each in coarser[0].variables.items():
        if each.dims in ((*INFLOW, "point"), (*INFLOW, "rotor")) or name == "converged":
            values = np.array([results[name] for results in coarser])
            variables[_PREFIX + name] = each._replace(dims=(_DIMENSION, *each.dims), values=values)
    return variables


def coarser_copies(results: Results) -> list[Results]:
    """The results as each coarser grid read them; none without a grid study."""
    kept = {name: each for name, each in results.variables.items() if name.startswith(_PREFIX)}
    copies = []
    for index in range(len(results[_DIMENSION]) if kept else 0):
        own = {
            name.removeprefix(_PREFIX): each._replace(dims=each.dims[1:], values=each.values[index])
            for name, each in kept.items()
        }
        copies.append(replace(results, variables=results.variables | own))
    return copies
