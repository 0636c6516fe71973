"""The `cases` range: each row restates some fields of a trade and a model."""

from ccbs_xl.limits import MAX_CASES
from ccbs_xl.ranges.cells.types import Range
from ccbs_xl.ranges.layout.entries import Entries
from ccbs_xl.ranges.layout.finding import bounded_columns, too_many
from ccbs_xl.ranges.layout.form import Form, is_note
from ccbs_xl.ranges.layout.table import find_table
from ccbs_xl.ranges.schema import ALL_TRADE_FIELDS, CURRENCY_LABELS, MODEL_FIELDS, PAIR_LABELS
from ccbs_xl.ranges.values.labels import words
from ccbs_xl.ranges.values.words import PAIRS

# Each pair's spot is a column of its own, since a case may move several.
_SPOTS = [field._replace(name=pair) for pair, field in zip(PAIRS, PAIR_LABELS, strict=True)]
CASES = Form("cases", (*MODEL_FIELDS, *_SPOTS, *ALL_TRADE_FIELDS), CURRENCY_LABELS)
_NAMES = frozenset({"name", "case", "scenario", "label", "title", "no", "number"})


def case_entries(cells: Range) -> Entries:
    """The fields of each case, each read alone. A bad header raises."""
    columns = bounded_columns(cells, "cases", MAX_CASES, "cases")
    table = find_table(columns, CASES, "a header of trade or model fields, and a row per case", _objection)
    if table.size > MAX_CASES:
        raise too_many("cases", MAX_CASES, "cases")
    if not table.size:
        table.fault("found a header and no cases beneath it")
    table.require_sound()
    return table.read()


def _objection(label: str) -> str | None:
    if label == "#" or is_note(label) or _NAMES.issuperset(words(label)):
        return None
    return CASES.unknown(label)
