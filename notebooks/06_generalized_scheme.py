# %% [markdown]
# # 6. The generalized scheme
#
# A receiver that finds a miss has to decide how far to turn its gain. If it turns the gain briskly,
# it keeps up with a drifting link, but it also mistakes errors in its own state for changes in the
# link, and cancels the push that would have removed them. If it turns the gain gently, it lags
# behind the link. So far the least-squares law has made that decision for us. Could another law do
# better?
#
# The paper answers with a whole family of laws. You will find that, for small errors, they differ
# in just one number, $\phi$, which sets how fast the gain learns. You will draw the paper's Fig. 5,
# and see why the value that looks best there, $\phi = 2$, is of no use.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import to_rgba
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
gamma, nu = 2, 0.3  # the coupling strength and the forgetting rate of our pair
nus = [0.1, 2, 6]  # the forgetting rates of Fig. 5
short_run, period = 40, 1000  # a duration, and the period of the link's drift
full = False  # True: a much finer Fig. 5, in about a minute
seed = 0

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler())
edits.example("stable", gamma=2, nu=0.3)
edits.rates(nus=[0.1, 2, 6])
edits.times(short_run=40, period=1000)
law_at, check = edits.law_at, edits.report()
pair = ah.Network.pair()

# %% [markdown]
# ## A family of laws
#
# Consider one node, whose own signal is $h_i$. (To keep the formulas short, we leave the index off
# its $r$, $\sigma$, $p$ and $q$.) It can judge its gain by the ratio $z = \sigma r/h_i$, which is 1
# in synchrony. The law of [chapter 1](01_model.ipynb) has $\dot p = -\nu p + rh_i$, and we can
# write $rh_i$ as $(h_i^2/\sigma)\,z$. The paper's idea is to replace this $z$ by a function $Q(z)$
# of our choice:
#
# $$\dot p = -\nu p + \frac{h_i^2}{\sigma}\,Q(z), \qquad \dot q = -\nu q + r^2, \qquad \sigma = \frac pq. \tag{15}$$
#
# We ask that $Q(1) = 1$, so that nothing changes in synchrony. The choice $Q(z) = z$ gives back the
# original law.
#
# What does $Q$ do to the gain? By the quotient rule, $\dot\sigma = (\dot p - \sigma\dot q)/q$. The
# two terms with $\nu$ cancel, because $p = \sigma q$. In what is left, write $\sigma r^2$ as
# $(h_i^2/\sigma)\,z^2$:
#
# $$\dot\sigma = \frac{1}{q}\Bigl[\frac{h_i^2}{\sigma}\,Q(z) - \sigma r^2\Bigr] = \frac{h_i^2}{\sigma q}\,\bigl[Q(z) - z^2\bigr].$$
#
# Near synchrony $z$ is close to 1, so we can replace each term in the last bracket by its tangent
# there. We call the slope of $Q$ there $\phi = Q'(1)$. The slope of $z^2$ is 2, and so
#
# $$\dot\sigma \approx \frac{h_i^2}{\sigma q}\,(\phi - 2)(z - 1) = -(2 - \phi)\;\frac{h_i}{\sigma}\;\frac{h_i\,(z - 1)}{q}.$$
#
# Now $h_i/\sigma$ is close to $r$, and $h_i\,(z - 1) = \sigma r - h_i$ is the miss. We arrive at
# the formula that explains this whole chapter:
#
# $$\boxed{\;\dot\sigma = -(2-\phi)\,\frac{r \times \text{miss}}{q}\;}$$
#
# (We ignored the brief moments when $h_i$ crosses zero, at which $z$ can be huge. Exercise 3 shows
# that they hardly count, if $Q$ grows no faster than $z^2$.)
#
# For $\phi < 2$, the gain moves in the direction that would shrink the present miss if $h_i$ stayed
# as it is. The original law has $\phi = 1$. At $\phi = 0$ the gain learns twice as fast, at
# $\phi = 1.5$ half as fast, and at $\phi = 2$ not at all. The memory matters too, because the
# fading sum $q$ is roughly the mean of $r^2$ divided by $\nu$. So **the speed of learning is
# roughly proportional to $(2 - \phi)\,\nu$**.
#
# To choose a law of this family, we pass `nu` and `phi` straight after the coupling, as in
# `ah.simulate(osc, pair, gamma, nu, phi)`. That is why this chapter's settings have no `law =`
# line. The package then takes for $Q$ the parabola $(2-\phi)z + (\phi-1)z^2$, whose slope at
# $z = 1$ is $\phi$. For this $Q$, the boxed formula holds exactly, and not just for small errors
# (exercise 3).
#
# ## The master equation
#
# We now linearise, with the short cut from the end of [chapter 2](02_linearisation.ipynb): we treat
# the receiver of a pair, and put $\xi$ in place of $\gamma$. Let the sender's signal be $h$, and
# let the link have the strength 1, so that $r = h$. Let the receiver's state be off by $\bar x$, so
# that its own signal is $h_i = h + \bar h$, with $\bar h = DH\,\bar x$. Let its gain be too low by
# the share $\ell$, so that $\sigma = 1 - \ell$. Its miss is then
#
# $$\sigma r - h_i = (1 - \ell)\,h - (h + \bar h) = -(\bar h + h\ell).$$
#
# This miss pushes the oscillator, and it also turns the gain. Put it into the boxed formula,
# together with $r = h$, $\dot\sigma = -\dot\ell$ and $q = W = \langle h^2\rangle_\nu$. The result
# is
#
# $$\dot{\bar x} = DF\,\bar x - \xi\,\Gamma\,(\bar h + h\ell), \qquad \dot\ell = -(2-\phi)\,\frac{h}{W}\,(\bar h + h\ell).$$
#
# This is the master equation for the whole family, in the form that
# [`equation.py`](../adaptsync_helpers/equation.py) uses. The paper writes it with $\beta = W\ell$.
# By the product rule and $\dot W = h^2 - \nu W$, the second equation then reads
#
# $$\dot\beta = -\nu\beta + (\phi - 1)\frac{h^2}{W}\beta + (\phi - 2)\,h\,\bar h, \tag{16}$$
#
# which at $\phi = 1$ is Eq. 13 again. The short cut is valid only if the totals $k_i$ cancel, so
# the folded cell has sympy check it. That cell starts from Eq. 15 with an unknown $Q$, and takes
# any mode of any network.

