"""windIO's energy resource, as a table: Weibull parameters, probabilities or a time series."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.files.markup import parse_yaml
from kazashio.inputs.tables.delimited import table_of
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.numerals import parse_ungrouped
from kazashio.inputs.tables.table import Table

_START = re.compile(r'(?:^|[{,])\s*"?wind_resource"?\s*:', re.MULTILINE)
_COLUMNS = {  # by the key that shows each kind of resource
    "weibull_a": {"weibull_a": "scale", "weibull_k": "shape", "sector_probability": "frequency"},
    "probability": {"wind_speed": "speed", "probability": "frequency"},
    "time": {"time": "time", "wind_speed": "speed"},
}
_REMEDY = "Give the wind at one place, with its numbers in this file."


def resource(path: Path, lines: list[str], reading: TableReading) -> Table | None:
    if not _START.search("\n".join(line[:2000] for line in lines[:5000])):
        return None
    tree = parse_yaml(path, "\n".join(lines))
    for key in ("site", "energy_resource", "wind_resource"):
        tree = tree.get(key, tree) if isinstance(tree, dict) else tree
    kind = next((key for key in _COLUMNS if key in tree), None) if isinstance(tree, dict) else None
    if kind is None:
        raise InputError(path, "wind_resource", f"it has none of {', '.join(_COLUMNS)}", _REMEDY)
    quantities = {"wind_direction": "direction"} | _COLUMNS[kind]
    axes = ["time"] if kind == "time" else ["wind_direction", "wind_speed"]
    is_conditional = kind == "probability" and "sector_probability" in tree
    try:
        arrays = np.broadcast_arrays(*(_array(tree, key, axes) for key in quantities))
        if is_conditional:  # the probabilities are then those within each sector
            sectors = _array(tree, "sector_probability", axes).astype(float)
            arrays = (*arrays[:-1], (arrays[-1].astype(float) * sectors).astype(str))
    except (KeyError, ValueError, TypeError) as error:
        cause = f"its {', '.join(quantities)} are not arrays over {' and '.join(axes)} ({error})"
        raise InputError(path, "wind_resource", cause, _REMEDY) from None
    height = parse_ungrouped(str(tree.get("reference_height")))
    headings = [
        Heading(
            key,
            one,
            "ms" * (one in ("speed", "scale")),
            height if height > 0 else None,
            name="probability of a state",
        )
        for key, one in quantities.items()
    ]
    rows = enumerate(zip(*(array.ravel().tolist() for array in arrays), strict=True), 1)
    return table_of(path, "windIO resource", headings, rows, reading)


def _array(tree: dict[str, Any], key: str, axes: list[str]) -> np.ndarray:
    """As text, with a dimension for each of the axes."""
    entry = tree[key]
    values = np.array(entry["data"] if isinstance(entry, dict) else entry, str)
    dims = entry.get("dims", []) if isinstance(entry, dict) else [key if key in axes else axes[0]]
    dims = dims[: values.ndim]
    if len(dims) < values.ndim or not set(dims) <= set(axes):
        raise ValueError(f"{key} varies with {', '.join(dims)}")
    values = values.transpose([dims.index(axis) for axis in axes if axis in dims])
    return np.expand_dims(values, [at for at, axis in enumerate(axes) if axis not in dims])
