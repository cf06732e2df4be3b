package meters

import (
	"errors"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

var agreed = graph.Spec{
	Type: "agreed",
	About: "Says which frames two decoders decide alike and with no weak LLR, for a loop's `until`.\n\n" +
		"It needs no CRC. The threshold takes the LLRs to be of their true amplitude. docs/early-stopping.md says how to wire it and what it costs.",
	Inputs: []graph.Port{
		{Name: "first", Kind: graph.Bits | graph.LLRs, Help: "one decoder's decisions, or LLRs to decide on"},
		{Name: "second", Kind: graph.Bits | graph.LLRs, Help: "the other's, of the same bits in the same order"},
		{Name: "posterior", Kind: graph.LLRs, Help: "the LLRs that the loop's result is decided on, in any order"},
		{
			Name: "next_prior", Kind: graph.LLRs, Optional: true,
			Help: "where first is an extrinsic output, as a demapper's is: what the loop feeds back to that block, to be added to first in the next iteration",
		},
	},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "one bit a frame: 1 if it may leave"}},
	Params: []graph.Param{
		{Name: "threshold", Type: graph.Float, Default: "10", Max: 1e30, Help: "the magnitude that every LLR of posterior must reach; more is safer"},
		{Name: "patience", Type: graph.Int, Default: "0", Max: 10_000, Help: "the iterations of agreement in a row after which a frame leaves even below the threshold; 0 for never"},
	},
	Setup: setUpAgreed,
}

func setUpAgreed(s *graph.Setup) (graph.Maker, error) {
	first, addsPrior := s.Input("first"), s.Connected("next_prior")
	switch {
	case !addsPrior:
		s.AllowFixed()
	case first.Kind != graph.LLRs:
		return nil, errors.New("next_prior is added to first, which gives bits; give it LLRs, or leave next_prior open")
	}
	s.Want("second", first.Len)
	s.Want("next_prior", first.Len)
	s.SetOutput("out", graph.Signal{Kind: graph.Bits, Len: 1})
	threshold, patience := float32(s.Float("threshold")), s.Int("patience")
	if !addsPrior && patience == 0 {
		s.KeepsNoState()
	}
	return func(env *graph.Env) (graph.Block, error) {
		a := &agreement{
			ops: lanes.New(), threshold: threshold, latest: make([]uint32, patience),
		}
		if addsPrior {
			a.prior = graph.NewBatch(env.In[0])
		}
		return a, nil
	}, nil
}

// comparedAtOnce is the positions after which the comparison ends if no frame agrees, as in the first iterations.
const comparedAtOnce = 128

type agreement struct {
	ops           *lanes.Ops
	threshold     float32
	first, second [comparedAtOnce]uint32 // room for the decisions of an input of LLRs
	prior         *graph.Batch           // the next_prior of the iteration before
	// latest holds the frames that agreed in each of the last patience iterations.
	latest []uint32
}

func (a *agreement) Work(c *graph.Call) error {
	first, second, posterior, nextPrior := c.In[0], c.In[1], c.In[2], c.In[3]
	if nextPrior != nil && c.Iteration > 0 {
		shared.AddLLRs(a.prior.Floats, a.prior.Floats, first.Floats)
		first = a.prior
	}
	alike := a.alike(first, second)
	if nextPrior != nil {
		copy(a.prior.Floats, nextPrior.Floats)
	}
	passed := a.lasting(alike, c.Iteration)
	if alike != passed {
		passed |= alike & a.reliable(posterior)
	}
	c.Out[0].Bits[0] = passed
	return nil
}

func (a *agreement) alike(first, second *graph.Batch) uint32 {
	alike := ^uint32(0)
	for from := 0; from < first.Len && alike != 0; from += comparedAtOnce {
		to := min(from+comparedAtOnce, first.Len)
		alike &= lanes.Equal(a.decisions(first, from, to, a.first[:to-from]), a.decisions(second, from, to, a.second[:to-from]))
	}
	return alike
}

func (a *agreement) decisions(in *graph.Batch, from, to int, room []uint32) []uint32 {
	switch {
	case in.Bits != nil:
		return in.Bits[from:to]
	case in.Fixed != nil:
		a.ops.DecideFixed(room, in.Fixed[from*lanes.N:to*lanes.N])
	default:
		a.ops.Decide(room, in.Floats[from*lanes.N:to*lanes.N])
	}
	return room
}

func (a *agreement) reliable(posterior *graph.Batch) uint32 {
	if posterior.Fixed != nil {
		return a.ops.AtLeastFixed(posterior.Fixed, &posterior.Step, a.threshold)
	}
	return a.ops.AtLeast(posterior.Floats, a.threshold)
}

// lasting notes an iteration's agreement, and returns the frames whose agreement
// has lasted for the whole patience.
func (a *agreement) lasting(alike uint32, iteration int) uint32 {
	if len(a.latest) == 0 {
		return 0
	}
	if iteration == 0 {
		clear(a.latest)
	}
	a.latest[iteration%len(a.latest)] = alike
	for _, earlier := range a.latest {
		alike &= earlier
	}
	return alike
}
