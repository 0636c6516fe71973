"""The files of the extension (.oxt), generated from the functions' declarations."""

import io
import json
import sys
import zipfile
import zlib
from importlib.resources import files
from xml.sax.saxutils import escape

from ccbs_xl import __version__
from ccbs_xl.functions._declare import Declaration
from ccbs_xl.functions._hosting import DECLARATIONS

IDENTIFIER = "org.ccbsxl.addin"
# Saved .ods files name each function by this service, so it can never change.
SERVICE = "org.ccbsxl.Functions"

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MEDIA_TYPES = {
    "functions.idl": "uno-typelibrary;type=RDB",
    "functions.components": "uno-components",
    "functions.xcu": "configuration-data",
}


def worker_command() -> list[str]:
    # -E and -P keep PYTHON* variables and the current folder off the path. -I would also hide `pip --user`.
    return [sys.executable, "-E", "-P", "-m", "ccbs_udfs.libreoffice.worker"]


def archive() -> bytes:
    """The extension, bound to the Python that is running."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as oxt:
        for name, text in {**_contents(worker_command()), "description.xml": _description()}.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            oxt.writestr(entry, text)
    return buffer.getvalue()


def version() -> str:
    """The package's version and a checksum, so that any change of functions, help or Python shows."""
    # One environment's interpreter has several names, python and python3 among them.
    contents = _contents([sys.prefix, str(sys.version_info[:2]), *worker_command()[1:]])
    return f"{__version__}.{zlib.crc32(json.dumps(contents).encode())}"


def _contents(command: list[str]) -> dict[str, str]:
    source = files("ccbs_udfs.libreoffice")
    settings = {"service": SERVICE, "command": command, "functions": list(DECLARATIONS)}
    return {
        "META-INF/manifest.xml": _manifest(),
        "functions.idl": _interface(),
        "functions.components": _components(),
        "functions.xcu": _wizard(),
        "settings.json": json.dumps(settings, indent=1),
        "component.py": (source / "component.py").read_text(encoding="utf-8"),
        # Every extension shares one interpreter, so a module needs a name that no other has.
        "pythonpath/ccbs_xl_link.py": (source / "link.py").read_text(encoding="utf-8"),
    }


def _interface() -> str:
    """LibreOffice reads a type library named *.idl as source, so nothing is compiled and no SDK is needed.

    Calc fills an XPropertySet parameter with the calling document, and hides it from the user. The others
    are numbered, since IDL reserves words and restricts underscores.
    """
    document = "[in] com::sun::star::beans::XPropertySet document"
    methods = []
    for name, declaration in DECLARATIONS.items():
        values = "".join(f", [in] any value{i}" for i in range(len(declaration.arguments)))
        methods.append(f"  sequence< sequence< any > > {name}({document}{values});\n")
    return "module org { module ccbsxl { interface XFunctions {\n" + "".join(methods) + "}; }; };\n"


def _wizard() -> str:
    """The names that formulas use, and the Function Wizard's help."""
    functions = _node("AddInFunctions", *map(_function, DECLARATIONS.values()), new=False)
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="CalcAddIns" '
        f'oor:package="org.openoffice.Office">{_node("AddInInfo", _node(SERVICE, functions), new=False)}'
        "</oor:component-data>\n"
    )


def _function(declaration: Declaration) -> str:
    parameters = (
        _node(f"value{i}", _text("DisplayName", argument.name), _text("Description", argument.help))
        for i, argument in enumerate(declaration.arguments)
    )
    return _node(
        declaration.name,
        _text("DisplayName", declaration.name),
        _text("Description", declaration.summary),
        '<prop oor:name="Category"><value>Add-In</value></prop>',
        # The name read from and written to .xlsx.
        _text("CompatibilityName", declaration.name),
        _node("Parameters", *parameters, new=False),
    )


def _node(name: str, *children: str, new: bool = True) -> str:
    operation = ' oor:op="replace"' if new else ""
    return f'<node oor:name="{name}"{operation}>{"".join(children)}</node>\n'


def _text(name: str, text: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(text)}</value></prop>'


def _components() -> str:
    """Not listed as a com.sun.star.sheet.AddIn, so that Calc loads it only when a formula needs it."""
    return (
        f'{_XML}<components xmlns="http://openoffice.org/2010/uno-components">'
        '<component loader="com.sun.star.loader.Python" uri="./component.py">'
        f'<implementation name="{SERVICE}"><service name="{SERVICE}"/></implementation>'
        "</component></components>\n"
    )


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" '
        f'manifest:media-type="application/vnd.sun.star.{media_type}"/>\n'
        for path, media_type in _MEDIA_TYPES.items()
    )
    namespace = "http://openoffice.org/2001/manifest"
    return f'{_XML}<manifest:manifest xmlns:manifest="{namespace}">\n{entries}</manifest:manifest>\n'


def _description() -> str:
    return (
        f'{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version()}"/>'
        '<display-name><name lang="en">ccbs-xl: cross-currency basis swaps</name></display-name>'
        "</description>\n"
    )
