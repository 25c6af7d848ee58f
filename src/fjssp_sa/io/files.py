"""Bytes in and out: the one place that opens files, decodes text and writes atomically."""

from __future__ import annotations

import codecs
import os
import re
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
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}")  # unassigned, or a whole word of accents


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
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding is None and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    text: str | None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        text = None if encoding not in (None, "utf-8") or b"\0" in data else _decode_western(data, error.start)
    if text is None or "\0" in text:
        raise InputError("this is neither text nor an xlsx workbook; save it as UTF-8 text, CSV or xlsx")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode_western(data: bytes, fault: int) -> str:
    """Almost any bytes are valid Windows-1252, so look for signs of damaged UTF-8 or of another script first."""
    if data.decode("utf-8", "ignore").isascii() and not _NOT_WESTERN.search(data):
        return data.decode("cp1252")
    line = data.count(b"\n", 0, fault) + 1
    raise InputError(f"line {line}: the text is neither UTF-8 nor Windows-1252; save it as UTF-8, or as xlsx")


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
