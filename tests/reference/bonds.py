"""The bonds of one body as a list of ordered pairs, and the sums over them."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from .geometry import touches


class Bonds:
    """Bond b runs from particle i[b] to j[b], along X[b], with the weight w[b].

    `cells` is each particle's volume over that of a lattice cell.
    """

    def __init__(self, points, cells, kernel, seams=()):
        pairs = KDTree(points).query_pairs(kernel.support * (1 - 1e-12), output_type="ndarray")
        for seam in seams:
            pairs = pairs[~touches(seam, points[pairs[:, 0]], points[pairs[:, 1]])]
        self.i, self.j = np.concatenate([pairs, pairs[:, ::-1]]).T.copy()
        self.X = self.difference(points)
        self.length = np.linalg.norm(self.X, axis=1)
        self.w = cells[self.j] * kernel.weight(self.length)

        count = len(self.i)
        self._sum = sparse.csr_array((self.w, (self.i, np.arange(count))), (len(points), count))
        self.C = np.linalg.inv(self.sum(outer(self.X, self.X)))

    def difference(self, field):
        """f_j - f_i of each bond."""
        return field[self.j] - field[self.i]

    def sum(self, terms):
        """Σ_j w_ij term_ij of each particle."""
        return (self._sum @ terms.reshape(len(terms), -1)).reshape(-1, *terms.shape[1:])

    def gradient(self, u):
        return self.sum(outer(self.difference(u), self.X)) @ self.C

    def divergence(self, P, momentum="conservative"):
        if momentum == "paper":
            return self.sum(apply(P[self.i] + P[self.j], apply(self.C[self.i], self.X)))
        PC = P @ self.C
        return self.sum(apply(PC[self.i] + PC[self.j], self.X))

    def laplacian(self, s, momentum="conservative"):
        terms = 2 * self.difference(s)
        if momentum == "paper":
            terms *= dot(self.X, apply(self.C[self.i], self.X)) / self.length**2
        return self.sum(terms)

    def exposed(self, normal, spacing):
        """Whether no bonded neighbour lies in the cell beyond the face that looks that way."""
        beyond = np.abs(self.X - spacing * np.asarray(normal)).max(axis=1) < spacing / 2
        return np.bincount(self.i[beyond], minlength=len(self.C)) == 0


def outer(a, b):
    return np.einsum("na,nb->nab", a, b)


def apply(matrix, vector):
    return np.einsum("nab,nb->na", matrix, vector)


def dot(a, b):
    return np.einsum("na,na->n", a, b)
