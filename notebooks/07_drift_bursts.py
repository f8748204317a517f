# %% [markdown]
# # 7. Drift and bursts
#
# What does bubbling look like? You will catch bursts in the act and identify the orbit behind each
# (the paper's Fig. 4), and set them off with mismatch, with noise and with drift (Fig. 6). Then we
# go beyond the paper: how often bursts come, and whether the receiver always comes back.

# %%
import matplotlib.pyplot as plt
import numpy as np
from joblib import Parallel, delayed

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
full = False  # True: five times as many runs for the statistics
burst_point = (5.0 * tempo, 2.5 * tempo)  # γ and ν of Fig. 4
drift_point = (2.0 * tempo, 1.0 * tempo)  # of Fig. 6
good_point = (2.0 * tempo, 0.3 * tempo)  # of high quality, for comparison
move_points = osc != ah.rossler()  # another oscillator bubbles in other places
parameter, mismatch, threshold = next(iter(osc.parameters)), 1e-3, 0.1
drift, duration = ah.Drift(amplitude=0.2, period=1000 / tempo), 1e5 / tempo
seed = 0

# %% [markdown]
# First see what [the map](05_bubbling_map.ipynb) predicts at these three points.

# %%
points = (burst_point, drift_point, good_point)
settings = (osc, *points, parameter, mismatch, threshold, drift.amplitude, drift.period, duration)
papers = (ah.rossler(), (5, 2.5), (2, 1), (2, 0.3), "a", 1e-3, 0.1, 0.2, 1000, 1e5)
check = ah.Checker(settings == papers)
effort, repeats = ("full run", 5) if full else ("quick run", 1)
pair, sets = ah.Network.pair(), ah.invariant_sets(osc)


def nearest(point, candidates):
    gaps = np.abs(np.log(candidates / point)).sum(axis=1)
    return tuple(candidates[gaps.argmin()]) if len(candidates) else point


if move_points:  # to the nearest points of a grid that burst, or that are clearly stable
    grid = tempo * np.exp(np.mgrid[-1.2:2.3:20j, -2.3:1.4:12j]).reshape(2, -1).T
    grid = grid[ah.msf(osc, *grid.T).value < -0.015 * tempo]
    trial = {"duration": duration / 5, "mismatch": {parameter: mismatch}, "threshold": threshold}
    bursting = grid[ah.classify(osc, *grid.T, **trial).labels == "bubbling"]
    safe = grid[ah.msf(osc, *grid.T, orbits=sets).value < -0.015 * tempo]
    points = burst_point, drift_point, good_point = [
        *map(nearest, points, [bursting, bursting, safe])
    ]
    print("The points have moved to suit this oscillator. Set move_points = False to keep yours.")

rows = []
for name, point in zip(["Fig. 4", "Fig. 6", "comparison"], points, strict=True):
    typical, worst = ah.msf(osc, *point), ah.msf(osc, *point, orbits=sets)
    regime, culprit = ah.regime(osc, *point), sets[worst.worst].label
    rows.append((name, *point, regime, f"{typical.value:.3f}", worst.value, culprit))
plots.table(["point", "γ", "ν", "regime", "typical M", "worst M", "worst orbit"], rows)

# %% [markdown]
# ## Fig. 4: bursts from a mismatch
#
# The link is steady, and the receiver's first parameter is off by one part in a thousand.
# `run.error` holds the peak of $E$ between records, so no burst slips through. $E$ dips twice in
# each cycle, so a burst is not every crossing of the threshold. It ends only after a lull.

# %%
lull, cycle = 100 / tempo, ah.attractor(osc).cycle


def mismatched_run(size, number, interval=10 / tempo):
    record = {"duration": duration, "seed": seed + number, "interval": interval}
    return ah.simulate(osc, pair, *burst_point, mismatch={parameter: size}, **record)


run = mismatched_run(mismatch, 0, interval=cycle / 32)
above = run.t[run.error > threshold]
starts = above[np.diff(above, prepend=-np.inf) > lull]
check.always(
    f"This plain rule and ah.find_bursts find the same {len(starts)} bursts.",
    np.array_equal(starts, ah.find_bursts(run, threshold, lull).start),
)

