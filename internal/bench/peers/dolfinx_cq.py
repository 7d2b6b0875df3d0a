"""Example 1 on RT1 as a careful user of DOLFINx 0.5 writes it (Debian: python3-dolfinx).

One sparse LU of the saddle-point matrix, then a solve and a BLAS history sum each step.
With the driving force (5 sin 20t, 0), the matrix is assembled and factored again at each step.

Usage: dolfinx_cq.py CELLS STEPS ALPHA mumps|umfpack [driven]
Prints one line of JSON. Imports and the compilation of forms are not timed.
"""

import json
import logging
import sys
import time

import dolfinx
import numpy as np
import ufl
from dolfinx import fem, geometry, mesh
from mpi4py import MPI
from petsc4py import PETSc

FINAL_TIME = 0.5
PROBE = np.array([[0.3, 0.62, 0.0]])


def assemble(form: fem.FormMetaClass) -> PETSc.Mat:
    matrix = fem.petsc.assemble_matrix(form)
    matrix.assemble()
    return matrix


def factor(form: fem.FormMetaClass, solver: str) -> PETSc.KSP:
    ksp = PETSc.KSP().create(MPI.COMM_SELF)
    ksp.setOperators(assemble(form))
    ksp.setType("preonly")
    ksp.getPC().setType("lu")
    ksp.getPC().setFactorSolverType(solver)
    ksp.setUp()
    return ksp


def solve(cells: int, steps: int, alpha: float, solver: str, driven: bool) -> dict[str, float]:
    """Return the time taken, and the final solution's L2 norm and value at PROBE."""
    began = time.perf_counter()
    tau, j = FINAL_TIME / steps, np.arange(1, steps + 1)
    order = 1 - alpha if driven else alpha
    weights = np.concatenate([[1], np.cumprod((j - 1 - order) / j)]) * tau**-order

    square = mesh.create_unit_square(MPI.COMM_SELF, cells, cells)
    element = ufl.FiniteElement("RT", ufl.triangle, 2) * ufl.FiniteElement("DG", ufl.triangle, 1)
    space = fem.FunctionSpace(square, element)
    (sigma, u), (w, v) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
    x = ufl.SpatialCoordinate(square)
    shift = fem.Constant(square, tau**-alpha)
    integrand = ufl.dot(sigma, w) - u * ufl.div(w) - u * ufl.dot(x, w) + ufl.div(sigma) * v + shift * u * v
    driving = fem.Constant(square, 0.0)
    if driven:
        integrand -= u * driving * w[0]
    form = fem.form(integrand * ufl.dx)
    ksp = factor(form, solver)

    scalar = np.array(space.sub(1).collapse()[1])
    mass = assemble(fem.form(u * v * ufl.dx))
    load = fem.petsc.assemble_vector(fem.form(x[0] * (1 - x[0]) * x[1] * (1 - x[1]) * v * ufl.dx))
    first = load.array[scalar].copy()  # M U^0
    rhs, solution, weighted = (mass.createVecRight() for _ in range(3))
    history = np.zeros((steps + 1, len(scalar)))
    if driven:
        # (U^n - U^(n-1))/tau + L(t_n) W^n = 0 is solved for W^n = weights[0] U^n + past.
        # The history holds U^n, and the symbolic factorisation is kept.
        matrix, past, before = ksp.getOperators()[0], mass.createVecRight(), first
        for n in range(1, steps + 1):
            driving.value = 5 * np.sin(20 * n * tau)
            matrix.zeroEntries()
            fem.petsc.assemble_matrix(matrix, form)
            matrix.assemble()
            past.array[scalar] = weights[n:0:-1].copy() @ history[:n]
            mass.mult(past, weighted)
            rhs.array[scalar] = (before + weighted.array[scalar] / weights[0]) / tau
            ksp.solve(rhs, solution)
            solution.array[:] = (solution.array - past.array) / weights[0]
            mass.mult(solution, weighted)
            history[n], before = solution.array[scalar], weighted.array[scalar].copy()
    else:
        for n in range(1, steps + 1):  # the history holds M (U^n - U^0)
            rhs.array[scalar] = weights[0] * first - weights[n:0:-1].copy() @ history[:n]
            ksp.solve(rhs, solution)
            mass.mult(solution, weighted)
            history[n] = weighted.array[scalar] - first
    norm = float(np.sqrt(solution.dot(weighted)))
    seconds = time.perf_counter() - began

    field = fem.Function(space)
    field.x.array[:] = solution.array
    near = geometry.compute_collisions(geometry.BoundingBoxTree(square, 2), PROBE)
    cell = geometry.compute_colliding_cells(square, near, PROBE).links(0)[:1]
    value = float(field.sub(1).eval(PROBE, cell)[0])
    return {"seconds": seconds, "norm": norm, "value": value, "triangles": square.topology.index_map(2).size_local}


def main() -> None:
    logging.disable(logging.INFO)
    cells, steps, alpha, solver = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), sys.argv[4]
    driven = sys.argv[5:] == ["driven"]
    solve(2, 1, alpha, solver, driven)  # compiles the forms
    print(json.dumps({**solve(cells, steps, alpha, solver, driven), "version": dolfinx.__version__}))


if __name__ == "__main__":
    main()
