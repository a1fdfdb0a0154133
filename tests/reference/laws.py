"""The strain energies with their tension/compression splits, on 3 x 3 deformation gradients."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root


@dataclass(frozen=True)
class Fracture:
    energy: float | np.ndarray
    length: float
    soft_limit: float = 0.1


@dataclass(frozen=True)
class Material:
    """A graded constant is an array with a value for each particle."""

    law: str
    density: float | np.ndarray
    lame: float | np.ndarray
    shear: float | np.ndarray
    fracture: Fracture | None = None

    @property
    def wave_speed(self):
        return np.sqrt((self.lame + 2 * self.shear) / self.density)


class Response(NamedTuple):
    F: np.ndarray  # 3 x 3
    P: np.ndarray  # 3 x 3, degraded
    tensile: np.ndarray  # ψ⁺
    energy: np.ndarray  # s² ψ⁺ + ψ⁻

    @property
    def cauchy(self):
        return self.P @ self.F.mT / _scalar(np.linalg.det(self.F))


def svk(F, lame, shear):
    """(ψ⁺, P⁺) and (ψ⁻, P⁻) of St Venant-Kirchhoff, split by the eigenvalues of E."""
    strains, axes = np.linalg.eigh((F.mT @ F - np.eye(3)) / 2)

    def part(keep):
        e, trace = keep(strains, 0), keep(strains.sum(axis=1), 0)
        S = _scalar(lame * trace) * np.eye(3) + _scalar(2 * shear) * (axes * e[:, None]) @ axes.mT
        return lame / 2 * trace**2 + shear * (e**2).sum(axis=1), F @ S

    return part(np.maximum), part(np.minimum)


def neo_hookean(F, lame, shear):
    """(ψ⁺, P⁺) and (ψ⁻, P⁻): only the volumetric energy of a compressed particle is kept."""
    bulk = lame + 2 * shear / 3
    J, trace_b, F_inverse_T = np.linalg.det(F), (F**2).sum(axis=(1, 2)), np.linalg.inv(F).mT
    U = bulk / 2 * ((J**2 - 1) / 2 - np.log(J))
    P_U = _scalar(bulk / 2 * (J**2 - 1)) * F_inverse_T
    psi_bar = shear / 2 * (J ** (-2 / 3) * trace_b - 3)
    P_bar = _scalar(shear * J ** (-2 / 3)) * (F - _scalar(trace_b / 3) * F_inverse_T)
    dilated = J >= 1
    return (
        (psi_bar + dilated * U, P_bar + _scalar(dilated) * P_U),
        (~dilated * U, _scalar(~dilated) * P_U),
    )


LAWS = {"svk": svk, "neo-hookean": neo_hookean}


def respond(material, G, s, plane_stress=False):
    """The law at the displacement gradients G (n x d x d) and the phases s."""
    count, d, _ = G.shape
    law = LAWS[material.law]
    lame, shear = (np.broadcast_to(value, count) for value in (material.lame, material.shear))
    F = np.tile(np.eye(3), (count, 1, 1))
    F[:, :d, :d] += G

    def normal_stress(stretch, n):
        trial = F[n]
        trial[:, 2, 2] = stretch
        (_, P_plus), (_, P_minus) = law(trial, lame[n], shear[n])
        return s[n] ** 2 * P_plus[:, 2, 2] + P_minus[:, 2, 2]

    strained = np.flatnonzero(G.any(axis=(1, 2)))
    if plane_stress and strained.size:
        root = find_root(normal_stress, (0.1, 5.0), args=(strained,))
        assert root.success.all(), "no thickness makes the normal stress vanish"
        F[strained, 2, 2] = root.x

    (plus, P_plus), (minus, P_minus) = law(F, lame, shear)
    return Response(F, _scalar(s**2) * P_plus + P_minus, plus, s**2 * plus + minus)


def von_mises(stress):
    deviator = stress - _scalar(np.trace(stress, axis1=1, axis2=2) / 3) * np.eye(3)
    return np.sqrt(1.5 * (deviator**2).sum(axis=(1, 2)))


def _scalar(values):
    """One number per particle, shaped to scale its matrix."""
    return np.asarray(values)[..., None, None]
