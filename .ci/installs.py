"""Install the last commit outside the checkout, as users do, and try each installation.

    python .ci/installs.py [FOLDER]    an empty folder to work in and keep; by default, a temporary one

pip builds the wheel from the sdist, so one build stands for both. The second is from a git URL.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "OXYCLINE_DATA")
}


def call(folder: Path, *command: str | Path) -> str:
    print("$", *command, flush=True)
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\nThat ended with status {done.returncode}.")
    return done.stdout


def require(condition: object, fault: str) -> None:
    if not condition:
        sys.exit(fault)


def try_out(commands: Path, folder: Path) -> None:
    folder.mkdir()
    oxycline = commands / "oxycline"
    package = Path(
        call(folder, commands / "python", "-c", "import oxycline; print(*oxycline.__path__)").strip()
    )
    require(package.is_relative_to(commands.parent), f"{package} is not in the new environment")
    tracked = call(ROOT, "git", "ls-tree", "-r", "--name-only", "HEAD:python/oxycline").splitlines()
    missing = [name for name in tracked if not (package / name).is_file()]
    require(not missing, f"These were not installed: {missing}")

    call(folder, oxycline, "demo", "--days", "0.1")
    summary = json.loads((folder / "oxycline-demo/summary.json").read_text("utf-8"))
    require(summary["complete"] and max(summary["budget_error"].values()) < 1e-10, "The demo went wrong")
    require("<img" in (folder / "oxycline-demo/report.html").read_text("utf-8"), "Its report has no figures")
    call(folder, oxycline, "new", "korea", "korea")
    call(folder, oxycline, "nbudget", "korea/study.toml", "-o", "korea/budget")

    if subprocess.run("pkg-config --exists netcdf-fortran", shell=True, check=False).returncode:
        print("netCDF-Fortran is missing, so there is no oxycline-driver to try.")
        return
    call(folder, oxycline, "export", "oxycline-demo/case.toml", "-o", "job")
    call(folder, commands / "oxycline-driver", "job/run.nml")
    same = (folder / "job/fields.nc").read_bytes() == (folder / "oxycline-demo/fields.nc").read_bytes()
    require(same, "The driver's fields differ from the demo's")


def main(work: Path) -> None:
    for name in ("builder", "user"):
        venv.create(work / name, with_pip=True)
    builder, commands = work / "builder/bin/python", work / "user/bin"
    pip = (commands / "python", "-m", "pip")
    call(work, "git", "clone", "--quiet", ROOT, "source")
    call(work, builder, "-m", "pip", "install", "build")
    call(work, builder, "-m", "build", "--sdist", "--outdir", "dist", "source")
    call(work, *pip, "wheel", "--no-deps", "--wheel-dir", "dist", *work.glob("dist/*.tar.gz"))

    call(work, *pip, "install", *work.glob("dist/*.whl"))
    try_out(commands, work / "from-wheel")
    call(work, *pip, "uninstall", "--yes", "oxycline")
    call(work, *pip, "install", f"git+{ROOT.as_uri()}")
    try_out(commands, work / "from-git")
    print("The sdist, the wheel and the git URL all work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
