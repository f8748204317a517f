# %% [markdown]
# # 13. How rare is rare?
#
# The map of [chapter 5](05_bubbling_map.ipynb) answers yes or no: a setting bubbles, or it does not.
# But a receiver that bursts once a minute is useless, while one that bursts once a century may be
# all that you need, and the map paints both orange. What a builder wants to know is **how long a
# receiver will run between bursts**.
#
# In [chapter 7](07_drift_bursts.ipynb) we found that time by counting bursts, which works only if
# they are common. In this chapter you will learn to measure the rate of bursts that are too rare to
# wait for. You will then draw Fig. 3 again, with contours of the mean time between bursts. All of
# this goes beyond the paper.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.power_ratio()
gamma, nu = 5, 2.5  # the coupling strength and the forgetting rate of Fig. 4
parameter = osc.mismatchable[0]  # the parameter in which the receiver differs: Rössler's a
mismatch, threshold = 0.001, 0.1  # by how much it differs, and the error that starts a burst
duration, lull = 1e5, 100  # the length of a run, and the calm time that ends a burst
stride, window = 100, 500  # a short and a long piece of a run
xi_max, nu_max = 22, 6  # the size of the map
count, seed = 250, 0  # how many points get the paper's test, and the random seed

# %% tags=["hide-input"]
edits = controls.Edits(
    vars(), osc=ah.rossler(), law=ah.laws.paper(), mismatch=0.001, threshold=0.1, count=250
)
edits.example("bursting", gamma=5, nu=2.5)
edits.times(duration=1e5, lull=100, stride=100, window=500)
edits.couplings(xi_max=22)
edits.rates(nu_max=6)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## The error takes a random walk
#
# We start with one sender and one receiver, at the bubbling point of Fig. 4. A small error obeys a
# linear equation, so each stretch of time multiplies it by some factor. That factor depends on where
# the chaotic sender happens to go. Multiplying $E$ by a factor adds a number to $\ln E$, so
# $\ln E$ moves up and down by steps that are as good as random. It takes a **random walk**.
#
# To see the steps, cut a long run into *strides* of 100 time units, and measure the growth rate of
# a small error during each. These rates are called **finite-time exponents**, and their mean is the
# $M$ of a typical orbit.

# %%
pair = ah.Network.pair()
at_point = {"law": law_at(nu), "seed": seed}  # law_at(nu) is the law at the forgetting rate nu
exponents = ah.finite_time_exponents(osc, gamma, stride, duration=duration, **at_point)

# %% alt="On the left, a histogram of growth rates lies mostly below zero, with a small part above it. On the right, the error on a logarithmic axis keeps returning to a floor, with occasional climbs. With a tenth of the mismatch, the same curve lies ten times lower." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, width_ratios=[2, 3])
_, edges, bars = left.hist(exponents, 40, color="0.75")
for edge, bar in zip(edges, bars, strict=False):
    bar.set_facecolor(plots.COLOURS["bubbling"] if edge + bar.get_width() / 2 > 0 else "0.75")
left.axvline(exponents.mean(), color="k", label="M on a typical orbit")
left.set(xlabel="finite-time exponent", ylabel="number of strides")
left.set_title("A small error, left alone")
for size, colour in (mismatch / 10, "C1"), (mismatch / 100, "0.45"):
    brief = {"duration": 30 * stride, "interval": stride / 10, "mismatch": {parameter: size}}
    run = ah.simulate(osc, pair, gamma, **brief, **at_point)
    plots.error(right, run, threshold, color=colour, label=f"a mismatch of {100 * size:g}%")
    right.axhspan(*np.quantile(run.error[10:], [0.01, 0.4]), color=colour, alpha=0.2, lw=0)
right.set(ylim=(mismatch / 1000, 1), title="An error that a mismatch feeds")
fig.legend(loc="outside lower center", ncols=3)
plt.show()
check("The error grows in fewer than one stride in ten.", 0 < np.mean(exponents > 0) < 0.1)

