# %% [markdown]
# # 9. Your network
#
# Will your network synchronize, for which $\gamma$, and will it bubble? One call answers. You will
# see which nodes hold it back, confirm the answer by simulation, extend the theory to one-way links,
# choose $\nu$ and $\phi$ for a given drift, and load a network from a file.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
law = ah.laws.paper(nu=0.1 * tempo)  # try ah.laws.power_ratio(0.1), or your own ah.Law
dial = ah.Dial(osc, law, "nu")  # the law's parameter that we tune, further down
net = ah.Network(nx.karate_club_graph(), weight=None)  # or ah.Network.read("links.csv")
seed = 0

# %% tags=["hide-input"]
links, club = net.row_sums, [degree for _, degree in nx.karate_club_graph().degree]
check = ah.Checker.written_for(vars(), osc=ah.rossler(), law=ah.laws.paper(0.1), links=club)
sets = ah.invariant_sets(osc)
try:
    ah.assess(osc, nx.path_graph(3), law=law, orbits=sets[:1])
    needs_equal_k = False
except ValueError as error:
    needs_equal_k = "do not separate" in str(error)
    if not needs_equal_k:
        raise
    print("Your law depends on k, so every network below has its links scaled to make k = 1.")


def usable(graph):
    network = ah.Network(graph)
    return ah.Network(network.normalized, network.names) if needs_equal_k else network


net = usable(net)

# %% [markdown]
# ## The report
#
# Our example is a classic of network science: the friendships in a karate club, as recorded by W.
# W. Zachary in 1977 and shipped with networkx. Real networks often come in several pieces, which
# nothing can bring into step with each other. So we ask about `largest_component()`, the largest
# part that has a chance. For the club that is everyone.

# %%
net = net.largest_component()
found = ah.assess(osc, net, law=law, seed=seed)
found

# %% [markdown]
# The *margin* is the factor by which the recommended $\gamma$ can be raised or lowered and stay in
# its range.
#
# This is Eq. 20 at work. Each mode $\alpha$ sits at $\xi = \gamma(1 - \alpha)$, and all of them
# must fit in the stable range together. The mode with $\alpha$ nearest to 1 needs a large $\gamma$,
# while the mode at the other end of the spectrum limits how large. By hand:

# %%
weakest, strongest = 1 - net.outer_eigenvalues.real[[-1, 0]]
ranges = ah.stable_ranges(osc, law=law, seed=seed)
by_hand = [(low / weakest, high / strongest) for low, high in ranges]
by_hand = [(low, high) for low, high in by_hand if low < high]

# %% tags=["hide-input"]
check(
    "The two agree, to within 1%.",
    len(by_hand) == len(found.typical) and np.allclose(by_hand, found.typical, rtol=0.01),
)
check("The network synchronizes, but must bubble.", bool(found.typical and not found.high_quality))
plots.table(["stable γ, by hand", "from assess"], [(by_hand, found.typical)])

# %% [markdown]
# A mode is a pattern on the nodes, so we can draw the one that fails. Below, nodes of opposite
# colour move apart when it grows. Beside the graph, the whole spectrum lies on the stability region
# of the complex $\xi$ plane, at the recommended $\gamma$.

# %% alt="The karate club, with its two factions in opposite colours. Beside it, the club's modes lie in the stable region, and the slowest is in the bubbling strip." tags=["hide-input"]
x, y = dial.xi_unit * 6 * np.linspace(0, 1, 48) ** 1.5, dial.xi_unit * np.linspace(0, 3, 25)
typical = ah.msf(osc, x + 1j * y[:, None], law=law, seed=seed)
worst = ah.msf(osc, x + 1j * y[:, None], law=law, orbits=sets)


def modes_on_the_region(ax, network, gamma):
    for side in 1, -1:
        key = plots.regime_map(ax, x, side * y, typical, worst)
    xi = gamma * (1 - network.outer_eigenvalues)
    ax.plot(xi.real, xi.imag, "ko", markersize=3.5)
    ax.set(xlabel="Re ξ", ylabel="Im ξ", xlim=(0, x[-1]), ylim=(-y[-1], y[-1]))
    beyond = np.sum((xi.real > x[-1]) | (np.abs(xi.imag) > y[-1]))
    ax.set_title(f"The modes at γ = {gamma:.3g}" + f", {beyond} off the map" * bool(beyond))
    return key


fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.7))
if net.size <= 2000:
    plots.network(left, found)
else:
    left.text(0.5, 0.5, "Too many nodes to draw", ha="center")
key = modes_on_the_region(right, net, found.gamma or dial.xi_unit)
fig.legend(handles=key, loc="outside lower right", ncols=3)
plt.show()

# %% [markdown]
# The club later split in two, and the slowest mode knows it: the colours are, nearly, the two
# factions. Few friendships cross between them, so they pull on each other only weakly. That mode is
# the one left behind in the bubbling strip.
#
# `assess` also copes with a stable set in several pieces, with complex eigenvalues, and with sparse
# networks of many thousands of nodes. When there is no answer, it says why, by how much the network
# misses, and what would help. Here are a long chain, and a relay that hears two independent senders.

# %%
two_bosses = nx.DiGraph([("north", "relay"), ("south", "relay"), ("relay", "base")])
for graph in nx.path_graph(12), two_bosses:
    verdict = ah.assess(osc, usable(graph), law=law, orbits=sets)
    print(f"It {verdict.verdict}.", verdict.reason or "", *verdict.advice, end="\n\n")

# %% [markdown]
# ## Confirm it by simulation
#
# Take your network, a ring of one-way links, and a grid led by a maestro. Run each at the
# recommended $\gamma$, at half the least stable $\gamma$, and at one and a half times the greatest.
# Every node starts a millionth of the attractor's size away from the others.

# %% alt="For three networks, the error falls to round-off at the recommended coupling, and grows when the coupling is too weak or too strong." tags=["hide-input"]
led = nx.DiGraph(nx.grid_2d_graph(2, 3))
led.add_edges_from(("maestro", node) for node in [(0, 0), (1, 2)])
examples = {
    "your network": net,
    "one-way ring of 5": usable(nx.cycle_graph(5, nx.DiGraph)),
    "grid with a maestro": usable(led),
}
record = {"law": law, "displacement": 1e-6, "seed": seed}

fig, axes = plt.subplots(1, 3, sharey=True, figsize=(8, 3.2))
outcomes = []
for ax, (name, network) in zip(axes, examples.items(), strict=True):
    verdict = found if network is net else ah.assess(osc, network, law=law, orbits=sets, seed=seed)
    ax.set(title=name, yscale="log", ylim=(1e-22, 100))
    if not verdict.typical:
        ax.text(0.5, 0.5, "No γ is stable.", ha="center", transform=ax.transAxes)
        continue
    tried = [
        ("too weak", verdict.typical[0][0] / 2, "C1"),
        ("recommended", verdict.gamma, plots.COLOURS["stable"]),
        ("too strong", 1.5 * verdict.typical[-1][1], "C0"),
    ]
    for label, gamma, colour in tried:
        if 0 < gamma < np.inf:
            length = {"duration": 2000 / tempo, "interval": 10 / tempo}
            run = ah.simulate(osc, network, gamma, **length, **record)
            plots.error(ax, run, None, color=colour, label=f"{label}, γ = {gamma:.2g}")
            locks, leaves = run.error.min() < 1e-10, run.error.max() > 0.1
            outcomes.append(locks if label == "recommended" else leaves)
    ax.legend(loc="lower right", fontsize=8)
    ax.label_outer()
plt.show()
check(f"All {len(outcomes)} runs do as predicted.", outcomes, needs="a network that synchronizes")

