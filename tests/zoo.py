"""Systems that the tests share, since each new set of equations has to be compiled."""

import numpy as np

import adaptsync_helpers as ah


def decay(x, rate=1.0, feed=0.0, square=0.0, cube=0.0):
    return feed - rate * x + square * x**2 + cube * x**3


def hopf(x, y, mu=1.0, omega=1.0, limit=1.0):
    """A circle of radius sqrt(mu / limit), run through at omega; linear if limit is 0."""
    growth = mu - limit * (x**2 + y**2)
    return growth * x - omega * y, growth * y + omega * x


def van_der_pol(x, y, mu=1.0):
    return y, mu * (1 - x**2) * y - x


def scaled_rossler(u, v, w, speed=1.0, unit=1.0):
    return speed * (-v - w), speed * (u + 0.2 * v), speed * (0.2 * unit + (u / unit - 7) * w)


def hyperchaos(x, y, z, w, a=0.25, b=3.0, c=0.5, d=0.05):
    return -y - z, x + a * y + w, b + x * z, -c * z + d * w


def six_states(lambda_, E, I, S, gamma, p, N=2.0):  # noqa: E741
    """Two circles, the second dead if N < 0, and two followers, all with awkward names."""
    return [*hopf(lambda_, E), *hopf(I, S, mu=N, omega=2**0.5), lambda_ - gamma, gamma - 3 * p]


def least_squares(r, h, p, q, nu=1.0):
    return p / q * r - h, (np.dot(r, h) - nu * p, np.dot(r, r) - nu * q)


LEAST_SQUARES = ah.Law(least_squares, start=(1, 1))
ROSSLER = ah.rossler()
TWO_SIGNALS = ROSSLER.replace(output=("u", "v"), drive=("u", "v"))
DECAY = ah.Oscillator(decay, start=1.0)
HOPF = ah.Oscillator(hopf, start=(1, 0.5))
HYPERCHAOS = ah.Oscillator(hyperchaos, start=(-10, -6, 0, 10))
TORUS = ah.Oscillator(six_states, start=np.ones(6))


def rescaled(speed, unit):
    return ah.Oscillator(scaled_rossler, start=(unit, unit, 0)).replace(speed=speed, unit=unit)