# %% tags=["paper:figure4"]
width = round(16 * cycle / run.t[1])  # sixteen cycles, in records
blocks = run.error[: len(run.t) // width * width].reshape(-1, width).max(axis=1)
peak = max(width, np.minimum(run.error, 1).argmax())  # E = 1 already means that all is lost
calm = width * np.convolve(blocks[:200], np.ones(4), "valid").argmin()  # four quiet blocks in a row
growing, quiet = slice(peak - width, peak + 1), slice(calm, calm + 4 * width)
figure4_error, figure4_insets = dict(t=run.t[: len(blocks) * width : width], E_peak=blocks), []

fig, axes = plt.subplot_mosaic("EEE;gab", figsize=(8, 5), width_ratios=[4, 3, 3])
axes["E"].plot(figure4_error["t"], blocks, linewidth=0.7)
axes["E"].axhline(threshold, color="0.4", linewidth=0.8, linestyle=":")
axes["E"].margins(y=0.2)
axes["E"].set(xlabel="t", ylabel="E", ylim=(0, None))
axes["E"].set_title(
    f"Fig. 4: γ = {burst_point[0]:.3g}, ν = {burst_point[1]:.3g}, mismatch {mismatch:.1%}"
)
for panel, window, colour, title in (
    ("a", growing, "C1", "as the largest burst grows"),
    ("b", quiet, "C3", "between bursts"),
):
    axes["E"].axvline(run.t[window].mean(), color=colour, linewidth=5, alpha=0.3, zorder=0)
    axes["E"].text(
        run.t[window].mean(),
        0.92,
        f"  ({panel})",
        color=colour,
        transform=axes["E"].get_xaxis_transform(),
    )
    plots.portrait(axes[panel], osc, run.x[window, 1], color=colour, linewidth=0.5)
    axes[panel].set_title(f"({panel}) {title}")
    receiver = dict(zip(osc.states, run.x[window, 1].T, strict=True))
    figure4_insets.append(dict(inset=panel, t=run.t[window], E=run.error[window]) | receiver)
axes["g"].plot(run.t[growing] - run.t[peak], run.error[growing], color="C1", linewidth=0.8)
axes["g"].set(xlabel="time to the peak", ylabel="E", title="The error during (a)")
plt.show()

# %% [markdown]
# Between bursts the receiver wanders over the whole attractor. Before the burst it retraces one
# closed curve, again and again, and the error climbs with each circuit.
#
# ## Which orbit is to blame?
#
# One picture could be luck. So take every burst of several runs, and compare the sender's last
# eight piercings of the section with each periodic orbit. For a control, do the same at moments
# chosen with no regard to $E$.

# %%
orbits, (state, level, direction) = ah.periodic_orbits(osc), ah.attractor(osc).section


def piercings_of(run):
    side = direction * (run.x[:, 0, osc.states.index(state)] - level)
    i = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
    return run.t[i], run.x[i, 0] + (side[i] / (side[i] - side[i + 1]))[:, None] * (
        run.x[i + 1, 0] - run.x[i, 0]
    )


def nearest_orbit(points):
    """The orbit that, entered at its best point, stays closest to these piercings."""
    steps = np.arange(len(points))
    gaps = [
        min(
            np.linalg.norm(points - orbit.points[(entry + steps) % orbit.piercings])
            for entry in range(orbit.piercings)
        )
        for orbit in orbits
    ]
    return np.argmin(gaps)


before_bursts, anytime = [], []
for number in range(4 * repeats):
    run = mismatched_run(mismatch, number, interval=cycle / 32)
    times, points = piercings_of(run)
    ends = np.searchsorted(times, ah.find_bursts(run, threshold, lull).start)[:100]
    before_bursts += [nearest_orbit(points[end - 8 : end]) for end in ends if end >= 8]
    anytime += [nearest_orbit(points[end - 8 : end]) for end in range(8, len(times), 200)]

# %%
exponents = ah.msf(osc, *burst_point, orbits=orbits)
shares = [
    np.bincount(np.array(found, dtype=int), minlength=len(orbits)) / max(len(found), 1)
    for found in (before_bursts, anytime)
]

fig, ax = plt.subplots(figsize=(8, 2.9))
places = np.arange(len(orbits))
ax.bar(
    places - 0.2,
    shares[0],
    0.4,
    color=plots.COLOURS["bubbling"],
    label=f"before {len(before_bursts)} bursts",
)
ax.bar(places + 0.2, shares[1], 0.4, color="0.7", label=f"at {len(anytime)} other moments")
ax.set_xticks(
    places,
    [
        f"period {orbit.piercings}\nM = {M:.3f}"
        for orbit, M in zip(orbits, exponents.per_orbit, strict=True)
    ],
    fontsize=9,
)
ax.set(ylabel="share", title=f"The orbit nearest to the sender, {effort}")
ax.legend()
plt.show()
check(
    "Over 90% of bursts follow the worst orbit, which has period 4.",
    lambda: shares[0][exponents.worst] > 0.9 and orbits[exponents.worst].piercings == 4,
)
check(
    "At other moments it is the nearest less than half the time.", shares[1][exponents.worst] < 0.5
)

# %% [markdown]
# ## How often?
#
# A burst needs a close approach to that orbit, and chaos soon forgets its past. So bursts should
# come at random, with exponentially distributed waits, like clicks in a Geiger counter.
#
# The rate should follow a power of the mismatch $\delta$. An approach to within a distance $d$
# amplifies the error by $d^{-M/\lambda}$, where $\lambda = \ln|\mu|/T$ is the orbit's instability
# within the attractor ([chapter 4](04_periodic_orbits.ipynb), exercise 3). To lift an error of size
# $\delta$ to a fixed threshold takes $d \propto \delta^{\lambda/M}$, and the chance of that is
# proportional to $d$. So we expect
#
# $$\text{rate} \propto \delta^{\lambda/M} \quad\text{as } \delta \to 0 .$$

# %%
in_parallel = Parallel(n_jobs=-1, prefer="threads")
sizes, counts = mismatch * np.array([0.3, 0.5, 1, 2, 4, 8]), repeats * np.array([12, 8, 6, 2, 2, 2])
found = [
    [
        ah.find_bursts(run, threshold, lull)
        for run in in_parallel(delayed(mismatched_run)(size, n) for n in range(count))
    ]
    for size, count in zip(sizes, counts, strict=True)
]
totals = np.array([sum(map(len, group)) for group in found])
exposure = np.array([sum(bursts.exposure for bursts in group) for group in found])
ample = np.abs(totals - 400).argmin()  # enough bursts for a histogram, yet well apart
waits = np.sort(np.concatenate([bursts.waits for bursts in found[ample]])) - lull
culprit = orbits[exponents.worst]
predicted = np.log(abs(culprit.multiplier)) / culprit.period / exponents.value

fig, (left, right) = plt.subplots(1, 2)
if len(waits) > 1:
    left.step(waits, 1 - np.arange(len(waits)) / len(waits), label=f"{len(waits)} waits")
    left.plot(waits, np.exp(-waits / waits.mean()), "C1--", label="exponential")
    plots.log_scale(left, "y")
    left.legend()
else:
    left.text(0.5, 0.5, "Too few bursts: raise the mismatch.", ha="center")
left.set(
    xlabel="wait",
    ylabel="share of waits that are longer",
    title=f"Waits at a mismatch of {sizes[ample]:.2%}",
)
seen = totals > 0
rates = totals[seen] / exposure[seen]
right.errorbar(
    sizes[seen], rates, rates / np.sqrt(totals[seen]), fmt="o", label="measured ± 1 s.e."
)
if seen.sum() > 3:
    (slope, offset), spread = np.polyfit(
        np.log(sizes[seen][:4]), np.log(rates[:4]), 1, w=np.sqrt(totals[seen][:4]), cov="unscaled"
    )
    right.plot(
        sizes[seen][:4],
        np.exp(offset) * sizes[seen][:4] ** slope,
        "C1--",
        label=f"slope {slope:.2f} ± {spread[0, 0] ** 0.5:.2f}",
    )
    print(f"The worst periodic orbit predicts a slope of λ/M = {predicted:.2f}.")
if seen.any():
    right.margins(x=0.08)
    plots.log_scale(right, "x")
    plots.log_scale(right, "y")
else:
    right.text(0.5, 0.5, "No bursts.", ha="center", transform=right.transAxes)
right.set(xlabel="mismatch δ", ylabel="bursts per unit time", title=f"The burst rate, {effort}")
right.legend()
plt.show()
check(
    "The waits scatter about as widely as their mean, as exponential waits do.",
    lambda: 0.7 < waits.std() / waits.mean() < 1.3,
)
check(
    "The rate rises steeply, but no faster than predicted.",
    lambda: 1.5 < slope < predicted + 3 * spread[0, 0] ** 0.5,
)

# %% [markdown]
# The prediction is an upper limit for the slope. It counts only unbroken visits to one orbit, and a
# burst can also be built from several shorter visits in quick succession. The line is fitted to the
# four smallest mismatches; beyond them the rate rises more slowly, as ever shorter visits will do.
# At the small end, halving the mismatch makes bursts several times rarer, but no mismatch is small
# enough to end them.
#
# ## Bursts from noise
#
# Now make the two oscillators identical, and add white noise to the receiver. Over a step $h$,
# noise of strength $s$ must add a random kick of size $s\sqrt{h}$, since it is *variances* that
# add. A kick of size $sh$ would fade away as the step shrinks. `simulate` gives half the variance
# before each step and half after it.

# %%
noise = 1e-3 * osc.H(ah.trajectory(osc, 1000 / tempo).x).std() * tempo**0.5
options = {"noise": noise, "seed": seed, "interval": 20 / tempo}
noisy = {
    "Fig. 4's point": ah.simulate(osc, pair, *burst_point, duration=duration / 5, **options),
    "comparison point": ah.simulate(osc, pair, *good_point, duration=duration / 5, **options),
}
step = noisy["comparison point"].step / 5
finer = ah.simulate(osc, pair, *good_point, duration=duration / 20, step=step, **options)

fig, ax = plt.subplots(figsize=(8, 2.7))
for (name, run), colour in zip(noisy.items(), ("bubbling", "stable"), strict=True):
    plots.error(ax, run, threshold, log=False, color=plots.COLOURS[colour], label=name)
ax.margins(y=0.2)
ax.set(ylim=(0, None), title=f"Identical oscillators, with noise of strength {noise:.2g}")
ax.legend(ncols=2, loc="upper right")
plt.show()
levels = np.median(noisy["comparison point"].error), np.median(finer.error)
check(
    "Noise brings bursts at the bubbling point, and none at the other.",
    [run.error.max() > threshold for run in noisy.values()] == [True, False],
)
check(
    f"A step five times finer gives the same typical E: {levels[0]:.4f} and {levels[1]:.4f}.",
    abs(levels[1] / levels[0] - 1) < 0.2,
)

# %% [markdown]
# ## Fig. 6: bursts from drift
#
# The drift that the gain is there to cancel also disturbs it, since the gain always lags a little.
# Below is the paper's run, with no noise and no mismatch, beside three controls.

# %% tags=["paper:figure6"]
cases = {
    "Fig. 6: drift, at the bubbling point": (drift_point, drift),
    "the same point, with no drift": (drift_point, None),
    "drift, at the comparison point": (good_point, drift),
    "drift, with no adaptation": ((drift_point[0], None), drift),
}
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(8, 4.4))
shown, options = [], {"duration": 20 * drift.period, "seed": seed, "interval": 10 / tempo}
for ax, (title, (point, link)) in zip(axes.flat, cases.items(), strict=True):
    shown.append(ah.simulate(osc, pair, *point, drift=link, **options))
    plots.error(ax, shown[-1], threshold, log=False, linewidth=0.6)
    ax.set_title(title)
    ax.label_outer()
