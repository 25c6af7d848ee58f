"""Bytes in and out: the one place that opens files, unpacks them and writes atomically."""

from __future__ import annotations

import gzip
import inspect
import io
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeGuard

from fjssp_sa.errors import InputError, brief, located

PathLike = str | os.PathLike[str]
File = PathLike | IO[bytes] | IO[str]  # a path, or a file object that is open

MAX_BYTES = 512 * 2**20


class Content(NamedTuple):
    data: bytes
    encoding: str | None


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    return Path(path)


def is_stream(file: object) -> TypeGuard[IO[Any]]:
    """Whether it is a file object. A data frame may have a column called "read", which cannot be called."""
    return callable(getattr(file, "read", None)) or callable(getattr(file, "write", None))


def is_file(source: object) -> TypeGuard[File]:
    return isinstance(source, str | os.PathLike) or is_stream(source)


def name_of(file: object) -> Path | None:
    """For messages and its suffix. A file object may have none."""
    if not is_stream(file):
        return as_path(file)
    name = getattr(file, "filename", None) or getattr(file, "name", None)  # an upload's `name` is that of its field
    return Path(name) if isinstance(name, str) and name and "\0" not in name else None


def load(file: File, encoding: str | None = None) -> Content:
    """A file object is read from where it stands, and left open. If it gives text, that has been decoded already."""
    if not is_stream(file):
        return Content(read_bytes(as_path(file)), encoding)
    if inspect.iscoroutinefunction(getattr(file, "read", None)):
        raise InputError("this file object is async; await its content, and give that in an io.BytesIO")
    try:
        is_text = isinstance(file.read(0), str)
        return Content(_unzipped(_within_limit(file)), "utf-8" if is_text else encoding)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"cannot be read: {error}") from None


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip."""
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = _within_limit(file)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return _unzipped(data)


def _unzipped(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}); fetch it again") from None


def _within_limit(file: io.BufferedIOBase | IO[Any]) -> bytes:
    content = io.BytesIO()
    while block := file.read(2**22):  # a pipe has no size to ask for
        content.write(block.encode() if isinstance(block, str) else block)
        check_size(content.tell())
    return content.getvalue()


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"its content is larger than the limit of {MAX_BYTES >> 20} MB")


def check_writable(path: Path) -> None:
    """Fail now, rather than after a search, if `write_bytes` would."""
    try:
        if path.exists() and not path.is_file():
            raise InputError("cannot be written: it is not a regular file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("cannot be written: it is read-only")
        probe = _temporary(path)
        probe.touch(exist_ok=False)
        probe.unlink()
    except FileNotFoundError:
        raise InputError("cannot be written: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}") from None


def save(file: File, data: bytes) -> None:
    """To a path as `write_bytes` does, or to a file object, which is left open."""
    if not is_stream(file):
        write_bytes(as_path(file), data)
        return
    if inspect.iscoroutinefunction(getattr(file, "write", None)):
        raise InputError("this file object is async; write to an io.BytesIO, and pass that on")
    try:
        _write_stream(file, data)
    except InputError:
        raise
    except (OSError, ValueError, AttributeError) as error:
        raise InputError(f"cannot be written: {error}") from None


def _write_stream(file: IO[Any], data: bytes) -> None:
    try:
        file.write(b"")
    except TypeError:
        if data.startswith(b"PK"):
            raise InputError('a workbook is no text; open the file in binary mode, as with "wb"') from None
        file.write(data.decode("utf-8-sig"))
        return
    while data:
        taken = file.write(data)
        data = data[taken or 0 :] if isinstance(file, io.RawIOBase) else b""  # unbuffered, it may take only a part


def write_bytes(path: Path, data: bytes) -> None:
    """Write beside the file and then rename, so that it holds either its old content or all of the new."""
    check_writable(path)
    temporary = _temporary(path)
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(os.path.realpath(path))
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}") from None
    finally:
        temporary.unlink(missing_ok=True)


def append_bytes(path: Path, data: bytes) -> None:
    try:
        with path.open("ab") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}") from None


def _temporary(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".fjssp-sa-{secrets.token_hex(6)}.tmp")


@contextmanager
def naming_file(file: Path | None = None) -> Iterator[None]:
    """Errors in reading it get its name."""
    with located(file):
        try:
            yield
        except MemoryError:
            raise InputError("there is not enough memory to read this; split it, or free some") from None
