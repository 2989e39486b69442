"""Formats that are recognised but not read, so that a refusal names the true cause."""

import re
from pathlib import Path

from kazashio.inputs.files.text import NoTableError, leading_text

_AS_TEXT = "Export it as text or CSV with the program that made it."
_AS_GIS = "Convert it with QGIS or ogr2ogr, to a GeoPackage or a GeoTIFF."
_AS_CLIMATE = "Give the climate at a point: a record, a .tab or .omwc file, or Weibull parameters."
# what it is: (a pattern of its first bytes, a pattern of its extension, the remedy)
_UNREAD = {
    "GRIB": (rb"GRIB", "", "Download it as NetCDF, or convert it."),
    "Parquet or Arrow": (rb"PAR1|ARROW1", "", "Save it as CSV."),
    "a MATLAB file": (rb"MATLAB \d", "", "Save it as CSV."),
    "a PDF document": (rb"%PDF-", "", "Copy its table into a CSV file."),
    "a point cloud in LAS or LAZ": (rb"LASF", "", "Grid its ground points into a GeoTIFF."),
    "a CAD drawing": (rb"AC10\d\d|\s*0\s+SECTION\s", "", _AS_GIS),
    "KML or KMZ": (rb"(?s).{0,500}<kml\b", "kmz", _AS_GIS),
    "OpenStreetMap's own format": (rb"(?s).{0,500}(<osm\b|OSMHeader)", "", _AS_GIS),
    "CityGML": (rb"(?s).{0,2000}<(\w+:)?CityModel\b", "", "Convert it to CityJSON."),
    "a generalised wind climate, as of WAsP or the Global Wind Atlas": (
        rb"(?s).{0,500}<RveaGeneralised|.{0,200}Global Wind Atlas.{0,400}<coordinates>",
        "lib|gwc",
        _AS_CLIMATE,
    ),
    "a workspace of WAsP, windPRO or Windographer": (b"", r"wwh|w\d\dp|wpo|windog", _AS_TEXT),
    "a logger's or lidar's binary file": (rb'"TOB[123]"', "rld|rwd|zph|ndf", _AS_TEXT),
    "a current profiler's binary file": (rb"\x7f\x7f", "pd0|ad2cp|wpr|prf", _AS_TEXT),
}
_YAML_LINE = re.compile(r"\s*(#|- |-$|---|[\w\"' ./-]+:( |$))")


def refuse_unread_format(path: Path, data: bytes) -> None:
    """For a file that no reader accepted."""
    for kind, (magic, extension, remedy) in _UNREAD.items():
        is_named = extension and re.fullmatch(rf"\.({extension})", path.suffix, re.IGNORECASE)
        if is_named or (magic and re.match(magic, data)):
            raise NoTableError(path, None, f"it is {kind}, which kazashio does not read", remedy)


def markup_of(path: Path, data: bytes) -> str | None:
    """ "JSON", "XML" or "YAML", if the text looks like one of them."""
    text = leading_text(data).lstrip()
    if re.match(r'\{\s*["}]|\[\s*([{["]|[-\d.\s]+[,\]])', text):
        return "JSON"
    if re.match(r"<[?!\w].*>", text, re.DOTALL):
        return "XML"
    lines = [line for line in text.splitlines()[:200] if line.strip()]
    matching = sum(bool(_YAML_LINE.match(line)) and "#" not in line[:1] for line in lines)
    return (
        "YAML" if path.suffix.lower() in (".yaml", ".yml") or matching > 0.8 * len(lines) else None
    )


def is_bare_swan_table(start: str) -> bool:
    """With NOHEADER, SWAN writes numbers such as 0.6960E+04 and nothing else."""
    return bool(re.match(r" *(\d{8}\.\d{6} +)?(-?0\.\d{4,5}E[-+]\d\d +){3,}\S*\s*\n", start))
