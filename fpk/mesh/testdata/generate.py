"""Save one plate with a hole in the many ways that Gmsh can: plate-*.msh."""

import gmsh  # type: ignore[import-not-found, import-untyped, unused-ignore]


def plate() -> None:
    """Mesh [0, 2] x [0, 1], as two surfaces, less a square hole of side 0.5."""
    gmsh.clear()
    geo = gmsh.model.geo
    outer = [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)]
    hole = [(0.25, 0.25), (0.75, 0.25), (0.75, 0.75), (0.25, 0.75)]
    for x, y in [*outer, *hole, (5, 5)]:
        geo.addPoint(x, y, 0, 0.5)
    for ring in ([1, 2, 3, 4, 5, 6], [7, 8, 9, 10]):
        for a, b in zip(ring, ring[1:] + ring[:1], strict=True):
            geo.addLine(a, b)
    seam = geo.addLine(2, 5)
    left = geo.addCurveLoop([1, seam, 5, 6])
    geo.addPlaneSurface([left, geo.addCurveLoop([7, 8, 9, 10])])
    geo.addPlaneSurface([geo.addCurveLoop([seam, -4, -3, -2])])  # clockwise
    geo.synchronize()
    add = gmsh.model.addPhysicalGroup
    add(0, [11], 1, "probe")
    add(1, [6], 1, "entrée d'air")
    add(1, [1, 2, 3, 4, 5, 6], 2, "outer wall")
    add(1, [7, -8, 9, -10], 7)
    add(1, [seam], 4, "seam")
    add(2, [1, 2], 1, "plate")
    add(2, [2], 2, "right half")
    gmsh.model.mesh.generate(2)


def save(name: str, **options: int) -> None:
    """Write the mesh in versions 2.2 and 4.1, as text and as binary."""
    for key, value in options.items():
        gmsh.option.setNumber("Mesh." + key, value)
    for version in (22, 41):
        for binary in (0, 1):
            gmsh.option.setNumber("Mesh.MshFileVersion", version / 10)
            gmsh.option.setNumber("Mesh.Binary", binary)
            gmsh.write(f"plate-{name}-{version}{'-binary' * binary}.msh")
    for key in options:
        gmsh.option.setNumber("Mesh." + key, 0)


gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
plate()
save("groups")
save("all", SaveAll=1)
save("parametric", SaveParametric=1)
gmsh.model.mesh.setOrder(3)
save("cubic")
plate()
gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
gmsh.model.mesh.partition(3)
save("partitioned")
gmsh.option.setNumber("Mesh.Binary", 0)
gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 1)
gmsh.write("piece.msh")
gmsh.finalize()
