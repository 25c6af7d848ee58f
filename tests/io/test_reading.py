"""Reading instances, and refusing to misread them."""

import gzip
import json
import zipfile

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.io import files, reading
from fjssp_sa.io.tables.columns import loading

JOBS = [[{1: 5, 3: 4}, {2: 3}], [{3: 2}]]
FJS = "2 3 1.33\n2  2 1 5 3 4  1 2 3\n1  1 3 2\n"
PRECEDENCE = "3 1 3\n0 1\n2 1 5 3 4\n1 2 3\n1 3 2\n"
OWN = """{"jobs": [
{"job": "A", "operations": [{"wait": 2, "options": [{"machine": "m", "operator": "P", "duration": 1}]}]},
{"job": "B", "operations": [{"after": [{"job": "A"}], "options": [{"machine": "n", "duration": 1}]}]}],
"transport": [{"from": "m", "to": "n", "duration": 4}], "downtime": [{"operator": "P", "start": 0, "end": 8}]}"""
FJSPLIB = json.dumps(
    {
        "operations": [
            {"operation": op, "machine": machine, "duration": duration}
            for op, machine, duration in [(2, 1, 5), (2, 3, 4), (0, 2, 3), (5, 3, 2)]
        ],
        "precedences": [{"before": 2, "after": 0}],
    }
)
SCHEDULINGLAB = json.dumps(
    {"machines": 3, "jobs": [[[{"machine": m, "processing": d} for m, d in op.items()] for op in job] for job in JOBS]}
)
HEADER = "job,operation,machine,duration\n"
TABLE = HEADER + "A,20,Säge,2.5\nA,100,Mill,3\nA,10,Säge,1\nA,10,Mill,0.125\nB,cut,Mill,4\nB,bore,Mill,1\n"
PLANNED = fj.Instance(
    {
        "A": {"10": {"Säge": 1, "Mill": 0.125}, "20": {"Säge": 2.5}, "100": {"Mill": 3}},
        "B": {"cut": {"Mill": 4}, "bore": {"Mill": 1}},
    }
)
WIDE = "Job;Op;Säge;Mill;Notes\nA;10;1;0,125;rush\n;20;2,5;-\n;100;;3\nB;cut;–;4\n;bore;;1\n"


@pytest.mark.parametrize(
    "content",
    [
        FJS,
        "2 3\n2 2 1 5 3 4 1 2 3\n1 1 3 2",
        "My 2 jobs\n\n# sizes\n2\t3\t1,33\r\n2 2 1 5 3 4 // first\r\n  1 2 3\r\n\r\n1 1 3 2.0  \r\n",
        "2 3 9\r2 2 1 5\r3 4 1 2 3 1 1\r3 2",
        FJS.encode("utf-16"),
        FJS.encode("utf-16-be"),
        PRECEDENCE,
        "3 1 3\n0 1 0\n2 1 5\n3 4\n1 2 3\n1 3 2\n",
        FJSPLIB,
        SCHEDULINGLAB.encode("utf-8-sig"),
    ],
)
def test_forms_of_one_instance(file, content):
    assert fj.read(file(content)).to_lists() == JOBS


def test_machines_keep_the_files_numbers(file):
    assert fj.read(file("1 3 1\n1 1 0 5")).machine_labels == (0, 1, 2)
    assert fj.read(file("1 3 1\n1 1 2 5")).machine_labels == (1, 2, 3)


@pytest.mark.parametrize(
    ("content", "second"),
    [
        ("2 3\n0 5 1 4 2 1\n2 3 1 2 0 9\n", [{2: 3}, {1: 2}, {0: 9}]),
        ("2 3\n0 5 1 4\n2 1\n2 3 1 2\n0 9\n", [{2: 3}, {1: 2}, {0: 9}]),
        ("2 3\n0 5 1 4 2 1 -1 -1\n2 3 2 2 -1 -1\n", [{2: 3}, {2: 2}]),
        ("3 3\n0 5 1 4 2 1\n2 3\n1 1\n", [{2: 3}]),
    ],
)
def test_classic_job_shops(file, content, second):
    assert fj.read(file(content)).to_lists()[:2] == [[{0: 5}, {1: 4}, {2: 1}], second]


