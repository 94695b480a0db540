"""The shape of the source: no circles of imports, and public names that explain themselves."""

import graphlib
import importlib
import inspect
import re
import tomllib
from pathlib import Path

import grimp

from coupler._reference.describing import PUBLIC_MODULES

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions, and those for type checking, count too."""
    graph = grimp.build_graph(*PROJECT["tool"]["importlinter"]["root_packages"], cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 300


def public_functions():
    """Public functions, and the methods of public classes that do not override another."""
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isfunction(thing):
                yield inspect.unwrap(thing)
            for name, member in vars(thing).items() if inspect.isclass(thing) else ():
                function = getattr(member, "fget", None) or getattr(member, "__func__", member)
                is_new = not any(hasattr(base, name) for base in thing.__mro__[1:])
                if inspect.isfunction(function) and is_new and not name.startswith("_"):
                    yield function


def test_every_public_function_documents_its_arguments():
    """In NumPy's style, under the heading Parameters."""
    lacking = []
    for function in [one for one in public_functions() if one.__module__.startswith("coupler")]:
        text = inspect.getdoc(function) or ""
        listed = re.findall(r"^\S.*", text.partition("Parameters\n")[2], re.MULTILINE)
        names = {*re.findall(r"\w+", " ".join(listed)), "self", "cls"}
        if not text or not names >= inspect.signature(function).parameters.keys():
            lacking.append(function.__qualname__)
    assert not lacking
