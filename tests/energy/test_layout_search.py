"""[siting] under [wakes]: the layout with the best net yield."""

import numpy as np
import pytest
import shapely
from farm_cases import CHANNEL, CLIMATE, FLAT, ROW, farm_case, summary, table
from scipy.spatial.distance import pdist
from sites import box, write_case, write_polygons

import kazashio
from kazashio.energy.siting import surrogate
from kazashio.kernels import annealing

ONE = ROW.replace("rows = 3", "rows = 1")
WAKES = "[wakes]\ndirections = 40\ndirection_spread = 0\nspeeds = [8, 13]\n"


def test_the_search_keeps_its_rules_and_reports_the_wake_model_s_own_yield(tmp_path):
    siting = """
[siting]
count = 6
spacing = 240
within = "land.geojson"
exclude_polygons = [[[300, 200], [700, 200], [700, 600], [300, 600]]]
setback = 50
"""
    folder = farm_case(tmp_path / "search", FLAT + ONE + CLIMATE + WAKES + siting)
    write_polygons(folder / "land.geojson", ({}, box(-500, -400, 500, 400)))
    kazashio.run(folder, ranks=1, quiet=True)
    found, places = summary(folder)["siting"], table(folder, "positions")[["x", "y"]]
    assert len(places) == 6 and pdist(places).min() > 239.99
    assert (places.abs() <= [500, 400]).all(axis=None)
    assert shapely.distance(shapely.box(300, 200, 700, 600), shapely.points(places)).min() >= 50
    assert found["net_energy_kwh"] > 1.01 * found["start_net_energy_kwh"]

    listed = ONE.replace("rows = 1\nspacing = [400, 400]", 'file = "found.csv"')
    check = farm_case(tmp_path / "check", FLAT + listed + CLIMATE + WAKES)
    places.to_csv(check / "found.csv", index=False)
    kazashio.run(check, ranks=1, quiet=True)
    assert summary(check)["yield"]["net_energy_kwh"] == pytest.approx(
        found["net_energy_kwh"], rel=2e-3
    )


def test_new_tidal_rotors_stand_clear_of_every_wake(tmp_path):
    siting = "[siting]\ncount = 2\nspacing = 40\nclear_of_turbines = true\n"
    kazashio.run(write_case(tmp_path, CHANNEL + siting), ranks=1, quiet=True)
    positions, found = table(tmp_path, "positions"), summary(tmp_path)["siting"]
    assert (positions["wake_loss"] < 0.01).all() and (positions["y"].abs() > 20).all()
    alone = table(tmp_path, "yield")["gross_energy_kwh"][0]
    assert positions["gross_energy_kwh"].to_numpy() == pytest.approx(alone, rel=0.05)
    assert found["kept_net_energy_kwh"] > 0


def test_the_fit_recovers_a_surrogate_from_the_kernel_s_own_shadows():
    true = surrogate.ShadowModel(0.7, 0.9, 0.5, 0.05, 1.5)
    places = np.random.default_rng(1).uniform(0, 2000, (15, 2))
    gross, diameter = np.ones((15, surrogate.DIRECTIONS)), np.full(15, 80.0)
    layout = annealing.AnnealedLayout(*places.T.copy(), diameter, diameter > 0, gross, gross.copy())
    annealing.cast_shadows(true.table(), layout)
    net = 1 - layout.shadow / (1 + true.saturation * layout.shadow)
    bearing = np.linspace(0, 2 * np.pi, surrogate.DIRECTIONS, endpoint=False)
    solved = surrogate.SolvedLayout(places, diameter, bearing, gross.T, net.T)
    assert list(surrogate.fitted_model([solved])) == pytest.approx(list(true), rel=0.05)
