# %% [markdown]
# # 12. A contest
#
# Can another law follow a drifting link much better than the paper's does? In this chapter we build
# a new law, the **power tracker**, and hold a contest. Its **rival** is the paper's law of chapter
# 6, with $\gamma$, $\nu$ and $\phi$ tuned to follow this drift as well as it can.
#
# The link drifts as in the paper's Fig. 6, by 20% each way with a period of 1,000. A law's score is
# the **peak** of the synchronization error $E$, so a lower score is better. To win, the power
# tracker must meet three rules, without being retuned between them:
#
# 1. Under the drift, its peak must be at most a fifth of its rival's.
# 2. If the receiver also has a 1% mismatch, or gets small random kicks (noise), its peak must be no
#    higher than its rival's.
# 3. It must not bubble.
#
# You will see it meet all three, and you will also see the conditions under which it loses. None of
# these results is in the paper.
#
# ## A law that learns the drift
#
# The paper's gain moves only when there is a miss. To keep up with a link that drifts, it must
# therefore always be a little wrong, which is the lag of [chapter 7](07_drift_bursts.ipynb). A
# quicker gain lags less, but it also cancels the miss that should pull the receiver into step.
#
# Control engineers have a remedy: let the law learn how fast the gain has to move. We build such a
# law in four steps.
#
# **Step 1: measure how wrong the gain is.** We borrow the idea of the power ratio, which recovered
# so well in [chapter 11](11_your_law.ipynb). If the gain is too high, then the scaled signal
# $\sigma r$ is louder than the node's own signal $h$. So we take the difference of their squares.
# We divide it by a fading sum $P$ of both squares, so that the size of the signals does not matter:
#
# $$e = \frac{(\sigma r)^2 - h^2}{P}, \qquad \dot P = (\sigma r)^2 + h^2 - \nu P .$$
#
# We call $e$ the *excess*. If $h$ is the sender's signal, the excess is positive when the gain is
# too high, and negative when it is too low. It measures the gain's *relative* error, so we let it
# change $\ln\sigma$, which also keeps $\sigma$ positive. The simplest law lowers $\ln\sigma$ at a
# rate proportional to the excess, with a constant that we write as $2 - \phi$:
#
# $$\frac{d}{dt}\ln\sigma = -(2 - \phi)\,e .$$
#
# The numerator of $e$ is $(\sigma r + h) \times \text{miss}$. Near synchrony $h \approx \sigma r$,
# so this is about $2\sigma r \times \text{miss}$. Likewise $P \approx 2\sigma^2 q$, where
# $q = \langle r^2\rangle_\nu$ as in the paper's law. So
# $e \approx r \times \text{miss}/(\sigma q)$. Since $\dot\sigma = \sigma\,d(\ln\sigma)/dt$, the
# $\sigma$ cancels, and $\dot\sigma \approx -(2-\phi)\,r \times \text{miss}/q$. That is the boxed
# formula of [chapter 6](06_generalized_scheme.ipynb), which is why we wrote the constant as
# $2 - \phi$.
#
# This law therefore still lags. On a link of strength $A$, the ideal gain is $1/A$, and $\ln\sigma$
# has to keep moving at the speed $-d\ln A/dt$. It can do that only if the excess is proportional to
# this speed. Averaged over a few turns, the excess is in turn proportional to the gain's error. So
# the gain's error is proportional to the first derivative of $\ln A$.
#
# **Step 2: learn the gain's trend.** We add a state $d_1$, the *trend*, which is the law's estimate
# of how fast $\ln\sigma$ must change. If the gain is persistently too high, the law lowers this
# estimate:
#
# $$\frac{d}{dt}\ln\sigma = d_1 - (2 - \phi)\,e, \qquad \dot d_1 = -\kappa\,e .$$
#
# The parameter $\kappa$ sets how quickly the trend is learnt. The trend can keep the gain moving at
# a steady speed while $e = 0$. An excess is needed only to change that speed. So the gain's error
# is now proportional to the second derivative of $\ln A$, and a larger $\kappa$ makes it smaller.
#
# **Step 3: learn how the trend changes.** We use the same idea once more. A state $d_2$, the
# *bend*, is the law's estimate of how fast the trend must change:
#
# $$\frac{d}{dt}\ln\sigma = d_1 - (2 - \phi)\,e, \qquad \dot d_1 = d_2 - \kappa\,e, \qquad \dot d_2 = -\mu\,e .$$
#
# The parameter $\mu$ sets how quickly the bend is learnt. (These two learning rates are unrelated
# to the $\kappa$ and $\mu$ of earlier chapters.) The bend now supplies the change of the trend, so
# an excess is needed only to change the bend. The gain's error is then proportional to the third
# derivative of $\ln A$, which is tiny if the drift is slow. Its size is set by $\mu$, and $\kappa$
# is needed only to stop the trend and the bend from oscillating.
#
# **Step 4: forget what is misleading.** Far from synchrony, the excess says little about the link.
# So we let the trend and the bend decay at the rate $(\sigma r - h)^2/P$, which is large only when
# the miss is large. The code calls this rate `doubt`, and it calls $P$ `power`.
#
# Here is the whole power tracker. The function's default values, and the `gamma` in the same cell,
# come from a search that we describe next. The contest is held on Rössler's oscillator.

