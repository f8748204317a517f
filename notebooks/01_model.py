# %% [markdown]
# # 1. The model
#
# How can a receiver stay in step with a signal whose strength it does not know? In this chapter we
# turn the diagram of [chapter 0](00_start_here.ipynb) into equations. You will watch a receiver
# with a fixed gain fall out of step as its link drifts. Then we derive a law that corrects the gain,
# and see it work, first for a pair and then for a network in which every link drifts.
#
# The equations carry the numbers that they have in the paper. We meet them in a different order, so
# the first is Eq. 18. Here are the settings, each of which is explained on the way.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # derived below; try ah.laws.power_ratio(), which chapter 11 explains
gamma, nu = 2, 0.3  # the coupling strength and the forgetting rate
amplitude, period = 0.2, 1000  # of the link's drift
duration, interval = 2000, 5  # the length of a run, and the time between its records
seed = 0  # the random seed

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler(), law=ah.laws.paper(), amplitude=0.2)
edits.example("stable", gamma=2, nu=0.3)
edits.times(period=1000, duration=2000, interval=5)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## One oscillator
#
# An oscillator has a state $x$, which is a vector. Left alone, the state follows a differential
# equation $\dot x = F(x)$. The paper's example is the Rössler oscillator, whose state is
# $x = (u, v, w)$:
#
# $$\dot u = -v - w, \qquad \dot v = u + a v, \qquad \dot w = b + (u - c)\,w. \tag{18}$$
#
# While $w$ is small, $u$ and $v$ spiral outwards, and one turn takes about six time units. When $u$
# swings past $c$, the variable $w$ shoots up and throws the state back towards the middle of the
# spiral. With $a = b = 0.2$ and $c = 7$ this goes on for ever without repeating. The set of states
# that the motion keeps visiting is called the **attractor**. The left panel below shows it from
# above, so that $w$ is hidden. The strands that cut across the spiral are those on which $w$ is
# large.
#
# An oscillator does not broadcast its whole state. It sends a single number, its **signal**
# $h = H(x)$, where $H$ is the **output function**. Ours sends its first variable, so $h = u$. The
# right panel shows the signals of two identical oscillators that are not connected. Their starting
# states differ by about one part in a hundred.

# %% alt="The Rössler attractor, a flat spiral band. Beside it are the signals of two unconnected oscillators, which coincide at first and then part." tags=["hide-input"]
free = ah.simulate(
    osc, ah.Network.pair(), gamma=0, duration=220 / edits.tempo, displacement=1e-2, seed=seed
)
fig, (left, right) = plt.subplots(1, 2, width_ratios=[1, 2], figsize=(8, 2.9))
plots.portrait(left, osc, ah.trajectory(osc, 400 / edits.tempo, seed).x, color="C0")
left.set_title("The attractor")
right.plot(free.t, osc.H(free.x[:, 0]), color="C0", linewidth=1.4)
right.plot(free.t, osc.H(free.x[:, 1]), color="C1", linewidth=1)
right.set(xlabel="t", ylabel="signal h", title="Two unconnected oscillators")
plt.show()

