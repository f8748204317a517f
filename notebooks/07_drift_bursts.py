# %% [markdown]
# # 7. Drift and bursts
#
# Imagine watching a receiver that is in the bubbling regime. For a thousand swings it follows the
# sender closely. Then, with no change in the link or in any setting, the two signals move apart,
# and a little later they are together again. In this chapter you will watch such a burst, and find
# the periodic orbit that causes it (the paper's Fig. 4). You will see that a drifting link sets off
# bursts too (Fig. 6). Last, you will meet a burst from which the receiver does not soon return, and
# work out what holds it.

# %% tags=["hide-input"]
import io

import matplotlib.pyplot as plt
import numba
import numpy as np
import PIL.Image
from IPython.display import Image, display
from joblib import Parallel, delayed
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.power_ratio()
burst_point = (5, 2.5)  # the coupling strength γ and the forgetting rate ν of Fig. 4
drift_point = (2, 1)  # those of Fig. 6
stable_point = (2, 0.3)  # a point in the stable regime, for comparison
parameter, mismatch = osc.mismatchable[0], 0.001  # the receiver's a is 0.1% too large
amplitude, period = 0.2, 1000  # of the link's drift
threshold, lull = 0.1, 100  # these two define a burst
duration, interval = 1e5, 10  # the length of a run, and the time between its records
dt = None  # the integration step: None lets the package choose, and the paper's is 1e-3
seed = 0

# %% tags=["hide-input"]
edits = controls.Edits(
    vars(), osc=ah.rossler(), law=ah.laws.paper(), mismatch=0.001, amplitude=0.2, threshold=0.1
)
edits.example("bursting", burst_point=(5, 2.5))
edits.example("bubbling", drift_point=(2, 1))
edits.example("stable", stable_point=(2, 0.3))
edits.times(period=1000, lull=100, duration=1e5, interval=10)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# The chapter uses three points of [the map](05_bubbling_map.ipynb), always with one sender and one
# receiver. Two belong to the paper's figures. The third is for comparison, and we call it the
# **stable point**. Here is what the linear theory says about them. Notice that the second of them,
# $\gamma = 2$ and $\nu = 1$, only just bubbles, since its worst $M$ is barely above zero.


# %% tags=["hide-input"]
def describe(point):
    return f"γ = {point[0]:.3g}, {law_at.describe(point[1])}"


def exponent(point, orbits=None):
    return ah.msf(osc, point[0], law=law_at(point[1]), orbits=orbits)


sets, rows = ah.invariant_sets(osc), []
points = {"Fig. 4": burst_point, "Fig. 6": drift_point, "the stable point": stable_point}
for name, point in points.items():
    regime = ah.regime(osc, point[0], law=law_at(point[1]))
    values = f"{exponent(point).value:.3f}", f"{exponent(point, sets).value:.4f}"
    rows.append((name, *point, regime, *values))
plots.table(["point", "γ", law_at.symbol, "regime", "typical M", "worst M"], rows)

# %% [markdown]
# ## Fig. 4: bursts from a mismatch
#
# We begin with a steady link, and a receiver whose parameter $a$ is too large by one part in a
# thousand. This mismatch sustains a small synchronization error $E$ at all times.
#
# To count bursts we need a definition. It would not do to count every time that $E$ rises through a
# threshold, because the two signals cross twice in each swing, and $E$ drops to zero whenever they
# do. So we say that a **burst** starts when $E$ passes 0.1, and ends once $E$ has stayed below 0.1
# for 100 time units. In code, we record $E$ every 0.2 time units, and look for the moments above
# the threshold that follow such a lull.


# %%
def run_at(point, number=0, duration=duration, interval=interval, step=dt, **conditions):
    """Simulate the pair at the point (γ, ν). Each number gives another random start."""
    gamma, nu = point
    record = {"duration": duration, "interval": interval, "step": step, "seed": seed + number}
    pair = ah.Network.pair()  # law_at(nu) is the law at the forgetting rate nu
    return ah.simulate(osc, pair, gamma, law=law_at(nu), **record, **conditions)


run = run_at(burst_point, mismatch={parameter: mismatch}, interval=interval / 50)
above = run.t[run.error > threshold]  # the times at which E is above the threshold
starts = above[np.diff(above, prepend=-np.inf) > lull]

# %% [markdown]
# The package does the same in `ah.find_bursts`, which you can read in
# [`bursts.py`](../adaptsync_helpers/bursts.py). The upper panel of the figure shows the whole run,
# by its largest $E$ in every 100 time units or so. The panels (a) and (b) show the receiver's path
# during two short stretches of the run. Stretch (a) is the 16 swings that lead up to the largest
# error, and stretch (b) is 64 calm swings. Two pink strips in the upper panel mark these stretches.
# The strips are drawn much too wide, so that you can see them.

# %% alt="The error over a long run, with rare spikes. As the largest grows, the receiver retraces one closed curve. Between bursts it covers the attractor." tags=["hide-input", "paper:figure4"]
if len(starts):
    check.always(
        f"The plain version and ah.find_bursts find the same {len(starts)} bursts.",
        np.array_equal(starts, ah.find_bursts(run, threshold, lull).start),
        show=True,
    )
else:
    print("No burst came in this run, so the figures show its largest error instead.")
