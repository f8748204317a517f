# %% [markdown]
# # 2. Linearisation
#
# Picture five oscillators running in perfect step, and give each a tiny nudge. Do they fall back
# into step, or come apart? We say that a network **synchronizes** if such small errors die out.
#
# You could find out by simulation, but you would have to start again for every new network. There
# is a better way. A plucked string moves as a sum of simple patterns, each of which rings on its
# own, and so does a nudged network. You will derive one small equation that governs every such
# pattern in every network, and then test it against the full nonlinear model.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
law = ah.laws.paper()  # try ah.laws.power_ratio()
gamma, nu = 1.5, 0.3  # the coupling strength and the forgetting rate
too_strong = 4  # a coupling strength at which our network comes apart
short_run, long_run = 25, 250  # two durations
A = np.array([  # A[i, j] is the strength of the link from j to i; keep it symmetric
    [0.0, 1.0, 0.0, 0.0, 2.0],
    [1.0, 0.0, 1.5, 0.0, 0.0],
    [0.0, 1.5, 0.0, 1.0, 1.0],
    [0.0, 0.0, 1.0, 0.0, 0.5],
    [2.0, 0.0, 1.0, 0.5, 0.0],
])  # fmt: skip
seed = 0  # the random seed

# %% tags=["hide-input"]
edits = controls.Edits(vars(), osc=ah.rossler(), law=ah.laws.paper())
edits.couplings(gamma=1.5, too_strong=4)
edits.rates(nu=0.3)
edits.times(short_run=25, long_run=250)
law_at, check = edits.law_at, edits.report()

# %% [markdown]
# ## The state that we disturb
#
# Here is the model of [chapter 1](01_model.ipynb) again. Node $i$ sends its own signal
# $h_i = H(x_i)$ and receives $r_i = \sum_j A_{ij} h_j$. It is pushed in proportion to its miss,
# $\sigma_i r_i - h_i$, and it takes its gain $\sigma_i$ from two fading sums:
#
# $$\dot x_i = F(x_i) + \gamma\,\Gamma\,[\sigma_i r_i - h_i], \qquad \sigma_i = \frac{p_i}{q_i}, \qquad \dot p_i = -\nu p_i + r_i h_i, \qquad \dot q_i = -\nu q_i + r_i^2 .$$
#
# The links drift far more slowly than the oscillators move, so in this chapter we hold them still.
#
# In synchrony all the nodes follow one chaotic orbit and send the same signal. From here on, $h$
# without an index is this shared signal, and a node's own signal is always $h_i$. For now we assume
# that every node hears at least one other. Node $i$ then receives $r_i = k_i h$, where
# $k_i = \sum_j A_{ij}$ is the total strength of its links. Its fading sums $p_i$ and $q_i$ are both
# multiples of $W = \langle h^2\rangle_\nu$, which measures the recent power of the signal and obeys
# $\dot W = h^2 - \nu W$:
#
# $$p_i = k_i W, \qquad q_i = k_i^2 W, \qquad \sigma_i = 1/k_i .$$
#
# ## Small errors, in three steps
#
# Now add small errors $\delta x_i$, $\delta p_i$ and $\delta q_i$ to this state. To *linearise* is
# to drop every product of two errors, since such a product is far smaller than either. The node's
# rate $F$ then changes by $DF\,\delta x_i$, where $DF$ is the Jacobian matrix of $F$ on the orbit.
# Its signal changes by $\delta h_i = DH\,\delta x_i$, where $DH$ is the gradient of $H$. (The Rössler
# system sends $u$, so $\delta h_i$ is just the error in $u$.) What it receives changes by
# $\delta r_i = \sum_j A_{ij}\,\delta h_j$.
#
# **Step 1: the gain.** Apply the quotient rule to $\sigma_i = p_i/q_i$, and put in the synchronous
# values of $p_i$ and $q_i$:
#
# $$\delta\sigma_i = \frac{\delta p_i}{q_i} - \frac{p_i\,\delta q_i}{q_i^2} = \frac{\epsilon_i}{k_i^3 W}, \qquad \text{where } \epsilon_i = k_i\,\delta p_i - \delta q_i .$$
#
# The two errors $\delta p_i$ and $\delta q_i$ matter only through the one combination $\epsilon_i$.
# That makes sense: if $p_i$ and $q_i$ are both 1% too large, their ratio is still right, and
# $\epsilon_i = 0$.
#
# **Step 2: the miss.** The miss is zero in synchrony. By the product rule, the errors change it to
#
# $$\sigma_i\,\delta r_i + r_i\,\delta\sigma_i - \delta h_i = \Bigl(\frac{\delta r_i}{k_i} - \delta h_i\Bigr) + \frac{h\,\epsilon_i}{k_i^2 W} .$$
#
# Here $\delta r_i/k_i$ is a weighted average of the neighbours' errors. So
# $\delta r_i/k_i - \delta h_i$ says how far the node is from its neighbours, and we call it the
# node's **disagreement**. The last term is the miss that a wrong gain causes.
#
# **Step 3: the fading sums.** We still need to know how $\epsilon_i$ changes. The product rule gives
#
# $$\delta\dot p_i = -\nu\,\delta p_i + h\,\delta r_i + k_i h\,\delta h_i, \qquad \delta\dot q_i = -\nu\,\delta q_i + 2 k_i h\,\delta r_i .$$
#
# Multiply the first equation by $k_i$ and subtract the second, and the disagreement appears again.
# Together with step 2, this gives the linearised network:
#
# $$\begin{aligned}
# \delta\dot x_i &= DF\,\delta x_i + \gamma\,\Gamma\Bigl[\Bigl(\frac{\delta r_i}{k_i} - \delta h_i\Bigr) + \frac{h\,\epsilon_i}{k_i^2 W}\Bigr], \\
# \dot\epsilon_i &= -\nu\epsilon_i - k_i^2\,h\,\Bigl(\frac{\delta r_i}{k_i} - \delta h_i\Bigr).
# \end{aligned} \tag{11}$$
#
# A sign is easily lost in such algebra, so the folded cell has sympy, a library for symbolic
# mathematics, repeat the three steps.

