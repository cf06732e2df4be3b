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
// From an input that underflows until the states fit again, a walk on
// logarithms takes its place.
type forward struct {
	body, tail *bank
	zeros      []float64 // the tail's inputs
	walk       *walk
	walking    bool
	age        int // steps into the stretch
}

func newForward(c config) *forward {
	return &forward{
		body: newBank(c.code, false, stretch), tail: newBank(c.code, true, c.code.TailSteps()),
		zeros: certainZeros(c.code), walk: newWalk(c),
	}
}

func (f *forward) reset() {
	f.body.reset()
	f.walking, f.age = false, 0
}

func (f *forward) advance(out, in []float64) (steps int) {
	k := f.walk.code.Inputs()
	if !f.walking {
		steps = min(len(in)/k, stretch-f.age)
		if in := in[:steps*k]; f.body.kernels.Large(in) {
			if i := slices.IndexFunc(in, underflows); i >= 0 {
				steps = i / k
			}
		}
		if f.walking = steps == 0; f.walking {
			f.body.store(f.walk.alpha)
		}
	}
	if f.walking {
		steps = f.walk.advance(out, in)
	} else {
		f.body.advance(out, in[:steps*k])
	}

	if f.age += steps; f.age == stretch {
		f.age = 0
		if !f.walking {
			f.body.normalise()
		} else if !slices.ContainsFunc(f.walk.alpha, underflows) {
			f.body.load(f.walk.alpha)
			f.walking = false
		}
	}
	return steps
}

func (f *forward) terminate(out []float64) {
	if f.walking {
		f.walk.terminate(out)
		return
	}
	for i, r := range f.tail.registers {
		copy(r.State(), f.body.registers[i].State())
	}
	f.tail.advance(out, f.zeros)
}
