"""[wakes], from a case's files to its results, on small grids."""

import shutil

import numpy as np
import pandas as pd
import pytest
import pyvista
from farm_cases import CHANNEL, CLIMATE, CURVE, FLAT, POWER, ROW, SPEED, farm_case, summary, table
from hypothesis import given
from hypothesis import strategies as st
from sites import command, hill_case, mpirun, point, write_case

import kazashio
from kazashio import InputError
from kazashio.energy.wakes import directions
from kazashio.energy.wakes.year import WakeYear


@pytest.fixture(scope="module")
def solved_row(tmp_path_factory):
    folder = farm_case(tmp_path_factory.mktemp("row"), FLAT + ROW + CLIMATE + "[wakes]\n")
    kazashio.run(folder, ranks=1, quiet=True)
    return folder


@pytest.fixture
def row(solved_row, tmp_path):
    return shutil.copytree(solved_row, tmp_path / "row")


def again(folder, **settings):
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    return kazashio.run_energy(kazashio.load_case(folder, keys))


def test_an_empty_table_gives_a_converged_net_yield_and_its_report(solved_row):
    total, yields = summary(solved_row)["yield"], table(solved_row, "yield")
    assert total["wakes"]["converged"] and not summary(solved_row)["warnings"]
    assert 0.01 < total["wake_loss"] < 0.06 and yields["wake_loss"].idxmin() == 0
    assert yields["blockage_loss"][0] > 0 > yields["blockage_loss"][2]
    page = (solved_row / "results" / "report.html").read_text()
    for picture in ("wake_losses", "farm_efficiency", "farm_wakes"):
        assert (solved_row / "results" / f"{picture}.png").stat().st_size > 5000
    assert "Wake losses" in page and "Blockage" in page


def test_the_yield_is_the_sum_of_the_powers_over_the_year(solved_row):
    """Two routes: samples of the spread speed for each condition, and hours in each direction."""
    results = kazashio.open_results(solved_row)
    powers = [lambda speed: np.interp(speed, SPEED, POWER, left=0, right=0)] * 3
    year, ratio = WakeYear.stored(results), results["wake_free_speed_ratio"]
    net = year.net(powers, ratio, results["wake_speed"], results["wake_speed_fraction"])
    assert year.hours.sum() == pytest.approx(8760)
    loss = 1 - net.sum(axis=0) / year.gross(powers, ratio).sum(axis=0)
    assert table(solved_row, "yield")["wake_loss"].to_numpy() == pytest.approx(loss, abs=5e-4)


def test_the_default_speeds_give_the_loss_of_many(row):
    default = summary(row)["yield"]["wake_loss"]
    again(row, wakes__speeds=np.geomspace(3.5, 24.5, 25).round(2).tolist())
    assert summary(row)["yield"]["wake_loss"] == pytest.approx(default, abs=5e-4)


def test_the_spread_is_the_gaussian_mean_of_the_power(row):
    offsets = np.arange(-15, 16)
    again(
        row, wakes__directions=(270 + offsets).tolist(), wakes__speeds=8, wakes__direction_spread=0
    )
    each = table(row, "turbine_power")["power_kw"].to_numpy().reshape(-1, 3)
    again(row, wakes__directions=[270], wakes__speeds=8, wakes__direction_spread=4)
    found = table(row, "turbine_power")
    assert list(found)[:6] == [
        *("name", "direction", "inflow_speed", "effective_speed", "power_kw", "free_power_kw")
    ]
    mean = np.average(each, axis=0, weights=np.exp(-((offsets / 4) ** 2) / 2))
    assert found["power_kw"].to_numpy() == pytest.approx(mean, rel=0.003)
    assert found["free_power_kw"].to_numpy() == pytest.approx(1.39 * 8**3, rel=0.02)
    assert found["added_turbulence"][0] == 0 < found["added_turbulence"][1]
    warnings = " ".join(summary(row)["warnings"])
    assert "Set wakes.directions = 120" in warnings and "Set wakes.speeds = [" in warnings
    assert not summary(row)["yield"]["wakes"]["converged"]


