package period_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/runtime/period"
)

// A shape is the edges of a loop. Decoder a works in the message's order and
// decoder b in the interleaver's.
type shape struct{ edges, feedback string }

var (
	// As the shipped flows have it.
	decodersFirst = shape{"in_a -> a.channel, in_b -> b.channel, a.extrinsic -> pi -> b.prior, b.extrinsic -> rho, b.posterior -> restore -> out", "rho -> a.prior"}
	// In the paper's order.
	interleavedFirst = shape{"in_a -> a.channel, in_b -> b.channel, b.extrinsic -> rho -> a.prior, a.extrinsic -> pi, a.posterior -> out", "pi -> b.prior"}
	serial           = shape{"in_b -> b.channel, b.extrinsic -> rho -> a.channel, a.code_extrinsic -> pi, a.posterior -> out", "pi -> b.prior"}
)

// A loop is two decoders of rate 1/2 and a convolutional interleaver.
type loop struct {
	shape
	decoder string // its type, and further parameters, in which NAME stands for a or b

	n, b, w, iterations, periods, streams int

	joins  bool // see graph.WindowModule
	origin int64
	short  string // see period.NewBlock
	types  []graph.Spec
}

func drawLoop(t *rapid.T) loop {
	return loop{
		shape: rapid.SampledFrom([]shape{decodersFirst, interleavedFirst, serial}).Draw(t, "shape"),
		n:     rapid.IntRange(1, 7).Draw(t, "N"), b: rapid.IntRange(0, 3).Draw(t, "B"), w: rapid.IntRange(0, 12).Draw(t, "W"),
		iterations: rapid.IntRange(1, 5).Draw(t, "I"), periods: rapid.IntRange(1, 3).Draw(t, "periods"),
		streams: rapid.SampledFrom([]int{1, 1, 1, graph.Lanes}).Draw(t, "streams"),
	}
}

// The paper's D and its total delay.
func (l loop) d() int     { return l.n * l.b * (l.n - 1) }
func (l loop) total() int { return l.iterations * (l.d() + 2*l.w) }

// symbol returns the interleaver's positions for each message bit.
func (l loop) symbol() int {
	if l.shape == serial {
		return 2
	}
	return 1
}

// shift returns k - π(k), which is also the inverse's move, for a position.
func (l loop) shift(k int64) int64 {
	n, symbol := int64(l.n), int64(l.symbol())
	return symbol * int64(l.b) * n * ((k/symbol + k%symbol*n/symbol) % n)
}

func (l loop) text() string {
	concatenation := "parallel"
	if l.shape == serial {
		concatenation = "serial"
	}
	decoder := func(name string) string {
		return fmt.Sprintf("  %s: {type: %s, overlap: %d, concatenation: %s}", name, strings.ReplaceAll(l.decoder, "NAME", name), l.w, concatenation)
	}
	law := fmt.Sprintf("law: 'convolutional:%d:%d:%d'", l.n, l.b, l.symbol())
	lines := []string{"version: 1", "blocks:", "  in_b: feed", decoder("a"), decoder("b"),
		"  pi: {type: interleaver, " + law + "}", "  rho: {type: deinterleaver, " + law + "}", "  out: capture"}
	if l.shape != serial {
		lines = append(lines, "  in_a: feed")
	}
	if strings.Contains(l.edges, "restore") {
		lines = append(lines, "  restore: {type: deinterleaver, "+law+"}")
	}
	return strings.Join(append(lines, "edges: ["+l.edges+"]",
		fmt.Sprintf("feedback: [{edge: %s, iterations: %d, periods: %d}]", l.feedback, l.iterations, l.periods)), "\n")
}

func compile(text string, streams int, types ...graph.Spec) (*graph.Plan, error) {
	feed := blocktest.Feed("feed", blocktest.Data{Signal: graph.Signal{Kind: graph.LLRs, Streams: streams}})
	registry, err := blocks.Registry().With(append(types, feed, blocktest.Capture("capture", nil))...)
	if err != nil {
		return nil, err
	}
	flow, err := graph.Parse("loop.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	return flow.Compile(registry)
}

// A rig calls a loop's block as the runtime would.
type rig struct {
	block   graph.Block
	call    graph.Call
	node    *graph.Node
	feeders []string // by input
}

func (l loop) start() (*rig, error) {
	plan, err := compile(l.text(), l.streams, l.types...)
	if err != nil {
		return nil, err
	}
	parts := plan.View()
	if _, err := period.Collapse(parts); err != nil {
		return nil, err
	}
	r := &rig{node: parts.Nodes[len(parts.Nodes)-2]}
	r.feeders, r.call = make([]string, len(r.node.In)), graph.Call{Start: true, Out: []*graph.Batch{graph.NewBatch(r.node.Out[0])}}
	for _, e := range parts.Edges {
		if e.To == r.node {
			r.feeders[e.Input], r.call.In = e.From.Name, append(r.call.In, graph.NewBatch(e.Signal))
		}
	}
	r.block, err = period.NewBlock(plan, l.origin, l.short)
	return r, err
}

// run feeds a stream of so many symbols in pieces, whose lengths repeat, and
// ends it with all that is left. It tells seen how many symbols have gone in
// and come out before the end.
func (r *rig) run(inputs map[string][]float32, symbols int, pieces []int, seen func(in, out int)) (out []float32, err error) {
	lanes := r.node.Out[0].Lanes()
	r.call.Start, r.call.End = true, false
	for at, i := 0, 0; !r.call.End; i++ {
		next := at + pieces[i%len(pieces)]
		r.call.End = next > symbols
		for j, batch := range r.call.In {
			values, row := inputs[r.feeders[j]], r.node.Consumes[j]*lanes
			if !r.call.End {
				values = values[:next*row]
			}
			batch.Resize(len(values[at*row:]) / lanes)
			copy(batch.Floats, values[at*row:])
		}
		if err := r.block.Work(&r.call); err != nil {
			return nil, err
		}
		out, at, r.call.Start = append(out, r.call.Out[0].Floats...), next, false
		if seen != nil && !r.call.End {
			seen(at, len(out)/lanes)
		}
	}
	return out, nil
}

// arriving returns the symbols that a message brings to the loop at every input.
func (l loop) arriving(bits int) int {
	if l.shape == serial {
		return bits + l.d()
	}
	return bits
}

// inputs returns the channel values of a message, from a function of the input's
// name and its positions. The interleaved stream is longer by D.
func (l loop) inputs(bits int, values func(name string, positions int) []float32) map[string][]float32 {
	return map[string][]float32{"in_a": values("in_a", 2*bits), "in_b": values("in_b", 2*l.symbol()*(bits+l.d()))}
}

func (l loop) noise(bits int, whole bool) map[string][]float32 {
	return l.inputs(bits, func(name string, positions int) []float32 { return noise(uint64(name[3]), positions*l.streams, whole) })
}

func noise(seed uint64, n int, whole bool) []float32 {
	random, llrs := rand.New(rand.NewPCG(seed, 0)), make([]float32, n)
	for i := range llrs {
		if llrs[i] = float32(random.NormFloat64()); whole {
			llrs[i] = float32(math.Round(4 * float64(llrs[i])))
		}
	}
	return llrs
}

func (l loop) decode(inputs map[string][]float32, bits int, pieces ...int) ([]float32, error) {
	r, err := l.start()
	if err != nil {
		return nil, err
	}
	return r.run(inputs, l.arriving(bits), append(pieces, cmp.Or(bits, 1)), nil)
}
