// Package ends holds the blocks that read and write files and sockets.
package ends

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/transport"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

// Specs returns the package's block types.
func Specs() []graph.Spec { return []graph.Spec{readBits, readLLRs, readSymbols, write, throttle} }

var (
	placeParams = []graph.Param{
		{Name: "path", Default: "-", Help: "a file or a FIFO, - for the standard stream, or a tcp:// or udp:// address"},
		{Name: "format", Choices: format.Names(), Help: "how the values are stored; by default the extension says"},
		{Name: "fallback", Choices: []string{"bits", "packed", "f32", "s8", "s16", "u8"}, Help: "the format if neither the extension nor an input's first bytes say; by default bits or f32"},
	}
	softParams = slices.Concat(placeParams, []graph.Param{
		{Name: "gain", Type: graph.Float, Default: "1", Min: 1e-30, Max: 1e30, Help: "multiplies each soft value"},
		{Name: "positive", Type: graph.Int, Default: "0", Max: 1, Help: "the bit that a positive stored value stands for"},
	})
	softReadParams = slices.Concat(softParams, []graph.Param{{
		Name: "soft_bits", Type: graph.Int, Max: bridge.MaxSoftBits,
		Help: "n, if the numbers are unsigned levels from 0, a sure zero, to 2^n - 1, a sure one; by default, or at 0, the format says what they mean",
	}})
)

const valuesHelp = "Bits or numbers read or written."

// end is a place with the way in which values are stored there.
type end struct {
	format.Options
	place transport.Place
	// metadata is the other file of a SigMF recording that has two.
	metadata string
}

// newEnd reads the parameters that all ends share, and declares the places.
func newEnd(s *graph.Setup, declare func(place string)) (e end, err error) {
	if e.place, err = transport.Parse(s.Text("path")); err != nil {
		return e, &graph.ParamError{Param: "path", Err: err}
	}
	e.Format, e.Fallback, e.Gain = format.Format(s.Text("format")), format.Format(s.Text("fallback")), 1
	if e.place.Scheme == transport.File {
		e.Format = cmp.Or(e.Format, format.ByExtension(e.place.Name))
	}
	switch {
	case e.Format != format.SigMF:
	case e.place.Scheme != transport.File:
		return e, &graph.ParamError{Param: "format", Err: errors.New("a SigMF recording is a pair of files; on a pipe or a socket use a raw format such as cf32")}
	case !format.SigMFArchive(e.place.Name):
		e.metadata, e.place.Name = format.SigMFPair(e.place.Name)
		declare(e.metadata)
	}
	declare(e.place.String())
	return e, nil
}

func gain(s *graph.Setup) float32 { return float32(s.Float("gain") * float64(1-2*s.Int("positive"))) }

// takesElements says that the end has no use for bytes if the run's standard
// stream is a channel of go-streams.
func (e *end) takesElements() bool { return e.place.Scheme == transport.Standard && e.Format == "" }

// named puts the place before an error; standard is what "-" is called.
func (e *end) named(standard string, err error) error {
	var system *fs.PathError
	if errors.As(err, &system) {
		err = fmt.Errorf("cannot %s: %w", system.Op, system.Err)
	}
	if e.place.Scheme == transport.Standard {
		return fmt.Errorf("%s: %w", standard, err)
	}
	return fmt.Errorf("%v: %w", e.place, err)
}

// A piece is the element that the ends pass through go-streams. It goes by
// pointer and is used again, so that nothing is allocated in steady state.
type piece struct {
	values []float32
	// position is that of the first value since the last break; see [graph.Call].
	position int64
	// broken says that a break, such as a new connection or a gap, comes before the values.
	broken bool
}
