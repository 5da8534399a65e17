"""The balance of every sampled box, under the study as given and under its scenarios."""

from dataclasses import dataclass

import numpy as np

from oxycline.arrays import Bools, Floats, Ints
from oxycline.case.keys import did_you_mean
from oxycline.case.loader import faults_of
from oxycline.nbudget.balance import LAYERS, column_removal, export, layer_terms
from oxycline.nbudget.inputs import Draw, Inputs, estimates
from oxycline.nbudget.log import Log
from oxycline.nbudget.study import BASE, SOURCES, Scenario, Study
from oxycline.nbudget.survey import Survey
from oxycline.nbudget.uncertainty import monte_carlo

#: Why a layer of a box has, or lacks, a budget. The position is its code in the output.
STATUS = {
    "budgeted": "",
    "land": "",
    "empty": "no cast in the box",
    "no_din": "no DIN sample in the layer",
    "no_current": "no measured current in the layer",
    "no_river_load": "the river's concentration is unknown",
    "unsampled_side": "water comes from a side without samples",
}
CODE = {name: code for code, name in enumerate(STATUS)}


@dataclass(frozen=True)
class Budget:
    """Arrays by (layer, box), NaN where a layer has no budget; fluxes in mol/d."""

    status: Ints
    unknown_sides: Ints
    scenarios: dict[str, dict[str, Floats]]  # the terms of each, starting with BASE
    column_removal: Floats  # (box)
    interval: Floats  # see monte_carlo
    probability: Floats

    @property
    def terms(self) -> dict[str, Floats]:
        return self.scenarios[BASE]


def solve(study: Study, survey: Survey, log: Log) -> Budget:
    _check_against_samples(study, survey)
    inputs, best = Inputs(study, survey, log), Draw(slice(None))
    water, rates, supply = inputs.water(best), inputs.rates(best), inputs.supply(best)
    unknown_sides = (np.isnan(water.beside) & (np.array(rates) > 0)).sum(axis=0)
    lacks = {
        "no_din": np.isnan(water.din),
        "no_current": np.isnan(rates).any(axis=0),
        "no_river_load": np.array([np.isnan(supply["river"]), np.zeros(len(survey.boxes), bool)]),
        "unsampled_side": (unknown_sides > 0) & (study.edges.unsampled == "leave_out"),
    }
    status = np.select(list(lacks.values()), [CODE[name] for name in lacks], CODE["budgeted"])
    known = status == CODE["budgeted"]
    _book(status, known & (unknown_sides > 0), survey, log)

    exported, loads, scenarios = export(water, rates), inputs.river_loads(best), {}
    for name, scenario in ({BASE: Scenario()} | study.scenarios).items():
        river = sum((load * scenario.rivers.get(key, 1.0) for key, load in loads.items()), 0 * survey.area)
        scaled = {term: flux * getattr(scenario, term) for term, flux in (supply | {"river": river}).items()}
        scenarios[name] = {
            term: np.where(known, flux, np.nan) for term, flux in layer_terms(scaled, exported).items()
        }
    _warn_of_imports(scenarios[BASE], survey, log)
    with_column = np.vstack([known, known.all(axis=0)])
    interval, probability = (
        np.where(with_column, x, np.nan) for x in monte_carlo(study, inputs, survey.area)
    )
    column = np.where(with_column[2], column_removal(supply, exported), np.nan)
    return Budget(status, unknown_sides, scenarios, column, interval, probability)


def _check_against_samples(study: Study, survey: Survey) -> None:
    faults = faults_of(study)
    for key, estimate in estimates(study):
        for name in set(estimate.by_cruise) - {*survey.cruises.index, *study.cruises}:
            cause = "there is no such cruise" + did_you_mean(name, survey.cruises.index)
            faults.add((*key, "by_cruise", name), cause)
    speeds = [survey.layers("velocity_east"), survey.layers("velocity_north")]
    if study.flow.measured_currents and np.isnan(speeds).any(axis=0).all():
        faults.add(("flow", "measured_currents"), "the samples have no velocity_east and velocity_north")
    faults.raise_any()


def _warn_of_imports(terms: dict[str, Floats], survey: Survey, log: Log) -> None:
    def by_cruise(flux: Floats) -> Floats:
        return np.bincount(survey.boxes["cruise"], np.nansum(flux, axis=0)).astype(float)

    sources = sum(by_cruise(terms[name]) for name in SOURCES)
    if len(names := survey.cruises.index[-by_cruise(terms["export"]) > np.maximum(sources, 0)]):
        log.warnings.append(
            f"In {', '.join(names)}, neighbouring water supplies more nitrogen than all sources together. "
            "The removal there rests on the flow, and includes any dilution by water that the flow omits."
        )


def _book(status: Ints, one_sided: Bools, survey: Survey, log: Log) -> None:
    empty = (survey.spread(np.zeros(len(survey.boxes)), empty=1.0) > 0) & (survey.water_areas > 0)
    log.leave_boxes(survey.places(*np.nonzero(empty)).assign(layer="both"), STATUS["empty"])
    places = survey.places(*(survey.boxes[key].to_numpy() for key in ("cruise", "row", "column")))
    for name, code in list(CODE.items())[CODE["no_din"] :]:
        for layer, codes in zip(LAYERS, status, strict=True):
            log.leave_boxes(places[codes == code].assign(layer=layer), STATUS[name])
    budgeted = (status == CODE["budgeted"]).sum()
    if not budgeted:
        log.warnings.append("No box has a budget: every one was left out.")
    if one_sided.any():
        log.warnings.append(
            f"{one_sided.sum()} of {budgeted} box layers take water from a side without samples. "
            "No export is counted through such a side (see unknown_sides)."
        )
