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

// limitedTurbo writes a shipped flow with the limiter on an edge, and returns the file's path.
func limitedTurbo(tb testing.TB, flow string, edge [2]string, limit string) string {
	tb.Helper()
	source, err := flows.Source(flow)
	if err != nil || !strings.Contains(string(source), edge[0]) {
		tb.Fatalf("%s has no edge %s: %v", flow, edge[0], err)
	}
	text := strings.NewReplacer(edge[0], edge[1], "\nblocks:\n", "\nblocks:\n  clip: {type: limiter, limit: "+limit+"}\n").Replace(string(source))
	path := filepath.Join(tb.TempDir(), "limited-turbo.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestTheLimiterInATurboLoop(t *testing.T) {
	for flow, vars := range map[string][]string{"lte-turbo": {"k=512", "ebn0=0.8"}, "stream-turbo": {"ebn0=1", "iterations=3"}} {
		errors := func(flow string) int { return bitErrors(t, append([]string{flow, "--frames", "96"}, vars...)...)[0] }
		plain := errors(flow)
		for place, edge := range inLoop {
			wide, narrow := errors(limitedTurbo(t, flow, edge, "1000")), errors(limitedTurbo(t, flow, edge, "0.2"))
			if plain == 0 || wide != plain || narrow < 2*plain {
				t.Errorf("%s, %s: %d bit errors become %d with a limit that no LLR reaches, and %d with a low one", flow, place, plain, wide, narrow)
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
			flow := limitedTurbo(b, "lte-turbo", edge, "4")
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