# %% [markdown]
# The two curves coincide for about ten turns, and then their swings begin to differ in height. This
# is the mark of chaos: a small difference grows, until it is as large as the motion itself. Later
# the heights sometimes match again for a few turns, but only by chance. (The timing of the swings
# stays alike throughout, because every turn takes nearly the same time.) To keep two such
# oscillators together, we must correct one of them all the time.
#
# ## A sender and a receiver
#
# Call the sender's state $x_1$ and the receiver's $x_2$. The sender's signal crosses a link of
# **strength** $A$, so what arrives is the **received signal** $r = A\,H(x_1)$. The receiver
# multiplies this by its gain $\sigma$, and subtracts its own signal $h = H(x_2)$. The result is the
# miss, $\sigma r - h$. We add to the receiver's equation a term that is proportional to the miss:
#
# $$\dot x_1 = F(x_1), \qquad \dot x_2 = F(x_2) + \gamma\,\Gamma\,(\sigma r - h). \tag{21}$$
#
# The new term is the **push**. The coupling strength $\gamma$ sets its size, and the fixed vector
# $\Gamma$ says which variables it acts on. We take $\Gamma = (1, 0, 0)$, so only $u$ is pushed. If
# the receiver's $u$ is below $\sigma r$, the miss is positive and the push raises $u$. If it is
# above, the push lowers it. The variables $v$ and $w$ have to follow through their own equations.
#
# Which gain should the receiver use? Suppose that the two are in synchrony, $x_1 = x_2$. Then
# $r = Ah$, and the miss is $(\sigma A - 1)h$. They can stay together only if the push is zero, so
# the **ideal gain** is $\sigma = 1/A$. It exactly undoes what the link did to the signal.
#
# To see how well the receiver is doing, we use the synchronization error
#
# $$E = \frac{|H(x_1) - H(x_2)|}{\text{standard deviation of } H(x_1)}. \tag{22}$$
#
# This error rises and falls within every turn, so our simulations record only its largest value in
# each `interval`, which here is 5 time units. The recorded $E$ is zero in synchrony, and about 2
# for two unrelated signals.
#
# ## A fixed gain fails
#
# Let us fix the gain at $\sigma = 1$, which is ideal for a link of strength 1. We make two runs. In
# the first the link is steady. In the second it drifts by 20% either way, so slowly that one period
# of the drift takes about 170 turns of the oscillator:
#
# $$A(t) = 1 + 0.2 \sin(2\pi t/1000). \tag{23}$$
#
# Without a law, the function `ah.simulate` keeps the gain fixed. It uses the ideal gain of the
# steady link, here $\sigma = 1$. The argument `displacement=0.001` starts each of the receiver's
# variables about 0.001 standard deviations away from the sender's. If you leave it out, that number
# is $10^{-8}$.

# %%
pair = ah.Network.pair()  # one sender and one receiver
drift = ah.Drift(amplitude, period)  # drift(t) is A(t)
conditions = {"duration": duration, "interval": interval, "displacement": 0.001, "seed": seed}

steady = ah.simulate(osc, pair, gamma, **conditions)
fixed = ah.simulate(osc, pair, gamma, drift=drift, **conditions)

# %% alt="Above, the strengths of a steady and a drifting link. Below, the error with a fixed gain. It dies out on the steady link. On the drifting link it is large, and dips only when the strength passes through 1." tags=["hide-input"]
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.2), height_ratios=[1, 2])
top.plot(steady.t, np.ones_like(steady.t), color="C4", label="steady link")
top.plot(fixed.t, drift(fixed.t), color="C1", label="drifting link")
top.set(ylabel="strength A", title="A fixed gain")
plots.error(bottom, steady, None, color="C4", linewidth=2)
plots.error(bottom, fixed, None, color="C1", linewidth=1.2)
bottom.set(ylim=(1e-9, 10), yticks=[1e-9, 1e-6, 1e-3, 1], ylabel="error E")
bottom.axhline(1, color="0.5", linewidth=0.7)
fig.legend(loc="outside upper right", ncols=2)
plt.show()
check("On the steady link the error falls below 1e-10.", steady.error[-1] < 1e-10)
check("On the drifting link the error passes 0.5.", fixed.error.max() > 0.5)