# %% tags=["hide-input"]
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()


# %%
def power_tracker(r, h, sigma, trend, bend, power, nu=0.389, phi=-0.21, kappa=0.0597, mu=0.00267):
    heard = sigma * r
    miss = heard - h
    excess, doubt = miss * (heard + h) / power, miss**2 / power
    return miss, (
        sigma * (trend - (2 - phi) * excess),
        bend - kappa * excess - doubt * trend,
        -mu * excess - doubt * bend,
        heard**2 + h**2 - nu * power,
    )


osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try c=5.7, for which no entrant was tuned
law = ah.Law(power_tracker, start=(1, 0, 0, 1))  # edit the function above, or its defaults
gamma = 4.32  # the power tracker's coupling strength
hasty_kappa = 0.37  # a trend that learns too quickly
drift = ah.Drift(amplitude=0.2, period=1000)  # that of Fig. 6
seed = 0

# %% tags=["hide-input"]
if (osc.states, list(osc.parameters)) != (ah.rossler().states, ["a", "b", "c"]):
    print("The entrants suit only Rössler's oscillator, so it is used. Try yours in chapter 11.")
    osc = ah.rossler()
if not {"nu", "phi", "kappa"} <= set(law.parameters):
    print("The figures need nu, phi and kappa, so the power tracker is used. See chapter 11.")
    law = ah.Law(power_tracker, start=(1, 0, 0, 1))
edits = controls.Edits(
    vars(),
    osc=ah.rossler(),
    law=ah.laws.power_tracker(nu=0.389, phi=-0.21, kappa=0.0597, mu=0.00267),
    gamma=4.32,
    hasty_kappa=0.37,
    drift=ah.Drift(0.2, 1000),
)
check = edits.report()

# %% [markdown]
# ## The entrants
#
# It would be unfair to set a carefully tuned law against one that is not tuned at all. So the same
# optimizer chose the setting of every entrant, including its coupling strength $\gamma$. It
# simulates thousands of settings, and keeps those that score well. There are three entrants.
#
# - **The power tracker** was tuned to meet rules 1 and 2 by as wide a margin as it could, without
#   bubbling.
# - **The rival** is the paper's law, tuned for the lowest peak under the drift alone. It was
#   allowed to bubble, and it does.
# - **The robust setting** is the paper's law too, but tuned to withstand mismatch and noise. The
#   rules do not involve it, and it runs only for comparison.
#
# The search takes minutes, so we only use its results here.
# [The page on laws](../docs/laws.md#the-search) describes it in full. Each entrant below is a
# coupling strength and a law.

# %%
entrants = {
    "the rival": (60.2, ah.laws.paper(nu=11.3, phi=0.18)),
    "the robust setting": (29.6, ah.laws.paper(nu=10.3, phi=1.112)),
    "the power tracker": (gamma, law),
}

