// Package export writes solutions to files that other programs read: VTU and
// PVD for ParaView, and CSV for spreadsheets and data frames.
//
// A file appears whole or not at all. One that exists with other content is
// left alone, with an error, unless the option [Overwrite] is given.
package export

import "github.com/fpklab/fpklab/internal/util/safefile"

// Option changes how a file is written.
type Option = safefile.Option

// Overwrite allows an existing file with other content to be replaced.
const Overwrite = safefile.Overwrite