cycle = ah.attractor(osc).cycle
width = round(16 * cycle / run.t[1])  # sixteen cycles, in records
blocks = run.error[: len(run.t) // width * width].reshape(-1, width).max(axis=1)
peak = max(width, np.minimum(run.error, 1).argmax())  # at E = 1, synchrony is already lost
loudness = np.convolve(blocks, np.ones(4), "valid")  # of four blocks in a row
loudness[np.abs(np.arange(len(loudness)) - peak / width) < len(blocks) / 10] = np.inf  # not by (a)
calm = width * loudness.argmin()
growing, quiet = slice(peak - width, peak + 1), slice(calm, calm + 4 * width)
figure4_error, figure4_insets = dict(t=run.t[: len(blocks) * width : width], E_peak=blocks), []

fig, axes = plt.subplot_mosaic("EEE;gab", figsize=(8, 5), width_ratios=[4, 3, 3])
whole = axes["E"]
whole.plot(figure4_error["t"], blocks, linewidth=0.7)
whole.axhline(threshold, color="0.4", linewidth=0.8, linestyle=":")
whole.margins(y=0.2)
whole.set(xlabel="t", ylabel="E", ylim=(0, None))
whole.set_title(f"Fig. 4: {describe(burst_point)}, with a mismatch of {100 * mismatch:g}%")
for panel, window, title in ("a", growing, "before a burst"), ("b", quiet, "between bursts"):
    moment = run.t[window].mean()
    whole.axvline(moment, color="C1", linewidth=5, alpha=0.3, zorder=0)
    whole.text(moment, 0.92, f"  ({panel})", color="C1", transform=whole.get_xaxis_transform())
    plots.portrait(axes[panel], osc, run.x[window, 1], color="C1", linewidth=0.5)
    axes[panel].set_title(f"({panel}) {title}")
    receiver = dict(zip(osc.states, run.x[window, 1].T, strict=True))
    figure4_insets.append(dict(inset=panel, t=run.t[window], E=run.error[window]) | receiver)
orbits = ah.periodic_orbits(osc)
exponents = exponent(burst_point, orbits)
worst_orbit = orbits[exponents.worst]
plots.portrait(
    axes["a"], osc, worst_orbit.x, color=plots.COLOURS["bubbling"], alpha=0.5, linewidth=6, zorder=0
)
around = slice(peak - width, peak + width // 4)
axes["g"].plot(run.t[around] - run.t[peak], run.error[around], linewidth=0.8)
axes["g"].axhline(threshold, color="0.4", linewidth=0.8, linestyle=":")
axes["g"].set(xlabel="time from the peak", ylabel="E", title="The error in (a), and just after")
plt.show()

# %% [markdown]
# Between bursts, in (b), the receiver wanders over the whole attractor. In the run-up to the
# largest burst, in (a), its path (the thin pink line) stays on the broad orange band. That band is
# the worst orbit, which here is the period-4 orbit of chapter 4 with $T = 23.4$. The lower left
# panel shows the error meanwhile. Among the low humps, a narrow spike stands out once in each lap.
# These spikes grow until one passes the dotted threshold.
#
# The animation replays that burst. The sender happens to come close to the worst orbit, and follows
# it for a few laps, during which the error is amplified. Once the sender has left the orbit, the
# error shrinks again.

# %% alt="An animation in phase space. The sender follows the worst periodic orbit while the error grows, and then the error shrinks again." tags=["hide-input"]
scene = np.arange(peak - width, min(peak + width // 2, len(run.t)))
t, x, E = run.t[scene] - run.t[peak], run.x[scene], np.minimum(run.error[scene], 3)

film = Figure(figsize=(8, 3.2), dpi=80)
canvas, (left, right) = FigureCanvasAgg(film), film.subplots(1, 2)
plots.portrait(left, osc, run.x[: 3 * width, 0], color="0.9")
plots.portrait(left, osc, worst_orbit.x, color=plots.COLOURS["bubbling"], linewidth=1)
left.set_title("Sender (black) and receiver (red)")
right.plot(t, E, color="0.85")
right.set(xlabel="time from the peak", ylabel="E", title="The error")
moving = [
    left.plot([], "ko-", markevery=[-1], markersize=9, animated=True)[0],
    left.plot([], "C1o-", markevery=[-1], markersize=6, animated=True)[0],
    right.plot([], "k", animated=True)[0],
]
canvas.draw()
backdrop, frames = canvas.copy_from_bbox(film.bbox), []
stride = max(1, width // 120)  # records to a frame
for now in range(stride, len(scene), stride):
    turns = x[now - 1] - ah.attractor(osc).chart.wrap(x[now - 1])
    tail = (x[max(now - 3 * stride, 0) : now] - turns)[..., :2].transpose(1, 2, 0)
    canvas.restore_region(backdrop)
    for line, data in zip(moving, [*tail, (t[:now], E[:now])], strict=True):
        line.set_data(*data)
        film.draw_artist(line)
    frames.append(PIL.Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
palette = frames[-1].quantize(32, PIL.Image.Quantize.FASTOCTREE)
first, *rest = (frame.quantize(palette=palette, dither=0) for frame in frames)
first.save(gif := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=90, loop=0)
display(Image(gif.getvalue(), format="gif"))

# %% [markdown]
# One burst could be a coincidence, so let us look at all the bursts of four runs. For each burst,
# we take the sender's last eight piercings of the section before it starts. We then ask which
# periodic orbit of [chapter 4](04_periodic_orbits.ipynb) these piercings resemble most. A period-3
# orbit, for example, has three piercings, which we can call 1, 2 and 3. A sender exactly on it
# would give 1, 2, 3, 1, 2, 3, 1, 2, or the same sequence begun at 2 or 3. We compare every such
# sequence with the sender's eight piercings, by adding up the squared distances. The orbit with the
# smallest sum is the *nearest*. For comparison, we do the same at evenly spaced moments, whatever
# the error is doing.


# %% alt="For each periodic orbit, how often it is the nearest to the sender. Before bursts it is nearly always the one with positive M." tags=["hide-input"]
def piercings_of(run):
    """The times and states at which the sender crosses the section, between two records."""
    state, level, direction = ah.attractor(osc).section
    sender = ah.attractor(osc).chart.wrap(run.x[:, 0])  # less whole turns of an angle
    side = direction * (sender[:, osc.states.index(state)] - level)
    i = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
    share = side[i] / (side[i] - side[i + 1])
    return run.t[i], sender[i] + share[:, None] * (sender[i + 1] - sender[i])


def distance(piercings, orbit):
    """How far these piercings are from the orbit's, if it is entered at the best place."""
    steps = np.arange(len(piercings))
    laps = [orbit.points[(entry + steps) % orbit.piercings] for entry in range(orbit.piercings)]
    return min(np.linalg.norm(piercings - lap) for lap in laps)


def nearest_orbit(piercings):
    return np.argmin([distance(piercings, orbit) for orbit in orbits])


before_bursts, at_any_time = [], []
for number in range(4):
    conditions = {"mismatch": {parameter: mismatch}, "interval": interval / 50}
    another = run_at(burst_point, number, **conditions) if number else run
    times, piercings = piercings_of(another)
    ends = np.searchsorted(times, ah.find_bursts(another, threshold, lull).start)[:100]
    before_bursts += [nearest_orbit(piercings[end - 8 : end]) for end in ends if end >= 8]
    at_any_time += [nearest_orbit(piercings[end - 8 : end]) for end in range(8, len(times), 200)]

fig, ax = plt.subplots(figsize=(8, 2.9))
places = np.arange(len(orbits))
for nearest, shift, colour, label in (
    (before_bursts, -0.2, plots.COLOURS["bubbling"], f"before {len(before_bursts)} bursts"),
    (at_any_time, 0.2, "C6", f"at {len(at_any_time)} evenly spaced moments"),
):
    shares = np.bincount(np.array(nearest, dtype=int), minlength=len(orbits)) / max(len(nearest), 1)
    ax.bar(places + shift, shares, 0.4, color=colour, label=label)
names = zip(orbits, exponents.per_orbit, strict=True)
ax.set_xticks(places, [f"period {orbit.piercings}\nM = {M:.3f}" for orbit, M in names], fontsize=9)
ax.set(ylabel="share of cases", title="Which orbit is nearest to the sender?")
fig.legend(loc="outside lower center", ncols=2)
plt.show()
check(
    "Before over 90% of bursts, the nearest orbit is the worst one, which has period 4.",
    lambda: np.mean(np.equal(before_bursts, exponents.worst)) > 0.9 and worst_orbit.piercings == 4,
    needs="a burst",
    show=True,
)
check(
    "At other moments that orbit is the nearest about a quarter of the time.",
    lambda: 0.15 < np.mean(np.equal(at_any_time, exponents.worst)) < 0.35,
)

# %% [markdown]
# At ordinary moments, the worst orbit is the nearest only about a quarter of the time. Yet it is
# the one that the sender follows before a burst. It is also the only one of the seven whose $M$ is
# positive.
#
# ## A smaller mismatch makes bursts rarer
#
# Could better parts get rid of the bursts? A mismatch $\delta$ sustains an error $C\delta$, for
# some constant $C$. During a visit to the worst orbit, that error grows like $C\delta\,e^{Mt}$,
# with that orbit's $M$. It reaches the threshold if the visit lasts for the time
# $t_* = \frac1M \ln\frac{0.1}{C\delta}$. But the sender leaves the orbit at that orbit's rate
# $\lambda$, which here is about 0.05. If it arrives at the distance $d$, it has left once
# $d\,e^{\lambda t}$ is about 1. To stay for the time $t_*$, it therefore needs
# $d < e^{-\lambda t_*}$. The sender's piercings lie along a curve, so the share that land within a
# small distance of the orbit is proportional to that distance, here $e^{-\lambda t_*}$. Putting in
# $t_*$ gives $(C\delta/0.1)^{\lambda/M}$. Each such landing starts a burst, and so
#
# $$\text{bursts per unit time} \propto \delta^{\lambda/M} .$$
#
# A power law is a straight line on logarithmic axes. To look for it, we count bursts at four sizes
# of mismatch, with more runs where bursts are rare. To get a rate, we divide each count by the time
# spent outside bursts, which the package calls the `exposure`. `Parallel` and `delayed`, from the
# library joblib, share the runs among the processor's cores. So `many_runs`, below, returns the
# same as `[run_at(point, n) for n in range(count)]`, only faster.


# %%
def many_runs(count, point, **conditions):
    jobs = (delayed(run_at)(point, number, **conditions) for number in range(count))
    return Parallel(n_jobs=-1, prefer="threads")(jobs)


sizes = mismatch * np.array([0.3, 0.5, 1, 2])
totals, quiet_times = np.zeros(4), np.zeros(4)
for i, count in enumerate([12, 8, 6, 2]):
    for each in many_runs(count, burst_point, mismatch={parameter: sizes[i]}):
        bursts = ah.find_bursts(each, threshold, lull)
        totals[i] += len(bursts)
        quiet_times[i] += bursts.exposure  # the time in which a new burst could have started

# %% alt="The rate of bursts against the mismatch, on logarithmic axes. The points lie on a steep straight line." tags=["hide-input"]
seen, fit = (totals > 0) & (quiet_times > 0), {}
rates = totals[seen] / quiet_times[seen]
fig, ax = plt.subplots(figsize=(8, 3))
if seen.any():
    bars = rates / np.sqrt(totals[seen])
    ax.errorbar(sizes[seen], rates, bars, fmt="o", label="counted, ± one standard error")
    if seen.sum() > 2:
        logs, weights = np.log([sizes[seen], rates]), np.sqrt(totals[seen])
        (slope, offset), covariance = np.polyfit(*logs, 1, w=weights, cov="unscaled")
        fit = {"slope": slope, "error": covariance[0, 0] ** 0.5}
        label = f"a fit, of slope {slope:.2f} ± {fit['error']:.2f}"
        ax.plot(sizes, np.exp(offset) * sizes**slope, color="0.6", zorder=0, label=label)
    ax.margins(x=0.08)
    plots.log_scale(ax, "x")
    plots.log_scale(ax, "y")
    ax.set_xticks(sizes, [f"{100 * size:g}%" for size in sizes])
    fig.legend(loc="outside right upper")
else:
    ax.text(0.5, 0.5, "No burst came in these runs.", ha="center")
ax.set(xlabel="mismatch δ", ylabel="bursts per unit time", title=describe(burst_point))
plt.show()

escape_rate = np.log(abs(worst_orbit.multiplier)) / worst_orbit.period  # λ
if min(escape_rate, exponents.value) > 1e-6 * edits.tempo:
    print(f"The worst orbit predicts a slope of λ/M = {escape_rate / exponents.value:.2f}.")
else:
    print("No unstable periodic orbit amplifies errors here, so there is no slope to predict.")
check(
    "The slope is above 1.5, and no more than three standard errors above λ/M.",
    lambda: 1.5 < fit["slope"] < escape_rate / exponents.value + 3 * fit["error"],
    needs="bursts at three sizes of mismatch",
)

# %% [markdown]
# Halving the mismatch makes bursts several times rarer, but a power law never reaches zero. Better
# parts only lengthen the wait. The slope of the line that is fitted to our counts agrees with
# $\lambda/M$. Even so, our formula is incomplete, since it counts only the bursts that grow during
# a single long visit. [Chapter 13](13_how_rare.ipynb) takes account of the other ways in which a
# burst can build up.
#
# ## Fig. 6: bursts from drift
#
# Now remove the mismatch, so that the two oscillators are identical, and let the link drift as it
# did in [chapter 1](01_model.ipynb). Its strength, which the package computes in
# [`drift.py`](../adaptsync_helpers/drift.py), is
#
# $$A(t) = 1 + 0.2\sin(2\pi t/1000). \tag{23}$$
#
# The right gain is $\sigma = 1/A$. As chapter 1 showed, an adaptive gain lags a little behind that
# value. This leaves the gain too low by the share $\ell = 1 - \sigma A$, which can have either
# sign. The figure shows $\ell$ at the stable point, and the synchronization error $E$ that results.

# %%
drift = ah.Drift(amplitude, period)
stable_run = run_at(stable_point, drift=drift, duration=20 * period)
low = 1 - stable_run.sigma[:, 1] * drift(stable_run.t)  # the receiver's ℓ

# %% alt="The link's strength, the share by which the gain is too low, and the error, over two periods of the drift. The last two are largest where the link changes fastest." tags=["hide-input"]
shown = stable_run.t <= 2 * period
fig, axes = plt.subplots(3, sharex=True, figsize=(8, 4))
for ax, values, name, colour in zip(
    axes,
    [drift(stable_run.t), low, stable_run.error],
    ["link A", "gain's error ℓ", "error E"],
    ["0.5", "C2", "k"],
    strict=True,
):
    ax.plot(stable_run.t[shown], values[shown], color=colour, linewidth=1)
    ax.set_ylabel(name)
axes[0].set_title(f"Drift at the stable point, {describe(stable_point)}")
axes[1].axhline(0, color="0.5", linewidth=0.7)
axes[2].axhline(threshold, color="0.4", linewidth=0.8, linestyle=":")
axes[2].set_xlabel("t")
plt.show()
weakening = -np.gradient(drift(stable_run.t))
check(
    "The gain is too low while the link weakens, and too high while it strengthens.",
    lambda: np.corrcoef(low, weakening)[0, 1] > 0.5,
    needs="a run that stays finite",
)
check("At the stable point, the lag alone takes E past 0.1.", stable_run.error.max() > 0.1)
check("It never takes E to 0.5.", stable_run.error.max() < 0.5)

# %% [markdown]
# While the link weakens, the gain has not yet risen enough, and $\ell$ is positive. While the link
# strengthens, $\ell$ is negative. Either way the receiver gets a signal of the wrong size, so the
# lag sustains a synchronization error $E$, just as a mismatch does.
#
# In two stretches of every period of the drift, $E$ passes 0.1 again and again, even at this stable
# point. This is the ripple of chapter 1. To tell rare bursts from it, we therefore need a higher
# threshold. A **large burst** is defined like a burst, but with 0.5 in place of 0.1. Let us look
# for large bursts in 24 long runs at the point of Fig. 6.

# %%
long_runs = many_runs(24, drift_point, drift=drift)
large_bursts = [ah.find_bursts(each, 0.5, lull) for each in long_runs]

# %% [markdown]
# From these runs we pick the first with an early large burst that soon ends. (Some last far longer,
# as the next section shows.) The upper panel shows how that run begins. The lower panel shows the
# stable point, under the same drift.

# %% alt="The error under drift at two points. At the bubbling point a large burst stands far above the regular ripple, and at the stable point there is only the ripple." tags=["hide-input", "paper:figure6"]
early = long_runs[0].t <= 20 * period
recovering = (each for each in long_runs if 0.5 < each.error[early].max() < 1)
cases = {
    f"Fig. 6: {describe(drift_point)}": next(recovering, long_runs[0]),
    f"For comparison: {describe(stable_point)}": stable_run,
}
figure6_data = []
fig, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(8, 4))
for ax, (title, case) in zip(axes, cases.items(), strict=True):
    shown = case.t <= 20 * period
    figure6_data.append(dict(case=title, t=case.t[shown], E=case.error[shown]))
    ax.plot(case.t[shown], case.error[shown].clip(max=3), linewidth=0.6)
    ax.axhline(0.5, color="0.4", linewidth=0.8, linestyle=":")
    ax.set(ylabel="E", title=title)
axes[1].set(xlabel="t", ylim=(0, None))
axes[1].text(20 * period, 0.52, "threshold of a large burst", ha="right", color="0.4", fontsize=9)
plt.show()
print(f"The {len(long_runs)} runs have {sum(map(len, large_bursts))} large bursts in all.")
check("Drift causes large bursts at the point of Fig. 6.", any(map(len, large_bursts)))
steady_run = run_at(drift_point, duration=20 * period)
check("On a steady link, the error at that point dies out.", steady_run.error[-1] < 1e-10)

# %% [markdown]
# The lag makes $E$ swell every 500 time units, twice in each period of the drift. These regular
# swells are plain in the lower panel. In the upper one their heights are much less even, and at one
# moment the error rises far above them into a large burst, which crosses the dotted line. In the
# lower panel it never does.
#
# The linear theory suggests why the panels differ. At the stable point, even the worst orbit damps
# the error. At the point of Fig. 6, $M$ on the worst orbit is almost zero. That orbit hardly
# amplifies an error, but it does not damp it either. So during a long visit to it, the error that
# the lag feeds in can keep piling up.
#
# These oscillators are identical, so on a steady link their error would die out, because the
# typical $M$ is negative. The bursts that we have just seen must therefore come from the drift
# alone.
#
# **Predict first.** The sliders below start at the point of Fig. 6, and the dotted line is
# $E = 0.5$. The title gives the usual error, which is the median of the curve, and also the largest
# error. Make the drift ten times slower. What will happen to the usual error? Then restore the
# period, and lower $\nu$ to 0.3. Which will change more, the usual error or the largest one?


# %% alt="The error over time for the chosen forgetting rate and drift." tags=["hide-input"]
def draw(fig, nu, period, amplitude):
    link = ah.Drift(amplitude, period)
    run = run_at(
        (drift_point[0], nu), drift=link, duration=1e4 / edits.tempo, interval=interval / 2
    )
    summary = (
        f"The usual error is {np.median(run.error):.3f}, and the largest {run.error.max():.2f}"
    )
    ax = fig.subplots()
    plots.error(ax, run, 0.5, linewidth=0.5)
    ax.set(ylim=(1e-4, 30), title="The run diverged" if run.diverged else summary)


controls.explore(
    draw,
    nu=controls.slider(
        law_at.label, drift_point[1] / 10, 3 * drift_point[1], drift_point[1], drift_point[1] / 10
    ),
    period=controls.slider("period of the drift", period / 10, 10 * period, period, log=True),
    amplitude=controls.slider("size of the drift", 0.02, max(0.5, amplitude), amplitude, step=0.02),
)

# %% [markdown]
# ## Does the receiver always come back?
#
# The linear theory holds only while the error is small, so it cannot say how a large burst ends.
# Some take very long to end. To find them, we look for bursts once more, now with the threshold at
# 1, where the error is as large as the signal. If one of these lasts for 2,000 time units or
# longer, we call the run **captured**. Here are all 24 runs at the point of Fig. 6, one to a row.
# The colour is the largest $E$ in each stretch of 200 time units.

# %%
episodes = [ah.find_bursts(each, 1, lull) for each in long_runs]
longest = np.array([np.max(found.end - found.start, initial=0) for found in episodes])
captured = longest >= 2 * period

# %% alt="One row for each long run, shaded by its error. Several rows have long dark bars, where the receiver is captured." tags=["hide-input"]
errors = np.array([np.minimum(each.error[1:], 3) for each in long_runs])
coarse = errors[:, : errors.shape[1] // 20 * 20].reshape(len(errors), -1, 20).max(axis=2)
fig, ax = plt.subplots(figsize=(8, 3.2))
frame = {"extent": (0, duration, len(errors), 0), "aspect": "auto", "interpolation": "nearest"}
fig.colorbar(ax.imshow(coarse, cmap="RdPu", vmin=0, vmax=3, **frame), label="largest E")
ax.hlines(range(len(errors)), 0, duration, color="white", linewidth=1.5)
rows_captured = np.flatnonzero(captured) + 0.5
ax.plot([1.012 * duration] * len(rows_captured), rows_captured, "k<", markersize=5, clip_on=False)
for row in np.flatnonzero(~captured & [found.unfinished for found in episodes]):
    ax.text(0.975 * duration, row + 0.5, "cut off by the end →", ha="right", va="center", size=7)
ax.set(xlabel="t", ylabel="run", xlim=(0, duration))
ax.set_title(f"Drift at {describe(drift_point)}. A triangle marks each captured run")
plt.show()
still_apart = np.sum(captured & [found.unfinished for found in episodes])
print(
    f"{captured.sum()} of the {len(captured)} runs were captured, "
    f"and {still_apart} of those were apart when the run ended."
)
check("Capture does happen.", captured.any())

# %% [markdown]
# Each long dark bar is a capture, and some last for tens of periods of the drift. A run that comes
# apart in its last 2,000 time units is cut off too soon to count. To show what the receiver is
# doing, the next figure magnifies the start of the longest capture. The signals are recorded only
# every 10 time units, so the dots do not trace the swings. But their vertical spread shows how
# large the swings are.

# %% alt="At the start of a capture the receiver's signal shrinks almost to zero while the sender's goes on, and the gain falls with it." tags=["hide-input"]
if captured.any():
    number = longest.argmax()
    found = episodes[number]
    onset = found.start[np.argmax(found.end - found.start)]
    lost = long_runs[number]
    gain = lost.sigma[:, 1] * drift(lost.t)
    shown = np.abs(lost.t - onset - period / 2) < 1.5 * period
    fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 3.8))
    for node, name, colour in (0, "sender", "0.3"), (1, "receiver", "C1"):
        top.plot(
            lost.t[shown],
            osc.H(lost.x[shown, node]),
            ".",
            color=colour,
            ms=10 - 6 * node,
            label=name,
        )
    top.set(
        ylabel="signal h", title=f"The start of a capture, sampled every {interval:g} time units"
    )
    bottom.plot(lost.t[shown], gain[shown], color="C2", linewidth=1)
    bottom.axhline(0, color="0.5", linewidth=0.7)
    bottom.set(xlabel="t", ylabel="gain / ideal gain")
    fig.legend(loc="outside right upper")
    plt.show()
    apart = (lost.t > onset) & (lost.t < onset + longest[number])
    check("In a capture the gain collapses.", np.median(gain[apart]) < 0.2)
    check(
        "The receiver's signal shrinks to less than a fifth of the sender's.",
        np.median(np.abs(osc.H(lost.x[apart, 1]))) < 0.2 * np.median(np.abs(osc.H(lost.x[:, 0]))),
    )
else:
    print("No run was captured, so there is nothing to show.")

# %% [markdown]
# The receiver has not gone off on a chaotic path of its own. It has almost stopped, and its gain
# has fallen almost to zero. We will call a receiver with such tiny swings **faint**. We can
# understand this state by hand, in three steps.
#
# **A low gain keeps the receiver's swings small.** The receiver's signal is $h = u$, and its push
# is $\gamma(\sigma r - u)$. When $\sigma$ is near zero, little is left of the push but $-\gamma u$,
# which acts like friction. While $u$ is small, Rössler's third variable stays near
# $b/c \approx 0.03$, and we neglect it. The receiver then obeys
#
# $$\dot u = -v - \gamma u + \gamma\sigma r, \qquad \dot v = u + av .$$
#
# Without the term in $r$, this system has the trace $a - \gamma = -1.8$ and the determinant
# $1 - a\gamma = 0.6$, so it comes to rest. So if we hold $\sigma$ at a small value, the receiver
# moves only as much as the term $\gamma\sigma r$ drives it. Its swings are then proportional to
# $\sigma$.
#
# **A faint receiver keeps the gain low.** The law chooses the gain that best matches $\sigma r$ to
# the receiver's *own* signal (Eqs. 7 and 8):
#
# $$\sigma = p/q, \qquad \dot p = ru - \nu p, \qquad \dot q = r^2 - \nu q .$$
#
# The sum $q$ depends only on the received signal, while $p$ is a fading sum of $ru$. So if $u$ has
# been a tenth of its proper size for a while, then $p$ is also a tenth of its proper size, and the
# law chooses a tenth of the ideal gain.
#
# **The faint signal and the low gain have no preferred size.** Putting in $\sigma = p/q$ gives
# $\dot u = -v - \gamma u + (\gamma r/q)\,p$. Both $r$ and $q$ depend only on what is received, so
# we can treat them as given functions of time. The equations for $u$, $v$ and $p$ are then linear.
# If you halve all three in a solution, you get another solution, with half the signal and half the
# gain. So nothing in these equations pulls a faint receiver towards any particular size. (A
# receiver of full size does have a preferred size, because $w$ shoots up whenever $u$ passes $c$.)
#
# Like any solution of linear equations, the faint receiver grows or shrinks on average as
# $e^{\Lambda t}$. If the growth rate $\Lambda$ is positive, the receiver grows until $w$ matters
# again. If it is negative, the receiver fades further. The function below measures $\Lambda$ on a
# steady link, just as we measured $M$: it rescales $(u, v, p)$ again and again, and adds up the
# logarithms. The library numba makes it fast.


# %%
@numba.njit  # compiled, so that thirty million of Euler's simple steps take under a second
def faint_growth_rate(gamma, nu, a, b, c, dt=0.001, duration=30_000):
    r, v1, w1 = 5.0, 1.0, 0.0  # the sender's three variables; its u is the received signal r
    u, v, p, q = 1.0, 0.0, 1.0, 30.0  # the receiver and its law
    growth = 0.0
    for _ in range(duration):
        for _ in range(round(1 / dt)):
            dr, dv1, dw1 = -v1 - w1, r + a * v1, b + (r - c) * w1
            du, dv = -v + gamma * (p / q * r - u), u + a * v
            dp, dq = r * u - nu * p, r * r - nu * q
            r, v1, w1 = r + dt * dr, v1 + dt * dv1, w1 + dt * dw1
            u, v, p, q = u + dt * du, v + dt * dv, p + dt * dp, q + dt * dq
        size = np.sqrt(u * u + v * v + p * p)
        u, v, p, growth = u / size, v / size, p / size, growth + np.log(size)
    return growth / duration


# %% [markdown]
# The result is accurate to about ±0.002. The table puts it beside a test with the full, nonlinear
# equations. In that test we start runs on a steady link with the gain at 1% of its right value, and
# count how many are captured.

# %% tags=["hide-input"]
is_papers = osc.name == ah.rossler().name and law == ah.laws.paper(law_at.value)
rows, growth_rates, trapped = [], [], []
for point in stable_point, drift_point:
    trials = many_runs(16, point, gain=0.01, duration=5 * period)
    spells = [ah.find_bursts(trial, 1, lull) for trial in trials]
    trapped.append(sum(np.any(found.end - found.start >= 2 * period) for found in spells))
    if is_papers:
        growth_rates.append(faint_growth_rate(*map(float, point), **osc.parameters))
    rate = f"{growth_rates[-1]:+.3f}" if is_papers else "derived only for the paper's system"
    rows.append((describe(point), rate, f"{trapped[-1]} of {len(trials)}"))
check(
    "Λ is positive at the stable point, and negative at the point of Fig. 6.",
    lambda: growth_rates[0] > 0 > growth_rates[1],
    needs="the paper's oscillator and law",
)
check("Low gains are captured more often at the point of Fig. 6.", trapped[1] > trapped[0])
plots.table(["point", "growth rate Λ of a faint receiver", "runs captured"], rows)

# %% [markdown]
# The two methods agree: no run is captured where $\Lambda$ is positive, and most runs are where it
# is negative. At the stable point, where $\nu = 0.3$, a faint receiver grows back. At the point of
# Fig. 6, where $\nu = 1$, it tends to fade, so a burst that takes the gain low enough can leave it
# there. The real receiver does not fade to nothing, because its $\dot u$ still contains the small
# term $-w \approx -b/c$ that we dropped. That term does not shrink with $u$, $v$ and $p$, so it
# sets a floor under them.
#
# Is the receiver lost for good? Not always, since some of the dark bars above do end. $\Lambda$ is
# only an average, and a small one, so a favourable stretch of the sender's signal can lift the
# receiver back to full size. Our runs are too short to show whether every capture ends. What we can
# say is that most large bursts are short, as the paper describes them, but that a few last for a
# very long time.
#
# ## What it means
#
# In the bubbling regime, any small imperfection is turned into rare bursts, far above the usual
# error. Better parts make them rarer, but an adaptive receiver on a drifting link always has one
# imperfection left, which is its own lag. And because the law judges the gain by the receiver's own
# signal, a large burst can leave both of them near zero for a long time. The usual size of the
# error warns of none of this. To avoid large bursts, and the captures that they can start, choose a
# point at which $M$ on the worst orbit is well below zero.
#
# ## Exercises
#
# **1. Predict.** At the stable point, on a steady link, how does the largest $E$ change when the
# mismatch is made ten times smaller? What would happen at the point of Fig. 4, in a very long run?

# %% tags=["solution"]
# Solution
with controls.solution():
    largest = [
        run_at(stable_point, duration=duration / 5, mismatch={parameter: size}).error.max()
        for size in (mismatch, mismatch / 10)
    ]
    print(
        f"At the stable point, the largest E goes from {largest[0]:.2g} to {largest[1]:.2g}, since "
        "the error obeys a linear equation that the mismatch forces. At a bubbling point, a long "
        "enough run should still pass the threshold, and only the wait grows."
    )
    check(
        "At the stable point, the error is proportional to the mismatch.",
        lambda: 8 < largest[0] / largest[1] < 12,
        needs="a run that stays finite",
    )

# %% [markdown]
# **2. Predict.** Raising $\gamma$ from 2 to 2.5 takes the point of Fig. 6 into the stable regime,
# though its worst $M$ is only just negative. Will that put an end to the large bursts under drift?

# %% tags=["solution"]
# Solution
with controls.solution():
    counted = []
    for gamma, nu in (1.25 * drift_point[0], drift_point[1]), stable_point:
        trial_runs = [run_at((gamma, nu), i, duration / 2, drift=drift) for i in range(8)]
        counted.append(sum(len(ah.find_bursts(trial, 0.5, lull)) for trial in trial_runs))
        worst = ah.msf(osc, gamma, law=law_at(nu), orbits=ah.invariant_sets(osc))
        print(
            f"At γ = {gamma:.3g} and {law_at.describe(nu)}, the worst M is {worst.value:.4f}, "
            f"and {len(trial_runs)} runs have {counted[-1]} large bursts in all."
        )
    print(
        "Bursts do not stop at the border. An orbit whose M is barely negative hardly damps the "
        "error, so the effect of the lag can still pile up during a long visit."
    )
    check("Just inside the stable regime, drift still causes large bursts.", counted[0] > 0)
    check("Deep inside it, there are none.", counted[1] == 0)

# %% [markdown]
# **3. Edit.** Noise is a third source of small errors. Use identical oscillators on a steady link,
# and pass `noise=0.005` to `run_at`. This adds a random kick of size $0.005\sqrt{\Delta t}$ to each
# of the receiver's variables at every step. Compare the point of Fig. 4 with the stable point.

# %% tags=["solution"]
# Solution
with controls.solution():
    signal_size = osc.H(run.x[:, 0]).std()
    noise = float(f"{0.00095 * signal_size * edits.tempo**0.5:.1g}")  # 0.005 for Rössler
    noisy = [run_at(at, noise=noise, duration=duration / 5) for at in (burst_point, stable_point)]
    fig, ax = plt.subplots(figsize=(8, 2.7))
    for trial, kind in zip(noisy, ["bubbling", "stable"], strict=True):
        plots.error(
            ax, trial, threshold, log=False, color=plots.COLOURS[kind], label=f"{kind} point"
        )
    ax.set(ylim=(0, None), title=f"Identical oscillators, with noise of strength {noise:g}")
    fig.legend(loc="outside right upper")
    plt.show()
    check(
        "Noise causes bursts at the bubbling point, and none at the stable one.",
        [trial.error.max() > threshold for trial in noisy] == [True, False],
        show=True,
    )
    print("The kick is proportional to √Δt because the variances of independent kicks add.")
    finer = run_at(stable_point, noise=noise, duration=duration / 20, step=noisy[1].step / 5)
    check(
        "So a step five times finer gives the same median E, within 20%.",
        lambda: abs(np.median(finer.error) / np.median(noisy[1].error) - 1) < 0.2,
        needs="a run that stays finite",
        show=True,
    )

# %% [markdown]
# **4. Edit.** Chaos soon forgets its past, so bursts should come at random, like the clicks of a
# Geiger counter. The waits between them should then have an exponential distribution. Test this
# with a mismatch of 0.4%, using the `waits` in the result of `ah.find_bursts`. A wait runs from the
# last time that $E$ exceeds 0.1 in one burst to the start of the next. It therefore includes the
# lull of 100 time units, which you should subtract.

# %% tags=["solution"]
# Solution
with controls.solution():
    trial_runs = [run_at(burst_point, i, mismatch={parameter: 4 * mismatch}) for i in range(2)]
    waits = np.concatenate([ah.find_bursts(trial, threshold, lull).waits for trial in trial_runs])
    waits = np.sort(waits) - lull  # by the definition of a burst, no wait is shorter than the lull
    if len(waits) > 1:
        fig, ax = plt.subplots(figsize=(6, 3))
        ax.step(waits, 1 - np.arange(len(waits)) / len(waits), label=f"{len(waits)} waits")
        ax.plot(waits, np.exp(-waits / waits.mean()), color="0.6", label="exponential")
        plots.log_scale(ax, "y")
        ax.set(xlabel="wait beyond the lull", ylabel="share of waits that are longer")
        fig.legend(loc="outside right upper")
        plt.show()
    check(
        "The standard deviation of the waits is close to their mean, as for an exponential.",
        lambda: 0.7 < waits.std() / waits.mean() < 1.3,
        needs="more bursts",
        show=True,
    )

# %% [markdown]
# **5. Derive.** Suppose that on a steady link the gain's error $\ell$ fades at a rate $\kappa$. Find
# $\ell$ under a slow drift $A(t)$. When is it largest, and how does it depend on the drift's period?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# If the gain stood still, $\ell = 1 - \sigma A$ would change at the rate $-\sigma\dot A$, which is
# nearly $-\dot A/A$. Adding the law's correction gives $\dot\ell \approx -\kappa\ell - \dot A/A$.
# For a slow drift, $\dot\ell$ is much smaller than either term on the right, so
#
# $$\ell \approx -\frac{\dot A}{\kappa A}.$$
#
# The gain is too low while the link weakens, as we saw. This error is largest when the link changes
# fastest, which is twice in each period. A drift ten times slower gives a tenth of the error. The
# rate $\kappa$ is not $\nu$. The master equation couples $\ell$ to the error in the receiver's
# state, so the two fade at one rate, which is about the typical $|M|$. At our stable point,
# exercise 1 of chapter 1 measured $\kappa \approx 0.06$. Eq. 23 then gives a peak of about
# $0.2 \times 2\pi/(1000\,\kappa)$, or 2%.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - S. C. Venkataramani, B. R. Hunt, E. Ott, D. J. Gauthier and J. C. Bienfang, "Transitions to
#   bubbling of chaotic systems", *Physical Review Letters* 77 (1996). It explains why bursts are
#   large from the start in some systems and grow gradually in others.
# - H. L. D. de S. Cavalcante, M. Oriá, D. Sornette, E. Ott and D. J. Gauthier, "Predictability and
#   suppression of extreme events in a chaotic system", *Physical Review Letters* 111, 198701 (2013).
#   The authors forecast the largest bursts of coupled oscillators, and prevent them with tiny pushes.
#
# You have now rebuilt every figure of the paper. [Chapter 8](08_claims_checked.ipynb) goes through
# its claims one by one.
