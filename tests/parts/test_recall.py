"""When `make check` may repeat its last answer."""

import os

import pytest

from grader.cli.recall import state_of


@pytest.mark.parametrize("variable", ["CC", "CXX", "COPY", "PATH"])
def test_another_compiler_or_another_copy_is_checked_anew(variable, monkeypatch):
    before = state_of([])
    assert state_of([]) == before
    monkeypatch.setenv(variable, "other:" + os.environ["PATH"])
    assert state_of([]) != before
