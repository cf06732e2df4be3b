package decoders_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// At rate 1/2, 2/σ² passes 16 between 9 and 9.1 dB.
func TestOnlyALimitedReliabilityIsARevision(t *testing.T) {
	for _, c := range []struct {
		algorithm, ebn0 string
		want            int
	}{{"fixed-point", "9", 0}, {"fixed-point", "9.1", 1}, {"log-map", "30", 0}} {
		nodes := testkit.Must(flowtest.Compile("bcjr-variants", "algorithm="+c.algorithm, "ebn0="+c.ebn0)).View().Nodes
		if got := nodes[slices.IndexFunc(nodes, func(n *graph.Node) bool { return n.Name == "decode" })].Revision; got != c.want {
			t.Errorf("%s at %s dB has the revision %d, want %d", c.algorithm, c.ebn0, got, c.want)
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
