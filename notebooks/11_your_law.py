# %% [markdown]
# # 11. Your law
#
# Suppose that you are building a receiver, and you have an idea of your own for setting its gain.
# Will it work? In this chapter we write such a law in four lines, and put it through four tests:
#
# 1. Does it stop pushing once the nodes are in step?
# 2. Where does it synchronize, and where does it bubble?
# 3. Does it recover from a large error?
# 4. Does it work at a node with many links as well as at a node with one?
#
# You will see that linear theory cannot tell our law from the paper's, and yet that ours recovers
# from shocks that trap the paper's. Afterwards you can type a law of your own in its place, and the
# same tests will run on that. None of these results is in the paper.
#
# ## A law in four lines
#
# A node knows only the signal $r$ that it receives, its own signal $h$, and whatever it has chosen
# to remember. In synchrony $r = kh$, where $k$ is the total strength of the node's links, so the
# gain that it needs is $\sigma = 1/k$.
#
# The paper finds that gain by a least-squares fit of $\sigma r$ to $h$. Our idea is to compare only
# how loud the two signals are. The *power* of a signal is the fading sum of its square. We choose
# the gain that gives $\sigma r$ the same power as $h$,
#
# $$\sigma = \sqrt{\langle h^2\rangle_\nu \,/\, \langle r^2\rangle_\nu}\,,$$
#
# and we call this law the *power ratio*. If $r = kh$, then the fraction is $1/k^2$ and the gain is
# $1/k$, as it should be.
#
# In code, a law is a function. Its arguments are $r$, $h$ and the law's states, which here are the
# two powers. We call the power of $r$ `received`. We call the power of the node's own signal $h$
# `sent`, because $h$ is what the node would send on to any neighbour. Arguments with default values
# are the law's parameters.
#
# The function returns two things. The first is the law's **input** to the oscillator. The package
# multiplies it by $\gamma\Gamma$ to get the push. For our law, as for the paper's, the input is the
# miss $\sigma r - h$. The second is the rate of change of each state. `ah.Law` takes this function,
# together with a starting value for each state.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()


# %%
def my_law(r, h, sent, received, nu=1.5):
    sigma = np.sqrt(sent / received)
    rates = np.dot(h, h) - nu * sent, np.dot(r, r) - nu * received
    return sigma * r - h, rates


osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.Law(my_law, start=(1, 1))  # edit my_law, or try ah.laws.gradient(eta=0.01)
rival = ah.laws.paper(nu=1.5)  # the law that we compare ours with
gamma, xi_max = 2, 12  # the coupling strength of the simulations, and the right edge of the maps
duration, drift_period = 5000, 1000  # the length of a typical orbit, and the period of the drift
seed = 0

# %% tags=["hide-input"]
edits = controls.Edits(
    vars(), osc=ah.rossler(), law=ah.laws.power_ratio(1.5), rival=ah.laws.paper(1.5)
)
edits.couplings(gamma=2, xi_max=12)
edits.times(duration=5000, drift_period=1000)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# For a single number, `np.dot(h, h)` is just $h^2$. We write it this way so that the same lines will
# also serve a node that sends several signals, as in exercise 1.
#
# ## Test 1: a perfect signal
#
# The first test needs no oscillator. A node that is in step receives an exact multiple of its own
# signal, which we call a **perfect** signal. We let the node's own signal be $h = \sin t$, and hand
# the law $r = 2h$. The law passes if its input to the oscillator dies away. Ours starts with a gain
# of 1, which is wrong.


# %%
def respond(t, states):
    h = np.sin(t)
    return law.function(2 * h, h, *states, **law.parameters)


end = 10  # the length of the run
times = np.linspace(0, end, 400)
settling = solve_ivp(lambda t, z: respond(t, z)[1], (0, end), law.start, t_eval=times, rtol=1e-8)
inputs = [respond(t, states)[0] for t, states in zip(settling.t, settling.y.T, strict=True)]

