"""What all tests share: the real data, a private cache, and plugins made on the spot."""

import contextlib
import functools
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import coupler
from coupler_interfaces import Contract

if os.environ.get("COUPLER_DATA"):
    # Tests change their working directory.
    os.environ["COUPLER_DATA"] = os.path.abspath(os.environ["COUPLER_DATA"])


def pytest_addoption(parser):
    parser.addoption("--passed", type=Path, help="A list of tests to leave out, which passes join.")


class _Passed:
    """Lets CI run the tests in two settings, and none of them twice."""

    def __init__(self, path):
        self.path = path

    def pytest_collection_modifyitems(self, config, items):
        done = set(self.path.read_text("utf-8").splitlines()) if self.path.exists() else set()
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in done])
        items[:] = [item for item in items if item.nodeid not in done]

    def pytest_terminal_summary(self, terminalreporter):
        with self.path.open("a", encoding="utf-8") as file:
            file.writelines(f"{one.nodeid}\n" for one in terminalreporter.stats.get("passed", ()))


def pytest_configure(config):
    if path := config.getoption("passed"):
        config.pluginmanager.register(_Passed(path))


def _lack(what):
    """Skips a test, except in CI, where everything must be there."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def library():
    """Imports a Python package that the product itself does not need."""

    def load(name):
        try:
            return importlib.import_module(name)
        except ImportError:
            return _lack(f"the Python package {name}")

    return load


@pytest.fixture(scope="session")
def r_with():
    """Gives the command Rscript, if R is there with these packages."""

    @functools.cache
    def works(*packages):
        code = "".join(f"library({name});" for name in packages) + "q()"
        run = functools.partial(subprocess.run, capture_output=True, check=False)
        return shutil.which("Rscript") and not run(["Rscript", "-e", code]).returncode

    return lambda *names: "Rscript" if works(*names) else _lack(" with ".join(["R", *names]))


@pytest.fixture(scope="session")
def data():
    """The folder of real data. Without it a test skips, except in CI, where it fails."""
    folder = os.environ.get("COUPLER_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder)
    return _lack("real data: set COUPLER_DATA to its folder")


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COUPLER_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def plugin():
    """Makes a plugin for `coupler.run(..., plugins=[...])` from classes by name."""

    def make(studies=None, **components):
        class Inline:
            @coupler.hookimpl
            def coupler_components(self):
                return components

            @coupler.hookimpl
            def coupler_studies(self):
                return studies or {}

        return Inline()

    return make


@pytest.fixture(scope="session")
def cf_errors(library):
    """Gives what compliance-checker's CF-1.8 test counts as errors in a file."""
    library("compliance_checker")
    from compliance_checker.base import BaseCheck
    from compliance_checker.suite import CheckSuite

    suite = CheckSuite()
    suite.load_all_available_checkers()

    def errors(path):
        with suite.load_dataset(str(path)) as dataset:
            results, crashes = suite.run_all(dataset, ["cf:1.8"])["cf:1.8"]
        failed = [r for r in results if r.weight == BaseCheck.HIGH and r.value[0] < r.value[1]]
        return [f"{r.name}: {r.msgs}" for r in failed] + [repr(e) for e, _ in crashes.values()]

    return errors


@pytest.fixture
def spawn():
    """Starts `python -m ...` in a process of its own, which ends with the test.

    `first` is code to run in it beforehand. A `preexec_fn` would fork this process's threads.
    """
    started = []

    def start(module, *words, first="pass", **options):
        code = f"{first}\nimport runpy; runpy.run_module({module!r}, None, '__main__', True)"
        command = [sys.executable, "-c", code, *map(str, words)]
        started.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
        process.stderr.close()


@pytest.fixture(scope="session")
def bits():
    """Every recorded array of some results as bytes, to compare runs exactly."""

    def of(results, variant=None):
        return {
            (one.phase.name, one.component, one.port, str(period), name): (
                array.tolist() if array.dtype.kind == "U" else array.tobytes()
            )
            for one in results.recordings(Contract, variant=variant)
            for period, message in one.items()
            for name, array in message.arrays().items()
        }

    return of


@pytest.fixture(scope="session")
def browse(library):
    """Opens a run's report in Chromium. Any request or console message fails the test."""
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None:
        _lack("Chromium on the PATH")
    sync_playwright = library("playwright.sync_api").sync_playwright

    @contextlib.contextmanager
    def visit(folder, **options):
        with sync_playwright() as playwright:
            quiet = ["--disable-background-networking", "--disable-component-update"]
            browser = playwright.chromium.launch(executable_path=program, args=quiet)
            page = browser.new_page(**options)
            page.set_default_timeout(120_000)
            faults, address = [], (folder / "report.html").as_uri()
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", faults.append)
            page.on(
                "request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url)
            )
            page.goto(address)
            yield page
        assert not faults

    return visit


@pytest.fixture(scope="session")
def opened(browse):
    """Unfolds a report on a narrow window, and gives its headings and its number of figures."""

    def look(folder):
        with browse(folder, viewport={"width": 400, "height": 800}) as page:
            page.eval_on_selector_all("details", "all => all.forEach(one => one.open = true)")
            page.wait_for_function("!document.querySelector('figure script')")
            assert page.evaluate("document.documentElement.scrollWidth") <= 400
            widths = page.eval_on_selector_all("figure img", "all => all.map(i => i.naturalWidth)")
            tables = page.eval_on_selector_all(
                "figcaption a", "all => all.map(a => a.getAttribute('href'))"
            )
            headings = page.locator("h2").all_text_contents()
        assert all(widths)
        assert all((folder / table).is_file() for table in tables)
        return headings, len(widths)

    return look


@pytest.fixture
def saved(tmp_path):
    """Writes text to a file, and gives its path."""

    def save(text, name="cod.csv"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save
