# %% [markdown]
# # 10. Your oscillator
#
# Nothing in the method is special to Rössler. Type your own equations in the cell below and run
# all. You get the attractor, the master stability function, the periodic orbits, the bubbling map,
# and a simulation to confirm it. The rest of the chapter tours other systems: forced ones, larger
# ones, and those that are not chaotic.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()


# %%
def circuit(x, y, z, damping=0.19, gain=2.0, speed=1000.0):
    """States come first. Arguments with defaults are parameters."""
    return speed * y, speed * z, speed * (-damping * z - y - x + gain * np.tanh(x))


osc = ah.Oscillator(circuit, start=(0, 1, 0), output="x", drive="x")
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate
law = ah.laws.paper()  # try ah.laws.power_ratio(), or your own ah.Law
dial = ah.Dial(osc, law, "nu")  # the law's parameter that we vary: dial(2) is the law at nu = 2
max_period = 2  # the most piercings that a periodic orbit may have
seed = 0

# %% [markdown]
# The example is a simple chaotic circuit: three integrators and a saturating amplifier, here
# running at a thousand radians a second. The function is called once, on symbols, which gives the
# Jacobian and the compiled code. The time scale, the step and a section are then found from the
# motion itself.
#
# ## The attractor and its orbits

# %%
found, sets = ah.attractor(osc), ah.invariant_sets(osc, max_period)
display(osc, found)

# %% alt="The circuit's attractor, and its short periodic orbits drawn over it." tags=["hide-input"]
equations = str(osc.rates[-1]), *osc.parameters.values(), str(osc.output), *osc.Gamma
original = "speed*(-damping*z + gain*tanh(x) - x - y)", 0.19, 2, 1000, "x", 1, 0, 0
check = ah.Checker.written_for(vars(), equations=original, law=ah.laws.paper())
fig, (left, right) = plt.subplots(1, 2)
plots.portrait(left, osc, (path := ah.trajectory(osc, 80 * found.cycle, seed)).x)
left.set_title("The attractor")
plots.portrait(right, osc, path.x, color="0.88")
for number, member in enumerate(sets[:12]):
    plots.portrait(
        right,
        osc,
        np.atleast_2d(member.x),
        color=f"C{number}",
        linewidth=1,
        marker="o" if member.x.ndim == 1 else "",
    )
right.set_title(f"Its periodic orbits and equilibria: {len(sets)}")
plt.show()

# %% [markdown]
# ## The map, and a simulation
#
# The left panel is Fig. 1 for this system, and the right one is Fig. 3, with simulated pairs as
# symbols. If the interesting part is off the edge, change `xi_max` and `nu_max`.

# %%
xi_max, nu_max = 10 * dial.xi_unit, 1.5 * dial.unit
xi, nu = xi_max * np.linspace(0, 1, 48) ** 1.5, nu_max * np.linspace(0.02, 1, 16)
typical = ah.msf(osc, xi, law=dial(nu[:, None]), seed=seed)
worst = ah.msf(osc, xi, law=dial(nu[:, None]), orbits=sets)

gammas, rates = (1 - np.random.default_rng(seed).random((2, 64))) * [[xi_max], [nu_max]]
simulated = ah.classify(osc, gammas, law=dial(rates), duration=found.duration, seed=seed).labels

# %% alt="M for the typical and the worst orbit, and the map of regimes with simulated points on it." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.6))
curves = ah.msf(osc, xi, seed=seed), ah.msf(osc, xi, orbits=sets)
for curve, name in zip(curves, ("typical orbit", "worst orbit"), strict=True):
    plots.msf_curve(left, curve, color="k", label=name)
plots.regime_bands(left, *curves)
left.set_title("No adaptation")
left.legend()
plots.regime_map(right, xi, nu, typical, worst)
plots.regime_points(right, gammas, rates, simulated)
right.set(xlabel="ξ", ylabel=dial.symbol, ylim=(0, nu_max))
right.set_title("Theory (tints) and simulation (symbols)")
fig.legend(*right.get_legend_handles_labels(), loc="outside lower right", ncols=4)
plt.show()

theory = ah.regime(osc, gammas, law=dial(rates), orbits=sets, seed=seed)
decided = (theory != "marginal") & (simulated != "undecided")
same_side = ((theory == "unstable") == (simulated == "unstable"))[decided]
print(f"Theory and simulation both give a verdict at {decided.sum()} points.")
print(f"{same_side.sum()} agree on synchrony, and {np.sum(theory == simulated)} on the full label.")
check("Nine in ten agree on whether it synchronizes.", lambda: same_side.mean() >= 0.9)

