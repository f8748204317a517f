# %% [markdown]
# # 2. Linearisation
#
# Is synchrony stable? Disturb it slightly and see whether the disturbance grows. For $N$ nodes of
# $m$ variables each, that looks like a problem in $(m+2)N$ unknowns, new for every network. You
# will reduce it to one equation in $m+1$ unknowns, where the network enters as a single number, and
# test each step against the nonlinear model.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import sympy as sp
from IPython.display import display
from scipy.integrate import solve_ivp

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
osc = ah.rossler(a=0.2, b=0.2, c=7.0)  # try ah.rossler(c=5.7) or ah.lorenz()
tempo = ah.attractor(osc).tempo  # the oscillator's natural rate, 1 for Rössler
law = ah.laws.paper(nu=0.3 * tempo)  # try ah.laws.power_ratio(0.3 * tempo)
dial = ah.Dial(osc, law, "nu")
gamma, nu = 1.5 * dial.xi_unit, law.parameters.get("nu", 0.3 * tempo)
A = np.array([  # A[i, j] is the link from j to i; every node needs an input
    [0.0, 1.0, 0.0, 0.0, 2.0],
    [1.0, 0.0, 1.5, 0.0, 0.0],
    [0.0, 1.5, 0.0, 1.0, 1.0],
    [0.0, 0.0, 1.0, 0.0, 0.5],
    [2.0, 0.0, 1.0, 0.5, 0.0],
])  # fmt: skip
seed = 0

# %% [markdown]
# ## Small departures
#
# Recall the [model](01_model.ipynb): $\dot x_i = F(x_i) + \gamma\Gamma[\sigma_i r_i - H(x_i)]$,
# with the gain $\sigma_i = p_i/q_i$. The drift is far slower than the oscillators, so we freeze the
# links. In synchrony every node follows one orbit $x_s(t)$ of the uncoupled system, with output
# $H$, and
#
# $$r_i = k_i H, \qquad p_i = k_i W, \qquad q_i = k_i^2 W, \qquad \text{where } W = \langle H^2\rangle_\nu \text{ and } \dot W = H^2 - \nu W.$$
#
# Now move each node by a small $\delta x_i$, $\delta p_i$ and $\delta q_i$. Its rate $F$ changes by
# $DF\,\delta x_i$, where $DF$ is the Jacobian matrix on the orbit. Its output changes by
# $\delta H_i = DH\,\delta x_i$, and its input by $\delta r_i = \sum_j A_{ij}\,\delta H_j$. Let
# sympy find what happens to the push and to $p$ and $q$. It multiplies all the changes by $\eta$
# and differentiates at $\eta = 0$.

# %%
H, W, k, rate, eta, epsilon = sp.symbols("H W k nu eta epsilon")
dH, dr, dp, dq = (sp.Symbol(rf"\delta {name}") for name in "Hrpq")
own, r, p, q = H + eta * dH, k * H + eta * dr, k * W + eta * dp, k**2 * W + eta * dq


def first_order(expression):
    """The linear part, with δp written in terms of ε = k δp - δq."""
    return sp.expand(expression.diff(eta).subs(eta, 0).subs(dp, (epsilon + dq) / k))


push = first_order(p / q * r - own)  # the bracket in Eq. 1
p_rate, q_rate = r * own - rate * p, r**2 - rate * q  # Eq. 8
epsilon_rate = first_order(k * p_rate - q_rate)

# %% tags=["hide-input"]
print("For the paper's law only:")
display(sp.Eq(sp.Symbol(r"\delta(\sigma r - H)"), push))
display(sp.Eq(sp.Symbol(r"\dot\epsilon"), epsilon_rate))

# %% [markdown]
# $\delta q$ has dropped out. Only the combination $\epsilon_i = k_i\,\delta p_i - \delta q_i$
# matters, because scaling $p$ and $q$ together leaves the gain alone. (Such a common error fades by
# itself, at the rate $\nu$.) Collecting terms gives the linearised network:
#
# $$\begin{aligned}
# \delta\dot x_i &= DF\,\delta x_i + \gamma\,\Gamma\Bigl[\frac{\delta r_i}{k_i} - \delta H_i + \frac{H}{k_i^2 W}\,\epsilon_i\Bigr], \\
# \dot\epsilon_i &= -\nu\epsilon_i - k_i H\,\bigl[\delta r_i - k_i\,\delta H_i\bigr].
# \end{aligned} \tag{11}$$

