# %% [markdown]
# # 8. The claims, checked
#
# We have now rebuilt the paper from its equations. How much of what it says did we find for
# ourselves? This chapter goes through its claims one by one, computes each result afresh, and gives
# one of three verdicts.
#
# - **Confirmed** means that we find what the paper says.
# - **Refined** means that the idea holds, but a number or a condition needs correcting.
# - **Not reproduced** means that we find something else.
#
# You will see that the paper's method and its main conclusions stand, and that a few of its numbers
# and side remarks do not. Each section says how we test a group of claims, and then shows the
# results. The folded code decides each verdict, so a different result would change it. A number
# after ± is one standard error.
#
# If you want only the verdicts, go straight to [the table](#the-table), which gathers them all. At
# the end we list [the paper's misprints](#the-papers-misprints).

# %% tags=["hide-input"]
from collections import Counter

import networkx as nx
import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import brentq
from scipy.spatial import KDTree

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler()  # the claims are about this oscillator alone
seed = 0  # no verdict should depend on it

# %% tags=["hide-input"]
pair, orbits, claims = ah.Network.pair(), ah.periodic_orbits(osc, 4), {}
unshown = []
in_parallel = Parallel(n_jobs=-1, prefer="threads")
CHAPTERS = {
    1: "01_model",
    2: "02_linearisation",
    3: "03_master_stability",
    4: "04_periodic_orbits",
    5: "05_bubbling_map",
    6: "06_generalized_scheme",
    7: "07_drift_bursts",
    11: "11_your_law",
}


def claim(text, paper, ours, chapter, confirmed, refined=False):
    """Add a row: its title, what the paper claims and where, and what we find."""
    verdict = "confirmed" if confirmed else "refined" if refined else "not reproduced"
    claims[text] = (paper, ours, verdict, chapter)
    unshown.append((text, ours, emphasized(verdict)))


def emphasized(verdict):
    return verdict if verdict == "confirmed" else f"**{verdict}**"


def results():
    """A table of the rows added since the last such table."""
    table = plots.table(["claim", "what we find", "verdict"], unshown)
    unshown.clear()
    return table


def mean_and_error(values, digits):
    return (
        f"{np.mean(values):.{digits}f} ± {np.std(values, ddof=1) / len(values) ** 0.5:.{digits}f}"
    )


def values_and_errors(M):
    return [f"{value:.4f} ± {error:.4f}" for value, error in zip(M.value, M.stderr, strict=True)]


def is_within_error(runs, theory, theory_error):
    """Whether the mean of the runs is within four standard errors of the theory."""
    error = np.hypot(np.std(runs, axis=0, ddof=1) / len(runs) ** 0.5, theory_error)
    return bool(np.all(np.abs(np.mean(runs, axis=0) - theory) < 4 * error))


def ratio(nu=None, phi=1.0, **options):
    return ah.synchronizability(ah.stable_ranges(osc, nu, phi, **options))


def long_runs_near_ends(nu, phi, duration, seeds):
    """The synchronizing range for each seed. One short run shows roughly where its ends lie."""
    low, high = np.ravel(ah.stable_ranges(osc, nu, phi, duration=1e4, seed=seed))[[0, -1]]
    xi = np.outer([low, high], np.linspace(0.75, 1.25, 12))
    xi = np.union1d(xi, high * np.linspace(0.98, 1.02, 8))  # M bends sharply here
    return [ah.stability_map(osc, xi, nu, phi, duration=duration, seed=s).ranges() for s in seeds]


def typical_ratios(nu, phi, seeds):
    return np.array([ah.synchronizability(r) for r in long_runs_near_ends(nu, phi, 1e5, seeds)])


# %% [markdown]
# ## The law and its master stability function
#
# The paper's first claim is that adapting the gain keeps the nodes in step while a link drifts. We
# run a sender and a receiver with and without adaptation, and we confirm the claim if adaptation
# cuts the median of the synchronization error $E$ to a fifth or less.
#
# Its central claim is that one function, $M(\xi)$, predicts what small errors do on any network. We
# test this on a ring of six nodes, with $\gamma = 3.5$ and $\nu = 0.3$. A transverse mode of this
# ring is a sine wave that fits $m = 1$, 2 or 3 times round it, and has $\alpha = \cos(2\pi m/6)$.
# There are two modes with $m = 1$ (a sine and a cosine), two with $m = 2$ and one with $m = 3$.
# Their effective couplings are $\xi = 1.75$, 5.25 and 7. At 5.25 and 7 we have $M > 0$, so the ring
# comes apart. We split a simulated error into these modes, as in chapter 2. We confirm the claim if
# the modes at $\xi = 5.25$ and 7 grow at their own rates $M(\xi)$, to within four standard errors.
# (The modes at $\xi = 1.75$ fade, and are soon lost in round-off. The last test of this chapter
# checks modes that fade.)

