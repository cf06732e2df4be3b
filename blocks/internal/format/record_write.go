package format

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

const (
	usualSamples  = 1 << 16 // bytes that a writer aims at
	packetSamples = 1400    // the same over UDP, so that Ethernet does not fragment it
	recordHeader  = 64      // bytes of a record besides its samples and attributes
	maxDatagram   = 65507 - recordHeader
)

type recordWriter struct {
	*ends.Output
	kind string
	// A record has at most so many frames of a length. That is 0 for the positions of
	// a stream, as which frames go that exceed DatagramSize.
	perRecord, length int

	fields  *msgpack.Encoder
	record  bytes.Buffer
	samples []byte
	count   int64 // values taken or lost
}

func newRecordWriter(out *ends.Output) (ends.Writer, error) {
	w := &recordWriter{Output: out, kind: recordKind(out.Signal), length: out.Signal.Len}
	w.fields = msgpack.NewEncoder(&w.record)
	perRecord, perFrame := attributeBytes(out.Attributes)
	least, frame := recordHeader+sampleBytes(out.Signal, 1), sampleBytes(out.Signal, int64(w.length))+perRecord+perFrame
	if len(out.Attributes) > 0 {
		least = recordHeader + frame // a frame that is cut has nowhere to keep them
	}
	room := int64(usualSamples)
	switch size := int64(out.DatagramSize); {
	case size > 0 && size < least:
		return nil, fmt.Errorf("a record needs datagrams of at least %d bytes, and the address has size=%d", least, size)
	case size > 0:
		if room = size - recordHeader; frame > room {
			w.length = 0
		}
	case out.Datagrams && frame > maxDatagram:
		return nil, fmt.Errorf("a record of one frame takes %s, more than a UDP datagram holds; use tcp://, or cut the frames with ?size=N", words.Size(frame))
	case out.Datagrams:
		room = packetSamples
	}
	w.perRecord = int(max(8*(room-perRecord)/(sampleBytes(out.Signal, 8*int64(max(w.length, 1)))+8*perFrame), 1))
	if len(out.Attributes) > 0 {
		w.perRecord = min(w.perRecord, maxAttributedFrames)
	}
	return w, nil
}

// Write hands over each record in one write, which UDP needs.
func (w *recordWriter) Write(p ends.Piece) error {
	width := bridge.Width(w.Signal)
	if p.Start {
		w.count = p.Position * int64(width)
	}
	unit := max(w.length, 1) * width
	for part := range slices.Chunk(p.Values, w.perRecord*unit) {
		if w.Signal.Kind == graph.Bits {
			w.samples = pack(w.samples[:0], part)
		} else {
			w.samples = scalar.AppendFloat32(w.samples[:0], part)
		}
		count := len(part) / unit
		own := count * len(w.Attributes)
		if err := w.encode(w.count/int64(unit), count, p.Attributes[:own]); err != nil {
			return err
		}
		if err := emit(w.Data, w.record.Bytes()); err != nil {
			return err
		}
		w.count, p.Attributes = w.count+int64(len(part)), p.Attributes[own:]
	}
	return nil
}

func (w *recordWriter) encode(index int64, count int, attributes []float64) error {
	w.record.Reset()
	e, version := w.fields, int64(plainVersion)
	if len(attributes) > 0 {
		version = attributesVersion
	}
	err := errors.Join(e.EncodeArrayLen(recordFields), e.EncodeString(recordName), e.EncodeInt(version), e.EncodeString(w.kind), e.EncodeInt(index))
	if w.length == 0 {
		err = errors.Join(err, e.EncodeArrayLen(1), e.EncodeInt(int64(count)))
	} else {
		err = errors.Join(err, e.EncodeArrayLen(2), e.EncodeInt(int64(count)), e.EncodeInt(int64(w.length)))
	}
	if version == attributesVersion {
		err = errors.Join(err, e.EncodeArrayLen(2), encodeAttributes(e, w.Attributes, attributes))
	}
	return errors.Join(err, e.EncodeBytes(w.samples))
}
