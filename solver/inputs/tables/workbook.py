"""Excel and OpenDocument workbooks. A sheet becomes lines of text, and is read as any other."""

import io
import re
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from kazashio.errors import InputError
from kazashio.inputs.files.archive import ARCHIVE_ERRORS, ZIP, ArchiveMember
from kazashio.inputs.files.text import NoTableError
from kazashio.inputs.tables.headings import INCIDENTAL
from kazashio.inputs.tables.table import Table

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MAX_CELLS = 30_000_000
INCONCLUSIVE = INCIDENTAL | {"x", "y", "height", "k", "scale"}  # a sheet of notes has these


def is_workbook(data: bytes) -> bool:
    """Only for a file from `members`, which has unpacked every other kind of zip."""
    return data.startswith((ZIP, OLD_EXCEL))


def read_sheet(
    member: ArchiveMember, wanted: str | None, read: Callable[[list[str]], Table]
) -> Table:
    tables, errors = {}, []
    for name, lines in sheets_of(member, wanted).items():
        try:
            table = read(lines)
        except InputError as error:
            error.place = ", ".join(filter(None, [f'sheet "{name}"', error.place]))
            errors.append(error)
        else:
            tables[name] = table
    if len(tables) > 1:
        tables = {
            name: table for name, table in tables.items() if _has_data_columns(table)
        } or tables
    if len(tables) > 1:
        names = " and ".join(f'"{name}"' for name in tables)
        cause = f"the sheets {names} each contain a table"
        raise InputError(member.path, None, cause, "Set sheet to one of them.")
    table_errors = [error for error in errors if not isinstance(error, NoTableError)]
    if not tables or (table_errors and not _has_data_columns(*tables.values())):
        empty = NoTableError(member.path, None, "every sheet is empty", "Add the table.")
        raise [*table_errors, *errors, empty][0]
    ((name, table),) = tables.items()
    return (
        table.with_warning(f'the sheet "{name}" is read. Set sheet to choose another.')
        if table_errors
        else table
    )


def _has_data_columns(table: Table) -> bool:
    return len({heading.quantity for heading in table.headings} - INCONCLUSIVE) > 1


def sheets_of(member: ArchiveMember, wanted: str | None) -> dict[str, list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        _refuse_oversized_sheets(member)
        book = CalamineWorkbook.from_filelike(io.BytesIO(member.data))
        if wanted is not None and wanted not in book.sheet_names:
            names = ", ".join(f'"{name}"' for name in book.sheet_names)
            cause = f'there is no sheet "{wanted}" among {names}'
            raise InputError(member.path, None, cause, "Set sheet to one of them.")
        sheets = {
            name: book.get_sheet_by_name(name, load_merged_cells=False).to_python(
                skip_empty_area=False
            )
            for name in ([wanted] if wanted else book.sheet_names)
        }
    except InputError:
        raise
    except BaseException as error:
        # The library is in Rust, and a panic there is not an Exception.
        if (
            not isinstance(error, (CalamineError, *ARCHIVE_ERRORS))
            and "Panic" not in type(error).__name__
        ):
            raise
        cause = f"it cannot be read as a workbook ({str(error)[:80]})"
        raise NoTableError(member.path, None, cause, "Save it again, or as CSV.") from None
    return {
        name: ["\t".join(map(_text, row)) for row in rows] for name, rows in sheets.items() if rows
    }


def _refuse_oversized_sheets(member: ArchiveMember) -> None:
    """One stray cell far from the table would make the library fill all the cells between."""
    if not member.data.startswith(ZIP):
        return
    archive = zipfile.ZipFile(io.BytesIO(member.data))
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            text = archive.read(name)
            letters = set(re.findall(rb'c r="([A-Z]{1,3})\d', text))
            columns = max(map(_column_number, letters), default=0)
            rows = max(map(int, re.findall(rb'row r="(\d{1,9})"', text)), default=0)
            if columns * rows > MAX_CELLS:
                cause = f"a sheet spans more than {MAX_CELLS:,} cells"
                raise InputError(member.path, None, cause, "Delete stray cells, or save it as CSV.")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _text(cell: Any) -> str:
    if isinstance(cell, datetime):  # a day number holds 13:50 as 13:49:59.9999
        return f"{cell + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).replace('"', "").split())