plt.show()
figure6_data = [dict(case=c, t=run.t, E=run.error) for c, run in zip(cases, shown, strict=True)]
check("With no drift the error dies out.", shown[1].error[-1] < 1e-10)
check("With drift, E passes 0.1 even at the high-quality point.", shown[2].error.max() > threshold)

# %% [markdown]
# So $E > 0.1$ does not prove a burst. The gain's **lag** alone gets there, twice in every period of
# the drift. To tell the two apart, use their timing. Lag repeats, with much the same height in
# every half period. A **burst** is a rare half period that stands far above the rest. Fig. 6's
# point is only just bubbling, so we also try a point with the same $\nu$ and a slightly stronger
# coupling, which is only just of high quality.


# %%
def half_period_peaks(point, number):
    """The largest E in each of 40 half periods, centred on the moments of fastest drift."""
    timing = {"duration": 20.25 * drift.period, "interval": drift.period / 4}
    run = ah.simulate(osc, pair, *point, drift=drift, seed=seed + number, **timing)
    peaks = run.error[2:].reshape(-1, 2).max(axis=1)
    return peaks[: np.append(peaks > 1.5, True).argmax() + 1]  # nothing after synchrony is lost


fig, ax = plt.subplots(figsize=(8, 2.9))
tails, neighbour = [], (1.25 * drift_point[0], drift_point[1])
for point, dashes in (drift_point, "-"), (neighbour, "--"), (good_point, "-"):
    runs = in_parallel(delayed(half_period_peaks)(point, n) for n in range(12 * repeats))
    peaks, worst = np.sort(np.concatenate(runs)), ah.msf(osc, *point, orbits=sets).value
    name, lag = f"γ = {point[0]:.3g}, ν = {point[1]:.3g}, worst M = {worst:.4f}", np.median(peaks)
    tails.append(np.mean(peaks > 2 * lag))
    print(f"{name}: the lag peaks at {lag:.2f}; {tails[-1]:.1%} of half periods pass twice that.")
    higher = 1 - np.arange(len(peaks)) / len(peaks)
    colour = plots.COLOURS["bubbling" if worst > 0 else "stable"]
    ax.step(np.minimum(peaks, 10), higher, dashes, color=colour, label=name)
