"""What a user gets of a free surface: the table, the report, and the head that an array takes."""

import json

import numpy as np
import pandas as pd
import pytest

import kazashio

ARRAY = """
[site]
centre = [150, 0]
[domain]
size = [560, 160, 40]
cell = 5
[flow]
fluid = "sea"
model = "k-epsilon-fp"
[inflow]
profile = "uniform"
speed = 2.5
turbulence_intensity = 0.1
[boundaries]
lid = "free"
[wakes]
directions = [90]
direction_spread = 0
""" + "".join(
    f'[[turbines]]\nname = "{x}"\nat = [{x}, 0]\nheight = 20\ndiameter = 20\n'
    'model = "disk"\nthrust_coefficient = 0.8\n'
    for x in (0, 140)
)


def run(folder, **settings):
    folder.mkdir(exist_ok=True)
    (folder / "case.toml").write_text(ARRAY)
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    kazashio.run(kazashio.load_case(folder, keys), ranks=1, quiet=True)
    return folder / "results"


def test_the_fast_model_estimates_the_head_loss_that_the_full_one_solves(tmp_path):
    fast, full = (run(tmp_path / model, wakes__model=model) for model in ("fast", "full"))
    estimated, solved = (pd.read_csv(each / "water_levels.csv").iloc[0] for each in (fast, full))
    assert solved["discharge"] == pytest.approx(2.5 * 160 * 40, rel=1e-3)
    one_rotor = 0.8 * np.pi * 10**2 / (160 * 40) * 2.5**2 / (2 * 9.81)
    assert 1.4 * one_rotor < solved["farm_head_loss"] < 2.2 * one_rotor
    assert estimated["farm_head_loss"] == pytest.approx(solved["farm_head_loss"], rel=0.1)
    for folder, is_estimated in (fast, True), (full, False):
        page, summary = ((folder / name).read_text() for name in ("report.html", "summary.json"))
        assert json.loads(summary)["water_levels"]["farm_is_estimated"] == is_estimated
        assert ("is estimated from their thrust" in page) == is_estimated
        assert "rigid lid" not in page
        assert (folder / "water_level.png").exists()
        assert (folder / "water_level_change.png").exists() != is_estimated

    rigid = run(tmp_path / "fast", boundaries__lid="slip")
    assert "rigid lid" in (rigid / "report.html").read_text()
    assert not list(rigid.glob("water_level*"))
    assert "wake_head_loss" not in kazashio.open_results(rigid)
