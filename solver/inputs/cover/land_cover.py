"""The legend that a case gives for a map of land cover: a product's name, or the user's table."""

from collections.abc import Mapping
from pathlib import Path

from kazashio.case.reading import FileReading
from kazashio.errors import InputError
from kazashio.inputs.cover.legends import BUILT_IN, KEY, LandCoverScheme, code_of
from kazashio.inputs.files.markup import parse_json
from kazashio.inputs.files.text import NoTableError, first_bytes, leading_text, read_lines
from kazashio.inputs.tables.detect import read_own_table
from kazashio.inputs.tables.headings import Heading
from kazashio.inputs.tables.numerals import is_number, parse_ungrouped
from kazashio.inputs.tables.units import LENGTH
from kazashio.inputs.tables.vocabulary import LABELS, OwnVocabulary

LENGTHS = "lengths"
MAX_ROUGHNESS = 10.0  # m; city centres reach about 3


class ClassVocabulary(OwnVocabulary):
    def header(self, cells: list[str]) -> list[Heading]:
        """With no heading for it, the code is in the first other column."""
        headings = self.headings(cells)
        found = [one.quantity for one in headings]
        if "roughness" in found and "code" not in found:
            at = int(found[0] == "roughness")
            headings[at] = Heading(cells[at], "code")
        return headings * ("roughness" in found and not any(map(is_number, cells)))


CLASSES = ClassVocabulary(
    "code, roughness (m)",
    {
        "code": ("code id value", LABELS),
        "roughness": ("z0 roughness roughnesslength rough", LENGTH),
    },
)


def scheme_from_setting(
    given: str | Path | Mapping[str, float], reading: FileReading | None = None
) -> LandCoverScheme:
    if isinstance(given, Mapping):
        return LandCoverScheme(f"the table of {KEY}", _checked(None, list(given.items())))
    if str(given).casefold() in BUILT_IN:
        return BUILT_IN[str(given).casefold()]
    if not Path(given).is_file():
        cause = f'"{given}" is neither a scheme nor a file'
        schemes = ", ".join(f'"{key}"' for key in (*BUILT_IN, LENGTHS))
        raise InputError(None, KEY, cause, f"Give one of {schemes}, or a table's path.")
    return read_scheme(Path(given), reading)


def read_scheme(path: Path, reading: FileReading | None = None) -> LandCoverScheme:
    """A table of code and roughness, or JSON such as {"1": {"z0": 0.03}} or {"1": 0.03}."""
    if leading_text(first_bytes(path)).lstrip().startswith("{"):
        entries = parse_json(path, "\n".join(read_lines(path))).items()
        pairs = [(code, one.get("z0") if isinstance(one, dict) else one) for code, one in entries]
        return LandCoverScheme(path.name, _checked(path, pairs), files=(path,))
    try:
        table = read_own_table(path, CLASSES, reading)
    except NoTableError as error:  # two columns need no header
        keys = (reading or FileReading()).model_copy(
            update={"column_names": tuple(CLASSES.quantities)}
        )
        try:
            table = read_own_table(path, CLASSES, keys)
        except InputError:
            raise error from None
    table.require(*CLASSES.quantities, example=CLASSES.example)
    lengths = _checked(
        path, list(zip(table.cells("code"), table.complete("roughness"), strict=True))
    )
    return LandCoverScheme(path.name, lengths, files=(path,), warnings=table.warnings)


def _checked(path: Path | None, pairs: list[tuple[object, object]]) -> dict[str, float]:
    table: dict[str, float] = {}
    for code, value in pairs:
        length = parse_ungrouped(str(value))
        if not 0 <= length <= MAX_ROUGHNESS:
            cause = f'the roughness of class {str(code)[:40]} is "{str(value)[:40]}"'
            remedy = f"Give metres, from 0 (water) to {MAX_ROUGHNESS:g}."
            raise InputError(path, None if path else KEY, cause, remedy)
        if table.setdefault(code_of(code), length) != length:
            raise InputError(path, None, f"class {code} is listed twice", "Keep one of the rows.")
    return table
