"""The proof that a sparse matrix is semidefinite, held to exact elimination."""

from fractions import Fraction

import numpy as np
import pytest

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.checking.certificates.sparse_semidefinite import envelope
from freqbench.instances.checking.certificates.sparse_semidefinite.listed_pairs import ListedPairs
from freqbench.models.bounds.semidefinite.certificate import packed


def allowances(matrix):
    is_listed = np.triu(matrix != 0) | np.eye(len(matrix), dtype=bool)
    pairs = ListedPairs(packed(np.diff(np.flatnonzero(is_listed))), len(matrix), 10**6)
    return envelope.proved_allowances(pairs, matrix[is_listed])


def is_positive_definite(matrix):
    rows = [[Fraction(entry) for entry in row] for row in matrix.tolist()]
    for place, pivot_row in enumerate(rows):
        if pivot_row[place] <= 0:
            return False
        for row in rows[place + 1 :]:
            times = row[place] / pivot_row[place]
            row[:] = [entry - times * above for entry, above in zip(row, pivot_row)]
    return True


def nearly_singular(rng, least_eigenvalue):
    """A sparse matrix with this least eigenvalue, as a share of its largest entry."""
    size = int(rng.integers(2, 13))
    upper = np.triu(rng.standard_normal((size, size)) * (rng.random((size, size)) < 0.4), 1)
    upper[0, 1] = 1
    matrix = upper + upper.T
    matrix -= np.linalg.eigvalsh(matrix)[0] * np.eye(size)
    matrix = matrix / abs(matrix).max() + least_eigenvalue * np.eye(size)
    return np.rint(matrix * 2**49).astype(np.int64)


@pytest.mark.parametrize("width", [1, 3, 192])
def test_a_definite_matrix_is_accepted_and_an_indefinite_one_is_not(monkeypatch, width):
    monkeypatch.setattr(envelope, "PANEL_WIDTH", width)
    rng = np.random.default_rng(width)
    for _ in range(30):
        assert allowances(nearly_singular(rng, 1e-5)).max() < 2**49 * 1e-5
        with pytest.raises(Refused):
            allowances(nearly_singular(rng, -1e-5))


@pytest.mark.parametrize("width", [1, 3])
def test_what_is_accepted_at_the_edge_is_definite_with_its_allowances(monkeypatch, width):
    monkeypatch.setattr(envelope, "PANEL_WIDTH", width)
    rng = np.random.default_rng(width)
    accepted = 0
    for _ in range(100):
        matrix = nearly_singular(rng, rng.uniform(-5e-8, 5e-8))
        try:
            added = allowances(matrix)
        except Refused:
            continue
        accepted += 1
        assert is_positive_definite(matrix + np.diag(added))
    assert 20 < accepted < 80


@pytest.mark.parametrize("entry", [0, 2**24, 2**40, np.nan, np.inf])
def test_a_wrong_factor_proves_nothing(monkeypatch, entry):
    monkeypatch.setattr(envelope, "_rounded_factor", lambda columns: np.full(columns.shape, float(entry)))
    with pytest.raises(Refused):
        allowances(np.array([[2, 3], [3, 2]]) << 48)


@pytest.mark.parametrize("limit", ["TALLEST_PANEL", "MOST_OPERATIONS"])
def test_a_matrix_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(envelope, limit, 2)
    with pytest.raises(Refused, match="too far apart"):
        allowances(np.eye(3, dtype=np.int64))
