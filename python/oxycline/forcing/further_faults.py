"""For `check`: the faults of a case's files and places, even while some of its keys are faulty."""

from os import PathLike
from typing import Any

from oxycline.case.faults import InputFaults
from oxycline.case.keys import Key
from oxycline.case.loader import Overrides, salvage
from oxycline.case.schema import Case
from oxycline.case.tables import TableOptions
from oxycline.forcing.prepare import prepare

#: Where the others lie, and whether each end of the network has a boundary, depends on these tables.
_LAYOUT = {"grid", "network", "rivers", "outlets", "seas"}


def load_with_all_faults(path: str | PathLike[str], overrides: Overrides = ()) -> Case:
    """As `Case.load`. If that fails, the case is prepared without its faulty keys, to find the other faults."""
    try:
        return Case.load(path, overrides)
    except InputFaults as error:
        faults = error.faults
    case, dropped = salvage(Case, path, overrides)
    try:
        if case:
            prepare(case)
    except InputFaults as error:
        for message, key in error.faults.messages.items():
            if _stands_alone(key, case, dropped):
                faults.messages.setdefault(message, key)
    raise faults.error()


def _stands_alone(key: Key, case: Any, dropped: list[Key]) -> bool:
    """Whether a fault cannot have come from dropping those keys. One in doubt waits until they are mended."""
    if any(gone[: len(key)] == key for gone in dropped):
        return False
    if not {gone[0] for gone in dropped} & {*_LAYOUT, *key[:1]}:
        return True
    value = case
    for part in key:
        value = value.get(part) if isinstance(value, dict) else getattr(value, str(part), None)
    return isinstance(value, TableOptions) and key[0] not in ("stations", "initial")  # a record in time
