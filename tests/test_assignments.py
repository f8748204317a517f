"""The assignments can be solved, are marked fairly, and give nothing away."""

import ast
import contextlib
import csv
import functools
import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pytest

from tools import assignment_build, assignments
from tools.assignment_build import MAX_BYTES, build, masters
from tools.assignment_grading import Limits, grade_folder
from tools.assignment_masters import instantiate, is_test
from tools.assignment_runner import mark

STUDENTS = Path(__file__).parents[1] / "notebooks/assignments"
MASTERS = {master.stem[:2]: master for master in masters()}
each_assignment = pytest.mark.parametrize("number", MASTERS)

# (assignment, question, text of the solution, what a student might write instead)
MISTAKES = [
    ("01", "average", "np.exp(-nu * dt)", "np.exp(nu * dt)"),
    ("01", "average", "np.exp(-nu * dt)", "1 - nu * dt"),
    ("01", "gain", "r * H, dt, nu), running_average(r * r",
     "H * H, dt, nu), running_average(r * H"),
    ("01", "rates", "du + gamma", "du - gamma"),
    ("01", "rates", "p / q * r", "q / p * r"),
    ("01", "receive", "dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)", "dt * k1"),
    ("01", "receive", "(r[k] + r[k + 1]) / 2", "r[k]"),
    ("01", "acquisition", "cold[:, 3] / cold[:, 4]", "cold[:, 4] / cold[:, 3]"),
    ("01", "decode", "level > usual", "level > strength"),
    ("02", "stretching", "d / np.linalg.norm(d), interval", "d, interval"),
    ("02", "stretching", "np.log(np.linalg.norm(d)) / interval", "np.log(np.linalg.norm(d))"),
    ("02", "error_bar", "means.std(ddof=1) / np.sqrt(blocks)", "rates.std() / len(rates) ** 0.5"),
    ("02", "spectrum", "Q, R = np.linalg.qr(D)", "R = np.diag(n := np.hypot.reduce(D)); Q = D / n"),
    ("02", "master_equation", "= -y[0], -nu", "= y[0], -nu"),
    ("02", "master_equation", "return J", "return J.T"),
    ("02", "msf", "master_matrix(y, xi, nu)", "master_matrix(y, xi, nu) * [1, 1, 1, 0]"),
    ("02", "escape", "np.log(", "np.log10("),
    ("03", "return_map", "x[0] if t > 1 else 1.0", "x[0]"),
    ("03", "refine", "np.r_[0, found.x]", "return_map(guess, 5 * n)[0]"),
    ("03", "census", "for v in others + seen", "for v in seen"),
    ("03", "average", " / (1 - np.exp(-nu * period))", ""),
    ("03", "floquet", "periodic_average(point, times[-1], nu)", "1.0"),
    ("03", "floquet", "np.abs(multipliers).max()", "abs(multipliers.real.max())"),
    ("03", "surge", "matrices[:, :3, :3]", "matrices[-1:, :3, :3]"),
    ("03", "surge", "matrices[:, :3, :3]", "matrices"),
    ("03", "high_quality", "for point, period in orbits", "for point, period in orbits[2:]"),
    ("03", "predict", '"bubbling" if', '"unstable" if'),
    ("04", "modes", "k = A.sum(axis=1)", "A = A.T; k = A.sum(axis=1)"),
    ("04", "modes", "np.abs(alphas - 1).argmin()", "np.isclose(alphas, 1)"),
    ("04", "coupling", "low / weakest, high / strongest", "low / strongest, high / weakest"),
    ("04", "worst_mode", "transverse_eigenvalues(A))", "transverse_eigenvalues(A).real)"),
    ("04", "worst_mode", "(1 - transverse", "(1 + transverse"),
    ("04", "network", "next(filter(None, attempts))", "np.argwhere(np.tri(14, k=-1))"),
    ("04", "network", "next(filter(None, attempts))", "[(0, 1), (2, 3)]"),
    ("04", "scheme", "phi = phis.flat[best]", "phi = 1.95"),
    ("04", "scheme", "nu = min_nu", "nu = 0.3"),
]  # fmt: skip

