# %% [markdown]
# # 10. Your oscillator
#
# Suppose that you have built two copies of a chaotic electronic circuit, and want one to follow the
# other over a link of unknown strength. How strongly should you couple them, and how fast may the
# receiver's gain adapt?
#
# Nothing in the method is special to Rössler's oscillator. This chapter starts from the circuit's
# three equations and finds its periodic orbits, its master stability function and its map of
# regimes, as chapters 3 to 5 did for Rössler's. It ends with a verdict in words. To get a verdict
# on your own oscillator, type its equations in place of ours and run all cells.

# %% tags=["hide-input"]
import textwrap

import matplotlib.pyplot as plt
import numpy as np
from scipy.spatial.distance import cdist

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %% [markdown]
# ## The equations
#
# The circuit is a chain of three integrators, which are parts whose output voltage changes at a
# rate equal to their input. The first puts out the voltage $z$, the second integrates $z$ to give
# $y$, and the third integrates $y$ to give $x$. All three voltages are fed back to the first
# integrator, which gives the terms $-0.19z - y - x$ in $\dot z$. The voltage $x$ also returns
# through an amplifier that saturates, which gives the term $2\tanh x$:
#
# $$\dot x = y, \qquad \dot y = z, \qquad \dot z = -0.19\,z - y - x + 2\tanh x.$$
#
# In this chapter $x$, $y$ and $z$ are three single numbers, like Rössler's $u$, $v$ and $w$. So
# when a node sends $x$, it sends one voltage, and not its whole state.
#
# We write these rates as an ordinary Python function. The variables are its first arguments, and
# any argument with a default value is a parameter. We pass this function to `ah.Oscillator`, with
# three more arguments. The argument `start` is a state from which the motion reaches the attractor.
# The argument `output` is what a node sends, which is $H$. That can be the name of a variable, such
# as `"x"`. It can also be a function whose arguments are named after the variables that it uses,
# such as `lambda x, z: x + z`. The argument `drive` is the variable that is pushed, which sets
# $\Gamma$. If you leave out `output` and `drive`, the node sends its first variable, and that same
# variable is pushed. The built-in oscillators in [`systems.py`](../adaptsync_helpers/systems.py)
# are written in the same way.


# %%
def circuit(x, y, z, damping=0.19, feedback=2.0):
    return y, z, -damping * z - y - x + feedback * np.tanh(x)


osc = ah.Oscillator(circuit, start=(0, 1, 0), output="x", drive="x")
law = ah.laws.paper()  # try ah.laws.power_ratio()
nu = 0.1  # the forgetting rate that we would like to use
xi_max, nu_max = 5, 1.5  # how far the figures reach
max_period = 2  # we look for periodic orbits up to this period
seed = 0

# %% tags=["hide-input"]
equations = *map(str, osc.rates), *osc.parameters.values(), str(osc.output), *np.ravel(osc.Gamma)
original = "y", "z", "-damping*z + feedback*tanh(x) - x - y", 0.19, 2, "x", 1, 0, 0
edits = controls.Edits(vars(), equations=original, law=ah.laws.paper(), max_period=2)
edits.rates(nu=0.1, nu_max=1.5)
edits.couplings(xi_max=5)
law_at, check = edits.law_at, edits.report()
osc

# %% [markdown]
# The package has called our function once, with symbols in place of numbers, and displays the
# equations that it read. From them it works out the Jacobian that the master equation needs. For
# this to work, the function should keep to arithmetic and numpy's elementary functions, with
# `np.where` in place of `if`. [The page on oscillators](../docs/oscillators.md) has the details, and
# covers forced systems, angles and other outputs.
#
# ## The attractor and its orbits
#
# Bubbling starts on the unstable periodic orbits inside the attractor
# ([chapter 4](04_periodic_orbits.ipynb)), so we find those first. An **equilibrium**, which is a
# state where all the rates are zero, can cause bubbling in the same way if the motion comes close
# to it. `ah.invariant_sets` returns both kinds, and we will call them all orbits. At an
# equilibrium, chapter 3's matrix $J$ is constant, so $M$ is the largest real part of its
# eigenvalues.
#
# Our circuit has three equilibria, where $y = z = 0$ and $x = 2\tanh x$. One is the origin, and the
# other two are at $x \approx \pm 1.9$. At the origin, $h$ and $W$ are both zero, so that $h/W$ in
# $J$ is undefined. But while the sender sits there, $\sigma r$ is zero whatever the gain is. So a
# wrong gain causes no push, and cannot separate the pair. We therefore drop the row and the column
# of $J$ that belong to the gain's error, and take $M$ from the remaining block,
# $DF - \xi\,\Gamma\,DH$.
#
# As in chapter 4, the period of an orbit counts its piercings of a section. The package chooses the
# section for you. Here it takes the plane $z = 0$, crossed with $z$ falling. Since $\dot y = z$,
# each piercing is a peak of $y$.

