"""The same table saved in many ways gives the same numbers, or a message with the cause."""

import pytest

from kazashio.errors import InputError
from kazashio.inputs.tables.headings import parse_heading
from kazashio.inputs.turbines.power_curve import read_power_curve

CLEAN = "speed (m/s),power (kW)\n3,0\n5.5,154.25\n12,1866.5\n25,2000\n"
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CONTINENTAL,
    "quoted decimal commas": '"' + CONTINENTAL.replace(";", '","').replace("\n", '"\n"')[:-1],
    "separator hint": "sep=;\n" + CONTINENTAL,
    "wrapped headings": CLEAN.replace("speed (m/s),power (kW)", '"speed\n(m/s)","power\n(kW)"'),
    "zeros from a power cut": CLEAN.replace("\n12", "\n" + "\0" * 9 + "12"),
    "capitals": CLEAN.upper(),
    "title that names columns": "Wind speed, power\n\n" + CLEAN,
    "title with a year": "Power, 2024\n" + CLEAN,
    "empty rows and columns": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "comments": "# " + CLEAN.replace("\n12", "\n# rated\n12"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "repeated header": CLEAN.replace("\n12", "\nspeed (m/s),power (kW)\n12"),
    "units row": "speed,power\nm/s,MW\n3,0\n5.5,0.15425\n12,1.8665\n25,2\n",
    "empty units row": CLEAN.replace("\n3", "\n-,-\n3"),
    "units in cells": "speed,power\n3 m/s,0 W\n5.5 m/s,154250 W\n12m/s,1866.5 kW\n90 km/h,2 MW\n",
    "thousands": CLEAN.replace("1866.5", '"1,866.5"').replace("2000", '"2,000"'),
    "continental thousands": CONTINENTAL.replace("1866", "1.866").replace("2000", "2.000"),
    "index and voltage": ",V,speed,power\n0,9,3,0\n1,9,5.5,154.25\n2,9,12,1866.5\n3,9,25,2e3\n",
}


def assert_clean(curve):
    assert curve.speed == pytest.approx([3, 5.5, 12, 25])
    assert curve.power_kw == pytest.approx([0, 154.25, 1866.5, 2000])


@pytest.mark.parametrize("way", SAVED)
def test_ways_of_saving(saved, way):
    curve = read_power_curve(saved(SAVED[way]))
    assert_clean(curve)
    assert not curve.warnings


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("utf-8-sig", ""),
        ("utf-16", "風車\n"),
        ("utf-16-le", ""),
        ("utf-16-be", ""),
        ("utf-32", ""),
        ("cp1252", "Éolienne à 15 °C\n"),
        ("cp932", "風車の出力曲線\n"),
    ],
)
def test_encodings(saved, encoding, title):
    assert_clean(read_power_curve(saved(title + CLEAN, encoding)))


def test_totals_and_remarks_are_counted(saved):
    curve = read_power_curve(saved(CLEAN + "Total,4020.75\nSource: the maker\n"))
    assert_clean(curve)
    assert "2 rows (lines 6, 7)" in curve.warnings[0]


@pytest.mark.parametrize(
    ("text", "quantity", "unit"),
    [
        ("Wind Speed [m/s]", "speed", "ms"),
        ("mean_speed_m_s", "speed", "ms"),
        ("speed (m s⁻¹)", "speed", "ms"),
        ("speed m s-1", "speed", "ms"),
        ("WindSpeed_80m_kts", "speed", "kts"),
        ("speed in km/h", "speed", "kmh"),
        ("speed (mph at 10 m)", "speed", "mph"),
        ("speed_from_m_s", "speed from", "ms"),
        ("Direction (º)", "direction", "deg"),
        ("k(m2/s2)", "k", "m2s2"),
        ("k (m²/s²)", "k", "m2s2"),
        ("u_rms(m/s)", None, "ms"),
        ("10-min mean wind speed (kn)", "speed", "kn"),
        ("Speed 80 m Min [m/s]", None, "ms"),
        ("duration (min)", "hours", "min"),
        ("max speed", None, ""),
        ("Power coefficient", "cp", ""),
        ("direction to", "direction", ""),
    ],
)
def test_headings(text, quantity, unit):
    heading = parse_heading(text)
    assert (heading.quantity, heading.unit) == (quantity, unit)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("\0\1\2\0\0\3" * 9, "not a text file"),
        ("3,0\n4,10\n", "no line names the columns"),
        ("speed,power\n", "no rows"),
        ("speed,thrust\n3,0\n4,1\n", 'no column of power among "speed", "thrust"'),
        ("speed (Bft),power\n3,0\n4,1\n", 'unit of "speed .Bft."'),
        ("speed,power\n(Bft),(kW)\n3,0\n4,1\n", "unit of"),
        ("speed,power (kW),power (W)\n3,0,0\n4,1,1000\n", "could each be the power"),
        ("speed;power\n3;0\n12;1,500\n", 'line 3: "1,500" could be 1500 or 1.5'),
        ("speed;power\n3;0\n12;1.500\n", "could be 1.5 or 1500"),
        ("speed,power\n3,0\n5,5,154\n", "line 3: the cells do not match"),
        ("speed,power\n3,0\n#N/A,4\n", "line 3: '#N/A' is not a number"),
        ("Speeds in knots\nspeed,power\n3,0\n4,1\n", 'line 1: this line says "knots"'),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_power_curve(saved(text))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_power_curve(tmp_path / "none.csv")
    with pytest.raises(InputError, match="contains no files"):
        read_power_curve(tmp_path)
