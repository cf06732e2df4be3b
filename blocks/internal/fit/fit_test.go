package fit

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestTheRatioIsTheMeanOverAllMessages(t *testing.T) {
	const k = 6
	r := rand.New(rand.NewPCG(1, 1))
	for _, text := range []string{"7,5", "171,-133", "1,15/13", "23,35,0;0,5,13"} {
		for _, termination := range []trellis.Termination{trellis.Zero, trellis.Open} {
			code := testkit.Must(trellis.Parse(text))
			frame := testkit.Must(code.Frame(k, termination))
			means, codeword, sum := make([]float64, frame.CodeBits()), make([]byte, frame.CodeBits()), 0.0
			for i := range means {
				means[i] = 2*r.Float64() - 1
			}
			for m := range 1 << k {
				message := make([]byte, k)
				for i := range message {
					message[i] = byte(m >> i & 1)
				}
				if err := frame.Encode(codeword, message); err != nil {
					t.Fatal(err)
				}
				ratio := 1.0
				for i, bit := range codeword {
					ratio *= 1 + means[i]*(1-2*float64(bit))
				}
				sum += ratio
			}
			got := newForwardPass(code).logRatio(segment{fromZero: true, tail: frame.Steps() - k/code.Inputs()}, means)
			if want := math.Log(sum / (1 << k)); math.Abs(got-want) > 1e-9 {
				t.Errorf("%s, %v: got %v, want %v", text, termination, got, want)
			}
		}
	}
}

// A binary symmetric channel has the capacity 1/2 where it errs 11.0% of the time.
func TestTheGainIsThatAtCapacity(t *testing.T) {
	var m magnitudes
	m.take([]float32{40, -40, 0, 40, -40})
	if gain, ok := m.gainFor(2); !ok || math.Abs(40*gain/math.Log(0.89/0.11)-1) > 0.025 {
		t.Errorf("the LLR is %v", 40*gain)
	}
	if _, ok := m.gainFor(4); ok {
		t.Error("four values that must carry four bits have no redundancy")
	}
}

func stream(text string) Constituent {
	return Constituent{Code: testkit.Must(trellis.Parse(text)), Information: func(steps, _ int) float64 { return float64(steps) }}
}

// received returns codewords of so many steps after a binary symmetric channel.
func received(r *rand.Rand, code *trellis.Code, steps int, errorRate float64) (values []float32) {
	for state := 0; steps > 0; steps-- {
		var output int
		state, output = code.Step(state, r.IntN(2))
		for j := range code.Outputs() {
			v := float32(1 - 2*(output>>j&1))
			if r.Float64() < errorRate {
				v = -v
			}
			values = append(values, v)
		}
	}
	return values
}

func TestTrialsErrRarelyEvenAtCapacity(t *testing.T) {
	c, r := stream("23,35"), rand.New(rand.NewPCG(1, 1))
	for errorRate, want := range map[float64]Verdict{0.11: fits, 0.5: Noise} {
		test := newSequentialTest(c)
		for decided := 0; decided < 1000; {
			switch got := test.examine(segment{values: received(r, c.Code, segmentSteps, errorRate)}); got {
			case undecided:
			case want:
				decided++
			default:
				t.Fatalf("at the error rate %v, trial %d gives %v", errorRate, decided, got)
			}
		}
	}
}

// Each call is a stream of its own, which would begin a test if that were free.
func TestLittleOfALongRunIsExamined(t *testing.T) {
	const steps, calls = 4096, 1 << 16
	c, r := stream("171,133"), rand.New(rand.NewPCG(1, 1))
	in := &graph.Batch{Floats: received(r, c.Code, steps, 0.01)}
	for _, broken := range []bool{false, true} {
		trials, last := 0, int64(0)
		s := &sampler{test: newSequentialTest(c), report: func(_ Verdict, at int64) { trials, last = trials+1, at }}
		for range calls {
			s.take(&graph.Call{Start: broken, End: broken}, in)
		}
		if share := float64(trials*segmentSteps) / (steps * calls); share > 1e-3 || last < steps*calls/100*98 {
			t.Errorf("broken %v: %v of the steps were examined, the last at %d", broken, share, last)
		}
	}
}

func TestABreakEndsTheSegment(t *testing.T) {
	c, r := stream("171,133"), rand.New(rand.NewPCG(1, 1))
	var verdicts []Verdict
	s := &sampler{test: newSequentialTest(c), report: func(v Verdict, _ int64) { verdicts = append(verdicts, v) }}
	for _, errorRate := range []float64{0, 0.5, 0} {
		values := received(r, c.Code, 2000, errorRate)
		s.take(&graph.Call{Start: true}, &graph.Batch{Floats: values[:200]})
		s.take(&graph.Call{End: true}, &graph.Batch{Floats: values[200:3999]})
	}
	if len(verdicts) != 3 || verdicts[0] != fits || verdicts[1] != Noise || verdicts[2] != fits {
		t.Errorf("the verdicts are %v", verdicts)
	}
}

func TestASignalThatComesAndGoesDoesNotFloodTheLog(t *testing.T) {
	var logged bytes.Buffer
	m := newMonitor(zerolog.New(&logged), []Constituent{stream("7,5")})
	for range 1000 {
		for _, v := range []Verdict{Noise, Noise, Inverted, fits, fits} {
			m.record(0, v, 0)
		}
	}
	if warnings, recoveries := strings.Count(logged.String(), `"warn"`), strings.Count(logged.String(), "again"); warnings != 10 || recoveries != 10 {
		t.Errorf("%d warnings and %d recoveries", warnings, recoveries)
	}
}
