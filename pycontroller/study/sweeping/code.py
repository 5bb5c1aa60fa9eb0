"""Digests of the files whose code runs: the product's own, and those that a controller loads."""

from __future__ import annotations

import hashlib
import importlib.metadata
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from pycontroller.simulator.library import find_library
from pycontroller.study.identity import digest

_PACKAGE = Path(__file__).resolve().parents[2]
_SOURCES = {".py", ".cc", ".cpp", ".h", ".hpp"}
_PYTHON = Path(sysconfig.get_path("stdlib")).resolve()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def product_code() -> dict[str, str]:
    """What every run depends on beyond `Result.versions`, as it is on the disk now."""
    files = [p for p in _PACKAGE.rglob("[!.]*") if p.suffix in _SOURCES and p.is_file()]
    sources = {str(path.relative_to(_PACKAGE)): file_digest(path) for path in files}
    kernel = importlib.util.find_spec("pycontroller.kernel._native")
    assert kernel and kernel.origin, "the controllers have imported it"
    return {
        "the source of pycontroller": digest(sources),
        # Sources do not tell whether they have been built since their last change.
        "the compiled library": file_digest(find_library().path),
        "the compiled kernel": file_digest(Path(kernel.origin)),
        "NetworkX": importlib.metadata.version("networkx"),
    }


def is_installed(file: str) -> bool:
    """Whether the file is part of Python or of a package that pip has installed."""
    return _in_site_packages(file) or Path(file).resolve().is_relative_to(_PYTHON)


def _in_site_packages(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


class CodeWatch:
    """Hashes each file of code as this process loads it, by whatever means, for the rest of the
    process's life. Python's own files and those of packages that are loaded already are left out.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folders = [str(home), *map(os.path.realpath, sys.path)]
        tops = [module for name, module in sys.modules.items() if "." not in name]
        paths = (p for top in tops for p in getattr(top, "__dict__", {}).get("__path__", ()))
        self._ours = tuple(os.path.realpath(path) + os.sep for path in paths)
        self.files: dict[Path, str] = {}
        sys.addaudithook(self._see)

    def _see(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            file = getattr(arguments[0], "co_filename", None)
        elif event in ("import", "ctypes.dlopen"):  # An import names only a compiled module's file.
            file = arguments[event == "import"]
        else:
            return
        if isinstance(file, str | os.PathLike) and os.path.isfile(file):
            real = os.path.realpath(file)
            if not real.startswith(self._ours) and (
                _in_site_packages(real) or not is_installed(real)
            ):
                content = file_digest(Path(real))
                if self.files.setdefault(Path(real), content) != content:
                    self.files[Path(real)] = "several"

    def by_key(self) -> dict[str, str]:
        """So that a project can move, a file goes by its module's name if an import would have
        found it at the start, or else by its path from the controller's home if it is in there."""
        return {self._key(path): content for path, content in self.files.items()}

    def _key(self, path: Path) -> str:
        for folder in map(Path, self._folders):
            if path.is_relative_to(folder):
                parts = (*path.parent.relative_to(folder).parts, path.name.partition(".")[0])
                name = ".".join(parts).removesuffix(".__init__")
                if all(map(str.isidentifier, parts)) and _locate(name, self._folders) == path:
                    return name
        return f"./{path.relative_to(self._home)}" if path.is_relative_to(self._home) else str(path)


def current_code(keys: Iterable[str], home: Path) -> dict[str, str]:
    """The digests that keys of `CodeWatch.by_key` have now, where this machine has the file."""
    importlib.invalidate_caches()
    folders = [str(home), *sys.path]
    paths = {key: home / key if "/" in key else _locate(key, folders) for key in keys}
    return {key: file_digest(path) for key, path in paths.items() if path and path.is_file()}


def short_name(key: str) -> str:
    """What stays of a key if its file moves elsewhere: the last part of its module's name."""
    if "/" not in key:
        return key.rpartition(".")[2]
    path = Path(key)
    return path.parent.name if path.stem == "__init__" else path.name.partition(".")[0]


def _locate(module: str, folders: Sequence[str]) -> Path | None:
    """The file that importing the module from those folders would run. Nothing is run here."""
    for name in module.split("."):
        spec = PathFinder.find_spec(name, folders)
        if spec is None:
            return None
        folders = list(spec.submodule_search_locations or ())
    return Path(spec.origin).resolve() if spec and spec.origin else None