# %% [markdown]
# Neither setting of the paper's law comes from the paper, and both lie far outside the maps that we
# have drawn so far. A large $\nu$ makes the gain quick, so that it lags little. Such a gain cancels
# most of the miss, and a very large $\gamma$ makes up for that.
#
# ## Rule 3: does it bubble?
#
# We begin with the last rule, because it limits how quickly the law may learn. On a steady link the
# trend is zero in synchrony, so you might think that it cannot affect $M$. But a small error in the
# oscillator makes an excess, the excess builds up a trend, and the trend moves the gain. The trend
# keeps acting after the error has gone, so the gain overshoots and oscillates. This oscillation can
# grow. So the trend and the bend must be part of the master equation, and $M$ depends on $\kappa$
# and $\mu$.
#
# To be sure that the package gets this right, we also find $M$ on a periodic orbit without any
# master equation. The receiver has seven states, three of the oscillator and four of the law. We
# nudge one of them, and follow the full nonlinear equations for one lap. The change in the final
# state, divided by the size of the nudge, is one column of the monodromy matrix of
# [chapter 4](04_periodic_orbits.ipynb). Doing this for all seven states gives the whole matrix, and
# so the Floquet exponent. For accuracy, the code nudges each state both ways, and divides the
# difference by twice the nudge. It stores the columns as rows, which leaves the eigenvalues
# unchanged.


# %%
def floquet_exponent(orbit, **parameters):
    def rates(t, y):
        sender, receiver, states = y[:3], y[3:6], y[6:]
        miss, learning = power_tracker(sender[0], receiver[0], *states, **parameters)
        return [*rossler(*sender), *np.add(rossler(*receiver), [gamma * miss, 0, 0]), *learning]

    def rossler(u, v, w):
        a, b, c = osc.parameters.values()
        return -v - w, u + a * v, b + (u - c) * w

    def once_round(y):
        return solve_ivp(rates, (0, orbit.period), y, "DOP853", rtol=1e-9, atol=1e-11).y[:, -1]

    y = np.array([*orbit.x[0], *orbit.x[0], 1, 0, 0, 100])
    for _ in range(4):  # P starts from a guess of 100, and four laps make it periodic
        y[-1] = once_round(y)[-1]
    nudges = 1e-5 * np.eye(len(y))[3:]
    changes = [(once_round(y + nudge) - once_round(y - nudge))[3:] / 2e-5 for nudge in nudges]
    return np.log(np.abs(np.linalg.eigvals(changes)).max()) / orbit.period


# %% [markdown]
# The left panel below shows $M$ against $\kappa$, with all the other parameters as they are in the
# settings. The solid curve is for a typical orbit, and the dashed one for the worst of the orbits
# up to period 6. Both come from the package, whose method for orbits is in
# [`floquet.py`](../adaptsync_helpers/floquet.py). Each circle comes from our own
# `floquet_exponent`, on the orbit that is the worst at that $\kappa$. The right panel shows
# simulations at the two values of $\kappa$ that the vertical lines mark.

# %%
orbits, kappas = ah.periodic_orbits(osc, 6), np.linspace(0.02, 0.4, 39)
typical = ah.msf(osc, gamma, law=law.replace(kappa=kappas), seed=seed)
worst = ah.msf(osc, gamma, law=law.replace(kappa=kappas), orbits=orbits)
plain = [floquet_exponent(orbits[worst.worst[i]], kappa=kappas[i]) for i in range(3, 39, 7)]

# %% alt="On the left, M on the worst orbit rises through zero as kappa grows, while M on a typical orbit stays negative. On the right, the error stays small at the tuned kappa and has tall spikes at the larger one." tags=["hide-input"]
pair = ah.Network.pair()
fig, (left, right) = plt.subplots(1, 2)
left.plot(kappas, typical.value, color="C0", label="typical orbit")
left.plot(kappas, worst.value, "--", color="C0", label="worst orbit")
left.plot(
    kappas[3::7],
    plain,
    "o",
    color="C0",
    fillstyle="none",
    markersize=7,
    clip_on=False,
    label="by nudging",
)
left.axhline(0, color="0.5", linewidth=0.7)
left.set(xlabel="κ", ylabel="M", xlim=(0, 0.41), title="Too quick a trend makes the law bubble")
slightly_unlike = {"mismatch": {"a": 1e-4}, "duration": 10_000, "interval": 20, "seed": seed}
for kappa, regime in (hasty_kappa, "bubbling"), (law.parameters["kappa"], "stable"):
    run = ah.simulate(osc, pair, gamma, law=law.replace(kappa=kappa), **slightly_unlike)
    plots.error(right, run, None, color=plots.COLOURS[regime], label=f"κ = {kappa:g}")
    left.axvline(kappa, color=plots.COLOURS[regime], linewidth=1)
