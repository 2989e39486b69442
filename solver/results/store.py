"""results.h5: named arrays with units and dimensions. docs/reference/results.md specifies it."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from kazashio.errors import InputError
from kazashio.results.files import for_hdf5, whole_file

FORMAT_VERSION = 1
_JSON_ATTRIBUTES = ("case", "checksums", "warnings")


class Variable(NamedTuple):
    """An array. One whose only dimension has its own name is that dimension's coordinate."""

    dims: tuple[str, ...]
    values: np.ndarray
    units: str
    long_name: str


@dataclass
class Results:
    """The contents of a results.h5. `results["point_speed"]` is an array."""

    variables: dict[str, Variable] = field(default_factory=dict)
    case: dict[str, Any] = field(default_factory=dict)
    """The resolved case: every key, with its default or derived value."""
    checksums: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each file that the flow was computed from."""
    warnings: list[str] = field(default_factory=list)
    """The warnings of the flow run."""
    crs: str = ""
    """The coordinate system of x and y, as WKT; empty for local metres."""
    north: float = 0.0
    """The bearing of true north on the map, in degrees clockwise from its y axis."""
    stated: dict[str, Any] = field(default_factory=dict)
    """The keys that the case itself gave when its flow was solved."""

    def __getitem__(self, name: str) -> np.ndarray:
        return self.variables[name].values

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)


@contextmanager
def new_stored_file(path: Path) -> Iterator[h5py.File]:
    """Any HDF5 file of ours. It states its format, and gets its name only when it is whole."""
    with (
        whole_file(path) as partial,
        for_hdf5(partial) as raw,
        h5py.File(raw, "w", track_order=True) as file,
    ):
        file.attrs["format_version"] = FORMAT_VERSION
        yield file


@contextmanager
def stored_file(path: Path, kind: str) -> Iterator[h5py.File]:
    """Open one to read. A newer one is refused, as is one that lacks what is then read of it."""
    try:
        with h5py.File(path) as file:
            if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
                cause = f"its format, {version}, is newer than this kazashio reads"
                raise InputError(path, None, cause, "Upgrade kazashio.")
            yield file
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError):
        cause = f"this is not a whole {kind} file of kazashio's"
        raise InputError(path, None, cause, "Run `kazashio run` again.") from None


def write_results(results: Results, path: Path) -> None:
    with new_stored_file(path) as file:
        file.attrs.update(crs=results.crs, north=results.north)
        for name in (*_JSON_ATTRIBUTES, "stated"):
            file.attrs[name] = json.dumps(getattr(results, name), ensure_ascii=False)
        _write_variables(file, results.variables)


def open_results(path: str | os.PathLike[str]) -> Results:
    """Read a results.h5, given the file, its folder, or the case directory above that."""
    given = Path(path)
    places = (given, given / "results.h5", given / "results" / "results.h5")
    found = next((place for place in places if place.is_file()), None)
    if found is None:
        raise InputError(given, None, "there are no results here", "Run `kazashio run` first.")
    with stored_file(found, "results") as file:
        return Results(
            _read_variables(file),
            crs=file.attrs["crs"],
            north=float(file.attrs["north"]),
            stated=json.loads(file.attrs.get("stated", "{}")),
            **{name: json.loads(file.attrs[name]) for name in _JSON_ATTRIBUTES},
        )


def _write_variables(group: h5py.Group, variables: dict[str, Variable]) -> None:
    for name, variable in variables.items():
        values = np.asarray(variable.values)
        if values.dtype.kind in "UO":
            values = values.astype(object).astype(h5py.string_dtype())
        elif values.dtype.kind == "b":
            values = values.astype(np.int8)  # NetCDF readers know no booleans
        dataset = group.create_dataset(name, data=values)
        dataset.attrs.update(units=variable.units, long_name=variable.long_name)
        if variable.dims == (name,):
            dataset.make_scale(name)
    for name, variable in variables.items():
        if variable.dims != (name,):
            for axis, dimension in enumerate(variable.dims):
                group[name].dims[axis].attach_scale(group[dimension])


def _read_variables(group: h5py.Group) -> dict[str, Variable]:
    variables = {}
    for name, dataset in group.items():
        if dataset.is_scale:
            dims: tuple[str, ...] = (name,)
        else:
            dims = tuple(axis[0].name.rpartition("/")[2] for axis in dataset.dims)
        is_text = h5py.check_string_dtype(dataset.dtype)
        values = np.asarray(dataset.asstr()[()] if is_text else dataset[()])
        variables[name] = Variable(dims, values, dataset.attrs["units"], dataset.attrs["long_name"])
    return variables
