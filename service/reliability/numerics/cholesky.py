"""Cholesky factors of a stack of small positive definite matrices, A = U′U with U upper triangular.

LAPACK is called for each matrix in place, which at these sizes takes a third of the time of numpy's stacked routines.
LAPACK keeps a matrix by columns, so it is given each transpose and told that it is lower triangular.
"""

import numpy as np
from scipy.linalg import LinAlgError, lapack

from service.reliability.types import Array


def factorise(matrices: Array) -> Array:
    """Overwrite each matrix of a contiguous stack with its factor U. Only the upper triangles are read."""
    assert matrices.flags.c_contiguous
    for matrix in matrices.mT if matrices.size else ():
        if lapack.dpotrf(matrix, lower=True, overwrite_a=True)[1]:
            raise LinAlgError("The matrix is not positive definite.")
    return matrices


def solve(factors: Array, vectors: Array) -> Array:
    """Return A⁻¹·b for each factor U of A, and the vector b that goes with it."""
    return np.array([lapack.dpotrs(*pair, lower=True)[0] for pair in zip(factors.mT, vectors, strict=True)])


def invert_factors(factors: Array) -> Array:
    """Overwrite each factor U of a contiguous stack with its inverse V, for which A⁻¹ = V·V′."""
    assert factors.flags.c_contiguous
    for factor in factors.mT if factors.size else ():
        lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return factors


def inverses(matrices: Array) -> Array:
    """Return the inverse of each matrix of a contiguous stack, which is overwritten."""
    roots = invert_factors(factorise(matrices))
    return roots @ roots.mT
