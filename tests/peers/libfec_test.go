package peers_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

// A libfec is the path of testdata/libfec_driver.cpp, compiled.
type libfec string

func buildLibfec(tb testing.TB) libfec {
	tb.Helper()
	compiler := cmp.Or(os.Getenv("CXX"), "c++")
	probe := exec.CommandContext(tb.Context(), compiler, "-E", "-x", "c++", "-")
	if probe.Stdin = strings.NewReader("#include <fec.h>\n"); testing.Short() || probe.Run() != nil {
		tb.Skip("it needs a C++ compiler and libfec (Debian's libfec-dev), and takes too long for -short")
	}
	driver := filepath.Join(tb.TempDir(), "libfec_driver")
	if out, err := exec.CommandContext(tb.Context(), compiler, "-O1", "-o", driver, filepath.Join("testdata", "libfec_driver.cpp"), "-lfec").CombinedOutput(); err != nil {
		tb.Fatalf("compiling the driver of libfec: %v\n%s", err, out)
	}
	return libfec(driver)
}

type receivedWord struct {
	symbols  []uint16
	erasures []int
}

// run returns the numbers on each line that the driver prints.
func (p libfec) run(tb testing.TB, mode, codec string, c reedsolomon.Config, words []receivedWord) (lines [][]float64) {
	tb.Helper()
	var input strings.Builder
	for _, w := range words {
		fmt.Fprintln(&input, w.symbols, len(w.erasures), w.erasures)
	}
	cmd := exec.CommandContext(tb.Context(), string(p), strings.Fields(fmt.Sprintln(mode, codec, c.SymbolBits(), c.Polynomial, c.FirstRoot, c.Step, c.N, c.K))...)
	cmd.Stdin = strings.NewReader(strings.NewReplacer("[", "", "]", "").Replace(input.String()))
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("libfec %v: %v", cmd.Args[1:], err)
	}
	for line := range strings.Lines(string(out)) {
		var numbers []float64
		for field := range strings.FieldsSeq(line) {
			numbers = append(numbers, testkit.Must(strconv.ParseFloat(field, 64)))
		}
		lines = append(lines, numbers)
	}
	return lines
}

func asSymbols[To reedsolomon.Symbol, From float64 | uint16](numbers []From) (symbols []To) {
	for _, x := range numbers {
		symbols = append(symbols, To(x))
	}
	return symbols
}

// receive returns a random codeword, and that with so many errors and erasures.
func receive(codec *reedsolomon.Codec[uint16], random *rand.Rand, wrong, erased int) (sent, received receivedWord) {
	c := codec.Config()
	size := 1 << c.SymbolBits()
	for range c.N {
		sent.symbols = append(sent.symbols, uint16(random.IntN(size)))
	}
	testkit.Must(0, codec.Encode(sent.symbols))
	order := random.Perm(c.N)
	received = receivedWord{slices.Clone(sent.symbols), order[:erased]}
	for _, at := range received.erasures {
		received.symbols[at] = uint16(random.IntN(size))
	}
	for _, at := range order[erased:min(erased+wrong, c.N)] {
		received.symbols[at] ^= uint16(1 + random.IntN(size-1))
	}
	return sent, received
}

