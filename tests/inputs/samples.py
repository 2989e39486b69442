"""A small made-up file of each format. The records all hold 5 and 7 m/s from 270° and 90°."""

import io
import json
import zipfile

import numpy as np

TIMES = ["2024-01-31T13:00:00", "2024-01-31T14:00:00"]


def _isd(stamp, direction, tenths):
    return (
        f"000001023099999{stamp}4+69056+018540FM-15+007799999V020{direction}1N{tenths}1"
        "9999999N009999199+00101-00401999999"
    )


RECORDS = {
    "plain": "time,speed,direction\n2024-01-31 13:00,5,270\n2024-01-31 14:00,7,90\n",
    "time in parts": "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),"
    "wind direction at 100m (deg)\n2024,1,31,13,0,5,270\n2024,1,31,14,0,7,90\n",
    "hours as 1300": "Date,Time,WindSpeedAvg,WindDir\n2024-01-31,1300,5,W\n2024-01-31,1400,7,E\n",
    "NASA POWER": "-BEGIN HEADER-\nWS50M  Wind Speed at 50 Meters (m/s)\n-END HEADER-\n"
    "YEAR,MO,DY,HR,WS10M,WD10M,WS50M,WD50M\n2024,1,31,13,1,0,5,270\n2024,1,31,14,1,0,7,90\n",
    "Open-Meteo": "latitude,longitude,elevation,timezone\n52.5,13.4,38.0,GMT\n\n"
    "time,wind_speed_100m (km/h),wind_direction_100m (°),wind_gusts_10m (km/h)\n"
    "2024-01-31T13:00,18,270,40\n2024-01-31T14:00,25.2,90,50\n",
    "Canada": '"Longitude (x)","Latitude (y)","Date/Time (LST)","Year","Month","Day","Time (LST)",'
    '"Wind Dir (10s deg)","Wind Dir Flag","Wind Spd (km/h)"\n'
    '"-63.5","44.9","2024-01-31 13:00","2024","01","31","13:00","27","","18"\n'
    '"-63.5","44.9","2024-01-31 14:00","2024","01","31","14:00","9","","25.2"\n',
    "channels": "Time zone: UTC+08:00\n\nDate & Time Stamp\tCH1Anem125m m/s\tCH2Vane125m Deg\t"
    "80_WS_AVG\n2024/01/31 13:00\t5\t270\t1\n2024/01/31 14:00\t7\t90\t1\n",
    "German": "Datum;Uhrzeit;Windgeschwindigkeit [m/s];Windrichtung [°]\n"
    "31.01.2024;13:00;5,0;270\n31.01.2024;14:00;7,0;90\n",
    "Japanese": "日時,平均風速(m/s),風向\n2024年1月31日13時,5,西\n2024年1月31日14時00分,7,東\n",
    "ERA5 series": "valid_time,u100,v100,u10,v10,t2m,sp,latitude,longitude\n"
    "2024-01-31 13:00:00,5,0,1,1,280,99000,55,8\n2024-01-31 14:00:00,-7,0,1,1,281,99100,55,8\n",
    "Windographer": "Created 2024-02-01 by Windographer 5\n\nDate/Time\tSpeed 60 m A [m/s]\t"
    "Speed 60 m A SD [m/s]\tSpeed 40 m [m/s]\tDirection 58 m [°]\tDirection 20 m [°]\n"
    "2024-01-31 13:00\t5\t1\t4\t270\t0\n2024-01-31 14:00\t7\t1\t9999\t90\t0\n",
    "TOA5": '"TOA5","mast","CR1000","1","Std.32","CPU:m.CR1","1","Hourly"\n'
    '"TIMESTAMP","RECORD","WS_ms_S_WVT","WindDir_D1_WVT","WindDir_SD1_WVT","WS_ms_Max"\n'
    '"TS","RN","meters/second","Deg","Deg","meters/second"\n"","","WVc","WVc","WVc","Max"\n'
    '"2024-01-31 13:00:00",0,5,270,9,11\n"2024-01-31 14:00:00",1,7,90,9,"NAN"\n',
    "SymphoniePRO": "NRG Systems SymphoniePRO\nTime Zone:\tUTC-05:00\n\nData\nTimestamp\t"
    "Ch1_Anem_40.00m_N_Avg_m/s\tCh2_Anem_60.00m_NW_Avg_m/s\tCh2_Anem_60.00m_NW_SD_m/s\t"
    "Ch13_Vane_58.00m_N_Avg_deg\n2024-01-31 13:00:00\t4\t5\t1\t270\n"
    "2024-01-31 14:00:00\t6\t7\t1\t90\n",
    "Symphonie": "SDR\t7.7\n\nChannel #\t1\nHeight\t------\nUnits\tm/s\n\nChannel #\t2\n"
    "Height\t100 ft\nUnits\tkm/h\n\nChannel #\t7\nHeight\t98 ft\nUnits\tdeg\n\n"
    "Date & Time Stamp\tCH1Avg\tCH2Avg\tCH2SD\tCH7Avg\n"
    "1/31/2024 1:00:00 PM\t\t18\t1\t270\n1/31/2024 2:00:00 PM\t\t25.2\t1\t90\n",
    "Wind Explorer": "Read by,DR Version 10\nUnits,Metric\n[Channel01],\nHeight,20\nUnits,m/s\n"
    "[Channel02],\nHeight,20\nUnits,Degrees\nTime Stamp,Average Speed,Standard Deviation,"
    "Average Direction\n1/31/24 13:00,5,1,270\n1/31/24 14:00,7,1,90\n",
    "JMA": "ダウンロードした時刻：2024/02/01 10:00:00\n\n,,,,横浜,横浜,横浜,横浜,横浜\n"
    "年,月,日,時,風速(m/s),風速(m/s),風速(m/s),風速(m/s),風速(m/s)\n,,,,,,風向,風向,\n"
    ",,,,,品質情報,,品質情報,均質番号\n2024,1,31,13,5.0,8,西,8,1\n2024,1,31,14,7.0,5,東,5,1\n"
    "2024,1,31,15,30.0,2,東,2,1\n",
    "ISD": f"{_isd('202401311300', 270, '0050')}\n{_isd('202401311400', '090', '0070')}\n"
    f"{_isd('202401311500', 999, 9999)}\n",
    "ISD CSV": '"STATION","DATE","WND","TMP"\n"1","2024-01-31T13:00:00","270,1,N,0050,1","+0010,1"'
    '\n"1","2024-01-31T14:00:00","090,1,N,0070,1","+9999,9"\n',
    "ISD-Lite": "2024 01 31 13    10   -40 10130   270    50     4 -9999 -9999\n"
    "2024 01 31 14    10   -40 10130    90    70     4 -9999 -9999\n",
    "NDBC": "#YY  MM DD hh mm WDIR WSPD GST ATMP\n#yr  mo dy hr mn degT m/s  m/s degC\n"
    "2024 01 31 15 00  MM   MM  MM 4\n2024 01 31 14 00  90  7.0 9.0 MM\n"
    "2024 01 31 13 00 270  5.0 8.0 4\n",
}

