package format

import (
	"fmt"
	"io"
	"slices"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// maxHeldArray bounds an array that goes to a pipe or a socket. Its header
// states its size, so it is held until the end.
// It is held in pieces, since one growing slice would take thrice its size.
const maxHeldArray, heldPiece = 1 << 28, 1 << 20

// writeArray corrects a file's header after each write, so that the file is
// whole even if the process is killed.
func (w *Writer) writeArray(values []float32) error {
	file, seekable := w.out.(io.WriterAt)
	switch {
	case seekable:
		if w.buf = w.buf[:0]; w.count == 0 {
			w.buf = append(w.buf, w.arrayHeader()...)
		}
	case (w.count+int64(len(values)))*int64(encodings[Plain(w.Signal)].Size) > maxHeldArray:
		return fmt.Errorf("npy is held in memory unless it goes to a file, and has passed the limit of %s; write a file, or choose %s",
			words.Size(maxHeldArray), Plain(w.Signal))
	case len(w.buf) >= heldPiece:
		w.held, w.buf = append(w.held, slices.Clone(w.buf)), w.buf[:0]
	}
	w.buf = encodings[Plain(w.Signal)].append(w.buf, values)
	if w.count += int64(len(values)); !seekable {
		return nil
	}
	if err := w.emit(w.buf); err != nil {
		return err
	}
	_, err := file.WriteAt(w.arrayHeader(), 0)
	return err
}

func (w *Writer) closeArray() error {
	if _, seekable := w.out.(io.WriterAt); seekable && w.count > 0 {
		return nil
	}
	for _, piece := range slices.Concat([][]byte{w.arrayHeader()}, w.held, [][]byte{w.buf}) {
		if err := w.emit(piece); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) arrayHeader() []byte {
	h := npy.Header{Type: encodings[Plain(w.Signal)].Type, Complex: w.Signal.Complex}
	h.Shape = []int64{w.count / int64(bridge.Width(w.Signal))}
	if length := int64(w.Signal.Len); length > 0 {
		h.Shape = []int64{h.Shape[0] / length, length}
	}
	return h.Bytes()
}
