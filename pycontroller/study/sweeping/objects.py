"""A controller that is a Python object: how it is sent to a worker, and a digest of what is sent.

Plain pickle sends only a function's name, and a worker has not run the user's script. cloudpickle
sends a script's or a notebook's functions and classes whole, and imported ones by name.
"""

from __future__ import annotations

import ast
import functools
import hashlib
import io
import linecache
import os
import pkgutil
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle  # type: ignore[import-untyped]

from pycontroller.study.sweeping.code import is_installed

_PLAIN = (type(None), type(...), bool, int, float, complex, str)


class _Global(NamedTuple):
    name: str
    value: object


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """Adds a script's cached functions, and what it has set on an imported function, as in
        `decide.limit = 2`."""
        if _is_scripts_cache(value):
            return _cached, (value.__wrapped__, value.cache_parameters())
        reduced = super().reducer_override(value)
        if reduced is NotImplemented and (attributes := _own_attributes(value)):
            return pkgutil.resolve_name, (f"{value.__module__}:{value.__qualname__}",), attributes
        return reduced


def _is_scripts_cache(value: object) -> bool:
    return hasattr(type(value), "cache_info") and value.__module__ == "__main__"


def _cached(function: FunctionType, parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)


def _own_attributes(value: object) -> dict[str, Any]:
    if not isinstance(value, FunctionType) or is_installed(value.__code__.co_filename):
        return {}
    return {key: item for key, item in vars(value).items() if not key.startswith("__")}


def pickled(controller: object) -> bytes:
    home = sys.modules.get(getattr(controller, "__module__", ""))
    if home is not None and home.__spec__ is None:  # Such as a file that load_controller ran.
        cloudpickle.register_pickle_by_value(home)
    stream = io.BytesIO()
    _Pickler(stream).dump(controller)
    return stream.getvalue()


def object_digest(controller: object) -> str:
    """Covers the controller's state and all that it refers to. Call it after `pickled`.

    A script counts function by function, since the same file also holds the grid, which may grow.
    What is imported counts by its name: each run reports the files behind it. The pickle's own
    hash would not do, since it holds line numbers, random class ids and sets in hash order.

    After the digest comes NAME=DIGEST for each global that it uses, to tell which has changed.
    """
    seen: dict[int, tuple[object, str]] = {}
    whole = _digest(controller, seen)
    used = {value.name: content for value, content in seen.values() if isinstance(value, _Global)}
    return " ".join([whole, *(f"{name}={content[:8]}" for name, content in sorted(used.items()))])


def value_digest(value: object) -> str:
    return _digest(value, {})[:16]


def _digest(value: Any, seen: dict[int, tuple[object, str]]) -> str:
    """`seen` also holds each object, so that no temporary one reuses its id."""
    if type(value) in _PLAIN:
        return repr(value)
    if type(value) in (bytes, bytearray):
        return hashlib.sha256(value).hexdigest()
    if id(value) not in seen:
        seen[id(value)] = value, f"cycle to {len(seen)}"
        parts = [_digest(part, seen) for part in _parts(value)]
        text = " ".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
        seen[id(value)] = value, _digest(f"{type(value).__name__} {text}".encode(), seen)
    return seen[id(value)][1]


def _parts(value: Any) -> Any:
    if type(value) in (tuple, list, set, frozenset, _Global):
        return value
    if type(value) is dict:
        return value.items()
    if isinstance(value, ModuleType):
        return (value.__name__,)
    if isinstance(value, FunctionType | type):
        return _definition(value)
    if _is_scripts_cache(value):
        return (value.__wrapped__,)
    if isinstance(value, CodeType):
        if source := _source(value):
            return (source,)
        value = value.replace(co_filename="", co_firstlineno=1)
    reduce = _Pickler.dispatch_table.get(type(value))
    try:
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:  # Not sent, such as what Python keeps in a class for itself.
        return ()
    if isinstance(reduced, str):
        return getattr(value, "__module__", None), reduced
    return reduced[:3], [list(items or ()) for items in reduced[3:5]]


def _definition(value: FunctionType | type) -> Any:
    reduced = cloudpickle.Pickler(io.BytesIO()).reducer_override(value)
    if reduced is NotImplemented or value.__module__ == "builtins":
        return value.__module__, value.__qualname__, _own_attributes(value)
    if isinstance(value, type):
        members = {k: v for k, v in vars(value).items() if not _is_bookkeeping(k, v)}
        return value.__name__, type(value), value.__bases__, members
    attributes, state = reduced[2]
    used = [_Global(*item) for item in sorted(state["__globals__"].items())]
    defaults = value.__defaults__, value.__kwdefaults__
    closure = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, defaults, closure, attributes, used


def _is_bookkeeping(name: str, member: object) -> bool:
    """Such as where a class stands in its file, and what Python adds to it as it is used."""
    return name.startswith("__") and not (callable(member) or isinstance(member, classmethod))


def _source(code: CodeType) -> str | None:
    """A function's source without its comments and layout. None where Python has not kept it, as
    after `exec`, or where the file has been edited since it ran."""
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename))
    try:
        tree = ast.parse(text)
        on_disk = os.path.isfile(code.co_filename)
        if on_disk and code not in _nested(compile(tree, "", "exec", dont_inherit=True)):
            return None
    except SyntaxError:
        return None
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and getattr(node, "name", "<lambda>") == code.co_name
        and [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
    ]
    return ast.unparse(found[0]) if len(found) == 1 else None


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
