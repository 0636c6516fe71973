"""Calculating a book's formulas, and putting each result in its cells."""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.functions._hosting import respond
from ccbs_xl.workbook.evaluator.engine import HUGE, Engine, Result
from ccbs_xl.workbook.evaluator.formulas import Incalculable
from ccbs_xl.workbook.evaluator.ordering import Link, Misordered, Sequencer
from ccbs_xl.workbook.evaluator.own_functions import intersection
from ccbs_xl.workbook.evaluator.translation import Translation
from ccbs_xl.workbook.xlsx.addresses import Area, cell_name
from ccbs_xl.workbook.xlsx.document import NOT_AVAILABLE, Document, Formula, Rows, Sheet, Value
from ccbs_xl.workbook.xlsx.limits import MAX_CELLS

# Told how many formulas are done, of how many, and the cell in hand.
Progress = Callable[[int, int, Area], None]


class Problem(NamedTuple):
    cell: Area
    message: str

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}"


class Evaluation:
    """Fills the cells of `book` with its results."""

    def __init__(self, book: Document, progress: Progress | None = None) -> None:
        self.book, self._progress = book, progress
        self.formulas = [formula for sheet in book.sheets.values() for formula in sheet.formulas.values()]
        self.results: dict[Formula, Area] = {}
        self._certain: set[Link] = set()
        self._answers: dict[tuple[str, bytes], tuple[Rows, list[str]]] = {}
        self._start()

    def _start(self) -> None:
        for area in self.results.values():
            self.book.sheets[area.sheet].clear(area)
        fixed = [
            formula.cell if formula.spills else formula.stored or formula.cell for formula in self.formulas
        ]
        if sum(area.size for area in fixed) > MAX_CELLS:
            raise InputError(f"the array formulas cover more than the limit of {MAX_CELLS:,} cells")
        for area in fixed:
            self.book.sheets[area.sheet].put(area, [[None] * area.width] * area.height)
        self.results = {}
        self.failures: dict[Formula, list[str]] = {}
        self.warnings: list[Problem] = []
        # Each area that was read, with the first formula to read it.
        self.readers: dict[Area, Formula] = {}
        self.engine = Engine(self.book)
        self._order = Sequencer(self.book, self._certain)
        self._ranges: dict[Area, tuple[Result, bytes]] = {}
        self._filled = 0

    def run(self, formulas: Iterable[Formula]) -> None:
        while True:
            try:
                return self._order.run(formulas, self._calculate)
            except Misordered as misordered:
                self._certain |= misordered.links
                self._start()

    def area_of(self, text: str, sheet: str) -> Area | None:
        """The cells that a name or other reference stands for, once all is calculated."""
        self._formula = Formula(Area.at(sheet, 1, 1), text)
        try:
            return Translation(self._formula, self).area()
        except (Incalculable, InputError, RecursionError):
            return None
        finally:
            self.failures.pop(self._formula, None)

    def need(self, area: Area) -> None:
        self._order.need(self._formula, area)
        self.readers.setdefault(area, self._formula)

    def spill_of(self, cell: Area) -> Area | None:
        self._order.need(self._formula, cell)
        formula = self.book.sheets[cell.sheet].formulas.get(cell.corner)
        if formula is None:
            return None
        self.need(self.results[formula])
        return self.results[formula]

    def call(self, name: str, arguments: list[Area | Result]) -> Rows:
        """One of our functions, which is run once for each distinct content of its arguments."""
        pairs = [self._range(item) if isinstance(item, Area) else (item, _digest(item)) for item in arguments]
        key = name, b"".join(digest for _, digest in pairs)
        if key not in self._answers:
            answer: Rows = [[*row] for row in respond(name, [value for value, _ in pairs], self.book.epoch)]
            self._answers[key] = answer or [[""]], _causes(name, answer)
        answer, causes = self._answers[key]
        self._fail(*causes)
        return answer

    def _range(self, area: Area) -> tuple[Result, bytes]:
        if area not in self._ranges:
            sheet = self.book.sheets[area.sheet]
            value = sheet.get(*area.corner) if area.size == 1 else sheet.rows(sheet.bounded(area))
            self._ranges[area] = value, _digest(value)
        return self._ranges[area]

    def _fail(self, *causes: str) -> None:
        if causes:
            earlier = self.failures.get(self._formula, [])
            self.failures[self._formula] = list(dict.fromkeys([*earlier, *causes]))

    def _calculate(self, formula: Formula) -> Area:
        self._formula = formula
        if self._progress:
            self._progress(len(self.results), len(self.formulas), formula.cell)
        self.engine.forget_deferred()
        try:
            translation = Translation(formula, self)
            result = translation.value()
            rows = result if isinstance(result, list) else [[result]]
            rows = self._fitted(formula, rows if rows and rows[0] else [[None]], translation.areas)
        except (Incalculable, InputError, RecursionError) as error:
            self._fail(
                "the formula is nested too deeply" if isinstance(error, RecursionError) else str(error)
            )
            rows = self._fitted(formula, [[CellError("#NAME?")]], [])
        area = Area.at(formula.cell.sheet, *formula.cell.corner, len(rows), len(rows[0]))
        self._filled += area.size
        if self._filled > MAX_CELLS:
            raise InputError(f"{formula.cell}: the results fill more than the limit of {MAX_CELLS:,} cells")
        # A formula that refers to a blank cell shows 0.
        self.book.sheets[area.sheet].put(area, [[0.0 if v is None else v for v in row] for row in rows])
        self.results[formula] = area
        try:
            self.engine.changed(area)
        except Incalculable as error:
            raise InputError(str(error)) from error
        return area

    def _fitted(self, formula: Formula, rows: Rows, read: list[Area]) -> Rows:
        """As much of a result as its formula shows."""
        cell = formula.cell
        if not formula.spills:
            return _stretched(rows, formula.stored) if formula.stored else [[_single(rows, cell, read)]]
        area = Area.at(cell.sheet, *cell.corner, len(rows), len(rows[0]))
        obstacle = _obstacle(self.book.sheets[cell.sheet], area) if area.size > 1 else None
        if obstacle is None:
            return rows
        if formula in self.failures and isinstance(rows[0][0], CellError):
            return [rows[0][:1]]
        cause = f"the result needs {area.a1}, but {obstacle} is in the way"
        if formula.stored:
            self._fail(f"#SPILL!: {cause}")
            return [[CellError("#SPILL!")]]
        # Excel saves =@CCBS_PRICE(...) as an ordinary formula, and shows its first value.
        self.warnings.append(Problem(cell, f"only the first value is shown: {cause}"))
        return [rows[0][:1]]


