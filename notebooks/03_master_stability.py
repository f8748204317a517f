# %% [markdown]
# # 3. The master stability function
#
# Imagine turning up the coupling between two chaotic oscillators. At first it is too weak, and each
# goes its own way. Then they fall into step. Turn it further and, surprisingly, they come apart
# again. Where are those two borders, and how does an adapting gain move them?
#
# In this chapter you will compute the growth rate of a small error in a few lines of numpy, and use
# it to draw the paper's Figs. 1 and 2. (Chapter 4 will add a second set of curves to Fig. 1.) A
# single ratio, read from those figures, then tells you which networks can synchronize at all.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.gradient()
nus = [None, 0.1, 2, 6]  # the forgetting rates of Fig. 1; None means no adaptation
xi_max, nu_max = 25, 6  # the largest effective coupling and forgetting rate in the figures
duration = 1e4  # the time over which a growth rate is averaged
trial_xis, trial_duration = [0, 2, 7], 1000  # for our first, plain computation
trial_memory = 2  # its memory 1/ν, so that ν = 0.5
seed = 0  # the random seed, which picks the starting point of the orbit

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler(), law=ah.laws.paper())
edits.rates(nus=[None, 0.1, 2, 6], nu_max=6)
edits.couplings(xi_max=25, trial_xis=[0, 2, 7])
edits.times(duration=1e4, trial_memory=2, trial_duration=1000)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## The growth rate of an error
#
# [Chapter 2](02_linearisation.ipynb) split any small disturbance of a network into modes, and found
# that every mode obeys the same master equation (Eq. 13). The network enters only through the
# mode's effective coupling, $\xi = \gamma(1-\alpha)$. The equation's unknowns are the three
# components of $\bar x$ and the number $\beta$. Stack them into one vector $y$. The master equation
# then reads
#
# $$\dot y = J(t)\,y, \qquad J = \begin{pmatrix} DF - \xi\,\Gamma\,DH & -\xi\,\Gamma\,h/W \\ -h\,DH & -\nu \end{pmatrix}.$$
#
# Here $\Gamma$ is a column and $DH$ is a row, so that $\Gamma\,DH$ is a 3×3 matrix like $DF$, and
# $J$ is 4×4. As before, $h = H(x)$ is the signal that the synchronized nodes all send,
# $W = \langle h^2\rangle_\nu$ is the fading sum of its square, and $\nu$ is the forgetting rate.
# Without adaptation there is no $\beta$, and only the top left block remains.
#
# If $J$ were constant, its eigenvalues would tell us whether $y$ grows. But $J$ changes as the nodes
# move along their chaotic orbit, so the error is stretched at some moments and squeezed at others.
# What counts is its average rate of growth over a long time:
#
# $$M(\xi) = \lim_{t\to\infty} \frac1t \ln \frac{|y(t)|}{|y(0)|}.$$
#
# A rate of this kind is called a **Lyapunov exponent**, and this one, as a function of $\xi$, is the
# master stability function. The starting $y$ hardly matters, because almost any vector soon turns
# towards the direction that grows fastest. Nor does the orbit matter, so long as it is a **typical
# orbit**: one that starts at a random point and wanders over the whole attractor. Where $M < 0$ on
# a typical orbit, a small error dies out, and we say that the mode **synchronizes**.
#
# ## The plain version
#
# We first need $J$ at each point of a long orbit. The function `ah.trajectory` records the orbit of
# a lone oscillator, and we will call its result `path`. The states are in `path.x`, and the evenly
# spaced times are in `path.t`. Everything in $J$ can be computed from the present state, apart from
# $W$, which depends on the past. It obeys $\dot W = h^2 - \nu W$, which we integrate by the
# trapezoid rule.


# %%
def master_matrices(path, xi, nu):
    """J at each point of the path, for the paper's law."""
    h, DH, dt = osc.H(path.x), osc.DH(path.x), path.t[1] - path.t[0]
    W = [np.mean(h**2) / nu]  # W starts at its mean value
    for power in (h[:-1] ** 2 + h[1:] ** 2) / 2:
        W.append((W[-1] * (1 - nu * dt / 2) + power * dt) / (1 + nu * dt / 2))

    m = len(osc.states)
    J = np.empty((len(h), m + 1, m + 1))
    J[:, :m, :m] = osc.DF(path.x) - xi * osc.Gamma[:, None] * DH[:, None, :]
    J[:, :m, m] = -xi * np.outer(h / W, osc.Gamma)
    J[:, m, :m] = -h[:, None] * DH
    J[:, m, m] = -nu
    return J


