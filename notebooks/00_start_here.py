# %% [markdown]
# # 0. Start here
#
# Two identical chaotic oscillators will move as one if the first sends a signal to the second. But
# the receiver has to know how strongly that signal arrives, and in a real channel the strength
# drifts. So let the receiver estimate it, from the signal alone, and correct its gain as it goes.
#
# The estimate depends on the receiver's motion, and the motion on the estimate. **When is that loop
# stable?** These notebooks answer by rebuilding *The stability of adaptive synchronization of
# chaotic systems*, by F. Sorrentino, G. Barlev, A. B. Cohen and E. Ott, which we call "the paper".
# You do not need it at hand. You need linear algebra, differential equations and a little numpy.
#
# Choose **Run ▸ Run All Cells**. The first run compiles some code, which later runs reuse.

# %%
try:
    import matplotlib.pyplot as plt
    import numpy as np

    import adaptsync_helpers as ah
    from adaptsync_helpers import controls, plots
except ModuleNotFoundError as missing:
    raise SystemExit(
        f"This kernel lacks the package {missing.name!r}. In a terminal, go to the project's folder "
        "and type `make lab`, which installs everything and reopens this page. With conda, type "
        "`conda env create -f environment.yml`, activate adaptsync and start `jupyter lab`."
    ) from None

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7), or your own (chapter 10)
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
points = {
    "A": (3.0 * tempo, 0.5 * tempo),
    "B": (5.0 * tempo, 2.5 * tempo),
    "C": (1.0 * tempo, 4.0 * tempo),
}
mismatch = {next(iter(osc.parameters)): 1e-3}  # the receiver's first parameter is 0.1% off
seed = 0

# %% [markdown]
# ## The answer in one picture
#
# Two numbers decide. One is the coupling strength $\xi$. The other is $\nu$, the rate at which the
# receiver forgets old evidence about the channel. The map on the left comes from linear theory. On
# the right are three full simulations, each of a receiver that is very slightly unlike its sender.
# $E$ is the distance between the two.

# %%
pair, orbits = ah.Network.pair(), ah.invariant_sets(osc)
xi, nu = tempo * 22 * np.linspace(0, 1, 64) ** 1.5, tempo * np.linspace(0.05, 6, 32)
typical = ah.msf(osc, xi, nu[:, None], seed=seed)
worst = ah.msf(osc, xi, nu[:, None], orbits=orbits)
words = {name: ah.regime(osc, *point) for name, point in points.items()}

fig, axes = plt.subplot_mosaic([["map", name] for name in points], figsize=(8, 4.4))
axes["map"].legend(handles=plots.regime_map(axes["map"], xi, nu, typical, worst), loc="lower right")
axes["map"].set(xlabel="coupling ξ", ylabel="forgetting rate ν", title="Linear theory")
runs = {}
for name, point in points.items():
    plots.regime_points(axes["map"], *point, words[name], size=7)
    axes["map"].annotate(name, point, xytext=(-3, 6), textcoords="offset points", weight="bold")
    runs[name] = ah.simulate(osc, pair, *point, duration=5e4 / tempo, mismatch=mismatch, seed=seed)
    plots.error(axes[name], runs[name], None, log=False, color=plots.COLOURS.get(words[name], "k"))
    axes[name].set(title=f"{name}: {words[name]}", xlabel="")
    axes[name].set_ylim(0, max(0.15, axes[name].get_ylim()[1]))
axes[name].set_xlabel("t")
plt.show()

# %% [markdown]
# There are three regimes.
#
# - **Stable**, or *high-quality* synchrony. The error stays about as small as the mismatch.
# - **Bubbling.** Synchrony is stable on average, yet it breaks up in bursts, at random moments.
# - **Unstable.** The receiver goes its own way.
#
# The surprise is how much of the map bubbles, and that for a whole band of $\nu$ no coupling avoids
# it. Lines that start with ✓ are checks. They test a statement against the numbers just computed.

# %%
check = ah.Checker((osc, list(points.values())) == (ah.rossler(), [(3, 0.5), (5, 2.5), (1, 4)]))
check(
    "A is stable, B bubbles and C is unstable.",
    list(words.values()) == ["stable", "bubbling", "unstable"],
)
check(
    "B's bursts are several times A's largest error.",
    lambda: runs["B"].error.max() > 3 * runs["A"].error.max(),
)

# %% [markdown]
# **Predict first.** Start at B and raise $\xi$. Does a stronger coupling always help? Then lower
# $\nu$. The dotted line, here and throughout, is $E = 0.1$: the paper's threshold for a burst.
#
# *(Sliders need a running notebook. On GitHub and in the book you see a still picture.)*


