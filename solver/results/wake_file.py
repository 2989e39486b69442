"""The 3-D wakes of the fast model, for ParaView."""

from functools import partial
from pathlib import Path

import numpy as np

from kazashio.results import compression
from kazashio.results.files import Writers
from kazashio.results.store import new_stored_file
from kazashio.results.xdmf import Item, grid_element, write_sidecar
from kazashio.rotors.fast.fields import WakeField

_UNITS = {"points": "m", "speed": "m s-1", "speed_fraction": "1", "k": "m2 s-2"}


def wake_writers(name: str, field: WakeField) -> Writers:
    arrays = dict(zip(_UNITS, field, strict=True))
    points, *items = (Item(f"{name}.h5", key, a.shape, a.dtype) for key, a in arrays.items())
    return {
        f"{name}.h5": partial(_write, arrays),
        f"{name}.xdmf": partial(write_sidecar, grid=grid_element(name, points, items)),
    }


def _write(arrays: dict[str, np.ndarray], path: Path) -> None:
    with new_stored_file(path) as file:
        for name, values in arrays.items():
            options = compression.dataset_options(values.shape)
            file.create_dataset(name, data=values, **options).attrs["units"] = _UNITS[name]