# %% tags=["hide-input"]
total_strength = A.sum(axis=1).tolist()
check = ah.Checker.written_for(
    vars(),
    osc=ah.rossler(),
    law=ah.laws.paper(0.3),
    gamma=1.5,
    total_strength=[3, 2.5, 3.5, 1.5, 3.5],
)
check.always(
    "sympy's push is that of Eq. 11.",
    sp.expand(push - (dr / k - dH + H * epsilon / (k**2 * W))) == 0,
)
check.always(
    "So is its equation for ε.",
    sp.expand(epsilon_rate + rate * epsilon + k * H * (dr - k * dH)) == 0,
)

# %% [markdown]
# ## Against a real disturbance
#
# Algebra can be right about the wrong equations. So integrate Eq. 11 for the five nodes above, and
# compare it with the nonlinear network, displaced by one part in a million.

# %%
net = ah.Network(A)
N, m, strength = net.size, len(osc.states), net.row_sums


def linearised(t, state):
    x, (W,), eps, dx = np.split(state, [m, m + 1, m + 1 + N])
    dx = dx.reshape(N, m)
    H, dH = osc.H(x), dx @ osc.DH(x)
    dr = A @ dH
    push = dr / strength - dH + H * eps / (strength**2 * W)
    dx_rate = dx @ osc.DF(x).T + gamma * np.outer(push, osc.Gamma)
    eps_rate = -nu * eps - strength * H * (dr - strength * dH)
    return [*osc.F(x), H**2 - nu * W, *eps_rate, *dx_rate.ravel()]


# %%
fine = {"duration": 25 / tempo, "step": 0.005 / dial.xi_unit, "seed": seed}
real = ah.simulate(osc, net, gamma, nu, displacement=1e-6, **fine)
offsets = (real.x - real.x[:, :1]) / 1e-6  # from node 0, in millionths
power = real.q[0, 0] / strength[0] ** 2  # W at the start
start = [*real.x[0, 0], power, *np.zeros(N), *offsets[0].ravel()]
solution = solve_ivp(linearised, real.t[[0, -1]], start, "DOP853", real.t, rtol=1e-9, atol=1e-9)
dx = solution.y[m + 1 + N :].T.reshape(-1, N, m)
predicted = dx - dx[:, :1]

# %% alt="The offsets of four nodes from the first, over time. The dots of the linear equation lie on the lines of the nonlinear network." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 2.9))
ax.plot(real.t, offsets[:, 1:, 0], linewidth=1)
ax.set_prop_cycle(None)
ax.plot(real.t[::50], predicted[::50, 1:, 0], ".")
ax.set(
    xlabel="t",
    ylabel=f"{osc.states[0]} − {osc.states[0]} of node 0 (×10⁻⁶)",
    title="The nonlinear network (lines) and Eq. 11 (dots), for the paper's law only",
)
plt.show()
check(
    "They agree to one part in a thousand.",
    np.abs(predicted - offsets).max() < 1e-3 * np.abs(offsets).max(),
)

# %% [markdown]
# ## Modes
#
# The nodes meet in Eq. 11 only through $\delta r_i/k_i = \sum_j A'_{ij}\,\delta H_j$, where
# $A'_{ij} = A_{ij}/k_i$. So try a disturbance shaped like an eigenvector $c$ of $A'$, with
# eigenvalue $\alpha$:
#
# $$\delta x_i = c_i\,\bar x(t), \qquad \epsilon_i = c_i k_i^2 (\alpha - 1)\,\beta(t).$$
#
# Then $\delta r_i/k_i = \alpha\,\delta H_i$. Every term carries the factor $c_i$, which cancels,
# and the index $i$ goes with it. What remains is the **master equation**:
#
# $$\begin{aligned}
# \dot{\bar x} &= DF\,\bar x - \xi\,\Gamma\Bigl[DH\,\bar x + \frac{H\beta}{W}\Bigr], \\
# \dot\beta &= -\nu\beta - H\,DH\,\bar x,
# \end{aligned} \qquad\quad \xi = \gamma(1-\alpha). \tag{13}$$

