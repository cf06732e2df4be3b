package interleave_test

import (
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/interleave"
)

func ExampleNewInterleaver() {
	law, err := interleave.ParsePeriodic("convolutional:3:1")
	if err != nil {
		log.Fatal(err)
	}
	interleaver, err := interleave.NewInterleaver(law, byte('.'))
	if err != nil {
		log.Fatal(err)
	}
	deinterleaver, err := interleave.NewDeinterleaver[byte](law, 1)
	if err != nil {
		log.Fatal(err)
	}
	sent := interleaver.Flush(interleaver.Append(nil, []byte("abcdefghi")))
	fmt.Printf("delay %d: %s\n", law.Delay(), sent)
	fmt.Printf("%s\n", deinterleaver.Append(nil, sent))
	// Output:
	// delay 6: a..db.gec.hf..i
	// abcdefghi
}

// drawLaw returns a law's text, its period and its π as the paper writes it.
func drawLaw(t *rapid.T) (text string, n int, pi func(k int) int) {
	n = rapid.IntRange(1, 9).Draw(t, "N")
	f := rapid.SliceOfN(rapid.IntRange(0, 4), n, n).Draw(t, "f")
	list := func(values []int) string { return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",") }
	switch rapid.IntRange(0, 2).Draw(t, "family") {
	case 0:
		return fmt.Sprintf("Convolutional:%d:%d", n, f[0]), n, func(k int) int { return k - f[0]*n*(k%n) }
	case 1:
		return "generalised:" + list(f), n, func(k int) int { return k - n*f[k%n] }
	}
	residues := make([]int, n)
	for k := range residues {
		residues[k] = k
	}
	for k, residue := range rapid.Permutation(residues).Draw(t, "residues") {
		f[k] = n*f[k] + (k-residue+n)%n
	}
	return "delays:" + list(f), n, func(k int) int { return k - f[k%n] }
}

func TestStreamsFollowTheirLaw(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, period, onSymbols := drawLaw(t)
		symbol, width := rapid.IntRange(1, 3).Draw(t, "symbol"), rapid.IntRange(1, 2).Draw(t, "width")
		pi := func(k int) int {
			turn := k % symbol * period / symbol
			return (onSymbols(k/symbol+turn)-turn)*symbol + k%symbol
		}
		law := testkit.Must(interleave.ParsePeriodic(fmt.Sprint(text, ":", symbol)))
		offsets, inverse, delay := law.Offsets(), law.InverseOffsets(), 0
		for k := 1000; k < 1000+len(offsets); k++ {
			if delay = max(delay, k-pi(k)); k+offsets[k%len(offsets)] != pi(k) || pi(k+inverse[k%len(offsets)]) != k {
				t.Fatalf("the offsets of %d are wrong", k)
			}
		}
		if delay != law.Delay() {
			t.Fatalf("the delay is %d, want %d", law.Delay(), delay)
		}

		n := rapid.IntRange(0, 2*delay+9).Draw(t, "length")
		var in, want []int
		for k := range n + delay {
			source := pi(k)
			if source < 0 || source >= n {
				source = -1
			}
			in, want = append(in, slices.Repeat([]int{k}, width)...), append(want, slices.Repeat([]int{source}, width)...)
		}
		through := func(s *interleave.Stream[int], values []int) (out []int) {
			s.Append(nil, values)
			s.Reset()
			for piece := range slices.Chunk(values, width*rapid.IntRange(1, 20).Draw(t, "piece")) {
				out = s.Append(out, piece)
			}
			return s.Flush(out)
		}
		if got := through(testkit.Must(interleave.NewInterleaver(law, slices.Repeat([]int{-1}, width)...)), in[:n*width]); !slices.Equal(got, want) {
			t.Fatalf("interleaved to %v, want %v", got, want)
		}
		if got := through(testkit.Must(interleave.NewDeinterleaver[int](law, width)), want); !slices.Equal(got, in[:n*width]) {
			t.Fatalf("deinterleaved to %v", got)
		}
	})
}

var wrongPeriodicLaws = map[string]string{
	"generalised:0,-1,2":       "not causal: output 1 would be input 4",
	"convolutional:3:-1":       "not causal",
	"delays:0,1":               "not a permutation: outputs 0 and 1 would both be input 0",
	"delays:4,2,0":             "not a permutation: outputs 6 and 4 would both be input 2",
	"qpp":                      "convolutional:N:B",
	"convolutional:3":          "convolutional:N:B",
	"convolutional:0:1":        "the period N must be a whole number from 1",
	"convolutional:3:1.5":      "the multiplicity B",
	"convolutional:3:1:0":      "the positions in a symbol",
	"convolutional:65536:9999": "its delay is",
	"convolutional:65536:0:2":  "its period is",
	"generalised:1,,2":         "entry 1",
}

func TestWrongPeriodicLawsAreRefused(t *testing.T) {
	for text, hint := range wrongPeriodicLaws {
		_, err := interleave.ParsePeriodic(text)
		testkit.Refused(t, err, hint)
	}
}

func FuzzParsePeriodic(f *testing.F) {
	for text := range wrongPeriodicLaws {
		f.Add(text)
	}
	f.Add("convolutional:14:5:2")
	f.Add("delays:1,1,4")
	f.Fuzz(func(t *testing.T, text string) {
		law, err := interleave.ParsePeriodic(text)
		if err != nil {
			return
		}
		if again, err := interleave.ParsePeriodic(law.String()); err != nil || !slices.Equal(again.Offsets(), law.Offsets()) {
			t.Fatalf("%v is not read back: %v", law, err)
		}
	})
}
