import base64
import html
import os
import re
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pandas as pd
import pytest

import oxycline
from oxycline import figures, open_run
from oxycline.analysis.run import files_of
from oxycline.report import document, run_report, viewer
from oxycline.report.answer import answer
from oxycline.report.basemap import basemap
from oxycline.report.run_report import write_report
from support.small_case import small_case
from support.synthetic_run import LAYERED, STEP, fields, save

DAYS = pd.date_range("2016-07-01", periods=4)
BRIEF = ("time.days=0.25", "time.spin_up_days=0")


def text_of(folder):
    page = re.sub(r"<(script|style).*?</\1>", "", (folder / "report.html").read_text("utf-8"), flags=re.S)
    text = html.unescape(re.sub(r"<[^>]*>", " ", page))
    assert not re.search(r"\b(nan|None|inf)\b", text)
    return text


def chapters_of(folder):
    return re.findall(r"<h2>(.*?)</h2>", (folder / "report.html").read_text("utf-8"))


def test_the_page_opens_with_the_summarys_numbers(reported):
    summary, text = open_run(reported).summary, text_of(reported)
    assert f"{summary['hypoxic_area_km2']:.3g} km² of the bed" in text[:600]
    assert f"{summary['hypoxic_volume_km3']:.3g} km³" in text[:600]
    assert {"Map", "Oxygen species", "Sections", "Budgets", "River flows", "Conservation"} < {
        *chapters_of(reported)
    }


def test_tables_hold_the_numbers_and_keep_names_as_text(reported, markup):
    table = pd.read_csv(reported / "tables/hypoxia.csv").set_index(["region", "threshold_mg_l", "period"])
    summary = open_run(reported).summary
    assert table.area_km2["whole model", 3, "window"] == pytest.approx(summary["hypoxic_area_km2"])
    assert f"'={markup}" in table.index.unique("region")
    assert table.schematic_input.all()
    assert pd.read_csv(reported / "tables/budgets.csv").misfit_mg_l_d.abs().max() < 1e-9


@pytest.mark.parametrize(
    ("brought", "water", "sediment", "cause"),
    [(7, -1, 4.5, "The sediment took"), (7, -4.5, 1, "Respiration and decay"), (2.5, -0.5, 0.5, "inflowing")],
)
def test_the_answer_says_how_much_where_when_and_why(tmp_path, brought, water, sediment, cause):
    """Three cells round (2, 1) are hypoxic in their lowest 2 m, on the last two days of three."""
    hit = np.zeros((4, 3, 5, 5))
    hit[2:, 2, 1, 1:4] = 1
    species = {
        "oxygen_bc": brought * hit + 7 * (1 - hit),
        "oxygen_wcp": water * hit,
        "oxygen_sod": sediment * hit,
    }
    species |= {"oxygen_rea": 0 * hit, "oxygen": 1.5 * hit + 7 * (1 - hit)}
    dataset = fields(
        DAYS, np.full((5, 5), 10), **{name: (LAYERED, values) for name, values in species.items()}
    )
    case = f"stations.Pier = {{ lon = {10 + 2.5 * STEP}, lat = {4.5 * STEP} }}"
    much, where, when, why = answer(open_run(save(tmp_path, dataset, case)))
    assert "2 km² of the bed (8 % of the model's) and 0.004 km³" in much
    assert "covers 3 km²" in where and "3 km south of “Pier”" in where
    assert "between 2 Jul 2016 and 4 Jul 2016" in when
    assert cause in why.split(".")[0]


