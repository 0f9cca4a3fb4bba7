"""`--csv` and `--start`."""

import csv
from pathlib import Path

import pytest
from support.command import DIET, PROBLEMS, pysnopt, read_json

HS71 = PROBLEMS / "hs71.mps", PROBLEMS / "hs71.spc", "--functions", PROBLEMS / "hs71.py"
MODEL = "min\n x + y + z[1,2]\nst\n c: x + y + z[1,2] >= -9000\nbounds\n y free\nend\n"


def started(content, encoding="utf-8"):
    """The run that measures the start and stops."""
    Path("m.lp").write_text(MODEL)
    Path("start.csv").write_bytes(content.encode(encoding))
    return pysnopt("m.lp --start start.csv --iterations 0 --json -")


def test_the_table_has_every_digit_of_the_json():
    assert pysnopt(DIET, "--csv s.csv --json s.json").status == 0
    table, result = (
        list(csv.DictReader(Path("s.csv").read_text().splitlines())),
        read_json("s.json"),
    )
    columns, rows = result["columns"], result["rows"]
    assert [line["name"] for line in table] == columns["name"] + rows["name"]
    assert [float(line["value"]) for line in table] == columns["value"] + rows["activity"]
    assert [float(line["dual"]) for line in table] == columns["reduced_gradient"] + rows["dual"]
    assert [line["state"] for line in table] == columns["state"] + rows["state"]
    objective = next(
        line for line in table if line["kind"] == "row" and not line["lower"] + line["upper"]
    )
    assert float(objective["value"]) == pytest.approx(result["objective"])


def test_names_stay_text_and_come_back():
    names = ["007", "1E5", "=1+1", "-x", "@a", "MAR1", "true", "'q", 'a,"b', "market1", "\xe9"]
    entries = "".join(f" {name} c 1\n" for name in names)
    bounds = "".join(f" LO b {name} {k}\n" for k, name in enumerate(names))
    Path("m.mps").write_text(f"ROWS\n N c\nCOLUMNS\n{entries}BOUNDS\n{bounds}ENDATA\n", "utf-8")
    assert pysnopt("m.mps --csv s.csv").status == 0
    first, *lines = csv.reader(Path("s.csv").read_text("utf-8").splitlines())
    assert first[0] == "\ufeffkind"
    assert [line[1] for line in lines[:-1]] == ["'" + name for name in names[:8]] + names[8:]
    assert "values and states" in pysnopt("m.mps --start s.csv --strict").out


@pytest.mark.parametrize("flag", ["--csv", "--json"])
def test_a_result_restarts_its_model(flag):
    assert pysnopt(DIET, flag, "s").status == 0
    assert pysnopt(DIET, "--start s --strict --json -").json["iterations"] == 0
    assert pysnopt(*HS71, flag, "s").status == 0
    again = pysnopt(
        *HS71, "--start s --strict", flag, "s", "--print p", "--json j" * (flag == "--csv")
    )
    result = read_json("j" if flag == "--csv" else "s")
    assert again.status == 0 and result["major_iterations"] <= 2


def test_an_edited_value_counts_though_its_column_was_basic():
    Path("m.lp").write_text(MODEL)
    pysnopt("m.lp --csv s.csv")
    edited = Path("s.csv").read_text().replace("y,-9000.0,BS", "y,25,BS")
    assert started(edited).json["columns"]["value"] == [0, 25, 0]


def test_the_start_chooses_the_local_minimum_and_leaves_other_columns_as_the_model_has_them():
    bounds = " FR b x\n FR b y\n FX INITIAL x 2\n FX INITIAL y -2\n"
    Path("m.mps").write_text(f"ROWS\n N c\nCOLUMNS\n x c 0\n y c 0\nBOUNDS\n{bounds}ENDATA\n")
    Path("f.py").write_text("def funobj(x): return ((x * x - 1) ** 2).sum(), 4 * x * (x * x - 1)")
    Path("s").write_text("x -1.1\n")
    run = pysnopt("m.mps --functions f.py -o 'Nonlinear variables 2' --start s --json -")
    assert run.json["columns"]["value"][0] == pytest.approx(-1, abs=1e-4)
    run = pysnopt(
        "m.mps --functions f.py -o 'Nonlinear variables 2' --start s --json -",
        "-o 'Major iterations 0'",
    )
    assert run.json["columns"]["value"] == [-1.1, -2]


