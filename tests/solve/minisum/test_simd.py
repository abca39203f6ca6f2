"""Each SIMD function does what its docstring says in NumPy."""

import numba
import numpy as np
import pytest

from pcenter.solve.minisum import simd
from pcenter.solve.minisum.simd import BLOCK


@numba.njit
def all_of_them(a, i, b, j, copied, lowered, counts, reduced):
    simd.copy(copied, i, b, j)
    simd.count_down(counts, j, a, i, b, j)
    simd.subtract(reduced, i, counts, i, 0.5)
    return simd.excess(a, i, b, j), simd.any_above(a, i, b, j), simd.lower(lowered, i, b, j, 2.0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("shift", [0, 100])
def test_blocks_at_any_place_agree_with_numpy(kind, shift):
    a, b = np.random.default_rng(shift).integers(0, 20, (2, 3 * BLOCK)).astype(kind)
    b += shift
    b[40] = np.inf
    one, other = slice(3, 3 + BLOCK), slice(37, 37 + BLOCK)
    copied, lowered, counts, reduced = (a.copy() for _ in range(4))
    got = [a.copy() for _ in range(4)]
    copied[one] = b[other]
    lowered[one] = np.minimum(a[one], b[other] + 2)
    counts[other] -= a[one] > b[other]
    reduced[one] -= counts[one] * 0.5
    answers = all_of_them(a, one.start, b, other.start, *got)
    assert answers == (np.maximum(a[one] - b[other], 0).sum(), not shift, not shift)
    assert np.array_equal(got, [copied, lowered, counts, reduced])