# %% tags=["hide-input"]
c, alpha, beta, h = sp.symbols("c alpha beta h")  # h stands for DH x̄
scale = c * k**2 * (alpha - 1)
mode = {dH: c * h, dr: alpha * k * c * h, epsilon: scale * beta}
check.always(
    "The push becomes that of Eq. 13.",
    sp.simplify(push.subs(mode) / c + (1 - alpha) * (h + H * beta / W)) == 0,
)
check.always(
    "The equation for ε becomes that for β.",
    sp.simplify(epsilon_rate.subs(mode) / scale + rate * beta + H * h) == 0,
)

# %% [markdown]
# Look at what became of the network: Eq. 13 is just the linearisation of a lone receiver, oscillator
# and law together, with $\xi$ in place of $\gamma$. That works for other laws too, so the helper can
# do this derivation for the law in the settings.

# %%
ah.master_equation(osc, law)

# %% [markdown]
# It writes out $DF$, and keeps the law's own variables. For the paper's law, put $\phi = 1$
# (chapter 6 varies it), $q = k^2 W$ and $\delta p = -k\beta$, and you have Eq. 13 again. The last
# row is the equation for $W$.

# %% tags=["hide-input"]
derived = ah.master_equation(osc, ah.laws.paper(nu)).rhs
named = {symbol.name: symbol for symbol in derived.free_symbols}


def matches_eq_13():
    du, dv, dw = (named[rf"\delta {name}"] for name in osc.states)
    ours = {named["q"]: k**2 * W, named[r"\delta p"]: -k * beta, named["k"]: k, named["phi"]: 1}
    rows = derived.subs(ours).subs({named["u"]: H, named["nu"]: rate})
    u_rate, beta_rate = -dv - dw - named["xi"] * (du + H * beta / W), -rate * beta - H * du
    return [sp.simplify(rows[0] - u_rate) == 0, sp.simplify(rows[3] / -k - beta_rate) == 0]


check("For the paper's law, the two derivations agree.", matches_eq_13, "Rössler's equations")

# %% [markdown]
# Any disturbance is a sum of such modes, provided that $A'$ has a full set of eigenvectors. (If
# not, the growth rates are still the same, with powers of $t$ in front.) Here are the modes of our
# network.

# %%
alphas, shapes = np.linalg.eig(net.normalized.toarray())

# %% alt="The network drawn once for each mode, with each node coloured by its share in the eigenvector." tags=["hide-input"]
graph = nx.from_numpy_array(A)
fig, axes = plt.subplots(1, min(N, 6), figsize=(8, 1.8))
for ax, i in zip(axes, np.argsort(-alphas.real), strict=False):
    shape = (shapes[:, i] / shapes[np.abs(shapes[:, i]).argmax(), i]).real
    nx.draw_circular(
        graph,
        ax=ax,
        node_color=shape,
        cmap="PuOr",
        vmin=-1.3,
        vmax=1.3,
        node_size=170,
        edgecolors="k",
    )
    ax.set_title(f"α = {alphas[i]:.2f}", loc="center")
    ax.margins(0.1)
plt.show()

# %% [markdown]
# Purple nodes move one way and orange nodes the other. The rows of $A'$ sum to 1, so there is
# always a mode with $\alpha = 1$, in which all nodes move alike. It has $\xi = 0$ and obeys
# $\dot{\bar x} = DF\,\bar x$ (Eq. 14). It grows, since the orbit is chaotic, but it separates no
# node from another. (Our form for $\epsilon$ vanishes at $\alpha = 1$, and so misses an error
# shared by all the gains. By Eq. 11 that one fades at the rate $\nu$. It will matter in chapter 6.)
# The other $N-1$ modes are *transverse*, and they all must decay. `net.eigenvalues` lists those. No
# $|\alpha|$ exceeds 1, so the real part of $\xi$ is never negative. If $A$ is symmetric, $\xi$ is real.
#
# ## The maestro
#
# A node with no input has $k_i = 0$ and no gain. If there is just one, it sets the pace for all,
# and the paper calls it the *maestro*. Measure every disturbance from the maestro's own orbit. Its
# $\delta x$ is then zero, so strike out its row and column from $A'$, while still counting its
# links in each $k_i$. All $N-1$ remaining eigenvalues are transverse. For a sender and a receiver
# what remains is the single number 0, so $\xi = \gamma$. The pair thus probes the master equation
# directly.