# %% tags=["hide-input"]
seeds = range(seed, seed + 4)
medians = np.array(
    [
        [
            np.median(ah.simulate(osc, pair, 2, nu, duration=3000, drift=0.2, seed=s).error)
            for s in seeds
        ]
        for nu in (None, 0.3)
    ]
)
cut = medians[0] / medians[1]
claim(
    "Adaptation holds synchrony under slow drift",
    "Sec. II: adapting the gain keeps the nodes in step while the links drift slowly.",
    f"it cuts the median E by a factor of {mean_and_error(cut, 1)}",
    1,
    cut.mean() > 5,
)

ring = ah.Network(nx.cycle_graph(6))
waves = np.array([1, 2, 3])  # how many wavelengths of each mode fit round the ring
ring_xi = 3.5 * (1 - np.cos(2 * np.pi * waves / ring.size))


def ring_rates(osc, displacement, duration):
    """The growth rate of each mode, with a row for each of 48 runs."""
    rates = []
    for s in range(48 * seed, 48 * seed + 48):
        run = ah.simulate(osc, ring, 3.5, 0.3, duration=duration, displacement=displacement, seed=s)
        sizes = np.linalg.norm(np.fft.fft(run.x - run.x[:, :1], axis=1)[:, waves, :2], axis=2)
        later = run.t > 100  # by then, one direction dominates within each mode
        rates.append(np.polyfit(run.t[later], np.log(sizes[later]), 1)[0])
    return np.array(rates)


def rates_in_words(xis, runs, predictions):
    return "; ".join(
        f"at ξ = {xi:g} the simulated rate is {mean_and_error(column, 4)} and the theory gives {M}"
        for xi, column, M in zip(xis, runs.T, predictions, strict=True)
    )


modes = ah.msf(osc, ring_xi, 0.3, seed=seed)
grows = modes.sign > 0  # from so small a start, a mode that fades is soon lost in round-off
growth = ring_rates(osc, displacement=1e-11, duration=250)[:, grows]
ours = "on a ring of 6, " + rates_in_words(
    ring_xi[grows], growth, np.array(values_and_errors(modes))[grows]
)
claim(
    "One function M(ξ) decides for any network",
    "Sec. III A, Eq. 13: a network synchronizes if M < 0 at ξ = γ(1 − α) for each of its transverse modes.",
    ours,
    2,
    grows.any() and is_within_error(growth, modes.value[grows], modes.stderr[grows]),
)
results()

# %% [markdown]
# Two simpler claims complete this group. The paper says that the synchronizing range widens as the
# forgetting rate $\nu$ rises, so we measure its width $\xi^+ - \xi^-$ at three values of $\nu$. It
# also finds that the fourth return map crosses the diagonal 15 times: once for each piercing of one
# period-1 orbit, one period-2 orbit and three period-4 orbits. We compare our own count with that.

# %% tags=["hide-input"]


def width_and_error(nu):
    (found,) = long_runs_near_ends(nu, 1.0, 4e5, [seed])
    return found[-1][1] - found[0][0], np.hypot(found.stderr[0][0], found.stderr[-1][1])


widths = np.array([width_and_error(nu) for nu in (0.1, 2, 6)])
ours = "at ν = 0.1, 2 and 6 the widths are "
ours += ", ".join(f"{width:.2f} ± {max(error, 0.01):.2f}" for width, error in widths)
claim(
    "The synchronizing range widens with ν",
    "Sec. IV, Fig. 2: the range of ξ with M < 0 on a typical orbit grows wider as ν rises.",
    ours,
    3,
    np.all(np.diff(widths[:, 0]) > 0),
)

counts = Counter(orbit.piercings for orbit in orbits)
crossings = sum(n * counts[n] for n in (1, 2, 4))
claim(
    "The number of periodic orbits",
    "Appendix II: there are 1, 1 and 3 orbits of periods 1, 2 and 4, so the fourth return map crosses the diagonal 15 times.",
    f"{counts[1]}, {counts[2]} and {counts[4]} orbits, with {crossings} piercings in all",
    4,
    (counts[1], counts[2], counts[4]) == (1, 1, 3),
)
results()

# %% [markdown]
# ## Synchronizability
#
# The synchronizability is the ratio $\xi^+/\xi^-$ of the two ends of a range with $M < 0$. It is
# called $s_t$ for a typical orbit and $s_p$ for the worst orbit. The larger it is, the more
# networks can be synchronized. The paper makes three kinds of claim about it.
#
# First, it gives both ratios without adaptation: $s_t = 23.5$ and $s_p = 10.5$. We call a value
# confirmed if ours is within 5% of it, and refined if ours is within 15%.

# %% tags=["hide-input"]
s_t, s_p = typical_ratios(None, 1.0, seeds), ratio(orbits=orbits)
claim(
    "$s_t$ without adaptation",
    "Sec. IV, on Fig. 3(c): the ratio for a typical orbit is 23.5.",
    mean_and_error(s_t, 1),
    3,
    abs(s_t.mean() / 23.5 - 1) < 0.05,
    abs(s_t.mean() / 23.5 - 1) < 0.15,
)
claim(
    "$s_p$ without adaptation",
    "Sec. IV, on Fig. 3(c): the ratio for the worst periodic orbit is 10.5.",
    f"{s_p:.2f}, with no statistical error",
    4,
    abs(s_p / 10.5 - 1) < 0.05,
    abs(s_p / 10.5 - 1) < 0.15,
)
results()

