package siso

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// decodeStream runs one iteration over a finite stream, whose first range has
// the given length. The code bits' extrinsics are optional.
func decodeStream(t oracle.TB, s *Stream, codeBits bool, first int, channel, prior []float32) trellis.LLRs[float32] {
	c := s.config
	k, n := s.code.Inputs()*c.Lanes, s.code.Outputs()*c.Lanes
	l := trellis.LLRs[float32]{Posterior: slices.Clone(prior), Extrinsic: slices.Clone(prior), CodeExtrinsic: slices.Clone(channel)}
	steps := len(prior) / k
	for from, to := 0, min(first, steps); from < steps; from, to = to, min(to+c.Steps, steps) {
		end := min(to+c.Ahead, steps)
		part := trellis.LLRs[float32]{
			Channel: channel[from*n : end*n], Prior: prior[from*k : end*k],
			Posterior: l.Posterior[from*k : to*k], Extrinsic: l.Extrinsic[from*k : to*k],
		}
		if codeBits {
			part.CodeExtrinsic = l.CodeExtrinsic[from*n : to*n]
		}
		if err := s.Decode(Range{0, int64(from), from == 0, to - from, end - to}, &part); err != nil {
			t.Fatal(err)
		}
	}
	return l
}

func mustStream(t oracle.TB, code *trellis.Code, c StreamConfig) *Stream {
	s, err := NewStream(code, c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustParse(t oracle.TB, text string) *trellis.Code {
	code, err := trellis.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

func inEveryLane(values []float64, width int) (rows []float32) {
	for _, v := range values {
		rows = append(rows, slices.Repeat([]float32{float32(v)}, width)...)
	}
	return rows
}

func normalLLRs(seed uint64, n int, sigma float64) []float32 {
	random, llrs := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range llrs {
		llrs[i] = float32(sigma * random.NormFloat64())
	}
	return llrs
}

// A range is decided as if the stream ended where its inputs do.
func TestStreamEqualsEnumeration(t *testing.T) {
	testkit.EachISA(t, rapid.MakeCheck(func(t *rapid.T) {
		code := oracle.Codes().Draw(t, "code")
		k, n := code.Inputs(), code.Outputs()
		steps := rapid.IntRange(1, 8/k).Draw(t, "steps")
		c := StreamConfig{
			Lanes: rapid.SampledFrom([]int{1, lanes.N}).Draw(t, "lanes"), MaxLog: rapid.Bool().Draw(t, "max-log"),
			Iterations: 1, Steps: rapid.IntRange(1, 8).Draw(t, "range"), Ahead: rapid.IntRange(0, 5).Draw(t, "ahead"),
		}
		channel, prior := oracle.LLRs(steps*n, 2).Draw(t, "channel"), oracle.LLRs(steps*k, 2).Draw(t, "prior")
		got := decodeStream(t, mustStream(t, code, c), true, c.Steps, inEveryLane(channel, c.Lanes), inEveryLane(prior, c.Lanes))
		for from := 0; from < steps; from += c.Steps {
			to, end := min(from+c.Steps, steps), min(from+c.Steps+c.Ahead, steps)
			frame, err := code.Frame(end*k, trellis.Open)
			if err != nil {
				t.Fatal(err)
			}
			result := oracle.Enumerate(t, frame, channel[:end*n], prior[:end*k])
			want := result.Exact
			if c.MaxLog {
				want = result.MaxLog
			}
			check := func(name string, got []float32, i int, want float64) {
				// A bit that the start decides comes out as sure as the format allows.
				if v := float64(got[(i+1)*c.Lanes-1]); !(math.Abs(v-want) < 1e-3 || math.IsInf(want, 0) && v*want > 0 && math.Abs(v) > 25) {
					t.Fatalf("%s[%d] is %v, want %v", name, i, v, want)
				}
			}
			for i := from * k; i < to*k; i++ {
				check("posterior", got.Posterior, i, want.Message[i])
				check("extrinsic", got.Extrinsic, i, want.Message[i]-prior[i])
			}
			for i := from * n; i < to*n; i++ {
				check("code extrinsic", got.CodeExtrinsic, i, want.Code[i]-channel[i])
			}
		}
	}))
}

// Between them these take each kernel of a walker on each instruction set.
var streamCodes = []string{"1,3/2", "1,5/7", "lte", "1,35/23", "1,33/23", "171,133", "1,73/45", "1,171/133", "1,561/753", "1,13/15,17/15", "1,33/23,25/23,37/23,35/23", "23,35,0;0,5,13", "1,0,3/2;0,1,2/3", "1,0,0,5/7;0,1,0,3;0,0,1,1"}

func eachStreamCode(t *testing.T, f func(t *testing.T, code *trellis.Code, c StreamConfig)) {
	for _, text := range streamCodes {
		for _, maxLog := range []bool{false, true} {
			t.Run(fmt.Sprint(text, " max-log ", maxLog), func(t *testing.T) {
				f(t, mustParse(t, text), StreamConfig{Lanes: 1, MaxLog: maxLog, Scale: 0.75, Iterations: 2, Steps: 150, Ahead: 21})
			})
		}
	}
}

func allOutputs(l trellis.LLRs[float32]) []float32 {
	return slices.Concat(l.Posterior, l.Extrinsic, l.CodeExtrinsic)
}

func TestStreamIsEqualOnEachISA(t *testing.T) {
	eachStreamCode(t, func(t *testing.T, code *trellis.Code, c StreamConfig) {
		for _, c.Lanes = range []int{1, lanes.N} {
			steps := 40 + 300/c.Lanes
			channel, prior := normalLLRs(1, steps*code.Outputs()*c.Lanes, 9), normalLLRs(2, steps*code.Inputs()*c.Lanes, 30)
			for i, v := range []float64{math.Inf(1), math.Inf(-1), math.MaxFloat32, 0, math.Copysign(0, -1), 1e-42} {
				for at := i; at < len(prior)/2; at += 11 {
					channel[at], prior[at] = float32(v), float32(-v)
				}
			}
			var want []float32
			for _, level := range isa.Available() {
				t.Setenv(isa.Env, level.String())
				// Some codes have kernels of their own for the outputs on the message.
				s := mustStream(t, code, c)
				got := slices.Concat(allOutputs(decodeStream(t, s, true, 5, channel, prior)), allOutputs(decodeStream(t, s, false, 5, channel, prior))[:2*len(prior)])
				if want == nil {
					want = got
				}
				for i, v := range got {
					if math.Float32bits(v) != math.Float32bits(want[i]) || math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
						t.Fatalf("%d lanes: value %d is %v on %v, and %v in Go", c.Lanes, i, v, level, want[i])
					}
				}
			}
		}
	})
}

// Joined windows give the bits that they would one by one, also where only some are too large for MAP.
func TestJoinedWindowsEqualSingleOnes(t *testing.T) {
	testkit.EachISA(t, rapid.MakeCheck(func(t *rapid.T) {
		code := mustParse(t, rapid.SampledFrom(streamCodes[:6]).Draw(t, "code"))
		if rapid.IntRange(0, 3).Draw(t, "any code") == 0 {
			code = oracle.Codes().Draw(t, "code")
		}
		c := StreamConfig{
			Lanes: rapid.SampledFrom([]int{1, 1, 1, lanes.N}).Draw(t, "lanes"), MaxLog: rapid.Bool().Draw(t, "max-log"), Carry: rapid.Bool().Draw(t, "carry"),
			Iterations: 2, Steps: rapid.IntRange(1, 17).Draw(t, "range"), Ahead: rapid.IntRange(0, 26).Draw(t, "ahead"), Windows: 40,
		}
		c.Lag = c.Steps * (c.Ahead/c.Steps + 1)
		k, n, windows := code.Inputs()*c.Lanes, code.Outputs()*c.Lanes, rapid.IntRange(2, max(c.Windows/c.Lanes, 7)).Draw(t, "windows")
		steps := 2 * windows * c.Steps
		channel, prior := normalLLRs(1, (steps+c.Ahead)*n, 3), normalLLRs(2, (steps+c.Ahead)*k, 3)
		for i := rapid.IntRange(0, 2*len(channel)).Draw(t, "too large from"); i < len(channel); i++ {
			channel[i] *= 100
		}
		decode := func(size int) (outputs []float32) {
			s, codeBits := mustStream(t, code, c), windows%2 == 0
			for front := 0; front < steps+c.Lag; front += windows * c.Steps {
				for i := range c.Iterations {
					for from, end := max(front-i*c.Lag, 0), min(front+windows*c.Steps-i*c.Lag, steps); from < end; from += size {
						to := min(from+size, end)
						l := trellis.LLRs[float32]{Channel: channel[from*n : (to+c.Ahead)*n], Prior: prior[from*k : (to+c.Ahead)*k], Extrinsic: make([]float32, (to-from)*k)}
						if codeBits {
							l.CodeExtrinsic = make([]float32, (to-from)*n)
						}
						if err := s.Decode(Range{i, int64(from), from == 0, to - from, c.Ahead}, &l); err != nil {
							t.Fatal(err)
						}
						for step := range to - from {
							if outputs = append(outputs, l.Extrinsic[step*k:][:k]...); codeBits {
								outputs = append(outputs, l.CodeExtrinsic[step*n:][:n]...)
							}
						}
					}
				}
			}
			return outputs
		}
		if !slices.Equal(decode(windows*c.Steps), decode(c.Steps)) {
			t.Fatal("the outputs differ")
		}
	}))
}

func requireNear(t *testing.T, got, want []float32, stride int) {
	t.Helper()
	for i, v := range want {
		// Beyond 25 the two differ in where they saturate.
		if g := got[i*stride]; !(math.Abs(float64(g-v)) < 1e-3 || min(g, v) > 25 || max(g, v) < -25) {
			t.Fatalf("value %d is %v, want %v", i, g, v)
		}
	}
}

func TestOneStreamEqualsALane(t *testing.T) {
	eachStreamCode(t, func(t *testing.T, code *trellis.Code, c StreamConfig) {
		const steps = 400
		channel, prior := normalLLRs(3, steps*code.Outputs(), 1.5), normalLLRs(4, steps*code.Inputs(), 1.5)
		one := decodeStream(t, mustStream(t, code, c), true, 7, channel, prior)
		spread := func(values []float32) []float32 {
			rows := normalLLRs(5, len(values)*lanes.N, 3)
			for i, v := range values {
				rows[i*lanes.N] = v
			}
			return rows
		}
		c.Lanes = lanes.N
		many := decodeStream(t, mustStream(t, code, c), true, 7, spread(channel), spread(prior))
		requireNear(t, allOutputs(many), allOutputs(one), lanes.N)
	})
}

// On the same inputs, β that is carried has seen as far as the range of the
// iteration before in which it was left.
func TestStreamCarriesBeta(t *testing.T) {
	code := mustParse(t, "1,35/23")
	rapid.Check(t, func(t *rapid.T) {
		c := StreamConfig{
			Lanes: rapid.SampledFrom([]int{1, lanes.N}).Draw(t, "lanes"), Carry: true, Iterations: 2,
			Steps: rapid.IntRange(1, 12).Draw(t, "range"), Ahead: rapid.IntRange(0, 5).Draw(t, "ahead"),
		}
		c.Lag = 2*c.Ahead + rapid.IntRange(1, 20).Draw(t, "delay")
		const steps = 60
		channel, prior := normalLLRs(6, 2*steps*c.Lanes, 2), normalLLRs(7, steps*c.Lanes, 2)
		s, got := mustStream(t, code, c), make([]float32, steps*c.Lanes)
		for front := c.Steps; front < steps+c.Lag+c.Steps; front += c.Steps {
			for i := range 2 {
				from, to := max(front-i*c.Lag-c.Steps, 0), min(front-i*c.Lag, steps)
				if from >= to {
					continue
				}
				end := min(to+c.Ahead, steps)
				l := trellis.LLRs[float32]{Channel: channel[2*from*c.Lanes : 2*end*c.Lanes], Prior: prior[from*c.Lanes : end*c.Lanes], Posterior: got[from*c.Lanes : to*c.Lanes]}
				if err := s.Decode(Range{i, int64(from), from == 0, to - from, end - to}, &l); err != nil {
					t.Fatal(err)
				}
				if seen := min((end/c.Steps+1)*c.Steps+c.Ahead, steps); i == 1 {
					whole := mustStream(t, code, StreamConfig{Lanes: c.Lanes, Iterations: 1, Steps: seen})
					want := decodeStream(t, whole, true, seen, channel[:2*seen*c.Lanes], prior[:seen*c.Lanes]).Posterior
					for j := from * c.Lanes; j < to*c.Lanes; j++ {
						if !(math.Abs(float64(got[j]-want[j])) < 1e-3) {
							t.Fatalf("step %d is %v, want %v", j/c.Lanes, got[j], want[j])
						}
					}
				}
			}
		}
	})
}

func TestStreamRefusesWhatDoesNotFit(t *testing.T) {
	code := mustParse(t, "lte")
	if _, err := NewStream(code, StreamConfig{Lanes: 2, Iterations: 1, Steps: 1}); err == nil {
		t.Error("two lanes were taken")
	}
	s := mustStream(t, code, StreamConfig{Lanes: 1, Iterations: 1, Steps: 4, Ahead: 2})
	for _, r := range []Range{{Steps: 5}, {Steps: 2, Ahead: 3}, {Iteration: 1, Steps: 4, Ahead: 1}, {Steps: 4}} {
		if s.Decode(r, &trellis.LLRs[float32]{Channel: make([]float32, 10)}) == nil {
			t.Errorf("%+v was taken", r)
		}
	}
}

func streamCall(tb testing.TB, code string, c StreamConfig) func() {
	steps := c.Steps * c.Windows
	s, all := mustStream(tb, mustParse(tb, code), c), (steps+c.Ahead)*c.Lanes
	l := trellis.LLRs[float32]{Channel: normalLLRs(1, s.code.Outputs()*all, 2), Prior: normalLLRs(2, all, 2), Extrinsic: make([]float32, steps*c.Lanes)}
	r := Range{Start: true, Steps: steps, Ahead: c.Ahead}
	return func() {
		if err := s.Decode(r, &l); err != nil {
			tb.Fatal(err)
		}
		r.First, r.Start = r.First+int64(steps), false
	}
}

func TestStreamAllocatesNothing(t *testing.T) {
	for _, width := range []int{1, lanes.N} {
		if n := testing.AllocsPerRun(5, streamCall(t, "1,35/23", StreamConfig{Lanes: width, Carry: true, Iterations: 2, Steps: 14, Ahead: 9, Lag: 50, Windows: 9})); n > 0 {
			t.Errorf("%d lanes: %v allocations", width, n)
		}
	}
}

func BenchmarkStream(b *testing.B) {
	for _, code := range []string{"lte", "1,35/23", "1,33/23,25/23", "171,133"} {
		for _, width := range []int{1, lanes.N} {
			for _, c := range []StreamConfig{{Steps: 14, Windows: 1}, {Steps: 14, Windows: 32}, {Steps: 448, Windows: 1}} {
				c.Lanes, c.Parallel, c.Iterations, c.Ahead = width, true, 1, 56
				for _, c.MaxLog = range []bool{false, true} {
					b.Run(fmt.Sprintf("%s/lanes=%d/%dx%d/maxlog=%v", strings.ReplaceAll(code, "/", ":"), width, c.Windows, c.Steps, c.MaxLog), func(b *testing.B) {
						call := streamCall(b, code, c)
						for b.Loop() {
							call()
						}
						b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.Windows*c.Steps*width), "ns/bit")
					})
				}
			}
		}
	}
}