# %% tags=["hide-input"]
h, W, k, rate, size, epsilon, dh, dr, dq = sp.symbols("h W k nu size epsilon dh dr dq")
dp = (epsilon + dq) / k
own, r, p, q = h + size * dh, k * h + size * dr, k * W + size * dp, k**2 * W + size * dq


def first_order(expression):
    """The part that is linear in the errors, each of which carries the factor `size`."""
    return expression.diff(size).subs(size, 0)


miss = first_order(p / q * r - own)
epsilon_rate = first_order(k * (r * own - rate * p) - (r**2 - rate * q))
slips = [
    first_order(p / q) - epsilon / (k**3 * W),
    miss - (dr / k - dh + h * epsilon / (k**2 * W)),
    epsilon_rate - (-rate * epsilon - k**2 * h * (dr / k - dh)),
]
check.always(
    "sympy finds the same gain, the same miss and the same equation for ε.",
    [sp.simplify(slip) == 0 for slip in slips],
    show=True,
)

# %% [markdown]
# ## Patterns that keep their shape
#
# Eq. 11 is linear, but it still ties all the nodes together. They meet in just one place, the
# neighbours' average $\delta r_i/k_i = \sum_j A'_{ij}\,\delta h_j$. The matrix $A'_{ij} = A_{ij}/k_i$
# is $A$ with each row scaled to add up to 1.
#
# Suppose that the errors form a pattern in which each node's neighbours average to a fixed multiple
# $\alpha$ of the node's own error. Then we can replace the neighbours' average by
# $\alpha\,\delta h_i$, and each node's equation contains only its own errors. Such a pattern is an
# eigenvector $\chi$ of $A'$, with the eigenvalue $\alpha$, and we call it a **mode**.
#
# In our example $A_{ij} = A_{ji}$. The matrix $A'$ is not symmetric, but
# $S_{ij} = A_{ij}/\sqrt{k_ik_j}$ is. If $s$ is an eigenvector of $S$, then
# $\chi_i = s_i/\sqrt{k_i}$ is an eigenvector of $A'$, with the same eigenvalue. So when the links
# are symmetric, every $\alpha$ is real, and $N$ nodes have $N$ independent modes. Any small
# disturbance is then a sum of these modes.

