# %% [markdown]
# # 4. Periodic orbits
#
# $M < 0$ says that an error shrinks *on average*. But a chaotic attractor is threaded with unstable
# periodic orbits, and a typical run keeps falling in with one of them for a while. If synchrony is
# unstable along that orbit, any small error swells for as long as the visit lasts. That is
# **bubbling**. You will find the orbits, compute $M$ on each, and complete the paper's Fig. 1.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.gradient(), or your own ah.Law
dial = ah.Dial(osc, law, "nu")  # the law's parameter that we vary: dial(2) is the law at nu = 2
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
max_period = 4  # the most piercings of the section that an orbit may have
nus = [None, 0.1 * dial.unit, 2 * dial.unit, 6 * dial.unit]  # None means no adaptation
xi_max = 25 * dial.xi_unit
seed = 0

# %% [markdown]
# ## From a flow to a map
#
# Put a plane across the flow, a *surface of section*, and note the state each time the orbit
# pierces it in one direction. For Rössler the plane is $u = 0$, crossed upwards. A periodic orbit
# of the flow becomes a few points that repeat. Their number is what we call the orbit's period; its
# length in time is $T$.

# %%
hits = ah.piercings(osc, count=6000, seed=seed)
state, level, direction = hits.section
axis = osc.states.index(state)
along, across = np.argsort(-np.ptp(hits.x, axis=0))[:2]  # the states that vary most on the section
v, name = hits.x[:, along], osc.states[along]

# %% alt="The attractor with its piercings of the section marked. Within the section they fall on a thin curve." tags=["hide-input"]
check = ah.Checker.written_for(
    vars(), osc=ah.rossler(), law=ah.laws.paper(), max_period=4, nus=[None, 0.1, 2, 6]
)
path = ah.trajectory(osc, 400 / tempo, seed).x
fig, (left, right) = plt.subplots(1, 2)
plots.portrait(left, osc, path, color="0.6")
left.plot(hits.x[:500, 0], hits.x[:500, 1], ".", color="C1", markersize=3)
left.set_title(f"Piercings of {state} = {level:g}")
right.plot(v, hits.x[:, across], ".", color="C1", markersize=1)
right.set(xlabel=name, ylabel=osc.states[across], title="The same points, in the section")
plt.show()

# %% [markdown]
# The flow squeezes the attractor so hard that the piercings fall on a thin curve. One coordinate is
# then enough to predict the next piercing, and the flow is nearly a one-dimensional *return map*.
# Plot each piercing against the one $n$ later. Where that curve meets the diagonal, the orbit
# closes after $n$ turns.


# %%
def diagonal_crossings(n):
    """The piercings next to which the n-th return map crosses the diagonal."""
    order = np.argsort(v[:-n])
    above = v[order + n] - v[order]
    is_close = np.abs(above[1:] - above[:-1]) < 0.25 * np.ptp(v)  # a jump in the map is no crossing
    changes_side = above[1:] * above[:-1] < 0
    return order[:-1][changes_side & is_close]


# %% alt="The first, second and fourth iterates of the return map, with their crossings of the diagonal marked." tags=["hide-input"]
is_periodic = len(np.unique(np.round(v[-500:] / np.ptp(path[:, along]), 3))) < 20
is_a_map = np.abs(np.diff(v[1:][np.argsort(v[:-1])])).sum() < 20 * np.ptp(v) and not is_periodic
if is_periodic:
    print("This attractor is a closed orbit, so the map is a few points and has no crossings.")
elif not is_a_map:
    print(f"Here {name} alone does not fix the next piercing, so crossings cannot be counted.")

fig, axes = plt.subplots(1, 3, figsize=(8, 2.9), sharey=True)
for ax, n in zip(axes, (1, 2, 4), strict=True):
    crossings = v[diagonal_crossings(n)] if is_a_map else []
    ax.plot(v[:-n], v[n:], ".", markersize=1)
    ax.axline((v[0], v[0]), slope=1, color="0.5", linewidth=0.7)
    ax.plot(crossings, crossings, "o", color="C1")
    ax.margins(0.04)
    ax.set(
        xlabel=f"{name}(i)", title=f"n = {n}" + f"; crossings: {len(crossings)}" * bool(is_a_map)
    )
axes[0].set_ylabel(f"{name}(i + n)")
plt.show()
check("The fourth iterate crosses the diagonal 15 times.", len(diagonal_crossings(4)) == 15)

