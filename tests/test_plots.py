import math

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import adaptsync_helpers as ah
from adaptsync_helpers import plots


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_bands_from_curves_end_where_the_stable_ranges_do(ax):
    osc, xi = ah.rossler(), np.linspace(0, 6, 121)
    ax.set_xlim(0, 6)
    plots.regime_bands(ax, ah.msf(osc, xi), ah.msf(osc, xi, orbits=ah.periodic_orbits(osc)))
    ends = [(band.get_x(), band.get_x() + band.get_width()) for band in ax.patches]
    assert np.allclose(ends, [(0.139, 4.478), (0.4832, 3.8258)], atol=0.04)


def test_an_open_range_stops_at_the_edge_of_the_axes(ax):
    ax.set_xlim(0, 10)
    plots.regime_bands(ax, [(2, math.inf)], [(20, math.inf)])
    assert [band.get_width() for band in ax.patches] == [8] and ax.get_xlim() == (0, 10)


def test_divergence_is_marked(ax):
    run = ah.simulate(ah.rossler(), ah.Network.pair(), 15.0, 1.0, duration=3000)
    assert run.diverged
    plots.error(ax, run)
    assert [text.get_text().strip() for text in ax.texts] == ["diverged"]


def test_a_table_writes_out_ranges_and_gaps():
    text = plots.table(["a|b", "c"], [([(1.0, 2.0), (3.0, math.inf)], math.nan), ([], 1 / 3)]).data
    assert text.splitlines()[0] == r"| a\|b | c |"
    assert text.splitlines()[2:] == ["| 1 to 2, and above 3 | none |", "| none | 0.3333 |"]


def test_a_regime_map_takes_plain_arrays_as_well_as_results():
    osc, xi, nu = ah.rossler(), np.linspace(0, 6, 25), np.array([0.1, 0.5, 1.0])
    typical = ah.msf(osc, xi, nu[:, None], duration=500)
    worst = ah.msf(osc, xi, nu[:, None], orbits=ah.periodic_orbits(osc, 1)[:1])
    borders = []
    for pair in (typical, worst), (typical.value.tolist(), worst.per_orbit[0]):
        plots.regime_map(ax := Figure().add_subplot(), xi, nu, *pair)
        borders.append(np.vstack([layer.get_paths()[0].vertices for layer in ax.collections]))
    assert len(ax.collections) == 4 and np.array_equal(*borders)


def test_a_nodes_name_stays_text_in_a_table():
    names = ah.Network([[0, 1], [1, 0]], ["<b>bold</b>", "$x$"]).names
    for shown in plots.table(["node"], [[name] for name in names]), plots.table(["all"], [[names]]):
        assert "<b>" not in shown.data and "$" not in shown.data
    assert "$x$" in plots.table(["symbol"], [["$x$"]]).data


def test_a_network_is_coloured_by_its_slowest_mode(ax):
    net = ah.Network(nx.barbell_graph(4, 0), names=["$\\no$", *"bcdefgh"])
    colours = plots.network(ax, net).get_array()
    assert len({*np.sign(colours[:4])}) == 1 and (np.sign(colours[:4] * colours[4:]) == -1).all()
    ax.figure.draw_without_rendering()  # which would fail on the first name, were it maths
