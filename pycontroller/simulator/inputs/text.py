"""Reads a user's text file, gzipped or not, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import gzip
import os
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from pycontroller.problem import InputError
from pycontroller.simulator.inputs.limits import MAX_FILE_BYTES, MAX_PACKING, MAX_STREAM_BYTES

# UTF-32's marks come first, since one of them begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CODE_PAGE = re.compile(r"windows|cp|iso-8859|shift|gb|big5|euc|koi", re.IGNORECASE)
_GZIP_MARK = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 18
_PROGRESS_FROM_BYTES = 2_000_000

# Only names hold more than ASCII, and need only stay distinct. So a legacy code page is not
# identified: whatever is not UTF-8 is read as Windows-1252, or as Latin-1 where that has a gap.
_LEGACY = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def _as_legacy(error: Any) -> tuple[str, int]:
    return "".join(_LEGACY[byte] for byte in error.object[error.start : error.end]), error.end


codecs.register_error("d2d-legacy", _as_legacy)


def read_text(path: Path) -> str:
    """The file's text, with every line ending as a line feed."""
    text = "".join(stream_text(path, MAX_FILE_BYTES))
    # Old Windows tools end a file with Ctrl-Z.
    return re.sub(r"\r+\n|\r", "\n", text.rstrip("\x1a"))


def first_text(path: Path, characters: int) -> str:
    """At least so many characters from the start of the file, if it has them."""
    text = ""
    with closing(stream_text(path, MAX_STREAM_BYTES)) as pieces:
        for piece in pieces:
            if len(text := text + piece) >= characters:
                break
    return text


def stream_text(path: Path, max_bytes: int, *, progress: bool = False) -> Generator[str]:
    """The file's text, piece by piece. A long read may show progress on stderr."""
    with closing(_chunks(path, max_bytes, progress)) as chunks:
        first = next(chunks, b"")
        if first.startswith(_WORKBOOK_MARKS):
            raise InputError(
                f"{path}: this is a workbook or an archive; save it as CSV or plain text"
            )
        decoder = codecs.getincrementaldecoder(_encoding(first))("d2d-legacy")
        for chunk in chain([first], chunks, [b""]):
            text = decoder.decode(chunk, final=not chunk)
            if "\0" in text:
                raise InputError(f"{path}: this is not a text file; save it as UTF-8 text")
            yield text.lstrip("\ufeff") if chunk is first else text


def _chunks(path: Path, max_bytes: int, progress: bool) -> Generator[bytes]:
    if not str(path).isprintable() and not os.path.exists(path):
        raise InputError(f"{str(path)!r}: no such file")
    too_large = InputError(f"{path}: the file is over the limit of {max_bytes // 10**6:,} MB")
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > max_bytes:
                raise too_large
            packed = file.peek(2).startswith(_GZIP_MARK)
            stream = gzip.GzipFile(fileobj=file) if packed else file
            done = 0
            with _progress(path, size if progress else 0) as show:
                while chunk := stream.read(_CHUNK_BYTES):
                    done += len(chunk)
                    at = file.tell() if size else done  # A pipe has neither size nor position.
                    if done > max_bytes:
                        raise too_large
                    if done > max(MAX_FILE_BYTES, MAX_PACKING * at):
                        raise InputError(
                            f"{path}: it unpacks to over {MAX_PACKING} times its size, which no "
                            "real trace does; if this one is real, unpack it first"
                        )
                    show(at)
                    yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


@contextmanager
def _progress(path: Path, size: int) -> Iterator[Callable[[int], object]]:
    """A bar, once reading has taken a second. A log gets it less often than a terminal."""
    if size < _PROGRESS_FROM_BYTES or sys.stderr is None:
        yield lambda _: None
        return
    from tqdm import tqdm

    interval_s = 0.1 if sys.stderr.isatty() else 3
    options = {"unit": "B", "unit_scale": True, "delay": 1, "mininterval": interval_s}
    with tqdm(
        total=size, desc=f"reading {path.name}", leave=not sys.stderr.isatty(), **options
    ) as bar:
        yield lambda at: bar.update(at - bar.n)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    declared = re.match(rb"<\?xml[^>]{0,100}encoding=.([\w-]+)", data)
    if declared and _CODE_PAGE.match(name := declared[1].decode()):
        with suppress(LookupError):
            return codecs.lookup(name).name
    # Without a mark, UTF-16 shows in the zero byte that comes with each ASCII character.
    start = data[:1000]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[0::2].count(0) > len(start) / 4 else "utf-8"