# %% [markdown]
# As in [chapter 5](05_bubbling_map.ipynb), a fixed threshold on $E$ blurs the line between stable
# and bubbling. Where $M$ is too near zero to have a sign, a tint is no verdict, and the points
# there are not counted.
#
# **Predict first.** Move $\xi$ across the map's borders. How does the error of a slightly
# mismatched receiver look on each side?

# %% alt="A point on the map, and the error of a simulated receiver there." tags=["hide-input"]
imperfection = {"mismatch": dict.fromkeys(osc.mismatchable[:1], 1e-3), "displacement": 1e-4}


def draw(fig, gamma, rate):
    record = {"duration": 400 * found.cycle, "seed": seed, "interval": found.cycle}
    run = ah.simulate(osc, ah.Network.pair(), gamma, law=dial(rate), **imperfection, **record)
    left, right = fig.subplots(1, 2, width_ratios=[2, 3])
    plots.regime_map(left, xi, nu, typical, worst)
    left.plot(gamma, rate, "k*", markersize=11, clip_on=False)
    left.set(xlabel="ξ", ylabel=dial.symbol, title="Your point")
    plots.error(right, run)
    right.set(ylim=(1e-6, 30), title="Sender and receiver")


controls.explore(
    draw,
    gamma=controls.slider("coupling ξ", 0, xi_max, 0.3 * xi_max),
    rate=controls.slider(dial.label, nu[0], nu[-1], nu[3], log=True),
)

# %% [markdown]
# ## Writing the equations
#
# Use arithmetic, powers, `abs`, and the elementary functions of numpy or math. Return a tuple, a
# list or an array. Constants may come from the notebook, and are read when you build the
# `Oscillator`. What cannot be traced gets a message that shows another way to write it.
# [The page on oscillators](../docs/oscillators.md) has the details.


# %%
def with_a_branch(x, y):
    return y, (-x if x > 0 else -2 * x)


try:
    ah.Oscillator(with_a_branch, start=(1, 0))
except TypeError as error:
    print(error)

# %% [markdown]
# ## A force, and an angle
#
# An argument `t` that has no entry in `start` is time. Here is a damped pendulum, shaken by a
# periodic torque. Its angle can wind up without limit, yet that is no escape: $\theta$ enters only
# through a sine, so the helper treats it as an angle, and compares angles the short way round.


# %%
def pendulum(t, theta, omega, force=1.2):
    return omega, -0.5 * omega - np.sin(theta) + force * np.cos(2 * t / 3)


shaken = ah.Oscillator(pendulum, start=(0.5, 0.1), output="omega", drive="omega")
snapshots = ah.piercings(shaken, 4000)  # the state once in each period of the force
swings = ah.periodic_orbits(shaken, max_period=1)

# %% alt="The pendulum's stroboscopic section is a folded curve with the orbits of period 1 on it. M is negative over a range of couplings, but never on the worst orbit." tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2)
left.plot(*snapshots.x[:, :2].T, ".", color="0.5", markersize=1)
left.plot(*np.array([orbit.points[0, :2] for orbit in swings]).T, "o", color="C1")
left.set(xlabel="θ", ylabel="ω", title="The section, and the orbits of period 1")
couplings = np.linspace(0, 5, 48)
curves = ah.msf(shaken, couplings, seed=seed), ah.msf(shaken, couplings, orbits=swings)
for curve, name in zip(curves, ("typical orbit", "worst of those"), strict=True):
    plots.msf_curve(right, curve, color="k", label=name)
plots.regime_bands(right, *curves)
right.set_title("No adaptation")
right.legend()
plt.show()
check.always("It is chaotic, and ξ = 1 tames it.", ah.msf(shaken, [0, 1]).sign == [1, -1])

# %% [markdown]
# All the nodes feel the same force, so they cannot differ in its phase. That direction is left out
# of the master equation, and $M$ can go below zero. The natural section is a snapshot in every
# period of the force, so an orbit of period 1 repeats with the force itself. Here a range of $\xi$
# synchronizes, but all of it bubbles: this coupling never holds the worst orbit.
#
# ## The built-in systems
#
# Each is defined just as yours is, and `ah.duffing()` and `ah.pendulum()` are there too. An equilibrium that lies in the attractor can cause bubbling
# like any periodic orbit, as the paper points out. For Lorenz it is the origin, and it is by far
# the hardest to hold.

# %% tags=["hide-input"]
rows = {}
for system in ah.rossler(), ah.lorenz(), ah.chen(), ah.chua(), ah.hindmarsh_rose():
    report = ah.assess(
        system, ah.Network.pair(), orbits=ah.invariant_sets(system, max_period=2), seed=seed
    )
    rows[system.name] = (
        system.name,
        system.output,
        report.typical,
        report.high_quality,
        report.limits[0].orbit.label,
    )