# %% [markdown]
# On the steady link the push overcomes the chaos. The error falls exponentially, and soon drops off
# the bottom of the plot. On the drifting link the receiver is pushed towards a signal of the wrong
# size, and the error's peaks reach the grey line at $E = 1$, which means that they are as large as
# the signal itself. The curve is jagged, because some swings are larger than others. Its deep dips
# come when $A(t)$ passes through 1, where the fixed gain happens to be right.
#
# ## A gain that learns
#
# The receiver cannot set $\sigma = 1/A$, because it does not know $A$. All it has are the two
# signals $r$ and $h$. But it can ask which gain would have made its recent misses smallest. That is
# a least-squares fit, like finding the slope of a line through a plot of $h$ against $r$. We derive
# it in three steps.
#
# **First, say what "recent" means.** For any quantity $G(t)$, define its **fading sum**
#
# $$\langle G\rangle_\nu(t) = \int_{-\infty}^{t} G(t')\, e^{-\nu (t - t')}\, dt'. \tag{6}$$
#
# This adds up the past values of $G$, and gives less weight to the older ones. The weight falls by a
# factor $e$ in the time $1/\nu$, which is why $\nu$ is called the forgetting rate. With
# $\nu = 0.3$ the memory lasts for about three time units, or half a turn.
#
# **Second, find the best gain.** Treat the past values of $r$ and $h$ as fixed data. For a trial
# gain $\sigma$, the fading sum of the squared miss is
#
# $$\bigl\langle(\sigma r - h)^2\bigr\rangle_\nu = \sigma^2 \langle r^2\rangle_\nu - 2\sigma \langle r h\rangle_\nu + \langle h^2\rangle_\nu .$$
#
# As a function of $\sigma$, this is a parabola that opens upwards. Its derivative,
# $2\sigma\langle r^2\rangle_\nu - 2\langle rh\rangle_\nu$, is zero at its lowest point. So the best
# gain is
#
# $$\sigma = \frac{p}{q}, \qquad \text{where } p = \langle r h\rangle_\nu \text{ and } q = \langle r^2\rangle_\nu . \tag{7}$$
#
# **Third, avoid storing the past.** Differentiate Eq. 6 with respect to $t$. The upper limit of the
# integral contributes $G(t)$, and the exponential contributes $-\nu\langle G\rangle_\nu$. In words,
# a fading sum takes in the present value and leaks at the rate $\nu$. The receiver therefore needs
# only two more differential equations:
#
# $$\dot p = r h - \nu p, \qquad \dot q = r^2 - \nu q. \tag{8}$$
#
# Eqs. 7 and 8 are the paper's law. Does it keep the ideal gain, once it has it? Suppose that the
# pair has long been in synchrony on a steady link. Then $r = Ah$, so $p = A\langle h^2\rangle_\nu$
# and $q = A^2\langle h^2\rangle_\nu$. Both sums rise and fall with the chaotic signal, but the
# signal cancels in their ratio, which is exactly $1/A$.
#
# ## The whole model in code
#
# The full state of the pair consists of the sender's three variables, the receiver's three, and $p$
# and $q$. Here are their rates of change, and a function that integrates them with scipy.


# %%
def pair_rates(t, state):
    sender, receiver = np.split(state[:-2], 2)
    p, q = state[-2:]

    r = drift(t) * osc.H(sender)  # the received signal
    h = osc.H(receiver)  # the receiver's own signal
    sigma = p / q  # Eq. 7
    miss = sigma * r - h
    push = gamma * osc.Gamma * miss  # Eq. 21

    dp, dq = r * h - nu * p, r * r - nu * q  # Eq. 8
    return [*osc.F(sender), *(osc.F(receiver) + push), dp, dq]


def plain_run(start, times):
    """The full state at each of the times, one to a row."""
    span = times[0], times[-1]
    return solve_ivp(pair_rates, span, start, "DOP853", times, rtol=1e-11, atol=1e-11).y.T


# %% [markdown]
# That is the entire model. `ah.simulate` solves the same equations in compiled code, which is much
# faster, so we will use it for long runs. You can read its three parts:
# [`laws.py`](../adaptsync_helpers/laws.py) holds the law,
# [`node.py`](../adaptsync_helpers/node.py) adds the push to the oscillator, and
# [`simulator.py`](../adaptsync_helpers/simulator.py) steps the equations forward in time.
#
# Before we rely on `ah.simulate`, we compare it with `plain_run`. The folded cell starts both from
# the same state, and follows them for several turns. That state must include $p$ and $q$. We cannot
# set both to zero, because the gain would be 0/0. So we start $q$ at a typical size, a choice that
# the law soon forgets. To give the law something to correct, we set $p = 0.8\,q$, so that the gain
# starts 20% too low.

# %% tags=["hide-input"]
brief = {"duration": 40 / edits.tempo, "step": 0.002 / law_at.xi_unit, "seed": seed}


def versions_agree():
    compiled = ah.simulate(osc, pair, gamma, law=ah.laws.paper(nu), drift=drift, gain=0.8, **brief)
    oscillators = compiled.x.reshape(len(compiled.t), -1)
    states = np.column_stack([oscillators, compiled.law["p"][:, 1], compiled.law["q"][:, 1]])
    gaps = np.abs(plain_run(states[0], compiled.t) - states).max(axis=0)
    return gaps < 1e-4 * np.abs(states).max(axis=0)


