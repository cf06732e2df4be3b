package soft

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// A laneAdapter converts batches for package softenc, which takes one lane at a time in
// float64, and converts the results back.
type laneAdapter struct {
	ops     *lanes.Ops
	in, out []float32 // the lanes end to end
	x, y    []float64 // one lane
}

// laneAdapterBytes is the memory that a laneAdapter takes for frames.
func laneAdapterBytes(in, out graph.Signal) int64 { return int64(in.Len+out.Len) * (4*graph.Lanes + 8) }

// each calls work for the lanes in use, and zeroes the others. The
// length of out must be set.
func (w *laneAdapter) each(out, in *graph.Batch, used int, work func(lane int, out, in []float64) error) error {
	from, to := in.Floats, out.Floats
	batched := len(from) > in.Len
	if batched {
		from, to = resized(&w.in, used*in.Len), resized(&w.out, used*out.Len)
		w.ops.Untranspose(from, in.Floats)
	}
	x, y := resized(&w.x, in.Len), resized(&w.y, out.Len)
	for lane := range used {
		convert(x, from[lane*len(x):])
		if err := work(lane, y, x); err != nil {
			return err
		}
		convert(to[lane*len(y):][:len(y)], y)
	}
	if batched {
		w.ops.Transpose(out.Floats, to)
	}
	return nil
}

func resized[T float32 | float64](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = make([]T, max(n, 2*len(*buffer)))
	}
	return (*buffer)[:n]
}

func convert[To, From float32 | float64](dst []To, src []From) {
	for i, v := range src[:len(dst)] {
		dst[i] = To(v)
	}
}
