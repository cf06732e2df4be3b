package peers_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// In these benchmarks the peer is softflow itself, in its best case.

// BenchmarkGraph sets lte-turbo against the plain call: as a whole, and without
// the time in the blocks that make its signal.
func BenchmarkGraph(b *testing.B) {
	plain := turboRate(turbo.Config{}, 6144, lanes.N)
	b.Run("whole", func(b *testing.B) { sideBySide(b, plain, flowRate(b, "lte-turbo", "ebn0=0.7")) })
	b.Run("decoding", func(b *testing.B) {
		sideBySide(b, plain, func() float64 {
			result, mbps := simulate(b, "lte-turbo", "ebn0=0.7")
			var making time.Duration
			for _, block := range result.Blocks {
				if slices.Contains([]string{"source", "encode", "map", "noise"}, block.Block) {
					making += block.Time
				}
			}
			return mbps * float64(result.Elapsed) / float64(result.Elapsed-making)
		})
	})
}

// BenchmarkNoCliff sets codes that are no presets against presets of as many states.
func BenchmarkNoCliff(b *testing.B) {
	for _, c := range []struct{ flow, choice, preset, other string }{
		{"turbo", "algorithm=max-log", "lte", "1,17/15"}, {"turbo", "algorithm=map", "lte", "1,17/15"},
		{"turbo", "algorithm=max-log", "1,33/23", "1,21/37"}, {"turbo", "algorithm=map", "1,33/23", "1,21/37"},
		{"conv", "decoder=viterbi", "171,133", "155,117"}, {"conv", "decoder=bcjr", "171,133", "155,117"},
		{"conv", "decoder=bcjr", "lte", "15,17"}, {"conv", "decoder=bcjr", "lte", "15,17,13,11"},
	} {
		b.Run(fmt.Sprint(c.choice, "/", c.other), func(b *testing.B) {
			sideBySide(b, flowRate(b, c.flow, c.choice, "k=1024", "code="+c.preset), flowRate(b, c.flow, c.choice, "k=1024", "code="+c.other))
		})
	}
}

// BenchmarkSlowFrames has about one frame in a hundred run to the cap. It is set
// against a cap so low that they cost little.
func BenchmarkSlowFrames(b *testing.B) {
	for _, iterations := range []string{"iterations=20", "iterations=100"} {
		b.Run(iterations, func(b *testing.B) {
			sideBySide(b, flowRate(b, "lte-turbo", "k=1024", "ebn0=0.7", "early_stop=on", "iterations=8"),
				flowRate(b, "lte-turbo", "k=1024", "ebn0=0.7", "early_stop=on", iterations))
		})
	}
}

// BenchmarkLengths sets longer frames against those of 600 bits.
func BenchmarkLengths(b *testing.B) {
	config := turbo.Config{Interleaver: "random"}
	for _, k := range []int{6000, 20000, 60000} {
		b.Run(fmt.Sprint(k), func(b *testing.B) { sideBySide(b, turboRate(config, 600, lanes.N), turboRate(config, k, lanes.N)) })
	}
}
