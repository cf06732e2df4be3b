package reedsolomon

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

func preset(name string) Config { return testkit.Must(Preset(name)) }

func conventional(c Config) Config {
	c.Dual = false
	return c
}

func randomBlock[S Symbol](c *Codec[S], random *rand.Rand) []S {
	block := make([]S, c.config.N*c.config.Depth)
	for i := range block {
		block[i] = S(random.IntN(c.words.order + 1))
	}
	return block
}

func codeword[S Symbol](c *Codec[S], random *rand.Rand) []S {
	block := randomBlock(c, random)
	testkit.Must(0, c.Encode(block))
	return block
}

// spoil changes so many symbols of a word, and erases others, which it may change too.
func spoil[S Symbol](c *Codec[S], random *rand.Rand, block []S, word, wrong, erased int) (erasures []int) {
	for i, at := range random.Perm(c.config.N)[:wrong+erased] {
		if at = at*c.config.Depth + word; i < wrong {
			block[at] ^= S(1 + random.IntN(c.words.order))
		} else {
			block[at], erasures = S(random.IntN(c.words.order+1)), append(erasures, at)
		}
	}
	return erasures
}

func distance[S Symbol](a, b []S, ignored []int) (n int) {
	for i := range a {
		if a[i] != b[i] && !slices.Contains(ignored, i) {
			n++
		}
	}
	return n
}

// The check bytes of the message 0, 1, 2, ... are libfec's.
func TestKnownCheckBytes(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for config, want := range map[Config]string{
			conventional(preset("ccsds")): "2fbd4fb4748494b9acd554627212eeb3ebed41191de1d36320ea49290b25abcf",
			preset("CCSDS"):               "4ffb92dd557ec67f27fb8982cf58f8fd028ad117fcef6b2793d0418826578651",
			preset("dvb"):                 "311d78d6c860f878b7189f1a54961d5f",
		} {
			block := make([]byte, config.N)
			for i := range block {
				block[i] = byte(i)
			}
			testkit.Must(0, testkit.Must(New[byte](config)).Encode(block))
			if got := hex.EncodeToString(block[config.K:]); got != want {
				t.Errorf("%+v: got %s, want %s", config, got, want)
			}
		}
	})
}

// Both generators of CCSDS read the same in either direction.
func TestGeneratorsOfCCSDSAreSymmetric(t *testing.T) {
	for _, name := range []string{"ccsds", "ccsds-239"} {
		generator := testkit.Must(New[byte](preset(name))).words.generator
		reversed := slices.Clone(generator)
		if slices.Reverse(reversed); !slices.Equal(generator, reversed) {
			t.Errorf("%s: %v", name, generator)
		}
	}
}

func TestDefaultFieldsAreTheLeastPrimitive(t *testing.T) {
	for m := minBits; m <= maxBits; m++ {
		least := 1 << m
		for !isPrimitive(least) {
			least++
		}
		if least != leastPrimitive[m] {
			t.Errorf("degree %d: %#x, want %#x", m, leastPrimitive[m], least)
		}
	}
}

// Small codes are decoded by comparing a word with every codeword.
func TestAgreesWithEnumeration(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, config := range []Config{{N: 3, K: 1}, {N: 7, K: 3, FirstRoot: 1}, {N: 6, K: 1, FirstRoot: 5, Step: 3}, {N: 9, K: 2, Polynomial: 0x19, Step: 7}} {
			c := testkit.Must(New[byte](config))
			m := config.SymbolBits()
			var all [][]byte
			for message := range 1 << (m * config.K) {
				word := make([]byte, config.N)
				for i := range config.K {
					word[i] = byte(message >> (m * i) & c.words.order)
				}
				testkit.Must(0, c.Encode(word))
				all = append(all, word)
			}
			for range 1500 {
				word, erased := codeword(c, random), random.IntN(config.N-config.K+2)
				erasures := spoil(c, random, word, 0, random.IntN(config.N-erased+1), erased)
				want, wantErr := slices.Clone(word), ErrUncorrectable
				for _, candidate := range all {
					if 2*distance(word, candidate, erasures)+erased <= config.N-config.K {
						want, wantErr = candidate, nil
					}
				}
				changes := distance(word, want, nil)
				if corrected, err := c.Decode(word, erasures); !errors.Is(err, wantErr) || corrected != changes || !slices.Equal(word, want) {
					t.Fatalf("%+v, erasures %v: got %v, %d, %v; want %v, %d, %v", config, erasures, word, corrected, err, want, changes, wantErr)
				}
			}
		}
	})
}

