"""What a schema expects under each key: for forgiving letter case and for suggesting the right spelling."""

import difflib
from collections.abc import Iterable, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from typing_extensions import is_typeddict

Key = tuple[str | int, ...]


def did_you_mean(word: str, choices: Iterable[str], most: int = 40) -> str:
    """The end of a message about an unknown name: the nearest choice, or all of them, up to the `most`."""
    known = {choice.casefold(): choice for choice in choices}
    longer = [choice for choice in known if choice.startswith(word.casefold() + "_")]
    if close := difflib.get_close_matches(word.casefold(), known, n=1, cutoff=0.65) or longer:
        return f"; did you mean {known[close[0]]!r}?"
    return f"; choose from {', '.join(known.values())}" if 0 < len(known) <= most else ""


def alternatives(annotation: Any) -> list[Any]:
    """The plain types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for member in get_args(annotation) for kind in alternatives(member)]
    return [] if annotation is NoneType else [annotation]


def fields(kinds: Sequence[Any]) -> dict[str, Any]:
    """The fixed keys of the tables among `kinds`, with their annotations."""
    found: dict[str, Any] = {}
    for kind in kinds:
        if is_typeddict(kind):
            found |= kind.__annotations__
        elif get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
            found |= {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return found


def below(kinds: Sequence[Any], part: str | int) -> list[Any]:
    """The types expected one key or list index further down."""
    if isinstance(part, int):
        inner = [item for kind in kinds if get_origin(kind) in (list, tuple) for item in get_args(kind)]
    else:
        inner = [get_args(kind)[1] for kind in kinds if get_origin(kind) is dict]
        inner += [fields([kind])[part] for kind in kinds if part in fields([kind])]
    return [kind for annotation in inner for kind in alternatives(annotation)]


def expected(schema: type[BaseModel], key: Key) -> list[Any]:
    kinds: list[Any] = [schema]
    for part in key:
        kinds = below(kinds, part)
    return kinds


def respell(word: str, known: Iterable[str]) -> str:
    """The known word that differs from this one in letter case alone, or else the word itself."""
    known = list(known)
    return word if word in known else next((k for k in known if k.casefold() == word.casefold()), word)


def respell_key(schema: type[BaseModel], key: Sequence[str]) -> tuple[str, ...]:
    spelt: tuple[str, ...] = ()
    for part in key:
        spelt += (respell(part, fields(expected(schema, spelt))),)
    return spelt


def choices(kinds: Sequence[Any]) -> list[str]:
    """The words allowed by the `Literal` types among `kinds`."""
    return [
        word
        for kind in kinds
        if get_origin(kind) is Literal
        for word in get_args(kind)
        if isinstance(word, str)
    ]
