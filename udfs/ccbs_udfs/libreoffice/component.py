"""The UNO object whose methods Calc calls. It is copied into the extension and runs only in LibreOffice."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uno
import unohelper
from ccbs_xl_link import Link, failure
from org.ccbsxl import XFunctions

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))


class Functions(unohelper.Base, XFunctions):
    """Gains a method for each worksheet function below."""

    def __init__(self, context: Any) -> None:
        expander = context.getValueByName("/singletons/com.sun.star.util.theMacroExpander")
        office = uno.fileUrlToSystemPath(expander.expandMacros("$BRAND_BASE_DIR"))
        self.link = Link(SETTINGS["command"], os.path.normpath(office))


def _method(name: str) -> Callable[..., Any]:
    def call(self: Functions, document: Any, *values: Any) -> Any:
        try:
            null = document.getPropertyValue("NullDate")
            return self.link.call(name, values, (null.Year, null.Month, null.Day))
        except Exception as error:
            # Calc would show a bare error, with no word of the cause.
            return failure(f"{name} met a fault in ccbs-xl's extension, not in your input: {error!r}")

    return call


for _name in SETTINGS["functions"]:
    setattr(Functions, _name, _method(_name))

# LibreOffice's loader looks for this name.
g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SETTINGS["service"], (SETTINGS["service"],))
