"""A conversion frees what it has read without the garbage collector, which is slow."""

import gc

import emdkit
from emdkit.readers.iss.statements import Statement
from emdkit_core.model.circuit import Circuit
from emdkit_core.model.module import Module
from tests.support import CORPUS


def test_a_verified_conversion_leaves_no_models_for_the_collector(tmp_path):
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        result = emdkit.convert(CORPUS / "packages" / "models.pkg", tmp_path, verify=True)
        gc.collect()
        left = {type(each) for each in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert result.verified == "same"
    assert left.isdisjoint({Module, Circuit, Statement})