# %% tags=["hide-input"]
h, W, k, rate, size, slope, dq = sp.symbols("h W k nu size phi dq")
chi, alpha, beta, h_bar = sp.symbols("chi alpha beta h_bar")
constant = k**2 * (alpha - 1) * chi  # ε = k δp - δq is this multiple of β, as in chapter 2
own, r = h + size * chi * h_bar, k * h + size * alpha * k * chi * h_bar
p, q = k * W + size * (constant * beta + dq) / k, k**2 * W + size * dq
Q = sp.Function("Q")
p_rate, q_rate = own**2 * q / p * Q(p / q * r / own) - rate * p, r**2 - rate * q  # Eq. 15

beta_rate = (k * p_rate - q_rate).diff(size).subs(size, 0) / constant
slopes = dict.fromkeys(beta_rate.atoms(sp.Subs), slope)  # sympy's way of writing Q'(1)
beta_rate = beta_rate.xreplace(slopes).subs(Q(1), 1)
low_rate = beta_rate / W - beta * (h**2 - rate * W) / W**2
slips = [
    beta_rate - (-rate * beta + (slope - 1) * h**2 / W * beta + (slope - 2) * h * h_bar),
    low_rate + (2 - slope) * h / W * (h_bar + h * beta / W),
]
check.always(
    "sympy finds the same equations for β and for ℓ.",
    [sp.simplify(slip) == 0 for slip in slips],
    show=True,
)

# %% [markdown]
# ## Two laws with the same slope
#
# If only the slope of $Q$ matters, two very different functions with the same slope must mend a
# small error in just the same way. Here are two with $\phi = 1.5$, and the master equation that
# should describe them both.

# %%
functions = {
    "parabola": lambda z: 0.5 * z + 0.5 * z**2,
    "S-curve": lambda z: 1 + 0.5 * np.tanh(3 * (z - 1)),
}


def master(t, state, xi, phi):
    W, low = state[:2]  # low is ℓ
    x, x_bar = np.split(state[2:], 2)  # the sender's orbit, and the receiver's error
    h = osc.H(x)
    miss = -(osc.DH(x) @ x_bar + h * low)
    x_bar_rate = osc.DF(x) @ x_bar + xi * osc.Gamma * miss
    return [h**2 - nu * W, (2 - phi) * h * miss / W, *osc.F(x), *x_bar_rate]


def predict(phi, t, x, W):
    """ℓ at the times t, as a multiple of its starting value, for a pair that starts in step."""
    start, accuracy = [W, 1, *x, *np.zeros_like(x)], {"rtol": 1e-9, "atol": 1e-9}
    return solve_ivp(master, t[[0, -1]], start, "DOP853", t, args=(gamma, phi), **accuracy).y[1]


# %% [markdown]
# We simulate the nonlinear pair under each law. It starts in step, with the gain too low by one
# part in a million, and we watch that error begin to fade.

