"""Stored certificates of version 3 go on verifying. The files are never rewritten."""

from pathlib import Path

import pytest

from polykern import Certificate, read, verify

FOLDER = Path(__file__).parents[1] / "third_version" / "compressions"


@pytest.mark.parametrize(
    ("name", "field", "options"),
    [
        ("ellipsoid", "ellipsoid", {}),
        ("network", "arcs", {"keep": "optimum"}),
        ("substitution", "substitute", {"substitute": True}),
    ],
)
def test_a_stored_compression_verifies(name, field, options):
    certificate = Certificate.load(FOLDER / f"{name}.json")
    assert f'"{field}"' in certificate.to_json()
    verify(read(FOLDER / f"{name}.pip"), read(FOLDER / f"{name}-small.pip"), certificate, **options)
