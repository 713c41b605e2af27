"""Any legal component converts: as EMD, as Interconnect Models, and as a part of a board."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given

import emdkit
from tests.component_strategy import components
from tests.support import codes


@contextmanager
def saved(sample):
    with TemporaryDirectory() as name:
        for file, text in sample.files.items():
            Path(name, file).write_text(text)
        yield Path(name)


each_conversion = pytest.mark.parametrize(
    ("is_mounted", "to"),
    [(False, "emd"), (False, "ims"), (True, "emd")],
    ids=["emd", "ims", "board"],
)


def conversion(sample, folder, is_mounted, to):
    source = folder / ("board.ebd" if is_mounted else sample.ibs)
    return source, emdkit.convert(source, folder / "out", to, verify=True)


def is_called_illegal(result):
    """No Interconnect Model may end on a CIRCUITCALL pin, and [Pin] holds only lumped values."""
    warnings = [found.message for found in result.diagnostics if found.code == "illegal-part"]
    assert all("CIRCUITCALL" in message for message in warnings)
    assert not warnings or result.files[0].suffix == ".ibs"
    return bool(warnings)


@each_conversion
@given(components())
def test_it_verifies_passes_check_and_keeps_the_resistance_of_each_pin(is_mounted, to, sample):
    with saved(sample) as folder:
        _, result = conversion(sample, folder, is_mounted, to)
        assert result.verified == "same"
        found = emdkit.check(result.files[0])
        assert codes(found, "error") == []
        assert ("illegal-part" in codes(found)) == is_called_illegal(result)
        if not is_mounted:
            network = emdkit.network(result.files[0], frequencies=[0])
            for pin, ohms in sample.ohms.items():
                ends = network.port_names.index(pin), network.port_names.index(f"DIE.{pin}")
                assert network.s[0][ends] == pytest.approx(100 / (100 + ohms), abs=1e-12)


@each_conversion
@given(components())
def test_the_official_checker_passes_the_source_and_every_result(ibischk, is_mounted, to, sample):
    with saved(sample) as folder:
        source, result = conversion(sample, folder, is_mounted, to)
        assert ibischk(source)
        assert ibischk(result.files[0]) != is_called_illegal(result)