check(
    "For the paper's law, the plain version and the package agree to one part in ten thousand.",
    versions_agree,
    needs="an oscillator with one signal, and a run that stays finite",
    show=True,
)

# %% [markdown]
# ## The law at work
#
# Now we repeat the run on the drifting link, and let the gain adapt. Unless told otherwise,
# `ah.simulate` starts each gain at its ideal value, so this run tests whether the law can keep up.

# %%
# law_at(nu) is the law of the settings cell, at the forgetting rate nu.
adaptive = ah.simulate(osc, pair, gamma, law=law_at(nu), drift=drift, **conditions)

# %% alt="Above, the adaptive gain follows the ideal gain with a slight delay. Below, its error lies well under that of the fixed gain, except where the link's strength passes through 1." tags=["hide-input"]
beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.2))
top.plot(adaptive.t, adaptive.sigma[:, 1], color="C2", label="adaptive gain")
top.plot(adaptive.t, 1 / drift(adaptive.t), "k:", linewidth=1.2, label="ideal gain 1/A")
top.set(ylabel="gain σ", title=f"An adaptive gain, at {law_at.describe(nu)}")
top.legend(**beside)
plots.error(bottom, fixed, None, color="C1", label="fixed gain")
plots.error(bottom, adaptive, 0.1, color="C2", label="adaptive gain")
bottom.set(ylim=(1e-4, 10), ylabel="error E")
bottom.legend(**beside)
plt.show()

before, after = np.median(fixed.error), np.median(adaptive.error)
for name, median in ("a fixed gain", before), ("an adaptive gain", after):
    outcome = f"the median error is {median:.2g}" if np.isfinite(median) else "the run diverges"
    print(f"With {name}, {outcome}.")
if not adaptive.diverged:
    # A gain that is late by a short time is off by that time multiplied by the ideal gain's slope.
    ideal = 1 / drift(adaptive.t)
    late, *_ = np.linalg.lstsq(
        -np.gradient(ideal, adaptive.t)[:, None], adaptive.sigma[:, 1] - ideal
    )
    print(f"The adaptive gain runs {late[0]:.2g} time units behind the ideal gain.")
check("Adaptation cuts the median error at least fivefold.", after < before / 5, show=True)

# %% [markdown]
# The gain follows $1/A(t)$, although the receiver was never told $A$. It runs a little late, and
# this **lag** causes the error that remains. The lag does the least harm near the peaks and troughs
# of $A$, where the link is hardly changing. That is where the adaptive run's error dips in the
# lower panel.
#
# Why is the lag as long as 14 time units, when the law's memory is only $1/\nu \approx 3$? Ideally,
# the law would fit $\sigma r$ to $H(x_1)$, the signal before the link scaled it. The receiver never
# sees $H(x_1)$, so the law uses $h = H(x_2)$ as a stand-in. But the push drags $h$ towards
# $\sigma r$, even when $\sigma$ is wrong. The receiver's own signal thus tends to confirm whatever
# gain is in use, and the law corrects a wrong one only slowly (exercise 1).
#
# Between its dips, the adaptive run's error has spikes of up to 0.2. Many pass the dotted line at
# 0.1, which by chapter 0's rule would start a burst. On a drifting link that rule is too simple,
# because these spikes come from the lag, and return whenever the link is changing fast. We call
# them **ripple**. [Chapter 7](07_drift_bursts.ipynb) shows how to tell ripple from the rare, larger
# bursts.
#
# **Predict first.** A shorter memory should mean less lag. Will the error keep falling as you raise
# $\nu$ from 0.3 to 1, and then to 5? Next return to $\nu = 0.3$. What do you expect from a drift
# with a shorter period, and from a coupling strength of 0.1 or of 8? If the receiver's state runs
# off to infinity, we say that the run **diverges**, and the plot marks the moment with a cross.


# %% alt="The gain and the error over time, for the chosen coupling strength, forgetting rate and period of the drift." tags=["hide-input"]
def draw(fig, gamma, nu, period):
    link = ah.Drift(amplitude, period)
    run = ah.simulate(osc, pair, gamma, law=law_at(nu), drift=link, **conditions)
    left, right = fig.subplots(1, 2)
    left.plot(run.t, run.sigma[:, 1], color="C2", linewidth=1)
    left.plot(run.t, 1 / link(run.t), "k:", linewidth=1.2)
    left.set(xlabel="t", ylabel="gain σ", title="The gain, and the ideal gain (dotted)")
    left.update_datalim([(0, 0.7), (0, 1.4)])
    left.autoscale_view()
    plots.error(right, run, None, color="C2")
    title = "The run diverged" if run.diverged else f"Median error {np.median(run.error):.2g}"
    right.set(ylim=(1e-4, 30), ylabel="error E", title=title)


