package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// bitsRecordStart goes on with the version and the kind.
const bitsRecordStart = recordStart + string(rune(recordVersion)) + "\xa4bits"

// recordDecoder passes samples on as they arrive, and asks msgpack only for
// integers and lengths, so no input can make it take memory.
type recordDecoder struct {
	Options
	in     *bufio.Reader
	fields *msgpack.Decoder
	kind   string
	name   [32]byte
	err    error // the first in a header

	records int64
	index   int64 // that the next record should have
	left    int64 // values in the present record
}

func newRecordDecoder(in *bufio.Reader, o Options) *recordDecoder {
	return &recordDecoder{Options: o, in: in, fields: msgpack.NewDecoder(in), kind: recordKind(o.Signal)}
}

func (d *recordDecoder) decode(dst []float32) (n int, err error) {
	for d.left == 0 {
		if _, err := d.in.Peek(1); err != nil {
			return 0, err
		}
		d.records++
		if err := d.header(); err != nil {
			return 0, d.explain(err)
		}
	}
	if d.Signal.Kind == graph.Bits {
		n, err = (&packedDecoder{in: d.in}).decode(dst[:min(int64(len(dst)), d.left+7)])
		n = int(min(int64(n), d.left))
	} else {
		n, err = rawDecoder{d.in, scalar.F32}.decode(dst[:min(int64(len(dst)), d.left)])
	}
	if d.left -= int64(n); err != nil {
		return 0, d.explain(err)
	}
	return n, nil
}

func (d *recordDecoder) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, new(partialSample)) {
		return cutShort(fmt.Sprintf("the input ends within record %d", d.records))
	}
	return fmt.Errorf("record %d: %w", d.records, err)
}

func (d *recordDecoder) header() error {
	if !startsWith(d.in, recordStart) {
		if rest, err := d.in.Peek(len(recordStart)); err != nil && string(rest) == recordStart[:len(rest)] {
			return err
		}
		return errors.New("it does not start as softflow's records do; check the format")
	}
	_, d.err = d.in.Discard(len(recordStart))
	if version := d.integer(); d.err == nil && version != recordVersion {
		return fmt.Errorf("it has version %d, but this release reads version %d", version, recordVersion)
	}
	kind := d.name[:d.length(d.fields.DecodeBytesLen, len(d.name), "its kind")]
	if d.err == nil {
		_, d.err = io.ReadFull(d.in, kind)
	}
	index := d.integer()
	dimensions := d.length(d.fields.DecodeArrayLen, 2, "its shape")
	count, length := d.integer(), int64(1)
	if dimensions == 2 {
		length = d.integer()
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
	d.left = count * length * int64(bridge.Width(d.Signal))
	return d.follow(index, count, length*int64(bridge.Width(d.Signal)), dimensions == 2)
}

// follow reports a break in the indices, each of which stands for so many values.
func (d *recordDecoder) follow(index, count, values int64, frames bool) error {
	noun, gap := "position", index-d.index
	if frames {
		noun = "frame"
	}
	switch {
	case gap == 0:
		d.index += count
		return nil
	case index > 1<<62/values:
		return fmt.Errorf("no input is long enough for its index of %d", index)
	case gap > 0:
		d.Lost(gap)
		d.Warn(fmt.Sprintf("a gap in the records: %s missing, from index %d to %d", words.Plural(gap, noun), d.index, index-1))
	default:
		d.Warn(fmt.Sprintf("the records go back from index %d to %d: they are repeated, out of order or from a new run", d.index, index))
	}
	d.index = index + count
	return jump{index * values}
}

func (d *recordDecoder) integer() (n int64) {
	if d.err != nil {
		return 0
	}
	if n, d.err = d.fields.DecodeInt64(); d.err == nil && (n < 0 || n > 1<<62) {
		d.err = fmt.Errorf("it has %d where a count should be", n)
	}
	return n
}

func (d *recordDecoder) length(decode func() (int, error), limit int, what string) (n int) {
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
