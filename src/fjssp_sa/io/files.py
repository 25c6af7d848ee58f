"""Bytes in and out: the one place that opens files, unpacks them and writes atomically."""

from __future__ import annotations

import gzip
import io
import os
import secrets
import shutil
import zlib
from pathlib import Path

from fjssp_sa.errors import InputError, brief

PathLike = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    return Path(path)


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip."""
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            data = _within_limit(file)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}); fetch it again") from None


def _within_limit(file: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while block := file.read(2**22):  # a pipe has no size to ask for
        content.write(block)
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