controls.explore(
    draw,
    gamma=controls.slider("coupling strength γ", 0, 4 * gamma or law_at.xi_unit, gamma),
    nu=controls.slider(law_at.label, nu / 30, nu * 30, nu, log=True),
    period=controls.slider("period of the drift", period / 10, period * 10, period, log=True),
)

# %% [markdown]
# ## From a pair to a network
#
# The same idea works for any number of identical oscillators, which we now call **nodes**. Let
# $A_{ij}$ be the strength of the link from node $j$ to node $i$, and zero if there is no such link.
# A node has only one antenna, so it hears the sum of all that reaches it:
#
# $$r_i = \sum_j A_{ij}(t)\, H(x_j). \tag{2}$$
#
# Each node has its own gain $\sigma_i$ and its own signal $h_i = H(x_i)$, and is pushed just as our
# receiver was:
#
# $$\dot x_i = F(x_i) + \gamma\,\Gamma\,(\sigma_i r_i - h_i). \tag{1}$$
#
# If all the nodes are in the same state, then $r_i = k_i h_i$, where $k_i = \sum_j A_{ij}$ is the
# total strength of the links into node $i$. That total takes the place of $A$, so the ideal gain is
#
# $$\sigma_i = 1/k_i. \tag{3}$$
#
# The law needs no change, because Eqs. 7 and 8 use only a node's own $r$ and $h$. Every node keeps
# its own $p_i$ and $q_i$, and need not even know how many neighbours it has. (All this is for nodes
# that hear at least one other. A node that hears nobody, like our sender, has no gain and simply
# obeys $\dot x = F(x)$.)
#
# In a network, we define $E$ as the highest of all the signals minus the lowest, divided by the
# standard deviation of a lone oscillator's signal. For a pair, this is Eq. 22.
#
# Let us try six nodes joined as a wheel. Five form a ring, which is the rim, and each of them is
# also linked to a hub in the middle. Every link works in both directions, and $A_{ij}$ and $A_{ji}$
# drift independently. Each follows Eq. 23, but with a random phase, and with a random period
# between about 700 and 1,400. The graph comes from the library networkx, imported as `nx`. For
# comparison we also make a run in which each gain is fixed at the value that would be ideal without
# the drift.

# %%
wheel = ah.Network(nx.wheel_graph(6))  # node 0 is the hub
drifts = ah.Drift.independent(wheel, amplitude, period, seed)

wheel_fixed = ah.simulate(osc, wheel, gamma, drift=drifts, **conditions)
wheel_adaptive = ah.simulate(osc, wheel, gamma, law=law_at(nu), drift=drifts, **conditions)

# %% alt="On the left, the gains of the hub and of one node on the rim each follow their own ideal value. On the right, the network's error is far smaller with adaptive gains than with fixed ones." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.3))
ideal = 1 / wheel_adaptive.row_sums
for node, name in enumerate(["the hub", "a node on the rim"]):
    left.plot(wheel_adaptive.t, wheel_adaptive.sigma[:, node], color="C2")
    left.plot(wheel_adaptive.t, ideal[:, node], "k:", linewidth=1.2)
    left.annotate(name, (0, np.nanmax(ideal[:, node])), (8, 4), textcoords="offset points")
left.margins(y=0.12)
left.set(xlabel="t", ylabel="gain σ", title="Two gains, and their ideal values (dotted)")
plots.error(right, wheel_fixed, None, color="C1", label="fixed gains")
plots.error(right, wheel_adaptive, None, color="C2", label="adaptive gains")
right.set(ylim=(1e-3, 10), ylabel="error E", title="The error of the whole network")
fig.legend(loc="outside lower right", ncols=2)
plt.show()

