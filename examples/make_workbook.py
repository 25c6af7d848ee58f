"""Write the example workbooks: a pump maker's week, a joiner's cabinets, hardened gears, and trolleys."""

from datetime import date, datetime, time
from pathlib import Path

from openpyxl import Workbook

PUMPS = {
    "Orders": [
        ("Work order", "Part no.", "Customer", "Qty", "Earliest start", "Delivery date", "Setup group"),
        (4711, "Housing", "North works", 30, datetime(2027, 1, 4, 6), date(2027, 1, 5), "iron"),
        (4712, "Impeller", "North works", 45, date(2027, 1, 4), date(2027, 1, 5), "bronze"),
        (4713, "Shaft", "Harbor", 60, date(2027, 1, 4), datetime(2027, 1, 5, 12), "steel"),
        (4714, "Housing", "Harbor", 20, date(2027, 1, 5), date(2027, 1, 6), "iron"),
        (4715, "Shaft", "Stock", 80, date(2027, 1, 5), date(2027, 1, 7), "steel"),
        (4716, "Impeller", "Stock", 30, date(2027, 1, 5), date(2027, 1, 7), "bronze"),
        ("Total", None, None, 265),
    ],
    "Routings": [
        ("Part no.", "Op", "Work center", "Setup (min)", "Run time (min/pc)"),
        ("Housing", 10, "Lathe", 45, 9),
        (None, 20, "Mill", 30, 7),
        (None, 30, "Test bench", 15, 3),
        ("Impeller", 10, "Lathe", 30, 6),
        (None, 20, "Mill", 60, 4),
        (None, 30, "Test bench", 15, 2),
        ("Shaft", 10, "Saw", 15, 1.5),
        (None, 20, "Lathe", 30, 4),
        (None, 30, "Grinder, Mill", 30, 2.5),
    ],
    "Machines": [("Work center", "Count"), ("Lathe", 2)],
    "Changeovers": [
        ("Work center", "From", "To", "Minutes"),
        *(("Lathe", "iron", family, 45) for family in ("bronze", "steel")),
        *(("Lathe", family, "iron", 15) for family in ("bronze", "steel")),
    ],
    "Shifts": [
        ("Machine", "Days", "From", "To"),
        (None, "Mon-Fri", time(7), time(16)),
        ("Lathe", "Mon-Fri", time(6), time(22)),
    ],
}

CABINETS = {
    "Orders": [
        ("Order", "Part", "Qty", "Due"),
        *((101, part, pieces, None) for part, pieces in (("Frame", 4), ("Door", 8))),
        (101, "Cabinet", 4, datetime(2027, 1, 5, 12)),
        *((102, part, pieces, None) for part, pieces in (("Frame", 6), ("Door", 12))),
        (102, "Cabinet", 6, datetime(2027, 1, 5, 16)),
    ],
    "Routings": [
        ("Part", "Op", "Machine", "Operator", "Run time (min/pc)", "Drying (h)", "After"),
        ("Frame", 10, "Saw", "Joiner, Painter", 15),
        ("Frame", 20, "Press", "Joiner", 20, 3),
        ("Door", 10, "Router", None, 10),
        ("Door", 20, "Booth", "Painter", 10, 5),
        ("Cabinet", 10, "Bench", "Joiner", 30, None, "Frame"),
        ("Cabinet", 10, "Bench", "Painter", 45),
        ("Cabinet", 20, "Bench", "Joiner, Painter", 15, None, "Door"),
    ],
    "Transport": [("From", "To", "Minutes"), ("Booth", "Bench", 30), ("Router", "Booth", 30)],
    "Shifts": [
        ("Operator", "Days", "From", "To"),
        (None, "Mon-Fri", time(7), time(16)),
        ("Painter", "Mon-Fri", time(7), time(13)),
    ],
    "Settings": [("Setting", "Value"), ("start", datetime(2027, 1, 4, 7))],
}

