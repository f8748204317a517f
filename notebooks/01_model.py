# %% [markdown]
# # 1. The model
#
# How can an oscillator stay in step with a signal whose strength it does not know? You will watch a
# receiver with a fixed gain lose synchrony as its link drifts, derive a gain that corrects itself,
# and see it work for a pair and for a network in which every link drifts.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()


# %%
def least_squares(r, h, p, q, nu=1.0):  # derived below; edit it, and every figure follows
    push = p / q * r - h  # Eqs. 1 and 7
    return push, (np.dot(r, h) - nu * p, np.dot(r, r) - nu * q)  # Eq. 8


osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
papers = ah.Dial(osc, ah.laws.paper())  # finds a good coupling and forgetting rate for `osc`
gamma, nu = papers.example("stable", 2 * papers.xi_unit, 0.3 * tempo)  # or two numbers of yours
law = ah.Law(least_squares, start=(1, 1)).replace(nu=nu)  # try ah.laws.gradient(0.002)
amplitude, period = 0.2, 1000 / tempo  # of the link's drift
seed = 0

# %% [markdown]
# ## One oscillator
#
# Every node is a copy of one chaotic system, $\dot x = F(x)$. It broadcasts a single number $H(x)$,
# and its input pushes it along a fixed vector $\Gamma$. The paper uses the Rössler system (Eq. 18),
# which sends its first variable and is driven in that same variable.

# %% tags=["hide-input"]
original = ah.Law(
    lambda r, h, p, q, nu=0.3: (p / q * r - h, (r * h - nu * p, r * r - nu * q)), (1, 1)
)
check = ah.Checker.written_for(
    vars(), osc=ah.rossler(), law=original, gamma=2, amplitude=0.2, period=1000
)
osc

# %% [markdown]
# Left alone, two copies part company however close they start. Here they start one part in a
# thousand apart, with the coupling switched off.

# %%
pair = ah.Network.pair()  # node 0 sends and node 1 receives
free = ah.simulate(osc, pair, gamma=0, duration=150 / tempo, displacement=1e-3, seed=seed)

# %% alt="The attractor, and the signals of two uncoupled copies that start together and part company." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, width_ratios=[1, 2], figsize=(8, 2.9))
plots.portrait(left, osc, ah.trajectory(osc, 400 / tempo, seed).x)
left.set_title("The attractor")
right.plot(free.t, osc.H(free.x), linewidth=1)
right.set(xlabel="t", ylabel=f"H = {osc.output}", title="Two uncoupled copies")
plt.show()

# %% [markdown]
# ## Coupling through unknown links
#
# Node $i$ hears one signal, the sum of what the others send, each weighted by the strength $A_{ij}$
# of the link from $j$ to $i$:
#
# $$r_i = \sum_j A_{ij}(t)\, H(x_j). \tag{2}$$
#
# It multiplies that by a gain $\sigma_i$ of its own choosing, compares the product with its own
# output, and is pushed in proportion to the difference:
#
# $$\dot x_i = F(x_i) + \gamma\,\Gamma\,\bigl[\sigma_i r_i - H(x_i)\bigr]. \tag{1}$$
#
# Suppose all nodes are in the same state. Then $r_i = k_i H$, where $k_i = \sum_j A_{ij}$. They can
# stay together only if the push vanishes, which takes
#
# $$\sigma_i = 1/k_i. \tag{3}$$
#
# The smallest example is a sender, which hears nothing, and one receiver on a link of strength
# $A(t)$:
#
# $$\dot x_1 = F(x_1), \qquad \dot x_2 = F(x_2) + \gamma\,\Gamma\,\bigl[\sigma A(t) H(x_1) - H(x_2)\bigr]. \tag{21}$$
#
# (The paper prints the two indices in the bracket the other way round.) We measure the error in
# units of the signal's own standard deviation,
#
# $$E = \frac{|H(x_1) - H(x_2)|}{\operatorname{std} H}, \tag{22}$$
#
# so $E \approx 1$ means no synchrony at all. In a network, the numerator is the gap between the
# highest and the lowest output. $E$ swings with every cycle, so `run.error` records its *peak* in
# each `interval`.
#
# ## A fixed gain fails
#
# Fix $\sigma = 1$. That is right while $A = 1$. Then let the link drift, slowly and mildly:
#
# $$A(t) = 1 + 0.2 \sin(2\pi t/1000). \tag{23}$$

