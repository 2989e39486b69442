"""Keys that only steer the readers. They settle what a file leaves open, so most cases need none.

Each class is mixed into the table that names the file, and `kazashio inspect --set` takes them too.
"""

import codecs
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from kazashio.case.flow import Bearing
from kazashio.case.table import Count, InputFile, KeyTable, Name, NonNegative, Number, Positive

PeriodKind = Literal["peak", "significant", "energy", "mean", "zero-crossing"]


def _codec(name: str) -> str:
    try:
        "a".encode(name).decode(name, errors="replace")
    except (LookupError, UnicodeError):
        raise ValueError('this is no encoding; give one such as "cp1252" or "cp932"') from None
    return codecs.lookup(name).name


class TerrainReading(KeyTable):
    terrain_unit: Literal["m", "dm", "cm", "mm", "ft", "us-ft"] | None = None
    """The unit of the terrain's heights. Default: what the file states, else metres."""
    terrain_fill: Number | None = None
    """A number that the terrain file uses for "no data" without saying so."""
    terrain_void_level: Number | None = None
    """The level in metres of large voids, such as 0 for the sea. Default: the nearest ground's."""
    terrain_positive: Literal["up", "down"] = "up"
    """Set "down" for a chart whose numbers are depths."""
    terrain_tiles: tuple[InputFile, ...] = ()
    """Further files to join to `terrain`, which may also be a folder or an archive of tiles."""
    terrain_cell: Positive | None = None
    """The cell on which points or contours are gridded, in their unit. Default: by spacing."""


class TableReading(KeyTable):
    encoding: Annotated[str, AfterValidator(_codec)] | None = None
    """The file's text encoding, such as "cp932". Default: told from its bytes."""
    decimal_mark: Literal[".", ","] | None = None
    """For numbers such as 1,500. Default: told from the other cells."""
    sheet: Name | None = None
    """The sheet of a workbook. Default: the only one that holds a table."""
    speed_unit: Literal["m/s", "knots", "mph", "km/h", "cm/s", "mm/s", "ft/s"] | None = None
    """The unit of the file's speeds. Default: what the file states, else m/s."""
    speed_column: Name | None = None
    """The heading of the speed. Default: told from the headings."""


class RecordReading(TableReading):
    time_column: Name | None = None
    """The heading of the time stamps. Default: told from the headings."""
    direction_column: Name | None = None
    """The heading of the direction. Default: the vane nearest in height to the anemometer."""
    sensor_height: Positive | None = None
    """Use the anemometer at this height, in metres. Default: the nearest to the point's height."""
    current_bin: Count | None = None
    """The bin to use of a current profiler's record."""
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    """For dates such as 01/02/24. Default: told from the dates."""
    direction_is: Literal["from", "to"] | None = None
    """What the file's directions mean. Default: as it says, else wind "from", water "to"."""
    direction_offset: Annotated[float, Field(strict=True, ge=-360, le=360)] = 0.0
    """Degrees added to a record's directions, for a vane that was not set to true north."""
    missing: tuple[Number, ...] = ()
    """Further numbers that mean "no reading"."""
    stuck_sensors: Literal["keep", "drop"] = "keep"
    """What to do with the spells in which a sensor seems iced or stuck. Both are reported."""


class CurveReading(TableReading):
    power_column: Name | None = None
    """The heading of the power. Default: told from the headings."""
    power_unit: Literal["W", "kW", "MW"] | None = None
    """The unit of the curve's power. Default: what the file states, else kW."""
    curve_density: Positive | None = None
    """kg/m³: picks one of the file's density tables, or turns power coefficients into power."""


class Constituent(KeyTable):
    name: Name
    """Such as "M2", "S2" or "K1". "Z0" is a steady current."""
    amplitude: NonNegative
    """m/s along `heading`: the ellipse's semi-major axis."""
    phase: Annotated[Number, Field(ge=-360, le=360)] = 0.0
    """The Greenwich phase lag, in degrees, of the greatest flow along `heading`."""
    heading: Bearing | None = None
    """Where that flow goes to. Default: the first heading in the list, else the flood's."""
    minor: Number = 0.0
    """m/s: the semi-minor axis, positive if the current turns anticlockwise."""


class Inspection(TerrainReading, RecordReading, CurveReading):
    """All of them, and the keys of other tables that bear on how a file is read."""

    crs: str | None = None
    land_cover: str | dict[str, NonNegative] | None = None
    roughness_field: Name | None = None
    building_height_field: Name | None = None
    building_height: Positive | None = None
    diameter: Positive | None = None
    fluid: Literal["air", "sea", "fresh"] | None = None
