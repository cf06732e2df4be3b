package flows_test

import (
	"math"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
)

// extremeRuns returns a flow's name and variables for each decoder in each kind of graph.
func extremeRuns() []string {
	runs := []string{
		"uncoded modulation=256qam", "gsm-iterative", "sova-turbo", "bcjr-variants k=96 schedule=forward", "bcjr-variants k=96 schedule=combined",
		"conv k=96 decoder=viterbi", "conv k=96 decoder=sova", "soft-relay k=64 ebn0_sr=200 ebn0_rd=-200",
	}
	for _, algorithm := range []string{"map", "max-log", "log-map", "fixed-point"} {
		for _, run := range []string{
			"bcjr-variants k=96", "bcjr-variants k=96 schedule=sliding", "bicm-id k=98 iterations=2",
			"lte-turbo k=40 iterations=2 modulation=64qam", "serial-turbo k=40 iterations=1", "serial-turbo k=40 iterations=3 channel=rayleigh",
		} {
			runs = append(runs, run+" algorithm="+algorithm)
		}
	}
	return runs
}

func TestEveryDecoderTakesTheExtremesOfEbN0(t *testing.T) {
	for _, run := range extremeRuns() {
		words := strings.Fields(run)
		for _, ebn0 := range []string{"25", "31", "60", "200"} {
			if got := flowtest.Count(t, words[0], 32, append(words[1:], "ebn0="+ebn0)...); got.BitErrors > 0 {
				t.Errorf("%s at %s dB: %d bit errors", run, ebn0, got.BitErrors)
			}
		}
		// The output is then independent of the message, so each bit is a toss of a coin.
		got := flowtest.Count(t, words[0], 32, append(words[1:], "ebn0=-200")...)
		if bits := float64(got.Bits); math.Abs(float64(got.BitErrors)-bits/2) > 4*math.Sqrt(bits/4) {
			t.Errorf("%s at -200 dB: %d errors in %d bits", run, got.BitErrors, got.Bits)
		}
	}
}

// An input word that grew with the SNR would erase the same 3% of faded values at any
// SNR, which is more than this code can always fill.
func TestFixedPointHasNoFloorUnderFading(t *testing.T) {
	const flow = `version: 1
blocks:
  source: {type: random_bits, length: 700}
  encode: {type: conv_encoder, code: "7,5"}
  puncture: {type: puncturer, pattern: "1011111,1100000"}
  map: {type: mapper, modulation: bpsk}
  noise: {type: rayleigh, ebn0: 60}
  demap: {type: demapper}
  depuncture: {type: depuncturer}
  decode: {type: bcjr, algorithm: fixed-point}
  decide: {type: hard_decision}
  count: {type: error_counter}
edges:
  - source -> encode -> puncture -> map -> noise -> demap -> depuncture -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent`
	if got := flowtest.Count(t, flow, 128); got.BitErrors > 0 {
		t.Errorf("%d bit errors at 60 dB", got.BitErrors)
	}
}
