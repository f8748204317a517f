# %% [markdown]
# # 14. In the laboratory
#
# So far every oscillator in this book has been a textbook equation. This chapter visits two that
# people have built. The first is a loop of laser light and electronics, on which an adaptive gain
# was tried in an experiment. The second is a small electronic circuit, in which bubbling was
# observed. Does our theory carry over to them?
#
# The loop contains a delay, which the package cannot model. So you will also see how to write fast
# code of your own, first for an equation with a delay and then for a map, which advances in discrete
# steps. The circuit needs no new code, and we will use it to ask a new question: does an adaptive
# gain make its bursts more frequent, or less?
#
# Everything here is a simulation of a model, and none of it is a measurement. A section near the end
# says which of the models' numbers we could check against their sources.

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numba
import numpy as np
from joblib import Parallel, delayed
from scipy.signal import bilinear, find_peaks

import adaptsync_helpers as ah
from adaptsync_helpers import controls, plots

plots.use_style()

# %%
# The loop. Times are in milliseconds (ms), and rates are per ms.
feedback, delay = 3.58, 1.5  # the strength G of the feedback, and its delay
omega1, omega2 = 2 * np.pi * 0.1, 2 * np.pi * 2.5  # the filter passes 0.1 to 2.5 kHz
gamma, nu = 0.8, 1.25  # the coupling strength and the forgetting rate
amplitude, period = 0.3, 500  # of the link's drift
duration, dt = 1000, 0.001  # the length of a run, and the integration step
sample_rate = 24  # samples per ms, in the sampled version

# The circuit, in its own units.
circuit_gamma, noise = 4.4, 0.003
circuit_nus = [None, 0.03, 0.3]  # the forgetting rates to compare; None is a fixed gain
seed = 0

# %% tags=["hide-input"]
check = ah.Checker(
    (feedback, delay, gamma, nu, amplitude, period) == (3.58, 1.5, 0.8, 1.25, 0.3, 500)
    and (omega1, omega2) == (2 * np.pi * 0.1, 2 * np.pi * 2.5)
    and (duration, dt, sample_rate) == (1000, 0.001, 24)
    and (circuit_gamma, noise, circuit_nus) == (4.4, 0.003, [None, 0.03, 0.3]),
    quiet=True,
)

# %% [markdown]
# ## A loop of light
#
# A laser shines through a **modulator**, a device that passes more or less of the light according
# to the voltage across it. A detector turns the light into an electrical signal, which is filtered,
# held back for a fixed time, and then applied to the modulator. The light thus controls its own
# brightness a little later. This is an **optoelectronic feedback loop**. Here are two of them, with
# some of the sender's light led to the receiver through a drifting link. The law, which sets the
# gain from $r$ and $h$, is not drawn.

# %% alt="Two feedback loops, one above the other. In each, a laser feeds a modulator, whose light is detected, filtered, delayed and returned to the modulator. The sender's light also crosses a drifting link and a gain, and is mixed into the receiver's loop before its filter." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 3.6))
ax.set(xlim=(-0.9, 12.9), ylim=(-3.1, 3.1))
ax.set_axis_off()


def block(x, y, text, colour):
    box = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": colour, "linewidth": 2}
    ax.text(x, y, text, ha="center", va="center", bbox=box)


