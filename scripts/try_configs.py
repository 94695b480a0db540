"""Checks every shipped config as a user without data would.

It fails if one is neither ready nor says which input or extra it needs.
"""

import os
import re
import sys
import tempfile

import coupler
from coupler._plugins.registry import Registry

NEEDS = re.compile(r"the example data|COUPLER_DATA|DRIFT_DATA|pip install|survey\.project")


def tried(name: str) -> tuple[bool, str]:
    try:
        coupler.check(name, quiet=True)
    except coupler.InputError as error:
        return bool(NEEDS.search(str(error))), str(error)
    return True, "ready"


def main() -> None:
    names, failed = sorted(Registry().configs), []
    for name in names:
        with tempfile.TemporaryDirectory() as os.environ["COUPLER_DATA"]:
            passed, said = tried(name)
        print(f"{name}: {' '.join(said.split())}", flush=True)
        failed += [] if passed else [name]
    if failed or not names:
        sys.exit(f"Failed: {', '.join(failed) or 'no config is installed'}")


if __name__ == "__main__":
    main()
