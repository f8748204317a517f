# %% [markdown]
# # 5. The bubbling map
#
# Suppose that you have to build a receiver, and must choose its coupling strength and its
# forgetting rate. You would like a map that shows which choices are safe. In this chapter you will
# draw that map, the paper's Fig. 3, from the linear theory of the last three chapters. You will
# then test it against hundreds of simulations of the full, nonlinear equations. The two agree at
# about nine in ten of the settings that we try, and we shall explain most of the disagreements.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.power_ratio()
xi_max, nu_max = 22, 6  # the size of the map
columns, rows = 112, 32  # the points of its grid along ξ and ν; try 200, 100 for smoother borders
count, duration = 500, 1e5  # how many points are simulated, and for how long
dt = None  # their integration step: None lets the package choose, and the paper's is 1e-4
parameter = osc.mismatchable[0]  # the parameter in which the receiver will differ: Rössler's a
mismatch, threshold = 0.01, 0.1  # by how much it differs, and the error that starts a burst
stable_point, bubbling_point, unstable_point = (2, 0.3), (5, 2.5), (12, 2)  # examples of (ξ, ν)
seed = 0

# %% tags=["hide-input"]
edits = controls.Edits(
    vars(), osc=ah.rossler(), law=ah.laws.paper(), count=500, mismatch=0.01, threshold=0.1
)
edits.couplings(xi_max=22)
edits.rates(nu_max=6)
edits.times(duration=1e5)
edits.example("stable", stable_point=(2, 0.3))
edits.example("bursting", bubbling_point=(5, 2.5))
edits.example("unstable", unstable_point=(12, 2))
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## What the theory predicts
#
# At each effective coupling $\xi$ and forgetting rate $\nu$, [chapter 4](04_periodic_orbits.ipynb)
# gave us two growth rates for a small error: $M$ on a typical orbit, and $M$ on the worst periodic
# orbit. Their signs name the regime.
#
# | $M$ on a typical orbit | $M$ on the worst orbit | regime |
# |:--|:--|:--|
# | negative | negative | stable, which the paper calls "high quality" |
# | negative | positive | bubbling |
# | positive | | unstable |

# %% [markdown]
# ## A test that uses no theory
#
# To test a point of the map, the paper simulates one sender and one receiver on a steady link. For
# such a pair, $\xi$ is simply the coupling strength $\gamma$. The test watches the synchronization
# error $E$, and has two stages.
#
# 1. Start an identical receiver $10^{-8}$ away from the sender. If $E$ ends below $10^{-12}$, it
#    has died out, and we go on to stage 2. If it ends higher, and has passed 0.1 at some time, the
#    point tests as **unstable**. If it ends higher but never passed 0.1, the point is *undecided*.
# 2. Run again with a **mismatch**, which is a small relative difference in one parameter: the
#    receiver's $a$ is made 1% larger than the sender's. If $E$ now passes 0.1 at any time, the
#    point tests as **bubbling**. If it never does, the point tests as **stable**.
#
# The second stage is needed because identical oscillators hide bubbling. Their error soon becomes
# so small that a visit to the worst orbit is very unlikely to make it large again. A mismatch keeps
# supplying a small error for that orbit to amplify. Here is the test in code, with shorter runs
# than the paper's, tried on one example of each regime.


# %%
def plain_test(gamma, nu):
    pair = {"network": ah.Network.pair(), "gamma": gamma, "law": law_at(nu)}
    identical = ah.simulate(osc, **pair, duration=duration / 5, displacement=1e-8)
    if identical.error[-1] > 1e-12:  # the error has not died out
        return "unstable" if identical.error.max() > threshold else "undecided"
    unlike = ah.simulate(osc, **pair, duration=duration / 5, mismatch={parameter: mismatch})
    return "bubbling" if unlike.error.max() > threshold else "stable"


examples = [stable_point, bubbling_point, unstable_point]
plain_labels = [plain_test(gamma, nu) for gamma, nu in examples]
plain_labels

# %% [markdown]
# The figure shows how each of the three examples responds to the mismatch. The dotted line is the
# threshold. In the middle panel, $E$ crosses it again and again. The mismatch is ten times that of
# chapter 0, so the bursts are frequent, and hard to tell apart. In the right panel, whose time axis
# is much shorter, the error grows until it is as large as the signal. At the time marked by the
# cross, the receiver's state then runs off to infinity, too suddenly for the curve to show it. At
# other unstable points the run stays finite, and can look like the one in the middle panel. A
# mismatched run cannot then tell unstable from bubbling, which is why the test begins with
# identical oscillators.

