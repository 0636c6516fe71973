import pytest

from ccbs_xl.workbook.calculation import calculate
from tests.support.libreoffice.office import office  # noqa: F401
from tests.support.templates import Edited, opened, padded, path
from tests.support.workbooks import calls  # noqa: F401


@pytest.fixture(scope="module", autouse=True)
def forget_opened_files():
    """The collector would go through all their cells in every later test."""
    yield
    opened.cache_clear()


@pytest.fixture(params=["calc", pytest.param("libreoffice", marks=pytest.mark.office)])
def host(request):
    return request.param


@pytest.fixture
def edit(host):
    return lambda name: Edited(name, path if host == "calc" else padded)


@pytest.fixture
def recalculated(host, request):
    if host == "calc":
        return lambda edited: calculate(edited.saved())
    running = request.getfixturevalue("office")
    return lambda edited: running.calculate(edited.path, edited.typed, in_full=False)
