# %% [markdown]
# # 0. Start here
#
# Picture two sensors on opposite sides of a valley. Each contains a copy of the same chaotic
# circuit, whose voltage swings up and down without ever repeating. The first sensor broadcasts its
# voltage by radio. The second compares what it hears with its own voltage, and nudges its circuit to
# close the gap. Soon the two circuits trace out the same irregular curve, swing for swing. They are
# in *synchrony*. That is useful: a receiver that can reproduce a chaotic signal can subtract it, and
# uncover a faint message that was hidden underneath.
#
# Now fog rolls into the valley, and the radio channel weakens. The second sensor hears a signal that
# is too small, and its nudges pull its circuit towards the wrong values. It could turn up its
# amplifier to make up for the loss, but nobody tells it by how much. It has to work that out from
# the signal itself, and to keep doing so as the weather changes. If it succeeds, it has also
# measured the fog.
#
# This book is about a receiver that does so, and about when it can be trusted. Here is the
# arrangement, with the names that we will use throughout.

# %% alt="A block diagram. The sender's signal passes through a drifting link and a gain. Its difference from the receiver's own signal, the miss, pushes the receiver. A law compares the received signal with the receiver's own, and sets the gain." tags=["hide-input"]
try:
    import matplotlib.pyplot as plt
    import numpy as np
    from scipy.ndimage import maximum_filter1d

    import adaptsync_helpers as ah
    from adaptsync_helpers import controls, plots
except ModuleNotFoundError as missing:
    raise SystemExit(
        f"This kernel lacks the package {missing.name!r}. In a terminal, go to the project's folder "
        "and type `make lab`, which installs everything and reopens this page. With conda, type "
        "`conda env create -f environment.yml`, activate adaptsync and start `jupyter lab`."
    ) from None

plots.use_style()
fig, ax = plt.subplots(figsize=(8, 2.7))
ax.set(xlim=(-1.1, 13.1), ylim=(-2.1, 1.9))
ax.set_axis_off()


def block(x, y, text, colour):
    box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": colour, "linewidth": 2}
    ax.text(x, y, text, ha="center", va="center", bbox=box)


def wire(*corners, colour="0.3"):
    ax.plot(*np.transpose(corners[:-1]), color=colour, linewidth=1.2)
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", corners[-1], corners[-2], arrowprops=style)


ax.add_patch(plt.Rectangle((4.6, -2), 8.4, 3.8, color="0.95", zorder=0))
ax.text(4.75, 1.45, "at the receiving end", color="0.35", style="italic")
block(0, 0, "chaotic\nsender", "C0")
block(3, 0, "drifting\nlink", "C5")
block(6.5, 0, "gain σ", "C2")
block(9, 0, "miss\nσr − h", "0.3")
block(11.9, 0, "chaotic\nreceiver", "C1")
block(6.5, -1.4, "law", "C2")
for start, end, name in (
    (0.7, 2.25, "signal"),
    (3.7, 5.85, "r"),
    (7.1, 8.35, "σr"),
    (9.6, 11.15, "push"),
):
    wire((start, 0), (end, 0))
    ax.text((start + end) / 2 + 0.2 * (name == "r"), 0.13, name, ha="center")
wire((11.9, 0.45), (11.9, 1.1), (9, 1.1), (9, 0.46))
ax.text(10.45, 1.22, "its own signal h", ha="center")
wire((4.85, 0), (4.85, -1.4), (6.05, -1.4), colour="C2")
wire((11.9, -0.45), (11.9, -1.4), (6.95, -1.4), colour="C2")
ax.text(10, -1.28, "h", ha="center", color="C2")
wire((6.5, -1.1), (6.5, -0.3), colour="C2")
plt.show()

