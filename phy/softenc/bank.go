package softenc

import (
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/softbit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A registerBank holds the state probabilities of a code's registers. Independent
// inputs keep the registers independent, so (7) runs on each by itself, and (8)
// is the boxplus of the inputs and of a parity of each register's content.
type registerBank struct {
	kernels   *softbit.Kernels
	registers []softRegister
	sums      []softbit.Sum // by output
	// t and p have, for each register, a row for its input and one for each
	// parity. A row is as long as llrs, which holds one input's values.
	t, p, llrs []float64
}

type softRegister struct {
	register
	*softbit.Recursion
	padding int // untapped bits below the content, which fill a vector
	row     int // where its rows start
}

func newRegisterBank(code *trellis.Code, tail bool, steps int) *registerBank {
	b := &registerBank{kernels: softbit.New(), sums: emptySums(code), llrs: softbit.Make(steps)}
	size := 0
	for _, r := range registersOf(code, tail) {
		padding := max(bits.TrailingZeros(softbit.MinStates)-r.memory, 0)
		var parities []uint
		for j, taps := range r.taps {
			sum := &b.sums[j]
			if r.direct>>j&1 == 1 {
				sum.Taps = append(sum.Taps, size)
			}
			if taps != 0 {
				parities = append(parities, taps<<padding)
				sum.Taps = append(sum.Taps, size+len(parities)*steps)
			}
		}
		recursion := b.kernels.NewRecursion(1<<(r.memory+padding), r.feedback<<padding, parities)
		b.registers = append(b.registers, softRegister{r, recursion, padding, size})
		size += (1 + len(parities)) * steps
	}
	b.t, b.p = softbit.Make(size), softbit.Make(size)
	return b
}

func (b *registerBank) reset() {
	for _, r := range b.registers {
		clear(r.State())
		r.State()[0] = 1
	}
}

// advance takes all the steps in the input, none of which may underflow.
func (b *registerBank) advance(out, in []float64) {
	k, n := len(b.registers), len(b.sums)
	steps := len(in) / k
	for i, r := range b.registers {
		t, p := b.t[r.row:], b.p[r.row:]
		column(b.llrs[:steps], in, i, k)
		b.kernels.Split(t, p, b.llrs[:steps])
		r.Advance(t, p, len(b.llrs), steps)
	}
	for j, sum := range b.sums {
		b.kernels.Join(out[j:], n, steps, b.t, b.p, sum)
	}
	if out = out[:steps*n]; !b.kernels.Large(out) {
		return
	}
	// A boxplus is no larger than its smallest term, so only known bits give an LLR this large.
	for i, llr := range out {
		if math.Abs(llr) > softbit.Limit+1 {
			out[i] = math.Copysign(math.Inf(1), llr)
		}
	}
}

// normalise undoes the drift that rounding gives the sum of the probabilities.
func (b *registerBank) normalise() {
	for _, r := range b.registers {
		state, sum := r.State(), 0.0
		for _, p := range state {
			sum += p
		}
		scale := 1 / sum
		for i := range state {
			state[i] *= scale
		}
	}
}

// content returns where a state of the whole code lies in r's probabilities.
func (r *softRegister) content(state int) int {
	return state >> r.offset & (1<<r.memory - 1) << r.padding
}

// store gives the logarithm of the probability of each state of the whole code.
func (b *registerBank) store(alpha []float64) {
	clear(alpha)
	for _, r := range b.registers {
		for state := range alpha {
			sum := 0.0
			for _, p := range r.State()[r.content(state):][:1<<r.padding] {
				sum += p
			}
			alpha[state] += elementary.Log(sum)
		}
	}
}

// load undoes store.
func (b *registerBank) load(alpha []float64) {
	for _, r := range b.registers {
		clear(r.State())
		for state, metric := range alpha {
			r.State()[r.content(state)] += elementary.Exp(metric)
		}
	}
	b.normalise()
}
