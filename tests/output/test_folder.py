"""What a run refuses to do to a folder. A refusal changes nothing."""

import shutil

import numpy as np
import pytest

from oxycline import Case, InputError, open_run, runner
from support.runs import contents, run
from support.small_case import small_case

pytestmark = pytest.mark.filterwarnings("ignore::oxycline.InputWarning")


@pytest.fixture
def finished(tmp_path):
    case = small_case(tmp_path / "inputs", "time.days=0.05")
    return case, run(case, tmp_path / "run").directory


def assert_refused(case, folder, words, **flags):
    before = contents(folder)
    with pytest.raises(InputError, match=words):
        run(case, folder, **flags)
    assert contents(folder) == before


def test_a_run_is_replaced_only_when_asked(finished):
    case, folder = finished
    (folder / "notes.txt").write_text("mine")
    assert_refused(case, folder, "already holds a run")
    assert_refused(case, folder, "choose one", resume=True, overwrite=True)
    assert_refused(case.with_overrides(["output.variables=oxigen"]), folder, "oxygen", overwrite=True)
    run(case.with_overrides(["name=Second", "output.budgets=false"]), folder, overwrite=True)
    assert open_run(folder).summary["name"] == "Second"
    assert not (folder / "budgets.nc").exists()
    assert (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["case.toml", "inputs.nc", "report.html"])
def test_a_users_own_file_is_never_replaced(tmp_path, name):
    case = small_case(tmp_path)
    (tmp_path / name).write_text("mine")
    assert_refused(case, tmp_path, "choose another folder", overwrite=True)
    assert_refused(case, tmp_path, "choose another folder", resume=True)


def test_another_case_is_not_resumed(finished):
    case, folder = finished
    assert_refused(
        case.with_overrides(["rivers.North.discharge=301"]), folder, "rivers.North.discharge", resume=True
    )
    assert_refused(case.with_days(0.01), folder, "past the end", resume=True)


def test_input_files_may_move_but_not_change(finished, tmp_path):
    _, folder = finished
    moved = shutil.move(tmp_path / "inputs", tmp_path / "moved")
    case = Case.load(moved / "small.toml").with_days(0.1)
    sections = (moved / "sections.csv").read_text()
    (moved / "sections.csv").write_text(sections.replace("400", "410"))
    assert_refused(case, folder, r"sections\.csv has changed", resume=True)
    (moved / "sections.csv").write_text(sections)
    assert run(case, folder, resume=True).summary["simulated_days"] == pytest.approx(0.1, abs=0.01)


def test_a_damaged_folder_is_not_resumed(finished):
    case, folder = finished
    for name, whole in contents(folder).items():
        if name.endswith((".nc", ".npz")):
            for damaged in (whole[: len(whole) // 3], b""):
                (folder / name).write_bytes(damaged)
                assert_refused(case, folder, name, resume=True)
            (folder / name).unlink()
            assert_refused(case, folder, name, resume=True)
            (folder / name).write_bytes(whole)
    np.savez(folder / "checkpoint.npz", format_version=2)
    assert_refused(case, folder, "format version 2", resume=True)


def test_two_runs_cannot_share_a_folder(tmp_path):
    case, refused = small_case(tmp_path, "time.days=0.02"), []

    def second_run(days, _):
        for flag in ("resume", "overwrite"):
            assert_refused(case, tmp_path / "run", "another run is writing", **{flag: True})
            refused.append(days)

    assert run(case, tmp_path / "run", progress=second_run).summary["complete"]
    assert refused


def test_a_run_that_came_during_the_set_up_is_kept(finished, tmp_path, monkeypatch):
    case, folder = finished
    prepare = runner.prepare

    def overtaken(case):
        shutil.copytree(folder, tmp_path / "shared")
        return prepare(case)

    monkeypatch.setattr(runner, "prepare", overtaken)
    with pytest.raises(InputError, match="already holds a run"):
        run(case, tmp_path / "shared")
    assert contents(tmp_path / "shared") == contents(folder)
