"""The public names, one a line. Running this adds the new ones to public-names.txt, and removes none.

The names inside output files are held by the stored samples (test_samples.py).
"""

import inspect
from pathlib import Path
from typing import get_origin

import typer

import oxycline
from oxycline.analysis.run import Run
from oxycline.analysis.skill import Skill
from oxycline.case import keys
from oxycline.cli import app
from oxycline.examples import list_examples
from oxycline.model.sediment import SedimentFluxes
from oxycline.nbudget.study import Study

PROMISED = Path(__file__).with_name("public-names.txt")
CLASSES = (oxycline.Case, oxycline.Simulation, Run, Skill, SedimentFluxes)  # the last three are only returned


def python_names():
    public = {f"oxycline.{name}": getattr(oxycline, name) for name in oxycline.__all__}
    public |= {f"figures.{name}": getattr(oxycline.figures, name) for name in oxycline.figures.__all__}
    for kind in CLASSES:
        for ours in (base for base in kind.__mro__ if base.__module__.startswith("oxycline")):
            members = [*vars(ours), *inspect.get_annotations(ours)]
            public |= {
                f"{kind.__name__}.{name}": getattr(kind, name, None)
                for name in members
                if not name.startswith(("_", "model_")) or name in ("__getitem__", "__enter__")
            }
    for name, thing in public.items():
        yield name
        if inspect.isroutine(thing) or thing is oxycline.Simulation:
            yield from (f"{name}: {fact}" for fact in _arguments(thing))


def _arguments(function):
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, each in enumerate(arguments, 1):
        yield (
            f"{position}. {each.name}" if each.kind == each.POSITIONAL_OR_KEYWORD else f"keyword {each.name}"
        )
    needed = [each.name for each in arguments if each.default is each.empty and each.kind != each.VAR_KEYWORD]
    yield from (f"optional {each.name}" for each in arguments if each.name not in needed)
    yield f"needs no more than ({', '.join(needed)})"


def command_names():
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        start = f"oxycline {name}".strip()
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield f"{start}: takes {len(arguments)}"
        yield from (
            f"{start}: {flag}" for each in command.params if each not in arguments for flag in each.opts
        )
    yield from (f"oxycline new: {name}" for name in list_examples())


def file_keys(kinds, path, seen=None):
    """With `seen`, a table that stands in several places is listed in full at the first only."""
    yield from (f'{path} = "{word}"' for word in keys.choices(kinds))
    for kind in kinds:
        if get_origin(kind) is dict:
            yield from file_keys(keys.below([kind], "NAME"), f"{path}.NAME", seen)
        elif get_origin(kind) in (list, tuple):
            items = [item for item in keys.below([kind], 0) if get_origin(item) is not tuple]
            yield from file_keys(items, f"{path}[]", seen) if not path.endswith("values") else ()
        elif names := list(keys.fields([kind])):
            if seen is not None:
                names = names[:1] if kind in seen else names
                seen.add(kind)
            for name in names:
                yield f"{path}.{name}"
                yield from file_keys(keys.below([kind], name), f"{path}.{name}", seen)


def public_names(briefly=False):
    seen = set() if briefly else None
    return {
        *python_names(),
        *command_names(),
        *file_keys([oxycline.Case], "case", seen),
        *file_keys([Study], "study", seen),
    }


def promised_names():
    return set(PROMISED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    names = promised_names() | public_names(briefly=True)
    PROMISED.write_text("".join(f"{name}\n" for name in sorted(names)), "utf-8")