# %%
drift, duration = ah.Drift(amplitude, period), 2 * period
record = {"duration": duration, "interval": 5 / tempo, "seed": seed}
steady = ah.simulate(osc, pair, gamma, displacement=1e-3, **record)
fixed = ah.simulate(osc, pair, gamma, displacement=1e-3, drift=drift, **record)

# %% alt="With a fixed gain the error dies out on a steady link, and stays large on a drifting one." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 2.9))
plots.error(ax, steady, None, label="steady link")
plots.error(ax, fixed, None, label="drifting link")
ax.set(ylim=(1e-12, 10), title="A fixed gain")
ax.legend()
plt.show()
check("On a steady link the error dies out.", steady.error[-1] < 1e-10)
check("Under drift it reaches more than half the signal's size.", fixed.error.max() > 0.5)

# %% [markdown]
# The error dips only at the moments when $A(t)$ passes through 1.
#
# ## A gain that learns
#
# The node cannot measure $k_i$, but it can see its own miss, $\sigma_i r_i - H(x_i)$. Let it choose
# the gain that would have made the recent misses smallest. "Recent" is defined by a fading sum,
#
# $$\langle G\rangle_\nu(t) = \int_{-\infty}^{t} G(t')\, e^{-\nu (t - t')}\, dt', \tag{6}$$
#
# which remembers about the last $1/\nu$ time units. (The exponent in the paper has the opposite
# sign, a misprint.) The summed squared miss is a parabola in $\sigma_i$:
#
# $$\psi_i = \bigl\langle(\sigma_i r_i - H_i)^2\bigr\rangle_\nu = \sigma_i^2 \langle r_i^2\rangle_\nu - 2\sigma_i \langle r_i H_i\rangle_\nu + \langle H_i^2\rangle_\nu ,$$
#
# where $H_i$ is short for $H(x_i)$. Its lowest point is at
#
# $$\sigma_i = \frac{\langle r_i H_i\rangle_\nu}{\langle r_i^2\rangle_\nu} = \frac{p_i}{q_i}. \tag{7}$$
#
# No history has to be stored. Differentiating Eq. 6 gives
# $\frac{d}{dt}\langle G\rangle_\nu = G - \nu\langle G\rangle_\nu$, so each node just carries two
# more variables:
#
# $$\dot p_i = -\nu p_i + r_i H_i, \qquad \dot q_i = -\nu q_i + r_i^2. \tag{8}$$
#
# In synchrony $r_i = k_i H_i$, so $p_i/q_i = 1/k_i$: the ideal gain, found without knowing any
# link. The function `least_squares` at the top of this page is just this. From the received signal
# `r`, the node's own signal `h` and the two sums, it returns the push and the rates of the sums.
# `ah.Law` wraps such a function, and `law.function` gives it back. Here is the whole scheme for the
# pair.


# %%
def pair_rates(t, state):
    m = len(osc.states)
    sender, receiver, memory = state[:m], state[m : 2 * m], state[2 * m :]
    r, h = drift(t) * osc.H(sender), osc.H(receiver)  # Eq. 2
    push, memory_rates = law.function(r, h, *memory, **law.parameters)
    receiver_rates = osc.F(receiver) + gamma * np.dot(osc.Gamma, push)  # Eq. 1
    return np.hstack([osc.F(sender), receiver_rates, memory_rates])


# %% [markdown]
# `ah.simulate` integrates the same equations in compiled code, for any network. Start both from one
# state, with the gain 20% too low, and compare.

# %%
fine = {"duration": 40 / tempo, "step": 0.002 / papers.xi_unit, "seed": seed}
helper = ah.simulate(osc, pair, gamma, law=law, drift=drift, gain=0.8, **fine)
memory = [helper.law[name][0, 1] for name in law.states]  # the receiver's, at t = 0
start = [*helper.x[0].ravel(), *memory]
plain = solve_ivp(pair_rates, helper.t[[0, -1]], start, "DOP853", helper.t, rtol=1e-11, atol=1e-11)

