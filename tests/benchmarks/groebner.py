"""Gröbner bases beside Singular's, of the same systems in one run."""

import shutil
import subprocess

from polykern import GF, QQ, Cyclic, Katsura, PolynomialRing
from tests.benchmarks.tools import seconds, table

#: A family, its number of variables, and the term order.
SYSTEMS = [
    *((Cyclic, n, "degrevlex") for n in (5, 6)),
    *((Katsura, n, "degrevlex") for n in (6, 7, 8, 9)),
    (Cyclic, 6, "lex"),
    *((Katsura, n, "lex") for n in (6, 7)),
    (Cyclic, 7, "degrevlex"),
]
PATIENCE = 120


def processor_time():
    """Return the time of this process and of the children that it has waited for."""
    import resource

    uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(use.ru_utime + use.ru_stime for use in uses)


def ours(ideal):
    """Return the time for the reduced basis, and its leading monomials."""
    start = processor_time()
    basis = ideal.ring().ideal(ideal.gens()).groebner_basis()
    return processor_time() - start, {str(f.lm()) for f in basis}


def singulars(ideal):
    """Return the same of Singular, without its start; ``None`` if it does not finish."""
    ring, is_lex = ideal.ring(), ideal.ring().term_order() == "lex"
    script = f"""
        system("--ticks-per-sec", 1000); option(redSB);
        ring r = {ring.characteristic()}, ({", ".join(ring.variable_names())}), {"lp" if is_lex else "dp"};
        ideal given = {", ".join(map(str, ideal.gens()))};
        int start = timer; ideal basis = {"stdfglm" if is_lex else "std"}(given); timer - start;
        string(simplify(lead(basis), 1)); quit;
    """
    try:
        printed = subprocess.run(
            ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=PATIENCE, check=True
        ).stdout.split()
    except subprocess.TimeoutExpired:
        return None
    return int(printed[0]) / 1000, set(printed[1].split(","))


def best(measure, ideal):
    """Take the best of three runs, or one if that is long."""
    first = measure(ideal)
    if first is None or first[0] > 5:
        return first
    return min(first, measure(ideal), measure(ideal), key=lambda result: result[0])


def cells(field, family, n, order):
    ideal = family(PolynomialRing(field, n, "x", order=order))
    own, leads = best(ours, ideal)
    if not shutil.which("Singular"):
        return seconds(own), "not installed", ""
    peer = best(singulars, ideal)
    if peer is None:
        return seconds(own), f"over {PATIENCE} s", ""
    assert peer[1] == leads
    if peer[0] < 0.01:
        return seconds(own), "under 10 ms", ""
    return seconds(own), seconds(peer[0]), f"{own / peer[0]:.1f}"


def run():
    version = "Singular"
    if shutil.which("Singular"):
        version += " " + subprocess.check_output(["Singular", "--dump-versiontuple"], text=True).strip()
    rows = [
        (
            f"{family.__name__.lower()}-{n}",
            order,
            *cells(QQ, family, n, order),
            *cells(GF(32003), family, n, order),
        )
        for family, n, order in SYSTEMS
    ]
    head = ("System", "Order", "QQ", "Singular", "Ratio", "GF(32003)", "Singular", "Ratio")
    return f"""## Gröbner bases

The reduced basis, beside {version} with `std`, or `stdfglm` for lex; the leading monomials must agree.
Singular's `slimgb` and its multi-modular `modStd` are not compared.
The number in a system's name is that of its variables. Times are the best of three runs, or of one past 5 s,
and include our child process. Singular's clock ticks every 10 ms, and it is stopped after {PATIENCE} s.
The goal over QQ, for all but cyclic-7, is at most 5 times Singular's time, or under 0.2 s.

{table(head, *rows)}"""


if __name__ == "__main__":
    print(run())
