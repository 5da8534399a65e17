"""A run that is killed or fills the disk resumes with no record lost, repeated or corrupt."""

import itertools
import multiprocessing
import os
import resource
import signal
import sys

import netCDF4
import numpy as np
import pytest

from oxycline import RunError
from support.runs import assert_same_run, run
from support.small_case import small_case

pytestmark = pytest.mark.filterwarnings("ignore::oxycline.InputWarning")
SETTINGS = (
    "time.days=0.25",
    "output.fields_hours=1",
    "output.checkpoint_hours=1.5",
    "output.network_hours=0.05",
)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    case = small_case(folder, *SETTINGS)
    return case, run(case, folder / "run", threads=1).directory


def in_child(work, *arguments):
    """The exit status. A fork starts at once, but must keep to one thread: OpenMP's are not copied."""
    child = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    child.start()
    child.join()
    return child.exitcode


def run_until_killed(case, folder, moment):
    """SIGKILL at the `moment`-th line executed by the code that writes the folder. Returns their number."""
    lines = itertools.count()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(
            ("output/records.py", "output/folder.py", "output/saving.py", "output/checkpoint.py")
        ):
            return None
        if event == "line" and next(lines) == moment:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    tracer = sys.gettrace()
    sys.settrace(trace)
    try:
        run(case, folder, resume=True, threads=1)
    finally:
        sys.settrace(tracer)
    return next(lines)


@pytest.fixture(scope="module")
def moments(plain, tmp_path_factory):
    return run_until_killed(plain[0], tmp_path_factory.mktemp("traced"), None)


@pytest.mark.parametrize("seed", range(4))
def test_killed_again_and_again(plain, moments, tmp_path, seed):
    case, expected = plain
    random = np.random.default_rng(seed)
    for share in (0.02, 0.65, 0.3):
        moment = random.integers(int(share * moments))
        assert in_child(run_until_killed, case, tmp_path, moment) == -signal.SIGKILL
    run(case, tmp_path, resume=True)
    assert_same_run(tmp_path, expected)
    assert sorted(os.listdir(tmp_path)) == sorted(os.listdir(expected))  # noqa: PTH208


def run_on_a_small_disk(case, folder, size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    with pytest.raises(RunError, match=r"writing failed.*--resume"):
        run(case, folder, resume=True, threads=1)


@pytest.mark.parametrize("name", ["fields.nc", "checkpoint.npz"])
@pytest.mark.parametrize("share", [0.03, 0.4, 0.97])
def test_a_full_disk(plain, tmp_path, name, share):
    case, expected = plain
    if name == "fields.nc" and share > 0.1:  # so that a record is what fails, and after a checkpoint
        run(case.with_days(0.04), tmp_path)
    assert in_child(run_on_a_small_disk, case, tmp_path, int(share * (expected / name).stat().st_size)) == 0
    if share > 0.1:
        with (
            netCDF4.Dataset(tmp_path / "fields.nc") as kept,
            netCDF4.Dataset(expected / "fields.nc") as whole,
        ):
            count = len(kept["time"])
            for variable in ("time", "layer_hypoxic_frequency"):  # the first and the last of a record
                np.testing.assert_array_equal(kept[variable][:], whole[variable][:count])
    run(case, tmp_path, resume=True)
    assert_same_run(tmp_path, expected)