# %% [markdown]
# Second, it says that for the Rössler oscillator, adaptation always lowers both ratios, under the
# original law and under those of chapter 6. A single exception would disprove that, so we look for
# one among twelve settings of the law: $\nu$ = 0.1, 0.2 and 1, each with $\phi$ = 0.5, 1, 1.5 and
# 1.9. For each ratio, we report the setting at which it is largest. The largest of twelve noisy
# estimates is probably too high, so we then measure $s_t$ again at its best setting, in fresh and
# longer runs.
#
# Third, it says that as $\nu \to 0$ both ratios tend to their values without adaptation. We try a
# very small $\nu$, and confirm this for each ratio that comes within 5% of our own value without
# adaptation.

# %% tags=["hide-input"]
settings = [(nu, phi) for nu in (0.1, 0.2, 1) for phi in (0.5, 1, 1.5, 1.9)]
best = settings[np.nanargmax([ratio(*setting, seed=seed) for setting in settings])]
best_t = typical_ratios(*best, [s + len(seeds) for s in seeds])
ratios_p = [ratio(*setting, orbits=orbits) for setting in settings]
best_p, (nu_p, phi_p) = np.nanmax(ratios_p), settings[np.nanargmax(ratios_p)]
claim(
    "For the Rössler oscillator, adaptation always lowers $s_t$",
    "Sec. IV: for this oscillator, $s_t$ is always lower with adaptation than without.",
    f"over twelve settings, $s_t$ is at most {mean_and_error(best_t, 2)} (at ν = {best[0]}, φ = {best[1]}), against {mean_and_error(s_t, 1)} without adaptation",
    5,
    best_t.mean() < s_t.mean(),
)
claim(
    "For the Rössler oscillator, adaptation always lowers $s_p$",
    "Sec. IV: for this oscillator, $s_p$ is always lower with adaptation than without.",
    f"it reaches {best_p:.2f} (at ν = {nu_p}, φ = {phi_p}), against {s_p:.2f} without adaptation",
    5,
    best_p < s_p,
)

xi, slow = np.linspace(0.12, 0.27, 16), 3e-4
lower_ends = np.array(
    [
        np.interp(0, -np.minimum.accumulate(ah.msf(osc, xi, slow, duration=2e5, seed=s).value), xi)
        for s in seeds
    ]
)
limit_t = ah.stable_ranges(osc, slow, duration=3e4, seed=seed)[-1][1] / lower_ends
limit_p = ratio(slow, orbits=orbits)
for name, chapter, limit, fixed, ours in (
    ("$s_p$", 5, limit_p, s_p, f"{limit_p:.2f}, against {s_p:.2f}"),
    ("$s_t$", 3, limit_t, s_t, f"{mean_and_error(limit_t, 1)}, against {mean_and_error(s_t, 1)}"),
):
    claim(
        f"As ν → 0, {name} tends to its value without adaptation",
        f"Caption of Fig. 3: in the limit ν → 0, {name} equals its value without adaptation.",
        f"at ν = {slow} it is {ours} without adaptation",
        chapter,
        abs(np.mean(limit) / np.mean(fixed) - 1) < 0.05,
    )
results()

# %% [markdown]
# Why is our $s_t$ without adaptation above 30, when the paper's is 23.5? The last row offers one
# explanation. As $\nu \to 0$, our $s_t$ does not rise to its value without adaptation, for the
# reason given in exercise 5 of [chapter 3](03_master_stability.ipynb). It ends close to the paper's
# number instead. If the authors imitated a fixed gain by using a very small $\nu$, that would
# account for most of the difference.
#
# Another explanation is the noise of a short run. The lower end $\xi^-$ is a small number, so a
# slight error in it changes the ratio a great deal. Each dot in the figure is an estimate of $s_t$
# from one typical orbit. The open circles are eight estimates at each of four lengths of run. The
# filled dots are eight more, at a length that you choose with the slider. The grey line is our best
# estimate, from the much longer runs behind the table above.
#
# **Predict first.** Compare the scatter of the shortest runs with that of the longest. How long
# must the runs be before none of the eight comes near the paper's value?


# %% alt="Estimates of the ratio against the length of the run. The shortest runs scatter as far as the paper's value, and the longest gather round ours." tags=["hide-input"]
def estimates(duration):
    # Twelve points for the lower end, closest together where it usually lies, and four for the upper.
    xi = np.array([2, 6, 9, 11, 12.5, 13.5, 14.5, 16, 19, 24, 30, 40, 420, 440, 460, 480]) / 100
    curves = [ah.msf(osc, xi, duration=duration, seed=seed + s).value for s in range(8)]
    return [
        np.interp(0, M[12:], xi[12:]) / np.interp(0, -np.minimum.accumulate(M[:12]), xi[:12])
        for M in curves
    ]


by_length = {length: estimates(length) for length in (100, 200, 500, 10_000)}


