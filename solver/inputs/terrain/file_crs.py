"""The CRS of a site's other files, once the site's frame is known."""

import math
from dataclasses import replace
from pathlib import Path

from kazashio.errors import InputError
from kazashio.inputs.terrain.dem import Dem
from kazashio.inputs.terrain.frame import WGS84, Frame, crs_name, in_degrees, parse_crs


def resolve_file_crs(
    path: Path, stated: str, frame: Frame, like_degrees: bool, on_globe: bool
) -> tuple[str, list[str]]:
    """The CRS to convert a file from, and any warning about it.

    `on_globe` means that its coordinates could be degrees, and `like_degrees` that they are
    unlikely to be metres.
    """
    own = frame.own_crs or frame.crs
    if not frame.crs:
        if in_degrees(stated) or (stated and not _in_metres(stated)):
            cause = f"it is in {crs_name(stated)}, but the site is in local metres"
            remedy = "Set site.crs to the CRS that the terrain and site.centre are in."
            raise InputError(path, None, cause, remedy)
        warning = (
            f"{path.name} is in {crs_name(stated)} and the site states no coordinate system. "
            "They are assumed to be the same. Set site.crs to confirm this."
        )
        return "", [warning] if stated else []
    if stated:
        return stated, []
    if in_degrees(own):
        return own if on_globe else frame.crs, []
    if like_degrees and math.hypot(*frame.centre) > 1000:
        warning = (
            f"{path.name} states no coordinate system. "
            "Its coordinates look like degrees, and are read as WGS 84."
        )
        return parse_crs(WGS84).to_wkt(), [warning]
    return own, []


def with_resolved_crs(frame: Frame, source: Dem) -> Dem:
    path = Path(source.name)
    crs, notes = resolve_file_crs(
        path, source.crs, frame, source.looks_like_degrees, source.fits_on_globe
    )
    placed = replace(source, crs=crs, warnings=(*source.warnings, *notes))
    if not 0 < placed.resolution_in(frame) < math.inf:
        cause = f"the site lies outside the valid area of its CRS, {crs_name(crs)}"
        raise InputError(path, None, cause, "Give a file that covers the site.")
    return placed


def _in_metres(crs: str) -> bool:
    return parse_crs(crs).axis_info[0].unit_conversion_factor == 1
