package sova

import (
	"cmp"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

var kernels = isa.Each(portable)

// A window is a run of steps to decode, counted as the data's are. The data
// repeat after period steps.
type window struct {
	from, to   int
	keep, stop int  // the steps whose outputs are wanted
	known      bool // it starts in state 0
	tail       int  // the step at which a zero tail begins
	period     int
	// carried is nil, or gets the metrics at stop. It has those at from, unless known.
	carried []float32
}

// An engine decodes windows. It keeps the metrics of one chunk of steps, and
// recomputes them from a checkpoint at the start of each chunk.
type engine struct {
	kernel
	code               *trellis.Code
	config             Config
	states, bits       int
	gate, limit, scale float32
	chunk, lookBack    int // steps; lookBack is what the update depth needs before a chunk
	chunks             int

	systematic                                 [][]repeat
	body, tail                                 []uint32
	alpha, checkpoints, gamma, soft, posterior []float32
	loss, spare, least, depthLoss, row         []float32
	depthSpare, depthPosterior                 []float32 // for a finite depth
}

// maxBytes bounds an engine's memory, and cacheBytes is what a chunk should fit.
const (
	maxBytes   = 1 << 31
	cacheBytes = 1 << 19
)

// newEngine returns an engine for windows of at most the given number of steps. It takes its
// memory at first use.
func newEngine(code *trellis.Code, config Config, steps int) (engine, error) {
	e := engine{
		kernel: kernels[isa.Best()], code: code, config: config, states: code.States(), bits: code.Outputs() + code.Inputs(),
		systematic: repeats(code, config),
		limit:      float32(min(cmp.Or(config.Threshold, noCompetitor), noCompetitor)), scale: float32(cmp.Or(config.Scale, 1)),
	}
	if err := config.check(); err != nil {
		return e, err
	}
	if config.Rule == Battail {
		e.gate = math.MaxFloat32
	}
	e.chunk = min(steps, max(cacheBytes/4/e.width/(e.states+1+2*e.bits), int(math.Sqrt(float64(steps))), config.Depth+1))
	e.chunks = (steps + e.chunk - 1) / e.chunk
	if config.Depth > 0 && e.chunks > 1 {
		e.lookBack = e.chunk
	}
	if e.memory() > maxBytes {
		return e, fmt.Errorf("%d steps of %d states need %d MiB, above the limit of %d; use shorter frames or a smaller update depth",
			steps, e.states, e.memory()>>20, maxBytes>>20)
	}
	return e, nil
}

// bufferRows returns the rows that each buffer needs.
func (e *engine) bufferRows() map[*[]float32]int {
	held, symbols := e.chunk+e.lookBack, 1<<e.bits+1
	return map[*[]float32]int{
		&e.alpha: (held + 1) * (e.states + 1), &e.checkpoints: e.chunks * e.states,
		&e.soft: held * e.bits, &e.posterior: held * e.bits, &e.depthPosterior: (min(e.config.Depth, held) + 1) * e.bits,
		&e.gamma: symbols, &e.least: symbols,
		&e.loss: e.states, &e.spare: e.states, &e.depthLoss: e.states, &e.depthSpare: e.states, &e.row: 1,
	}
}

func (e *engine) memory() int64 {
	bytes := int64(16 * e.states << e.code.Inputs())
	for _, rows := range e.bufferRows() {
		bytes += 4 * int64(rows) * int64(e.width)
	}
	return bytes
}

func (e *engine) allocate() {
	for buffer, rows := range e.bufferRows() {
		*buffer = lanes.Make[float32](rows * e.width)
	}
	fillImpossible(e.gamma)

	// The vector kernels want offsets in bytes.
	unit := uint32(1)
	if e.width > 1 {
		unit = uint32(4 * e.width)
	}
	fan := 1 << e.code.Inputs()
	e.body, e.tail = make([]uint32, 2*fan*e.states), make([]uint32, 2*fan*e.states)
	listed := make([]int, e.states)
	for from := range e.states {
		for input := range fan {
			next, output := e.code.Step(from, input)
			i := 2 * (next*fan + listed[next])
			listed[next]++
			e.body[i], e.body[i+1] = uint32(from)*unit, uint32(output|input<<e.code.Outputs())*unit
			e.tail[i], e.tail[i+1] = e.body[i], e.body[i+1]
			if input != e.code.TailInput(from) {
				e.tail[i+1] = unit << e.bits
			}
		}
	}
}

// rows returns count rows of a buffer, from row at on.
func (e *engine) rows(buffer []float32, at, count int) []float32 {
	return buffer[at*e.width : (at+count)*e.width]
}

// decode decodes one window in each of the data's lanes.
func (e *engine) decode(d data, w window) {
	if e.alpha == nil {
		e.allocate()
	}
	for all := d.lanes; d.first < all; d.first += e.width {
		d.lanes = min(all-d.first, e.width)
		e.decodeLanes(&d, &w)
	}
}

func (e *engine) decodeLanes(d *data, w *window) {
	checkpoint := func(chunk int) []float32 { return e.rows(e.checkpoints, chunk*e.states, e.states) }
	clear(checkpoint(0))
	var carried []float32
	if w.carried != nil {
		carried = e.rows(w.carried, d.first/e.width*e.states, e.states)
	}
	if w.known {
		fillImpossible(checkpoint(0)[e.width:])
	} else {
		copy(checkpoint(0), carried)
	}
	last := (w.to - w.from - 1) / e.chunk
	for c := range last {
		from := w.from + c*e.chunk
		copy(checkpoint(c+1), e.forwardPass(d, w, checkpoint(c), from, from+e.chunk))
	}
	for c := last; c >= 0 && w.from+(c+1)*e.chunk > w.keep; c-- {
		from := w.from + c*e.chunk
		base, to := max(from-e.lookBack, w.from), min(from+e.chunk, w.to)
		end := e.forwardPass(d, w, checkpoint((base-w.from)/e.chunk), base, to)
		if from < w.stop && w.stop <= to {
			copy(carried, e.rows(e.alpha, (w.stop-base)*(e.states+1), e.states))
		}
		if c == last {
			if copy(e.loss, end); e.config.BestEnd {
				keepOnlyBestPath(e.loss)
			}
		}
		if e.config.Depth > 0 {
			e.updateToDepth(d, w, base, from, to)
			continue
		}
		e.loss, e.spare = e.backwardPass(w, e.posterior, e.loss, e.spare, base, from, to)
		e.store(d, w, e.posterior, base, from, to)
	}
}

// forwardPass fills soft and alpha with the given steps, and returns the last metrics.
func (e *engine) forwardPass(d *data, w *window, start []float32, from, to int) []float32 {
	e.load(d, w, from, to)
	copy(e.alpha, start)
	split := min(max(w.tail, from), to)
	for _, part := range [...]span{{e.body, from, split}, {e.tail, split, to}} {
		if part.from < part.to {
			alpha, soft := e.steps(part, from)
			e.forward(alpha, e.gamma, soft, part.table, e.states, e.bits)
		}
	}
	return e.rows(e.alpha, (to-from)*(e.states+1), e.states)
}

// A span is a run of steps that have the same branches.
type span struct {
	table    []uint32
	from, to int
}

// steps returns a span's part of the buffers, which start at step base.
func (e *engine) steps(s span, base int) (alpha, soft []float32) {
	at, count := s.from-base, s.to-s.from
	return e.rows(e.alpha, at*(e.states+1), (count+1)*(e.states+1)), e.rows(e.soft, at*e.bits, count*e.bits)
}

// backwardPass carries the losses back over the given steps, whose posteriors it
// fills in. It returns the buffer that then has the losses, and the other.
func (e *engine) backwardPass(w *window, posterior, loss, spare []float32, base, from, to int) (_, _ []float32) {
	split := min(max(w.tail, from), to)
	for _, part := range [...]span{{e.tail, split, to}, {e.body, from, split}} {
		if part.from < part.to {
			alpha, soft := e.steps(part, base)
			e.backward(e.rows(posterior, (part.from-from)*e.bits, (part.to-part.from)*e.bits), loss, spare, e.least,
				alpha, e.gamma, soft, part.table, e.states, e.bits, e.gate, e.limit)
		}
		if (part.to-part.from)%2 == 1 {
			loss, spare = spare, loss
		}
	}
	return loss, spare
}

// updateToDepth gives each step a run of its own, back from Depth steps later,
// where only the most likely path counts. The last steps of a window share the
// run from its end.
func (e *engine) updateToDepth(d *data, w *window, base, from, to int) {
	for t := to; t > from; t-- {
		first, stop := max(t-e.config.Depth-1, w.from), t-e.config.Depth
		if t == w.to {
			stop = t
		}
		if max(first, w.keep) < min(stop, w.stop) {
			if copy(e.depthLoss, e.loss); t < w.to {
				keepOnlyBestPath(e.depthLoss)
			}
			e.backwardPass(w, e.depthPosterior, e.depthLoss, e.depthSpare, base, first, t)
			e.store(d, w, e.depthPosterior, base, first, stop)
		}
		e.loss, e.spare = e.backwardPass(w, e.posterior, e.loss, e.spare, base, t-1, t)
	}
}

func keepOnlyBestPath(losses []float32) {
	for i, loss := range losses {
		// Only 0 has no bits set, so no branch is needed.
		losses[i] = math.Float32frombits(uint32(-int32(math.Float32bits(loss))>>31) & math.Float32bits(impossible))
	}
}