# Right answers that share no method with the solutions: (assignment, questions, code).
OTHER_METHODS = [
    ("01", ["average", "gain"], """
from scipy.signal import lfilter
def running_average(G, dt, nu):
    return lfilter([0, -np.expm1(-nu * dt) / nu], [1, -np.exp(-nu * dt)], G).tolist()
def best_gain(r, H, dt, nu):
    return np.divide(running_average(r * H, dt, nu), running_average(r**2, dt, nu))
"""),
    ("01", ["receive"], """
from scipy.integrate import solve_ivp
def receive(t, r, gamma, nu):
    rates = lambda now, y: receiver_rates(y, np.interp(now, t, r), gamma, nu)
    return solve_ivp(rates, (t[0], t[-1]), [0, -5, 0, 50, 50], t_eval=t, rtol=1e-6).y.T
"""),
    ("02", ["stretching", "msf"], """
from scipy.integrate import odeint
def stretching_rates(f, J, start, interval, count):
    m, k = len(start), len(J(start))
    def rates(z, t):  # d keeps its length, and its growth is integrated beside it
        d = z[m:-1]
        pushed = J(z[:m]) @ d
        growth = d @ pushed / (d @ d)
        return np.concatenate([f(z[:m]), pushed - growth * d, [growth]])
    first = [*start, *np.sqrt(np.arange(1, k + 1)), 0]
    z = odeint(rates, first, interval * np.arange(count + 1), rtol=1e-6, atol=1e-6)
    return np.diff(z[:, -1]) / interval
"""),
    ("03", ["refine"], """
def refine(guess, n):  # the period is an unknown, and there is no return map
    def gap(z):
        x = [0, z[0], z[1]]
        return integrate.odeint(lambda x, t: F(x), x, [0, z[2]], mxstep=9999, rtol=1e-11)[-1] - x
    v, w, period = optimize.fsolve(gap, [guess[1], guess[2], 5.92 * n])
    return np.array([0, v, w]), period
"""),
    ("03", ["average"], """
def periodic_average(point, period, nu):  # by Fourier series
    t = np.linspace(0, period, 1024, endpoint=False)
    square = integrate.odeint(lambda x, t: F(x), point, t)[:, 0] ** 2
    return np.fft.ifft(np.fft.fft(square) / (nu + 2j * np.pi * np.fft.fftfreq(1024, t[1])))[0].real
"""),
    ("04", ["modes", "worst_mode"], """
def transverse_eigenvalues(A):  # in differences from the node with the least input
    A, k = np.array(A), np.sum(A, axis=1)
    P, root = A / np.where(k > 0, k, 1)[:, None], k.argmin()
    return np.linalg.eigvals(np.delete(np.delete(P - P[root], root, 0), root, 1))
"""),
    ("04", ["network", "scheme"], """
links = [(j, i) for i, j in drawn["witness"]]  # found by pruning the complete graph
nu, phi = min_nu, 1.4
gamma = min(np.arange(2, 3, 0.02), key=lambda g: worst_exponent(adjacency(links), g, nu, phi))
"""),
]  # fmt: skip


def committed(number):
    return nbformat.read(STUDENTS / f"{MASTERS[number].stem}.ipynb", 4)


@pytest.fixture(scope="module")
def autograders(tmp_path_factory):
    return tmp_path_factory.mktemp("autograders")


@pytest.fixture(scope="module")
def built(autograders):
    @functools.cache
    def built(number):
        master = MASTERS[number]
        return build(master, committed(number).metadata.adaptsync.seed, autograders / master.stem)

    return built


@contextlib.contextmanager
def rewritten(assignment, code):
    """The solution's variables after `code`, changed in place so that its functions see them."""
    variables, before = assignment.solved, dict(assignment.solved)
    try:
        with np.errstate(all="ignore"):
            variables["drawn"] = assignment.drawn
            exec(code, variables)
            yield variables
    finally:
        variables.clear()
        variables.update(before)


