// Package acs holds the kernels of the Viterbi algorithm for any code:
// add-compare-select and traceback, on the 32 lanes of a batch or the states of one search.
//
// Metrics are costs in int16. A code bit 1 costs its LLR and a 0 nothing, and
// each step takes off what state 0 had, so that the arithmetic is exact.
package acs

import (
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

//go:generate go run -C ../../../tools ./gen/acs -out ../phy/internal/acs/acs -pkg acs

// Row holds a value for each lane.
type Row = [lanes.N]int16

const rowBytes = 2 * lanes.N

// A sweeper takes the metrics back and forth between old and next, once for each pass.
type sweeper = func(old, next, gamma []Row, table []uint64, llrs []Row, decisions []uint32, shed *[lanes.N]int32, passes, states, outputs, used int, limit int16)

type kernels struct {
	// The last two are shortcuts for some tables, and nil where an instruction set gains nothing.
	general, crosswise, twoSteps sweeper

	knockOut func(rows []Row, decisions []uint32, left, used int)
	walk     func(path, decisions, scratch []uint32, taps []int, steps, inputs, memory int)
	single   [4]singleKernel // by the code's outputs
}

var kernelsFor = isa.Each(kernels{general: sweep, knockOut: knockOut, walk: walk, single: [4]singleKernel{2: singleForward, 3: singleForward}})

// Kernel holds the path metrics of 32 searches of one trellis.
type Kernel struct {
	// Lanes is how many lanes are in use. The others come to hold anything.
	Lanes int
	// Shed is what has been taken off every metric of a lane. It may wrap.
	Shed [lanes.N]int32

	code      *trellis.Code
	run       *kernels
	limit     int16
	registers []register
	table     []branch
	tail      [][]branch
	groups    []uint64 // of the butterflies, if they are crosswise
	standard  bool

	// metrics and spare have a row for each pair of branches, the states first.
	metrics, spare []Row
	gamma          []Row // the cost of each output symbol
	tracer
}

// New returns a kernel for the best instruction set, with all lanes in use.
func New(c *trellis.Code) *Kernel {
	k := &Kernel{Lanes: lanes.N, code: c, run: &kernelsFor[isa.Best()], limit: Limit(c), registers: registers(c)}
	k.table = branches(c, k.registers)
	k.tail = tailBranches(c, k.registers, k.table)
	k.groups, k.standard = crosswiseGroups(k.table, c.States()), standard(k.table)
	k.metrics, k.spare, k.gamma = MakeRows(len(k.table)/2), MakeRows(len(k.table)/2), MakeRows(1<<c.Outputs())
	k.tracer = newTracer(c, k.registers)
	return k
}

// MakeRows returns n rows of zeros, each on a cache line.
func MakeRows(n int) []Row { return lanes.Rows(lanes.Make[int16](n * lanes.N)) }

// Limit returns the magnitude at which LLRs are clipped. Any state is T steps
// from any other, so metrics differ by at most T·n·Limit; [Kernel.Start] adds as
// much again, and one more step must fit.
func Limit(c *trellis.Code) int16 {
	return int16((math.MaxInt16 - 1) / ((2*c.TailSteps() + 1) * c.Outputs()))
}

// Words returns the number of decision words that a step of a code gives. The
// branches into a state meet in a knockout, and each match gives one.
func Words(c *trellis.Code) int { return c.States()<<c.Inputs() - c.States() }

// Memory returns the bytes of a search that keeps the decisions and the LLRs of
// so many steps, or an error if they are too many.
func Memory(c *trellis.Code, steps int) (int64, error) {
	const limit = math.MaxInt32
	bytes := int64(steps)*int64(4*Words(c)+rowBytes*c.Outputs()) + 4*rowBytes*int64(Words(c))
	if bytes > limit {
		return 0, fmt.Errorf("keeping %d steps of %d states takes %d MiB, above the limit of 2048; use shorter frames, or a stream of less depth",
			steps, c.States(), bytes>>20)
	}
	return bytes, nil
}

// Metrics returns a row for each state, valid until the next step.
func (k *Kernel) Metrics() []Row { return k.metrics[:k.code.States()] }

// Start makes each lane start in one state.
func (k *Kernel) Start(states *States) {
	metrics := k.Metrics()
	for l := range lanes.N {
		metrics[0][l] = int16(k.code.TailSteps()*k.code.Outputs())*k.limit + 1
	}
	for done := 1; done < len(metrics); done *= 2 {
		copy(metrics[done:], metrics[:done])
	}
	if *states == (States{}) {
		metrics[0] = Row{}
		return
	}
	for l := range lanes.N {
		metrics[states.Of(l)][l] = 0
	}
}

// Forward takes a step for every n rows of llrs, and records its decisions.
func (k *Kernel) Forward(decisions []uint32, llrs []Row) { k.forward(decisions, llrs, k.table) }

// Tail is Forward for the steps of a zero tail, after which only state 0 counts.
func (k *Kernel) Tail(decisions []uint32, llrs []Row) {
	n := k.code.Outputs()
	for t, table := range k.tail {
		k.forward(decisions[t*Words(k.code):], llrs[t*n:][:n], table)
	}
}

func (k *Kernel) forward(decisions []uint32, llrs []Row, table []branch) {
	n, steps := k.code.Outputs(), len(llrs)/k.code.Outputs()
	decisions = decisions[:steps*Words(k.code)]
	if k.standard && k.run.twoSteps != nil {
		k.sweep(k.run.twoSteps, decisions, llrs, table, steps/2)
		decisions, llrs, steps = decisions[steps&^1*Words(k.code):], llrs[steps&^1*n:], steps&1
	}
	if k.groups != nil && k.run.crosswise != nil {
		k.sweep(k.run.crosswise, decisions, llrs, k.groups, steps)
	} else {
		k.sweep(k.run.general, decisions, llrs, table, steps)
	}
}

func (k *Kernel) sweep(run sweeper, decisions []uint32, llrs []Row, table []uint64, passes int) {
	run(k.metrics, k.spare, k.gamma, table, llrs, decisions, &k.Shed, passes, k.code.States(), k.code.Outputs(), k.Lanes, k.limit)
	if passes%2 == 1 {
		k.metrics, k.spare = k.spare, k.metrics
	}
}

func sweep(old, next, gamma []Row, table []branch, llrs []Row, decisions []uint32, shed *[lanes.N]int32, passes, states, outputs, used int, limit int16) {
	pairs := len(table) / 2
	for t := range passes {
		step := decisions[t*(2*pairs-states):]
		for l, base := range old[0][:used] {
			gamma[0][l] = -base
			shed[l] += int32(base)
			for j := range outputs {
				llr := min(max(llrs[t*outputs+j][l], -limit), limit)
				for o := range 1 << j {
					gamma[1<<j+o][l] = gamma[o][l] + llr
				}
			}
		}
		for i := range pairs {
			a, b := table[i], table[pairs+i]
			step[pairs-states+i] = addCompareSelect(&next[i], &old[from(a)], &gamma[label(a)], &old[from(b)], &gamma[label(b)], used)
		}
		knockOut(next, step, states, used)
		old, next = next, old
	}
}

// addCompareSelect keeps the cheaper of two sums, and marks the lanes in which
// that is the second.
func addCompareSelect(dst, a, gammaA, b, gammaB *Row, used int) (second uint32) {
	for l := min(used, lanes.N) - 1; l >= 0; l-- {
		x, y := int32(a[l]+gammaA[l]), int32(b[l]+gammaB[l])
		dst[l] = int16(min(x, y))
		second = second<<1 | uint32(y-x)>>31
	}
	return second
}

// knockOut halves rows until so many are left, keeping the cheaper of rows i
// and half+i. That match is decision half-left+i.
func knockOut(rows []Row, decisions []uint32, left, used int) {
	var zero Row
	for half := len(rows) / 2; half >= left; half /= 2 {
		for i := range half {
			decisions[half-left+i] = addCompareSelect(&rows[i], &rows[i], &zero, &rows[half+i], &zero, used)
		}
	}
}
