"""NetCDF, classic or HDF5, opened from memory by xarray."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from kazashio.errors import InputError
from kazashio.inputs.files.archive import ArchiveMember

MAGIC = (b"CDF\x01", b"CDF\x02", b"\x89HDF")


def is_netcdf(data: bytes) -> bool:
    return data.startswith(MAGIC)


@contextmanager
def open_netcdf(member: ArchiveMember) -> Iterator[Any]:
    """Its times are not decoded. A damaged file can raise any error, even on reading."""
    import xarray

    is_classic = member.data.startswith(b"CDF")
    options: Any = (
        {"engine": "scipy"} if is_classic else {"engine": "h5netcdf", "phony_dims": "sort"}
    )
    try:
        if not is_classic:
            _check_hdf5(member.data)
        with (
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            xarray.open_dataset(io.BytesIO(member.data), decode_times=False, **options) as dataset,
        ):
            yield dataset
    except InputError:
        raise
    except Exception as error:
        cause = f"it cannot be read as NetCDF ({str(error)[:80]})"
        raise InputError(member.path, None, cause, "Download or save it again.") from None


def times_of(coordinate: Any) -> np.ndarray:
    """datetime64[s]. A date that only a model's calendar has, such as 30 February, is NaT."""
    import pandas as pd
    import xarray

    bare = xarray.Variable("time", np.ravel(coordinate), coordinate.attrs)
    times = xarray.decode_cf(xarray.Dataset({"stamp": bare}))["stamp"].values
    if times.dtype == object:
        times = pd.to_datetime([one.isoformat()[:19] for one in times], errors="coerce").to_numpy()
    return np.asarray(times + np.timedelta64(500, "ms")).astype("datetime64[s]")


def _check_hdf5(data: bytes) -> None:
    """HDF5's heaps have no checksum, and its library loops for ever on a corrupt one."""
    import h5py

    for heap in re.finditer(b"GCOL\x01", data):
        at = heap.start() + 16
        end = heap.start() + int.from_bytes(data[at - 8 : at], "little")
        while at + 16 <= end <= len(data):
            index, size = struct.unpack_from("<H6xQ", data, at)
            step = 16 + (size + 7) // 8 * 8 if index else size
            if step < 16 or at + step > end:
                raise ValueError("a heap is damaged")
            at += step
    with h5py.File(io.BytesIO(data), "r") as file:  # h5netcdf cannot tidy up if this much fails
        dict(file["/"].attrs)
