"""Parameters as people type them, and the files that a chapter writes."""

import math
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
import xarray as xr

import kmc
from kmc.book import Chapter, files, parameters
from kmc.book.display import literal
from tests.releases.released import AT_25FEA15, AT_E1C11FA
from tests.support.chapters import notebook


def read(**values):
    return parameters.read(values, list(values))


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("cells", 200.0, 200), ("cells", "2e2", 200), ("cells", " 1_000 ", 1000), ("seed", str(2**70 + 1), 2**70 + 1),
        ("decays", ["1e4", 5], [1e4, 5.0]), ("decays", 7, [7.0]), ("decays", "[1, 20]", [1.0, 20.0]),
        ("decays", "1, 20", [1.0, 20.0]), ("decays", "10,100", [10.0, 100.0]), ("decays", "0 .inf", [0.0, math.inf]),
        ("decays", [3, 3], [3.0]), ("jumps", "[2.0]", [2]), ("jumps", "1 to 3 by 1", [1, 2, 3]),
        ("densities", "[1,0]", [0.0, 1.0]), ("densities", "0.1 to 0.3 by 0.1", [0.1, 0.2, 0.3]),
        ("densities", np.array([0.5]), [0.5]), ("densities", "0.1,0.2", [0.1, 0.2]),
        ("kernel", "exponential( decay = 1e2 )", kmc.kernels.Exponential(100)), ("kernel", "[0, 2]", [0.0, 2.0]),
        ("slowdown", "kmc.slowdowns.Power(2)", kmc.slowdowns.Power(2)), ("start", "Jam", "jam"),
        ("kernel", "(3, 2, 1)", [3.0, 2.0, 1.0]), ("kernel", str(tuple(np.ones(2))), [1.0, 1.0]),
        ("kernel", "(3,)", [3.0]), ("jumps", "range(1, 4)", [1, 2, 3]), ("sizes", "range(10, 31, 10)", [10, 20, 30]),
        ("kernel", "average(100)", kmc.kernels.Average(100)), ("slowdown", "Power(p=2)", kmc.slowdowns.Power(2)),
        ("slowdown", "Knee(0.1, 6, 1e-1)", kmc.slowdowns.Knee(0.1, 6, 0.1)),
        ("slowdown", "Knee(0.1, tail=0.2, sharpness=6)", kmc.slowdowns.Knee(0.1, 6, 0.2)),
        ("output", 2024, "2024"), ("output", "", None),
    ],
)  # fmt: skip
def test_values_as_typed(name, typed, meant):
    assert repr(read(**{name: typed})[name]) == repr(meant)


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("cells", 10.5), ("cells", "many"), ("cells", "1,000"), ("cells", True), ("cells", [100]), ("cells", None),
        ("densities", 30), ("densities", "0,5"), ("densities", []), ("densities", "0.9 to 0.1 by 0.1"),
        ("densities", "0 to 1 by 0"), ("densities", {"a": 1}), ("decays", "1,000"), ("decays", "nan"),
        ("decays", [[1]]), ("replicas", 0), ("duration", "1h"), ("duration", -1), ("seed", -1), ("jumps", [1.5]),
        ("kernel", "Gauss(3)"), ("kernel", "Linear(0.5)"), ("kernel", "print('hello')"), ("slowdown", "1 - w"),
        ("slowdown", "Knee(0.1, 6)"), ("slowdown", "Knee(0,1, 6, 1)"), ("slowdown", "Knee(1, knee=1, tail=1)"),
        ("output", ["a"]), ("output", 1.5), ("output", True), ("start", "queue"),
    ],
)  # fmt: skip
def test_bad_values_name_the_parameter(name, typed):
    with pytest.raises((ValueError, TypeError), match=f"^{name}"):
        read(**{name: typed})


@pytest.mark.parametrize(
    ("arguments", "number", "text"),
    [
        (["-p", "output", "01"], 1, "01"),
        (["-p", "output", "2024"], 2024, "2024"),
        (["-y", "output: 010"], 8, "010"),
        (["-f", "mine.yaml"], 1.1, "1.10"),
        (["-f", "gone.yaml"], 1, None),
    ],
)
@pytest.mark.parametrize(
    "launcher",
    [
        ["papermill"],
        ["python", "-u", "-X", "utf8", "-m", "papermill"],
        ["python", "-mpapermill"],
        ["/envs/papermill/bin/python", "-W", "ignore", "/envs/papermill/bin/papermill"],
        ["python", "-c", "from papermill.cli import papermill; papermill()"],
    ],
)
def test_text_is_read_back_from_the_command_line(launcher, arguments, number, text, tmp_path, monkeypatch):
    (tmp_path / "mine.yaml").write_text("output: 1.10", "utf-8")
    parent = SimpleNamespace(cmdline=lambda: [*launcher, "in.ipynb", "out.ipynb", *arguments], cwd=lambda: tmp_path)
    monkeypatch.setattr("psutil.Process.parents", lambda self: [parent])
    if text is None:
        with pytest.raises(TypeError, match="^output.* -r "):
            read(output=number)
    else:
        assert read(output=number) == {"output": text}


LATER = {
    "reach": [[5, 50], 1, 2.5, "far"], "every": [0, 10, None, "day"], "features": [["flow"], [], "", {"a": 1}],
    "station": [12, ["A", "B"], ""], "sheet": [-1, "02"], "station_column": [[1, 2]], "vehicle_length": [0, 22],
    "occupancy_unit": ["s"], "burn_in": ["10", -1, [1, 2]], "other_kernels": ["a; b", 3], "other_jumps": ["[2]"],
    "other_slowdowns": ["Power(2)"],
}  # fmt: skip


