"""Calculating a workbook outside Excel."""

from pathlib import Path

from ccbs_xl.ranges.cells.types import serials_from
from ccbs_xl.workbook.data_files.changes import Changes, Edits
from ccbs_xl.workbook.data_files.idle import idle_settings
from ccbs_xl.workbook.evaluator.evaluation import Evaluation, Problem, Progress
from ccbs_xl.workbook.xlsx.addresses import Area, position_of
from ccbs_xl.workbook.xlsx.document import Rows, Value
from ccbs_xl.workbook.xlsx.package import open_package
from ccbs_xl.workbook.xlsx.reading import read_book


class Calculation:
    """A workbook with every formula worked out afresh. Dates are serials, as in the cells."""

    def __init__(self, source: Path | bytes, changes: Changes, progress: Progress | None) -> None:
        self.package = open_package(source)
        self.book = read_book(self.package)
        self.edits = Edits(self.book, changes)
        self.evaluation = evaluation = Evaluation(self.book, progress)
        evaluation.run(evaluation.formulas)
        self.failures = [
            Problem(formula.cell, cause)
            for formula in evaluation.formulas
            for cause in evaluation.failures.get(formula, ())
        ]
        self.warnings = list(evaluation.warnings)
        self._check_changes_were_read()
        self._check_settings_took_effect()

    def _check_changes_were_read(self) -> None:
        """A formula that gives addresses in place of a name does not grow with the name."""
        readers = self.evaluation.readers
        for name, before, filled in self.edits.replaced:
            row_by_row = None
            for area, formula in readers.items():
                common = area.overlap(before)
                misses_rows = before.bottom <= area.bottom < filled.bottom
                if common and (misses_rows or (common == before and area.right < filled.right)):
                    problem = Problem(
                        formula.cell,
                        f"it reads {area}, but the file for {name.name} fills {filled.a1}: "
                        f"use the name {name.name} in the formula, or enlarge its range",
                    )
                    if common.height > 1 or common == before:
                        self.failures.append(problem)
                    else:
                        row_by_row = problem
            self.warnings += [row_by_row] if row_by_row else []
        changed = self.edits.values | {item.name.name: item.filled for item in self.edits.replaced}
        for label, cells in changed.items():
            if not any(cells.overlap(area) for area in readers):
                self.warnings.append(Problem(cells, f"no formula reads {label}, so changing it does nothing"))

    def _check_settings_took_effect(self) -> None:
        settings = self.edits.values
        with serials_from(self.book.epoch):
            idle = idle_settings(settings, self._named)
        for label, instead in idle.items():
            message = f"the quotes replace {label}, so to move the results change {instead} instead"
            self.warnings.append(Problem(settings[label], message))

    def _named(self, name: str) -> Value | Rows:
        try:
            return self[name]
        except KeyError:
            return None

    @property
    def spills(self) -> dict[str, Area]:
        """The area of each result of several cells, by its formula's cell, such as Results!A5."""
        return {str(formula.cell): area for formula, area in self.evaluation.results.items() if area.size > 1}

    def value(self, sheet: str, cell: str) -> Value:
        return self.book.sheets[sheet].get(*position_of(cell))

    def __getitem__(self, reference: str) -> Value | Rows:
        """The value or rows of a defined name, Sheet!B2, Sheet!B2:C9 or Sheet!B2#."""
        area = self.evaluation.area_of(reference, next(iter(self.book.sheets)))
        if area is None:
            raise KeyError(reference)
        sheet = self.book.sheets[area.sheet]
        return sheet.get(*area.corner) if area.size == 1 else sheet.rows(sheet.bounded(area))


def calculate(
    source: Path | bytes, changes: Changes | None = None, progress: Progress | None = None
) -> Calculation:
    """Raises InputError for a bad file or change, or a circular reference; not for a failed formula."""
    return Calculation(source, changes or Changes(), progress)
