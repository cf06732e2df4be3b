package softenc

import (
	"math"

	"github.com/softflow-fec/softflow/phy/internal/softbit"
)

// Each input has a row: its past values, then a chunk of new ones.
const (
	past     = 16 // covers the longest register, and keeps the new values aligned
	shiftRow = past + chunkSteps
)

// shiftRegister is equation (12). No output depends on another, so the kernels
// take many steps at once.
type shiftRegister struct {
	config
	kernels *softbit.Kernels
	sums    []softbit.Sum // by output
	llrs    []float64
	t, p    []float64 // llrs as softbit keeps them
	tail    []float64
}

func newShiftRegister(c config) *shiftRegister {
	size := c.code.Inputs() * shiftRow
	s := &shiftRegister{
		config: c, kernels: softbit.New(), sums: emptySums(c.code), tail: certainZeros(c.code),
		llrs: softbit.Make(size), t: softbit.Make(size), p: softbit.Make(size),
	}
	for i, r := range registersOf(c.code, false) {
		for j, taps := range r.taps {
			taps |= uint(r.direct>>j&1) << r.memory
			for delay := range r.memory + 1 {
				if taps>>(r.memory-delay)&1 == 1 {
					s.sums[j].Taps = append(s.sums[j].Taps, i*shiftRow+past-delay)
				}
			}
		}
	}
	return s
}

func (s *shiftRegister) reset() {
	for row := 0; row < len(s.llrs); row += shiftRow {
		fill(s.llrs[row:][:past], math.Inf(1))
		fill(s.t[row:][:past], 1)
		fill(s.p[row:][:past], 0)
	}
}

func (s *shiftRegister) advance(out, in []float64) int {
	k, n := s.code.Inputs(), s.code.Outputs()
	steps := min(len(in)/k, chunkSteps)
	for i := range k {
		column(s.llrs[i*shiftRow+past:][:steps], in, i, k)
	}
	if out = out[:steps*n]; s.table == nil {
		s.exact(out, steps)
	} else {
		s.approximate(out, steps)
	}
	for row := 0; row < len(s.llrs); row += shiftRow {
		for _, values := range [...][]float64{s.llrs, s.t, s.p} {
			copy(values[row:][:past], values[row+steps:])
		}
	}
	return steps
}

func (s *shiftRegister) exact(out []float64, steps int) {
	for at := past; at < len(s.llrs); at += shiftRow {
		s.kernels.Split(s.t[at:], s.p[at:], s.llrs[at:][:steps])
	}
	n := len(s.sums)
	for j, sum := range s.sums {
		s.kernels.Join(out[j:], n, steps, s.t, s.p, sum)
	}
	if !s.kernels.Large(out) {
		return
	}
	for i, llr := range out {
		if math.Abs(llr) > softbit.Limit {
			out[i] = s.boxPlusTaps(s.sums[i%n], i/n)
		}
	}
}

// boxPlusTaps is (12) for one code bit, on the LLRs themselves.
func (s *shiftRegister) boxPlusTaps(sum softbit.Sum, step int) float64 {
	llr := sum.Sign * math.Inf(1)
	for _, tap := range sum.Taps {
		llr = BoxPlus(llr, s.llrs[step+tap])
	}
	return llr
}

func (s *shiftRegister) approximate(out []float64, steps int) {
	n := len(s.sums)
	for j, sum := range s.sums {
		if s.entries == 0 {
			s.kernels.MinSum(out[j:], n, steps, s.llrs, sum)
			continue
		}
		for step, llr := range s.llrs[sum.Taps[0]:][:steps] {
			out[step*n+j] = sum.Sign * llr
		}
		for _, tap := range sum.Taps[1:] {
			for step, llr := range s.llrs[tap:][:steps] {
				out[step*n+j] = boxPlusByTable(s.table, out[step*n+j], llr)
			}
		}
	}
}

func (s *shiftRegister) terminate(out []float64) { s.advance(out, s.tail) }