# %%
net = ah.Network(A)
alphas, shapes = np.linalg.eig(A / A.sum(axis=1, keepdims=True))
order = np.argsort(-alphas.real)  # from the largest eigenvalue, which is 1, downwards
alphas, shapes = alphas[order], shapes[:, order]

# %% alt="The network drawn once for each mode. At alpha = 1 all nodes have one colour, and at the lowest alpha most neighbours have opposite colours." tags=["hide-input"]
names = [f"α = {alpha:.2f}".replace("-", "−") for alpha in alphas]
graph = nx.from_numpy_array(A)
widths = [2.5 * strength / A.max() for _, _, strength in graph.edges(data="weight")]
fig, axes = plt.subplots(1, min(net.size, 6), figsize=(8, 1.8))
for ax, name, shape in zip(axes, names, shapes.T, strict=False):
    shares = (shape / shape[np.abs(shape).argmax()]).real
    colours = plt.get_cmap("PiYG")(0.5 + 0.3 * shares)
    nx.draw_circular(
        graph,
        ax=ax,
        node_color=colours,
        edgecolors="k",
        width=widths,
        with_labels=True,
        font_size=9,
    )
    ax.set_title(name, loc="center")
    ax.margins(0.12)
plt.show()

# %% [markdown]
# In each mode the green nodes are displaced one way and the pink nodes the other, and a pale node
# hardly moves. Thicker links are stronger, and count for more in the neighbours' average. In the
# mode with $\alpha = 1$, all the nodes move alike. Every network has this mode, because the rows of
# $A'$ add up to 1. It separates no node from another, so it does no harm. The other modes are
# called **transverse**, because they lead away from synchrony. The lower a mode's $\alpha$ is, the
# more its neighbouring nodes disagree.
#
# ## One equation for every mode
#
# Let the errors have the shape of one mode, $\delta x_i = \chi_i\,\bar x(t)$. Here $\chi_i$ is a
# fixed number for each node. The vector $\bar x$ is an error in $(u, v, w)$, and is the same for
# all the nodes. Write $\bar h = DH\,\bar x$ for its effect on the signal. (A bar marks the error of
# a mode, and is not an average.) The disagreement is then
#
# $$\frac{\delta r_i}{k_i} - \delta h_i = (\alpha - 1)\,\chi_i\,\bar h ,$$
#
# and the equation for $\epsilon_i$ becomes
#
# $$\dot\epsilon_i = -\nu\epsilon_i - \bigl[k_i^2\,(\alpha - 1)\,\chi_i\bigr]\,h\,\bar h .$$
#
# This equation is the same at every node, except for the constant in square brackets. That suggests
# that we try an $\epsilon_i$ that is proportional to the constant:
#
# $$\epsilon_i = \bigl[k_i^2\,(\alpha - 1)\,\chi_i\bigr]\,\beta(t),$$
#
# with one function $\beta$ for all the nodes. Put this into Eq. 11. In its second line, the whole
# constant cancels. In its first line, $\chi_i$ and $k_i^2$ cancel, and both parts of the push keep
# the factor $\gamma(\alpha - 1)$. What remains is the **master equation**:
#
# $$\begin{aligned}
# \dot{\bar x} &= DF\,\bar x - \xi\,\Gamma\Bigl[\bar h + \frac{h\beta}{W}\Bigr], \\
# \dot\beta &= -\nu\beta - h\,\bar h,
# \end{aligned} \qquad\quad \xi = \gamma(1-\alpha). \tag{13}$$
#
# The whole network has shrunk to the one number $\xi$, the **effective coupling** of the mode. A
# mode in which neighbours nearly agree has $\alpha$ near 1, and feels little of the coupling. The
# mode with $\alpha = 1$ feels none, and obeys $\dot{\bar x} = DF\,\bar x$ (the paper's Eq. 14). It
# grows, because the motion is chaotic, but it carries all the nodes along together.
#
# Each mode carries two kinds of error, one in the states and one in the gains. For $\alpha = 1$ we
# have dealt only with the first. In the second, every gain is wrong by the same fraction. Our trial
# form for $\epsilon_i$ cannot describe this, because its factor $\alpha - 1$ is zero. So suppose
# that all the nodes are in the same state, and all their gains are 1% too high. All the nodes then
# get the same wrong push, so they stay in step with one another. The disagreement is zero, and Eq.
# 11 gives $\dot\epsilon_i = -\nu\epsilon_i$. So, unlike the shared error in the state, a shared
# error in the gains dies out by itself, and we can ignore it until
# [chapter 6](06_generalized_scheme.ipynb) changes the law.
#
# ### What β means
#
# Return now to a transverse mode, and let $\ell = \beta/W$. Put our trial form for $\epsilon_i$
# into step 1's $\delta\sigma_i$, and add the ideal gain $1/k_i$. Node $i$ then has the gain
#
# $$\sigma_i = \frac{1 - (1-\alpha)\,\chi_i\,\ell}{k_i} .$$
#
# All the nodes share one $\ell$, and each node's gain is too low by its own fixed multiple of it.
# The scale of an eigenvector is arbitrary, since doubling $\chi$ while halving $\bar x$ and $\beta$
# describes the very same errors. For this subsection only, pick a node with $\chi_i \ne 0$, and
# scale $\chi$ so that its multiple $(1-\alpha)\,\chi_i$ is 1. For that node, $\ell$ is just **the
# share by which the gain is too low**, and a negative $\ell$ means a gain that is too high.
#
# The fading sum of any $G$ changes at the rate $G - \nu\langle G\rangle_\nu$. The equation for
# $\beta$ has just this form, so $\beta$ is a fading sum too, namely
# $\beta = -\langle h\bar h\rangle_\nu$. Dividing by $W$ gives
#
# $$\ell = -\frac{\langle h\,\bar h\rangle_\nu}{\langle h^2\rangle_\nu}.$$
#
# To see why this makes sense, note that the node's signal exceeds its neighbours' average by
# $(1-\alpha)\,\chi_i\,\bar h$, which with our scaling is just $\bar h$. Suppose that for a while
# the node's signal has been 1% larger than that average, so that $\bar h = 0.01\,h$. Then
# $\ell = -0.01$: the node blames its links, and raises its gain by 1%. The push in Eq. 13 is
# proportional to $\bar h + h\ell$, which is now zero, so nothing pushes the node back. Adaptation
# can hide a real error from the coupling, which is why we must ask afresh whether the network
# synchronizes.

