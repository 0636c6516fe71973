"""A length of time as a desk writes it."""

import re
from typing import NamedTuple

from ccbs_xl.errors import unexpected
from ccbs_xl.limits import MAX_YEARS


class Tenor(NamedTuple):
    """`5Y` is 60 months and `2W` is 14 days; `3D` is 3 business days. One part alone is set.

    As a frequency, one with no length pays once, at maturity. Its fixed rate is simple unless it `compounds`.
    """

    months: int = 0
    days: int = 0
    business_days: int = 0
    compounds: bool = False

    @classmethod
    def parse(cls, text: object) -> "Tenor":
        """Only the plain spellings: 5Y, 18M, 2W and 3BD."""
        found = re.fullmatch(r"([1-9]\d{0,4})(Y|M|W|BD)", text.upper()) if isinstance(text, str) else None
        if found is None:
            raise unexpected(text, "a tenor such as 5Y, 18M, 2W or 3BD")
        count = int(found[1])
        tenor = {"Y": cls(12 * count), "M": cls(count), "W": cls(0, 7 * count), "BD": cls(0, 0, count)}[
            found[2]
        ]
        if tenor.years > MAX_YEARS:
            raise unexpected(text, f"at most {MAX_YEARS} years")
        return tenor

    def __str__(self) -> str:
        if self.compounds:
            return "zero coupon"
        if self.months:
            return f"{self.months}M" if self.months % 12 else f"{self.months // 12}Y"
        return f"{self.days // 7}W" if self.days else f"{self.business_days}D"

    @property
    def years(self) -> float:
        """The length where times are in years; only a rough guide for dates."""
        return self.months / 12 + self.days / 364 + self.business_days / 252


ONE_PERIOD = {"at maturity": Tenor(), "zero coupon": Tenor(compounds=True)}