# %% [markdown]
# The stable runs fall until they meet round-off. Where the network bubbles, even round-off can set
# off a tiny burst. Of the other runs, linear theory says only that they leave. A small $E$ at the
# end need not mean synchrony: with too strong a coupling the gains may collapse, and the nodes then
# all but stop oscillating.
#
# ## One-way links
#
# The paper keeps to real eigenvalues. With one-way links $\alpha$ may be complex, and so may
# $\xi = \gamma(1-\alpha)$. The master equation holds just the same, and the stable range becomes
# the stable *region* that you saw above.
#
# A one-way ring of $N$ nodes has $\alpha = e^{2\pi i k/N}$. Its modes lie on a circle of radius
# $\gamma$ that passes through the origin, and the longer the ring, the nearer its first mode comes
# to the imaginary axis. There the coupling only turns an error round, and does not damp it.
#
# **Predict first.** With the paper's law at $\nu = 0.1$, a two-way ring of 15 can synchronize. How
# long can a one-way ring be?


# %% alt="The modes of a one-way ring on the stability region, and the error of the simulated ring." tags=["hide-input"]
def one_way_ring(size):
    return ah.Network(nx.cycle_graph(size, nx.DiGraph))


def draw(fig, size, gamma):
    ring = one_way_ring(size)
    run = ah.simulate(osc, ring, gamma, duration=600 / tempo, interval=3 / tempo, **record)
    left, right = fig.subplots(1, 2)
    modes_on_the_region(left, ring, gamma)
    plots.error(right, run, None)
    right.set(ylim=(1e-14, 30), title="The nonlinear ring")


controls.explore(
    draw,
    size=controls.slider("nodes in the ring", 3, 14, 5, step=1),
    gamma=controls.slider("coupling γ", *(dial.xi_unit * np.array([0.2, 3, 1.3]))),
)

# %% [markdown]
# For each size, give the ring its best chance: the $\gamma$ at which its worst mode has the lowest
# $M$. Then measure how fast an error really grows in the whole nonlinear ring, at that $\gamma$.

# %%
sizes, gammas = np.arange(3, 12), dial.xi_unit * np.geomspace(0.3, 3, 24)
predicted, measured = [], []
for ring in map(one_way_ring, sizes):
    modes = 1 - ring.eigenvalues[ring.eigenvalues.imag >= 0]  # M is the same at conjugates
    M = ah.msf(osc, np.outer(gammas, modes), law=law, seed=seed).value
    gamma = gammas[M.max(axis=1).argmin()]
    predicted.append(ah.msf(osc, gamma * modes, law=law, duration=5e4 / tempo).value.max())
    measured.append(ah.growth_rate(osc, ring, gamma, law=law, seed=seed))

# %% alt="The growth rate rises with the size of the ring and crosses zero. The simulated rates lie on the predicted curve." tags=["hide-input"]
rates, errors = np.array([(growth.value, growth.stderr) for growth in measured]).T
fig, ax = plt.subplots(figsize=(8, 2.9))
ax.plot(sizes, predicted, color="0.6", label="predicted")
ax.errorbar(sizes, rates, 2 * errors, fmt="ko", label="simulated")
ax.axhline(0, color="0.5", linewidth=0.7)
ax.margins(x=0.03)
ax.set(xlabel="nodes in the one-way ring", ylabel="growth rate", title="At the best γ for each")
ax.legend()
plt.show()
for name, values in ("theory", predicted), ("simulation, beyond doubt", rates + 3 * errors):
    longest = max(sizes[np.less(values, 0)], default="none")
    print(f"In {name}, the longest of these rings to synchronize: {longest}.")
check(
    "The rates agree at every size, within 0.005 plus four standard errors.",
    np.abs(rates - predicted) < 0.005 * tempo + 4 * errors,
)

# %% [markdown]
# ## Choosing ν and φ
#
# A fast gain follows the drift better, but too fast a gain leaves the network no room
# ([chapter 6](06_generalized_scheme.ipynb)). `ah.tune` tries a grid of settings. It assesses each,
# simulates it with every link drifting, and picks the widest margin in $\gamma$ among those that
# keep the mean $E$ within a tolerance. It avoids a setting that bubbles if it can. Here is a ring of
# six under a fast and a slow drift. Each point is one setting, labelled with its margin, and the
# circle marks the choice. A bubbling point's margin is for mere synchrony, and so looks wider.

