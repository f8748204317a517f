"""Chapter 11 runs to its end on a reader's own law, with the values that the reader typed."""

import numpy as np
import pytest

from tests.chapters import NO_NUMBER, run

FOR_ONE_SIGNAL = "ah.Law(lambda r, h, s, eta=0.01: (s * r - h, (-eta * r * (s * r - h),)), 1)"
LEAKY = "ah.Law(lambda r, h, s, eta=0.01: (s * r - h, (-eta * r * (s * r - h) - 1e-3 * s,)), 1)"
# Above nu = 3 this law leaks, so it has no synchronous solution there.
LEAKY_IF_QUICK = (
    "ah.Law(lambda r, h, p, q, nu=1.0: (p / q * r - h, "
    "(r * h - (nu + np.maximum(nu - 3, 0)) * p, r * r - nu * q)), (1, 1))"
)


def test_a_law_for_one_signal_runs_as_typed_and_skips_the_second_signal(capsys):
    found = run("11", law=FOR_ONE_SIGNAL)
    assert "your law is written for one signal" in capsys.readouterr().out
    assert found["laws"]["our law"].parameters == {"eta": 0.01}
    assert found["fates"].gamma.tolist() == [2, 2]
    values, _ = found["yours"]
    assert values.min() < 0.01 < values.max()


def test_only_the_rows_with_no_master_equation_are_left_blank(capsys):
    values, M = run("11", law=LEAKY_IF_QUICK)["yours"]
    assert (np.isnan(M).all(axis=(0, 2)) == (values > 3)).all()
    assert np.isfinite(M[:, values < 3]).all()
    blank = f"left blank at {(values > 3).sum()} of {len(values)} values of ν"
    assert blank in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("law", ["ah.laws.tracker(0.856, 1.257, 0.369)", LEAKY])
def test_a_law_that_lacks_an_m_somewhere_or_everywhere_is_still_simulated(law, capsys):
    found, printed = run("11", law=law), capsys.readouterr().out
    assert ("left blank" in printed) == np.isnan(found["yours"][1]).any()
    assert not NO_NUMBER.search(printed)
    assert found["fates"].names == ("our law", "the paper's law")
    assert found["laws"]["our law"] is found["law"]
