"""Materials in our own instance form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

from fjssp_sa.errors import InputError
from fjssp_sa.io.documents.syntax import Document, objects
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.values.labels import Label, label
from fjssp_sa.model.values.ticks import Number


def read_materials(value: object) -> Document:
    """As keyword arguments of `Instance`."""
    materials, receipts = [], []
    for place, row in objects(value, "materials", ("material",), ("stock", "receipts", "lead_time")):
        materials.append((row["material"], row.get("stock"), row.get("lead_time")))
        for _, receipt in objects(row.get("receipts") or [], f"{place}.receipts", ("time", "quantity"), ("label",)):
            receipts.append((row["material"], receipt["time"], receipt["quantity"], receipt.get("label")))
    return {"materials": materials, "receipts": receipts}


def flows_of(step: Document, options: list[Document], field: str, place: str) -> object:
    """What an operation consumes or produces, by option if any has its own. Where both name one, the option's holds."""
    shared = _amounts(step.get(field), f"{place}.{field}")
    if all(option.get(field) is None for option in options):
        return shared
    return [shared | _amounts(one.get(field), f"{place}.options[{index}].{field}") for index, one in enumerate(options)]


def _amounts(value: object, place: str) -> dict[Label, object]:
    amounts: dict[Label, object] = {}
    for where, row in objects(value or [], place, ("material", "quantity"), ()):
        if (name := label(row["material"], f"the material of {where}")) in amounts:
            raise InputError(f"{where} names material {name} again; keep one")
        amounts[name] = row["quantity"]
    return amounts


def material_documents(constraints: Constraints) -> list[Document]:
    documents: dict[Label, Document] = {
        name: {"material": name, "stock": stock} | ({} if lead_time is None else {"lead_time": lead_time})
        for name, stock, lead_time in constraints["materials"]
    }
    for name, time, quantity, tag in constraints.get("receipts", ()):
        receipts = cast("list[Document]", documents[name].setdefault("receipts", []))
        receipts.append({"time": time, "quantity": quantity} | ({} if tag is None else {"label": tag}))
    return list(documents.values())


def flow_documents(amounts: Mapping[Label, Number]) -> list[Document]:
    return [{"material": name, "quantity": quantity} for name, quantity in amounts.items()]
