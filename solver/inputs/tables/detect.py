"""Detection of the format of a file of wind, current or turbine data, from its content.

To add a table format, write a function that returns a `Table`, or None for a file of any other
format, and list it in `TABLE_FORMATS`. docs/reference/inputs.md lists the supported formats.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from kazashio.case.reading import TableReading
from kazashio.errors import InputError
from kazashio.inputs.climate import campbell, coops, jma, netcdf, noaa, nrg, wasp
from kazashio.inputs.climate.distributions import SectorHistogram
from kazashio.inputs.climate.gridded import concatenate_grids
from kazashio.inputs.climate.wasp import ResourceGrid
from kazashio.inputs.climate.wind_grid import WindGrid
from kazashio.inputs.files.archive import ArchiveMember, members
from kazashio.inputs.files.text import NoTableError, detected_code_page, lines_of, quoted
from kazashio.inputs.tables import workbook
from kazashio.inputs.tables.concatenate import concatenate_tables
from kazashio.inputs.tables.delimited import plain_table
from kazashio.inputs.tables.heading_context import TIME_QUANTITIES
from kazashio.inputs.tables.table import Table
from kazashio.inputs.turbines.definitions import TurbineDefinition, read_wtg, read_yaml

Contents = Table | WindGrid | SectorHistogram | ResourceGrid | TurbineDefinition

TABLE_FORMATS = (
    *(campbell.toa5, nrg.symphonie_pro, nrg.symphonie, nrg.wind_explorer, jma.download),
    *(noaa.isd, noaa.isd_csv, noaa.isd_lite, noaa.ndbc, coops.currents),
)
TURBINE_YAML = re.compile(r"(?:^|[{,])\s*\"?(performance|power_thrust_table|curves)\"?\s*:", re.M)
KINDS = {
    WindGrid: "wind on a grid",
    SectorHistogram: "a WAsP histogram",
    ResourceGrid: "a WAsP resource grid",
    TurbineDefinition: "a turbine",
}


def read_contents(path: Path | str, reading: TableReading, example: str) -> Contents:
    """One file, or a folder or archive of files that follow each other in time."""
    path, files = Path(path), members(Path(path))
    first, second = next(files), next(files, None)
    if second is None:
        return _read_file(first, reading, example)
    return _read_series(path, chain([first, second], files), reading, example)


def read_table(path: Path | str, example: str, reading: TableReading | None = None) -> Table:
    """A file that must be a table, whose header should be something like `example`."""
    contents = read_contents(path, reading or TableReading(), example)
    if not isinstance(contents, Table):
        raise wrong_kind(path, contents, example)
    return contents


def wrong_kind(path: Path | str, contents: Contents, example: str) -> InputError:
    cause = f"it contains {KINDS[type(contents)]}, which cannot be used here"
    return InputError(path, None, cause, f'Give a table such as "{example}".')


def _read_file(member: ArchiveMember, reading: TableReading, example: str) -> Contents:
    path, data = member
    if data.startswith(b"GRIB"):
        raise InputError(
            path, None, "GRIB is not supported", "Download it as NetCDF, or convert it."
        )
    if netcdf.is_netcdf(data):
        return netcdf.read_netcdf(member, reading.speed_unit)
    if workbook.is_workbook(data):
        return workbook.read_sheet(
            member, reading.sheet, lambda lines: _read_lines_as_table(path, lines, reading, example)
        )
    lines = lines_of(path, data, reading.encoding)
    start = "\n".join(line[:2000] for line in lines[:5000])
    if "<WindTurbineGenerator" in start:
        return TurbineDefinition(path, read_wtg(path, "\n".join(lines)))
    if TURBINE_YAML.search(start):
        chosen = getattr(reading, "turbine_type", None)
        return TurbineDefinition(path, [read_yaml(path, "\n".join(lines), chosen)])
    if wasp.is_tab(lines):
        return wasp.read_tab(path, lines)
    if wasp.is_resource_grid(lines):
        return wasp.read_resource_grid(path, lines)
    return _with_encoding_warning(
        _read_lines_as_table(path, lines, reading, example), data, reading.encoding
    )


def _with_encoding_warning(table: Table, data: bytes, encoding: str | None) -> Table:
    """A name is too short to identify a code page: the same bytes may be Japanese or Korean."""
    names = [cell for at in table.positions("name") for cell in table.columns[at]]
    page = detected_code_page(data) if names and not encoding else None
    for name in names:
        if "\ufffd" in name or (page and not name.isascii()):
            read_as = encoding or page or "Unicode"
            return table.with_warning(
                f'it is read as {read_as}. If "{name[:40]}" is wrong, set encoding.'
            )
    return table


def _read_lines_as_table(
    path: Path, lines: list[str], reading: TableReading, example: str
) -> Table:
    for file_format in TABLE_FORMATS:
        if table := file_format(path, lines, reading):
            return table
    return plain_table(path, lines, reading, example)


def _read_series(
    path: Path, files: Iterator[ArchiveMember], reading: TableReading, example: str
) -> Contents:
    records: list[Contents] = []
    others: list[tuple[Path, Contents | NoTableError]] = []
    for member in files:
        try:
            one = _read_file(member, reading, example)
        except NoTableError as error:
            others.append((member.path, error))
            continue
        if isinstance(one, WindGrid) or (isinstance(one, Table) and one.has_any(*TIME_QUANTITIES)):
            records.append(one)
        else:
            others.append((member.path, one))
    names = quoted([file.name for file, _ in others])
    if not records:
        readable = [one for _, one in others if not isinstance(one, NoTableError)]
        if len(readable) == 1:
            return readable[0]
        cause = f"its {len(others):,} files ({names}) are not the parts of one record"
        raise InputError(path, None, cause, "Give the path of a single file.")
    tables = [one for one in records if isinstance(one, Table)]
    grids = [one for one in records if isinstance(one, WindGrid)]
    if tables and grids:
        raise InputError(
            path, None, "it contains both tables and NetCDF", "Keep only one of the two formats."
        )
    combined = concatenate_tables(path, tables) if tables else concatenate_grids(path, grids)
    note = (
        f"{path.name}: skipped {len(others):,} of its files, which contain no time series: {names}."
    )
    return replace(combined, warnings=(*combined.warnings, note)) if others else combined