# %% tags=["hide-input"]
states = helper.x.reshape(len(helper.t), -1).T
print(f"The gain goes from {helper.sigma[0, 1]:.3f} to {helper.sigma[-1, 1]:.3f}.")
print(f"By then the ideal gain is {1 / drift(helper.t[-1]):.3f}.")
check(
    "The plain version and the helper give the same states, to one part in ten thousand.",
    lambda: np.abs(plain.y[: len(states)] - states).max() < 1e-4 * np.abs(states).max(),
    needs="a run that stays finite",
)

# %% [markdown]
# Now repeat the drifting run with adaptation.

# %%
adaptive = ah.simulate(osc, pair, gamma, law=law, displacement=1e-3, drift=drift, **record)

# %% alt="The adaptive gain follows the ideal gain, and its error lies well below that of a fixed gain." tags=["hide-input"]
fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.2))
top.plot(adaptive.t, adaptive.sigma[:, 1], color="C2", label="gain σ")
top.plot(adaptive.t, 1 / drift(adaptive.t), "k--", linewidth=1, label="ideal gain 1/A(t)")
top.set(ylabel="σ", title=f"The gain under {law}")
top.margins(y=0.25)
top.legend(ncols=2, loc="upper left")
plots.error(bottom, fixed, None, color="C1", label="fixed gain")
plots.error(bottom, adaptive, None, color="C2", label="adaptive gain")
bottom.set_ylim(1e-3, 10)
bottom.legend(ncols=2, loc="upper left")
plt.show()
before, after = np.median(fixed.error), np.median(adaptive.error)
for name, run in ("a fixed gain", fixed), ("adaptation", adaptive):
    outcome = "the run diverges" if run.diverged else f"the median E is {np.median(run.error):.3f}"
    print(f"With {name}, {outcome}.")
check("Adaptation cuts the error at least fivefold.", after < before / 5)

# %% [markdown]
# The gain trails a little behind $1/A$, and that lag is the error that remains. It is largest where
# $A$ changes fastest, just where the fixed gain did best.
#
# **Predict first.** A shorter memory should mean less lag. So does the error keep falling as you
# raise $\nu$? And what does a faster drift do?


# %% alt="The gain and the error over time, for the chosen coupling, forgetting rate and drift." tags=["hide-input"]
dial = ah.Dial(osc, law, "nu")


def draw(fig, gamma, value, period):
    link = ah.Drift(amplitude, period)
    run = ah.simulate(
        osc,
        pair,
        gamma,
        law=dial(value),
        duration=2000 / tempo,
        drift=link,
        seed=seed,
        interval=5 / tempo,
    )
    left, right = fig.subplots(1, 2)
    left.plot(run.t, run.sigma[:, 1], color="C2", linewidth=1)
    left.plot(run.t, 1 / link(run.t), "k--", linewidth=1)
    left.set(xlabel="t", ylabel="σ", ylim=(0.5, 1.5), title="The gain, and 1/A(t) dashed")
    plots.error(right, run, color="C2")
    right.set(
        ylim=(1e-3, 30),
        title="The run diverged" if run.diverged else f"Median E = {np.median(run.error):.3f}",
    )


controls.explore(
    draw,
    gamma=controls.slider("coupling γ", 0, 4 * gamma, gamma),
    value=controls.slider(dial.label, dial.value / 30, dial.value * 30, dial.value, log=True),
    period=controls.slider("period of the drift", period / 10, period * 10, period, log=True),
)

# %% [markdown]
# ## A network with every link drifting
#
# Nothing in Eqs. 7 and 8 refers to the network. Take six nodes joined as a wheel, a hub with five
# spokes and a rim. Give each direction of each link a drift with its own period and phase. Every
# node must then track a different $1/k_i(t)$, from its one incoming signal.

# %%
wheel = ah.Network(nx.wheel_graph(6))
links = ah.Drift.independent(wheel, amplitude, period, seed)
run = ah.simulate(osc, wheel, gamma, law=law, drift=links, **record)
rigid = ah.simulate(osc, wheel, gamma, drift=links, **record)

