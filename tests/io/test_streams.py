"""Reading and writing without files, as a service does."""

import gzip
import io
import json
from datetime import datetime

import numpy as np
import pytest
from conftest import AWKWARD, EXAMPLES, SAVED

import fjssp_sa as fj

PLAN = fj.solve(AWKWARD, iterations=0).schedule


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("kind", [io.BytesIO, io.StringIO])
def test_round_trips(kind, format):
    if format == "xlsx":
        pytest.importorskip("openpyxl")
    if (kind, format) == (io.StringIO, "xlsx"):
        with pytest.raises(fj.InputError, match="binary mode"):
            fj.write(AWKWARD, kind(), format=format)
        return
    shop, plan = kind(), kind()
    fj.write(AWKWARD, shop, format=format)
    fj.write(PLAN, plan, format=format)
    shop.seek(0), plan.seek(0)
    assert fj.read(shop) == AWKWARD and fj.read_schedule(plan, AWKWARD) == PLAN and not shop.closed


def test_an_open_file_is_known_by_its_name(tmp_path, paper):
    with (EXAMPLES / "paper.fjs").open() as source, (tmp_path / "shop.csv").open("wb", buffering=0) as target:
        instance = fj.read(source)
        fj.write(instance, target)
    assert instance.name == "paper" and fj.read(tmp_path / "shop.csv", format="table") == instance == paper


def test_text_has_its_encoding_behind_it_and_bytes_do_not():
    table = "job,machine,duration\nRad,Säge,2\n"
    sources = io.StringIO(table), io.BytesIO(gzip.compress(table.encode("cp1252")))
    assert [fj.read(source, encoding="cp1252").machine_labels for source in sources] == [("Säge",)] * 2


def test_a_side_table_and_a_page():
    down, page = io.StringIO("machine,start,end\nSaw,0,5\n"), io.StringIO()
    result = fj.solve(fj.read([{"job": "A", "machine": "Saw", "duration": 2}], downtime=down))
    fj.write_page(result, page)
    assert result.makespan == 7 and page.getvalue().startswith("<!doctype html>")
    with pytest.raises(fj.InputError, match=r"^downtime: line 2"):
        fj.read([{"job": "A", "machine": "Saw", "duration": 2}], downtime=io.StringIO("machine,start,end\nSaw,x,5\n"))


@pytest.mark.parametrize("path", sorted(SAVED.glob("instance*.json")), ids=lambda path: path.name)
def test_parsed_json_is_read_as_its_file_is(path):
    assert fj.read(json.loads(path.read_text("utf-8"))) == fj.read(path)


def test_other_forms_of_parsed_json():
    shop = fj.Instance([[{"Saw": 2}]])
    jobs = [{"operations": [{"options": [{"machine": "Saw", "duration": np.int64(2)}]}]}]
    assert fj.read({"jobs": jobs}) == fj.read([[{"Saw": 2}]]) == shop
    assert fj.read({"jobs": jobs, "unit": "h", "start": datetime(2027, 1, 4)}).start == datetime(2027, 1, 4)
    assert fj.read({"jobs": [{"job": 0, "operation": 0, "machine": "Saw", "duration": 2}]}) == shop  # a workbook
    with pytest.raises(fj.InputError, match="not what JSON can hold"):
        fj.read({"jobs": jobs, "name": object()})


def test_file_objects_that_will_not_do(tmp_path):
    class Upload:
        async def read(self, size):
            pass

    (closed := io.BytesIO()).close()
    with (tmp_path / "a.json").open("wb") as for_writing, (tmp_path / "a.json").open() as for_reading:
        for file in (closed, for_writing, Upload()):
            with pytest.raises(fj.InputError, match=r"cannot be read|is async"):
                fj.read(file)
        for file in (closed, for_reading):
            with pytest.raises(fj.InputError, match="cannot be written"):
                fj.write(PLAN, file)
    with pytest.raises(fj.InputError, match="the format must be one of json, csv, xlsx, not 'fjs'"):
        fj.write(PLAN, io.BytesIO(), format="fjs")
