"""numba's cache on disk."""

import errno

import numba
from numba.core.caching import IndexDataCacheFile

from kmc.engines.compiled import jit


def double(x):
    return 2 * x


def full_disk(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_failed_save_never_leaves_the_index_pointing_at_other_code(tmp_path, monkeypatch):
    """The index tells processors apart as it does types, so code for integers stands for that of another processor."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert jit.entry(double)(1) == 2
    [index] = tmp_path.rglob("*.nbi")
    index.unlink()  # the next save takes the name of the code that is there

    with monkeypatch.context() as patch:
        patch.setattr(IndexDataCacheFile, "_save_data", full_disk)
        assert jit.entry(double)(0.75) == 1.5
    assert jit.entry(double)(0.75) == 1.5