# %% [markdown]
# The left panel is a histogram of these exponents. The orange bars are the strides in which the
# error grew, and they are fewer than one in ten. So the walk is biased downwards, and an error that
# is left alone would fall for ever.
#
# The right panel adds a mismatch $\delta$, which keeps feeding the error and stops its fall. It
# shows two very small mismatches. Each curve keeps returning to a rough **floor**, which is shaded
# in its colour. The floor is proportional to $\delta$, so with a tenth of the mismatch the whole
# curve lies ten times lower.
#
# We call each rise from the floor a **climb**. Most climbs are over within one stride, but now and
# then one lasts longer and gets higher. A burst is a climb that gets all the way to the dotted
# threshold. With these mismatches, none comes near it.
#
# How likely is a high climb? Let $P(L)$ be the chance that a climb takes $\ln E$ at least the
# distance $L$ above the floor. To rise by $L_1 + L_2$, the walk must first rise by $L_1$, and from
# there by $L_2$. Chaos soon forgets its past, so for long climbs the two chances multiply. The
# function that turns sums into products is the exponential, so
#
# $$P(L) \propto e^{-\theta L}$$
#
# for some number $\theta$, which we call the **tail exponent**. The floor is proportional to
# $\delta$, so the distance from the floor to the threshold is $L = -\ln\delta$ plus a constant.
# Climbs start equally often at any $\delta$, and therefore
#
# $$\text{bursts per unit time} \propto \delta^{\theta} .$$
#
# This is the power law of chapter 7. There our formula allowed only for climbs that come from one
# long visit to the worst orbit, and found the exponent $\lambda/M$, from that orbit's own $\lambda$
# and $M$. But the error can also climb in stages, through several shorter visits in quick
# succession. Such climbs can only add bursts. They may make the rate fall more slowly as $\delta$
# shrinks, but never faster, so $\theta \le \lambda/M$.
#
# The function `ah.tail_exponent` measures $\theta$ from all the climbs. It integrates the master
# equation, and scales the error back up whenever it falls below a fixed size, which acts as the
# floor. The share of the time that the error spends at the height $L$ falls off with the same
# exponent as $P(L)$, so the function fits $e^{-\theta L}$ to that share. To see the very rare
# climbs, it uses a method like that of the next section.

# %%
tail = ah.tail_exponent(osc, gamma, **at_point)

# %% tags=["hide-input"]
print(f"The tail exponent is θ = {tail.value:.3g} ± {tail.stderr:.1g}.")
print(f"The worst orbit alone gives λ/M = {tail.bound:.3g}.")
check(
    "Allowing for three standard errors, θ is within 20% of the worst orbit's λ/M.",
    lambda: (tail.value + 3 * tail.stderr) / tail.bound > 0.8,
    needs="a finite θ",
)

# %% [markdown]
# Here $\theta$ is close to $\lambda/M$, which fits chapter 7's finding that bursts follow visits to
# the worst orbit. The exponent tells us how the rate changes with the mismatch. We still need to
# measure the rate itself.
#
# ## Sampling what is too rare to wait for
#
# We try the idea on a walk so simple that its answer is known. A **walker** stands on a ladder. At
# each step it goes up one rung with the chance 1/4, and otherwise down one, though never below rung
# 0. If it reaches rung 20, we count a burst and put it back on rung 0. Each rung is visited about a
# third as often as the one below, and a burst comes once in $10^{10}$ steps (exercise 4).
#
# If we simply run many walkers, nearly all of our work goes into the lowest rungs. The remedy is
# called a **weighted ensemble**. Give each walker a **weight**, which is its share of the total
# probability. After each step, replace the walkers on each occupied rung by a fixed number of
# copies, which share that rung's total weight. A lone walker that has reached a new height is thus
# split into many light ones, and the crowd at the bottom is thinned to a few heavy ones. No rung
# gains or loses weight by this, so the probabilities stay right, but every rung now gets the same
# share of the work.


