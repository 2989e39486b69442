"""Tidal yield as a case asks for it."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic_results import SITE, place, write_case
from synthetic_rotors import AREA, DENSITY, METER, WAKE, array_results, channel, rotor

from kazashio.energy.tidal import model
from kazashio.energy.tidal.section import present
from kazashio.errors import InputError
from kazashio.results.store import Results
from kazashio.runner.postprocess import run_models

RECORD = '[climate]\nfile = "climate.csv"\nat = "adcp"\n'
M2 = '[tide]\nat = "adcp"\nyear = 2025\nconstituents = [{name = "M2", amplitude = 2}]\n'
CURVE = 'power_curve = "tidal.csv"'
PAIR = METER + rotor("A") + rotor("B", 200)


def tide(days=16.0, hours=0.5):
    """A stronger flood than ebb, along the flood."""
    elapsed = np.arange(0, 24 * days, hours)
    return elapsed, 0.2 + 2 * np.cos(2 * np.pi * elapsed / 12.4206012)


def record(days=16.0, hours=0.5, flood=90, signed=False):
    elapsed, along = tide(days, hours)
    table = pd.DataFrame({"time": pd.Timestamp("2024-03-01") + pd.to_timedelta(elapsed, unit="h")})
    table["speed (m/s)"] = along if signed else abs(along)
    if not signed:
        table["direction"] = (flood + 180 * (along < 0)) % 360
    return table.to_csv(index=False)


@pytest.fixture
def case_of(tmp_path):
    (tmp_path / "tidal.csv").write_text("speed (m/s),power (kW)\n0,0\n4,400\n")
    return lambda text, currents="": write_case(tmp_path, text, currents or record())


def findings_of(case):
    prepared = model.prepare(case)
    output = prepared.run(array_results(case) if case.solves_flow else Results())
    output.warnings += prepared.warnings
    return output


def test_a_record_to_yield_csv(case_of, tmp_path):
    bystander = place("turbines", "<b>", 400, 0, 20, CURVE)
    case, out = case_of(channel() + RECORD + PAIR + bystander), tmp_path / "results"
    results = array_results(case)
    run_models(case, results, out)

    along = tide()[1]
    kwh = 8760 * DENSITY / 2000 * AREA * 0.4 * abs(along) ** 3 / along.size
    flood, ebb = kwh[along > 0].sum(), kwh[along < 0].sum()
    table = pd.read_csv(out / "yield.csv", index_col="name")
    assert list(table.columns[:3]) == ["mean_speed", "annual_energy_kwh", "capacity_factor"]
    assert table["mean_speed"].tolist() == pytest.approx([abs(along).mean()] * 3)
    assert table["gross_energy_kwh"][:2].tolist() == pytest.approx([flood + ebb] * 2)
    assert table["flood_energy_kwh"][:2].tolist() == pytest.approx([flood, WAKE**3 * flood])
    assert table["ebb_energy_kwh"][:2].tolist() == pytest.approx([WAKE**3 * ebb, ebb])
    waked = np.where(along > 0, WAKE**2 * along, -along).mean()
    assert table.loc["<b>", "annual_energy_kwh"] == pytest.approx(8760 * 100 * waked)
    assert table.loc["<b>", "capacity_factor"] == pytest.approx(waked / 4)

    total = json.loads((out / "summary.json").read_text())["yield"]
    assert total["annual_energy_kwh"] == pytest.approx(table["annual_energy_kwh"].sum())
    assert results["map_mean_speed"] == pytest.approx(1.5 * abs(along).mean())
    assert results["tide_hours"].sum() == pytest.approx(8760)
    assert "<b>" not in (out / "report.html").read_text(encoding="utf-8")


def test_the_meter_is_read_as_it_was_before_the_rotors(case_of):
    behind_them = METER.replace("adcp", "other") + place("points", "adcp", 600, 0, 20)
    table = findings_of(case_of(channel() + RECORD + behind_them + rotor("A"))).tables["yield"]
    assert table["mean_speed"][0] == pytest.approx(abs(tide()[1]).mean())


@pytest.mark.parametrize(
    ("keys", "currents"),
    [
        ("", record(signed=True)),
        ('direction_is = "from"\n', record(flood=270)),
    ],
    ids=["signed", "from"],
)
def test_other_forms_of_one_record_give_one_yield(case_of, keys, currents):
    plain = findings_of(case_of(channel() + RECORD + PAIR)).tables["yield"]
    other = findings_of(case_of(channel() + RECORD + keys + PAIR, currents)).tables["yield"]
    pd.testing.assert_frame_equal(plain, other)


def test_constituents_need_no_flow(case_of):
    text = '[flow]\nfluid = "sea"\n' + M2 + METER + place("turbines", "T", 0, 0, 20, CURVE)
    output = findings_of(case_of(text))
    mean = 0.963 * 4 / np.pi  # the moon weakens M2 in 2025
    assert output.summary["yield"]["annual_energy_kwh"] == pytest.approx(876e3 * mean, rel=0.003)


def test_fitted_constituents_can_be_given_back(case_of, tmp_path):
    case = case_of(channel() + RECORD + "[tide]\nfit = true\nyear = 2025\n" + PAIR, record(30))
    fitted, results = findings_of(case), array_results(case)
    assert fitted.summary["tide"]["fit"]["explained"] > 0.99
    results.variables |= fitted.variables
    assert "fitted to climate.csv" in present(fitted, results).text
    fitted.tables["fitted_constituents"].to_csv(tmp_path / "fitted.csv", index=False)
    text = '[tide]\nat = "adcp"\nyear = 2025\nconstituents_file = "fitted.csv"\n'
    given = findings_of(case_of(channel() + text + PAIR))
    pd.testing.assert_frame_equal(fitted.tables["yield"], given.tables["yield"])


def test_the_manual_s_tide_gives_a_plausible_yield(case_of):
    page = Path(__file__).parents[2] / "docs/how-to/tidal-yield.md"
    text = page.read_text(encoding="utf-8")
    example = re.search(r"^\[tide\]\nat.*?(?=```)", text, re.S | re.M)[0]
    output = findings_of(case_of(channel() + example.replace("meter", "adcp") + PAIR))
    assert not output.warnings
    assert 0.2 < output.summary["yield"]["capacity_factor"] < 0.5


@pytest.mark.parametrize(
    ("text", "currents", "warning"),
    [
        (channel([90]) + RECORD + PAIR, record(), "The ebb runs to 270°, far from"),
        (channel() + RECORD + PAIR, record(flood=60), "The flood runs to 60°, far from"),
        (channel() + RECORD + PAIR, record(days=10), "10 days, less than a spring–neap cycle"),
        (
            channel() + RECORD + PAIR,
            record(signed=True),
            "positive speeds are assumed to have a heading of 90°",
        ),
        (channel() + RECORD + "[tide]\ncut_in = 3\n" + PAIR, "", '"A", "B" have no energy at all'),
        (channel() + RECORD + METER + rotor("A", more="rated_power_kw = 50"), "", "above rated"),
        (channel() + RECORD + PAIR + place("turbines", "C", 0, 99, 20), "", '"C" has no power_c'),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_warnings(case_of, text, currents, warning):
    assert any(warning in each for each in findings_of(case_of(text, currents)).warnings)


def test_headings_are_judged_as_they_arrive_at_the_meter(case_of):
    text = channel().replace("depth = 50", 'terrain = "bed.tif"') + RECORD + PAIR
    case = case_of(text, record(days=100, hours=1, flood=60))
    prepared, results = model.prepare(case), array_results(case)
    assert not prepared.warnings
    assert len(prepared.run(results).warnings) == 2
    results["point_undisturbed_turning"][:] = -25
    assert not prepared.run(results).warnings


@pytest.mark.parametrize(
    ("text", "currents", "message"),
    [
        (SITE + M2, "", "tide: this table cannot be used with air"),
        (
            channel() + '[climate]\nat = "adcp"\nmean_speed = 2\n',
            "",
            "mean_speed: this is for wind",
        ),
        (channel() + RECORD + M2, "", "gives the currents too"),
        (channel() + M2.replace('at = "adcp"', ""), "", "tide.at: this key is missing"),
        (channel() + M2.replace("adcp", "ADCP"), "", 'Did you mean "adcp"'),
        (channel() + M2.replace("M2", "M22"), "", r'constituents\[1\]: "M22" is not a known tidal'),
        (channel() + M2.replace("amplitude", "amplitud"), "", r"\[1\].amplitud: unknown key"),
        (channel() + M2.replace("= 2}", "= -2}"), "", r"constituents\[1\].amplitude: -2"),
        (channel() + M2.replace("= 2}", "= 200}"), "", "faster than any tide"),
        (channel() + M2.replace("}]", '}, {name = "m2", amplitude = 1}]'), "", "listed twice"),
        (channel() + M2 + "cut_in = 3\nrated_speed = 2\n", "", "cut_in is not below rated_speed"),
        (channel() + "[tide]\nfit = true\n", "", "no record to fit"),
        (channel() + RECORD + "[tide]\nyear = 2030\n", "", "Set tide.fit"),
        (channel() + RECORD + "[tide]\nfit = true\n", record(days=10), "needs 15 days"),
        (channel() + RECORD + "[tide]\nfit = true\n", record(30, hours=6), "6 h apart"),
        (
            '[flow]\nfluid = "sea"\n' + M2 + place("turbines", "T", 0, 0, 9),
            "",
            "extrapolate it to 9 m",
        ),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_bad_input_is_refused_before_the_flow(case_of, text, currents, message):
    with pytest.raises(InputError, match=message):
        model.prepare(case_of(text + METER, currents))


def test_a_meter_on_land_is_refused(case_of):
    case = case_of(channel() + RECORD + PAIR)
    results = array_results(case)
    results["point_undisturbed_speed"][1, :, 0] = 0
    with pytest.raises(InputError, match='no current to 270° reaches "adcp"'):
        model.prepare(case).run(results)


def test_a_record_on_a_local_clock_gives_greenwich_phases(case_of):
    def phase(key):
        text = channel() + RECORD.replace("[climate]\n", f"[climate]\n{key}\n") + METER
        output = findings_of(case_of(text + "[tide]\nfit = true\n"))
        return output.tables["fitted_constituents"].set_index("name")["phase"]["M2"]

    # Half a turn of the phase is the same tide along the opposite heading.
    assert (phase("") - phase("utc_offset = 9")) % 180 == pytest.approx(9 * 28.984 % 180, abs=1)
