// Package plotting draws meshes, fields, fluxes and curves, and shows them and
// other results in a GoNB notebook.
//
// A function such as [Field] or [Curves] makes a [Figure], its methods adjust
// it, and [Show] or [Figure.Save] draws it:
//
//	plotting.Show(plotting.Field(sol.Final().U).Title("u at t = 0.5"))
//
// [Vary] puts a slider or a menu over whatever a function shows, and needs no
// kernel afterwards. [Explore] calls the function again at each move.
//
// Labels are Unicode text (α, h², ∇u). Write ^{...} for any other exponent and
// _{...} for an index; nothing else is special.
//
// A figure never panics on its data. A value that cannot be drawn (NaN, an
// infinity, or zero on a logarithmic axis) leaves a gap, and a figure with nothing
// to draw says so.
//
// In a notebook, a cell that uses this package shows a progress bar for any
// work, such as a solve or a fit, that lasts more than half a second.
package plotting
