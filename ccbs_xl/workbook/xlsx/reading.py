"""A workbook's XML into a `Document`. Saved results are dropped here, so that nothing later can trust one.

openpyxl is not used for this: it loses the mark of a spilling formula, and fills in every cell of a range.
"""

import math
from datetime import date, datetime
from xml.etree.ElementTree import Element

from ccbs_xl.errors import CellError, InputError
from ccbs_xl.ranges.cells.types import EPOCH_1900, EPOCH_1904
from ccbs_xl.workbook.evaluator.formulas import may_spill
from ccbs_xl.workbook.xlsx.addresses import Area, RowColumn, parse_area, position_of
from ccbs_xl.workbook.xlsx.document import NOT_AVAILABLE, Document, Formula, ListTable, Name, Sheet, Value
from ccbs_xl.workbook.xlsx.formats import built_in_format, serial_of
from ccbs_xl.workbook.xlsx.limits import MAX_CELLS, MAX_FORMULAS
from ccbs_xl.workbook.xlsx.package import Package, local, unescaped

_TRUE = ("1", "true")


def read_book(package: Package) -> Document:
    with package.reading():
        root = package.tree(package.workbook)
        parts = package.related(package.workbook, "worksheet")
        _refuse_too_many_cells(package, list(parts.values()))
        in_1904 = any(item.get("date1904") in _TRUE for item in root.iterfind("{*}workbookPr"))
        book = Document(EPOCH_1904 if in_1904 else EPOCH_1900, {}, {}, {}, _number_formats(package))
        strings = _shared_strings(package)
        entries = root.findall("{*}sheets/{*}sheet")
        for entry in entries:
            link = next((value for key, value in entry.items() if local(key) == "id"), "")
            # A chart sheet has no cells.
            if link in parts:
                name = unescaped(entry.attrib["name"])
                sheet = Sheet(name, parts[link], entry.get("state", "visible") == "visible")
                book.sheets[name] = sheet
                _SheetReader(sheet, strings, book.epoch).read(package)
                book.tables.update(_tables(package, sheet))
        if not book.sheets:
            raise ValueError("it has no sheets")
        for item in root.iterfind("{*}definedNames/{*}definedName"):
            index = item.get("localSheetId")
            scope = None if index is None else unescaped(entries[int(index)].attrib["name"])
            name = item.attrib["name"]
            book.names[scope, name.lower()] = Name(name, (item.text or "").removeprefix("="), scope)
    return book


def _refuse_too_many_cells(package: Package, sheets: list[str]) -> None:
    """Counting tags takes a hundredth of the time that parsing them would."""
    strings = package.workbook_part("sharedStrings")
    cells = rows = texts = formulas = 0
    for part in [*sheets, strings] if strings else sheets:
        for chunk in package.chunks(part):
            cells += chunk.count(b"<c ") + chunk.count(b"<c>") + chunk.count(b"<c/") + chunk.count(b":c ")
            rows += chunk.count(b"<row")
            texts += chunk.count(b"<si")
            formulas += chunk.count(b"<f>") + chunk.count(b"<f ")
            if max(cells, rows, texts) > MAX_CELLS:
                raise InputError(f"{package.label} has more than the limit of {MAX_CELLS:,} cells")
            if formulas > MAX_FORMULAS:
                raise InputError(f"{package.label} has more than the limit of {MAX_FORMULAS:,} formulas")


def _number_formats(package: Package) -> list[str]:
    part = package.workbook_part("styles")
    if not part:
        return []
    root = package.tree(part)
    own = {item.get("numFmtId"): item.get("formatCode") for item in root.iterfind("{*}numFmts/{*}numFmt")}
    numbers = [style.get("numFmtId", "0") for style in root.iterfind("{*}cellXfs/{*}xf")]
    return [own.get(number) or built_in_format(int(number)) for number in numbers]


def _shared_strings(package: Package) -> list[str]:
    part = package.workbook_part("sharedStrings")
    return [_text(item) for item in package.elements(part, "si")] if part else []


