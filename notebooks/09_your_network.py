# %% [markdown]
# # 9. Your network
#
# Will your network synchronize, for which $\gamma$, and will it bubble? One call answers. You will
# then confirm the answer by simulation, extend the theory to one-way links, choose $\nu$ and $\phi$
# for a given drift, and load a network from a file.

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
# Or ah.Network(matrix), or ah.Network.read("links.csv").
net = ah.Network(nx.karate_club_graph(), weight=None)
nu = 0.1 * tempo
seed = 0

# %% [markdown]
# ## The report
#
# Our example is a classic of network science: the friendships in a karate club, as recorded by W.
# W. Zachary in 1977 and shipped with networkx.

# %%
check = ah.Checker((osc, nu, net.size, net.row_sums.sum()) == (ah.rossler(), 0.1, 34, 156))
found = ah.assess(osc, net, nu=nu, seed=seed)
found

# %% [markdown]
# The *margin* is the factor by which the recommended $\gamma$ can be raised or lowered and stay in
# its range.
#
# This is Eq. 20 at work. The club has two factions, and the mode that sets one against the other
# has $\alpha$ near 1. It needs a large $\gamma$, while the mode at the other end of the spectrum
# limits how large. By hand:

# %%
weakest, strongest = 1 - net.eigenvalues.real[[-1, 0]]
by_hand = [(low / weakest, high / strongest) for low, high in ah.stable_ranges(osc, nu, seed=seed)]
print(
    "Stable γ by hand:",
    np.round(by_hand, 3).tolist(),
    "and from assess:",
    np.round(found.typical, 3).tolist(),
)
check(
    "They agree, and the club cannot avoid bubbling.",
    lambda: np.allclose(by_hand, found.typical) and not found.high_quality,
)

# %% [markdown]
# `assess` also copes with a stable set in several pieces, with complex eigenvalues, and with sparse
# symmetric networks of 100,000 nodes and more. When there is no answer, it says why.

# %%
two_bosses = nx.DiGraph([("north", "relay"), ("south", "relay"), ("relay", "base")])
for graph in nx.path_graph(12), two_bosses:
    print(ah.assess(osc, ah.Network(graph), nu=nu).reason, end="\n\n")

# %% [markdown]
# ## Confirm it by simulation
#
# Take your network, a ring of one-way links, and a grid led by a maestro. Run each at the
# recommended $\gamma$, at half the least stable $\gamma$, and at one and a half times the greatest.

# %%
led = nx.DiGraph(nx.grid_2d_graph(2, 3))
led.add_edges_from(("maestro", node) for node in [(0, 0), (1, 2)])
examples = {
    "your network": net,
    "one-way ring of 5": ah.Network(nx.cycle_graph(5, nx.DiGraph)),
    "grid with a maestro": ah.Network(led),
}

fig, axes = plt.subplots(1, 3, sharey=True, figsize=(8, 3.2))
outcomes = []
for ax, (name, network) in zip(axes, examples.items(), strict=True):
    verdict = ah.assess(osc, network, nu=nu, seed=seed)
    ax.set(title=name if verdict.typical else f"{name}: no stable γ", ylim=(1e-22, 100))
    if not verdict.typical:
        continue
    tried = {
        "too weak": verdict.typical[0][0] / 2,
        "recommended": verdict.gamma,
        "too strong": 1.5 * verdict.typical[-1][1],
    }
    for (label, gamma), colour in zip(
        tried.items(), ("C1", plots.COLOURS["stable"], "C0"), strict=True
    ):
        if 0 < gamma < np.inf:
            record = {"duration": 2000 / tempo, "seed": seed, "interval": 10 / tempo}
            run = ah.simulate(osc, network, gamma, nu, displacement=1e-6, **record)
            plots.error(ax, run, None, color=colour, label=f"{label}, γ = {gamma:.2g}")
            outcomes.append(
                run.error.min() < 1e-10 if label == "recommended" else run.error.max() > 0.1
            )
    ax.legend(loc="lower right", fontsize=8)
    ax.label_outer()
plt.show()
check("All nine runs do as predicted.", len(outcomes) == 9 and all(outcomes))

# %% [markdown]
# The stable runs fall until they meet round-off. Where the network bubbles, even round-off can set
# off a tiny burst. Of the other runs, linear theory says only that they leave. A small $E$ at the
# end need not mean synchrony: with too strong a coupling the gains may collapse, and the nodes then
# all but stop oscillating.
#
# ## One-way links
#
# The paper keeps to real eigenvalues. With one-way links $\alpha$ may be complex, and so may
# $\xi = \gamma(1-\alpha)$. The master equation holds just the same, and the stable range becomes a
# stable *region* of the complex plane.
#
# A one-way ring of $N$ nodes has $\alpha = e^{2\pi i k/N}$. Its modes lie on a circle of radius
# $\gamma$ that passes through the origin, and the longer the ring, the nearer its first mode comes
# to the imaginary axis. There the coupling only turns an error round, and does not damp it.
#
# **Predict first.** A two-way ring of 15 can synchronize at this $\nu$. How long can a one-way ring
# be?

# %%
x, y = tempo * 6 * np.linspace(0, 1, 48) ** 1.5, tempo * np.linspace(0, 3, 25)
typical = ah.msf(osc, x + 1j * y[:, None], nu, seed=seed)
worst = ah.msf(osc, x + 1j * y[:, None], nu, orbits=ah.invariant_sets(osc))


def one_way_ring(size):
    return ah.Network(nx.cycle_graph(size, nx.DiGraph))


