import os

import pytest

pytest.register_assert_rewrite("tests.support.shell")

# The grader writes no bytecode, but its many runs here start faster if they find some.
import grader.cli.grade  # noqa: E402, F401
import grader.cli.yours  # noqa: E402, F401
from tests.support.shell import ROOT  # noqa: E402


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROOT", str(ROOT))
    monkeypatch.setenv("XDG_CACHE_HOME", str(ROOT / "build" / "cache"))
    monkeypatch.setenv("PATH", str(ROOT), prepend=os.pathsep)
    for name in "MAKEFLAGS", "MAKELEVEL":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(params=["c", "cpp"])
def language(request):
    return request.param
