"""Bytes in and out: the one place that opens files, decodes text and writes atomically."""

from __future__ import annotations

import codecs
import os
import secrets
import shutil
from pathlib import Path

from fjssp_sa.errors import InputError, brief

PathLike = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {brief(path)}")
    return Path(path)


def read_bytes(path: Path) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            while chunk := file.read(2**20):  # a pipe has no size to ask for
                chunks.append(chunk)
                check_size((len(chunks) - 1) * 2**20)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return b"".join(chunks)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"its content is larger than the limit of {MAX_BYTES >> 20} MB")


def decode(data: bytes) -> str:
    """Text by its byte-order mark, or else as UTF-16 by its zero bytes, as UTF-8, or as Windows-1252."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings:
        even, odd = data[:400:2].count(0), data[1:400:2].count(0)
        wide = max(even, odd) > len(data[:400]) / 4
        encodings = ["utf-16-be" if even > odd else "utf-16-le"] if wide else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if not text.strip():
            raise InputError("the file is empty")
        if "\0" not in text:
            return text
    raise InputError("this is neither text nor an xlsx workbook; save it as UTF-8 text, CSV or xlsx")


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
