package softenc

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/phy/internal/softbit"
)

// underflows reports whether an LLR is too large to be held as a probability,
// short of being certain.
func underflows(llr float64) bool { return math.Abs(llr) > softbit.Limit && !math.IsInf(llr, 0) }

// forward is the exact forward recursion. It runs on probabilities, in vectors.
// From an input that underflows until the states' probabilities fit again, a fullTrellis on
// logarithms takes over.
type forward struct {
	body, tail  *registerBank
	zeros       []float64 // the tail's inputs
	fullTrellis *fullTrellis
	onLogs      bool
	inChunk     int // steps into the chunk
}

func newForward(c config) *forward {
	return &forward{
		body: newRegisterBank(c.code, false, chunkSteps), tail: newRegisterBank(c.code, true, c.code.TailSteps()),
		zeros: certainZeros(c.code), fullTrellis: newFullTrellis(c),
	}
}

func (f *forward) reset() {
	f.body.reset()
	f.onLogs, f.inChunk = false, 0
}

func (f *forward) advance(out, in []float64) (steps int) {
	k := f.fullTrellis.code.Inputs()
	if !f.onLogs {
		steps = min(len(in)/k, chunkSteps-f.inChunk)
		if in := in[:steps*k]; f.body.kernels.Large(in) {
			if i := slices.IndexFunc(in, underflows); i >= 0 {
				steps = i / k
			}
		}
		if f.onLogs = steps == 0; f.onLogs {
			f.body.store(f.fullTrellis.alpha)
		}
	}
	if f.onLogs {
		steps = f.fullTrellis.advance(out, in)
	} else {
		f.body.advance(out, in[:steps*k])
	}

	if f.inChunk += steps; f.inChunk == chunkSteps {
		f.inChunk = 0
		if !f.onLogs {
			f.body.normalise()
		} else if !slices.ContainsFunc(f.fullTrellis.alpha, underflows) {
			f.body.load(f.fullTrellis.alpha)
			f.onLogs = false
		}
	}
	return steps
}

func (f *forward) terminate(out []float64) {
	if f.onLogs {
		f.fullTrellis.terminate(out)
		return
	}
	for i, r := range f.tail.registers {
		copy(r.State(), f.body.registers[i].State())
	}
	f.tail.advance(out, f.zeros)
}