right.set(ylim=(1e-5, 0.1), title="A steady link, with a mismatch of 0.01%")
fig.legend(loc="outside lower center", ncols=5)
plt.show()

M = ah.msf(osc, gamma, law=law, orbits=orbits).value
print(f"At the power tracker's own setting, the worst of {len(orbits)} orbits has M = {M:.4f}.")
check(
    "The circles match the dashed curve to within 0.0001.",
    np.abs(plain - worst.value[3::7]) < 1e-4,
    show=True,
)
check("The power tracker does not bubble on these orbits.", M < 0)

# %% [markdown]
# The blue line marks the power tracker's own $\kappa$. Both curves are below zero there, so rule 3
# is met on these orbits. [The page on laws](../docs/laws.md#the-result) finds the same for the
# orbits up to period 8.
#
# Now follow the curves to the right. From $\kappa \approx 0.26$ to about 0.4, the worst orbit
# amplifies errors, while a typical orbit still damps them, so the law bubbles. The right panel
# shows the effect: at the larger $\kappa$, the error from a tiny mismatch is now and then magnified
# many times over. A law with only a trend would need a large $\kappa$ to make its error small
# (exercise 2). With the bend, $\kappa$ can stay small.
#
# Nor may $\kappa$ be too small, since $M$ also rises to zero near $\kappa = 0.02$. Exercise 3 gives
# a rough argument for why there must be such a lower limit.
#
# ## Rules 1 and 2: how large is the error?
#
# Every run starts with the right gain, but the power tracker does not yet know the trend. We want
# to score how well a law follows the drift once it is under way. So for all entrants alike, we
# leave the first 1,000 time units out of the peak. We make four runs, with random seeds that the
# search never saw, and take the median of their peaks.


# %%
def peak_errors(name, runs=4, duration=10_000, skip=1000, **condition):
    """The peak of E after the time `skip`, in each of several runs of one entrant."""
    coupling, its_law = entrants[name]
    options = {"law": its_law, "duration": duration, "interval": 50, **condition}
    found = [ah.simulate(osc, pair, coupling, seed=seed + n, **options) for n in range(runs)]
    return np.array([run.error[run.t > skip].max() for run in found])


# %% [markdown]
# The figure shows the start of one run of each entrant under the drift. The table under it gives
# the scores for the three conditions of the contest. The mismatch is in the receiver's $a$. The
# noise gives each of the receiver's variables a random kick, of the typical size
# $0.01\sqrt{\Delta t}$ in each step $\Delta t$.


# %% alt="The error of the three entrants over time. After a short start, the power tracker's falls to far below that of the other two." tags=["hide-input"]
def scores(conditions):
    """Show the table of median peaks, and return the power tracker's as shares of its rival's."""
    rows, ratios = [], []
    for label, condition in conditions.items():
        medians = [np.median(peak_errors(name, **condition)) for name in entrants]
        ratios.append(medians[2] / medians[0])
        rows.append((label, *(f"{E:.2g}" for E in medians), f"{ratios[-1]:.2f}"))
    display(plots.table(["median peak E", *entrants, "power tracker / rival"], rows))
    return ratios


fig, ax = plt.subplots(figsize=(8, 3))
for colour, (name, (coupling, its_law)) in zip(cycle(("C0", "C5", "C6")), entrants.items()):
    options = {"law": its_law, "drift": drift, "duration": 3000, "interval": 20, "seed": seed}
    plots.error(ax, ah.simulate(osc, pair, coupling, **options), None, color=colour, label=name)
ax.axvspan(0, 1000, color="0.93")
ax.set(ylim=(3e-5, 0.2), title="Under the drift; the shaded start is left out of the score")
fig.legend(loc="outside lower center", ncols=3)
plt.show()

alone, mismatched, _ = scores(
    {
        "the drift alone": {"drift": drift},
        "with a 1% mismatch": {"drift": drift, "mismatch": {"a": 0.01}},
        "with noise of 0.01": {"drift": drift, "noise": 0.01},
    }
)
check(
    "Under the drift alone, the power tracker's peak is at most a fifth of its rival's.",
    alone <= 0.2,
    show=True,
)
check("The power tracker wins with a 1% mismatch.", mismatched < 1)