# %% alt="The node's own signal is a sine wave. The input to the oscillator rises at first, and dies away within one cycle." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 2.6))
ax.axhline(0, color="0.5", linewidth=0.7)
ax.plot(times, np.sin(times), color="C1", linewidth=0.9, label="the node's own signal h")
ax.plot(settling.t, inputs, color="C6", linewidth=2, label="the miss (the input to the oscillator)")
ax.set(xlabel="t", ylabel="signal", title="The law receives r = 2h")
fig.legend(loc="outside lower center", ncols=2)
plt.show()
check(f"By t = {end:g} the input to the oscillator is below 0.001.", np.abs(inputs[-40:]) < 1e-3)

# %% [markdown]
# The miss dies away as the law forgets its starting values. (If you try a slower law, lengthen the
# run.) A miss of zero means that $\sigma = h/r = 1/2$, which is the right gain.
#
# This test asks two things of a law. At the right gain, the law must keep its input at zero, or the
# receiver would always be pushed off the sender's orbit. The law must also find that gain from a
# wrong start. (If all the gains of a network are wrong by the same share, each node is in just this
# situation. Chapter 2 required such an error to die out.)
#
# ## Test 2: small errors
#
# Next we ask whether a small error grows or dies out. We need not derive a master equation by hand
# for every new law. The package uses the short cut from the end of
# [chapter 2](02_linearisation.ipynb): it linearises one receiver, oscillator and law together, and
# writes $\xi$ for $\gamma$. You can read how in [`equation.py`](../adaptsync_helpers/equation.py),
# and exercise 3 shows the result.
#
# So we can pass our law straight to `ah.msf`. The function below finds $M$ on a typical orbit and
# on the worst orbit, whose two signs give the regime. The folded code applies it to our law and to
# the paper's, over a range of forgetting rates.

# %%
xi, orbits = xi_max * np.linspace(0, 1, 64) ** 1.3, ah.invariant_sets(osc)


def exponents(osc, law):
    typical = ah.msf(osc, xi, law=law, duration=duration, seed=seed)
    worst = ah.msf(osc, xi, law=law, orbits=orbits)
    return typical.value, worst.value


# %% alt="Two maps of the stable, bubbling and unstable regimes, for the power ratio and for the paper's law. They look the same. A star marks a point in the bubbling regime." tags=["hide-input"]
def map_of(osc, dial):
    """The values of the law's parameter, and both M with a row for each. A row with no M is NaN."""
    top = max(4 * dial.unit, 1.5 * dial.value, key=abs)
    values = np.sort(top * np.linspace(0.02, 1, 32) ** 1.2)
    try:
        return values, np.array(exponents(osc, dial(values[:, None])))
    except ValueError:  # one value without an M must not cost us the others
        M, refusals = np.full((2, len(values), len(xi)), np.nan), []
    for row, value in enumerate(values):
        try:
            M[:, row] = exponents(osc, dial(value))
        except ValueError as refusal:
            refusals.append(refusal)
    if refusals:
        print(f"The map is left blank at {len(refusals)} of {len(values)} values of {dial.symbol}.")
        print(refusals[0])
    return values, M


def draw_map(ax, title, dial, values, M):
    known = ~np.isnan(M[0, :, 0])
    typical, worst = M[:, known]
    ax.set(xlabel="effective coupling ξ", ylabel=dial.label, title=title)
    if known.sum() < 2:
        ax.text(0.5, 0.5, "There is no M to map.", ha="center", transform=ax.transAxes)
        return
    plots.regime_map(ax, xi, values[known], typical, worst)
    if not (typical < 0).any():
        ax.text(0.5, 0.5, "It never synchronizes.", ha="center", transform=ax.transAxes)
    edges = np.concatenate([values[:1], (values[1:] + values[:-1]) / 2, values[-1:]])
    for row in np.flatnonzero(~known):
        ax.axhspan(edges[row], edges[row + 1], color="white", linewidth=0, zorder=2.2)
    ax.set_ylim(values[0], values[-1])


