import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.shared import SHARED, shared

from pysnopt_cli.formats.specs import read_blocks, read_specs
from pysnopt_cli.formats.specs.blocks import parse_blocks
from pysnopt_cli.formats.specs.keywords import phrases
from pysnopt_cli.formats.specs.line import read_line
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import Options


def parse(text):
    return parse_blocks(text.splitlines(), "t.spc")


def one(line):
    (block,) = parse(f"Begin\n{line}\nEnd")
    return vars(block.options), [str(warning) for warning in block.warnings]


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("  ITERATIONS LIMIT   500  * comment", {"iterations_limit": 500}),
        ("Ite 000001", {"iterations_limit": 1}),
        ("Iteration limit\t7.7", {"iterations_limit": 7}),
        ("Iterations 1.0d2 or so", {"iterations_limit": 100}),
        ("Iterations 1e400", {"iterations_limit": 2**31 - 1}),
        ("Major iterations bogus words 77", {"major_iterations_limit": 77}),
        ("Maj it: 5", {"major_iterations_limit": 5}),
        ("Min iter 77", {"minor_iterations_limit": 77}),
        ("Feas tol=1D-3", {"minor_feasibility_tolerance": 1e-3}),
        ("Feas 1-3", {"minor_feasibility_tolerance": 1e-3}),
        ("Opt .001", {"optimality_tolerance": 1e-3}),
        ("Row tolerance 1e\N{MINUS SIGN}4", {"major_feasibility_tolerance": 1e-4}),
        ("Infinite bound size 1e19", {"infinite_bound": 1e19}),
        ("Lower bound -inf", {"lower_bound": -math.inf}),
        ("Max", {"maximize": True}),
        ("Maximize the objective", {"maximize": True}),
        ("Min", {"maximize": False}),
        ("Feasible point", {"feasible_point": True}),
        ("Presolve no", {"presolve": False}),
        ("Presolve = off", {"presolve": False}),
        ("Elastic wei 5", {"elastic_weight": 5}),
        ("Elastic weightmax 5", {"elastic_weightmax": 5}),
        ("Scale No", {"scale_option": 0}),
        ("Scale, Print, Tolerance = 0.99", {"scale_print": True, "scale_tolerance": 0.99}),
        ("Verify", {"verify_level": 3}),
        ("Verify constraint gradients", {"verify_level": 2}),
        ("Start objective check at column 4", {"start_objective_check": 4}),
        ("No derivative linesearch", {"derivative_linesearch": False}),
        ("Solution if optimal, infeasible, or unbounded", {"solution": "if solved"}),
        ("Nolist", {"list": False}),
        ("Objective = Cost", {"objective": "Cost"}),
        ("Objective ROW", {"objective": "ROW"}),
        ("Objective row 2", {"objective_row": 2}),
        ("Objective = NET COST", {"objective": "NET COST"}),
        ("RHS = B", {"rhs": "B"}),
        ("RHS 1", {"rhs": "1"}),
        ("Bounds set = x(1,2)", {"bounds": "x(1,2)"}),
        ("Old basis 11", {"old_basis_file": 11}),
        ("Backup file 12", {"backup_basis_file": 12}),
        ("New basis file = Runs/May 1,a.bas", {"new_basis_file": "Runs/May 1,a.bas"}),
        ("Print file 2024.out", {"print_file": "2024.out"}),
        ("Print file C:\\out.txt", {"print_file": "C:\\out.txt"}),
        ("Punch f", {"punch_file": "f"}),
        ("Dump file '13'", {"dump_file": "13"}),
        ("Iterations 5\nIterations 6", {"iterations_limit": 6}),
        ("Iterations 5\nDefaults\nMax", {"maximize": True}),
    ],
)
def test_a_line_is_read_as_meant(line, values):
    assert one(line) == (values, [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("Max iterations 50", "nearest keyword is 'Iterations limit'"),
        ("Max iterations", "nearest keyword is 'Iterations limit'"),
        ("Maximize 50", "takes no number"),
        ("Iters 50", "nearest keyword is 'Iterations limit'"),
        ("Feasability tolerance 1e-3", "nearest keyword is 'Feasibility tolerance'"),
        ("Feasibility phase iterations 50", "not a SPECS option"),
        ("Major bogus 5", "not a SPECS option"),
        ("# Iterations 5", "not a SPECS option"),
        ("Iterations 10,000", "'10,000' has a comma"),
        ("Crash tolerance 0,5", "'0,5' has a comma"),
        ("Iterations 10 000", "blank inside"),
        ("Feasibility tolerance 1.0 e-6", "blank inside"),
        ("Iterations 10_000", "not a number"),
        ("Feasibility tolerance 1e-3x", "not a number"),
        ("Iterations abc", "must be an integer"),
        ("Iterations", "needs a value"),
        ("Print file", "needs a value"),
        ("Scale option 7", "from 0 to 2"),
        ("Crash tolerance 1.5", "[0, 1)"),
        ("Time limit 5 minutes", "in seconds"),
        ("Presolve maybe", "'Presolve Yes', 'Presolve No'"),
        ("Verify 0", "Verify"),
        ("Hessian f 10", "too short"),
    ],
)
def test_a_doubtful_line_is_skipped_with_a_warning(line, words):
    values, (warning,) = one(line)
    assert values == {}
    assert warning.startswith("t.spc:2: warning: ")
    assert words in warning


