"""A notebook in a live kernel, whose cells are edited and run again out of turn."""

import nbformat
import numpy as np
import pytest

from kmc.book import Chapter
from kmc.book.rerunning import ADVICE
from tests.support.chapters import notebook


@pytest.fixture
def run(kernel, tmp_path):
    """Run a cell as JupyterLab would, and return the Markdown or the errors that it shows."""
    client = kernel.client()
    client.start_channels()

    def run(code):
        shown = []

        def keep(message):
            content = message["content"]
            shown.append(content.get("data", {}).get("text/markdown", "") + "".join(content.get("traceback", [])))

        client.execute_interactive(code, output_hook=keep, timeout=120)
        return "\n".join(shown)

    run(f"%reset -f in\n%reset -f\n%cd -q {tmp_path.as_posix()}")
    yield run
    client.stop_channels()


def cells_of(name, *marks):
    """The parameters, the imports, the check, and the first cell with each mark."""
    cells = [cell.source for cell in nbformat.read(notebook(name), 4).cells if cell.cell_type == "code"]
    return *cells[:3], *(next(cell for cell in cells[3:] if mark in cell) for mark in marks)


@pytest.fixture
def look_ahead(run):
    """The chapter after a first run, of one curve at the paper's settings."""
    parameters, imports, check, experiment, verdict = cells_of("look_ahead", "page.sweep", "report.say")
    parameters = parameters.replace("[0.1, 10, 100, 500, 1000, 10000]", "[0.1]").replace("[1, 2]", "[1]")
    assert "bear the paper out.**" in "".join(map(run, (parameters, imports, check, experiment, verdict)))
    return parameters, check, experiment, verdict


def test_new_parameters_give_no_result_until_they_are_checked(run, look_ahead):
    parameters, check, experiment, verdict = look_ahead
    assert "Check the parameters" in parameters
    run(parameters.replace("int = 1000", "int = 40").replace("3600", "60"))
    assert run(experiment).strip() == run(verdict).strip() and ADVICE in run(verdict)
    assert "cells = 40" in run(check) and not run(experiment).strip()
    assert "does not apply" in run(verdict)


CHANGES = {
    "duration = 30": "duration",
    "cells += 1": "cells",
    "decays.append(5)": "decays",
    "globals().update(seed=1)": "seed",
    "for seed in range(3): pass": "seed",
    "from kmc import sweep as engine": "engine",
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_value_changed_in_any_way_gives_no_result_and_is_named(run, look_ahead, change):
    _, check, experiment, verdict = look_ahead
    run(change)
    assert run(experiment).strip() == run(verdict).strip()
    assert run(verdict).strip().startswith(f"{CHANGES[change]}: {ADVICE}")
    assert ADVICE not in run(check) + run(experiment)


def test_putting_a_value_back_does_not_undo_what_it_gave(run, look_ahead):
    *_, verdict = look_ahead
    run("cells = 40")
    run("cells = 1000")
    assert run(verdict).strip().startswith(f"cells: {ADVICE}")


@pytest.mark.parametrize("values", [[3, 2, 1], [3, np.nan]])
def test_an_array_that_is_changed_in_place_is_noticed(values):
    names = {"shape": np.array(values)}
    page = Chapter("mine", names, "shape", strict=True)
    page.say("Nothing has changed.")
    names["shape"] *= 3
    with pytest.raises(RuntimeError, match="^shape: "):
        page.say("It has.")


def test_a_saved_notebook_may_reuse_a_parameters_name(run, look_ahead):
    _, check, experiment, verdict = look_ahead
    run(check.replace(", strict=True", ""))
    run("cells = 40")
    assert ADVICE not in run(experiment)
    assert run(verdict).strip().splitlines()[0] == f"**There is no verdict.** {ADVICE}"


def test_a_stray_name_under_papermills_heading_says_what_helps(run, look_ahead):
    _, check, *_ = look_ahead
    run("# Parameters\nfoo = 1")
    assert '"del foo"' in run(check)
    run("del foo")
    assert "Parameters of this run" in run(check)


def test_an_edited_experiment_gives_no_verdict(run, look_ahead):
    *_, experiment, verdict = look_ahead
    run(experiment.replace("shared=True", "duration=5"))
    assert "departs from its duration" in run(verdict)


def test_a_cell_that_fails_on_unchecked_text_says_what_to_run(run):
    parameters, imports, check, model = cells_of("own_road", "kmc.Model(")
    assert ADVICE not in "".join(map(run, (parameters, imports, check, model)))
    run(parameters)
    assert ADVICE in run(model)
    assert ADVICE not in run(check) + run(model)