# %% alt="The error of a mismatched pair at three settings. It stays below the threshold at the first, passes it in repeated bursts at the second, and rises far above it at the third." tags=["hide-input"]
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(8, 2.7))
brief = {"duration": duration / 25, "interval": duration / 1e4, "mismatch": {parameter: mismatch}}
for ax, (coupling, rate), label in zip(axes, examples, plain_labels, strict=True):
    example = ah.simulate(osc, ah.Network.pair(), coupling, law=law_at(rate), **brief)
    if example.diverged:  # look more closely at the little that there is of this run
        end = 1.5 * example.t[np.isfinite(example.error).sum()]
        closer = brief | {"duration": end, "interval": end / 400}
        example = ah.simulate(osc, ah.Network.pair(), coupling, law=law_at(rate), **closer)
    plots.error(ax, example, threshold, color="k", linewidth=0.6)
    ax.set(title=f"γ = {coupling:.3g}, {law_at.describe(rate)}: {label}", ylim=(1e-3, 100))
    ax.label_outer()
plt.show()

# %% [markdown]
# The plain test can be fooled by round-off. Even at an unstable point, the error may shrink for a
# while by chance. If it reaches about $10^{-16}$, the computer stores the two states as the same
# numbers, and they stay equal for ever (exercise 5). The package's version, `ah.classify` in
# [`protocol.py`](../adaptsync_helpers/protocol.py), prevents this. Whenever the gap between
# receiver and sender nears round-off, it multiplies that gap by a known factor, and records the
# factor. The gap is still so small that it evolves linearly, so only its scale changes. The package
# can thus follow the true error far below round-off, and see whether it really keeps shrinking. It
# also stops a run as soon as the outcome is known, and recognizes one whose receiver diverges.
#
# We give it 500 random points. The runs are as long as the paper's, but the package chooses an
# integration step about a hundred times longer. To use the paper's step, set `dt = 1e-4` in the
# settings, and allow several minutes for the next cell. Exercise 4 is a quicker way to see whether
# the step matters.

# %%
rng = np.random.default_rng(seed)
gammas, nus = xi_max * (1 - rng.random(count)), nu_max * (1 - rng.random(count))
test = {"mismatch": {parameter: mismatch}, "threshold": threshold, "duration": duration}
tested = ah.classify(osc, gammas, law=law_at(nus), step=dt, seed=seed, **test)

# %% tags=["hide-input"]
example_gammas, example_nus = np.transpose(examples)
check(
    "The plain test and ah.classify give the three examples the same labels.",
    ah.classify(osc, example_gammas, law=law_at(example_nus), **test).labels == plain_labels,
)
is_unstable = tested.labels == "unstable"
diverged = tested.diverged[is_unstable].sum()
print(
    f"Of the {count} points, {is_unstable.sum()} test as unstable, and {diverged} of those diverge."
)

# %% [markdown]
# ## Fig. 3(a, b): the map
#
# The theory needs both values of $M$ on a grid. The typical $M$ is an average over a chaotic run,
# and it has a statistical error. `ah.stability_map` therefore makes longer runs near the places
# where $M$ changes sign, until it knows the border to within 5% in $\xi$.

# %%
xi = xi_max * np.linspace(0, 1, columns) ** 2  # the powers put more of the grid near the origin
nu = nu_max * np.linspace(0.015, 1, rows) ** 1.5
laws = law_at(nu[:, None])  # the law at each forgetting rate: one for each row of the map

orbits = ah.invariant_sets(osc, max_period=4)
typical = ah.stability_map(osc, xi, law=laws, seed=seed)
worst = ah.msf(osc, xi, law=laws, orbits=orbits)

# %% tags=["hide-input"]
if (missed := np.mean((typical.sign > 0) & (worst.value < 0))) > 0:
    print(f"On {missed:.1%} of the map, errors grow on a typical orbit but on none of ours.")
    print("Longer orbits matter for this oscillator, so raise max_period above.")
for regime, is_there in {
    "stable": (typical.value < 0) & (worst.value < 0),
    "bubbling": (typical.sign < 0) & (worst.sign > 0),
    "unstable": typical.sign > 0,
}.items():
    if not is_there.any():
        print(f"This map has no {regime} region.")

# %% [markdown]
# The background colour is the theory's prediction, and each symbol is the result of one test. Where
# the two agree, a symbol lies on a background of its own colour.

# %% alt="The three regimes as background colours in the plane of coupling and forgetting rate, with simulated points on top. Most symbols match their background." tags=["hide-input", "paper:figure3ab"]
figure3ab_map = dict(
    **{law_at.name: nu[:, None]}, xi=xi, M_typical=typical.value, M_worst=worst.value
)
figure3ab_points = dict(**{law_at.name: nus}, xi=gammas, simulated_regime=tested.labels)

