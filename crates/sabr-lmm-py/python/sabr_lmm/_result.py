"""What all results share."""

import json
import warnings
from collections.abc import Iterable
from typing import Any

from . import _native
from ._errors import SabrLmmWarning
from ._types import FilePath


class Result:
    """A result that prints as the command line's tables."""

    def __init__(self, outcome: tuple[str, str, str]) -> None:
        self._json, self._text, self._page = outcome
        self._data: dict[str, Any] = json.loads(self._json)

    @property
    def warnings(self) -> list[str]:
        """What the user should know."""
        return list(self._data["warnings"])

    def to_dict(self) -> dict[str, Any]:
        """Everything, as the command line's ``--json`` gives it."""
        data: dict[str, Any] = json.loads(self._json)
        return data

    def write_report(self, path: FilePath) -> None:
        """Writes a self-contained page to a file whose name ends in ``.html``."""
        _native.write_report(path, self._page)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        """The page's sections, for a notebook. Its styles are nested in a class, so that they reach nothing else."""
        style = _between(self._page, "<style>", "</style>").replace("body {", "& {")
        sections = _between(self._page, "</nav>", "<footer>")
        return f'<style>.sabr-lmm {{ {style} & {{ margin: 0; }} }}</style><div class="sabr-lmm">{sections}</div>'


class TableResult(Result):
    """A result that can be saved as a spreadsheet."""

    def write(self, path: FilePath) -> None:
        """Writes a table to a file whose name ends in ``.csv`` or ``.xlsx``."""
        _native.write_table(path, self._json)


def _between(text: str, start: str, end: str) -> str:
    return text.partition(start)[2].partition(end)[0]


def warn(messages: Iterable[str]) -> None:
    """Issues warnings at the line that called the public function."""
    for message in messages:
        warnings.warn(message, SabrLmmWarning, stacklevel=3)
