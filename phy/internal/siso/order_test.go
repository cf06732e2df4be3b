package siso

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestAPermutedPriorEqualsAnInterleavedOne(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		rapid.Check(t, func(rt *rapid.T) {
			f, config := drawCase(rt)
			if rapid.Bool().Draw(rt, "of a turbo code") {
				f, config = newFrame(rt, "lte", rapid.IntRange(3, 200).Draw(rt, "k"), trellis.Zero), Config{Parallel: true}
				if !testkit.Must(NewMaxLog(f, config)).PermutePrior(make([]int32, f.MessageBits())) && isa.Best() != isa.Portable {
					rt.Fatal("it does not take an order")
				}
			}
			rng, order := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0)), make([]int32, f.MessageBits())
			for i, row := range rng.Perm(len(order)) {
				order[i] = int32(row)
			}
			want, got := newLLRs[int16](f), newLLRs[int16](f)
			want.Channel, got.Prior = drawChannel(rng, f), testkit.Fenced[int16](t, len(got.Prior))
			copy(got.Prior, drawChannel(rng, f))
			lanes.New().GatherFixed(want.Prior, got.Prior, order)
			for _, l := range []*trellis.LLRs[int16]{want, got} {
				l.Channel, l.CodeExtrinsic = want.Channel, nil
				if len(order)%3 == 0 {
					l.Posterior = nil
				} else if len(order)%3 == 1 {
					l.Extrinsic = nil
				}
			}
			d := testkit.Must(NewMaxLog(f, config))
			testkit.Must(0, d.Decode(want))
			if !d.PermutePrior(order) {
				got.Prior = want.Prior
			}
			testkit.Must(0, d.Decode(got))
			if got.Prior = want.Prior; !reflect.DeepEqual(got, want) {
				rt.Fatal("the outputs differ")
			}
		})
	})
}
