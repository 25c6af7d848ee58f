"""Write examples/pumps.xlsx: a week's orders of a pump maker, with routings, a pool of lathes and shifts."""

from datetime import date, datetime, time
from pathlib import Path

from openpyxl import Workbook

SHEETS = {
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


def main() -> None:
    workbook = Workbook(write_only=True)
    for name, rows in SHEETS.items():
        sheet = workbook.create_sheet(name)
        for letter in "ABCDEFG":
            sheet.column_dimensions[letter].width = 19
        for row in rows:
            sheet.append(row)
    workbook.save(Path(__file__).with_name("pumps.xlsx"))


if __name__ == "__main__":
    main()
