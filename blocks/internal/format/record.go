package format

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// A record is the msgpack array [recordName, version, kind, index, shape, samples].
const (
	recordName    = "softflow"
	recordVersion = 1
	recordFields  = 6
	recordStart   = "\x96\xa8" + recordName

	maxSamples    = 1 << 30 // bytes in a record: the longest frame of the widest kind fits
	usualSamples  = 1 << 16 // bytes that a writer aims at
	packetSamples = 1400    // the same over UDP, so that Ethernet does not fragment it
	recordHeader  = 64      // bytes of a record ahead of its samples
	maxDatagram   = 65507 - recordHeader
)

func recordKind(s graph.Signal) string {
	switch s.Kind {
	case graph.Bits:
		return "bits"
	case graph.LLRs:
		return "llrs"
	}
	kind := "symbols"
	if s.Complex {
		kind = "complex_" + kind
	}
	if s.Faded {
		kind = "faded_" + kind
	}
	return kind
}

// sampleBytes returns the size of some positions of a signal in a record.
func sampleBytes(s graph.Signal, positions int64) int64 {
	if s.Kind == graph.Bits {
		return (positions + 7) / 8
	}
	return 4 * positions * int64(bridge.Width(s))
}

func (o Options) checkRecord() error {
	least, frame := recordHeader+sampleBytes(o.Signal, 1), sampleBytes(o.Signal, int64(o.Signal.Len))
	switch {
	case o.DatagramSize > 0 && int64(o.DatagramSize) < least:
		return fmt.Errorf("a record needs datagrams of at least %d bytes, and the address has size=%d", least, o.DatagramSize)
	case o.DatagramSize == 0 && o.Datagrams && frame > maxDatagram:
		return fmt.Errorf("a record of one frame takes %s, more than a UDP datagram holds; use tcp://, or cut the frames with ?size=N", words.Size(frame))
	}
	return nil
}

// recordShape returns how many frames go into a record, and their length. That
// is 0 for the positions of a stream, as which frames go that exceed DatagramSize.
func (o Options) recordShape() (count, length int) {
	room, length := usualSamples, o.Signal.Len
	if o.DatagramSize > 0 {
		if room = o.DatagramSize - recordHeader; sampleBytes(o.Signal, int64(length)) > int64(room) {
			length = 0
		}
	} else if o.Datagrams {
		room = packetSamples
	}
	return max(8*room/int(sampleBytes(o.Signal, 8*int64(max(length, 1)))), 1), length
}

type recordEncoder struct {
	*msgpack.Encoder
	record bytes.Buffer
	kind   string
}

// writeRecords hands over each record in one write, which UDP needs.
func (w *Writer) writeRecords(values []float32) error {
	if w.records == nil {
		w.records = &recordEncoder{kind: recordKind(w.Signal)}
		w.records.Encoder = msgpack.NewEncoder(&w.records.record)
	}
	perRecord, length := w.recordShape()
	unit := max(length, 1) * bridge.Width(w.Signal)
	for part := range slices.Chunk(values, perRecord*unit) {
		if w.Signal.Kind == graph.Bits {
			w.buf = pack(w.buf[:0], part)
		} else {
			w.buf = scalar.AppendFloat32(w.buf[:0], part)
		}
		if err := w.records.encode(w.count/int64(unit), len(part)/unit, length, w.buf); err != nil {
			return err
		}
		if err := w.emit(w.records.record.Bytes()); err != nil {
			return err
		}
		w.count += int64(len(part))
	}
	return nil
}

func (e *recordEncoder) encode(index int64, count, length int, samples []byte) error {
	e.record.Reset()
	err := errors.Join(e.EncodeArrayLen(recordFields), e.EncodeString(recordName), e.EncodeInt(recordVersion),
		e.EncodeString(e.kind), e.EncodeInt(index))
	if length == 0 {
		return errors.Join(err, e.EncodeArrayLen(1), e.EncodeInt(int64(count)), e.EncodeBytes(samples))
	}
	return errors.Join(err, e.EncodeArrayLen(2), e.EncodeInt(int64(count)), e.EncodeInt(int64(length)), e.EncodeBytes(samples))
}