# %% [markdown]
# Follow the arrows from the left. The sender's signal crosses a **link**, which multiplies it by a
# number, the link's *strength*. That strength changes slowly, and we call the change **drift**.
# What arrives is the received signal $r$. It is multiplied by a **gain** $\sigma$, and the
# receiver's own signal $h$ is subtracted. The difference, $\sigma r - h$, is the **miss**. A term
# proportional to the miss is added to the receiver's differential equation, and we call that term
# the **push**. Meanwhile a **law**, drawn in green, watches $r$ and $h$ and adjusts the gain to
# keep the miss small.
#
# There is a danger in this. The law learns from the receiver's signal, but that signal depends on
# the gain that the law has chosen. A wrong gain disturbs the receiver, and a disturbed receiver may
# teach the law a gain that is worse still. **If the receiver slips slightly out of step, when does
# that error die out, and when does it grow?**
#
# ## Where the question comes from
#
# Chaos magnifies every small difference, so it is surprising that two chaotic systems can keep in
# step at all. Pecora and Carroll showed in 1990 that they can, if one drives the other in a suitable
# way. In 1998 they gave a test that works for a whole network of identical oscillators, called the
# *master stability function*. That test takes the links to be fixed and known. It was extended to
# oscillators that adapt their gains in
#
# > Francesco Sorrentino, Gilad Barlev, Adam B. Cohen and Edward Ott, "The stability of adaptive
# > synchronization of chaotic systems", *Chaos* **20**, 013103 (2010).
#
# We call this "the paper". The book rebuilds its argument and its figures step by step, and you do
# not need to have it at hand. You do need differential equations, eigenvalues and a little numpy.
#
# ## In step, apart, and in step again
#
# Let us watch such a receiver at work. If you are in JupyterLab, choose **Run ▸ Run All Cells** now.
#
# The book comes with a Python package, which the first folded cell has imported as `ah`. The cell
# below is this chapter's **settings cell**. Sender and receiver are Rössler oscillators, a standard
# example of chaos that chapter 1 introduces. Each has three variables, and the first of these is
# its signal. Two numbers describe the receiver. The **coupling strength** $\gamma$ says how hard a
# given miss pushes it. The **forgetting rate** $\nu$ says how quickly its law discards old
# evidence: the law remembers about the last $1/\nu$ time units.
#
# We make the task easy by keeping the link steady, although the law still goes on adjusting the
# gain. The only flaw is a **mismatch**, a small relative difference in a parameter, such as any two
# real circuits have. The Rössler oscillator has three parameters, $a$, $b$ and $c$, and we make the
# receiver's $a$ 0.1% larger than the sender's.

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7), or another oscillator: ah.chua()
law = ah.laws.paper()  # try ah.laws.power_ratio(), the law of chapter 11
gamma, nu = 2, 2  # the coupling strength and the forgetting rate
mismatch = {"a": 0.001}  # the receiver's a is 0.1% too large
duration, interval = 20_000, 0.25  # the length of a run, and the time between its records
seed = 0  # the random seed, which picks the starting state

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler(), law=ah.laws.paper(), mismatch={"a": 0.001})
edits.example("bursting", gamma=2, nu=2)
edits.times(duration=20_000, interval=0.25)
law_at, check = edits.law_at, edits.report()
if mismatch == {"a": 0.001} and "a" not in osc.mismatchable:
    mismatch = {name: 0.001 for name in osc.mismatchable[:1]}
    print(f"Your oscillator has no parameter a to vary, so mismatch = {mismatch}.")

# %% [markdown]
# One call to the package simulates the pair. The folded cell above has defined `law_at(nu)`, which
# returns the `law` of the settings cell with its forgetting rate set to `nu`.

# %%
pair = ah.Network.pair()  # one sender and one receiver
conditions = {"mismatch": mismatch, "duration": duration, "interval": interval, "seed": seed}
run = ah.simulate(osc, pair, gamma, law=law_at(nu), **conditions)

