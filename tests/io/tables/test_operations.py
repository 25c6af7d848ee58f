"""The table of operations: its headers, jobs, steps, machines, durations and odd rows."""

import warnings

import pytest
from spreadsheets import confirmed

import fjssp_sa as fj

H = "job,operation,machine,duration\n"
TWO_STEPS = {"A": {10: {"Saw": 12}, 20: {"Mill": 30}}}


def said(instance):
    return "\n".join(instance.notices)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Prod. Order No.;Operation No.;Work Center No.;Run Time (min)", "min"),
        ("WO#;Op Seq;WC;Std Time [hrs]", "h"),
        ("job_id;op_id;machine_id;proc_time_h", "h"),
        ("JobNumber;StepNumber;ResourceName;DurationMinutes", "min"),
        ("Fertigungsauftrag;AVO;Arbeitsplatz;Bearbeitungszeit in Std.", "h"),
        ("Auftragsnummer;Vorgangsnummer;Maschinennummer;Dauer (Minuten)", "min"),
        ("Auftrags-Nr.;Arbeitsgang;Maschine;Stunden", "h"),
        ("N° OF;Opération;Poste de charge;Durée (heures)", "h"),
        ("Ordre de fabrication;N° d'opération;Machine;Temps d'usinage (mn)", "min"),
        ("Nº de orden;Operación;Centro de trabajo;Tiempo de proceso (horas)", "h"),
        ("Pedido;Fase;Máquina;Duracion en minutos", "min"),
        ("Commessa;Fase;Macchina;Durata (sec)", "s"),
        ("Zlecenie;Operacja;Maszyna;Czas [min]", "min"),
        ("製番;工程;設備;加工時間(分)", "min"),
        ("Ordem de produção;Operação;Centro de trabalho;Tempo de processamento (min)", "min"),
        ("Ordine di produzione;Fase;Centro di lavoro;Tempo di lavorazione (ore)", "h"),
        ("İş Emri No;İşlem;Tezgah;İşlem Süresi (dk)", "min"),
        ("工单号;工序;加工设备;加工时间（分钟）", "min"),  # noqa: RUF001
        ("Manufacturing Order;Work Order;Work Center;Expected Duration (min)", "min"),
        ("Bill of Material;Operations/Operation;Operations/Work Center/Name;Operations/Manual Duration (min)", "min"),
        ("Work Order;Operation (Operations);Workstation (Operations);Time in Mins (Operations)", "min"),
        ("Part;Step;Machine;Days", "d"),
        ("Job;Op;Machine;Soll (min)", "min"),
    ],
)
def test_headers(file, header, unit):
    instance = fj.read(file(f"{header}\nA;20;Mill;30\nA;10;Saw;12\n"))
    assert (instance, instance.unit) == (fj.Instance(TWO_STEPS), unit)
    assert all(title.lower() in said(instance).lower() for title in header.split(";"))