check.always("Lorenz's origin sets its border.", rows["lorenz"][-1].startswith("equilibrium"))
header = [
    "system",
    "output and drive",
    "stable ξ, no adaptation",
    "high quality, to period 2",
    "lower end set by",
]
plots.table(header, rows.values())

# %% [markdown]
# ## What to send, and where to push
#
# The choice of output and drive matters more than any other. Here are all nine for Lorenz. Each is
# a new set of equations, so the first run takes a while to compile them.

# %% alt="Nine panels of M against coupling for Lorenz, one for each choice of output and drive." tags=["hide-input"]
lorenz, couplings = ah.lorenz(), np.geomspace(0.5, 100, 48)
fig, axes = plt.subplots(3, 3, sharex=True, sharey=True, figsize=(8, 5.6))
for row, drive in zip(axes, lorenz.states, strict=True):
    for ax, output in zip(row, lorenz.states, strict=True):
        variant = lorenz.replace(output=output, drive=drive)
        for rate, colour in (None, "C0"), (2.0, "C1"):
            plots.msf_curve(
                ax,
                ah.msf(variant, couplings, rate, duration=400, seed=seed),
                color=colour,
                label=f"ν = {rate:g}" if rate else "no adaptation",
            )
        plots.log_scale(ax, "x")
        ax.set(title=f"send {output}, drive {drive}", ylim=(-3, 4), xticks=[1, 10, 100])
        ax.label_outer()
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# ## Four dimensions
#
# Rössler's hyperchaotic system has two unstable directions, and one signal must tame both. The
# output can be any function of the state, and the drive any vector. Here each mixes two variables.


# %%
def hyperchaos(x, y, z, w, a=0.25, b=3.0, c=0.5, d=0.05):
    return [-y - z, x + a * y + w, b + x * z, -c * z + d * w]


cos, sin = np.cos(np.pi / 3), np.sin(np.pi / 3)
hyper = ah.Oscillator(
    hyperchaos,
    (-10, -6, 0, 10),
    output=lambda x, y, z, w: sin * x + cos * z,
    drive=(cos, 0, sin, 0),
)

# %% alt="The hyperchaotic attractor. M dips below zero with a fixed gain but not with adaptation, and a simulated pair agrees." tags=["hide-input"]
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(8, 2.9))
plots.portrait(left, hyper, ah.trajectory(hyper, 600, seed).x)
left.set_title("The attractor")
for rate, colour in (None, "C0"), (0.03, "C1"):
    plots.msf_curve(
        middle, ah.msf(hyper, np.linspace(0, 14, 48), rate, duration=5000, seed=seed), color=colour
    )
    record = {"duration": 2000, "seed": seed, "interval": 10}
    run = ah.simulate(hyper, ah.Network.pair(), 6.0, rate, displacement=1e-8, **record)
    plots.error(right, run, None, color=colour, label=f"ν = {rate:g}" if rate else "no adaptation")
middle.set(title="M", ylim=(-0.08, 0.2))
right.set_title("A pair at γ = 6")
fig.legend(loc="outside lower center", ncols=2)
plt.show()
check.always(
    "At ξ = 6, a fixed gain is stable and the adaptive one is not.",
    ah.msf(hyper, 6.0).sign < 0 < ah.msf(hyper, 6.0, 0.03).sign,
)

# %% [markdown]
# So adaptation can remove the stable range altogether.
#
# ## When it is not chaotic
#
# A **limit cycle** has one orbit, so nothing can bubble. With no coupling $M$ is zero, since a
# shift in phase neither grows nor decays. At a **fixed point** $M$ comes from the eigenvalues
# there. And an **output that is zero** leaves the gain nothing to work with, which is an error.

# %%
for system in ah.rossler(c=2.5), ah.lorenz(rho=10):
    m = ah.msf(system, [0, 1], seed=seed)
    print(
        f"{system!r}\n    {ah.attractor(system).kind}; M(0) = {m.value[0]:z.3f}, M(1) = {m.value[1]:.3f}"
    )
try:
    ah.msf(ah.lorenz(rho=0.5), 1.0, nu=1.0)  # it comes to rest at the origin
except ValueError as error:
    print(error)

# %% [markdown]
# ## On your own
#
# - Put your oscillator into the top cell of chapters 1 to 7, or of
#   [chapter 9](09_your_network.ipynb).
# - Send a nonlinear function of the state, such as `lambda x, y, z: np.tanh(x)`. Does saturation
#   help or harm?
# - Add a constant to the output. It changes nothing without adaptation. Why does it with?
#
# Next: [your law](11_your_law.ipynb).
