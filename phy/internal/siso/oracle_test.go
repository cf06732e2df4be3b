package siso

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

type constructor[T Value] func(*trellis.Frame, Config) (*Decoder[T], error)

// newLLRs returns a batch of zeros with every output.
func newLLRs[T Value](f *trellis.Frame) *trellis.LLRs[T] {
	message, code := f.MessageBits()*lanes.N, f.CodeBits()*lanes.N
	return &trellis.LLRs[T]{
		Channel: lanes.Make[T](code), Prior: lanes.Make[T](message),
		Posterior: lanes.Make[T](message), Extrinsic: lanes.Make[T](message), CodeExtrinsic: lanes.Make[T](code),
	}
}

func decode[T Value](t oracle.TB, build constructor[T], f *trellis.Frame, config Config, l *trellis.LLRs[T]) {
	t.Helper()
	d, err := build(f, config)
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Decode(l); err != nil {
		t.Fatal(err)
	}
}

// drawLane fills one lane of a batch, and returns its values.
func drawLane[T Value](t *rapid.T, batch []T, lane int, limit float64) []float64 {
	values := oracle.LLRs(len(batch)/lanes.N, limit).Draw(t, "llrs")
	for i, v := range values {
		batch[i*lanes.N+lane] = T(v)
		values[i] = float64(T(v))
	}
	return values
}

// systematicSum returns what the systematic channel values say of a message bit.
func systematicSum(code *trellis.Code, channel []float64, bit int) (sum float64) {
	for j := range code.Outputs() {
		if i, ok := code.Systematic(j); ok && i == bit%code.Inputs() {
			v := channel[bit/code.Inputs()*code.Outputs()+j]
			if code.Inverted(j) {
				v = -v
			}
			sum += v
		}
	}
	return sum
}

// accuracy says how a decoder must follow the oracle: within a tolerance up to
// a magnitude, and beyond it by staying beyond it.
type accuracy struct {
	inputs, exactUpTo float64
	tolerance         func(scale float64) float64
	posteriors        func(oracle.Result) oracle.Posteriors
}

func checkEnumeration[T Value](t *rapid.T, build constructor[T], a accuracy) {
	f := oracle.Frames(trellis.Zero, trellis.Open).Draw(t, "frame")
	config := Config{Parallel: rapid.Bool().Draw(t, "parallel"), Scale: rapid.SampledFrom([]float64{1, 0.75, 0.3}).Draw(t, "scale")}
	lane := rapid.IntRange(0, lanes.N-1).Draw(t, "lane")
	l := newLLRs[T](f)
	channel, prior := drawLane(t, l.Channel, lane, a.inputs), make([]float64, f.MessageBits())
	if rapid.Bool().Draw(t, "prior") {
		prior = drawLane(t, l.Prior, lane, a.inputs)
	} else {
		l.Prior = nil
	}
	decode(t, build, f, config, l)

	expect := func(name string, batch []T, i int, want, scale float64) {
		got := float64(batch[i*lanes.N+lane])
		bound := func(x float64) float64 { return min(max(x, -a.exactUpTo*scale), a.exactUpTo*scale) }
		if !(math.Abs(bound(got)-bound(want*scale)) <= a.tolerance(scale)) {
			t.Fatalf("%s[%d] is %v, want %v", name, i, got, want*scale)
		}
	}
	want := a.posteriors(oracle.Enumerate(t, f, channel, prior))
	for i, posterior := range want.Message {
		expect("Posterior", l.Posterior, i, posterior, 1)
		if config.Parallel {
			posterior -= systematicSum(f.Code(), channel, i)
		}
		expect("Extrinsic", l.Extrinsic, i, posterior-prior[i], config.Scale)
	}
	for i, posterior := range want.Code {
		expect("CodeExtrinsic", l.CodeExtrinsic, i, posterior-channel[i], config.Scale)
	}
}

func TestMaxLogEqualsEnumeration(t *testing.T) {
	a := accuracy{
		inputs: 400, exactUpTo: 16000,
		// Only scaling rounds: by a half, and by the factor's last bit.
		tolerance:  func(scale float64) float64 { return math.Ceil(1 - scale) },
		posteriors: func(r oracle.Result) oracle.Posteriors { return r.MaxLog },
	}
	testkit.EachISA(t, rapid.MakeCheck(func(t *rapid.T) { checkEnumeration(t, NewMaxLog, a) }))
}

func TestMAPEqualsEnumeration(t *testing.T) {
	a := accuracy{
		inputs: 6, exactUpTo: 30,
		tolerance:  func(float64) float64 { return 1e-4 },
		posteriors: func(r oracle.Result) oracle.Posteriors { return r.Exact },
	}
	testkit.EachISA(t, rapid.MakeCheck(func(t *rapid.T) { checkEnumeration(t, NewMAP, a) }))
}