def _digest(value: Result) -> bytes:
    return hashlib.sha256(pickle.dumps(value)).digest()


def _causes(name: str, answer: Rows) -> list[str]:
    """A message for each row of a function's answer that holds an error."""
    causes = []
    for number, row in enumerate(answer, 1):
        for column, value in enumerate(row):
            if isinstance(value, CellError):
                message = next((text for text in row[column:] if isinstance(text, str) and text), value.code)
                causes.append(f"{name}, row {number}: {message}" if len(answer) > 1 else f"{name}: {message}")
                break
    return causes


def _obstacle(sheet: Sheet, area: Area) -> str | None:
    if not area.on_sheet:
        return "the edge of the sheet"
    if taken := next((position for position in sheet.taken(area) if position != area.corner), None):
        return cell_name(*taken)
    return next((f"the merged range {merged.a1}" for merged in sheet.merged if merged.overlap(area)), None)


def _stretched(rows: Rows, area: Area) -> Rows:
    """A fixed array's result: one row or column repeats, and the rest of the area is #N/A."""
    wide = [row * area.width if len(row) == 1 else row + [NOT_AVAILABLE] * area.width for row in rows]
    below: Rows = [[NOT_AVAILABLE] * area.width] * area.height
    tall = wide * area.height if len(wide) == 1 else wide + below
    return [row[: area.width] for row in tall[: area.height]]


def _single(rows: Rows, cell: Area, read: list[Area]) -> Value:
    """An ordinary formula that works through a range gives the value for its own row or column."""
    shape = (len(rows), len(rows[0]))
    for area in read if shape != (1, 1) else ():
        cut = area.size >= HUGE and (area.height == 1, area.width == 1) == (shape[0] == 1, shape[1] == 1)
        if cut or (area.height, area.width) == shape:
            own = intersection(area, cell)
            if own is None or own.top - area.top >= shape[0] or own.left - area.left >= shape[1]:
                return CellError()
            return rows[own.top - area.top][own.left - area.left]
    return rows[0][0]
