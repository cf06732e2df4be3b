package format

import (
	"strconv"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

// newTextWriter gives a line to each frame, or to each position of a stream.
func newTextWriter(out *ends.Output) (ends.Writer, error) {
	line, bits := bridge.FrameValues(out.Signal), out.Signal.Kind == graph.Bits
	return &rawWriter{out: out.Data, encode: func(dst []byte, values []float32) []byte {
		for i, v := range values {
			if bits {
				dst = append(dst, '0'+byte(v), ' ')
			} else {
				dst = append(strconv.AppendFloat(dst, float64(v), 'g', -1, 32), ' ')
			}
			if (i+1)%line == 0 {
				dst[len(dst)-1] = '\n'
			}
		}
		return dst
	}}, nil
}
