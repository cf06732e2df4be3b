package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/flows"
)

// inLoop gives, for each place of the limiter, an edge of lte-turbo and what replaces it.
var inLoop = map[string][2]string{
	"before-interleaver": {"dec1.extrinsic -> interleave", "dec1.extrinsic -> clip -> interleave"},
	"after-interleaver":  {"interleave -> dec2.prior", "interleave -> clip -> dec2.prior"},
}

const streamTurbo = `version: 1
blocks:
  source:       {type: random_bits, length: 0}
  encode:       {type: turbo_encoder, code: "1,35/23", interleaver: "convolutional:14:5"}
  map:          {type: mapper}
  noise:        {type: awgn, ebn0: 0.5}
  demap:        {type: demapper}
  split:        {type: turbo_split}
  dec1:         {type: bcjr, overlap: 56}
  dec2:         {type: bcjr, overlap: 56}
  interleave:   {type: interleaver}
  deinterleave: {type: deinterleaver}
  restore:      {type: deinterleaver}
  decide:       {type: hard_decision}
  count:        {type: error_counter}
edges:
  - source -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec2.posterior -> restore -> decide -> count.decoded
  - source -> count.sent
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: 3}
`

func lteTurbo(tb testing.TB) string {
	tb.Helper()
	source, err := flows.Source("lte-turbo")
	if err != nil {
		tb.Fatal(err)
	}
	return string(source)
}

// withLimiter returns the path of a file with the flow, and the limiter in place of an edge.
func withLimiter(tb testing.TB, flow string, edge [2]string, limit string) string {
	tb.Helper()
	if !strings.Contains(flow, edge[0]) {
		tb.Fatalf("the flow has no edge %s", edge[0])
	}
	return written(tb, strings.NewReplacer(edge[0], edge[1], "\nblocks:\n", "\nblocks:\n  clip: {type: limiter, limit: "+limit+"}\n").Replace(flow))
}

func written(tb testing.TB, flow string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "turbo.yaml")
	if err := os.WriteFile(path, []byte(flow), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestTheLimiterInATurboLoop(t *testing.T) {
	for flow, vars := range map[string][]string{lteTurbo(t): {"k=512", "ebn0=0.8"}, streamTurbo: nil} {
		errors := func(path string) int { return bitErrors(t, append([]string{path, "--frames", "96"}, vars...)...)[0] }
		plain := errors(written(t, flow))
		for place, edge := range inLoop {
			wide, narrow := errors(withLimiter(t, flow, edge, "1000")), errors(withLimiter(t, flow, edge, "0.2"))
			if plain == 0 || wide != plain || narrow < 2*plain {
				t.Errorf("%v, %s: %d bit errors become %d with a limit that no LLR reaches, and %d with a low one", vars, place, plain, wide, narrow)
			}
		}
	}
}

// BenchmarkLimiterInLoop reports the CPU time of lte-turbo with the limiter in its
// loop, over that without it, as the median of pairs of runs.
func BenchmarkLimiterInLoop(b *testing.B) {
	const pairs = 7
	seconds := func(flow string) float64 {
		run := exec.Command("customblock", "run", flow, "ebn0=0.7", "--frames", "6400", "--errors", "10000", "--workers", "1")
		if out, err := run.CombinedOutput(); err != nil {
			b.Fatalf("%v: %s", err, out)
		}
		return (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds()
	}
	for place, edge := range inLoop {
		b.Run(place, func(b *testing.B) {
			flow := withLimiter(b, lteTurbo(b), edge, "4")
			var ratios []float64
			for b.Loop() {
				for range pairs {
					ratios = append(ratios, seconds(flow)/seconds("lte-turbo"))
				}
			}
			slices.Sort(ratios)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ratios[len(ratios)/2], "ratio")
		})
	}
}