def test_neighbours_cast_wakes_from_outside_the_domain_and_do_not_count(row):
    before = table(row, "yield")
    with (row / "case.toml").open("a") as file:
        file.write(ROW.replace("layouts", "neighbours") + "at = [-2200, 0]\n")
    again(row)
    after = table(row, "yield")
    assert after["gross_energy_kwh"].tolist() == before["gross_energy_kwh"].tolist()
    assert (after["wake_loss"] > before["wake_loss"] + 1e-4).all()


def test_stored_wakes_are_kept_until_their_input_changes(row):
    shutil.rmtree(row / "results" / "flow")
    before = summary(row)["yield"]["net_energy_kwh"]
    again(row, losses__availability=0.1)
    assert summary(row)["yield"]["net_energy_kwh"] == pytest.approx(0.9 * before)
    with pytest.raises(InputError, match="flow file is missing"):
        again(row, layouts__1__thrust_coefficient=0.5)
    (row / "case.toml").write_text(FLAT + ROW + CLIMATE)
    with pytest.raises(InputError, match="wakes: this has changed"):
        again(row)


def test_the_3d_wakes_are_written_only_on_request(row):
    assert not list(row.glob("results/exports/wakes*"))
    again(row, wakes__fields=270)
    (sidecar,) = row.glob("results/exports/wakes_dir270*.xdmf")
    mesh = pyvista.read(sidecar)
    slowest = mesh.cell_centers().points[mesh["speed_fraction"].argmin()]
    assert slowest[1:] == pytest.approx([0, 80], abs=45) and mesh["speed_fraction"].min() < 0.5
    again(row)
    assert not list(row.glob("results/exports/wakes*"))


def test_compass_points_in_a_record_do_not_all_run_along_the_row(row):
    time = pd.date_range("2020", periods=1600, freq="h")
    losses = []
    for step in (22.5, 0.225):
        record = {"time": time, "speed (m/s)": 8, "direction": np.arange(1600) * step % 360}
        pd.DataFrame(record).to_csv(row / "mast.csv", index=False)
        again(row, climate__file="mast.csv", climate__stuck_sensors="keep")
        losses.append(summary(row)["yield"]["wake_loss"])
    assert losses[0] == pytest.approx(losses[1], rel=0.05)


@pytest.mark.parametrize("options", [{"launcher": mpirun(3)}, {}], ids=["mpirun", "own ranks"])
def test_any_number_of_ranks_gives_the_same_wakes(row, options):
    before = kazashio.open_results(row)["wake_speed_fraction"]
    done = command("run", row, *([] if options else ["--ranks=2"]), **options)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Wakes: 3 rotors") == 1
    assert np.array_equal(kazashio.open_results(row)["wake_speed_fraction"], before)


def test_on_a_hill_with_no_climate_the_fast_model_agrees_with_the_full(tmp_path):
    rotor = "diameter = 80\nthrust_coefficient = 0.8\n"
    pair = "".join(point(f"T{n}", x, 0, 70, "turbines") + rotor for n, x in enumerate((-400, 0)))
    nest = "[[nests]]\nsize = [1200, 560, 400]\ncell = 14\n"
    hill_case(tmp_path, pair + nest + "[wakes]\ndirection_spread = 0\n", (40, 40, 20), [270])
    found = []
    for model in ("fast", "full"):
        kazashio.run(kazashio.load_case(tmp_path, {"wakes.model": model}), ranks=1, quiet=True)
        power = table(tmp_path, "turbine_power")
        found.append((power["power_kw"] / power["free_power_kw"]).to_numpy())
    assert found[0] == pytest.approx(found[1], abs=0.05) and found[0][1] < 0.8


