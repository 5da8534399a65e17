"""Faults that lie between the tables of a study."""

from itertools import combinations

from oxycline.case.keys import did_you_mean
from oxycline.case.loader import faults_of
from oxycline.nbudget.inputs import estimates
from oxycline.nbudget.study import BASE, WHOLE_AREA, Study


def check_study(study: Study) -> None:
    faults = faults_of(study)
    if WHOLE_AREA in study.regions:
        faults.add(("regions", WHOLE_AREA), "this name stands for the whole survey; choose another")
    if BASE in study.scenarios:
        faults.add(("scenarios", BASE), "this name stands for the unchanged study; choose another")
    if study.coastline and study.boxes.mesh:
        faults.add(("boxes", "mesh"), "give either a mesh or [coastline]")
    for (name, one), (other_name, other) in combinations(study.cruises.items(), 2):
        if one.start <= other.end and other.start <= one.end:
            faults.add(("cruises", other_name), f"overlaps {name}")
    for name, scenario in study.scenarios.items():
        for river in scenario.rivers:
            if river not in study.rivers:
                faults.add(
                    ("scenarios", name, "rivers", river),
                    "there is no such river" + did_you_mean(river, study.rivers),
                )
        if scenario.rivers and study.baseline:
            faults.add(("scenarios", name, "rivers"), "[baseline] has no single rivers to scale; remove it")
    for key, estimate in estimates(study):
        for region in estimate.by_region:
            if region not in study.regions:
                faults.add(
                    (*key, "by_region", region),
                    "there is no such region" + did_you_mean(region, study.regions),
                )
    faults.raise_any()
