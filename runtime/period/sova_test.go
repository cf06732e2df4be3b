package period_test

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// byFrames is plainDecoder.decode for SOVA. For each window it decodes all that
// has arrived as one open frame, so it carries nothing from window to window.
func (p plainDecoder) byFrames(channel, prior []float64) (posterior []float64) {
	single := func(values []float64) (out []float32) {
		for _, v := range values {
			out = append(out, float32(v))
		}
		return out
	}
	for front, steps := p.step, len(channel)/2; len(posterior) < 2*steps; front += p.step {
		last := min(front-p.delay, steps)
		if last <= len(posterior)/2 {
			continue
		}
		end := min(last+p.ahead, steps)
		llrs := trellis.LLRs[float32]{Channel: single(channel[:2*end]), Prior: single(prior[:end]), CodeExtrinsic: make([]float32, 2*end)}
		testkit.Must(0, testkit.Must(sova.NewDecoder(testkit.Must(p.code.Frame(end, trellis.Open)), *p.sova)).Decode(&llrs))
		for k := len(posterior); k < 2*last; k++ {
			posterior = append(posterior, float64(llrs.CodeExtrinsic[k])+channel[k])
		}
	}
	return posterior
}

// Battail's rule is max-log BCJR, so its pipeline shares no code with package sova.
// On whole numbers both rules are exact in either precision.
func TestSOVAEqualsAPipelineOf2IDecoders(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawLoop(t)
		template, bits := plainDecoder{code: testkit.Must(trellis.Parse("1,5/7")), add: math.Max}, rapid.IntRange(0, min(l.total(), 100)+40).Draw(t, "bits")
		l.decoder = "sova, code: '1,5/7', rule: battail"
		if rapid.Bool().Draw(t, "hagenauer") {
			template.sova = &sova.Config{Threshold: 50, Depth: rapid.SampledFrom([]int{0, 6}).Draw(t, "depth")}
			l.decoder = fmt.Sprintf("sova, code: '1,5/7', threshold: 50, depth: %d", template.sova.Depth)
		}
		inputs := l.noise(bits, true)
		got, err := l.decode(inputs, bits, drawPieces(t)...)
		if err != nil || len(got) != bits*l.streams {
			t.Fatalf("%d values for %d bits: %v", len(got), bits, err)
		}
		want := l.pipeline(template, bits, l.lastLane(inputs["in_a"]), l.lastLane(inputs["in_b"]))
		for k, llr := range l.lastLane(got) {
			if llr != want[k] {
				t.Fatalf("bit %d has %v, and %v in the pipeline", k, llr, want[k])
			}
		}
	})
}