rival_at = ah.Dial(osc, rival)
yours, papers = map_of(osc, law_at), map_of(osc, rival_at)
fig, axes = plt.subplots(1, 2)
panels = ("Our law", law_at, yours), ("The paper's law", rival_at, papers)
for ax, (title, varied, found) in zip(axes, panels, strict=True):
    draw_map(ax, title, varied, *found)
    (star,) = ax.plot(gamma, varied.value, "k*", markersize=9, zorder=3, label="simulated below")
fig.legend(handles=[*plots.regime_key(), star], loc="outside lower center", ncols=4)
plt.show()
check(
    "On the worst orbit, the two laws have the same M all over the map.",
    np.abs(yours[1][1] - papers[1][1]) < 1e-4 * edits.tempo,
    show=True,
)

# %% [markdown]
# The two maps are the same, and that is no accident. Take a link with $k = 1$, and let the
# receiver's signal be $h = r + \delta h$, with a small error $\delta h$. The paper's gain is then
#
# $$\frac{\langle rh\rangle_\nu}{\langle r^2\rangle_\nu} = 1 + \frac{\langle r\,\delta h\rangle_\nu}{\langle r^2\rangle_\nu}.$$
#
# For our gain, drop the tiny term $(\delta h)^2$ from $h^2$, and expand the square root:
#
# $$\sqrt{\frac{\langle h^2\rangle_\nu}{\langle r^2\rangle_\nu}} \approx \sqrt{1 + 2\,\frac{\langle r\,\delta h\rangle_\nu}{\langle r^2\rangle_\nu}} \approx 1 + \frac{\langle r\,\delta h\rangle_\nu}{\langle r^2\rangle_\nu}.$$
#
# The two laws answer a small error with the same gain, so they share a master equation. No
# experiment with small errors could tell them apart.
#
# ## Test 3: large errors
#
# Errors do not always stay small. In the bubbling regime a burst takes the receiver far from the
# sender, and in [chapter 7](07_drift_bursts.ipynb) the paper's receiver was sometimes captured: its
# gain collapsed, and it stayed apart for thousands of time units. Is our law captured too?
#
# Only a simulation can tell. `ah.compare` runs each law 12 times on a drifting link. Each run lasts
# for 20,000 time units, which is that function's default. We use the point that is marked by a star
# on the maps of test 2, $\gamma = 2$ and $\nu = 1.5$, which lies well inside the bubbling regime.

# %%
pair, drift = ah.Network.pair(), ah.Drift(amplitude=0.2, period=drift_period)
laws = {"our law": law, "the paper's law": rival}
fates = ah.compare(osc, pair, laws, drift, gamma=gamma, runs=12, seed=seed)

# %% tags=["hide-input"]
rows = [
    (
        name,
        f"{errors.mean():.2g}",
        f"{np.sum(bursts > 0)} of {len(lost)}",
        f"{lost.sum()} of {len(lost)}",
    )
    for name, errors, bursts, lost in zip(
        laws, fates.mean_error, fates.bursts, fates.captured, strict=True
    )
]
display(plots.table(["law", "mean E", "runs with a large burst", "runs captured"], rows))
check("Our law has large bursts too.", fates.bursts[0].any())
check("The paper's law is captured in some runs.", fates.captured[1].any())
check("Our law is never captured.", not fates.captured[0].any())

# %% [markdown]
# Both laws have the large bursts of chapter 7, in which $E$ passes 0.5. But only the paper's law is
# captured, and its mean error is far larger as a result.
#
# To watch the two laws after a large error, we need not wait for a burst. On a steady link, we
# start the receiver in step with its sender, but with a tenth of the right gain. Will the gain
# climb back to 1?
#
# The gain is not one of the law's states, so the package rescales a state until the gain is 0.1.
# For our law, it makes `received` a hundred times too large. For the paper's law, it starts $p$ ten
# times too small.

# %%
knock = {"gain": 0.1, "duration": duration / 10, "interval": duration / 2500}
knocked = {
    name: [ah.simulate(osc, pair, gamma, law=each, seed=seed + n, **knock) for n in range(16)]
    for name, each in laws.items()
}

