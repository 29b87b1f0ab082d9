"""Imports run one way, as docs/architecture.md says."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def documented_imports():
    rows = re.findall(r"(?m)^\| (`[a-z0-9`, ]+`) \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text())
    names = lambda cell: set(re.findall(r"`(\w+)`", cell))  # noqa: E731
    direct = {package: names(imports) for packages, imports in rows for package in names(packages)}
    allowed = {}
    for package, imports in direct.items():
        assert imports <= allowed.keys(), "a package may name only those above it"
        allowed[package] = imports.union(*(allowed[name] for name in imports))
    return allowed


def test_each_package_imports_only_what_the_page_allows():
    allowed, actual = documented_imports(), {}
    for path in (ROOT / "getc").glob("*/**/*.py"):
        package = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (
                found := re.match(r"getc\.([a-z]\w*)", node.module or "")
            ):
                actual.setdefault(package, set()).add(found[1])
    assert actual.keys() == allowed.keys()
    assert [(name, other) for name, used in actual.items() for other in used - allowed[name] - {name}] == []
