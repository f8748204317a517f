# %% [markdown]
# # 4. Periodic orbits
#
# Watch a chaotic oscillator for long enough, and now and then it seems to become regular. It
# repeats almost the same loop several times, and then wanders off. It has passed close to an
# **unstable periodic orbit**: a closed loop that solves the equations exactly. A run that starts
# near it soon moves away. Like a saddle point, it draws runs in along one direction, and pushes
# them away along another. A chaotic attractor contains infinitely many of them.
#
# [Chapter 3](03_master_stability.ipynb) found where a synchronization error shrinks *on average*.
# But suppose that errors grow along one of these loops. Then each visit to it amplifies whatever
# small error there is, and a long visit can throw the nodes apart. In this chapter you will find the
# loops, compute $M$ on each of them, and complete the paper's Fig. 1.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.gradient()
max_period = 4  # we look for loops that close within 4 turns, as the paper does
nus = [None, 0.1, 2, 6]  # the forgetting rates of Fig. 1; None means no adaptation
xi_max = 25  # the largest effective coupling in Fig. 1
duration = 5e4  # the time over which M is averaged on a typical orbit
trial_xi, trial_memory = 3, 1  # ξ and the memory 1/ν for our plain computation of M
seed = 0

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler(), law=ah.laws.paper(), max_period=4)
edits.rates(nus=[None, 0.1, 2, 6])
edits.couplings(xi_max=25, trial_xi=3)
edits.times(duration=5e4, trial_memory=1)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## Finding the loops
#
# We cannot find a loop by waiting for a run to end up on it, because it repels. Instead we look for
# moments at which a run *nearly* repeats itself. Put a plane across the attractor, called a
# **section**, and record the state each time that the run passes through it in one direction. We
# call each such passage a **piercing**. For the Rössler system the section is $u = 0$, crossed with
# $u$ rising.

# %%
hits = ah.piercings(osc, count=6000, seed=seed)  # hits.t holds the times, and hits.x the states
variable, level, direction = hits.section  # the section is the plane variable = level, here u = 0

# %% alt="The attractor with its piercings of the section marked. Seen within the section, the piercings fall on a thin curve." tags=["hide-input"]
along, across = np.argsort(-np.ptp(hits.x, axis=0))[:2]  # the states that vary most on the section
v, v_name = hits.x[:, along], osc.states[along]
backdrop = ah.trajectory(osc, 300 / edits.tempo, seed).x

fig, (left, right) = plt.subplots(1, 2)
plots.portrait(left, osc, backdrop, color="0.6")
left.plot(hits.x[:500, 0], hits.x[:500, 1], ".", color="C6", markersize=3)
left.set_title(f"The attractor, and its piercings of {variable} = {level:g}")
right.plot(v, hits.x[:, across], ".", color="C6", markersize=1)
right.margins(0.04)
right.set(xlabel=v_name, ylabel=osc.states[across], title="The piercings, seen within the section")
plt.show()

# %% [markdown]
# A loop pierces the section at a few points, over and over. If there are $n$ of them, we call it a
# **period-$n$ orbit**. For the Rössler system, such an orbit makes $n$ turns of the spiral before
# it closes. We call the whole closed circuit one **lap**, and write $T$ for the time that it takes.
# The setting `max_period` is the largest $n$ that we look for. Beware that in the code,
# `orbit.period` is the time $T$, and the count $n$ is `orbit.piercings`. The states along one lap
# are in `orbit.x`, at the times `orbit.t`.
#
# The right panel of the figure above shows that the piercings fall on a thin curve. So the value of
# $v$ alone says where a piercing is, and therefore where the next one will be. Number the piercings
# by $i$, and plot $v_{i+n}$ against $v_i$. The result is called the $n$-th **return map**. Where it
# crosses the diagonal, $v_{i+n} = v_i$. A run that started at exactly this $v$ would close after
# $n$ piercings, so each crossing belongs to a periodic orbit. Here are the maps for $n = 1$, 2 and
# 4, with a black dot at each crossing.


