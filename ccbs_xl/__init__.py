"""Cross-currency basis swaps on overnight rates. The worksheet functions are in `ccbs_xl.functions`."""

from ccbs_xl._version import __version__
from ccbs_xl.errors import CellError, InputError

__all__ = ["CellError", "InputError", "__version__"]