def draw(fig, duration):
    ax = fig.subplots()
    for length, ratios in by_length.items():
        (circles,) = ax.plot([length] * 8, ratios, "o", color="0.6", fillstyle="none")
    circles.set_label("other lengths")
    ax.plot([duration] * 8, estimates(duration), "o", label=f"runs of length {duration:,.0f}")
    ax.axhline(s_t.mean(), color="0.5", label="our best estimate")
    ax.axhline(23.5, color="C6", linestyle=":", label="the paper")
    plots.log_scale(ax, "x")
    ax.set_xticks(ticks := [100, 200, 500, 2000, 10_000], [f"{tick:,}" for tick in ticks])
    ax.set(xlabel="length of the run", ylabel="$s_t$ without adaptation", xlim=(80, 12_500))
    fig.legend(ncols=4, loc="outside lower center")


controls.explore(draw, duration=controls.slider("length of each run", 100, 10000, 2000, log=True))

# %% [markdown]
# Runs of 100 or 200 time units scatter past the paper's value. At 500 none of the eight reaches it,
# and longer runs do not come near it. The paper does not say how it computed this ratio, so we
# cannot tell which explanation is right, if either is. Neither explains why our $s_p$ is 7.9 and
# the paper's is 10.5. The exponent of a periodic orbit has no statistical error, and a very small
# $\nu$ leaves $s_p$ as it is.
#
# ## The bubbling map
#
# The paper's Fig. 3 divides the plane of $\xi$ and $\nu$ into three regimes: stable, bubbling and
# unstable. (Its own name for the stable regime is "high quality".) It reports a band of $\nu$, from
# about 1.2 to 3.2, in which no coupling is stable. This is the gap in Fig. 3(c). We confirm the
# claim if both ends of our band are within 0.05 of the paper's, and call it refined if they are
# within 0.3.


# %% tags=["hide-input"]
def lowest_exponent(nu):
    coarse = ah.msf(osc, np.linspace(0.5, 12, 64), nu, orbits=orbits)
    return ah.msf(
        osc, coarse.xi[coarse.value.argmin()] + np.linspace(-0.2, 0.2, 32), nu, orbits=orbits
    ).value.min()


band = [brentq(lowest_exponent, *bracket, xtol=1e-3) for bracket in ((0.5, 2), (2, 4))]
offset = np.abs(np.subtract(band, [1.2, 3.2])).max()
claim(
    "A band of ν has no stable regime",
    "Sec. IV, Fig. 3: for ν from about 1.2 to 3.2, some periodic orbit amplifies errors at every ξ.",
    f"{band[0]:.2f} to {band[1]:.2f}, with no statistical error",
    5,
    offset < 0.05,
    offset < 0.3,
)
results()

# %% [markdown]
# The paper also says that simulations agree well with the map, apart from a few points that bubble
# inside the stable region. We repeat its experiment at 500 random points, as in
# [chapter 5](05_bubbling_map.ipynb). As there, marginal points count as disagreements. We now use
# longer runs near a border, which leaves fewer marginal points, so the agreement is a little
# higher. Many of the 500 points are plainly unstable and easy to get right, so we set two
# conditions. We confirm the claim if simulation and theory agree at 85% or more of all the points,
# and also at 80% or more of those that theory calls stable. If only the first condition holds, the
# claim is refined.
#
# The same points test two more claims. The paper calls the bubbling region substantial, which we
# take to mean over a quarter of the area that synchronizes. It also says that adding the orbits of
# period 5 changed nothing at a sample of points. A further orbit can only turn a stable point into
# a bubbling one. So we add the orbits of periods 5 and 6, and confirm this claim if all the stable
# points stay stable.

# %% tags=["hide-input"]
gammas, nus = (1 - np.random.default_rng(seed).random((2, 500))) * [[22], [6]]
theory = ah.regime(osc, gammas, nus, duration=2e4, seed=seed)
if (doubtful := theory == "marginal").any():  # only points near a border need longer runs
    theory[doubtful] = ah.regime(osc, gammas[doubtful], nus[doubtful], duration=1e5, seed=seed)
found = ah.classify(osc, gammas, nus, seed=seed).labels
stable = theory == "stable"
ours = f"simulation and theory agree at {mean_and_error(100 * (theory == found), 1)}% of {len(found)} points"
inside = found[stable] == "stable"
ours += f", but at only {inside.sum()} of the {len(inside)} that the theory calls stable"
overall = np.mean(theory == found) > 0.85
claim(
    "Nonlinear runs match the three regions",
    "Sec. IV, Figs. 3(a) and 3(b): simulations agree well with the predicted regions, apart from a few that bubble inside the stable one.",
    ours,
    5,
    overall and inside.mean() > 0.8,
    overall,
)

synchronizes = np.isin(theory, ["stable", "bubbling"])
bubbles = theory[synchronizes] == "bubbling"
claim(
    "Bubbling takes up much of the map",
    "Sec. IV, Fig. 3(a): the bubbling region covers a substantial area.",
    f"{mean_and_error(100 * bubbles, 0)}% of the area that synchronizes",
    5,
    bubbles.mean() > 0.25,
)

