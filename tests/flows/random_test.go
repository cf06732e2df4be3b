package flows_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/phy/modem"
	"github.com/softflow-fec/softflow/runtime"
)

// A chain is a random flow in which every stage of the sender is undone.
type chain struct {
	*rand.Rand
	length                  int // 0 for streams
	blocks, edges, feedback string
	count                   int
}

func (c *chain) pick(choices ...string) string { return choices[c.IntN(len(choices))] }

// add returns the name of a new block. The inputs are written as "from -> %s.port".
func (c *chain) add(block string, inputs ...string) string {
	c.count++
	name := fmt.Sprint("b", c.count)
	c.blocks += fmt.Sprintf("  %s: {type: %s}\n", name, block)
	for _, edge := range inputs {
		c.edges += "  - " + fmt.Sprintf(edge, name) + "\n"
	}
	return name
}

func (c *chain) then(from string, blocks ...string) string {
	for _, block := range blocks {
		from = c.add(block, from+" -> %s")
	}
	return from
}

func (c *chain) law() string {
	if c.length == 0 {
		return c.pick(`"convolutional:3:1"`, `"convolutional:5:2"`, `"delays:3"`, `"generalised:2,0,1"`)
	}
	return c.pick("random", `"rotated:1"`)
}

func (c *chain) channel(bits string) string {
	if c.IntN(4) == 0 {
		return c.then(bits, c.pick("bsc, p: $p", "bec, p: $p"))
	}
	return c.then(bits, "mapper, modulation: "+c.pick(modem.Presets()...), "interleaver, law: "+c.law(),
		c.pick("awgn", "rayleigh")+", ebn0: $ebn0", "deinterleaver", "demapper, algorithm: "+c.pick("exact", "max-log"))
}

// link returns LLRs of the bits, through so many layers. A block is told what a
// code further in would hide from it, and nothing else.
func (c *chain) link(bits string, layers int) string {
	if layers == 0 {
		return c.channel(bits)
	}
	switch c.IntN(5) {
	case 0:
		law := ", law: " + c.law()
		return c.then(c.link(c.then(bits, "interleaver"+law), layers-1), "deinterleaver"+law)
	case 1:
		return c.add("add_llrs", c.link(bits, layers-1)+" -> %s.first", c.channel(bits)+" -> %s.second")
	case 2:
		return c.turbo(bits, layers)
	default:
		code := c.pick(`"7,5"`, `"1,15/13"`, `"7,-5"`, "gsm")
		ending, pattern := ", termination: "+c.pick("zero", "none"), ", pattern: "+c.pick("none", `"11,10"`)
		llrs := c.link(c.then(bits, "conv_encoder, code: "+code+ending, "puncturer"+pattern), layers-1)
		if code = ", code: " + code; layers == 1 {
			code, ending, pattern = "", "", ""
		}
		decoder := c.pick("viterbi", "sova", "bcjr", "bcjr, algorithm: max-log", "sliding")
		return c.add(decoder+code+ending, c.then(llrs, "depuncturer"+pattern+code)+" -> %s.channel") + ".posterior"
	}
}

func (c *chain) turbo(bits string, layers int) string {
	code := ", code: " + c.pick(`"1,5/7"`, `"1,17/13"`) + ", rate: " + c.pick("1/2", "1/3") + ", interleaver: " + c.law()
	turns := ", turns: " + c.pick(`"1,2"`, `"2,1,1"`)
	parts := c.then(bits, "turbo_encoder"+code, "demux"+turns)
	llrs := c.add("mux"+turns, c.link(parts+".first", layers-1)+" -> %s.first", c.channel(parts+".second")+" -> %s.second")
	if layers == 1 {
		code = ""
	} else {
		code += ", termination: zero"
	}
	split := c.then(llrs, "turbo_split"+code)
	first := c.add("bcjr, algorithm: "+c.pick("map", "max-log"), split+".first -> %s.channel")
	second := c.add("bcjr, algorithm: "+c.pick("map", "max-log"), split+".second -> %s.channel", c.then(first+".extrinsic", "interleaver")+" -> %s.prior")
	posterior := c.then(second+".posterior", "deinterleaver")
	options := "periods: " + c.pick("3", "32")
	if c.length > 0 {
		options = "until: " + c.then(posterior, "hard_decision", "settled") + ", early_stop: " + c.pick("on", "off")
	}
	c.feedback += fmt.Sprintf("  - {edge: %s -> %s.prior, iterations: 3, %s}\n", c.then(second+".extrinsic", "deinterleaver"), first, options)
	return posterior
}

func randomChain(seed uint64) (flow string, length int) {
	c := &chain{Rand: rand.New(rand.NewPCG(seed, 0))}
	c.length = []int{0, 0, 1, 2, 7, 33, 100}[c.IntN(7)]
	source := c.add(fmt.Sprint("random_bits, length: ", c.length))
	c.add("error_counter, stretch: 7", source+" -> %s.sent", c.then(c.link(source, c.IntN(4)), "hard_decision")+" -> %s.decoded")
	flow = "version: 1\nvars: {ebn0: 150, p: 0}\nblocks:\n" + c.blocks + "edges:\n" + c.edges
	if c.feedback != "" {
		flow += "feedback:\n" + c.feedback
	}
	return flow, c.length
}

func TestRandomChains(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			flow, length := randomChain(seed)
			t.Log(flow)
			plan, err := flowtest.Compile(flow)
			if err != nil {
				t.Fatal(err)
			}
			wantDeclaredTags(t, plan)
			information := map[*graph.Node]float64{} // the bits that reach each block of the sender
			for _, e := range plan.View().Edges {
				bits := cmp.Or(information[e.From], float64(length))
				if e.From.Spec.Type == "demux" && length > 0 {
					bits *= float64(e.Signal.Len) / float64(e.From.In[0].Len)
				}
				information[e.To] = bits
				if s := e.Signal; s.Kind == graph.Symbols && math.Abs(s.Rate*float64(s.Len)-bits) > 1e-9 {
					t.Errorf("%s gives %v at the rate %v, for %v bits", e.From.Name, s, s.Rate, bits)
				}
			}
			if count := flowtest.Count(t, flow, 70); count.Frames != 70 || count.BitErrors > 0 {
				t.Errorf("without noise: %+v", count)
			}
			noisy := func(workers int) []runtime.Count {
				return flowtest.Run(t, flow, runtime.Options{Workers: workers, Stop: graph.Stop{Frames: 70}}, "ebn0=2", "p=0.1").Counts
			}
			if one, three := noisy(1), noisy(3); !reflect.DeepEqual(one, three) {
				t.Errorf("one worker counts %+v, and three %+v", one, three)
			}
		})
	}
}