# %% [markdown]
# Next we integrate $\dot y = Jy$ by the Runge-Kutta method. It needs $J$ at the start, the middle
# and the end of a step, so each step spans two intervals of the recorded orbit. Left alone, $y$
# would soon become too large or too small for the computer. So after every step we note the length
# of $y$, and divide $y$ by it. The equation is linear, so this changes nothing but the scale. The
# logarithms of those lengths add up to the $\ln|y|$ that we would have had without rescaling.


# %%
def log_growth(J, dt):
    """The times of the steps, and ln|y| at each of them."""
    y, logs = np.ones(J.shape[1]) / np.sqrt(J.shape[1]), []
    for start, middle, end in zip(J[:-2:2], J[1:-1:2], J[2::2], strict=True):
        k1 = start @ y
        k2 = middle @ (y + dt / 2 * k1)
        k3 = middle @ (y + dt / 2 * k2)
        k4 = end @ (y + dt * k3)
        y = y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        length = np.sqrt(y @ y)
        logs.append(np.log(length))
        y = y / length
    return dt * np.arange(1, len(logs) + 1), np.cumsum(logs)


path, trial_nu = ah.trajectory(osc, trial_duration, seed), 1 / trial_memory
dt = path.t[2] - path.t[0]  # one step spans two intervals
growths = [log_growth(master_matrices(path, xi, trial_nu), dt) for xi in trial_xis]

# %% alt="The logarithm of the error against time is nearly a straight line. It rises with no coupling, falls at a moderate coupling, and rises again at a strong one." tags=["hide-input"]
fig, ax = plt.subplots()
for trial_xi, (t, logs) in zip(trial_xis, growths, strict=True):
    ax.plot(t, logs, color="C0", linewidth=1)
    ax.annotate(
        f"ξ = {trial_xi:g}", (t[-1], logs[-1]), (6, 0), textcoords="offset points", va="center"
    )
ax.axhline(0, color="0.5", linewidth=0.7)
ax.set(xlabel="t", ylabel="ln |y|")
ax.set_title(f"The growth of an error under the paper's law, at ν = {trial_nu:g}. The slope is M")
plt.show()

if len(osc.own) < len(osc.states):
    print("The plain version is not written for a forced oscillator, so its check is skipped.")
else:
    package = ah.msf(osc, trial_xis, trial_nu, duration=trial_duration, seed=seed)
    slopes = np.array([logs[-1] / t[-1] for t, logs in growths])
    for trial_xi, slope, M, error in zip(
        trial_xis, slopes, package.value, package.stderr, strict=True
    ):
        print(f"At ξ = {trial_xi:g} the slope is {slope:.3f}; ah.msf gives {M:.3f} ± {error:.1g}.")
    # The plain version has no warm-up, so ln|y| is off by a few units while y finds its direction.
    check(
        "The plain version agrees with ah.msf, within the errors of so short a run.",
        np.abs(slopes - package.value) < 6 * package.stderr + 5 / trial_duration,
        show=True,
    )

# %% [markdown]
# Each line wobbles, but it has a clear slope, and that slope is $M$. At $\xi = 0$ there is no
# coupling, and the error grows because the oscillator is chaotic. At $\xi = 2$ the coupling wins and
# the error shrinks. At $\xi = 7$ the error grows once more.
#
# The package's `ah.msf` runs the same method in compiled code, for many values of $\xi$ at once.
# You can read its loop in [`lyapunov.py`](../adaptsync_helpers/lyapunov.py). The number after each
# ± is its **standard error**: the amount by which a run of this length, 1,000 time units, typically
# misses the true $M$. The two versions average over different stretches of the orbit, so they
# differ by about that much.
#
# ## Fig. 1: where does the error die out?
#
# Now we sweep $\xi$, first without adaptation and then for three forgetting rates. We care most
# about the places where $M$ crosses zero. If it crosses gently, a small uncertainty in $M$ moves
# the crossing a long way. So we use `ah.stability_map`. It calls `ah.msf`, and then makes longer
# runs at those $\xi$ where $M$ is close to zero, until each crossing is known to within 5%.

