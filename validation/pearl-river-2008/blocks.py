"""The parts of the validation page, and the means that its tables share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from oxycline.analysis.regions import Region
from oxycline.analysis.run import Run

JULY_AND_AUGUST = ("2008-07-01T00:00:00+08:00", "2008-09-01T00:00:00+08:00")


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


Block = str | Picture


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def verdict(met: bool) -> str:
    return "Met" if met else "**Missed**"


def describe_grid(run: Run) -> str:
    return f"{int(run.fields.area.count()):,} columns and {run.fields.sizes['sigma']} layers"


def area_mean(run: Run, field: xr.DataArray, region: Region = "Estuary") -> float:
    return float(field.weighted(run.fields.area.where(run.region(region)).fillna(0)).mean())


def mean_and_spread(run: Run, field: xr.DataArray) -> str:
    mean = area_mean(run, field)
    return f"{mean:.2f} ± {area_mean(run, (field - mean) ** 2) ** 0.5:.2f}"


def write_page(page: Path, blocks: Iterable[Block]) -> None:
    (page.parent / "figures").mkdir(parents=True, exist_ok=True)
    parts = []
    for block in blocks:
        if isinstance(block, Picture):
            file = f"figures/validation-{block.name}.png"
            block.figure.savefig(page.parent / file, dpi=80, metadata={"Software": None})
            parts.append(f"![{block.caption}]({file})")
        else:
            parts.append(block.strip())
    page.write_text("\n\n".join(parts) + "\n", encoding="utf-8")
