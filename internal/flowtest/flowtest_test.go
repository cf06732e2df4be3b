package flowtest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// Package blocktest stands in for the runtime, so the two must give the same.
func TestABlockAloneGivesWhatItDoesInAGraph(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	noise := func(size float64, lengths ...int) (rows [][]float64) {
		for _, n := range lengths {
			row := make([]float64, n)
			for i := range row {
				row[i] = size * r.NormFloat64()
			}
			rows = append(rows, row)
		}
		return rows
	}
	frames := func(size float64, n int) blocktest.Data {
		return blocktest.Frames(graph.LLRs, noise(size, slices.Repeat([]int{n}, 40)...)...)
	}
	broken := blocktest.Stream(graph.LLRs, noise(1, 301, 99, 3, 500, 1)...)
	broken.Breaks = []int{2}
	for _, c := range []struct {
		params graph.Params
		in     blocktest.Ports
	}{
		{graph.Params{"code": "7,5", "algorithm": "max-log"}, blocktest.Ports{"channel": frames(1, 104), "prior": frames(3, 50)}},
		{graph.Params{"code": "7,5", "algorithm": "max-log"}, blocktest.Ports{"channel": frames(3, 104), "prior": frames(1, 50)}},
		{graph.Params{"code": "7,5"}, blocktest.Ports{"channel": broken}},
	} {
		inGraph := blocktest.Ports{}
		for port, data := range c.in {
			inGraph["block."+port] = data
		}
		got := testkit.Must(Block("bcjr", c.params, c.in, "posterior"))["posterior"]
		want := testkit.Must(Flow(graph.New("test").Add("block", "bcjr", c.params), inGraph, "block.posterior"))["block.posterior"]
		if len(want.Rows) == 0 || !slices.Equal(got.Floats(), want.Floats()) || len(got.Breaks) != len(want.Breaks) {
			t.Errorf("%v on %v differs", c.params, c.in["channel"].Signal)
		}
	}
}
