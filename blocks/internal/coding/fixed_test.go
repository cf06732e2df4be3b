package coding_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// Between the demapper and the decoder stands a detour that changes nothing.
const detour = `
version: 1
vars: {from: demap}
blocks:
  source:       {type: random_bits, length: 42}
  append:       {type: crc_append, crc: lte-8}
  encode:       {type: conv_encoder, code: gsm}
  map:          {type: mapper}
  noise:        {type: awgn, ebn0: 1}
  demap:        {type: demapper}
  interleave:   {type: interleaver, law: s-random}
  part:         {type: demux, turns: "1,1,2"}
  puncture:     {type: puncturer}
  depuncture:   {type: depuncturer}
  join:         {type: mux, turns: "1,1,2"}
  deinterleave: {type: deinterleaver}
  decode:       {type: bcjr, code: gsm, algorithm: max-log}
  decide:       {type: hard_decision}
  check:        {type: crc_check}
  count:        {type: error_counter}
edges:
  - source -> append -> encode -> map -> noise -> demap -> interleave -> part
  - part.first -> puncture -> depuncture -> join.first
  - part.second -> join.second
  - join -> deinterleave
  - $from -> decode.channel
  - decode.posterior -> decide -> check
  - check.out -> count.decoded
  - source -> count.sent
`

func TestLLRsMoveInFixedPoint(t *testing.T) {
	plan := testkit.Must(flowtest.Compile(detour, "from=deinterleave"))
	if !slices.ContainsFunc(plan.View().Nodes, func(n *graph.Node) bool { return n.Name == "join" && n.Out[0].Fixed }) {
		t.Fatal("the detour is not in fixed point")
	}
	want := flowtest.Count(t, detour, 320)
	testkit.EachISA(t, func(t *testing.T) {
		if got := flowtest.Count(t, detour, 320, "from=deinterleave"); got.BitErrors != want.BitErrors || want.BitErrors == 0 {
			t.Errorf("%d bit errors with the detour and %d without", got.BitErrors, want.BitErrors)
		}
	})
}

func TestMoreBatchesAllocateNoMore(t *testing.T) {
	allocations := func(batches int64) float64 {
		options := runtime.Options{Workers: 1, Stop: graph.Stop{Frames: batches * graph.Lanes}}
		return testing.AllocsPerRun(1, func() { flowtest.Run(t, detour, options, "from=deinterleave") })
	}
	// Starting a run varies by some allocations; one in each batch would add 500.
	if few, many := allocations(10), allocations(510); many-few > 250 {
		t.Errorf("%v allocations for 10 batches and %v for 510", few, many)
	}
}
