"""`--z0`, and `z0` of `network`."""

import shutil

import numpy as np
import pytest
from skrf import Network

import emdkit
from tests.support import CASES, CORPUS, codes, each, edit, run, write_netlist

DATA = [CORPUS / "emd" / "touchstone.emd", CORPUS / "ims" / "touchstone.ibs"]


def networks(folder):
    return [Network(path) for path in sorted(folder.glob("*.s?p"))]


def test_a_series_resistor_follows_its_formula(tmp_path):
    network = emdkit.network(write_netlist(tmp_path, "R1 a b 20"), frequencies=[0, 1e9], z0=40)
    assert (network.z0 == 40).all()
    assert np.abs(network.s - [[0.2, 0.8], [0.8, 0.2]]).max() < 1e-14


def test_a_line_of_that_impedance_reflects_nothing(tmp_path, out):
    source = write_netlist(tmp_path, "T1 a 0 b 0 Zo=42.5 Td=100p")
    assert emdkit.convert(source, out, "touchstone", z0=42.5, verify=True).verified == "same"
    (network,) = networks(out)
    assert (network.z0 == 42.5).all()
    assert np.abs(network.s[:, 0, 0]).max() < 1e-12
    assert np.abs(network.s[:, 1, 0] - np.exp(-2j * np.pi * network.f * 100e-12)).max() < 1e-12


def test_the_gaps_are_checked_for_that_impedance(tmp_path):
    source = write_netlist(tmp_path, "C1 a 0 1p", nodes="a")

    def warnings(z0):
        result = emdkit.convert(source, tmp_path / str(z0), "touchstone", z0=z0, freq="0:1G:21")
        return codes(result.diagnostics, "warning")

    assert (warnings(50), warnings(5000)) == ([], ["coarse-sweep"])


def test_some_nets_of_a_coupled_model_are_still_the_same_circuit(out):
    options = {"z0": 30, "pins": "A1", "freq": "0:5G:6", "verify": True}
    assert emdkit.convert(CASES / "ring.pkg", out, "touchstone", **options).verified == "same"


@each("source", DATA)
def test_data_gets_the_new_reference_and_keeps_its_points(source, out):
    assert emdkit.convert(source, out, "touchstone", z0=40, verify=True).verified == "same"
    old = {hertz for data in emdkit.read(source).samples.values() for hertz in data.frequencies}
    written = networks(out)
    assert written
    for network in written:
        assert (network.z0 == 40).all()
        assert old <= set(network.f)
        assert len(network.f) < 201


def test_data_that_ends_below_the_default_sweep_gives_its_own_points(tmp_path, out):
    data = CORPUS / "exports" / "sigrity.s4p"
    module = emdkit.wrap(data, tmp_path / "wrapped", connector="J1").files[0]
    netlist = emdkit.convert(module, tmp_path / "netlist", "iss").files[0]
    points = Network(data).f
    assert points[-1] < 10e9
    assert emdkit.network(module).f == pytest.approx(points)
    for source, pins in ((module, "D0"), (netlist, ())):
        result = emdkit.convert(
            source, out / source.suffix[1:], "touchstone", pins=pins, verify=True
        )
        assert (result.verified, result.diagnostics) == ("same", ())
        (written,) = networks(result.directory)
        assert set(points) <= set(written.f)
        assert (written.f[0], written.f[-1]) == (points[0], points[-1])


def test_data_that_has_that_reference_is_copied(out):
    emdkit.convert(DATA[1], out, "touchstone", z0=50)
    (name,) = emdkit.read(DATA[1]).samples
    assert (out / name).read_bytes() == (DATA[1].parent / name).read_bytes()


def test_a_band_that_only_some_data_covers_is_not_lost_in_silence(tmp_path, out):
    source = shutil.copytree(DATA[0].parent, tmp_path / "emd") / DATA[0].name
    narrow = Network(source.with_name("pair.s4p"))["0-5GHz"]
    narrow.write_touchstone(source.with_name("narrow.s4p"))
    edit(source, "pair.s4p", "narrow.s4p")
    result = emdkit.convert(source, out, "touchstone", z0=40)
    assert any("only 0 Hz to 5 GHz is written" in each.message for each in result.diagnostics)


@pytest.mark.parametrize("ohms", ["0", "-50", "nan", "inf", "1e7", "fifty"])
def test_a_bad_impedance_is_wrong_usage(ohms, out):
    result = run("convert", CASES / "flyby.ebd", "-o", out, "--to", "touchstone", "--z0", ohms)
    assert (result.exit_code, "z0" in result.output) == (2, True)


def test_only_touchstone_has_a_reference_impedance(out):
    with pytest.raises(emdkit.UsageError, match="--z0 works only with --to touchstone"):
        emdkit.convert(CASES / "flyby.ebd", out, "iss", z0=40)