func TestCorrectsUpToTheLimitInEveryField(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(2, 2))
		configs := []Config{preset("ccsds"), preset("ccsds-239").WithLength(100), preset("dvb"), {N: 255, K: 1}, {N: 255, K: 254}, {N: 65535, K: 65525, FirstRoot: 65535, Step: 65534}}
		for m := minBits; m <= maxBits; m++ {
			n := min(1<<m-1, 600)
			configs = append(configs, Config{N: n, K: max(n-1-random.IntN(70), 1), Polynomial: leastPrimitive[m], FirstRoot: random.IntN(1 << m), Step: 2})
		}
		for i, config := range configs {
			config.Depth = 1 + i%MaxDepth
			c, checks := testkit.Must(New[uint16](config)), config.N-config.K
			for range 1 + 3000/config.N/config.Depth {
				sent := codeword(c, random)
				block, erasures := slices.Clone(sent), []int(nil)
				for word := range config.Depth {
					erased := random.IntN(checks + 1)
					erasures = append(erasures, spoil(c, random, block, word, (checks-erased)/2, erased)...)
				}
				changes := distance(block, sent, nil)
				if corrected, err := c.Decode(block, slices.Concat(erasures, erasures)); err != nil || corrected != changes || !slices.Equal(block, sent) {
					t.Fatalf("%+v: corrected %d of %d, %v", config, corrected, changes, err)
				}
			}
		}
	})
}

func TestAFailedWordLeavesTheOthersCorrected(t *testing.T) {
	config := preset("ccsds")
	config.Depth = 3
	c, random := testkit.Must(New[byte](config)), rand.New(rand.NewPCG(3, 3))
	want := codeword(c, random)
	spoil(c, random, want, 1, 17, 0)
	block := slices.Clone(want)
	spoil(c, random, block, 0, 16, 0)
	spoil(c, random, block, 2, 5, 0)
	if corrected, err := c.Decode(block, nil); corrected != 21 || !errors.Is(err, ErrUncorrectable) || !slices.Equal(block, want) {
		t.Error(corrected, err)
	}
}

// A word is corrected exactly if, for some trial, few enough errors lie outside the erasures.
func TestReliabilitiesCorrectWhatSomeTrialCovers(t *testing.T) {
	config := preset("ccsds")
	config.Depth = 2
	c, random := testkit.Must(New[byte](config)), rand.New(rand.NewPCG(4, 4))
	outcomes := map[bool]int{}
	for range 200 {
		sent := codeword(c, random)
		block, reliabilities := slices.Clone(sent), make([]float32, len(sent))
		spoil(c, random, block, 1, 17+random.IntN(8), 0)
		var order []int
		for i := 1; i < len(block); i += 2 {
			if order, reliabilities[i] = append(order, i), -random.Float32(); block[i] != sent[i] {
				reliabilities[i] /= 25
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return int(math.Copysign(1, float64(reliabilities[b]-reliabilities[a]))) })
		covered := slices.ContainsFunc(c.trials, func(t trial) bool { return distance(block, sent, order[:t.erasures]) <= t.errors })
		outcomes[covered]++
		if _, err := c.DecodeWord(block, 1, reliabilities); (err == nil) != covered || slices.Equal(block, sent) != covered {
			t.Fatalf("covered is %v, and the error %v", covered, err)
		}
	}
	if outcomes[true] < 20 || outcomes[false] < 20 {
		t.Errorf("the cases are too alike: %v", outcomes)
	}
}

// Chase's search succeeds exactly if the right second choices among the weakest symbols leave 16 errors at most.
func TestChaseCorrectsWhatSomeCombinationCovers(t *testing.T) {
	config := preset("ccsds").WithLength(100)
	config.Depth, config.Chase = 2, 5
	c, random := testkit.Must(New[byte](config)), rand.New(rand.NewPCG(9, 9))
	outcomes := map[bool]int{}
	for range 100 {
		sent, wrong := codeword(c, random), 17+random.IntN(3)
		block, seconds, reliabilities := slices.Clone(sent), randomBlock(c, random), slices.Repeat([]float32{2}, len(sent))
		spoil(c, random, block, 1, wrong, 0)
		left := wrong
		for i, weak := 1, 0; weak < config.Chase; i += 2 {
			if block[i] != sent[i] || random.IntN(8) == 0 {
				weak, reliabilities[i], seconds[i] = weak+1, 1, sent[i]^byte(random.IntN(4)/3)
				if block[i] != sent[i] && seconds[i] == sent[i] {
					left--
				}
			}
		}
		want, changes := slices.Clone(block), 0
		if outcomes[left <= 16]++; left <= 16 {
			want, changes = sent, wrong
		}
		if corrected, err := c.Chase(block, 1, reliabilities, seconds); (err == nil) != (left <= 16) || corrected != changes || !slices.Equal(block, want) {
			t.Fatalf("%d of %d errors are left, and it gives %d, %v", left, wrong, corrected, err)
		}
	}
	if outcomes[true] < 15 || outcomes[false] < 15 {
		t.Errorf("the cases are too alike: %v", outcomes)
	}
	config = preset("ccsds-239")
	if config.Chase = 8; testkit.Must(New[byte](config)).chased != 0 {
		t.Error("a code with 16 check symbols cannot search within the default risk")
	}
}

