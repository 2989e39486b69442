"""Argument checks for the public functions, whose input has not passed through a case file."""

import numpy as np
from numpy.typing import ArrayLike

from kazashio.errors import InputError


def require_positive(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(name, values, np.greater(values, 0), "above zero")


def require_not_negative(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(name, values, np.greater_equal(values, 0), "of zero or more")


def require_fractions(**named: ArrayLike) -> None:
    for name, values in named.items():
        _require(
            name, values, np.greater_equal(values, 0) & np.less_equal(values, 1), "from 0 to 1"
        )


def require_increasing(**named: np.ndarray) -> None:
    for name, values in named.items():
        if (drops := np.flatnonzero(np.diff(values) <= 0)).size:
            cause = f"it is not in order: {values[drops[0] + 1]:g} follows {values[drops[0]]:g}"
            raise InputError(
                None, name, cause, "Sort it from low to high, and give each value only once."
            )


def require_sum_of_one(name: str, fractions: np.ndarray, tolerance: float = 1e-6) -> None:
    require_not_negative(**{name: fractions})
    if abs(fractions.sum() - 1) > tolerance:
        cause = f"it sums to {fractions.sum():.1%} of the time"
        raise InputError(None, name, cause, "Give fractions that sum to 1.")


def require_one_of(choices: tuple[str, ...], **named: str) -> None:
    for name, value in named.items():
        if value not in choices:
            raise InputError(None, name, f'"{value}" is unknown', f"Give one of {list(choices)}.")


def _require(name: str, values: ArrayLike, valid: np.ndarray, requirement: str) -> None:
    invalid = np.asarray(values)[~(valid & np.isfinite(values))]
    if invalid.size:
        raise InputError(
            None, name, f"{invalid[0]:g} is impossible", f"Give a number {requirement}."
        )