fig, (whole, corner) = plt.subplots(1, 2, width_ratios=[3, 2], figsize=(8, 4.9))
for ax, size in (whole, 3.5), (corner, 5):
    backgrounds = plots.regime_map(ax, xi, nu, typical, worst)
    plots.regime_points(ax, gammas, nus, tested.labels, size)
    ax.set(xlabel="effective coupling ξ", ylabel=law_at.label)
whole.set(xlim=(0, xi_max), ylim=(0, nu_max), title="Fig. 3(a): theory and test")
corner.set(xlim=(0, 0.3 * xi_max), ylim=(0, 0.3 * nu_max), title="(b) The lower left corner")
symbols = whole.get_legend_handles_labels()[0]
for kind, handles in ("predicted", backgrounds), ("tests as", symbols):
    for handle in handles:
        handle.set_label(f"{kind} {handle.get_label()}")
borders = [
    plt.Line2D([], [], color="k", linewidth=1.1, linestyle=dashes, label=f"M = 0 on {orbit} orbit")
    for dashes, orbit in (("-", "a typical"), ("--", "the worst"))
]
blank = plt.Line2D([], [], linestyle="", label=" ")
key = [entry for group in (backgrounds, symbols, borders) for entry in [*group, *[blank] * 4][:4]]
fig.legend(handles=key, loc="outside lower center", ncols=3, markerscale=1.5)
plt.show()

# %% [markdown]
# Start with the solid lines. Between them the pair synchronizes, and outside them nearly every
# symbol is a grey cross. The region leans to the right: a gain that forgets faster needs a stronger
# coupling.
#
# Most of that region is orange, so most settings that synchronize also bubble. Only the two blue
# patches inside the dashed borders, where $M$ on the worst orbit is negative, are stable. One is in
# the corner, where the gain adapts slowly, and the other is a narrow strip where the gain is fast
# and the coupling is strong. Notice also the orange dots on the blue, where the theory and the test
# disagree. We will explain them later in this chapter.
#
# ## Fig. 3(c): how much room is there for a network?
#
# A pair needs only one good value of $\xi$. A network has many modes, each with its own $\xi$, and
# all of them must fit. A horizontal slice through the map shows how much room there is at one
# $\nu$. The synchronizability $s_t$ is the ratio of the largest to the smallest $\xi$ that
# synchronizes, and $s_p$ is the same ratio for the stable range. (If that falls into several
# pieces, we take the one with the largest ratio.) With a suitable $\gamma$, a network fits into a
# range if its spread is below that ratio.

# %%
s_t = np.array([ah.synchronizability(typical.ranges(row)) for row in range(len(nu))])


def s_p_at(nu):
    return ah.synchronizability(ah.stable_ranges(osc, law=law_at(nu), orbits=orbits))


# %% alt="Both synchronizabilities against the forgetting rate. They fall as it grows, and the lower curve has a gap in which no coupling is stable." tags=["hide-input", "paper:figure3c"]
def lowest_worst_M(cut, orbits):
    """The lowest value over ξ of the worst orbit's M, at one forgetting rate."""
    coarse = ah.msf(osc, xi, law=law_at(cut), orbits=orbits).value
    best = np.clip(coarse.argmin(), 1, len(xi) - 2)
    fine = np.linspace(xi[best - 1], xi[best + 1], 32)
    return ah.msf(osc, fine, law=law_at(cut), orbits=orbits).value.min()


def ends_of_the_gap(orbits):
    """The forgetting rates at which the stable range vanishes or returns."""
    has_range = worst.value.min(axis=1) < 0
    for row in np.flatnonzero(has_range[1:] != has_range[:-1]):
        low, high = nu[max(row - 2, 0)], nu[min(row + 3, len(nu) - 1)]
        if lowest_worst_M(low, orbits) * lowest_worst_M(high, orbits) < 0:
            yield brentq(lowest_worst_M, low, high, args=(orbits,), xtol=1e-3 * law_at.unit)


# Extra cuts on both sides of each end carry the curve right up to the gap.
gap = list(ends_of_the_gap(orbits))
cuts = np.union1d(nu, np.outer(gap, [0.97, 0.997, 1.003, 1.03]))
s_p = np.array([s_p_at(cut) for cut in cuts])
fixed_s_t = ah.synchronizability(ah.stability_map(osc, xi, seed=seed).ranges())
fixed_s_p = s_p_at(None)
figure3c_data = dict(
    **{law_at.name: [None, *nu]}, s_t=[fixed_s_t, *s_t], s_p=[fixed_s_p, *s_p[np.isin(cuts, nu)]]
)
figure3c_every_cut = dict(**{law_at.name: [None, *cuts]}, s_p=[fixed_s_p, *s_p])