# %%
led = A.copy()
led[0] = 0  # node 0 stops listening
remainder = led[1:, 1:] / led[1:].sum(axis=1, keepdims=True)
by_hand = np.sort(np.linalg.eigvals(remainder))

# %% tags=["hide-input"]
print("Without a maestro:", net.eigenvalues.round(3))
print("With node 0 as maestro:", by_hand.round(3))
check.always(
    "Network finds the same eigenvalues.", np.allclose(ah.Network(led).eigenvalues, by_hand)
)

# %% [markdown]
# ## The worst mode decides
#
# Solutions of Eq. 13 grow or shrink, on average, like $e^{Mt}$. That rate $M(\xi)$ is the **master
# stability function**. The next chapter computes it; for now we borrow `ah.msf`. If all the above
# is right, an error in the whole network grows at the largest of the rates $M(\gamma(1-\alpha))$.
#
# `ah.growth_rate` measures the real thing. It disturbs the nonlinear network a dozen times and
# takes the mean slope of $\ln E$, with no use of Eq. 11 or 13.

# %%
curve = dial.xi_unit * np.geomspace(0.1, 6, 48)  # values of γ
by_mode = ah.msf(osc, np.outer(curve, 1 - net.eigenvalues), law=law, seed=seed).value

tried = dial.xi_unit * np.geomspace(0.12, 5, 9)
measured = [ah.growth_rate(osc, net, value, law=law, seed=seed) for value in tried]

# %% alt="M of each mode against the coupling. The growth rates measured in the whole network lie on the largest of the curves." tags=["hide-input"]
rates, errors = np.array([(growth.value, growth.stderr) for growth in measured]).T
fig, ax = plt.subplots()
ax.plot(curve, by_mode.max(axis=1), color="0.85", linewidth=7, label="largest M")
for value, M in zip(net.eigenvalues[:6], by_mode.T, strict=False):
    ax.plot(curve, M, linewidth=1, label=f"α = {value:.2f}")
ax.errorbar(tried, rates, 2 * errors, fmt="ko", label="whole network")
ax.axhline(0, color="0.5", linewidth=0.7)
plots.log_scale(ax, "x")
ax.set(
    xlabel="γ",
    ylabel="growth rate",
    title="M of each mode, and the measured rate ± 2 standard errors",
)
fig.legend(loc="outside right upper")
plt.show()

by_k = ah.msf(osc, tried[:, None], law=law, row_sum=[strength.min(), strength.max()]).value
if np.ptp(by_k, axis=1).max() > 0.002 * tempo:
    print("This law's M depends on k, so these modes do not separate. The curves are for k = 1.")
largest = ah.msf(
    osc, np.outer(tried, 1 - net.eigenvalues), law=law, duration=5e4 / tempo
).value.max(axis=1)
print(
    f"The rates span {np.ptp(largest):.3f}; the largest gap from theory is {np.abs(rates - largest).max():.3f}."
)
check(
    "The network grows at its worst mode's rate, within 0.005 plus four standard errors.",
    np.abs(rates - largest) < 0.005 * tempo + 4 * errors,
)

# %% [markdown]
# At weak coupling the culprit is the mode with $\alpha$ nearest 1, which feels the least of it. At
# strong coupling it is the mode with the lowest $\alpha$, which feels too much.
#
# **Predict first.** The ticks below are the modes of a ring. As $\gamma$ grows they slide to the
# right together. What happens to them as the ring grows? Can you synchronize every ring?

