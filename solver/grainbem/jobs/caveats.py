"""Notes on a load path whose curve is not what a reader would take it for."""

from collections.abc import Iterable

import numpy as np

from grainbem.arrays import Array
from grainbem.case.schema import Case
from grainbem.geometry.model.connections import periodic_gaps, pieces, spanning
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.materials.tensors import COLUMN, ROW
from grainbem.results.history import CurveComponent
from grainbem.solving.boundaries.loading import OPPOSITE, PULLED, Schedule
from grainbem.solving.model.problem import Problem
from grainbem.solving.solvers.stepping import Step

_SMALL_STRAIN = 0.1001
_LEAST_LEFT = 0.01
"""The share of the peak from which the stress in a parted body is worth a note."""
_LEAST_LOSS, _LOST_IN_CUTS = 0.005, 0.01
"""The share of the stored energy that jumps before the peak must lose, to be worth one; and the share
that carrying the state through cuts may lose besides."""
_MOST_NAMED = 5


def _listed(names: Iterable[object]) -> str:
    words = [str(name) for name in names]
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED:] = [f"{len(words) - _MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def spanning_notes(case: Case, problem: Problem, schedule: Schedule, component: CurveComponent) -> list[str]:
    """For each loaded axis along which a body that can crack has a part that cannot."""
    t, patterns = problem.aggregate.tessellation, problem.patterns
    cleaves = np.array([phase.cleavage is not None for phase in case.phase])[problem.domain_phases]
    if t.periodic or not (problem.cohesion.can_crack.any() or cleaves.any()):
        return []
    piece = pieces(t, ~problem.cohesion.can_crack & ~cleaves[t.face_domains].any(axis=1))
    stretched = np.einsum("lc,cii->li", schedule.levels, patterns.gradient).any(axis=0)
    ends = {
        axis: (t.face_wall == 2 * axis, t.face_wall == 2 * axis + 1) for axis in np.flatnonzero(stretched)
    }
    if ROW[component.index] == COLUMN[component.index]:
        ends[ROW[component.index]] = patterns.ends == PULLED, patterns.ends == OPPOSITE
    notes = []
    for axis, faces in sorted(ends.items()):
        domains = spanning(t, piece, *faces) & ~cleaves
        grains = np.unique(t.domain_grain[domains]) + 1
        if not len(grains):
            continue
        subject = f"Grain {grains[0]} reaches" if len(grains) == 1 else f"Grains {_listed(grains)} reach"
        bonded = len(np.unique(piece[domains])) < len(grains)
        notes.append(
            f"{subject} from one loaded end to the other along {'xyz'[axis]}"
            f"{', through bonded boundaries' * bonded}. No crack can part the body there, so the stress will "
            "not fall to zero, and may rise again beyond the strength. Use more grains, another seed or a "
            "longer body, or let the grains cleave with [phase.cleavage]."
        )
    return notes


def large_strain_notes(strain: float) -> list[str]:
    if strain <= _SMALL_STRAIN:
        return []
    return [
        f"The strain reaches {100 * strain:.3g} %, and this version solves small strains only: lattices do "
        "not rotate, and the body keeps its shape. Such a strain would need `large_strain`, which it does "
        f"not have. Take the results beyond about {100 * _SMALL_STRAIN:.0f} % as rough."
    ]


def interlock_notes(step: Step, component: CurveComponent, peak: float) -> list[str]:
    """If the body has parted by this ``step``, and broken faces that press on each other keep a stress up."""
    now = step.equilibrium
    stress, nodes, along = now.stress[component.index], now.problem.nodes, ROW[component.index]
    closed_again = stress < 0 < peak and along == COLUMN[component.index]
    if not step.totals["failed_area"] or abs(stress) < _LEAST_LEFT * abs(peak) or closed_again:
        return []
    if component.ends is not None:
        along = np.abs(component.ends).argmax()
    t, first = nodes.tessellation, nodes.pairs[:, 0]
    joined = np.bincount(nodes.face[first], step.fields["damage"][first] < 1, t.n_faces) > 0
    forces = np.abs(np.bincount(nodes.face[first], now.nodal_forces[first, along], t.n_faces))
    forces *= _crack(now.problem, joined, component, int(along))
    if not forces.any():
        return _hooking_notes(step, int(along), float(stress), peak)
    order = np.argsort(-forces)
    faces = order[: np.searchsorted(np.cumsum(forces[order]), 0.95 * forces.sum()) + 1]
    named = (f"{face + 1} (grains {'/'.join(map(str, t.face_grains[face] + 1))})" for face in faces)
    return [
        f"The body has parted, but it ends at {stress:.4g} MPa, {abs(stress / peak):.0%} of the peak. "
        f"Its pieces {'are wedged' if stress < 0 else 'interlock'}, and press on each other through the "
        f"broken face{'s' * (len(faces) > 1)} {_listed(named)}. That stress is no strength of the material: "
        "contact does not follow faces as they slide past each other."
    ]


def _hooking_notes(step: Step, along: int, stress: float, peak: float) -> list[str]:
    """Measured grains can hold each other like the pieces of a jigsaw, with faces that never break."""
    t = step.equilibrium.problem.aggregate.tessellation
    sections = step.totals["intergranular_area"] * t.size[along] / t.size.prod()
    if not (t.curved and sections > 1 and stress > 0):
        return []
    return [
        f"Cracks cover {sections:.1f} times the cross-section, yet the stress is {stress:.4g} MPa, "
        f"{abs(stress / peak):.0%} of the peak. Grains that are far from convex may hook into each other, so "
        "that no crack along their boundaries frees them. If the curve has levelled out or risen, that "
        "stress is no strength of the material: let the grains cleave."
    ]


def jumping_notes(last: Step) -> list[str]:
    """The order of cracks that jump depends on the steps, and so does a peak that comes after them."""
    if last.state.get("peak_loss", 0) < _LEAST_LOSS + _LOST_IN_CUTS * ("cut_parents" in last.state):
        return []
    return [
        "Cracks jumped before the peak, in an order that depends on the steps. So `peak_stress` may change "
        "by several per cent with load.steps: compare two values of it."
    ]


def wedging_notes(last: Step, component: CurveComponent, peak: float) -> list[str]:
    """A crushed or sheared body need not part for its fragments to jam between the walls."""
    pulled = peak > 0 and ROW[component.index] == COLUMN[component.index]
    if pulled or not last.totals["failed_area"] or last.equilibrium.stress[component.index] != peak:
        return []
    return [
        "Faces have broken, yet the stress is highest at the last step, so `peak_stress` is no strength. "
        "If the curve has fallen before, grains have wedged against each other: read the strength at its "
        "first peak, or load less far. If not, load further."
    ]


def _crack(problem: Problem, joined: Array, component: CurveComponent, along: int) -> Array:
    """(n_faces,) bool: the broken faces that the load has to cross. None while the body holds together."""
    t, patterns = problem.aggregate.tessellation, problem.patterns
    if t.periodic:
        gaps = periodic_gaps(t, joined, int(ROW[component.index] + COLUMN[component.index] - along))
        return np.asarray(gaps & ~(gaps & joined).any())
    piece, pulled = pieces(t, joined), patterns.ends == PULLED
    sides = (t.face_domains[:, 1] == OUTSIDE) & (patterns.ends == 0)
    held = (patterns.ends == OPPOSITE) | (sides & patterns.fixed[:, along])
    if spanning(t, piece, pulled, held).any():
        return np.zeros(t.n_faces, bool)
    moves = np.isin(piece, piece[t.face_domains[pulled, 0]])[t.face_domains]
    return np.asarray((moves[:, 0] != moves[:, 1]) & (t.face_domains[:, 1] != OUTSIDE))
