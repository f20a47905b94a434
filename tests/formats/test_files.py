import gzip
import io
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest

from polykern.core.errors import FormatError, InputError, InputTypeError, LimitError
from polykern.core.limits import limits
from polykern.core.model import BINARY, Domain, Model, Row
from polykern.formats.doubts import FormatWarning
from polykern.formats.files import FORMATS, format_of, needs_integer_objective, parse, read, serialize, write
from polykern.programs.program import Program
from tests.formats.models import parsed, plain, random_program, written
from tests.formats.test_qplib import GENERAL
from tests.shared import DATA, data_files, needs_data

FIXTURES = Path(__file__).with_name("first_version")
each_format = pytest.mark.parametrize("format", FORMATS)


def stored_program():
    """Return the program in the stored files; it needs every kind of note in some format."""
    tent, stove, x7 = (((name, 1),) for name in ("take[tent]", "größe " + "x" * 20, "x7"))
    rows = [
        Row("at most one", {tent: Fraction(1, 3), stove: Fraction(1, 3)}, Fraction(1, 3), Fraction(1, 3)),
        Row("at most one", {tent: 1, x7: -1}, None, 0),
    ]
    variables = {tent[0][0]: BINARY, stove[0][0]: BINARY, "x7": Domain(1, 1), "unused": BINARY}
    return Program._from_model(Model(variables, rows, {tent: 5, (*stove, *x7): -3, (): 2}, maximize=True))


@pytest.mark.parametrize("path", sorted(FIXTURES.iterdir()), ids=lambda path: path.name)
def test_files_of_the_first_version_open(path):
    assert plain(read(path)) == plain(stored_program())


@each_format
def test_files_as_people_save_them(format):
    text = written(stored_program(), format)
    saved = [
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", " \r\r").encode("utf-8-sig"),
        re.sub(r"-(?=\d)", "\u2212", text).replace(" ", "\xa0").rstrip().encode(),
        gzip.compress(text.encode()),
    ]
    if format != "fixed-mps":
        lines = text.splitlines()
        saved.append("\n".join("  " + (x if '"' in x else x.replace(" ", "\t")) for x in lines).encode())
        saved.append(
            re.sub(r"(?m)^[A-Z]+\b|^[a-z]+:?(?= |$)", lambda word: word[0].swapcase(), text).encode()
        )
    for data in saved:
        assert plain(parse(data, "f", format)) == plain(stored_program())


@pytest.mark.parametrize("name", ["a.opb", "A.LP.GZ", "a.b.pip.bz2", "a.mps.xz", "a.qplib.gz", "a.wcnf.xz"])
def test_extensions_and_compression(name, tmp_path):
    write(stored_program(), tmp_path / name)
    assert plain(read(tmp_path / name)) == plain(stored_program())
    assert (tmp_path / name).read_bytes().isascii() == (name == "a.opb")


def test_standard_streams(capsysbinary, monkeypatch):
    write(stored_program(), "-", "lp")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(capsysbinary.readouterr().out)))
    assert plain(read("-", "lp")) == plain(stored_program())


def test_wrong_arguments(tmp_path):
    with pytest.raises(FormatError, match=r"^a.txt: the extension does not tell"):
        read("a.txt")
    with pytest.raises(FormatError, match="standard input"):
        format_of("-")
    with pytest.raises(InputError, match="no format 'xml'"):
        format_of("a.lp", "xml")
    with pytest.raises(InputTypeError, match="expected a Program"):
        write("a.lp", tmp_path / "b.lp")
    with pytest.raises(FormatError, match=r"absent.lp: cannot read"):
        read(tmp_path / "absent.lp")


@each_format
def test_an_empty_file_is_refused(format):
    with pytest.raises(FormatError, match="f:1: the file is empty"):
        parsed(" \n", format)


@pytest.mark.parametrize(
    ("body", "formats", "cause"),
    [
        ("x\nst\nbounds\n x <= 1", "opb wcnf", "only binary variables, and x is continuous"),
        ("x\nst\nbounds\n x <= 2\ngen\n x", "opb wcnf", "only binary variables, and x is a general integer"),
        ("x^3", "lp mps qplib", "the objective has degree 3"),
        ("x\nst\n r: x y z >= 1\nbin\n x y z", "lp mps qplib", "row r has degree 3"),
        ("x\nst\n r: x y >= 1\nbin\n x y", "wcnf", "only clauses"),
        ("0.5 x\nbin\n x", "opb wcnf", "only integers"),
    ],
)
def test_what_a_format_cannot_express_leaves_the_file_alone(body, formats, cause, tmp_path):
    for format in formats.split():
        path = tmp_path / f"kept.{format}"
        path.write_text("before")
        with pytest.raises(FormatError, match=f"kept.{format}: .*{cause}"):
            write(parsed(f"min\n {body}\nend", "pip"), path)
        assert path.read_text() == "before"
    assert len(list(tmp_path.iterdir())) == len(formats.split())


