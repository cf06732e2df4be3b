package period_test

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/modem"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/period"
)

// A demapper, a convolutional deinterleaver and a decoder of rate 1/2.
const demapperLoop = `version: 1
blocks:
  in: received
  demap: {type: demapper, modulation: %s, variance: 2}
  rho: {type: deinterleaver, law: 'convolutional:%[2]d:%[3]d'}
  decode: {type: bcjr, code: '1,5/7', concatenation: serial, overlap: %[4]d}
  pi: {type: interleaver, law: 'convolutional:%[2]d:%[3]d'}
  out: capture
edges: [in -> demap -> rho -> decode.channel, decode.code_extrinsic -> pi, decode.posterior -> out]
feedback: [{edge: pi -> demap.prior, iterations: %[5]d, periods: %[6]d}]`

// received returns the type of a source that gives a batch in pieces, whose lengths repeat.
func received(signal graph.Signal, all *graph.Batch, pieces []int) graph.Spec {
	return graph.Spec{
		Type: "received", Sequential: true, Outputs: []graph.Port{{Name: "out", Kind: graph.Symbols}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.SetOutput("out", signal)
			at, calls := 0, 0
			return graph.Stateless(func(c *graph.Call) error {
				if at == all.Len {
					return io.EOF
				}
				count := min(max(pieces[calls%len(pieces)], 1), all.Len-at)
				c.Out[0].Resize(count)
				c.Out[0].Copy(0, all, at, count)
				at, calls = at+count, calls+1
				return nil
			}), nil
		},
	}
}

// plainDemap returns the extrinsic LLR of each bit, by summing over the labels, for a
// variance of 2. Priors beyond the last are 0.
func plainDemap(m *modem.Modem, symbols, gains, prior []float64) []float64 {
	bits, dimensions := m.Bits(), m.Dimensions()
	return tabulate(len(gains)*bits, func(k int) float64 {
		symbol, sums := k/bits, [2]float64{math.Inf(-1), math.Inf(-1)}
		for label := range 1 << bits {
			word, point, metric := make([]byte, bits), make([]float32, dimensions), 0.0
			for j := range word {
				word[j] = byte(label >> j & 1)
				if at := symbol*bits + j; at != k && at < len(prior) {
					metric += min(0, prior[at]*(1-2*float64(word[j])))
				}
			}
			testkit.Must(0, m.Map(point, word))
			for i, x := range point {
				distance := symbols[symbol*dimensions+i] - gains[symbol]*float64(x)
				metric -= distance * distance / (2 * 2)
			}
			sums[word[k%bits]] = logSum(sums[word[k%bits]], metric)
		}
		return sums[0] - sums[1]
	})
}

func greatestDivisor(a, b int) int {
	return int(new(big.Int).GCD(nil, nil, big.NewInt(int64(a)), big.NewInt(int64(b))).Int64())
}

// demapperPipeline decodes with I demappers and I decoders in a row.
func (l loop) demapperPipeline(m *modem.Modem, symbols, gains []float64) []float64 {
	width := 2 * m.Bits() / greatestDivisor(2, m.Bits()) // code bits in a symbol of the schedule
	steps, lag := width/2, (l.d()+width-1)/width+l.w
	decoder := plainDecoder{code: testkit.Must(trellis.Parse("1,5/7")), add: logSum, step: l.n / greatestDivisor(l.n, width) * l.periods * steps, ahead: l.w * steps}
	var prior, posterior []float64
	for i := range l.iterations {
		llrs := plainDemap(m, symbols, gains, prior)
		given := max(len(llrs)-l.d(), 0)
		channel := tabulate(given+given%2, func(k int) float64 {
			if k == given {
				return 0
			}
			return llrs[k+int(l.shift(int64(k)))]
		})
		decoder.delay = (i + 1) * lag * steps
		posterior = decoder.decode(channel, make([]float64, len(channel)/2))
		prior = tabulate(len(channel)+l.d(), func(k int) float64 {
			if source := k - int(l.shift(int64(k))); source >= 0 && source < len(channel) {
				return posterior[source] - channel[source]
			}
			return math.Inf(1)
		})
	}
	return tabulate(len(posterior)/2, func(k int) float64 { return posterior[2*k] })
}

func TestADemapperInTheLoopEqualsAPipeline(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, m := drawLoop(t), testkit.Must(modem.Parse(rapid.SampledFrom([]string{"8psk-sp", "16qam-sp", "16qam", "qpsk", "bpsk"}).Draw(t, "modulation")))
		l.shape = shape{} // its law moves single bits
		signal := graph.Signal{Kind: graph.Symbols, Streams: l.streams, Complex: m.Dimensions() == 2, Faded: rapid.Bool().Draw(t, "faded")}
		all := graph.NewBatch(signal)
		all.Resize(rapid.IntRange(0, l.d()+150).Draw(t, "symbols"))
		copy(all.Floats, noise(1, len(all.Floats), false))
		gains := tabulate(all.Len, func(int) float64 { return 1 })
		for i, g := range noise(2, len(all.Gains), false) {
			all.Gains[i] = max(g, -g)
			gains[i/l.streams] = float64(all.Gains[i]) // the last lane's stays
		}
		var out blocktest.Data
		registry := testkit.Must(blocks.Registry().With(received(signal, all, drawPieces(t)), blocktest.Capture("capture", &out)))
		flow := testkit.Must(graph.Parse("loop.yaml", fmt.Appendf(nil, demapperLoop, m, l.n, l.b, l.w, l.iterations, l.periods)))
		testkit.Must(runtime.Run(t.Context(), testkit.Must(flow.Compile(registry)), runtime.Options{}))

		got, want := l.lastLane(out.Floats()), l.demapperPipeline(m, l.lastLane(all.Floats), gains)
		if len(got) != len(want) {
			t.Fatalf("%d values, want %d", len(got), len(want))
		}
		for k := range got {
			if !(math.Abs(got[k]-want[k]) < 1e-3) {
				t.Fatalf("bit %d has %v, and %v in the pipeline", k, got[k], want[k])
			}
		}
	})
}

func TestALoopTakesNoBitsAndGivesNoSymbols(t *testing.T) {
	right := loop{shape: serial, decoder: "odd", n: 2, b: 1, iterations: 1, periods: 1}.text()
	for _, kind := range []graph.Kind{graph.Bits, graph.Symbols} {
		odd := moduleType("odd", func(s *graph.Setup) graph.WindowModule {
			s.SetOutput("other", s.Input("channel").As(kind))
			return graph.WindowModule{Gives: []int{1, 1, 2, 1}}
		})
		odd.Outputs = append(odd.Outputs[:len(odd.Outputs):len(odd.Outputs)], graph.Port{Name: "other", Kind: kind})
		_, err := period.Collapse(testkit.Must(compile(right, 1, odd)).View())
		testkit.Refused(t, err, "carries only LLRs")
	}
}
