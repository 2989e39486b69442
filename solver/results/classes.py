"""Several stability classes in one results file.

Each class's readings are kept under PREFIX, with one more dimension. The plain names hold their
weighted mean, so whatever reads a single flow reads that.
"""

import math
from dataclasses import replace

import numpy as np

from kazashio.results.store import Results, Variable

PREFIX, DIMENSION = "stability_", "obukhov_length"


def coordinate(lengths: tuple[float, ...]) -> dict[str, Variable]:
    meaning = "Obukhov length of each stability class; infinite for neutral air"
    return {DIMENSION: Variable((DIMENSION,), np.array(lengths), "m", meaning)}


def has_classes(results: Results) -> bool:
    return DIMENSION in results


def obukhov_lengths(results: Results) -> list[float]:
    """There is at least one, even in results from before this key."""
    lengths = results.case["inflow"].get(DIMENSION, ["neutral"])
    return [math.inf if each == "neutral" else float(each) for each in lengths]


def by_class(results: Results) -> list[Results]:
    """The results as each class alone would have given them, but for the ratios to a mast."""
    if not has_classes(results):
        return [results]
    common = {name: each for name, each in results.variables.items() if DIMENSION not in each.dims}
    copies = []
    for index, length in enumerate(results.case["inflow"][DIMENSION]):
        own = {
            plain: _without_classes(each, np.moveaxis(each.values, axis, 0)[index, ...])
            for plain, (each, axis) in _class_variables(results.variables).items()
        }
        case = results.case | {"inflow": results.case["inflow"] | {DIMENSION: [length]}}
        copies.append(replace(results, variables=common | own, case=case))
    return copies


def mean_variables(variables: dict[str, Variable], weights: np.ndarray) -> dict[str, Variable]:
    """`weights` is [class, direction], and sums to 1 over the classes."""
    means = {}
    slowest = variables[f"{PREFIX}iterations"].values.argmax(axis=0)[None, ..., None]
    for name, (variable, axis) in _class_variables(variables).items():
        if "direction" not in variable.dims:
            continue
        values = variable.values
        spread = weights.reshape(weights.shape + (1,) * (values.ndim - axis - 2))
        if name.endswith("converged"):
            mean = values.min(axis=axis)
        elif name in ("iterations", "seconds"):
            mean = values.sum(axis=axis)
        elif name in ("swing", "standard_error", "standard_error_at_points"):
            mean = values.max(axis=axis)
        elif name.startswith("check_"):
            mean = np.take_along_axis(values, slowest, axis)[0]
        elif variable.units == "degree":
            mean = _mean_angle(values, spread.astype(values.dtype), axis)
            mean = mean % 360 if name.endswith("axis") else mean
        else:
            mean = (values * spread.astype(values.dtype)).sum(axis=axis)
        means[name] = _without_classes(variable, mean)
    return means


def _mean_angle(degrees: np.ndarray, weights: np.ndarray, axis: int) -> np.ndarray:
    sine, cosine = ((part(np.radians(degrees)) * weights).sum(axis) for part in (np.sin, np.cos))
    return np.degrees(np.arctan2(sine, cosine))


def _class_variables(variables: dict[str, Variable]) -> dict[str, tuple[Variable, int]]:
    """By their plain names, each with the axis of its classes."""
    return {
        name.replace(PREFIX, "", 1): (variable, variable.dims.index(DIMENSION))
        for name, variable in variables.items()
        if PREFIX in name and DIMENSION in variable.dims
    }


def _without_classes(variable: Variable, values: np.ndarray) -> Variable:
    dims = tuple(each for each in variable.dims if each != DIMENSION)
    return variable._replace(dims=dims, values=values)
