# %% [markdown]
# # Assignment 2: Your own Lyapunov exponent and master stability function
#
# Whether a network stays in synchrony comes down to the sign of one growth rate. You will write a
# tool that measures such rates for any system, give it an honest error bar, and then point it at
# the adaptive scheme.
#
# **Goals.** Follow a perturbation for as long as you like without overflow; estimate an error
# from correlated data; find a whole Lyapunov spectrum; compute $M(\xi, \nu)$ and say what it means.
#
# **Prerequisites.** Chapters [02](../02_linearisation.ipynb) and
# [03](../03_master_stability.ipynb), Jacobians, and the QR factorisation.
#
# **Points.** 20, for about two hours of work. Use numpy and scipy freely. Use `adaptsync_helpers`
# only to compare with, not in your answers.

# %% tags=["draw"]
import numpy as np

import adaptsync_helpers as ah

SEED = 0
rng = np.random.default_rng([SEED, 2])
c = float(rng.choice([6.2, 6.3, 6.4, 6.5, 7.0, 7.2, 7.3, 7.4, 7.5]))  # clear of periodic windows
gamma, nu = rng.uniform([9, 0.5], [14, 1.0]).round(2).tolist()

# An answer is one short chaotic run, so it is allowed six times the scatter of such runs.
xis, nus = [0.0, 1.5, 7.0, 8.0], [nu, nu, nu, 1.4]
runs = [ah.msf(ah.rossler(c=c), xis, nus, duration=400, seed=k).value for k in range(40)]
centres, allowed = np.mean(runs, axis=0), np.maximum(6 * np.std(runs, axis=0), 0.006)
DRAWN = {
    "c": c,
    "gamma": gamma,
    "nu": nu,
    "points": np.transpose([xis, nus, centres, allowed]).round(5).tolist(),
    "escape": float(np.log(1e6) / ah.msf(ah.rossler(c=c), gamma, nu).value),
}

# %% [markdown]
# ## The oscillator
#
# `F` is the Rössler flow for $x = (u, v, w)$, and `DF` is its Jacobian.

# %%
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np

import adaptsync_helpers as ah

plt.style.use("tableau-colorblind10")

# Your class's parameters.
c = DRAWN["c"]
nu = DRAWN["nu"]  # forgetting rate
gamma = DRAWN["gamma"]  # the coupling strength in question 6
start = np.array([0.0, -8.0, 0.0])  # close to the attractor


def F(x: np.ndarray) -> np.ndarray:
    u, v, w = x
    return np.array([-v - w, u + 0.2 * v, 0.2 + (u - c) * w])


def DF(x: np.ndarray) -> np.ndarray:
    u, _, w = x
    return np.array([[0, -1, -1], [1, 0.2, 0], [w, 0, u - c]])


# %% [markdown] question="stretching"
# ## 1. Stretching rates
#
# An orbit obeys $\dot x = f(x)$, and a perturbation carried along it obeys $\dot d = J(x)\,d$.
# The *stretching rate* over an interval of length $\tau$ is
#
# $$\frac{1}{\tau}\ln\frac{|d(t + \tau)|}{|d(t)|},$$
#
# and the average of these rates is the largest Lyapunov exponent. Write a function that returns
# the rates over `count` successive intervals, for any `f` and `J`.
#
# - Do not assume that $d$ is as long as $x$. Read its length from `J(start)`.
# - Start $d$ in a direction that is not special.
# - A float cannot hold $e^{710}$, yet your function must cope with growth or decay far beyond that.
#
# Runge-Kutta of order four with steps of 0.05 is accurate enough throughout this assignment.