ratios = np.array([fixed_s_t, fixed_s_p, *s_t, *s_p])
top = 1.5 * np.max(ratios[np.isfinite(ratios)], initial=30)
fig, ax = plt.subplots()
for at, s, fixed, name, orbit, dashes, marker in (
    (nu, s_t, fixed_s_t, "$s_t$", "typical orbit", "-", "s"),
    (cuts, s_p, fixed_s_p, "$s_p$", "worst orbit", "--", "D"),
):
    ax.plot(at, s, "k" + dashes, label=f"{name}, {orbit}")
    if np.isfinite(fixed):
        ax.plot(0, fixed, "k" + marker, clip_on=False, label=f"{name}, no adaptation")
    if len(unlimited := np.array([0, *at])[np.isinf([fixed, *s])]):
        hollow = {"fillstyle": "none", "clip_on": False, "label": f"{name}, no limit found"}
        ax.plot(unlimited, [top] * len(unlimited), "k" + marker, **hollow)
if len(gap) == 2 and not s_p[(cuts > gap[0]) & (cuts < gap[1])][0] >= 1:
    ax.axvspan(*gap, color=plots.COLOURS["bubbling"], alpha=0.2, linewidth=0)
    words = f"no ξ is stable for\n{law_at.symbol} from {gap[0]:.3g} to {gap[1]:.3g}"
    ax.text(np.mean(gap), 0.15, words, ha="center", transform=ax.get_xaxis_transform())
plots.unsettled_points(ax, nu, 1.15 * s_t, typical.unsettled.any(axis=1))
if not np.isfinite(ratios).any():
    words = "Every range is empty, starts at ξ = 0 or has no upper end."
    ax.text(0.5, 0.3, words, ha="center", transform=ax.transAxes)
plots.log_scale(ax, "y")
if top < 100:
    ax.set_yticks(ticks := [1, 2, 5, 10, 20, 30], map(str, ticks))
ax.set(xlabel=law_at.label, ylabel="synchronizability", xlim=(0, nu_max), ylim=(0.9, top))
ax.set_title("Fig. 3(c): the largest spread that a network can have", pad=10)
fig.legend(loc="outside right upper")
plt.show()
check(
    "Over the upper half of the map, s_t stays within 7% of its mean there.",
    lambda: np.abs((level := s_t[nu > nu_max / 2]) / level.mean() - 1) < 0.07,
    "a finite ratio",
)
check(
    "The curve of s_p stops within 1% of each end of the gap.",
    lambda: [min(abs(cuts[s_p >= 1] / end - 1)) < 0.01 for end in gap],
    "a gap",
)
check("The gap runs from 1.1 to 3.2.", np.round(gap, 1).tolist() == [1.1, 3.2])
check(
    "s_t is largest with no adaptation.", lambda: np.nanmax(s_t) - fixed_s_t < 0, "a finite ratio"
)
check("Slow adaptation raises s_p.", lambda: np.nanmax(s_p) / fixed_s_p > 1.1, "a finite ratio")

# %% [markdown]
# Adaptation has a price. With no adaptation, $s_t$ is over 30, as the square on the left edge
# shows. The solid curve starts at about 28, at $\nu \approx 0.01$, and falls from there to about 5.
# Followed to the left, it seems to climb towards the square, but it does not get there. By
# $\nu = 0.0003$, which is too small to see here, it is back down to 25 (exercise 5 of chapter 3).
# The dashed curve, $s_p$, lies below $s_t$ at every $\nu$. It has a gap, at those $\nu$ where a
# horizontal slice through the map meets no blue. For $\nu$ from about 1.1 to 3.2, no coupling is
# stable, even for a pair. The paper puts this gap at about 1.2 to 3.2.
#
# For a fixed gain, the paper has $s_t = 23.5$ and $s_p = 10.5$, whereas chapters 3 and 4 found
# about 33 and 7.9. The paper also finds that any adaptation lowers $s_p$, whereas our dashed curve
# first rises a little.
#
# ## Where the map and the test disagree
#
# To count the disagreements, we ask the theory about the same 500 points. `ah.regime` applies the
# table of signs, and answers "marginal" if the typical $M$ is within a few standard errors of zero,
# so that its sign is uncertain.

# %%
predicted = ah.regime(osc, gammas, law=law_at(nus), orbits=orbits, seed=seed)

# %% tags=["hide-input"]
regimes, agrees = ["stable", "bubbling", "unstable"], predicted == tested.labels
stable = np.flatnonzero(predicted == "stable")
print(
    f"Theory and test agree at {agrees.sum()} of {count} points, which is {agrees.mean():.0%}, "
    f"with a standard error of {agrees.std() / count**0.5:.0%}."
)
check("They agree at about nine points in ten.", 0.85 < agrees.mean() < 0.97)
check(
    "About half of the points that are predicted stable test as bubbling.",
    lambda: 0.25 < np.mean(tested.labels[stable] == "bubbling") < 0.75,
    needs="a stable point",
)
outcomes = [*regimes, "undecided"]
plots.table(
    ["predicted", *(f"tests as {outcome}" for outcome in outcomes)],
    [
        [f"**{said}**", *(np.sum(tested.labels[predicted == said] == seen) for seen in outcomes)]
        for said in [*regimes, "marginal"]
    ],
)

