import re
from contextlib import nullcontext
from dataclasses import replace

import pytest
from sites import hill_case, point
from synthetic_results import CLIMATE, PLACES, SITE, synthetic_results, turbine, write_case

from kazashio import load_case
from kazashio.case.dependence import stated_keys
from kazashio.errors import InputError
from kazashio.plan.prepare import prepare
from kazashio.results.store import Results
from kazashio.runner.staleness import fingerprint, require_current, with_current_models


@pytest.mark.parametrize(
    ("key", "value", "place"),
    [
        ("turbines.T2.height", 30, "turbines[2].height"),
        ("points.mast.at", [0, 0], "points[1].at"),
        ("site.terrain", "other.tif", "site.terrain"),
        ("site.terrain", "newer/hill.tif", "site.terrain"),
        ("site.centre", [1, 2], "site.centre"),
        ("domain.cells", [64, 64, 8], "domain.cells"),
        ("inflow.directions", 8, "inflow.directions"),
        ("output.heights", [], "output.heights"),
    ],
)
def test_a_change_to_the_flow_is_named(tmp_path, key, value, place):
    results = synthetic_results(write_case(tmp_path))
    with pytest.raises(InputError, match=re.escape(place) + ": this has changed.*kazashio run"):
        require_current(load_case(tmp_path, {key: value}), results)


@pytest.mark.parametrize(
    ("key", "value"),
    [("domain.cells", [64, 64, 8]), ("flow.model", "k-epsilon-fp"), ("flow.limiter", "durbin")],
)
def test_a_key_that_was_taken_out_is_a_change(tmp_path, key, value):
    plain = write_case(tmp_path)
    results, (table, name) = synthetic_results(plain), key.split(".")
    results.case[table][name] = value
    require_current(plain, results)  # as if the default had been another
    results.stated = stated_keys(load_case(tmp_path, {key: value}))
    with pytest.raises(InputError, match=re.escape(key) + ": this has changed"):
        require_current(plain, results)


def test_a_new_turbine_needs_a_run(tmp_path):
    results = synthetic_results(write_case(tmp_path))
    with pytest.raises(InputError, match="turbines: this has changed"):
        require_current(write_case(tmp_path, SITE + CLIMATE + PLACES + turbine("T3")), results)


def test_results_of_models_alone_do_not_serve_a_case_with_flow(tmp_path):
    with pytest.raises(InputError, match="not solved yet"):
        require_current(write_case(tmp_path), Results())


def test_a_moved_case_with_other_models_keeps_its_flow(tmp_path):
    site = SITE.replace("[inflow]", 'terrain_tiles = ["east.tif"]\n[inflow]')
    results = synthetic_results(write_case(tmp_path / "here", site + CLIMATE + PLACES))
    (tmp_path / "here").rename(tmp_path / "there")
    changes = {"turbines.T1.power_curve": "new.csv", "climate.at": "T1", "domain.first_cell": 2}
    case = load_case(tmp_path / "there", changes)
    require_current(case, results)
    stored = with_current_models(case, results.case)
    assert stored["climate"]["at"] == "T1" and stored["domain"] == results.case["domain"]


@pytest.mark.parametrize("place", ["flow.seed", "boundaries"])
def test_a_key_that_is_newer_than_the_results_counts_once_it_is_stated(tmp_path, place):
    case = write_case(tmp_path)
    results, (*table, name) = synthetic_results(case), place.split(".")
    del (results.case[table[0]] if table else results.case)[name]
    require_current(case, results)
    with pytest.raises(InputError, match=re.escape(place) + ": this has changed"):
        require_current(load_case(tmp_path, {place: 2 if table else {}}), results)


@pytest.mark.parametrize("table", ["unheard_of", "flow"])
def test_a_key_that_nobody_declared_changes_the_fingerprint(tmp_path, table):
    plan = prepare(load_case(hill_case(tmp_path)))
    tables = plan.resolved_case | {table: plan.resolved_case.get(table, {}) | {"new_key": 1}}
    assert fingerprint(replace(plan, resolved_case=tables)) != fingerprint(plan)


@pytest.mark.parametrize(
    ("key", "value", "keeps_flow_files", "keeps_results"),
    [
        ("flow.checkpoint_every", 5, True, True),
        ("turbines.T1.rated_power_kw", 50, True, True),
        ("turbines.T1.power_curve", "other.csv", True, True),
        ("losses.electrical", 0.02, True, True),
        ("inflow.directions", [240, 270], True, False),
        ("points.top.name", "summit", True, False),
        ("flow.max_iterations", 2000, False, True),
        ("turbines.T1.diameter", 12, False, True),
        ("flow.tolerance", 0.001, False, False),
        ("boundaries.lid", "slip", False, False),
        ("output.heights", [30], False, False),
    ],
)
def test_a_run_and_the_energy_models_follow_one_statement(
    tmp_path, key, value, keeps_flow_files, keeps_results
):
    plan = prepare(load_case(hill_case(tmp_path, point("T1", 50, 0, table="turbines"))))
    results = Results({"direction": None}, plan.resolved_case, stated=plan.stated_keys)
    changed = load_case(tmp_path, {key: value})
    assert (fingerprint(prepare(changed)) == fingerprint(plan)) == keeps_flow_files
    with nullcontext() if keeps_results else pytest.raises(InputError, match="has changed"):
        require_current(changed, results)
