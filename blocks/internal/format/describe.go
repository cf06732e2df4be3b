package format

import (
	"os"
	"slices"

	"github.com/softflow-fec/softflow/blocks/ends"
)

// Describe returns what the start of a regular file says of its samples. Whatever is
// wrong with the file is left for the run to report, so that a flow can be checked
// before its input exists.
func (o Options) Describe(path string) (d ends.Description) {
	describes := func(f ends.Format) bool {
		return (f.Describe != nil || f.Complex && f.Signatures != nil) && (o.Format == "" || f.Name == o.Format)
	}
	if !slices.ContainsFunc(o.Known.Formats, describes) {
		return d
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return d // what is read of a pipe would be lost to the run
	}
	file, err := os.Open(path)
	if err != nil {
		return d
	}
	defer func() { _ = file.Close() }()
	r := NewReader(file, o)
	defer func() { _ = closeIfCloser(r.unpacker) }()
	if r.unpack() != nil || r.matchSignature() != nil {
		return d
	}
	f := r.Spec()
	if f.Describe != nil {
		if found, err := f.Describe(r.input.Data); err == nil {
			d = found
		}
	}
	d.Complex = d.Complex || f.Complex
	return d
}