@pytest.mark.parametrize(
    ("content", "jobs"),
    [
        # What tells jobs apart
        ("Order,Part,Op,Machine,Time\n7,X,1,a,1\n7,Y,1,a,2\n8,X,1,a,3\n", {"7/X": [1], "7/Y": [2], "8/X": [3]}),
        ("Order,Part,Op,Machine,Time\n7,X,1,a,1\n,,2,a,2\n8,X,1,a,3\n", {"7": [1, 2], "8": [3]}),
        ("Order,Job,Op,Machine,Time\n7,X,1,a,1\n7,Y,1,a,2\n", {"X": [1], "Y": [2]}),
        ("Order,Job,Op,Machine,Time\n1,X,1,a,1\n2,X,1,a,2\n", {"1": [1], "2": [2]}),
        ("Job name,Job no,Op,Machine,Time\nX,7,1,a,1\nX,8,1,a,2\n", {"7": [1], "8": [2]}),
        ("Order,Part,Op,Machine,Time\n,X,1,a,1\n8,X,1,a,2\n", {"X": [1], "8/X": [2]}),
        # The order of steps
        ("Job,Order,Operation,Machine,Time\nA,2,paint,a,2\nA,1,cut,a,1\n", {"A": [1, 2]}),
        ("Job,Order,Machine,Time\nA,2,a,2\nA,1,a,1\nB,1,a,3\n", {"A": [1, 2], "B": [3]}),
        ("Job,Op name,Op no,Machine,Time\nA,paint,20,a,2\nA,cut,10,a,1\n", {"A": [1, 2]}),
        ("Auftrag,Folge,Vorgang,Maschine,Zeit\nA,0,0020,a,2\nA,0,0010,a,1\n", {"A": [1, 2]}),
        ("Job,Seq,Operation,Machine,Time\nA,2,410,a,2\nA,1,900,a,1\nA,3,900,a,3\n", {"A": [1, 2, 3]}),
        ("Job,Machine,Time\nA,a,1\nB,a,3\nA,a,2\n", {"A": [1, 2], "B": [3]}),
        (H + "A,Op 100,a,3\nA,Op 20,a,1\nA,Op 20A,a,2\n", {"A": [1, 2, 3]}),
        (H + "A,100 Pack,a,2\nA,20 Cut,a,1\n", {"A": [1, 2]}),
        (H + "A,J1-O10,a,2\nA,J1-O9,a,1\n", {"A": [1, 2]}),
        (H + "A,Turn 2,a,1\nA,Mill 1,a,2\n", {"A": [1, 2]}),
        (H + "A,paint,a,1\nA,paint,a,2\nB,x,a,5\nA,dry,a,3\nA,paint,a,4\n", {"A": [1, 2, 3, 4], "B": [5]}),
        # Durations
        (
            H + 'A,1,a,1h30\nA,2,a,"1,5 Std"\nA,3,a,1 h 5 min\nA,4,a,2:00:30\nA,5,a,PT1H2M\n',
            {"A": [90, 90, 65, 120.5, 62]},
        ),
        (H + "A,1,a,0 days 01:30:00\nA,2,a,26:00\n", {"A": [90, 1560]}),
        (H + 'A,1,a,"1,200.5"\nA,2,a,1 300\nA,3,a,"1,400"\nA,4,a,0.5\n', {"A": [1200.5, 1300, 1400, 0.5]}),
        ("Job,Op,Machine,Time (mm:ss)\nA,1,a,1:30\n", {"A": [1.5]}),
        ("Job,Op,Machine,Time (h)\nA,1,a,0.3333333333333333\nA,2,a,0.142857142857143\n", {"A": [1 / 3, 1 / 7]}),
        ("Job,Op,Machine,Time\nA,1,a,3.14159265358979\n", {"A": [3.141593]}),
        ("Job,Op,Machine,Time\n-,-,,min\nA,1,a,2\nA,2,a,1 h\n", {"A": [2, 60]}),
        ("Job,Op,Machine,Setup (min),Run (h)\nA,1,a,20,1\nA,2,a,,2\n", {"A": [4 / 3, 2]}),
        ("Job,Op,Machine,Setup,Unit,Run,Unit\nA,1,a,1,H,5,MIN\n", {"A": [65]}),
        ("Job,Op,Machine,Setup,Run time,Duration,Total time\nA,1,a,1,2,3,3\n", {"A": [3]}),
        ("Job,Op,Machine,Setup,Total time\nA,1,a,1,3\n", {"A": [3]}),
        ("Job,Op,Machine,Setup,Time\nA,1,a,Fixture B,3\n", {"A": [3]}),
        ("Auftrag;AG;Maschine;Menge;Einheit;tr [min];te [s]\nA;1;a;10;Stk;1;1,5\n;2;a;;;0;2\n", {"A": [75, 20]}),
        ("OF;Phase;Poste;Qté;Réglage (min);Temps unitaire (min)\nA;1;a;4;10;2,5\n", {"A": [20]}),
        ("Orden,Paso,Máquina,Cantidad,Tiempo por pieza\nA,1,a,3,2\n", {"A": [6]}),
        ("Job,Op,Machine,Qty,Run (h/100 pcs)\nA,1,a,250,2\n", {"A": [5]}),
        ("Job,Op,Machine,Qty,Pcs/hr\nA,1,a,70,7\n", {"A": [10]}),
        ("Job,Op,Machine,Qty,Base qty,Run\nA,1,a,30,10,2\n", {"A": [6]}),
        ('Job,Op,Machine,Qty,Time,Unit\nA,1,a,"1,000",2,s/pc\nA,2,a,"1,000",1,min\n', {"A": [2000, 60]}),
        ("Job,Op,Machine,Qty,Time\nA,1,a,5 pcs,2 min each\nA,2,a,5,7 min\n", {"A": [10, 7]}),
        # Odd rows
        (H + "A,1,a,1\nA,2,a,2\nA Total,,,3\nB,1,a,4\nSumme B,,,4\nGrand Total,,,7\n", {"A": [1, 2], "B": [4]}),
        (H + "A,1,a,1\nA,2,a,2\n,,,3\n", {"A": [1, 2]}),
        (H + "A,1,a,1\n" + H + "A,2,a,2\nPage 2 of 2\n", {"A": [1, 2]}),
        (H + "A,,,\n,1,a,1\nB,,,\nC,,,\n,1,a,2\n", {"A": [1], "C": [2]}),
        (H + "A,Total inspection,a,1\nTotal Oil,1,a,2\n", {"A": [1], "Total Oil": [2]}),
        ('job,operation,machine,duration,note\nA,1,a,1,"two\nlines, with a comma"\nA,2,a,2,5" pipe\n', {"A": [1, 2]}),
    ],
    ids=lambda value: repr(value)[:70],
)
def test_what_rows_come_to(file, content, jobs):
    instance = confirmed(file(content))
    durations = [[duration for options in job for duration in options.values()] for job in instance.to_lists()]
    assert dict(zip(instance.job_labels, durations, strict=True)) == jobs
    assert instance.option_counts.max() == 1


