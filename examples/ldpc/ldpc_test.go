package main

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/runtime"
)

const regular = "regular-504.alist"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// quasiCyclic is the matrix in the file: 3 by 6 identity matrices of 84 rows, each rotated.
// The rotations were drawn at random until no cycle was shorter than 8.
func quasiCyclic() matrix {
	const size = 84
	h := matrix{n: 6 * size}
	for _, rotations := range [][]int32{{0, 0, 0, 0, 0, 0}, {0, 51, 76, 5, 62, 32}, {0, 52, 54, 23, 47, 71}} {
		for row := range int32(size) {
			var bits []int32
			for block, rotation := range rotations {
				bits = append(bits, int32(block)*size+(row+rotation)%size)
			}
			h.checks = append(h.checks, bits)
		}
	}
	return h
}

// irregular has checks of every degree from 0 to 8, one of them twice, and a bit in no check.
func irregular(r *rand.Rand) *code {
	h := matrix{n: 200}
	for i := range 120 {
		var bits []int32
		for _, bit := range r.Perm(h.n - 1)[:min(i%14, 8)] {
			bits = append(bits, int32(bit))
		}
		h.checks = append(h.checks, bits)
	}
	h.checks = append(h.checks, h.checks[5])
	return newCode(h)
}

func TestTheFileHoldsItsMatrix(t *testing.T) {
	got, want := must(loadCode(regular)), quasiCyclic()
	// The checks of each of the 3 bands add up to all ones, so 2 are redundant.
	if got.n != want.n || !slices.EqualFunc(got.checks, want.checks, slices.Equal) || len(got.message) != 504-250 {
		t.Errorf("it has %d bits, %d of them free, and the checks %v", got.n, len(got.message), got.checks)
	}
}

const small = "4 2\n2 3\n1 2 1 1\n3 2\n1 0\n1 2\n1 0\n2 0\n1 2 3\n2 4 0\n"

func TestAlistSpellings(t *testing.T) {
	for _, text := range []string{
		small, strings.ReplaceAll(small, " 0", ""), "\ufeff# a code\r\n" + strings.ReplaceAll(small, "\n", "\t\r\n\r\n"), strings.TrimSpace(small),
	} {
		if h, err := readAlist(strings.NewReader(text)); err != nil || h.n != 4 || !slices.EqualFunc(h.checks, [][]int32{{0, 1, 2}, {1, 3}}, slices.Equal) {
			t.Errorf("%q gave %v, %v", text, h, err)
		}
	}
}