# %% [markdown]
# Rule 1 asks for at most 0.2 in the last column of the first row, and rule 2 for at most 1 in the
# other two. So the power tracker wins the contest. The last two rows are not quite fair, because
# the power tracker was tuned for mismatch and noise, and its rival was not. The robust setting is
# the fairer comparison there. The power tracker beats it with mismatch, but loses to it with noise.
# The figure shows another weak point: the power tracker starts with the highest error, and needs
# about 300 time units to pull ahead.
#
# Four runs are few, so [the page on laws](../docs/laws.md#the-result) repeats these tests with 24
# runs, in each of two programs that share no code. It finds the same.
#
# ## Other conditions
#
# No entrant was tuned for the five conditions below. The first two keep the same drift, but give
# the receiver a smaller mismatch or stronger noise. The other three change the drift itself. In the
# row "two waves", the link swings by 10% with the period 314, and at the same time by 25% with the
# period 1,696. To save time these runs last for 4,000 time units in place of 10,000, which makes
# their peaks a little lower.

# %% tags=["hide-input"]
others = {
    "with a 0.1% mismatch": {"drift": drift, "mismatch": {"a": 0.001}},
    "with noise of 0.05": {"drift": drift, "noise": 0.05},
    "a drift of 80% each way": {"drift": ah.Drift(0.8, drift.period)},
    "two waves": {"drift": lambda t: 1 + 0.1 * np.sin(t / 50) + 0.25 * np.sin(t / 270)},
    "a drift of period 100": {"drift": ah.Drift(drift.amplitude, 100)},
}
*_, fast = scores({label: other | {"duration": 4000} for label, other in others.items()})
check("The power tracker loses under a drift of period 100.", fast > 1)

# %% [markdown]
# The power tracker keeps its lead with the smaller mismatch, and under the larger drift. Strong
# noise leaves all three entrants with much the same error. In the last two rows it loses to its
# rival, and both of those drifts are fast.
#
# ## How slow must the drift be?
#
# The power tracker wins at the period 1,000 and loses at the period 100, so its lead must end
# somewhere between them.
#
# The left panel below shows one run, at the period of the slider. The right panel shows the peak at
# each period, with a vertical line at the slider's.
#
# **Predict first.** If you halve the period of a slow drift, the rival's error roughly doubles. By
# what factor does the power tracker's error grow? Use your answer and the first table to estimate
# the period at which its lead is gone. Then move the slider there. (This figure uses one short run,
# so its peaks are a little below those of the table.)


# %% alt="On the left, the error over time for the rival and the power tracker at the chosen period. On the right, their peaks against the period: the power tracker's falls more steeply, and the curves cross near 400." tags=["hide-input"]
def run_at(name, period):
    coupling, its_law = entrants[name]
    options = {"drift": ah.Drift(drift.amplitude, period), "duration": 2500, "interval": 10}
    return ah.simulate(osc, pair, coupling, law=its_law, seed=seed, **options)


def peak_of(run):
    return run.error[run.t > 1000].max()


periods, finalists = np.geomspace(100, 2000, 10), {"the rival": "C0", "the power tracker": "C6"}
by_period = {name: [peak_of(run_at(name, period)) for period in periods] for name in finalists}


def draw(fig, period):
    left, right = fig.subplots(1, 2)
    for name, colour in finalists.items():
        run = run_at(name, period)
        plots.error(left, run, None, color=colour, label=f"{name}: peak {peak_of(run):.2g}")
        right.plot(periods, by_period[name], ".-", color=colour)
    left.axvspan(0, 1000, color="0.93")
    left.set(ylim=(1e-5, 5), title=f"A drift of period {period:.0f}")
    right.axvline(period, color="0.5", linewidth=0.7)
    plots.log_scale(right, "x")
    plots.log_scale(right, "y")
    right.set_xticks(ticks := [100, 200, 500, 1000, 2000], map(str, ticks))
    right.set(xlabel="period of the drift", ylabel="peak E", title="The peak at each period")
    fig.legend(loc="outside lower center", ncols=2)


controls.explore(draw, period=controls.slider("period of the drift", 100, 2000, 1000, log=True))