# %% [markdown]
# An orbit of period 4 accounts for four crossings of the fourth iterate, and orbits of period 1 and
# 2 also close after four turns. So $15 = 1 + 2 + 3\times4$ means three orbits of period 4.
#
# ## Closing an orbit exactly
#
# A crossing gives only a rough guess, and an unstable orbit soon throws a rough guess off. So we
# *shoot*: integrate from the guess for a time $T$, see by how much the end misses the start, and
# let a root finder adjust the start and $T$. The section fixes one coordinate, so $T$ takes its
# place among the unknowns.


# %%
def start_of(unknowns):
    return np.where(np.arange(len(unknowns)) == axis, level, unknowns)


def miss(unknowns):
    start, T = start_of(unknowns), unknowns[axis]
    lap = solve_ivp(lambda t, x: osc.F(x), (0, T), start, "DOP853", rtol=1e-11, atol=1e-11)
    return ah.attractor(osc).chart.wrap(lap.y[:, -1], start) - start  # less whole turns of an angle


orbits = ah.periodic_orbits(osc, max_period)  # the helper does this for every close return
n = orbits[0].piercings
i = np.abs(hits.x[n:] - hits.x[:-n]).max(axis=1).argmin()  # the closest return after n turns
guess = hits.x[i].copy()
guess[axis] = hits.t[i + n] - hits.t[i]
T = root(miss, guess, tol=1e-10).x[axis]

# %% tags=["hide-input"]
print(
    f"Period of the shortest orbit: guess {guess[axis]:.8f}, after shooting {T:.8f}, helper {orbits[0].period:.8f}"
)
check.always(
    "Plain shooting finds one of the helper's orbits.",
    min(abs(T / orbit.period - 1) for orbit in orbits) < 1e-7,
)

# %% [markdown]
# Here they all are. The *multiplier* $\mu$ is the factor by which a small step off the orbit,
# within the attractor, is stretched in one circuit. A typical run is thrown off at the rate
# $\lambda = \ln|\mu|/T$, so it lingers longest near a long orbit with a small multiplier.