WTG = """<?xml version="1.0" encoding="UTF-8"?>
<WindTurbineGenerator FormatVersion="1.01" RotorDiameter="20">{}</WindTurbineGenerator>""".format(
    "".join(
        f'<PerformanceTable AirDensity="{density}"><StartStopStrategy LowSpeedCutOut="4" '
        'HighSpeedCutOut="20"/><DataTable>'
        '<DataPoint WindSpeed="3" PowerOutput="0" ThrustCoEfficient="0.9"/>'
        f'<DataPoint WindSpeed="13" PowerOutput="{watts}" ThrustCoEfficient="0.4"/>'
        f'<DataPoint WindSpeed="25" PowerOutput="{watts}" ThrustCoEfficient="0.1"/>'
        "</DataTable></PerformanceTable>"
        for density, watts in ((1.3, 110e3), (1.225, 100e3), (1.1, 90e3))
    )
)
WINDIO = """name: made up
hub_height: 30
rotor_diameter: 20
performance:
  power_curve: {power_values: [0, 1.0e+5, 100000], power_wind_speeds: [3, 13, 25]}
  Ct_curve:
    Ct_values: [0.9, 0.6, 0.1]
    Ct_wind_speeds: [3, 8, 25]
"""
TAB = "made up\n 55 8 40\n 4 2.0 10\n 10 20 30 40\n 1 1000 500 0 250\n 3 0 500 1000 750\n"
WRG = "2 1 0 0 100\n" + "".join(
    f"GridPoint {x:10.1f}{0:10.1f}{0:8.1f}{50:5.1f}{7:5.2f}{2:6.3f}{300:15.2f}{4:3d}"
    + f" 250{scale:4d}  200" * 4
    + "\n"
    for x, scale in ((0, 70), (100, 80))
)
WASP_MAP = (
    "made up\n0 0 0 0\n1 0 1 0\n1 0\n"
    "10 5\n-200 -200 200 -200 200 200\n-200 200 -200 -200\n"
    "0.03 0 30 5\n-100 -100 100 -100 100 100 -100 100 -100 -100\n"
    "40 1\n0 0\n"
)
COOPS = json.dumps(
    {
        "metadata": {"id": "x"},
        "data": [
            {"t": "2024-01-31 13:00", "s": "50", "d": "270", "b": "4"},
            {"t": "2024-01-31 14:00", "s": "99.9", "d": "90", "b": "4"},
        ],
    }
)