def answer_cell(assignment, question):
    cells = iter(assignment.cells)
    next(cell for cell in cells if cell.metadata.get("question") == question)
    return next(cell.source for cell in cells if "answer" in cell.metadata.get("tags", []))


def without_pictures(notebook):
    """Pictures of chaos differ between processors."""
    return json.loads(re.sub(r"base64,[^)]*", "", json.dumps(notebook)))


@each_assignment
def test_student_copy_is_fresh(built, number):
    ours, fresh = without_pictures(committed(number)), without_pictures(built(number).student)
    assert ours == fresh, "run: make assignments"


def test_every_student_copy_has_a_master():
    assert sorted(path.stem for path in STUDENTS.glob("*.ipynb")) == [m.stem for m in masters()]
    assert len(MASTERS) == 4


@each_assignment
def test_student_copy_holds_no_solution_or_hidden_test(number):
    notebook, master = committed(number), MASTERS[number].read_text("utf-8")
    cells = "\n".join(cell.source for cell in notebook.cells)
    tests = "\n".join(notebook.metadata.otter.tests.values())
    assert not re.search("SOLUTION|DRAWN|SEED|hidden=True", cells + tests)

    hidden = re.findall(r"(?m)^# %% points=\d+\ndef (\w+)", master)
    assert hidden and [name for name in hidden if f"def {name}(" in cells + tests] == []

    answers = r'(?s)# BEGIN SOLUTION.*?# END SOLUTION|[^\n]*  # SOLUTION|\] tags=\["answer"\].*'
    lines = {line.strip("# ") for part in re.findall(answers, master) for line in part.split("\n")}
    public = re.sub(answers, "", master)
    secrets = {line.removesuffix("  # SOLUTION") for line in lines if len(line) > 25}
    secrets = {line for line in secrets if line not in public}
    assert len(secrets) > 10 and [line for line in secrets if line in cells + tests] == []


@each_assignment
def test_student_copy_is_fit_for_the_book(number):
    notebook = committed(number)
    nbformat.validate(notebook)
    assert len(nbformat.writes(notebook).encode()) <= MAX_BYTES
    assert not any(cell.get("outputs") for cell in notebook.cells)
    assert "widgets" not in notebook.metadata
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    title, *sections = re.findall(r"(?m)^(#+) ", prose)
    assert title == "#" and set(sections) == {"##"}
    assert "**Goals.**" in prose and "**Prerequisites.**" in prose and "data:image/png" in prose
    stated = int(re.search(r"\*\*Points\.\*\* (\d+)", prose)[1])
    assert sum(map(int, re.findall(r"(?m)^## .*\((\d+) points\)$", prose))) == stated == 20


@each_assignment
def test_solution_scores_full_marks_and_blank_scores_zero(built, autograders, tmp_path, number):
    name, folder = built(number).key["name"], tmp_path / "submissions"
    folder.mkdir()
    shutil.copy(STUDENTS / f"{name}.ipynb", folder / "blank.ipynb")
    shutil.copy(autograders / name / f"autograder/{name}.ipynb", folder / "solution.ipynb")
    table = grade_folder(number, folder, None, autograders, Limits())
    blank, solution = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert (blank["total"], blank["status"]) == ("0", "graded")
    assert (solution["total"], solution["possible"], solution["notes"]) == ("20", "20", "")


@each_assignment
def test_gradescope_zip_has_the_hidden_tests_and_the_package(built, autograders, number):
    key = built(number).key
    with zipfile.ZipFile(autograders / key["name"] / "autograder.zip") as archive:
        assert "files/adaptsync_helpers/__init__.py" in archive.namelist()
        for question, entry in key["questions"].items():
            assert archive.read(f"tests/{question}.py").decode() == entry["tests"]


@pytest.mark.filterwarnings("ignore::scipy.integrate.ODEintWarning")
@pytest.mark.parametrize(("number", "question", "right", "wrong"), MISTAKES)
def test_typical_mistake_loses_points(built, number, question, right, wrong):
    assignment = built(number)
    source = answer_cell(assignment, question)
    assert source.count(right) == 1
    with rewritten(assignment, source.replace(right, wrong)) as variables:
        score, possible, hints = mark(assignment.key["questions"][question]["tests"], variables)
    assert score < possible and all(hints)