longer = [orbit for orbit in ah.periodic_orbits(osc, 6) if orbit.piercings > 4]
changed = np.sum(ah.msf(osc, gammas[stable], nus[stable], orbits=longer).value >= 0)
claim(
    "Longer orbits change nothing",
    "Sec. IV, on Fig. 3: at a sample of points, adding the orbits of period 5 left the results as they were.",
    f"up to period 6, {changed} of the {stable.sum()} stable points change",
    5,
    changed == 0,
)
results()

# %% [markdown]
# ## The generalized law
#
# [Chapter 6](06_generalized_scheme.ipynb) gave the law a second parameter, $\phi$. The paper says
# that $\phi$ matters little when $\nu$ is small, and a great deal when $\nu$ is large. We raise
# $\phi$ from 0.5 to 1.5, and ask that $\xi^+$ fall by less than 10% at $\nu = 0.1$, and by more
# than 30% at $\nu = 6$.
#
# At the special value $\phi = 2$, an error in the gain grows at the rate $\lambda_0 - \nu$, where
# $\lambda_0$ is the time average of $h^2/W$. The paper makes two claims about this case. The first
# is that a large enough $\nu$ makes this rate negative. But chapter 6 proved that $\lambda_0 = \nu$
# for every $\nu$, so that the rate is always zero. We check that identity in a run.
#
# The second claim is that at $\phi = 2$ the synchronizing range is the same as without adaptation.
# So wherever a fixed gain has $M > 0$, the law with $\phi = 2$ should have $M > 0$ as well. And
# wherever a fixed gain has $M < 0$, the law with $\phi = 2$ should have $M < 0$. Chapter 6 predicts
# that this law has $M = 0$ there instead: an error in the state dies out if the gain is right, but
# an error in the gain stays. If we find that, we call the claim refined.

# %% tags=["hide-input"]
shifts = [
    1 - np.divide(*(ah.stable_ranges(osc, nu, phi, seed=seed)[-1][1] for phi in (1.5, 0.5)))
    for nu in (0.1, 6)
]
ours = f"from φ = 0.5 to 1.5, ξ⁺ falls by {shifts[0]:.0%} at ν = 0.1 and {shifts[1]:.0%} at ν = 6"
claim(
    "φ matters little at small ν, and much at large ν",
    "Sec. IV, Fig. 5: the synchronizing range hardly depends on φ at ν = 0.1, but depends strongly on it at larger ν.",
    ours,
    6,
    shifts[0] < 0.1 < 0.3 < shifts[1],
)

run = ah.simulate(osc, pair, 2, 0.3, duration=5000, interval=0.05, seed=seed)
share = np.mean(osc.H(run.x[:, 0]) ** 2 / run.q[:, 1]) / 0.3
claim(
    "At φ = 2, a large enough ν makes the gain's error decay",
    "Sec. III B, after Eq. 17: the gain's error grows at the rate λ₀ − ν, which a large enough ν makes negative.",
    f"chapter 6 proves that λ₀ − ν is always zero, and a run at ν = 0.3 gives λ₀ / ν = {share:.3f}",
    6,
    share < 0.99,
)

xi = np.linspace(0, 6, 25)
at_two, fixed = ah.msf(osc, xi, [[0.1], [2], [6]], 2.0, seed=seed), ah.msf(osc, xi, seed=seed)
same_borders = np.all((at_two.sign > 0) == (fixed.sign > 0))
ours = f"M is positive at {'the same' if same_borders else 'other'} values of ξ as without adaptation. "
ours += f"Elsewhere M = {at_two.value.min():g}, so some errors never die out"
claim(
    "At φ = 2 the synchronizing range is that without adaptation",
    "Sec. III B and Fig. 5: at φ = 2 the nodes synchronize in the same range as without adaptation, whatever ν is.",
    ours,
    6,
    same_borders and at_two.sign.min() < 0,
    same_borders,
)
results()

# %% [markdown]
# ## Bursts
#
# The paper shows bursts at two points of its map, in its Figs. 4 and 6. We first check that both
# points bubble, which means that $M$ is negative on a typical orbit and positive on the worst
# orbit.
#
# In Fig. 4 the bursts are set off by a mismatch of 0.1%, and we make four long runs with that
# mismatch. The paper shows $E$ staying below 0.05 between bursts. We confirm this if $E$ is below
# 0.05 for over 95% of the time in those runs. That includes the bursts, but they take up too little
# time to matter. The paper also shows a burst growing while the sender follows an orbit of
# period 4. We find the orbit that is nearest to the sender just before each burst, and ask that it
# be the same period-4 orbit for over 80% of them.

# %% tags=["hide-input"]
for figure, point in (4, (5, 2.5)), (6, (2, 1)):
    typical, worst = ah.msf(osc, *point, seed=seed), ah.msf(osc, *point, orbits=orbits)
    ours = f"typical M {typical.value:.3f} ± {typical.stderr:.3f}; worst M {worst.value:.5f}"
    claim(
        f"Fig. {figure}'s point, γ = {point[0]} and ν = {point[1]}, bubbles",
        f"Sec. IV, on Fig. {figure}: at this point errors die out on a typical orbit, but grow on a periodic one.",
        ours,
        7,
        typical.sign < 0 < worst.sign,
    )