# %% [markdown]
# The marginal points count as disagreements here. More than half of all the points are unstable,
# and those are easy to get right. The first row is much worse than the total suggests: about half
# of the points that are predicted stable test as bubbling.
#
# This happens because the theory and the test ask different questions. The theory asks only whether
# $M$ is negative on every orbit, however slightly. The test asks whether the error stays below 0.1
# while a mismatch keeps feeding it. Think of the equation $\dot y = My + f$, with $M < 0$ and a
# constant force $f$. Its solution tends to $f/|M|$, which is large if $M$ is close to zero. So a
# setting in the blue can test as bubbling if $M$ on its worst orbit is only just negative. Some
# points in the second row disagree the other way: they are predicted to bubble, but test as stable.
# There the worst orbit does amplify errors, but no visit to it was long enough to lift $E$ to 0.1
# before the run ended.
#
# We can go a step beyond the paper, and predict the size of the error. Call the mismatch $\delta$.
# This $\delta$ is a number, here 0.01. It is not the $\delta$ in $\delta x$, which meant "a small
# error in". The receiver's equation for $v$ becomes $\dot v = u + (1 + \delta)\,av$, which has the
# extra term $\delta \cdot av$. The receiver's $v$ differs from the sender's only by the small
# error, so in this term we may use the sender's. The term acts as a force in
# [the master equation](02_linearisation.ipynb) for the error $\bar x$, which here is the receiver's
# state minus the sender's:
#
# $$\dot{\bar x} = DF\,\bar x - \xi\,\Gamma\Bigl[DH\,\bar x + \frac{h\beta}{W}\Bigr] + \begin{pmatrix} 0 \\ \delta \cdot av \\ 0 \end{pmatrix},
# \qquad \dot\beta = -\nu\beta - h\,DH\,\bar x .$$
#
# As before, $h$ is the signal, $W$ is the fading sum of $h^2$, and $\beta/W$ is the share by which
# the gain is too low. Now let the sender go round a periodic orbit. The force is then periodic. In
# the stable regime $M < 0$ on every orbit, so after enough laps the error is periodic too. The
# predicted $E$ is the peak of the error in $u$, divided by the standard deviation of the chaotic
# signal, as in Eq. 22. The function below follows the error for 20 laps, so that it can settle, and
# takes the peak of the last lap.


# %%
def plain_response(orbit, xi, nu, a, b, c):
    """The largest E that the mismatch causes while a Rössler sender follows this orbit."""

    def rates(t, state):
        u, v, w, W, u_bar, v_bar, w_bar, beta = state  # a bar marks an error
        sender = [-v - w, u + a * v, b + (u - c) * w, u**2 - nu * W]
        error = [
            -v_bar - w_bar - xi * (u_bar + u * beta / W),
            u_bar + a * v_bar + mismatch * a * v,  # the last term is the force
            w * u_bar + (u - c) * w_bar,
        ]
        return [*sender, *error, -nu * beta - u * u_bar]

    carried = [1, 0, 0, 0, 0]  # W, the error and beta pass from one lap to the next
    for _ in range(20):
        start = [*orbit.x[0], *carried]  # the sender is put back on its orbit for each lap
        lap = solve_ivp(rates, (0, orbit.period), start, t_eval=orbit.t, rtol=1e-7, atol=1e-9)
        carried = lap.y[3:, -1]
    signal = ah.trajectory(osc, duration / 2).x[:, 0]
    return np.abs(lap.y[4]).max() / signal.std()


# %% tags=["hide-input"]
example_xi, example_nu = stable_point
at_example = {"osc": osc, "law": law_at(example_nu)}
if osc.name == ah.rossler().name and parameter == "a" and law == ah.laws.paper(law_at.value):
    orbit = orbits[ah.msf(**at_example, xi=example_xi, orbits=orbits).worst]
    plain = plain_response(orbit, *stable_point, **osc.parameters)
    packaged = ah.mismatch_response(
        **at_example, gamma=example_xi, mismatch=test["mismatch"], orbits=orbit
    )
    check(
        f"On one orbit, at ξ = {example_xi:g} and ν = {example_nu:g}, the plain version gives "
        f"E = {plain:.4f} and the package {packaged:.4f}. They agree within 1%.",
        abs(plain / packaged - 1) < 0.01,
        show=True,
    )