# %% [markdown]
# The power tracker's error follows the third derivative of $\ln A$, and the third derivative of a
# sine wave grows eightfold when its period is halved. Its curve in the right panel is therefore the
# steeper one. (It is flat at periods below 200, where the error is already as large as the signal.)
# The two curves cross at a period a little above 400.
#
# ## After a shock
#
# So far the receiver has started in synchrony, with the right gain. Now we give it one of three
# shocks. In the first, it starts on the drifting link with a tenth of the right gain. In the
# second, a steady link suddenly falls to a tenth of its strength at $t = 200$, and stays there. In
# the third, a steady link fades smoothly from about $t = 150$, reaches a hundredth at $t = 200$,
# and is back by about $t = 250$. All three shocks cause a large error, so we no longer score the
# peak. We ask only whether the receiver recovers.
#
# Each run lasts for 1,100 time units. It has *failed* if it diverges, or if $E$ exceeds 1 in its
# last 150. The table counts the failures.

# %% tags=["hide-input"]
shocks = {
    "the gain starts at 0.1": {"drift": drift, "gain": 0.1},
    "the link falls to 0.1 for good": {"drift": lambda t: np.where(t > 200, 0.1, 1.0)},
    "the link fades to 0.01 and back": {"drift": lambda t: 1 - 0.99 * np.exp(-((t / 25 - 8) ** 2))},
}
rows = []
for shock, condition in shocks.items():
    ends = [peak_errors(name, 16, duration=1100, skip=950, **condition) for name in entrants]
    rows.append((shock, *(np.sum(E > 1) for E in ends)))
plots.table(["failures in 16 runs", *entrants], rows)

# %% [markdown]
# Both settings of the paper's law fail now and then, while the power tracker recovers from these
# shocks. The power ratio, on which it is built, showed the same advantage in chapter 11.
#
# Two harsher shocks reverse this result. If the power tracker starts with only a hundredth of the
# right gain, it overshoots on the way up. And in an **outage**, the link suddenly drops to a low
# strength, and just as suddenly returns 50 time units later. A gain that has climbed to match the
# weak link is then far too high. In both cases, too high a gain can drive the receiver off to
# infinity, and this happens far more often to the power tracker.
#
# For these shocks we quote the counts from [the page on laws](../docs/laws.md#the-result), which
# lists more shocks too. In the table below, every failure of the power tracker is a run that
# diverged.
#
# | failures in 24 runs | the rival | the robust setting | the power tracker |
# |:--|:--|:--|:--|
# | the gain starts at 0.01 | 1 | 3 | 8 |
# | an outage to the strength 0.1 | 4 | 8 | 13 |
# | an outage to the strength 0.01 | 5 | 10 | 22 |
#
# ## What it means
#
# A law does well when it holds a good model of what it must follow. The power tracker assumes that
# the link changes slowly and smoothly. Where that is true, it beats its rival by a wide margin, and
# with a much weaker coupling. Noise removes most of that lead, and the paper's law, when tuned for
# noise, then does slightly better. Under a fast drift, or when a lost link suddenly returns, its
# assumption is false and it loses. It also loses if its gain starts very low.
#
# ## Exercises
#
# **1. Predict.** Make the drift twice as slow. By what factor does the median of $E$ fall for the
# paper's law, for the power tracker, and for `ah.laws.tracker`, which has a trend but no bend?

# %% tags=["solution"]
# Solution
with controls.solution():

    def fall_of_error(coupling, its_law):
        options = {"law": its_law, "duration": 8 * drift.period, "seed": seed}
        links = drift, ah.Drift(drift.amplitude, 2 * drift.period)
        quick, slow = (ah.simulate(osc, pair, coupling, drift=link, **options) for link in links)
        factor = np.median(quick.error) / np.median(slow.error)
        print(f"{its_law.name}: E falls by a factor of {factor:.1f}.")
        return factor

    without_bend = ah.laws.tracker(*(law.parameters[name] for name in ("nu", "phi", "kappa")))
    three_laws = entrants["the rival"], (gamma, without_bend), (gamma, law)
    factors = [fall_of_error(*entrant) for entrant in three_laws]
    print("The errors follow the first, the second and the third derivative of the link.")
    check("The factors are near 2, 4 and 8.", np.abs(np.log2(factors) - [1, 2, 3]) < 0.4)