curves, nearest, quiet = [KDTree(orbit.x) for orbit in orbits], [], []
for s in seeds:
    run = ah.simulate(osc, pair, 5, 2.5, duration=1e5, mismatch={"a": 1e-3}, interval=0.5, seed=s)
    quiet.append(100 * np.mean(run.error < 0.05))
    for start in ah.find_bursts(run).start:
        approach = run.x[(run.t > start - 50) & (run.t <= start), 0]
        nearest.append(orbits[np.argmin([curve.query(approach)[0].mean() for curve in curves])])
ours = f"E is below 0.05 for {mean_and_error(quiet, 2)}% of the time in four runs, bursts included"
claim(
    "Between Fig. 4's bursts, E is nearly always below 0.05",
    "Sec. IV, Fig. 4(b): with a mismatch of 0.1%, E stays below 0.05 in a stretch between bursts.",
    ours,
    7,
    np.mean(quiet) > 95,
)
blamed, times = Counter(nearest).most_common(1)[0]
claim(
    "Fig. 4's bursts grow along a period-4 orbit",
    "Sec. IV, Fig. 4(a): while the one burst shown there grows, the motion follows an orbit of period 4.",
    f"{times} of {len(nearest)} follow the {blamed.label}",
    7,
    blamed.piercings == 4 and times > 0.8 * len(nearest),
)
results()

# %% [markdown]
# In Fig. 6 the bursts are set off by a drifting link, and we make 24 long runs with that drift.
# Here the gain's lag alone takes $E$ past 0.1, so we count large bursts, in which $E$ passes 0.5.
# We confirm that drift causes bursts if two things hold: most of these runs have a large burst, and
# in a run without drift the error dies out.
#
# The paper describes these bursts as short. We call a large burst short if less than 200 time units
# pass between its first and its last moment above 0.5. At the other extreme,
# [chapter 7](07_drift_bursts.ipynb) called a run captured if $E$ keeps passing 1 for 2,000 time
# units. The claim is confirmed if most large bursts are short and no run is captured. It is refined
# if most are short but some runs are captured.

# %% tags=["hide-input"]
runs = in_parallel(
    delayed(ah.simulate)(osc, pair, 2, 1, duration=1e5, drift=0.2, seed=24 * seed + s)
    for s in range(24)
)
steady = ah.simulate(osc, pair, 2, 1, seed=seed).error[-1]
bursting = sum(run.error.max() > 0.5 for run in runs)  # well above the gain's lag
claim(
    "Drift alone causes bursts",
    "Sec. IV, Fig. 6: a slowly drifting link brings bursts, with no noise or mismatch. On a steady link the error dies out.",
    f"E passes 0.5 in {bursting} of {len(runs)} runs, and dies out with no drift",
    7,
    bursting > 12 and steady < 1e-10,
)

bursts = [ah.find_bursts(run, threshold=0.5) for run in runs]
is_short = np.concatenate([found.end - found.start < 200 for found in bursts])
episodes = [ah.find_bursts(run, threshold=1.0) for run in runs]
is_long = [found.end - found.start >= 2000 for found in episodes]
long_runs = sum(flags.any() for flags in is_long)
unfinished = sum(
    found.unfinished and flags[-1] for found, flags in zip(episodes, is_long, strict=True)
)
ours = f"{is_short.mean():.0%} of {len(is_short)} large bursts are short, but {long_runs} of {len(runs)} "
ours += f"runs are captured, and {unfinished} are still captured at the end"
claim(
    "The bursts under drift are short",
    "Sec. IV, Fig. 6: the bursts are short and intense.",
    ours,
    7,
    is_short.mean() > 0.5 and not long_runs,
    is_short.mean() > 0.5,
)
results()