def wire(*corners, name=""):
    ax.plot(*np.transpose(corners[:-1]), color="0.3", linewidth=1.2)
    style = {"arrowstyle": "-|>", "color": "0.3", "linewidth": 1.2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", corners[-1], corners[-2], arrowprops=style)
    x, y = np.mean(corners[-2:], axis=0)
    ax.text(x, y + 0.12, name, ha="center")


for side, name, colour in (1, "sender", "C0"), (-1, "receiver", "C1"):
    y = 1.6 * side
    for x, part in (0, "laser"), (2.2, "modulator"), (5, "detector"), (10, "filter"), (12, "delay"):
        block(x, y, part, colour)
    wire((0.5, y), (1.33, y))
    wire((3.05, y), (4.25, y), name="h")
    wire((10.5, y), (11.42, y), name="V")
    wire((12, 1.95 * side), (12, 2.7 * side), (2.2, 2.7 * side), (2.2, 1.95 * side))
    ax.text(0, 2.5 * side, name, color=colour, weight="bold", ha="center", va="center")
wire((5.75, 1.6), (9.45, 1.6), name="L = h")
block(4.75, 0, "drifting link", "C5")
block(7.7, 0, "gain σ", "C2")
block(7.7, -1.6, "h + γ(σr − h)", "C1")
wire((3.25, 1.6), (3.25, 0), (3.77, 0))
wire((5.7, 0), (7.05, 0), name="r")
wire((7.7, -0.35), (7.7, -1.25))
wire((5.75, -1.6), (6.6, -1.6))
wire((8.78, -1.6), (9.45, -1.6), name="L")
plt.show()

# %% [markdown]
# A node's signal $h$ is the share of the light that its modulator passes. That depends on the
# voltage $V$ which left the filter a time $t_d$ ago:
#
# $$h(t) = \cos^2\!\big(V(t - t_d) + \pi/4\big).$$
#
# The voltage is measured in units in which a change of $\pi/2$ takes the modulator from fully
# bright to fully dark. The filter passes the frequencies between $\omega_1$ and $\omega_2$, and
# amplifies them by the feedback strength $G$. If $L$ is the filter's input, then
#
# $$\dot V = -(\omega_1 + \omega_2)\,V - \omega_2 U + \omega_2\,G\,L, \qquad \dot U = \omega_1 V .$$
#
# The second variable, $U$, builds up until it cancels any steady part of $GL$. With no input, the
# solutions fade as $e^{-\omega_1 t}$ and $e^{-\omega_2 t}$. The sender's filter is fed only the
# sender's own signal, so $L = h$. The receiver's filter is fed its own $h$ plus $\gamma$ times the
# miss, as in [chapter 1](01_model.ipynb):
#
# $$L = h + \gamma\,(\sigma r - h), \qquad \sigma = p/q, \qquad \dot p = rh - \nu p, \qquad \dot q = r^2 - \nu q .$$
#
# So at $\gamma = 1$ the filter's input is just $\sigma r$, and the receiver's own $h$ matters only
# because the law uses it to set $\sigma$.
#
# We believe this to be the usual model of such a loop, but we have not been able to check its
# equations or its numbers against the papers on the experiment.
#
# ## Writing the loop in numba
#
# The present values of $V$ and $U$ do not determine the future. We also need every value of $V$ over
# the last $t_d$, which is called the **history**. We therefore keep an array with one entry for each
# step of the delay. At each step we read its oldest entry, and overwrite that with the newest.
#
# In the code, the filter's input $L$ is called `light`. We use Euler's method, because the
# Runge-Kutta method would need the history halfway between the stored entries. The price is a small
# step, so a run takes a million of them. The decorator `@numba.njit` makes that affordable, by
# compiling a function to machine code when it is first called.


# %%
@numba.njit
def modulator(V):
    return np.cos(V + np.pi / 4) ** 2


@numba.njit
def filter_step(V, U, light):
    V_rate = -(omega1 + omega2) * V - omega2 * U + omega2 * feedback * light
    return V + dt * V_rate, U + dt * omega1 * V


@numba.njit
def run_loop(past, r, gamma, nu):
    """The modulator's voltage and the gain, for a loop that hears r. nu = 0 fixes the gain at 1."""
    history, V, U = past.copy(), past[-1], feedback / 2  # U starts near its steady value
    p = q = 0.4 / nu if nu > 0 else 1.0  # the mean of h² is about 0.4
    voltage, sigma = np.empty(len(r)), np.empty(len(r))
    for n in range(len(r)):
        oldest = n % len(history)
        voltage[n], history[oldest] = history[oldest], V
        h, sigma[n] = modulator(voltage[n]), p / q
        V, U = filter_step(V, U, h + gamma * (sigma[n] * r[n] - h))
        if nu > 0:
            p, q = p + dt * (r[n] * h - nu * p), q + dt * (r[n] ** 2 - nu * q)
    return voltage, sigma


# %% [markdown]
# Two habits make such code work well. First, write plain `for` loops over single numbers, and
# create the arrays before them. Second, pass whatever you will vary as an argument. Numba copies a
# global variable such as `feedback` when it compiles, and ignores later changes, so run all cells
# again after an edit to the settings.
#
# A sender is simply a loop with $\gamma = 0$. We run it first, and then play its signal to a
# receiver that starts from a different history.

# %%
rng = np.random.default_rng(seed)
t, lag = np.arange(0, duration, dt), round(delay / dt)  # lag is the delay, counted in steps
sender_past, receiver_past = np.full(lag, rng.uniform(0, 1)), np.full(lag, rng.uniform(-1, 0))

sender_voltage, _ = run_loop(sender_past, np.zeros(len(t)), 0.0, 0.0)
sent = modulator(sender_voltage)


def receive(r, gamma, nu):
    """The receiver's synchronization error E, and its gain."""
    voltage, sigma = run_loop(receiver_past, r, float(gamma), float(nu))
    return np.abs(modulator(voltage) - sent[: len(r)]) / sent.std(), sigma


# %% alt="The two signals over the first fifteen milliseconds. They swing irregularly between 0 and 1, differ at first, and then coincide." tags=["hide-input"]
opening = t < 15
own = modulator(run_loop(receiver_past, sent[opening], float(gamma), float(nu))[0])
fig, ax = plt.subplots(figsize=(8, 2.6))
ax.plot(t[opening], sent[opening], color="C0", linewidth=2.2, label="sender")
ax.plot(t[opening], own, color="C1", linewidth=1, label="receiver")
ax.set(xlabel="t (ms)", ylabel="signal h", title="Two loops on a steady link")
fig.legend(loc="outside upper right", ncols=2)
plt.show()
check(
    "On a steady link, the receiver falls into step.",
    receive(sent, gamma, nu)[0][-lag:].max() < 1e-6,
)

# %% [markdown]
# Here the gain adapts, and $\gamma$ and $\nu$ are those of the settings. Both signals are flat at
# first, because we started each loop with a constant history. After that the signal is chaotic, and
# the receiver falls into step with it after several trips round the loop. Each trip takes one
# delay, which is 1.5 ms.
#
# ## The gain as a sensor
#
# Now let the link's strength $A(t)$ drift by 30% to either side of 1, and compare a fixed gain with
# an adaptive one. If the law works, then $\sigma \approx 1/A$, so $1/\sigma$ is the receiver's
# estimate of a link that it cannot see. Our plots of the error show the largest $E$ in each trip
# round the loop.

# %%
strength = 1 + amplitude * np.sin(2 * np.pi * t / period)
fixed_error, _ = receive(strength * sent, gamma, 0)
adaptive_error, gain = receive(strength * sent, gamma, nu)


# %% alt="Above, the estimate from the gain lies on the true strength of the link. Below, the error with a fixed gain is large except where the strength passes through 1, while that with the adaptive gain stays near 0.01 or below." tags=["hide-input"]
def draw_sensor(ax, strength, gain):
    times = t[: len(gain) : 200]
    ax.plot(times, strength[::200], color="0.8", linewidth=5, label="true strength A")
    ax.plot(times, 1 / gain[::200], color="C2", linewidth=1, label="estimate 1/σ")
    ax.set(ylabel="strength of the link", ylim=(0.9 - 1.3 * amplitude, 1.1 + 1.3 * amplitude))


def draw_error(ax, error, **style):
    """The largest E in each trip round the loop."""
    peaks = error[: len(error) // lag * lag].reshape(-1, lag).max(axis=1)
    ax.plot(delay * np.arange(len(peaks)), np.maximum(peaks, 1e-17), linewidth=0.9, **style)
    ax.axhline(0.1, color="0.4", linewidth=0.8, linestyle=":")
    plots.log_scale(ax, "y")
    ax.set(xlabel="t (ms)", ylabel="peak error E", ylim=(1e-4, 5))


fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.2))
draw_sensor(top, strength, gain)
draw_error(bottom, fixed_error, color="C1", label="fixed gain")
draw_error(bottom, adaptive_error, color="C2", label="adaptive gain")
top.set_title(f"A drifting link, at γ = {gamma:g} and ν = {nu:g} per ms")
for ax in top, bottom:
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plt.show()

later = t > duration / 10  # once the receiver has fallen into step
check("With a fixed gain, E passes 0.5.", fixed_error[later].max() > 0.5)
check(
    "The adaptive gain cuts the median error more than fiftyfold.",
    np.median(adaptive_error) < np.median(fixed_error) / 50,
)
check(
    "After the start, 1/σ is within 1% of the link's strength for 99% of the time.",
    np.quantile(np.abs(1 / (gain * strength) - 1)[later], 0.99) < 0.01,
    show=True,
)