ax.margins(x=0.03)
plots.log_scale(ax, "x")
plots.log_scale(ax, "y")
ax.set(xlabel="peak of E in a half period", ylabel="share that are higher")
ax.set_title(f"Lag ends in a cliff, and bursts make a long tail ({effort})")
ax.legend()
plt.show()
check("Fig. 6's point has such bursts, and so has its neighbour.", np.array(tails[:2]) > 0.005)
check("Deep in the high-quality region there are none.", tails[2] == 0)

# %% [markdown]
# So the bursts do not switch on at the border. An exponent this close to zero hardly grows *or*
# damps an error during a visit, and on either side the lag's steady push can pile up. What removes
# the bursts is a worst $M$ that is well below zero.
#
# **Predict first.** Make the drift ten times slower. What happens to the lag, and what to the
# bursts? Then lower $\nu$ into the high-quality region.


# %%
def draw(fig, nu, period, amplitude):
    link = ah.Drift(amplitude, period)
    record = {"duration": 1e4 / tempo, "seed": seed, "interval": 20 / tempo}
    run = ah.simulate(osc, pair, drift_point[0], nu, drift=link, **record)
    ax = fig.subplots()
    plots.error(ax, run, threshold)
    ax.set(
        ylim=(1e-4, 30),
        title=f"γ = {drift_point[0]:.3g}. Median E = {np.median(run.error):.3f}, largest E = {run.error.max():.2f}",
    )


