"""Checks that the base install needs no compiler, wherever NumPy and numba need none."""

import itertools
import os
import subprocess
import sys
import tomllib
from pathlib import Path

PLATFORMS = [
    f"{processor}-{system}"
    for system in ("manylinux_2_28", "apple-darwin", "pc-windows-msvc")
    for processor in ("x86_64", "aarch64")
]
PYTHONS = ("3.11", "3.12", "3.13")
#: On ARM, netCDF4 has no wheels for a macOS before 14.
OLDEST_MACOS = {"x86_64": "12.0", "aarch64": "14.0"}


def fault(requirements: list[str], platform: str, python: str) -> str:
    """Why the requirements cannot be met from wheels, or nothing if they can."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--only-binary=:all:"]
    macos = OLDEST_MACOS[platform.partition("-")[0]]
    done = subprocess.run(
        [*command, f"--python-platform={platform}", f"--python-version={python}"],
        input="\n".join(requirements),
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": macos, "UV_PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    return done.stderr if done.returncode else ""


def main() -> None:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    needed = project["project"]["dependencies"]
    foundation = [one for one in needed if one.startswith(("numpy", "numba"))]
    failed, resolved = False, 0
    for platform, python in itertools.product(PLATFORMS, PYTHONS):
        why = fault(needed, platform, python)
        if why and "No solution found" in fault(foundation, platform, python):
            print(f"{platform}, Python {python}: NumPy or numba has no wheel")
            continue
        print(f"{platform}, Python {python}: {why or 'wheels alone'}")
        failed, resolved = failed or bool(why), resolved + (not why)
    if failed or not resolved:
        sys.exit("The base install does not resolve from wheels alone.")


if __name__ == "__main__":
    main()
