# %% [markdown]
# # 9. Your network
#
# Suppose that someone hands you the wiring diagram of a network, with a chaotic oscillator at each
# node and links whose strengths drift. They ask how strongly to couple the nodes, and how fast the
# gains should adapt, so that the network stays in step and does not bubble.
#
# This chapter answers that question for one network. You will find that it synchronizes, but
# bubbles. You will then find the nodes that are to blame, cure the bubbling with three new links,
# and choose the forgetting rate. To ask the same of your own network, change the `net =` line and
# run all cells. If you only want a quick report on it, upload a file at the end of the chapter.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from matplotlib.colors import FuncNorm
from matplotlib.markers import MarkerStyle
from scipy.stats import binomtest

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
# weight=None gives every link the strength 1. Leave it out to use the strengths in your graph.
net = ah.Network(nx.karate_club_graph(), weight=None)  # or ah.Network.read("links.csv")
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.power_ratio()
nu = 0.1  # the forgetting rate that we start with
nus = [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]  # the rates that we choose from at the end
period, tolerance = 2000, 0.1  # the period of the drift, and the largest mean E that we accept
duration = 2000  # of a simulation with steady links
seed = 0

# %% tags=["hide-input"]
wiring, club = net.adjacency.nonzero(), ah.Network(nx.karate_club_graph(), weight=None)
strengths, typed_nus = net.row_sums, nus
edits = controls.Edits(
    vars(),
    osc=ah.rossler(),
    law=ah.laws.paper(),
    wiring=club.adjacency.nonzero(),
    strengths=club.row_sums,
    tolerance=0.1,
)
edits.rates(nu=0.1, nus=[0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5])
edits.times(period=2000, duration=2000)
law_at, check = edits.law_at, edits.report()

try:
    ah.assess(osc, nx.path_graph(3), law=law_at(nu), orbits=ah.invariant_sets(osc)[:1])
    needs_equal_k = False
except ValueError as error:
    needs_equal_k = "do not separate" in str(error)
    if not needs_equal_k:
        raise
    print("Your law depends on k, so every network below has its links scaled to make k = 1.")


def usable(network):
    """The largest part that can synchronize, in a form whose modes separate under the law."""
    part = network.largest_component()
    if part.size < network.size:
        print(f"Only {part.size} of the {network.size} nodes can keep in step. We study those.")
    return ah.Network(part.normalized, part.names) if needs_equal_k else part


net = usable(net)

# %% [markdown]
# ## Is there room for all the modes?
#
# Our network is a classic of network science: the 78 friendships among 34 members of a karate club,
# recorded by W. W. Zachary. Each friendship becomes a two-way link of strength 1. Like many real
# networks it has **hubs**, which are nodes with far more links than the rest. Nodes 0 and 33, the
# club's instructor and its president, have 16 and 17 links, while most members have four or fewer.
#
# [Chapter 2](02_linearisation.ipynb) showed that a small error splits into modes. Each transverse
# mode has an eigenvalue $\alpha$, and feels the effective coupling $\xi = \gamma(1 - \alpha)$. The
# mode with the largest $\alpha$ feels the least coupling, so we call it the **weakest mode**. The
# mode with the smallest $\alpha$ is the **strongest mode**. As in
# [chapter 3](03_master_stability.ipynb), both fit into a range $(\xi^-, \xi^+)$ if
#
# $$\frac{\xi^-}{1 - \alpha_{\max}} < \gamma < \frac{\xi^+}{1 - \alpha_{\min}}.$$
#
# There is such a $\gamma$ if the network's spread, $(1 - \alpha_{\min})/(1 - \alpha_{\max})$, is
# smaller than the ratio $\xi^+/\xi^-$. We ask this twice: for the synchronizing range, whose ratio
# is $s_t$, and for the narrower stable range, whose ratio is $s_p$. The functions in
# [`ranges.py`](../adaptsync_helpers/ranges.py) find the two ranges. (This test needs real
# eigenvalues, which symmetric links guarantee.)


# %%
def spread(network):
    # These are the transverse α. For a huge network, only the extreme ones are listed.
    alpha = network.outer_eigenvalues.real
    return (1 - alpha.min()) / (1 - alpha.max())


def gammas_that_fit(network, xi_ranges):
    alpha = network.outer_eigenvalues.real
    ends = [(low / (1 - alpha.max()), high / (1 - alpha.min())) for low, high in xi_ranges]
    return [(low, high) for low, high in ends if low < high]


orbits = ah.invariant_sets(osc)  # the periodic orbits of chapter 4
xi_typical = ah.stable_ranges(osc, law=law_at(nu), seed=seed)  # law_at(nu): the law at that rate
xi_worst = ah.stable_ranges(osc, law=law_at(nu), orbits=orbits)
gamma_typical, gamma_worst = gammas_that_fit(net, xi_typical), gammas_that_fit(net, xi_worst)

# %% tags=["hide-input"]
is_real = np.isrealobj(net.outer_eigenvalues)
if not is_real:
    print("Your network has complex eigenvalues. This table ignores their imaginary parts,")
    print("so it is only a rough guide. The report of ah.assess, below, takes them into account.")