# %%
xi = xi_max * np.linspace(0, 1, 160) ** 2  # denser at small ξ, where M changes fastest
laws = [law_at(nu) for nu in nus]  # law_at(nu) is the law at that forgetting rate
curves = [ah.stability_map(osc, xi, law=each, duration=5 * duration, seed=seed) for each in laws]
ranges = [curve.ranges() for curve in curves]  # for each curve, the intervals where M < 0

# %% alt="Four panels of M against the effective coupling. Each curve dips below zero over one range, which widens and moves to the right as the forgetting rate grows." tags=["hide-input"]
names = [law_at.describe(nu) for nu in nus]
fig, axes = plt.subplots(len(nus), sharex=True, squeeze=False, figsize=(8, 0.7 + 1.4 * len(nus)))
for ax, curve, name, found in zip(axes.flat, curves, names, ranges, strict=True):
    plots.msf_curve(ax, curve, color="C0")
    ax.fill_between(xi, np.minimum(curve.value, 0), color="C6", alpha=0.35, linewidth=0)
    ends = ", ".join(f"ξ⁻ = {low:.2g}, ξ⁺ = {high:.2g}" for low, high in found[:1])
    ax.set_title(f"{name}: {ends}" if found else name)
    depth = f"lowest M: {curve.value.min():.2f};  M at ξ = {xi_max:g}: {curve.value[-1]:.2f}"
    ax.set_title(depth.replace("-", "−"), loc="right", fontsize="small")
    ax.locator_params(axis="y", nbins=5)
    ax.label_outer()
fig.suptitle("Fig. 1, typical orbits. M < 0 where shaded; each panel has its own vertical scale")
plt.show()

# %% [markdown]
# Each curve dips below zero over one interval, $\xi^- < \xi < \xi^+$, which we call the
# **synchronizing range**. Its ends are printed above each panel, because in the top two panels the
# lower end is too close to zero to read off. The range does not distinguish the stable from the
# bubbling regime of chapter 0, so bursts are possible in part of it, or even in all of it. Chapter
# 4 finds out where. Each curve has a grey band of two standard errors to each side, which is mostly
# thinner than the line.
#
# The lower end is easy to understand: below it, the coupling is too weak to beat the chaos. The
# upper end arises because the coupling acts on $u$ alone. The error in $v$ obeys
# $\delta\dot v = \delta u + a\,\delta v$. At a moderate coupling, a positive $\delta v$ drives
# $\delta u$ negative, because $\dot u = -v - w$. This negative $\delta u$ then pulls $\delta v$
# back down. But a very strong coupling clamps $u$ to $\sigma r$, so that with the ideal gain
# $\delta u$ is nearly zero. Only $\delta\dot v = a\,\delta v$ is left, and the error grows. This is
# why the top curve keeps climbing. It has reached 0.16 at the right edge, on its way to $a = 0.2$.
#
# Adaptation changes the dip in two ways. First, it makes the dip much shallower, as the numbers
# above the panels show: the lowest $M$ goes from below $-0.5$ to above $-0.1$. The reason is that
# adaptation allows a new kind of error, in which, say, the node's swings are 1% too wide and its
# gain is 1% too high. The two errors then nearly cancel in the miss $\sigma r - h$. The
# cancellation is not exact, because the state's error does not stay proportional to the signal. The
# small miss that remains still beats the chaos, but only just, so this error fades slowly. A
# general $y$ contains some of every kind of error, and the kind that fades most slowly soon
# dominates. So this slow error sets $M$, which stays close to zero.
#
# Second, a large $\nu$ moves the dip to the right. A large $\nu$ means a short memory, and so a
# gain that changes quickly, which we call a **fast gain**. The law then adjusts $\sigma$ to cancel
# any miss, even one that was caused by an error in the state. Less of the miss is left to push the
# node. It now takes more coupling to beat the chaos, so $\xi^-$ rises. At the upper end, the same
# weakening of the push helps. Synchrony fails there because $u$ is clamped to $\sigma r$, which
# makes $\delta u$ zero. A fast gain lets $\sigma r$ follow $u$ instead, so $\delta u$ can still
# pull $\delta v$ back. That is why $\xi^+$ rises too.
#
# ## Fig. 2: many forgetting rates at once
#
# With adaptation, $M$ depends on both $\xi$ and $\nu$. We now draw it over the plane of the two,
# for $\nu$ from 0.25 to 6. To do so, we pass a row of couplings and a column of forgetting rates,
# which broadcast as numpy's arrays do.

