package channels_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/uncoded"
	"github.com/softflow-fec/softflow/phy/modem"
)

func TestUncodedFollowsItsClosedForm(t *testing.T) {
	for modulation, points := range map[string][]float64{
		"bpsk": {-3, 4, 7}, "qpsk": {-3, 4, 7}, "8psk": {-3, 6, 10}, "16qam": {-3, 6, 11}, "64qam": {-3, 10, 15}, "256qam": {-3, 14, 20},
	} {
		for _, channel := range []string{"awgn", "rayleigh"} {
			for _, ebn0 := range points {
				frames := int64(3200)
				if testing.Short() {
					frames /= 10
				}
				count := flowtest.Count(t, "uncoded", frames, "modulation="+modulation, "channel="+channel, fmt.Sprint("ebn0=", ebn0))
				ber, _ := uncoded.BER(modulation, channel, ebn0)
				want := ber * float64(count.Bits)
				// Symbols are independent, and m bits that err together give m times the variance at most.
				sigma := math.Sqrt(want * float64(testkit.Must(modem.Parse(modulation)).Bits()))
				t.Logf("%s over %s at %v dB: %d errors, expected %.0f", modulation, channel, ebn0, count.BitErrors, want)
				if math.Abs(float64(count.BitErrors)-want) > 4*sigma {
					t.Errorf("that is more than 4 × %.0f away", sigma)
				}
			}
		}
	}
}

// K = 40 gives 132 code bits, which do not fill symbols of 8 bits; 100 dB must
// overflow nothing.
func TestTurboCodeRunsOnAnyModulation(t *testing.T) {
	for _, modulation := range modem.Presets() {
		for _, channel := range []string{"awgn", "rayleigh"} {
			for _, algorithm := range []string{"max-log", "map"} {
				vars := []string{"k=40", "modulation=" + modulation, "channel=" + channel, "algorithm=" + algorithm}
				if count := flowtest.Count(t, "lte-turbo", 32, append(vars, "ebn0=100")...); count.BitErrors > 0 {
					t.Errorf("%v: %d errors at 100 dB", vars, count.BitErrors)
				}
			}
		}
	}
}

// A prior changes no LLR of BPSK or QPSK, but makes the demapper give floats.
func TestQuantisingInTheDemapperChangesNothing(t *testing.T) {
	const flow = `version: 1
vars: {modulation: bpsk}
blocks:
  source:  {type: random_bits, length: 501}
  encode:  {type: conv_encoder, code: "7,7,5"}
  map:     {type: mapper, modulation: $modulation}
  noise:   {type: awgn, ebn0: -2}
  erase:   {type: bec, p: 1}
  direct:  {type: demapper}
  floats:  {type: demapper}
  decode1: {type: bcjr, algorithm: max-log}
  decode2: {type: bcjr, algorithm: max-log}
  decide1: {type: hard_decision}
  decide2: {type: hard_decision}
  count:   {type: error_counter}
edges:
  - source -> encode -> map -> noise
  - encode -> erase -> floats.prior
  - noise -> direct -> decode1.channel
  - noise -> floats -> decode2.channel
  - decode1.posterior -> decide1 -> count.sent
  - decode2.posterior -> decide2 -> count.decoded
`
	for _, modulation := range []string{"modulation=bpsk", "modulation=qpsk"} {
		for _, node := range testkit.Must(flowtest.Compile(flow, modulation)).View().Nodes {
			if node.Spec.Type == "demapper" && node.Out[0].Fixed != (node.Name == "direct") {
				t.Errorf("%s: %s gives %v", modulation, node.Name, node.Out[0])
			}
		}
		if count := flowtest.Count(t, flow, 64, modulation); count.BitErrors > 0 {
			t.Errorf("%s: %d decisions differ", modulation, count.BitErrors)
		}
	}
}

func TestIteratingPaysWithSetPartitioning(t *testing.T) {
	errors := func(modulation, iterations string) int64 {
		return flowtest.Count(t, "bicm-id", 96, "ebn0=4.5", "modulation="+modulation, "iterations="+iterations).BitErrors
	}
	once, looped, gray := errors("8psk-sp", "1"), errors("8psk-sp", "8"), errors("8psk", "8")
	if once < gray || gray < 5*max(looped, 10) {
		t.Errorf("set partitioning gives %d errors and then %d; Gray gives %d", once, looped, gray)
	}
}

// LLRs that are quantised apart meet at the coarser step, so a frame that has
// no typical value must not bring a coarse one.
func TestAnEmptyPriorChangesNoDecision(t *testing.T) {
	const flow = `version: 1
blocks:
  source:  {type: random_bits, length: 500}
  encode:  {type: conv_encoder, code: "7,5"}
  map:     {type: mapper}
  noise:   {type: awgn, ebn0: 1}
  demap:   {type: demapper, variance: 200}
  erase:   {type: bec, p: 1}
  decode1: {type: bcjr, algorithm: max-log}
  decode2: {type: bcjr, algorithm: max-log}
  decide1: {type: hard_decision}
  decide2: {type: hard_decision}
  count:   {type: error_counter}
edges:
  - source -> encode -> map -> noise -> demap -> decode1.channel
  - demap -> decode2.channel
  - source -> erase -> decode2.prior
  - decode1.posterior -> decide1 -> count.sent
  - decode2.posterior -> decide2 -> count.decoded
`
	if count := flowtest.Count(t, flow, 64); count.BitErrors > 0 {
		t.Errorf("%d decisions differ", count.BitErrors)
	}
}