// Past the limit libfec sometimes reports success for what is no codeword, or is one that lies
// beyond the limit. Those words must fail here. All others must come out the same.
func TestReedSolomonAgreesWithLibfec(t *testing.T) {
	peer, random := buildLibfec(t), rand.New(rand.NewPCG(1, 1))
	dual := testkit.Must(reedsolomon.Preset("ccsds"))
	conventional, short := dual, testkit.Must(reedsolomon.Preset("ccsds-239"))
	conventional.Dual, short.Dual = false, false
	for _, c := range []struct {
		codec  string
		config reedsolomon.Config
	}{
		{"ccsds", dual}, {"ccsds", dual.WithLength(146)}, {"8", conventional}, {"int", short},
		{"int", testkit.Must(reedsolomon.Preset("dvb"))},
		{"int", reedsolomon.Config{N: 15, K: 9, FirstRoot: 1}}, {"int", reedsolomon.Config{N: 20, K: 15, FirstRoot: 7, Step: 3}},
		{"int", reedsolomon.Config{N: 544, K: 514}}, {"int", reedsolomon.Config{N: 300, K: 280, Polynomial: 0x1100b, FirstRoot: 5, Step: 7}},
	} {
		codec := testkit.Must(reedsolomon.New[uint16](c.config))
		config, checks := codec.Config(), c.config.N-c.config.K
		var sent, received, theirs []receivedWord
		for i := range 60_000 / max(config.N, 40) {
			erased := random.IntN(checks+1) * (i % 2)
			s, r := receive(codec, random, max((checks-erased)/2+random.IntN(7)-3, 0), erased)
			sent, received = append(sent, s), append(received, r)
		}
		for i, word := range peer.run(t, "encode", c.codec, config, sent) {
			if !slices.Equal(asSymbols[uint16](word), sent[i].symbols) {
				t.Fatalf("%+v: libfec encodes word %d otherwise", config, i)
			}
		}
		results := peer.run(t, "decode", c.codec, config, received)
		for _, result := range results {
			theirs = append(theirs, receivedWord{symbols: asSymbols[uint16](result[1:])})
		}
		encodedAgain, outcomes := peer.run(t, "encode", c.codec, config, theirs), map[string]int{}
		for i, r := range received {
			cost := len(r.erasures)
			for at, symbol := range theirs[i].symbols {
				if symbol != r.symbols[at] && !slices.Contains(r.erasures, at) {
					cost += 2
				}
			}
			outcome, want := "failed", slices.Clone(r.symbols)
			switch {
			case results[i][0] < 0:
			case cost > checks || !slices.Equal(asSymbols[uint16](encodedAgain[i]), theirs[i].symbols):
				outcome = "passed by libfec alone"
			case slices.Equal(theirs[i].symbols, sent[i].symbols):
				outcome, want = "right", theirs[i].symbols
			default:
				outcome, want = "wrong alike", theirs[i].symbols
			}
			outcomes[outcome]++
			_, err := codec.Decode(r.symbols, r.erasures)
			if (err == nil) != (outcome == "right" || outcome == "wrong alike") || !slices.Equal(r.symbols, want) {
				t.Fatalf("%+v, word %d, %s: the error is %v", config, i, outcome, err)
			}
		}
		if t.Logf("(%d,%d): %v", config.N, config.K, outcomes); min(outcomes["right"], outcomes["failed"]) < len(received)/10 {
			t.Error("the words are not on both sides of the limit")
		}
	}
}

// BenchmarkLibfec decodes RS(255,223) in the conventional basis, for which libfec has its fastest code.
func BenchmarkLibfec(b *testing.B) {
	peer, random := buildLibfec(b), rand.New(rand.NewPCG(2, 2))
	config := testkit.Must(reedsolomon.Preset("ccsds"))
	config.Dual = false
	encoder, decoder := testkit.Must(reedsolomon.New[uint16](config)), testkit.Must(reedsolomon.New[byte](config))
	for _, wrong := range []int{0, 8, 16} {
		var words []receivedWord
		var bytes [][]byte
		for range 256 {
			_, word := receive(encoder, random, wrong, 0)
			words, bytes = append(words, word), append(bytes, asSymbols[byte](word.symbols))
		}
		b.Run(fmt.Sprint(wrong, "_errors"), func(b *testing.B) {
			sideBySide(b, func() float64 { return peer.run(b, "time", "8", config, words)[0][0] }, func() float64 {
				block, decoded, start := make([]byte, config.N), 0, time.Now()
				for ; time.Since(start) < time.Second/4; decoded += len(bytes) {
					for _, word := range bytes {
						copy(block, word)
						testkit.Must(decoder.Decode(block, nil))
					}
				}
				return float64(decoded*8*config.K) / time.Since(start).Seconds() / 1e6
			})
		})
	}
}