# %%
orbits = ah.invariant_sets(osc, max_period)

# %% alt="Three views of the circuit's two-lobed attractor in grey, with an equilibrium at its centre, a mirror pair of orbits of period 1, and a mirror pair of period 2." tags=["hide-input"]
motion = ah.attractor(osc)
path = ah.trajectory(osc, 600 * motion.cycle, seed)
shown = list({orbit.label: orbit for orbit in orbits}.values())[:3]  # mirror images share a label
fig, axes = plt.subplots(1, len(shown), sharey=True, figsize=(8, 2.9), squeeze=False)
for ax, orbit in zip(axes[0], shown, strict=True):
    plots.portrait(ax, osc, path.x, color="0.8", linewidth=0.15)
    alike = [other for other in orbits if other.label == orbit.label]
    for other, colour in zip(alike, ("k", "C6"), strict=False):
        style = {"color": colour, "linewidth": 1.3, "marker": "o" if other.x.ndim == 1 else ""}
        plots.portrait(ax, osc, np.atleast_2d(other.x), **style)
    ax.set_title(orbit.label, fontsize=10)
    ax.label_outer()
if equations == original:
    outer = np.array([[-1.915, 0, 0], [1.915, 0, 0]])  # where x = 2 tanh x
    axes[0, -1].plot(*outer.T[:2], "ko", markerfacecolor="w")
    near, far = (cdist(points, path.x).min() for points in ([[0, 0, 0]], outer))
plt.show()
print(f"Orbits found: {len(orbits)}.")
if equations == original:
    print(
        f"The typical orbit (grey) comes within {near:.1g} of the equilibrium at the origin,\n"
        f"but no closer than {far:.2g} to the other two equilibria (open circles, right panel)."
    )
    check("The motion stays more than 0.1 away from the open circles.", far > 0.1)
check("There are four periodic orbits and one equilibrium.", len(orbits) == 5)

# %% [markdown]
# The grey curve is a typical orbit, seen with $z$ hidden. The equations do not change when all
# three variables change sign, so each black loop has a twin, drawn in purple, which is the same
# loop turned half a turn about the origin. That gives two period-1 orbits and two period-2 orbits.
# With the equilibrium at the origin, we have five orbits in all.
#
# With $z$ hidden, the two equilibria that the open circles mark seem to lie on the attractor too,
# but in three dimensions the motion keeps its distance from them, even in far longer runs. They lie
# outside the attractor, so the package leaves them out.
#
# ## Which couplings work?
#
# For a sender and a receiver, the effective coupling $\xi$ is simply the coupling strength $\gamma$.
# We compute the master stability function $M$ on a typical orbit, which says whether the pair
# synchronizes, and on the worst of our five orbits, which says whether it bubbles.
#
# With new equations it is wise to test the theory. `ah.growth_rate` simulates the nonlinear pair
# from a tiny error and measures how fast that error grows. It makes no use of the master equation,
# yet its answer should be the typical $M$.

# %%
xi = np.linspace(0, xi_max, 48)
typical = ah.msf(osc, xi, law=law_at(nu), seed=seed)  # law_at(nu): the law at that rate
worst = ah.msf(osc, xi, law=law_at(nu), orbits=orbits)

pair, tested = ah.Network.pair(), slice(2, None, 11)  # simulate at every eleventh value of xi
measured = [ah.growth_rate(osc, pair, gamma, law=law_at(nu), seed=seed) for gamma in xi[tested]]