controls.explore(
    draw,
    nu=controls.slider(
        "forgetting rate ν", drift_point[1] / 10, 3 * drift_point[1], drift_point[1], log=True
    ),
    period=controls.slider(
        "period of the drift", drift.period / 5, 20 * drift.period, drift.period, log=True
    ),
    amplitude=controls.slider("size of the drift", 0.02, 0.5, 0.2, step=0.02),
)

# %% [markdown]
# ## Does the receiver always come back?
#
# Linear theory says nothing about where a large burst ends. The receiver might land on another,
# desynchronized attractor. A footnote in the paper says that this was not seen, and it describes
# the bursts of Fig. 6 as short. Let us look in many long runs at the settings of Fig. 6, and call a
# run *captured* if $E$ keeps passing 1 for two whole periods of the drift.

# %%
long_runs = in_parallel(
    delayed(ah.simulate)(
        osc, pair, *drift_point, duration=duration, drift=drift, seed=seed + n, interval=25 / tempo
    )
    for n in range(24 * repeats)
)
episodes = [ah.find_bursts(run, 1.0, lull) for run in long_runs]
captured = np.array([np.any(found.end - found.start >= 2 * drift.period) for found in episodes])
at_the_end = sum(found.unfinished for found in episodes)

fig, ax = plt.subplots(figsize=(8, 3.2))
errors = np.array([np.minimum(run.error, 3) for run in long_runs])
coarse = errors[:, 1:][:, : (errors.shape[1] - 1) // 8 * 8].reshape(len(errors), -1, 8).max(axis=2)
frame = {"extent": (0, duration, len(errors), 0), "aspect": "auto", "interpolation": "nearest"}
fig.colorbar(ax.imshow(coarse, cmap="magma_r", vmin=0, vmax=3, **frame), label="E")
ax.set(xlabel="t", ylabel="run", title=f"One row for each run, {effort}")
plt.show()
error = captured.std() / len(captured) ** 0.5
print(
    f"{captured.sum()} of {len(captured)} runs were captured ({captured.mean():.0%} ± {error:.0%})."
)
print(f"{at_the_end} were apart at the end.")
check("Capture does happen.", captured.any())

# %% [markdown]
# The dark bars are captures, and many last for tens of drift periods. Some do end, so under drift
# the other state is a long-lived trap, and not shown to be a true attractor. One short run would
# usually miss it, which may be why the paper saw none.
#
# ## What it means
#
# Bubbling turns any small imperfection into large, rare events, and an adaptive receiver always has
# one imperfection: its own lag. The point of Fig. 6 is only barely in the bubbling regime, yet it
# is far less reliable than the comparison point, whose typical error is no smaller. Design for the
# worst orbit, and leave a margin.
#
# ## Exercises
#
# **1. Predict.** At the comparison point, how does the largest $E$ change when the mismatch is made
# ten times smaller? And at the point of Fig. 4, in a very long run?

# %% tags=["solution"]
# Solution
largest = [
    ah.simulate(
        osc, pair, *good_point, duration=duration / 5, mismatch={parameter: size}
    ).error.max()
    for size in (mismatch, mismatch / 10)
]
print(f"At the comparison point it goes from {largest[0]:.2g} to {largest[1]:.2g}.")
print(
    "At a bubbling point, a long enough run should still pass the threshold. The wait only grows."
)
check(
    "At the high-quality point the error is proportional to the mismatch.",
    8 < largest[0] / largest[1] < 12,
)

# %% [markdown]
# **2. Edit.** What does the receiver do while it is captured? Plot its gain and its output through
# the longest episode above.

# %% tags=["solution"]
# Solution
run = long_runs[np.argmax([np.max(found.end - found.start, initial=0) for found in episodes])]
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 3.2))
top.plot(run.t, run.sigma[:, 1] * run.row_sums[:, 1], linewidth=0.5)
top.set(ylabel="σA", title="In synchrony, σA stays near 1")
bottom.plot(run.t, osc.H(run.x[:, 1]), ".", markersize=1)
bottom.set(xlabel="t", ylabel="receiver's H")
plt.show()
apart = run.error > 1
check("The gain collapses.", lambda: np.median(run.sigma[apart, 1]) < 0.2)
check(
    "The term −γH then damps the receiver almost to rest, and a small H keeps the gain small.",
    lambda: np.median(np.abs(osc.H(run.x[apart, 1]))) < 0.2 * osc.H(run.x[:, 0]).std(),
)

# %% [markdown]
# **3. Derive.** Suppose the gain's relative error $b$ fades at a rate $\kappa$. Under the drift of
# Eq. 23, how large is the lag, and when does it peak?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# With $\sigma A = 1 + b$, the drift feeds $b$ at the rate $\dot A/A$, so
# $\dot b \approx -\kappa b + \dot A/A$. For a slow drift, $b \approx \dot A/(\kappa A)$. It peaks
# where the link changes fastest, twice in each period, at about $0.2 \times 2\pi/(1000\,\kappa)$.
# Here $\kappa$ is of the order of the typical $|M|$, not $\nu$. With $\kappa = 0.07$ the gain is
# off by about 2%.
#
# </details>

# %% [markdown]
# Next: [the claims, checked](08_claims_checked.ipynb).
