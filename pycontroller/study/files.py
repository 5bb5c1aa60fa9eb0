"""Files that appear whole or not at all, in folders that one process writes at a time."""

from __future__ import annotations

import csv
import fcntl
import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from pycontroller.problem import InputError

FORMAT = 1
"""The version of the tables, failures and figure lists. Results and manifests have their own."""

Row = dict[str, Any]
Location = str | os.PathLike[str]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` once the block succeeds.

    The name is fixed, so the next write removes what a killed one left. Hold the folder's lock.
    """
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _text_file(path: Path) -> Iterator[TextIO]:
    # A file name that is not UTF-8 reaches Python as lone surrogates.
    with (
        replacing(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        yield file


def write_text(path: Path, text: str) -> None:
    with _text_file(path) as file:
        file.write(text)


def write_json(path: Path, data: Any) -> None:
    write_text(path, json.dumps(data, separators=(",", ":")) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """Read a stored object, refusing a damaged one."""
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path} is damaged: it holds no JSON object")
    return data


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Blame `path` for whatever goes wrong while its content is interpreted."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error!r}") from None


def _cell(value: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value


@contextmanager
def table(
    path: Path, columns: Iterable[str], *, with_json: bool = False
) -> Iterator[Callable[[Row], None]]:
    """Yield a function that adds a row to a CSV file and, if asked, to its JSON twin."""
    names = list(columns)
    with ExitStack() as stack:
        writer = csv.writer(stack.enter_context(_text_file(path)))
        writer.writerow(names)
        twin = stack.enter_context(_text_file(path.with_suffix(".json"))) if with_json else None
        separator = ""

        def add(row: Row) -> None:
            nonlocal separator
            cells = {name: row.get(name) for name in names}
            writer.writerow(map(_cell, cells.values()))
            if twin:
                twin.write(f"{separator}\n{json.dumps(cells, separators=(',', ':'))}")
                separator = ","

        if twin:
            twin.write("[")
        yield add
        if twin:
            twin.write("\n]\n")


def write_table(path: Path, columns: Iterable[str], rows: Iterable[Row]) -> None:
    with table(path, columns) as add:
        for row in rows:
            add(row)


@contextmanager
def locked(folder: Path, name: str = ".lock", *, wait: bool = False) -> Iterator[None]:
    """Create `folder` and keep other processes out. The kernel lets go if this one is killed."""
    path = folder / name
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            file = path.open("a")
        except FileExistsError:
            raise InputError(f"{folder} is a file; name a folder for the results") from None
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        with file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise InputError(
                    f"another process is writing to {folder}; wait for it or choose another folder"
                ) from None
            # The last holder may have removed the file between our open and our lock.
            if _still_at(path, file):
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return


def _still_at(path: Path, file: TextIO) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(file.fileno()))
    except FileNotFoundError:
        return False


def refuse_existing(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} already exists; choose another folder, or move it away"
            )
