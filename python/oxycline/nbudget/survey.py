"""Binning casts into boxes, cruise by cruise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from oxycline.arrays import Bools, Floats, Ints
from oxycline.case.loader import faults_of
from oxycline.errors import InputError
from oxycline.nbudget.balance import LAYERS
from oxycline.nbudget.casts import LAYER_MEANS, split_casts
from oxycline.nbudget.coast import read_sea
from oxycline.nbudget.cruises import select_samples
from oxycline.nbudget.lattice import Lattice
from oxycline.nbudget.log import Log
from oxycline.nbudget.study import WHOLE_AREA, Study

MAX_BOXES = 500_000  # in all cruises together, empty ones included
STEPS = ((0, -1), (0, 1), (-1, 0), (1, 0))  # row and column of the neighbour on each side


@dataclass(frozen=True)
class Survey:
    """The sampled boxes of all cruises, in one list."""

    lattice: Lattice
    sea: shapely.Geometry | None
    water_areas: Floats  # m2 (row, column)
    cruises: pd.DataFrame  # by name, in order of time: `start` and `end`
    casts: pd.DataFrame
    boxes: pd.DataFrame  # `cruise` (a position), `row`, `column`, counts, and the means of the casts
    neighbour: Ints  # (side, box): position in the list, or -1
    is_open: Bools  # (side, box): not closed by land
    on_edge: Bools  # (side, box): on the rim of the lattice
    regions: dict[str, Bools]

    def layers(self, name: str) -> Floats:
        return self.boxes[[f"{name}_{layer}" for layer in LAYERS]].to_numpy(float).T

    @property
    def area(self) -> Floats:
        return self.water_areas[self.boxes["row"], self.boxes["column"]]

    def spread(self, values: Floats, empty: float = np.nan) -> Floats:
        """From (..., box) to (..., cruise, row, column)."""
        dense = np.full((*values.shape[:-1], len(self.cruises), *self.water_areas.shape), empty)
        dense[..., self.boxes["cruise"], self.boxes["row"], self.boxes["column"]] = values
        return dense

    def places(self, cruise: Ints, row: Ints, column: Ints) -> pd.DataFrame:
        lattice = self.lattice
        return pd.DataFrame(
            {"cruise": self.cruises.index[cruise], "lon": lattice.lon[column], "lat": lattice.lat[row]}
        )


def bin_samples(samples: pd.DataFrame, study: Study, log: Log) -> Survey:
    samples = _some(select_samples(samples, study, log), study, log)
    lattice = Lattice.around(samples["lon"].to_numpy(), samples["lat"].to_numpy(), study.boxes)
    inside = lattice.locate(samples["lon"], samples["lat"])[2]
    log.leave_samples(samples[~inside], "outside the bounds")
    samples = _some(samples[inside], study, log)
    _check_size(lattice, samples["cruise"].nunique(), study)

    sea = read_sea(study, lattice)
    water_areas = lattice.areas(sea)
    dry = water_areas[lattice.locate(samples["lon"], samples["lat"])[:2]] == 0
    log.leave_samples(samples[dry], "the coastline leaves no water in its box")
    casts, samples = split_casts(_some(samples[~dry], study, log), study, log)
    _some(samples, study, log)

    cruises = (
        samples.groupby("cruise")
        .agg(start=("time", "min"), end=("time", "max"))
        .sort_values("start", kind="stable")
    )
    row, column, _ = lattice.locate(casts["lon"], casts["lat"])
    keyed = casts.assign(cruise=cruises.index.get_indexer(pd.Index(casts["cruise"])), row=row, column=column)
    grouped = keyed.groupby(["cruise", "row", "column"])
    means = [f"{name}_{layer}" for name in (*LAYER_MEANS, "thickness") for layer in LAYERS]
    counts = {f"casts_{layer}": grouped[f"din_{layer}"].count() for layer in LAYERS}
    boxes = grouped[means].mean().assign(mixed_casts=grouped["mixed"].sum(), **counts).reset_index()

    cruise, row, column = (boxes[name].to_numpy() for name in ("cruise", "row", "column"))
    position = np.full((len(cruises), lattice.rows + 2, lattice.columns + 2), -1)
    position[cruise, row + 1, column + 1] = boxes.index
    return Survey(
        lattice,
        sea,
        water_areas,
        cruises,
        casts,
        boxes,
        neighbour=np.array([position[cruise, row + 1 + j, column + 1 + i] for j, i in STEPS]),
        is_open=lattice.open_sides(sea)[:, row, column],
        on_edge=np.array([column == 0, column == lattice.columns - 1, row == 0, row == lattice.rows - 1]),
        regions=_regions(lattice.lon[column], lattice.lat[row], study, log),
    )


def _some(samples: pd.DataFrame, study: Study, log: Log) -> pd.DataFrame:
    if samples.empty:
        reasons = "; ".join(f"{row['reason']} ({row['count']})" for row in log.tally())
        raise InputError(f"no sample can be used: {reasons or 'the table is empty'}", study.samples.file)
    return samples


def _check_size(lattice: Lattice, cruises: int, study: Study) -> None:
    faults = faults_of(study)
    if cruises * lattice.rows * lattice.columns > MAX_BOXES:
        faults.add(
            ("boxes",),
            f"{lattice.columns} x {lattice.rows} boxes in {cruises} cruises are more than the limit of "
            f"{MAX_BOXES}; choose a larger size_degrees, or bounds that leave out far-off samples",
        )
    faults.raise_any()


def _regions(lon: Floats, lat: Floats, study: Study, log: Log) -> dict[str, Bools]:
    regions = {WHOLE_AREA: np.ones(len(lon), bool)}
    for name, region in study.regions.items():
        x, y = np.array(region.polygon).T
        outline = shapely.Polygon(np.column_stack([(x - x[0] + 180) % 360, y]))
        # The nudge gives a centre on the border between two regions to one of them.
        regions[name] = np.asarray(shapely.contains_xy(outline, (lon - x[0] + 180) % 360 + 1e-8, lat + 2e-8))
        if not regions[name].any():
            log.warnings.append(f"Region {name} holds the centre of no sampled box.")
    return regions
