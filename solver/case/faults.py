"""Pydantic's findings, in the words of someone who edits case.toml."""

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from kazashio.case.schema import Case
from kazashio.errors import InputError


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """A "Did you mean" sentence, where one of the choices is close."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f'Did you mean "{by_lower_case[close[0]]}"?' if close else None


def explain(error: ValidationError, file: Path) -> InputError:
    # A misspelt key also shows as a missing one, and the misspelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    place, table = _follow(fault["loc"])
    last = fault["loc"][-1] if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return InputError(file, place, "unknown key", _right_key(str(last), table))
    if fault["type"] == "value_error":
        cause, _, remedy = fault["msg"].removeprefix("Value error, ").partition(". ")
        return InputError(file, place, cause, remedy or "Correct it.")
    if fault["type"] == "missing":
        if isinstance(last, int):
            return InputError(file, place, "the list is too short", "Add this value to it.")
        return InputError(file, place, "this key is missing", "Add it.")
    wanted = _WANTED.get(fault["type"]) or fault["msg"].replace("Input should", "It should")
    return InputError(file, place, f"{fault['input']!r} is not allowed here", f"{wanted}.")


_WANTED = {
    "tuple_type": "It should be a list in square brackets, or tables headed in double ones",
    "model_type": "It should be a table, headed in single square brackets",
    "too_long": "The list should be shorter",
    "too_short": "The list should be longer",
    "path_type": "It should be a file name in quotes",
}


def _follow(location: Sequence[str | int]) -> tuple[str, type[BaseModel]]:
    """The place as the user would write it, and the table that holds its last key."""
    place = ""
    holder: type[BaseModel] = Case
    table: type[BaseModel] | None = Case
    for part in location:
        if isinstance(part, int):
            place += f"[{part + 1}]"
        elif table is not None:  # past a plain value, parts name the branches of a union
            place += f".{part}"
            field = table.model_fields.get(part)
            holder, table = table, _table_in(field.annotation) if field else None
    return place.lstrip("."), holder


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)


def _right_key(key: str, table: type[BaseModel]) -> str:
    if suggestion := nearest(key, table.model_fields):
        return suggestion
    for name, field in Case.model_fields.items():
        other = _table_in(field.annotation)
        if other and key in other.model_fields:
            heading = f"[[{name}]]" if field.default == () else f"[{name}]"
            return f"It belongs under {heading}."
    return f"The keys here are {', '.join(table.model_fields)}."