# %% alt="The gain over time in sixteen runs of each law. Under the power ratio all return to the right value. Under the paper's law many end near zero." tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(8, 2.9))
back = []
for ax, (name, runs) in zip(axes, knocked.items(), strict=True):
    gains = np.array([run.sigma[:, 1] for run in runs])
    back.append(np.abs(np.median(gains[:, -50:], axis=1) - 1) < 0.1)
    ax.axhline(1, color="0.5", linewidth=0.7)
    ax.plot(runs[0].t, gains.T, color="C2", linewidth=0.5, alpha=0.5)
    ax.set(xlabel="t", ylim=(-0.8, 2.2))
    ax.set_title(f"{name.capitalize()}: {back[-1].sum()} of {len(runs)} gains come back")
axes[0].set_ylabel("gain σ")
plt.show()
check("Under our law every gain comes back.", back[0])
check("Under the paper's law some gains stay down.", not back[1].all())

# %% [markdown]
# Each curve is one run. Under our law, every gain climbs back to 1. The paper's gains rise faster
# at first, but many of them then collapse, and end near zero. Some turn negative on the way,
# because $\langle rh\rangle_\nu$ is negative while the receiver swings against the sender.
#
# Chapter 7 explained why a collapsed gain stays small. With a small gain the miss $\sigma r - h$ is
# close to $-h$, which acts like friction, so the receiver's signal becomes faint. The law then fits
# a small gain to that faint signal.
#
# The power ratio also gives a small gain to a faint receiver, so why does it do better? A faint
# receiver is still driven by $r$, but its signal is not an exact scaled copy of $r$. The paper's
# gain is proportional to $\langle rh\rangle_\nu$, which counts only the part of $h$ that matches
# $r$, whereas the power ratio counts all of $h$. By the Cauchy–Schwarz inequality,
#
# $$\frac{|\langle rh\rangle_\nu|}{\langle r^2\rangle_\nu} \le \sqrt{\frac{\langle h^2\rangle_\nu}{\langle r^2\rangle_\nu}}.$$
#
# The left side is the size of the paper's gain, and the right side is ours. So for the same two
# signals, our law drives the faint receiver at least as hard.
#
# That makes a recovery more plausible, but does not prove it. What we have shown is that the power
# ratio recovered in all of these runs. The master stability function could not have revealed this
# difference, because it describes only small errors.
#
# ## Test 4: a node with many links
#
# So far the receiver has had a single link, of strength about 1. In a network, the total $k$ can
# differ tenfold from node to node. Our law does not mind. If $r$ is ten times as large, then the gain
# is ten times as small, and $\sigma r$ is just what it was. The same is true of the paper's law.
#
# A law passes our last test if its $M$ is the same at every $k$. It is easy to write one that
# fails. The textbook way to fit a gain is to move it downhill on half the squared miss,
# $\tfrac12(\sigma r - h)^2$, with a *learning rate* $\eta$:
#
# $$\dot\sigma = -\eta\, r\,(\sigma r - h).$$
#
# We call this the *gradient law*. If the push did not change $h$, an error in $\sigma$ would fade
# at the rate $\eta r^2 = \eta k^2 h^2$. A node with ten times the links therefore adapts a hundred
# times as fast.
#
# To mimic a node whose links add up to $k$, we give a pair one link of strength $k$.
#
# **Predict first.** The figure shows that pair's $M$ on a typical orbit at $\xi = 2$, for our law
# and for the gradient law. Which way will the gradient law's dip move if you lower $\eta$? Can any
# single $\eta$ keep its $M$ well below zero all the way from $k = 1$ to $k = 20$?

# %% alt="M against the total link strength. It is flat for the power ratio. For the gradient law it is near zero at small k, dips, and turns positive at large k. " tags=["hide-input"]
totals = np.geomspace(1, 20, 24)
mean_square = np.mean(osc.H(ah.trajectory(osc, duration / 5).x) ** 2)
try:
    our_M = ah.msf(osc, gamma, law=law, row_sum=totals, duration=duration, seed=seed).value
except ValueError as refusal:
    our_M = None
    print(f"Only the gradient law is drawn. {refusal}")
check("Our law's M is the same at every k.", lambda: np.ptp(our_M) < 1e-3, needs="an M")