else:
    print("The plain version is written for the paper's oscillator and law, so it is not run.")

# %% [markdown]
# Twenty laps are enough here, but they would not be if $M$ were near zero. `ah.mismatch_response`
# solves directly for the final, periodic error on every orbit, and returns the largest peak. Let us
# compare its prediction with a simulation at each point that the theory calls stable. In the test's
# second stage, `ah.classify` stops a run as soon as $E$ passes its threshold. To see the whole
# peak, we make new runs with `threshold=2`. We still count a point as bubbling if its peak is above
# 0.1.

# %%
stable = np.flatnonzero(predicted == "stable")
there = {"gamma": gammas[stable], "law": law_at(nus[stable]), "mismatch": {parameter: mismatch}}
response = ah.mismatch_response(osc, **there, orbits=orbits)
simulated = ah.classify(osc, **there, threshold=2, duration=duration, seed=seed).peak_error

# %% alt="The largest simulated error against the predicted one, at the stable points. Most lie near the diagonal, and those on the far right lie below it." tags=["hide-input"]
fig, ax = plt.subplots()
diagonal = [threshold / 10, 5 * threshold]
ax.plot(diagonal, diagonal, color="0.7", linewidth=1, label="a perfect prediction")
fails, warned = simulated > threshold, response > threshold
for which, regime in (fails, "bubbling"), (~fails, "stable"):
    peaks = response[which].clip(max=10), simulated[which].clip(max=10)
    label = f"tests as {regime} in this run"
    ax.plot(*peaks, "o", color=plots.COLOURS[regime], markeredgecolor="w", label=label)
ax.axhline(threshold, color="0.4", linestyle=":", label="the test's threshold")
ax.axvline(threshold, color="0.4", linestyle=":")
plots.log_scale(ax, "x")
plots.log_scale(ax, "y")
ax.set(xlabel="largest E, predicted", ylabel="largest E, simulated")
ax.set_title(f"The {len(stable)} points predicted stable, with a mismatch of {100 * mismatch:g}%")
ax.margins(0.06)
ticks = threshold * np.array([0.1, 0.3, 1, 3, 10])
ax.set(xticks=ticks, yticks=ticks[:-1])
fig.legend(loc="outside right upper")
plt.show()

print(
    f"The simulated E passes {threshold:g} at {fails.sum()} points. At {np.sum(fails & warned)} of "
    f"them, the predicted E does too.\nAt {np.sum(warned & ~fails)} of the other {np.sum(~fails)} "
    f"points, the predicted E passes {threshold:g} although the simulated E does not."
)
if (is_far := response > 3 * simulated).any():
    damping = ah.msf(osc, there["gamma"], law=there["law"], orbits=orbits).value
    print(
        f"At {is_far.sum()} points the predicted E is over three times the simulated one.\n"
        f"There the worst M is almost zero: its median is {np.median(damping[is_far]):.1g}, "
        f"against {np.median(damping):.1g} over all {len(stable)} points."
    )
check("It foresees most of the bubbling.", lambda: np.mean(warned[fails]) > 0.5, "such a point")
check(
    "Most predictions are right within a factor of two.",
    lambda: np.mean(np.abs(np.log2(simulated / response)) < 1) > 0.6,
    needs="a stable point",
    show=True,
)

# %% [markdown]
# Above the horizontal dotted line the simulated $E$ passes 0.1, so the point tests as bubbling. To
# the right of the vertical line, `ah.mismatch_response` also gives an $E$ above 0.1. Most of this
# figure's orange points are to the right of that line. So the linear theory explains most of the
# orange dots that lay on the blue background in Fig. 3(a), and nothing had to be fitted.
#
# The prediction is only an estimate. At the rightmost points it is over three times too high. The
# output above shows that $M$ on the worst orbit is almost zero there. The error would need about
# $1/|M| = 1000$ time units to reach the predicted size. Even the longest visits of a chaotic sender
# to that orbit last only a few hundred time units, so the error gets only part of the way, though
# that is far enough to pass 0.1. Just left of the vertical line, many points lie above the
# diagonal. There the prediction is too low, because a chaotic sender also takes paths that are not
# among our short orbits.
#
# ## Pick a point
#
# Choose a point with the sliders below. The plot shows a run of a mismatched pair there, and the
# worst orbit.
#
# **Predict first.** Keep $\nu = 4$, and raise $\xi$ from 5 to 10, then to 13 and to 16. Use the map
# to predict what the error will do at each stop. Will the worst orbit be the same on both sides of
# the blue strip?

# %% alt="Your point on the map, the error of a mismatched pair there, and the worst periodic orbit." tags=["hide-input"]
backdrop = ah.trajectory(osc, 150 / edits.tempo, seed).x


