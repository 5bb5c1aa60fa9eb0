"""The checker's tables say what the module does."""

import subprocess
from pathlib import Path

import pytest

from pycontroller.problem.mcs import MAX_MCS, SCI_SNR_DB, block_bytes, decoding_sinr_db


def test_block_sizes_and_thresholds():
    program = Path(__file__).parents[2] / "build" / "bin" / "d2d-thresholds"
    sci, _, *rows = subprocess.check_output([program], text=True).splitlines()
    assert f"at {SCI_SNR_DB:g} dB" in sci
    assert float(sci.split()[-1]) < 0.001
    assert len(rows) == MAX_MCS + 1
    for mcs, row in enumerate(rows):
        _, sinr_db, *sizes = row.split()
        assert decoding_sinr_db(mcs) == pytest.approx(float(sinr_db), abs=0.006)
        assert [block_bytes(mcs, rbs) for rbs in range(1, 26)] == list(map(int, sizes))