GEARS = {
    "Orders": [
        ("Order", "Part", "Qty", "Due", "Family"),
        (31, "Pinion", 40, datetime(2027, 1, 5, 12), "carburize"),
        (32, "Wheel", 20, datetime(2027, 1, 5, 12), "carburize"),
        (33, "Pinion", 60, date(2027, 1, 6), "carburize"),
        (34, "Wheel", 30, date(2027, 1, 6), "carburize"),
        (35, "Shaft", 50, date(2027, 1, 6), "nitride"),
    ],
    "Routings": [
        ("Part", "Op", "Machine", "Setup (min)", "Run time (min/pc)", "Fixture", "Max wait (h)", "Load size"),
        ("Pinion", 10, "Hobber", 30, 3, "Arbor"),
        (None, 20, "Washer", 30, 0, None, 2),
        (None, 30, "Furnace", 360, 0, None, None, 1),
        (None, 40, "Grinder", 30, 2, "Arbor"),
        ("Wheel", 10, "Hobber", 30, 6),
        (None, 20, "Washer", 30, 0, None, 2),
        (None, 30, "Furnace", 420, 0, None, None, 2),
        (None, 40, "Grinder", 30, 4),
        ("Shaft", 10, "Washer", 30, 0, None, 2),
        (None, 20, "Furnace", 480, 0, None, None, 2),
        (None, 30, "Grinder", 15, 1.5),
    ],
    "Machines": [("Machine", "Count", "Load capacity"), ("Hobber", 2), ("Furnace", 1, 3)],
    "Shifts": [
        ("Machine", "Days", "From", "To"),
        (None, "Mon-Fri", time(6), time(14)),
        ("Furnace", "Mon-Sun", time(0), time(0)),
    ],
    "Settings": [("Setting", "Value"), ("start", datetime(2027, 1, 4, 6))],
}

TROLLEYS = {
    "Orders": [
        ("Order", "Part", "Quantity", "Due"),
        (51, "Trolley", 20, date(2027, 1, 6)),
        (52, "Trolley", 30, date(2027, 1, 6)),
        (53, "Frame", 20),
        (54, "Frame", 30),
    ],
    "Routings": [
        ("Part", "Routing", "Op", "Machine", "Setup (min)", "Run time (min/pc)", "Setup operator", "Max splits"),
        ("Frame", None, 10, "Saw 1, Saw 2", 30, 12, "Setter", 2),
        ("Frame", None, 20, "Welding", 15, 8),
        ("Trolley", "inside", 10, "Bench", 0, 6),
        ("Trolley", "inside", 20, "Booth", 30, 20),
        ("Trolley", "outside", 10, "Bench", 0, 6),
        ("Trolley", "outside", 20, "Coater", 480, 0),
    ],
    "BOM": [
        ("Parent", "Component", "Quantity per"),
        ("Trolley", "Frame", 1),
        ("Trolley", "Wheel", 4),
        ("Frame", "Tube", 3),
    ],
    "Stock": [("Item", "On hand", "Lead time (days)"), ("Tube", 60), ("Wheel", 150, 1)],
    "Receipts": [("Item", "Quantity", "Date", "PO"), ("Tube", 120, datetime(2027, 1, 6, 10), "PO-904")],
    "Machines": [("Machine", "Count"), ("Coater", "unlimited")],
    "Shifts": [("Machine", "Days", "From", "To"), (None, "Mon-Fri", time(6), time(16))],
    "Settings": [("Setting", "Value"), ("start", datetime(2027, 1, 4, 6)), ("resumable", "yes")],
}


def write(sheets: dict[str, list[tuple[object, ...]]], file: str) -> None:
    workbook = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for letter in "ABCDEFGH":
            sheet.column_dimensions[letter].width = 19
        for row in rows:
            sheet.append(row)
    workbook.save(Path(__file__).with_name(file))


if __name__ == "__main__":
    write(PUMPS, "pumps.xlsx")
    write(CABINETS, "cabinets.xlsx")
    write(GEARS, "gears.xlsx")
    write(TROLLEYS, "trolleys.xlsx")