def test_tidal_rotors_lose_on_the_flood_or_on_the_ebb(tmp_path):
    kazashio.run(write_case(tmp_path, CHANNEL), ranks=1, quiet=True)
    yields, power = table(tmp_path, "yield"), table(tmp_path, "turbine_power")
    flood, ebb = yields["flood_energy_kwh"], yields["ebb_energy_kwh"]
    assert flood[1] / flood[0] == pytest.approx(ebb[0] / ebb[1], rel=1e-3)
    along = power[power["direction"] == 90].set_index("name")
    assert flood[1] / flood[0] == pytest.approx(
        along["power_kw"]["T2"] / along["power_kw"]["T1"], rel=0.01
    )
    assert 0.5 < flood[1] / flood[0] < 0.9 and not summary(tmp_path)["warnings"]
    ideal = 0.6 * (1 + 0.4**0.5) / 2 * 1025 / 2 * np.pi * 100 * 4 / (3 * np.pi) * 2.5**3 * 8.76
    assert yields["gross_energy_kwh"].to_numpy() == pytest.approx(
        ideal, rel=0.12
    )  # the nodal factor


def test_without_the_table_close_turbines_get_a_warning(tmp_path):
    near, far = (
        kazashio.check(
            farm_case(
                tmp_path,
                FLAT + CLIMATE + ROW.replace("rows = 3", rows).replace("400, 400", spacing),
            )
        ).warnings
        for rows, spacing in (("rows = 3", "400, 400"), ("rows = 2", "1700, 400"))
    )
    assert len(near) == 1 and "Add a [wakes] table" in near[0] and not far


NO_THRUST = ROW.replace("curve.csv", "plain.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NO_THRUST + "[wakes]", 'turbines "T1": it has no thrust curve'),
        (ROW.replace("diameter = 80", "") + "[wakes]", 'turbines "T1": it has no diameter'),
        (ROW.replace("height = 80", "height = 30") + "[wakes]", "cuts the ground"),
        (ROW.replace("400, 400", "50, 50") + "[wakes]", "overlaps"),
        (ROW + "axis = 90\n[wakes]", "faces the wind"),
        (ROW + 'model = "porous"\nporosity = 0.5\n[wakes]', "cannot use its porosity"),
        (ROW + "thrust_coefficient = 0.5", "does nothing"),
        ("[wakes]", "there are no turbines"),
        (ROW + "[wakes]\ndirections = 270.0", "write a list"),
        (ROW + "[wakes]\ndirections = [0, 360]", "listed twice"),
        (ROW + ROW.replace("layouts", "neighbours"), r"Add a \[wakes\] table"),
        (ROW + ROW.replace("layouts", "neighbours") + "[wakes]", "stands where the turbine"),
        (ROW + ROW.replace("layouts", "neighbours") + "at = [4e5, 0]\n[wakes]", "km from"),
        (
            ROW + NO_THRUST.replace("layouts", "neighbours") + "[wakes]",
            'neighbours "T1": it has no',
        ),
        (ROW + '[wakes]\nmodel = "full"\nfields = 270', "needs the fast"),
    ],
)
def test_bad_input_is_named_before_any_flow_is_solved(tmp_path, text, message):
    CURVE.iloc[:, :2].to_csv(farm_case(tmp_path, FLAT + text) / "plain.csv", index=False)
    with pytest.raises(InputError, match=message):
        kazashio.run(tmp_path, ranks=1, quiet=True)
    assert not (tmp_path / "results").exists()


@given(
    st.one_of(
        st.integers(1, 720).map(directions.evenly_spaced),
        st.sets(st.integers(0, 3599), min_size=1, max_size=9).map(lambda s: np.array(list(s)) / 10),
    ),
    st.sampled_from([0, 0.01, 0.4, 1.7, 3.3, 12]),
)
def test_the_solved_directions_hold_the_mean_and_the_variance_of_any_spread(reported, spread):
    solved = directions.solved_directions(reported, spread)
    weights = directions.spread_weights(reported, solved, spread)
    offset = (solved - reported[:, None] + 180) % 360 - 180
    assert np.diff(solved).min(initial=1) > 0.009
    assert (weights * offset).sum(axis=1) == pytest.approx(0, abs=0.02 * spread + 1e-6)
    assert np.sqrt((weights * offset**2).sum(axis=1)) == pytest.approx(spread, rel=0.04, abs=0.011)
