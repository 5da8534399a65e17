"""Where a river enters, and its discharge and concentration where these come from records."""

import numpy as np
import pandas as pd

from oxycline.arrays import Bools, Floats, Ints
from oxycline.case.keys import did_you_mean
from oxycline.case.loader import faults_of
from oxycline.errors import InputError
from oxycline.nbudget.log import Log
from oxycline.nbudget.study import DischargeRecord, Study
from oxycline.nbudget.survey import Survey
from oxycline.nbudget.units import SECONDS_PER_DAY
from oxycline.readers.series import read_series


def mouth_boxes(name: str, survey: Survey, study: Study, log: Log) -> Bools:
    """The box at the mouth, in each cruise that sampled its upper layer."""
    river, boxes = study.rivers[name], survey.boxes
    row, column, inside = survey.lattice.locate(river.lon, river.lat)
    here = np.asarray(
        inside & (boxes["row"] == row) & (boxes["column"] == column) & (boxes["casts_upper"] > 0)
    )
    if not here.any():
        places = survey.places(*(boxes[key].to_numpy() for key in ("cruise", "row", "column")))
        east = ((places["lon"] - river.lon + 180) % 360 - 180) * np.cos(np.radians(river.lat))
        nearest = places.iloc[np.argmin(np.hypot(east, places["lat"] - river.lat))]
        faults = faults_of(study)
        faults.add(
            ("rivers", name),
            "no cruise sampled the box at this mouth, so its load would count nowhere; the nearest sampled "
            f"box has its centre at lon = {nearest['lon']:g}, lat = {nearest['lat']:g}",
        )
        faults.raise_any()
    if len(missed := survey.cruises.index.delete(boxes["cruise"][here].to_numpy())):
        log.warnings.append(
            f"The mouth of {name} was not sampled in {', '.join(missed)}: its load is not counted there."
        )
    return here


def gauged_discharge(record: DischargeRecord, cruises: pd.DataFrame, wanted: Ints, log: Log) -> Floats:
    """Mean of the daily means over each wanted cruise and the lead before it, m3/d."""
    frame = read_series(record, require=["discharge"])
    flow = frame["discharge"].dropna()
    is_climatology = frame.index.name == "month"
    daily = flow if is_climatology else flow.resample("D").mean()
    means = np.full(len(cruises), np.nan)
    for cruise in wanted:
        name, (start, end) = cruises.index[cruise], cruises.iloc[cruise]
        if pd.isna(start):
            raise InputError(f"cannot be matched to cruise {name}, whose samples have no dates", record.file)
        days = pd.date_range((start - pd.Timedelta(days=record.lead_days)).floor("D"), end)
        values = daily.reindex(days.month if is_climatology else days)
        period = f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d} (cruise {name})"
        if values.isna().all():
            raise InputError(f"has no discharge from {period}; lead_days lengthens that period", record.file)
        if values.mean() < 0:
            raise InputError(f"the mean discharge from {period} is negative", record.file)
        if values.isna().any():
            log.warnings.append(
                f"{record.file.name} has discharge on only {values.count()} days of {period}."
            )
        means[cruise] = values.mean() * SECONDS_PER_DAY
    return means


def station_concentration(name: str, survey: Survey, study: Study, wanted: Ints, log: Log) -> Floats:
    """Upper-layer DIN of a river's stand-in station in each cruise, mol/m3; NaN where it was not sampled."""
    station, casts = str(study.rivers[name].concentration_station), survey.casts
    there = casts[casts["station"].str.casefold() == station.casefold()]
    if there.empty:
        faults = faults_of(study)
        cause = f"no cast that is used has the station {station!r}"
        faults.add(
            ("rivers", name, "concentration_station"),
            cause + did_you_mean(station, casts["station"].unique()),
        )
        faults.raise_any()
    means = there.groupby("cruise")["din_upper"].mean().reindex(survey.cruises.index)
    if len(missed := means.index[wanted][means.iloc[wanted].isna()]):
        log.warnings.append(
            f"Station {station} has no DIN in {', '.join(missed)}, so the load of {name} is unknown there."
        )
    return means.to_numpy()
