package flows_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

var convDecoders = []string{"viterbi", "bcjr", "sliding", "forward", "combined", "sova"}

func TestConvEncodeGivesKnownCodewords(t *testing.T) {
	got := throughPipe(t, "conv-encode", []byte{0x1a, 0xcf, 0xfc, 0x1d}, "code=ccsds", "in_format=packed", "out_format=packed")
	if fmt.Sprintf("%x", got) != "56081c971aa73d3e" {
		t.Errorf("the CCSDS marker is encoded as %x", got)
	}
}

func TestConvFlowsOnThePublicVectors(t *testing.T) {
	for name, code := range map[string]string{"half_57": "5,7", "half_6474": "15,17", "onethird_577": "5,7,7", "twothird_570_023": "5,7,0;0,1,3"} {
		file := func(part string) string { return "conv/conv_rate_" + name + "_ref_" + part + ".npy" }
		messages := testkit.Frames[byte](t, file("u"))
		vars := []string{"code=" + code, fmt.Sprint("k=", len(messages[0])), "termination=none", "out_format=bits"}
		codewords := throughPipe(t, "conv-encode", nil, append(vars, "in="+testkit.Vector(t, file("u")))...)
		if !bytes.Equal(codewords, slices.Concat(testkit.Frames[byte](t, file("x"))...)) {
			t.Errorf("%s is encoded wrongly", name)
		}
		received := file("y")
		if name == "twothird_570_023" {
			vars = append(vars, "in_format=bits")
		} else {
			vars = append(vars, "positive=1", "in="+testkit.Vector(t, received))
		}
		if !bytes.Equal(throughPipe(t, "conv-decode", codewords, vars...), slices.Concat(messages...)) {
			t.Errorf("%s is decoded wrongly", name)
		}
	}
}

func TestConvDecodeUndoesConvEncode(t *testing.T) {
	for _, c := range []struct {
		bits int
		vars []string
	}{
		{3, nil}, {3001, []string{"puncture=3/4"}}, {1000, []string{"code=23,35,0;0,5,13"}},
		{300, []string{"k=100", "puncture=7/8"}}, {320, []string{"k=8", "code=lte-conv", "termination=tail-biting"}},
	} {
		message, vars := testkit.RandomBits(1, c.bits), append([]string{"in_format=bits", "out_format=bits"}, c.vars...)
		sent := throughPipe(t, "conv-encode", message, vars...)
		for _, decoder := range convDecoders {
			if got := throughPipe(t, "conv-decode", sent, append(vars, "gain=8", "decoder="+decoder)...); !bytes.Equal(got, message) {
				t.Errorf("%v, %s: %d bits came back, not the %d sent", c.vars, decoder, len(got), len(message))
			}
		}
	}
}

func TestConvHasNoErrorsAt100dB(t *testing.T) {
	for _, decoder := range convDecoders {
		for _, k := range []string{"k=0", "k=100"} {
			if c := flowtest.Count(t, "conv", 32, "code=gsm", "ebn0=100", k, "decoder="+decoder); c.BitErrors != 0 {
				t.Errorf("%s, %s: %d errors", decoder, k, c.BitErrors)
			}
		}
	}
}

// The code (7,5) has (d-4)·2^(d-5) bit errors on its paths of weight d ≥ 5. At
// this SNR the union bound is within a tenth of the error rate.
func TestConvMeetsTheUnionBound(t *testing.T) {
	var bound float64
	for d := 5.0; d < 40; d++ {
		bound += (d - 4) * math.Pow(2, d-5) * math.Erfc(math.Sqrt(d/2*math.Pow(10, 0.55))) / 2
	}
	c := flowtest.Count(t, "conv", 20000, "code=7,5", "k=0", "ebn0=5.5")
	if tolerance := 4 * math.Sqrt(c.SquaredBitErrors) / float64(c.Bits); c.BER() > bound+tolerance || c.BER() < 0.9*bound-tolerance {
		t.Errorf("the BER is %.3g ± %.2g, and the bound %.3g", c.BER(), tolerance, bound)
	}
}

func TestSOVATurboGainsFromBattailAndFromTheThreshold(t *testing.T) {
	// Frame error rates are near 0.10, 0.015 and 0.03, so each gap is over 5 sigma.
	plain := flowtest.Count(t, "sova-turbo", 640).FrameErrors
	for _, better := range []string{"rule=battail", "threshold=4"} {
		if errors := flowtest.Count(t, "sova-turbo", 640, better).FrameErrors; float64(plain-errors) < 3*math.Sqrt(float64(plain+errors)) {
			t.Errorf("%s leaves %d frame errors of %d", better, errors, plain)
		}
	}
}
