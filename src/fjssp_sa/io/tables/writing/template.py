"""A small workbook to start from, with a guide to its sheets and columns."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from fjssp_sa.io.tables.cells.xlsx_writer import workbook_bytes


class _Sheet(NamedTuple):
    name: str
    purpose: str
    columns: dict[str, str]  # titles, and what each means
    rows: Sequence[Sequence[object]]


def template_bytes(today: date) -> bytes:
    """Its dates lie in the coming week."""
    sheets = _sheets(today + timedelta(7 - today.weekday()))
    guide: list[Sequence[object]] = [("Sheet", "Column", "Meaning")]
    guide.append((None, None, "Replace the rows with your own, and run: fjssp-sa solve FILE"))
    for sheet in sheets:
        guide += [(), (sheet.name, None, sheet.purpose), *((sheet.name, *column) for column in sheet.columns.items())]
    return workbook_bytes({"Guide": guide} | {sheet.name: [list(sheet.columns), *sheet.rows] for sheet in sheets})


def _sheets(monday: date) -> list[_Sheet]:
    def day(offset: int, hour: int | None = None) -> date:
        return monday + timedelta(offset) if hour is None else datetime.combine(monday + timedelta(offset), time(hour))

    machine = "A machine or a work center. Blank means all."
    owner = "A machine, a work center, an operator, a team or a tool. Blank means all."
    return [
        _Sheet(
            "Orders",
            "What is to be made. Each row becomes a job.",
            {
                "Order": "Its name in the plan.",
                "Part": "Which routing it follows.",
                "Quantity": "How many pieces.",
                "Release": "Optional. It starts no earlier. A day without a time is that day's start.",
                "Due": "Optional. A day without a time is that day's end.",
                "Weight": "Optional. How much its lateness counts; 1 if blank.",
                "Family": "Optional. What the changeovers on sheet Setups depend on.",
                "After": "Optional. Orders that must be complete first, such as those of its subassemblies.",
                "Parent order": "Optional. The other way round: the order that waits for this one.",
                "Routing": "Optional. Which of its part's routings it must take. If blank, the plan picks one.",
                "Volume": "Optional. Of the lot. A machine takes only lots within its range.",
                "Final hold (h)": "Optional. From its last operation's end until it can be delivered.",
                "Earliness": "Optional. How much being early counts, for --objective tardiness+earliness.",
            },
            [
                (1001, "Shaft", 40, None, day(1), 1, "steel"),
                (1002, "Flange", 60, None, day(1, 12), 3, "aluminum"),
                (1003, "Shaft", 25, day(1), day(3), 1, "steel"),
                (1004, "Bracket", 80, day(0, 10), day(3), 1, "aluminum"),
                (1005, "Gearbox", 20, None, day(3), 2, "assembly", "1001, 1002"),
            ],
        ),
        _Sheet(
            "Routings",
            "How each part is made. Repeat an operation on another row if it takes another time on another machine.",
            {
                "Part": "As on sheet Orders.",
                "Operation": "Its number. A part's operations run in rising order.",
                "Machine": "A machine, a work center of sheet Machines, or several with commas, any of which will do.",
                "Setup (min)": "Optional. Once for the whole order. Another unit in the brackets is converted.",
                "Run time (min/piece)": "It is multiplied by the quantity. Without /piece it is for the whole order.",
                "Operator": "Optional. A person, a team of sheet Operators, or several with commas. One is needed.",
                "Wait (h)": "Optional. Drying or cooling after it, which holds no machine.",
                "After": "Optional. Its predecessors in place of the operation before, such as 10, 20. Or none.",
                "Can pause": "Optional. Yes or no, over what its machine and the settings say.",
                "Tool": "Optional. Fixtures, molds or trades that it holds while it runs, with commas. All are needed.",
                "Load size": "Optional. How much of an oven's load capacity the order takes; 1 if blank.",
                "Max wait (h)": "Optional. The next step starts at most this long after it. 0 is no wait at all.",
                "Blocking": "Optional. Yes if the order stays on the machine until its next step starts.",
                "Transfer batch": "Optional. The pieces after which the next step may start, or a share such as 25%.",
                "Cost": "Optional. Of the whole order on this row's machines, for --objective tardiness+cost.",
                "Routing": "Optional. Where a part has several, such as inside and outside, the row's.",
                "Max splits": "Optional. The order may run as up to so many parts, each with its own setup.",
                "Min split quantity": "Optional. The fewest pieces of such a part.",
                "Setup operator": "Optional. A person or a team. One is needed for the setup, and not for the run.",
                "Attendance %": "Optional. How much of its operator it takes. At 0 it runs on after that one has left.",
                "Hold until": "Optional. With next step ends, the lot keeps its tank until then. Or next step starts.",
            },
            [
                ("Shaft", 10, "Saw", 10, 1.5),
                ("Shaft", 20, "Lathe", 30, 6),
                ("Shaft", 30, "Mill, Drill", 15, 2),
                ("Flange", 10, "Lathe", 25, 4),
                ("Flange", 20, "Drill", 10, 2),
                ("Flange", 20, "Mill", 20, 1.5),
                ("Bracket", 10, "Saw", 10, 1),
                ("Bracket", 20, "Mill", 30, 3, "Machinists"),
                ("Gearbox", 10, "Booth", 10, 2, "Painter", 3),
                ("Gearbox", 20, "Drill", 10, 1, "Machinists", None, "none"),
                ("Gearbox", 30, "Bench", 15, 6, "Machinists, Painter", None, "10, 20"),
            ],
        ),
        _Sheet(
            "Machines",
            "Optional. Work centers that have several equal machines, and the state that machines are in.",
            {
                "Work center": "As on sheet Routings.",
                "Count": "How many. They are called Lathe 1, Lathe 2 and so on. An outside supplier has unlimited.",
                "Current family": "Optional. What it ran last, unless sheet Progress shows that.",
                "Can pause": "Optional. Whether its work may pause between shifts, over what the settings say.",
                "Load capacity": "Optional. For an oven: orders of one family run together, up to this total size.",
                "Min volume": "Optional. For a vessel: the least lot that it takes.",
                "Max volume": "Optional. The largest.",
            },
            [("Lathe", 2)],
        ),
        _Sheet(
            "BOM",
            "Optional. What each part is made of. An order for a component makes it at its last operation.",
            {
                "Parent": "A part of sheet Orders.",
                "Component": "A material, or another part.",
                "Quantity per": "For one piece of the parent.",
                "Operation": "Optional. The one that takes it, at its start. If blank, the first.",
            },
            [("Shaft", "Round bar", 0.5), ("Gearbox", "Bearing", 2, 30)],
        ),
        _Sheet(
            "Stock",
            "Optional. What is there at the start. Work that has begun has taken its share already.",
            {
                "Item": "A component of sheet BOM.",
                "On hand": "Several rows of one item add up.",
                "Lead time (days)": "Optional. From then on any amount can be had, and the plan lists what to buy.",
            },
            [("Round bar", 20), ("Bearing", 30, 2)],
        ),
        _Sheet(
            "Receipts",
            "Optional. What has been ordered, and is still to come.",
            {
                "Item": "A component of sheet BOM.",
                "Quantity": "That is still open.",
                "Date": "From when it can be used. A day without a time is that day's start.",
                "PO": "Optional. Its name in the lists.",
            },
            [("Round bar", 50, day(1, 10), "PO-904")],
        ),
        _Sheet(
            "Tools",
            "Optional. Fixtures, molds and trades of which there are several. One that is not listed is there once.",
            {"Tool": "As on sheet Routings. 2 x Welder there needs two.", "Copies": "How many there are."},
            [],
        ),
        _Sheet(
            "Operators",
            "Optional. People, each of whom does one thing at a time.",
            {"Operator": "A name.", "Team": "Optional. A name for any one of several, on sheet Routings."},
            [("Machinist 1", "Machinists"), ("Machinist 2", "Machinists"), ("Painter", None)],
        ),
        _Sheet(
            "Transport",
            "Optional. The time that work takes from one machine to the next. A pair that is not listed takes none.",
            {"From": "A machine or a work center.", "To": "The same.", "Duration (min)": "It adds to any wait."},
            [("Booth", "Bench", 15), ("Bench", "Booth", 15)],
        ),
        _Sheet(
            "Setups",
            "Optional. The time between two orders on a machine. A pair that is not listed takes none.",
            {
                "Machine": machine,
                "From": "The family of the order before.",
                "To": "The family of the order after.",
                "Duration (min)": "It comes on top of the routing's own setup.",
            },
            [("Lathe", "steel", "aluminum", 45), ("Lathe", "aluminum", "steel", 20)],
        ),
        _Sheet(
            "Shifts",
            "Optional. When machines and people work, week after week. Without any rows they always do.",
            {
                "Machine": f"{owner} Anyone's own rows replace those for all.",
                "Days": "Such as Mon-Fri, or Sat,Sun.",
                "Start": "A time of day.",
                "End": "A time of day. One before the start is on the next day.",
                "Valid from": "Optional. The first date on which it is worked.",
                "Valid to": "Optional. The last.",
            },
            [(None, "Mon-Fri", time(7), time(16)), ("Lathe", "Mon-Fri", time(6), time(22))],
        ),
        _Sheet(
            "Downtime",
            "Optional. Holidays, maintenance, breakdowns and absences.",
            {
                "Machine": owner,
                "Start": "A date, with or without a time.",
                "End": "A day without a time counts in full.",
            },
            [("Mill", day(1, 7), day(1, 9)), ("Machinist 2", day(2), day(2)), (None, day(4), day(4))],
        ),
        _Sheet(
            "Overtime",
            "Optional. Time that the shifts close, and that is worked all the same. Downtime still wins.",
            {"Machine": owner, "Start": "A date with a time.", "End": "The same."},
            [("Lathe", day(5, 6), day(5, 12))],
        ),
        _Sheet(
            "Progress",
            "Optional. What the floor reports. Set the start to the time of the report. Any one fact will do.",
            {
                "Order": "As on sheet Orders.",
                "Operation": "As on sheet Routings. Without one, the status is the whole order's.",
                "Machine": "That it is running on, or ran on.",
                "Status": "Open, running, paused, finished, canceled or on hold.",
                "Actual start": "A date with a time. Without an actual end, it is running.",
                "Actual end": "The same. A wait after the operation counts from then.",
                "Quantity done": "Good pieces. Several rows of one operation add up.",
                "Remaining (min)": "The time that it still needs. It counts for more than the quantity done.",
            },
            [],
        ),
        _Sheet(
            "Pins",
            "Optional. What you have decided yourself.",
            {
                "Order": "As on sheet Orders.",
                "Operation": "As on sheet Routings.",
                "Machine": "Optional. The one that is to run it, such as Lathe 1.",
                "Position": "Optional. Those that have one go first there, in that order, after any running work.",
                "Operator": "Optional. Who is to run it.",
                "Start": "Optional. A date with a time, at which it is to start.",
                "Not before": "Optional. A date, or a date with a time, before which it does not start.",
            },
            [],
        ),
        _Sheet(
            "Settings",
            "Optional. Flags such as --start and --no-resumable override these.",
            {
                "Setting": "start: when the plan begins. resumable: whether operations may pause between shifts. "
                "staffed setups: whether a setup must fall within a shift. timezone: yours, to mind summer time.",
                "Value": "For start a date and time, or now. For timezone a name such as Europe/Berlin. "
                "For the others, yes or no.",
            },
            [("start", day(0, 6)), ("resumable", "yes"), ("staffed setups", "yes"), ("timezone", None)],
        ),
    ]
