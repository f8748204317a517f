"""The two problems that every solver is given, written for any kind of number or symbol."""

import numpy as np

A, B, C = 0.2, 0.2, 7.0
RESCALE_EVERY = 20.0
SHORT_RUN = 40.0  # solvers still follow the same chaotic orbit, so their errors can be compared

NU = 2.0
XI = np.linspace(0, 10, 256)
AVERAGE = 10.0  # <H²> at the start

PAIR_NU, MISMATCH = 0.3, 0.01
GAMMA = np.linspace(1.5, 3.5, 64)


def rossler(u, v, w, a, b, c):
    return -v - w, u + a * v, b + (u - c) * w


def orbit_rates(u, v, w, average, number=float):
    return *rossler(u, v, w, number(A), number(B), number(C)), u * u - number(NU) * average


def tangent_rates(x, y, z, b, xi, u, w, pull, number=float):
    """Eq. 16 at phi = 1, with pull = u / <H²>."""
    e = x + u * b
    return -y - z - xi * e, x + number(A) * y, w * x + (u - number(C)) * z, -pull * e


def pair_rates(u, v, w, x, y, z, p, q, gamma):
    """Eq. 21: the sender, the mismatched receiver, p and q."""
    dx, dy, dz = rossler(x, y, z, A * (1 + MISMATCH), B, C)
    dx = dx + gamma * (p / q * u - x)
    return *rossler(u, v, w, A, B, C), dx, dy, dz, u * x - PAIR_NU * p, u * u - PAIR_NU * q


def exponents(advance, start, count, duration):
    """M from `advance(orbit, vectors, time)`, which returns both. Vectors are 4 by `count`."""
    orbit, vectors, growth = np.array([*start, AVERAGE]), np.full((4, count), 0.25), np.zeros(count)
    for _ in range(round(duration / RESCALE_EVERY)):
        orbit, vectors = advance(orbit, vectors, RESCALE_EVERY)
        sizes = np.abs(vectors).sum(axis=0)
        vectors, growth = vectors / sizes, growth + np.log(sizes)
    return growth / duration


def pair_start(start):
    return np.array([*start, *start, 100.0, 100.0])