# %%
def draw(fig, xi, nu):
    run = ah.simulate(
        osc, pair, xi, nu, duration=1e4 / tempo, mismatch=mismatch, seed=seed, interval=20 / tempo
    )
    ax = fig.subplots()
    plots.error(ax, run)
    ax.set(ylim=(1e-4, 30), title=f"Sender and receiver at ξ = {xi:.3g}, ν = {nu:.3g}")


controls.explore(
    draw,
    xi=controls.slider("coupling ξ", 0, 22 * tempo, 5 * tempo),
    nu=controls.slider("forgetting rate ν", 0.1 * tempo, 6 * tempo, 2.5 * tempo, step=0.1 * tempo),
)

# %% [markdown]
# ## Contents
#
# | chapter | question | in the paper |
# |:--|:--|:--|
# | [1. The model](01_model.ipynb) | How can a node learn its channel? | Eqs. 1–8 |
# | [2. Linearisation](02_linearisation.ipynb) | Why does one small equation serve every network? | Eqs. 11–14 |
# | [3. Master stability](03_master_stability.ipynb) | For which $\xi$ and $\nu$ does an error die out? | Figs. 1, 2 |
# | [4. Periodic orbits](04_periodic_orbits.ipynb) | Where on the attractor is synchrony weakest? | Fig. 1, Appendix II |
# | [5. The bubbling map](05_bubbling_map.ipynb) | Does the theory predict real runs? | Fig. 3 |
# | [6. The generalized scheme](06_generalized_scheme.ipynb) | Can another rule do better? | Fig. 5, Appendix I |
# | [7. Drift and bursts](07_drift_bursts.ipynb) | What is a burst, and how often does one come? | Figs. 4, 6 |
# | [8. The claims, checked](08_claims_checked.ipynb) | Which of the paper's results do we reproduce? | |
# | [9. Your network](09_your_network.ipynb) | Will my network synchronize? | |
# | [10. Your oscillator](10_your_oscillator.ipynb) | What about my equations? | |
#
# Each chapter runs by itself. Equations and figures carry the paper's numbers, so the count has
# gaps. For a course there are [four graded assignments](../docs/instructors.md).
#
# ## Notation
#
# | symbol | meaning | in code |
# |:--|:--|:--|
# | $x_i$, $F$ | the state of node $i$, and its rate of change when uncoupled | `run.x`, `osc.F` |
# | $H$, $\Gamma$ | the one number a node sends, and the direction in which its input pushes it | `osc.H`, `osc.Gamma` |
# | $A_{ij}$, $k_i$ | the strength of the link from $j$ to $i$, and $\sum_j A_{ij}$ | `net.adjacency`, `net.row_sums` |
# | $r_i$, $\sigma_i$ | the signal that node $i$ receives, and its gain | `run.sigma` |
# | $\gamma$ | the overall coupling strength | `gamma` |
# | $\nu$, $\langle G\rangle_\nu$ | the forgetting rate, and the fading sum of $G$'s past | `nu` (`None`: no adaptation) |
# | $\phi$ | the slope that selects an adaptive scheme; 1 is the original | `phi` |
# | $\alpha$ | an eigenvalue of $A'_{ij} = A_{ij}/k_i$ | `net.eigenvalues` |
# | $\xi = \gamma(1-\alpha)$ | the coupling that one mode feels; for a sender and a receiver, $\xi=\gamma$ | `xi` |
# | $M$ | the master stability function: the growth rate of a small error | `ah.msf` |
# | $s_t$, $s_p$ | upper over lower end of the stable $\xi$, for typical and for periodic orbits | `ah.synchronizability` |
# | $E$ | the synchronization error, in standard deviations of $H$ | `run.error` |
#
# ## How to edit
#
# The second code cell of each chapter holds the oscillator and the settings worth changing. Edit it
# and run all cells. Rates are written as multiples of `tempo`, so they follow a faster or slower
# oscillator. The text describes the paper's settings; after an edit, its checks say that they no
# longer apply.
#
# Chaos magnifies rounding, so your random runs may differ in detail from the saved ones even with
# the same `seed`. Averages agree within their error bars. For help on any function, type `ah.msf?`
# in a cell.
#
# Chapters 1 to 7 end with exercises. Run All shows the *output* of their folded solutions, so make
# your prediction before you scroll past a question.
#
# Next: [the model](01_model.ipynb).
