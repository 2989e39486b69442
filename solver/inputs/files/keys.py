"""Validation of the reader keys that a caller gives as a plain mapping."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from kazashio.case.faults import nearest
from kazashio.case.table import KeyTable
from kazashio.errors import InputError

Keys = TypeVar("Keys", bound=KeyTable)


def reading_keys(kind: type[Keys], given: Mapping[str, Any] | Keys | None) -> Keys:
    """A table of the case is already validated, and is returned unchanged."""
    if isinstance(given, kind):
        return given
    given = {} if given is None else given
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        remedy = 'Give keys and their values, such as {"encoding": "cp932"}.'
        raise InputError(None, "reading", f"{given!r} is not allowed here", remedy)
    try:
        return kind.model_validate(dict(given))
    except ValidationError as error:
        first = error.errors()[0]
        key = str(first["loc"][0])
        if first["type"] != "extra_forbidden":
            cause = f"{first['input']!r} is not allowed here"
            remedy = first["msg"].removeprefix("Value error, ").replace("Input", "It")
            raise InputError(None, key, cause, f"{remedy[0].upper()}{remedy[1:]}.") from None
        known = list(kind.model_fields)
        remedy = nearest(key, known) or f"The keys are {', '.join(known)}."
        raise InputError(
            None, key, "this key does not apply to reading this file", remedy
        ) from None
