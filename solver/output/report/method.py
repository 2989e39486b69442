"""The report's account of what was put in and how it was computed, from the resolved case."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kazashio.output.report.page import ReportTable, Section
from kazashio.output.report.wording import words
from kazashio.results.store import Results
from kazashio.results.tables import has_flow, has_les, is_water

_MODELS = {
    "k-epsilon": "the steady Reynolds-averaged equations with the k-ε closure",
    "k-epsilon-fp": "the steady Reynolds-averaged equations with the k-ε-fP closure",
    "les": "large-eddy simulation, averaged in time",
    "laminar": "the steady laminar equations",
}
_NESTED = (
    " Each nest takes its boundaries from its parent, and each place is read from the finest grid "
    "that holds it."
)
_MAX_ENTRIES = 12  # of one list of tables, such as [[buildings]]


def inputs_section(results: Results, lines: list[str], checksums: dict[str, str]) -> Section:
    """`lines` say what the models read."""
    section = Section("Inputs", text="\n".join(lines))
    if has_flow(results) and results["point"].size:
        section.parts.append(_points_table(results))
    settings = [list(row) for row in _settings(results.case, has_flow(results))]
    caption = "The case, with its defaults and derived values."
    section.parts.append(ReportTable(caption, ["Table", "Keys"], settings, prose=True))
    if checksums:
        files = list(checksums.items())
        section.parts.append(
            ReportTable("The files that were read.", ["File", "SHA-256"], files, prose=True)
        )
    return section


def method_section(results: Results) -> Section:
    if not has_flow(results):
        return Section("Method", text="No flow is solved: the models take their inputs as given.")
    return Section("Method", text="\n".join(_method(results)), parts=[_grids_table(results.case)])


def _method(results: Results) -> Iterator[str]:
    case, word = results.case, words(results)
    model = case["flow"]["model"]
    yield (
        f"The flow is computed by {_MODELS.get(model, model)}, for an incompressible fluid, by "
        f"finite volumes on a grid that follows the {word.floor} and turns to face each inflow."
        + (_NESTED if case["nests"] else "")
    )
    if is_water(results):
        yield (
            "The surface is a rigid lid, and there are no waves, layers of density or Coriolis "
            "force. Directions say where the water goes to, in degrees from true north."
        )
    else:
        yield (
            "The air is neutral: there is no heating, cooling or Coriolis force, so calm nights "
            "and sea breezes are not represented. Directions say where the wind comes from, in "
            "degrees from true north."
        )
    if "rotor" in results:
        yield (
            "Rotors act on the flow as forces, and their blades are not resolved. Maps, points and "
            "profiles are those of the flow with the wakes in it."
        )
    if model != "laminar" and not (has_les(results) or is_water(results)):
        yield (
            "A steady model is most reliable on windward slopes and crests, and least where the "
            "flow separates, behind steep hills and buildings."
        )
    if "point_speed_up_discretisation" not in results:
        yield "The error of the grid was not estimated, as no grid study was run."


def _grids_table(case: dict[str, Any]) -> ReportTable:
    grids = {"domain": case["domain"]}
    grids |= {f"nest {n} {nest['name'] or ''}": nest for n, nest in enumerate(case["nests"], 1)}
    rows = [
        [
            name.strip(),
            grid.get("model") or case["flow"]["model"],
            " × ".join(f"{side:.5g}" for side in grid["size"]),
            " × ".join(map(str, grid["cells"])),
            " × ".join(f"{grid['size'][axis] / grid['cells'][axis]:.3g}" for axis in (0, 1)),
            f"{grid['first_cell'] or grid['levels'][1]:.3g}",
        ]
        for name, grid in grids.items()
    ]
    header = ["Grid", "Model", "Size, m", "Cells", "Cell in plan, m", "First cell, m"]
    return ReportTable("Along the flow, across it, and up.", header, rows)


def _points_table(results: Results) -> ReportTable:
    from kazashio.inputs.terrain.frame import crs_name

    form = "z.1f" if results["x"][-1] - results["x"][0] > 100 else "z.3f"
    columns = (results[f"point_{name}"] for name in ("x", "y", "ground", "height"))
    rows = [
        [name, *(format(value, form) for value in values)]
        for name, *values in zip(results["point"].tolist(), *columns, strict=True)
    ]
    header = ["Point", "x, m", "y, m", f"{words(results).floor.capitalize()}, m", "Height, m"]
    return ReportTable(f"Places are in {crs_name(results.crs)}.", header, rows)


def _settings(case: dict[str, Any], solved: bool) -> Iterator[tuple[str, str]]:
    """A line for each table of the case, and for each entry of a list of tables."""
    for name, table in case.items():
        if not solved and name in ("site", "domain", "inflow", "flow", "boundaries", "output"):
            continue
        if solved and name == "points":  # they have a table of their own
            continue
        entries = table if isinstance(table, list) else [table]
        for entry in entries[:_MAX_ENTRIES]:
            keys = {key: value for key, value in (entry or {}).items() if value not in (None, [])}
            if name == "inflow":
                keys.pop("headings" if case["flow"]["fluid"] == "air" else "directions")
            if keys:
                yield name, ", ".join(f"{key} = {_shown(key, each)}" for key, each in keys.items())
        if len(entries) > _MAX_ENTRIES:
            yield name, f"and {len(entries) - _MAX_ENTRIES} more, which results.h5 lists"


def _shown(key: str, value: Any) -> str:
    if isinstance(value, dict):
        keys = (
            f"{name} = {_shown(name, each)}" for name, each in value.items() if each is not None
        )
        return f"{{{', '.join(keys)}}}"
    if isinstance(value, list):
        return f"[{', '.join(_shown(key, each) for each in value)}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    # The page gets handed on, and its author's folders are no part of it.
    if key not in ("name", "at") and isinstance(value, str) and Path(value).is_absolute():
        value = Path(value).name
    return json.dumps(value, ensure_ascii=False)