# %% [markdown]
# **2. Edit.** What does the bend add? Give `ah.laws.tracker` the power tracker's $\gamma$, $\nu$
# and $\phi$, and raise $\kappa$ step by step. Does its peak under the drift fall to a fifth of the
# rival's before it begins to bubble?

# %% tags=["solution"]
# Solution
with controls.solution():
    rivals_peak = np.median(peak_errors("the rival", drift=drift))

    def try_a_trend(kappa):
        trend_only = ah.laws.tracker(law.parameters["nu"], law.parameters["phi"], kappa)
        run = ah.simulate(osc, pair, gamma, law=trend_only, drift=drift, duration=4000, seed=seed)
        ratio = run.error[run.t > 1000].max() / rivals_peak
        M = ah.msf(osc, gamma, law=trend_only, orbits=orbits).value
        print(f"κ = {kappa}: the peak is {ratio:.2f} of the rival's; the worst M is {M:+.3f}.")
        return ratio <= 0.2 and M < 0

    if any([try_a_trend(trial_kappa) for trial_kappa in (0.1, 0.2, 0.3)]):
        print("Yes. With these settings, a trend alone meets rules 1 and 3.")
    else:
        print("No. At each κ, either the peak is still above a fifth of the rival's, or M is")
        print("positive on the worst orbit, so that the law already bubbles.")

# %% [markdown]
# **3. Derive.** Let $g(t)$ be the logarithm of the ideal gain, so that $\ell = g - \ln\sigma$ is
# the share by which the gain is too low. As an approximation, pretend that $h$ equals the sender's
# signal even when the gain is wrong. The numerator of the excess is then $-2\ell h^2$, and $P$ is
# $2W$. Since $h^2/W$ averages to $\nu$ (chapter 6), put $e = -\nu\ell$. Use the equations of step 3
# to derive one differential equation for $\ell$. Find the amplitude of $\ell$ when
# $g = g_0\sin\omega t$. How large can $\mu$ be before the solutions of your equation grow?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Differentiate the equation for $\ln\sigma$ twice, and substitute those for the trend and the bend.
# The decay at the rate `doubt` is of higher order in the error, so it drops out:
#
# $$\dddot\ell + (2 - \phi)\,\nu\,\ddot\ell + \kappa\nu\,\dot\ell + \mu\nu\,\ell = \dddot g .$$
#
# To find the response to a sine wave, replace each time derivative by $i\omega$. The amplitude of
# $\ell$ is
#
# $$\frac{g_0\,\omega^3}{\bigl|\mu\nu - (2 - \phi)\,\nu\omega^2 + i\omega(\kappa\nu - \omega^2)\bigr|}.$$
#
# For a slow drift this tends to $g_0\omega^3/(\mu\nu)$, which depends on $\mu$ but not on $\kappa$.
# Trust how this depends on $\omega$ and $\mu$, but not its size. The real error is much larger,
# because the push hides most of the gain's error from the law.
#
# By the Routh–Hurwitz test, the solutions of such an equation decay when the coefficient of $\ell$
# is less than the product of those of $\dot\ell$ and $\ddot\ell$. So we need
# $\mu < (2 - \phi)\,\kappa\nu$. With our values, this says that $\kappa$ must exceed about 0.003.
#
# The condition is only a rough guide, because we ignored the way the push drags $h$ towards
# $\sigma r$. This chapter's first figure puts the true lower limit near 0.02. The condition also
# sets no upper limit on $\kappa$, so it misses the bubbling.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - B. A. Francis and W. M. Wonham, "The internal model principle of control theory", *Automatica*
#   12, 457 (1976). It shows that a controller must contain a model of any signal that it is to
#   follow without error. The trend and the bend model a link whose $\ln A$ is a parabola in time,
#   which a slow sine wave nearly is over a short stretch.
# - R. Storn and K. Price, "Differential evolution: a simple and efficient heuristic for global
#   optimization over continuous spaces", *Journal of Global Optimization* 11, 341 (1997). It
#   describes the optimizer that tuned the entrants, which you can use to tune a law of your own.
#
# Can you find a law that keeps this lead and also survives a fast drift, or a link that suddenly
# returns? Put it through the four tests of [chapter 11](11_your_law.ipynb), and then add it to
# `entrants` here. The next chapter, [chapter 13](13_how_rare.ipynb), goes back to bursts, and asks
# how rare they can be made.
