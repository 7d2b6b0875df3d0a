package bitmap

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"time"

	"github.com/fpklab/fpklab/internal/util/parallel"
)

// Frame is one picture of an animation.
type Frame struct {
	Image *image.Paletted
	Delay time.Duration
}

// PNG encodes frames of one size and palette. Several frames give an animated
// PNG that loops for ever: browsers play it with no script, and other programs
// show its first frame.
func PNG(frames []Frame, dpi float64) ([]byte, error) {
	out := []byte("\x89PNG\r\n\x1a\n")
	chunk := func(kind string, numbers []int, data ...byte) {
		out = binary.BigEndian.AppendUint32(out, uint32(4*len(numbers)+len(data)))
		start := len(out)
		out = append(out, kind...)
		for _, n := range numbers {
			out = binary.BigEndian.AppendUint32(out, uint32(n))
		}
		out = append(out, data...)
		out = binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[start:]))
	}
	areas, stills := make([]image.Rectangle, len(frames)), make([]bytes.Buffer, len(frames))
	err := parallel.For(context.Background(), len(frames), 1, func(i, _ int) error {
		if areas[i] = frames[i].Image.Rect; i > 0 {
			areas[i] = Changed(frames[i-1].Image, frames[i].Image)
		}
		return png.Encode(&stills[i], frames[i].Image.SubImage(areas[i]))
	})
	if err != nil {
		return nil, err
	}
	sequence := 0
	for i, frame := range frames {
		area, still := areas[i], &stills[i]
		var pixels []byte
		for rest := still.Bytes()[8:]; len(rest) > 0; {
			n := binary.BigEndian.Uint32(rest)
			kind, data := string(rest[4:8]), rest[8:8+n]
			rest = rest[12+n:]
			if kind == "IDAT" {
				pixels = append(pixels, data...)
			} else if i == 0 && kind != "IEND" {
				chunk(kind, nil, data...)
			}
		}
		if i == 0 {
			perMetre := int(dpi/0.0254 + 0.5)
			chunk("pHYs", []int{perMetre, perMetre}, 1)
		}
		if len(frames) > 1 {
			if i == 0 {
				chunk("acTL", []int{len(frames), 0})
			}
			delay := int(frame.Delay.Milliseconds())<<16 | 1000 // numerator and denominator
			chunk("fcTL", []int{sequence, area.Dx(), area.Dy(), area.Min.X, area.Min.Y, delay}, 0, 0)
			sequence++
		}
		if i == 0 {
			chunk("IDAT", nil, pixels...)
		} else {
			chunk("fdAT", []int{sequence}, pixels...)
			sequence++
		}
	}
	chunk("IEND", nil)
	return out, nil
}

// Changed returns a rectangle, never empty, outside which a and b are equal.
func Changed(a, b *image.Paletted) image.Rectangle {
	var area image.Rectangle
	for y := range a.Rect.Dy() {
		p, q := a.Pix[y*a.Stride:][:a.Stride], b.Pix[y*a.Stride:][:a.Stride]
		if bytes.Equal(p, q) {
			continue
		}
		from, to := 0, len(p)
		for p[from] == q[from] {
			from++
		}
		for p[to-1] == q[to-1] {
			to--
		}
		area = area.Union(image.Rect(from, y, to, y+1))
	}
	if area.Empty() {
		return image.Rect(0, 0, 1, 1)
	}
	return area
}