# %% tags=["answer"]
# BEGIN SOLUTION NO PROMPT
def advance(f: Callable, J: Callable, x: np.ndarray, d: np.ndarray, time: float) -> tuple:
    """Carry x and d, which may be a vector or a matrix of columns, forward together."""
    steps = int(np.ceil(time / 0.05))
    h = time / steps
    for _ in range(steps):
        a1, b1 = f(x), J(x) @ d
        a2, b2 = f(at := x + h / 2 * a1), J(at) @ (d + h / 2 * b1)
        a3, b3 = f(at := x + h / 2 * a2), J(at) @ (d + h / 2 * b2)
        a4, b4 = f(at := x + h * a3), J(at) @ (d + h * b3)
        x, d = x + h / 6 * (a1 + 2 * (a2 + a3) + a4), d + h / 6 * (b1 + 2 * (b2 + b3) + b4)
    return x, d


# END SOLUTION
def stretching_rates(
    f: Callable, J: Callable, start: np.ndarray, interval: float, count: int
) -> np.ndarray:
    """The stretching rate in each of `count` intervals. f and J take the state x alone."""
    # BEGIN SOLUTION
    x, d = start, np.random.default_rng(0).normal(size=len(J(start)))
    rates = np.empty(count)
    for k in range(count):
        x, d = advance(f, J, x, d / np.linalg.norm(d), interval)
        rates[k] = np.log(np.linalg.norm(d)) / interval
    return rates
    # END SOLUTION


# %% tags=["check"]
def test_plain_growth(stretching_rates):
    """For J = 0.7 every rate is 0.7. Take the natural logarithm, and divide by the length of the interval."""
    found = stretching_rates(lambda x: -x, lambda x: np.array([[0.7]]), np.ones(1), 0.5, 6)
    assert np.shape(found) == (6,), "Return one rate for each interval."
    assert np.allclose(found, 0.7, atol=0.01), f"The rates are {found}."


# %% tags=["check"]
def test_long_growth(stretching_rates):
    """The equation for d is linear, so you may rescale d after each interval without changing any rate."""
    found = stretching_rates(lambda x: -x, lambda x: np.array([[4.0]]), np.ones(1), 1.0, 200)
    assert abs(found[-1] - 4) < 0.02, f"After growth by exp(800), the rate is {found[-1]}."


# %% points=2
def test_linear_systems(stretching_rates):
    """For a constant J the rates must settle on its largest eigenvalue, without overflow or underflow."""
    basis = np.array([[1.0, 2.0], [-0.7, 1.3]])
    for top in (3.0, -3.0):
        J = basis @ np.diag([top, top - 2]) @ np.linalg.inv(basis)
        found = stretching_rates(lambda x: -x, lambda x, J=J: J, np.ones(3), 2.0, 140)
        assert np.shape(found) == (140,) and np.allclose(found[10:], top, atol=0.02)


# %% points=2
def test_moving_orbit(stretching_rates):
    """J must be evaluated along the orbit, and the orbit must carry on from one interval to the next."""
    turn = np.array([[0.0, -1.0], [1.0, 0.0]])
    found = stretching_rates(lambda x: turn @ x, lambda x: x[None, :1], np.eye(2)[0], 0.5, 20)
    assert np.allclose(found, np.diff(np.sin(0.5 * np.arange(21))) / 0.5, atol=0.01)


# %% [markdown] question="error_bar"
# ## 2. An honest error bar
#
# Successive rates are not independent, so the usual standard deviation over $\sqrt{n}$ is not the
# error of their mean. Averages over long blocks are much closer to independent.
#
# Cut the series into `blocks` consecutive blocks of equal length, dropping any leftover values
# from the end. Return the mean of the block averages and its standard error, treating those
# averages as an independent sample whose variance is unknown.


# %% tags=["answer"]
def mean_and_error(rates: np.ndarray, blocks: int = 10) -> tuple[float, float]:
    """The mean of a correlated series, and the standard error of that mean."""
    # BEGIN SOLUTION
    length = len(rates) // blocks
    means = np.reshape(rates[: blocks * length], (blocks, length)).mean(axis=1)
    return means.mean(), means.std(ddof=1) / np.sqrt(blocks)
    # END SOLUTION