# %% alt="The first, second and fourth return maps, which cross the diagonal 1, 3 and 15 times." tags=["hide-input"]
def diagonal_crossings(n):
    """The piercings next to which the n-th return map crosses the diagonal."""
    order = np.argsort(v[:-n])
    above = v[order + n] - v[order]
    is_close = np.abs(above[1:] - above[:-1]) < 0.25 * np.ptp(v)  # a jump in the map is no crossing
    changes_side = above[1:] * above[:-1] < 0
    return order[:-1][changes_side & is_close]


is_periodic = len(np.unique(np.round(v[-500:] / np.ptp(backdrop[:, along]), 3))) < 20
is_a_map = np.abs(np.diff(v[1:][np.argsort(v[:-1])])).sum() < 20 * np.ptp(v) and not is_periodic
if is_periodic:
    print("This attractor is a closed orbit, so the map is a few points and has no crossings.")
elif not is_a_map:
    print(f"Here {v_name} alone does not fix the next piercing, so crossings cannot be counted.")

fig, axes = plt.subplots(1, 3, figsize=(8, 2.9), sharey=True)
for ax, n in zip(axes, (1, 2, 4), strict=True):
    crossings = v[diagonal_crossings(n)] if is_a_map else []
    ax.plot(v[:-n], v[n:], ".", color="C6", markersize=1)
    ax.axline((v[0], v[0]), slope=1, color="0.5", linewidth=0.7)
    ax.plot(crossings, crossings, "o", color="C0", markersize=3.5)
    ax.margins(0.04)
    ax.set_xlabel(f"{v_name} at piercing i")
    ax.set_title(f"n = {n}" + f"; crossings: {len(crossings)}" * bool(is_a_map))
axes[0].set_ylabel(f"{v_name} at piercing i + n")
plt.show()


def count_crossings(n):
    if not is_a_map:
        raise ValueError("there is no return map")
    return len(diagonal_crossings(n))


def difference(end, start):
    """For the next cell. If a state is an angle, its whole turns do not count."""
    return ah.attractor(osc).chart.wrap(end, start) - start


check(
    "The fourth return map crosses the diagonal 15 times.",
    lambda: count_crossings(4) == 15,
    "a return map that is a curve",
)

# %% [markdown]
# The map for $n = 1$ crosses the diagonal once, so there is one period-1 orbit. The map for $n = 2$
# crosses it three times: once for that same orbit, and once for each piercing of a period-2 orbit.
# Both orbits also close after four piercings, so they explain 3 of the 15 crossings for $n = 4$.
# The other 12 belong to three period-4 orbits. (In the panel for $n = 4$, the six leftmost
# crossings form three close pairs, so they are easy to undercount.) The map for $n = 3$, which is
# not drawn, adds two period-3 orbits.
#
# ## Closing a loop exactly
#
# A near repeat is only a guess at an orbit. To refine it we use **shooting**: integrate from the
# guess for a time $T$, measure the gap between the end and the start, and let a root finder adjust
# the start and $T$ until the gap is zero. Any point of the loop would close the gap, so we single
# one out by starting on the section, where $u = 0$. That leaves three unknowns, $v$, $w$ and $T$,
# for three equations: the gaps in $u$, $v$ and $w$ must each be zero.
#
# We try this on the period-1 orbit, and compare the result with the package's. The root finder
# needs the three unknowns in one array, $(T, v, w)$. Since $u$ is known to be 0, we copy a state
# $(u, v, w)$ and overwrite its $u$ with $T$. The function `gap` puts $u = 0$ back before it
# integrates. We hand `gap` to scipy's root finder `root`, whose result has the solution in its
# field `.x`.

# %%
orbits = ah.periodic_orbits(osc, max_period)  # the package's answer, shortest orbit first
n, place = orbits[0].piercings, osc.states.index(variable)  # the place of u in a state


def gap(unknowns):
    start, T = unknowns.copy(), unknowns[place]
    start[place] = level
    lap = solve_ivp(lambda t, x: osc.F(x), (0, T), start, "DOP853", rtol=1e-11, atol=1e-11)
    return difference(lap.y[:, -1], start)  # a folded helper; for Rössler, just end - start


i = np.abs(hits.x[n:] - hits.x[:-n]).max(axis=1).argmin()  # the nearest repeat after n piercings
guess = hits.x[i].copy()
guess[place] = hits.t[i + n] - hits.t[i]
T = root(gap, guess, tol=1e-10).x[place]

