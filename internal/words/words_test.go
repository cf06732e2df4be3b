package words

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"regexp"
	"strings"
	"testing"
	"time"
)

func check[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range bad {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v; want %q", text, err, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	check(t, Float, map[string]float64{" 0.5 dB": 0.5, "−2": -2, "1 / 4": 0.25, "1E3": 1000},
		map[string]string{"0,5": "comma", "inf": "finite", "1/0": "finite", "0/0": "finite", "1e999": "finite", "": "not a number"})
	check(t, Count, map[string]int64{"1e6": 1e6, "20*20": 400, "9007199254740993": 1<<53 + 1, "010": 10},
		map[string]string{"-1": "negative", "1.5": "whole", "1e30": "too large"})
	check(t, ParseSize, map[string]int64{"100": 100, "1.5k": 1536, "4 GiB": 4 << 30, "2MB": 2 << 20}, map[string]string{"-1G": "size", "GB": "size"})
	check(t, Duration, map[string]time.Duration{"1.5": 1500 * time.Millisecond, "1H 30m": 90 * time.Minute}, map[string]string{"-1s": "span"})
	check(t, Bool, map[string]bool{"ON": true, "no": false}, map[string]string{"maybe": "neither"})
}

func TestArithmetic(t *testing.T) {
	check(t, Number, map[string]float64{
		"1+2*3": 7, "(1+2)*3": 9, "8-3-2": 3, "8/4/2": 1, "-1+3": 2, "3--1": 4, "2*-3": -6, "-(1+2)": -3, "1e-3+1E+3": 1000.001,
		"0.1+0.2": 0.3, " 0.5 dB + 3 dB ": 3.5, "(1+2) dB": 3, "−1 − 2": -3, "2×3": 6, "1/(1/3)": 3, ".5+5.": 5.5, "010+1": 11,
	}, map[string]string{
		"1+": "not a number", "(1": "not a number", "1)": "not a number", "()": "not a number", "1 2": "not a number", "2(3)": "not a number",
		"2**3": "not a number", "2^3": "not a number", "1/0+x": "not a number", "1+0,5": "comma", "1/(2-2)": "divides by zero",
		"1e308*10": "finite", "1e999-1": "finite", strings.Repeat("1e300*", 9) + "0": "too many digits",
		strings.Repeat("(", 1e5) + "1" + strings.Repeat(")", 1e5): "not a number",
	})
	check(t, Int, map[string]int64{"0.1*30": 3, "49*1/49": 1, "(7+1)/2": 4, "9007199254740993+2": 1<<53 + 3, "-20*-20": 400},
		map[string]string{"7/2+1": "whole", "1e18*10": "too large", "1+1e-30": "whole"})
	check(t, Duration, map[string]time.Duration{"5*60": 5 * time.Minute}, map[string]string{"1-2": "span"})
	if x, _ := Number("-(1-1)"); math.Signbit(x) {
		t.Error("-0 would hash as another value than 0")
	}
	if _, err := Float("3-4"); err == nil {
		t.Error("a range in a table was read as a number")
	}
}

// These forms are worked in floating point, and stored settings hold what that gives.
func TestOneQuotientOrProductKeepsItsRounding(t *testing.T) {
	tenth, threeTenths := 0.1, 0.3
	check(t, Number, map[string]float64{"0.1/0.3": tenth / threeTenths, "0x1p-2": 0.25}, nil)
	check(t, Int, map[string]int64{"3*0.3333333333333333": 1, "6/2*3": 9, "0x1p4": 16}, nil)
}

// The oracle is the Go compiler's arithmetic on constants, which is exact too.
func FuzzArithmetic(f *testing.F) {
	f.Add("1.5+2.0*(3.0- -4.25)/7.0")
	goSyntax := regexp.MustCompile(`^([-+*/() ]|\d{1,6}\.\d{1,6}\b)+$`)
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Number(text)
		if _, wholeErr := Int(text); err != nil && wholeErr == nil {
			t.Errorf("%q is a whole number, but: %v", text, err)
		}
		if !goSyntax.MatchString(text) || len(text) > 200 || strings.Contains(text, "/*") || strings.Contains(text, "//") {
			return
		}
		if exact, goErr := types.Eval(token.NewFileSet(), nil, token.NoPos, text); goErr == nil && exact.Value != nil {
			if want, _ := constant.Float64Val(exact.Value); err != nil || math.Abs(got-want) > 1e-15*math.Abs(want) {
				t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
			}
		}
	})
}

func TestUnknown(t *testing.T) {
	for name, want := range map[string]string{"piror": `did you mean "prior"?`, "CHANNEL": `did you mean "channel"?`, "x": "it must be channel or prior"} {
		if got := Unknown("port", name, []string{"channel", "prior"}).Error(); !strings.HasSuffix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
