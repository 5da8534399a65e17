"""A report as data: an answer, then chapters of text, pictures and tables. templates/run.html lays it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure

from oxycline.output.saving import save
from oxycline.report.page import data_uri, render_page
from oxycline.spreadsheet import csv_bytes

FORMAT_VERSION = 1  # of the CSV tables
MAX_ROWS = 120  # of a table on the page


class Picture:
    """Drawn at once, so that the figure's memory is freed."""

    kind: ClassVar = "picture"

    def __init__(self, figure: Figure, caption: str) -> None:
        self.source, self.caption = data_uri(figure), caption


@dataclass(frozen=True)
class Table:
    """The frame's columns are the headings; its index is not shown."""

    kind: ClassVar = "table"
    frame: pd.DataFrame
    caption: str = ""

    @property
    def left_out(self) -> int:
        return max(len(self.frame) - MAX_ROWS, 0)

    def is_text(self, heading: str) -> bool:
        return not pd.api.types.is_numeric_dtype(self.frame[heading])

    def rows(self) -> Iterator[tuple]:
        return self.frame.head(MAX_ROWS).itertuples(index=False)


@dataclass(frozen=True)
class Viewer:
    """The map with a time slider; a page has at most one."""

    kind: ClassVar = "viewer"
    data: dict[str, Any]


Part = str | Picture | Table | Viewer  # a string is a paragraph of plain text


@dataclass(frozen=True)
class Chapter:
    title: str
    parts: Sequence[Part]

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")


def write_page(
    path: Path, title: str, answer: Sequence[str], notices: Sequence[str], chapters: Sequence[Chapter]
) -> None:
    """Chapters with no parts are left out."""
    filled = [chapter for chapter in chapters if chapter.parts]
    save(path, render_page("run.html", title, answer=answer, notices=notices, chapters=filled).encode())


def write_table(path: Path, table: pd.DataFrame, schematic: bool) -> None:
    save(path, csv_bytes(table.assign(schematic_input=schematic, format_version=FORMAT_VERSION)))
