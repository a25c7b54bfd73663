"""Rules for the source that no linter holds."""

import ast
import inspect
from collections import defaultdict
from importlib import import_module

from tests.support import ROOT


def modules_in(*folders):
    for folder in folders:
        for file in sorted((ROOT / folder).rglob("*.py")):
            name = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            yield name, ast.parse(file.read_text())


def public(nodes):
    return [node for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_"]


def is_one_line_property(method):
    return len(method.body) == 1 and any(ast.unparse(it).endswith("property") for it in method.decorator_list)


def documented_by_protocols(trees):
    classes = [node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    protocols = [node for node in classes if "Protocol" in map(ast.unparse, node.bases)]
    return {method.name for node in protocols for method in public(node.body) if ast.get_docstring(method)}


def undocumented(name, tree, in_protocols):
    """A method needs no docstring of its own where a base class or a protocol documents it."""
    if not ast.get_docstring(tree):
        yield name
    for node in public(tree.body):
        if not ast.get_docstring(node):
            yield f"{name}.{node.name}"
        for method in public(node.body) if isinstance(node, ast.ClassDef) else ():
            bases = getattr(import_module(name), node.name).__mro__[1:]
            is_inherited = any(inspect.getdoc(vars(base)[method.name]) for base in bases if method.name in vars(base))
            is_inherited |= method.name in in_protocols
            if not (ast.get_docstring(method) or is_inherited or is_one_line_property(method)):
                yield f"{name}.{node.name}.{method.name}"


def test_everything_public_in_the_mathematics_has_a_docstring():
    trees = dict(modules_in("service/reliability"))
    in_protocols = documented_by_protocols(trees.values())
    assert [place for name, tree in trees.items() for place in undocumented(name, tree, in_protocols)] == []


def test_a_class_name_stands_for_one_thing():
    homes = defaultdict(list)
    for name, tree in modules_in("service", "workers"):
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(name)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