# %%
grid = dial(dial.unit * np.array([0.03, 0.1, 0.3, 0.6]))
if "phi" in law.parameters:
    grid = grid.replace(phi=np.array([[0], [1], [1.5]]))


def best_for(period):
    return ah.tune(osc, nx.cycle_graph(6), period, law=grid, tolerance=0.05, orbits=sets, seed=seed)


# %% alt="Mean error against the forgetting rate for three values of φ, under a fast and a slow drift. Under the slow drift more settings meet the tolerance." tags=["hide-input"]
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(8, 3.8))
choices, values = [], grid.parameters[dial.name]
label_style = dict(textcoords="offset points", fontsize=7, bbox=dict(color="white", pad=0.3))
for ax, period in zip(axes, (800 / tempo, 3000 / tempo), strict=True):
    ax.set(xlabel=dial.symbol, title=f"Period {period:g}")
    try:
        choices.append(best := best_for(period))
    except ValueError as error:
        print(error)
        ax.text(0.5, 0.5, "No setting will do.", ha="center", transform=ax.transAxes)
        continue
    labels = [f"φ = {phi:g}" for phi in best.phis] or [None]
    rows = np.atleast_2d(best.errors, best.margins)
    for errors, margins, label in zip(*rows, labels, strict=True):
        ax.plot(values, errors, linewidth=0.9, label=label)
        for *place, margin in zip(values, errors, margins, strict=True):
            if np.isfinite(place[1]):
                ax.annotate(f"{margin:.2f}", place, (8, 2), **label_style)
    plots.regime_points(
        ax, np.broadcast_to(values, best.errors.shape), best.errors, best.regimes, 5
    )
    ax.plot(best.law.parameters[dial.name], best.error, "ko", markersize=12, fillstyle="none")
    ax.axhline(0.05, color="0.4", linestyle=":", label="tolerance")
    ax.margins(0.14, 0.08)
    plots.log_scale(ax, "x")
    plots.log_scale(ax, "y")
    print(f"Period {period:g}: {best.law!r} at γ = {best.gamma:.3g}.")
axes[0].set_ylabel("mean E under drift")
if choices:
    key = {line.get_label(): line for ax in axes for line in ax.get_legend_handles_labels()[0]}
    fig.legend(key.values(), key, loc="outside lower center", ncols=6)
plt.show()
check(
    "Both drifts can be followed without bubbling.",
    sum(best.meets_tolerance and best.high_quality for best in choices) == 2,
)

# %% [markdown]
# ## Your own file
#
# `ah.Network.read` takes edge lists and matrices as text, workbooks, the usual graph and array
# formats, and archives of them. It works out the separator, the header and the encoding, and tells
# you how it understood the file. **Check the direction.** In a matrix, row $i$ and column $j$ hold
# the link *from $j$ to $i$*; pass `transpose=True` if yours is the other way round.
# [The page on networks](../docs/networks.md) lists the formats, options and limits.
#
# This file was saved by a German spreadsheet, and one of its lines touches none of the others.

# %%
text = "from;to;weight\nKöln;Bonn;1,5\nBonn;Mainz;0,5\nMainz;Köln;1\nMainz;Trier;2\nKiel;Plön;1\n"
towns = ah.Network.read(text.encode("cp1252"), name="towns.csv").largest_component()
towns

# %% [markdown]
# Or upload a file here. Its largest component is assessed with the oscillator and the law from the
# top of this chapter.


# %% alt="The modes of the uploaded network on the stability region." tags=["hide-input"]
def report(network):
    return ah.assess(osc, usable(network.largest_component()), law=law, seed=seed)


controls.upload(report, start=towns)

# %% [markdown]
# ## On your own
#
# - Which single new friendship would help the karate club most? Try the pairs that `nx.non_edges`
#   gives, and compare the spread from `eigenvalue_range`. Can a few links end its bubbling?
# - Make one member a maestro. Does it matter who?
# - Add one reverse link to a one-way ring that is just too long.
#
# Next: [your oscillator](10_your_oscillator.ipynb).