// With a small code and a high risk, random words pass often enough to be counted.
func TestMiscorrectionIsAsStated(t *testing.T) {
	const words = 40_000
	config := Config{N: 15, K: 7, Risk: 0.02}
	c, random := testkit.Must(New[byte](config)), rand.New(rand.NewPCG(5, 5))
	passed, passedAny := map[trial]float64{}, 0.0
	trials := append([]trial{{errors: 4}}, c.trials...)
	for range words {
		if _, err := c.DecodeWord(randomBlock(c, random), 0, make([]float32, config.N)); err == nil {
			passedAny++
		}
		for _, trial := range trials { // on the syndromes of the same word
			if c.words.solve([]int{0, 1, 2, 3, 4, 5, 6, 7}[:trial.erasures], trial.errors) {
				passed[trial]++
			}
		}
	}
	for _, trial := range trials {
		if want := config.passes(trial) * words; math.Abs(passed[trial]-want) > 4*math.Sqrt(want) || want < 100 {
			t.Errorf("%+v passed %v words, want %.0f", trial, passed[trial], want)
		}
	}
	if hard, soft := config.Miscorrection(); hard != config.passes(trials[0]) || passedAny < 1.5*hard*words || passedAny > soft*words {
		t.Errorf("%v of %d words passed; the stated shares are %g and %g", passedAny, words, hard, soft)
	}
	if hard, soft := (Config{N: 65535, K: 63535}).Miscorrection(); !(hard < 1e-300 && soft <= maxTrials*defaultRisk) {
		t.Errorf("a long code has %g and %g", hard, soft)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, config := range map[string]Config{
		"at least one":         {},
		"one check symbol":     {N: 15, K: 15},
		"at most 65535":        {N: 65536, K: 1},
		"at most 15":           {N: 16, K: 1, Polynomial: 0x13},
		"from 2 to 16":         {N: 3, K: 1, Polynomial: -7},
		"not primitive":        {N: 255, K: 223, Polynomial: 0x11b},
		"first root is -1":     {N: 15, K: 9, FirstRoot: -1},
		"no factor in common":  {N: 15, K: 9, Step: 6},
		"conventional basis":   {N: 255, K: 223, Dual: true},
		"depth is 9":           {N: 15, K: 9, Depth: 9},
		"must be a probabilit": {N: 15, K: 9, Risk: math.NaN()},
		"over 0 to 16":         {N: 15, K: 9, Chase: 17},
		"use uint16":           {N: 256, K: 9},
	} {
		_, err := New[byte](config)
		testkit.Refused(t, err, want)
	}
	_, err := Preset("ccsd")
	testkit.Refused(t, err, `did you mean "ccsds"`)

	c, block := testkit.Must(New[byte](Config{N: 15, K: 9, Risk: 0.1})), make([]byte, 15)
	second := func(_ int, err error) error { return err }
	testkit.Refused(t, c.Encode(block[:9]), "a block has 15")
	testkit.Refused(t, second(c.Decode(block, []int{15})), "erasure is at 15")
	testkit.Refused(t, second(c.DecodeWord(block, 1, nil)), "no word 1")
	testkit.Refused(t, second(c.DecodeWord(block, 0, []float32{1})), "1 reliabilities")
	testkit.Refused(t, second(c.Chase(block, 0, make([]float32, 15), nil)), "0 second choices")
	copy(block, []byte{1, 2, 3, 5, 7})
	testkit.Refused(t, second(c.DecodeWord(block, 0, slices.Repeat([]float32{float32(math.NaN())}, 15))), "is NaN")
	block[2] = 16
	testkit.Refused(t, c.Encode(block), "symbol 2 is 16")
	testkit.Refused(t, second(c.Decode(block, nil)), "symbol 2 is 16")
}

func TestAllocatesNothing(t *testing.T) {
	c, random := testkit.Must(New[byte](preset("ccsds"))), rand.New(rand.NewPCG(6, 6))
	received, block, reliabilities := codeword(c, random), make([]byte, 255), make([]float32, 255)
	erasures := spoil(c, random, received, 0, 6, 20)
	if n := testing.AllocsPerRun(3, func() {
		copy(block, received)
		_, _ = c.DecodeWord(block, 0, reliabilities)
		testkit.Must(c.Decode(block, erasures))
		testkit.Must(0, c.Encode(block))
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkDecode(b *testing.B) {
	c, random := testkit.Must(New[byte](preset("ccsds"))), rand.New(rand.NewPCG(7, 7))
	for _, wrong := range []int{0, 8, 16} {
		b.Run(fmt.Sprint(wrong, "_errors"), func(b *testing.B) {
			var words [256][]byte
			for i := range words {
				words[i] = codeword(c, random)
				spoil(c, random, words[i], 0, wrong, 0)
			}
			block, next := make([]byte, 255), 0
			b.SetBytes(223)
			for b.Loop() {
				copy(block, words[next%len(words)])
				testkit.Must(c.Decode(block, nil))
				next++
			}
		})
	}
}