# %% tags=["check"]
def test_two_blocks(mean_and_error):
    """These two blocks average 1 and 3, so the answer is 2 with error 1. A sample variance divides by one less than the number of values."""
    found = mean_and_error(np.array([0.0, 2.0, 3.0, 3.0, 99.0]), 2)
    assert np.allclose(found, (2, 1)), f"For [0, 2, 3, 3, 99] in two blocks you give {found}."


# %% points=2
def test_correlated_series(mean_and_error):
    """Repeating each value many times adds no information, so it must not shrink the error."""
    for blocks in (5, 12):
        values = np.random.default_rng(blocks).normal(size=blocks)
        found = mean_and_error(np.append(np.repeat(values, 40), [9.0, 9.0]), blocks)
        assert np.allclose(found, (values.mean(), np.sqrt(values.var() / (blocks - 1))))


# %% picture="Single stretching rates scatter widely, while their running mean settles on a small positive value."
rates = stretching_rates(F, DF, start, 1.0, 600)
times = np.arange(1, 601)
print("largest exponent: {:.3f} ± {:.3f}".format(*mean_and_error(rates[50:])))

fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7, 4.2), layout="constrained")
top.plot(times, rates, ".", markersize=3)
top.set(ylabel="stretching rate")
bottom.plot(times, np.cumsum(rates) / times, color="C1")
bottom.axhline(0, color="black", linewidth=0.6)
bottom.set(xlabel="$t$", ylabel="mean so far", ylim=(-0.1, 0.2))
plt.show()

# %% [markdown] question="spectrum"
# ## 3. The whole spectrum
#
# A system with $m$ variables has $m$ exponents. If you follow $m$ perturbations at once, they all
# swing towards the fastest direction and tell you the same thing. To prevent that, make them the
# columns of a matrix $D$, and factor $D = QR$ after each unit of time. The size of $R_{ii}$ is
# the stretching of the $i$-th column at right angles to those before it, and $Q$ is a fresh,
# orthonormal set to go on with.


# %% tags=["answer"]
def spectrum(f: Callable, J: Callable, start: np.ndarray, duration: int) -> np.ndarray:
    """All the Lyapunov exponents, largest first, averaged over `duration` units of time."""
    # BEGIN SOLUTION
    x, Q, total = start, np.eye(len(J(start))), 0.0
    for _ in range(duration):
        x, D = advance(f, J, x, Q, 1.0)
        Q, R = np.linalg.qr(D)
        total = total + np.log(np.abs(np.diag(R)))
    return np.sort(total / duration)[::-1]
    # END SOLUTION


# %% tags=["check"]
def test_saddle(spectrum):
    """This J has eigenvalues 1 and -3. If you find 1 twice, go on from Q rather than from D. If you find NaN, note that the diagonal of R can be negative."""
    J = np.array([[-1.0, 2.0], [2.0, -1.0]])
    found = spectrum(lambda x: -x, lambda x: J, np.ones(2), 60)
    assert np.shape(found) == (2,), "Return one exponent for each row of J."
    assert np.allclose(found, [1, -3], atol=0.1), f"The exponents are {found}."


# %% points=2
def test_known_spectrum(spectrum):
    """For a constant J the exponents are the real parts of its eigenvalues, largest first."""
    J = np.array([[-4.0, 1, 0, 2], [1, 0.5, -2, 0], [0, 2, 0.5, 1], [1, 0, 1, -1]])
    found = spectrum(lambda x: -x, lambda x: J, np.ones(4), 100)
    assert np.allclose(found, np.sort(np.linalg.eigvals(J).real)[::-1], atol=0.06)


# %% points=2
def test_chaotic_spectrum(spectrum, F, DF):
    """A chaotic flow has a positive exponent and a zero one, and the three add up to the mean trace of DF."""
    found = spectrum(F, DF, np.array([0.0, -8.0, 0.0]), 400)
    assert 0.02 < found[0] < 0.15 and abs(found[1]) < 0.025
    assert abs(sum(found) - (0.35 - DRAWN["c"])) < 0.3  # the trace is a - c + u; u averages 0.15


