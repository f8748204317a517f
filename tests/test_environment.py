"""The conda route installs what the pip route does."""

import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_environment_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    expected = ["python" + project["requires-python"], "pip", *project["dependencies"]]
    assert sorted(conda) == sorted(expected)
    assert pip == {"pip": ["--editable ."]}
