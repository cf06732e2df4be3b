package period_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A plainDecoder is one stage of a pipeline: a sliding-window BCJR in float64
// logarithms over a whole stream, for a systematic code of rate 1/2.
type plainDecoder struct {
	code *trellis.Code
	add  func(a, b float64) float64
	sova *sova.Config // if set, it is a SOVA instead
	// It decides step steps at a time, delay behind the input, and looks ahead.
	step, ahead, delay int
}

func logSum(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// decode returns the posterior of each code bit; the first of a step is its input.
func (p plainDecoder) decode(channel, prior []float64) []float64 {
	if p.sova != nil {
		return p.byFrames(channel, prior)
	}
	states, steps := p.code.States(), len(channel)/2
	never := func(n int) []float64 { return slices.Repeat([]float64{math.Inf(-1)}, n) }
	branches := func(t int, visit func(from, to, output int, gamma float64)) {
		for from := range states {
			for input := range 2 {
				to, output := p.code.Step(from, input)
				gamma := 0.0
				for j, llr := range []float64{channel[2*t] + prior[t], channel[2*t+1]} {
					gamma += min(0, llr*float64(1-2*(output>>j&1)))
				}
				visit(from, to, output, gamma)
			}
		}
	}
	alpha, posterior := append([]float64{0}, never(states-1)...), make([]float64, 0, 2*steps)
	for front := p.step; len(posterior) < 2*steps; front += p.step {
		first, last := len(posterior)/2, min(front-p.delay, steps)
		if last <= first {
			continue
		}
		end := min(last+p.ahead, steps)
		beta := map[int][]float64{end: make([]float64, states)}
		for t := end - 1; t > first; t-- {
			after, before := beta[t+1], never(states)
			branches(t, func(from, to, _ int, gamma float64) { before[from] = p.add(before[from], gamma+after[to]) })
			beta[t] = before
		}
		for t := first; t < last; t++ {
			next, sums, after := never(states), never(4), beta[t+1]
			branches(t, func(from, to, output int, gamma float64) {
				next[to] = p.add(next[to], alpha[from]+gamma)
				for _, i := range []int{output & 1, 2 + output>>1} {
					sums[i] = p.add(sums[i], alpha[from]+gamma+after[to])
				}
			})
			alpha, posterior = next, append(posterior, sums[0]-sums[1], sums[2]-sums[3])
		}
	}
	return posterior
}

func tabulate(n int, f func(k int) float64) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = f(k)
	}
	return values
}

func (l loop) lastLane(rows []float32) []float64 {
	return tabulate(len(rows)/l.streams, func(k int) float64 { return float64(rows[(k+1)*l.streams-1]) })
}

// pipeline decodes with 2I decoders in a row, each with memory of its own.
func (l loop) pipeline(template plainDecoder, bits int, inA, inB []float64) (decided []float64) {
	symbol, delay := l.symbol(), 0
	next := func(steps int) plainDecoder {
		delay += l.w
		p := template
		p.step, p.ahead, p.delay = l.n*l.periods*steps, l.w*steps, delay*steps
		return p
	}
	interleave := func(in []float64) []float64 {
		return tabulate(symbol*(bits+l.d()), func(k int) float64 {
			if source := k - int(l.shift(int64(k))); source >= 0 && source < len(in) {
				return in[source]
			}
			return math.Inf(1)
		})
	}
	deinterleave := func(in []float64) []float64 {
		return tabulate(symbol*bits, func(k int) float64 { return in[k+int(l.shift(int64(k)))] })
	}
	priorA, priorB := make([]float64, bits), make([]float64, symbol*(bits+l.d()))
	stageA := func() {
		posterior := next(1).decode(inA, priorA)
		decided = tabulate(bits, func(k int) float64 { return posterior[2*k] })
		priorB = interleave(tabulate(symbol*bits, func(k int) float64 {
			if l.shape == serial {
				return posterior[k] - inA[k]
			}
			return posterior[2*k] - inA[2*k] - priorA[k]
		}))
	}
	stageB := func() {
		posterior := next(symbol).decode(inB, priorB)
		delay += l.d()
		if l.shape == serial {
			inA = deinterleave(tabulate(len(priorB), func(k int) float64 { return posterior[2*k] - priorB[k] }))
			return
		}
		decided = deinterleave(tabulate(len(priorB), func(k int) float64 { return posterior[2*k] }))
		priorA = deinterleave(tabulate(len(priorB), func(k int) float64 { return posterior[2*k] - inB[2*k] - priorB[k] }))
	}
	for range l.iterations {
		if l.shape == decodersFirst {
			stageA()
			stageB()
		} else {
			stageB()
			stageA()
		}
	}
	return decided
}