@pytest.mark.parametrize(("name", "value"), [(name, value) for name in LATER for value in LATER[name]])
@pytest.mark.parametrize("copied", ["", AT_25FEA15["own_road"], AT_25FEA15["real_road"]])
def test_a_readers_own_parameter_keeps_its_value(copied, name, value):
    declared = {"cells": 50, "kernel": [1], "slowdown": "Power(1)", "start": "jam", "units": "", "decimal": ""}
    values = {key: declared.get(key, 1) for key in copied.split() if key not in ("output", "scheduler")}
    values[name] = value
    assert Chapter("mine", values, " ".join(values)).parameters[name] is value


def test_a_readers_chapter_may_have_several_such_names_or_use_one_as_we_do():
    own = {"reach": [5, 50], "every": 0, "features": ["flow"]}
    assert read(**own) == own
    ours = read(reach="1e2", every="5", features=["Exit(3", "0.5)"])
    assert ours == {"reach": 100, "every": 5, "features": "Exit(3, 0.5)"}


@pytest.mark.parametrize(
    ("chapter", "name", "typed", "meant", "bad"),
    [("corridor", "every", 5, 5.0, 0), ("real_road", "reach", 50.0, 50, [5, 50]), ("real_road", "sheet", "", None, -1)],
)
def test_a_renamed_copy_reads_its_parameters_as_the_original_does(chapter, name, typed, meant, bad):
    [cell] = [
        cell for cell in nbformat.read(notebook(chapter), 4).cells if "parameters" in cell.metadata.get("tags", ())
    ]
    values = {}
    exec(cell.source, values)
    assert repr(Chapter("mine", values | {name: typed}, AT_E1C11FA[chapter]).parameters[name]) == repr(meant)
    with pytest.raises((TypeError, ValueError), match=f"^{name}"):
        Chapter("mine", values | {name: bad}, AT_E1C11FA[chapter])


def test_no_later_parameter_can_capture_a_readers_name():
    assert set(parameters.IN_EVERY_CHAPTER) == set(" ".join(AT_25FEA15.values()).split())
    assert set(parameters.READERS) == set(" ".join(AT_E1C11FA.values()).split())


def test_a_sheets_title_of_digits_is_read_back_from_the_command_line(monkeypatch):
    parent = SimpleNamespace(cmdline=lambda: ["papermill", "a", "b", "-p", "sheet", "02"], cwd=lambda: ".")
    monkeypatch.setattr("psutil.Process.parents", lambda self: [parent])
    assert [parameters.read_file_options({"sheet": given})["sheet"] for given in (2, "02", 3)] == ["02", "02", 3]


def test_parameters_are_checked_against_each_other():
    assert read(cells=10, densities=[0.11, 0.12, 0.5])["densities"] == [0.1, 0.5]
    with pytest.raises(ValueError, match="^jumps"):
        read(cells=10, jumps=[1, 10])


def test_a_misspelt_name_gets_a_suggestion():
    namespace = {"In": ["", "cells = 50", "# Parameters\ncell = 20\n"], "cells": 50, "cell": 20}
    with pytest.raises(ValueError, match="'cell' is not a parameter.*Did you mean 'cells'"):
        parameters.read(namespace, ["cells"])


def test_a_seed_follows_values_and_not_their_spelling(capsys):
    def seed(name="test", kernel=(1,) * 12, slowdown=lambda w: 1 - w, **changes):
        page = Chapter(name, {"seed": 0}, "seed")
        return page.sweep(kmc.Model(20, kernel, slowdown), densities=[0.5], duration=1e-3, **changes).seed

    assert seed() == seed(kernel=kmc.kernels.Constant(12)) == seed(slowdown=kmc.slowdowns.Power(1))
    others = [
        seed(name="other"),
        seed(kernel=[1] * 5 + [2] + [1] * 6),
        seed(slowdown=lambda w: 1 - w / 2),
        seed(start=kmc.starts.jam),
        seed(engine="standard"),
    ]
    assert len({seed(), *others}) == 6


def test_a_readers_text_stays_text():
    from markdown_it import MarkdownIt

    text = "a `` <script>*b*</script> [c](d) $e$\n\n# f `"
    [token] = MarkdownIt().parseInline(literal(text))[0].children
    assert (token.type, token.content) == ("code_inline", " ".join(text.split()))


def test_an_unusable_folder_or_scheduler_fails_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ValueError, match="^output"):
        Chapter("test", {"output": tmp_path / "file"}, "output")
    with pytest.raises(ValueError, match="^scheduler"):
        Chapter("test", {"scheduler": "nonsense://127.0.0.1"}, "scheduler")


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    files.write(tmp_path / "data.csv", b"old")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        files.write(tmp_path / "data.csv", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"data.csv": b"old"}


def test_saved_curves_keep_their_values_and_say_how_they_differ(tmp_path):
    values = {"densities": [0.2, 0.5], "duration": 30, "replicas": 2, "seed": 0, "output": tmp_path}
    page = Chapter("test", values, " ".join(values))
    curves = [page.sweep(kmc.Model(20, kmc.kernels.Exponential(decay), kmc.slowdowns.Power(1))) for decay in (1, 9)]
    page.save("curves", curves)
    stored = xr.load_dataset(tmp_path / "test_curves.nc")
    assert (stored.flow.values == [curve.flow.values for curve in curves]).all()
    assert stored.kernel.values.tolist() == [curve.kernel for curve in curves]
    assert stored.seed[0] != stored.seed[1]
    header, *rows = (tmp_path / "test_curves.csv").read_text("utf-8").splitlines()
    assert {"flow (cars/h)", "velocity (cells/s)", "density (cars/cell)", "replica", "kernel"} <= set(header.split(","))
    assert len(rows) == 8