# %% tags=["hide-input"]
nearest = min((orbit.period for orbit in orbits), key=lambda period: abs(period - T))
check.always(
    f"Shooting takes T from {guess[place]:.7f} to {T:.7f}. The package finds {nearest:.7f}.",
    abs(T / nearest - 1) < 1e-7,
    show=True,
)

# %% [markdown]
# `ah.periodic_orbits` does this for all the near repeats of a long run. The search is in
# [`orbits.py`](../adaptsync_helpers/orbits.py), and the refinement in
# [`shooting.py`](../adaptsync_helpers/shooting.py). It finds seven orbits, which the figure below
# draws.
#
# Each panel's title gives the orbit's **multiplier** $\mu$. Suppose that a run pierces the section
# at a $v$ that differs from the orbit's by a small amount $d$. One lap later, it differs by
# $\mu d$. So the run leaves the orbit at the rate $\lambda = \ln|\mu|/T$, which is in the title
# too. A run lingers longest near the period-4 orbit with $T = 23.4$, whose $\lambda$ is the
# smallest.


# %% alt="Each of the seven periodic orbits, drawn over the attractor, with the time of its lap, its multiplier and the rate at which a run leaves it." tags=["hide-input"]
def escape_rate(orbit):
    with np.errstate(divide="ignore"):  # the multiplier of a strongly attracting orbit rounds to 0
        return np.log(abs(orbit.multiplier)) / orbit.period


