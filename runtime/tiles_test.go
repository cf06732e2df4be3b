package runtime_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// digest returns a hash of all that leaves some outputs, while others have idle taps.
func digest(t *testing.T, plan *graph.Plan, outputs, tapped []string) (sums []uint64) {
	t.Helper()
	options := runtime.Options{Seed: 1, Workers: 1, Stop: graph.Stop{Frames: 64}}
	sums = make([]uint64, len(outputs))
	for i, output := range outputs {
		options.Taps = append(options.Taps, runtime.Tap{Output: output, Make: graph.Stateless(func(c *graph.Call) error {
			h, in := fnv.New64(), c.In[0]
			err := errors.Join(binary.Write(h, binary.LittleEndian, in.Fixed), binary.Write(h, binary.LittleEndian, in.Floats))
			if in.Fixed != nil {
				err = errors.Join(err, binary.Write(h, binary.LittleEndian, in.Step))
			}
			sums[i] += h.Sum64()
			return err
		})})
	}
	for _, output := range tapped {
		options.Taps = append(options.Taps, runtime.Tap{Output: output, Make: graph.Stateless(func(*graph.Call) error { return nil })})
	}
	testkit.Must(runtime.Run(t.Context(), plan, options))
	return sums
}

// A tap on every output keeps all blocks apart, which gives the reference.
func TestTilesChangeNoBit(t *testing.T) {
	for _, text := range []string{
		"lte-turbo k=1024 iterations=1",
		"lte-turbo k=1024 iterations=1 algorithm=map",
		"lte-turbo k=1024 iterations=1 modulation=qpsk channel=rayleigh",
		"lte-turbo k=2048 iterations=1 modulation=256qam algorithm=map",
		"lte-turbo k=1024 iterations=1 modulation=8psk channel=rayleigh",
		"ccsds-turbo iterations=1 rate=1/2",
		"conv k=1001 puncture=3/4",
	} {
		args := strings.Fields(text)
		plan := testkit.Must(flowtest.Compile(args[0], args[1:]...))
		var all, decoded []string
		for _, e := range plan.View().Edges {
			if all = append(all, e.Source()); e.To.Spec.Inputs[e.Input].Name == "channel" {
				decoded = append(decoded, e.Source())
			}
		}
		if got, want := digest(t, plan, decoded, nil), digest(t, plan, decoded, all); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: %v have the sums %x in tiles, and %x in whole batches", text, decoded, got, want)
		}
	}
}

// tilers runs "ramp -> first -> second -> sink" on frames of 3001 positions. The first block
// sums each three positions and the second each two, after a call of hook.
func tilers(t *testing.T, hook func(block string, c *graph.Call) error, taps ...runtime.Tap) (last []float32, _ runtime.Result, _ error) {
	t.Helper()
	ramp := graph.Spec{Type: "ramp", Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Len: 3001})
		return graph.Stateless(func(c *graph.Call) error {
			for i := range c.Out[0].Floats {
				c.Out[0].Floats[i] = float32(i / graph.Lanes)
			}
			return nil
		}), nil
	}}
	summer := func(name string, n int) graph.Spec {
		return graph.Spec{Type: name, Inputs: llrs("a"), Outputs: llrs("out"), Attributes: []graph.Attribute{{Name: name, Type: graph.Int}},
			Setup: func(s *graph.Setup) (graph.Maker, error) {
				in := s.Input("a")
				s.SetOutput("out", in.Stretch((in.Len+n-1)/n, in.Len))
				return func(*graph.Env) (graph.Block, error) {
					return graph.Tiled(n, 1, func(c *graph.Call) error {
						if clear(c.Out[0].Floats); c.Offset == 0 {
							c.Out[0].Attribute(name)[0] = float64(n)
						}
						for i, v := range c.In[0].Floats {
							c.Out[0].Floats[i/graph.Lanes/n*graph.Lanes+i%graph.Lanes] += v
						}
						return hook(name, c)
					}), nil
				}, nil
			}}
	}
	sink := graph.Spec{Type: "sink", Inputs: llrs("a"), Setup: func(*graph.Setup) (graph.Maker, error) {
		return graph.Stateless(func(c *graph.Call) error {
			in := c.In[0]
			last = []float32{float32(in.Attribute("first")[0]), float32(in.Attribute("second")[0])}
			for i := range in.Len {
				last = append(last, in.Floats[i*graph.Lanes])
			}
			return nil
		}), nil
	}}
	plan := new(toys).compile(t, parse(t, `
blocks: {ramp: {type: ramp}, first: {type: first}, second: {type: second}, sink: {type: sink}}
edges: [ramp -> first -> second -> sink]`), ramp, summer("first", 3), summer("second", 2), sink)
	result, err := runtime.Run(t.Context(), plan, runtime.Options{Workers: 1, Stop: graph.Stop{Frames: 64}, Taps: taps})
	return last, result, err
}