print(f"The network's spread is {spread(net):.3g}.")
s_t, s_p = ah.synchronizability(xi_typical), ah.synchronizability(xi_worst)
check("The spread lies between s_p and s_t.", s_p < spread(net) < s_t)


def rounded(ranges):
    return [tuple(float(f"{end:.2g}") for end in ends) for ends in ranges]


for note in (*xi_typical.notes, *xi_worst.notes):
    print(note)
plots.table(
    ["range", "ξ", "ratio of the ends", "γ at which all modes fit"],
    [
        ("synchronizing", rounded(xi_typical), f"{s_t:.2g}", rounded(gamma_typical)),
        ("stable", rounded(xi_worst), f"{s_p:.2g}", rounded(gamma_worst)),
    ],
)

# %% [markdown]
# The spread is about 13. That fits under $s_t$, which is about 26, so the club synchronizes for
# $\gamma$ between about 1.4 and 2.8. It does not fit under $s_p$, which is about 9, so at every
# such $\gamma$ some mode is left in the bubbling regime. (Each estimate of $s_t$ is good to about
# 5%, so this one differs a little from chapter 3's.)
#
# The function `ah.assess` does this whole calculation in one call, and it also copes with the
# complex eigenvalues that one-way links can bring. It also recommends a $\gamma$. If some values of
# $\gamma$ make every mode stable, it takes the middle of those, on a logarithmic scale. Here there
# are none, so it takes the middle of those that synchronize, between 1.4 and 2.8.

# %%
found = ah.assess(osc, net, law=law_at(nu), orbits=orbits, seed=seed)
print(f"The network {found.verdict}.")
if found.gamma:
    print(f"The recommended γ is {found.gamma:.3g}.")

# %% tags=["hide-input"]
if found.coupling == "diffusive":
    print("Your law has the modes of the Laplacian, so the chapter's spreads and pictures of α do")
    print("not apply to it. The reports of ah.assess and the simulations do.")
elif is_real:
    check(
        "Our ranges of γ agree with those of ah.assess, to within 1%.",
        len(gamma_typical) == len(found.typical)
        and np.allclose(gamma_typical, found.typical, rtol=0.01),
    )
check("The network synchronizes, but must bubble.", bool(found.typical and not found.high_quality))

# %% [markdown]
# ## Does the real network agree?
#
# So far we have used only linear theory. To test it, we simulate all 34 nonlinear oscillators with
# steady links, starting each about one part in a million away from synchrony. We try three values
# of $\gamma$: one below the range that we have just found, the recommended one, and one above the
# range.

# %% alt="Three runs of the network. Above, the error grows to about 1 when the coupling is too weak or too strong, and falls to round-off at the recommended coupling. Below, at the end of each run, the nodes oscillate out of step, oscillate as one, or have almost stopped." tags=["hide-input"]
start = {"law": law_at(nu), "displacement": 1e-6, "seed": seed}
tried = {"no γ is predicted to work": law_at.xi_unit}
if found.typical:
    tried = {
        "too weak": found.typical[0][0] / 2,
        "recommended": found.gamma,
        "too strong": 1.5 * found.typical[-1][1],
    }
tried = {name: gamma for name, gamma in tried.items() if 0 < gamma < np.inf}