shown = orbits[:12]
row_count = -(-len(shown) // 4)
fig, axes = plt.subplots(row_count, 4, figsize=(8, 2.2 * row_count), sharex=True, sharey=True)
for ax in axes.flat[len(shown) :]:
    ax.set_axis_off()
for ax, orbit in zip(axes.flat, shown, strict=False):
    plots.portrait(ax, osc, backdrop, color="0.88")
    plots.portrait(ax, osc, orbit.x, color="C6", linewidth=1.1)
    title = f"period {orbit.piercings}, T = {orbit.period:.5g}\n"
    ax.set_title(f"{title}μ = {orbit.multiplier:.3g}, λ = {escape_rate(orbit):.2g}", fontsize=9)
    ax.label_outer()
plt.show()
check(
    "There are 1, 1, 2 and 3 orbits of periods 1 to 4.",
    [orbit.piercings for orbit in orbits] == [1, 2, 3, 3, 4, 4, 4],
)
check(
    "The orbit with T = 23.4 has the smallest λ.",
    round(min(orbits, key=escape_rate).period, 1) == 23.4,
)

# %% [markdown]
# ## M on a periodic orbit
#
# The rate $\lambda$ says how fast the synchronized nodes leave an orbit *together*. We also need to
# know whether they move *apart* while they are near it. That is decided by the master equation
# $\dot y = J(t)\,y$ of chapter 3, with $J$ taken along the loop.
#
# Now $J$ repeats every lap, so no long average is needed. Integrate the matrix equation
# $\dot Y = JY$ for one lap, starting from the identity. The result $Y(T)$, called the **monodromy
# matrix**, carries any error forward by one lap. After many laps, its eigenvalue of largest
# absolute value wins, so
#
# $$M = \frac1T \ln \Bigl(\max \bigl|\text{eigenvalues of } Y(T)\bigr|\Bigr) .$$
#
# A growth rate found in this way is called a **Floquet exponent**. One detail needs care: $J$
# contains the fading sum $W = \langle h^2\rangle_\nu$, so $J$ repeats only if $W$ does. If $W$
# starts at $W_0$, then solving $\dot W = h^2 - \nu W$ for one lap gives
#
# $$W(T) = W_0\,e^{-\nu T} + W_\text{lap}, \qquad W_\text{lap} = \int_0^T h^2\,e^{-\nu(T - t)}\,dt .$$
#
# So $W$ repeats if we start it at $W_0 = W_\text{lap}/(1 - e^{-\nu T})$.


# %%
def floquet_exponent(orbit, xi, nu):
    m, T, Gamma = len(osc.states), orbit.period, osc.Gamma[:, None]

    def rates(t, values):
        x, (W,), Y = np.split(values, [m, m + 1])
        h, DH = osc.H(x), osc.DH(x)
        J = np.block([[osc.DF(x) - xi * Gamma * DH, -xi * Gamma * h / W], [-h * DH, -nu]])
        return [*osc.F(x), h**2 - nu * W, *(J @ Y.reshape(J.shape)).ravel()]

    W_lap = np.trapezoid(osc.H(orbit.x) ** 2 * np.exp(-nu * (T - orbit.t)), orbit.t)
    W_0 = W_lap / (1 - np.exp(-nu * T))
    start = [*orbit.x[0], W_0, *np.eye(m + 1).ravel()]
    end = solve_ivp(rates, (0, T), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    monodromy = end[m + 1 :].reshape(m + 1, m + 1)
    return np.log(np.abs(np.linalg.eigvals(monodromy)).max()) / T


trial_nu = 1 / trial_memory
plain = floquet_exponent(orbits[0], trial_xi, trial_nu)
package = ah.msf(osc, trial_xi, law=ah.laws.paper(trial_nu), orbits=orbits[0]).value

# %% tags=["hide-input"]
if len(osc.own) < len(osc.states):
    print("The plain version is not written for a forced oscillator, so its check is skipped.")
else:
    check.always(
        f"For the paper's law at ξ = {trial_xi:g} and ν = {trial_nu:g}, M on the shortest orbit is "
        f"{plain:.6f}. The package finds {package:.6f}.",
        abs(plain - package) < 1e-5 * edits.tempo,
        show=True,
    )

# %% [markdown]
# The package's version is in [`floquet.py`](../adaptsync_helpers/floquet.py). Given several orbits,
# `ah.msf` returns at each $\xi$ the largest of their exponents. The orbit that has it is the
# **worst orbit**. Rössler's attractor contains no equilibrium, but another oscillator's attractor
# might, and a run can linger there too. So we use `ah.invariant_sets`, which lists the periodic
# orbits and any such equilibria.

# %%
sets = ah.invariant_sets(osc, max_period)

# %% [markdown]
# At each $\xi$ we now have two values of $M$: one on a typical orbit, from chapter 3, and one on
# the worst orbit. Their signs define three **regimes**.
#
# | regime | $M$ on a typical orbit | $M$ on the worst orbit | what a small error does |
# |:--|:--|:--|:--|
# | **stable** | negative | negative | it dies out near each of our orbits |
# | **bubbling** | negative | positive | it dies out on average, but grows during some visits |
# | **unstable** | positive | either sign | it grows |
#
# The paper calls the stable regime "high quality" synchronization. These names describe the error
# *between* the nodes. The periodic orbits themselves are unstable in every regime: the nodes leave
# them, together, at the rate $\lambda$.
#
# The values of $\xi$ in the stable regime form the **stable range**. By the table, $M$ must be
# negative both on a typical orbit and on the worst orbit. For all the settings in this chapter,
# wherever it is negative on the worst orbit, it turns out to be negative on a typical orbit too. So
# we test only the worst orbit. `ah.stable_ranges` finds the stable range if you pass `orbits=`, and
# otherwise finds the synchronizing range of chapter 3.
#
# **Predict first.** The upper panel below shows $M$ on the worst orbit, and the middle panel
# magnifies it near zero. In the lower panel each orbit has a row, with a green bar wherever it
# amplifies errors. At $\nu = 1$, the fifth row has a short bar from $\xi = 1.5$ to 2. The middle
# panel shows that $M$ rises just above zero there, which cuts the blue stable range in two. What
# will happen to this cut if you lower $\nu$ to 0.5, and if you raise it to 1.2?

# %% alt="Above, M on the worst orbit against the effective coupling, at two magnifications, with the stable range in blue. Below, a row for each orbit marks where it amplifies errors and where it is the worst." tags=["hide-input"]
grid = law_at.xi_unit * np.linspace(0, 8, 128)
listed = sets[:12]


def draw(fig, nu):
    worst = ah.msf(osc, grid, law=law_at(nu), orbits=sets)
    typical = ah.msf(osc, grid, law=law_at(nu), duration=duration / 25, seed=seed)
    fig.set_size_inches(8, 5.6)
    top, middle, bottom = fig.subplots(3, sharex=True, height_ratios=[2, 2, 3])
    larger = np.maximum(worst.value, typical.value)  # the stable regime needs both below zero
    fine = np.linspace(grid[0], grid[-1], 800)
    band = {"where": np.interp(fine, grid, larger) < 0, "color": plots.COLOURS["stable"], "lw": 0}
    for ax in top, middle:
        plots.msf_curve(ax, worst, color="C0")
        ax.fill_between(fine, 1, alpha=0.3, transform=ax.get_xaxis_transform(), **band)
    top.set(xlabel="", title=f"M on the worst orbit at {law_at.describe(nu)}. Blue: stable")
    middle.set(xlabel="", ylim=0.004 * edits.tempo * np.array([-1, 1]), title="The same, magnified")
    for row, M in enumerate(worst.per_orbit[: len(listed)]):
        bottom.fill_between(grid, row - 0.35, row + 0.35, where=M > 0, color="#A6DBA0", lw=0)
    is_listed = worst.worst < len(listed)
    bottom.plot(grid[is_listed], worst.worst[is_listed], ".", color="C0")
    bottom.set_yticks(range(len(listed)), [member.label for member in listed], fontsize=8)
    bottom.set(xlabel="ξ", ylim=(len(listed) - 0.5, -0.5))
    bottom.set_title("Bars: this orbit has M > 0. Dots: it is the worst orbit")


low, high, home, step = law_at.unit * np.array([0.1, 4, 1, 0.1])
controls.explore(draw, nu=controls.slider(law_at.label, low, high, home, step=step))

# %% [markdown]
# The table gives the answer.

# %% tags=["hide-input"]
rates = law_at.unit * np.array([0.5, 1, 1.2])
found = [ah.stable_ranges(osc, law=law_at(rate), orbits=sets, xi_max=xi_max) for rate in rates]
plots.table(["law", "stable range of ξ"], zip(map(law_at.describe, rates), found, strict=True))

# %% [markdown]
# At $\nu = 0.5$ there is no cut. As $\nu$ rises the cut widens, until by $\nu = 1.2$ it has
# swallowed the whole stable range.
#
# Now return to $\nu = 1$. The black dots in the lower panel mark the worst orbit, and show that the
# orbits take turns at being the worst as $\xi$ rises. At $\xi = 0$ the nodes are uncoupled. If one
# sits on the orbit, the other is just a nearby run, and leaves it at the rate $\lambda$. Each
# orbit's $M$ is then its $\lambda$, and the period-1 orbit is the worst. But the cut is made by the
# period-4 orbit with $T = 23.4$, whose $\lambda$ is the smallest. So we cannot tell from $\lambda$
# which orbit will be the worst once there is coupling.
#
# ## Fig. 1, complete
#
# We can now add the worst orbit to the four curves of chapter 3. As there, `ah.stability_map` finds
# each end of the synchronizing range to within 5%. A Floquet exponent has no statistical error, so
# the worst orbit needs no long run.

# %%
xi = xi_max * np.linspace(0, 1, 160) ** 2
laws = [law_at(nu) for nu in nus]  # law_at(nu) is the law at that forgetting rate
typical = [ah.stability_map(osc, xi, law=each, duration=duration, seed=seed) for each in laws]
worst = [ah.msf(osc, xi, law=each, orbits=sets) for each in laws]

typical_ranges = [curve.ranges() for curve in typical]
worst_ranges = [ah.stable_ranges(osc, law=each, orbits=sets, xi_max=xi_max) for each in laws]

# %% alt="Four panels of M on a typical orbit and on the worst orbit. The blue stable range lies inside the orange bubbling range, and is absent at a forgetting rate of 2." tags=["hide-input", "paper:figure1"]
names, figure1_data = [law_at.describe(nu) for nu in nus], []
row_count = -(-len(nus) // 2)
fig, axes = plt.subplots(row_count, 2, figsize=(8, 0.8 + 2.4 * row_count))
for ax in axes.flat[len(nus) :]:
    ax.set_axis_off()
for case, ax in enumerate(axes.flat[: len(nus)]):
    for kind, m in ("typical", typical[case]), ("worst", worst[case]):
        plots.msf_curve(ax, m, color="k", label=f"{kind} orbit")
        figure1_data.append(
            dict(**{law_at.name: nus[case]}, orbit=kind, xi=xi, M=m.value, M_stderr=m.stderr)
        )
    right_edge = min([xi_max, *(1.5 * end for _, end in typical_ranges[case][-1:])])
    ax.set(title=names[case], xlim=(0, right_edge), facecolor=plots.regime_key()[2].get_facecolor())
    plots.regime_bands(ax, typical_ranges[case], worst_ranges[case])
handles = [*axes.flat[0].get_legend_handles_labels()[0], *plots.regime_key()]
fig.legend(handles=handles, loc="outside lower center", ncols=5)
fig.suptitle("Fig. 1: M on a typical orbit and on the worst orbit. Each panel has its own scales")
plt.show()

# %% [markdown]
# Where the solid curve is below zero, the nodes synchronize. Only where the dashed curve is below
# zero as well are they stable. With no adaptation, or with the slow gain of $\nu = 0.1$, that is
# most of the synchronizing range. At $\nu = 2$ the dashed curve never reaches zero, so every
# coupling that synchronizes also bubbles. At $\nu = 6$ a stable range has come back, but it covers
# only about a quarter of the synchronizing range.
#
# The ratio of the ends of the stable range is a second synchronizability, $s_p$, with $p$ for
# "periodic". If the range is cut into pieces, we take the piece with the largest ratio. A network
# can be made stable if its spread is less than $s_p$.

# %% tags=["hide-input"]
for case, curve in enumerate(typical):
    if not typical_ranges[case] and curve.value[-1] < np.interp(0.8 * xi_max, xi, curve.value):
        further = np.geomspace(xi_max, 10 * xi_max, 32)
        print(f"With {names[case]}, M is still falling at ξ = {xi_max:g}.", end=" ")
        print(f"Its row of the table comes from a sweep on to ξ = {further[-1]:g}.")
        typical_ranges[case] = ah.stability_map(osc, further, law=laws[case], seed=seed).ranges()
        worst_ranges[case] = ah.stable_ranges(osc, law=laws[case], orbits=sets, xi_max=further[-1])
ratios = [ah.synchronizability(found) for found in worst_ranges]


def orbits_at_the_ends(found, law):
    """Each end of the ranges, with the orbit that is the worst there."""
    ends = [end for end in np.ravel(found) if 0 < end < np.inf]
    return {end: sets[ah.msf(osc, end, law=law, orbits=sets).worst] for end in ends}


middle = len(nus) // 2
check(
    f"With {names[middle]}, no coupling up to ξ = {xi_max:g} is stable.",
    not any(start < xi_max for start, _ in worst_ranges[middle]),
)
slow = len(nus) // 4
check(f"With {names[slow]}, s_p is larger than with {names[0]}.", ratios[slow] > ratios[0])
check(f"With {names[-1]} there is a narrow stable range, with s_p below 1.5.", 1 < ratios[-1] < 1.5)
check(
    f"With {names[0]}, the period-1 orbit sets both ends of the stable range.",
    list(orbits_at_the_ends(worst_ranges[0], laws[0]).values()) == [orbits[0]] * 2
    and orbits[0].piercings == 1,
    show=True,
)
ratio_cells = ["no limit in this sweep" if s == np.inf else float(f"{s:.3g}") for s in ratios]
rows = list(zip(names, typical_ranges, worst_ranges, ratio_cells, strict=True))
plots.table(["law", "synchronizing range of ξ", "stable range of ξ", "$s_p$"], rows)

# %% [markdown]
# Chapter 3 found that adaptation lowers $s_t$. The table shows that $s_p$ does not simply fall as
# $\nu$ rises: a slow gain, with $\nu = 0.1$, raises it a little. Only the faster gains lower $s_p$.
#
# Without adaptation we find an $s_p$ of about 7.9, whereas the paper reports 10.5. To give the
# larger ratio, the paper's stable range must start lower than ours, or end higher. Could we have
# missed an orbit? That cannot be the cause, since a further orbit could only narrow our range.
# Could the paper have missed one of ours? That would not explain it either, because the period-1
# orbit sets both ends of our range, and the paper has that orbit. We have not found the cause of
# this difference.
#
# ## What it means
#
# In the bubbling regime, two identical and noiseless oscillators that start close together will
# usually stay synchronized for good. Their error shrinks on average. The smaller it gets, the
# longer the visit that would be needed to make it large again, and longer visits are rarer. But
# real oscillators always have some noise or mismatch, which keeps the error from falling below a
# small floor. From that floor, a long enough visit raises it to a burst. So for a real system, the
# dashed curve is the one that counts.
#
# We tested only the shortest of infinitely many orbits, so the true stable range could be narrower
# than ours. The worst orbit often has period 4, the highest that we searched, so one of period 5 or
# more might be worse still. [Chapter 8](08_claims_checked.ipynb) adds the orbits of periods 5 and
# 6, and counts the settings at which they change the regime.
#
# ## Exercises
#
# **1. Predict.** The fifth return map crosses the diagonal 21 times. How many period-5 orbits are
# there? Check your answer with `ah.periodic_orbits`.

# %% tags=["solution"]
# Solution
with controls.solution():
    fives = sum(orbit.piercings == 5 for orbit in ah.periodic_orbits(osc, 5))
    print("Five is prime, so only period-1 and period-5 orbits close after five piercings.")
    print("For the Rössler system of the text, that leaves (21 - 1) / 5 = 4 period-5 orbits.")
    check(f"The search finds {fives}, where the text expects 4.", fives == 4, show=True)
    check(
        "The fifth return map crosses the diagonal 21 times.",
        lambda: count_crossings(5) == 21,  # from the folded cell that draws the return maps
        "a return map that is a curve",
    )

# %% [markdown]
# **2. Edit.** Use `ah.stable_ranges` to find the two pieces of the stable range at $\nu = 1$. Which
# orbit sets each end? (The result of `ah.msf` has a field `.worst`, the index of the worst orbit in
# `sets`.)

# %% tags=["solution"]
# Solution
with controls.solution():
    at_one = law_at(law_at.unit)  # the unit is 1 here; it rescales ν for another oscillator
    pieces = ah.stable_ranges(osc, law=at_one, orbits=sets, xi_max=xi_max)
    for end in np.ravel(pieces):
        if 0 < end < np.inf:
            culprit = sets[ah.msf(osc, end, law=at_one, orbits=sets).worst]
            print(f"The end at ξ = {end:.4g} is set by the {culprit.label}.")
    check(
        f"At {law_at.describe(law_at.unit)} the stable range below ξ = {xi_max:g} has two pieces.",
        len(pieces) == 2,
        show=True,
    )

# %% [markdown]
# **3. Derive.** A run arrives at a small distance $d$ from a periodic orbit on which $M > 0$. It
# moves away at the rate $\lambda$, and the visit ends when the distance is about 1. By what factor
# does a small synchronization error grow during the visit?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# The distance grows like $d\,e^{\lambda t}$, so the visit lasts for $t = \ln(1/d)/\lambda$. In that
# time the error grows by the factor $e^{Mt} = d^{-M/\lambda}$.
#
# On the section, a chaotic run lands somewhere along a curve, and the orbit pierces that curve at a
# few points. So the chance of landing within $d$ of the orbit is proportional to $d$. A close
# approach is rare, but it does happen, and the factor $d^{-M/\lambda}$ has no upper limit. No
# matter how low the error's floor is, some visit will therefore raise it to a burst. A lower floor
# only makes bursts rarer, and [chapter 7](07_drift_bursts.ipynb) measures by how much.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - P. Ashwin, J. Buescu and I. Stewart, "Bubbling of attractors and synchronisation of chaotic
#   oscillators", *Physics Letters A* **193**, 126 (1994). It describes bubbling, and gives it its
#   name.
# - P. Cvitanović, R. Artuso, R. Mainieri, G. Tanner and G. Vattay, *Chaos: Classical and Quantum*
#   (ChaosBook.org). This free book builds the theory of chaos on periodic orbits, and treats
#   sections, return maps and multipliers in depth.
#
# Next: [the bubbling map](05_bubbling_map.ipynb), which tests the three regimes by simulation.
