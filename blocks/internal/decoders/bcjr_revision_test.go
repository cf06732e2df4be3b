package decoders_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// The limit on the reliability is one revision, and the move to integers another. At rate
// 1/2, 2/σ² passes 16 between 9 and 9.1 dB.
func TestOnlySettingsThatCountOtherwiseAreRevisions(t *testing.T) {
	const flow = `version: 1
blocks:
  source: {type: random_bits, length: 1024}
  encode: {type: conv_encoder, code: gsm}
  map: {type: mapper, modulation: bpsk}
  noise: {type: awgn, ebn0: %v}
  demap: {type: demapper}
  decode: {type: bcjr, algorithm: %s}
  decide: {type: hard_decision}
  count: {type: error_counter}
edges:
  - source -> encode -> map -> noise -> demap -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent`
	for _, c := range []struct {
		settings string
		ebn0     float64
		want     int
	}{
		{"map", 30, 0},
		{"max-log", 30, 0},
		{"log-map", 30, 1},
		{"log-map, precision: double", 30, 0},
		{"log-map, table_size: 17", 30, 0},
		{"fixed-point", 9, 1},
		{"fixed-point", 9.1, 2},
		{"fixed-point, alpha_bits: 12", 9, 0},
		{"fixed-point, alpha_bits: 12", 9.1, 1},
	} {
		nodes := testkit.Must(flowtest.Compile(fmt.Sprintf(flow, c.ebn0, c.settings))).View().Nodes
		if got := nodes[slices.IndexFunc(nodes, func(n *graph.Node) bool { return n.Name == "decode" })].Revision; got != c.want {
			t.Errorf("%s at %v dB has the revision %d, want %d", c.settings, c.ebn0, got, c.want)
		}
	}
}

func TestOnlyInvertingAButterflyIsARevision(t *testing.T) {
	for _, c := range []struct {
		schedule, code string
		want           int
	}{{"forward", "gsm", 1}, {"combined", "7,7,5", 1}, {"sliding", "gsm", 0}, {"forward", "23,35,0;0,5,13", 0}} {
		nodes := testkit.Must(flowtest.Compile("bcjr-variants", "schedule="+c.schedule, "code="+c.code)).View().Nodes
		if got := nodes[slices.IndexFunc(nodes, func(n *graph.Node) bool { return n.Name == "decode" })].Revision; got != c.want {
			t.Errorf("%s on %s has the revision %d, want %d", c.schedule, c.code, got, c.want)
		}
	}
}
