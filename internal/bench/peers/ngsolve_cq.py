"""Example 1 on RT1 in NGSolve: hybridised, statically condensed, and on all cores.

The flux is hidden, so it is eliminated during assembly and never stored. The edge
system is factorised once. The history is summed by matrix products over blocks of steps.

Usage: ngsolve_cq.py CELLS STEPS ALPHA pardiso|umfpack
Set OPENBLAS_THREAD_TIMEOUT=4, or idle BLAS threads spin and take a core from the solver.
Prints one line of JSON. Imports are not timed.
"""

import json
import sys
import time

import ngsolve as ng
import numpy as np
from netgen.meshing import Mesh
from pyngcore import Flags

FINAL_TIME = 0.5
PROBE = (0.3, 0.62)
BLOCK = 32  # steps that share one pass over the older history

# PARDISO's refinement and scaling are off: they cost time, and the answers agree without them.
SOLVER_FLAGS: dict[str, dict[str, int | str]] = {
    "pardiso": {"ordering": "parallel_metis", "refinement": 0, "iparm10": 0},
    "umfpack": {},
}


def unit_square(cells: int) -> ng.Mesh:
    """Return the grid with diagonals from lower left to upper right, built from arrays."""
    line = np.linspace(0, 1, cells + 1)
    index = np.arange((cells + 1) ** 2, dtype=np.int32).reshape(cells + 1, cells + 1)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    ring = np.concatenate([index[0, :-1], index[:-1, -1], index[-1, :0:-1], index[::-1, 0]])
    grid = Mesh(dim=2)
    grid.AddPoints(np.stack([*np.meshgrid(line, line), np.zeros(index.shape)], axis=-1).reshape(-1, 3))
    grid.AddElements(2, grid.AddRegion("square", 2), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))
    grid.AddElements(1, grid.AddRegion("wall", 1), np.stack([ring[:-1], ring[1:]], axis=-1))
    return ng.Mesh(grid)


def solve(cells: int, steps: int, alpha: float, solver: str) -> dict[str, float]:
    """Return the time taken, and the final solution's L2 norm and value at PROBE."""
    began = time.perf_counter()
    j = np.arange(1, steps + 1)
    weights = np.concatenate([[1], np.cumprod((j - 1 - alpha) / j)]) * (FINAL_TIME / steps) ** -alpha

    mesh = unit_square(cells)
    scalars = ng.L2(mesh, order=1)
    fluxes = ng.Compress(ng.HDiv(mesh, order=1, RT=True, discontinuous=True, hide_all_dofs=True))
    space = scalars * fluxes * ng.FacetFESpace(mesh, order=1, dirichlet="wall")
    (u, sigma, trace), (v, w, mu) = space.TnT()
    normal, force = ng.specialcf.normal(2), ng.CF((ng.x, ng.y))
    form = ng.BilinearForm(space, condense=True, eliminate_hidden=True)
    form += (sigma * w - u * ng.div(w) - u * (force * w) + ng.div(sigma) * v + weights[0] * u * v) * ng.dx
    form += (trace * (w * normal) - (sigma * normal) * mu) * ng.dx(element_boundary=True)
    form.Assemble()
    inverse = form.mat.Inverse(space.FreeDofs(coupling=True), inverse=solver, flags=Flags(SOLVER_FLAGS[solver]))

    u, v = scalars.TnT()
    load = ng.LinearForm(ng.x * (1 - ng.x) * ng.y * (1 - ng.y) * v * ng.dx(bonus_intorder=3)).Assemble()
    first = load.vec.FV().NumPy()  # M U^0
    diagonal = ng.BilinearForm(u * v * ng.dx, diagonal=True).Assemble()  # the basis is orthogonal
    mass = diagonal.mat.AsVector().FV().NumPy()

    rhs, edges, solution = (form.mat.CreateColVector() for _ in range(3))
    rhs[:] = 0
    source, density = rhs.FV().NumPy()[: scalars.ndof], solution.FV().NumPy()[: scalars.ndof]
    history = np.zeros((steps + 1, scalars.ndof))  # M (U^n - U^0)
    for start in range(1, steps + 1, BLOCK):
        block = np.arange(start, min(start + BLOCK, steps + 1))
        older = weights[0] * first - weights[block[:, None] - np.arange(start)] @ history[:start]
        for n in block:
            source[:] = older[n - start] - weights[n - start : 0 : -1].copy() @ history[start:n]
            edges.data = form.harmonic_extension_trans * rhs
            solution.data = inverse * edges
            solution.data += form.harmonic_extension * solution
            solution.data += form.inner_solve * rhs
            history[n] = mass * density - first
    norm = float(np.sqrt(density @ (mass * density)))
    seconds = time.perf_counter() - began

    field = ng.GridFunction(scalars)
    field.vec.FV().NumPy()[:] = density
    return {"seconds": seconds, "norm": norm, "value": field(mesh(*PROBE)), "triangles": mesh.ne}


def main() -> None:
    cells, steps, alpha, solver = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), sys.argv[4]
    with ng.TaskManager():
        solve(2, 1, alpha, solver)  # loads the libraries
        print(json.dumps({**solve(cells, steps, alpha, solver), "version": ng.__version__}))


if __name__ == "__main__":
    main()
