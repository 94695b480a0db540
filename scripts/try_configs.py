"""Checks every shipped config as a user without data would. With --run, runs those that are ready.

It fails if one is neither ready nor says which input or extra it needs.
"""

import os
import re
import subprocess
import sys
import tempfile
import time

NEEDS = re.compile(r"the example data|COUPLER_DATA|DRIFT_DATA|pip install|survey\.project")


def coupler(*words: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as no_data:
        command = [sys.executable, "-m", "coupler", *words]
        environment = os.environ | {"COUPLER_DATA": no_data}
        return subprocess.run(command, capture_output=True, text=True, env=environment)


def tried(name: str, run: bool) -> tuple[bool, str]:
    done = coupler("check", name)
    if done.returncode:
        return done.returncode == 2 and bool(NEEDS.search(done.stderr)), done.stderr
    if not run:
        return True, "ready"
    began = time.monotonic()
    done = coupler("run", name, "--overwrite")
    return (False, done.stderr) if done.returncode else (True, f"{time.monotonic() - began:.0f} s")


def main() -> None:
    listed = coupler("list").stdout.partition("\nConfigs\n")[2]
    names, failed = re.findall(r"^  (\S+)", listed, re.MULTILINE), []
    for name in names:
        passed, said = tried(name, "--run" in sys.argv)
        print(f"{name}: {' '.join(said.split())}", flush=True)
        failed += [] if passed else [name]
    if failed or not names:
        sys.exit(f"Failed: {', '.join(failed) or 'no config is installed'}")


if __name__ == "__main__":
    main()
