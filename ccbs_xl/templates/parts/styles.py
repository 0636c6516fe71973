"""The look that the templates share."""

from typing import Any, NamedTuple

from ccbs_xl.templates.parts.headings import plain

Style = dict[str, Any]

NAVY, BLUE, ORANGE, GREEN, GREY, RED = "#1F3864", "#2F6DB5", "#E08A1E", "#3B8F5A", "#666666", "#B3261E"
PALE_YELLOW, RULE = "#FFF9E5", "#D9D9D9"

TITLE: Style = {"bold": True, "font_size": 15, "font_color": NAVY}
HEADING: Style = {"bold": True, "font_size": 12, "font_color": NAVY}
NOTE: Style = {"font_color": GREY}
ALERT: Style = {"font_color": RED}
HEADER: Style = {"bold": True, "font_color": NAVY, "bg_color": "#DDE5F2", "bottom": 1}
BOLD: Style = {"bold": True}
WRAPPED: Style = {"text_wrap": True}
TYPED: Style = {"font_color": "#0000FF"}
SHADED: Style = {"bg_color": PALE_YELLOW, "border": 1, "border_color": RULE}
INPUT: Style = TYPED | SHADED
GOOD: Style = {"bg_color": "#E2F0D9", "font_color": "#1E5631"}
DOUBTFUL: Style = {"bg_color": "#FFE8B3", "font_color": "#7A4B00"}
BAD: Style = {"bg_color": "#FBD9D6", "font_color": RED}


def number(code: str) -> Style:
    return {"num_format": code, "align": "right"}


TEXT: Style = {"align": "left"}
# Text that follows a column of numbers.
INDENTED: Style = {"align": "left", "indent": 1}
REMARK = NOTE | INDENTED
GENERAL = number("General")
AMOUNT = number("#,##0")
CENTS = number("#,##0.00")
BP = number("0.00")
YEARS = number("0.00")
PERCENT = number("0.00%")
RATE = number("0.0000%")
FX = number("0.00000")
FACTOR = number("0.000000")
DATE = number("yyyy-mm-dd")


class SheetColumn(NamedTuple):
    """`width` is in characters; 0 leaves the sheet's column as it is.

    `heading` is for a column whose name would not do in plain words.
    """

    name: str
    style: Style = GENERAL
    width: float = 0
    heading: str = ""

    @property
    def title(self) -> str:
        return self.heading or plain(self.name)

    @property
    def takes_two_lines(self) -> bool:
        return 0 < self.width <= len(self.title)

    @property
    def header_style(self) -> Style:
        alignment = {key: self.style[key] for key in ("align", "indent") if key in self.style}
        return HEADER | alignment | (WRAPPED if self.takes_two_lines else {})