func TestBadAlistsAreExplained(t *testing.T) {
	changed := func(from, to string) string { return strings.Replace(small, from, to, 1) }
	for want, text := range map[string]string{
		"ends where the number of bits should be":    "",
		"line 9: the file ends where a bit of check": changed("2 4 0\n", ""),
		`line 1: the number of bits is "4,2"`:        changed("4 2", "4,2"),
		"from 1 to 8192":                             changed("4 2", "4000000000 2"),
		`line 3: the degree of a bit is "3"`:         changed("1 2 1 1", "1 3 1 1"),
		`line 8: a check of bit 4 is "3"`:            changed("\n2 0", "\n3 0"),
		"line 6: bit 2 lists check 1 twice":          changed("\n1 2\n", "\n1 1\n"),
		"line 10: check 2 lists the bits [2 3]":      changed("2 4 0", "2 3 0"),
		`line 11: "7" follows the last`:              small + "7\n",
		"leave none of its 1 bits free":              "1 1\n1 1\n1\n1\n1\n1\n",
		"line 1: it is too long for an alist's line": strings.Repeat("\x00", 1<<17),
	} {
		path := filepath.Join(t.TempDir(), "bad.alist")
		must(0, os.WriteFile(path, []byte(text), 0o600))
		_, err := blocktest.Block{Spec: encoderSpec, Params: graph.Params{"alist": path}}.Run(blocktest.Ports{"in": blocktest.Frames(graph.Bits, []byte{0, 1})})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestCodewordsSatisfyTheChecks(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []*code{newCode(quasiCyclic()), irregular(r)} {
		message, codeword := make([]uint32, len(c.message)), slices.Repeat([]uint32{0xabcd}, c.n)
		for i := range message {
			message[i] = r.Uint32()
		}
		c.encode(codeword, message)
		for i, bits := range c.checks {
			var sum uint32
			for _, bit := range bits {
				sum ^= codeword[bit]
			}
			if sum != 0 {
				t.Fatalf("check %d of %d fails in the lanes %b", i, len(c.checks), sum)
			}
		}
		for i, position := range c.message {
			if codeword[position] != message[i] {
				t.Fatalf("message bit %d is not in the codeword", i)
			}
		}
	}
}

// noisy returns a batch for the codeword of zeros, from useless in lane 0 to clean in the
// last, with a few erasures and certainties.
func noisy(r *rand.Rand, rows int) []int16 {
	batch := lanes.Make[int16](rows * lanes.N)
	for i := range batch {
		if batch[i] = int16(float64(2*(i%lanes.N)) + 24*r.NormFloat64()); r.IntN(100) == 0 {
			batch[i] = []int16{0, math.MaxInt16, -math.MaxInt16}[r.IntN(3)]
		}
	}
	return batch
}

func frameOf(batch []int16, lane int) (frame []int16) {
	for _, row := range lanes.Rows(batch) {
		frame = append(frame, row[lane])
	}
	return frame
}

func TestLanesEqualAFrameAtATime(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, isa := range []string{"portable", "avx2", "avx512"} {
		t.Setenv("SOFTFLOW_ISA", isa)
		for _, c := range []*code{newCode(quasiCyclic()), irregular(r)} {
			for _, config := range []config{{1, 1, false}, {12, 0.75, true}} {
				k, d := len(c.message), newDecoder(c, config)
				for _, prior := range [][]int16{noisy(r, k), nil} {
					llrs := trellis.LLRs[int16]{Channel: noisy(r, c.n), Prior: prior, Extrinsic: noisy(r, k), Posterior: noisy(r, k), CodeExtrinsic: noisy(r, c.n)}
					must(0, d.decode(nil, &llrs))
					for lane := range lanes.N {
						if !equalsOneFrame(c, config, llrs, lane) {
							t.Fatalf("%s, %d bits, %+v: lane %d differs", isa, c.n, config, lane)
						}
					}
				}
			}
		}
	}
}

func equalsOneFrame(c *code, config config, llrs trellis.LLRs[int16], lane int) bool {
	less := func(a, b int16) int16 { return saturated(int32(a) - int32(b)) }
	channel, known, prior := frameOf(llrs.Channel, lane), frameOf(llrs.Channel, lane), make([]int16, len(c.message))
	copy(prior, frameOf(llrs.Prior, lane))
	for i, bit := range c.message {
		known[bit] = less(known[bit], -prior[i])
	}
	total := newFrameDecoder(c, config).decode(known)
	var posterior, extrinsic, codeExtrinsic []int16
	for bit := range total {
		codeExtrinsic = append(codeExtrinsic, less(total[bit], channel[bit]))
	}
	for i, bit := range c.message {
		news := total[bit]
		if config.parallel {
			news = codeExtrinsic[bit]
		}
		posterior, extrinsic = append(posterior, total[bit]), append(extrinsic, less(news, prior[i]))
	}
	return slices.Equal(frameOf(llrs.Posterior, lane), posterior) && slices.Equal(frameOf(llrs.Extrinsic, lane), extrinsic) &&
		slices.Equal(frameOf(llrs.CodeExtrinsic, lane), codeExtrinsic)
}

func TestTheBlocksKeepTheRulesAndCorrectErrors(t *testing.T) {
	r, params := rand.New(rand.NewPCG(3, 3)), graph.Params{"alist": regular}
	messages := make([][]byte, 35)
	for i := range messages {
		for range 254 {
			messages[i] = append(messages[i], byte(r.IntN(2)))
		}
	}
	sent := must(blocktest.Block{Spec: encoderSpec, Params: params}.Check(blocktest.Ports{"in": blocktest.Frames(graph.Bits, messages...)})).Out["out"]
	for _, frame := range sent.Rows {
		for i, bit := range frame {
			frame[i] = 1 - 2*bit
		}
		for _, i := range r.Perm(len(frame))[:8] {
			frame[i] = -frame[i]
		}
	}
	decoded := must(blocktest.Block{Spec: decoderSpec, Params: params}.Check(blocktest.Ports{"channel": blocktest.Frames(graph.LLRs, sent.Rows...)}))
	for i, frame := range decoded.Out["posterior"].Rows {
		if !slices.EqualFunc(frame, messages[i], func(llr float32, bit byte) bool { return llr < 0 == (bit == 1) }) {
			t.Errorf("frame %d, with 8 wrong bits, is not corrected", i)
		}
	}
}

func TestTheLoopGainsOnSetPartitioning(t *testing.T) {
	flow := must(graph.Parse("ldpc-bicm.yaml", must(os.ReadFile("ldpc-bicm.yaml"))))
	frameErrors := func(iterations, inner string) int64 {
		vars := graph.Vars{}.With("iterations", iterations).With("inner", inner)
		plan := must(flow.Compile(must(blocks.Registry().With(encoderSpec, decoderSpec)), vars...))
		return must(runtime.Run(t.Context(), plan, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 640}})).Counts[0].FrameErrors
	}
	// The decoder makes 60 iterations either way.
	if once, looped := frameErrors("1", "60"), frameErrors("6", "10"); once < 100 || 2*looped > once {
		t.Errorf("%d frames fail without the loop, and %d with it", once, looped)
	}
}

// BenchmarkAgainstAFrameAtATime times a batch on lanes and one of its frames without, in
// turn. It reports the medians of the speeds, in message bits, and of their ratio.
func BenchmarkAgainstAFrameAtATime(b *testing.B) {
	c, r, config := must(loadCode(regular)), rand.New(rand.NewPCG(4, 4)), config{iterations: 20, normalisation: 0.75}
	onLanes, byFrame, k := newDecoder(c, config), newFrameDecoder(c, config), float64(len(c.message))
	llrs := trellis.LLRs[int16]{Channel: noisy(r, c.n), Posterior: noisy(r, len(c.message))}
	var fast, slow, ratios []float64
	for i := 0; b.Loop(); i++ {
		frame, start := frameOf(llrs.Channel, i%lanes.N), time.Now()
		must(0, onLanes.decode(nil, &llrs))
		middle := time.Now()
		byFrame.decode(frame)
		slow = append(slow, k/1e6/time.Since(middle).Seconds())
		fast = append(fast, lanes.N*k/1e6/middle.Sub(start).Seconds())
		ratios = append(ratios, fast[i]/slow[i])
	}
	b.ReportMetric(0, "ns/op")
	for unit, values := range map[string][]float64{"lanes-Mb/s": fast, "frame-Mb/s": slow, "ratio": ratios} {
		b.ReportMetric(slices.Sorted(slices.Values(values))[len(values)/2], unit)
	}
}