# %%
plane_xi = xi_max * np.linspace(0, 1, 128) ** 2
plane_nu = nu_max * np.arange(1, 25) / 24
plane = ah.stability_map(osc, plane_xi, law=law_at(plane_nu[:, None]), duration=duration, seed=seed)

# %% alt="M over the plane of effective coupling and forgetting rate. The purple band in which M is negative leans to the right and widens as the forgetting rate grows." tags=["hide-input", "paper:figure2"]
figure2_data = dict(
    **{law_at.name: plane_nu[:, None]}, xi=plane_xi, M=plane.value, M_stderr=plane.stderr
)

fig, ax = plt.subplots(figsize=(8, 4))
levels = edits.tempo * np.linspace(-0.14, 0.14, 15)
filled = ax.contourf(plane_xi, plane_nu, plane.value, levels, cmap="PRGn", extend="both")
fig.colorbar(filled, label="M")
ax.contour(plane_xi, plane_nu, plane.value, [0], colors="k", linewidths=2)
plots.unsettled_points(ax, plane_xi, plane_nu[:, None], plane.unsettled)
ax.set(xlabel="effective coupling ξ", ylabel=law_at.label)
ax.set_title("Fig. 2: M on a typical orbit. It is negative between the thick lines")
plt.show()

# %% [markdown]
# The thick lines are $\xi^-$ and $\xi^+$. The band between them grows wider as $\nu$ rises, so it
# looks as though a fast gain makes synchrony easier. For a network, however, the width is the wrong
# thing to measure.
#
# ## Which networks fit?
#
# A network has many transverse modes, and all of them must lie in the synchronizing range at once.
# Let $\alpha_{\min}$ and $\alpha_{\max}$ be the smallest and the largest of their eigenvalues, which
# we take to be real. The modes then run from $\xi = \gamma(1-\alpha_{\max})$ up to
# $\xi = \gamma(1-\alpha_{\min})$, and we need
#
# $$\gamma(1-\alpha_{\max}) > \xi^- \quad\text{and}\quad \gamma(1-\alpha_{\min}) < \xi^+ .$$
#
# We are free to choose the coupling strength $\gamma$. The two conditions say that it must lie
# above $\xi^-/(1-\alpha_{\max})$ and below $\xi^+/(1-\alpha_{\min})$. There is such a $\gamma$
# exactly when the first of these bounds is below the second, that is, when
#
# $$s_t = \frac{\xi^+}{\xi^-} \;>\; \frac{1-\alpha_{\min}}{1-\alpha_{\max}}. \tag{19, 20}$$
#
# The ratio $s_t$ is the **synchronizability**. Its subscript says that $\xi^-$ and $\xi^+$ were
# found on a typical orbit. This ratio depends only on the oscillator and its law. The ratio on the
# right is the **spread**, and depends only on the network.
#
# **Predict first.** The plot below shows $M$ along one horizontal line of Fig. 2, at the $\nu$ of
# the slider. As you raise $\nu$ from 0.25 to 6, the difference $\xi^+ - \xi^-$ more than triples.
# Will $s_t$ rise or fall? The $\xi$ axis is logarithmic here, so the width of the dip on the screen
# shows the ratio $\xi^+/\xi^-$.


# %% alt="M against the effective coupling on a logarithmic axis, for the chosen forgetting rate, with the ratio of the ends of the synchronizing range in the title." tags=["hide-input"]
def ratio_in_words(found):
    s = ah.synchronizability(found)
    return "none" if not found else "no limit in this sweep" if s == np.inf else f"{s:.1f}"


def draw(fig, nu):
    row = np.abs(plane_nu - nu).argmin()
    couplings, M = plane_xi[4:], plane.value[row, 4:]  # a logarithmic axis cannot reach zero
    ax = fig.subplots()
    ax.plot(couplings, M, color="C0")
    ax.fill_between(couplings, M, where=M < 0, interpolate=True, color="C6", alpha=0.35, lw=0)
    ax.axhline(0, color="0.5", linewidth=0.7)
    ax.update_datalim([(xi_max, plane.value.min()), (xi_max, plane.value.max())])
    plots.log_scale(ax, "x")
    ax.set(xlabel="ξ", ylabel="M")
    ratio = ratio_in_words(plane.ranges(row))
    ax.set_title(f"Synchronizability at {law_at.describe(plane_nu[row])}: {ratio}")