# %% [markdown]
# A footnote in the paper's Sec. III A says that the authors never saw the nodes end up on a
# desynchronized attractor, where they would stay apart for good. Our runs can neither confirm nor
# contradict this. Some of our captures end, but others were still going when their runs stopped. So
# we give this remark no verdict.
#
# ## Beyond the paper's example
#
# The paper says that its analysis applies readily to other laws, and it cites two. One, by De
# Lellis and others, adapts each link separately, which the package cannot do. We test the other, by
# Zhou and Kurths. In their law each node knows its total link strength $k$, and its push is
#
# $$\gamma\,\Gamma\,\sigma\,(r - kh).$$
#
# In synchrony $r = kh$, so this push vanishes whatever $\sigma$ is. The gain therefore has a
# different job from ours: it sets how strongly the node is coupled. It starts at zero, and rises at
# the rate
#
# $$\dot\sigma \propto \frac{\Delta}{1 + \Delta}, \qquad \Delta = |r/k - h| .$$
#
# Once the nodes are in step, $\Delta$ is zero, and the gains *freeze* wherever they happen to be.
#
# Now disturb the synchronized network slightly. Each gain changes by a small amount $\delta\sigma$,
# which adds $\gamma\,\Gamma\,\delta\sigma\,(r - kh)$ to the push. That is a product of two small
# quantities. Linearising drops it, so we can treat the gains as fixed. Whether the error dies out
# then depends on the values at which they froze. Those differ from run to run, and so the analysis
# cannot be applied in advance. But it may still work once the final gains are known.
#
# To see whether it does, we simulate the law on a ring of six nodes, and keep the final gains
# $\sigma_i$. If the signals now have the small errors $\delta h_j$, then the push on node $i$ is
# $-\Gamma\,(B\,\delta h)_i$, with the matrix
#
# $$B = \gamma\,\mathrm{diag}(\sigma_i)\,\bigl[\mathrm{diag}(k_i) - A\bigr].$$
#
# If the errors form an eigenvector of $B$ with the eigenvalue $\xi$, this push is
# $-\Gamma\,\xi\,\delta h_i$, just as for a mode of chapter 2 with a fixed gain. So the eigenvectors
# of $B$ are now the modes, and its eigenvalues are their $\xi$. One of them is zero, and belongs to
# the mode in which all nodes move alike. We look up the others on chapter 3's curve for a fixed
# gain. If every $M$ is negative and the simulated error dies out, then the analysis works, but only
# after a run has supplied the gains. That falls short of "readily", so we call the claim refined.

# %% tags=["hide-input"]
cited = ah.laws.zhou_kurths(0.05)
try:
    has_an_M = bool(np.isfinite(ah.msf(osc, 1, law=cited).value))
except ValueError as refusal:
    if "freezes" not in str(refusal):  # any other reason would not support this row
        raise
    has_an_M = False
run = ah.simulate(osc, ring, 1, law=cited, duration=3000, displacement=0.1, seed=seed)
laplacian = np.diag(ring.row_sums) - ring.adjacency.toarray()
final = np.sort(np.linalg.eigvals(run.sigma[-1, :, None] * laplacian).real)[1:]
largest = ah.msf(osc, final, seed=seed).value.max()
ours = "Under Zhou and Kurths's law, the modes' values of ξ are known only after a run. " * (
    not has_an_M
)
ours += f"Once the gains have frozen on a ring, every transverse mode has M ≤ {largest:.3f}"
ours += ", and E dies out" if run.error[-1] < 1e-6 else ", and E does not die out"
claim(
    "The analysis carries over readily to the laws it cites",
    "Sec. I: the same analysis is readily applied to other laws, such as those of Zhou and Kurths and of De Lellis and others.",
    ours,
    11,
    has_an_M,
    largest < 0 and run.error[-1] < 1e-6,
)
results()

# %% [markdown]
# Finally, the paper says that a node could send several signals in place of one. Then $r$ and $h$
# are vectors. There is still one gain $\sigma = p/q$, because all the signals travel along the same
# links, and the products in Eq. 8 become dot products:
#
# $$\dot p = r \cdot h - \nu p, \qquad \dot q = r \cdot r - \nu q .$$
#
# The miss $\sigma r - h$ is a vector too, so $\Gamma$ becomes a matrix, with a column for each
# signal.
#
# In the master equation, $h\bar h$ becomes $h \cdot \bar h$, and $W$ becomes
# $\langle h \cdot h\rangle_\nu$. So $M(\xi)$ is a new curve, and not that of chapter 3.
#
# On the ring of six, we let each node send both $u$ and $v$ to its neighbours, and the miss in each
# variable pushes that same variable. So $\Gamma$ has the rows $(1, 0)$, $(0, 1)$ and $(0, 0)$. We
# take $\gamma = 3.5$ and $\nu = 0.3$. As in the first section, we separate the error into its
# modes. This time they all fade. We follow them for 450 time units, during which they stay well
# above round-off. We confirm the claim if each mode fades at the rate $M$ that the new curve gives
# for it, to within four standard errors.

# %% tags=["hide-input"]
both = osc.replace(output=("u", "v"), drive=("u", "v"))
M = ah.msf(both, ring_xi, 0.3, duration=1e5, seed=seed)
rates = ring_rates(both, displacement=1e-4, duration=450)
ours = "with u and v sent on a ring of 6, " + rates_in_words(ring_xi, rates, values_and_errors(M))
claim(
    "The law extends to several signals",
    "Sec. II: the law also works when each node sends several signals in place of one.",
    ours,
    11,
    M.sign.max() < 0 and is_within_error(rates, M.value, M.stderr),
)
results()

# %% [markdown]
# ## The table
#
# Here are all the claims together. Each row gives a claim in our own words, the place where the
# paper makes it, and what we find. The last column links to the chapter on that subject.

# %% tags=["hide-input", "paper:claims"]
tally = Counter(verdict for _, _, verdict, _ in claims.values())
print(
    f"{len(claims)} claims: "
    + ", ".join(
        f"{tally[verdict]} {verdict}" for verdict in ("confirmed", "refined", "not reproduced")
    )
    + "."
)
header = ["claim", "the paper", "here", "verdict", "chapter"]
claims_data = [dict(zip(header, (text, *row), strict=True)) for text, row in claims.items()]
rows = [
    (text, paper, ours, emphasized(v), f"[{n}]({CHAPTERS[n]}.ipynb)")
    for text, (paper, ours, v, n) in claims.items()
]
plots.table(header, rows)

