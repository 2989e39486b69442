"""Each command of the command line as a function. Bad input raises `InputError`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from kazashio.case.load import load_case
from kazashio.case.schema import Case

if TYPE_CHECKING:
    from kazashio.downstream import Outcome
    from kazashio.results.store import Results

PathName = str | os.PathLike[str]


class Findings(NamedTuple):
    facts: list[tuple[str, str]]
    warnings: list[str]


def new(folder: PathName, bundled: str | None = None) -> Path:
    """Start a case directory, as a copy of a bundled case."""
    from kazashio.case.bundled import DEFAULT, copy_bundled

    return copy_bundled(bundled or DEFAULT, Path(folder))


def check(case: Case | PathName) -> Findings:
    """Read all of a case's files, and say what was read and derived."""
    from kazashio.downstream import check_models

    case = _loaded(case)
    models = check_models(case)
    findings = Findings([("Model input", line) for line in models.lines], models.warnings)
    if not case.solves_flow:
        return findings
    from kazashio.plan.describe import describe_plan
    from kazashio.plan.prepare import prepare

    plan = prepare(case)
    return Findings(describe_plan(plan) + findings.facts, [*plan.warnings, *findings.warnings])


def run(
    case: Case | PathName,
    out: PathName | None = None,
    ranks: int | None = None,
    *,
    fresh: bool = False,
    quiet: bool = False,
) -> "Results":
    """Solve the flow and run the models. Inflows already solved are kept, unless `fresh`.

    `ranks` defaults to those of mpirun, else to the machine's cores.
    """
    from kazashio.job.run import run_case
    from kazashio.results.store import open_results

    case = _loaded(case)
    run_case(case, results_folder(case, out), ranks, fresh, quiet)
    return open_results(results_folder(case, out))


def run_energy(case: Case | PathName, out: PathName | None = None) -> "Results":
    """Run the downstream models again, from the results that are already there."""
    from kazashio.results.store import open_results

    case = _loaded(case)
    redo_models(case, results_folder(case, out))
    return open_results(results_folder(case, out))


def view(
    case: Case | PathName,
    out: PathName | None = None,
    *,
    direction: float | None = None,
    speed: float | None = None,
    screenshot: PathName | None = None,
) -> None:
    """Show one inflow in a window, or save a picture of it."""
    from kazashio.report.view import show

    picture = None if screenshot is None else Path(screenshot)
    show(results_folder(_loaded(case), out), direction, speed, picture)


def inspect(file: PathName) -> dict[str, Any]:
    """What the readers make of one file."""
    from kazashio.inputs.inspect import inspect_file

    return inspect_file(os.fspath(file))


def results_folder(case: Case, out: PathName | None) -> Path:
    return case.file.parent / "results" if out is None else Path(out).absolute()


def redo_models(case: Case, out: Path) -> "Outcome":
    from kazashio.downstream import run_models
    from kazashio.job.folder import locked
    from kazashio.results.store import open_results

    results = open_results(out) if case.solves_flow else None
    with locked(out):
        return run_models(case, results, out)


def _loaded(case: Case | PathName) -> Case:
    return case if isinstance(case, Case) else load_case(case)
