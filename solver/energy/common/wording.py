"""Phrases that the messages of several models use."""

from collections.abc import Iterable

import numpy as np

from kazashio.inputs.climate.record import Record

_MAX_NAMED = 5


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted_names(names: Iterable[str]) -> str:
    """The first few names in quotes, and the number of the others."""
    quoted = [f'"{name}"' for name in names]
    shown, more = ", ".join(quoted[:_MAX_NAMED]), len(quoted) - _MAX_NAMED
    return f"{shown} and {more} more" if more > 0 else shown


def describe_record(record: Record) -> str:
    first, last = np.datetime_as_string(record.time[[0, -1]], unit="D")
    return f"a record of {record.speed.size:,} rows from {first} to {last}"