# %% alt="M falls through zero as the coupling grows, first on a typical orbit and then on the worst orbit. The simulated growth rates lie on the typical curve." tags=["hide-input"]
rates, errors = np.array([(growth.value, growth.stderr) for growth in measured]).T
fig, (whole, close_up) = plt.subplots(1, 2, figsize=(8, 3.6))
for ax in whole, close_up:
    plots.msf_curve(ax, typical, color="k", label="typical orbit")
    plots.msf_curve(ax, worst, color="k", label="worst orbit")
    ax.errorbar(xi[tested], rates, 2 * errors, fmt="o", ms=5, color="C1", label="simulated")
    ax.set(xlim=(0, xi_max), facecolor=plots.TINTS["unstable"])
    plots.regime_bands(ax, typical, worst)
depth = 1.5 * max(abs(typical.value.min()), -worst.value.min(), 0.01 * edits.tempo)
whole.set_title(f"M at {law_at.describe(nu)}")
close_up.set(title="The same, magnified near zero", ylim=(-depth, depth))
handles = ax.get_legend_handles_labels()[0] + plots.regime_key()
fig.legend(handles=handles, loc="outside lower center", ncols=6)
plt.show()
check(
    "The simulated rates agree with the typical M, within four standard errors.",
    np.abs(rates - typical.value[tested]) < 4 * np.hypot(errors, typical.stderr[tested]),
    show=True,
)
check("Without coupling M is positive, so the oscillator is chaotic.", typical.sign[0] > 0)
check("The strongest coupling shown is stable.", max(typical.value[-1], worst.value[-1]) < 0)

# %% [markdown]
# At $\xi = 0$ the typical $M$ is the circuit's own Lyapunov exponent. It is positive, so the
# circuit is chaotic. The solid curve crosses zero near $\xi = 0.7$, where the pair begins to
# synchronize, and the dashed curve crosses near $\xi = 1$, where our five orbits stop amplifying
# errors. Unlike Rössler's curves, neither comes back above zero in this figure. The simulated rates
# lie on the solid curve, as they should. Their error bars, of two standard errors each way, are
# mostly smaller than the dots.
#
# ## Have we enough orbits?
#
# The magnified panel holds a warning. From about $\xi = 1.4$ to the right edge, the dashed curve
# lies *below* the solid one. Why is that suspicious? The attractor contains infinitely many
# periodic orbits, and a typical orbit follows first one and then another. So the typical $M$ is
# roughly an average of their values of $M$, and an average cannot exceed the largest of its terms.
# There must be an orbit that is worse than any of our five. Let us search up to period 4.

# %%
more_orbits = ah.invariant_sets(osc, max_period + 2)
worst_of_more = ah.msf(osc, xi, law=law_at(nu), orbits=more_orbits)

