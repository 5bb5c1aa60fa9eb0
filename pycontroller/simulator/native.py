"""Loads the compiled module through cppyy, on first use."""

from __future__ import annotations

import functools
import importlib.metadata
import platform
import re
from pathlib import Path
from typing import Any, cast

from pycontroller.simulator.library import find_library


@functools.cache
def load() -> Any:
    """cppyy, with the two headers that need nothing of ns-3: parsing ns-3's own takes 10 s."""
    library = find_library()
    import cppyy

    for folder in library.include_dirs:
        cppyy.add_include_path(str(folder))
    cppyy.load_library(str(library.path))
    cppyy.include("ns3/d2d-controller.h")
    cppyy.include("ns3/d2d-experiment.h")
    return cppyy


def cpp_message(error: BaseException) -> str | None:
    """The text of a refusal by the module; None if `error` is something else."""
    # By name, since the error may be that the module could not be loaded.
    is_refusal = getattr(error, "__cpp_name__", None) == "std::invalid_argument"
    return str(cast(Any, error).what()) if is_refusal else None


@functools.cache
def versions() -> dict[str, str]:
    """The releases that a result's figures depend on."""
    found = {"python": platform.python_version(), "ns3": _ns3_version()}
    for package in ("ns3-d2d", "numpy", "pyscipopt"):
        try:
            found[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            found[package] = "unknown"
    return found


def _ns3_version() -> str:
    """From the name of the loaded core library, since few builds have ns-3's version API."""
    load()
    maps = Path("/proc/self/maps")
    text = maps.read_text(errors="replace") if maps.is_file() else ""
    match = re.search(r"/libns(3[^/]*?)-core[^/]*?\.so(\.[\d.]+)?$", text, re.MULTILINE)
    if match is None:
        return "unknown"
    return match[1] + (match[2] or "") if match[1] == "3" else match[1]
