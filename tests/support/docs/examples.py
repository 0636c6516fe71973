"""A page of docs/examples as a workbook: its cells and formulas typed in, and calculated."""

import csv
import re
from datetime import date
from pathlib import Path

import pytest

from ccbs_xl.workbook.calculation import calculate
from tests.support.workbooks import workbook

FOLDER = Path(__file__).parents[3] / "docs" / "examples"
_TABLE = r"((?:^\|.*\n)+)"
# The last row of a table that is cut short begins with this.
_MORE = "…"


def typed(text):
    """What a cell holds once `text` is typed into it."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    if re.fullmatch(r"-?[\d,]+(\.\d+)?%?", text):
        return float(text.replace(",", "").replace("%", "e-2"))
    return text or None


def pasted(path):
    return [[*map(typed, row)] for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines())]


def _cells(table):
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
    return [header, *rows]


def _as_shown(text):
    """What a result must equal to be shown as `text`. Whole thousands have been rounded to a thousand."""
    value = typed(text)
    if not isinstance(value, float):
        return value or ""
    unit = 1000 if text.endswith(",000") else 10 ** -len(text.partition(".")[2])
    return pytest.approx(value, abs=unit / 2)


class Example:
    """The page's ranges are the files that it links to by name, and each table that follows a name.

    A formula stands in a table beside its result, or in a block above some of its result's columns.
    """

    def __init__(self, name):
        self.text = (FOLDER / f"{name}.md").read_text(encoding="utf-8")
        self.links = re.findall(r"\]\((?!http)([^)#]+)", self.text)
        files = re.findall(r"\[`(\w+)`\]\(([\w-]+\.csv)\)", self.text)
        self.ranges = {name: pasted(FOLDER / file) for name, file in files}
        for name, table in re.findall(rf"`(\w+)`:\n\n{_TABLE}", self.text, re.MULTILINE):
            rows = [[*map(typed, row)] for row in _cells(table)]
            self.ranges[name] = self.ranges[name] + rows[1:] if name in self.ranges else rows
        pattern = rf"^\| `(=.*)` \| (.*) \|$|^```\n(=.*)\n```\n\n{_TABLE}"
        self.shown = {
            beside or above: figure or _cells(table)
            for beside, figure, above, table in re.findall(pattern, self.text, re.MULTILINE)
        }
        assert len(self.shown) == len(re.findall(r"(?:^|`)=", self.text, re.MULTILINE)) > 0

    def fields(self, name):
        """A range of labels and values, as a dict."""
        return {row[0]: row[1] for row in self.ranges[name] if row[0] != "field"}

    def results(self, *formulas, **ranges):
        """Each formula's value or rows; by default, the page's. `ranges` are added, or replace the page's."""
        formulas, ranges = formulas or self.shown, self.ranges | ranges
        sheets = {f"Result{at}": {"A1": formula} for at, formula in enumerate(formulas)}
        names = {name: f"{name}!$A$1:$Z${len(rows)}" for name, rows in ranges.items()}
        found = calculate(workbook(sheets | {name: {"A1": rows} for name, rows in ranges.items()}, names))
        assert not found.failures
        return [found[f"{sheet}!A1" + "#" * (f"{sheet}!A1" in found.spills)] for sheet in sheets]

    def checked_results(self, **ranges):
        """The results of the page's formulas, which must be those that it shows."""
        results = self.results(**ranges)
        for (formula, shown), found in zip(self.shown.items(), results, strict=True):
            if isinstance(shown, str):
                assert found == _as_shown(shown), formula
                continue
            places = [found[0].index(heading) for heading in shown[0]]
            rows = [[row[place] for place in places] for row in found if row[places[0]]]
            if shown[-1][0] == _MORE:
                shown, rows = shown[:-1], rows[: len(shown) - 1]
            assert rows == [[*map(_as_shown, row)] for row in shown], formula
        return results

    def says(self, words):
        return words in " ".join(self.text.split())

    def doubts(self, arguments="trade, model, quotes", **ranges):
        """The errors and warnings of CCBS_CHECK."""
        (rows,) = self.results(f"=CCBS_CHECK({arguments})", **ranges)
        return [message for level, message in rows[1:] if level != "info"]
