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

{ grep -v Physical square.geo && echo 'Periodic Curve{2} = {4} Translate{1, 0, 0}; Periodic Curve{3} = {1} Translate{0, 1, 0};'; } >"$work/torus.geo"
gmsh -2 "$work/torus.geo" -format msh22 -bin -o torus-22-binary.msh
grep Physical square.geo >>"$work/torus.geo"
gmsh -2 "$work/torus.geo" -format msh41 -order 2 -o torus-41.msh
{ grep -v Physical square.geo && echo 'Periodic Curve{4} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};'; } >"$work/turned.geo"
gmsh -2 "$work/turned.geo" -format msh22 -o turned-22.msh

# One mesh of two layers, as FreeFEM and meshio write it.
cp layers.edp "$work"
(cd "$work" && FreeFem++ -nw layers.edp)
cp "$work/layers.msh" "$work/layers.mesh" .
sed '/^SubDomainFromMesh/,$c End' layers.mesh >"$work/plain.mesh"
meshio convert "$work/plain.mesh" layers.meshb
gmsh -2 square.geo -order 2 -o square-second-order.mesh

# Of the other formats, only the start is kept.
cp square.geo "$work"
for ending in vtk unv inp bdf stl su2; do
  (cd "$work" && gmsh -2 square.geo -o "a.$ending")
done
for ending in vtu xdmf med xml vol ply off obj; do
  meshio convert "$work/a.stl" "$work/a.$ending"
done
meshio convert "$work/a.stl" "$work/fluent.msh" -o ansys --ascii
rm "$work/a.h5"
for file in "$work"/a.* "$work/fluent.msh"; do
  head -c 200 "$file" >"other/${file##*/}"
done
