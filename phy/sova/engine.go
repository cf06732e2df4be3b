package sova

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const never = math.MaxInt / 2 // a step that no window reaches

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

// An engine decodes windows. It keeps the metric differences of one chunk of steps, and
// recomputes them from a checkpoint at the start of each chunk.
type engine struct {
	kernel
	tables
	code                    *trellis.Code
	ops                     *lanes.Ops
	config                  Config
	k, n, states, width     int
	merges                  int // the metric differences in a step
	penalty, limit, scale   float32
	chunk, chunks, lookBack int // steps; lookBack is what the update depth needs before a chunk

	alpha, loss, depthLoss                     pair
	checkpoints, gamma, deltas, posterior      []float32
	stagedChannel, stagedPrior, zeros, through []float32

	base           int       // the step at which deltas, channel and prior start
	channel, prior []float32 // the caller's rows, or staged ones
}

// A pair is the buffer that has the current values, and a spare one.
type pair [2][]float32

// turn follows a kernel that has gone back and forth between the two.
func (p *pair) turn(steps int) { p[0], p[1] = p[steps%2], p[1-steps%2] }

// maxBytes bounds an engine's memory, and cacheBytes is what a chunk should fit.
const (
	maxBytes   = 1 << 31
	cacheBytes = 1 << 21
)

// newEngine returns an engine for windows of at most the given number of steps. It takes its
// memory at first use.
func newEngine(code *trellis.Code, config Config, steps int) (engine, error) {
	level := isa.Best()
	e := engine{
		kernel: kernels[level], width: lanes.N, code: code, ops: lanes.New(), config: config, k: code.Inputs(), n: code.Outputs(), states: code.States(),
		limit: float32(min(cmp.Or(config.Threshold, noCompetitor), noCompetitor)), scale: float32(cmp.Or(config.Scale, 1)),
	}
	if err := config.check(); err != nil {
		return e, err
	}
	e.merges = e.states<<e.k - e.states
	if level == isa.Portable {
		e.width = 1
	}
	if config.Rule == Hagenauer {
		e.penalty = impossible
	}
	e.chunk = min(steps, max(cacheBytes/4/e.width/(e.merges+e.k+e.n), int(math.Sqrt(float64(steps>>(e.k-1)))), config.Depth+1))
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
	held, branches, bits := e.chunk+e.lookBack, e.states<<e.k, e.k+e.n
	return map[*[]float32]int{
		&e.alpha[0]: e.states + 1, &e.alpha[1]: e.states + 1, &e.checkpoints: e.chunks * (e.states + 1),
		&e.loss[0]: e.states, &e.loss[1]: e.states, &e.depthLoss[0]: e.states, &e.depthLoss[1]: e.states, &e.through: branches,
		&e.gamma: min(2<<bits, 2+bits*branches), &e.deltas: held * e.merges, &e.posterior: held * bits,
		&e.stagedChannel: held * e.n, &e.stagedPrior: held * e.k, &e.zeros: held * e.k,
	}
}

func (e *engine) memory() int64 {
	bytes := 8 * int64(7+e.k+e.n) * int64(e.states<<e.k) // of the tables
	for _, rows := range e.bufferRows() {
		bytes += 4 * int64(rows) * int64(e.width)
	}
	return bytes
}

// rows returns a range of a buffer's records, each of so many rows.
func (e *engine) rows(buffer []float32, each, from, to int) []float32 {
	return buffer[from*each*e.width : to*each*e.width]
}

// decode decodes one window in each of the data's lanes.
func (e *engine) decode(d data, w window) {
	if e.gamma == nil {
		for buffer, rows := range e.bufferRows() {
			*buffer = lanes.Make[float32](rows * e.width)
		}
		copy(e.gamma[forbidden*e.width:], slices.Repeat([]float32{impossible}, e.width))
		e.tables = newTables(e.code, e.width)
	}
	for all := d.lanes; d.first < all; d.first += e.width {
		d.lanes = min(all-d.first, e.width)
		e.decodeLanes(&d, &w)
	}
}