gain_errors = np.nanmedian(np.abs(wheel_adaptive.sigma / ideal - 1), axis=0)
check(
    "Each of the six gains is within 2% of its ideal value for most of the run.",
    gain_errors.max() < 0.02 and not wheel_adaptive.diverged,
    show=True,
)
check(
    "In the wheel, adaptive gains give a smaller median error than fixed ones.",
    np.median(wheel_adaptive.error) < np.median(wheel_fixed.error),
)

# %% [markdown]
# The hub hears five neighbours, so its gain rises and falls around the value 1/5. A node on the rim
# hears three, so its gain rises and falls around the value 1/3. The right panel compares the error
# with that of the run whose gains are held at exactly these two values. Once again, adaptation
# makes the error much smaller.
#
# ## What it means
#
# With two extra variables, a node can follow the total strength of its links without being told
# anything about them. On steady links, synchrony with $\sigma_i = 1/k_i$ is an exact solution of the
# equations, whatever the network and whatever the values of $\gamma$ and $\nu$.
#
# But an exact solution can still be unstable. The table shows what happens to the pair at the
# settings that we suggested for the sliders, both on a steady link and on a drifting one.

# %% tags=["hide-input"]
trials = {
    "our settings": (gamma, nu, period),
    "a faster drift": (gamma, nu, period * 0.3),
    "a shorter memory": (gamma, nu * 10 / 3, period),
    "a very short memory": (gamma, nu * 50 / 3, period),
    "a weak coupling": (gamma / 20, nu, period),
    "a strong coupling": (gamma * 4, nu, period),
}


def outcome(run):
    median = np.median(run.error)
    return "the run diverges" if run.diverged else f"{median:.2g}" if median > 1e-9 else "dies out"


rows, lost = [], []
for name, (g, n, time) in trials.items():
    links = None, ah.Drift(amplitude, time)
    both = [ah.simulate(osc, pair, g, law=law_at(n), drift=link, **conditions) for link in links]
    rows.append((name, f"γ = {g:.3g}, {law_at.describe(n)}, period {time:g}", *map(outcome, both)))
    lost.append(all(run.diverged or run.error.max() > 0.5 for run in both))
check("In the last three trials, E passes 0.5 or the run diverges, on both links.", all(lost[3:]))
plots.table(["trial", "settings", "median E, steady link", "median E, drifting link"], rows)

# %% [markdown]
# A faster drift increases the error from the lag, and a shorter memory reduces it. But with too
# short a memory the error no longer dies out, even on a steady link. A coupling that is too weak
# also destroys synchrony. More surprisingly, one that is too strong destroys it as well. We could
# search for good settings by trial, but we would have to start again for every new network.
# Chapters 2 and 3 find them for all networks at once.
#
# If you compare this chapter with the paper, you will find that Eqs. 6 and 21 are printed a little
# differently there. [Chapter 8](08_claims_checked.ipynb) lists the paper's misprints.
#
# ## Exercises
#
# **1. Predict.** Suppose that the link is steady, and that the gain starts 20% too low. The law
# forgets at the rate $\nu$. Will the gain's error fade at that rate, faster, or more slowly? Think
# about what the push does to $h$ in the meantime. Then measure the rate, by passing `gain=0.8` to
# `ah.simulate`. The result has an array `.sigma`, with a row for each time in `.t` and a column for
# each node. The code numbers the nodes from 0, so the receiver's gain is in column 1.

# %% tags=["solution"]
# Solution
with controls.solution():  # this folds the output away
    # edits.tempo is the oscillator's speed relative to Rössler's, so here it is 1.
    recovery = ah.simulate(
        osc, pair, gamma, law=law_at(nu), duration=150 / edits.tempo, gain=0.8, seed=seed
    )
    gap = np.maximum(np.abs(recovery.sigma[:, 1] - 1), 1e-16)  # so that it has a logarithm
    fading_rate = 0 if recovery.diverged else -np.polyfit(recovery.t, np.log(gap), 1)[0]
    if fading_rate > 0 and gap[-1] < gap[0] / 2:
        print(f"The gain's error fades at the rate {fading_rate:.2g}, while {law_at.describe(nu)}.")
    else:
        print("With these settings the gain's error does not fade in the time allowed.")
    print(
        "If h were the sender's true signal, the gain's error would fade at about the rate ν.\n"
        "But the push drags h towards σr, even when σ is wrong. That keeps the miss small,\n"
        "so the law sees little of the gain's error, and learns more slowly."
    )
    check(
        "The gain's error fades at less than half the rate ν.",
        lambda: 0 < fading_rate < law_at(nu).parameters["nu"] / 2,
        needs="a law with a forgetting rate",
    )

