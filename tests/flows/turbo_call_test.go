package flows_test

import (
	"bytes"
	"testing"

	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// The noise leaves many frames wrong, so that their bits show any difference.
func TestTheGraphAndThePlainCallGiveTheSameBits(t *testing.T) {
	code, err := turbo.LTE(512)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		algorithm, earlyStop string
		options              []turbo.Option
	}{
		{"max-log", "off", nil},
		{"max-log", "on", []turbo.Option{turbo.StopWhenAgreed()}},
		{"map", "off", []turbo.Option{turbo.MAP()}},
		{"map", "on", []turbo.Option{turbo.MAP(), turbo.StopWhenAgreed()}},
	} {
		flow, err := flows.Load("lte-turbo")
		if err != nil {
			t.Fatal(err)
		}
		flow.Var("k", "512").Var("ebn0", "0.4").Var("algorithm", c.algorithm).Var("early_stop", c.earlyStop)
		seen, err := flowtest.Flow(flow, nil, "source.out", "noise.out", "decide.out")
		if err != nil {
			t.Fatal(err)
		}
		llrs := seen["noise.out"].Floats()
		for i := range llrs {
			llrs[i] *= float32(2 / seen["noise.out"].Signal.Variance)
		}
		want := seen["decide.out"].Bits()
		got := make([]byte, len(want))
		dec, err := turbo.NewDecoder(code, c.options...)
		if err == nil {
			err = dec.Decode(got, llrs)
		}
		switch {
		case err != nil:
			t.Fatal(err)
		case bytes.Equal(want, seen["source.out"].Bits()):
			t.Fatal("the noise is too weak to test anything")
		case !bytes.Equal(got, want):
			t.Errorf("%s with early_stop %s: the bits differ", c.algorithm, c.earlyStop)
		}
	}
}