@pytest.mark.parametrize(
    ("number", "questions", "code"), OTHER_METHODS, ids=[case[1][0] for case in OTHER_METHODS]
)
def test_another_method_gets_full_marks(built, number, questions, code):
    assignment = built(number)
    with rewritten(assignment, code) as variables:
        for question in questions:
            score, possible, hints = mark(assignment.key["questions"][question]["tests"], variables)
            assert (score, hints) == (possible, [])


@each_assignment
def test_self_checks_give_hints_without_otter(number, tmp_path, monkeypatch, capsys):
    notebook = committed(number)
    nbformat.write(notebook, tmp_path / "renamed by the student.ipynb")
    (tmp_path / "damaged.ipynb").write_text("{")
    monkeypatch.chdir(tmp_path)
    for module in ("otter", "otter.test_files"):
        monkeypatch.setitem(sys.modules, module, None)
    variables, checks = {}, 0
    for cell in notebook.cells:
        if cell.cell_type == "code" and "plt.show()" not in cell.source:
            exec(cell.source.replace("plt.style.use", "str"), variables)
            checks += cell.source.startswith("grader.check")
    said = capsys.readouterr().out
    assert said.count("not yet") == said.count("\nHint: ") == checks >= 5


def test_self_check_passes_a_right_answer_and_says_when_it_is_lost(tmp_path, monkeypatch, capsys):
    setup = next(cell.source for cell in committed("04").cells if cell.cell_type == "code")
    answer = "gamma_range = lambda a, low, high: (2, 3) if high > 4 else None"
    for folder, message in [(STUDENTS, "checks pass"), (tmp_path, "Save this notebook")]:
        monkeypatch.chdir(folder)
        exec(f"{setup}\n{answer}\ngrader.check('coupling')", {})
        assert message in capsys.readouterr().out


@pytest.mark.parametrize(
    ("number", "question"), [("01", "acquisition"), ("03", "high_quality"), ("04", "network")]
)
def test_last_years_answer_fails_under_a_new_seed(built, number, question):
    old = built(number)
    # The answers to two seeds can happen to be close, so ask only that they are not always so.
    rejected = False
    for seed in range(old.key["seed"] + 1, old.key["seed"] + 4):
        cells = iter(instantiate(MASTERS[number], seed)[0])
        next(cell for cell in cells if cell.metadata.get("question") == question)
        source = next(c.source for c in cells if is_test(c) and "points" in c.metadata)
        test = ast.parse(source).body[0]
        with rewritten(old, source) as variables:
            try:
                variables[test.name](*(variables[argument.arg] for argument in test.args.args))
            except AssertionError:
                rejected = True
                break
    assert rejected


def test_build_keeps_its_seed_and_replaces_nothing_if_unsolved(tmp_path, monkeypatch):
    command = ["build", "01", "--students", str(tmp_path), "--autograders", str(tmp_path / "keys")]
    seed = committed("01").metadata.adaptsync.seed + 1
    assignments.main([*command, "--seed", str(seed)])
    copy = tmp_path / f"{MASTERS['01'].stem}.ipynb"
    before = copy.read_bytes()
    assert without_pictures(nbformat.read(copy, 4).cells) != without_pictures(committed("01").cells)

    broken = tmp_path / MASTERS["01"].name
    broken.write_text(MASTERS["01"].read_text("utf-8").replace("(1 - kept) / nu", "dt"), "utf-8")
    monkeypatch.setattr(assignment_build, "masters", lambda: [broken])
    with pytest.raises(SystemExit, match=f"With seed {seed}, the solution of .* fails average"):
        assignments.main(command)
    assert copy.read_bytes() == before


def test_bad_build_arguments_get_a_message(capsys):
    with pytest.raises(SystemExit, match="no assignment '9'. Choose from 01_"):
        assignments.main(["build", "9"])
    with pytest.raises(SystemExit):
        assignments.main(["build", "--seed", "-1"])
    assert "give a whole number" in capsys.readouterr().err
