package siso

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// fence moves each slice that the kernels take to the edge of mapped memory.
func (p *Pair) fence(t *testing.T) {
	for _, s := range []*[]int16{&p.systematic, &p.sums, &p.checkpoints, &p.halves[0].parities, &p.halves[1].parities} {
		*s = append(testkit.Fenced[int16](t, len(*s))[:0], *s...)
	}
	for i := range p.halves {
		order := &p.halves[i].order
		*order = append(testkit.Fenced[int32](t, len(*order))[:0], *order...)
	}
}

// drawChannel has ordinary lanes, and lanes that are more and more extreme. The
// last ones keep a sign for long, which takes the metrics furthest.
func drawChannel(rng *rand.Rand, f *trellis.Frame) []int16 {
	channel := make([]int16, f.CodeBits()*lanes.N)
	for i := range channel {
		switch l := i % lanes.N; {
		case l >= 28:
			if channel[i] = math.MaxInt16; rng.IntN(30) == 0 != (l%2 == 0) {
				channel[i] = -math.MaxInt16
			}
		case rng.IntN(27) < l:
			channel[i] = []int16{math.MaxInt16, -math.MaxInt16, 0, limit + 1, -limit, 1}[rng.IntN(2+l%5)]
		default:
			channel[i] = int16(lanes.Typical * (0.7 + rng.NormFloat64()))
		}
	}
	return channel
}

func TestPairEqualsTwoDecodersOnTheTables(t *testing.T) {
	for _, level := range isa.Available() {
		if level == isa.Portable {
			continue
		}
		t.Setenv(isa.Env, level.String())
		rapid.Check(t, func(rt *rapid.T) { checkPair(t, rt) })
	}
}

func checkPair(t *testing.T, rt *rapid.T) {
	k, rng := rapid.IntRange(pairBlock+3, 200).Draw(rt, "k"), rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
	permutation, ops := make([]int32, k), lanes.New()
	for i, bit := range rng.Perm(k) {
		permutation[i] = int32(bit)
	}
	var frames [2]*trellis.Frame
	var plain [2]*Decoder[int16]
	var channels [2][]int16
	for i := range frames {
		frames[i] = newFrame(rt, "lte", k, rapid.SampledFrom([]trellis.Termination{trellis.Zero, trellis.Open}).Draw(rt, "termination"))
		plain[i], channels[i] = testkit.Must(NewMaxLog(frames[i], Config{Parallel: true})), drawChannel(rng, frames[i])
		plain[i].shortcut = nil
	}
	for i, bit := range permutation {
		lanes.Rows(channels[1])[2*i] = lanes.Rows(channels[0])[2*bit]
	}
	pair := testkit.Must(NewPair(frames, permutation))
	for i, channel := range channels {
		for at, v := range channel {
			place := pair.Place(i, at/lanes.N)
			lanes.Rows(pair.Received)[place.Row][at%lanes.N] = min(max(v, -place.Limit), place.Limit)
		}
	}
	pair.fence(t)

	l, orders := newLLRs[int16](frames[0]), [2][]int32{permutation, interleave.Inverse(permutation)}
	l.CodeExtrinsic = nil
	got, theirs, want := testkit.Fenced[uint32](t, k), make([]uint32, k), make([]uint32, k)
	for iteration := range 4 {
		scales, decide := [2]float64{0.75, []float64{0.75, 1}[rng.IntN(2)]}, rng.IntN(2) == 0
		for i, d := range plain {
			l.Channel = channels[i]
			d.SetScale(scales[i])
			testkit.Must(0, d.Decode(l))
			ops.GatherFixed(l.Prior, l.Extrinsic, orders[i])
		}
		pair.Iterate(iteration == 0, scales, got, decide)
		for at, prior := range l.Prior {
			if sum := clamp(prior, pair.systematic[at]); int32(pair.sums[at]) != sum {
				rt.Fatalf("iteration %d: sum %d is %d, want %d", iteration, at, pair.sums[at], sum)
			}
		}
		ops.DecideFixed(theirs, l.Posterior)
		if lanes.GatherNarrow(want, theirs, orders[1]); decide && !slices.Equal(got, want) {
			rt.Fatalf("iteration %d: the decisions differ", iteration)
		}
	}
}