def draw(fig, gamma, rate):
    record = {"duration": 5e3 / edits.tempo, "interval": 20 / edits.tempo, "seed": seed}
    run = ah.simulate(
        osc, ah.Network.pair(), gamma, law=law_at(rate), mismatch={parameter: mismatch}, **record
    )
    M = ah.msf(osc, gamma, law=law_at(rate), orbits=orbits)
    left, middle, right = fig.subplots(1, 3, width_ratios=[3, 4, 3])
    plots.regime_map(left, xi, nu, typical, worst)
    left.plot(gamma, rate, "k*", markersize=11, clip_on=False)
    left.set(xlabel="ξ", ylabel=law_at.symbol, xlim=(0, xi_max), ylim=(0, nu_max))
    left.set_title("Your point")
    plots.error(middle, run, threshold)
    middle.set(ylim=(mismatch / 10, 30), title=f"With a mismatch of {100 * mismatch:g}%")
    plots.portrait(right, osc, backdrop, color="0.85")
    path = np.atleast_2d(orbits[M.worst].x)
    plots.portrait(right, osc, path, color="k", linewidth=1.1, marker="o" if len(path) == 1 else "")
    right.set_title(f"Worst orbit: M = {M.value:.3f}\n{orbits[M.worst].label}", fontsize=9)


controls.explore(
    draw,
    gamma=controls.slider("effective coupling ξ", 0, xi_max, xi_max * 5 / 22),
    rate=controls.slider(law_at.label, nu_max / 60, nu_max, nu_max * 2 / 3, step=nu_max / 60),
)

# %% [markdown]
# ## What it means
#
# A linear equation, solved on a typical orbit, predicts almost without fail whether a long
# nonlinear run will synchronize. But that is not enough for a builder, because most of the region
# that synchronizes also bubbles. A handful of short periodic orbits shows which part of that region
# is stable.

# %% tags=["hide-input"]
synchronizes, bubbles = np.isin(predicted, ["stable", "bubbling"]), predicted == "bubbling"
print(f"The theory says that {synchronizes.sum()} of the random points synchronize,", end=" ")
print(f"and that {bubbles.sum()} of those bubble.")
check("Most points that synchronize also bubble.", bubbles.sum() > synchronizes.sum() / 2)

# %% [markdown]
# To build a receiver, then, choose a point in the middle of the blue corner. (The blue strip is a
# second best, since more of its points test as bubbling.) Then find how closely the receiver's
# parts must match the sender's. The predicted $E$ is proportional to $\delta$. The true $E$ can be
# nearly twice the predicted one, so to stay below the threshold of 0.1, aim for a predicted $E$ of
# 0.05. For example, if `ah.mismatch_response` gives 0.2 at a mismatch of 1% in $a$, then $a$ must
# match to 0.25%. Repeat this for $b$ and $c$.
#
# ## Exercises
#
# **1. Predict.** Suppose that the test is repeated with a mismatch ten times smaller. Will more
# points test as bubbling, or fewer? Will the dashed borders of Fig. 3(a) move?

# %% tags=["solution"]
# Solution
with controls.solution():
    subset = np.flatnonzero(np.isin(predicted, ["stable", "bubbling"]))[:48]
    gentler_test = test | {"mismatch": {parameter: mismatch / 10}}
    gentler = ah.classify(osc, gammas[subset], law=law_at(nus[subset]), **gentler_test)
    before, after = (
        np.sum(tested.labels[subset] == "bubbling"),
        np.sum(gentler.labels == "bubbling"),
    )
    print(
        f"Of {len(subset)} points that synchronize, {before} test as bubbling with a mismatch of "
        f"{100 * mismatch:g}%, and {after} with {10 * mismatch:g}%. A smaller error needs a longer "
        "visit to the worst orbit before it reaches the threshold, and a run may end before such a "
        "visit comes. The borders do not move, because M does not depend on the mismatch."
    )
    check("With a smaller mismatch, fewer points test as bubbling.", after < before)

# %% [markdown]
# **2. Edit.** Redraw the map with the shortest orbit in place of the worst one. Its values of $M$
# are in `worst.per_orbit[0]`. How misleading would that map be?

# %% tags=["solution"]
# Solution
with controls.solution():
    fig, ax = plt.subplots(figsize=(5, 3.2))
    plots.regime_map(ax, xi, nu, typical, worst.per_orbit[0])
    ax.set(xlabel="ξ", ylabel=law_at.symbol, title="The map from the shortest orbit alone")
    plt.show()
    overlooked = worst.per_orbit[0][(typical.value < 0) & (worst.value > 0)] < 0
    print(f"Of {overlooked.size} grid points that bubble, it calls {overlooked.sum()} stable.")
    check("The shortest orbit misses most of the bubbling.", lambda: overlooked.mean() > 0.5)