def gsi(west, heights, start="0 0", columns=3):
    """A tile of 2 rows, 0.001° a cell, from latitude 35."""
    tuples = "\n".join(f"地表面,{height}" for height in heights)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Dataset xmlns:gml="http://www.opengis.net/gml/3.2" xmlns="http://fgd.gsi.go.jp/spec/2008/FGD_GMLSchema">
<DEM gml:id="DEM001"><type>5mメッシュ（標高）</type><gml:Envelope srsName="fguuid:jgd2024.bl">
<gml:lowerCorner>35 {west}</gml:lowerCorner>
<gml:upperCorner>35.002 {west + 0.001 * columns:.3f}</gml:upperCorner></gml:Envelope>
<gml:low>0 0</gml:low><gml:high>{columns - 1} 1</gml:high>
<gml:tupleList>\n{tuples}\n</gml:tupleList>
<gml:sequenceRule order="+x-y">Linear</gml:sequenceRule><gml:startPoint>{start}</gml:startPoint>
</DEM></Dataset>"""


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def workbook(sheets):
    from openpyxl import Workbook

    book, stream = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def era5(path, first_hour=0, classic=True):
    """Two hours on 2 × 3 nodes: u is the longitude at 100 m and half that at 10 m; v is 1 or 2."""
    import h5netcdf
    from scipy.io import netcdf_file

    axes = {
        "time": first_hour + np.arange(2),
        "latitude": np.array([56.0, 55.0]),
        "longitude": np.array([4.0, 6.0, 8.0]),
    }
    u, v = np.zeros((2, 2, 3)) + axes["longitude"], np.zeros((2, 2, 3)) + np.array([[2], [1]])
    winds = {"u100": u, "v100": v, "u10": u / 2, "v10": v}
    with netcdf_file(path, "w") if classic else h5netcdf.File(path, "w") as file:

        def add(name, dimensions, values, **attributes):
            if classic:
                variable = file.createVariable(name, values.dtype, dimensions)
            else:
                variable = file.create_variable(name, dimensions, values.dtype)
            variable[:] = values
            (variable._attributes if classic else variable.attrs).update(attributes)

        for name, values in axes.items():
            file.createDimension(name, len(values)) if classic else file.dimensions.update(
                {name: len(values)}
            )
            add(
                name,
                (name,),
                values.astype(float),
                units="hours since 2024-01-31 00:00:00.0" if name == "time" else "degrees",
            )
        for name, values in winds.items():
            packed = np.rint((values - 3) * 100).astype("int16")
            add(name, tuple(axes), packed, units="m s**-1", scale_factor=0.01, add_offset=3.0)
    return path


def geojson(*features):
    """From pairs of rings and fields."""
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {
                    "type": "Feature",
                    "properties": fields,
                    "geometry": {"type": "Polygon", "coordinates": rings},
                }
                for rings, fields in features
            ],
        }
    )


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def box_triangles(x, y, side, height):
    low, high = ([(*corner, z) for corner in square(x, y, side)] for z in (0, height))
    faces = [high[:4], *([low[n], low[n + 1], high[n + 1], high[n]] for n in range(4))]
    return [triangle for a, b, c, d in faces for triangle in ((a, b, c), (a, c, d))]


def stl(triangles, binary=False):
    if binary:
        facets = (bytes(12) + np.array(one, "<f4").tobytes() + bytes(2) for one in triangles)
        return b"solid".ljust(80) + len(triangles).to_bytes(4, "little") + b"".join(facets)
    facets = (
        "facet normal 0 0 0\nouter loop\n"
        + "".join(f"vertex {x} {y} {z}\n" for x, y, z in one)
        + "endloop\nendfacet\n"
        for one in triangles
    )
    return f"solid made up\n{''.join(facets)}endsolid\n".encode()
