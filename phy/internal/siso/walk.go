package siso

import (
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// Finding the greatest metric across the lanes takes longer than a step, so a
// walk does it once in a run, of walkRun input bits. The lower ceiling leaves
// room for the metrics to double with each.
const (
	walkRun     = 8
	walkCeiling = 0x1p38
	// walkReciprocal less the exponent bits of x are those of walkCeiling/x.
	walkReciprocal = (2*127 + 38) << 23
	// walkWidth is the values in the widest vector.
	walkWidth = 16
)

// A branch leads to a state from the state at its other end.
type branch struct{ state, label int32 }

// A walker is the recursion of α or β for one stream, with the states in the lanes.
type walker struct {
	branches            []branch // fan for each state
	fan, states         int
	stride, gammaStride int // from a step to the next
	maxLog              bool

	kernel walkKernel // nil where there is none but the portable one
	both   bothKernel // nil unless the metrics are held
	// For each vector of states and each of its branches: where the two vectors
	// lie that hold the other ends, then the lanes of those and their labels.
	sources []int32
	picks   []uint32
}

type walkKernel func(metrics, gammas *float32, stride, gammaStride, steps int, sources []int32, picks []uint32, fan int)

// A bothKernel takes whole runs of α and of β at once. The strides are α's.
type bothKernel func(alphas, alphaGammas, betas, betaGammas *float32, alphaPicks, betaPicks *uint32, stride, gammaStride, run, runs int)

// walkKernels are those of one arithmetic on one instruction set.
type walkKernels struct {
	width int
	// held keeps the metrics of two branches a state in one register. The others
	// take any number, and their γ from one vector or from anywhere.
	held, permuted, gathered walkKernel
	both                     bothKernel
}

// The kernels by instruction set, where the build has them.
var mapWalks, maxLogWalks [isa.Levels]walkKernels

func newWalker(branches []branch, fan, stride, gammaStride int, maxLog bool) walker {
	w := walker{branches: branches, fan: fan, states: len(branches) / fan, stride: stride, gammaStride: gammaStride, maxLog: maxLog}
	k := mapWalks[isa.Best()]
	if maxLog {
		k = maxLogWalks[isa.Best()]
	}
	switch {
	case k.width == 0:
		return w
	case max(gammaStride, -gammaStride) > k.width:
		w.kernel = k.gathered
	case w.states > k.width || fan > 2:
		w.kernel = k.permuted
	default:
		w.kernel, w.both = k.held, k.both
	}
	w.tabulate(k.width)
	return w
}

// tabulate relies on a step moving each bit of the state by one place, so that
// the like branches of a vector of states end within two adjacent vectors. A
// trellis narrower than a vector is repeated.
func (w *walker) tabulate(width int) {
	var picks []uint32
	for first := 0; first < w.states; first += width {
		for j := range w.fan {
			source := w.branches[first*w.fan+j].state &^ int32(2*width-1)
			ends, labels := make([]uint32, width), make([]uint32, width)
			for l := range width {
				b := w.branches[(first+l)%w.states*w.fan+j]
				lane := uint32(b.state - source)
				// AVX2 chooses between the two vectors by the sign.
				ends[l], labels[l] = lane|lane/uint32(width)<<31, uint32(b.label)
			}
			w.sources, picks = append(w.sources, source), append(append(picks, ends...), labels...)
		}
	}
	w.picks = lanes.Make[uint32](len(picks))
	copy(w.picks, picks)
}

// walk takes a run of steps from the metrics and the γ at two offsets, and
// normalises the last metrics. Both slices must go on for [walkWidth] values
// beyond the last that it needs.
func (w *walker) walk(metrics []float32, at int, gammas []float32, gammaAt, steps int) {
	if w.kernel != nil {
		w.kernel(&metrics[at], &gammas[gammaAt], w.stride, w.gammaStride, steps, w.sources, w.picks, w.fan)
		return
	}
	for range steps {
		from, to, gamma := metrics[at:][:w.states], metrics[at+w.stride:][:w.states], gammas[gammaAt:]
		if w.maxLog {
			w.stepMaxLog(to, from, gamma)
		} else {
			w.stepMAP(to, from, gamma)
		}
		at, gammaAt = at+w.stride, gammaAt+w.gammaStride
	}
	last := metrics[at:][:w.states]
	peak := last[0]
	for _, metric := range last {
		peak = above(metric, peak)
	}
	norm := math.Float32frombits(walkReciprocal - math.Float32bits(peak)&exponentBits)
	for s, metric := range last {
		if w.maxLog {
			last[s] = metric - peak
		} else {
			last[s] = above(metric*norm, floor)
		}
	}
}

func (w *walker) stepMAP(to, from, gamma []float32) {
	for s := range to {
		var sum float32
		for _, b := range w.branches[s*w.fan:][:w.fan] {
			sum += float32(from[b.state] * gamma[b.label])
		}
		to[s] = above(sum, floor)
	}
}

func (w *walker) stepMaxLog(to, from, gamma []float32) {
	for s := range to {
		best := float32(math.Inf(-1))
		for _, b := range w.branches[s*w.fan:][:w.fan] {
			best = above(best, from[b.state]+gamma[b.label])
		}
		to[s] = best
	}
}