def test_every_spelling_in_the_table_finds_its_own_option():
    for phrase in phrases():
        for text in (" ".join(phrase.required), phrase.text):
            settings = None
            for value in [""] if phrase.fixed else [" 1", " 0.5"]:
                try:
                    settings = settings or read_line(text + value)
                except ValueError as error:
                    failure = error
            assert settings, (text, failure)
            assert settings[0].option is phrase.option, text
            assert not phrase.fixed or settings[0].value == phrase.value


def test_a_keyword_without_meaning_says_so():
    (block,) = parse("Rows 4000\nLagrangian Yes\nWorkspace (total) 0\nMPS file 10")
    assert [(w.line, w.harmless, "has no effect" in w.text) for w in block.warnings] == [
        (line, True, True) for line in (1, 2, 3)
    ]


def test_blocks_start_from_the_defaults():
    blocks = parse(
        "A title\nBegin one\nMax\nEnd one\n1.0 .95\nSkip\nIterations 1\nEnd\n"
        "BEGIN two\nIterations 2\nEND\nEndrun\nBegin three\nEnd"
    )
    assert [block.title for block in blocks] == ["Begin one", "BEGIN two"]
    assert [block.options for block in blocks] == [
        Options(maximize=True),
        Options(iterations_limit=2),
    ]
    assert not any(block.warnings for block in blocks)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Begin\nMax", "no End"),
        ("Begin\nBegin\nEnd", "no End"),
        ("Begin\nEnd\nIterations 5", "outside"),
        ("", "empty"),
    ],
)
def test_a_broken_layout_draws_a_warning(text, words):
    assert words in parse(text)[0].warnings[0].text


@pytest.mark.parametrize(
    "text", ["NAME T\nROWS\nCOLUMNS\nRHS\nENDATA", "Dear all,\nsee below.", "Skip\nEnd"]
)
def test_another_kind_of_file_is_refused(text):
    with pytest.raises(InputError):
        parse(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_read_specs_takes_a_block_number(tmp_path, encoding):
    path = tmp_path / "t.spc"
    path.write_bytes("Begin é\r\nMax\r\nEnd\r\nBegin\r\nIte\xa05\r\nOops\r\nEnd".encode(encoding))
    assert read_specs(path) == Options(maximize=True)
    with pytest.warns(UserWarning, match="t.spc:6"):
        assert read_specs(path, 2) == Options(iterations_limit=5)
    with pytest.raises(InputError, match="no block 3"):
        read_specs(path, 3)


WORDS = sorted({word for phrase in phrases() for word in phrase.words})


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(WORDS) | st.text("1.e-,=: '²*x", max_size=4), max_size=5))
def test_any_line_is_applied_or_skipped(words):
    (block,) = parse_blocks(["Begin", " ".join(words), "End"], "t.spc")
    assert isinstance(block.options, Options)


# The lines of real files that ask for a default by an illegal value, or are another program's.
SKIPPED = {
    "cutest-e04nqf.spc": ["Iterations limit", "LU singularity", "Unbounded step"],
    "snctrl-pendulumD.spc": ["Discretization", "Control Solution"],
}


@pytest.mark.parametrize("path", sorted(SHARED.glob("samples/*/*.spc")), ids=lambda path: path.name)
def test_real_files_lose_no_line(path):
    texts = [w.text for block in read_blocks(path) for w in block.warnings if not w.harmless]
    expected = SKIPPED.get(path.name, [])
    assert len(texts) == len(expected)
    assert all(words in text for words, text in zip(expected, texts, strict=True))


@pytest.mark.parametrize(
    ("name", "block", "values"),
    [
        ("cobra-lp2", 0, {"old_basis_file": 11, "minor_optimality_tolerance": 1e-15}),
        ("cobra-lp2", 1, {"old_basis_file": 0, "solution_file": 9, "lu_factor_tolerance": 5}),
        ("cobra-lp1", 0, {"lu_pivoting": "rook", "iterations_limit": 2_000_000}),
        ("cutest-e04nqf", 0, {"reduced_hessian_dimension": 2000, "summary_file": 0}),
        ("sntoy", 0, {"major_feasibility_tolerance": 0.12345678901234567}),
        ("hs47ModInfb", 0, {"verify_level": 3, "derivative_level": 3}),
        ("npmain", 0, {"solution": "no", "iterations_limit": 1000}),
        ("t4manneb", 0, {"maximize": True, "nonlinear_constraints": 30}),
    ],
)
def test_real_files_set_what_they_say(name, block, values):
    options = read_blocks(shared(f"samples/specs/{name}.spc"))[block].options
    assert {name: getattr(options, name) for name in values} == values


@pytest.mark.parametrize(
    "line", ["\x1b[2J 5", "Iterations \x1b[2J", "Iterations 5\x1b[2J", "Hessian \x1b[2J"]
)
def test_a_warning_passes_no_control_character_to_the_terminal(line):
    _, (warning,) = one(line)
    assert "?[2" in warning and warning.isprintable()