def draw_what_follows(ax, network, gamma, run):
    """Go on from the end of a run for a few cycles, and draw the first state of up to 50 nodes."""
    ax.set(xlabel="t", ylabel=f"{osc.states[0]} of each node")
    if run.diverged:
        ax.text(0.5, 0.5, "The run diverged.", ha="center", transform=ax.transAxes)
        return
    short = {"duration": duration / 50, "interval": duration / 20000}
    end = ah.simulate(osc, network, gamma, law=law_at(nu), start=run, **short)
    ax.plot(end.t, end.x[:, :: 1 + network.size // 51, 0], color="C1", linewidth=0.5)
    ax.locator_params(axis="x", nbins=3)


fig, axes = plt.subplots(2, len(tried), sharey="row", figsize=(8, 4.8), squeeze=False)
runs = {}
for (top, bottom), (name, gamma) in zip(axes.T, tried.items(), strict=True):
    runs[name] = ah.simulate(osc, net, gamma, duration=duration, interval=duration / 200, **start)
    plots.error(top, runs[name], 0.1, color="k")
    top.set(title=f"γ = {gamma:.3g}: {name}", ylim=(1e-17, 100))
    draw_what_follows(bottom, net, gamma, runs[name])
for ax in axes[:, 1:].flat:
    ax.set(ylabel="")
plt.show()
check(
    "E shrinks at the recommended γ, and grows past 0.1 at the others.",
    [
        run.error[-1] < run.error[0] if name == "recommended" else run.error.max() > 0.1
        for name, run in runs.items()
    ],
    show=True,
)
check(
    "With too strong a coupling, the nodes all but stop oscillating.",
    lambda: np.ptp((x := runs["too strong"].x[:, :, 0])[-10:]) < 0.1 * np.ptp(x[:10]),
    needs="a synchronizing range with an upper end",
)
if found.typical:
    has_vanished = runs["recommended"].error.min() < 1e-10
    check("At the recommended γ, E falls below 1e-10 within the run.", has_vanished)
    if is_real and not has_vanished and found.coupling == "normalized":
        modes = found.gamma * (1 - net.outer_eigenvalues[[0, -1]])
        slowest = ah.msf(osc, modes, law=law_at(nu), row_sum=net.row_sums.max(), seed=seed)
        slowest = slowest.value.max()
        print(f"The slower of the two outermost modes has M = {slowest:.2g}. Theory multiplies")
        print(f"its error by exp(M t), and here M t reaches only {slowest * duration:.2g}.")

# %% [markdown]
# The upper row shows the synchronization error $E$, which measures the gap between the highest and
# the lowest of the nodes' signals. We then continue each run for 40 more time units, and the lower
# row shows the 34 signals during that time.
#
# At the recommended coupling, $E$ falls until it meets the computer's round-off, and the 34 curves
# lie on top of each other. In the other two runs, $E$ grows past the dotted line at 0.1, as the
# theory predicts.
#
# What happens after that is beyond linear theory. With too weak a coupling, the nodes still swing
# at about the same times, but by different amounts. With too strong a coupling, they stop
# oscillating altogether. Their signals are then all near zero, which is why $E$ comes down again.
#
# ## Can any coupling strength avoid bubbling?
#
# In the left panel below, each short vertical line marks the $\xi$ of a mode, and the background
# shows the regime at that $\xi$. The weakest mode is the leftmost, and it lies in the orange,
# bubbling range. Raising $\gamma$ slides all the modes to the right together. The right panel shows
# a run with identical nodes. Those hide bubbling, as we saw in chapter 5, so this panel tells you
# only whether the network synchronizes.
#
# **Predict first.** Raise $\gamma$ until the weakest mode enters the blue, stable range. Where will
# the strongest mode be by then, and what will the error do?


# %% alt="The network's modes as short lines along the ξ axis, over the tints of the three regimes, and the error of the simulated network." tags=["hide-input"]
def centred(xi_per_gamma, xi_ranges):
    """The γ that centres the modes on the first range, or puts them well inside an open one."""
    low, high = xi_ranges[0] if xi_ranges else (0, np.inf)
    least, most = low / xi_per_gamma.min(), high / xi_per_gamma.max()
    if low > 0:
        return np.sqrt(least * most) if high < np.inf else 2 * least
    return most / 2 if high < np.inf else law_at.xi_unit / xi_per_gamma.max()


def draw_modes(ax, xi, limits, typical, worst):
    ax.vlines(xi, 0.35, 0.65, color="k", linewidth=1)
    ax.set(xscale="log", xlim=limits, ylim=(0, 1), yticks=[])
    ax.set(xlabel="ξ" if is_real else "real part of ξ", facecolor=plots.TINTS["unstable"])
    plots.log_scale(ax, "x")
    plots.regime_bands(ax, typical, worst)


def gamma_to_simulate(network, verdict):
    """The recommended γ, unless the range has no upper end: so large a γ would make runs slow."""
    if verdict.typical and verdict.typical[-1][1] < np.inf:
        return verdict.gamma
    return centred(1 - network.outer_eigenvalues.real, xi_typical)


xi_per_gamma, usual_gamma = 1 - net.outer_eigenvalues.real, gamma_to_simulate(net, found)


def draw(fig, gamma):
    left, right = fig.subplots(1, 2, width_ratios=[3, 2])
    limits = usual_gamma * xi_per_gamma.min() / 4, 3 * usual_gamma * xi_per_gamma.max()
    draw_modes(left, gamma * xi_per_gamma, limits, xi_typical, xi_worst)
    left.set(title=f"The modes at γ = {gamma:.3g}")
    fig.legend(handles=plots.regime_key(), loc="outside lower left", ncols=3)
    run = ah.simulate(osc, net, gamma, duration=duration / 4, interval=duration / 400, **start)
    plots.error(right, run, None, color="k")
    right.set(ylim=(1e-14, 30), title="The simulated network")


controls.explore(
    draw, gamma=controls.slider("coupling γ", usual_gamma / 3, 2.5 * usual_gamma, usual_gamma)
)

# %% [markdown]
# At about $\gamma = 3.7$, the weakest mode becomes stable. By then the strongest is unstable, and
# the network comes apart. No choice of $\gamma$ will do. Nor will another $\nu$, since chapter 5's
# plot of $s_p$ against $\nu$ never rises above 10, and our spread is 13. So if we keep this
# oscillator and its law, we must change the network.
#
# ## Which nodes are to blame?
#
# The weakest mode lies well apart from the others, so it is the one to work on. A mode is an
# eigenvector, with one entry for each node, and so we can draw it on the network. When this mode
# grows, the purple nodes move one way and the green nodes move the other. The colour scale is
# stretched near zero, so that small entries show.
#
# We can compare this picture with history. The club later split into two factions after a quarrel,
# and Zachary recorded the side that each member took. The instructor's faction is drawn as squares,
# and the president's as circles.

# %% alt="The karate club, with its two factions in opposite colours. The darkest nodes are a group of five that is joined to the rest only through node 0." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 4.6))
with_instructor = [side == "Mr. Hi" for _, side in nx.karate_club_graph().nodes(data="club")]
if net.size <= 2000:
    nodes = plots.network(ax, net)
    if net.size == club.size and np.array_equal(wiring, club.adjacency.nonzero()):
        shapes = [MarkerStyle("s" if side else "o") for side in with_instructor]
        nodes.set_paths([shape.get_path().transformed(shape.get_transform()) for shape in shapes])
    # The square root brings out the small entries, and the wide limits keep the names legible.
    stretch = (lambda x: np.sign(x) * np.abs(x) ** 0.5, lambda x: np.sign(x) * x**2)
    nodes.set(cmap="PRGn", norm=FuncNorm(stretch, -1.7, 1.7))
    fig.colorbar(nodes, label="entry in the eigenvector", ticks=[-1, -0.3, 0, 0.3, 1], shrink=0.7)
else:
    ax.text(0.5, 0.5, "There are too many nodes to draw.", ha="center")
plt.show()
weakest_mode = net.mode(net.outer_eigenvalues[-1]).real
check(
    "The sign of the mode's entry gives the faction of every member but 2 and 8.",
    lambda: (
        np.flatnonzero((weakest_mode * weakest_mode[0] > 0) != with_instructor).tolist() == [2, 8]
    ),
    needs="the karate club",
)

# %% [markdown]
# The mode sets one faction against the other: the squares are green and the circles purple, apart
# from nodes 2 and 8 on the border. Few friendships cross between the factions, so the coupling does
# little to pull them together. The entries are largest at nodes 4, 5, 6, 10 and 16, in dark green.
# These five reach the rest of the club only through node 0, and they are the most to blame.
#
# This suggests a cure. A mode feels the coupling only along links whose two ends have different
# entries. So a new link between two nodes with very different entries will raise the mode's $\xi$.
# We link the node with the highest entry to the node with the lowest, find the weakest mode of the
# new network, and repeat. Each new link gets the mean strength of the existing links, which here is
# 1.

# %%
mended = net
for _ in range(3):
    mode = mended.mode(mended.outer_eigenvalues[-1]).real  # the mode with the largest alpha
    i, j = mode.argmin(), mode.argmax()
    links = mended.adjacency.tolil()  # A is a sparse matrix, and this is a copy that we can edit
    links[i, j] = links[j, i] = net.adjacency.sum() / net.adjacency.count_nonzero()
    mended = ah.Network(links, net.names)
    print(f"Linking {net.names[i]} and {net.names[j]} makes the spread {spread(mended):.3g}.")

# %% tags=["hide-input"]
mended = usable(mended)
after = ah.assess(osc, mended, law=law_at(nu), seed=seed)  # this tries longer orbits too
check("With the new links, there is a stable range of γ.", bool(after.high_quality), show=True)
if (after.gamma or 0) > 100 * law_at.xi_unit:
    print(f"A γ as large as {after.gamma:.0f} needs very short steps, so each run below is slow.")
    if nus != typed_nus:  # the list is not the reader's own, but was fitted to an edit
        nus = [rate for rate in nus if nu <= rate <= 2 * nu] or nus
        print(f"We therefore try only the rates {nus}. Type your own `nus` to try others.")
plots.table(
    ["network", "synchronizes for γ in", "is stable for γ in"],
    [
        ("as given", found.typical, found.high_quality),
        ("with the new links", after.typical, after.high_quality),
    ],
)

# %% [markdown]
# Two links already bring the spread below $s_p$, and the third widens the stable range of $\gamma$.
#
# Has the bubbling really gone? Identical nodes hide it, so we add weak **noise**, which gives every
# node a tiny random kick at each step. We run the original network and the mended one, each at its
# own recommended $\gamma$.


# %% alt="The error of the noisy network over a long run. The original network has spikes that pass 0.1, and the mended one stays level near 0.01." tags=["hide-input"]
def attractor_states(length):
    """The states of a lone oscillator, without the clock that a forced one carries."""
    return ah.trajectory(osc, length, seed).x[:, osc.own]


extent = ah.attractor(osc).extent
noise = {osc.states[j]: 4e-5 * extent[j] * edits.tempo**0.5 for j in osc.own}
mended_gamma = gamma_to_simulate(mended, after)
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(8, 2.8))
cases, peaks = [("As given", net, usual_gamma), ("With the new links", mended, mended_gamma)], []
for ax, (name, network, gamma) in zip(axes, cases, strict=True):
    length = duration * max(1, min(10, 400 // network.size))  # shorter for a large network
    record = {"duration": length, "interval": length / 500, "seed": seed}
    run = ah.simulate(osc, network, gamma, law=law_at(nu), noise=noise, **record)
    plots.error(ax, run, 0.1, color="k")
    ax.set(title=f"{name}, at γ = {gamma:.3g}", ylim=(1e-3, 10))
    ax.locator_params(axis="x", nbins=4)
    ax.label_outer()
    peaks.append(run.error.max())
plt.show()
check("The new links cut the largest E by more than half.", peaks[1] < peaks[0] / 2)
check("The mended network does not burst.", peaks[1] < 0.1)

# %% [markdown]
# The usual error is much the same in both runs. But the original network now and then magnifies it
# many times over, and the mended one does not.
#
# ## How fast should the gains adapt?
#
# Now let every link of the mended network drift by 20%, each with its own phase and with a period
# near 2,000 time units. If the forgetting rate $\nu$ is too small, the gains lag behind the drift
# and $E$ is large. If it is too large, $s_p$ falls, as [chapter 5](05_bubbling_map.ipynb) showed,
# and the modes no longer fit.
#
# The function `ah.tune` looks for a compromise. For each $\nu$ in our list, it finds the
# recommended $\gamma$ and simulates the drift there. It also finds the **margin**, which is the
# factor by which we could raise or lower that $\gamma$ and still be stable. It rejects any $\nu$
# that bubbles, or whose mean $E$ is above our tolerance of 0.1. Of the rest, it picks the one with
# the widest margin.


# %%
def best_setting(network):
    choices = law_at(np.array(nus))
    return ah.tune(osc, network, period, law=choices, tolerance=tolerance, orbits=orbits, seed=seed)


# %% alt="Left, the mean error under drift falls as the forgetting rate rises, but the fastest rate bubbles. Right, the margin in γ of each stable setting. A ring marks the chosen rate in both." tags=["hide-input"]
try:
    best = best_setting(mended)
except ValueError as error:
    best = None
    print(error)
else:
    chosen = best.law.parameters[law_at.name]
    errors, margins, regimes = best.errors.ravel(), best.margins.ravel(), best.regimes.ravel()
    is_stable = regimes == "stable"
    fig, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(8, 3.4))
    left.plot(nus, errors, color="0.7", linewidth=1)
    plots.regime_points(left, nus, errors, regimes, 7)
    left.axhline(tolerance, color="0.3", linestyle=":", label="tolerance")
    ring = {"markersize": 15, "fillstyle": "none"}
    left.plot(chosen, best.error, "ko", label="chosen", **ring)
    left.set(ylabel="mean E", title="How well the gains follow the drift")
    left.set_ylim(0, 1.2 * max(tolerance, errors[np.isfinite(errors)].max()))
    plots.regime_points(right, np.array(nus)[is_stable], margins[is_stable], "stable", 7)
    if best.high_quality:
        right.plot(chosen, best.margin, "ko", **ring)
    for value in np.array(nus)[~is_stable]:
        right.text(value, 1, "no stable γ\n", rotation=90, ha="left", va="bottom", fontsize=9)
    right.set(ylabel="margin in γ", title="How much room there is for γ")
    right.set_ylim(1, 1 + 1.3 * np.max(margins[is_stable & np.isfinite(margins)] - 1, initial=0.1))
    for ax in left, right:
        plots.log_scale(ax, "x")
        ax.set(xlabel=law_at.label, xlim=(min(nus) / 1.5, max(nus) * 1.5))
    fig.suptitle("The mended network under drift")
    fig.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    plt.show()
check(
    f"Some stable setting keeps the mean E below {tolerance:g}.",
    best is not None and best.high_quality and best.meets_tolerance,
)
check("The rate chosen is 0.2.", best is not None and chosen == 0.2)

# %% [markdown]
# The left panel rules out the slowest rate, whose error is above the dotted line, and the fastest,
# which bubbles. Of the rates that remain, $\nu = 0.2$ has the widest margin in the right panel, so
# it is the one chosen.
#
# ## Would it work without the gains?
#
# Most studies of synchronization use no gain. In their **diffusive coupling**, each link adds a
# push of its own, so node $i$ is pushed by
#
# $$\gamma\,\Gamma\sum_j A_{ij}(h_j - h_i) = \gamma\,\Gamma\,(r_i - k_i h_i).$$
#
# The left-hand form is how it is built: each link measures $h_j - h_i$ separately, so nobody needs
# to know $k_i$. Our nodes hear only the sum $r_i$, so they would need $k_i$ to do the same. With
# the ideal gain, our push is $\gamma\,\Gamma\,(r_i/k_i - h_i)$. The diffusive push is $k_i$ times
# as large, so the president, with 17 links, is coupled 17 times as strongly as a member with one.
#
# The modes change too. The diffusive push is $-\gamma\,\Gamma\sum_j L_{ij}h_j$, where the matrix
# $L$ has the totals $k_i$ on its diagonal and $-A_{ij}$ elsewhere. It is called the **Laplacian**,
# and its eigenvectors are now the modes. One of its eigenvalues is zero. That belongs to the mode
# in which all nodes move alike, and we drop it. Each of the other eigenvalues takes the place of
# $1 - \alpha$. So a mode's $\xi$ is $\gamma$ times its eigenvalue, and the spread is the largest
# eigenvalue divided by the smallest. Nothing adapts, so $M(\xi)$ is chapter 3's curve for no
# adaptation, whose $s_t$ is about 33. Let us give the original club this coupling.

# %%
diffusive = ah.laws.diffusive()
without_gains = ah.assess(osc, net, law=diffusive, orbits=orbits, seed=seed)
print(f"With diffusive coupling, the network {without_gains.verdict}.")

# %% [markdown]
# The figure shows why. For each kind of coupling, we choose the $\gamma$ that centres the modes on
# the synchronizing range, and simulate the network there. The left column is for diffusive coupling
# and the right for the gains, with the modes above and the run below.

# %% alt="The two couplings side by side. With diffusive coupling the modes overhang the synchronizing range at both ends, and the error grows. With the gains all modes fit, and the error falls to round-off." tags=["hide-input"]
if net.size <= 2000:
    laplacian = np.diag(net.row_sums) - net.adjacency.toarray()
    lambdas = np.sort(np.linalg.eigvals(laplacian).real)[1:]
    typical_d = ah.stable_ranges(osc, law=diffusive, seed=seed)
    worst_d = ah.stable_ranges(osc, law=diffusive, orbits=orbits)
    sides = [
        ("Diffusive", diffusive, centred(lambdas, typical_d), lambdas, typical_d, worst_d),
        ("With gains", law_at(nu), usual_gamma, xi_per_gamma, xi_typical, xi_worst),
    ]
    all_xi = np.concatenate([gamma * modes for _, _, gamma, modes, _, _ in sides])
    fig, axes = plt.subplots(2, 2, sharey="row", figsize=(8, 4.6), height_ratios=[1, 2])
    growth = []
    for (top, bottom), (name, its_law, gamma, modes, *ranges) in zip(axes.T, sides, strict=True):
        draw_modes(top, gamma * modes, (all_xi.min() / 1.6, 1.6 * all_xi.max()), *ranges)
        top.set(title=f"{name}: spread {modes.max() / modes.min():.2g}, γ = {gamma:.3g}")
        options = start | {"law": its_law, "duration": duration, "interval": duration / 200}
        run = ah.simulate(osc, net, gamma, **options)
        plots.error(bottom, run, None, color="k")
        bottom.set(ylim=(1e-17, 1e4))
        growth.append(run.error[-1] / run.error[0])
    fig.legend(handles=plots.regime_key(), loc="outside upper center", ncols=3)
    plt.show()
    check(
        "The Laplacian's spread exceeds the s_t of diffusive coupling, and ah.assess finds no γ.",
        lambdas[-1] / lambdas[0] > ah.synchronizability(typical_d) and not without_gains.typical,
    )
    check("E grows with diffusive coupling, and shrinks with the gains.", growth[0] > 1 > growth[1])
else:
    print("There are too many nodes to find all the eigenvalues for this figure.")

# %% [markdown]
# The club's Laplacian has eigenvalues from 0.469 to 18.1, so its spread is about 39. That is more
# than 33, so the modes reach just into the grey at both ends. The smallest eigenvalue is small
# because of the two factions, as before. The difference from the case with gains lies in the
# largest eigenvalue. A hub with $k$ links gives the Laplacian an eigenvalue of about $k + 1$
# (exercise 3). In the upper left panel, the two rightmost lines are the modes of the two hubs.
#
# This is the plainest reason to want a gain. Dividing by $k$ makes a hub feel the same coupling as
# any other node, so that $1 - \alpha$ is never more than 2, however large the hubs are. A node that
# knew its $k$ could simply divide by it. The paper's law finds $1/k$ without being told, and
# follows it as links drift.
#
# ## What it means
#
# The verdict below is written from the results above, so it follows any edit that you make.

# %% tags=["hide-input"]
print(f"As given, at {law_at.describe(nu)}, the network {found.verdict}.")
print(f"With the new links, it {'can be stable' if after.high_quality else after.verdict}.")
if best is None:
    print("None of the settings tried keeps it synchronized under the drift.")
else:
    print(f"The best setting tried is {law_at.describe(chosen)} with γ = {best.gamma:.3g}.")
    print(
        f"There it {'is stable' if best.high_quality else 'bubbles'}, and the drift leaves a mean E "
        f"of {best.error:.2g}, which is {'within' if best.meets_tolerance else 'over'} the tolerance."
    )

# %% [markdown]
# Two things can make a network's spread large, and the club has both. The first is a hub, which
# raises the strongest mode's $\xi$, but only under diffusive coupling. The gains remove that
# effect, with no change to the wiring. The second is a bottleneck, a place where few links join one
# group of nodes to the rest. The club has one between its factions, and another at node 0, behind
# which lie the five dark green nodes. A bottleneck lowers the weakest mode's $\xi$ under either
# coupling. A good rule of thumb is to bypass it with new links, by joining the nodes with the
# highest and the lowest entries in that mode.
#
# The verdict has three limits. First, the margin is only about 1.1, so $\gamma$ must be set to
# within about 10%. Second, drift can still cause bursts near the edge of the stable range, as
# exercise 2 of chapter 7 showed. Third, the theory concerns small errors, so it does not promise
# that nodes which start far apart will find each other. Exercise 4 shows how to test that.
#
# ## Exercises
#
# **1. Predict.** You may add just one link to the karate club. Will it lower the spread more if it
# joins the two hubs, 0 and 33, or the two fringe members 16 and 29?

# %% tags=["solution"]
# Solution
with controls.solution():
    spread_with = {}
    for new_link in (0, 33), (16, 29):
        friendships = nx.karate_club_graph()
        friendships.add_edge(*new_link)
        spread_with[new_link] = spread(ah.Network(friendships, weight=None))
        print(f"With the link {new_link}, the spread is {spread_with[new_link]:.3g}.")
    print("A node averages what it hears. A new link is a third of what node 16 hears,")
    print("but only a small part of what a hub hears.")
    check.always("The link on the fringe helps more.", spread_with[16, 29] < spread_with[0, 33])

# %% [markdown]
# **2. Edit.** With one-way links, $\alpha$ and $\xi$ can be complex, and the master equation holds
# just the same. A ring of $N$ nodes that each hear only the one before has
# $\alpha = e^{2\pi i n/N}$, for $n = 1, \dots, N - 1$. For a range of $\gamma$, give `ah.msf` the
# complex values $\xi = \gamma(1 - \alpha)$, and find the longest such ring that synchronizes at
# some $\gamma$.

# %% tags=["solution"]
# Solution
with controls.solution():
    ring_gammas = law_at.xi_unit * np.geomspace(0.3, 3, 16)
    for size in range(6, 11):
        ring_alphas = ah.Network(nx.cycle_graph(size, nx.DiGraph)).eigenvalues
        ring_alphas = ring_alphas[ring_alphas.imag >= 0]  # M is the same at a complex conjugate
        ring_m = ah.msf(osc, np.outer(ring_gammas, 1 - ring_alphas), law=law_at(nu), seed=seed)
        lowest = ring_m.value.max(axis=1).min()
        print(f"A ring of {size}, at its best γ, has a largest M of {lowest:+.3f}.")
    print("A ring synchronizes if that is negative, which with our settings holds up to 8 nodes.")
    print("A two-way ring has the same real parts of ξ, and chapter 3 found that it synchronizes")
    print("up to 15 nodes. So it is the imaginary part of ξ that does the harm here.")

# %% [markdown]
# **3. Derive.** A star has one hub, joined by two-way links to $N - 1$ other nodes that have no other
# links. Find its eigenvalues $\alpha$ and its spread. Is a large star harder to synchronize than a
# small one? Then answer the same question for diffusive coupling.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# The matrix $A_{ij}/k_i$ replaces each node's entry by the mean of its neighbours' entries. If the
# hub has $+1$ and all the others have $-1$, every entry changes sign, so $\alpha = -1$. If the hub
# has 0 and the others sum to 0, every entry becomes 0, and there are $N - 2$ independent patterns
# of that kind with $\alpha = 0$. Together with the mode in which all nodes move alike, we have
# found all $N$ modes. The spread is $(1 + 1)/(1 - 0) = 2$ for any $N \geq 3$, so a large star is no
# harder than a small one.
#
# For the Laplacian, the same $N - 2$ patterns have the eigenvalue 1. The pattern in which the hub
# has $N - 1$ and all the others have $-1$ has the eigenvalue $N$. So the spread is $N$, and with
# diffusive coupling a star of more than about 33 of these oscillators cannot synchronize at any
# $\gamma$.
#
# </details>

# %% [markdown]
# **4. Edit.** The **basin** of synchrony is the set of starting states from which the network
# synchronizes, and its **basin stability** is the share of random starts that lie in it. Does
# adaptation shrink the basin? Start each node of the mended network at its own random point of the
# attractor, by passing `start=` to `ah.simulate`, with a row $(u, v, w)$ for each node. A folded
# cell has defined `attractor_states(duration)`, which runs a lone oscillator for that long and
# returns its states, so you can pick 34 of those rows at random.
#
# Make 30 runs in each of three cases: with each gain fixed at $1/k_i$, with $\nu = 0.1$, and with
# $\nu = 0.5$. In all three, use the $\gamma$ of our noisy run of the mended network, which is in
# `mended_gamma`. Count a run as a success if $E < 0.1$ at $t = 500$, and its nodes still oscillate.

# %% tags=["solution"]
# Solution
with controls.solution():
    trials, free_states = 30, attractor_states(duration)
    far_starts = np.random.default_rng(seed).choice(free_states, (trials, mended.size))
    mended_xi = mended_gamma * (1 - mended.outer_eigenvalues)
    counts, basins, largest_ms = [], [], []
    print(f"At γ = {mended_gamma:.3g}, a run succeeds if it ends with E < 0.1 at")
    print(f"t = {duration / 4:g}, and its nodes still oscillate. All other runs count as failures.")

    def is_in_step(run):
        has_stopped = run.x[-20:, 0, 0].std() < 0.1 * free_states[:, 0].std()
        return bool(run.error[-20:].max() < 0.1 and not has_stopped)

    for rate in None, nu, max(nus):
        trial = {"law": law_at(rate), "duration": duration / 4, "interval": duration / 800}
        ends = [ah.simulate(osc, mended, mended_gamma, start=x, **trial) for x in far_starts]
        counts.append(together := sum(map(is_in_step, ends)))
        basins.append(binomtest(together, trials).proportion_ci())  # from scipy
        # row_sum is k. It matters only if you switch to a law in which k does not cancel.
        basin_m = ah.msf(osc, mended_xi, law=law_at(rate), row_sum=mended.row_sums.max(), seed=seed)
        largest_ms.append(basin_m.value.max())
        print(
            f"With {law_at.describe(rate)}, the largest M is {largest_ms[-1]:+.3f}, and {together} "
            f"of {trials} runs synchronize.\n    With 95% confidence, the share of all starts that succeed is between "
            f"{basins[-1].low:.2f} and {basins[-1].high:.2f}."
        )
    print("With the chapter's settings, a slow gain does as well as a fixed one in these runs.")
    print("With the fastest gain some runs fail, though small errors still die out. While the")
    print("nodes are out of step, r is no longer k times h, so a fast gain strays far from 1/k.")
    print("Some of those runs would synchronize later. So a fast gain at least delays synchrony,")
    print("and it would take much longer runs to show whether it also shrinks the basin.")
    check("Small errors die out under all three laws.", np.array(largest_ms) < 0)
    check("The slow gain's interval overlaps the fixed gain's.", basins[1].high > basins[0].low)
    check(
        "Fewer runs synchronize with the fastest gain than with a fixed one.", counts[2] < counts[0]
    )

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - M. Barahona and L. M. Pecora, "Synchronization in small-world systems", *Physical Review
#   Letters* **89**, 054101 (2002). It uses a ratio of eigenvalues, as we did, to measure how much a
#   few added links help a network to synchronize.
# - P. J. Menck, J. Heitzig, N. Marwan and J. Kurths, "How basin stability complements the
#   linear-stability paradigm", *Nature Physics* **9**, 89 (2013). It introduces the measure of
#   exercise 4, and applies it to networks of chaotic oscillators.
# - W. W. Zachary, "An information flow model for conflict and fission in small groups", *Journal of
#   Anthropological Research* **33**, 452 (1977). This is the source of the network, and tells the
#   story of the split.
#
# ## Your own file
#
# The button below reads a list of links or a matrix from a spreadsheet or another file. It shows
# the report of `ah.assess` for that network, and then a run of it, with the oscillator and the law
# from the top of this chapter. Until you choose a file, it shows both for a ring of five nodes. If
# your file is ambiguous, for example because it has two sheets or two columns that could be the
# links' strengths, a message tells you which option to set.
#
# Check the report's first row, which says how the file was understood. In a matrix, row $i$ and
# column $j$ hold the link *from $j$ to $i$*. [The page on networks](../docs/networks.md) lists the
# formats and the options. The package calls a link's strength its *weight*, and a two-way link
# *undirected*. In the report, "need not bubble" means that some range of $\gamma$ is stable. The
# report also tries longer periodic orbits than those of chapter 4, and says that the stable range
# "has converged" if they no longer narrow it.
#
# An upload changes nothing above. To put your network through the whole chapter, type
# `net = ah.Network.read("links.csv")` in the settings cell. Add any options that you needed here,
# such as `weight="strength"` for the column of weights, or `variable="Sheet2"` for a sheet.


# %% alt="The report on a network, with its modes drawn over the three regimes, and a run of that network." tags=["hide-input"]
def report(network):
    if needs_equal_k:
        network = ah.Network(network.normalized, network.names)
    return ah.assess(osc, network, law=law_at(nu), seed=seed)


def draw_run(fig, verdict):
    network, gamma = verdict.network, verdict.gamma or law_at.xi_unit
    # Every node is displaced, since two that hear nothing would otherwise stay equal for ever.
    free = attractor_states(duration / 20)
    offsets = np.random.default_rng(seed).standard_normal((network.size, len(osc.own)))
    states = free[-1] + 1e-6 * free.std(axis=0) * offsets
    options = {"law": law_at(nu), "duration": duration, "interval": duration / 200}
    run = ah.simulate(osc, network, gamma, start=states, **options)
    fig.set_size_inches(7, 2.9)
    left, right = fig.subplots(1, 2)
    plots.error(left, run, None, color="k")
    left.set(ylim=(1e-17, 1e3))
    draw_what_follows(right, network, gamma, run)
    remark = "as recommended" if verdict.gamma else "though no γ is predicted to work"
    fig.suptitle(f"A run of these {network.size:,} nodes at γ = {gamma:.3g}, {remark}")


controls.upload(report, start=ah.Network(nx.cycle_graph(5)), draw_run=draw_run)

# %% [markdown]
# The [next chapter](10_your_oscillator.ipynb) keeps the network simple and changes the oscillator.
