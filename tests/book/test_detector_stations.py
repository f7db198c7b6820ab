"""Files that pool stations or lanes, and files of one station that only look so. Every file is made here."""

import numpy as np
import pandas as pd
import pytest

from kmc.book import read_detectors

FLOW, SPEED = "flow (veh/h)", "speed (km/h)"


def station(rows=240, scale=1.0, every="h", skip=0):
    density = np.random.default_rng(rows).uniform(4, 80, rows)
    speed = (scale * 105 / np.sqrt(1 + (density / 27) ** 4)).round(1)
    when = pd.date_range("2024-03-01", periods=skip + rows, freq=every)[skip:]
    return pd.DataFrame({"when": when, FLOW: (density * speed).round(), SPEED: speed})


def seconds(table):
    return (table.when - pd.Timestamp("2024-03-01")).dt.total_seconds()


def travel_time(table):
    return (3600 / table[SPEED]).round(1)


TIMES = {
    "a timestamp": lambda t: {"time": t.when},
    "date and hour": lambda t: {"date": t.when.dt.date, "hour": t.when.dt.hour},
    "a calendar": lambda t: {part: getattr(t.when.dt, part) for part in ("year", "month", "day", "hour")},
    "digits and a clock": lambda t: {"Datum": t.when.dt.strftime("%d%m%Y"), "Zeit": t.when.dt.time},
    "midnights and a clock": lambda t: {"Datum": t.when.dt.strftime("%F 00:00:00"), "Zeit": t.when.dt.time},
    "a month by name": lambda t: {"Datum": t.when.dt.strftime("%d %b %Y"), "Zeit": t.when.dt.time},
    "a month first": lambda t: {"Datum": t.when.dt.strftime("%B %d, %Y"), "Zeit": t.when.dt.time},
    "an East Asian date": lambda t: {
        "日期": [f"{d.year}年{d.month}月{d.day}日" for d in t.when],
        "时间": t.when.dt.time,
    },
    "twelve hours": lambda t: {"time": t.when.dt.strftime("%F %I:%M"), "half": t.when.dt.strftime("%p")},
    "begin and end": lambda t: {"begin": seconds(t), "end": seconds(t) + 3600},
    "SUMO's headings": lambda t: {"interval_begin": seconds(t), "interval_end": seconds(t) + 3600},
    "a travel time": lambda t: {"travel_time": travel_time(t), "time": t.when},
    "a travel time and seconds": lambda t: {"travel_time": travel_time(t), "time (s)": seconds(t)},
    "a travel time and hours": lambda t: TIMES["date and hour"](t) | {"TravelTime": travel_time(t)},
    "a travel time as a clock": lambda t: {"travel time": [f"0:{s:.0f}" for s in travel_time(t)], "Zeit": t.when},
    "a rate per hour": lambda t: {"trucks per hour": t[FLOW] / 7, "time": t.when},
}
ORDERS = {
    "in turn": lambda table: table,
    "interleaved": lambda table: table.sort_values("when", kind="stable"),
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
}


def timed(table, times):
    return table.assign(**TIMES[times](table) if times else {}).drop(columns="when")


def pooled(heading, labels=("A", "B"), **second):
    tables = [station().assign(**{heading: labels[0]}), station(scale=0.5, **second).assign(**{heading: labels[1]})]
    return pd.concat(tables, ignore_index=True)


@pytest.fixture
def read(tmp_path):
    def read(table, **parameters):
        table.to_csv(tmp_path / "a.csv", index=False)
        return read_detectors(tmp_path / "a.csv", **parameters)

    return read


def notes(readings):
    return " ".join(readings.attrs["notes"])


def assert_stops_and_can_be_chosen(read, table, labels=("A", "B")):
    with pytest.raises(ValueError, match="^station must be set.* 2 stations") as caught:
        read(table)
    assert all(f"'{label}'" in str(caught.value) for label in labels)
    assert sorted(read(table, station=labels[0]).speed) == pytest.approx(sorted(station()[SPEED]))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("times", TIMES)
def test_stations_that_share_their_times_stop_the_run(read, times, order):
    labels = (30360220, 30360221)  # which look like dates
    assert_stops_and_can_be_chosen(read, timed(ORDERS[order](pooled("Messstelle", labels)), times), labels)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("labels", [("e1_0", "e1_1"), (1, 2), ("1a", "1b")])
@pytest.mark.parametrize("times", ["SUMO's headings", "a timestamp"])
def test_labels_are_no_times_whatever_their_heading(read, times, labels, order):
    assert_stops_and_can_be_chosen(read, timed(ORDERS[order](pooled("interval_id", labels)), times), labels)


