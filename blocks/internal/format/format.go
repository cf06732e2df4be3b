// Package format reads and writes bits, symbols and LLRs in the formats that
// docs/formats.md describes. Every format passes its values as float32, a bit
// being 0 or 1, so that all that follows a reader is written once.
package format

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
)

// Format is a way to store values. The empty one leaves a reader to tell from
// the first bytes.
type Format string

// The formats.
const (
	Bits    Format = "bits"
	Packed  Format = "packed"
	Text    Format = "text"
	F32     Format = "f32"
	S8      Format = "s8"
	S16     Format = "s16"
	U8      Format = "u8"
	CF32    Format = "cf32"
	Npy     Format = "npy"
	SigMF   Format = "sigmf"
	Msgpack Format = "msgpack"
)

// Names lists the formats.
func Names() []string {
	return []string{"bits", "packed", "text", "f32", "s8", "s16", "u8", "cf32", "npy", "sigmf", "msgpack"}
}

var extensions = map[string]Format{
	".bits": Bits, ".packed": Packed,
	".txt": Text, ".text": Text, ".csv": Text, ".tsv": Text,
	".f32": F32, ".s8": S8, ".s": S8, ".cs8": S8, ".s16": S16, ".cs16": S16, ".u8": U8,
	".cf32": CF32, ".fc32": CF32, ".cfile": CF32,
	".npy": Npy, ".npz": Npy, // the reader of npy says what to do about npz
	".sigmf": SigMF, ".sigmf-meta": SigMF, ".sigmf-data": SigMF,
	".msgpack": Msgpack, ".mpk": Msgpack,
}

// ByExtension returns the format that a file's name implies, if any.
func ByExtension(path string) Format { return extensions[strings.ToLower(filepath.Ext(path))] }

// Plain returns the raw format that holds a signal as it is.
func Plain(s graph.Signal) Format {
	switch {
	case s.Kind == graph.Bits:
		return Bits
	case s.Complex:
		return CF32
	}
	return F32
}

// An encoding is how a raw format stores a value: as zero + value*sign.
type encoding struct {
	scalar.Type
	zero, sign float32
}

var encodings = map[Format]encoding{
	Bits: {scalar.U8, 0, 1},
	F32:  {scalar.F32, 0, 1},
	CF32: {scalar.F32, 0, 1},
	S8:   {scalar.S8, 0, 1},
	S16:  {scalar.S16, 0, 1},
	U8:   {scalar.U8, 127.5, -1},
}

// hard formats can hold nothing but bits, and soft ones nothing but levels.
func (f Format) hard() bool { return f == Bits || f == Packed }
func (f Format) soft() bool { return f == SigMF || f != Bits && encodings[f].Size > 0 }

// Options say what is read or written.
type Options struct {
	Format Format
	// Fallback, if set, is guessed in place of [Plain].
	Fallback Format
	Signal   graph.Signal
	// Gain multiplies soft values. It is negative where positive stands for 1.
	Gain float32
	// SoftBits, unless it is 0, says that the numbers read are unsigned levels of
	// so many bits, from 0 for a sure zero up to a sure one.
	SoftBits int
	// Warn reports what is suspect but need not end the run.
	Warn func(message string)
	// Lost reports frames, or positions of a stream, missing between records, and
	// samples missing between the captures of a recording.
	Lost func(count int64)
	// Datagrams says that each record must fit a UDP datagram.
	Datagrams bool
	// DatagramSize, if set, is the most bytes that a record may take.
	DatagramSize int

	dataset      encoding // see [Options.Describe]
	sampleSize   int64    // in bytes
	gaps         []captureGap
	offset, size int64 // see [Options.Unarchive]
}

func (o Options) encoding() encoding {
	if o.Format == SigMF {
		return cmp.Or(o.dataset, encodings[F32])
	}
	return encodings[o.Format]
}

// CheckRead says whether the format can give the signal.
func (o Options) CheckRead() error {
	if o.SoftBits == 0 {
		o.Format = cmp.Or(o.Format, o.Fallback)
	}
	switch s := o.Signal; {
	case s.Kind == graph.Bits && o.Format.soft():
		return fmt.Errorf("%s holds soft values, not bits; bits come as bits (a byte each), packed, text, npy or msgpack", o.Format)
	case s.Faded && o.Format != Msgpack:
		return errors.New("only msgpack holds the gains of faded symbols")
	}
	return o.checkLevelFormat()
}

// CheckWrite says whether the format can take the signal.
func (o Options) CheckWrite() error {
	o.Format = cmp.Or(o.Format, o.Fallback)
	if o.Signal.Kind != graph.Bits && o.Format.hard() {
		return fmt.Errorf("%s cannot hold %v; choose a format such as f32, or write hard decisions", o.Format, o.Signal.Kind)
	}
	if o.Format == Msgpack {
		return o.checkRecord()
	}
	return nil
}
