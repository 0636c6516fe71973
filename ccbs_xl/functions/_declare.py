"""One declaration of each worksheet function, from which hosts, help and docs are generated."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar, get_args

import numpy as np

from ccbs_xl.errors import require_finite
from ccbs_xl.ranges.cells.python_objects import as_range

P = ParamSpec("P")
R = TypeVar("R")

# The default of an argument that is required, though it follows optional ones: an empty range.
REQUIRED = ()


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Declaration:
    """`summary` and each argument's help fit the Function Wizard's 255 characters; `details` is for docs."""

    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    call: Callable[..., Any]


DECLARATIONS: dict[str, Declaration] = {}


def worksheet_function(function: Callable[P, R]) -> Callable[P, R]:
    """Declare `function`: its docstring is its help, and each argument is `Annotated` with its own."""

    run: Callable[..., R] = function

    # An overflow is reported once, from the result, and not as a warning from deep inside.
    @functools.wraps(function)
    @np.errstate(all="ignore")
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        named = {name: as_range(each) for name, each in kwargs.items()}
        return require_finite(run(*map(as_range, args), **named))

    summary, _, details = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
    arguments = tuple(
        Argument(name, get_args(parameter.annotation)[1], parameter.default is None)
        for name, parameter in inspect.signature(function).parameters.items()
    )
    name = function.__name__
    DECLARATIONS[name] = Declaration(name, " ".join(summary.split()), details, arguments, call)
    return call
