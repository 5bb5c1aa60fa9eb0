"""The constants of the user's imported modules, to notice where a script has assigned to one.

A run imports each module anew. After `mine.LIMIT = 2` it would use another value than the script
means, so the sweep compares its own values with the runs'.
"""

from __future__ import annotations

import ast
import dataclasses
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from pycontroller.study.sweeping.code import is_installed
from pycontroller.study.sweeping.objects import value_digest

_READERS = {"get", "items", "keys", "values", "index", "count", "copy", "format"}


def constants_in(files: Iterable[Path]) -> dict[str, str]:
    """The digest of each constant, by "module:name", of the modules loaded from those files."""
    trees = {}
    for path in files:
        if path.suffix == ".py" and not is_installed(str(path)):
            with suppress(OSError, SyntaxError):  # The file's own digest tells of that.
                trees[path] = ast.parse(path.read_bytes())
    # Any of the files may change another's state, as in `memory.seen.append(frame)`.
    shared = Counter(n[1:] for tree in trees.values() for n in _writes(tree) if n.startswith("."))
    found = {}
    for name, module in list(sys.modules.items()) if trees else ():
        if (file := _file_of(module)) in trees:
            writes = shared + Counter(_writes(trees[file]))
            for key, value in _constants(trees[file].body, module, writes):
                found[f"{name}:{key}"] = value_digest(value)
    return found


def current_constants(keys: Iterable[str]) -> dict[str, str]:
    """The same for the modules of those keys, where this process has imported them."""
    modules = (sys.modules.get(name) for name in {key.partition(":")[0] for key in keys})
    return constants_in(filter(None, map(_file_of, modules)))


def _file_of(module: object) -> Path | None:
    origin = getattr(_members(module).get("__spec__"), "origin", None)
    return Path(origin).resolve() if isinstance(origin, str) else None


def _members(owner: object) -> Any:
    return getattr(owner, "__dict__", {})


def _constants(
    body: list[ast.stmt], owner: object, writes: Counter[str]
) -> Iterator[tuple[str, Any]]:
    """Leaves out what the modules themselves change, and what calls give, such as the time."""
    members = _members(owner)
    for node in body:
        if isinstance(node, ast.ClassDef) and node.name in members:
            for name, value in _constants(node.body, members[node.name], writes):
                yield f"{node.name}.{name}", value
        elif isinstance(node, ast.FunctionDef):
            if node.name in members and not (writes[node.name] or node.decorator_list):
                yield node.name, members[node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name) and writes[target.id] == 1 and target.id in members:
                value = members[target.id]
                is_record = dataclasses.is_dataclass(value) or isinstance(value, SimpleNamespace)
                computed = (isinstance(part, ast.Call) for part in ast.walk(node))
                if not target.id.startswith("__") and (is_record or not any(computed)):
                    yield target.id, value


def _writes(tree: ast.Module) -> Iterator[str]:
    """A name for each place that may change what it holds. An attribute's starts with a dot."""
    for node in ast.walk(tree):
        changed: ast.AST | None = None
        if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            changed = node
        elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            changed = None if node.func.attr in _READERS else node.func.value
        while isinstance(changed, ast.Attribute | ast.Subscript):
            if isinstance(changed, ast.Attribute):
                yield f".{changed.attr}"
            changed = changed.value
        if isinstance(changed, ast.Name):
            yield changed.id
