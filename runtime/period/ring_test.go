package period_test

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/graph"
)

// These tests turn the rings into checking rings: each value is a stamp of the
// port, the iteration, the index and the lane that wrote it, and each module
// checks every value that it reads. One that is read before it is written, or
// after it is overwritten, bears another stamp. The modules are a third party's.

func stamp(port string, iteration int, index int64, lane int) float32 {
	h := (uint64(crc32.ChecksumIEEE([]byte(port)))<<32 + uint64(iteration)<<5 + uint64(lane)) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32 + uint64(index)) * 0xbf58476d1ce4e5b9
	return math.Float32frombits(uint32(h>>35) | 1<<30)
}

// checked is a loop of stamping modules over a message of so many bits.
type checked struct {
	loop
	bits int
}

// want returns what a module must find at a position of an input.
func (c checked) want(port string, iteration int, k int64, lane int) float32 {
	extrinsic, symbol := "a.extrinsic", int64(c.symbol())
	if c.shape == serial {
		extrinsic = "a.code_extrinsic"
	}
	if fedBack := c.shape == decodersFirst && port == "a.prior" || c.shape != decodersFirst && port == "b.prior"; fedBack {
		if iteration--; iteration < 0 {
			return 0
		}
	}
	switch source := k - c.shift(k); {
	case port == "b.channel" || port == "a.channel" && c.shape != serial:
		return stamp("in_"+port[:1], 0, k, lane)
	case port[0] == 'a':
		return stamp("b.extrinsic", iteration, k+c.shift(k), lane)
	case source < c.origin*symbol || source >= (c.origin+int64(c.bits))*symbol:
		return float32(math.Inf(1))
	default:
		return stamp(extrinsic, iteration, source, lane)
	}
}

func (c checked) module(name string, made *int) func(graph.WindowSchedule) (func(*graph.Window) error, error) {
	return func(calls graph.WindowSchedule) (func(*graph.Window) error, error) {
		*made++
		begin, end := c.origin, c.origin+int64(c.bits)
		if name == "b" {
			begin, end = begin*int64(c.symbol()), (end+int64(c.d()))*int64(c.symbol())
		}
		done := make([]int64, calls.Iterations)
		return func(w *graph.Window) error {
			to := w.First + int64(w.Steps)
			joined := w.Steps%calls.Steps == 0 && w.Steps <= calls.Windows*calls.Steps && w.Ahead == calls.Ahead
			if w.First != begin+done[w.Iteration] || w.Start != (w.First == begin) || w.Steps > calls.Steps && (!c.joins || !joined) || int64(w.Ahead) != min(int64(calls.Ahead), end-to) {
				return fmt.Errorf("iteration %d has %d and %d steps from %d, after %d from %d", w.Iteration, w.Steps, w.Ahead, w.First, done[w.Iteration], begin)
			}
			done[w.Iteration] += int64(w.Steps)
			for i, port := range []string{name + ".channel", name + ".prior"} {
				for j, got := range w.In[i] {
					if k := w.First*int64(2-i) + int64(j/c.streams); got != c.want(port, w.Iteration, k, j%c.streams) {
						return fmt.Errorf("iteration %d read a stale or unwritten value at %s[%d]", w.Iteration, port, k)
					}
				}
			}
			for i, port := range []string{name + ".extrinsic", name + ".posterior", name + ".code_extrinsic"} {
				for j := range w.Out[i] {
					w.Out[i][j] = stamp(port, w.Iteration, w.First*int64(1+i/2)+int64(j/c.streams), j%c.streams)
				}
			}
			return nil
		}, nil
	}
}

// moduleType returns a decoder of rate 1/2 that works only in a loop.
func moduleType(name string, module func(*graph.Setup) graph.WindowModule) graph.Spec {
	port := func(name string) graph.Port {
		return graph.Port{Name: name, Kind: graph.LLRs, Optional: name == "prior"}
	}
	return graph.Spec{
		Type: name, TakesStreams: true,
		Inputs:  []graph.Port{port("channel"), port("prior")},
		Outputs: []graph.Port{port("extrinsic"), port("posterior"), port("code_extrinsic")},
		Params:  []graph.Param{{Name: "overlap", Type: graph.Int}, {Name: "concatenation"}, {Name: "role"}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.Consume("channel", 2)
			s.Windows(module(s))
			return graph.Stateless(nil), nil
		},
	}
}

