package runtime_test

import (
	"errors"
	"io"
	goruntime "runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"go.uber.org/goleak"
)

// No goroutine may outlive any run of any test.
func TestMain(m *testing.M) {
	goruntime.GOMAXPROCS(8) // a short run has no more workers than cores
	goleak.VerifyTestMain(m)
}

var errBroken = errors.New("broken")

// The toys work on frames of one number, so that each result can be had by hand.
type toys struct {
	made, closed atomic.Int64
	calls        atomic.Int64 // of add
	// memoryless has add and reached say that they keep no state.
	memoryless bool
	// hook, if set, runs in each call of a block of type "hook".
	hook func(*graph.Env, *graph.Call) error
}

func llrs(names ...string) (ports []graph.Port) {
	for _, name := range names {
		ports = append(ports, graph.Port{Name: name, Kind: graph.LLRs, Optional: name == "b"})
	}
	return ports
}

func number(name string) graph.Param { return graph.Param{Name: name, Type: graph.Int} }

type counted struct {
	graph.Func
	closed *atomic.Int64
}

func (c counted) Close() error {
	c.closed.Add(1)
	return nil
}

func (t *toys) maker(work func(*graph.Env, *graph.Call) error) graph.Maker {
	return func(env *graph.Env) (graph.Block, error) {
		t.made.Add(1)
		return counted{func(c *graph.Call) error { return work(env, c) }, &t.closed}, nil
	}
}

// lanewise returns a Maker that calls f for each lane in use.
func (t *toys) lanewise(f func(c *graph.Call, lane int)) graph.Maker {
	return t.maker(func(_ *graph.Env, c *graph.Call) error {
		for lane := range c.Frames {
			f(c, lane)
		}
		return nil
	})
}

func (t *toys) specs() []graph.Spec {
	index := graph.Spec{Type: "index", Outputs: llrs("out"), Params: []graph.Param{number("frames")}, Setup: t.index}
	file := index
	file.Type, file.Sequential = "file", true
	return []graph.Spec{
		index, file,
		{Type: "add", Inputs: llrs("a", "b"), Outputs: llrs("out"), Params: []graph.Param{number("modulo")}, Setup: t.add},
		{Type: "reached", Inputs: llrs("a"), Outputs: []graph.Port{{Name: "out", Kind: graph.Bits}}, Params: []graph.Param{number("level")}, Setup: t.reached},
		{Type: "tally", Meter: graph.Counter, Inputs: llrs("a"), Params: []graph.Param{{Name: "every", Type: graph.Bool}}, Setup: t.tally},
		{Type: "draw", Random: true, Inputs: llrs("a"), Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.AllowRegrouping()
			return t.lanewise(func(c *graph.Call, lane int) { c.Out[0].Floats[lane] = float32(drawn(c.Index(lane), c.Round)) }), nil
		}},
		{Type: "hook", Inputs: llrs("a"), Outputs: llrs("out"), Setup: func(*graph.Setup) (graph.Maker, error) {
			return t.maker(func(env *graph.Env, c *graph.Call) error {
				copy(c.Out[0].Floats, c.In[0].Floats)
				return t.hook(env, c)
			}), nil
		}},
	}
}

// drawn is what a block of type "draw" gives, whatever its input.
func drawn(frame int64, round int) int {
	return int((uint64(frame+1) * uint64(2*round+1) * 0x9e3779b97f4a7c15 >> 32) % modulus)
}

// index gives each frame its index, and ends after so many if that is not 0.
func (t *toys) index(s *graph.Setup) (graph.Maker, error) {
	s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Len: 1})
	frames := int64(s.Int("frames"))
	return t.maker(func(_ *graph.Env, c *graph.Call) error {
		if frames > 0 && c.First >= frames {
			return io.EOF
		} else if frames > 0 {
			c.Frames = int(min(int64(c.Frames), frames-c.First))
		}
		for lane := range c.Out[0].Floats {
			c.Out[0].Floats[lane] = float32(c.First + int64(lane))
		}
		return nil
	}), nil
}

// add gives a+b, and takes the remainder if it has a modulus.
func (t *toys) add(s *graph.Setup) (graph.Maker, error) {
	modulo := s.Int("modulo")
	if t.memoryless {
		s.KeepsNoState()
	}
	return t.lanewise(func(c *graph.Call, lane int) {
		if lane == 0 {
			t.calls.Add(1)
		}
		sum := int(c.In[0].Floats[lane])
		if c.In[1] != nil {
			sum += int(c.In[1].Floats[lane])
		}
		if modulo > 0 {
			sum %= modulo
		}
		c.Out[0].Floats[lane] = float32(sum)
	}), nil
}

func (t *toys) reached(s *graph.Setup) (graph.Maker, error) {
	s.SetOutput("out", graph.Signal{Kind: graph.Bits, Len: 1})
	level := float32(s.Int("level"))
	if t.memoryless {
		s.KeepsNoState()
	}
	return t.lanewise(func(c *graph.Call, lane int) {
		if c.Out[0].Bits[0] &^= 1 << lane; c.In[0].Floats[lane] >= level {
			c.Out[0].Bits[0] |= 1 << lane
		}
	}), nil
}

// tally counts a frame's number as its bit errors.
func (t *toys) tally(s *graph.Setup) (graph.Maker, error) {
	if s.Bool("every") {
		s.EveryIteration()
	}
	return t.lanewise(func(c *graph.Call, lane int) {
		if lane == 0 {
			c.Readings = append(c.Readings, graph.Reading{Frames: c.Frames, Bits: 1e6})
		}
		c.Readings[0].Errors[lane] = int32(c.In[0].Floats[lane])
	}), nil
}

type fataler interface {
	Helper()
	Fatal(...any)
}

func (t *toys) compile(tb fataler, flow *graph.Flow, more ...graph.Spec) *graph.Plan {
	tb.Helper()
	registry, err := blocks.Registry().With(slices.Concat(t.specs(), more)...)
	if err != nil {
		tb.Fatal(err)
	}
	plan, err := flow.Compile(registry)
	if err != nil {
		tb.Fatal(err)
	}
	return plan
}

func parse(tb testing.TB, text string) *graph.Flow {
	tb.Helper()
	flow, err := graph.Parse("toy", []byte("version: 1\n"+text))
	if err != nil {
		tb.Fatal(err)
	}
	return flow
}
