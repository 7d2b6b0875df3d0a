package gmsh

import (
	"bytes"
	"regexp"
	"sync"
)

const (
	byMeshio  = "convert it with: meshio convert FILE NEW.msh -o gmsh22 --ascii"
	byFreeFEM = `in FreeFEM run: load "iovtk" savevtk("NEW.vtk", readmesh("FILE")); and then: gmsh NEW.vtk -save -format msh41 -o NEW.msh`
	byHand    = "read its points and triangles yourself and pass them to mesh.New, numbered from 0"
)

// format is a kind of file that is mistaken for a Gmsh mesh.
type format struct {
	start   *regexp.Regexp // matches the start of such a file, less any lines of # comments
	message string
}

// formats are tried in order, those known only by a row of numbers last.
var formats = sync.OnceValue(func() (list []format) {
	add := func(pattern, message string) { list = append(list, format{regexp.MustCompile(pattern), message}) }
	other := func(pattern, name, remedy string) { add(pattern, "this is not a Gmsh mesh but "+name+"; "+remedy) }
	add(`^\$NOD\s`, "the file is in Gmsh's format 1; "+convert)
	add(`^(\x1f.\x08|PK\x03\x04)`, "the file is compressed; unpack it first")
	add(`^version https://git-lfs`, "the file is a Git LFS pointer; fetch the mesh with git lfs pull")
	add(`Point ?\(|SetFactory`, "the file is a Gmsh geometry script, not a mesh; mesh it with: gmsh -2 FILE.geo")
	other(`^MeshVersionFormatted \d\s+Dimension\s+2\s+Identifier`, "a Medit mesh (.mesh) from FreeFEM", byFreeFEM)
	other(`^MeshVersionFormatted|^\x01\x00{3}[\x01-\x04]\x00{3}\x03\x00{3}`, "a Medit mesh (.mesh or .meshb)", byMeshio)
	other(`^# vtk DataFile`, "a legacy VTK file (.vtk)", byMeshio)
	other(`<VTKFile[^>]*"(Collection|PUnstructuredGrid)"`, "a list of VTK files (.pvd or .pvtu)", "take a .vtu file that it names, and "+byMeshio)
	other(`<VTKFile`, "a VTK XML file (.vtu)", byMeshio)
	other(`<Xdmf`, "an XDMF file (.xdmf)", byMeshio)
	other(`<dolfin`, "a DOLFIN XML mesh (.xml)", byMeshio)
	other(`^(.HDF\n|CDF[\x01\x02\x05])`, "an HDF5 or NetCDF file, such as MED, Exodus or the data of an XDMF file", "take the .med, .e or .xdmf file, and "+byMeshio)
	other(`(?im)^\*(heading|node)\b`, "an Abaqus input file (.inp)", byMeshio)
	other(`(?m)^(BEGIN BULK|GRID[ *,])`, "a Nastran file (.bdf)", byMeshio)
	other(`(?m)^NDIME ?=`, "an SU2 mesh (.su2)", byMeshio)
	other(`^mesh3d\s`, "a Netgen mesh (.vol)", byMeshio)
	other(`^solid\b`, "an STL file (.stl)", byMeshio)
	other(`^ply\s`, "a PLY file (.ply)", byMeshio)
	other(`^OFF\s`, "an OFF file (.off)", byMeshio)
	other(`(?m)^v +\S+ +\S+ +\S+`, "a Wavefront OBJ file (.obj)", byMeshio)
	other(`^-1\s+(151|164|2411)\s`, "an I-DEAS universal file (.unv)", convert)
	other(`^\(\d+ ["(\d]`, "an ANSYS Fluent mesh (.msh)", byHand)
	// The header of a .node file gives the dimension, and that of an .ele file the
	// nodes of a triangle. Their rows are numbered from 0 or 1, and FreeFEM's are not.
	const triangle, end = "a file of the program Triangle (.node, .ele or .poly)", `[ \t]*(#.*)?\n\s*`
	other(`^\d+[ \t]+2[ \t]+\d+[ \t]+[01]`+end+`\d+[ \t]`, triangle, byHand)
	other(`^\d+[ \t]+[36][ \t]+[012]`+end+`[01]([ \t]+\d+){3}`, triangle, byHand)
	other(`^\d+[ \t]+\d+[ \t]+\d+\s*\n\s*([-+.\deE]+[ \t]+){2}-?\d+\s*\n`, "a FreeFEM mesh (.msh)", byFreeFEM)
	return list
})

// otherFormat says what a file that does not start like a mesh is, if that is known.
func otherFormat(data []byte) (message string, known bool) {
	head := data[:min(len(data), 1<<14)]
	head = bytes.ReplaceAll(bytes.ReplaceAll(head, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	if head = bytes.TrimSpace(head); len(head) == 0 {
		return "the file is empty; " + saveAgain, true
	}
	bare := bytes.TrimSpace(regexp.MustCompile(`(?m)^[ \t]*#.*$`).ReplaceAll(head, nil))
	for _, f := range formats() {
		if f.start.Match(head) || f.start.Match(bare) {
			return f.message, true
		}
	}
	return "this is not a Gmsh mesh: it has no $MeshFormat at its start; save the mesh in Gmsh's MSH format, version 4.1 or 2.2", false
}
