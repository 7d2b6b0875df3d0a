package pdf

import (
	"bytes"
	"image"
	"image/color"
	"io"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	reader "rsc.io/pdf"
)

func TestAnotherLibraryReadsTheFile(t *testing.T) {
	c := New(vg.Point{X: 200, Y: 100})
	c.SetColor(color.NRGBA{R: 255, A: 51})
	c.Fill(vg.Rectangle{Max: vg.Point{X: 30, Y: 40}}.Path())
	img := image.NewNRGBA(image.Rect(0, 0, 2, 1))
	img.SetNRGBA(1, 0, color.NRGBA{1, 2, 3, 4})
	c.DrawImage(vg.Rectangle{Max: vg.Point{X: 5, Y: 6}}, img)
	var file bytes.Buffer
	if _, err := c.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	document, err := reader.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	page := document.Page(1)
	read := func(v reader.Value) string {
		data, _ := io.ReadAll(v.Reader())
		return string(data)
	}
	picture := page.Resources().Key("XObject").Key("I5")
	if got := read(picture) + read(picture.Key("SMask")); got != "\x00\x00\x00\x01\x02\x03\x00\x04" {
		t.Errorf("the image and its mask hold %q", got)
	}
	if width, opacity := page.V.Key("MediaBox").Index(2).Float64(), page.Resources().Key("ExtGState").Key("A51").Key("ca").Float64(); width != 200 || opacity != 0.2 {
		t.Errorf("width %g and opacity %g, want 200 and 0.2", width, opacity)
	}
	for _, want := range []string{"1.000 0.000 0.000 rg", "30.000 40.000 l", "/I5 Do"} {
		if content := read(page.V.Key("Contents")); !strings.Contains(content, want) {
			t.Errorf("no %q in\n%s", want, content)
		}
	}
}
