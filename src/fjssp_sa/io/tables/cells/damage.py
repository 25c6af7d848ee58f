"""Turning whatever a library raises on a damaged workbook into one message."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from fjssp_sa.errors import InputError, brief


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # it surfaces as any of a dozen types, from zipfile, XML or the library
        raise InputError(
            f"not a readable xlsx, xls or ods workbook ({brief(str(error))}); save it again as xlsx or CSV"
        ) from None
