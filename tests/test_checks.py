import numpy as np
import pytest

from adaptsync_helpers import Checker


def test_a_failure_is_printed_for_a_reader(capsys, monkeypatch):
    monkeypatch.delenv("ADAPTSYNC_STRICT", raising=False)
    check = Checker()
    check("one", True)
    check("two", np.array([True, False]))
    check("three", np.array([]) > 0)
    expected = ["✓ one", "✗ Does not hold: two", "✗ Does not hold: three"]
    assert capsys.readouterr().out.splitlines() == expected


def test_after_an_edit_only_general_statements_are_tested(capsys, monkeypatch):
    monkeypatch.setenv("ADAPTSYNC_STRICT", "1")
    check = Checker(unedited=False)
    check("the paper's", lambda: 1 / 0)
    assert "No longer applies" in capsys.readouterr().out
    with pytest.raises(AssertionError, match="an identity"):
        check.always("an identity", False)


def test_a_number_is_not_a_condition():
    with pytest.raises(TypeError, match="comparison"):
        Checker()("the gap", 0.3)