FINE_TIMES = {
    "a simulation's seconds": lambda t: {"sim_time": seconds(t)},
    "steps": lambda t: {"time step": seconds(t) // 900},
    "minutes": lambda t: TIMES["date and hour"](t) | {"minute": t.when.dt.minute},
    "a clock": lambda t: {"time": t.when},
}


@pytest.mark.parametrize("heading", ["interval_id", "time_series"])
@pytest.mark.parametrize("times", FINE_TIMES)
def test_numbers_beside_a_time_finer_than_the_hour_are_labels(read, times, heading):
    tables = [station(scale=1 / label, every="15min").assign(**{heading: label}) for label in (1, 2)]
    table = pd.concat(tables, ignore_index=True)
    assert_stops_and_can_be_chosen(read, table.assign(**FINE_TIMES[times](table)).drop(columns="when"), (1, 2))


@pytest.mark.parametrize("heading", ["interval_id", "period", "time_series"])
def test_a_few_words_do_not_part_an_hour(read, heading):
    assert_stops_and_can_be_chosen(read, timed(pooled(heading), "date and hour"))


@pytest.mark.parametrize("label", [int, "e1_{}".format])
def test_more_detectors_than_times_under_sumos_headings(read, label):
    tables = [station(24, scale=1 - number / 100).assign(interval_id=label(number)) for number in range(30)]
    table = timed(ORDERS["interleaved"](pd.concat(tables, ignore_index=True)), "SUMO's headings")
    with pytest.raises(ValueError, match="^station must be set.*'interval_id' holds 30 stations"):
        read(table)
    assert read(table, station=label(0)).speed.values == pytest.approx(station(24)[SPEED].values)


@pytest.mark.parametrize("labels", [("e1_0", "e1_1"), (1, 2)])
def test_sumos_detectors_with_no_time_in_common_are_named(read, labels):
    assert "2 in column 3, ` interval_id `" in notes(
        read(timed(pooled("interval_id", labels, skip=240), "SUMO's headings"))
    )


def quarter(table):
    return (seconds(table) // 900 % 96 + 1).astype(int)


def midnight(table):
    return table.when.dt.strftime("%F 00:00:00")  # as a workbook gives a date


NUMBERED_TIMES = {
    "intervals of a day": lambda t: {"timestamp": midnight(t), "interval_id": quarter(t)},
    "periods by name": lambda t: {"date": midnight(t), "period": quarter(t).map("P{}".format)},
    "minutes of an hour": lambda t: {"time": t.when.dt.strftime("%F %H:00"), "minute of hour": t.when.dt.minute},
    "quarters by name": lambda t: TIMES["date and hour"](t) | {"period": t.when.dt.minute.map("Q{}".format)},
    "quarters by number": lambda t: {"time": t.when.dt.strftime("%F %H:00"), "interval no": t.when.dt.minute // 15},
    "minutes after a colon": lambda t: TIMES["date and hour"](t) | {"minute": t.when.dt.strftime(":%M")},
    "hours under time": lambda t: {"date": midnight(t), "time": t.when.dt.hour, "period no": t.when.dt.minute},
    "halves of a day": lambda t: {
        "time": t.when.dt.strftime("%F %I:%M"),
        "period": np.where(t.when.dt.hour < 12, "a.m.", "p.m."),
    },
    "numbered days": lambda t: {"day no": t.when.dt.day, "time": t.when.dt.time},
    "seconds beside a clock": lambda t: {"unix time": seconds(t) + 1.7e9, "time": t.when.dt.time},
}


@pytest.mark.parametrize("times", NUMBERED_TIMES)
def test_numbers_that_the_time_needs_are_no_labels(read, times):
    table = station(every="15min")
    readings = read(table.assign(**NUMBERED_TIMES[times](table)).drop(columns="when"))
    assert len(readings) == 240 and "labels" not in notes(readings)
    both = pd.concat([table.assign(x="A"), table.assign(x="B")], ignore_index=True)
    with pytest.raises(ValueError, match="^station must be set.*'x' holds 2 stations"):
        read(both.assign(**NUMBERED_TIMES[times](both)).drop(columns="when"))


def test_labels_that_are_valid_dates_are_no_second_date(read):
    labels = (20110315, 20110316)
    assert_stops_and_can_be_chosen(read, timed(pooled("x", labels), "a timestamp"), labels)


@pytest.mark.parametrize("second", [{"rows": 24}, {"rows": 100}, {"skip": 200}])
def test_a_small_share_of_repeated_times_is_enough(read, second):
    assert_stops_and_can_be_chosen(read, timed(pooled("x", **second), "a timestamp"))


@pytest.mark.parametrize("times", [None, "date and hour"])
@pytest.mark.parametrize("second", [{"rows": 8}, {"skip": 240}, {"every": "15min"}])
@pytest.mark.parametrize("heading", ["STATIONID", "sitecode", "DETECTORNO", "ID"])
def test_a_heading_is_enough(read, heading, second, times):
    assert_stops_and_can_be_chosen(read, timed(pooled(heading, **second), times))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("heading", ["Messstelle", "地点", "*a*"])
def test_the_notes_name_a_column_of_labels_in_any_language(read, heading, order):
    table = timed(ORDERS[order](pooled(heading, rows=30)), None)
    assert f"column 3, ` {heading} `" in notes(read(table))
    assert "labels" not in notes(read(table, station="A", station_column=3))


@pytest.mark.parametrize(
    "labels", [np.repeat(range(30), 8), [1] * 200 + [2, 3] * 20, ["M"] * 200 + [f"M{n}" for n in range(10)] * 4]
)
def test_many_or_uneven_stations_are_named_too(read, labels):
    assert f"{len(set(labels))} in column 3" in notes(read(timed(station().assign(x=labels), None)))


BESIDE = {
    "a running id": lambda t: {"id": range(len(t))},
    "an id that restarts each day": lambda t: {"id": t.groupby(t.when.dt.date).cumcount()},
    "one id": lambda t: {"id": 30360220},
    "mileposts": lambda t: {"start": 12.5, "end": 13},
    "a weekday": lambda t: {"Wochentag": t.when.dt.day_name()},
    "a lane count": lambda t: {"lanes": np.where(t.index % 50 < 9, 2, 3)},
    "a status": lambda t: {"status": np.random.default_rng(0).choice(["ok", "fair"], len(t))},
    "minutes": lambda t: {"min": t.when.dt.minute},
}


@pytest.mark.parametrize(("rows", "every"), [(150, "h"), (700, "15min")])
@pytest.mark.parametrize("times", [None, *TIMES])
def test_one_station_is_read_whatever_stands_beside_it(read, times, rows, every):
    table = station(rows, every=every)
    for name, beside in BESIDE.items():
        readings = read(timed(table.assign(**beside(table)), times))
        assert readings.speed.values == pytest.approx(table[SPEED].values), name


def test_a_plain_file_gets_no_note_on_labels_or_a_stuck_detector(read):
    trucks = np.random.default_rng(0).poisson(3, 240)
    text = notes(read(timed(station().assign(id=range(240), site="A", trucks=trucks), "date and hour")))
    assert "labels" not in text and "stuck" not in text


def by_lane(heading, stations="AB"):
    return pd.concat([pooled(heading, (1, 2)).assign(station=name) for name in stations], ignore_index=True)


@pytest.mark.parametrize("times", ["a timestamp", "date and hour", None])
@pytest.mark.parametrize("heading", ["lane", "LaneID", "Spur"])
@pytest.mark.parametrize(("stations", "chosen"), [("AB", "A"), ("A", "A"), ("AB", "all")])
def test_pooled_lanes_are_named_and_never_halved_in_silence(read, stations, chosen, heading, times):
    table = timed(by_lane(heading, stations), times)
    text = notes(read(table, station=chosen))
    assert f"column 3, ` {heading} `" in text
    with_lanes = read(table, station=chosen, lanes=2)
    if heading == "Spur":
        assert "leave `lanes` empty" in notes(with_lanes)
    else:
        assert "keep only its rows" in text and "nothing is divided" in notes(with_lanes)
        assert with_lanes.flow.max() == pytest.approx(station()[FLOW].max())


def test_directions_that_each_add_up_lanes_are_divided(read):
    readings = read(timed(by_lane("direction"), "a timestamp"), station="A", station_column="station", lanes=2)
    assert readings.flow.max() == pytest.approx(station()[FLOW].max() / 2)


@pytest.mark.parametrize(("rows", "first", "length"), [(480, 100, 72), (60, 0, 8), (5000, 4800, 200)])
def test_a_stuck_detector_gets_a_note(read, rows, first, length):
    table = station(rows)
    table.loc[first : first + length - 1, [FLOW, SPEED]] = 900, 61.5
    text = notes(read(table))
    assert "stuck" in text and f"{length} rows from line {first + 2:,}" in text