class TestOtherRuns:
    @pytest.fixture(autouse=True)
    def coarse_pictures(self, monkeypatch):
        draw = document.data_uri
        monkeypatch.setattr(document, "data_uri", lambda figure: draw(figure, dpi=20))

    def test_one_layer_with_no_network_water_quality_or_spin_up(self, tmp_path):
        river = [
            "rivers.North.lon=-70.117",
            "rivers.North.lat=40.004",
            "rivers.South=",
            "outlets=",
            "network=",
        ]
        case = small_case(tmp_path, "time.days=0.25", "grid.layers=1", "quality=", *river)
        with pytest.warns(oxycline.InputWarning, match="spin_up_days"):
            run = oxycline.run(case, tmp_path / "run", threads=1)
        text = text_of(run.directory)
        assert "no water quality" in text and "still show its initial state" in text
        assert "Hypoxia" not in chapters_of(run.directory)
        assert run.discharge().discharge_m3_s["river", "North"] == pytest.approx(300)

    def test_a_network_alone(self, tmp_path):
        alone = ["grid=", "seas=", "outlets=", "regions=", "stations=", "tracers=", "rivers.Mouth.level=0"]
        run = oxycline.run(small_case(tmp_path, *BRIEF, *alone), tmp_path / "run", threads=1)
        assert "rivers brought 400 m³/s" in text_of(run.directory)
        assert chapters_of(run.directory) == ["River flows", "Conservation", "Inputs"]

    def test_snapshots_alone_with_no_hypoxia(self, tmp_path):
        save(tmp_path, fields(DAYS, [[10, 10, np.nan], [10, 5, 5]], oxygen=(LAYERED, 6.0)))
        write_report(tmp_path)
        assert "There was no hypoxia" in text_of(tmp_path) and "from its snapshots" in text_of(tmp_path)

    @pytest.mark.parametrize("records", [1, 4])
    def test_a_killed_run(self, small_run, tmp_path, records):
        """It has no summary; its files end at different times, or have no record yet."""
        folder = shutil.copytree(small_run, tmp_path / "run")
        (folder / "summary.json").unlink()
        for name, count in {"fields": records, "budgets": 1, "stations": 0, "network": records - 1}.items():
            with (folder / f"{name}.nc").open("r+b") as file:
                file.seek(4)  # the classic format's count of records
                file.write(count.to_bytes(4, "big"))
        write_report(folder)
        assert "not finished" in text_of(folder)
        assert "Budgets" not in chapters_of(folder)

    def test_a_failed_report_does_not_lose_the_run(self, tmp_path, monkeypatch):
        monkeypatch.setattr(run_report, "viewer_data", lambda _: 1 / 0)
        with pytest.warns(RuntimeWarning, match="its report failed"):
            run = oxycline.run(small_case(tmp_path, *BRIEF), tmp_path / "run", threads=1)
        assert run.summary["complete"] and not (run.directory / "report.html").exists()


def test_the_maps_data_is_thinned_to_its_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(viewer, "MAX_CELLS", 30)
    monkeypatch.setattr(viewer, "MAX_BYTES", 3000)
    times = pd.date_range("2016-01-01", periods=100)
    data = viewer.viewer_data(
        files_of(
            open_run(save(tmp_path, fields(times, np.ones((10, 10)), salinity=(LAYERED, np.arange(10.0)))))
        )
    )
    unpacked = [
        np.frombuffer(zlib.decompress(base64.b64decode(v["values"])), "u1") for v in data["variables"]
    ]
    assert 1500 < sum(map(len, unpacked)) <= 3000
    assert data["times"][-1].startswith("2016-04-09")
    salinity = data["variables"][0]
    first_row = salinity["low"] + salinity["step"] * unpacked[0][:5]
    np.testing.assert_allclose(first_row, [0.5, 2.5, 4.5, 6.5, 8.5], atol=salinity["step"] / 2 + 1e-12)


def test_the_coast_is_the_cases_file_or_else_the_edge_of_the_water(tmp_path):
    coast = tmp_path / "coast.csv"
    coast.write_text(
        "polygon,ring,lon,lat\n"
        + "".join(f"1,0,{10 + x * STEP},{y * STEP}\n" for x, y in [(1.2, 0.2), (1.8, 0.2), (1.5, 0.8)])
    )
    save(tmp_path, fields(DAYS, [[5, np.nan, 5]]), f"grid.coastline.file = '{coast}'")
    for expected in ({1.2, 1.5, 1.8}, {1.0, 2.0}):
        lon = basemap(files_of(open_run(tmp_path))).coast[:, 0]
        assert set(np.round((lon[np.isfinite(lon)] - 10) / STEP, 6)) == expected
        coast.unlink(missing_ok=True)


def test_figures_draw_the_numbers_of_the_analysis(small_run, tmp_path):
    with open_run(small_run) as run:
        figure = figures.maps(run, "oxygen", "surface", period="2016-07")
        np.testing.assert_array_equal(
            figure.axes[0].collections[0].get_array(), run.mean("oxygen", 0, period="2016-07")
        )
        assert figure.axes[1].get_ylabel() == "mg/L" and "schematic" in figure.texts[0].get_text()
        cycle = figures.monthly_cycle(run)
        months = run.summary["hypoxia_by_month"].values()
        assert [bar.get_height() for bar in cycle.axes[0].patches] == [
            month["hypoxic_area_km2"] for month in months
        ]
        np.testing.assert_allclose(cycle.axes[1].lines[0].get_ydata(), 400)
        for axes in figures.budget(run, region="Head").axes:
            *terms, change = (bar.get_width() for bar in axes.patches)
            assert sum(terms) == pytest.approx(change, abs=1e-9)


def test_several_processes_draw_the_same_page(reported, tmp_path):
    """In a process of its own, since one with other threads does not fork."""
    folder = shutil.copytree(reported, tmp_path / "run")
    (folder / "report.html").unlink()
    script = (
        "import os; from oxycline import cli; cli.app(standalone_mode=False); print(os.times().children_user)"
    )
    command = [sys.executable, "-c", script, "report", folder]
    printed = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "2"}, text=True)
    assert (folder / "report.html").read_bytes() == (reported / "report.html").read_bytes()
    assert float(printed.split()[-1]) > 0.2 or sys.platform != "linux"
