"""The checks of the plain functions, whose arguments no case file or reader has seen."""

import numpy as np
from numpy.typing import ArrayLike

from kazashio.errors import InputError


def require_positive(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(name, values, np.greater(values, 0), "above zero")


def require_not_negative(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(name, values, np.greater_equal(values, 0), "of zero or more")


def require_shares(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(
            name, values, np.greater_equal(values, 0) & np.less_equal(values, 1), "from 0 to 1"
        )


def require_rising(**named: np.ndarray) -> None:
    for name, values in named.items():
        if (falls := np.flatnonzero(np.diff(values) <= 0)).size:
            cause = f"it is not in order: {values[falls[0] + 1]:g} follows {values[falls[0]]:g}"
            raise InputError(None, name, cause, "Sort it from low to high, with each value once.")


def require_whole(name: str, shares: np.ndarray, tolerance: float = 1e-6) -> None:
    require_not_negative(**{name: shares})
    if abs(shares.sum() - 1) > tolerance:
        cause = f"it sums to {shares.sum():.1%} of the time"
        raise InputError(None, name, cause, "Give shares that sum to 1.")


def require_among(choices: tuple[str, ...], **named: str) -> None:
    for name, value in named.items():
        if value not in choices:
            raise InputError(None, name, f'"{value}" is unknown', f"Give one of {list(choices)}.")


def _require(name: str, values: ArrayLike, sound: np.ndarray, wanted: str) -> None:
    unsound = np.asarray(values)[~(sound & np.isfinite(values))]
    if unsound.size:
        raise InputError(None, name, f"{unsound[0]:g} is impossible", f"Give a number {wanted}.")
