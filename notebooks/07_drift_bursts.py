# %% [markdown]
# # 7. Drift and bursts
#
# What does bubbling look like? You will catch bursts in the act and identify the orbit behind each
# (the paper's Fig. 4), and set them off with mismatch, with noise and with drift (Fig. 6). Then we
# go beyond the paper: how often bursts come, and whether the receiver always comes back.

# %% tags=["hide-input"]
import io

import matplotlib.pyplot as plt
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
law = ah.laws.paper()  # try ah.laws.power_ratio(), or your own ah.Law
dial = ah.Dial(osc, law, "nu")  # the law's parameter that we vary: dial(2) is the law at nu = 2
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
full = False  # True: five times as many runs for the statistics
burst_point = dial.example("bursting", 5 * dial.xi_unit, 2.5 * dial.unit)  # γ and ν of Fig. 4
drift_point = dial.example("bubbling", 2 * dial.xi_unit, 1 * dial.unit)  # of Fig. 6
good_point = dial.example("stable", 2 * dial.xi_unit, 0.3 * dial.unit)  # for comparison
parameter, mismatch, threshold = osc.mismatchable[0], 1e-3, 0.1
drift, duration = ah.Drift(amplitude=0.2, period=1000 / tempo), 1e5 / tempo
seed = 0

# %% [markdown]
# After an edit, `dial.example` moves each point to the nearest one of its kind on your map. To keep
# a point of your own, write just its two numbers. First see what [the map](05_bubbling_map.ipynb)
# predicts at all three.

# %% tags=["hide-input"]
check = ah.Checker.written_for(
    vars(), osc=ah.rossler(), law=ah.laws.paper(), burst_point=(5, 2.5), drift_point=(2, 1),
    good_point=(2, 0.3), parameter="a", mismatch=1e-3, threshold=0.1, drift=ah.Drift(0.2, 1000),
    duration=1e5,
)  # fmt: skip
effort, repeats = ("full run", 5) if full else ("quick run", 1)
sets, rows = ah.invariant_sets(osc), []
points = {"Fig. 4": burst_point, "Fig. 6": drift_point, "comparison": good_point}
for name, (gamma, nu) in points.items():
    typical, worst = (ah.msf(osc, gamma, law=dial(nu), orbits=each) for each in (None, sets))
    regime, culprit = ah.regime(osc, gamma, law=dial(nu)), sets[worst.worst].label
    rows.append((name, gamma, nu, regime, f"{typical.value:.3f}", worst.value, culprit))
plots.table(["point", "γ", dial.symbol, "regime", "typical M", "worst M", "worst orbit"], rows)

# %% [markdown]
# ## Fig. 4: bursts from a mismatch
#
# The link is steady, and the receiver's first parameter is off by one part in a thousand.
# `run.error` holds the peak of $E$ between records, so no burst slips through. $E$ dips twice in
# each cycle, so a burst is not every crossing of the threshold. It ends only after a lull.


# %%
def run_at(point, number=0, **conditions):
    gamma, nu = point
    return ah.simulate(
        osc, ah.Network.pair(), gamma, law=dial(nu), seed=seed + number, **conditions
    )


def mismatched_run(size, number, interval=10 / tempo):
    unlike = {parameter: size}
    return run_at(burst_point, number, mismatch=unlike, duration=duration, interval=interval)


lull, cycle = 100 / tempo, ah.attractor(osc).cycle
run = mismatched_run(mismatch, 0, interval=cycle / 32)
above = run.t[run.error > threshold]
starts = above[np.diff(above, prepend=-np.inf) > lull]

# %% alt="The error over a long run, with rare spikes. As the largest grows the receiver retraces one closed curve, and between bursts it covers the attractor." tags=["hide-input", "paper:figure4"]
if len(starts):
    check.always(
        f"This plain rule and ah.find_bursts find the same {len(starts)} bursts.",
        np.array_equal(starts, ah.find_bursts(run, threshold, lull).start),
    )
else:
    print("No burst came in this run, so the figures show its largest error instead.")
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
    f"Fig. 4: γ = {burst_point[0]:.3g}, {dial.describe(burst_point[1])}, mismatch {mismatch:.1%}"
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
# closed curve, again and again. The error swings widely within each circuit, but its peaks grow
# over the visit.
#
# Now watch that burst happen. The thin orange curve is the periodic orbit with the largest $M$. The
# sender falls in with it and keeps to it, and meanwhile the receiver is pried away. Once the sender
# has left, the gap closes.