func TestTilersOfYourOwnShareTiles(t *testing.T) {
	want := []float32{3, 2}
	for i := range 500 {
		want = append(want, float32(36*i+15))
	}
	want = append(want, 3000)
	whole := runtime.Tap{Output: "first.out", Make: graph.Stateless(func(c *graph.Call) error {
		if c.In[0].Len != 1001 {
			return fmt.Errorf("the tap sees %d positions", c.In[0].Len)
		}
		return nil
	})}
	for _, taps := range [][]runtime.Tap{nil, {whole}} {
		var calls atomic.Int64
		got, result, err := tilers(t, func(block string, _ *graph.Call) error {
			if block == "first" {
				calls.Add(1)
				time.Sleep(time.Millisecond)
			}
			return nil
		}, taps...)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatal(got, err)
		}
		if tiled := calls.Load() > 2; tiled != (taps == nil) {
			t.Errorf("with %d taps, two batches took %d calls", len(taps), calls.Load())
		}
		// A sleep gives a lower bound, whatever the machine's load.
		if first := result.Blocks[1]; first.Block != "first" || first.Calls != 2 || first.Time < time.Duration(calls.Load())*time.Millisecond {
			t.Errorf("after %d sleeps, the statistics say %+v", calls.Load(), first)
		}
	}
}

func TestAFaultInATileBlamesItsBlock(t *testing.T) {
	for want, fault := range map[string]func(*graph.Call) error{
		"broken":           func(*graph.Call) error { return errBroken },
		"panic: torn":      func(*graph.Call) error { panic("torn") },
		"resized a tile":   func(c *graph.Call) error { c.Out[0].Resize(1); return nil },
		"set Frames to 33": func(c *graph.Call) error { c.Frames = 33; return nil },
	} {
		for _, culprit := range []string{"first", "second"} {
			_, _, err := tilers(t, func(block string, c *graph.Call) error {
				if block == culprit && c.Offset > 0 {
					return fault(c)
				}
				return nil
			})
			if blamed, ok := errors.AsType[*runtime.BlockError](err); !ok || blamed.Block != culprit || !strings.Contains(err.Error(), want) {
				t.Errorf("%s in %s gives %v", want, culprit, err)
			}
		}
	}
}

func TestATilingMustFitTheFrames(t *testing.T) {
	liar := graph.Spec{Type: "liar", Inputs: llrs("a"), Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.SetOutput("out", s.Input("a").Stretch(3, 1))
		return func(*graph.Env) (graph.Block, error) { return graph.Tiled(1, 2, nil), nil }, nil
	}}
	plan := new(toys).compile(t, parse(t, `
blocks: {index: {type: index}, liar: {type: liar}, tally: {type: tally}}
edges: [index -> liar -> tally]`), liar)
	_, err := runtime.Run(t.Context(), plan, runtime.Options{Stop: graph.Stop{Frames: 1}})
	if err == nil || !strings.Contains(err.Error(), "liar: its Tiling turns 1 positions into 2") {
		t.Error(err)
	}
}

// BenchmarkChain runs lte-turbo with one iteration, and gives the time for each code
// bit of a batch that is spent outside the decoders. Taps make every batch whole.
func BenchmarkChain(b *testing.B) {
	plan := testkit.Must(flowtest.Compile("lte-turbo", "iterations=1"))
	idle := graph.Stateless(func(*graph.Call) error { return nil })
	for name, taps := range map[string][]runtime.Tap{"tiles": nil, "whole": {{Output: "map.out", Make: idle}, {Output: "demap.out", Make: idle}}} {
		b.Run(name, func(b *testing.B) {
			const batches, codeBits = 100, 3*6144 + 12
			var spent time.Duration
			for b.Loop() {
				options := runtime.Options{Workers: 1, Stop: graph.Stop{Frames: batches * graph.Lanes}, Taps: taps}
				for _, block := range testkit.Must(runtime.Run(b.Context(), plan, options)).Blocks {
					if block.Type != "bcjr" {
						spent += block.Time
					}
				}
			}
			b.ReportMetric(float64(spent)/float64(b.N*batches*codeBits), "ns/row")
		})
	}
}
