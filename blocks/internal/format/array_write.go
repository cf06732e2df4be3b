package format

import (
	"fmt"
	"io"
	"slices"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// maxHeldArray bounds an array that goes to a pipe or a socket. Its header
// states its size, so it is held until the end.
// It is held in pieces, since one growing slice would take thrice its size.
const maxHeldArray, heldPiece = 1 << 28, 1 << 20

type arrayWriter struct {
	*ends.Output
	stored scalar.Type
	encode func(dst []byte, values []float32) []byte
	buf    []byte
	held   [][]byte // ahead of buf
	count  int64    // values taken
}

func newArrayWriter(out *ends.Output) (ends.Writer, error) {
	if out.Signal.Kind == graph.Bits {
		return &arrayWriter{Output: out, stored: scalar.U8, encode: appendBits}, nil
	}
	return &arrayWriter{Output: out, stored: scalar.F32, encode: scalar.AppendFloat32}, nil
}

// Write corrects a file's header each time, so that the file is whole even if the
// process is killed.
func (w *arrayWriter) Write(p ends.Piece) error {
	file, seekable := w.Data.(io.WriterAt)
	switch {
	case seekable:
		if w.buf = w.buf[:0]; w.count == 0 {
			w.buf = append(w.buf, w.header()...)
		}
	case (w.count+int64(len(p.Values)))*int64(w.stored.Size) > maxHeldArray:
		return fmt.Errorf("npy is held in memory unless it goes to a file, and has passed the limit of %s; write a file, or choose %s",
			words.Size(maxHeldArray), Plain(w.Signal))
	case len(w.buf) >= heldPiece:
		w.held, w.buf = append(w.held, slices.Clone(w.buf)), w.buf[:0]
	}
	w.buf = w.encode(w.buf, p.Values)
	if w.count += int64(len(p.Values)); !seekable {
		return nil
	}
	if err := emit(w.Data, w.buf); err != nil {
		return err
	}
	_, err := file.WriteAt(w.header(), 0)
	return err
}

func (w *arrayWriter) Close() error {
	if _, seekable := w.Data.(io.WriterAt); seekable && w.count > 0 {
		return nil
	}
	for _, piece := range slices.Concat([][]byte{w.header()}, w.held, [][]byte{w.buf}) {
		if err := emit(w.Data, piece); err != nil {
			return err
		}
	}
	return nil
}

func (w *arrayWriter) header() []byte {
	h := npy.Header{Type: w.stored, Complex: w.Signal.Complex}
	h.Shape = []int64{w.count / int64(bridge.Width(w.Signal))}
	if length := int64(w.Signal.Len); length > 0 {
		h.Shape = []int64{h.Shape[0] / length, length}
	}
	return h.Bytes()
}
