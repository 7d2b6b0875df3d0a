package export

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/fpklab/fpklab/fpk"
	"github.com/fpklab/fpklab/internal/util/progress"
	"github.com/fpklab/fpklab/internal/util/safefile"
)

const defaultFrames, maxFrames = 21, 10_000

// PVD writes a solution at several times, as a series that ParaView plays. For
// "run.pvd" the states go to "run_files/0000.vtu" and so on, each as by [VTU].
//
// The times must increase, and there may be 10,000 of them. With none, it takes
// 21 that are spread evenly over sol.Times(), the first and the last among them.
//
// No file appears or changes unless all can be written. With [Overwrite], the
// frames that an earlier, longer series lists beyond the new ones are removed.
// Other files in the folder are left alone.
func PVD(path string, sol *fpk.Solution, times []float64, options ...Option) error {
	return named("PVD", writePVD(path, sol, times, slices.Contains(options, Overwrite)))
}

// collection is the content of a PVD file.
type collection struct {
	XMLName xml.Name `xml:"VTKFile"`
	Type    string   `xml:"type,attr"`
	Version string   `xml:"version,attr"`
	Frames  []frame  `xml:"Collection>DataSet"`
}

type frame struct {
	Time float64 `xml:"timestep,attr"`
	File string  `xml:"file,attr"`
}

func writePVD(path string, sol *fpk.Solution, times []float64, overwrite bool) error {
	if sol == nil {
		return errors.New("the solution is nil")
	}
	times, err := frameTimes(sol, times)
	if err != nil {
		return err
	}
	parent, name := filepath.Split(path)
	folder := strings.Map(func(r rune) rune { // XML cannot hold every name
		if r == unicode.ReplacementChar || !unicode.IsGraphic(r) {
			return '_'
		}
		return r
	}, strings.TrimSuffix(name, ".pvd")) + "_files"
	index := collection{Type: "Collection", Version: "1.0"}
	for i, t := range times {
		index.Frames = append(index.Frames, frame{t, frameFile(folder, i)})
	}
	batch := safefile.Batch{Overwrite: overwrite}
	defer batch.Discard()
	task := progress.Start("Writing " + name)
	defer task.Done()
	for i, f := range index.Frames {
		s, err := sol.At(f.Time)
		if err != nil {
			return err
		}
		v, err := newSampler(s)
		if err != nil {
			return err
		}
		if err := batch.Add(parent+filepath.FromSlash(f.File), v.writeVTU); err != nil {
			return err
		}
		task.Set(float64(i+1) / float64(len(times)))
	}
	err = batch.Add(path, func(w io.Writer) error { // last, so that it never lists a missing file
		text, err := xml.MarshalIndent(index, "", "  ")
		fmt.Fprintf(w, "%s%s\n", xml.Header, text)
		return err
	})
	if err != nil {
		return err
	}
	if overwrite {
		for _, file := range framesFrom(path, folder, len(times)) {
			batch.Remove(parent + filepath.FromSlash(file))
		}
	}
	return batch.Commit()
}

func frameFile(folder string, i int) string { return fmt.Sprintf("%s/%04d.vtu", folder, i) }

// framesFrom returns the frames from number first on of the series that is at
// path now. A file that PVD would not have listed in its place is no frame.
func framesFrom(path, folder string, first int) (files []string) {
	var old collection
	if text, err := os.ReadFile(path); err != nil || xml.Unmarshal(text, &old) != nil {
		return nil
	}
	for i, f := range old.Frames {
		if i >= first && f.File == frameFile(folder, i) {
			files = append(files, f.File)
		}
	}
	return files
}

// frameTimes checks the times that were asked for, or chooses some.
func frameTimes(sol *fpk.Solution, times []float64) ([]float64, error) {
	if len(times) > maxFrames {
		return nil, fmt.Errorf("there are %d times, each a file, and the limit is %d; give fewer", len(times), maxFrames)
	}
	if i := firstDescent(times); i >= 0 {
		return nil, fmt.Errorf("the times must increase, but times[%d] is %g after %g", i, times[i], times[i-1])
	}
	if len(times) > 0 {
		return times, nil
	}
	all := sol.Times()
	chosen := make([]float64, defaultFrames)
	for i := range chosen {
		chosen[i] = all[i*(len(all)-1)/(defaultFrames-1)]
	}
	return slices.Compact(chosen), nil
}

// firstDescent returns the first i at which times do not increase, or -1.
func firstDescent(times []float64) int {
	for i := 1; i < len(times); i++ {
		if !(times[i] > times[i-1]) {
			return i
		}
	}
	return -1
}