# %% tags=["hide-input"]
chi, alpha, beta, h_bar = sp.symbols("chi alpha beta h_bar")
constant = k**2 * (alpha - 1) * chi
mode = {dh: chi * h_bar, dr: alpha * k * chi * h_bar, epsilon: constant * beta}
slips = [
    miss.subs(mode) / chi + (1 - alpha) * (h_bar + h * beta / W),
    epsilon_rate.subs(mode) / constant + rate * beta + h * h_bar,
    k * first_order(p / q).subs(mode) + (1 - alpha) * chi * beta / W,
]
check.always(
    "sympy finds that one mode obeys Eq. 13, and that its gains are too low by (1 − α)χℓ.",
    [sp.simplify(slip) == 0 for slip in slips],
)


def matches_eq_13():
    derived = ah.master_equation(osc, ah.laws.paper(nu)).rhs
    named = {symbol.name: symbol for symbol in derived.free_symbols}
    du, dv, dw = (named[rf"\delta {name}"] for name in osc.states)
    ours = {named["q"]: k**2 * W, named[r"\delta p"]: -k * beta, named["k"]: k, named["phi"]: 1}
    rows = derived.subs(ours).subs({named["u"]: h, named["nu"]: rate})
    u_rate, beta_rate = -dv - dw - named["xi"] * (du + h * beta / W), -rate * beta - h * du
    return [sp.simplify(rows[0] - u_rate) == 0, sp.simplify(rows[3] / -k - beta_rate) == 0]


check(
    "By hand and in the package, the two derivations agree.", matches_eq_13, "Rössler's equations"
)

# %% [markdown]
# ## A test against the real network
#
# Here is Eq. 13 in code. Its coefficients depend on the orbit and on $W$, so we integrate those
# alongside it.