# %% alt="On the left, two functions Q that touch at z = 1. On the right, the gain's error under both follows the master equation for phi = 1.5, and fades more slowly than under the original law." tags=["hide-input"]
nudge = {"gain": 1 - 1e-6, "displacement": 0, "step": 0.005 / law_at.xi_unit, "seed": seed}
fig, (left, right) = plt.subplots(1, 2, width_ratios=[2, 3])
z = np.linspace(-0.5, 2)
for number, (name, function) in enumerate(functions.items()):
    run = ah.simulate(osc, pair, gamma, nu, duration=short_run, Q=function, **nudge)
    low = (1 - run.sigma[:, 1]) / 1e-6
    predicted = predict(1.5, run.t, run.x[0, 0], run.q[0, 1])  # on this link, q is W
    colour, gap = ("C2", "C6")[number], max(len(run.t) // 50, 1)
    dots = slice(number * gap, None, 2 * gap)
    left.plot(z, function(z), colour)
    right.plot(run.t[dots], low[dots], "os"[number], color=colour, markersize=4, label=name)
    check(
        f"The {name} follows Eq. 16, to one part in a thousand.",
        np.abs(low - predicted).max() < 1e-3 * np.abs(predicted).max(),
    )
right.plot(run.t, predicted, "k", linewidth=1, zorder=1, label="master equation, φ = 1.5")
original = predict(1, run.t, run.x[0, 0], run.q[0, 1])
right.plot(run.t, original, color="0.65", linewidth=1, zorder=1, label="master equation, φ = 1")
left.plot(1, 1, "k.")
left.set(xlabel="z", ylabel="Q", title="Both have the slope 1.5 at z = 1")
right.set(xlabel="t", ylabel="ℓ, in millionths", title="The gain's error")
fig.legend(loc="outside lower center", ncols=4)
plt.show()
check(
    "At φ = 1.5 the gain recovers more slowly than at φ = 1.",
    abs(predicted[-1]) > abs(original[-1]),
)

# %% [markdown]
# Both laws follow the black curve through every wiggle. The grey curve shows that the original law,
# which learns twice as fast, would have reduced the error further in this time. From here on we can
# forget the shape of $Q$, and speak only of $\phi$.
#
# ## Fig. 5: which couplings synchronize?
#
# For each $\phi$ and $\nu$ we find where $M < 0$, on a typical orbit and on the worst periodic
# orbit. That gives the three regimes of [chapter 5](05_bubbling_map.ipynb). The solid lines below
# are the ends of the synchronizing range, which is what the paper's Fig. 5 shows. We add the stable
# range, in blue. The narrow panel on the right shows the regimes of a fixed gain, for comparison.

# %% tags=["hide-input"]
columns, rows = (100, 160) if full else (20, 128)
phi = 2 - 2 * np.linspace(1, 0.05, columns) ** 1.5  # denser near 2, where the borders bend
# At ν = 6, the lower border falls steeply near φ = 0.5, and the stable strip ends near 1.7.
phi = np.union1d(phi, [0.48, 1.7])
xi = law_at.xi_unit * np.geomspace(0.1, 45, rows)
sets = ah.invariant_sets(osc)

family = np.reshape(nus, (-1, 1, 1)), phi[:, None]  # the results' axes are ν, φ and ξ
typical = ah.stability_map(osc, xi, *family, seed=seed, cache=full)
worst = ah.msf(osc, xi, *family, orbits=sets, cache=full)


def negative_ranges(M):
    """The ranges of ξ with M < 0, taking M as a straight line between two points of the grid."""
    i = np.flatnonzero(np.diff(M < 0))
    zeros = xi[i] + np.diff(xi)[i] * M[i] / (M[i] - M[i + 1])
    ends = [*[0] * int(M[0] < 0), *zeros, *[np.inf] * int(M[-1] < 0)]
    return list(zip(ends[::2], ends[1::2], strict=True))


# A stable strip can be thinner than the grid's spacing. In a panel that has a strip, we therefore
# search more closely at each φ where the grid has missed it.
strips = [
    [
        ah.stable_ranges(osc, value, each, orbits=sets, xi_max=xi[-1])
        if (panel < 0).any() and not (M < 0).any()
        else negative_ranges(M)
        for each, M in zip(phi, panel, strict=True)
    ]
    for value, panel in zip(nus, worst.value, strict=True)
]
fixed_gain = {
    "typical": ah.stability_map(osc, xi, seed=seed).ranges(),
    "worst": ah.stable_ranges(osc, orbits=sets),
}

# %% alt="Three maps of the regimes against phi and the effective coupling, one for each forgetting rate. At the lowest rate the bands are almost level. At the higher rates they bend down towards the range of a fixed gain as phi nears 2, and little or none of them is stable." tags=["hide-input", "paper:figure5"]
tints = {patch.get_label(): to_rgba(patch.get_facecolor()) for patch in plots.regime_key()}


def draw_band(ax, ranges, tint, dashes):
    """Fill the ranges of ξ, given for each φ. Neighbours are joined if they have equally many."""
    counts = [len(each) for each in ranges]
    for stretch in np.split(np.arange(len(phi)), 1 + np.flatnonzero(np.diff(counts))):
        for piece in range(counts[stretch[0]]):
            low, high = np.clip([ranges[i][piece] for i in stretch], xi[0] / 2, 2 * xi[-1]).T
            # Where the count changes, the band is carried on to halfway between two columns.
            x = phi[stretch]
            if len(set(counts) - {0}) > 1:
                reach = np.interp(stretch[[0, -1]] + [-0.5, 0.5], np.arange(len(phi)), phi)
                x = np.r_[reach[0], x, reach[1]]
                low, high = np.pad(low, 1, "edge"), np.pad(high, 1, "edge")
            ax.fill_between(x, low, high, color=tint, linewidth=0)
            ax.plot(x, low, x, high, color="k", linewidth=0.9, linestyle=dashes)
            for end, beyond in (0, stretch[0] - 1), (-1, stretch[-1] + 1):
                if 0 <= beyond < len(phi) and not counts[beyond]:  # the band ends, so close it
                    ax.plot(x[[end, end]], [low[end], high[end]], "k" + dashes, linewidth=0.9)


def mark_doubts(ax, unsettled):
    """A bar along each stretch of ξ in which the border could not be placed."""
    for each, flags in zip(phi, unsettled, strict=True):
        edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
        for first, last in zip(edges[::2], edges[1::2] - 1, strict=True):
            ax.plot([each, each], xi[[first, last]], "k", linewidth=3, solid_capstyle="projecting")
    if unsettled.any():
        column, place = np.argwhere(unsettled)[0]
        arrow = {"arrowstyle": "->", "color": "0.35", "shrinkB": 4}
        label = {"textcoords": "axes fraction", "fontsize": 9, "arrowprops": arrow}
        ax.annotate("border in doubt", (phi[column], xi[place]), (0.04, 0.12), **label)


def overlap(first, second):
    shared = [(max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second]
    return [(low, high) for low, high in shared if low < high]


widths = [*[5] * len(nus), 1]
fig, (*axes, last) = plt.subplots(
    1, len(widths), sharey=True, figsize=(8, 3.9), width_ratios=widths
)
for row, (ax, value) in enumerate(zip(axes, nus, strict=True)):
    synchronizing = [list(typical.ranges(row, column)) for column in range(len(phi))]
    ax.set_facecolor(tints["unstable"])
    draw_band(ax, synchronizing, tints["bubbling"], "-")
    draw_band(ax, list(map(overlap, synchronizing, strips[row])), tints["stable"], "--")
    if not any(synchronizing):
        ax.text(0.5, 0.5, "No φ synchronizes.", ha="center", transform=ax.transAxes)
    ax.set(xlabel="φ", title=f"ν = {value:g}", xlim=(0, 2), ylim=xi[[0, -1]])
    plots.log_scale(ax, "y")
    ticks = law_at.xi_unit * np.array([0.1, 0.3, 1, 3, 10, 30])
    ax.set_yticks(ticks, [f"{tick:.3g}" for tick in ticks])
    mark_doubts(ax, typical.unsettled[row])
axes[0].set_ylabel("ξ")
last.set(title="fixed\ngain", xticks=[], facecolor=tints["unstable"])
for name, ranges, dashes in (
    ("bubbling", fixed_gain["typical"], "-"),
    ("stable", overlap(*fixed_gain.values()), "--"),
):
    for ends in np.clip(ranges, xi[0] / 2, 2 * xi[-1]):
        last.axhspan(*ends, color=tints[name], linewidth=0)
        last.hlines(ends, 0, 1, "k", dashes, linewidth=0.9)
last.set_xlim(0, 1)
if not last.collections:
    last.text(0.5, 0.5, "none", ha="center", transform=last.transAxes)
fig.legend(handles=plots.regime_key(), loc="outside lower center", ncols=3)
fig.suptitle("Fig. 5: the regimes of the family of laws")
plt.show()

figure5_data = [
    dict(orbit=kind, nu=value, xi=xi[:, None], phi=phi, M=M.T)
    for kind, m in (("typical", typical), ("worst", worst))
    for value, M in zip(nus, m.value, strict=True)
]
figure5_no_adaptation = [
    dict(orbit=kind, xi_lower=low, xi_upper=high)
    for kind, ranges in fixed_gain.items()
    for low, high in ranges
]


# %% tags=["hide-input"]
def shift(row):
    before, after = (typical.ranges(row, np.abs(phi - each).argmin())[0][1] for each in (0.5, 1.5))
    return abs(np.divide(after, before) - 1)


check(
    f"At ν = {nus[0]:g}, going from φ = 0.5 to 1.5 moves the upper end by under 10%.",
    lambda: shift(0) < 0.1,
    needs="an upper end",
)
check(
    f"At ν = {nus[-1]:g}, the same change moves it by over 40%.",
    lambda: shift(-1) > 0.4,
    needs="an upper end",
)
check(f"At ν = {nus[len(nus) // 2]:g}, no φ has a stable range.", not any(strips[len(nus) // 2]))

# %% [markdown]
# At $\nu = 0.1$ the gain learns slowly whatever $\phi$ is, and the stable range is nearly that of a
# fixed gain.
#
# At $\nu = 2$ and $\nu = 6$, $\phi$ matters a great deal. A smaller $\phi$ makes the gain faster.
# As in chapter 3, a fast gain cancels much of the miss, so the pair needs more coupling. These
# short memories also cost most of the stable regime. None is left at $\nu = 2$, and only a thin
# strip at $\nu = 6$. (Where the middle panel says "border in doubt", $M$ is too close to zero for
# us to place the border exactly. It lies somewhere on the short vertical bar.)
#
# Now follow those two panels towards $\phi = 2$. The band between the solid lines moves down and
# grows taller. On this logarithmic axis, a taller band means a larger synchronizability
# $s_t = \xi^+/\xi^-$. Our curves stop at $\phi = 1.98$, and by then $s_t$ has more than doubled
# from its value at $\phi = 1$. From the solid lines alone, it seems that we should take $\phi$ as
# close to 2 as we can.
#
# But close to $\phi = 2$ the band is all orange. At $\nu = 2$ no $\phi$ has a stable range. At
# $\nu = 6$ the stable strip is tallest near $\phi = 1.6$, and ends at about 1.7.
#
# You may be surprised that these two panels do not turn into the panel of the fixed gain, since
# near $\phi = 2$ the gain hardly moves. But the factor $2 - \phi$ sets only the gain's speed, and
# not its direction. A wrong gain also disturbs the receiver's own signal, so at some moments
# shrinking the miss moves the gain away from its ideal value. With a short memory, those moments
# can outweigh the rest (exercise 4). The gain's error then grows, and however slowly it does so,
# $M$ is positive. Where this happens on a typical orbit, the point is grey. Where it happens only
# on a periodic orbit, the point is orange.
#
# ## What happens at φ = 2
#
# At $\phi = 2$, Eq. 16 no longer involves $\bar h$:
#
# $$\dot\beta = \Bigl[\frac{h^2}{W} - \nu\Bigr]\beta. \tag{17}$$
#
# So $\beta$ grows at the average rate $\lambda_0 - \nu$, where $\lambda_0$ is the paper's name for
# the time average of $h^2/W$. (It has nothing to do with the $\lambda$ of chapter 4.) The paper
# concludes that the gain's error dies out if we choose $\nu > \lambda_0$.
#
# However, $\lambda_0$ itself depends on $\nu$. Divide $\dot W = h^2 - \nu W$ by $W$:
#
# $$\frac{h^2}{W} = \nu + \frac{d}{dt}\ln W .$$
#
# Since $\ln W$ stays bounded, its rate of change averages to zero. Hence $\lambda_0 = \nu$ exactly,
# and no choice of $\nu$ meets the condition. The boxed formula says the same thing more simply: at
# $\phi = 2$ the speed of learning is zero. For our parabola, which is then $Q = z^2$, the gain
# never moves at all.

# %% tags=["hide-input"]
record = {"duration": 2000 / edits.tempo, "interval": 0.05 / edits.tempo, "seed": seed}
run = ah.simulate(osc, pair, gamma, nu, **record)
lambda_0 = np.mean(osc.H(run.x[:, 0]) ** 2 / run.q[:, 1])
check(f"In a run at ν = {nu:g}, λ₀ equals ν within 1%.", abs(lambda_0 / nu - 1) < 0.01, show=True)
frozen = ah.simulate(osc, pair, gamma, nu, duration=500 / edits.tempo, Q=lambda z: z**2, gain=0.9)
check.always(
    "With Q = z², which has φ = 2, a gain that starts at 0.9 stays at 0.9.",
    np.nanmax(np.abs(frozen.sigma[:, 1] - 0.9)) < 1e-6,
    show=True,
)
check("At φ = 2 no coupling synchronizes.", ah.stable_ranges(osc, nu, phi=2) == [])

# %% [markdown]
# The paper also reports that at exactly $\phi = 2$, the pair synchronizes at the same couplings as
# with a fixed gain. Now we can see why: the gain *is* fixed. At those couplings an error in the
# state dies out, provided that the gain starts exactly right. But an error in the gain never dies
# out. Our $M$ counts both kinds of error, so at those couplings it is zero, and not negative. Just
# below $\phi = 2$, the gain's error slowly grows or slowly fades, so $M$ is slightly positive or
# slightly negative. The sign can differ between a typical orbit and the worst one, and those two
# signs decide the regime. This is why the borders of Fig. 5 need not approach those of a fixed
# gain.
#
# Beyond $\phi = 2$ the speed of learning is negative, and each step of the gain makes the present
# miss larger. Take a network in which every node adapts, and recall the disturbance that chapter 2
# set aside. The nodes are in step, but every gain is too low by the same share $\ell$. Node $i$
# then has $\sigma = (1 - \ell)/k_i$, $r = k_i h$ and $q = k_i^2 W$, and its miss is $-h\ell$. In
# the boxed formula the totals $k_i$ cancel, which leaves
#
# $$\dot\ell = (\phi - 2)\,\frac{h^2}{W}\,\ell .$$
#
# Since $h^2/W$ averages to $\nu$, this error grows at the rate $(\phi - 2)\,\nu$. For $\phi > 2$,
# all the gains run away together. The miss stays $-h\ell$ only because every node gets the same
# wrong push, which keeps the nodes in step. In our pair only the receiver is pushed. It leaves the
# sender, so its miss becomes $-(\bar h + h\ell)$, and the argument does not apply. Exercise 4 tries
# $\phi > 2$ on the pair.

# %% tags=["hide-input"]
shared_error = ah.msf(osc, 0, nus[-1], 3.0, seed=seed)
check(
    f"At ξ = 0, φ = 3 and ν = {nus[-1]:g}, M is (φ − 2)ν within 1%.",
    abs(shared_error.value / nus[-1] - 1) < 0.01,
)

# %% [markdown]
# ## The price of a larger synchronizability
#
# At $\phi = 2$ the gain cannot learn, and above 2 a network's gains can run away. So we keep $\phi$
# below 2. Raising it towards 2 can give a larger $s_t$, but only by making the gain learn more
# slowly. To see the price, we go back to our pair, with $\nu = 0.3$, and let its link drift by 20%
# as in chapter 1. A gain that lags is always a little wrong. We measure the share by which it
# differs from the ideal gain $1/A(t)$, and average the size of that share over the run.

# %%
drift = ah.Drift(amplitude=0.2, period=period)


def gain_error(phi):
    """The share by which the gain is wrong, on average over five periods of the drift."""
    run = ah.simulate(osc, pair, gamma, nu, phi, duration=5 * period, drift=drift, seed=seed)
    return np.mean(np.abs(run.sigma[:, 1] * drift(run.t) - 1))


choices = np.array([0, 0.5, 1, 1.5, 1.75, 1.9])
gain_errors = np.array([gain_error(phi) for phi in choices])

# %% alt="As phi rises towards 2, the synchronizability rises, and so does the gain's error under drift." tags=["hide-input"]
couplings = xi[-1] * np.linspace(0, 1, 192) ** 2
trade = ah.stability_map(osc, couplings, nu, choices[:, None], seed=seed)
found = [trade.ranges(row) for row in range(len(choices))]
ratios = np.array([ah.synchronizability(each) for each in found])

fig, (left, right) = plt.subplots(1, 2, figsize=(8, 2.9))
if np.isfinite(ratios).any():
    left.plot(choices, ratios, "o-")
    left.set(ylabel="$s_t$", title=f"Synchronizability at ν = {nu:g}")
elif not any(each and each[0][0] for each in found):
    left.text(1, 0.5, "Each range is empty, or starts at ξ = 0.", ha="center")
else:  # with no upper end, the lower one is all that matters
    left.plot(choices, [each[0][0] if each else np.nan for each in found], "o-")
    left.set(ylabel="ξ⁻", title=f"The least coupling at ν = {nu:g}")
right.plot(choices, 100 * gain_errors, "o-", color="C2")
if np.isnan(gain_errors).any():
    right.text(0.03, 0.93, "Runs that diverged are left out.", transform=right.transAxes)
right.set(ylabel="mean error of the gain (%)", title="The gain's error under drift")
for ax in left, right:
    ax.set(xlabel="φ", xlim=(-0.05, 2), ylim=(0, 1.08 * ax.get_ylim()[1]))
plt.show()
check(
    "From φ = 1 to 1.9, s_t rises by 15% to 45%.",
    lambda: 1.15 < ratios[-1] / ratios[2] < 1.45,
    "a finite ratio",
)
check(
    "The gain's error grows about eightfold.",
    lambda: 6.5 < gain_errors[-1] / gain_errors[2] < 9.5,
    "a run that stays finite",
)

# %% [markdown]
# From $\phi = 1$ to $\phi = 1.9$ the synchronizability rises from about 21 to about 27, but the
# gain's error grows about eightfold.
#
# **Predict first.** The speed of learning goes roughly as $(2-\phi)\,\nu$. What will happen to the
# gain's mean error if you move $\phi$ from 1 to 1.5? What will happen if you then double $\nu$? The
# title of the right panel gives that error. The left panel shows $M(\xi)$, so that you can watch
# the synchronizing range too.

# %% alt="M against the effective coupling, and the gain under drift, for the chosen phi and forgetting rate." tags=["hide-input"]
grid = law_at.xi_unit * np.geomspace(0.08, 30, 64)


def draw(fig, phi, nu):
    run = ah.simulate(
        osc, pair, gamma, nu, phi, 2 * period, seed, drift=drift, interval=period / 200
    )
    left, right = fig.subplots(1, 2)
    plots.msf_curve(left, ah.msf(osc, grid, nu, phi, 4e3 / edits.tempo, seed), color="k")
    left.axvline(gamma, color="0.5", linestyle=":")
    plots.log_scale(left, "x")
    left.set(ylim=(-0.2 * edits.tempo, 0.2 * edits.tempo), title="M, with our pair's ξ dotted")
    right.plot(run.t, run.sigma[:, 1], color="C2", linewidth=1.4)
    right.plot(run.t, 1 / drift(run.t), "k:", linewidth=1)
    lag = np.mean(np.abs(run.sigma[:, 1] * drift(run.t) - 1))
    title = "The run diverged" if run.diverged else f"The gain is {lag:.1%} off 1/A (dotted)"
    right.set(xlabel="t", ylabel="σ", ylim=(0.5, 1.5), title=title)


controls.explore(
    draw,
    phi=controls.slider("slope φ", 0, 2.5, 1, step=0.05),
    # Five doublings from end to end put 2ν on a stop, in the static book as well.
    nu=controls.slider("forgetting rate ν", nu / 4, nu * 8, nu, log=True),
)

# %% [markdown]
# ## What it means
#
# We were free to choose a whole function $Q$, but for small errors only its slope $\phi$ counts.
# The forgetting rate $\nu$ sets both the memory of $q$ and the speed of learning. With $\phi$ we
# can change the speed and leave the memory alone. Slower learning can raise the synchronizability,
# but it makes the gain lag, so the best $\phi$ is a compromise that depends on how fast the links
# drift. [Chapter 9](09_your_network.ipynb) looks for good settings for a given network.
#
# ## Exercises
#
# **1. Predict.** Compare the three laws with $(\phi, \nu) = (1, 0.01)$, $(1.5, 0.02)$ and
# $(0, 0.005)$. How will their values of $M$ differ?

# %% tags=["solution"]
# Solution
with controls.solution():
    phis, rates = np.array([1, 1.5, 0]), law_at.unit * np.array([0.01, 0.02, 0.005])
    alike = ah.msf(osc, law_at.xi_unit * np.array([[1.5], [2], [3]]), rates, phis, seed=seed).value
    print("M at three couplings (rows), for the three laws (columns):", alike.round(5), sep="\n")
    print("Their M is nearly the same, because they have the same speed of learning, (2 − φ)ν,")
    print("and all three memories span many turns. With a short memory, equal speed is not enough.")
    check(
        "The three slow laws with the same (2 − φ)ν have the same M, within 15%.",
        np.ptp(alike, axis=1) < 0.15 * np.abs(alike).max(axis=1),
    )

# %% [markdown]
# **2. Edit.** The parabola and the S-curve agree for small errors. Pass each to `ah.simulate` as
# `Q=`, with `gain=0.5` to start the gain at half its ideal value. Do they still recover at the same
# speed?

# %% tags=["solution"]
# Solution
with controls.solution():
    solution_fig, solution_ax = plt.subplots(figsize=(8, 2.6))
    for (label, each), shade in zip(functions.items(), ("C2", "C6"), strict=True):
        far = ah.simulate(
            osc, pair, gamma, nu, duration=10 * short_run, Q=each, gain=0.5, seed=seed
        )
        solution_ax.plot(far.t, far.sigma[:, 1], shade, label=label + " (diverged)" * far.diverged)
    solution_ax.set(
        xlabel="t", ylabel="σ", title="Far from synchrony, the whole shape of Q matters"
    )
    solution_fig.legend(loc="outside right upper")
    plt.show()

# %% [markdown]
# **3. Derive.** Show that the boxed formula for $\dot\sigma$ is exact for the parabola
# $Q = (2-\phi)z + (\phi-1)z^2$. When $h_i$ crosses zero, $z$ can be infinite. Why does this law
# have no trouble then? What must be true of any other $Q$?

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# For the parabola, $Q(z) - z^2 = -(2-\phi)\,z\,(z - 1)$. Use $h_i z = \sigma r$ and
# $h_i\,(z - 1) = \sigma r - h_i$:
#
# $$\dot\sigma = \frac{h_i^2}{\sigma q}\,\bigl[Q(z) - z^2\bigr] = -(2-\phi)\,\frac{(h_i z)\,h_i\,(z-1)}{\sigma q} = -(2-\phi)\,\frac{r\,(\sigma r - h_i)}{q}.$$
#
# No division by $h_i$ is left, so nothing special happens when $h_i$ crosses zero. Another $Q$ is
# safe if it grows no faster than $z^2$, because $h_i^2\,Q(z)$ is then bounded by a multiple of
# $h_i^2 + (\sigma r)^2$. Near synchrony, $\sigma r$ crosses zero together with $h_i$, so those
# moments add very little to $\dot\sigma$.
#
# </details>

# %% [markdown]
# **4. Edit.** Can a pair synchronize with $\phi > 2$? At $\xi = 4$, compute $M$ on a typical orbit
# for $\phi = 1.98$ and $\phi = 2.02$, first with $\nu = 0.1$ and then with $\nu = 2$. One of the
# two results is a surprise.

# %% tags=["solution"]
# Solution
with controls.solution():

    def sign_of(mean):
        return "positive" if mean > 0 else "negative" if mean < 0 else "not known"

    coupling, signs, averages = 4 * law_at.xi_unit, [], []  # the unit is 1 here
    for rate in nus[0], nus[len(nus) // 2]:
        near_two = ah.msf(osc, coupling, rate, np.array([1.98, 2.02]), seed=seed)
        below, above = near_two.value
        print(f"At ν = {rate:g}, M is {below:+.4f} for φ = 1.98 and {above:+.4f} for φ = 2.02.")
        signs.append(near_two.sign.tolist())  # the sign of M, or 0 if it is in doubt

        # For the explanation below: φ = 2 freezes a gain that is too high. What is r × miss / q?
        too_high = {"gain": 1.0001, "displacement": 0, "interval": period / 20_000}
        held = ah.simulate(
            osc, pair, coupling, rate, phi=2, duration=2 * period, seed=seed, **too_high
        )
        received, own_signal = osc.H(held.x[:, 0]), osc.H(held.x[:, 1])
        product = received * (held.sigma[:, 1] * received - own_signal)
        averages.append(np.mean(product / held.q[:, 1]))
        print(
            f"    With the gain frozen too high, the mean of r × miss is {sign_of(product.mean())},"
        )
        print(f"    and the mean of r × miss / q is {sign_of(averages[-1])}.")
    print("""
At this coupling and ν = 0.1, the pair synchronizes at φ = 1.98 and not at 2.02,
as you would expect. With ν = 2 it is the other way round.

By the boxed formula, a law with φ below 2 lowers a gain that is too high only if
r × miss / q is positive on average. The means above show that at ν = 2 it is not.
A gain that is too high usually makes σr larger in size than the receiver's signal,
so r × miss is positive. But the push also disturbs v and w, which act back on u,
so at some moments the receiver's signal is the larger, and r × miss is negative.
With a short memory, dividing by q gives most weight to the moments just after the
signal has been small. The negative moments tend to fall there.

At ν = 2 and this coupling, a law with φ just below 2 therefore raises a gain that
is already too high, while one with φ just above 2 lowers it.

This is of little use, because at ν = 2 and φ = 2.02 every coupling that
synchronizes also bubbles.""")
    check(
        "With the long memory, M is negative below φ = 2 and positive above.", signs[0] == [-1, 1]
    )
    check("With the short memory it is the other way round.", signs[1] == [1, -1])
    check("Only with the short memory is the average negative.", averages[0] > 0 > averages[1])
    check("Without the division by q, it is positive with that memory too.", product.mean() > 0)
    check(
        f"At ν = {rate:g} and φ = 2.02, no coupling is stable.",
        lambda: ah.stable_ranges(osc, rate, 2.02, orbits=ah.invariant_sets(osc)) == [],
    )

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - F. Sorrentino, G. Barlev, A. B. Cohen and E. Ott, "The stability of adaptive synchronization of
#   chaotic systems", Sec. III B and Appendix I. The appendix linearises Eq. 15 for a whole network.
#   [Chapter 8](08_claims_checked.ipynb) lists a few misprints to watch for.
# - L. Ljung and T. Söderström, *Theory and Practice of Recursive Identification* (MIT Press, 1983).
#   The boxed formula is a form of recursive least squares, and this book gives the general theory of
#   estimates that are updated as the data arrive.
#
# Next: [drift and bursts](07_drift_bursts.ipynb).