# %% alt="An animation in phase space. The sender follows the worst periodic orbit while the receiver drifts off it and the error grows, and then the two lock again." tags=["hide-input"]
orbits = ah.periodic_orbits(osc)
exponents = ah.msf(osc, burst_point[0], law=dial(burst_point[1]), orbits=orbits)
culprit = orbits[exponents.worst]
scene = np.arange(peak - width, min(peak + width // 3, len(run.t)))
t, x, E = run.t[scene] - run.t[peak], run.x[scene], np.minimum(run.error[scene], 3)

film = Figure(figsize=(8, 3.2), dpi=80)
canvas, (left, right) = FigureCanvasAgg(film), film.subplots(1, 2)
plots.portrait(left, osc, run.x[: 3 * width, 0], color="0.9")
plots.portrait(left, osc, culprit.x, color=plots.COLOURS["bubbling"], linewidth=1)
left.set_title("Sender (black) and receiver (red)")
right.plot(t, E, color="0.85")
right.set(xlabel="time to the peak", ylabel="E", title="The error")
moving = [
    left.plot([], "ko-", markevery=[-1], markersize=9, animated=True)[0],
    left.plot([], "C1o-", markevery=[-1], markersize=6, animated=True)[0],
    right.plot([], "C1", animated=True)[0],
]
canvas.draw()
backdrop, frames = canvas.copy_from_bbox(film.bbox), []
for now in range(4, len(scene), 4):
    turns = x[now - 1] - ah.attractor(osc).chart.wrap(x[now - 1])
    tail = (x[max(now - 12, 0) : now] - turns)[..., :2].transpose(1, 2, 0)
    canvas.restore_region(backdrop)
    for line, data in zip(moving, [*tail, (t[:now], E[:now])], strict=True):
        line.set_data(*data)
        film.draw_artist(line)
    frames.append(PIL.Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
palette = frames[-1].quantize(32, PIL.Image.Quantize.FASTOCTREE)
first, *rest = (frame.quantize(palette=palette, dither=0) for frame in frames)
first.save(
    gif := io.BytesIO(),
    "GIF",
    save_all=True,
    append_images=rest,
    duration=90,
    loop=0,
)
display(Image(gif.getvalue(), format="gif"))

# %% [markdown]
# ## Which orbit is to blame?
#
# One picture could be luck. So take every burst of several runs, and compare the sender's last
# eight piercings of the section with each periodic orbit. For a control, do the same at moments
# chosen with no regard to $E$.

# %% tags=["hide-input"]
state, level, direction = ah.attractor(osc).section


def piercings_of(run):
    """The times and states at which the sender crosses the section, between two records."""
    sender = ah.attractor(osc).chart.wrap(run.x[:, 0])  # less whole turns of an angle
    side = direction * (sender[:, osc.states.index(state)] - level)
    i = np.flatnonzero((side[:-1] < 0) & (side[1:] >= 0))
    share = side[i] / (side[i] - side[i + 1])
    return run.t[i], sender[i] + share[:, None] * (sender[i + 1] - sender[i])


# %%
def distance(points, orbit):
    """How far these piercings are from the orbit's, if it is entered at the best place."""
    steps = np.arange(len(points))
    laps = [orbit.points[(entry + steps) % orbit.piercings] for entry in range(orbit.piercings)]
    return min(np.linalg.norm(points - lap) for lap in laps)


def nearest_orbit(points):
    return np.argmin([distance(points, orbit) for orbit in orbits])


before_bursts, anytime = [], []
for number in range(4 * repeats):
    run = mismatched_run(mismatch, number, interval=cycle / 32)
    times, points = piercings_of(run)
    ends = np.searchsorted(times, ah.find_bursts(run, threshold, lull).start)[:100]
    before_bursts += [nearest_orbit(points[end - 8 : end]) for end in ends if end >= 8]
    anytime += [nearest_orbit(points[end - 8 : end]) for end in range(8, len(times), 200)]

# %% alt="For each periodic orbit, how often it is the nearest to the sender. Before bursts it is nearly always the one with the largest M." tags=["hide-input"]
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
    lambda: np.mean(np.equal(before_bursts, exponents.worst)) > 0.9 and culprit.piercings == 4,
    needs="a burst",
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
sizes = mismatch * np.array([0.3, 0.5, 1, 2, 4, 8])
counts = repeats * np.array([12, 8, 6, 2, 2, 2])  # more runs where bursts are rare
found = []
for size, count in zip(sizes, counts, strict=True):
    runs = in_parallel(delayed(mismatched_run)(size, n) for n in range(count))
    found.append([ah.find_bursts(run, threshold, lull) for run in runs])

instability = np.log(abs(culprit.multiplier)) / culprit.period  # λ
predicted = instability / exponents.value

# %% alt="The waits between bursts follow an exponential, and the burst rate rises as a power of the mismatch." tags=["hide-input"]
totals = np.array([sum(map(len, group)) for group in found])
exposure = np.array([sum(bursts.exposure for bursts in group) for group in found])
ample = np.abs(totals - 400).argmin()  # enough bursts for a histogram, yet well apart
waits = np.sort(np.concatenate([bursts.waits for bursts in found[ample]])) - lull

fig, (left, right) = plt.subplots(1, 2)
if len(waits) > 1:
    left.step(waits, 1 - np.arange(len(waits)) / len(waits), label=f"{len(waits)} waits")
    left.plot(waits, np.exp(-waits / waits.mean()), "C1--", label="exponential")
    plots.log_scale(left, "y")
    left.legend()
else:
    left.text(0.5, 0.5, "Too few separate bursts to time.", ha="center")
left.set(xlabel="wait", ylabel="share of waits that are longer")
left.set_title(f"Waits at a mismatch of {sizes[ample]:.2%}")
seen, fit = (totals > 0) & (exposure > 0), {}
sizes, totals, rates = sizes[seen], totals[seen], totals[seen] / exposure[seen]
if seen.any():
    right.errorbar(sizes, rates, rates / np.sqrt(totals), fmt="o", label="measured ± 1 s.e.")
    if seen.sum() > 3:
        logs = np.log([sizes[:4], rates[:4]])
        (slope, offset), spread = np.polyfit(*logs, 1, w=np.sqrt(totals[:4]), cov="unscaled")
        fit = {"slope": slope, "error": spread[0, 0] ** 0.5}
        label = f"slope {slope:.2f} ± {fit['error']:.2f}"
        right.plot(sizes[:4], np.exp(offset) * sizes[:4] ** slope, "C1--", label=label)
    right.margins(x=0.08)
    plots.log_scale(right, "x")
    plots.log_scale(right, "y")
    right.legend()
else:
    right.text(0.5, 0.5, "No bursts.", ha="center")
right.set(xlabel="mismatch δ", ylabel="bursts per unit time", title=f"The burst rate, {effort}")
plt.show()
if min(instability, exponents.value) > 1e-6 * tempo:
    print(f"The worst periodic orbit predicts a slope of λ/M = {predicted:.2f}.")
else:
    print("No unstable periodic orbit amplifies errors here, so there is no slope to predict.")
check(
    "The waits scatter about as widely as their mean, as exponential waits do.",
    lambda: 0.7 < waits.std() / waits.mean() < 1.3,
    needs="more bursts",
)
check(
    "The rate rises steeply, but no faster than predicted.",
    lambda: 1.5 < fit["slope"] < predicted + 3 * fit["error"],
    needs="bursts at four sizes of mismatch",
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
# add. A kick of size $sh$ would fade away as the step shrinks. `simulate` gives half of the kick
# before each step and half after it.

# %%
signal = osc.H(ah.trajectory(osc, 1000 / tempo).x)
noise = 1e-3 * signal.std() * tempo**0.5
options = {"noise": noise, "interval": 20 / tempo}
noisy = {
    "Fig. 4's point": run_at(burst_point, duration=duration / 5, **options),
    "comparison point": run_at(good_point, duration=duration / 5, **options),
}

# %% alt="Under noise the error has spikes at the bubbling point, and stays low at the comparison point." tags=["hide-input"]
step = noisy["comparison point"].step / 5
finer = run_at(good_point, duration=duration / 20, step=step, **options)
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
    "A step five times finer gives the same typical E, within 20%.",
    lambda: abs(levels[1] / levels[0] - 1) < 0.2,
    needs="a run that stays finite",
)

# %% [markdown]
# ## Fig. 6: bursts from drift
#
# The drift that the gain is there to cancel also disturbs it, since the gain always lags a little.
# Below is the paper's run, with no noise and no mismatch, beside three controls.

# %%
cases = {
    "Fig. 6: drift, at the bubbling point": (drift_point, drift),
    "the same point, with no drift": (drift_point, None),
    "drift, at the comparison point": (good_point, drift),
    "drift, with no adaptation": ((drift_point[0], None), drift),
}
options = {"duration": 20 * drift.period, "interval": 10 / tempo}
shown = [run_at(point, drift=link, **options) for point, link in cases.values()]

# %% alt="The error over time in four cases: drift at the bubbling point, no drift, drift at the comparison point, and drift with no adaptation." tags=["hide-input", "paper:figure6"]
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(8, 4.4))
for ax, title, run in zip(axes.flat, cases, shown, strict=True):
    plots.error(ax, run, threshold, log=False, linewidth=0.6)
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
    run = run_at(point, number, drift=drift, **timing)
    peaks = run.error[2:].reshape(-1, 2).max(axis=1)
    lost = np.append(peaks > 1.5, True).argmax()  # after that, there is no synchrony to burst
    return peaks[: lost + 1].clip(max=10)


# %% alt="The share of half periods whose peak error passes a given height. The comparison point ends in a cliff, and the other two have long tails." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 2.9))
tails, neighbour = [], (1.25 * drift_point[0], drift_point[1])
for point, dashes in (drift_point, "-"), (neighbour, "--"), (good_point, "-"):
    runs = in_parallel(delayed(half_period_peaks)(point, n) for n in range(12 * repeats))
    peaks, worst = (
        np.sort(np.concatenate(runs)),
        ah.msf(osc, point[0], law=dial(point[1]), orbits=sets).value,
    )
    name, lag = (
        f"γ = {point[0]:.3g}, {dial.describe(point[1])}, worst M = {worst:.4f}",
        np.median(peaks),
    )
    tails.append(np.mean(peaks > 2 * lag))
    print(f"{name}: the lag peaks at {lag:.2f}; {tails[-1]:.1%} of half periods pass twice that.")
    higher = 1 - np.arange(len(peaks)) / len(peaks)
    colour = plots.COLOURS["bubbling" if worst > 0 else "stable"]
    ax.step(peaks, higher, dashes, color=colour, label=name)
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


# %% alt="The error over time for the chosen forgetting rate and drift." tags=["hide-input"]
def draw(fig, nu, period, amplitude):
    link = ah.Drift(amplitude, period)
    run = run_at((drift_point[0], nu), drift=link, duration=1e4 / tempo, interval=20 / tempo)
    summary = f"Median E = {np.median(run.error):.3f}, largest E = {run.error.max():.2f}"
    ax = fig.subplots()
    plots.error(ax, run, threshold)
    ax.set(
        ylim=(1e-4, 30),
        title=f"γ = {drift_point[0]:.3g}. {'The run diverged' if run.diverged else summary}",
    )


controls.explore(
    draw,
    nu=controls.slider(
        dial.label, drift_point[1] / 10, 3 * drift_point[1], drift_point[1], log=True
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
options = {"drift": drift, "duration": duration, "interval": 25 / tempo}
long_runs = in_parallel(delayed(run_at)(drift_point, n, **options) for n in range(24 * repeats))
episodes = [ah.find_bursts(run, 1.0, lull) for run in long_runs]
longest = np.array([np.max(found.end - found.start, initial=0) for found in episodes])
captured = longest >= 2 * drift.period

# %% alt="One row for each long run, shaded by its error. Several rows have long dark bars, where the receiver is captured." tags=["hide-input"]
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
with controls.solution():
    largest = [
        run_at(good_point, duration=duration / 5, mismatch={parameter: size}).error.max()
        for size in (mismatch, mismatch / 10)
    ]
    print(f"At the comparison point it goes from {largest[0]:.2g} to {largest[1]:.2g}.")
    print(
        "At a bubbling point, a long enough run should still pass the threshold. The wait only grows."
    )
    check(
        "At the high-quality point the error is proportional to the mismatch.",
        lambda: 8 < largest[0] / largest[1] < 12,
        needs="a run that stays finite",
    )

# %% [markdown]
# **2. Edit.** What does the receiver do while it is captured? Plot its gain and its output through
# the longest episode above.

# %% tags=["solution"]
# Solution
with controls.solution():
    run = long_runs[longest.argmax()]
    fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 3.2))
    top.plot(run.t, run.sigma[:, 1] * run.row_sums[:, 1], linewidth=0.5)
    top.set(ylabel="σA", title="In synchrony, σA stays near 1")
    bottom.plot(run.t, osc.H(run.x[:, 1]), ".", markersize=1)
    bottom.set(xlabel="t", ylabel="receiver's H")
    plt.show()
    apart = run.error > 1
    check("The gain collapses.", lambda: np.median(run.sigma[apart, 1]) < 0.2, "a capture")
    check(
        "The term −γH then damps the receiver almost to rest, and a small H keeps the gain small.",
        lambda: np.median(np.abs(osc.H(run.x[apart, 1]))) < 0.2 * osc.H(run.x[:, 0]).std(),
        needs="a capture",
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
