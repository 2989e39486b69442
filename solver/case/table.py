"""What every table of case.toml shares."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo


class Table(BaseModel):
    """A table that refuses unknown keys. The docstring under a key is its reference entry."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def beside_case(path: Path, info: ValidationInfo) -> Path:
    """Resolve a path from the case's folder. Its reader, not the schema, says if it is missing."""
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return folder / path.expanduser()


# Strict, so that `true` or "10" is never taken for a number.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Count = Annotated[int, Field(strict=True, ge=1)]
Name = Annotated[str, Field(min_length=1)]
Position = tuple[Number, Number]
InputFile = Annotated[Path, AfterValidator(beside_case)]