# %% [markdown]
# With a fixed gain, the loops are in step only while $A$ is close to 1. The adaptive gain keeps
# them in step throughout, and reads the strength of the link to about 1% or better. That accuracy
# is our model's, and is not a measurement. Ravoori and colleagues, who did the experiment, report
# the same two effects: synchrony is kept, and the link is measured.
#
# **Predict first.** Shorten the period of the drift to 50 ms. Can you win back the lost accuracy by
# raising $\nu$ to 5? What about 20? Then return to $\nu = 1.25$, and try $\gamma = 0.2$ and
# $\gamma = 1.8$.


# %% alt="The estimate of the link's strength and the error over time, for the chosen coupling strength, forgetting rate and period of the drift." tags=["hide-input"]
def draw(fig, gamma, nu, period):
    link = 1 + amplitude * np.sin(2 * np.pi * t[: len(t) // 4] / period)
    error, sigma = receive(link * sent[: len(link)], gamma, nu)
    left, right = fig.subplots(1, 2)
    draw_sensor(left, link, sigma)
    left.set(xlabel="t (ms)", title="The estimate 1/σ, and the true strength (grey)")
    draw_error(right, error, color="C2")
    right.set_title("The error")


controls.explore(
    draw,
    gamma=controls.slider("coupling strength γ", 0.2, 1.8, np.clip(gamma, 0.2, 1.8), step=0.05),
    nu=controls.slider("forgetting rate ν", 0.2, 20, np.clip(nu, 0.2, 20), log=True),
    period=controls.slider("period (ms)", period / 10, period, period, log=True),
)

# %% [markdown]
# ## What a delay changes in the theory
#
# To predict where the loops synchronize, we linearise as in [chapter 2](02_linearisation.ipynb).
# Let the link have the strength 1, and let $V$ and $h$ now be the sender's. The receiver has the
# voltage $V + \delta V$, the signal $h + \delta h$ and the gain $1 - \ell$. The slope of the
# modulator's curve is $-\cos 2V$, so the error in the signal, and the miss, are
#
# $$\delta h(t) = -\cos\!\big(2V(t - t_d)\big)\;\delta V(t - t_d), \qquad \text{miss} = -\delta h - h\ell .$$
#
# The filter is linear, so $\delta V$ and $\delta U$ obey its equations, with $\delta L$ in place of
# $L$. The gain's error $\ell$ obeys the equation of [chapter 6](06_generalized_scheme.ipynb), with
# $\phi = 1$. Together,
#
# $$\delta L = \delta h + \gamma \times \text{miss}, \qquad \dot\ell = \frac{h}{W} \times \text{miss}, \qquad \dot W = h^2 - \nu W .$$
#
# That is the loop's master equation. **The delay changes what an error is.** An error now includes
# the whole history of $\delta V$, and so has infinitely many components. To find $M$, we must
# measure the size of that whole history, and rescale all of it together. The delay also rules out
# the package's search for periodic orbits, because now a whole history would have to repeat, and
# not just a few numbers. We will find where the loops synchronize, but not whether they are stable
# or bubbling there.
#
# **The delay leaves the rest alone.** $M$ is still the growth rate of a linear equation along the
# sender's orbit. The law is unchanged, since it sees only $r$ and $h$. A network still splits into
# modes, each with $\xi = \gamma(1 - \alpha)$ in place of $\gamma$, provided that all the loops have
# the same delay and that the links add none.


# %%
@numba.njit
def loop_exponent(h, slope, lag, gamma, nu):
    """M, from the sender's signal h and the slope of its modulator at every step."""
    history, dV, dU, low = np.ones(lag), 1.0, 0.0, 0.0  # the errors: past δV, then δV, δU and ℓ
    W = 0.4 / nu if nu > 0 else 1.0
    trips, growth = len(h) // lag, 0.0
    for trip in range(trips):
        for oldest in range(lag):
            n = trip * lag + oldest
            dh, history[oldest] = slope[n] * history[oldest], dV
            miss = -dh - h[n] * low
            dV, dU = filter_step(dV, dU, dh + gamma * miss)
            if nu > 0:
                low, W = low + dt * h[n] * miss / W, W + dt * (h[n] ** 2 - nu * W)
        size = np.sqrt(np.mean(history**2) + dU**2 + low**2)
        history /= size
        dV, dU, low, growth = dV / size, dU / size, low / size, growth + np.log(size)
    return growth / (trips * lag * dt)


# %% [markdown]
# One orbit of the sender serves for every $\gamma$ and $\nu$. We compute $M$ on a grid of these
# two. At 40 points of the grid we also run the nonlinear receiver for 300 ms, from a history that
# is unrelated to the sender's. We call it in step if $E$ stays below 0.1 for the last 100 ms. The
# link is steady here, but we add a trace of noise to it. Otherwise round-off could make the two
# loops exactly equal, and even an unstable pair would then never part.

# %%
slope = -np.cos(2 * sender_voltage)
gammas, nus = np.linspace(0, 2, 21), np.geomspace(0.2, 20, 9)
M = np.array([[loop_exponent(sent, slope, lag, g, n) for g in gammas] for n in nus])

heard = sent[t < 300] + 1e-6 * rng.standard_normal(np.sum(t < 300))
last_third = slice(2 * len(heard) // 3, None)
in_step = np.array(
    [[receive(heard, g, n)[0][last_third].max() < 0.1 for g in gammas[1::2]] for n in nus[1::2]]
)

# %% alt="M over the plane of coupling strength and forgetting rate. It is negative in a purple dome centred near a coupling of 1, which closes at high forgetting rates. Simulations are in step inside the dome and apart outside it." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 4))
filled = ax.contourf(gammas, nus, M, np.linspace(-0.5, 0.5, 21), cmap="PRGn", extend="both")
fig.colorbar(filled, label="M (per ms)", ticks=np.linspace(-0.4, 0.4, 5))
ax.contour(gammas, nus, M, [0], colors="k", linewidths=2)
grid = np.array(np.meshgrid(gammas[1::2], nus[1::2]))
ax.plot(*grid[:, in_step], "o", color="k", markerfacecolor="w", markersize=7, label="ran in step")
ax.plot(*grid[:, ~in_step], "x", color="k", markersize=7, label="ran apart")
plots.log_scale(ax, "y")
ax.set(xlabel="coupling strength γ", ylabel="forgetting rate ν (per ms)")
ax.set_title("The loops synchronize inside the black curve, on which M = 0")
fig.legend(loc="outside lower center", ncols=2)
plt.show()

predicted = M[1::2, 1::2]
agree = in_step == (predicted < 0)
print(f"{agree.sum()} of the {agree.size} simulations agree with the sign of M.")
check(
    "They agree wherever M is further than 0.1 per ms from zero.",
    agree[np.abs(predicted) > 0.1],
    show=True,
)
check("At ν = 20, M is nowhere below −0.1.", M[-1] > -0.1)

# %% [markdown]
# The synchronizing range is centred near $\gamma = 1$. To see why, leave out the gain's error. Then
# $\delta L$ is $(1 - \gamma)\,\delta h$, so at $\gamma = 1$ no error is fed back into the filter.
# Too weak a coupling leaves the error uncorrected, and too strong a one overcorrects it. A fast
# gain narrows the range, and by about $\nu = 20$ closes it. A simulation close to the border can go
# either way, since an error there grows or shrinks only slowly, and our $M$ is itself uncertain by
# a few hundredths.
#
# ## The sampled version is a map
#
# In the apparatus, the filter and the delay are a program on a **digital signal processor**, a
# small computer that reads the detector at regular ticks. The system is then a **map**: a rule that
# gives the state at the next tick from the state at this one. If we take 24 ticks in a millisecond,
# the delay lasts for 36 ticks. The present $h$ is set by the voltage of 36 ticks ago, the next $h$
# by that of 35 ticks ago, and so on. So we already know the present $h$ and the next 35. We store
# those values of $h$ in a queue, in place of the voltages, so that the present signal is always the
# first entry.
#
# For the filter, we first eliminate $U$ from its equations:
#
# $$\ddot V + (\omega_1 + \omega_2)\,\dot V + \omega_1\omega_2 V = \omega_2 G\,\dot L .$$
#
# Let $V_n$ and $L_n$ be the values at tick $n$. A standard recipe of signal processing, the
# *bilinear transform*, turns such an equation into a rule for ticks. It is equivalent to
# integrating by the trapezoid rule, and here it gives
#
# $$V_n + D_1 V_{n-1} + D_2 V_{n-2} = C\,(L_n - L_{n-2}).$$
#
# Here $C$, $D_1$ and $D_2$ are constants. We give scipy's `bilinear` the coefficients of the
# differential equation, and it returns two lists: $(C, 0, -C)$ for the values of $L$, and
# $(1, D_1, D_2)$ for those of $V$.
#
# At each tick, the fading sum $p$ becomes $e^{-\nu/24}\,p + rh$, and $q$ becomes
# $e^{-\nu/24}\,q + r^2$. Strictly, $rh$ and $r^2$ should each be multiplied by the length of a
# tick. We omit that, since it cancels in $p/q$.

# %%
left_side = [1, omega1 + omega2, omega1 * omega2]  # from the highest derivative down
right_side = [omega2 * feedback, 0]
(C, _, _), (_, D1, D2) = bilinear(right_side, left_side, fs=sample_rate)
queue = round(delay * sample_rate)  # the length of the queue


@numba.njit
def loop_tick(state, r, gamma, nu):
    """Advance the state in place. It holds the queue, the last two V, the last two L, p and q."""
    h = state[0]
    V_last, V_before, light_last, light_before, p, q = state[queue:]
    light = h + gamma * (p / q * r - h)
    V = C * (light - light_before) - D1 * V_last - D2 * V_before
    for i in range(queue - 1):
        state[i] = state[i + 1]
    state[queue - 1] = modulator(V)
    kept = np.exp(-nu / sample_rate)
    p, q = (kept * p + r * h, kept * q + r * r) if nu > 0 else (1.0, 1.0)
    for i, value in enumerate((V, V_last, light, light_last, p, q)):
        state[queue + i] = value


# %% [markdown]
# We could linearise this too, but there is a way that needs no derivation. Start a receiver a tiny
# gap away from the sender, advance both by one tick, and note the factor by which the gap has
# grown. Then move the receiver back along the line between them, to the original gap, and repeat.
# The mean logarithm of the factors is $M$ per tick. We measure the gap by subtracting one state
# array from the other, so we give the sender a $p$ and a $q$ too. We feed it its own signal, so its
# $p$ and $q$ are those of a receiver in perfect step. Its $\gamma$ is 0, so they do not change its
# motion. The function below does this for any map whose state is an array with the signal $h$ in
# `state[0]`.


# %%
@numba.njit
def map_exponent(tick, start, gamma, nu, ticks, gap=1e-8):
    """M per tick, for the map `tick`."""
    sender, receiver, growth = start.copy(), start + gap, 0.0
    for _ in range(ticks):
        r = sender[0]
        tick(sender, r, 0.0, nu)
        tick(receiver, r, gamma, nu)
        squares = 0.0
        for i in range(len(start)):
            squares += (receiver[i] - sender[i]) ** 2
        factor = np.sqrt(squares) / gap
        for i in range(len(start)):
            receiver[i] = sender[i] + (receiver[i] - sender[i]) / factor
        growth += np.log(factor)
    return growth / ticks


# %% alt="M against the coupling strength, for a fixed gain and for the adaptive one. Dots for the sampled map lie close to the curves for the delay equation." tags=["hide-input"]
start, ticks = np.append(rng.uniform(0, 1, queue), [0, 0, 0.5, 0.5, 1, 1]), duration * sample_rate
fig, ax, differences = *plt.subplots(figsize=(8, 3.2)), []
for rate, colour, name in (0.0, "C1", "fixed gain"), (float(nu), "C2", f"ν = {nu:g}"):
    smooth = [loop_exponent(sent, slope, lag, g, rate) for g in gammas]
    sampled = [sample_rate * map_exponent(loop_tick, start, g, rate, int(ticks)) for g in gammas]
    differences.append(np.subtract(sampled, smooth))
    ax.plot(gammas, smooth, color=colour, label=f"{name}, delay equation")
    ax.plot(gammas, sampled, "o", color=colour, clip_on=False, label=f"{name}, sampled map")
ax.axhline(0, color="0.5", linewidth=0.7)
ax.set(xlabel="coupling strength γ", ylabel="M (per ms)")
fig.legend(loc="outside right center")
plt.show()
check(
    "The map and the delay equation typically differ by less than 0.06 per ms.",
    np.median(np.abs(differences)) < 0.06,
)

# %% [markdown]
# The figure compares the delay equation with the map, both for a fixed gain and for our adaptive
# one. The lines come from the master equation, by `loop_exponent`. The dots come from a pair of
# nonlinear maps, by `map_exponent`, whose result we multiply by 24 to give $M$ per ms. The lines
# are negative from about $\gamma = 0.35$ to 1.65. The dots mostly lie a little above them, by up to
# about 0.05, so the map's range is slightly narrower.
#
# At $\gamma = 1$ with a fixed gain, no error is fed back, and $M$ is just the filter's slower rate,
# $-\omega_1 = -0.63$ per ms. The lowest $M$ lies near $\gamma = 0.9$. There a tenth of $\delta h$
# re-enters the filter, and that happens to make the error fade faster still.
#
# Exercise 2 tries `map_exponent` on a map whose answer is known exactly.
#
# ## A circuit that bubbles
#
# Our second apparatus is the circuit in which Gauthier and Bienfang studied bubbling.

# %% alt="A circuit diagram. On the left, a negative resistor and a capacitor join the voltage V1 to the ground. On the right, a capacitor and a coil with a resistor join V2 to the ground. Between V1 and V2 are a resistor and a pair of diodes, in parallel." tags=["hide-input"]
fig, ax = plt.subplots(figsize=(8, 3))
ax.set(xlim=(-1.3, 12.3), ylim=(-2.9, 1.9))
ax.set_axis_off()
for corners in (
    [(0, 0), (0, -2.4), (11, -2.4), (11, 0), (7.2, 0)],
    [(3.8, 0), (0, 0)],
    [(2.5, 0), (2.5, -2.4)],
    [(8.5, 0), (8.5, -2.4)],
    [(3.8, 0), (3.8, 0.6), (7.2, 0.6), (7.2, -0.6), (3.8, -0.6), (3.8, 0)],
):
    ax.plot(*np.transpose(corners), color="0.3", linewidth=1.2)
for x, y, part in (
    (0, -1.2, "negative\nresistor $R_1$"),
    (2.5, -1.2, "capacitor"),
    (5.5, 0.6, "resistor $R_2$"),
    (5.5, -0.6, "two diodes"),
    (8.5, -1.2, "capacitor"),
    (11, -0.7, "coil"),
    (11, -1.7, "resistor $R_4$"),
):
    block(x, y, part, "0.3")
for x, name in (2.5, "$V_1$"), (8.5, "$V_2$"):
    ax.plot(x, 0, "ko")
    ax.text(x, 0.25, name, ha="center", fontsize=12)
wire((4.7, 1.3), (6.3, 1.3), name="total current g")
wire((9.4, 0.3), (10.6, 0.3), name="current i")
ax.text(5.5, -2.55, "ground", ha="center", va="top")
plt.show()

# %% [markdown]
# Its three variables are the voltages $V_1$ and $V_2$ on two capacitors, and the current $i$ in a
# coil. The *negative resistor* is an amplifier that feeds in energy. A current $g$ flows from one
# capacitor to the other, partly through a resistor and partly through two diodes that point
# opposite ways. In units that make the capacitances and the inductance equal to 1, Kirchhoff's laws
# give
#
# $$\dot V_1 = \frac{V_1}{R_1} - g, \qquad \dot V_2 = g - i, \qquad \frac{di}{dt} = V_2 - R_4\,i,$$
#
# $$g = \frac{V_1 - V_2}{R_2} + 2 i_0 \sinh\!\big(\zeta\,(V_1 - V_2)\big).$$
#
# The sinh term is the current through the diodes, which have the two constants $i_0$ and $\zeta$.
# The numbering of the resistors, and their values, come from a later study by Cavalcante and
# colleagues.
#
# These are ordinary differential equations, so we can type them in as in
# [chapter 10](10_your_oscillator.ipynb). We send and push $V_2$, and begin with a fixed gain.


# %%
def circuit(V1, V2, i, R1=1.30, R2=3.44, R4=0.193, i0=22.5e-6, zeta=11.6):
    g = (V1 - V2) / R2 + 2 * i0 * np.sinh(zeta * (V1 - V2))
    return V1 / R1 - g, g - i, V2 - R4 * i


osc = ah.Oscillator(circuit, start=(0.1, 0, 0), output="V2", drive="V2")
pair = ah.Network.pair()

# %%
# To save time, we look only at the equilibria and the period-1 orbits.
orbits = ah.invariant_sets(osc, 1)
verdict = ah.assess(osc, pair, orbits=orbits)
worst = ah.msf(osc, circuit_gamma, orbits=orbits)

print(f"The pair {verdict.verdict}.")
print(f"At γ = {circuit_gamma:g}, the {orbits[worst.worst].label} has M = {worst.value:.2f}.")

# %% [markdown]
# The worst of the orbits that we tried is the **origin**, the equilibrium at which both voltages
# and the current are zero. There $M$ is about 0.5, however strong the coupling (exercise 3 shows
# why). No law for the gain can change that. While the sender is at the origin, $r$ is zero, so the
# miss $\sigma r - h$ does not depend on $\sigma$. The chaotic orbit comes arbitrarily close to the
# origin, so we expect bursts.
#
# Let us add a little noise, and watch. We set $\gamma = 4.4$, a value that Cavalcante and
# colleagues quote. The coupling keeps the gap in $V_2$ smaller than the gap in $V_1$, so the signal
# understates a burst. For now we therefore redefine $E$. It is the distance between the two whole
# states, divided by the sender's root-mean-square distance from its mean state.

# %%
run = ah.simulate(
    osc, pair, circuit_gamma, noise=noise, duration=1.5e5, interval=0.5, seed=seed, error_of="state"
)
peaks, _ = find_peaks(run.error)  # every record at which E has a local maximum
sizes = run.error[peaks]

# %% alt="On the left, the circuit's attractor has two lobes, with the origin between them. On the right, the first voltage of sender and receiver lingers near zero, and then the two leave in opposite directions before they meet again." tags=["hide-input"]
largest = peaks[sizes.argmax()]
around = slice(max(largest - 70, 0), largest + 70)
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3), width_ratios=[2, 3])
path = ah.trajectory(osc, 600, seed).x
left.plot(path[:, 0], circuit(*path.T)[0], color="0.5", linewidth=0.4)
left.plot(0, 0, "o", color=plots.COLOURS["bubbling"], markersize=8)
left.set(xlabel="$V_1$", ylabel="rate of change of $V_1$", title="The attractor, and the origin")
left.margins(x=0.04)
for node, name, width in (0, "sender", 2.4), (1, "receiver", 1.3):
    times = run.t[around] - run.t[largest]
    right.plot(times, run.x[around, node, 0], color=f"C{node}", linewidth=width, label=name)
near = np.linalg.norm(run.x[around, 0], axis=1) < 0.25 * np.linalg.norm(path, axis=1).mean()
shading = {"color": "0.9", "lw": 0, "zorder": 0, "transform": right.get_xaxis_transform()}
right.fill_between(times, 1, where=near, label="sender near\nthe origin", **shading)
right.axhline(0, color="0.5", linewidth=0.7)
right.set(xlabel="time from the largest E", ylabel="$V_1$", title="The largest burst")
fig.legend(loc="outside right upper")
plt.show()

check(
    "The pair synchronizes, but is stable at no γ.",
    bool(verdict.typical) > bool(verdict.high_quality),
)
# The sign of V1, averaged over about one swing, tells which lobe a node is on.
lobes = [np.sign(run.x[max(n - 10, 0) : n + 10, :, 0].mean(axis=0)) for n in peaks[sizes > 1]]
check(
    "At over 90% of the peaks above 1, sender and receiver are on opposite lobes.",
    lambda: np.mean(np.prod(lobes, axis=1) < 0) > 0.9,
    needs="a peak above 1",
)

# %% [markdown]
# The attractor has two lobes, one for each sign of $V_1$, and the origin lies on the divide between
# them. A sender that passes very close to the origin lingers there while the error grows. The right
# panel shows the largest burst, which peaks at time 0, and its grey bands mark visits to the
# origin. After the visit just before time 0, the sender goes to one sign of $V_1$, and the receiver
# to the other.
#
# ## The sizes of the bursts
#
# In this section we use no threshold. Every local maximum of $E$ counts as a peak, however small it
# is, and its height is its size. We can predict how the sizes are distributed, by the argument of
# [chapter 7](07_drift_bursts.ipynb). The origin throws the sender off at some rate $\lambda$, so
# the share of visits that last longer than $t$ is proportional to $e^{-\lambda t}$. During a visit
# of length $t$, the error grows from the small value $E_0$ that the noise sustains, to a peak of
# the size $E = E_0\,e^{Mt}$. Eliminating $t$, we find that the share of peaks above $E$ is
# proportional to $E^{-\lambda/M}$. Its derivative gives the **probability density** of the sizes,
# which is a power law:
#
# $$\text{density} \propto E^{-1 - \lambda/M}.$$
#
# On logarithmic axes this is a straight line. At an equilibrium, $\lambda$ is the largest real part
# of the eigenvalues of $DF$. We find $M$ in the same way from $DF - \gamma\,\Gamma\,DH$, which
# includes the coupling.

# %%
DF = osc.DF(np.zeros(3))
escape_rate = np.linalg.eigvals(DF).real.max()
origin_M = np.linalg.eigvals(DF - circuit_gamma * np.diag([0, 1, 0])).real.max()
predicted_slope = -1 - escape_rate / origin_M
print(f"λ = {escape_rate:.3f} and M = {origin_M:.3f}, so the slope is {predicted_slope:.2f}.")

# %% [markdown]
# **Predict first.** The figure shows the probability density of the peaks' sizes. The solid line is
# fitted only to the sizes from 0.03 to 0.5, and the sliders move these two limits. What will happen
# to the slope if you move the start of the fit down to 0.005? And if you fit from 0.1 to 1.5?


# %% alt="The density of the peaks of the error, on logarithmic axes. It falls along a straight line of slope near minus two, with an excess of the smallest sizes and a hump at the largest." tags=["hide-input"]
def draw(fig, start, stop):
    ax = fig.subplots()
    fit = plots.burst_sizes(
        ax, sizes[sizes > noise], start, stop, bins_per_decade=20, ms=4, color="C0"
    )
    line = ax.lines[-1]
    beyond = np.array([noise, sizes.max()])
    ax.plot(beyond, line.get_ydata()[-1] * (beyond / fit.stop) ** fit.value, "C0:", linewidth=1)
    ax.axvspan(1.15, 1.1 * sizes.max(), color="0.92", zorder=0)
    ax.set_xlabel("size of the peak")
    ax.legend(loc="lower left")
    ax.set_title(f"The fit runs from {start:.2g} to {stop:.2g}; the dotted line continues it")


controls.explore(
    draw,
    start=controls.slider("start of the fit", 0.005, 0.1, 0.03, log=True),
    stop=controls.slider("end of the fit", 0.2, 1.5, 0.5, log=True),
)

# %% tags=["hide-input"]
fits = [ah.size_slope(sizes, *ends) for ends in [(0.03, 0.5), (0.005, 0.5), (0.1, 1.5)]]
middle, with_smallest, with_largest = fits
check(
    f"From 0.03 to 0.5 the slope is {middle.value:.2f}, within 0.2 of the prediction.",
    abs(middle.value - predicted_slope) < 0.2,
    show=True,
)
check("A fit from 0.005 to 0.5 is steeper than −2.5.", with_smallest.value < -2.5)
check(
    "A fit from 0.1 to 1.5 is shallower than the prediction.", with_largest.value > predicted_slope
)
check(
    "There are more peaks between 1 and 1.5 than between 0.67 and 1.",
    np.sum((sizes > 1) & (sizes < 1.5)) > np.sum((sizes > 0.67) & (sizes < 1)),
)
plots.table(
    ["start of the fit", "end of the fit", "peaks", "slope"],
    [(fit.start, fit.stop, fit.count, f"{fit.value:.2f} ± {fit.stderr:.2f}") for fit in fits],
)

# %% [markdown]
# For sizes from 0.03 to 0.5, in the table's first row, the slope is close to the prediction. The
# dotted line extends that fit. Below about 0.015 and above about 1.1, the dots rise above it. Each
# of the other two fits includes one of these stretches, so its slope is off. The smallest peaks are
# the everyday jitter of the noise, and have nothing to do with the origin. The largest peaks, in
# the grey strip on the right, lie far *above* the dotted line. These are the bursts in which the
# two nodes go to opposite lobes. An error cannot outgrow the attractor, so all the bursts that
# would have been larger pile up there. Cavalcante and colleagues, who studied the extreme events of
# this circuit, call such outliers *dragon kings*.
#
# The three slopes differ by much more than their standard errors, because a standard error is valid
# only if one power law holds over the whole range of the fit. Whenever you quote a slope, give the
# range of the fit too.
#
# ## Does an adaptive gain help?
#
# Now give the receiver the paper's law. The link is steady, so the gain has no drift to follow.
# Does it at least do no harm? Here we need only to know when a burst starts, and not its full size.
# So we return to the book's usual $E$, measured on the signal, and to its usual threshold of 0.1.
#
# A receiver that is lost for a long time starts few new bursts, so counting the bursts in one long
# run would flatter it. We make many short runs instead, and time each until its first burst. The
# rate is the number of runs that burst, divided by the sum of all the waits. A run with no burst
# adds its whole length to the wait, and nothing to the count.
#
# To see what happens after a burst, we also make one long run for each gain, of 10,000 time units.
# The figure and the last column of the table show those.


# %%
def noisy_run(nu, length, number=0):
    conditions = {"noise": noise, "duration": length, "interval": 2, "seed": seed + number}
    return ah.simulate(osc, pair, circuit_gamma, nu, **conditions)


def first_bursts(nu, runs=80, length=500):
    """The number of runs that burst, and the total wait."""
    jobs = (delayed(noisy_run)(nu, length, number) for number in range(runs))
    trials = Parallel(n_jobs=-1, prefer="threads")(jobs)
    waits = np.array([trial.t[trial.error > 0.1].min(initial=length) for trial in trials])
    return np.sum(waits < length), waits.sum()


counts, waited = np.transpose([first_bursts(each) for each in circuit_nus])
long_runs = [noisy_run(each, 10_000) for each in circuit_nus]

# %% alt="The error over a long run, for a fixed gain and two forgetting rates. With the fixed gain there are brief spikes. With an adaptive gain, the error stays large for long stretches, during which the gain wanders about zero." tags=["hide-input"]
names = ["fixed gain" if each is None else f"ν = {each:g}" for each in circuit_nus]
fig, axes = plt.subplots(2, len(names), sharex=True, sharey="row", squeeze=False, figsize=(8, 3.6))
for (top, bottom), trial, name in zip(axes.T, long_runs, names, strict=True):
    plots.error(top, trial, color="C1", linewidth=0.4)
    top.set(title=name, xlabel="", ylabel="error E", ylim=(1e-3, 10))
    bottom.plot(trial.t, trial.sigma[:, 1], color="C2", linewidth=0.7)
    bottom.set(xlabel="t", ylabel="gain σ")
    bottom.locator_params(axis="x", nbins=2)
for ax in axes.flat:
    ax.label_outer()
plt.show()

rates, apart = counts / waited, [np.mean(trial.error > 0.1) for trial in long_runs]
check("The fastest gain bursts more often than the fixed one.", rates[-1] > rates[0], show=True)
check("It spends over ten times as long above the threshold.", apart[-1] > 10 * apart[0])
rows = [
    (name, f"{1e3 * count / time:.1f} ± {1e3 * np.sqrt(count) / time:.1f}", f"{share:.0%}")
    for name, count, time, share in zip(names, counts, waited, apart, strict=True)
]
plots.table(["gain", "bursts per 1,000 time units", "share of the long run with E > 0.1"], rows)

# %% [markdown]
# The ± is one standard error. With the slow gain, bursts start about as often as with a fixed one,
# and these runs are too few to tell the two apart. With the faster gain they start about twice as
# often.
#
# The greater harm comes after a burst has started. With a fixed gain, the receiver is soon pulled
# back. An adaptive gain, however, goes on learning during a large burst, when $r$ and $h$ have little
# to do with each other. The slow gain falls and then stays near zero, so that little of the
# sender's signal gets through. The fast gain swings widely about zero. Either way the receiver
# stays lost for a long time, like the captured receiver of chapter 7. You may also see the fast
# gain rest at $-1$ for a while. The circuit's equations do not change when all its states change
# sign, so with that gain the receiver can follow the sender's mirror image.
#
# ## What we could check, and what we could not
#
# We had no measured data, and could read only parts of the sources.
#
# - **The loop.** We read the abstract of Ravoori and colleagues, and the opening of a longer paper
#   on such loops by Murphy and colleagues (see the further reading). They describe optoelectronic
#   loops with a delay, filtering by a signal processor, synchrony kept under a changing link, and
#   an estimate of that link. **We could not check the loop's equations, or any of its numbers,
#   against them.** That includes $G$, $t_d$, the filter's frequencies and the sampling rate. Take
#   ours as a plausible loop of the same kind.
# - **The circuit's parts.** The opening of the supplement to Cavalcante and colleagues describes
#   the circuit, and gives the formula for $g$, the units, and the values of $R_1$, $R_2$, $R_4$ and
#   $\zeta$. We did not see the three differential equations in print. Ours are Kirchhoff's laws for
#   the circuit as we described it above. In the supplement, the unit of time is 23.5 µs, that of
#   voltage is 0.58 V, and that of current is 0.25 mA. The diodes' constant $i_0$ is in doubt. It is
#   printed as 22.5 µA, which in these units is 0.09, but with that value the swings of our circuit
#   grow without limit (exercise 4). We suspect that "22.5 µA" is a slip for the pure number
#   $22.5 \times 10^{-6}$. We use that value, which gives the two lobes that the supplement
#   describes.
# - **The circuit's bursts.** The abstract of Cavalcante and colleagues says that the largest events
#   depart from a power law. We took $\gamma = 4.4$ from the caption of their figure of burst sizes,
#   which we saw only in a news report. We could not check the published slope, nor that the
#   coupling was through $V_2$. The strength of the noise is our own choice.
#
# Even a model that agreed with a paper's model in every digit would not be a measurement. In
# particular, what we found about an adaptive gain in the circuit is a prediction, and we know of no
# experiment that has tested it.
#
# ## What it means
#
# Our test for synchrony does not depend on Rössler's equations, or even on differential equations.
# For a delay or a map, you still follow a small error along the sender's orbit and measure its
# growth, and that takes a few dozen lines of numba. We did not carry the test for bubbling over to
# delays or maps. For those, simulate with a little noise or mismatch, and look for bursts.
#
# The two models also show both sides of the paper's law. In the loop, it removes the effect of a
# drifting link, and measures that link as well. In the circuit, which bubbles already, it turns brief
# bursts into long losses of synchrony. Before you add an adaptive gain to an apparatus, find out
# whether the apparatus bubbles.
#
# ## Exercises
#
# **1. Predict.** Double the loop's delay, with a fixed gain. What happens to $M$ at $\gamma = 0$,
# which measures the loop's own chaos? Does the synchronizing range move? Give `run_loop` a history
# that is twice as long, and give `loop_exponent` the new signal, its slope and `2 * lag`.

# %% tags=["solution"]
# Solution
with controls.solution():
    slower_voltage, _ = run_loop(np.tile(sender_past, 2), np.zeros(len(t)), 0.0, 0.0)
    slower = modulator(slower_voltage), -np.cos(2 * slower_voltage), 2 * lag
    curves = np.array(
        [[loop_exponent(*loop, g, 0.0) for g in gammas] for loop in [(sent, slope, lag), slower]]
    )
    for factor, curve in enumerate(curves, 1):
        negative = " ".join(f"{g:g}" for g in gammas[curve < 0]) or "none"
        print(f"With a delay of {factor * delay:g} ms, M(0) = {curve[0]:.2f} per ms.")
        print(f"    M < 0 at these γ: {negative}")
    print("An error grows by about the same factor on each trip, and a trip takes twice as long.")
    print("So M(0) is roughly halved, while the ends of the range hardly move.")
    check("Twice the delay roughly halves M(0).", 0.4 < curves[1, 0] / curves[0, 0] < 0.7)
    check("M changes sign at no more than two of the γ.", np.sum(curves.prod(axis=0) < 0) <= 2)

# %% [markdown]
# **2. Edit.** The logistic map is $x_{n+1} = 4x_n(1 - x_n)$, and its Lyapunov exponent is exactly
# $\ln 2$. Take the signal to be $h_n = 4x_n(1 - x_n)$, so that a lone map has $x_{n+1} = h_n$.
# Couple two of them with a fixed gain, so that the receiver has
# $x_{n+1} = h_n + \gamma(r_n - h_n)$. Work out $M(\gamma)$ and the synchronizing range. Then write
# a `tick` for this map, and compare with `map_exponent`. That function reads the signal from
# `state[0]`, so store $h$ there, and not $x$.

# %% tags=["solution"]
# Solution
with controls.solution():

    @numba.njit
    def logistic_tick(state, r, gamma, nu):
        x = state[0] + gamma * (r - state[0])
        state[0] = 4 * x * (1 - x)

    print("Each tick multiplies an error by 1 − γ and by the slope of the map. So")
    print("M = ln 2 + ln|1 − γ|, and the synchronizing range is 0.5 < γ < 1.5.")
    for trial_gamma in 0.0, 0.5, 0.8, 1.5:
        found = map_exponent(logistic_tick, np.array([0.3]), trial_gamma, 0.0, 100_000)
        exact = np.log(2 * abs(1 - trial_gamma))
        check(
            f"At γ = {trial_gamma:g}, map_exponent is within 0.002 of the exact {exact:.3f}.",
            abs(found - exact) < 0.002,
            show=True,
        )

# %% [markdown]
# **3. Derive.** `ah.assess` tried only a finite range of couplings. Show that the circuit's origin
# has $M > 0$ at every $\gamma \ge 0$, with a fixed gain. Near the origin, $g$ is $g_0(V_1 - V_2)$,
# where $g_0 = 1/R_2 + 2 i_0\zeta \approx 0.29$.

# %% [markdown] tags=["solution"]
# <details class="solution"><summary>Show solution</summary>
#
# Write $m = 1/R_1 - g_0 \approx 0.48$. At the origin, the master equation has the constant matrix
#
# $$J = \begin{pmatrix} m & g_0 & 0 \\ g_0 & -g_0 - \gamma & -1 \\ 0 & 1 & -R_4 \end{pmatrix}.$$
#
# Its eigenvalues are the roots $z$ of
#
# $$(z - m)\big[(z + g_0 + \gamma)(z + R_4) + 1\big] - g_0^2\,(z + R_4).$$
#
# This is negative at $z = m$, and positive for large $z$, so it has a root above $m$. Hence
# $M > 0.47$ at every $\gamma$. The coupling can clamp $V_2$, but it cannot reach $V_1$, which the
# negative resistor drives away faster than $R_2$ can drain it.
#
# </details>

# %% [markdown]
# **4. Edit.** Try the printed value of the diodes' constant, with `osc.replace(i0=0.09)`, and ask
# `ah.trajectory` for an orbit. What happens?

# %% tags=["solution"]
# Solution
with controls.solution():
    try:
        ah.trajectory(osc.replace(i0=0.09), 500)
        outcome = "The orbit stays finite."
    except ValueError as error:
        outcome = str(error).split(":")[0] + "."
    print(outcome)
    print("Such diodes conduct so well that they tie the two capacitors together. The circuit")
    print("is then one coil and one capacitor, whose swings the negative resistor amplifies.")
    check("With i0 = 0.09, the orbit escapes.", "escapes" in outcome)

# %% tags=["hide-input"]
check.summary()

# %% [markdown]
# ## Further reading
#
# - B. Ravoori and others, "Adaptive synchronization of coupled chaotic oscillators", arXiv:0907.3894
#   (2009). It reports the experiment in which an adaptive gain keeps two optoelectronic loops in step.
# - T. E. Murphy and others, "Complex dynamics and synchronization of delayed-feedback nonlinear
#   oscillators", arXiv:0908.0936 (2009). It describes the loop and its signal processor, and a way to
#   measure the growth rate of an error without any model.
# - H. L. D. de S. Cavalcante, M. Oriá, D. Sornette, E. Ott and D. J. Gauthier, "Predictability and
#   suppression of extreme events in a chaotic system", *Physical Review Letters* **111**, 198701
#   (2013). They forecast the circuit's largest bursts, and prevent them with tiny pushes.
#
# This is the end of the book. If your own apparatus has a delay or is a map, copy this chapter's
# functions and change their equations. Otherwise, start from [chapter 10](10_your_oscillator.ipynb).
# [The start](00_start_here.ipynb) lists all the chapters.