@pytest.mark.parametrize(
    ("cells", "machines"),
    [
        (['"Saw, Mill"'], ["Saw", "Mill"]),
        (["Saw; Mill | Drill"], ["Saw", "Mill", "Drill"]),
        (["Saw oder Mill"], ["Saw", "Mill"]),
        (["CNC1/CNC2"], ["CNC1", "CNC2"]),
        (["M1 M2"], ["M1", "M2"]),
        (["[4 5]"], ["4", "5"]),
        (["Saw / Mill", "Saw", "Mill"], ["Saw", "Mill"]),
        (["Paint/Finish"], ["Paint/Finish"]),
        (['"Drill, large"'], ["Drill, large"]),
        (['"Press (20 t, old)"'], ["Press (20 t, old)"]),
        (["DMU 50 5X"], ["DMU 50 5X"]),
        (["\"'Saw, Mill'\""], ["Saw, Mill"]),
    ],
)
def test_a_cell_may_list_machines(file, cells, machines):
    instance = confirmed(file(H + "".join(f"A,{op},{cell},1\n" for op, cell in enumerate(cells))))
    assert list(instance.to_lists()[0][0]) == machines


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "Job,Op,Arbeitsplatz,Anzahl Maschinen,Zeit\nA,1,CNC,2,5\nA,2,Saw,1,3\n",
            [{"CNC 1": 5, "CNC 2": 5}, {"Saw": 3}],
        ),
        (
            "Job,Op,Work center,Machine,Time\nA,1,CNC,C1,5\nA,2,CNC,C2,4\nA,3,CNC,,3\n",
            [{"C1": 5}, {"C2": 4}, {"C1": 3, "C2": 3}],
        ),
        ("Job,Op,Machine,Alternative machine,Time\nA,1,a,b,5\nA,2,a,-,3\n", [{"a": 5, "b": 5}, {"a": 3}]),
        (H + "A,cut,a,1\nA,cut,b,2\nA,bore,a,3\n,,b,4\n", [{"a": 1, "b": 2}, {"a": 3, "b": 4}]),
        (
            "Job,Op,Saw (h),Mill (min),Preis\nA,1,1,30,9\nA,2,,1 h,7\n",
            [{"Saw (h)": 60, "Mill (min)": 30}, {"Mill (min)": 60}],
        ),
        ("Job,Op,A,B,C,D\nX,1,1,,,4\nX,2,,2,3,\n", [{"A": 1, "D": 4}, {"B": 2, "C": 3}]),
        ("Job,Op,Saw,Mill,Spare\nA,wash,1,,0\nA,cut,,2,0\nA,wash,1,,0\n", [{"Saw": 1}, {"Mill": 2}, {"Saw": 1}]),
        ("Job,Op,Losgröße,Teilenummer,Unit cost,Saw,Mill\nA,1,5,47,9,1,\nA,2,5,47,8,,2\n", [{"Saw": 1}, {"Mill": 2}]),
        ("Job,Op,Qty,Setup,Saw (min/pc),Mill (min/pc)\nA,1,5,2,1,3\n", [{"Saw (min/pc)": 7, "Mill (min/pc)": 17}]),
    ],
    ids=lambda value: repr(value)[:70],
)
def test_pools_options_and_the_wide_layout(file, content, options):
    assert confirmed(file(content)).to_lists() == [options]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Ref,Pos,Platz,Soll\nA,10,Saw,4\n", "line 1: .*--columns job=TITLE,machine=TITLE,duration=TITLE and"),
        (
            "Job,Op,Platz,Rüst 1,Soll\nA,10,Saw,1,4\nA,20,Mill,2,5\n",
            "line 1: .*TITLE from Platz, Rüst 1 and Soll. .*template",
        ),
        ("Job,Op,Platz,Dauer\nA,10,7,4\n", "no machine column.*machine=TITLE"),
        ("Job,Op,Machine,Time,Time\nA,1,a,1,2\n", "two duration columns"),
        ("Job,Op,Kolli,Saw,Mill\nA,1,5,1,\nA,2,5,,2\n", "Kolli is the same throughout each job.*ignore=Kolli"),
        ("Job,Op,Saw,Mill\nA,1,0,3\nA,2,4,\n", "line 2: a zero could mean"),
        ("Job,Op,Machine,Qty,Cycle time\nA,1,a,,2\n", "line 2: the quantity of job A is missing"),
        ("Job,Op,WC,Machines,Time\nA,1,a,2,2\nB,1,a,3,2\n", "line 3: a has two numbers of machines"),
        ("Job,Op,Machine,Time,Unit\nA,1,a,2,h\nA,2,a,2,moons\n", "line 3: the unit 'moons'"),
        ("Job,Seq,Op,Machine,Time\nA,1,cut,a,2\nA,,bore,a,2\n", "line 3: the sequence is missing"),
        (H + "A,1,#N/A,2\n", "line 2: the machine is the error #N/A"),
        (H + "A,1,a,2\nA,2,,3\n", "line 3: the machine is missing"),
        (H + "A,1,a,2\nA,2,b,3\nA,3,a+b,3\n", "line 4: .*several machines at once"),
        (H + 'A,1,a,2\nB,1,a,"3\n', "line 3: a quotation mark"),
        ('job,op,machine,time,note\nA,1,a,2,"rush\nB,1,a,3,\nC,1,a,4,5"\nD,1,a,4,\n', "line 2: a quotation mark"),
        ('job,op,machine,time,note\nA,1,a,2,"x\ny"\nB,1,a,?,\n', "line 4: the duration"),
    ],
    ids=lambda value: repr(value)[:70],
)
def test_refusals_name_the_place_and_the_way_out(file, content, message):
    with pytest.raises(fj.InputError, match=rf"input\.txt: .*{message}"):
        fj.read(file(content))


