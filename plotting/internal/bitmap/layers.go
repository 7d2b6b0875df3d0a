package bitmap

import (
	"encoding/binary"
	"image"
	"slices"
)

// Still returns a picture as a PNG file of 256 colours.
func Still(img *image.RGBA, dpi float64) ([]byte, error) {
	var colours Palette
	colours.Count(img)
	return PNG([]Frame{{Image: colours.Reduce(img)}}, dpi)
}

// Common returns a, but white wherever b is of its size and differs from it.
func Common(a, b *image.RGBA) *image.RGBA {
	common := &image.RGBA{Pix: slices.Clone(a.Pix), Stride: a.Stride, Rect: a.Rect}
	if a.Rect == b.Rect {
		replace(common.Pix, b.Pix, false, 0xffffffff)
	}
	return common
}

// Clear makes img clear wherever it equals the ground, which is of its size.
// Laid over the ground, it looks as it did.
func Clear(img, ground *image.RGBA) { replace(img.Pix, ground.Pix, true, 0) }

// replace gives a colour to the pixels of a that equal those of b, or to those that do not.
func replace(a, b []uint8, equal bool, colour uint32) {
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		if (binary.LittleEndian.Uint32(a) == binary.LittleEndian.Uint32(b)) == equal {
			binary.LittleEndian.PutUint32(a, colour)
		}
	}
}