# %%
def plain_sampler(up, top, steps, per_rung, rng, split=True):
    """The bursts per step, and the share of the time that is spent on each rung."""
    rungs = np.zeros(top * per_rung, dtype=int)
    weights = np.full(len(rungs), 1 / len(rungs))
    arrivals, shares = [], []
    for _ in range(steps):
        moves = np.where(rng.random(len(rungs)) < up, 1, -1)
        rungs = np.maximum(rungs + moves, 0)
        arrivals.append(weights[rungs == top].sum())  # a burst counts as much as its walker weighs
        rungs[rungs == top] = 0
        totals = np.bincount(rungs, weights, minlength=top)  # the weight on each rung
        shares.append(totals)
        if split:
            rungs = np.repeat(np.flatnonzero(totals), per_rung)
            weights = totals[rungs] / per_rung
    later = slice(steps // 5, None)  # the walkers need some time to spread up the ladder
    return np.mean(arrivals[later]), np.mean(shares[later], axis=0)


# %% [markdown]
# We run the ladder twice. The default, `split=True`, gives the weighted ensemble. With
# `split=False` the walkers are never copied, and we call them *unsplit* walkers. The figure shows
# the share of the time that is spent on each rung.

# %%
up, top, rng = 0.25, 20, np.random.default_rng(seed)
waited_rate, waited_shares = plain_sampler(up, top, 2000, 100, rng, split=False)
sampled_rate, sampled_shares = plain_sampler(up, top, 2000, 100, rng)

# %% alt="The share of time on each rung falls along a straight line on a logarithmic axis. Unsplit walkers follow it about two thirds of the way, and the weighted ensemble follows it to the top." tags=["hide-input"]
ladder = np.arange(top)
visits = (((1 - up) / up) ** (top - ladder) - 1) / (1 - 2 * up)  # from one burst to the next
fig, ax = plt.subplots(figsize=(8, 3.2))
ax.plot(ladder, visits / visits.sum(), color="0.6", label="exact")
for shares, style, label in (
    (sampled_shares, {"marker": "o", "color": "C6"}, "weighted ensemble"),
    (waited_shares, {"marker": "s", "color": "k", "mfc": "none", "ms": 9}, "unsplit walkers"),
):
    ax.plot(ladder[shares > 0], shares[shares > 0], linestyle="", label=label, **style)
plots.log_scale(ax, "y")
ax.set(xlabel="rung", ylabel="share of the time", xlim=(-0.5, top), xticks=ladder[::5])
ax.set_title("Two ways to spend the same number of steps")
fig.legend(loc="outside right upper")
plt.show()
check("The unsplit walkers never reach the top.", waited_rate == 0)
check(
    f"The weighted ensemble finds {sampled_rate:.2g} bursts per step, within 20% of the exact "
    f"{1 / visits.sum():.2g}.",
    abs(sampled_rate * visits.sum() - 1) < 0.2,
    show=True,
)

# %% [markdown]
# Each run took about four million steps, counting all its walkers. The unsplit walkers never
# reached the top, and so tell us only that bursts are rare. The weighted ensemble measured a rate
# of one in ten billion.
#
# ### What chaos adds
#
# For our problem, a walker is a whole sender and receiver, and we cut the range of $\ln E$ into
# bands, each of which is a rung. Two walkers on one rung are then no longer alike. So we choose at
# random which of them to copy, and give a heavier walker a proportionally better chance. The copies
# then share the rung's total weight equally, as before. Two further changes are needed, because our
# equations are deterministic.
#
# **Kicks.** Exact copies would follow the same path for ever, and splitting would gain nothing. So
# each walker is regularly given a tiny random kick, which chaos then magnifies. The sender and the
# receiver get the same kick, which leaves their error as it was. The kick must be tiny, or it would
# change the very rate that we want to measure.
#
# **A forecast.** A tiny kick takes many swings to grow, and until then all the copies of a walker
# behave alike. A high climb is made of several *spurts* of growth, each of which lasts about as
# long as that. After a spurt the error usually falls. Copies made then would still be alike, so
# they would all fall together. We therefore make the copies just *before* a spurt. Their errors
# rise together while their kicks grow. By the end of the spurt their senders are on different
# paths, so each copy has its own chance of another.
#
# To find out which walkers are about to climb, we run each one ahead on trial, for about as long as
# a kick takes to grow. The height that its error reaches gives the walker's *forecast rung*. We
# then discard the trial. We split and thin as on the ladder, but by forecast rung instead of
# present rung. A walker that is about to climb has few companions on its forecast rung, so it is
# copied many times before it climbs. A poor forecast wastes work, but the weights keep the answer
# right.
#
# With these changes, we call the weighted ensemble the **sampler**. You can read it in
# [`rare_events.py`](../adaptsync_helpers/rare_events.py). The function `ah.burst_rate` counts
# bursts where they are common, and turns to the sampler where they are not. With each rate it gives
# a 95% **confidence interval**, which is a range that holds the true rate 19 times in 20. It goes
# on simulating until that range is narrow enough (`precision=0.3` asks for ±30%), or until it has
# done the work that `effort` allows.
#
# We ask it about three mismatches, and check each answer against a plain count of bursts. For the
# two larger mismatches we make that count here, as in chapter 7. For the smallest, we quote a count
# by a separate program, which took half an hour to find 231 bursts in $2.07 \times 10^{10}$ time
# units.


# %%
def plain_count(size, runs):
    """The number of bursts with this mismatch, and the time in which they could have started."""
    same = {"law": law_at(nu), "mismatch": {parameter: size}, "duration": duration}
    trials = (ah.simulate(osc, pair, gamma, **same, seed=seed + i) for i in range(runs))
    found = [ah.find_bursts(trial, threshold, lull) for trial in trials]
    return sum(map(len, found)), sum(bursts.exposure for bursts in found)


def measured_rate(gamma, nu, size, precision=0.3):
    """To keep the chapter quick, effort=0.1 allows a tenth of the usual work."""
    same = {"law": law_at(nu), "mismatch": {parameter: size}, "threshold": threshold, "quiet": lull}
    return ah.burst_rate(osc, pair, gamma, **same, precision=precision, effort=0.1, seed=seed)


sizes = mismatch * np.array([1, 0.4, 0.03])
counts = [plain_count(sizes[0], runs=4), plain_count(sizes[1], runs=12)]
measured = [measured_rate(gamma, nu, size) for size in sizes[:2]]
measured.append(measured_rate(gamma, nu, sizes[2], precision=0.5))  # this one takes some seconds

# %% alt="The rate of bursts against the mismatch, on logarithmic axes. Counted and sampled rates lie along one straight line over four powers of ten." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 3.4))
for method, colour in ("counting", "C2"), ("sampling", "C6"):
    shown = [
        (size, rate.value, rate.value - rate.low, rate.high - rate.value)
        for size, rate in zip(sizes, measured, strict=True)
        if rate.method == method and 0 < rate.value < np.inf
    ]
    if shown:
        x, y, *bars = np.transpose(shown)
        ax.errorbar(x, y, bars, fmt="o", color=colour, label=f"ah.burst_rate, by {method}")
ours = osc, law_at(nu), gamma, parameter, mismatch, threshold, lull
is_as_counted = ours == (ah.rossler(), ah.laws.paper(2.5), 5, "a", 0.001, 0.1, 100)
quoted = [(231, 2.07e10)] if is_as_counted else []
for number, (bursts, time) in enumerate(counts + quoted):
    if bursts and time:
        beside, label = (
            1.07 * sizes[number],
            "_" * number + "a plain count, drawn just to the right",
        )
        ax.errorbar(beside, bursts / time, 2 * bursts**0.5 / time, fmt="ks", mfc="w", label=label)
if 0 < measured[0].value < np.inf and 0 < tail.value < np.inf:
    line = measured[0].value * (sizes / sizes[0]) ** min(tail.value, 50)
    ax.plot(sizes, line, color="0.6", zorder=0, label=f"a line of slope θ = {tail.value:.2g}")
if ax.lines:
    plots.log_scale(ax, "x")
    plots.log_scale(ax, "y")
    ax.set_xticks(sizes, [f"{100 * size:g}%" for size in sizes])
    ax.set_xlim(sizes[-1] / 1.3, sizes[0] * 1.3)
    fig.legend(loc="outside right upper")
else:
    ax.text(0.5, 0.5, "There are no separate bursts here.", ha="center")
ax.set(xlabel="mismatch δ", ylabel="bursts per unit time")
ax.set_title(f"γ = {gamma:.3g}, {law_at.describe(nu)}, with 95% confidence intervals")
plt.show()


def count_agrees(bursts, time, rate):
    """Poisson's scatter of the count is combined with the standard error of the rate."""
    expected, doubt = rate.value * time, (rate.high - rate.low) / 4 * time
    return abs(bursts - expected) < 3.5 * np.sqrt(expected + doubt**2)


check(
    f"The plain counts, of {counts[0][0]} and {counts[1][0]} bursts, agree with ah.burst_rate "
    "within their statistical errors.",
    lambda: [count_agrees(*counts[i], measured[i]) for i in (0, 1)],
    needs="separate bursts",
)
check(
    f"At a mismatch of {100 * sizes[2]:g}% the sampler gives {measured[2].value:.2g}, within a "
    f"factor of three of the separate program's {231 / 2.07e10:.2g}.",
    1 / 3 < measured[2].value / (231 / 2.07e10) < 3,
    show=True,
)

# %% [markdown]
# The rates lie close to a line whose slope is the $\theta$ from `ah.tail_exponent`. At the smallest
# mismatch, a burst comes about once in $10^8$ time units, which is a thousand times as long as one
# of our plain runs. The sampler found that in seconds.
#
# ## A quick estimate for a whole map
#
# The sampler takes seconds for one point and one mismatch, and a map has hundreds of points. For
# the map we use a quicker and rougher method.
#
# A small error is proportional to the mismatch, so one run can serve for all mismatches. We make it
# with a tiny one, $\delta_0 = 10^{-7}$, and record $E/\delta_0$. With any other mismatch $\delta$,
# the error would be $\delta$ times this record. There would be a burst whenever the record passed
# the **level** $0.1/\delta$.
#
# The function `ah.peak_errors` makes such a run, cuts it into 200 windows of 500 time units, and
# keeps the largest $E$ in each. We divide these by $\delta_0$, and call the results the *peaks*. If
# more than 20 peaks pass the level, we simply count them. With a small mismatch the level is high,
# and too few peaks pass it. We then extrapolate from the 20 highest.
#
# Call the 21st highest peak the **base**, so that exactly 20 peaks pass it. A climb forgets its
# past. So of the climbs that pass the base, the share that rise a further distance $L$ is
# $e^{-\theta L}$. The level lies the distance $\ln(\text{level}/\text{base})$ above the base, so
# the number of peaks that we expect to pass it is
#
# $$20\,\Bigl(\frac{\text{base}}{\text{level}}\Bigr)^{\theta}.$$
#
# We divide this number by the length of the run to get a rate.
#
# The same 20 peaks give us $\theta$. Their heights above the base, $\ln(\text{peak}/\text{base})$,
# have an exponential distribution, whose mean is $1/\theta$. So we estimate $\theta$ as 1 over
# their mean. With only 20 peaks, this estimate of $\theta$ can come out too large. The argument for
# $\theta \le \lambda/M$ holds for every orbit with $M > 0$, and not just the worst. So we cap
# $\theta$ at the smallest of these ratios. (The code does this by keeping $1/\theta$ at or above
# the largest $M/\lambda$.)
#
# In the stable regime every orbit damps the error, so even a very long visit lifts it only to a
# fixed multiple of $\delta$. The power law then fails for high climbs. Our method ignores this, and
# can predict rare bursts where there are none.

# %%
orbits = ah.periodic_orbits(osc)
escape_rates = np.array([np.log(abs(orbit.multiplier)) / orbit.period for orbit in orbits])  # λ


def survey(gammas, nus, seed=seed, tiny=1e-7):
    """For each point, the peaks of E / δ₀ in rising order, and the largest M / λ of any orbit."""
    laws = law_at(nus)
    peaks = ah.peak_errors(
        osc, gammas, window, duration, law=laws, mismatch={parameter: tiny}, seed=seed
    )
    per_orbit = ah.msf(osc, gammas, law=laws, orbits=orbits).per_orbit
    orbit_limit = np.max(np.moveaxis(per_orbit, 0, -1) / np.abs(escape_rates), axis=-1)
    return np.sort(peaks.clip(1e-16, 1)) / tiny, orbit_limit


def quick_rate(surveyed, size, highest=20):
    """The bursts per unit time at each surveyed point, for a mismatch of this size."""
    (peaks, orbit_limit), level = surveyed, threshold / size
    base = peaks[..., -highest - 1]
    climb = np.log(peaks[..., -highest:] / base[..., None]).mean(axis=-1)  # this is 1 / θ
    theta = 1 / np.maximum(climb, orbit_limit).clip(min=1e-3)
    counted = np.sum(peaks > level, axis=-1)
    extended = highest * np.minimum(base / level, 1) ** theta
    return np.where(level < base, counted, extended) / duration


# %% [markdown]
# Before we trust this **quick estimate**, we compare it with `ah.burst_rate`. The table gives the
# mean time between bursts, which is 1 over the rate.


# %% tags=["hide-input"]
def time_in_words(time):
    return f"{time:.1e}" if time < 1e20 else "over 1e+20"


trials = [
    (gamma, nu, sizes[1]),
    (gamma, nu, sizes[2]),
    (0.6 * gamma, 0.6 * nu, mismatch / 5),
    (1.6 * gamma, 1.8 * nu, 2 * mismatch),
]
careful = measured[1:] + [measured_rate(*trial, precision=0.5) for trial in trials[2:]]
rows, factors = [], []
for (*point, size), rate in zip(trials, careful, strict=True):
    quick = 1 / max(quick_rate(survey(*point), size), 1e-99)
    if 0 < rate.value < np.inf:
        factors.append(max(ratio := quick / rate.mean_time, 1 / ratio))
        found = time_in_words(rate.mean_time)
        verdict = f"too {'long' if ratio > 1 else 'short'} by a factor of {factors[-1]:.2g}"
    else:
        found, verdict = "never calm" if rate.value else f"over {1 / rate.high:.0e}", ""
    rows.append((*point, f"{100 * size:g}%", found, time_in_words(quick), verdict))
check("The quick estimate misses by less than a factor of 100.", np.less(factors, 100), "a burst")
header = ["mean time, `ah.burst_rate`", "mean time, quick", "the quick time is"]
plots.table(["γ", law_at.symbol, "mismatch", *header], rows)

# %% [markdown]
# In these four trials the quick estimate is off by only a small factor, but that is partly luck.
# Twenty peaks give only a rough $\theta$, and exercise 2 shows how widely a long extrapolation can
# scatter. So we will draw contours that are a factor of 100 apart, and go no further than $10^8$.
#
# ## Fig. 3 with the mean time between bursts
#
# For a pair, the effective coupling $\xi$ is just $\gamma$. At each forgetting rate, we survey 18
# values of $\xi$ across the synchronizing range. The folded cell puts these points in `map_gammas`
# and `map_nus`. The background shows the three regimes, as in chapter 5. The solid black line, on
# which the typical $M$ is zero, is the border of the region that synchronizes.

# %% tags=["hide-input"]
xi = xi_max * np.linspace(0, 1, 64) ** 2
map_nus = nu_max * np.linspace(0.03, 1, 20)[:, None] ** 1.5
typical = ah.stability_map(osc, xi, law=law_at(map_nus), seed=seed)
worst = ah.msf(osc, xi, law=law_at(map_nus), orbits=ah.invariant_sets(osc))
across = (1 - np.cos(np.linspace(0, np.pi, 18))) / 2  # closer together near the two ends


def across_the_range(row):
    ends = np.ravel(typical.ranges(row) or [0, xi_max]).clip(0, xi_max)
    return ends[0] + across * (ends[-1] - ends[0])


map_gammas = np.array([across_the_range(row) for row in range(len(map_nus))])

# %%
surveyed = survey(map_gammas, map_nus)

# %% alt="The map of the three regimes, with contours of the mean time between bursts. The contours enclose both stable patches, and reach well into the bubbling region around the upper one." tags=["hide-input"]
POWERS, SHADES = [4, 6, 8], ["#E7298A", "#49006A", "#117733"]


def draw(fig, percent):
    fig.set_size_inches(8, 4.6)
    ax = fig.subplots()
    key = plots.regime_map(ax, xi, map_nus[:, 0], typical, worst)
    rates = quick_rate(surveyed, percent / 100) / edits.tempo
    powers, grid = -np.log10(rates.clip(min=1e-12)), np.broadcast_arrays(map_gammas, map_nus)
    for power, shade in zip(POWERS, SHADES, strict=True):
        if powers.min() < power < powers.max():
            ax.contour(*grid, powers, [power], colors=shade, linewidths=1.6)
        time = f"$10^{{{power}}}$" if edits.tempo == 1 else f"{10**power / edits.tempo:.0e}"
        key.append(plt.Line2D([], [], color=shade, linewidth=1.6, label=f"{time} time units"))
    ax.set(xlabel="effective coupling ξ", ylabel=law_at.label, xlim=(0, xi_max), ylim=(0, nu_max))
    ax.set_title(f"The mean time between bursts, with a mismatch of {percent:.2g}%")
    fig.legend(handles=key, loc="outside right upper")


percent = 100 * mismatch
controls.explore(
    draw,
    percent=controls.slider(
        "mismatch in %", min(percent, 1e-3), max(percent, 1), percent, log=True
    ),
)

# %% tags=["hide-input"]
map_worst = ah.msf(osc, map_gammas, law=law_at(map_nus), orbits=ah.invariant_sets(osc)).value
widths = np.gradient(map_gammas, axis=1) * np.gradient(map_nus, axis=0)  # each point's area


def quiet_share(is_counted, size):
    """The share of that part of the map in which bursts are over 1e8 time units apart."""
    is_quiet = quick_rate(surveyed, size) < 1e-8 * edits.tempo
    return widths[is_counted & is_quiet].sum() / widths[is_counted].sum()


check(
    "With a mismatch of 0.1%, bursts are over 1e8 apart in a tenth to a half of the bubbling region.",
    lambda: 0.1 < quiet_share(map_worst > 0, 0.001) < 0.5,
    needs="a bubbling region",
)
check(
    "With 1%, they are less than 1e8 apart in over a quarter of the stable region.",
    lambda: quiet_share(map_worst < 0, 0.01) < 0.75,
    needs="a stable region",
)

# %% [markdown]
# Inside the two green contours, we estimate that bursts are more than $10^8$ time units apart. The
# lower contour roughly follows the edge of its blue patch. The upper one also takes in a wide band
# of orange, to the left of its blue patch. Those settings do bubble, but with this mismatch you
# would wait a very long time to see it.
#
# Between the pink contours and the solid black lines, bursts come more often than once in $10^4$
# time units. Where the contours crowd together, as they do along the right-hand solid line, a small
# change of setting turns a reliable receiver into a poor one. The small wiggles are statistical
# errors.
#
# Take the green contours as a rough guide only.
# [The page on bursts](../docs/bursts.md#a-rough-rate-at-many-settings) compares the quick estimate
# with `ah.burst_rate` at 14 more points. In the wide orange band, near the purple and the green
# contours, the quick estimate's mean time was up to 40 times too long. Very close to the dashed
# lines, it was far too short.
#
# **Predict first.** The slider above sets the mismatch. If you lower it to 0.001%, will the two
# green contours join? If you raise it to 1%, will the blue patches still be safe?
#
# ## Predicting the paper's test
#
# In chapter 5, the regime agreed with the paper's test at about nine random points in ten. That
# test first runs an identical pair, and calls the point unstable if the error grows. If the error
# dies out, it runs the pair for $10^5$ time units with a mismatch of 1%, and calls the point
# bubbling if it sees a burst. With a rate, we can predict this very experiment. Bursts come
# independently, so
#
# $$\text{the chance of at least one burst} = 1 - e^{-\text{rate}\,\times\,\text{duration}} .$$
#
# A point that does not synchronize should test as unstable, so we give it the chance 0 of being
# called bubbling. Where `ah.regime` answers "marginal", we cannot tell whether the point
# synchronizes, so we say 1/2. The test gets a random seed of its own, so that it shares no run with
# the prediction.

# %%
rng = np.random.default_rng(seed)
gammas, nus = xi_max * (1 - rng.random(count)), nu_max * (1 - rng.random(count))
regimes = ah.regime(osc, gammas, law=law_at(nus), duration=duration, seed=seed)
synchronizes = np.isin(regimes, ["stable", "bubbling"])

rates = quick_rate(survey(gammas[synchronizes], nus[synchronizes]), 0.01)
chances = np.where(regimes == "marginal", 0.5, 0.0)
chances[synchronizes] = 1 - np.exp(-rates * duration)

test = {"mismatch": {parameter: 0.01}, "threshold": threshold, "duration": duration}
bubbled = ah.classify(osc, gammas, law=law_at(nus), seed=seed + 1, **test).labels == "bubbling"

# %% [markdown]
# We call a prediction **confident** if its chance is under 5% or over 95%, and we count it as right
# if the test then does the likely thing. The unstable points are easy, so the table's second row
# counts only the stable and the bubbling points. For comparison, the last column scores the simple
# rule that a point will test as bubbling if its regime is "bubbling".

# %% tags=["hide-input"]
confident, is_right = np.abs(chances - 0.5) > 0.45, (chances > 0.5) == bubbled
regime_is_right = (regimes == "bubbling") == bubbled


def score(outcomes):
    share = f" ({outcomes.mean():.1%})" if len(outcomes) else ""
    return f"{outcomes.sum()} of {len(outcomes)}{share}"


check("At least nine predictions in ten are confident.", confident.mean() >= 0.9)
check(
    "Over 97% of the confident predictions are right.",
    lambda: is_right[confident].mean() > 0.97,
    needs="a confident prediction",
)
check(
    "With all the points counted, the prediction beats the regime alone.",
    is_right.sum() > regime_is_right.sum(),
)
plots.table(
    ["points", "confident predictions", "right, of those", "the regime alone is right"],
    [
        (
            name,
            score(confident[among]),
            score(is_right[among & confident]),
            score(regime_is_right[among]),
        )
        for name, among in (("all", np.full(count, True)), ("that synchronize", synchronizes))
    ],
)

# %% [markdown]
# Nearly every prediction is confident, and nearly all of those are right. The regime alone does
# much worse, especially among the points that synchronize.
# [The page on bursts](../docs/bursts.md#a-rough-rate-at-many-settings) has a test of 3,000 points,
# with much the same result.
#
# This score has its limits. Each chance comes from a simulation that is as long as the test itself,
# so predicting the test is no quicker than running it. The high score confirms that a run with a
# tiny mismatch can speak for a run with a large one, but says little about the contours for very
# long times.
#
# ## What it means
#
# On a steady link, the regime tells you whether good enough parts would rule out bursts altogether.
# The rate tells you whether the parts that you have will do. The two can disagree in either
# direction: with a small mismatch a part of the bubbling region is quiet enough for any practical
# purpose, and with a large one even a stable point can pass the threshold.
#
# To design a receiver, decide how many bursts you can tolerate, and find the area of the map that
# meets that need. Choose a point well inside it, and confirm that point with `ah.burst_rate`, which
# also takes noise, drift and whole networks.
#
# ## Exercises
#
# **1. Predict.** At the point of Fig. 4, you want bursts to be a hundred times rarer. By what
# factor must you reduce the mismatch? Would the same factor be enough at a point near the left-hand
# solid line of the map?

# %% tags=["solution"]
# Solution
with controls.solution():
    if 0.1 < tail.value < np.inf:
        print(
            f"With θ = {tail.value:.2g}, the factor is 100^(1/θ) = {100 ** (1 / tail.value):.2g}."
        )
    print(
        "On that line the typical M is zero, so the walk has no downward bias. A high climb is then no "
        "longer exponentially rare, which means that θ is zero. Close to that line, better parts therefore hardly help."
    )

# %% [markdown]
# **2. Edit.** How much of the quick estimate's error is chance? Survey the point of Fig. 4 sixteen
# times, by passing `np.full(16, gamma)` to `survey`. Each entry gets its own random start. Compare
# the scatter of the mean times at the largest and the smallest of our three mismatches.

# %% tags=["solution"]
# Solution
with controls.solution():
    repeated, scatters = survey(np.full(16, gamma), nu), []
    for size in sizes[0], sizes[2]:
        times = 1 / quick_rate(repeated, size).clip(min=1e-99)
        scatters.append(times.max() / times.min())
        print(
            f"With a mismatch of {100 * size:g}%, the mean times run from "
            f"{time_in_words(times.min())} to {time_in_words(times.max())}."
        )
    print("The further the power law is extended, the more an error in its exponent matters.")
    check("The scatter is wider at the smaller mismatch.", scatters[1] > scatters[0])

# %% [markdown]
# **3. Edit.** Your receiver must have $\nu = 4.5$, its mismatch is 0.1%, and you can tolerate one
# burst in a million time units. Use `survey` and `quick_rate` to find the couplings that will do.
# Compare them with the stable range.

# %% tags=["solution"]
# Solution
with controls.solution():
    tried, fixed_nu = np.linspace(0.2, 0.8, 32) * xi_max, 0.75 * nu_max
    good = tried[quick_rate(survey(tried, fixed_nu), mismatch) < 1e-6 * edits.tempo]
    stable = tried[ah.regime(osc, tried, law=law_at(fixed_nu)) == "stable"]
    for name, found in ("rare enough bursts", good), ("the stable regime", stable):
        span = f"from {found.min():.3g} to {found.max():.3g}" if len(found) else "nowhere"
        print(f"Among the couplings tried, we find {name} {span}.")
    check("More couplings give rare enough bursts than are stable.", len(good) > len(stable))

# %% [markdown]
# **4. Derive.** On the ladder, let $f < 1/2$ be the chance of a step up, and $N$ the top rung. Find
# the mean number of steps between bursts. If a rung is one unit of $\ln E$, what is the tail
# exponent?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Let $n_j$ be the mean number of steps that start from rung $j$, between one burst and the next. In
# that time the walker crosses from rung $j$ to rung $j + 1$ exactly once more than it crosses back,
# so $f\,n_j - (1 - f)\,n_{j+1} = 1$. It never stays on the top rung, so $n_N = 0$. The solution is
#
# $$n_j = \frac{\rho^{N-j} - 1}{1 - 2f}, \qquad \rho = \frac{1 - f}{f} ,$$
#
# and the time between bursts is the sum of the $n_j$. Dividing each $n_j$ by that sum gives the
# line marked "exact" in the figure of the ladder. With $f = 1/4$ and $N = 20$ we have $\rho = 3$,
# and the sum is close to $3^{21}$, or $1.05 \times 10^{10}$.
#
# Each further rung makes bursts $\rho$ times rarer, so $e^{-\theta} = 1/\rho$, and
# $\theta = \ln\rho$.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - G. A. Huber and S. Kim, "Weighted-ensemble Brownian dynamics simulations for protein association
#   reactions", *Biophysical Journal* 70, 97 (1996). It introduces the weighted ensemble, in order to
#   find how often two molecules meet.
# - J. Wouters and F. Bouchet, "Rare event computation in deterministic chaotic systems using
#   genealogical particle analysis", arXiv:1511.02703. It applies a related method to a chaotic model
#   of the atmosphere, where the copies must also be kicked apart.
#
# So far, every oscillator has lived in a computer. The last chapter,
# [chapter 14](14_laboratory.ipynb), turns to models of two pieces of real apparatus.
