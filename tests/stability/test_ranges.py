import math

import numpy as np
import pytest

import adaptsync_helpers as ah
from tests.zoo import DECAY, HOPF, ROSSLER, rescaled


@pytest.fixture(scope="module")
def orbits():
    return ah.periodic_orbits(ROSSLER)


# From separate RK4 runs of Eq. 13. For nu = 0.1 the upper end lies just below a kink of M at 4.87,
# so it needs a fine grid: M(4.84) = -0.00021 and M(4.86) = 0.00021.
# The lower ends are good to 4%. Where M is flat, a run of this length also scatters by a sizeable
# part of that (the last column, from 12 seeds), and each processor makes a different run.
@pytest.mark.parametrize(
    ("nu", "low", "high", "scatter"),
    [
        (None, 0.139, 4.478, 0),
        (0.1, 0.197, 4.850, 0),
        (1, 0.57, 5.40, 0.0074),
        (2, 1.167, 7.335, 0.012),
        (6, 4.26, 21.24, 0.018),
    ],
)
def test_typical_ranges(nu, low, high, scatter):
    (found,) = ah.stable_ranges(ROSSLER, nu, duration=4e5, xi_max=1.4 * high)
    assert found[0] == pytest.approx(low, rel=0.04 + 2 * scatter)
    assert found[1] == pytest.approx(high, rel=0.01)


@pytest.mark.parametrize(
    ("nu", "ends"),
    [
        (None, [0.4832, 3.8258]),
        (0.1, [0.4872, 4.4865]),
        (1, [1.3703, 1.4699, 2.0540, 4.8743]),
        (6, [15.3907, 19.2970]),
        *[(nu, []) for nu in (1.2, 1.5, 2, 2.5, 3, 3.2)],
    ],
)
def test_worst_orbit_ranges(orbits, nu, ends):
    found = ah.stable_ranges(ROSSLER, nu=nu, orbits=orbits, xi_max=30)
    assert np.ravel(found).tolist() == pytest.approx(ends, abs=1e-3)


def test_the_ratios_without_adaptation(orbits):
    assert ah.synchronizability(ah.stable_ranges(ROSSLER, orbits=orbits)) == pytest.approx(
        7.92, 1e-3
    )
    assert ah.synchronizability(ah.stable_ranges(ROSSLER, duration=1e5)) == pytest.approx(32, 0.1)


def test_the_ratio_of_no_range_of_pieces_and_of_an_open_range():
    assert math.isnan(ah.synchronizability([]))
    assert ah.synchronizability([(1, 3), (4, 8)]) == 3
    assert ah.synchronizability([(1, math.inf)]) == ah.synchronizability([(0, 2)]) == math.inf


def test_a_range_still_stable_at_xi_max_is_open(orbits):
    found = ah.stable_ranges(ROSSLER, orbits=orbits, xi_max=2)
    assert found == [(pytest.approx(0.4832, abs=1e-3), math.inf)]


def test_systems_that_are_not_chaotic():
    assert ah.stable_ranges(DECAY) == [(0, math.inf)]
    assert ah.stable_ranges(HOPF, xi_max=1) == [(0, math.inf)]
    assert ah.regime(DECAY, [1, -2]).tolist() == ["stable", "unstable"]
    assert ah.regime(HOPF, [0, 0.5, -0.5]).tolist() == ["marginal", "stable", "unstable"]


def test_the_default_search_follows_the_time_scale():
    osc = rescaled(1e6, 1e-9)
    found = ah.stable_ranges(osc, 6e6, orbits=ah.periodic_orbits(osc))
    assert np.ravel(found) / 1e6 == pytest.approx([15.3907, 19.2970], abs=1e-3)


@pytest.mark.parametrize("seed", [0, 1])
def test_phi_2_has_no_range_whatever_the_noise(orbits, seed):
    assert ah.stable_ranges(ROSSLER, 2, phi=2, seed=seed) == []
    assert ah.stable_ranges(ROSSLER, 2, phi=2, orbits=orbits) == []
    assert ah.regime(ROSSLER, [2, 8], 2, phi=2, seed=seed).tolist() == ["marginal", "unstable"]


def test_regimes_at_the_papers_points():
    labels = ah.regime(ROSSLER, [5, 2, 2, 3.5, 0.3, 10, 17], [2.5, 1, 0.3, 1, 2, 2, 6])
    assert " ".join(labels) == "bubbling bubbling stable stable unstable unstable stable"


def test_regime_broadcasts_and_takes_a_scalar_or_a_complex_xi():
    grid = ah.regime(ROSSLER, [0.05, 3, 12], [[0.1], [2]])
    assert grid[:, 1].tolist() == ["stable", "bubbling"]
    assert (grid[:, [0, 2]] == "unstable").all()
    assert ah.regime(ROSSLER, 0.3) == "bubbling"
    assert ah.regime(ROSSLER, [2 + 0.1j, 2 + 8j]).tolist() == ["stable", "unstable"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nu": 0}, "use nu=None"),
        ({"nu": [1, 2]}, "one number"),
        ({"xi_max": 0}, "xi_max is 0"),
        ({"phi": np.nan}, "NaN"),
        ({"duration": 0}, "duration is 0"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        ah.stable_ranges(ROSSLER, **options)
