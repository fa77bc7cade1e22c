"""The wheel and `pip install git+file://…`, in a clean environment with no extras."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import ROOT, Visit, serve

# One worker takes them all, since they share an environment that takes a minute to install.
pytestmark = [pytest.mark.install, pytest.mark.xdist_group("install")]


@dataclass
class Environment:
    folder: Path

    @property
    def variables(self):
        cache = str(self.folder / "cache")
        return {"PYTHONPATH": "", "NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": cache}

    def program(self, name):
        return str(self.folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / name)

    def run(self, name, *words, status=0, **variables):
        done = subprocess.run(
            [self.program(name), *map(str, words)],
            cwd=self.folder,
            env=os.environ | self.variables | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        return done

    def install(self, *words):
        pip = [sys.executable, "-m", "pip", "--python", self.program("python")]
        command = [*pip, "install", "--quiet", "--no-compile", *map(str, words)]
        subprocess.run(command, env=os.environ | self.variables, check=True)

    def forbid_cache_in_install(self):
        """A file in the cache folder's place stops even root, whom permissions do not."""
        (kernel,) = self.folder.glob("venv/**/baryflow/transport/kernel")
        (kernel / "__pycache__").touch()
        assert (kernel / "__pycache__").is_file()

    def check_solve(self):
        (self.folder / "a.csv").write_text("x,y\n0,0\n0,2\n")
        (self.folder / "b.csv").write_text("x,y\n4,0\n4,6\n")
        self.run("baryflow", "solve", "a.csv", "b.csv", "-m", 2, "-o", "out.csv")
        rows = np.loadtxt(self.folder / "out.csv", delimiter=",", skiprows=1)
        np.testing.assert_allclose(sorted(rows.tolist()), [[2, 0, 0.5], [2, 4, 0.5]])


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("install"))
    folder = environment.folder
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True)
    environment.install(*folder.glob("*.whl"))
    environment.forbid_cache_in_install()
    return environment


def test_a_read_only_wheel_solves_and_caches_its_kernel_elsewhere(installed):
    installed.check_solve()
    if sys.platform == "linux":
        assert list(installed.folder.glob("cache/**/*solve_batch*.nbc"))


def test_the_wheel_serves_the_digits_and_a_study_chart(installed, browser):
    command = [installed.program("baryflow"), "serve", "--no-browser"]
    with serve(command=command, env=installed.variables) as server:
        tab = Visit(browser, f"{server.url}?speed=4&step=0.5&m=40")
        tab.wait_until_converged()
        (particles,) = tab.drawn()
        tab.page.get_by_role("link", name="Lessons").click()
        expect(tab.button("Next lesson")).to_be_visible()
        tab.page.goto(f"{server.url}?page=gaussians&view=sweep")
        tab.wait_until_charted()
        tab.close()
        assert "Traceback" not in server.log()
    assert tab.problems == []
    assert particles.shape == (40, 2)
    np.testing.assert_allclose(particles.mean(axis=0), 13.5, atol=1)


@pytest.mark.parametrize(
    ("words", "extra"),
    [(["posterior", "--sampler", "nuts"], "nuts"), (["gaussians", "--scheduler", "x"], "dask")],
)
def test_a_missing_extra_is_named(installed, words, extra):
    assert f"the '{extra}' extra" in installed.run("baryflow", "study", *words, status=1).stderr


def test_uvx_runs_the_app_from_a_clone_with_no_set_up(installed, browser):
    command = [sys.executable, "-m", "uv", "tool", "run", "--python", sys.executable]
    command += ["--from", str(ROOT), "baryflow"]
    variables = installed.variables | {"UV_CACHE_DIR": str(installed.folder / "uv")}
    subprocess.run([*command, "--version"], env=os.environ | variables, check=True)
    with serve(command=[*command, "serve", "--no-browser"], env=variables) as server:
        tab = Visit(browser, f"{server.url}?preset=pair&speed=4&m=20")
        tab.wait_until_converged()
        assert len(tab.drawn()[0]) == 20
        tab.close()
    assert tab.problems == []


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(
    "platform",
    [
        "x86_64-apple-darwin",
        "aarch64-apple-darwin",
        "x86_64-pc-windows-msvc",
        "aarch64-manylinux_2_28",
    ],
)
def test_every_dependency_has_a_wheel(platform, python):
    """pip takes the newest release even if it has to build it, so that one must have a wheel."""

    def resolve(*options):
        command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--no-header"]
        command += ["--python-platform", platform, "--python-version", python, "--no-annotate"]
        done = subprocess.run([*command, *options], cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    assert resolve() == resolve("--only-binary", ":all:")


def test_the_library_imports_with_nowhere_to_cache(installed):
    nowhere = installed.folder / "not-a-folder"
    nowhere.touch()
    installed.run("python", "-c", "import baryflow", XDG_CACHE_HOME=str(nowhere))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_an_install_from_git_has_the_same_files_and_solves(installed):
    def files():
        found = installed.folder.glob("venv/**/site-packages/baryflow*/**/*.*")
        return {path for path in found if path.suffix != ".pyc" and "dist-info" not in str(path)}

    from_wheel = files()
    installed.install("--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    assert files() == from_wheel, "a file that the wheel needs is not committed"
    installed.check_solve()
