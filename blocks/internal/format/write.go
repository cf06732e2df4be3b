package format

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// Writer stores values. It holds nothing back but the bits of an incomplete
// byte, and an npy array whose header it could not correct later.
type Writer struct {
	Options
	out   io.Writer
	buf   []byte
	held  [][]byte  // of an npy array, ahead of buf
	count int64     // values taken
	bits  []float32 // of an incomplete byte

	records *recordEncoder
}

// NewWriter returns a writer. If w is an [io.WriterAt], it must be at its start.
func NewWriter(w io.Writer, o Options) *Writer { return &Writer{Options: o, out: w} }

// Write stores whole frames, or whole positions of a stream. It may change them.
func (w *Writer) Write(values []float32) error {
	w.level(values)
	switch w.Format {
	case Npy:
		return w.writeArray(values)
	case Msgpack:
		return w.writeRecords(values)
	case Text:
		w.buf = w.appendText(w.buf[:0], values)
	case Packed:
		w.buf = w.appendPacked(w.buf[:0], values)
	default:
		w.buf = w.encoding().append(w.buf[:0], values)
	}
	w.count += int64(len(values))
	return w.emit(w.buf)
}

// Restart begins a new stream, at the index of a position. Records show that by
// their indices, and packed bits go on in a new byte.
func (w *Writer) Restart(position int64) error {
	if w.Format == Msgpack {
		w.count = position * int64(bridge.Width(w.Signal))
	}
	last := pack(nil, w.bits)
	w.bits = w.bits[:0]
	return w.emit(last)
}

// Close completes the format. It does not close what lies beneath.
func (w *Writer) Close() error {
	switch w.Format {
	case Npy:
		return w.closeArray()
	case Packed:
		if w.Signal.Streams > 0 && len(w.bits) > 0 {
			w.Warn(fmt.Sprintf("the stream's last byte is filled with %s, which a reader cannot tell from data", words.Plural(int64(8-len(w.bits)), "zero")))
		}
		return w.emit(pack(nil, w.bits))
	}
	return nil
}

func (w *Writer) emit(data []byte) error {
	if len(data) == 0 {
		return nil
	}
	_, err := w.out.Write(data)
	return err
}

// level applies the gain. In a format of soft values, bit 0 is +1 before that,
// except that u8 has a scale of its own.
func (w *Writer) level(values []float32) {
	zero, gain := float32(0), w.Gain
	switch {
	case w.Signal.Kind != graph.Bits:
	case !w.Format.soft():
		return
	case w.Format == U8:
		zero, gain = 0.5, -255*gain
	default:
		zero, gain = 0.5, -2*gain
	}
	if gain != 1 || zero != 0 {
		for i, v := range values {
			values[i] = (v - zero) * gain
		}
	}
}

func (e encoding) append(dst []byte, values []float32) []byte {
	switch {
	case e.Type == scalar.F32:
		return scalar.AppendFloat32(dst, values)
	case e.Type == scalar.S16:
		for _, v := range values {
			dst = binary.LittleEndian.AppendUint16(dst, uint16(saturate(v, math.MaxInt16)))
		}
	case e.Type == scalar.S8:
		for _, v := range values {
			dst = append(dst, byte(saturate(v, math.MaxInt8)))
		}
	case e.zero == 0:
		dst = slices.Grow(dst, len(values))[:len(dst)+len(values)]
		bridge.ToBits(dst[len(dst)-len(values):], values)
	default: // u8, in which 127 is the weakest 0 and 128 the weakest 1
		for _, v := range values {
			dst = append(dst, byte(128-math.Ceil(float64(min(max(v, -127), 128)))))
		}
	}
	return dst
}

// saturate rounds to within ±limit. Only 0 gives 0, so no decision changes.
func saturate(v float32, limit float32) int {
	if v == 0 {
		return 0
	}
	size := int(math.RoundToEven(math.Abs(float64(min(max(v, -limit), limit)))))
	return max(size, 1) * (1 - 2*int(math.Float32bits(v)>>31))
}

// appendText gives a line to each frame, or to each position of a stream.
func (w *Writer) appendText(dst []byte, values []float32) []byte {
	line := bridge.FrameValues(w.Signal)
	for i, v := range values {
		if w.Signal.Kind == graph.Bits {
			dst = append(dst, '0'+byte(v), ' ')
		} else {
			dst = append(strconv.AppendFloat(dst, float64(v), 'g', -1, 32), ' ')
		}
		if (i+1)%line == 0 {
			dst[len(dst)-1] = '\n'
		}
	}
	return dst
}