// On large values MAP is all but max-log, also where the amplitude changes.
func TestOneStreamOfMAPTakesLargeValues(t *testing.T) {
	code, c := mustParse(t, "1,35/23"), StreamConfig{Lanes: 1, Iterations: 1, Steps: 14, Ahead: 28}
	const steps = 1400
	channel, prior := normalLLRs(8, 2*steps, 2), make([]float32, steps)
	for i := steps / 2; i < steps*3/2; i++ {
		channel[i] *= 1000
	}
	got := decodeStream(t, mustStream(t, code, c), false, c.Steps, channel, prior).Posterior
	// Beyond the large values, the exact decoder forgets them.
	quiet := decodeStream(t, mustStream(t, code, c), false, c.Steps, channel[2*1120:], prior[1120:]).Posterior
	requireNear(t, got[1300:], quiet[1300-1120:], 1)
	c.MaxLog = true
	want := decodeStream(t, mustStream(t, code, c), false, c.Steps, channel, prior).Posterior
	for i := 500; i < 950; i++ {
		if !(math.Abs(float64(got[i]-want[i])) < 0.1) {
			t.Fatalf("step %d is %v, and %v under max-log", i, got[i], want[i])
		}
	}
}

func TestStreamKernelsStayInsideTheirSlices(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		eachStreamCode(t, func(t *testing.T, code *trellis.Code, c StreamConfig) {
			for _, c.Lanes = range []int{1, lanes.N} {
				c.Steps, c.Ahead = 29, 3
				s, k, n := mustStream(t, code, c), code.Inputs()*c.Lanes, code.Outputs()*c.Lanes
				fenced := func(n int) []float32 { return testkit.Fenced[float32](t, n) }
				if one, ok := s.usual.recursions.(*streamStates); ok {
					one.alphas, one.betas, one.gammas = fenced(len(one.alphas)), fenced(len(one.betas)), fenced(len(one.gammas))
				}
				for _, codeExtrinsic := range [][]float32{nil, fenced(29 * n)} {
					l := trellis.LLRs[float32]{Channel: fenced(32 * n), Prior: fenced(32 * k), Extrinsic: fenced(29 * k), Posterior: fenced(29 * k), CodeExtrinsic: codeExtrinsic}
					if err := s.Decode(Range{Start: true, Steps: 29, Ahead: 3}, &l); err != nil {
						t.Fatal(err)
					}
				}
			}
		})
	})
}
