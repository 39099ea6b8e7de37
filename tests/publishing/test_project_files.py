"""Files that repeat something from pyproject.toml or the Makefile stay in step with it."""

import re
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_conda_environment_asks_for_what_pyproject_does():
    *conda, pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    extras = PROJECT["optional-dependencies"]
    wanted = {*PROJECT["dependencies"], *extras["book"], *extras["test"]}
    assert {*conda, *pip["pip"]} == wanted | {
        f"python{PROJECT['requires-python']}",
        "pip",
        "--editable .",
    }


def test_citation_describes_this_version():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert citation["version"] == PROJECT["version"]
    assert citation["license"] == PROJECT["license"]
    assert citation["authors"] == PROJECT["authors"]


def test_workflow_calls_only_targets_that_exist():
    workflow = read(".github/workflows/book.yml")
    called = set(re.findall(r"run: make ([\w-]+)", workflow))
    assert {"test", "book", "test-site"} <= called
    assert called <= set(re.findall(r"^([\w-]+):", read("Makefile"), re.MULTILINE))
    assert set(yaml.safe_load(workflow)["jobs"]["deploy"]["needs"]) == {"test", "build"}


def test_makefile_and_binder_install_extras_that_exist():
    extras = re.findall(r"/with-(\w+)", read("Makefile"))
    extras += re.findall(r'"\.\[(\w+)\]"', read(".binder/postBuild"))
    assert set(extras) == set(PROJECT["optional-dependencies"])
