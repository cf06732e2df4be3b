package siso

import (
	"cmp"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../../tools ./gen/walk -out ../phy/internal/siso/walks -pkg siso

// Finding the greatest metric across the lanes takes longer than a step, so a
// walk does it once in a run, of walkRun input bits. The lower ceiling leaves
// room for the metrics to double with each.
const (
	walkRun     = 8
	walkCeiling = 0x1p38
	// walkReciprocal less the exponent bits of x are those of walkCeiling/x.
	walkReciprocal = (2*127 + 38) << 23
)

// walkKernels are those of one arithmetic. Strides count values.
type walkKernels struct {
	// stored is one run of [walker.walk], for any code.
	stored func(metrics, gammas *float32, stride, gammaStride, steps int, plan []int32, picks []uint32, fan int)
	// held is the walks of α and of β at once, each in the other's waits. It keeps the metrics
	// of one shift register in 1, 2, 4 or 8 vectors, and γ in one. The strides are α's.
	held [9]func(alphas, alphaGammas, betas, betaGammas *float32, alphaPicks, betaPicks []uint32, stride, gammaStride, steps int)
	// abreast is one run of [lanes.N] walks, with a row for each state and for each γ.
	// The metrics go a stride away and back in turn, so the steps must be even.
	abreast func(metrics, gammas *float32, stride, gammaStride, steps int, plan []int32, fan int)
}

// walksFor is nil where a level has no kernels.
var walksFor [isa.Levels]struct {
	exact, maxLog walkKernels
	shuffle       func(to, from *float32, plan []int32, picks []uint32)
	// byStep is a faster [fromRows], of the rows at the offsets in plan. They come in fours.
	byStep func(to, record *float32, plan []int32)
}

// A branch leads to a state from the state at its other end.
type branch struct{ state, label int32 }

// A walker is the recursion of α or β for one stream, with the states in the lanes.
type walker struct {
	walkKernels
	branches            []branch // fan for each state
	fan, states         int
	stride, gammaStride int // from a step to the next
	run                 int // steps between normalisations
	maxLog              bool

	vectors int     // of metrics; a trellis narrower than a vector is repeated
	terms   shuffle // for each vector and each of its branches: the other ends, then γ
}

func newWalker(branches []branch, inputs, stride, gammaStride int, maxLog bool) *walker {
	w := &walker{
		walkKernels: walksFor[isa.Best()].exact, branches: branches, fan: 1 << inputs, states: len(branches) >> inputs,
		stride: stride, gammaStride: gammaStride, run: max(walkRun/inputs, 2), maxLog: maxLog,
	}
	if maxLog {
		w.walkKernels = walksFor[isa.Best()].maxLog
	}
	if w.fan == 2 { // the order of two terms does not change their sum, and this one draws on fewer vectors
		for pair := range slices.Chunk(branches, 2) {
			slices.SortFunc(pair, func(a, b branch) int { return cmp.Compare(a.state, b.state) })
		}
	}
	width := vectorWidths[isa.Best()]
	w.vectors = max(w.states/width, 1)
	w.terms = newShuffle(2*w.fan*w.vectors*width, func(i int) int {
		term := i / width / 2
		b := branches[(term/w.fan*width+i%width)%w.states*w.fan+term%w.fan]
		return int([2]int32{b.state, b.label}[i/width%2])
	})
	return w
}

// heldPicks returns the lanes of the walker's terms, each within so many vectors.
func (w *walker) heldPicks(vectors int) []uint32 {
	picks := lanes.Make[uint32](len(w.terms.sources))
	for i, source := range w.terms.sources {
		picks[i] = uint32(source) % uint32(vectors*vectorWidths[isa.Best()])
	}
	return picks
}

// walk takes steps from the metrics and the γ at two offsets, and normalises the metrics
// after each run and at the end. Both slices must go on for [widestVector] values
// beyond the last that it needs.
func (w *walker) walk(metrics []float32, at int, gammas []float32, gammaAt, steps int) {
	for ; steps > 0; steps -= w.run {
		n := min(steps, w.run)
		if w.stored != nil {
			w.stored(&metrics[at], &gammas[gammaAt], w.stride, w.gammaStride, n, w.terms.plan, w.terms.picks, w.fan)
		} else {
			for t := range n {
				w.step(metrics[at+(t+1)*w.stride:][:w.states], metrics[at+t*w.stride:], gammas[gammaAt+t*w.gammaStride:])
			}
			w.normalise(metrics[at+n*w.stride:][:w.states])
		}
		at, gammaAt = at+n*w.stride, gammaAt+n*w.gammaStride
	}
}

func (w *walker) step(to, from, gamma []float32) {
	for s := range to {
		branches := w.branches[s*w.fan:][:w.fan]
		if w.maxLog {
			best := float32(math.Inf(-1))
			for _, b := range branches {
				best = above(best, from[b.state]+gamma[b.label])
			}
			to[s] = best
			continue
		}
		var sum float32
		for _, b := range branches {
			sum += float32(from[b.state] * gamma[b.label])
		}
		to[s] = above(sum, floor)
	}
}

func (w *walker) normalise(metrics []float32) {
	peak := slices.Max(metrics)
	norm := math.Float32frombits(walkReciprocal - math.Float32bits(peak)&exponentBits)
	for s, metric := range metrics {
		if w.maxLog {
			metrics[s] = metric - peak
		} else {
			metrics[s] = above(metric*norm, floor)
		}
	}
}
