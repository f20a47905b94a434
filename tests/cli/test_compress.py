import errno
import json
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from polykern import Certificate, __version__, read, verify, write
from polykern.cli import main
from tests import oracles
from tests.benchmarks.scale import knapsack_rows
from tests.shared import STUBBORN, data_files, needs_data

MODEL = """min: +1000000000000000000007 x1 +999999999999999999999 x2 +5 x1 x3 ;
+300000000000000001 x1 +200000000000000003 ~x2 +100000000000000000 x3 >= 300000000000000002 ;
"""


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("model.opb").write_text(MODEL)

    def run(*arguments):
        status = main([str(part) for part in (arguments[0].split() + list(arguments[1:]))])
        return status, *capsys.readouterr()

    return run


def process(*arguments, **options):
    return subprocess.Popen([sys.executable, "-m", "polykern", *arguments], text=True, **options)


@pytest.mark.parametrize("name", ["small.opb", "small.lp", "small.mps.gz", "small.qplib"])
def test_compress_then_verify(cli, name):
    status, out, err = cli(f"compress model.opb -o {name} --certificate c.json")
    assert (status, err) == (0, "") and out.startswith("70 -> ")
    assert cli(f"verify model.opb {name} c.json")[0] == 0
    box = oracles.points(read("model.opb").bounds())
    assert (
        oracles.meaning(read(name), box) == oracles.meaning(read("model.opb"), box) and read(name).bits() < 4
    )


def test_a_certificate_that_fails_gives_1_and_names_the_row(cli):
    cli("compress model.opb -o small.opb --certificate c.json")
    Path("small.opb").write_text(Path("small.opb").read_text().replace(">= ", ">= -1"))
    status, out, err = cli("verify model.opb small.opb c.json")
    assert (status, out, err.count("\n")) == (1, "", 1) and "row c1" in err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("compress broken.opb -o out.opb", "broken.opb:2: "),
        ("compress absent.opb -o out.opb", "absent.opb: "),
        ("compress model.opb -o out.wcnf --certificate c.json", "clause"),
        ("compress model.opb -o out.xyz", "extension"),
        ("compress model.opb -o model.opb", "--force"),
        ("compress model.opb -o out.opb --certificate ./model.opb", "--force"),
        ("compress model.opb -o out.opb --certificate out.opb", "same place"),
        ("compress model.opb -o out.opb --certificate nowhere/c.json", "directory"),
        ("compress model.opb -o out.opb --max-bits 1", "--max-bits"),
        ("compress model.opb -o out.opb --jobs none", "--jobs"),
        ("compress model.opb -o out.opb --limit digits=5", "digits=5"),
        ("compress model.opb --limit speed=5", "no limit 'speed'"),
        ("compress model.opb --effort huge", "--effort"),
        ("verify model.opb model.opb broken.opb", "not JSON"),
        ("verify - - c.json --format opb", "standard input"),
        ("info -", "--format"),
        ("shrink model.opb", "invalid choice"),
    ],
)
def test_bad_input_gives_2_and_one_line_and_changes_no_file(cli, command, cause):
    Path("broken.opb").write_text("+1 x1 >= 1 ;\n+1 x2 >= one ;\n")
    Path("out.opb").write_text("kept")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli(command)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_full_disk_or_an_interrupt_leaves_both_files_as_they_were(cli, monkeypatch, fault, status):
    Path("out.opb").write_text("kept")
    faults = iter([None, fault])

    def fsync(_):
        if (error := next(faults)) is not None:
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    assert cli("compress model.opb -o out.opb --certificate c.json")[0] == status
    assert sorted(os.listdir()) == ["model.opb", "out.opb"] and Path("out.opb").read_text() == "kept"


def test_force_overwrites_the_input(cli):
    assert cli("compress model.opb -o model.opb --force")[0] == 0
    assert read("model.opb").bits() < 4


def test_the_format_flag_goes_to_the_file_that_needs_it(cli):
    assert cli("compress model.opb -o - --format lp")[1].count("Minimize") == 1
    Path("model.txt").write_text(MODEL)
    assert cli("compress model.txt --format opb -o a.lp --certificate c.json")[0] == 0
    assert cli("verify model.txt a.lp c.json --format opb")[0] == 0
    assert cli("compress model.txt --format opb -o b.txt --output-format mps")[0] == 0
    assert "ENDATA" in Path("b.txt").read_text()


def test_standard_input_and_output(cli):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    out, err = process("compress", "-", "--format", "opb", "-o", "-", **pipes).communicate(MODEL)
    cli("compress model.opb -o small.opb")
    assert out == Path("small.opb").read_text() and err.startswith("70 -> ")


def test_an_objective_with_fractions_is_scaled_for_opb_and_the_report_says_so(cli):
    Path("half.lp").write_text("Minimize\n 0.5 x + 0.5 y\nSubject To\n x + y >= 1\nBinaries\n x y\nEnd\n")
    status, out, _ = cli("compress half.lp -o half.opb --certificate c.json")
    assert status == 0 and "multiplied" in out and cli("verify half.lp half.opb c.json")[0] == 0


