"""The chapters that repeat the experiments of Wang et al. (2018) and Sun et al. (2020)."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from blocks import JULY_AND_AUGUST, Block, Picture, area_mean, describe_grid, table

from oxycline import figures, open_run
from oxycline.analysis.run import Run

#: The paper's changes of area and volume [%], and the share of the change that re-aeration offsets.
PUBLISHED = {
    "RivDO-50%": ("+2", "+26", "most"),
    "RivDO+50%": ("-23", "-30", ""),
    "RivNtr-50%": ("about +10", "about +10", "60"),
    "RivNtr+50%": ("-4", "-6", ""),
    "RivPOC-50%": ("-47", "-64", "27"),
    "RivPOC+50%": ("+64", "about +100", "26"),
}
#: Members that look for the reasons of a difference.
PROBES = ("ammonium-50%", "other-nutrients-50%", "eastern-POC-50%", "no-outfalls", "slow-bacteria")
#: Our reading of the places that Sun et al. name: (west, east, south, north).
REACHES = {"Near Humen": (113.60, 113.76, 22.62, 22.79), "South of Lantau": (113.80, 114.05, 22.08, 22.20)}
#: Their bottom age [d], and the bottom oxygen that they estimate with its drop from the surface [mg/L].
PUBLISHED_AGES = {
    ("Wet", "Near Humen"): ("0.1", "6.8, 0.1"),
    ("Wet", "South of Lantau"): ("up to 8", "3.5, 2.7"),
    ("Dry", "Near Humen"): ("up to 1", "7.0, 0.6"),
    ("Dry", "South of Lantau"): ("0.1", "6.6, 0.0"),
}


def chapters(standard: Run, year: Run, wet: Run, dry: Run, scenarios: Path) -> Iterator[Block]:
    yield from _hypoxia(standard)
    yield from _scenarios(scenarios)
    yield from _sediment_budget(standard)
    yield from _year(year)
    yield from _ages({"Wet": wet, "Dry": dry})


def _hypoxia(run: Run) -> Iterator[Block]:
    def mean(name: str, layer: str) -> float:
        return area_mean(run, run.mean(name, layer, period=JULY_AND_AUGUST))

    def area(region: str | None) -> str:
        return f"{run.hypoxia(region=region, period=JULY_AND_AUGUST).area_km2.iloc[0]:.0f}"

    yield "## Hypoxia in July and August"
    yield "`standard.toml`; means are over the region `Estuary`. The paper's year is 2006."
    yield Picture(
        "hypoxia", "Bottom oxygen and hypoxic frequency", figures.hypoxia(run, period=JULY_AND_AUGUST)
    )
    aired = f"{mean('oxygen_rea', 'bottom'):.2f}, {mean('oxygen_rea', 'surface'):.2f}"
    rows = [
        ["Expected area below 3 mg/L (km2)", area(None), ""],
        ["Of that, in `Estuary` and in `Modaomen`", f"{area('Estuary')}, {area('Modaomen')}", "Off Modaomen"],
        ["Surface oxygen (mg/L)", f"{mean('oxygen', 'surface'):.2f}", "6.81"],
        ["Its saturation (mg/L)", f"{mean('oxygen_saturation', 'surface'):.2f}", "7.42"],
        ["Surface oxygen lost to the sediment (mg/L)", f"{mean('oxygen_sod', 'surface'):.2f}", "2.22"],
        ["Re-aeration's oxygen at the bed and the surface (mg/L)", aired, "The bed has 28 %"],
    ]
    yield table(["", "Model", "Wang et al."], rows)
    yield Picture("species", "The oxygen species at the bed", figures.species(run, period=JULY_AND_AUGUST))


def _scenarios(folder: Path) -> Iterator[Block]:
    found = pd.read_csv(folder / "comparison.csv", index_col="member")
    base = open_run(folder / "base")
    found.attrs["schematic"] = base.summary["schematic"]
    yield "## River scenarios"
    yield (
        f"`scenarios.toml`, with {describe_grid(base)}; July and August. Changes act at the eight outlets, "
        "and the bed is spun up under them. Each cell gives ours, then the paper's. RivDO-50% leaves out the outlets."
    )
    rows = []
    for name, (area, volume, offset) in PUBLISHED.items():
        ours = found.loc[name]
        rows.append(
            [
                name,
                f"{ours.area_change_pct:+z.0f} / {area}",
                f"{ours.volume_change_pct:+z.0f} / {volume}",
                f"{ours.reaeration_offset_pct:.0f}" + (f" / {offset}" if offset else ""),
            ]
        )
    yield table(["", "Area, %", "Volume, %", "Offset by re-aeration, %"], rows)
    yield Picture(
        "scenarios",
        "Changes of the species in the hypoxic zone",
        figures.scenario_species(found.loc[["base", *PUBLISHED]]),
    )
    header = ["", "Hypoxic area (km2)", "Of that, in `Modaomen`", "Surface deficit in `Estuary` (mg/L)"]
    switches = {
        "base": "Deficit 0.61",
        "no-reaeration": "Over 3000 km2",
        "no-sediment-demand": "Deficit -1.61",
    }
    rows = [[name, *_extent_and_deficit(folder / name), published] for name, published in switches.items()]
    yield table([*header, "Wang et al."], rows)
    yield "These members look for the reasons why our results differ:"
    yield table(header, [[found.description[name], *_extent_and_deficit(folder / name)] for name in PROBES])


def _extent_and_deficit(member: Path) -> list[str]:
    with open_run(member) as run:
        areas = (run.hypoxia(region=region).area_km2.iloc[0] for region in (None, "Modaomen"))
        deficit = area_mean(run, run.mean("apparent_oxygen_utilisation", "surface"))
        return [*(f"{area:.0f}" for area in areas), f"{deficit:.2f}"]


def _sediment_budget(run: Run) -> Iterator[Block]:
    terms = -run.budget("Estuary", period=JULY_AND_AUGUST).loc["oxygen_sod"]
    names = [
        "reactions",
        "vertical_advection",
        "vertical_diffusion",
        "horizontal_advection",
        "horizontal_diffusion",
    ]
    yield "## How the sediment's demand reaches the surface"
    yield "The budget of minus `oxygen_sod` in `Estuary`, July and August of `standard.toml`, in mg/L/d."
    rows = [
        [band.capitalize(), *(f"{terms[name][band]:+z.2f}" for name in names)]
        for band in ("top", "middle", "bottom")
    ]
    rows += [
        ["Wang et al., top", "0", "-0.34", "-0.02", "+0.21", "left out"],
        ["Wang et al., bottom", "-0.53", "", "", "", ""],
    ]
    yield table(["Band", "Sediment", *(name.replace("_", " ").capitalize() for name in names[1:])], rows)


def _year(run: Run) -> Iterator[Block]:
    whole, inside = (run.hypoxia(by="month", region=region).iloc[-12:] for region in (None, "Estuary"))
    yield "## A year"
    yield (
        f"`year.toml`, with {describe_grid(run)}; of September 2008 it has the first half. "
        "In the paper, hypoxia starts in April, peaks in August and ends in October."
    )
    rows = [
        [title, *(f"{value:.0f}" for value in values)]
        for title, values in (
            ("Hypoxic area (km2)", whole.area_km2),
            ("In `Estuary`", inside.area_km2),
            ("Discharge (1000 m3/s)", whole.discharge_m3_s / 1000),
        )
    ]
    yield table(["", *(f"{pd.Timestamp(str(month)):%b %y}" for month in whole.index)], rows)


def _ages(seasons: dict[str, Run]) -> Iterator[Block]:
    yield "## Water age"
    yield (
        f"`age-wet.toml` (July) and `age-dry.toml` (January), with k-epsilon, {describe_grid(seasons['Wet'])}. "
        "Ages are the mean and, in brackets, the greatest of a reach. The estimate takes the run's own oxygen demands."
    )
    rows = []
    for (season, reach), (age, oxygen) in PUBLISHED_AGES.items():
        run, (west, east, south, north) = seasons[season], REACHES[reach]
        box = [(west, south), (east, south), (east, north), (west, north)]
        maps = run.oxygen_from_age()
        drop = run.oxygen_from_age(cbod=0, nbod=0).estimate - maps.estimate
        rows.append(
            [
                f"{season}, {reach[0].lower()}{reach[1:]}",
                f"{area_mean(run, maps.age, box):.1f} ({float(maps.age.where(run.region(box)).max()):.1f})",
                age,
                f"{area_mean(run, maps.estimate, box):.1f}, {area_mean(run, drop, box):.1f}",
                oxygen,
                f"{area_mean(run, maps.model, box):.1f}",
            ]
        )
    header = [
        "",
        "Bottom age (d)",
        "Sun et al.",
        "Estimated oxygen, drop (mg/L)",
        "Sun et al.",
        "Simulated oxygen",
    ]
    yield table(header, rows)
    yield table(
        [
            "Over `Estuary`",
            "Mean bottom age (d)",
            "Rank correlation of age with Ri",
            "r of estimated with simulated oxygen",
        ],
        [[season, *_relations(run)] for season, run in seasons.items()],
    )
    yield "Ri is each column's greatest. At 8 days, Sun et al. find Ri near 10 and a diffusivity near 1e-4 m2/s."
    wet = seasons["Wet"]
    yield Picture("age", "July: bottom age, and oxygen estimated from it", figures.oxygen_from_age(wet))
    yield Picture("richardson", "July: diffusivity and age against Ri", figures.stratification(wet))


def _relations(run: Run) -> list[str]:
    maps, inside = run.oxygen_from_age(), run.region("Estuary").values
    richardson: xr.DataArray = run.mean("richardson_number").max("sigma")
    age, stability = (pd.Series(np.asarray(field)[inside]) for field in (maps.age, richardson))
    estimate, model = (pd.Series(np.asarray(field)[inside]) for field in (maps.estimate, maps.model))
    return [
        f"{area_mean(run, maps.age):.1f}",
        f"{age.corr(stability, 'spearman'):.2f}",
        f"{estimate.corr(model):.2f}",
    ]
