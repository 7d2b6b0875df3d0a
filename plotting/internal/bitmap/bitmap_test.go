package bitmap

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// A fan of triangles leaves no pixel out, and gives each to one that holds it.
func TestOwners(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	corners := []Point{{0, 0}, {40, 0}, {40, 30}, {0, 30}}
	for i := range 200 {
		hub := Point{40 * random.Float64(), 30 * random.Float64()}
		if i%2 == 0 { // edges through pixels' centres
			hub = Point{math.Floor(hub.X) + 0.5, math.Floor(hub.Y) + 0.5}
		}
		triangle := func(t int) [3]Point { return [3]Point{hub, corners[t], corners[(t+1)%4]} }
		for k, owner := range Owners(41, 30, 4, triangle) {
			x, y := float64(k%41)+0.5, float64(k/41)+0.5
			if (owner < 0) != (x > 40) {
				t.Fatalf("hub %v: (%g, %g) has owner %d", hub, x, y, owner)
			}
			for e := 0; e < 3 && owner >= 0; e++ {
				if a, b := triangle(int(owner))[e], triangle(int(owner))[(e+1)%3]; (b.X-a.X)*(y-a.Y)-(b.Y-a.Y)*(x-a.X) < -1e-9 {
					t.Fatalf("hub %v: (%g, %g) is not in triangle %d", hub, x, y, owner)
				}
			}
		}
	}
}

func TestInkKeepsLength(t *testing.T) {
	k := NewInk(10, 10)
	k.Line(Point{1, 1}, Point{4, 5})
	k.Line(Point{-1e6, 2}, Point{1e6, 2})
	total := 0.0
	for _, l := range k.Length {
		total += float64(l)
	}
	if math.Abs(total-15) > 1e-4 {
		t.Errorf("total length %g, want 15", total)
	}
}

func TestPaletteKeepsLargeAreasExactly(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 1000, 100))
	for i := range 100000 {
		colour := color.RGBA{uint8(i / 1000), 200, 7, 255}
		if i%1000 < 10 { // a thousand rare colours
			colour = color.RGBA{uint8(i / 1000), uint8(i % 10 * 10), 0, 255}
		}
		img.SetRGBA(i%1000, i/1000, colour)
	}
	var p Palette
	p.Count(img)
	out := p.Reduce(img)
	for i := range 100000 {
		got, want := out.At(i%1000, i/1000).(color.RGBA), img.RGBAAt(i%1000, i/1000)
		if d := math.Hypot(float64(got.R)-float64(want.R), float64(got.G)-float64(want.G)); d > 12 || i%1000 >= 10 && d > 0 {
			t.Fatalf("%v became %v", want, got)
		}
	}
}

// The test plays the file as the APNG specification says a viewer does.
func TestAnimatedPNG(t *testing.T) {
	var frames []Frame
	for _, dot := range []int{3, 14, 14, 29} {
		img := image.NewPaletted(image.Rect(0, 0, 6, 5), make(color.Palette, 20))
		for i := range img.Palette {
			img.Palette[i] = color.Gray{uint8(i)}
		}
		img.Pix[dot] = 19
		frames = append(frames, Frame{img, 120 * time.Millisecond})
	}
	file, err := PNG(frames, 96)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := png.Decode(bytes.NewReader(file)); err != nil {
		t.Fatalf("a viewer of still pictures says: %v", err)
	}
	word := func(b []byte, i int) int { return int(binary.BigEndian.Uint32(b[4*i:])) }
	screen := make([]byte, 30)
	var control []byte
	sequence, played, promised := 0, 0, 0
	for rest := file[8:]; len(rest) > 0; {
		n := word(rest, 0)
		kind, data := string(rest[4:8]), rest[8:8+n]
		if int(crc32.ChecksumIEEE(rest[4:8+n])) != word(rest[8+n:], 0) {
			t.Fatalf("%s has the wrong checksum", kind)
		}
		rest = rest[12+n:]
		if kind == "fcTL" || kind == "fdAT" {
			if word(data, 0) != sequence {
				t.Fatalf("%s is number %d, want %d", kind, word(data, 0), sequence)
			}
			sequence, data = sequence+1, data[4:]
		}
		switch kind {
		case "acTL":
			promised = word(data, 0)
		case "fcTL":
			control = data
		case "IDAT", "fdAT":
			r, err := zlib.NewReader(bytes.NewReader(data))
			if err != nil {
				t.Fatal(err)
			}
			rows, _ := io.ReadAll(r)
			width := word(control, 0)
			for y := range word(control, 1) {
				copy(screen[(word(control, 3)+y)*6+word(control, 2):], rows[y*(width+1)+1:][:width])
			}
			if !bytes.Equal(screen, frames[played].Image.Pix) || word(control, 4) != 120<<16|1000 {
				t.Fatalf("frame %d is %v, with control %v", played, screen, control)
			}
			played++
		}
	}
	if played != 4 || promised != 4 {
		t.Errorf("%d frames promised and %d played, want 4", promised, played)
	}
}
