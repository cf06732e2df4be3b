package fit

import (
	"math/rand/v2"
	"testing"

	"github.com/softflow-fec/softflow/graph"
)

// BenchmarkLongRun gives the cost for each step of a stream, sampled or not.
func BenchmarkLongRun(b *testing.B) {
	const steps = 1 << 15
	c := stream("171,133")
	in, call := &graph.Batch{Floats: received(rand.New(rand.NewPCG(1, 1)), c.Code, steps, 0.03)}, &graph.Call{}
	s := &sampler{test: newSequentialTest(c), report: func(Verdict, int64) {}}
	for b.Loop() {
		s.take(call, in)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(s.steps), "ns/step")
}
