"""The base class and the value types of the tables of case.toml."""

from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)


class KeyTable(BaseModel):
    """A table that refuses unknown keys. The docstring under a key is its reference entry."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _in_any_letter_case(cls, given: Any) -> Any:
        """Keys, and values that are one of a few words."""
        if not isinstance(given, dict):
            return given
        folded = {}
        for key, value in given.items():
            name = key.lower() if key.lower() in cls.model_fields.keys() - given.keys() else key
            if isinstance(value, str) and name in cls.model_fields:
                words = _words(cls.model_fields[name].annotation)
                value = next((word for word in words if word.lower() == value.lower()), value)
            folded[key if name in folded else name] = value
        return folded


def _words(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(map(str, get_args(annotation)))
    return [word for part in get_args(annotation) for word in _words(part)]


def beside_case(path: Path, info: ValidationInfo) -> Path:
    """Resolve a path from the case's folder. Its reader, not the schema, says if it is missing."""
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return folder / path.expanduser()


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


OneOrMore = BeforeValidator(_listed)  # a list of one may be written without its brackets

# Strict, so that `true` or "10" is never taken for a number.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Count = Annotated[int, Field(strict=True, ge=1)]
Name = Annotated[str, Field(min_length=1)]
Bearing = Annotated[Number, Field(ge=0, le=360)]
Position = tuple[Number, Number]
InputFile = Annotated[Path, AfterValidator(beside_case)]