# %% [markdown]
# **3. Edit.** If one orbit is too few, are the orbits up to period 4 enough? Add those of periods 5
# and 6, and see whether the gap in Fig. 3(c) moves. More orbits can only widen the gap. So take a
# $\nu$ just below the gap and one just above it, and see whether some $\xi$ is still stable at
# each. The folded cell of that figure has defined two things for you. The list `gap` holds the
# $\nu$ at which the gap begins and the $\nu$ at which it ends. The function
# `lowest_worst_M(nu, orbits)` finds $M$ on the worst orbit at every $\xi$, and returns the lowest
# of these values. If that is negative, some $\xi$ is stable.

# %% tags=["solution"]
# Solution
with controls.solution():
    if len(gap) != 2:
        print("With these settings, Fig. 3(c) has no gap with two ends.")
    elif len(orbits) > 40:
        print(f"With {len(orbits)} orbits already, those up to period 6 are too many to try here.")
    else:
        more_orbits = ah.invariant_sets(osc, max_period=6)
        print(f"Up to period 6 there are {len(more_orbits)} orbits.")
        outside = np.clip(gap + law_at.unit * np.array([-0.01, 0.01]), nu[0], nu[-1])
        lowest = [lowest_worst_M(cut, more_orbits) for cut in outside]
        for cut, M in zip(outside, lowest, strict=True):
            print(
                f"At {law_at.describe(round(cut, 3))}, the worst orbit has M = {M:.2g} at the best ξ."
            )
        check(
            "Orbits up to period 6 move neither end of the gap by as much as 0.01.",
            max(lowest) < 0,
            show=True,
        )

# %% [markdown]
# **4. Edit.** The paper integrates with the step $\Delta t = 10^{-4}$, and ours is about a hundred
# times longer. Test some of the points again with `step=1e-3`. A chaotic run changes completely
# after any small change, so a few labels will differ by chance. How can you tell how many to expect?

# %% tags=["solution"]
# Solution
with controls.solution():
    short_test = test | {"gamma": gammas[:64], "law": law_at(nus[:64]), "duration": duration / 10}
    fine_dt = 1e-3 / max(edits.tempo, law_at.xi_unit)
    usual = ah.classify(osc, **short_test, seed=seed).labels
    by_step = np.sum(usual != ah.classify(osc, **short_test, seed=seed, step=fine_dt).labels)
    by_seed = np.sum(usual != ah.classify(osc, **short_test, seed=seed + 1).labels)
    print(
        f"A new random seed shows what chance alone does. Of {len(usual)} labels, a new seed "
        f"changes {by_seed}, and a step of {fine_dt:g} changes {by_step}."
    )
    check(
        "The finer step changes no more labels than chance does, within three standard errors.",
        by_step - by_seed <= 3 * np.sqrt(by_seed + by_step),
    )

# %% [markdown]
# **5. Derive.** How often does round-off fool the plain test? A run with a small $M > 0$ starts at
# $E = 10^{-8}$. Treat $\ln E$ as a random walk whose mean grows as $Mt$ and whose variance grows as
# $Vt$, for some constant $V$. What is the chance that $E$ ever falls to $10^{-16}$?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Let $P(L)$ be the chance that $\ln E$ ever falls by the amount $L$. In a short time $dt$, $\ln E$
# rises by a random amount $s$, which may be negative. It must then fall by $L + s$ to reach the
# same level. So $P(L)$ equals the average of $P(L + s)$ over $s$. Since $s$ is small, we expand in
# it, with primes for derivatives with respect to $L$:
#
# $$P(L + s) \approx P + sP' + \tfrac12 s^2P'' .$$
#
# The average of $s$ is $M\,dt$, and that of $s^2$ is $V\,dt$. Hence $MP' + \tfrac12 VP'' = 0$. With
# $P(0) = 1$ and $P(\infty) = 0$, the solution is $P = e^{-2ML/V}$.
#
# Here $L = \ln 10^8$, so $P = 10^{-16M/V}$. This is one half when $M$ is about $V/50$. For our
# oscillator, $V$ is often about 0.1. The plain test would then mislabel half of the unstable points
# at which $M = 0.002$, which lie just outside a solid border of the map.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - P. Ashwin, "Bubbling transition", *Scholarpedia* 1(8), 1725 (2006). This is a short account of
#   what changes when a system passes from the stable regime to bubbling.
# - F. Sorrentino and M. Porfiri, "Analysis of parameter mismatches in the master stability function
#   for network synchronization", arXiv:1102.1709. It studies the effect of small mismatches in a
#   whole network, where we treated only a pair.
#
# The map has shown what a fast gain costs. [Chapter 6](06_generalized_scheme.ipynb) asks whether a
# different law can lower that cost.