# %% alt="M with the ring's modes marked on it, and the error of the simulated ring." tags=["hide-input"]
reference = ah.msf(osc, dial.xi_unit * np.geomspace(0.01, 12, 128), law=law, row_sum=2, seed=seed)


def draw(fig, size, gamma):
    ring = ah.Network(nx.cycle_graph(size))
    run = ah.simulate(
        osc,
        ring,
        gamma,
        law=law,
        duration=400 / tempo,
        displacement=1e-6,
        seed=seed,
        interval=2 / tempo,
    )
    left, right = fig.subplots(1, 2)
    plots.msf_curve(left, reference)
    left.plot(
        gamma * (1 - ring.eigenvalues),
        np.zeros(size - 1),
        "|",
        color="C1",
        markersize=18,
        markeredgewidth=2,
    )
    plots.log_scale(left, "x")
    left.set(title="M, and the ring's modes", xlim=reference.xi[[0, -1]])
    plots.error(right, run, None)
    right.set(ylim=(1e-14, 30), title="The nonlinear ring")


controls.explore(
    draw,
    size=controls.slider("nodes in the ring", 3, 24, 8, step=1),
    gamma=controls.slider("coupling γ", *dial.xi_unit * np.array([0.3, 5, 1.5])),
)

# %% [markdown]
# ## What it means
#
# The question has split in two. The oscillator and the adaptive rule fix one curve, $M(\xi)$. The
# network supplies a set of numbers, $1-\alpha$. Synchrony is stable when $\gamma$ places all of
# them where the curve is negative. Adaptation did not spoil this separation, although each node has
# a gain of its own. Not every law is so kind: [chapter 11](11_your_law.ipynb) has one whose $M$
# depends on $k$.
#
# ## Exercises
#
# **1. Predict.** Multiply every link *into* node 2 by ten. What happens to the eigenvalues? What if
# you multiply the links *out of* node 2 instead?

# %% tags=["solution"]
# Solution
with controls.solution():
    louder_in, louder_out = A.copy(), A.copy()
    louder_in[2] *= 10
    louder_out[:, 2] *= 10
    for name, matrix in {
        "original": A,
        "into node 2": louder_in,
        "out of node 2": louder_out,
    }.items():
        print(f"{name:>14}:", ah.Network(matrix).eigenvalues.round(3))
    check.always(
        "Louder inputs change nothing: the gain divides them out.",
        np.allclose(ah.Network(louder_in).eigenvalues, net.eigenvalues),
    )

# %% [markdown]
# **2. Edit.** Join two triangles by one link of weight 0.02. Find the eigenvalues, and use
# `ah.growth_rate` to see whether the network synchronizes at our $\gamma$. Which mode is to blame?

# %% tags=["solution"]
# Solution
with controls.solution():
    barbell = nx.barbell_graph(3, 0)
    barbell.edges[2, 3]["weight"] = 0.02
    barbell = ah.Network(barbell)
    growth = ah.growth_rate(osc, barbell, gamma, law=law)
    print(
        "α:",
        barbell.eigenvalues.round(3),
        f"  growth rate: {growth.value:.3f} ± {growth.stderr:.3f}",
    )
    print(
        "The mode that sets one triangle against the other has α close to 1, and feels almost no coupling."
    )
    check("The network is unstable.", growth.value > 0)

# %% [markdown]
# **3. Derive.** Find the transverse eigenvalues of $N$ nodes linked all to all with equal weights,
# and of a chain in which each node hears only the one before it.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# All to all, $(A'c)_i = (\sum_j c_j - c_i)/(N-1)$. Any $c$ that sums to zero is an eigenvector with
# $\alpha = -1/(N-1)$, so all modes share $\xi = \gamma N/(N-1)$.
#
# The chain's first node is a maestro. What remains of $A'$ is zero on and above the diagonal, so
# every $\alpha$ is 0 and a chain of any length is as stable as a pair. But it has only one
# eigenvector, and a disturbance can swell greatly as it travels down the chain before it finally
# decays.
#
# </details>

# %% [markdown]
# Next: [the master stability function](03_master_stability.ipynb).
