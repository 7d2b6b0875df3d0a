package meshfile

import (
	"regexp"
	"strings"
	"sync"
)

const (
	byMeshio = "convert it with: meshio convert FILE NEW.msh -o gmsh22 --ascii"
	byHand   = "read its points and triangles yourself and pass them to mesh.New, numbered from 0"
)

// format is a kind of file that is no Gmsh mesh: one to read, or to refuse.
type format struct {
	start   *regexp.Regexp // matches the start of such a file, less any # comments
	read    func(*parser)
	message string
}

// formats are tried in order, those known only by a row of numbers last.
var formats = sync.OnceValue(func() (list []format) {
	add := func(pattern, message string) { list = append(list, format{regexp.MustCompile(pattern), nil, message}) }
	reads := func(pattern string, read func(*parser)) {
		list = append(list, format{regexp.MustCompile(pattern), read, ""})
	}
	other := func(pattern, name, remedy string) {
		add(pattern, "this is not a Gmsh, FreeFEM or Medit mesh but "+name+"; "+remedy)
	}
	add(`^\$NOD\s`, "the file is in Gmsh's format 1; "+convert)
	add(`^(\x1f.\x08|PK\x03\x04)`, "the file is compressed; unpack it first")
	add(`^version https://git-lfs`, "the file is a Git LFS pointer; fetch the mesh with git lfs pull")
	reads(`(?i)^(MeshVersionFormatted|Dimension)\s+\d`, (*parser).meditText)
	reads(`^(\x01\x00{3}[\x01-\x04]\x00{3}|\x00{3}\x01\x00{3}[\x01-\x04])`, (*parser).meditBinary)
	add(`\b(buildmesh|savemesh) ?\(`, `the file is a FreeFEM script, not a mesh; let it run savemesh(Th, "NEW.msh")`)
	add(`Point ?\(|SetFactory`, "the file is a Gmsh geometry script, not a mesh; mesh it with: gmsh -2 FILE.geo")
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
	const counts, number = `^\d+[ \t]+\d+[ \t]+\d+\s*\n\s*`, `[-+.,\deEdD]+[ \t]+`
	add(counts+`(`+number+`){3}-?\d+\s*\n`, "the file is a 3D mesh from FreeFEM; only plane meshes of triangles can be used")
	reads(counts+`(`+number+`){2}`, (*parser).freeFEM)
	return list
})

// identify returns the format of a file that is no Gmsh mesh, or the zero value.
func identify(data []byte) format {
	const enough = 1 << 14
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n")
	s := scanner{data: data}
	if s.skipSpace(); s.pos == len(data) {
		return format{message: "the file is empty; " + saveAgain}
	}
	head := strings.TrimSpace(lines.Replace(string(data[:min(len(data), enough)])))
	bare := regexp.MustCompile(`#.*`).ReplaceAllString(lines.Replace(string(data[s.pos:min(len(data), s.pos+enough)])), "")
	for _, f := range formats() {
		if f.start.MatchString(bare) || strings.HasPrefix(f.start.String(), "^") && f.start.MatchString(head) {
			return f
		}
	}
	return format{}
}
