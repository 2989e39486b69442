"""The [site] table: the ground and where it lies."""

from pathlib import Path

from pydantic import ValidationInfo, field_validator

from kazashio.case.table import Position, Positive, Table, beside_case


class Site(Table):
    terrain: str | None = None
    """An elevation raster, or "sample:jacksboro". Leave it out for flat ground."""
    crs: str | None = None
    """The terrain's coordinate system, where the file has none. Default, or "local": metres."""
    centre: Position | None = None
    """The middle of the domain. Default: the middle of the terrain, else [0, 0]."""
    roughness: Positive = 0.03
    """The roughness length of the ground, in metres."""

    @field_validator("terrain")
    @classmethod
    def _resolve(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None or name.startswith("sample:"):
            return name
        return str(beside_case(Path(name), info))