def _text(item: Element) -> str:
    """Plain text or its formatted runs, without any phonetic guide."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return unescaped(item[0].text or "")
    return unescaped("".join(run.text or "" for run in item.findall("{*}t") + item.findall("{*}r/{*}t")))


def _area(sheet: Sheet, text: str) -> Area:
    area = parse_area(sheet.name, text)
    if area is None:
        raise ValueError(f"{text} is not a range")
    return area


def _tables(package: Package, sheet: Sheet) -> dict[str, ListTable]:
    tables = {}
    for part in package.related(sheet.part, "table").values():
        root = package.tree(part)
        columns = [unescaped(item.attrib["name"]) for item in root.iterfind("{*}tableColumns/{*}tableColumn")]
        tables[root.attrib["displayName"].lower()] = ListTable(
            _area(sheet, root.attrib["ref"]),
            columns,
            int(root.get("headerRowCount", "1")),
            int(root.get("totalsRowCount", "0")),
        )
    return tables


class _SheetReader:
    def __init__(self, sheet: Sheet, strings: list[str], epoch: date) -> None:
        self.sheet, self.strings, self.epoch = sheet, strings, epoch
        self.shared: dict[str, Formula] = {}
        self.sharers: list[tuple[Formula, str]] = []

    def read(self, package: Package) -> None:
        sheet, row = self.sheet, 0
        for element in package.elements(sheet.part, "row", "col", "mergeCell"):
            tag = local(element.tag)
            if tag == "mergeCell":
                sheet.merged.append(_area(sheet, element.attrib["ref"]))
            elif tag == "col" and "style" in element.attrib:
                columns = range(int(element.attrib["min"]), int(element.attrib["max"]) + 1)
                sheet.column_styles.append((columns, int(element.attrib["style"])))
            elif tag == "row" and (len(element) or element.attrib or not element.text):
                # Not the row of a control's anchor, which is a bare number.
                row = int(element.get("r", row + 1))
                self._row(element, row)
        for formula, index in self.sharers:
            first = self.shared[index]
            formula.text, formula.spills = first.text, first.spills
            formula.shift = (formula.cell.top - first.cell.top, formula.cell.left - first.cell.left)
        self._drop_saved_results()

    def _row(self, element: Element, row: int) -> None:
        sheet, column = self.sheet, 0
        if element.get("customFormat") in _TRUE:
            sheet.row_styles[row] = int(element.get("s", "0"))
        if element.get("hidden") in _TRUE:
            sheet.hidden_rows.add(row)
        for cell in element:
            name = cell.get("r")
            row, column = position_of(name) if name else (row, column + 1)
            style = int(cell.get("s", "0"))
            if style or sheet.column_styles or row in sheet.row_styles:
                sheet.styles.setdefault(column, {})[row] = style
            value: Value = None
            for child in cell:
                if child.tag.endswith("}v") and child.text:
                    value = self._value(child.text, cell.get("t", "n"))
                elif child.tag.endswith("}is"):
                    value = _text(child)
                elif child.tag.endswith("}f"):
                    self._formula(child, (row, column), dynamic="cm" in cell.attrib)
            if value is not None and value != "":
                sheet.cells.setdefault(column, {})[row] = value

    def _value(self, text: str, kind: str) -> Value:
        if kind == "n":
            number = float(text)
            return number if math.isfinite(number) else CellError("#NUM!")
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return CellError(text)
        if kind == "d" and "-" in text:
            return serial_of(datetime.fromisoformat(text), self.epoch)
        return unescaped(text)

    def _formula(self, element: Element, position: RowColumn, *, dynamic: bool) -> None:
        text, kind = (element.text or "").removeprefix("="), element.get("t")
        formula = Formula(Area.at(self.sheet.name, *position), text, spills=may_spill(text))
        if kind == "dataTable":
            # Excel shows a what-if table as this function, and it is reported as one that is not known.
            formula.text = "TABLE()"
        if kind in ("array", "dataTable"):
            formula.stored = _area(self.sheet, element.get("ref", formula.cell.a1))
            if formula.stored.corner != position:
                raise ValueError(f"the array formula in {formula.cell} is saved for {formula.stored.a1}")
            formula.spills |= dynamic
        elif kind == "shared" and text:
            self.shared[element.attrib["si"]] = formula
        elif kind == "shared":
            self.sharers.append((formula, element.attrib["si"]))
        elif not text:
            # Excel marks the other cells of a volatile array with an empty formula.
            return
        self.sheet.formulas[position] = formula

    def _drop_saved_results(self) -> None:
        sheet = self.sheet
        for formula in sheet.formulas.values():
            if area := formula.stored:
                edges = (area._replace(top=area.bottom), area._replace(left=area.right))
                formula.padded = area.size > 1 and any(
                    all(sheet.get(*position) == NOT_AVAILABLE for position in sheet.taken(edge))
                    for edge in edges
                )
                sheet.clear(area)
        for formula in sheet.formulas.values():
            sheet.put(formula.cell, [[None]])
