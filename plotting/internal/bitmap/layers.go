package bitmap

import (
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
	for i := 0; i < len(a.Pix) && a.Rect == b.Rect; i += 4 {
		if [4]uint8(a.Pix[i:]) != [4]uint8(b.Pix[i:]) {
			*(*[4]uint8)(common.Pix[i:]) = [4]uint8{255, 255, 255, 255}
		}
	}
	return common
}

// Clear makes img clear wherever it equals the ground, which is of its size.
// Laid over the ground, it looks as it did.
func Clear(img, ground *image.RGBA) {
	for i := 0; i < len(img.Pix); i += 4 {
		if [4]uint8(img.Pix[i:]) == [4]uint8(ground.Pix[i:]) {
			*(*[4]uint8)(img.Pix[i:]) = [4]uint8{}
		}
	}
}
