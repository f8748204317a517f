"""`assess` on networks whose spectra are hard to find."""

import networkx as nx

import adaptsync_helpers as ah

from .measure import figure, heading, paragraph, table, timed


def with_a_sender(size, links):
    """A random digraph, cut down to the part that one root reaches."""
    graph = nx.gnm_random_graph(size, links, seed=0, directed=True)
    return ah.Network(graph).largest_component()


NETWORKS = {
    "symmetric, scale-free": lambda: ah.Network(nx.barabasi_albert_graph(4000, 3, seed=0)),
    "the same kind": lambda: ah.Network(nx.barabasi_albert_graph(10_000, 3, seed=0)),
    "directed, of the size of C. elegans's wiring": lambda: with_a_sender(297, 2345),
    "directed": lambda: with_a_sender(20_000, 200_000),
}


def report():
    heading("Large networks")
    paragraph("`assess` for Rössler at nu = 0.1, on random networks, by the clock on all cores.")
    osc = ah.rossler()
    ah.assess(osc, nx.cycle_graph(4, nx.DiGraph), nu=0.1)  # compiles

    def row(name):
        net = NETWORKS[name]()
        seconds, _ = timed(lambda: ah.assess(osc, net, nu=0.1), cores=-1)
        return name, f"{net.size:,}", figure(seconds)

    table(["Network", "Nodes", "Seconds"], map(row, NETWORKS))
