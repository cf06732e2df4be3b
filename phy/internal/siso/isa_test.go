package siso

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func newFrame(t oracle.TB, code string, messageBits int, termination trellis.Termination) *trellis.Frame {
	t.Helper()
	c, err := trellis.Parse(code)
	if err != nil {
		t.Fatal(err)
	}
	f, err := c.Frame(messageBits, termination)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// drawCase draws a frame of several blocks, with any options.
func drawCase(t *rapid.T) (*trellis.Frame, Config) {
	named := rapid.Map(rapid.SampledFrom(append(presets[:], "171,133", "-23,35,37", "21/37,1,-33/37,25/37", "15,17,13,11", "25,27,33,37", "1,17/13", "5,7")), func(text string) *trellis.Code {
		return newFrame(t, text, 1, trellis.Open).Code()
	})
	lte := rapid.Just(newFrame(t, "lte", 1, trellis.Open).Code())
	code := rapid.OneOf(lte, named, oracle.Codes()).Draw(t, "code")
	termination := trellis.Termination(rapid.IntRange(0, 2).Draw(t, "termination"))
	f, err := code.Frame((151-rapid.IntRange(1, 150).Draw(t, "steps"))*code.Inputs(), termination)
	if err != nil {
		t.Skip(err)
	}
	t.Logf("code %v, %d message bits, termination %v", code, f.MessageBits(), termination)
	config := Config{
		Parallel: rapid.Bool().Draw(t, "parallel"),
		Scale:    rapid.SampledFrom([]float64{1, 0.75}).Draw(t, "scale"),
		Excerpt:  termination == trellis.Open && rapid.Bool().Draw(t, "excerpt"),
	}
	if rapid.Bool().Draw(t, "windowed") {
		config.Window, config.Overlap = rapid.IntRange(1, 70).Draw(t, "window"), rapid.IntRange(0, 50).Draw(t, "overlap")
	}
	return f, config
}

// checkISAs gives each lane its own mixture of ordinary and extreme values,
// which no codeword need agree with.
func checkISAs[T Value](t *testing.T, build constructor[T], typical float64, extremes []T) {
	rapid.Check(t, func(rt *rapid.T) {
		f, config := drawCase(rt)
		seed := rapid.Uint64().Draw(rt, "seed")
		var want *trellis.LLRs[T]
		for run, level := range append([]isa.Level{isa.Portable}, isa.Available()...) {
			t.Setenv(isa.Env, level.String())
			rng, l := rand.New(rand.NewPCG(seed, 0)), newLLRs[T](f)
			for _, in := range [][]T{l.Channel, l.Prior} {
				for i := range in {
					if in[i] = T(rng.NormFloat64() * typical); rng.IntN(31) < i%32 {
						in[i] = extremes[rng.IntN(min(2+i%8, len(extremes)))]
					}
				}
			}
			for _, optional := range []*[]T{&l.Prior, &l.Posterior, &l.Extrinsic, &l.CodeExtrinsic} {
				if rng.IntN(2) == 0 {
					*optional = nil
				}
			}
			decode(rt, func(f *trellis.Frame, c Config) (*Decoder[T], error) {
				d, err := build(f, c)
				if err == nil && run == 0 {
					for each := d; each != nil; each = each.fallback {
						each.shortcut = nil
					}
				}
				return d, err
			}, f, config, l)
			for _, v := range slices.Concat(l.Posterior, l.Extrinsic, l.CodeExtrinsic) {
				if !(math.Abs(float64(v)) < math.MaxFloat32) {
					rt.Fatalf("%v gives %v", level, v)
				}
			}
			if want == nil {
				want = l
			} else if !reflect.DeepEqual(l, want) {
				rt.Fatalf("%v differs from the portable tables", level)
			}
		}
	})
}

func TestMaxLogIsTheSameOnEachISA(t *testing.T) {
	checkISAs(t, NewMaxLog, 60, []int16{math.MaxInt16, math.MinInt16, 0, 1, -limit, limit + 1})
}

func TestMAPIsTheSameOnEachISA(t *testing.T) {
	inf := float32(math.Inf(1))
	checkISAs(t, NewMAP, 3, []float32{inf, -inf, 0, 1e-3, -1e30, 50, -1e-42, math.MaxFloat32})
}