# %% alt="Six gains each follow their own ideal value, and the network's error is far smaller than with fixed gains." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
left.plot(run.t, run.sigma, linewidth=1.2)
left.plot(run.t, 1 / run.row_sums, "k--", linewidth=0.6)
left.set(xlabel="t", ylabel="σ", title="Six gains, and each 1/k(t) dashed")
plots.error(right, rigid, None, color="C1", label="fixed gains")
plots.error(right, run, None, color="C2", label="adaptive gains")
right.set_ylim(1e-3, 30)
right.legend(ncols=2, loc="upper left")
plt.show()
gain_error = np.nanmedian(np.abs(run.sigma * run.row_sums - 1), axis=0)
until = ", until the run diverges" * run.diverged
print(f"Typical error of the worst node's gain{until}: {gain_error.max():.1%}")
check(
    "Every gain is typically within 2% of its ideal value.",
    gain_error.max() < 0.02 and not run.diverged,
)

# %% [markdown]
# ## What it means
#
# Synchrony with $\sigma_i = 1/k_i$ solves the equations for *any* steady network. That does not
# make it stable. As the sliders show, too weak a coupling fails, and so do too strong a coupling
# and too short a memory. Trying settings one by one would have to be redone for every network. The
# next two chapters find all the good ones at once.
#
# ## Exercises
#
# **1. Predict.** The link is steady and the gain starts 20% low. Will the gain's error fade at the
# rate $\nu$, faster, or slower? Think about what the receiver's own output does meanwhile. Then
# measure it.

# %% tags=["solution"]
# Solution
with controls.solution():
    recovery = ah.simulate(osc, pair, gamma, law=law, duration=150 / tempo, gain=0.8, seed=seed)
    gap = np.abs(recovery.sigma[:, 1] - 1) + 1e-16
    fading = 0 if recovery.diverged else -np.polyfit(recovery.t, np.log(gap), 1)[0]
    if fading > 0 and gap[-1] < gap[0] / 2:
        print(
            f"The gain's error fades at the rate {fading:.3g}, while {dial.describe(dial.value)}."
        )
    else:
        print("With these settings the gain's error does not fade in the time allowed.")
    print("The push drags H towards σr even with a wrong σ, which hides much of the miss.")
    check(
        "It fades at less than half the rate ν.",
        lambda: 0 < fading < law.parameters["nu"] / 2,
        "a law with a ν",
    )

# %% [markdown]
# **2. Edit.** Replace the drift with a sudden step: the link drops to 0.7 at $t = 300$. The
# argument `drift=` takes any function of time. Plot the gain and the error.

# %% tags=["solution"]
# Solution
with controls.solution():
    record = {"duration": 700 / tempo, "interval": 1 / tempo}
    run = ah.simulate(
        osc, pair, gamma, law=law, drift=lambda t: np.where(t < 300 / tempo, 1, 0.7), **record
    )
    fig, (left, right) = plt.subplots(1, 2, figsize=(8, 2.4))
    left.plot(run.t, run.sigma[:, 1])
    left.set(xlabel="t", ylabel="σ")
    plots.error(right, run)
    plt.show()
    check("The gain settles at 1/0.7.", abs(run.sigma[-1, 1] - 1 / 0.7) < 1e-3)

# %% [markdown]
# **3. Derive.** Show from Eqs. 7 and 8 that the gain obeys
# $\dot\sigma_i = -r_i(\sigma_i r_i - H_i)/q_i$. Which familiar algorithm is that?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# By the quotient rule, $\dot\sigma = (\dot p - \sigma\dot q)/q$. In the numerator,
# $-\nu p + \nu\sigma q = 0$, which leaves $rH - \sigma r^2$. So
# $\dot\sigma = -\frac{1}{2q}\,\partial_\sigma(\sigma r - H)^2$. This is gradient descent on the
# present squared miss, with a step size divided by the signal's recent power: recursive least
# squares with forgetting.
#
# </details>

# %% [markdown]
# Next: [linearisation](02_linearisation.ipynb).
