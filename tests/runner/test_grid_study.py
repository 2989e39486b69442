"""The grid study."""

import numpy as np
import pandas as pd
import pytest
from sites import command, hill_case, point

import kazashio
from kazashio.energy.common.discretisation import uncertainty


@pytest.mark.parametrize("order", [1, 1.5, 2])
def test_the_uncertainty_is_the_true_error_with_its_safety_factor(order):
    fine, medium, coarse = 3 + 0.01 * 1.5 ** (order * np.arange(3))
    assert uncertainty(fine, medium, coarse, 1.5) == pytest.approx(1.25 * 0.01)


@pytest.mark.parametrize("values", [(1, 1.1, 1), (1, 1.1, 1.11), (1, 1, 1.1)])
def test_values_that_show_no_order_get_more_than_their_range(values):
    assert uncertainty(*values, 1.5) > np.ptp(values)


@pytest.mark.slow
def test_points_and_yield_get_an_uncertainty_that_covers_a_finer_grid(tmp_path):
    extra = point("T1", 100, 0, 30, "turbines") + 'power_curve = "curve.csv"\n'
    case = hill_case(tmp_path, extra + '[climate]\nfile = "rose.csv"\nat = "top"\n', (48, 48, 18))
    (case / "curve.csv").write_text("speed (m/s),power (kW)\n3,0\n12,90\n25,90\n")
    (case / "rose.csv").write_text(
        "direction,mean speed (m/s),frequency (%)\nN,5,10\nE,4,20\nS,6,30\nW,8,40\n"
    )
    done = command("run", case, "--grid-study", "--ranks=2")
    assert done.returncode == 0, done.stderr
    points = pd.read_csv(case / "results/points.csv")
    keys = {"domain.cells": [96, 96, 36], "domain.first_cell": 1}
    finer = kazashio.run(kazashio.load_case(case, keys), case / "finer", ranks=1, quiet=True)
    error = np.abs(finer["point_speed_up"].ravel() - points.speed_up)
    assert (error < points.speed_up_discretisation).all()
    assert points.speed_up_discretisation.max() < 0.15 and points.ratio_discretisation[0] == 0
    assert pd.read_csv(case / "results/yield.csv").annual_energy_discretisation_kwh[0] > 0
    assert (
        "The discretisation uncertainty of the AEP is" in (case / "results/report.html").read_text()
    )

    with pytest.raises(kazashio.InputError, match=r"domain\.cells: this has changed"):
        kazashio.run_energy(kazashio.load_case(case, {"domain.cells": [8, 8, 8]}))
    assert "cells" in kazashio.open_results(case).stated["domain"]
    moved = kazashio.run_energy(kazashio.load_case(case, {"climate.at": "lee"}))
    assert (moved["point_ratio_discretisation"].ravel() > 0).tolist() == [True, False, True]