def draw(fig, eta):
    descent = {"law": ah.laws.gradient(eta), "row_sum": totals, "seed": seed}
    M = ah.msf(osc, gamma, **descent, duration=duration / 5).value
    ax = fig.subplots()
    ax.axhline(0, color="0.5", linewidth=0.7)
    ax.plot(totals, M, color="C0", label="the gradient law")
    if our_M is not None:
        ax.plot(totals, our_M, color="C6", label="our law")
    plots.log_scale(ax, "x")
    ax.set(xlabel="total link strength k", ylabel="M", title=f"ξ = {gamma:.3g}, η = {eta:.2g}")
    fig.legend(loc="outside lower center", ncols=3)


eta = float(f"{0.3 * edits.tempo / mean_square / 5**2:.1g}")  # fades at the rate 0.3 where k = 5
controls.explore(draw, eta=controls.slider("learning rate η", eta / 16, 2 * eta, eta, log=True))

# %% [markdown]
# Our law's line is level, so it passes the test.
#
# The gradient law works well only in its dip. Where $k$ is small, the gain is so slow that an error
# in it hardly fades, and $M$ is close to zero. Where $k$ is large, the gain is so quick that it
# cancels most of the miss, and $M$ rises above zero. Only the product $\eta k^2$ matters, so
# lowering $\eta$ just slides the dip to the right. No single $\eta$ suits every node.
#
# There is a second cost. Under the gradient law, nodes with different $k$ obey different linear
# equations, so the errors of a network no longer split into independent modes. Each point of the
# black curve holds only for a network whose nodes all have that same $k$. If their $k$ differ, no
# single $M(\xi)$ applies, and `ah.assess` says so. The paper's law avoids both costs. It is the
# gradient law with $\eta$ replaced by $1/\langle r^2\rangle_\nu$ (exercise 3 of chapter 1), and
# that cancels the $k^2$.
#
# ## What it means
#
# If a new law passes test 1, its few lines of code are usually enough to give its master stability
# function. If it also passes test 4, that one function serves for every network. Its map then tells
# you which settings are worth trying. But two laws with the same map can behave quite differently
# after a large error, so you should always simulate as well.
#
# Some laws have no map at all. The law of exercise 2 has none because it fails test 1. Zhou and
# Kurths's law of [chapter 8](08_claims_checked.ipynb) has none for another reason. Whether a small
# error dies out depends on the values at which its gains freeze, and those differ from run to run.
# [The page on laws](../docs/laws.md#laws-with-no-master-stability-function) shows how to judge such
# laws.
#
# ## Exercises
#
# **1. Predict.** With one signal, the gain $\sigma = h/r$ would make the miss zero. So a fast gain
# can cancel nearly all of the miss, and leave little push. Now let each node send two signals, $u$
# and $v$, and be pushed in both. Then $r$ and $h$ are vectors. There is still only one gain, since
# both signals travel along the same link. Suppose that the receiver has a small error, so that $h$
# is not parallel to $r$. Can any value of $\sigma$ make the miss zero? In the maps above, no
# coupling is stable for $\nu$ from about 1.1 to 3.2. What becomes of that band?

# %% tags=["solution"]
# Solution
with controls.solution():
    # From the folded cell of test 2: map_of returns a list of ν and an array M[orbit, ν, ξ], where
    # orbit 0 is typical and 1 is worst. `yours` holds these for one signal, and draw_map plots them.
    def send_two_signals():
        # The first two variables, here u and v. We skip any that wrap round at 2π, like an angle.
        names = [name for name in osc.states if name not in osc.angles][:2]
        if len(names) < 2:
            return print("Skipped: this oscillator has only one state that is not an angle.")
        try:
            law.equations(signals=2)
        except (TypeError, ValueError):
            return print("Skipped: your law is written for one signal. Use np.dot for products.")
        values, M = map_of(osc.replace(output=names, drive=names), law_at)
        fig, (left, right) = plt.subplots(1, 2)
        draw_map(left, "One signal", law_at, *yours)
        draw_map(right, "Two signals", law_at, values, M)
        fig.legend(handles=plots.regime_key(), loc="outside lower center", ncols=3)
        plt.show()
        one, two = ((each < 0).all(axis=0).any(axis=1) for each in (yours[1], M))
        check("One signal leaves such a band, and two leave none.", not one.all() and two.all())
        check("With two signals, the right edge of the map is stable.", M[:, :, -1] < 0)

    send_two_signals()
    print(
        "For the power ratio, the band is gone. One gain can stretch the vector r but cannot turn "
        "it, so however fast the gain is, it cannot cancel the whole miss. The upper end of the "
        "synchronizing range is gone too: once u and v are held in step, an error in w dies out."
    )