def test_columns_settles_any_sheet(file):
    path = file('Ref,"Pos, alt",Platz,Duration,Soll,Setup,Stk,Prio\nA,10,Saw,99,4,1,3,2\n')
    columns = "job=Ref,operation=Pos, alt,machine=platz,piece=Soll,ignore=Setup,weight=Prio"
    instance = fj.read(path, columns=columns)
    assert instance == fj.Instance({"A": {10: {"Saw": 12}}}, weight=[2])
    assert instance == fj.read(
        path,
        columns=dict(pair.split("=") for pair in columns.replace(", ", " ").split(",")) | {"operation": "Pos, alt"},
    )
    for bad, message in (
        ("job=Rev", "names 'Rev', which no header has"),
        ("jbo=Ref", "role must be"),
        ("Ref", "written like"),
    ):
        with pytest.raises(fj.InputError, match=message):
            fj.read(path, columns=bad)


def test_what_cannot_change_the_answer_is_only_noted(file):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        instance = fj.read(file("Plan\nOrder,Op,Machine,Hours,Customer,Price\nA,1,a,2,Acme,7\nTotal,,,2,,7\n"))
    assert all(
        text in said(instance)
        for text in ("Hours as duration", "Customer and Price", "line 1", "line 4", "times are in h")
    )