func (e *engine) decodeLanes(d *data, w *window) {
	checkpoint := func(chunk int) []float32 { return e.rows(e.checkpoints, e.states+1, chunk, chunk+1) }
	var carried []float32
	if w.carried != nil {
		carried = e.rows(w.carried, e.states+1, d.first/e.width, d.first/e.width+1)
	}
	if clear(checkpoint(0)); !w.known {
		copy(checkpoint(0), carried)
	}
	for s := 1; s < e.states && w.known; s++ {
		copy(e.rows(checkpoint(0), 1, s, s+1), e.gamma[forbidden*e.width:])
	}
	last := (w.to - w.from - 1) / e.chunk
	for c := range last {
		from := w.from + c*e.chunk
		e.forwardPass(d, w, checkpoint(c), carried, from, from+e.chunk)
		copy(checkpoint(c+1), e.alpha[0])
	}
	for c := last; c >= 0 && w.from+(c+1)*e.chunk > w.keep; c-- {
		from := w.from + c*e.chunk
		base, to := max(from-e.lookBack, w.from), min(from+e.chunk, w.to)
		e.forwardPass(d, w, checkpoint((base-w.from)/e.chunk), carried, base, to)
		if c == last {
			e.startLosses()
		}
		if e.config.Depth > 0 {
			e.updateToDepth(d, w, from, to)
		} else {
			e.update(d, w, &e.loss, from, to, to)
		}
	}
}

// forwardPass fills deltas with the given steps, and leaves the last metrics in alpha.
func (e *engine) forwardPass(d *data, w *window, start, carried []float32, from, to int) {
	e.load(d, w, from, to)
	copy(e.alpha[0], start)
	for t, end := from, 0; t < to; t = end {
		branches, prior := e.tail, e.zeros
		if end = to; t < w.tail {
			branches, prior, end = e.body, e.prior, min(to, w.tail)
		}
		if t < w.stop {
			end = min(end, w.stop)
		}
		a, b := t-from, end-from
		e.forward(e.rows(e.deltas, e.merges, a, b), e.alpha[0], e.alpha[1], e.gamma,
			e.rows(prior, e.k, a, b), e.rows(e.channel, e.n, a, b), e.prefixes, branches, e.k, e.n, e.states)
		if e.alpha.turn(b - a); end == w.stop {
			copy(carried, e.alpha[0])
		}
	}
}

// startLosses has the last survivors merge after the window's end.
func (e *engine) startLosses() {
	best := e.alpha[0][len(e.loss[0]):]
	for i, metric := range e.alpha[0][:len(e.loss[0])] {
		loss := metric - best[i&(e.width-1)]
		e.loss[0][i] = ifNegative(0-loss, loss, 0-e.penalty)
	}
	if e.config.BestEnd {
		keepOnlyBestPath(e.loss[0])
	}
}

// update carries the losses back from one step to another, and writes the wanted outputs
// of those before stop.
func (e *engine) update(d *data, w *window, loss *pair, from, stop, to int) {
	from = max(from, w.keep)
	stop = max(from, min(stop, w.stop))
	bits := e.k
	if d.CodeExtrinsic != nil {
		bits += e.n
	}
	e.backwardPass(loss, stop, to, 0)
	e.backwardPass(loss, from, stop, bits)
	e.store(d, w, from, stop, bits)
}

// backwardPass fills posterior with so many bits of each of the given steps.
func (e *engine) backwardPass(loss *pair, from, to, bits int) {
	ends := e.ends
	if bits > 1 {
		ends = nil
	}
	if from < to {
		e.backward(e.rows(e.posterior, bits, 0, to-from), loss[0], loss[1], e.through, e.rows(e.deltas, e.merges, from-e.base, to-e.base),
			e.targets, e.classes, ends, e.k, e.states, bits, e.penalty, e.limit)
		loss.turn(to - from)
	}
}

// updateToDepth gives each step a run of its own, back from Depth steps later,
// where only the most likely path counts. The last steps of a window share the
// run from its end.
func (e *engine) updateToDepth(d *data, w *window, from, to int) {
	for t := to; t > from; t-- {
		first, stop := max(t-e.config.Depth-1, w.from), t-e.config.Depth
		if t == w.to {
			stop = t
		}
		if max(first, w.keep) < min(stop, w.stop) {
			if copy(e.depthLoss[0], e.loss[0]); t < w.to {
				keepOnlyBestPath(e.depthLoss[0])
			}
			e.update(d, w, &e.depthLoss, first, stop, t)
		}
		e.backwardPass(&e.loss, t-1, t, 0)
	}
}

func keepOnlyBestPath(losses []float32) {
	for i, loss := range losses {
		losses[i] = ifNegative(0-loss, impossible, loss)
	}
}
