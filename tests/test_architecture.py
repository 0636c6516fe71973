import ast
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import ccbs_xl
from ccbs_xl import functions
from ccbs_xl.functions._hosting import DECLARATIONS

ROOT = Path(__file__).parents[1]
# A layer may import those before it. The modules at the package's top, but for its command and its
# exports, come first.
LAYERS = [
    "",
    "model",
    "dates",
    "market",
    "trades",
    "flows",
    "calibration",
    "pricing",
    "market_risk",
    "hedging",
    "simulation",
    "ranges",
    "api",
    "scenarios",
    "explain",
    "reconcile",
    "functions",
    "workbook",
    "templates",
    "cli",
    "ccbs_udfs",
]
# The released functions. A later release may only add optional arguments at the end.
RELEASED = """
CCBS_BACKTEST trade model quotes fixings rebalance method paths seed samples
CCBS_CASHFLOWS trade model quotes fixings
CCBS_CHECK trade model quotes fixings
CCBS_COMPOUND index start finish fixings
CCBS_CURVE dates model quotes fixings
CCBS_EXPLAIN trade model quotes model2 quotes2 fixings contracts
CCBS_EXPOSURE trade model quotes fixings paths seed pair dates
CCBS_FIXINGS history history2 history3 history4
CCBS_HEDGE trade model quotes fixings method payoff
CCBS_ORDERS trade model quotes fixings contracts notionals
CCBS_PRICE trade model quotes fixings part
CCBS_RECONCILE value trade model quotes fixings
CCBS_RISK trade model quotes fixings notionals
CCBS_SCENARIOS cases trade model quotes fixings
CCBS_SCHEDULE trade model
CCBS_SIMULATE trade model quotes fixings payoff paths seed
CCBS_SOLVE field trade model quotes fixings target
CCBS_SPREAD trade model quotes fixings
CCBS_SWAPTION trade model quotes fixings payoff
CCBS_VAR trade model quotes fixings history confidence days contracts by
CCBS_XVA trade model quotes fixings credit paths seed pair
FUT_FX expiry model quotes fixings
FUT_PRICE contract model quotes fixings
FUT_RATE leg start finish model quotes fixings
"""


def layer(module):
    package, name, *_ = [
        *module.replace("__main__", "cli").replace("ccbs_xl.__init__", "ccbs_xl.api").split("."),
        "",
    ]
    return LAYERS.index(package if package == "ccbs_udfs" else name if name in LAYERS else "")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_up_the_layers():
    sources = [(base, path) for base in (ROOT, ROOT / "udfs") for path in base.glob("ccbs_*/**/*.py")]
    assert len(sources) > 100
    for base, path in sources:
        own = layer(".".join(path.relative_to(base).with_suffix("").parts))
        for module in imports(path):
            assert not module.startswith(("QuantLib", "tests")), f"{path.name} imports {module}"
            assert not module.startswith("ccbs_") or layer(module) <= own, f"{path.name} imports {module}"


def test_no_folder_needs_scrolling():
    sources = [path for top in ("ccbs_xl", "udfs/ccbs_udfs", "tests") for path in (ROOT / top).rglob("*.py")]
    assert max(Counter(path.parent for path in sources).values()) <= 15


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "ccbs_xl").rglob("*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_the_public_names_are_the_deliberate_ones():
    assert sorted(ccbs_xl.__all__) == [
        *("CashFlow", "CellError", "Delta", "InputError", "Leg", "Market", "Payment", "Trade"),
        *("__version__", "cash_flows", "price", "risk"),
    ]
    assert all(hasattr(ccbs_xl, name) for name in ccbs_xl.__all__)
    assert (
        [name for name in dir(functions) if not name.startswith("_")]
        == functions.__all__
        == sorted(DECLARATIONS)
    )


@pytest.mark.parametrize("line", RELEASED.strip().splitlines(), ids=lambda line: line.split()[0])
def test_a_released_function_keeps_its_arguments_and_has_help_for_each(line):
    name, *released = line.split()
    declaration = DECLARATIONS[name]
    assert [argument.name for argument in declaration.arguments[: len(released)]] == released
    assert all(argument.optional for argument in declaration.arguments[len(released) :])
    for text in (declaration.summary, *(argument.help for argument in declaration.arguments)):
        assert 20 < len(text) <= 255


def test_importing_the_functions_loads_nothing_heavy():
    code = "import sys, ccbs_xl.functions; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "holidays", "openpyxl", "xlwings", "xlsxwriter", "formualizer"} & set(loaded)


@pytest.mark.parametrize(
    ("system", "processor", "has_wheel"),
    [
        ("win32", "AMD64", True),
        ("win32", "ARM64", False),
        ("win32", "x86", False),
        ("darwin", "arm64", True),
        ("linux", "aarch64", True),
        ("linux", "x86_64", True),
        ("linux", "ppc64le", False),
    ],
)
def test_formualizer_is_required_only_where_it_has_a_wheel(system, processor, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    [needed] = [each for each in map(Requirement, project["dependencies"]) if each.name == "formualizer"]
    assert needed.marker.evaluate({"sys_platform": system, "platform_machine": processor}) == has_wheel
