"""The examples in the docs work. Each block starts in a folder with a tiny case under the names that they use.

TOML is checked against the schema, and Python is run. Every command is parsed, and run if that folder has its
inputs. The tutorial, whose blocks build on each other, is followed in test_tutorial.py.
"""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from oxycline import Case, InputError, runner
from oxycline.cli import app
from oxycline.examples import copy_example
from oxycline.nbudget.study import Study
from oxycline.report import comparison, document, page
from support.cases import TIME, write
from support.runs import run
from support.small_case import case_file

pytestmark = pytest.mark.filterwarnings("ignore::oxycline.InputWarning")
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("validation/*/README.md"))]
COMMANDS = typer.main.get_command(app).commands
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)

#: Synthetic, but where the Pearl River is, so that the docs' lines and regions lie in it.
TINY = """
time = { start = 2016-06-01, days = 0.25 }
quality = {}
rivers.Creek = { lon = 113.712, lat = 22.4, discharge = 50, concentrations.poc = 5 }
seas.Sea.concentrations = { salinity = 30, oxygen = 2.5 }
weather.values.shortwave = 200
initial.river_distance_km = 2
regions.Outlets.polygon = [[113.7, 22.3], [113.73, 22.3], [113.73, 22.5], [113.7, 22.5]]
stations.Middle = { lon = 113.755, lat = 22.4 }
scenarios."POC-50%".scale.poc = 0.5

[grid]
size_m = [8000, 5000]
centre = [113.75, 22.4]
resolution_m = 1000
depth_m = 8
layers = 3
open_sides = ["east"]
"""
SAMPLES = (
    "station,time,level,oxygen (mg/L)\nMiddle,2016-05-31 22:00,bottom,2\nMiddle,2016-06-01 00:30,bottom,3\n"
)


def blocks(*languages):
    """Fenced blocks, and indented ones as "sh"."""
    for path in PAGES:
        text = path.read_text("utf-8")
        found = [(match.start(), match[1], match[2]) for match in FENCED.finditer(text)]
        prose = FENCED.sub(lambda match: " " * len(match[0]), text)
        found += [(match.start(), "sh", match[0]) for match in re.finditer(r"(?<=\n\n)(    \S.*\n)+", prose)]
        for start, language, block in found:
            if language in languages and path.name != "tutorial.md":
                line = text.count("\n", 0, start) + 1
                yield pytest.param(block, id=f"{path.relative_to(ROOT)}:{line}")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    write(folder, "mine/case.toml", TINY)
    write(folder, "samples.csv", SAMPLES)
    copy_example("gulf-of-mexico", folder / "gulf")
    run(write(folder, "case.toml", TINY), folder / "out").close()
    for name in ("results", "oxycline-demo"):
        shutil.copytree(folder / "out", folder / name)
    return folder


@pytest.fixture
def workplace(originals, block, tmp_path, monkeypatch):
    """Without the folders that the block makes itself. Pages are slow to draw, and tested on their own."""
    made = re.findall(r'(?:-o |oxycline new \S+ |\brun(?:_scenarios)?\([^,)]+, ")([\w/-]+)', block)
    monkeypatch.chdir(shutil.copytree(originals, tmp_path / "work", ignore=shutil.ignore_patterns(*made)))
    monkeypatch.setattr(runner, "try_report", lambda _: None)
    monkeypatch.setattr(comparison, "write_scenarios_report", lambda *_: None)
    for module in (page, document):
        monkeypatch.setattr(module, "data_uri", lambda _: "")


def files_named(value, key=""):
    if isinstance(value, dict):
        return [name for key, inner in value.items() for name in files_named(inner, key)]
    if isinstance(value, list):
        return [name for inner in value for name in files_named(inner, key)]
    return [value] if key in ("file", "files", "mesh") else []


@pytest.mark.parametrize("block", list(blocks("toml")))
def test_toml_is_a_case_a_part_of_one_or_a_study(block, tmp_path):
    for name in files_named(tomllib.loads(block)):
        write(tmp_path / "block", name, "")
    write(tmp_path / "block", "block.toml", block)
    faults = []
    for schema, base in ((Case, TIME), (Case, case_file(tmp_path).read_text("utf-8")), (Study, "")):
        write(tmp_path, "base.toml", base)
        try:
            schema.load(write(tmp_path, "whole.toml", 'extend = ["base.toml", "block/block.toml"]'))
            return
        except InputError as error:
            faults.append(str(error))
    pytest.fail("\n".join(faults))


@pytest.mark.parametrize("block", list(blocks("python")))
def test_python_runs_and_prints_what_its_comments_say(block, workplace, capsys):
    exec(block, {})
    printed = [float(number) for number in re.findall(r"\d+\.\d+", capsys.readouterr().out)]
    for comment in re.findall(r"print\(.*# (.*)", block):
        for number, decimals in re.findall(r"(\d+\.(\d+))", comment):
            assert float(number) in [round(value, len(decimals)) for value in printed]


def words_of(line):
    """In a synopsis, what is in brackets counts as given."""
    return [
        "1" if word == "N" else word
        for word in shlex.split(re.sub(r"\[|\](\.\.\.)?", "", line), comments=True)
    ]


def can_run(line, given):
    inputs = [given.get(name) for name in ("case", "study", "directory", "file")] + [
        *given.get("observations", ())
    ]
    if "example" in given:
        return True
    return (
        any(inputs)
        and all(Path(path).exists() for path in inputs if path)
        and not re.search(r"\[|--scheduler", line)
    )


@pytest.mark.parametrize("block", [each for each in blocks("sh", "bash") if "oxycline " in each.values[0]])
def test_commands_parse_and_run(block, workplace, request):
    for line in re.findall(r"^\s*(?:\S*/)?(oxycline[ -].*)", block.replace("\\\n", " "), re.M):
        # Days become a hundredth as long.
        program, name, *rest = words_of(
            re.sub(r"--days (\d+)", lambda days: f"--days {int(days[1]) / 100}", line)
        )
        if program == "oxycline-driver":
            assert request.getfixturevalue("drive")(name, *rest).returncode == 0
        elif can_run(line, COMMANDS[name].make_context(name, list(rest)).params):
            result = CliRunner().invoke(app, [name, *rest], catch_exceptions=False)
            assert result.exit_code == 0, result.output
            if name == "new" and Path(rest[1], "case.toml").exists():
                write(Path(rest[1]), "case.toml", TINY)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_commands_and_flags_in_the_text_exist(path):
    flags = {
        name: {flag for each in command.params for flag in each.opts} for name, command in COMMANDS.items()
    }
    anywhere = {"--help", "--version"}.union(*flags.values())
    for name, rest in re.findall(r"`oxycline ([\w-]+)([^`]*)`", path.read_text("utf-8")):
        assert name in flags or name in anywhere
        assert {word for word in words_of(rest) if word.startswith("-")} <= {*flags.get(name, ()), "--help"}