# %%
def master(t, state, xi):
    W, beta = state[:2]
    x, x_bar = np.split(state[2:], 2)  # the synchronous orbit, and the mode's error
    h, h_bar = osc.H(x), osc.DH(x) @ x_bar
    x_bar_rate = osc.DF(x) @ x_bar - xi * osc.Gamma * (h_bar + h * beta / W)
    return [h**2 - nu * W, -nu * beta - h * h_bar, *osc.F(x), *x_bar_rate]


def predict(xi, t, x, W, x_bar):
    """A mode's error at the times t, from the given start, with every gain right at first."""
    start = [W, 0, *x, *x_bar]
    solution = solve_ivp(master, t[[0, -1]], start, "DOP853", t, args=(xi,), rtol=1e-9, atol=1e-9)
    return solution.y[-len(x) :].T


def split_into_modes(run):
    """The error of each transverse mode in a simulation. The axes are mode, time and state."""
    # The axes of run.x are time, node and state. We lack the undisturbed orbit, so we subtract
    # node 0's state instead. That shifts all nodes alike, and so alters only the mode with α = 1.
    offsets = run.x - run.x[:, :1]
    # At each time, offsets = shapes @ x_bars, where x_bars has a row for each mode.
    return np.linalg.solve(shapes, offsets).swapaxes(0, 1)[1:]


# %% [markdown]
# To test the theory, we simulate the nonlinear network under the paper's law, with each node
# displaced at random by about a millionth of the size of the attractor. We use `split_into_modes`
# to find the $\bar x$ of each transverse mode in the result, and give the starting value of each
# one to `predict`. Each panel below shows one mode, at $\gamma = 1.5$. It plots the $u$ part of
# that mode's $\bar x$.

