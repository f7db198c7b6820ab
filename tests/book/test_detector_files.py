"""Reading detector files as people save them. Every file is made here."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from kmc.book.detector_files import unpacking
from kmc.book.detectors import report
from kmc.book.detectors.reading import read_road
from kmc.book.parameters import READERS

DENSITY = np.linspace(4, 102.5, 40).round(1)  # veh/mi
SPEED = (70 / (1 + (DENSITY / 38) ** 3) ** (2 / 3)).round(1)  # mph
FLOW = (DENSITY * SPEED).round(2)
PLAIN = pd.DataFrame({"Flow": FLOW, "Speed": SPEED, "Density": DENSITY})
TIMES = pd.date_range("2024-03-01", periods=40, freq="15min")
MILE = 1.609344


def text(table=PLAIN, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def headed(*headings, **options):
    return text(PLAIN.set_axis(headings, axis=1), **options)


def of(**columns):
    return text(pd.DataFrame(columns))


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for title, table in sheets.items():
            table.to_excel(writer, sheet_name=title, index=False, startrow=1)
    return content.getvalue()


def with_a_formatted_cell(place):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook(a=PLAIN))), io.BytesIO()
    book.active[place].number_format = "0.00"
    book.save(content)
    return content.getvalue()


def with_a_format(number_format, columns, rows=40):
    """A workbook with this format in the first rows of its last column."""
    book, content = openpyxl.load_workbook(io.BytesIO(workbook(a=pd.DataFrame(columns)))), io.BytesIO()
    for row in range(3, 3 + rows):
        book.active.cell(row, len(columns)).number_format = number_format
    book.save(content)
    return content.getvalue()


def with_a_recorded_size(size):
    archive = zipfile.ZipFile(io.BytesIO(workbook(a=PLAIN)))
    wrong = f'<dimension ref="{size}"'.encode()
    return zipped({name: re.sub(b'<dimension ref="[^"]*"', wrong, archive.read(name)) for name in archive.namelist()})


def two_stations(heading="station", labels=("A", "B"), time=TIMES):
    """Each time once for the road, and once for another at half its speed."""
    first = PLAIN.assign(time=time, **{heading: labels[0]})
    second = PLAIN.assign(time=time, Speed=SPEED / 2, Flow=FLOW / 2, **{heading: labels[1]})
    both = pd.concat([first, second]).sort_index(kind="stable")
    return both.drop(columns="time") if time is None else both


def spaced_thousands(spacer, encoding):
    return text(PLAIN.assign(Flow=[f"{flow:,}".replace(",", spacer) for flow in FLOW]), sep=";").encode(encoding)


OCCUPANCY = DENSITY * 20 / 5280  # for vehicles of 20 feet
CLOCKS_GO_BACK = pd.date_range("2024-10-27", periods=40, freq="5min", tz="Europe/London").strftime("%Y-%m-%d %H:%M")
BY_OCCUPANCY = {"vehicle_length": 20}


@pytest.fixture
def read(tmp_path):
    def read(content, units="us", **parameters):
        path = tmp_path / "station.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_road(str(path), units, **parameters)

    return read


def assert_is_the_road(road):
    assert road.density == pytest.approx(DENSITY / 240)
    assert road.speed == pytest.approx(SPEED / 15)
    assert road.flow == pytest.approx(FLOW)


ACCENTED = text(PLAIN.assign(Straße="Brücke Süd"))
SAVED = {
    **{code: (ACCENTED.encode(code), {}) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")},
    "shift_jis": (text(PLAIN.assign(地点="東名高速道路")).encode("shift_jis"), {}),
    "full-width": (text().replace("1", "１").replace(".", "．"), {}),
    "old line ends": (text().replace("\n", "\r"), {}),
    "semicolons": (text(sep=";", decimal=","), {}),
    "quoted commas": (text(decimal=","), {}),
    "thousands": (text(PLAIN.assign(Flow=[f"{flow:,}" for flow in FLOW])), {}),
    "tabs": (text(sep="\t"), {}),
    "spaces and commas": (text(sep=" ", decimal=","), {}),
    "aligned": (PLAIN.set_axis(["Flow (veh/h)", "Speed (mph)", "Density"], axis=1).to_string(index=False), {}),
    "spaces and a clock": (PLAIN.assign(Time=TIMES).iloc[:, ::-1].to_string(index=False), {}),
    "titles": ("Flow, speed and density, at site 4\n1234,30025,7\n\n" + text(), {}),
    "letter case": (headed(" FLOW", " avgSpeed", "dEnSiTy "), {}),
    "symbols": (headed("q", "v", "k"), {}),
    "day and hour": (text(PLAIN.assign(Day=1, Hour=2)), {}),
    "units in headings": (headed("flow_vphpl", "Speed [mi/h]", "Density (veh/mile/lane)"), {"units": None}),
    "a row of units": (text().replace("\n", "\nveh/h,mph,veh/mi\n", 1), {"units": None}),
    "metric": (of(speed_kmh=SPEED * MILE, density=DENSITY / MILE), {"units": "metric"}),
    "SI": (of(speed_m_s=SPEED * MILE / 3.6, density_veh_m=DENSITY / MILE / 1000), {"units": None}),
    **{f"no {name}": (text(PLAIN.drop(columns=name)), {}) for name in PLAIN},
    "an empty column": (text(PLAIN.assign(Density="")), {}),
    "a column left out": (text(PLAIN.assign(Flow=7)), {"flow_column": 0}),
    "no header": (text(sep=" ", header=False), {"flow_column": 1, "speed_column": 2}),
    "named": (headed("Débit", "Vitesse", "x").encode("cp1252"), {"flow_column": "débit", "speed_column": "Vitesse"}),
    "counts in the heading": (of(flow_veh_5min=FLOW / 6, speed=SPEED), {"lanes": 2}),
    "gzip": (gzip.compress(text().encode()), {}),
    **{f"bzip2, level {level}": (bz2.compress(text().encode(), level), {}) for level in (1, 5, 9)},
    "xz": (lzma.compress(text().encode()), {}),
    "zip": (zipped({"data/": "", "data/a.csv": text(), "__MACOSX/data/._a.csv": "?"}), {}),
    "workbook": (workbook(a=PLAIN.assign(Time=TIMES), notes=pd.DataFrame({"Read me": ["Site 4"]})), {}),
    "workbook, decimal comma": (workbook(a=PLAIN), {"decimal": "comma"}),
    "zipped workbook": (zipped({"a.xlsx": workbook(a=PLAIN)}), {}),
    "sheet by title": (workbook(Notes=PLAIN / 2, Data=PLAIN), {"sheet": "data"}),
    "sheet by position": (workbook(Notes=PLAIN / 2, Data=PLAIN), {"sheet": 2}),
    "sheet by position, as text": (workbook(Notes=PLAIN / 2, Data=PLAIN), {"sheet": "2"}),
    "a title before a position": (workbook(**{"Info": PLAIN / 3, "01": PLAIN / 2, "02": PLAIN}), {"sheet": "02"}),
    **{f"a formatted cell at {place}": (with_a_formatted_cell(place), {}) for place in ("A1048576", "XFD3")},
    "a wrongly recorded size": (with_a_recorded_size("A1:C30"), {}),
    "exponents": (text(PLAIN.assign(Flow=[f"{flow:.6E}" for flow in FLOW]), sep=";"), {}),
    "a milepost in a workbook": (workbook(a=two_stations(labels=(12.345, 12.5))), {"station": "12.345"}),
    **{f"thousands, {code}": (spaced_thousands("\xa0", code), {}) for code in ("cp850", "cp1252", "mac_roman")},
    "one station": (text(PLAIN.assign(Time=TIMES, Station="A")), {}),
    "a station's status": (text(PLAIN.assign(**{"Detector status": 20 * ["ok", "fair"]})), {}),
    "a station with a split accent": (text(two_stations(labels=("Su\u0308d", "B"))), {"station": "Süd"}),
    "a station picked": (text(two_stations()), {"station": "A"}),
    "a station in an unclear column": (text(two_stations("x", ("007", "7"))), {"station": "007"}),
    "a station's column named": (text(two_stations("x", time=None)), {"station": "A", "station_column": "x"}),
    "the clocks go back": (text(PLAIN.assign(Time=CLOCKS_GO_BACK)), {}),
    "dates alone": (text(PLAIN.assign(Time=TIMES.date)), {}),
    "times of day alone": (text(PLAIN.assign(Time=4 * TIMES[:10].strftime("%H:%M").tolist())), {}),
    "occupancy in percent": (of(flow=FLOW, occupancy=100 * OCCUPANCY), BY_OCCUPANCY),
    "occupancy with signs": (of(flow=FLOW, Occ=[f"{100 * share}%" for share in OCCUPANCY]), BY_OCCUPANCY),
    "occupancy as a fraction": (of(flow=FLOW, AvgOccupancy=OCCUPANCY), BY_OCCUPANCY),
    "occupancy and speed": (of(speed=SPEED, occupancy=OCCUPANCY), BY_OCCUPANCY | {"occupancy_unit": "fraction"}),
    "occupancy of lanes": (of(flow=3 * FLOW, x=100 * OCCUPANCY), BY_OCCUPANCY | {"lanes": 3, "density_column": 2}),
    "occupancy in metres": (of(flow=FLOW, occ=100 * OCCUPANCY), {"units": "metric", "vehicle_length": 6.096}),
    "occupancy not needed": (of(flow=FLOW, speed=SPEED, occupancy=5), {}),
    "counts over lanes": (
        "Site,Name\n12,M1\n\n"
        + of(**{"Time": TIMES, " Total Carriageway Flow": FLOW * 0.75, " Flow above 6m": 3, " Speed Value": SPEED}),
        {"lanes": 3, "interval": 900},
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_road(read, form):
    content, parameters = SAVED[form]
    road = read(content, **parameters)
    assert_is_the_road(road)
    assert road.dropped == {}


def test_bad_rows_are_dropped_and_counted(read):
    bad = ["", ",,", "900,,12", "900,n/a,12", "900,6\x000,15", "0,0,0", "900,-1,12", "900,255,12", "1,900,60,15"]
    header, *rows = text().splitlines()
    road = read("\n".join([header, bad[0], rows[0], *bad[1:], *rows[1:]]))
    assert_is_the_road(road)
    assert list(road.dropped.values()) == [1, 5, 2, 1]
    assert "Rows used: 40. Rows dropped: 9 (" in report.origin(road)


def test_a_blank_between_spaces_does_not_shift_the_columns(read):
    road = read(text(PLAIN.assign(Quality=15), sep=" ") + "900  12 15\n")
    assert_is_the_road(road)
    assert road.dropped == {"with too many or too few cells": 1}


def test_a_detector_that_is_off_at_first(read):
    road = read(text().replace("\n", "\n" + ",,\n" * 300, 1))
    assert_is_the_road(road)
    assert sum(road.dropped.values()) == 300


@pytest.mark.parametrize("empty", ["\n", ",,\n"])
def test_a_few_rows_among_many_empty_ones(read, empty):
    assert_is_the_road(read(text() + empty * 50_000 + "End of report"))


@pytest.mark.parametrize("decimal", [None, "point", "comma"])
def test_three_decimals_in_a_workbook_are_no_thousands(read, decimal):
    table = pd.DataFrame({"flow_vph": [900.125] * 30, "speed": 60})
    assert set(read(workbook(a=table), decimal=decimal).flow) == {900.125}


BESIDE_OCCUPANCY = [{"flow": FLOW}, {"speed": SPEED}, {"flow": FLOW, "speed": SPEED}]


@pytest.mark.parametrize("unit", [None, "percent", "fraction"])
@pytest.mark.parametrize("others", BESIDE_OCCUPANCY)
@pytest.mark.parametrize(("heading", "rows"), [("Occupancy (%)", 40), ("Occupancy (%)", 10), ("occ", 40)])
def test_an_occupancy_that_a_workbook_formats_as_a_percentage(read, heading, rows, others, unit):
    content = with_a_format("0.0%", others | {heading: OCCUPANCY}, rows)
    assert_is_the_road(read(content, occupancy_unit=unit, **BY_OCCUPANCY))


@pytest.mark.parametrize("number_format", ['0.0"%"', r"0.0\%", "0.0"])
def test_a_sign_that_is_mere_text_leaves_a_quiet_roads_percentages_alone(read, number_format):
    content = with_a_format(number_format, {"speed": SPEED, "Occupancy (%)": 0.8})
    assert 240 * read(content, **BY_OCCUPANCY).density == pytest.approx(0.008 * 5280 / 20)


@pytest.mark.parametrize("others", BESIDE_OCCUPANCY)
def test_fractions_under_a_heading_of_percent_are_refused_with_the_right_advice(read, others):
    content = of(**others, **{"Occupancy (%)": OCCUPANCY})
    with pytest.raises(ValueError, match="^occupancy_unit, "):
        read(content, **BY_OCCUPANCY)
    assert_is_the_road(read(content, occupancy_unit="fraction", **BY_OCCUPANCY))


DOTTED = "Flow;Speed\n" + "1.680;60\n" * 30
DOUBTS = [
    ("units must be set", text(), {"units": None}),
    ("units is 'us'", headed("Flow", "Speed (km/h)", "Density"), {}),
    ("units must be the same", headed("Flow", "Speed (km/h)", "Density (veh/mi)"), {}),
    ("units or speed_column", of(flow=FLOW, speed=SPEED + 90), {}),
    ("speed_column must be set", text(PLAIN.assign(Velocity=SPEED)), {}),
    ("speed_column must be set", headed("Flow", "Speed (knots)", "Density"), {}),
    ("speed_column must be the heading", text(), {"speed_column": 4}),
    ("speed_column must differ", text(), {"flow_column": 1, "speed_column": "flow"}),
    ("speed_column must hold", of(flow=FLOW, speed="fast", site=3), {}),
    ("flow_column, speed_column and", text(header=False), {}),
    ("vehicle_length must be set", of(flow=FLOW, occupancy=DENSITY), {}),
    ("vehicle_length must be set", of(flow=FLOW, occupancy=DENSITY), {"density_column": 2}),
    ("vehicle_length must be from 10 to 80 feet", of(flow=FLOW, occupancy=DENSITY), {"vehicle_length": 6}),
    ("density_column must name the one column of occupancy", text(), BY_OCCUPANCY),
    ("occupancy_unit must be set", of(speed=SPEED, occupancy=OCCUPANCY), BY_OCCUPANCY),
    ("occupancy_unit must be set", of(flow_vph=FLOW / 40, occupancy=2.5 * OCCUPANCY), BY_OCCUPANCY),
    ("station must be set.* 'A', 'B'", text(two_stations()), {}),
    ("station must be set.* 'A', 'B'", text(two_stations("DetectorID", time=None)), {}),
    ("station must be set.* 'x' .* '1', '2'", text(two_stations("x", (1, 2))), {}),
    ("station must be set.* 'x' ", text(two_stations("x", time=range(0, 1200, 30)).sort_values("x")), {}),
    ("station must be set.* column 5 ", text(two_stations(), header=False), {"flow_column": 1, "speed_column": 2}),
    ("station must be set", workbook(a=two_stations()), {}),
    ("station must be set.* '12.345', '0.5'", workbook(a=two_stations(labels=(12.345, 0.5))), {}),
    ("station must be all or one of 'A', 'B'", text(two_stations()), {"station": "C"}),
    ("station_column must be set, since times repeat", text(two_stations().drop(columns="station")), {}),
    ("station_column must be set", text(), {"station": "A"}),
    ("station_column must be set", text(PLAIN.assign(station="")), {"station": "A"}),
    ("station_column must differ", text(), {"station_column": "Speed"}),
    ("sheet must be set.* 'a', 'b'", workbook(a=PLAIN, b=PLAIN), {}),
    ("sheet must be the title", workbook(a=PLAIN), {"sheet": 2}),
    ("sheet is for a workbook", text(), {"sheet": 1}),
    ("data must be an archive of one file.* 'a', 'b'", zipped({"a": text(), "b": text()}), {}),
    ("data must be a file that can be read", gzip.compress(text().encode())[:-30], {}),
    ("data must be a file that can be read", workbook(a=PLAIN)[:-30], {}),
    ("data has digits that cannot be read", spaced_thousands("_", "ascii"), {}),
    ("data has digits that cannot be read", spaced_thousands("\xa0", "koi8_r"), {}),
    ("data has more cells than headings", text() + "1,680,60,28\n" * 10, {}),
    ("interval must be set", of(flow=FLOW / 12, speed=SPEED), {}),
    ("interval must be set", of(volume=FLOW, speed=SPEED), {}),
    ("interval must be set", of(time=TIMES, flow=(FLOW * 0.75).round(), speed=SPEED), {}),
    ("interval is 300", of(flow_vph=FLOW, speed=SPEED), {"interval": 300}),
    ("interval, lanes or units", text(PLAIN.assign(Flow=FLOW / 12)), {}),
    ("lanes must be set", of(total_flow=FLOW, speed=SPEED), {"interval": 3600}),
    ("lanes or interval", of(flow=3 * FLOW, speed=SPEED), {}),
    ("lanes or density_column", of(density=DENSITY / 240, speed=SPEED), {}),
    ("decimal must be set .* line 2 ", DOTTED, {}),
    ("decimal must be set .* both", text(sep=";") + "900;60,5;15\n", {}),
    ("data must have at least 20", text(PLAIN[:5]), {}),
    ("data must hold rows", "", {}),
    ("data is an old workbook", b"\xd0\xcf\x11\xe0" + bytes(100), {}),
    ("data is not a regular table", text() + '900,"60,15\n', {}),
]


@pytest.mark.parametrize(("message", "content", "parameters"), DOUBTS, ids=[doubt[0] for doubt in DOUBTS])
def test_doubt_stops_the_run_and_names_the_parameter(read, message, content, parameters):
    with pytest.raises(ValueError, match=f"^{message}"):
        read(content, **parameters)


def test_one_message_names_all_that_is_missing(read):
    both = two_stations()
    counts = pd.DataFrame({"site": both.station, "Total Flow": both.Flow, "occupancy": both.Density})
    with pytest.raises(ValueError) as caught:
        read(text(counts), units=None)
    named = [line.removeprefix("Also, ").split()[0] for line in str(caught.value).splitlines()]
    assert named == ["units", "station", "interval", "lanes", "vehicle_length"]
    with pytest.raises(ValueError, match="^units must be set.*\nAlso, lanes or interval"):
        read(of(flow=3 * FLOW, speed=SPEED), units=None)


@pytest.mark.parametrize("parameters", [{"station": "all"}, {"station_column": 0}])
def test_stations_are_pooled_when_asked(read, parameters):
    road = read(text(two_stations()), **parameters)
    assert len(road.density) == 80 and "pooled" in report.origin(road)


@pytest.mark.parametrize("station", [None, "North Gate", "North\u00a0Gate"])
def test_a_no_break_space_makes_no_second_station(read, station):
    labels = ["North\u00a0Gate", *["North Gate"] * (len(FLOW) - 1)]
    rows = [f"{label},{flow},{speed}" for label, flow, speed in zip(labels, FLOW, SPEED, strict=True)]
    assert_is_the_road(read("\n".join(["station,flow (veh/h),speed (mph)", *rows]), station=station))


def test_a_low_free_speed_is_remarked_on(read):
    metres = SPEED * MILE / 3.6
    assert "free speed is only about 31 km/h" in report.origin(read(of(flow=FLOW, speed=metres), units="metric"))
    road = read(of(**{"flow": FLOW, "speed (m/s)": metres}), units="metric")
    assert_is_the_road(road)
    assert "free speed" not in report.origin(road)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data}), lambda data: workbook(a=PLAIN)])
def test_the_limits_apply_to_what_is_unpacked(read, pack, monkeypatch):
    packed = pack(b"900,60\n" * 2000)
    monkeypatch.setattr(unpacking, "MAX_BYTES", len(packed) + 1)
    with pytest.raises(ValueError, match="^data may hold at most .* when unpacked"):
        read(packed)


def test_decimal_settles_a_number(read):
    assert set(read(DOTTED, decimal="comma").flow) == {1680}


def test_the_limits(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(unpacking.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="^data may hold at most 300,000,000 bytes"):
        read_road(str(tmp_path / "huge.csv"), "us")
    with pytest.raises(ValueError, match="^data may have at most 3,000,000 lines"):
        read("1,2\n" * (unpacking.MAX_LINES + 1))


def test_there_must_be_a_file(tmp_path):
    for name in (tmp_path, tmp_path / "missing.csv"):
        with pytest.raises(ValueError, match="^data must be a file"):
            read_road(str(name), "us")
    with pytest.raises(ValueError, match="^data must name a file"):
        read_road(None, "us", lanes=3)


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [("units", " US", "us"), ("units", "", None), ("flow_column", "3", 3), ("flow_column", " Flow", "Flow"),
     ("flow_column", 0, 0), ("interval", "5 min", 300), ("interval", "3e1", 30), ("lanes", "3", 3)],
)  # fmt: skip
def test_parameters_as_typed(name, given, value):
    assert READERS[name](name, given) == value


@pytest.mark.parametrize(
    ("name", "given"),
    [("units", "si"), ("flow_column", -1), ("flow_column", 1.5), ("interval", 0), ("interval", "5 m"), ("lanes", 0)],
)
def test_bad_parameters(name, given):
    with pytest.raises(ValueError, match=f"^{name} must"):
        READERS[name](name, given)