controls.explore(
    draw, nu=controls.slider(law_at.label, plane_nu[0], nu_max, plane_nu[0], step=plane_nu[0])
)

# %% [markdown]
# Here is the same ratio at all the forgetting rates of Fig. 2.

# %% alt="The synchronizability against the forgetting rate. It falls steeply at first, and then levels off near 5." tags=["hide-input"]
row_ratios = np.array([ah.synchronizability(plane.ranges(row)) for row in range(len(plane_nu))])
check(
    "From the first row to the last, ξ⁻ grows over fifteenfold and ξ⁺ about fourfold.",
    lambda: (
        (growth := np.divide(plane.ranges(-1)[0], plane.ranges(0)[0]))[0] > 15
        and 3.5 < growth[1] < 4.5
    ),
    "a synchronizing range in both rows",
)
fig, ax = plt.subplots(figsize=(8, 2.4))
ax.plot(plane_nu, np.where(row_ratios > 1, row_ratios, np.nan), "o-", color="C0", markersize=4)
ax.set(xlabel=law_at.label, ylabel="synchronizability $s_t$", ylim=(0, None))
if not (np.isfinite(row_ratios) & (row_ratios > 1)).all():
    missing = "A point is missing where the sweep finds no range with two ends."
    ax.text(0, 1.03, missing, transform=ax.transAxes)
plt.show()

# %% [markdown]
# The ratio falls steeply, and levels off near 5. As $\nu$ rises from 0.25 to 6, $\xi^+$ grows about
# fourfold, but $\xi^-$ grows more than fifteenfold.
#
# To see what that costs, take a ring in which each node hears its two neighbours. The larger the
# ring, the larger its spread. For each curve of Fig. 1, we look for the largest ring that fits.


# %%
def spread(graph):
    alpha_min, alpha_max = ah.Network(graph).eigenvalue_range
    return (1 - alpha_min) / (1 - alpha_max)


ring_spreads = {size: spread(nx.cycle_graph(size)) for size in range(3, 61)}


def largest_ring(s):
    return max((size for size in ring_spreads if ring_spreads[size] < s), default=None)


# %% tags=["hide-input"]
for i, curve in enumerate(curves):
    if not ranges[i] and curve.value[-1] < np.interp(0.8 * xi_max, xi, curve.value):
        further = np.geomspace(xi_max, 10 * xi_max, 32)
        print(f"With {names[i]}, M is still falling at ξ = {xi_max:g}.", end=" ")
        print(f"Its row of the table comes from a sweep on to ξ = {further[-1]:g}.")
        ranges[i] = ah.stability_map(osc, further, law=laws[i], seed=seed).ranges()
ratios = [ah.synchronizability(found) for found in ranges]


def known_ends(found):
    """The two ends of a lone range. Raising makes a check skip itself after an edit."""
    ((low, high),) = found
    if high == np.inf or (found.stderr[0] > 0.05 * np.array([low, high])).any():
        raise ValueError("an end of the range is missing or not settled")
    return np.array([low, high])


two_ends, in_order = "synchronizing ranges with two settled ends", ", ".join(names)
check(
    f"The synchronizing range widens in the order: {in_order}.",
    lambda: np.diff([np.ptp(known_ends(found)) for found in ranges]) > 0,
    two_ends,
    show=True,
)
check(
    "The synchronizability falls in that same order.",
    lambda: np.diff([np.divide(*known_ends(found)[::-1]) for found in ranges]) < 0,
    two_ends,
    show=True,
)
rows = [
    (name, found, ratio_in_words(found), "any" if s == np.inf else largest_ring(s))
    for name, found, s in zip(names, ranges, ratios, strict=True)
]
plots.table(["law", "synchronizing range of ξ", "$s_t$", "largest ring that synchronizes"], rows)