@pytest.mark.parametrize(
    "content",
    [
        "x 1.5\ny -1234.25\nz[1,2] 3\n",
        "# Objective value = 7\nx\t1.5\r\ny\t-1234.25\r\nz[1,2]\t3",
        "My start, May\n\nX = 1.5\nY = -1.23425D3\nZ[1,2] = 3\n",
        "x: 1,5\ny: -1234,25\nz[1,2]: 3\n",
        "x 1.5 # was 2\ny \u22121 234.25\nz[1,2] 3\n",
        'x,1.5\ny,"-1,234.25"\n"z[1,2]",3\n',
        'Name,Value\nx,"1,5"\ny,"-1234,25"\n"z[1,2]",3\n',
        "sep=;\nPlan;;\n;;\nVALUE;Note;NAME\n1,500;a;x\n;;\n-1.234,25;;y\n3;;z[1,2]\n",
        ';name;value;\n;\'x;1,5;\n;y;-1\xa0234,25;\n;="z[1,2]";3,0E+00;\n',
        'kind,name,value\nrow,x,8\ncolumn,x,1.5\ncolumn,y,-1234.25\ncolumn,"z[1,2]",3\n',
        "| name | value |\n| x | 1.5 |\n| y | -1'234.25 |\n| z[1,2] | 3 |\n",
        '{"x": 1.5, "y": -1234.25, "z[1,2]": 3}',
        'From the last run\n```json\n{\n"x": 1.5, "y": -1234.25, "z[1,2]": 3}\n```\n',
    ],
)
def test_starts_as_people_save_them(content):
    result = started(content, "utf-16").json
    assert (result["columns"]["value"], result["warnings"]) == ([1.5, -1234.25, 3], [])


@pytest.mark.parametrize(
    "content, words",
    [
        ("", "the file is empty"),
        ("x 1,500\n", "start.csv:1: error: '1,500' may have a decimal comma or a separator"),
        ("x 1\ny two\n", "start.csv:2: error: 'two' is not a number"),
        ("x inf\n", "not a finite number"),
        ("name,value\nx,50%\n", "format General"),
        ("name,value\nx,2024-03\n", "is not a number"),
        ("name,value\nx,1,5\n", "a number with a comma needs quotes"),
        ("x,1,5\n", "a number too many"),
        ("u 1\nv 2\n", "no column of the model gets a value here: 'u' is not a column"),
        ("NAME m DUMP/LOAD\n BS x 1\nENDATA\n", "load it with --load"),
        ('{"columns": null}', "ended without a solution"),
        ('{"columns": {"name": ["x"], "value": []}}', "not all as long"),
        ('{"x": NaN}', "not a finite number"),
        ('{"x": 1', "not sound JSON"),
    ],
)
def test_a_bad_start_is_refused_with_its_cause(content, words):
    run = started(content)
    assert run.status == 64 and words in run.err


def test_stale_and_repeated_names_draw_warnings():
    warnings = started("x 1\nz[1,3] 2\nx 4\n").json["warnings"]
    assert "start.csv:2" in warnings[0] and "did you mean 'z[1,2]'?" in warnings[0]
    assert "start.csv:3" in warnings[1] and "replaces it" in warnings[1]
    assert pysnopt("m.lp --start start.csv --strict").status == 64


def test_a_start_has_no_rival_and_is_not_overwritten():
    started("x 1\n")
    assert "Give one start" in pysnopt("m.lp --start start.csv --load start.csv").err
    assert "would overwrite the start" in pysnopt("m.lp --start start.csv --print start.csv").err
    assert pysnopt("m.lp --start start.csv -o 'Old basis file 11'").status == 0