# %% [markdown] question="master_equation"
# ## 4. The master equation as a matrix
#
# With output $H = u$ and the drive on $u$, a perturbation $\bar x = (\bar u, \bar v, \bar w)$
# away from synchrony and the gain's perturbation $\beta$ obey (the paper's Eq. 13)
#
# $$\dot{\bar x} = DF\,\bar x - \xi\left(\bar u + \frac{u\,\beta}{W}\right)
# \begin{pmatrix}1\\0\\0\end{pmatrix}, \qquad \dot\beta = -\nu\beta - u\,\bar u .$$
#
# The coefficients depend on the synchronous orbit and on $W = \langle u^2\rangle_\nu$, the running
# average of chapter 01. So the orbit needs a fourth variable, $y = (u, v, w, W)$, and the
# perturbation is $d = (\bar u, \bar v, \bar w, \beta)$. Write $\dot y$, and the matrix $J$ in
# $\dot d = J d$. Note that $J$ is not the Jacobian of $\dot y$.


# %% tags=["answer"]
def extended_flow(y: np.ndarray, nu: float) -> np.ndarray:
    """The time derivative of y = (u, v, w, W)."""
    # BEGIN SOLUTION
    return np.concatenate([F(y[:3]), [y[0] ** 2 - nu * y[3]]])
    # END SOLUTION


def master_matrix(y: np.ndarray, xi: float, nu: float) -> np.ndarray:
    """The 4 by 4 matrix J at y."""
    # BEGIN SOLUTION
    J = np.zeros((4, 4))
    J[:3, :3] = DF(y[:3])
    J[0, 0] -= xi
    J[0, 3] = -xi * y[0] / y[3]
    J[3, 0], J[3, 3] = -y[0], -nu
    return J
    # END SOLUTION


# %% tags=["check"]
def test_steady_average(extended_flow):
    """W gains u squared and forgets at the rate nu, so it is steady at u = 2, W = 8, nu = 0.5."""
    found = extended_flow(np.array([2.0, 1.0, 0.5, 8.0]), 0.5)
    assert np.shape(found) == (4,), "Return four rates."
    assert abs(found[3]) < 1e-12, f"dW/dt is {found[3]}."


# %% tags=["check"]
def test_hidden_direction(master_matrix):
    """Row i holds the coefficients of the equation for d[i]. Where the bracket vanishes, xi can have no effect; otherwise it damps u."""
    y, d = np.array([2.0, 1.0, 0.5, 8.0]), np.array([1.0, 0.3, 0.2, -4.0])
    change = np.asarray(master_matrix(y, 3.0, 0.5)) - master_matrix(y, 0.0, 0.5)
    assert np.shape(change) == (4, 4), "Return a 4 by 4 matrix."
    assert np.allclose(change @ d, 0), "xi acts on a perturbation whose bracket is zero."
    assert change[0, 0] < 0, "The coupling does not damp u."


# %% points=1
def test_flow(extended_flow):
    """The four rates must be right at any state."""
    for u, v, w, W, n in np.random.default_rng(4).uniform(0.5, 5, (4, 5)):
        rates = [-v - w, u + 0.2 * v, 0.2 + (u - DRAWN["c"]) * w, u * u - n * W]
        assert np.allclose(extended_flow(np.array([u, v, w, W]), n), rates)


# %% points=3
def test_matrix(master_matrix):
    """Every entry of J must be right at any state."""
    for u, v, w, W, xi, n in np.random.default_rng(5).uniform(0.5, 5, (4, 6)):
        rows = [[-xi, -1, -1, -xi * u / W], [1, 0.2, 0, 0], [w, 0, u - DRAWN["c"], 0]]
        assert np.allclose(master_matrix(np.array([u, v, w, W]), xi, n), [*rows, [-u, 0, 0, -n]])