# %% [markdown]
# These ratios are good to about 5%, so the size of a ring may be off by one. Without adaptation we
# find an $s_t$ of over 30, whereas the paper reports 23.5. Exercise 5 offers one possible reason
# for the difference, and [chapter 8](08_claims_checked.ipynb) asks whether the noise of a short run
# could account for it.
#
# ## What it means
#
# Adaptation lets a network follow links that drift, but it has a price. With a fixed gain, a ring of
# about 17 Rössler oscillators can synchronize. With a fast gain the limit is about 6, however you
# choose $\gamma$. So the forgetting rate should be no higher than the drift requires.
#
# Remember also that $M$ is an average over a long time. An error that shrinks on average can still
# grow for a while, and the next chapter shows when that matters.
#
# ## Exercises
#
# **1. Predict.** Without adaptation, send the second variable $v$ in place of $u$, and push $v$
# too. That is, take $H(x) = v$ and $\Gamma = (0, 1, 0)$. The package calls these two choices
# `output` and `drive`. A strong coupling now clamps $v$. Will the synchronizing range still have an
# upper end?

# %% tags=["solution"]
# Solution
with controls.solution():
    second = osc.replace(output=osc.states[1], drive=osc.states[1])
    second_ranges = ah.stable_ranges(second, xi_max=4 * xi_max)  # the ranges of ξ with M < 0
    print("The synchronizing range:", np.round(second_ranges, 2).tolist(), *second_ranges.notes)
    print(
        f"An end of inf means that M is still negative at ξ = {4 * xi_max:g}, where we stop looking."
    )
    print("In Rössler's equations, the term a·v is what makes an error grow under a clamp on u.")
    print("With v itself clamped, the errors in the other two variables die out.")
    check(
        f"With {osc.states[1]} sent and pushed, there is no upper end up to ξ = {4 * xi_max:g}.",
        lambda: second_ranges[-1][1] == np.inf,
        "a synchronizing range",
    )

# %% [markdown]
# **2. Edit.** Find the spread of a star of ten nodes, `nx.star_graph(9)`, and of ten nodes in a
# line, `nx.path_graph(10)`. In which of the four cases of Fig. 1 can each of them synchronize?

# %% tags=["solution"]
# Solution
with controls.solution():
    limits = [ah.synchronizability(found) for found in ranges]  # s_t for each curve of Fig. 1
    for shape, graph in {"star": nx.star_graph(9), "line": nx.path_graph(10)}.items():
        print(f"The {shape} has a spread of {spread(graph):.3g}. Can it synchronize?")
        for rate, limit in zip(nus, limits, strict=True):
            margin = limit / spread(graph)  # our ratios are good to about 5%
            verdict = (
                "too close to call" if abs(margin - 1) < 0.05 else "yes" if margin > 1 else "no"
            )
            print(f"    With {law_at.describe(rate)}: {verdict}.")

# %% [markdown]
# **3. Derive.** Take a toy node with one variable, for which $DF$ is a constant $\lambda > 0$,
# $DH = \Gamma = 1$, and the signal $h$ is constant. Find $M(\xi)$ without adaptation. Then show that
# with adaptation it synchronizes at no $\xi$ at all.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Without adaptation $J$ is the single number $\lambda - \xi$, and that is $M$. With adaptation,
# $W = h^2/\nu$, so $J$ is a constant matrix with
#
# $$\det J = -\nu(\lambda - \xi) - \xi\nu = -\nu\lambda < 0.$$
#
# The determinant is the product of the two eigenvalues, so one of them is positive for every $\xi$.
# When $h$ is constant, an error in the node's signal looks just like a change in the link. The gain
# adjusts to it, and the push vanishes. The law works only because $h$ varies. The miss is
# proportional to $\bar h + h\ell$, and $h\ell$ swings with $h$ while $\bar h$ has a different
# shape. So some miss remains to push the node back.
#
# </details>

# %% [markdown]
# **4. Edit.** How far can you trust the standard error that `ah.msf` estimates from a single run?
# Compute $M$ at $\xi = 2$ and $\nu = 0.5$ for 24 random seeds, and compare the scatter of the values
# with their `.stderr`. Then make the runs ten times as long.

