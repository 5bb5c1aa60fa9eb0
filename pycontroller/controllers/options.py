"""Reads the options in a controller's name, as in `jrw(effort=10)`. No code is run."""

from __future__ import annotations

import ast
import re
from typing import Any

from pycontroller.problem import InputError
from pycontroller.problem.values import show

# A bracket may also belong to a file's name, as in `mine(1).py:decide`.
_IN_A_FILE = re.compile(r"(?P<name>(?P<file>.*?\.py):\w+)\s*(?P<options>\(.*)?", re.DOTALL)
_ELSEWHERE = re.compile(r"(?P<name>[\w.:-]+)\s*(?P<options>\(.*)?", re.DOTALL)
_WORDS = {"true": True, "false": False, "none": None}
_EXAMPLE = "write them as in 'jrw(effort=10)'"


def file_of(spec: str) -> str | None:
    """The FILE.py of FILE.py:NAME, with or without options."""
    match = _IN_A_FILE.fullmatch(spec)
    return match["file"] if match else None


def split_options(spec: str) -> tuple[str, dict[str, Any]]:
    """The name, and its options. Values are Python's literals, or true, false and none."""
    match = _IN_A_FILE.fullmatch(spec) or _ELSEWHERE.fullmatch(spec)
    if not match or not match["options"]:
        return spec, {}
    name, text = match.group("name", "options")
    try:
        call = ast.parse(f"options{text}", mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        call = None
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
        raise InputError(f"cannot read the options in {show(spec)}; {_EXAMPLE}")
    options = {each.arg: _value(each) for each in call.keywords if each.arg}
    if call.args or len(options) < len(call.keywords):
        raise InputError(f"each option in {show(spec)} needs a name, and only once; {_EXAMPLE}")
    return name, options


class _Words(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(_WORDS[node.id]) if node.id in _WORDS else node


def _value(option: ast.keyword) -> object:
    try:
        return ast.literal_eval(_Words().visit(option.value))
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            f"the option {option.arg} must be a number, true, false, none, text in quotes, or a "
            "list of these"
        ) from None