# %% [markdown] question="msf"
# ## 5. The master stability function
#
# Put the pieces together. $M(\xi, \nu)$ is the largest exponent of the master equation. Start $W$
# at any positive value. Discard the first 50 time units, in which $W$ forgets its start and $d$
# finds its direction, and then average for `duration`.
#
# Your run will not be the same as anyone else's, since rounding errors grow in a chaotic system.
# It is marked against the scatter of many runs of the same length.


# %% tags=["answer"]
def msf(xi: float, nu: float, duration: int = 400) -> tuple[float, float]:
    """M(xi, nu) and its standard error."""
    # BEGIN SOLUTION
    rates = stretching_rates(
        lambda y: extended_flow(y, nu),
        lambda y: master_matrix(y, xi, nu),
        np.append(start, 30 / nu),
        1.0,
        50 + duration,
    )
    return mean_and_error(rates[50:])
    # END SOLUTION


# %% tags=["check"]
def test_stable_point(msf):
    """At xi = 2 and nu = 0.5, M is near -0.08. A value near -0.3 means that beta has no effect; a positive one suggests a wrong sign."""
    value, error = msf(2.0, 0.5, 400)
    assert -0.16 < value < -0.02, f"M(2, 0.5) is {value:.3f}."
    assert 0 < error < 0.06, f"Its standard error is {error:.2g}."


# %% points=4
def test_against_many_runs(msf):
    """M must lie within the scatter of runs of this length, at stable and unstable points and for any nu."""
    for xi, rate, centre, allowed in DRAWN["points"]:
        value, error = msf(xi, rate, 400)
        assert abs(value - centre) < allowed and 0 < error < 0.1


# %% picture="Six measured points with error bars lie along the long-run curve, which is negative between two zero crossings."
xis, fine = [0, 0.7, 2, 4, 6, 8], np.linspace(0, 8, 65)
values, errors = np.transpose([msf(xi, nu) for xi in xis])

fig, ax = plt.subplots(figsize=(7, 3.4), layout="constrained")
ax.plot(fine, ah.msf(ah.rossler(c=c), fine, nu).value, label="adaptsync_helpers, a long run")
ax.errorbar(xis, values, errors, fmt="o", capsize=3, label="yours")
ax.axhline(0, color="black", linewidth=0.6)
ax.set(xlabel=r"$\xi$", ylabel=r"$M(\xi, \nu)$")
ax.legend(loc="upper center")
plt.show()

# %% [markdown] question="escape"
# ## 6. What the number means
#
# A sender drives one receiver with your class's `gamma` and `nu`. For such a pair $\xi = \gamma$,
# and this $\gamma$ is too strong. The two start $10^{-8}$ apart. Set `escape_time` to the time
# that your $M$ predicts for them to be $10^{-2}$ apart. It is marked to 12%.

# %% tags=["answer"]
escape_time = np.log(1e-2 / 1e-8) / msf(gamma, nu)[0]  # SOLUTION


# %% tags=["check"]
def test_plausible(escape_time):
    """The distance grows as exp(M t), and M is about a tenth here. Solve for t."""
    assert 50 < float(escape_time) < 1000, "The time is out of range."


# %% points=2
def test_value(escape_time):
    """The time must be right to 12% for this class's parameters."""
    assert abs(escape_time / DRAWN["escape"] - 1) < 0.12


# %% [markdown]
# ## To think about
#
# This carries no points. You want to know a border of the stable range to one more decimal place.
# How much longer must you run? And if $M$ is negative beyond doubt, can the distance between two
# nodes still grow for a while? Your first figure holds a clue.

# %% [markdown] tags=["answer"]
# The error of a border is the error of $M$ over its slope. That error falls as one over the square
# root of the duration in a long run, so one more decimal place costs a hundred times the work.
# A negative $M$ is only an average: single rates, and runs of them, are positive. While the orbit
# stays where they are positive the distance grows. Assignment 3 finds the worst such places.