@pytest.mark.parametrize(
    ("objective", "formats"),
    [("3 x", []), ("x + 0.5", ["opb", "wcnf", "old-wcnf", "wbo"]), ("1/3 x", list(FORMATS))],
)
def test_needs_integer_objective(objective, formats):
    program = parsed(f"min\n {objective}\nbin\n x\nend", "lp")
    assert [name for name in FORMATS if needs_integer_objective(program, name)] == formats


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "fixed-mps"])
def test_numbers_past_pythons_own_limit(format):
    big, key = 7**9000, (("x1", 1),)
    model = Model({"x1": BINARY}, [Row("c1", {key: -big}, None, -big)], {key: big + 1})
    assert parsed(written(Program._from_model(model), format), format)._model == model


@pytest.mark.parametrize("format", ["lp", "mps", "qplib"])
def test_no_finite_bound_is_taken_for_infinity(format):
    model = Model({"x": Domain(-(10**30), 10**400, False)}, [Row("r", {(("x", 1),): 1}, -(10**20), 10**400)])
    assert parsed(written(Program._from_model(model), format), format)._model == model


@pytest.mark.parametrize(
    ("note", "cause"),
    [
        ('variable x1 = "x2"', "the name 'x2' twice"),
        ('variable x1 = ""', "an empty name"),
        ("variable x1 = [[", "f:2: this comment of polykern's is damaged"),
        ('variable x1 += "a"', "f:2: this comment of polykern's is damaged"),
        ('factor c1 = "0"', "says zero"),
    ],
)
def test_damaged_notes(note, cause):
    with pytest.raises(FormatError, match=cause):
        parsed(f"+1 x1 +1 x2 >= 1;\n* polykern {note}", "opb")


def test_a_note_cannot_hide_a_row():
    text = "+1 x1 >= 0;\n+1 x1 +1 x2 >= 1;\n"
    notes = '* polykern bound c2 = "x1"\n* polykern joins c2 = "c1"\n* polykern variables order = "x1"'
    notes += '\n* polykern filler c2 = "yes"'
    assert plain(parsed(text + notes, "opb")) == plain(parsed(text, "opb"))


@pytest.mark.parametrize("rest", ["r: k + x >= 2\nbounds\n k = 1", "bounds\n k <= 1"])
def test_a_note_cannot_hide_a_variable_or_an_objective(rest):
    text = f"min\n x + 3 k\nst\n {rest}\nend\n"
    notes = '\\ polykern objective constant = "k"\n\\ polykern objective absent = "yes"'
    assert plain(parsed(text + notes, "lp")) == plain(parsed(text, "lp"))


@pytest.mark.parametrize("rest", ["k - x = 0\n k <= 2", "k + x >= 2", "k + [ k * x ] = 1", "x >= 1"])
def test_a_note_substitutes_only_a_variable_that_one_equation_defines(rest):
    text = f"min\n x + 3 k\nst\n {rest}\nbounds\n k free\n x <= 1\nend\n"
    assert plain(parsed(text + '\\ polykern objective fractions = "k q"', "lp")) == plain(parsed(text, "lp"))


@pytest.mark.parametrize("format", ["lp", "pip", "mps", "fixed-mps", "qplib"])
def test_fractions_in_an_objective_come_back(format):
    program = parsed("max\n 1/3 Fraction + 2 y + 1/7 Fraction y + 2/3\nst\n r: y <= 3\nend", "pip")
    text = written(program, format)
    assert not re.search(r"(?m)^(?!. polykern).*\d/\d", text)
    assert plain(parsed(text, format)) == plain(program)


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_several_objectives_with_fractions_come_back(format):
    text = (
        "max multi-objectives\n a: Priority=2\n 1/3 x + 1\n b: Priority=1\n x - 1/7 y\nst\n x + y <= 3\nend"
    )
    assert parsed(written(parsed(text, "lp"), format), format)._model == parsed(text, "lp")._model


@each_format
def test_the_remark_on_the_objective_comes_back(format):
    program = stored_program()
    program._remark = "old objective = 3 * new objective + 0"
    assert parsed(written(program, format), format)._remark == program._remark


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "fixed-mps"])
def test_a_long_decimal_that_is_exact_is_not_snapped(format):
    third = Fraction("0.333333333333")
    model = Model({"x1": BINARY}, [Row("c1", {(("x1", 1),): third}, third, None)])
    data = serialize(Program._from_model(model), "f", format)
    assert parse(data, "f", format)._model == model
    assert parse(data, "f", format, snap=True)._model.rows[0].low == Fraction(1, 3)