def test_a_cubic_program_under_the_name_of_lp_is_written_back(cli):
    Path("cubic.lp").write_text("Minimize\n 1000 x^3 + 7 y\nSubject To\n x + y >= 1\nGenerals\n x y\nEnd\n")
    assert cli("compress cubic.lp -o out.lp --certificate c.json")[0] == 0
    assert cli("verify cubic.lp out.lp c.json")[0] == 0


@pytest.mark.parametrize("name", ["digits.opb", "digits.lp"])
def test_max_bits_gives_carries_that_the_format_can_hold(cli, name):
    weights = oracles.unrelated(random.Random(0), 200, 100)
    Path("long.opb").write_text(
        " ".join(f"+{w} x{k}" for k, w in enumerate(weights, 1)) + f" >= {sum(weights) // 2} ;"
    )
    report = json.loads(cli(f"compress long.opb -o {name} --certificate c.json --max-bits 16 --json")[1])
    assert read(name).bits() == report["bits_after"] <= 16
    assert report["fits"] == {"cpsat": True, "doubles": True, "tolerances": False}
    assert "digit row" in report["obstacles"]["tolerances"]
    assert cli(f"verify long.opb {name} c.json")[0] == 0


def test_the_output_depends_on_neither_the_workers_nor_the_hash_seed(cli):
    write(knapsack_rows(6, 12), "rows.opb")
    for jobs in "12":
        flags = "compress", "rows.opb", "-o", f"{jobs}.opb", "--certificate", f"{jobs}.json", "--jobs", jobs
        assert (
            process(*flags, env={**os.environ, "PYTHONHASHSEED": jobs}, stdout=subprocess.DEVNULL).wait() == 0
        )
    assert all(Path(f"1.{end}").read_bytes() == Path(f"2.{end}").read_bytes() for end in ("opb", "json"))


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_the_run_and_writes_nothing(cli, jobs):
    write(knapsack_rows(400, 34, 256), "hard.opb")
    os.mkfifo("pipe.opb")
    running = process("compress", "pipe.opb", "-o", "out.opb", "--jobs", jobs, stderr=subprocess.PIPE)
    Path("pipe.opb").write_bytes(Path("hard.opb").read_bytes())  # returns once the command is reading
    with pytest.raises(subprocess.TimeoutExpired):
        running.wait(1)
    running.send_signal(signal.SIGINT)
    assert (running.communicate()[1], running.returncode) == ("polykern: interrupted\n", 130)
    assert not Path("out.opb").exists()


def test_info_and_version(cli, capsys):
    status, out, _ = cli("info model.opb")
    assert status == 0 and "3 variables" in out and "70 bits" in out and "activity limit: no" in out
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"polykern {__version__}\n"


@needs_data
@pytest.mark.parametrize("path", data_files("opb", "lp", "reports"), ids=lambda path: path.name[:30])
def test_every_public_model_compresses_and_verifies(cli, path):
    assert cli(f"compress -o out{path.suffix} --certificate c.json", path)[0] == 0
    verify(read(path), read(f"out{path.suffix}"), Certificate.load("c.json"))
    assert read(f"out{path.suffix}").bits() <= read(path).bits()


@pytest.mark.parametrize(
    "text",
    [
        '{"b": 0.1, "c": 5, "end1": 40}',
        '{"status": "unknown", "value": "40", "point": {"a": 0, "b": "1/10", "c": 5, "end1": 40}}',
        "status: unknown\nvalue: 40\nb = 0.1\nc = 5\nend1 = 40\n",
        "solution status: optimal solution found\nobjective value: 40\nb   0.1 \t(obj:0)\nc 5\nend1 40 "
        "(obj:1)\n",
        "\ufeff# Objective value = 40\r\nb 1e-1\r\nc 5\r\nend1 40\r\n",
        '"b","0.1",\n"c",5,\n,,\nend1,40,\n',
    ],
    ids=["JSON", "solve --json", "solve", "SCIP", "Gurobi", "spreadsheet"],
)
def test_a_start_is_read_as_solvers_write_it(cli, text):
    Path("start").write_bytes(text.encode())
    status, out, _ = cli("compress --keep optimum --start start", STUBBORN / "three-tasks.lp")
    assert status == 0 and "the value 40 proves" in out


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("b 0.1\nc 5\n", "not feasible: it does not meet row r0"),
        ("b 0.1\nz 5\n", "start:2: the program has no variable z"),
        ("b 0.1\nb 5\n", "start:2: b has a value already"),
        ("b\n", "start:1: expected a variable and its value"),
        ("b 0,1\n", "start:1"),
        ("\n", "the start is empty"),
        ('{"b": [1]}', "the value of b"),
        ('{"status": "infeasible", "point": null}', "no point"),
    ],
)
def test_a_bad_start_is_refused_with_its_cause(cli, text, cause):
    Path("start").write_text(text)
    status, _, err = cli("compress --keep optimum --start start", STUBBORN / "three-tasks.lp")
    assert status == 2 and cause in err


def test_the_report_says_when_names_were_mapped(cli):
    assert (
        "such as x1; comments in the file map them back"
        in cli("compress -o s.opb", STUBBORN / "big-m-decimal.lp")[1]
    )
    assert "map them back" not in cli("compress model.opb -o s.lp")[1]