func TestEqualsAPipelineOf2IDecoders(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, maxLog := drawLoop(t), rapid.Bool().Draw(t, "max-log")
		code := rapid.SampledFrom([]string{"1,5/7", "1,7/5", "1,35/23"}).Draw(t, "code")
		bits := rapid.IntRange(0, l.total()+40).Draw(t, "bits")
		template, algorithm := plainDecoder{code: testkit.Must(trellis.Parse(code)), add: logSum}, "map"
		if maxLog {
			template.add, algorithm = math.Max, "max-log"
		}
		l.decoder = fmt.Sprintf("bcjr, code: '%s', algorithm: %s, scale: 1", code, algorithm)
		// On whole numbers max-log is exact in either precision.
		inputs := l.noise(bits, maxLog)
		got, err := l.decode(inputs, bits, drawPieces(t)...)
		if err != nil || len(got) != bits*l.streams {
			t.Fatalf("%d values for %d bits: %v", len(got), bits, err)
		}
		want := l.pipeline(template, bits, l.lastLane(inputs["in_a"]), l.lastLane(inputs["in_b"]))
		// MAP on float32 is exact for LLRs up to about 40, which only a message of
		// a few bits can reach on noise.
		saturated := slices.ContainsFunc(want, func(llr float64) bool { return math.Abs(llr) > 30 })
		for k, llr := range l.lastLane(got) {
			switch {
			case maxLog && llr == want[k], !maxLog && math.Abs(llr-want[k]) < 1e-3, !maxLog && saturated && llr*want[k] > 0:
			default:
				t.Fatalf("bit %d has %v, and %v in the pipeline", k, llr, want[k])
			}
		}
	})
}

func TestCutsOriginsAndEarlierStreamsChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawLoop(t)
		l.decoder = "bcjr, code: lte, beta: " + rapid.SampledFrom([]string{"uniform", "previous"}).Draw(t, "beta")
		bits := rapid.IntRange(0, l.total()+100).Draw(t, "bits")
		inputs := l.noise(bits, false)
		want := testkit.Must(l.decode(inputs, bits))

		near := rapid.SampledFrom([]int64{20, 1 << 31, 1 << 32, 1 << 53}).Draw(t, "near")
		l.origin = (near - 20) / int64(l.n) * int64(l.n)
		r := testkit.Must(l.start())
		earlier := rapid.IntRange(0, 200).Draw(t, "earlier")
		testkit.Must(r.run(l.noise(earlier, true), l.arriving(earlier), []int{9}, nil))
		if got := testkit.Must(r.run(inputs, l.arriving(bits), drawPieces(t), nil)); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestAStepAllocatesNothing(t *testing.T) {
	for i, streams := range []int{1, 32, 1, 32} {
		decoder := [...]string{"bcjr, code: lte, beta: previous", "sova, code: lte"}[i/2]
		r := testkit.Must(loop{shape: decodersFirst, decoder: decoder, n: 3, b: 1, w: 3, iterations: 2, periods: 1, streams: streams}.start())
		for _, in := range r.call.In {
			in.Resize(2 * 90)
		}
		work := func() {
			if err := r.block.Work(&r.call); err != nil {
				t.Fatal(err)
			}
			r.call.Start = false
		}
		if work(); testing.AllocsPerRun(10, work) > 0 {
			t.Errorf("%s on %d streams: it allocates", decoder, streams)
		}
	}
}
