"""The 3-D fields of flow/ and snapshots/, subsampled so that any run can be drawn."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from kazashio.results.store import stored_file

MAX_COLUMNS = 60_000  # horizontal cells


class Field(NamedTuple):
    """The arrays of a flow file, indexed [along the flow, up, across, component]."""

    corners: np.ndarray
    velocity: np.ndarray


class Snapshot(NamedTuple):
    time: float
    field: Field


def read_field(path: Path) -> Field:
    with stored_file(path, "flow") as file:
        return Field(_corners(file), _velocity(file))


def read_ground(path: Path) -> np.ndarray:
    """The corners on the ground, as [along, across, component]."""
    with stored_file(path, "flow") as file:
        return _corners(file, levels=0)


def snapshot_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[0-9]*.h5"))


def read_snapshots(folder: Path) -> Iterator[Snapshot]:
    """One at a time, in order."""
    with stored_file(folder / "points.h5", "flow") as file:
        corners = _corners(file)
    for path in snapshot_files(folder):
        with stored_file(path, "flow") as file:
            snapshot = Snapshot(float(file.attrs["time"]), Field(corners, _velocity(file)))
        yield snapshot


def speed_at(field: Field, height: float) -> np.ndarray:
    """The horizontal speed [along, across] at a height above the ground.

    It is NaN in closed cells, where nothing moves, and above the lid.
    """
    level = field.corners[..., 2]
    faces = (level[1:, :, 1:] + level[1:, :, :-1] + level[:-1, :, 1:] + level[:-1, :, :-1]) / 4
    faces = faces - faces[:, :1]
    centres = (faces[:, 1:] + faces[:, :-1]) / 2
    upper = np.clip((centres < height).sum(axis=1, keepdims=True), 1, centres.shape[1] - 1)
    pair = np.concatenate([upper - 1, upper], axis=1)
    low, high = np.take_along_axis(centres, pair, 1).swapaxes(0, 1)
    velocity = np.take_along_axis(field.velocity, pair[..., None], 1)
    below, above = np.hypot(velocity[..., 0], velocity[..., 1]).swapaxes(0, 1)
    weight = np.clip((height - low) / (high - low), 0, 1)
    is_open = (np.where(weight < 0.5, below, above) > 0) & (height <= faces[:, -1])
    return np.where(is_open, below + weight * (above - below), np.nan)


def _steps(along: int, across: int) -> tuple[int, int]:
    step = math.ceil(math.sqrt(along * across / MAX_COLUMNS))
    return min(step, along), min(step, across)


def _corners(file: h5py.File, levels: int | slice = np.s_[:]) -> np.ndarray:
    step_x, step_y = _steps(*(count - 1 for count in file["points"].shape[::2]))
    return np.asarray(file["points"][::step_x, levels, ::step_y])


def _velocity(file: h5py.File) -> np.ndarray:
    """Of the cell in the middle of each block between the corners that are kept."""
    along, _, across, _ = file["velocity"].shape
    step_x, step_y = _steps(along, across)
    kept = file["velocity"][step_x // 2 :: step_x, :, step_y // 2 :: step_y]
    return np.asarray(kept[: along // step_x, :, : across // step_y])
