package graph_test

import (
	"errors"
	"testing"

	"github.com/softflow-fec/softflow/graph"
)

// toys are block types that are never run, with one of each feature.
func toys(tb testing.TB) graph.Registry {
	tb.Helper()
	port := func(name string, kind graph.Kind) []graph.Port { return []graph.Port{{Name: name, Kind: kind}} }
	idle := graph.Stateless(func(*graph.Call) error { return nil })
	with := func(f func(*graph.Setup)) func(*graph.Setup) (graph.Maker, error) {
		return func(s *graph.Setup) (graph.Maker, error) { f(s); return idle, nil }
	}
	plain := with(func(*graph.Setup) {})
	registry, err := graph.Registry{}.With(
		graph.Spec{
			Type: "source", Random: true, Outputs: port("out", graph.LLRs),
			Params: []graph.Param{
				{Name: "length", Type: graph.Int, Min: 0, Max: 1e9, Default: "8"},
				{Name: "snr", Type: graph.Float}, {Name: "code"}, {Name: "path"},
			},
			Setup: with(func(s *graph.Setup) {
				out := graph.Signal{Kind: graph.LLRs, Len: max(s.Wanted("out"), s.Int("length"))}
				if out.Len == 0 {
					out.Streams = 1
				}
				s.SetOutput("out", out.WithTag("code", s.Text("code")))
				if s.Has("path") {
					s.Reads(s.Text("path"))
				}
			}),
		},
		graph.Spec{
			Type:    "siso",
			Inputs:  []graph.Port{{Name: "channel", Kind: graph.LLRs}, {Name: "prior", Kind: graph.LLRs, Optional: true}},
			Outputs: []graph.Port{{Name: "extrinsic", Kind: graph.LLRs}, {Name: "posterior", Kind: graph.LLRs}},
			Params:  []graph.Param{{Name: "algorithm", Default: "map", Choices: []string{"map", "max-log"}}},
			Setup: with(func(s *graph.Setup) {
				s.Want("prior", s.Input("channel").Len)
				if s.Text("algorithm") == "max-log" {
					s.UseFixed()
				}
			}),
		},
		graph.Spec{Type: "pass", Inputs: port("in", graph.LLRs), Outputs: port("out", graph.LLRs), Setup: with((*graph.Setup).AllowFixed)},
		graph.Spec{
			Type: "halve", Inputs: port("in", graph.LLRs), Outputs: port("out", graph.LLRs),
			Params: []graph.Param{{Name: "code", Inherit: true, Required: true, Help: "the code"}, {Name: "gives", Type: graph.Int}},
			Needs:  func(s *graph.Setup) { s.Want("in", 2*s.Int("gives")) },
			Setup: func(s *graph.Setup) (graph.Maker, error) {
				if s.Text("code") == "bad" {
					return nil, &graph.ParamError{Param: "code", Err: errors.New("it is bad")}
				}
				s.SetOutput("out", s.Input("in").Stretch(1, 2))
				return idle, nil
			},
		},
		graph.Spec{
			Type: "test", Inputs: []graph.Port{{Name: "in", Kind: graph.LLRs}, {Name: "also", Kind: graph.LLRs, Optional: true}}, Outputs: port("out", graph.Bits),
			Setup: with(func(s *graph.Setup) { s.SetOutput("out", graph.Signal{Kind: graph.Bits, Len: 1}) }),
		},
		graph.Spec{Type: "bit_sink", Inputs: port("in", graph.Bits), Setup: plain},
		graph.Spec{Type: "watch", Meter: graph.Probe, Inputs: port("in", graph.LLRs), Setup: with((*graph.Setup).EveryIteration)},
		graph.Spec{
			Type: "sink", Inputs: port("in", graph.LLRs), Params: []graph.Param{{Name: "path"}},
			Setup: with(func(s *graph.Setup) {
				if s.Has("path") {
					s.Writes(s.Text("path"))
				}
			}),
		},
		graph.Spec{Type: "buggy", Inputs: port("in", graph.LLRs), Setup: with(func(s *graph.Setup) { s.Int("nonesuch") })},
	)
	if err != nil {
		tb.Fatal(err)
	}
	return registry
}

func compile(tb testing.TB, source string, pinned ...graph.Var) (*graph.Plan, error) {
	tb.Helper()
	flow, err := graph.Parse("f.yaml", []byte(source))
	if err != nil {
		return nil, err
	}
	return flow.Compile(toys(tb), pinned...)
}

func mustCompile(t *testing.T, source string, pinned ...graph.Var) *graph.Plan {
	t.Helper()
	plan, err := compile(t, source, pinned...)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

const turbo = `version: 1
vars: {k: 8, snr: 1, algorithm: map, stop: off}
blocks:
  src: {type: source, length: $k, snr: $snr}
  split: {type: pass}
  dec1: {type: siso, algorithm: $algorithm}
  dec2: {type: siso, algorithm: $algorithm}
  back: {type: pass}
  check: {type: test}
  out: {type: sink}
edges:
  - src -> split -> dec1
  - split -> dec2
  - dec1.extrinsic -> dec2.prior
  - dec2.extrinsic -> back
  - dec2.posterior -> out
  - dec2.posterior -> check
feedback:
  - {edge: back -> dec1.prior, iterations: 4, until: check, early_stop: $stop}
sweep: {snr: {from: 0, to: 0.3, step: 0.1}}
stop: {errors: 100, frames: 1e6, time: 2m}
`
