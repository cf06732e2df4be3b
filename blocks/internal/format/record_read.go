package format

import (
	"errors"
	"fmt"
	"io"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// recordReader passes samples on as they arrive, and asks msgpack only for
// numbers and lengths, so no input can make it take memory.
type recordReader struct {
	ends.Input
	fields *msgpack.Decoder
	kind   string
	name   [32]byte
	err    error // the first in a header

	records     int64
	index       int64 // that the next record should have
	earlier     int64 // the index at which earlier connections left off
	left        int64 // values in the present record
	frameValues int64 // in each of its frames
	held        heldAttributes
}

func newRecordReader(in *ends.Input) (ends.Reader, error) {
	d := &recordReader{Input: *in, fields: msgpack.NewDecoder(in.Data)}
	const version = 1 // byte
	if in.Signal.Kind == graph.LLRs && startsWith(in.Data, recordStart) && continuesWith(in.Data, len(recordStart)+version, "\xa4bits") {
		in.Hard, d.Signal.Kind = true, graph.Bits
	}
	d.kind, d.held.found = recordKind(d.Signal), make([]bool, len(in.Attributes))
	return d, nil
}

func (d *recordReader) Read(dst []float32) (n int, err error) {
	for d.left == 0 {
		if _, err := d.Data.Peek(1); err != nil {
			return 0, err
		}
		d.records++
		if err := d.header(); err != nil {
			return 0, d.explain(err)
		}
	}
	if d.Signal.Kind == graph.Bits {
		n, err = (&packedReader{in: d.Data}).Read(dst[:min(int64(len(dst)), d.left+7)])
		n = int(min(int64(n), d.left))
	} else {
		n, err = scalar.Read(dst[:min(int64(len(dst)), d.left)], d.Data, scalar.F32)
	}
	if d.left -= int64(n); err != nil {
		return 0, d.explain(err)
	}
	d.giveAttributes()
	return n, nil
}

func (d *recordReader) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return cutShort(fmt.Sprintf("the input ends within record %d", d.records))
	}
	return fmt.Errorf("record %d: %w", d.records, err)
}

func (d *recordReader) header() error {
	if !startsWith(d.Data, recordStart) {
		if rest, err := d.Data.Peek(len(recordStart)); err != nil && string(rest) == recordStart[:len(rest)] {
			return err
		}
		return errors.New("it does not start as softflow's records do; check the format")
	}
	_, d.err = d.Data.Discard(len(recordStart))
	version := d.integer()
	if d.err == nil && version != plainVersion && version != attributesVersion {
		return fmt.Errorf("it has version %d, but this release reads versions %d and %d", version, plainVersion, attributesVersion)
	}
	kind := d.text(d.name[:], "its kind")
	index := d.integer()
	dimensions := d.length(d.fields.DecodeArrayLen, 2, "its shape")
	count, length := d.integer(), int64(1)
	if dimensions == 2 {
		length = d.integer()
	}
	clear(d.held.found)
	if d.held.names, d.held.given = d.held.names[:0], 0; version == attributesVersion && d.err == nil {
		if dimensions != 2 {
			return errors.New("it has version 2, which is for frames, but not their shape")
		}
		d.err = d.readAttributes(count)
	}
	size := int64(d.length(d.fields.DecodeBytesLen, maxSamples, "its samples"))

	frame := int64(d.Signal.Len)
	switch {
	case d.err != nil:
		return d.err
	case string(kind) != d.kind:
		return fmt.Errorf("it holds %q, but this block reads %q", kind, d.kind)
	case dimensions == 0 || count > 8*maxSamples/max(length, 1) || length == 0 || sampleBytes(d.Signal, count*length) != size:
		return fmt.Errorf("its shape does not match its %s of samples", words.Size(size))
	case dimensions == 2 && frame > 0 && length != frame:
		return fmt.Errorf("it holds frames of %d, but the flow takes frames of %d", length, frame)
	}
	if err := d.checkAttributesFound(); err != nil {
		return err
	}
	d.frameValues = length * int64(bridge.Width(d.Signal))
	d.left = count * d.frameValues
	return d.follow(index, count, d.frameValues, dimensions == 2)
}

// follow reports a break in the indices, each of which stands for so many values.
func (d *recordReader) follow(index, count, values int64, frames bool) error {
	noun, due := "position", d.index
	if d.records == 1 && index > 0 { // the sender has run on, and not started anew
		due = d.earlier
	}
	gap := index - due
	if frames {
		noun = "frame"
	}
	switch {
	case index == d.index:
		d.index += count
		return nil
	case index > 1<<62/values:
		return fmt.Errorf("no input is long enough for its index of %d", index)
	case gap > 0:
		d.Lost(gap)
		d.Warn(fmt.Sprintf("a gap in the records: %s missing, from index %d to %d", words.Plural(gap, noun), due, index-1))
	case gap < 0:
		d.Warn(fmt.Sprintf("the records go back from index %d to %d: they are repeated, out of order or from a new run", due, index))
	}
	d.index = index + count
	return ends.Jump{To: index * values}
}

// nextIndex returns the index of the first frame or position that has not come whole.
func (d *recordReader) nextIndex() int64 {
	if d.frameValues == 0 {
		return d.earlier
	}
	return d.index - divideUp(d.left, d.frameValues)
}

func (d *recordReader) integer() (n int64) {
	if d.err != nil {
		return 0
	}
	if n, d.err = d.fields.DecodeInt64(); d.err == nil && (n < 0 || n > 1<<62) {
		d.err = fmt.Errorf("it has %d where a count should be", n)
	}
	return n
}

// text reads a string into buf, which bounds its length.
func (d *recordReader) text(buf []byte, what string) []byte {
	if buf = buf[:d.length(d.fields.DecodeBytesLen, len(buf), what)]; d.err == nil {
		_, d.err = io.ReadFull(d.Data, buf)
	}
	return buf
}

func (d *recordReader) length(decode func() (int, error), limit int, what string) (n int) {
	if d.err == nil {
		if n, d.err = decode(); d.err == nil && (n < 0 || n > limit) {
			d.err = fmt.Errorf("it gives %s a length of %d; the limit is %d", what, n, limit)
		}
	}
	if d.err != nil {
		return 0
	}
	return n
}
