"""The library works when installed elsewhere. Nothing here needs a network."""

import os
import shutil
import subprocess
import sys

import pytest

from tools.notebooks import ROOT

PROGRAM = """
import sys
import plantcap_lite as pc
size = pc.plant.fit(pc.datasets.s_night()["New York"])["size"]
print(pc.__file__, size.estimate, size.lower, size.upper, sep="\\n")
print(*sorted({"matplotlib", "ipywidgets", "formulaic", "pooch"} & set(sys.modules)))
"""
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--quiet"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_copy_estimates_new_york(route, tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "plantcap_lite", source / "plantcap_lite")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip"]
    if route == "wheel":
        run(*pip, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        package = next(tmp_path.glob("*.whl"))
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run("git", *author, *command, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *OFFLINE, "--target", target, package)

    env = os.environ | {"PYTHONPATH": str(target)}
    where, *answer, eager = run(sys.executable, "-c", PROGRAM, cwd=tmp_path, env=env).splitlines()
    assert where.startswith(str(target)) and (target / "plantcap_lite" / "py.typed").exists()
    assert (target / "plantcap_lite" / "io" / "templates" / "surveys.csv").exists()
    assert answer == ["1705.0", "1491.0", "2024.0"]
    assert eager == "", "these should be imported on first use"