# %% alt="M near zero on a typical orbit, on the worst of the short orbits, and on the worst of the longer list, which lies above it." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 2.9))
ax.axhline(0, color="0.5", linewidth=0.7)
ax.plot(xi, typical.value, color="k", label="typical orbit")
ax.plot(xi, worst.value, "--", color="0.6", label=f"worst of {len(orbits)} orbits")
ax.plot(xi, worst_of_more.value, "--", color="k", label=f"worst of {len(more_orbits)} orbits")
ax.set(xlabel="ξ", ylabel="M", xlim=(0, xi_max), ylim=(-depth, depth))
fig.legend(loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# The search now finds 37 orbits. On the worst of them, $M$ stays above the typical $M$, as it
# should. The black dashes also cross zero at a larger $\xi$ than the grey ones, so the stable range
# begins near $\xi = 1.6$, and not near 1. From here on we use the longer list.
#
# ## How fast may the gain adapt?
#
# That was for one forgetting rate. A link that drifts faster would call for a larger $\nu$, so we
# repeat the calculation over a range of rates, and get the circuit's map of regimes.

# %%
nus = nu_max * np.linspace(0.1, 1, 14) ** 2  # closer together at small ν
typical_map = ah.msf(osc, xi, law=law_at(nus[:, None]), seed=seed)  # a row for each rate
worst_map = ah.msf(osc, xi, law=law_at(nus[:, None]), orbits=more_orbits)

# %% [markdown]
# The plot below shows the map, and beside it a simulated pair at the point marked by the star. The
# receiver gets a weak random kick at every step, to give bubbling something to amplify. These kicks
# keep $E$ at about 0.001. The dotted line is $E = 0.1$, where a burst starts.
#
# **Predict first.** The star starts in the stable regime. What will the error look like if you
# lower $\gamma$ to 0.3? And if you return to $\gamma = 2$ and raise $\nu$ to 1?

# %% alt="The circuit's map of regimes, with a star at the chosen point, and the error of a noisy receiver there." tags=["hide-input"]
noise = {osc.states[j]: 1e-4 * motion.extent[j] * edits.tempo**0.5 for j in osc.own}


def noisy_pair(gamma, rate):
    length = {"duration": 400 * motion.cycle, "interval": motion.cycle}
    return ah.simulate(osc, pair, gamma, law=law_at(rate), noise=noise, seed=seed, **length)


def draw(fig, gamma, rate):
    left, right = fig.subplots(1, 2)
    key = plots.regime_map(left, xi, nus, typical_map, worst_map)
    left.plot(gamma, rate, "k*", markersize=11, clip_on=False)
    left.set(xlabel="ξ = γ", ylabel=law_at.symbol, title="The map of regimes")
    fig.legend(handles=key, loc="outside lower left", ncols=3)
    plots.error(right, noisy_pair(gamma, rate), color="C1")
    right.set(ylim=(1e-5, 30), title="A noisy receiver")


controls.explore(
    draw,
    gamma=controls.slider("coupling γ", 0, xi_max, 0.4 * xi_max),
    rate=controls.slider(law_at.label, nus[0], nus[-1], np.clip(nu, nus[0], nus[-1])),
)

# %% [markdown]
# ## What it means
#
# `ah.assess`, which judged a network in [chapter 9](09_your_network.ipynb), can judge our pair too.
# It finds the borders between the regimes more exactly than a figure can. It also recommends a
# $\gamma$. When the stable range has no upper end in sight, as here, it recommends twice the lower
# end.
#
# The verdict below is written from its results, so it follows any edit that you make.

# %%
found = ah.assess(osc, pair, law=law_at(nu), orbits=more_orbits, xi_max=xi_max, seed=seed)


# %% tags=["hide-input"]
def in_words(ranges):
    return " and ".join(
        f"from {low:.3g} to " + (f"{high:.3g}" if high < np.inf else f"at least {xi_max:.3g}")
        for low, high in ranges
    )


verdict = [f"At {law_at.describe(nu)}, a pair of these oscillators {found.verdict}."]
if found.typical:
    where = f"for γ {in_words(found.high_quality)}" if found.high_quality else "for no γ"
    verdict.append(f"It synchronizes for γ {in_words(found.typical)}.")
    verdict.append(f"Judged by {len(found.orbits)} orbits, it is stable {where}.")
else:
    verdict.append(found.reason)
    verdict.append("A larger xi_max, or another output or drive, may also help.")
if found.gamma:
    peak = noisy_pair(found.gamma, nu).error.max()
    outcome = f"its error peaked at {peak:.2g}" if peak < np.inf else "it diverged"
    verdict.append(f"A noisy receiver was run at the recommended γ = {found.gamma:.3g}: {outcome}.")
print(*(textwrap.fill(sentence, 90) for sentence in verdict), sep="\n")
check(
    "A stable range remains, but the longer orbits raise its lower end by over a third.",
    lambda: found.high_quality[0][0] > 4 / 3 * xi[worst.value < 0][0],
    needs="a stable range",
)
check("At the recommended γ, the noisy pair does not burst.", bool(found.gamma and peak < 0.1))

# %% [markdown]
# So at $\nu = 0.1$ the circuits synchronize from $\gamma \approx 0.7$ up to 5, the largest that we
# tried. That part of the verdict is firm, since the simulations agree with the curve on which it
# rests.
#
# The stable range is less certain. The longer orbits moved its border from about 1 to about 1.6, so
# we stay clear of that border, and choose $\gamma$ near 3. There $M$ on the worst orbit is only
# about $-0.002$, and no other coupling does much better. So the pair is only just in the stable
# regime, and a still longer orbit might make it bubble. A noisy receiver did not burst on a steady
# link, but chapter 7 showed that drift can cause bursts at such a point.
#
# The map tells us how fast the gain may adapt. At $\gamma = 3$ the pair is stable up to about
# $\nu = 0.4$. At the same $\gamma$, a faster gain makes it bubble, and above $\nu \approx 1.3$ it
# is unstable.
#
# ## Exercises
#
# **1. Predict.** Add a constant to the signal, so that the circuit sends $x + 3$ in place of $x$.
# Will that change $M$ if the gain is fixed at its ideal value? Will it if the gain adapts?

# %% tags=["solution"]
# Solution
with controls.solution():
    plain = ah.Oscillator(circuit, start=(0, 1, 0))
    offset = plain.replace(output=lambda x: x + 3)
    for name, forgetting in ("a fixed gain", None), ("ν = 0.5", 0.5):
        before, after = (ah.msf(each, 2.0, forgetting).value for each in (plain, offset))
        print(f"With {name}, M at ξ = 2 goes from {before:.3f} to {after:.3f}.")
    print("With the gain fixed at its ideal value, only DH enters the master equation, and")
    print("adding 3 does not change DH. A gain that adapts can be too low by a share ℓ, which")
    print("changes the miss by −hℓ. Then h itself enters, and so the constant changes M.")

# %% [markdown]
# **2. Edit.** J. C. Sprott's system B is $\dot x = yz$, $\dot y = x - y$, $\dot z = 1 - xy$. It has
# no parameter at all, and $(0.05, 0.05, 0.05)$ is a good start. Can a pair synchronize by sending
# and pushing $x$, at $\nu = 0.1$? Does $y$ do better?

# %% tags=["solution"]
# Solution
with controls.solution():

    def sprott_b(x, y, z):
        return y * z, x - y, 1 - x * y

    for state in "xy":
        sprott = ah.Oscillator(sprott_b, start=(0.05, 0.05, 0.05), output=state, drive=state)
        curve = ah.msf(sprott, np.linspace(0, 30, 16), nu=0.1)
        at = curve.value.argmin()
        lowest = f"{curve.value[at]:+.4f} ± {curve.stderr[at]:.1g}"
        print(f"With {state}, the lowest M is {lowest}, at ξ = {curve.xi[at]:.2g}.")
    print("So x works. With y, M creeps down towards zero as the coupling grows, but no")
    print("coupling up to ξ = 30 synchronizes. For the map and the verdict, put these")
    print("equations in the settings cell.")

# %% [markdown]
# **3. Derive.** Take a fixed, ideal gain, and let the sender sit at the circuit's equilibrium at the
# origin. Show that an error in the receiver grows whenever $\xi < 1$.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Near the origin $\tanh x \approx x$, and the push adds $-\xi\,\delta x$ to the first rate. So the
# error obeys
#
# $$\delta\dot x = \delta y - \xi\,\delta x, \qquad \delta\dot y = \delta z, \qquad \delta\dot z = \delta x - \delta y - 0.19\,\delta z.$$
#
# A solution proportional to $e^{\lambda t}$ needs
# $(\lambda + \xi)(\lambda^2 + 0.19\lambda + 1) = 1$. At $\lambda = 0$ the left side equals $\xi$,
# and it rises without limit as $\lambda$ grows. If $\xi < 1$, it must therefore pass through 1 at
# some positive $\lambda$, and that error grows. An adaptive gain cannot help, because the received
# signal is zero at the origin. So no coupling below 1 can be stable, at any $\nu$.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - J. C. Sprott, "Simple chaotic systems and circuits", *American Journal of Physics* **68**, 758
#   (2000). It describes chaotic equations of the kind used here, and how to build them as circuits.
# - J. C. Sprott, "Some simple chaotic flows", *Physical Review E* **50**, R647 (1994). Its nineteen
#   short systems, of which B is one, are good ones to type into this chapter.
# - L. Huang, Q. Chen, Y.-C. Lai and L. M. Pecora, "Generic behavior of master-stability functions in
#   coupled nonlinear dynamical systems", *Physical Review E* **80**, 036204 (2009). It surveys the
#   shapes that $M$ takes, without adaptation, for different oscillators.
#
# You have now changed the network and the oscillator. The [next chapter](11_your_law.ipynb) changes
# the law.