@pytest.mark.parametrize(
    "content",
    [
        "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n2 3 84 39 14 12\n"
        "Times\n5 4 1\n3 2 9\nMachines\n1 2 3\n3 2 1\n",
        "2\t3\n5 4 1\n3 2 9\n1 2 3\n3 2 1\n",
        gzip.compress(b"2 3\n1 5 2 4 3 1\n3 3 2 2 1 9\n"),
        json.dumps(
            {
                "jobs": 2,
                "data": [
                    {"job": job, "operation": op, "machine": machine, "duration": duration}
                    for job, op, machine, duration in [
                        (1, 2, 1, 9),
                        (1, 1, 2, 2),
                        (1, 0, 3, 3),
                        (0, 0, 1, 5),
                        (0, 1, 2, 4),
                        (0, 2, 3, 1),
                    ]
                ],
            }
        ),
    ],
    ids=["taillard", "two matrices", "gzip", "jsplib"],
)
def test_published_forms_of_a_job_shop(file, content):
    instance = fj.read(file(content, "ta00.txt.gz"))
    assert (instance.name, instance.to_lists()) == ("ta00", [[{1: 5}, {2: 4}, {3: 1}], [{3: 3}, {2: 2}, {1: 9}]])


def test_an_empty_job_is_left_out_and_the_others_keep_their_numbers(file):
    instance = fj.read(file("3 1\n1 1 1 2\n0\n1 1 1 3\n"))
    assert (instance.job_labels, instance.notices) == ((0, 2), ("left out: job 1, for want of operations",))


def test_a_wrong_file_is_refused_from_its_first_rows(file, monkeypatch):
    monkeypatch.setattr(reading, "_LARGE", 0)
    for start, message in (("id,name,town\n" + "1,a,b\n" * 400, "line 1: .*--columns"), ("4 7 2\n" * 400, "left over")):
        with pytest.raises(fj.InputError, match=message):
            fj.read(file(start + '" ?'))
    assert fj.read(file(FJS)).to_lists() == JOBS


def test_a_limit_stops_the_reading(file, monkeypatch):
    monkeypatch.setattr(loading, "MAX_MACHINES", 100)
    with pytest.raises(fj.InputError, match=r"line 500: .*machines are more than the limit"):
        fj.read(file(HEADER + "".join(f"A,{op},M{op},1\n" for op in range(2000))))


def test_running_out_of_memory_is_an_error_like_any_other(file, monkeypatch):
    monkeypatch.setattr(loading, "array", lambda _: bytearray(2**62))
    with pytest.raises(fj.InputError, match=r"input\.txt: there is not enough memory"):
        fj.read(file(TABLE))


def test_a_file_that_fits_two_formats(file):
    content = "2 2\n1 1 1 5\n1 1 2 3\n"
    with pytest.raises(fj.InputError, match=r"input\.txt: line 1: .*both.*--format"):
        fj.read(file(content))
    assert fj.read(file(content), format="jobshop").n_operations == 4
    assert fj.read(file(content), format="fjs") == fj.read(file(content, "named.fjs"))


def test_both_layouts_of_setup_times(file):
    jobs = "2 1 1\n2 1 1 5 1 1 4\n1 1 1 3\n\n"
    assert fj.read(file(jobs + "0 7\n2 0\n")).constraints["setups"] == [
        (1, 0, 0, 0),
        (1, 0, 1, 7),
        (1, 1, 0, 2),
        (1, 1, 1, 0),
    ]
    by_operation = fj.read(file(jobs + "9 1 9\n9 9 2\n9 9 9\n"))
    assert fj.solve(by_operation, seed=1).makespan == 15


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace(",", ";").replace(".", ","),
        "sep=;\n" + TABLE.replace(",", " ; "),
        TABLE.replace(",", "\t"),
        TABLE.replace("2.5", '"2,5"').replace("0.125", '"0,125"'),
        "Week 12, plan\n,,,\n" + TABLE.replace("\nB,cut", "\n,,,\n\nB,cut"),
        TABLE.replace("job,operation,machine,duration", "JOB ID,Operation,Machine,Duration (min)"),
        "\n".join(",".join(["x", *line.split(",")[::-1]]) for line in TABLE.splitlines()),
        TABLE + "A,20,Säge,2.50\n",
        WIDE,
    ],
)
def test_tables_as_people_save_them(file, content):
    assert confirmed(file(content)) == PLANNED