# %% [markdown]
# The run lasts for over three thousand swings, which is too many to draw. We have chosen $\gamma$
# and $\nu$ so that something goes wrong, and the code searches the run for a stretch that shows it
# clearly. The upper panels show the two signals at three moments of that stretch. The lower panel
# shows the whole stretch, with those moments shaded. It plots the **synchronization error** $E$,
# which is the absolute difference between the two signals, divided by the standard deviation of the
# sender's signal.

# %% alt="Three close-ups of the two signals. They coincide at first, then the receiver's swings are far from the sender's, and then they coincide again. Below, the error rises from near zero to a peak and falls back." tags=["hide-input"]
swing = max(1, round(ah.attractor(osc).cycle / (run.t[1] - run.t[0])))  # in records
lead = min(80 * swing, len(run.t) // 4)  # from the first close-up to the second
tail, half = lead // 3, min(3 * swing, lead // 8)  # on to the third, and half of each one's width
nearby = maximum_filter1d(np.minimum(run.error, 1), 2 * half + 1)  # at E = 1, all is lost
centres = np.arange(lead + half, len(run.t) - tail - half)
# Look for a large error, with a small one before it and, if the run allows, after it too.
score = np.minimum(run.error[centres], 1) - nearby[centres - lead] - nearby[centres + tail] / 2
moments = centres[score.argmax()] + np.array([-lead, 0, tail])

fig, axes = plt.subplot_mosaic([[0, 1, 2], ["E"] * 3], figsize=(8, 4.6), height_ratios=[3, 2])
for panel, moment in enumerate(moments):
    part, ax = slice(moment - half, moment + half), axes[panel]
    t, x = run.t[part], run.x[part]
    ax.plot(t, osc.H(x[:, 0]), color="C0", linewidth=2.6, label="sender")
    ax.plot(t, osc.H(x[:, 1]), color="C1", linewidth=1.3, label="receiver")
    if np.isnan(x).all():
        ax.text(0.5, 0.5, "The receiver diverged.", ha="center", transform=ax.transAxes)
    ax.set(title=f"{panel + 1}. {'In step' if nearby[moment] < 0.1 else 'Apart'}", xlabel="t")
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(axis="x", nbins=3)
    if panel:
        ax.sharey(axes[0])
        ax.tick_params(labelleft=False)
    axes["E"].axvspan(t[0], t[-1], color="0.9", zorder=0)
    axes["E"].text(
        t.mean(), 1.03, panel + 1, ha="center", transform=axes["E"].get_xaxis_transform()
    )
axes[0].set_ylabel("signal")
stretch = slice(moments[0] - half, moments[-1] + half)
axes["E"].plot(run.t[stretch], np.minimum(run.error[stretch], 10), color="C1", linewidth=0.8)
axes["E"].axhline(0.1, color="0.4", linewidth=0.8, linestyle=":")
axes["E"].set(xlabel="t", ylabel="error E", ylim=(0, None))
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
plt.show()
check(
    "The pair starts in step, and later E passes 0.3.",
    run.error[0] < 0.1 and run.error.max() > 0.3,
)

# %% [markdown]
# In the first close-up, the receiver's curve lies on top of the sender's. In the second the two
# have come apart: they still swing at about the same times, but the receiver's swings have the
# wrong size. Yet the link is as steady as ever, and no parameter has changed. By the third they are
# back in step. Such an episode is a **burst**. We say that a burst starts when $E$ passes 0.1, the
# dotted line, and that it ends once $E$ has stayed below 0.1 for 100 time units.
#
# This burst is over within a few hundred time units, which is partly luck. With other random seeds,
# about half of the runs at this setting have a burst that lasts for thousands of time units.
# Rounding differs between computers, and in a chaotic run that acts like a change of seed. So if
# you run this page yourself, your third close-up may find the pair still apart.
#
# A mismatch of one part in a thousand has grown into an error comparable to the signal. A brief test
# of this receiver could easily have missed that, so we would like a theory that warns us of it.
#
# ## The answer in one picture
#
# Chapters 2 to 5 build that theory. Given $\gamma$ and $\nu$, it predicts which of three kinds of
# behaviour, or **regimes**, we will see. The map on the left is its prediction. On the right are
# full simulations at three points of the map, all with the same mismatch. Point B is the run that
# you have just seen, now at its whole length.

# %% alt="A map of the stable, bubbling and unstable regimes against coupling strength and forgetting rate. Beside it is the error over time at one point of each: always small, small with bursts, and large." tags=["hide-input", "overview"]
gammas = 22 * law_at.xi_unit * np.linspace(0, 1, 96) ** 2
nus = law_at.unit * np.linspace(0.05, 6, 32)
typical = ah.stability_map(osc, gammas, law=law_at(nus[:, None]), seed=seed)
worst = ah.msf(osc, gammas, law=law_at(nus[:, None]), orbits=ah.invariant_sets(osc))
points = {
    "A": law_at.example("stable", 3 * law_at.xi_unit, 0.5 * law_at.unit),
    "B": (gamma, nu),
    "C": law_at.example("unstable", 1 * law_at.xi_unit, 4 * law_at.unit),
}
regimes = {name: ah.regime(osc, g, law=law_at(n)) for name, (g, n) in points.items()}
runs = {
    name: run if name == "B" else ah.simulate(osc, pair, g, law=law_at(n), **conditions)
    for name, (g, n) in points.items()
}

fig, axes = plt.subplot_mosaic([["map", name] for name in points], figsize=(8, 4.4))
key = plots.regime_map(axes["map"], gammas, nus, typical, worst)
axes["map"].legend(handles=key, loc="lower right")
axes["map"].set(xlabel="coupling strength γ", ylabel=law_at.label, title="The theory's prediction")
for name, point in points.items():
    plots.regime_points(axes["map"], *point, regimes[name], size=7)
    axes["map"].annotate(name, point, xytext=(-3, 6), textcoords="offset points", weight="bold")
    plots.error(axes[name], runs[name], log=False, color=plots.COLOURS.get(regimes[name], "k"))
    axes[name].set(title=f"{name}: {regimes[name]}", xlabel="", ylabel="error E")
    axes[name].set_ylim(0, max(1, axes[name].get_ylim()[1]))
axes[name].set_xlabel("t")
plt.show()

# %% [markdown]
# The theory leaves out both the mismatch and the drift. It takes two identical oscillators in step,
# with the law running, and moves the receiver's state once by a tiny amount. We call the resulting
# gap between their states the **disturbance**, and ask whether it shrinks or grows. In the
# simulations, the mismatch keeps reopening this gap.
#
# The answer depends on what the sender is doing. Started at exactly the right point, the sender
# would repeat itself for ever. We call such a solution a *loop*, and chapter 4 calls it a periodic
# orbit. There are many loops, but the slightest offset from any of them grows, so in practice the
# sender never stays on one. It passes close to a loop, follows it for a while, and moves on to
# another. Whether the receiver keeps up with it meanwhile is a separate question. The disturbance
# may shrink while the sender follows one loop, and grow while it follows another.
#
# - In the **stable** regime (blue), the disturbance shrinks near every loop. So $E$ stays at a low
#   level, in proportion to the mismatch. At A it is too small to see.
# - In the **bubbling** regime (orange), the disturbance shrinks on average over time, but it grows
#   while the sender is near certain loops. The mismatch keeps the gap from ever closing completely.
#   One long visit to such a loop, or several in quick succession, can then build that small gap up
#   into a burst.
# - In the **unstable** regime (grey), the disturbance grows on average. The pair is apart most of
#   the time, as at C, and comes together only briefly.
#
# We say that the pair **synchronizes** if a tiny disturbance shrinks on average, which it does in
# both the blue and the orange. But an average allows spells of growth, and in the orange a single
# spell can start a burst. The theory holds only while the disturbance is tiny, so it cannot say how
# soon that burst will end. Only in the blue can we rely on the pair to stay in step.
#
# Notice how much of the map is orange. At $\nu = 2$, for example, a horizontal line across the map
# never meets blue, so no choice of coupling strength is safe from bursts.
#
# The two lines below are *checks*. The notebook has tested these statements against the numbers
# that it has just computed.

# %% tags=["hide-input"]
check(
    "The theory finds A stable, B bubbling and C unstable.",
    list(regimes.values()) == ["stable", "bubbling", "unstable"],
)
check(
    "In the simulations, E stays below 0.01 at A, exceeds 0.1 at B, and exceeds 1 at C.",
    runs["A"].error.max() < 0.01 and runs["B"].error.max() > 0.1 and runs["C"].error.max() > 1,
    show=True,
)
worst_on_line = ah.msf(osc, gammas, law=law_at(nu), orbits=ah.invariant_sets(osc))
check(
    f"At {law_at.describe(nu)}, no coupling strength on the map is stable.",
    worst_on_line.value > 0,
    show=True,
)

# %% [markdown]
# **Predict first.** The plot below has sliders for $\gamma$ and $\nu$, which start at point B. It
# shows the largest $E$ in every 20 time units, on a logarithmic scale, for the first half of the
# run. Use the map to predict what will happen if you raise $\gamma$ to 4, and then to 10. Does a
# stronger coupling always help? Then go back to $\gamma = 2$, and lower $\nu$ to 0.5.


# %% alt="The error over time for the chosen coupling strength and forgetting rate." tags=["hide-input"]
def draw(fig, gamma, nu):
    brief = conditions | {"duration": duration / 2, "interval": duration / 1000}
    ax = fig.subplots()
    plots.error(ax, ah.simulate(osc, pair, gamma, law=law_at(nu), **brief), color="C1")
    title = f"Sender and receiver at γ = {gamma:.3g}, {law_at.describe(nu)}"
    ax.set(ylim=(1e-4, 30), ylabel="error E", title=title)


notch = 0.1 * law_at.unit
controls.explore(
    draw,
    gamma=controls.slider("coupling strength γ", 0, max(gammas[-1], gamma), gamma),
    nu=controls.slider(law_at.label, min(notch, nu), max(nus[-1], nu), nu, step=notch),
)

# %% [markdown]
# ## How to use this book
#
# Each chapter is a notebook that runs by itself, from top to bottom. Code that only draws a figure
# or checks a statement is folded away, and you can click on it to read it. Most chapters end with
# exercises, whose solutions stay closed until you open them. For help on a function of the package,
# type its name and a question mark in a cell, as in `ah.simulate?`.
#
# **Settings.** Near the top of each chapter is one cell of settings, like the one above. Change a
# number, the oscillator `osc` or the `law`, and run all cells again. The figures follow your edit,
# while the text goes on describing the original settings.
#
# **The law and `law_at`.** We often want the same law at several forgetting rates. So the `law =`
# line chooses only the kind of law, and `law_at(nu)` gives that law at the rate `nu`.
# `law_at(None)` switches adaptation off, and fixes the gain at the value that exactly undoes a
# steady link. For example, a link of strength 0.5 gets a gain of 2. (If you choose a law that has
# no forgetting rate, `nu` stands for another of its parameters, and the notebook tells you which.)
#
# **The folded cell under the settings.** The numbers in the settings suit the Rössler oscillator.
# Another oscillator may swing ten times as fast, or need a much stronger coupling, and another law
# may need a different rate. So if you change `osc` or `law`, a folded cell just below the settings
# replaces `gamma`, `nu`, `duration` and `interval` with values that suit your choice. It prints the
# new values, since the settings cell still shows the old ones. It never changes a number that you
# have edited yourself.
#
# That cell also defines three scale factors, which some solutions to exercises use: `edits.tempo`,
# `law_at.unit` and `law_at.xi_unit`. With the original settings all three are 1, so you can ignore
# them.
#
# **Checks.** Each chapter tests its main statements as it runs. It shows a few of these checks, and
# counts them all in a line at its end. A ✓ means that a statement holds. After an edit you may see
# a ✗, which means that the statement is not true of your settings, or a dash, which means that it
# could not be tested. Neither stops the notebook, and a ✗ is often the interesting result of an
# experiment.
#
# **Your runs may differ from ours.** Chaos magnifies even rounding errors, and those depend on the
# processor. With the same random seed, your bursts may therefore come at other times than in the
# saved figures, and last much longer or shorter. The theory's predictions, such as the map above,
# should agree closely.
#
# ## Contents
#
# Chapters 1 to 8 follow the paper, and are best read in order. The later chapters apply its method
# to new problems. Equations and figures keep the numbers that they have in the paper, so some
# numbers are skipped and others come out of order. For a course there are also
# [five graded assignments](../docs/instructors.md).
#
# | chapter | question | in the paper |
# |:--|:--|:--|
# | [1. The model](01_model.ipynb) | How can a receiver learn the strength of its link? | Eqs. 1–8, 18, 21–23 |
# | [2. Linearisation](02_linearisation.ipynb) | Why does one small equation describe the errors of every network? | Eqs. 11–14 |
# | [3. The master stability function](03_master_stability.ipynb) | For which settings does a small error die out? | Figs. 1, 2 |
# | [4. Periodic orbits](04_periodic_orbits.ipynb) | Which motions of the sender make errors grow? | Fig. 1, Appendix II |
# | [5. The bubbling map](05_bubbling_map.ipynb) | Does the theory predict what simulations do? | Fig. 3 |
# | [6. The generalized scheme](06_generalized_scheme.ipynb) | Does a variant of the law do better? | Fig. 5, Appendix I |
# | [7. Drift and bursts](07_drift_bursts.ipynb) | What sets off a burst, and how often does one come? | Figs. 4, 6 |
# | [8. The claims, checked](08_claims_checked.ipynb) | Which of the paper's results do we reproduce? | |
# | [9. Your network](09_your_network.ipynb) | Will my network synchronize? | |
# | [10. Your oscillator](10_your_oscillator.ipynb) | Will my oscillator synchronize, and will it bubble? | |
# | [11. Your law](11_your_law.ipynb) | How do I test a law of my own? | |
# | [12. A contest](12_contest.ipynb) | Can another law beat the paper's? | |
# | [13. How rare is rare?](13_how_rare.ipynb) | How can we measure bursts that are too rare to wait for? | |
# | [14. In the laboratory](14_laboratory.ipynb) | Does it carry over to real apparatus? | |
#
# ## Notation
#
# This table is for looking things up later. Each term is explained in the chapter that is listed
# beside it. A **node** is one oscillator of a network.
#
# | symbol | meaning | in code | chapter |
# |:--|:--|:--|:--|
# | $x$, $F(x)$ | a node's state, and its rate of change when the node is left alone | `run.x`, `osc.F` | 1 |
# | $u$, $v$, $w$ | the three variables of the Rössler oscillator | `osc.states` | 1 |
# | $a$, $b$, $c$ | its three parameters | `a`, `b`, `c` | 1 |
# | $H$, $h = H(x)$ | the output function, and a node's own signal; in synchrony all the nodes have the same $h$ | `osc.H`, `h` | 1, 2 |
# | $A_{ij}$, $k_i$ | the strength of the link from node $j$ to node $i$, and the total of the links into $i$ | `net.adjacency`, `net.row_sums` | 1 |
# | $r$, $\sigma$ | the received signal, and the gain | `r`, `run.sigma` | 1 |
# | $\sigma r - h$ | the miss; a node is pushed in proportion to it | `miss` | 1 |
# | $\gamma$, $\Gamma$ | the coupling strength, and the direction of the push; the push is $\gamma\Gamma$ times the miss | `gamma`, `osc.Gamma` | 1 |
# | $\nu$, $\langle\cdot\rangle_\nu$ | the forgetting rate, and the fading sum of a quantity's past | `nu` | 1 |
# | $p$, $q$ | the law's two states, $\langle rh\rangle_\nu$ and $\langle r^2\rangle_\nu$ | `p`, `q` | 1 |
# | $E$ | the synchronization error | `run.error` | 1 |
# | $\delta x$, $\delta h$ | small errors in a node's state and in its signal | | 2 |
# | $DF$, $DH$ | the Jacobian matrix of $F$, and the gradient of $H$ | `osc.DF`, `osc.DH` | 2 |
# | $\chi$, $\alpha$ | a mode, or pattern of errors, and its eigenvalue; $\chi$ is an eigenvector of the matrix $A_{ij}/k_i$ | `shapes`, `alphas` | 2 |
# | $\bar x$, $\bar h$ | a mode's error in the state and in the signal; the bar is not an average | `x_bar`, `h_bar` | 2 |
# | $\xi = \gamma(1-\alpha)$ | the effective coupling of a mode; for a sender and a receiver, $\xi = \gamma$ | `xi` | 2 |
# | $W$ | the fading sum of the squared signal, $\langle h^2\rangle_\nu$ | `W` | 2 |
# | $\epsilon$, $\beta$ | the paper's variables for the error of the gain, in a node and in a mode | `epsilon`, `beta` | 2 |
# | $\ell = \beta/W$ | the share by which the gain is too low | `low` | 2 |
# | $M$ | the master stability function, which is the growth rate of a small error | `ah.msf` | 2, 3 |
# | $y$, $J$ | a mode's errors $\bar x$ and $\beta$ in one vector, and the matrix in $\dot y = Jy$ | `y`, `J` | 3 |
# | $(\xi^-, \xi^+)$ | the synchronizing range of $\xi$, which covers the stable and the bubbling regimes | `ranges` | 3 |
# | $s_t$ | the synchronizability, $\xi^+/\xi^-$ | `ah.synchronizability` | 3 |
# | $s_p$ | the same ratio for the narrower range of $\xi$ that is stable | `ah.synchronizability` | 4 |
# | $(1-\alpha_{\min})/(1-\alpha_{\max})$ | the spread of a network; the eigenvalue 1 is left out | `spread` | 3 |
# | $T$ | the period of a periodic orbit, in time | | 4 |
# | $\delta$ on its own | the mismatch, a relative difference in a parameter | `mismatch` | 5 |
# | $\phi$ | the number that selects a variant of the paper's law; the original has $\phi = 1$ | `phi` | 6 |
# | $\Delta t$ | the step of a numerical integration | `dt` | 5 |
# | $\theta$ | the tail exponent; the rate of bursts goes as $\delta^\theta$ | `ah.tail_exponent` | 13 |
#
# ## Further reading
#
# - L. M. Pecora and T. L. Carroll, "Synchronization in chaotic systems", *Physical Review Letters*
#   **64**, 821 (1990). These four pages show how one chaotic system can drive another into
#   synchrony.
# - K. M. Cuomo and A. V. Oppenheim, "Circuit implementation of synchronized chaos with applications
#   to communications", *Physical Review Letters* **71**, 65 (1993). They build a sender and a
#   receiver, and hide a message in the chaotic signal.
# - L. M. Pecora and T. L. Carroll, "Master stability functions for synchronized coupled systems",
#   *Physical Review Letters* **80**, 2109 (1998). This is the test for networks that chapters 2 and
#   3 extend.

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# Next, [chapter 1](01_model.ipynb) turns the diagram at the top of this page into equations, and
# derives the law.
