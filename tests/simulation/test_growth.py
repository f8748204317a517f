import pytest

import adaptsync_helpers as ah

OSC, PAIR = ah.rossler(), ah.Network.pair()


@pytest.mark.parametrize("gamma", [0.0, 2.0, 8.0])
def test_a_pair_grows_at_the_rate_of_the_master_equation(gamma):
    measured = ah.growth_rate(OSC, PAIR, gamma, 0.3, runs=40)
    predicted = ah.msf(OSC, gamma, 0.3, duration=1e5)
    assert measured.stderr < 0.004
    assert measured.value == pytest.approx(predicted.value, abs=0.003 + 4 * measured.stderr)


def test_a_decay_too_fast_to_time_is_refused():
    def decay(x):
        return 1 - x

    with pytest.raises(ValueError, match="too fast to time"):
        ah.growth_rate(ah.Oscillator(decay, [0.5]), PAIR, 5.0)


def test_a_disturbance_that_never_dies_is_refused():
    with pytest.raises(TypeError, match="not noise"):
        ah.growth_rate(OSC, PAIR, 2.0, noise=0.1)