# %% [markdown]
# ## What it means
#
# The paper's method and its main conclusions stand. The master stability function carries over to a
# network whose gains adapt, and it predicts the growth of small errors accurately. Much of the
# region that synchronizes does bubble, and there a mismatch or a drift is enough to cause bursts.
#
# The claims that we could not reproduce concern two topics. One is synchronizability. We find other
# values without adaptation, we find that adaptation can raise $s_p$, and we find that $s_t$ does
# not return to its value without adaptation as $\nu \to 0$. The other is the case $\phi = 2$, where
# an error in the gain neither grows nor dies out. The main conclusions rest on neither.
#
# ## The paper's misprints
#
# If you read the paper beside this book, you will meet a few slips of the kind that any long
# derivation collects. None of them affects the paper's results, and the other chapters simply use
# the right forms.
#
# **The fading sum (Eq. 6).** The paper prints
#
# $$\langle G\rangle_\nu = \int^t G(t')\, e^{-\nu (t' - t)}\, dt'.$$
#
# Since $t'$ is earlier than $t$, this weight would grow into the past. It should be $e^{-\nu (t -
# t')}$, which fades, and which leads to the paper's own Eq. 8.
# [Chapter 1](01_model.ipynb) derives the law from this form, under "A gain that learns".
#
# **The shape of $\Gamma$ (Sec. II).** If an oscillator sends several signals, $\Gamma$ turns a miss
# in each signal into a push on each of the oscillator's variables. So it needs a row for each
# variable and a column for each signal. The paper swaps the rows and the columns. Our test of
# several signals [above](#beyond-the-papers-example) uses the right shape.
#
# **The conditions for synchrony (after Eq. 14).** The paper prints
#
# $$\xi^- < \gamma\,(1 - \alpha_{\min}), \qquad \xi^+ > \gamma\,(1 - \alpha_{\max}).$$
#
# The two eigenvalues should change places. The *largest* eigenvalue gives the smallest $\xi$, so it
# is the one that has to clear the lower end of the range:
#
# $$\xi^- < \gamma\,(1 - \alpha_{\max}), \qquad \xi^+ > \gamma\,(1 - \alpha_{\min}).$$
#
# The paper's Eq. 20 follows from this right form.
# [Chapter 3](03_master_stability.ipynb) derives it, under "Which networks fit?".
#
# **The equation that Eq. 15 replaces.** The paper splits our Eq. 8 into 8a for $p$ and 8b for $q$.
# Unlike ours, the paper's Eq. 15 contains only the new equation for $p$. It therefore replaces Eq.
# 8a, but the paper says that it replaces 8b. In the same way, Appendix I says that it linearises
# Eqs. 8a and 15, where it means Eqs. 8b and 15. [Chapter 6](06_generalized_scheme.ipynb) builds Eq.
# 15, under "A family of laws".
#
# **The receiver's miss (Eq. 21).** The paper prints
#
# $$\sigma A\, H(x_2) - H(x_1),$$
#
# where node 1 is the sender and node 2 is the receiver. It is the sender's signal that travels
# along the link and is multiplied by the gain, so the miss should be $\sigma A\, H(x_1) - H(x_2)$,
# as Eq. 1 requires. [Chapter 1](01_model.ipynb) derives this form, under "A sender and a receiver".
#
# **The scaling in Appendix I.** The paper defines
#
# $$\beta' = \frac{\epsilon_i}{c_i\, k_i\, (\alpha - 1)},$$
#
# where $\beta'$ is the appendix's name for our $\beta$, and $c_i$ is our $\chi_i$. The denominator
# should have $k_i^2$ in place of $k_i$, as it does for $\beta$ in the main text. Only then does
# $k_i$ cancel, and leave the same Eq. 16 for every node. [Chapter 2](02_linearisation.ipynb) makes
# this cancellation for the original law, under "One equation for every mode".
#
# **Two slips in the text on the figures.** One sentence of the paper says that the growing burst is
# in inset (b) of Fig. 4, but it is in inset (a). Another, about Fig. 5, calls $\xi^+$ the largest
# $\xi$ with $M > 0$. It is the upper end of the synchronizing range, so it is the largest $\xi$
# with $M < 0$.
#
# ## Further reading
#
# - F. Sorrentino, G. Barlev, A. B. Cohen and E. Ott, "The stability of adaptive synchronization of
#   chaotic systems". This is the paper itself, and you now have all that you need to read it.
# - L. M. Pecora and T. L. Carroll, "Master stability functions for synchronized coupled systems",
#   *Physical Review Letters* 80, 2109 (1998). It introduces the method that the paper extends, for
#   networks whose gains are fixed.
#
# The remaining chapters go beyond the paper. The next one applies its method to [your
# network](09_your_network.ipynb).