def test_workbooks(workbook):
    rows = [["Plan"], [], ["job", "operation", "machine", "duration"], ["A", 10.0, "Mill", 0.1 + 0.2], ["A", 5, 7, "2"]]
    path = workbook(notes=[["hello"]], data=rows)
    assert fj.read(path) == fj.Instance({"A": {5: {7: 2}, 10: {"Mill": 0.3}}})
    with pytest.raises(fj.InputError, match="sheets one and two both"):
        fj.read(workbook(one=rows, two=rows))
    with pytest.raises(fj.InputError, match=r"sheet wide, row 3: .*unsaved formula"):
        fj.read(workbook(wide=[["job", "op", "M1", "M2"], ["A", 1, 1, 1], ["A", 2, 1, "=1+1"]]))
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(fj.InputError, match="not a readable xlsx"):
        fj.read(path)


def test_optional_columns_and_side_tables(file):
    table = (
        "job,operation,machine,duration,release,due,weight,family\nA,1,x,2,1,-3,0.5,red\nA,2,y,2,,,,\nB,1,x,1,,,,blue\n"
    )
    setups = file("Machine;From;To;Duration\n;red;blue;1,5\nx;red;blue;4\n;red;green;9\n", "setups.csv")
    instance = fj.read(file(table), setups=setups, downtime=file("machine,start,end\n,8,9\n", "d.csv"), resumable=True)
    assert instance.constraints == {
        "release": [1, 0],
        "due": [-3, None],
        "weight": [0.5, 1],
        "family": [["red", "red"], ["blue"]],
        "setups": [("x", "red", "blue", 4), (None, "red", "blue", 1.5)],
        "downtime": [("x", 8, 9), ("y", 8, 9)],
        "resumable": True,
    }
    with pytest.raises(fj.InputError, match=r"d\.csv: line 2: the instance has no machine 'z'"):
        fj.read(file(table), downtime=file("machine,start,end\nz,8,9\n", "d.csv"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor"),
        ("hello\n", "no format fits"),
        (gzip.compress(FJS.encode(), mtime=0)[:-9], "gzip file is damaged"),
        ("1 1 1 1 1 1\nTimes\n5\nMachines\n1\nNb of jobs, Nb of Machines\n", "line 6: a second instance"),
        (FJS[:-3], "line 3: job 2 of 2: the file ends where a duration"),
        (FJS.replace("1 2 3\n", "1 2\n"), "line 2: job 1 of 2: the line ends"),
        (FJS.replace("2 3 1.33", "3 3 1.33"), "line 3: job 3 of 3: the file ends"),
        (FJS + "1 1 1 1\n", "line 4: data is left over after the last job"),
        (FJS.replace("1 2 3\n", "1 2 3 7\n"), "line 2: data is left over after the last operation of job 1"),
        (FJS.replace("3 4", "1 4"), "line 2: .*machine 1 is listed twice"),
        (FJS.replace("3 4", "3 -4"), "line 2: .*negative"),
        (FJS.replace("3 4", "3 x"), "line 2: 'x' is not a number"),
        (FJS.replace("3 4", "3 1_0"), "line 2: '1_0' is not a number"),
        (FJS.replace("3 4", "4 4"), "line 2: .*a machine is 4"),
        (FJS.replace("1 5", "0 5"), "line 2: .*machines 0 and 3 both"),
        ("2 3\n0 5 1 4 2 1\n2 3 1 2\n", "line 3: job 2 of 2: the file ends"),
        ("2 3\n0 5 -1 -1\n2 3 1 2\n", "line 3: job 2 of 2: the file ends"),
        ("999999999999 3 1\n1 1 1 1\n", "line 1: .*limit of 5,000,000"),
        ("1 999999999999 1\n1 1 1 1\n", "line 1: .*limit of 100,000"),
        ("1 1 1\n999999999 1 1 1\n", "line 2: .*number of operations"),
        ('{"jobs": [{"operations": [{"after": [1], "options": []}]}]}', r"operations.0..after.0. must be an object"),
        (OWN.replace('"job": "A"}', '"job": "C"}'), "job B, operation 0 names job 'C'"),
        (OWN.replace('"operator": "P", "start"', '"operator": "m", "start"'), "a downtime names operator 'm'"),
        (OWN.replace('"start"', '"machine": "m", "start"'), r"downtime.0. names a machine and an operator"),
        ("2 2 1\n0 1\n1 0\n1 1 1\n1 1 1\n", "cycle"),
        (HEADER, "no rows"),
        (HEADER + "A,1,x,\n", "line 2: the duration is missing"),
        (HEADER + "A,1,x,-2\n", "line 2: the duration is negative"),
        (HEADER + "A,1,x,2 kg\n", "line 2: .*not a number"),
        (HEADER + "A,1,x,2,5\n", "line 2: .*more cells"),
        (HEADER + 'A,1,x,"1,200"\n', "line 2: .*decimals or thousands"),
        (HEADER.replace(",", ";") + "A;1;x;1.200\n", "line 2: .*decimals or thousands"),
        (HEADER + "A,1,x,2\nA,1,x,3\n", "line 3: machine x is listed twice"),
        (HEADER + ",1,x,2\nA,2,x,3\n", "line 2: the job is missing"),
        (HEADER + "A,1,x,2\nA,01,y,3\n", "the same number"),
        (HEADER + "A,1,Mill 1,2\nA,2,mill1.,3\n", "line 3: the machines 'Mill 1' and 'mill1.' look like one"),
        (HEADER + "\xc4,1,x,2\nA\u0308,2,x,3\n", "line 3: the jobs .*xc4' and .*u0308' look like one"),
        (HEADER + "A,cut,x,2\nA,Cut,y,3\n", "line 3: the operations of job A, 'cut' and 'Cut'"),
        ("job,operation,M1,M2\nA,1,2,3\nA,2,1,1\nTotal,3,3,5\n", "line 4: Total looks like a row of totals"),
        ("job,operation,machine,lenght\nA,1,1,2\n", "no duration column"),
        ("job,operation,machine,duration,due\nA,1,x,2,5\nA,2,x,2,6\n", "line 3: job A has two due"),
        ("job,operation,M1,M2\nA,1,2,3\nA,2,-,\n", "line 3: no machine can run"),
        ("job,operation,M1,M2\nA,1,2,3\nA,2,1,3o\n", "line 3: .*not a number"),
        ('{"jobs": [}', "line 1, column 11"),
        ("[" * 100_000, "(nested too deeply|column 100001)"),  # from Python 3.14 on, the stack's size decides
        ("[" * 20_000 + "]" * 20_000, "(nested too deeply|an option is)"),
        ('{"jobs": [{"operations": [], "relase": 1}]}', "jobs.0. has the unknown field 'relase'"),
        ('[[{"a": 1, "a": 2}]]', "occurs twice"),
        ('{"version": 5, "jobs": []}', "upgrade"),
        (FJSPLIB.replace('"after": 0', '"after": 9'), "operation 9, which has no options"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_what_cannot_be_read_says_where_and_why(file, content, message):
    with pytest.raises(fj.InputError, match=rf"input\.txt: .*{message}"):
        fj.read(file(content))


def test_names_that_look_alike(file, tmp_path):
    instance = fj.read(file(HEADER + "a,1,x,2\nA,1,X,3\nTotal,1,x,1\n"), format="table")
    assert (instance.job_labels, instance.machine_labels) == (("a", "A", "Total"), ("x", "X"))
    with pytest.raises(fj.InputError, match="write JSON instead"):
        fj.write(instance, tmp_path / "out.csv")
    setups = file("machine,from,to,duration\n,A,B,1\n,b,A,1\n", "setups.csv")
    with pytest.raises(fj.InputError, match="line 3: the family 'b' looks like the instance's 'B'"):
        fj.read(file(HEADER + "A,1,x,2\nB,1,x,3\n"), setups=setups)


def test_a_column_of_totals_is_no_machine(file):
    assert fj.read(file("job,operation,M1,M2,Total\nA,1,2,3,5\n")).machine_labels == ("M1", "M2")


def test_missing_and_oversized_files(tmp_path, file, monkeypatch):
    for path in (tmp_path / "nothing.fjs", tmp_path):
        with pytest.raises(fj.InputError, match="cannot be read"):
            fj.read(path)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 100_000)
    pytest.importorskip("openpyxl")
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    for path in (file(FJS + " " * 10_000), tmp_path / "bomb.xlsx"):
        with pytest.raises(fj.InputError, match="larger than the limit"):
            fj.read(path)


def test_published_forms(public):
    for path in public.files("forms/mk01*"):
        assert fj.solve(fj.read(path), target=40, time_limit=60, seed=1).makespan == 40
    assert public("ft06-jsplib") == public("ft06")
    assert public("mk06-ten-machines-declared").n_operations == 150
    assert public("dct-long-100-10000-1").n_operations == 10_000
    for name, optimum in (("dafjs01-assembly", 257), ("YFJS01", 773), ("BrandimarteMk1", 38)):
        path = next(path for path in public.root.glob(f"*/{name}.*") if path.parent.name != "by-job")
        assert fj.solve(fj.read(path), target=optimum, time_limit=60, seed=1).makespan == optimum
    assert all(fj.read(path).constraints["after"] for path in public.files("assembly/*"))
    assert all(fj.read(path).operator_labels for path in public.files("workers/*"))
    with_setups = public.files("setups/*/*")
    assert all("setups" in fj.read(path).constraints for path in with_setups)


def test_our_own_form_has_all_links(file):
    assert fj.solve(fj.read(file(OWN)), iterations=0).makespan == 16


def test_arcs_that_fork_and_join(file):
    arcs, options = [(0, 2), (1, 2), (2, 3), (2, 4)], [(0, 5), (1, 7), (0, 1), (0, 2), (1, 3), (1, 1)]
    lines = ["6 4 2", *(f"{a} {b}" for a, b in arcs), *(f"1 {machine} {time}" for machine, time in options)]
    document = {
        "operations": [{"operation": op, "machine": m, "duration": d} for op, (m, d) in enumerate(options)],
        "precedences": [{"before": a, "after": b} for a, b in arcs],
    }
    shop = fj.read(file("\n".join(lines)))
    assert shop == fj.read(file(json.dumps(document)))
    assert (shop.operation_jobs.tolist(), shop.operation_labels) == ([0, 0, 0, 0, 0, 1], (0, 1, 2, 3, 4, 5))
    assert fj.solve(shop, iterations=1000).makespan == 11


@pytest.mark.parametrize("name", ["shop.fjsw", "shop.txt"])
def test_workers(file, name):
    shop = fj.read(file("2 2 3\n2  1 1 2 1 5 3 6  2 1 1 2 4 2 1 2 3\n1  1 2 1 3 7\n", name))
    assert shop.to_lists() == [[{(1, 1): 5, (1, 3): 6}, {(1, 2): 4, (2, 2): 3}], [{(2, 3): 7}]]


def test_a_damaged_file_of_workers_says_where(file):
    with pytest.raises(fj.InputError, match="line 2: job 1 of 1: a worker is 4"):
        fj.read(file("1 2 3\n1 1 1 1 4 5\n", "shop.fjsw"))


def test_a_large_json_file_gives_the_instance_that_was_written(tmp_path):
    instance = fj.generate(jobs=1000, machines=10, operations=10, seed=1, constraints=["setups", "shifts", "due"])
    fj.write(instance, path := tmp_path / "large.json")
    assert path.stat().st_size > 1 << 20
    assert (again := fj.read(path)) == instance
    assert not shop_of(again).listed.machine.flags.writeable
