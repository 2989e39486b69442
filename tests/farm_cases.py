"""The parts of small cases with wakes, in air and in water."""

import json

import numpy as np
import pandas as pd
from sites import local_point, write_case

SPEED = np.arange(4.0, 26)
POWER = np.minimum(1.39 * SPEED**3, 2000)
THRUST = 0.8 * np.minimum(11 / SPEED, 1) ** 3.3
CURVE = pd.DataFrame({"speed (m/s)": SPEED, "power (kW)": POWER, "Ct": THRUST})
ROSE = "direction,frequency,weibull_a,weibull_k\n0,0.1,8,2\n90,0.2,8,2\n180,0.2,9,2\n270,0.5,10,2\n"
FLAT = """
[domain]
size = [3000, 3000, 800]
cells = [16, 16, 16]
[inflow]
directions = 8
height = 80
"""
ROW = """
[[layouts]]
rows = 3
spacing = [400, 400]
height = 80
diameter = 80
power_curve = "curve.csv"
"""
CLIMATE = '[climate]\nfile = "rose.csv"\nat = "mast"\n' + local_point("mast", 0, 300, 80)


CHANNEL = """
[site]
depth = 40
[domain]
size = [1000, 400, 40]
cells = [16, 16, 10]
[flow]
fluid = "sea"
[inflow]
headings = [90, 270]
[wakes]
[tide]
at = "meter"
year = 2024
constituents = [{name = "M2", amplitude = 2.5, heading = 90}]
[[layouts]]
rows = 2
spacing = [200, 60]
height = 20
diameter = 20
model = "fan-porous"
thrust_coefficient = 0.6
axis = 90
""" + local_point("meter", 0, 100, 20)


def farm_case(folder, text):
    write_case(folder, text)
    CURVE.to_csv(folder / "curve.csv", index=False)
    (folder / "rose.csv").write_text(ROSE)
    return folder


def table(folder, name):
    return pd.read_csv(folder / "results" / f"{name}.csv")


def summary(folder):
    return json.loads((folder / "results" / "summary.json").read_text())