@pytest.mark.parametrize(
    ("format", "text", "names"),
    [
        (
            "lp",
            "min\n x\nst\n c2: x <= 4\n y <= 6\n z <= 1\n c3: x <= 1\n c2_2: y <= 1\nend",
            "c2 c2_3 c3_2 c3 c2_2",
        ),
        ("lp", "min\n x\nst\nsos\n S1:: x:1 y:2\n set1: S1:: x:1 z:2\nend", "set1_2:sos set1:sos"),
        ("lp", "min\n x\nst\n x_bound: x >= 0\nbounds\n x <= -1\nend", "x_bound x_bound_2"),
        (
            "mps",
            "ROWS\n G x:semi\nCOLUMNS\n x x:semi 1\nBOUNDS\n LO B x 2\n SC B x 3\nENDATA",
            "x:semi x:semi_2",
        ),
        ("qplib", GENERAL.replace("1 cap", "1 c2"), "c2 c2_2"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no point is feasible")
def test_an_unnamed_row_takes_no_name_in_use(format, text, names):
    assert [row.name for row in parsed(text, format)._model.rows] == names.split()


def test_no_message_prints_a_name_raw(tmp_path):
    text = "ROWS\n G r\nCOLUMNS\n a\x1b[2J r 1\nBOUNDS\n LO B a\x1b[2J 3\n UP B a\x1b[2J 2\nENDATA"
    with pytest.warns(FormatWarning, match=r"a\\x1b\[2J has no value"):
        program = parsed(text, "mps")
    with pytest.raises(FormatError) as caught:
        write(program, tmp_path / "two\nlines.opb")
    assert str(caught.value).isprintable() and r"two\nlines.opb" in str(caught.value)


@pytest.mark.parametrize(
    ("format", "text", "limit"),
    [
        ("opb", "\n1e99999999999 x1 >= 1;", "digits"),
        ("opb", "\n+1 " + " ".join(f"~x{i}" for i in range(1, 41)) + " >= 1;", "terms"),
        ("opb", "\n* #variable= 99999999999 #constraint= 0", "declared"),
        ("lp", "min\n x^10^10\nend", "exponent"),
        ("lp", "min\n x^99999 * x^99999\nend", "exponent"),
        ("lp", "min\n 10^99999999999 x\nend", "digits"),
        ("lp", "min\n" + " + 1e-9999 x" * 2000 + "\nend", "digits"),
        ("mps", "ROWS\n N r\nCOLUMNS\n x r 1e-99999999999", "digits"),
        ("qplib", "q\nLBN\nminimize\n99999999999", "declared"),
        ("wcnf", "\np wcnf 99999999999 0 1", "declared"),
        ("wcnf", "\nh 99999999999 0", "declared"),
        ("wcnf", "\n1e99999999999 1 0", "digits"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_limits(format, text, limit):
    with pytest.raises(LimitError, match=rf"^f:[24]: .* past the limit {limit}="):
        parsed(text, format)


def test_the_denominators_of_a_row_are_limited_together():
    with limits(digits=20), pytest.raises(LimitError, match="f:2: the common denominator"):
        parsed(f"min\n {' + '.join(f'1/{n} x' for n in range(1, 99))}\nend", "lp")


def test_limits_count_over_the_whole_file_and_can_be_raised():
    row = "+1 ~x1 ~x2 ~x3 ~x4 ~x5 >= 1;\n"
    with limits(terms=64):
        assert len(parsed(row * 2, "opb").constraints()) == 2
        with pytest.raises(LimitError, match="f:3: "):
            parsed(row * 3, "opb")


@each_format
def test_output_is_the_same_every_time(format):
    program = random_program(random.Random(5), format, least=3)
    before = plain(program.copy())
    assert serialize(program, "a.gz", format) == serialize(program, "b.gz", format)
    assert plain(program) == before


@pytest.mark.parametrize(
    "path", data_files("opb", "lp", "mps", "qplib", "wcnf", "reports"), ids=lambda p: p.name
)
def test_public_files_come_back(path):
    program = read(path)
    assert plain(parse(serialize(program, path), path)) == plain(program)


@needs_data
def test_miplibs_dcmulti_has_text_after_its_end():
    assert len(read(DATA / "large" / "dcmulti.mps.gz").constraints()) == 290