# %% alt="Each periodic orbit drawn over the attractor, with its length and its multiplier." tags=["hide-input"]
shown, backdrop = orbits[:12], ah.trajectory(osc, 250 / tempo, seed).x
rows = -(-len(shown) // 4)
fig, axes = plt.subplots(rows, 4, figsize=(8, 2.1 * rows), sharex=True, sharey=True)
for ax in axes.flat[len(shown) :]:
    ax.set_axis_off()
for number, (ax, orbit) in enumerate(zip(axes.flat, shown, strict=False)):
    plots.portrait(ax, osc, backdrop, color="0.88")
    plots.portrait(ax, osc, orbit.x, color=f"C{number}", linewidth=1.1)
    ax.set_title(
        f"period {orbit.piercings}\nT = {orbit.period:.5g}, μ = {orbit.multiplier:.3g}", fontsize=9
    )
    ax.label_outer()
plt.show()
check(
    "There are 1, 1, 2 and 3 orbits of periods 1 to 4.",
    [orbit.piercings for orbit in orbits] == [1, 2, 3, 3, 4, 4, 4],
)

# %% [markdown]
# ## M on a periodic orbit
#
# On a periodic orbit the matrix $J(t)$ of the [master equation](03_master_stability.ipynb) is
# periodic too, and no long average is needed. Integrate $\dot Y = J Y$ once round, from the
# identity. The result $Y(T)$, the *monodromy matrix*, advances any error by one circuit, so
#
# $$M = \frac1T \ln \bigl|\text{largest eigenvalue of } Y(T)\bigr| ,$$
#
# which is called the *Floquet exponent*. One trap: $W = \langle H^2\rangle_\nu$ must be periodic as
# well. If a circuit from $W = 0$ ends at $W_1$, then one from $W_0$ ends at $W_0 e^{-\nu T} + W_1$.
# Setting that equal to $W_0$ gives the right start.


# %%
def floquet_exponent(orbit, xi, nu):
    m, push = len(osc.states), -xi * osc.Gamma[:, None]

    def rates(t, state):
        x, (W,), Y = np.split(state, [m, m + 1])
        H, DH = osc.H(x), osc.DH(x)
        J = np.block([[osc.DF(x) + push * DH, push * H / W], [-H * DH, -nu]])
        return [*osc.F(x), H**2 - nu * W, *(J @ Y.reshape(J.shape)).ravel()]

    T = orbit.period
    W_1 = np.trapezoid(osc.H(orbit.x) ** 2 * np.exp(-nu * (T - orbit.t)), orbit.t)
    W_0 = W_1 / (1 - np.exp(-nu * T))
    start = [*orbit.x[0], W_0, *np.eye(m + 1).ravel()]
    end = solve_ivp(rates, (0, T), start, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
    errors = [*osc.own, -1]  # every state, unless there is a force, whose phase is shared
    monodromy = end[m + 1 :].reshape(m + 1, m + 1)[errors][:, errors]
    return np.log(np.abs(np.linalg.eigvals(monodromy)).max()) / T


# %% tags=["hide-input"]
plain = floquet_exponent(orbits[0], 3 * dial.xi_unit, tempo)
helper = ah.msf(osc, 3 * dial.xi_unit, tempo, orbits=orbits[0]).value
check.always(
    f"For the paper's law only: plain {plain:.6f} and helper {helper:.6f} agree.",
    abs(plain - helper) < 1e-5 * tempo,
)

# %% [markdown]
# Given several orbits, `ah.msf` returns the largest exponent and says which orbit has it. An
# equilibrium that lies in the attractor counts too; Rössler has none, but Lorenz has one.
# `ah.invariant_sets` collects both kinds.
#
# **Predict first.** Is the worst orbit the same one for every $\xi$? Is it the one with the largest
# multiplier? Then raise $\nu$ slowly past 1, and watch the blue range.

# %% alt="M on each periodic orbit and on a typical orbit, for the chosen forgetting rate." tags=["hide-input"]
sets = ah.invariant_sets(osc, max_period)
grid = dial.xi_unit * np.linspace(0, 10, 64)


def draw(fig, nu):
    typical = ah.msf(osc, grid, law=dial(nu), duration=4e3 / tempo, seed=seed)
    worst = ah.msf(osc, grid, law=dial(nu), orbits=sets)
    ax, key = fig.subplots(1, 2, width_ratios=[5, 2])
    for number, (member, M) in enumerate(zip(sets, worst.per_orbit, strict=True)):
        ax.plot(
            grid, M, linewidth=1, color=f"C{number}", label=member.label if number < 10 else None
        )
    plots.msf_curve(ax, typical, color="0.5", linewidth=3, label="typical orbit")
    plots.regime_bands(ax, typical, worst)
    ax.set(
        ylim=(-0.2 * tempo, 0.2 * tempo),
        title=f"M on each orbit at {dial.describe(nu)}. Blue: high quality; orange: bubbling",
    )
    key.legend(*ax.get_legend_handles_labels(), loc="center")
    key.set_axis_off()


controls.explore(
    draw,
    nu=controls.slider(dial.label, *dial.unit * np.array([0.05, 4, 0.5]), step=0.05 * dial.unit),
)

# %% [markdown]
# ## Fig. 1, complete
#
# Synchrony is of *high quality* where every orbit is stable. It *bubbles* where the typical orbit
# is stable but the worst one is not. The ends of the high-quality range give a second ratio, $s_p$,
# to be used in Eq. 20 just as $s_t$ is.

# %%
long_run = {"duration": 5e4 / tempo, "seed": seed}
on_average = [ah.stable_ranges(osc, law=dial(nu), **long_run) for nu in nus]
high_quality = [ah.stable_ranges(osc, law=dial(nu), orbits=sets) for nu in nus]

# %% alt="M for a typical orbit and for the worst periodic orbit, for four schemes. The high-quality range is narrower than the stable one, and absent in one panel." tags=["hide-input", "paper:figure1"]
xi, rows, ratios, figure1_data = xi_max * np.linspace(0, 1, 160) ** 2, [], [], []
fig, axes = plt.subplots(-(-len(nus) // 2), 2, figsize=(8, 5.2), sharey=True)
for ax, nu, typical, worst in zip(axes.flat, nus, on_average, high_quality, strict=False):
    scheme = dial.describe(nu)
    for kind, members in ("typical", None), ("worst", sets):
        m = ah.msf(osc, xi, law=dial(nu), orbits=members, **long_run)
        plots.msf_curve(ax, m, color="k", label=f"{kind} orbit")
        figure1_data.append(
            dict(**{dial.name: nu}, orbit=kind, xi=xi, M=m.value, M_stderr=m.stderr)
        )
    ax.set_ylim(-0.12 * tempo, 0.2 * tempo)
    ax.set(title=scheme, xlim=(0, min([xi_max, *(1.5 * high for _, high in typical[-1:])])))
    plots.regime_bands(ax, typical, worst)
    ratios.append(ah.synchronizability(worst))
    rows.append((scheme, typical, worst, "no limit" if ratios[-1] == np.inf else ratios[-1]))
fig.legend(
    handles=[*ax.get_legend_handles_labels()[0], *plots.regime_key()[:2]],
    loc="outside lower center",
    ncols=4,
)
fig.suptitle("Fig. 1: the master stability function for typical and for periodic orbits")
plt.show()
check("At ν = 2 no coupling gives high-quality synchrony.", lambda: rows[2][2] == [])
check("At ν = 6 it is back, in a narrow range.", lambda: 1 < ratios[3] < 1.5)
plots.table(["scheme", "stable ξ, typical orbit", "stable ξ, every orbit", "$s_p$"], rows)

# %% [markdown]
# Without adaptation the paper reports $s_p = 10.5$. Our ratio is smaller, and it has no statistical
# error. Adding orbits could only shrink it further, and a single orbit already sets both ends:

# %% tags=["hide-input"]
ends = [
    end
    for end in np.ravel(ah.stable_ranges(osc, orbits=sets, xi_max=2 * xi_max))
    if 0 < end < np.inf
]
culprits = [sets[ah.msf(osc, end, orbits=sets).worst] for end in ends]
for end, culprit in zip(ends, culprits, strict=True):
    print(f"ξ = {end:.4f}: {culprit.label}")
check(
    "The period-1 orbit sets both ends.", culprits == [orbits[0]] * 2 and orbits[0].piercings == 1
)

# %% [markdown]
# ## What it means
#
# Two identical, noiseless oscillators in the bubbling range will usually synchronize for good, if
# they start close enough: the error shrinks so far that no visit to a bad orbit can bring it back.
# Any noise or mismatch puts a floor under the error, and from that floor a long enough visit makes
# a burst. Real systems always have such a floor, so for them the dashed curve is the one that
# counts.
#
# We tested only the shortest of infinitely many orbits, so strictly our high-quality range is an
# upper bound. The worst orbit tends to be a short one, and the next chapter checks that longer ones
# matter little.
#
# ## Exercises
#
# **1. Predict.** How many orbits of period 5 are there, if the fifth iterate of the return map
# crosses the diagonal 21 times? Check by asking for them.

# %% tags=["solution"]
# Solution
with controls.solution():
    count = sum(orbit.piercings == 5 for orbit in ah.periodic_orbits(osc, 5))
    print(
        f"Five is prime, so only the period-1 orbit also closes: (21 - 1) / 5 = 4. The search finds {count}."
    )
    check("There are four.", count == 4)

# %% [markdown]
# **2. Edit.** Find the high-quality range at $\nu = 1$, and the orbit that is responsible for each
# end. Is it a single interval?

# %% tags=["solution"]
# Solution
with controls.solution():
    pieces = ah.stable_ranges(osc, law=dial(dial.unit), orbits=sets)
    for end in (end for end in np.ravel(pieces) if 0 < end < np.inf):
        print(
            f"ξ = {end:.4f}: {sets[ah.msf(osc, end, law=dial(dial.unit), orbits=sets).worst].label}"
        )
    check(
        "It comes in two pieces, split by one orbit that just rises above zero.", len(pieces) == 2
    )

# %% [markdown]
# **3. Derive.** A run arrives at a distance $d$ from an orbit with period $T$, multiplier $\mu$ and
# transverse exponent $M > 0$, and leaves when the distance is of order 1. By what factor does a
# small synchronization error grow during the visit?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# The distance grows like $d\,e^{\lambda t}$ with $\lambda = \ln|\mu|/T$, so the visit lasts
# $t = \ln(1/d)/\lambda$. Meanwhile the error grows by $e^{Mt} = d^{-M/\lambda}$. Close approaches
# are rare, with a probability proportional to $d$, but they amplify without limit until the error
# is no longer small. So however low the error's floor, bursts will come; they only come less often.
# [Chapter 7](07_drift_bursts.ipynb) measures how often.
#
# </details>

# %% [markdown]
# Next: [the bubbling map](05_bubbling_map.ipynb).
