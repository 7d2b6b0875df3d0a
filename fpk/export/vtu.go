package export

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/internal/util/parallel"
	"github.com/fpklab/fpklab/internal/util/safefile"
)

// VTU writes a state as a VTK unstructured grid, which ParaView and meshio
// read. The name should end in ".vtu".
//
// The point arrays are "u" and "flux", and the cell array "u_mean" is the mean
// of u over each triangle. Nothing is smoothed or rounded: each triangle has
// its own points, so jumps between triangles are kept, and it has as many (3, 6
// or 10) as the degree of the fields calls for. A state with only U or only
// Flux, such as fpk.State{U: field}, gives only those arrays.
//
// On an interval the cells are lines along the x axis. If regions divide the
// mesh, the cell array "region" has their numbers, or -1, and a field such as
// "region clay" gives the number of each name.
func VTU(path string, s fpk.State, options ...Option) error {
	v, err := newSampler(s)
	if err == nil {
		err = safefile.Write(path, slices.Contains(options, Overwrite), v.writeVTU)
	}
	return named("VTU", err)
}

// named puts the function that failed before an error.
func named(function string, err error) error {
	if err != nil {
		return fmt.Errorf("export.%s: %w", function, err)
	}
	return nil
}

// VTK's numbers for types of cell.
const (
	vtkLine              = 3
	vtkQuadraticEdge     = 21
	vtkLagrangeCurve     = 68
	vtkTriangle          = 5
	vtkQuadraticTriangle = 22
	vtkLagrangeTriangle  = 69
)

// writeVTU leaves errors to w, which remembers them.
func (v *sampler) writeVTU(w io.Writer) error {
	nodes, cells := v.numNodes(), v.numCells()
	fmt.Fprint(w, `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
<FieldData>
`)
	writeArray(w, `type="Float64" Name="TimeValue" NumberOfTuples="1"`, 1, func(b []byte, _ int) []byte { return appendFloats(b, v.T) })
	for k, name := range v.mesh.Regions() {
		if v.regions != nil {
			var escaped strings.Builder
			_ = xml.EscapeText(&escaped, []byte(name)) // a strings.Builder takes everything
			writeArray(w, `type="Int32" Name="region `+escaped.String()+`" NumberOfTuples="1"`, 1, func(b []byte, _ int) []byte { return appendInt(b, k) })
		}
	}
	fmt.Fprintf(w, "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n", nodes, cells)
	writeArray(w, `type="Float64" Name="Points" NumberOfComponents="3"`, nodes, func(b []byte, i int) []byte {
		_, x, y := v.node(i)
		return appendFloats(b, x, y, 0)
	})
	fmt.Fprint(w, "</Points>\n<Cells>\n")
	writeArray(w, `type="Int32" Name="connectivity"`, nodes, appendInt)
	writeArray(w, `type="Int32" Name="offsets"`, cells, func(b []byte, t int) []byte { return appendInt(b, (t+1)*len(v.nodes)) })
	kind := [][]byte{{vtkLine, vtkQuadraticEdge, vtkLagrangeCurve}, {vtkTriangle, vtkQuadraticTriangle, vtkLagrangeTriangle}}[v.mesh.Dimension()-1][min(v.degree, 3)-1]
	writeArray(w, `type="UInt8" Name="types"`, cells, func(b []byte, _ int) []byte { return append(b, kind) })
	fmt.Fprint(w, "</Cells>\n")
	v.writeFields(w)
	fmt.Fprint(w, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
	return nil
}

func (v *sampler) writeFields(w io.Writer) {
	fmt.Fprint(w, "<PointData")
	if v.hasU {
		fmt.Fprint(w, ` Scalars="u"`)
	}
	if v.hasFlux {
		fmt.Fprint(w, ` Vectors="flux"`)
	}
	fmt.Fprint(w, ">\n")
	if v.hasU {
		writeArray(w, `type="Float64" Name="u"`, v.numNodes(), func(b []byte, i int) []byte {
			return appendFloats(b, v.U.InTriangle(v.node(i)))
		})
	}
	if v.hasFlux {
		writeArray(w, `type="Float64" Name="flux" NumberOfComponents="3"`, v.numNodes(), func(b []byte, i int) []byte {
			x, y := v.flux(i)
			return appendFloats(b, x, y, 0)
		})
	}
	fmt.Fprint(w, "</PointData>\n")
	if !v.hasU && v.regions == nil {
		return
	}
	fmt.Fprint(w, "<CellData>\n")
	if v.hasU {
		writeArray(w, `type="Float64" Name="u_mean"`, v.numCells(), func(b []byte, cell int) []byte { return appendFloats(b, v.mean(cell)) })
	}
	if v.regions != nil {
		writeArray(w, `type="Int32" Name="region"`, v.numCells(), func(b []byte, cell int) []byte { return appendInt(b, v.regions[cell*v.perCell()]) })
	}
	fmt.Fprint(w, "</CellData>\n")
}

func appendInt(b []byte, i int) []byte { return binary.LittleEndian.AppendUint32(b, uint32(i)) }

func appendFloats(b []byte, values ...float64) []byte {
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

var compressors = sync.Pool{New: func() any {
	z, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	return z
}}

// writeArray writes a DataArray of n tuples, which tuple appends one by one.
// VTK wants blocks that are compressed separately, after a header with their
// number, their size, the size of a last one that is short, and each one's
// compressed size. Header and blocks are two runs of base 64.
func writeArray(w io.Writer, attributes string, n int, tuple func(b []byte, i int) []byte) {
	const perBlock = 1 << 13
	width := len(tuple(nil, 0))
	blocks := make([]bytes.Buffer, parallel.Pieces(n, perBlock))
	parallel.Do(n, perBlock, func(lo, hi int) {
		raw := make([]byte, 0, (hi-lo)*width)
		for i := lo; i < hi; i++ {
			raw = tuple(raw, i)
		}
		z := compressors.Get().(*zlib.Writer)
		defer compressors.Put(z)
		z.Reset(&blocks[lo/perBlock])
		_, _ = z.Write(raw) // a bytes.Buffer takes everything
		_ = z.Close()
	})
	sizes := []int{len(blocks), perBlock * width, n % perBlock * width}
	for i := range blocks {
		sizes = append(sizes, blocks[i].Len())
	}
	var header []byte
	for _, size := range sizes {
		header = binary.LittleEndian.AppendUint64(header, uint64(size))
	}
	fmt.Fprintf(w, "<DataArray %s format=\"binary\">\n%s", attributes, base64.StdEncoding.EncodeToString(header))
	text := base64.NewEncoder(base64.StdEncoding, w)
	for i := range blocks {
		_, _ = blocks[i].WriteTo(text)
	}
	_ = text.Close()
	fmt.Fprint(w, "\n</DataArray>\n")
}
