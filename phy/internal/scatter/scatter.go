// Package scatter quantises frames that lie end to end straight into the rows that
// a decoder wants them in, which saves it two passes over memory.
package scatter

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../../tools ./gen/scatter -out ../phy/internal/scatter/scatter -pkg scatter

// A Target is the row that a value of each frame goes to, and the greatest
// magnitude that it may have there. It is an alias so that generated code can name it.
type Target = struct {
	Row   int32
	Limit int16
}

// A kernel takes a value for each target, in groups of tile, from frames that are a stride apart.
type kernel func(fixed []int16, frames []float32, stride int, targets []Target, perUnit [lanes.N]float32) (nan bool)

const tile = 16

var quantiseFor [isa.Levels]kernel

// A Quantiser is not safe for concurrent use.
type Quantiser struct {
	ops     *lanes.Ops
	kernel  kernel // or nil
	targets []Target
	rows    int
	scratch []float32 // a batch, of which a full one of ordinary frames touches only the start
	values  [tile * lanes.N]float32
	rounded [tile * lanes.N]int16
	// Step is that of the latest frames.
	Step lanes.Step
}

// New takes a target for each value of a frame. No Limit may be below 1.
func New(targets []Target) *Quantiser {
	q := &Quantiser{ops: lanes.New(), kernel: quantiseFor[isa.Best()], targets: targets, scratch: lanes.Make[float32](len(targets) * lanes.N)}
	for _, t := range targets {
		q.rows = max(q.rows, int(uint32(t.Row))+1)
	}
	return q
}

// Quantise gives what Transpose, Measure and Quantise of [lanes.Ops] do in turn, to
// the bit, for up to 32 frames. It leaves alone the rows that are no target, and
// reports whether all values were numbers.
func (q *Quantiser) Quantise(fixed []int16, frames []float32) (numbers bool) {
	fixed = fixed[:q.rows*lanes.N]
	q.ops.MeasureFrames(&q.Step, frames, q.scratch)
	if len(frames) < len(q.scratch) {
		clear(q.scratch[copy(q.scratch, frames):])
		frames = q.scratch
	}
	done, nan := 0, false
	if q.kernel != nil {
		var perUnit [lanes.N]float32
		for l, step := range q.Step {
			perUnit[l] = 1 / step
		}
		done = len(q.targets) / tile * tile
		nan = q.kernel(fixed, frames, len(q.targets), q.targets[:done], perUnit)
	}
	for ; done < len(q.targets); done += tile {
		nan = q.quantiseTile(fixed, frames[done:], q.targets[done:min(done+tile, len(q.targets))]) || nan
	}
	return !nan
}

// quantiseTile is the kernels' twin, for up to a tile of targets.
func (q *Quantiser) quantiseTile(fixed []int16, frames []float32, targets []Target) (nan bool) {
	values, rows := q.values[:len(targets)*lanes.N], lanes.Rows(fixed)
	for l := range lanes.N {
		for i, v := range frames[l*len(q.targets):][:len(targets)] {
			values[i*lanes.N+l] = v
		}
	}
	q.ops.Quantise(q.rounded[:], values, &q.Step)
	for i, t := range targets {
		for l, v := range &lanes.Rows(q.rounded[:])[i] {
			rows[t.Row][l] = min(max(v, -t.Limit), t.Limit)
		}
	}
	return q.ops.FirstNaN(values) >= 0
}
