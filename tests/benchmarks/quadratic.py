"""``solve`` on dense quadratic programs of Biq Mac and QPLIB, beside SCIP and CP-SAT."""

import csv
import tempfile

from polykern import read, write
from tests.benchmarks.polynomial import cell, cpsat, is_near, ours, scip
from tests.benchmarks.tools import in_fresh_process, shown, table
from tests.shared import DATA

FOLDER, SECONDS = DATA / "quadratic", 30


def measure(entry):
    path, known = FOLDER / entry["file"], float(entry["answer"])
    program = read(path)
    sign = -1 if program.is_maximization() else 1
    with tempfile.TemporaryDirectory() as folder:
        write(program, copy := f"{folder}/model.pip")
        own = in_fresh_process(ours, str(path), SECONDS)
        answers = [own, *(in_fresh_process(peer, copy, SECONDS) for peer in (scip, cpsat))]
    best = min(
        [known, *(each["value"] for each in answers if each["value"] is not None)], key=lambda n: sign * n
    )
    for answer in answers:
        answer["wrong"] = answer["done"] and not is_near(answer["value"], best)
    own["worse"] = sign * own["value"] > sign * known and not is_near(own["value"], known)
    shown(entry["file"], *map(cell, answers), own["checking"], f"{own['MB']:.0f} MB")
    return answers


def summary(name, results):
    own = [answers[0] for answers in results]
    proved = [each for each in own if each["done"]]
    checked = [each["checking"] / each["seconds"] for each in proved if each["checked"]]
    return [
        name,
        len(results),
        *(sum(each["done"] and not each["wrong"] for each in answers) for answers in zip(*results)),
        sum(each["wrong"] for answers in results for each in answers),
        len(checked),
        f"{max(each['seconds'] for each in proved):.1f} s",
        f"{max(checked):.2f}",
        sum(each["worse"] for each in own),
        f"{max(each['MB'] for each in own):.0f}",
    ]


def run():
    results = {"Biq Mac graphs": [], "QPLIB": []}
    with open(FOLDER / "MANIFEST.tsv", encoding="utf-8") as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            results["Biq Mac graphs" if entry["file"].endswith(".mc") else "QPLIB"].append(measure(entry))
    head = "Library|Files|polykern|SCIP|CP-SAT|Wrong|Certificates|Slowest proof|Checking|Worse points|MB"
    return [table(head.split("|"), *(summary(*each) for each in results.items()))]