def draw(fig, size, gamma):
    ring = one_way_ring(size)
    run = ah.simulate(
        osc, ring, gamma, nu, duration=600 / tempo, displacement=1e-6, seed=seed, interval=3 / tempo
    )
    left, right = fig.subplots(1, 2)
    for side in 1, -1:
        plots.regime_map(left, x, side * y, typical, worst)
    left.plot((gamma * (1 - ring.eigenvalues)).real, (gamma * (1 - ring.eigenvalues)).imag, "ko")
    left.set(xlabel="Re ξ", ylabel="Im ξ", xlim=(0, x[-1]), ylim=(-y[-1], y[-1]))
    left.set_title("Blue: high quality; orange: bubbling")
    plots.error(right, run, None)
    right.set(ylim=(1e-14, 30), title="The nonlinear ring")


controls.explore(
    draw,
    size=controls.slider("nodes in the ring", 3, 14, 5, step=1),
    gamma=controls.slider("coupling γ", 0.2 * tempo, 3 * tempo, 1.3 * tempo),
)

# %% [markdown]
# For each size, give the ring its best chance: the $\gamma$ at which its worst mode has the lowest
# $M$.

# %%
sizes, gammas = np.arange(3, 12), tempo * np.geomspace(0.3, 3, 24)
predicted, measured = [], []
for size in sizes:
    ring = one_way_ring(size)
    largest = ah.msf(
        osc, np.outer(gammas, 1 - ring.eigenvalues[ring.eigenvalues.imag >= 0]), nu, seed=seed
    ).value.max(axis=1)
    gamma = gammas[largest.argmin()]
    predicted.append(
        ah.msf(osc, gamma * (1 - ring.eigenvalues), nu, duration=5e4 / tempo).value.max()
    )
    measured.append(ah.growth_rate(osc, ring, gamma, nu, seed=seed))

fig, ax = plt.subplots(figsize=(8, 2.9))
ax.plot(sizes, predicted, color="0.6", label="predicted")
ax.errorbar(
    sizes,
    [growth.value for growth in measured],
    [2 * growth.stderr for growth in measured],
    fmt="ko",
    label="simulated",
)
ax.axhline(0, color="0.5", linewidth=0.7)
ax.margins(x=0.03)
ax.set(
    xlabel="nodes in the one-way ring", ylabel="growth rate", title="At the best γ for each size"
)
ax.legend()
plt.show()
longest = [
    max(sizes[np.less(rates, 0)], default=0)
    for rates in (predicted, [growth.value for growth in measured])
]
print(
    f"The longest ring that synchronizes: {longest[0]} nodes in theory, {longest[1]} in simulation."
)
check(
    "The rates agree at every size, within 0.005 and four standard errors.",
    [
        abs(growth.value - M) < 0.005 + 4 * growth.stderr
        for growth, M in zip(measured, predicted, strict=True)
    ],
)

# %% [markdown]
# ## Choosing ν and φ
#
# A fast gain follows the drift better, but too fast a gain leaves the network no room
# ([chapter 6](06_generalized_scheme.ipynb)). `ah.tune` tries a grid of schemes. It assesses each,
# simulates it with every link drifting, and picks the widest margin in $\gamma$ among those that
# keep the mean $E$ within a tolerance (dotted). It avoids a scheme that bubbles if it can. Here is
# a ring of six under a fast and a slow drift.

# %%
fig, axes = plt.subplots(1, 2, sharey=True)
choices = []
for ax, period in zip(axes, (800 / tempo, 3000 / tempo), strict=True):
    best = ah.tune(
        osc,
        nx.cycle_graph(6),
        period,
        nu=tempo * np.array([0.03, 0.1, 0.3, 0.6]),
        phi=[0, 1, 1.5],
        tolerance=0.05,
        seed=seed,
    )
    choices.append(best)
    plots.regime_points(ax, best.margins, best.errors, best.regimes, size=6)
    ax.plot(best.margin, best.error, "ko", markersize=14, fillstyle="none")
    ax.axhline(0.05, color="0.4", linestyle=":")
    ax.margins(0.08)
    plots.log_scale(ax, "y")
    ax.set(
        xlabel="margin in γ",
        title=f"Period {period:g}: ν = {best.nu:g}, φ = {best.phi:g}, γ = {best.gamma:.2f}",
    )
axes[0].set_ylabel("mean E under drift")
axes[0].legend()
plt.show()
check(
    "Both drifts can be followed without bubbling.",
    [best.meets_tolerance and best.high_quality for best in choices],
)

# %% [markdown]
# ## Your own file
#
# `ah.Network.read` takes edge lists and matrices as text, MatrixMarket, GraphML, GML and `.mat`. It
# works out the separator, the header and the encoding, and tells you how it understood the file.
# **Check the direction.** In a matrix, row $i$ and column $j$ hold the link *from $j$ to $i$*; pass
# `transpose=True` if yours is the other way round. [The page on networks](../docs/networks.md)
# lists the options and limits.

# %%
saved_by_a_spreadsheet = (
    "from;to;weight\nKöln;Bonn;1,5\nBonn;Mainz;0,5\nMainz;Köln;1\nMainz;Trier;2\n".encode("cp1252")
)
towns = ah.Network.read(saved_by_a_spreadsheet, name="towns.csv")
towns

# %% [markdown]
# Or upload a file here. It is assessed with the oscillator and the $\nu$ from the top of this
# chapter.

# %%
controls.upload(lambda network: ah.assess(osc, network, nu=nu, seed=seed), start=towns)

# %% [markdown]
# ## On your own
#
# - Which single new friendship would help the karate club most? Try the pairs that `nx.non_edges`
#   gives, and compare the spread from `eigenvalue_range`. Can a few links end its bubbling?
# - Make one member a maestro. Does it matter who?
# - Add one reverse link to a one-way ring that is just too long.
#
# Next: [your oscillator](10_your_oscillator.ipynb).