# %% alt="Four panels, one for each transverse mode. In each, the dots of the master equation lie on the line of the nonlinear network." tags=["hide-input"]
dt = 0.005 / law_at.xi_unit
real = ah.simulate(osc, net, gamma, nu, duration=short_run, displacement=1e-6, step=dt, seed=seed)
simulated = split_into_modes(real).real / 1e-6
power = real.q[0, 0] / net.row_sums[0] ** 2  # W at the start
predicted = np.array(
    [
        predict(gamma * (1 - alpha.real), real.t, real.x[0, 0], power, errors[0])
        for alpha, errors in zip(alphas[1:], simulated, strict=True)
    ]
)
fig, axes = plt.subplots(1, min(len(simulated), 4), sharex=True, figsize=(8, 2.7), squeeze=False)
every = max(len(real.t) // 35, 1)
for ax, name, line, dots in zip(axes[0], names[1:], simulated, predicted, strict=False):
    ax.plot(real.t, line[:, 0], "C1", label="nonlinear network")
    ax.plot(real.t[::every], dots[::every, 0], "k.", markersize=4, label="Eq. 13")
    ax.set(xlabel="t", title=name)
axes[0, 0].set_ylabel(f"error in {osc.states[0]}, times a million")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()
if np.iscomplexobj(alphas):
    print(
        "Some eigenvalues are complex. The plain version serves only real ones, so it will be off."
    )
else:
    check(
        "Each mode follows Eq. 13 at its own ξ, to one part in a thousand.",
        np.abs(predicted - simulated).max(axis=(1, 2)) < 1e-3 * np.abs(simulated).max(axis=(1, 2)),
        show=True,
    )

# %% [markdown]
# The dots lie on the lines, although `predict` knows nothing about the network except one $\xi$.
#
# ## The worst mode decides
#
# Over a long time, a solution of Eq. 13 grows or shrinks on average like $e^{Mt}$. The rate $M$
# depends on $\xi$, and $M(\xi)$ is called the **master stability function**. The next chapter shows
# how to compute it, and for now we borrow `ah.msf`, which averages the growth rate over a long run.
# A random nudge contains some of every mode, so the network synchronizes only if $M < 0$ for *all*
# its transverse modes.
#
# Because `ah.msf` averages over a finite run, its $M$ is only an estimate. The amount by which such
# an estimate typically misses the true value is called its **standard error**.
#
# Let us raise the coupling strength until the network fails to synchronize. We compute $M$ for each
# mode, and compare it with 48 nonlinear runs from different random starts.

# %%
xis = too_strong * (1 - alphas[1:])
modes = ah.msf(osc, xis, law=law_at(nu), seed=seed)  # law_at(nu) is the law at this forgetting rate
runs = [
    ah.simulate(osc, net, too_strong, law=law_at(nu), duration=long_run, displacement=1e-11, seed=s)
    for s in range(48 * seed, 48 * seed + 48)
]

# %% alt="On the left, M is negative over a range of effective coupling, with two modes inside that range and two above it. On the right, those inside shrink and the others grow, each along a line of slope M." tags=["hide-input"]
grid = law_at.xi_unit * np.geomspace(0.01, 12, 128)
curve = ah.msf(osc, grid, law=law_at(nu), seed=seed)
t, tiny = runs[0].t, np.finfo(float).tiny  # a mode that has faded away may be exactly zero
logs = np.log([np.linalg.norm(split_into_modes(run), axis=2) + tiny for run in runs])
early = t < 0.4 * long_run  # by the end of this, one direction dominates within each mode

fig, (left, right) = plt.subplots(1, 2)
plots.msf_curve(left, curve, color="0.3")
for number, (name, xi, M) in enumerate(zip(names[1:7], xis, modes.value, strict=False)):
    colour, mean_log = f"C{number + 3}", logs[:, number, early].mean(axis=0)
    left.plot(xi.real, M, "o", color=colour, markersize=8)
    right.plot(t[early], np.exp(mean_log), color=colour, label=name)
    half = len(mean_log) // 2
    slope = M * t[early][half:]
    line = np.exp(slope + np.mean(mean_log[half:] - slope))
    right.plot(t[early][half:], line, "k:", label="slope M" if number == 0 else None)
left.set(title=f"M, and the modes at γ = {too_strong:g}", xlim=(0, 1.15 * xis.real.max()))
right.set(xlabel="t", ylabel="size of the mode", title="The nonlinear network", yscale="log")
right.set_ylim(bottom=max(right.get_ylim()[0], 1e-16))
handles, labels = right.get_legend_handles_labels()
handles.append(handles.pop(1)), labels.append(labels.pop(1))
fig.legend(handles, labels, loc="outside lower center", ncols=5)
plt.show()

by_k = ah.msf(osc, xis[:, None], law=law_at(nu), row_sum=net.row_sums, seed=seed)
if (np.ptp(by_k.value, axis=1) > 4 * by_k.stderr.max(axis=1)).any():
    print("This law's M depends on k, so its modes do not separate. The curve is for k = 1.")


def grow_at_their_own_rates():
    grows = modes.sign > 0  # a mode that fades is soon lost in round-off
    slopes = np.array([np.polyfit(t[~early], each[grows][:, ~early].T, 1)[0] for each in logs])
    measured, stderr = slopes.mean(axis=0), slopes.std(axis=0, ddof=1) / len(slopes) ** 0.5
    return np.abs(measured - modes.value[grows]) < 4 * np.hypot(stderr, modes.stderr[grows])


check(
    "Each growing mode grows at its own rate M, within four standard errors.",
    grow_at_their_own_rates,
    needs="a mode that grows, in runs that stay finite",
    show=True,
)

# %% [markdown]
# The left panel shows that $M$ is negative only over a middle range of $\xi$. The coloured dots are
# our four transverse modes. Two lie in that range, and two feel too much coupling. A grey band
# extends two standard errors above and below the curve. In most places it is too thin to see.
#
# The right panel shows the first 100 time units of the nonlinear runs, in which a mode's size is
# the length of its vector $\bar x$. Each curve is the geometric mean of that size over our 48 runs.
# The two modes with $M < 0$ shrink and the other two grow, and the fastest soon makes up nearly all
# of the error. The dotted lines have the slopes that $M$ predicts. They start at $t = 50$, because
# $M$ describes only the long run. The growing modes follow them closely, and the ✓ tests their
# slopes. The shrinking modes fluctuate much more, so in this short time they follow their lines
# only roughly. We cannot follow those modes for much longer, since they become too small for the
# computer's precision.
#
# **Predict first.** The plot below uses a new network, a ring, which has eight nodes to begin with.
# On the left, ticks on the line $M = 0$ mark the $\xi$ of its transverse modes. On the right is the
# error $E$ in a simulation of that ring. The $\xi$ axis is logarithmic this time, so raising
# $\gamma$ slides all the ticks to the right by the same distance. A ring's modes mostly come in
# pairs with the same $\alpha$, which is why the seven transverse modes of eight nodes make only
# four ticks. In a long ring, there is a mode in which neighbours barely differ. Where will its tick
# lie? Can you find a $\gamma$ that synchronizes a ring of 24 nodes?

# %% alt="M with the ring's modes marked on it, and the error of the simulated ring." tags=["hide-input"]
ring_curve = ah.msf(osc, grid, law=law_at(nu), row_sum=2, seed=seed)


def draw(fig, size, gamma):
    ring = ah.Network(nx.cycle_graph(size))
    record = {"duration": 400 / edits.tempo, "interval": 2 / edits.tempo, "seed": seed}
    run = ah.simulate(osc, ring, gamma, law=law_at(nu), displacement=1e-6, **record)
    left, right = fig.subplots(1, 2)
    plots.msf_curve(left, ring_curve, color="0.3")
    ticks = gamma * (1 - ring.eigenvalues)
    left.plot(ticks, np.zeros(size - 1), "|", color="C1", markersize=18, markeredgewidth=2)
    plots.log_scale(left, "x")
    left.set(title=f"The modes of {size} nodes at γ = {gamma:.3g}", xlim=grid[[0, -1]])
    plots.error(right, run, None, color="C1")
    right.set(ylim=(1e-16, 30), title="The error of the nonlinear ring")


controls.explore(
    draw,
    size=controls.slider("nodes in the ring", 4, 24, 8, step=1),
    gamma=controls.slider("coupling strength γ", gamma / 3, gamma * 11 / 3, gamma),
)

# %% [markdown]
# ## A network with a leader
#
# So far, every node has heard at least one other. A node that hears nothing, like the sender of
# chapter 1, has no gain and is never pushed. Suppose that there is just one such node, and that its
# signal reaches all the others, directly or through their neighbours. Then it sets the pace for
# them, and the paper calls it the **maestro**.
#
# Take the maestro's own orbit as the synchronous one, so that its error is zero. The maestro needs
# no row in $A'$, and its column only multiplies that zero error, so we drop both. Its links still
# count in each $k_i$. Some rows of the remaining matrix therefore add up to less than 1, and
# $\alpha = 1$ is no longer an eigenvalue. Every mode is now transverse. For a sender and one
# receiver, that matrix is the single number 0. So **a pair has one transverse mode, with
# $\xi = \gamma$**, and later chapters use a pair to test the master equation directly.

# %% tags=["hide-input"]
led = A.copy()
led[0] = 0  # node 0 stops listening
remainder = led[1:, 1:] / led[1:].sum(axis=1, keepdims=True)
check.always(
    "With node 0 as maestro, ah.Network finds the eigenvalues of the remaining matrix.",
    np.allclose(ah.Network(led).eigenvalues, np.sort(np.linalg.eigvals(remainder))),
)

# %% [markdown]
# ## What it means
#
# The question has split in two. The oscillator and its law fix one curve, $M(\xi)$. The network
# supplies a list of transverse eigenvalues $\alpha$, which the package calls `net.eigenvalues`. The
# network synchronizes if $\gamma$ puts every $\xi = \gamma(1-\alpha)$ where the curve is negative.
# No $|\alpha|$ exceeds 1, and with symmetric links every $\alpha$ is real, so each $\xi$ lies
# between 0 and $2\gamma$. (One-way links can make $\alpha$ and $\xi$ complex. The size of a
# solution of Eq. 13 still has a real growth rate $M$, and the test is still $M < 0$.)
#
# The master equation is simply the linearisation of one receiver, with $\gamma$ replaced by $\xi$.
# To see why, compare two systems. In a pair, a receiver with the error $d$ in its signal has the
# disagreement $0 - d$, because its sender has no error. In a mode of a network, a node with the
# same error $d$ has neighbours whose errors average $\alpha d$. Its disagreement is $\alpha d - d$,
# which is $1 - \alpha$ times the receiver's. The disagreement drives the gain's error, so the share
# by which the node's gain is wrong is also $1 - \alpha$ times the receiver's. The whole push
# therefore carries this factor, which turns $\gamma$ into $\xi$.
#
# The same argument gives a short cut for other laws: linearise one receiver, and write $\xi$ for
# $\gamma$. The module [`equation.py`](../adaptsync_helpers/equation.py) does this, and
# `ah.master_equation(osc, law)` displays the result.
#
# The short cut has its limits. Our nodes could share one equation because their different totals
# $k_i$ cancelled when we went from $\epsilon_i$ to $\beta$. [Chapter 11](11_your_law.ipynb) shows a
# law for which they do not cancel. A new law must also damp an error that all the gains share, as
# the paper's does.
#
# ## Exercises
#
# **1. Predict.** Multiply the strength of every link *into* node 2 by ten. What happens to the
# eigenvalues? What happens if you multiply the links *out of* node 2 instead?

# %% tags=["solution"]
# Solution
with controls.solution():
    louder_in, louder_out = A.copy(), A.copy()
    louder_in[2] *= 10
    louder_out[:, 2] *= 10
    for label, matrix in ("original", A), ("into node 2", louder_in), ("out of node 2", louder_out):
        print(f"{label:>14}:", ah.Network(matrix).eigenvalues.round(3))
    print("Node 2's gain divides out a factor that all its incoming links share.")
    print("Stronger outgoing links change the mixture that its neighbours hear, and so the modes.")
    check.always(
        "Scaling the links into a node leaves the eigenvalues alone.",
        np.allclose(ah.Network(louder_in).eigenvalues, net.eigenvalues),
    )

# %% [markdown]
# **2. Edit.** Join two triangles by one weak link, of strength 0.02, and find the eigenvalues. The
# call `ah.growth_rate(osc, network, gamma, law=law_at(nu))` measures how fast a small error grows
# in the nonlinear network. Does this network synchronize at our $\gamma$? Which mode is to blame?

# %% tags=["solution"]
# Solution
with controls.solution():
    triangles = nx.barbell_graph(3, 0)
    triangles.edges[2, 3]["weight"] = 0.02
    triangles = ah.Network(triangles)
    growth = ah.growth_rate(osc, triangles, gamma, law=law_at(nu))
    print("The transverse eigenvalues are", triangles.eigenvalues.round(3))
    print(f"The error grows at the rate {growth.value:.3f} ± {growth.stderr:.3f}.")
    print("The mode that sets one triangle against the other has α near 1, and so ξ near 0.")
    check("The two triangles do not synchronize.", growth.value > 0)

# %% [markdown]
# **3. Derive.** Find the transverse eigenvalues of $N$ nodes that all hear each other through links
# of equal strength. Then do the same for a chain, in which each node hears only the one before it.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# When all hear each other, $(A'\chi)_i = (\sum_j \chi_j - \chi_i)/(N-1)$. Any $\chi$ that adds up to
# zero is therefore an eigenvector, with $\alpha = -1/(N-1)$. All the transverse modes share one
# effective coupling, $\xi = \gamma N/(N-1)$.
#
# The chain's first node is a maestro. What remains of $A'$ is zero on and above the diagonal, so
# every $\alpha$ is 0, and a chain of any length synchronizes whenever a pair does. This matrix is
# unusual, though: it has only one eigenvector, so a disturbance is not simply a sum of modes. The
# rate $M$ is still right, but $e^{Mt}$ is multiplied by powers of $t$. A disturbance can swell
# greatly on its way down the chain before it dies out.
#
# </details>

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - L. M. Pecora and T. L. Carroll, "Master stability functions for synchronized coupled systems",
#   *Physical Review Letters* **80**, 2109 (1998). This short paper introduces the split into modes, for
#   networks without adaptation.
# - L. Huang, Q. Chen, Y.-C. Lai and L. M. Pecora, "Generic behavior of master-stability functions in
#   coupled nonlinear dynamical systems", *Physical Review E* **80**, 036204 (2009). It computes $M$ for
#   many chaotic oscillators, and sorts the curves into four kinds.
#
# Next: [the master stability function](03_master_stability.ipynb), and how to compute it.
