"""Digests of the files whose code runs: the product's own, and those that a controller imports."""

from __future__ import annotations

import hashlib
import importlib.metadata
import importlib.util
import inspect
import os
import sys
import sysconfig
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path

from pycontroller.simulator.library import find_library
from pycontroller.study.identity import digest

_PACKAGE = Path(__file__).resolve().parents[2]
_SOURCES = {".py", ".cc", ".cpp", ".h", ".hpp"}
_PYTHON = Path(sysconfig.get_path("stdlib"))


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def product_code() -> dict[str, str]:
    """What every run depends on beyond `Result.versions`, as it is on the disk now."""
    files = [path for path in _PACKAGE.rglob("[!.]*") if path.is_file()]
    sources = {str(p.relative_to(_PACKAGE)): file_digest(p) for p in files if p.suffix in _SOURCES}
    # Sources do not tell whether they have been built since their last change.
    built = {find_library().path, *(path for path in files if path.suffix == ".so")}
    return {
        "the source of pycontroller": digest(sources),
        "the compiled library": digest(sorted(map(file_digest, built))),
        "NetworkX": importlib.metadata.version("networkx"),
    }


def is_installed(file: str) -> bool:
    """Whether the file is part of Python or of a package that pip has installed."""
    return _in_site_packages(file) or Path(file).is_relative_to(_PYTHON)


def _in_site_packages(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def imported_code(
    ours: Collection[str], folders: Sequence[str], own: Path | None
) -> dict[str, str]:
    """The digest of each module in this process, except Python's, the packages in `ours`, and the
    controller's `own` file.

    A module goes by its name if an import, looking in `folders` first, would find it, so that a
    project can move. Otherwise it goes by its path.
    """
    found = {}
    for name, module in list(sys.modules.items()):
        file = inspect.getattr_static(module, "__file__", None)  # A lazy module stays unloaded.
        if name.partition(".")[0] in ours or not isinstance(file, str) or not os.path.isfile(file):
            continue
        path = Path(file).resolve()
        if path != own and (_in_site_packages(file) or not is_installed(file)):
            found[name if _locate(name, folders) == path else str(path)] = file_digest(path)
    return found


def current_code(modules: Iterable[str], folders: Sequence[str]) -> dict[str, str]:
    """The digests that those keys of `imported_code` have now, where this machine has the file."""
    importlib.invalidate_caches()
    paths = {key: Path(key) if os.path.isabs(key) else _locate(key, folders) for key in modules}
    return {key: file_digest(path) for key, path in paths.items() if path and path.is_file()}


def _locate(module: str, folders: Sequence[str]) -> Path | None:
    """The file that importing the module would run. Nothing is run here."""
    top, *rest = module.split(".")
    spec = PathFinder.find_spec(top, [*folders, *sys.path])
    if spec is None:
        with suppress(ValueError):  # An editable install has a finder of its own.
            spec = importlib.util.find_spec(top)
    for name in rest:
        spec = spec and PathFinder.find_spec(name, list(spec.submodule_search_locations or ()))
    return Path(spec.origin).resolve() if spec and spec.origin else None