# %% [markdown]
# **2. Edit.** Engineers often add a *leak* to the gradient law. This is a small term in $\dot\sigma$,
# proportional to $-\sigma$, that keeps the gain from wandering. Write that law, and ask for its $M$.
# What goes wrong, and what does a simulation with a steady link show?

# %% tags=["solution"]
# Solution
with controls.solution():
    # mean_square is the mean of h², about 30 for the Rössler system, so that eta is about 0.01.
    def leaky(r, h, sigma, eta=0.3 * edits.tempo / mean_square, leak=3e-4 * edits.tempo):
        miss = sigma * r - h
        return miss, (-eta * r * miss - leak * sigma,)

    try:
        ah.msf(osc, gamma, law=ah.Law(leaky, start=1))
    except ValueError as refusal:
        print(refusal)
        print("The message writes row_sum for k. In our case the cause is the leak.")
    leaking = ah.simulate(osc, pair, gamma, law=ah.Law(leaky, start=1), seed=seed)
    if leaking.diverged:
        print("The run diverged.")
    else:
        print(f"The leak holds the gain too low. The median E is {np.median(leaking.error):.2g}.")
    check("With a leak, E never dies out.", leaking.error[-500:].max() > 1e-4)

# %% [markdown]
# **3. Derive.** The next cell displays the master equation that the package derives for the power
# ratio. Read δsent as one symbol: it is the error of `sent`, the power of the receiver's own
# signal. There is no δreceived, because `received` depends only on $r$, which has no error. A name
# without δ stands for the value in synchrony, so the last two rows are just the law's own
# equations. Show that this is Eq. 13 of chapter 2 in disguise.

# %% tags=["hide-input"]
try:
    display(ah.master_equation(osc, law))
except ValueError as refusal:  # some laws have no master equation, and the message says why
    print(refusal)

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# The last two rows show that `sent` is the $W$ of chapter 2, and that `received` settles to
# $k^2 W$. So the square root in the first row is $1/k$, and $k$ cancels. If we write $\delta W$ for
# δsent, the first and fourth rows become
#
# $$\delta\dot u = -\delta v - \delta w + \xi\Bigl(\frac{u\,\delta W}{2W} - \delta u\Bigr), \qquad \delta\dot W = -\nu\,\delta W + 2u\,\delta u .$$
#
# Now put $\delta W = -2\beta$. In Eq. 13, $h$ is the signal in synchrony and $\bar h$ is its error,
# so here $h = u$ and $\bar h = \delta u$. The push becomes $-\xi\,(\bar h + h\beta/W)$, and the
# second equation becomes $\dot\beta = -\nu\beta - h\bar h$. That is Eq. 13.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - L. M. Pecora and T. L. Carroll, "Master stability functions for synchronized coupled systems",
#   *Physical Review Letters* 80, 2109 (1998). It explains why the errors split into modes when all
#   the nodes are alike, which is the property that the gradient law loses.
# - P. J. Menck, J. Heitzig, N. Marwan and J. Kurths, "How basin stability complements the
#   linear-stability paradigm", *Nature Physics* 9, 89 (2013). It turns our third test into a general
#   measure: the share of large disturbances from which a system recovers.
#
# Now put a law of your own at the top of this chapter, and run the four tests on it. Can any law
# follow a drift much better than the paper's does? The next chapter holds
# [a contest](12_contest.ipynb) to find out.
