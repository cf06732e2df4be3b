// Package outer holds the blocks of the Reed-Solomon code, the outer code of a concatenation.
package outer

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

// Specs returns the package's block types.
func Specs() []graph.Spec { return []graph.Spec{encoderSpec, decoderSpec} }

const maxSymbols = 1<<16 - 1

var codeParams = []graph.Param{
	{
		Name: "rs", Choices: append(reedsolomon.Presets(), shared.NoCode),
		Help: "a standard's code, shortened to the frames' length: ccsds is (255,223), ccsds-239 is (255,239) and dvb is (204,188); none passes the frames on as they are",
	},
	{Name: "n", Type: graph.Int, Min: 2, Max: maxSymbols, Help: "in place of rs: the symbols of a word"},
	{Name: "k", Type: graph.Int, Min: 1, Max: maxSymbols, Help: "with n: the symbols of its message"},
	{Name: "polynomial", Help: "with n: the field's primitive polynomial, such as 0x11d; by default the least one of the smallest field that has room"},
	{Name: "first_root", Type: graph.Int, Max: maxSymbols, Help: "with n: the generator's roots are the powers step*j of the primitive element, with j from this on; by default 0"},
	{Name: "step", Type: graph.Int, Min: 1, Max: maxSymbols, Help: "with n: see first_root; by default 1"},
	{Name: "basis", Choices: []string{"dual", "conventional"}, Help: "of the symbols; by default dual for the codes of CCSDS, which alone have one"},
	{Name: "depth", Type: graph.Int, Min: 1, Max: reedsolomon.MaxDepth, Help: "the words that are interleaved in a frame; by default 1"},
}

// codeTag holds an encoder's code, in the form codeText.
var codeTag = graph.Tag{Name: "reed_solomon", Help: "the Reed-Solomon code, until its decoder"}

const codeText = "n=%d k=%d polynomial=%v first_root=%d step=%d dual=%t depth=%d"

func withCode(signal graph.Signal, c reedsolomon.Config) graph.Signal {
	return signal.WithTag(codeTag.Name, fmt.Sprintf(codeText, c.N, c.K, c.Polynomial, c.FirstRoot, c.Step, c.Dual, c.Depth))
}

func taggedCode(signal graph.Signal) (c reedsolomon.Config, ok bool) {
	_, err := fmt.Sscanf(signal.Tag(codeTag.Name), codeText, &c.N, &c.K, &c.Polynomial, &c.FirstRoot, &c.Step, &c.Dual, &c.Depth)
	return c, err == nil
}

func isUncoded(s *graph.Setup) bool { return s.Text("rs") == shared.NoCode }

// statedCode returns the code that the parameters give, at its full length if it is a standard's.
func statedCode(s *graph.Setup) (c reedsolomon.Config, err error) {
	for _, name := range []string{"n", "k", "polynomial", "first_root", "step"} {
		if s.Has("rs") && s.Has(name) {
			return c, &graph.ParamError{Param: name, Err: errors.New("rs names the code already; leave one of the two out")}
		}
	}
	switch {
	case isUncoded(s) && s.Int("depth") > 1:
		return c, &graph.ParamError{Param: "depth", Err: errors.New("rs is none, so there are no words to interleave; give rs a code, such as ccsds")}
	case isUncoded(s):
		return c, nil
	case s.Has("rs"):
		c, err = reedsolomon.Preset(s.Text("rs"))
	case s.Has("n") && s.Has("k"):
		c, err = ownCode(s)
	default:
		err = fmt.Errorf("it has no code; give n and k, or set rs to %s", words.Or(reedsolomon.Presets()))
	}
	if s.Has("basis") {
		c.Dual = s.Text("basis") == "dual"
	}
	c.Depth = max(s.Int("depth"), 1)
	return c, cmp.Or(err, c.Check())
}

func ownCode(s *graph.Setup) (reedsolomon.Config, error) {
	c := reedsolomon.Config{N: s.Int("n"), K: s.Int("k"), FirstRoot: s.Int("first_root"), Step: s.Int("step")}
	polynomial, err := strconv.ParseUint(cmp.Or(s.Text("polynomial"), "0"), 0, 31)
	if c.Polynomial = int(polynomial); err != nil {
		return c, &graph.ParamError{Param: "polynomial", Err: fmt.Errorf("%q is not a polynomial; write its coefficients as the bits of a number, such as 0x11d or 285", s.Text("polynomial"))}
	}
	return c, nil
}

// bitsOf returns the bits that so many symbols of each word take in a frame.
func bitsOf(c reedsolomon.Config, symbols int) int { return symbols * c.Depth * c.SymbolBits() }

// shortened fits a standard's code to codeblocks of so many bits. Any other code has its stated length.
func shortened(s *graph.Setup, c reedsolomon.Config, bits int) (reedsolomon.Config, error) {
	if !s.Has("rs") {
		return c, nil
	}
	const longest = 255
	n, checks := bits/bitsOf(c, 1), c.N-c.K
	if bits%bitsOf(c, 1) == 0 && n > checks && n <= longest {
		return c.WithLength(n), nil
	}
	fix := "check the frames' length"
	if depth := bits / (8 * longest); bits%(8*longest) == 0 && depth <= reedsolomon.MaxDepth {
		fix = fmt.Sprintf("frames of that length suit a depth of %d", depth)
	}
	return c, fmt.Errorf("at a depth of %d, a frame with its check bytes must have a multiple of %[1]d from %d to %d bytes, not %g; %s",
		c.Depth, (checks+1)*c.Depth, longest*c.Depth, float64(bits)/8, fix)
}