# %% tags=["solution"]
# Solution
with controls.solution():
    # The two units are 1 here. They rescale ξ and ν if you change the oscillator or the law.
    for length in duration / 10, duration:
        point = {"xi": 2 * law_at.xi_unit, "law": law_at(0.5 * law_at.unit), "duration": length}
        trials = [ah.msf(osc, **point, seed=number) for number in range(24)]
        scatter = np.std([trial.value for trial in trials], ddof=1)
        reported = np.mean([trial.stderr for trial in trials])
        check(
            f"At ξ = {point['xi']:g}, {law_at.describe(0.5 * law_at.unit)} and a duration of "
            f"{length:g}, the scatter ({scatter:.2g}) is within a factor of two of the standard "
            f"error ({reported:.2g}).",
            reported / 2 < scatter < 2 * reported,
            show=True,
        )
    print("On a chaotic orbit ln|y| strays from its straight line like a random walk, so the error")
    print("of the slope falls as 1/√duration. A run ten times as long is three times as precise.")

# %% [markdown]
# **5. Edit.** With a very long memory the gain hardly moves, so you might expect to recover the
# result without adaptation. Find the synchronizing range at $\nu = 0.0003$. Do both of its ends
# return to where they were with a fixed gain? Use `ah.stable_ranges`, as the solution to exercise 1
# does. Despite its name, it returns the whole synchronizing range.

# %% tags=["solution"]
# Solution
with controls.solution():
    # Three helpers come from a folded cell above. ratio_in_words() formats s_t, and known_ends()
    # returns (ξ⁻, ξ⁺). two_ends is the message that check() shows if a range lacks an end.
    slow_nus = [None, 0.0003 * law_at.unit]  # the unit is 1 here
    search = {"xi_max": xi_max, "duration": 20 * duration, "seed": seed}
    from_fig_1 = dict(zip(nus, ranges, strict=True))  # these need not be computed again
    slow_ranges = [
        from_fig_1[nu] if nu in from_fig_1 else ah.stable_ranges(osc, law=law_at(nu), **search)
        for nu in slow_nus
    ]
    for slow_nu, slow_range in zip(slow_nus, slow_ranges, strict=True):
        pieces = ", ".join(f"{low:.3g} to {high:.3g}" for low, high in slow_range) or "none"
        print(f"With {law_at.describe(slow_nu)}: {pieces}; s_t: {ratio_in_words(slow_range)}.")
        for note in slow_range.notes:
            print("   ", note)

    # The rest checks the answer.
    def shift_of_the_ends():
        return known_ends(slow_ranges[-1]) / known_ends(slow_ranges[0]) - 1

    slowest = law_at.describe(slow_nus[-1])
    check(
        f"At {slowest} the upper end is within 1.5% of that without adaptation.",
        lambda: abs(shift_of_the_ends()[1]) < 0.015,
        two_ends,
    )
    check(
        f"At {slowest} the lower end is at least 15% above that without adaptation.",
        lambda: shift_of_the_ends()[0] > 0.15,
        two_ends,
    )
    print("""
For the Rössler system the upper end returns, but the lower end stays well above
its value for a fixed gain.

Near the lower end, the state's error shrinks only on average, and has long
spells of growth. Each spell leaves a small error in the gain, which a slow law
takes very long to remove. The wrong gain keeps disturbing the state, so the state's
error is larger when the next spell begins than it would be with a fixed gain.
With a smaller ν, each spell leaves a smaller error in the gain, but that error
lasts longer. So the total harm hardly shrinks as ν falls.

The ratio at this tiny ν is near the paper's 23.5, and well below our value for a
fixed gain. The paper may have used a small ν in place of a fixed gain.""")

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - L. M. Pecora and T. L. Carroll, "Master stability functions for synchronized coupled systems",
#   *Physical Review Letters* **80**, 2109 (1998). It introduces $M$, for networks with fixed gains.
# - M. Barahona and L. M. Pecora, "Synchronization in small-world systems", *Physical Review
#   Letters* **89**, 054101 (2002). It uses the ratio test to ask which networks synchronize best.
# - L. Huang, Q. Chen, Y.-C. Lai and L. M. Pecora, "Generic behavior of master-stability functions
#   in coupled nonlinear dynamical systems", *Physical Review E* **80**, 036204 (2009). It shows the
#   shapes that $M$ takes for other oscillators, and for other choices of the variable to send.
#
# Next: [periodic orbits](04_periodic_orbits.ipynb), on which an error can grow although $M < 0$.
