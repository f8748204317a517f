"""The full nonlinear equations in time: networks, the paper's protocol, and bursts."""

from .run import Run as Run
from .run import simulate as simulate
