"""How the Python interface's objects print: in a terminal, and as HTML in a notebook."""

from abc import ABC, abstractmethod
from html import escape

from app.presentation.chart import Table
from app.presentation.layout import html_table, plain_table


class PrintedAsTables(ABC):
    @abstractmethod
    def _parts(self) -> list[str | Table]:
        """Return the sentences and tables to print."""

    def __repr__(self) -> str:
        return "\n".join(
            part if isinstance(part, str) else plain_table(part.headings, part.rows)
            for part in self._parts()
        )

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{escape(part)}</p>"
            if isinstance(part, str)
            else html_table(part.headings, part.rows)
            for part in self._parts()
        )