func (c checked) run(pieces []int, seen func(in, out int)) error {
	made := 0
	c.decoder, c.types = "stamper, role: NAME", []graph.Spec{moduleType("stamper", func(s *graph.Setup) graph.WindowModule {
		return graph.WindowModule{Gives: []int{1, 1, 2}, Ahead: s.Int("overlap"), Joins: c.joins, Make: c.module(s.Text("role"), &made)}
	})}
	r, err := c.start()
	if err != nil {
		return err
	}
	out, err := r.run(c.inputs(c.bits, func(name string, positions int) []float32 {
		first, values := 2*c.origin*int64(c.symbol()), make([]float32, positions*c.streams)
		for j := range values {
			values[j] = stamp(name, 0, first+int64(j/c.streams), j%c.streams)
		}
		return values
	}), c.arriving(c.bits), pieces, seen)
	if err != nil {
		return err
	}
	if made != 2 || len(out) != c.bits*c.streams {
		return fmt.Errorf("%d modules gave %d values for %d bits", made, len(out), c.bits)
	}
	for j, got := range out {
		k, port := c.origin+int64(j/c.streams), "a.posterior"
		if c.shape == decodersFirst {
			k, port = k+c.shift(k), "b.posterior"
		}
		if got != stamp(port, c.iterations-1, k, j%c.streams) {
			return fmt.Errorf("output %d is not the last iteration's", j)
		}
	}
	return nil
}

func drawPieces(t *rapid.T) []int {
	return rapid.SliceOfN(rapid.IntRange(1, 70), 1, 4).Draw(t, "pieces")
}

func TestEachValueIsReadBetweenItsWriteAndItsOverwrite(t *testing.T) {
	for _, origin := range []int64{0, 1<<31 - 60, 1<<32 - 60, 1<<53 - 60} {
		t.Run(fmt.Sprint("from ", origin), rapid.MakeCheck(func(t *rapid.T) {
			c := checked{loop: drawLoop(t)}
			c.joins = rapid.Bool().Draw(t, "joins")
			c.origin, c.bits = origin, rapid.IntRange(0, 2*c.total()+100).Draw(t, "bits")
			if err := c.run(drawPieces(t), nil); err != nil {
				t.Fatal(err)
			}
		}))
	}
}

func TestTheStampsExposeARingThatIsTooShort(t *testing.T) {
	for _, short := range []string{"in_a.out", "in_b.out", "pi.out", "rho.out", "b.extrinsic", "b.posterior"} {
		c := checked{loop{shape: decodersFirst, n: 3, b: 1, w: 3, iterations: 2, periods: 1, streams: 1, short: short}, 100}
		if c.run([]int{1}, nil) == nil {
			t.Errorf("a symbol less of %s went unnoticed", short)
		}
	}
}

func TestStepsThatArriveTogetherAreJoined(t *testing.T) {
	calls := func(pieces ...int) (n int) {
		l := loop{shape: decodersFirst, decoder: "counter", n: 3, b: 1, w: 3, iterations: 2, periods: 1, streams: 1}
		l.types = []graph.Spec{moduleType("counter", func(s *graph.Setup) graph.WindowModule {
			return graph.WindowModule{Gives: []int{1, 1, 2}, Ahead: s.Int("overlap"), Joins: true, Make: func(graph.WindowSchedule) (func(*graph.Window) error, error) {
				return func(*graph.Window) error { n++; return nil }, nil
			}}
		})}
		if _, err := l.decode(l.noise(9600, false), 9600, pieces...); err != nil {
			t.Fatal(err)
		}
		return n
	}
	// Each of the two modules is called in both iterations, for 3,200 steps or for 100 bursts.
	// The 8 steps of the delay are taken together at the end, where a cut window has a call of its own.
	if single, joined := calls(slices.Repeat([]int{3}, 3200)...), calls(); single < 4*(3200-8) || joined > 4*104 {
		t.Errorf("%d calls for single steps, and %d for all at once", single, joined)
	}
}

func TestTheDelayIsIterationsTimesDPlus2W(t *testing.T) {
	measure := func(l loop) (delay int, err error) {
		delay = math.MaxInt
		step := l.n * l.periods
		runErr := checked{l, l.total() + 3*step}.run([]int{1}, func(in, out int) {
			if out > 0 {
				delay = min(delay, in-out)
			}
			if in%step == 0 && out != max(in-l.total(), 0) {
				err = fmt.Errorf("%d symbols are out after %d came in", out, in)
			}
		})
		return delay, cmp.Or(runErr, err)
	}
	for _, shape := range []shape{decodersFirst, interleavedFirst, serial} {
		if delay, err := measure(loop{shape: shape, n: 3, b: 1, w: 3, iterations: 2, periods: 1, streams: 1}); delay != 24 || err != nil {
			t.Errorf("the paper's example has a delay of %d, not 24: %v", delay, err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		l := drawLoop(t)
		if delay, err := measure(l); delay != l.total() || err != nil {
			t.Fatalf("the delay is %d, not %d: %v", delay, l.total(), err)
		}
	})
}
