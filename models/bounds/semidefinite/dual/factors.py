"""Changes to a factor, by [column, cell], that leave its product nearly as it is and make it easier to improve."""

import numpy as np

LEAST_COLUMN = 0.005  # a column counts as used if its squared length is this many prices


def new_columns(count: int, cells: int, price: float, rng: np.random.Generator) -> np.ndarray:
    """Small random columns, since a column of zeros has no gradient."""
    deviation = (0.01 * price / cells) ** 0.5
    return rng.standard_normal((count, cells), np.float32) * deviation


def turned(factor: np.ndarray, width: float, demand: np.ndarray, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same product from orthogonal columns, longest first, and their inverse curvatures.

    The curvature is then close to diagonal. `width` is that of the filter, and `steps` goes by cell.
    """
    products = (factor * steps) @ factor.T
    eigenvalues, axes = np.linalg.eigh(products.astype(float))
    longest_first = eigenvalues[::-1, None]
    lengths = np.maximum(longest_first, 0).astype(np.float32)
    curvatures = width * (demand + 2 * width * lengths * steps)
    rotation = np.ascontiguousarray(axes.T[::-1], np.float32)
    return rotation @ factor, 1 / curvatures


def resized(
    factor: np.ndarray, inverse: np.ndarray, price: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A turned factor and its inverse curvatures, with the columns that it uses and a few more."""
    cells = factor.shape[1]
    squared_lengths = (factor**2).sum(axis=1)
    used = int((squared_lengths > LEAST_COLUMN * price).sum())
    rank = min(cells, 4 + int(1.15 * used))
    added = max(0, rank - len(factor))
    factor = np.r_[factor[:rank], new_columns(added, cells, price, rng)]
    like_the_last = inverse[-1:].repeat(added, axis=0)
    return factor, np.r_[inverse[:rank], like_the_last]
