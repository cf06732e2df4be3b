package meters_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// growing returns a loop of 9 iterations whose sum, after iteration i, is i times
// its input, and is the posterior of a block agreed.
func growing(params graph.Params) *graph.Flow {
	return graph.New("sum").Add("sum", "add_llrs", nil).Add("check", "agreed", params).
		Connect("sum -> check.posterior").Loop(graph.Feedback{Edge: "sum -> sum.second", Iterations: 9, Until: "check"})
}

// iterationsOf returns how long each frame stayed in a loop of [growing].
func iterationsOf(t *testing.T, flow *graph.Flow, inputs blocktest.Ports) (iterations []float32) {
	t.Helper()
	out, err := flowtest.Flow(flow, inputs, "sum.out")
	if err != nil {
		t.Fatal(err)
	}
	for i, sums := range out["sum.out"].Rows {
		iterations = append(iterations, sums[0]/inputs["sum.first"].Rows[i][0])
	}
	return iterations
}

func TestAgreedWaitsForAgreementAndTheThreshold(t *testing.T) {
	// The third frame is too weak to reach 10, and the last never agrees.
	const copies = 20
	llrs := blocktest.Frames(graph.LLRs, slices.Repeat([][]float32{{20, -10}, {-8, 2.5}, {1, -30}, {20, -20}}, copies)...)
	bits := blocktest.Frames(graph.Bits, slices.Repeat([][]byte{{0, 1}, {1, 0}, {0, 1}, {0, 0}}, copies)...)
	testkit.EachISA(t, func(t *testing.T) {
		for _, c := range []struct {
			params graph.Params
			want   []float32
		}{
			{nil, []float32{1, 4, 9, 9}},
			{graph.Params{"threshold": "5"}, []float32{1, 2, 5, 9}},
			{graph.Params{"threshold": "0"}, []float32{1, 1, 1, 9}},
			{graph.Params{"patience": "3"}, []float32{1, 3, 3, 9}},
		} {
			got := iterationsOf(t, growing(c.params).Connect("sum -> check.first"), blocktest.Ports{"sum.first": llrs, "check.second": bits})
			if !slices.Equal(got, slices.Repeat(c.want, copies)) {
				t.Errorf("%v: iterations %v, want %v", c.params, got, c.want)
			}
		}
	})
}

// With the prior, first is -2.5, -1.5, -0.5 and then 0.5, which agrees.
func TestAgreedAddsThePriorOfTheIterationBefore(t *testing.T) {
	frames := func(llr float32) blocktest.Data {
		return blocktest.Frames(graph.LLRs, slices.Repeat([][]float32{{llr}}, 200)...)
	}
	flow := growing(graph.Params{"threshold": "0"}).Connect("sum -> check.second").Connect("sum -> check.next_prior")
	if got := iterationsOf(t, flow, blocktest.Ports{"sum.first": frames(1), "check.first": frames(-2.5)}); !slices.Equal(got, slices.Repeat([]float32{4}, 200)) {
		t.Errorf("iterations %v, want 4", got)
	}
}

func TestAgreedExplainsMistakes(t *testing.T) {
	llrs, bits := blocktest.Frames(graph.LLRs, []float32{1, 2}), blocktest.Frames(graph.Bits, []byte{0, 1})
	for want, inputs := range map[string]blocktest.Ports{
		"second":              {"first": llrs, "second": blocktest.Frames(graph.Bits, []byte{0}), "posterior": llrs},
		"next_prior is added": {"first": bits, "second": bits, "posterior": llrs, "next_prior": llrs},
	} {
		if _, err := flowtest.Block("agreed", nil, inputs, "out"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
