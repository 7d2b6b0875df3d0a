#!/bin/sh
# Save the mesh of square.geo in pieces, as periodic, and in other formats.
set -eu
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

gmsh -2 square.geo -format msh22 -part 3 -part_split -o "$work/text.msh"
gmsh -2 square.geo -format msh22 -part 3 -part_split -part_ghosts -bin -o "$work/binary.msh"
cp "$work/text_1.msh" split-22.msh
cp "$work/binary_2.msh" split-22-binary.msh

{ grep -v Physical square.geo && echo 'Periodic Curve{2} = {4};'; } >"$work/periodic.geo"
gmsh -2 "$work/periodic.geo" -format msh22 -o periodic-22.msh
gmsh -2 "$work/periodic.geo" -format msh41 -bin -o periodic-41-binary.msh

# Of the other formats, only the start is kept.
cp square.geo "$work"
for ending in mesh vtk unv inp bdf stl su2; do
  (cd "$work" && gmsh -2 square.geo -o "a.$ending")
done
for ending in meshb vtu xdmf med xml vol ply off obj; do
  meshio convert "$work/a.stl" "$work/a.$ending"
done
meshio convert "$work/a.stl" "$work/fluent.msh" -o ansys --ascii
(cd "$work" && echo 'mesh m = square(2, 2); savemesh(m, "freefem.msh"); savemesh(m, "freefem.mesh");' >f.edp && FreeFem++ -nw f.edp && rm a.h5 ./*.gmsh)
for file in "$work"/a.* "$work"/f*sh; do
  head -c 200 "$file" >"other/${file##*/}"
done