# %% [markdown]
# **2. Edit.** Replace the slow drift with a sudden change, in which the link's strength drops from
# 1 to 0.7 at $t = 300$. The argument `drift=` accepts any function that takes an array of times and
# returns the strengths. Plot the gain and the error. If you leave out `interval`, the records are
# much closer together, and you can see $E$ rise and fall within each turn. Does the receiver
# recover?

# %% tags=["solution"]
# Solution
with controls.solution():

    def sudden_drop(t):  # edits.tempo is 1 here, as in exercise 1
        return np.where(t < 300 / edits.tempo, 1, 0.7)

    dropped = ah.simulate(
        osc, pair, gamma, law=law_at(nu), drift=sudden_drop, duration=700 / edits.tempo, seed=seed
    )
    _, (gain_axes, error_axes) = plt.subplots(1, 2, figsize=(8, 2.4))
    gain_axes.plot(dropped.t, dropped.sigma[:, 1], color="C2")
    gain_axes.plot(dropped.t, 1 / sudden_drop(dropped.t), "k:", linewidth=1.2)
    gain_axes.set(xlabel="t", ylabel="gain σ", title="The gain, and the ideal gain (dotted)")
    plots.error(error_axes, dropped, None, color="C2")
    error_axes.set(ylabel="error E", title="The error")
    plt.show()
    print(
        "The error jumps when the link drops, because the gain is suddenly 30% too low.\n"
        "With the original settings, the gain then climbs to 1/0.7 and the error dies out again.\n"
        "It climbs unevenly, and takes longer than the rate of exercise 1 would suggest. The law\n"
        "learns more slowly while E is large, since h is then a poor stand-in for the sender's signal."
    )
    check("The gain settles at 1/0.7.", abs(dropped.sigma[-1, 1] - 1 / 0.7) < 1e-3)

# %% [markdown]
# **3. Derive.** Show from Eqs. 7 and 8 that the gain obeys $\dot\sigma = -r(\sigma r - h)/q$. Compare
# this with the derivative of the squared miss with respect to $\sigma$. Which familiar method of
# minimization is the law using?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Apply the quotient rule to $\sigma = p/q$, and then insert Eq. 8:
#
# $$\dot\sigma = \frac{\dot p - \sigma\dot q}{q} = \frac{rh - \nu p - \sigma r^2 + \nu\sigma q}{q}.$$
#
# Since $\sigma q = p$, the two terms with $\nu$ cancel, which leaves $-r(\sigma r - h)/q$. The
# derivative of $(\sigma r - h)^2$ with respect to $\sigma$ is $2r(\sigma r - h)$, so
#
# $$\dot\sigma = -\frac{1}{2q}\,\frac{\partial}{\partial\sigma}(\sigma r - h)^2 .$$
#
# This is gradient descent: the gain always moves in the direction that reduces the present squared
# miss. If $h$ is the sender's signal, then $h = r/A$, so $\dot\sigma = -(r^2/q)(\sigma - 1/A)$.
# Both $r^2$ and $q$ scale as $A^2$, so the gain's error fades equally fast on a weak link and on a
# strong one. With the factor $1/(2q)$ in front, gradient descent is known in signal processing as
# recursive least squares with forgetting.
#
# </details>

# %% [markdown]
# ## Further reading
#
# - O. E. Rössler, "An equation for continuous chaos", *Physics Letters A* **57**, 397 (1976). These
#   two pages introduce the oscillator.
# - D. Eroglu, J. Lamb and T. Pereira, "Synchronization of chaos", arXiv:1703.08296 (2017). This
#   survey goes from two coupled oscillators to networks, and covers the uses of synchrony in
#   communication and in estimating parameters.
# - S. Haykin, *Adaptive Filter Theory*, 4th edition (Prentice Hall, 2002). This textbook treats
#   recursive least squares, of which our law is a small example.

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# Next, [chapter 2](02_linearisation.ipynb) disturbs the synchronous solution slightly, and derives
# the equation that the disturbance obeys.