@pytest.mark.parametrize("missing", ["NULL", "NaN", "nan", "<NA>", "\\N"])
@pytest.mark.parametrize("role", ["job", "operation", "machine", "family", "operator"])
def test_a_missing_value_of_an_export_is_a_name_only_when_confirmed(file, role, missing):
    row = {"job": "B", "operation": "1", "machine": "Mill", "duration": "3", "family": "red", "operator": "Ann"}
    path = file(f"{','.join(row)}\nA,1,Saw,2,blue,Bo\n{','.join((row | {role: missing}).values())}\n")
    with pytest.raises(fj.InputError, match=f"line 3: .* was read as the {role}'s name"):
        fj.read(path)
    answers = {"confirmed": {"names that look like missing values": [missing]}}
    assert fj.read(path, answers=answers) == fj.read(path, format="table")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_name_that_looks_like_a_missing_value_survives_saving(tmp_path, suffix):
    instance = fj.Instance({"NULL": {"nan": {"NaN": 2}}, "B": {"cut": {"Saw": 1}}})
    fj.write(instance, tmp_path / f"shop.{suffix}")
    assert fj.read(tmp_path / f"shop.{suffix}") == instance


def test_names_that_an_earlier_release_wrote_stay_whole(file):
    instance = fj.read(file(H.replace("\n", "\r\n") + '#N/A,1,"Saw, Mill",1\r\n#N/A,1,M,2\r\n'))
    assert instance == fj.Instance({"#N/A": {1: {"Saw, Mill": 1, "M": 2}}})


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Säge"),
        ("cp1252", "Perçage Découpe Ø12"),
        ("cp1252", "Inspección Tornería"),
        ("cp1250", "Piła Gięcie"),
        ("cp1250", "Vrtačka Řezání"),
        ("cp1250", "Fűrész Köszörű"),
        ("mac_roman", "Säge Fräse"),
        ("mac_roman", "Perçage Découpe"),
        ("mac_roman", "Prüfung"),
        ("cp850", "Säge Prüfung"),
        ("shift_jis", "プレス フライス盤"),
        ("cp1251", "Фреза Токарный"),
        ("gbk", "车床 铣床"),
        ("cp949", "선반 밀링 프레스"),
    ],
)
def test_legacy_encodings_are_guessed_aloud(file, encoding, names):
    path = file((H + "".join(f"A,{op},{name},2\n" for op, name in enumerate(names.split()))).encode(encoding))
    assert fj.read(path).machine_labels == tuple(names.split())
    assert "encoding was guessed" in said(fj.read(path))
    named = fj.read(path, encoding=encoding)
    assert named.machine_labels == tuple(names.split()) and "guessed" not in said(named)


@pytest.mark.parametrize("encoding", ["hex", "klingon", "ascii", "utf-16", 5])
def test_a_wrong_encoding_is_refused(file, encoding):
    message = f"is not valid {encoding}" if encoding in ("ascii", "utf-16") else "is not known"
    with pytest.raises(fj.InputError, match=message):
        fj.read(file(H + "A,1,Säge,2\n"), encoding=encoding)
