package reedsolomon

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// maxTrials bounds the work on a word of a code with very many check symbols.
const maxTrials = 32

// A trial erases so many of a word's least reliable symbols, and accepts so many errors besides.
type trial struct{ erasures, errors int }

// DecodeWord corrects one word of a block, counted from 0, and returns how many symbols it has
// changed, or [ErrUncorrectable]. It first decodes as [Codec.Decode] does without erasures.
//
// If that fails and reliabilities is not nil, it erases more and more of the word's least
// reliable symbols, as in Forney's generalised minimum-distance decoding. There is a value for
// each symbol of the block, and only the order of their magnitudes matters. Erasures use up the
// redundancy that would reveal a wrong correction, so a trial accepts only as many errors as
// [Config.Risk] allows. See [Config.Miscorrection].
func (c *Codec[S]) DecodeWord(block []S, word int, reliabilities []float32) (corrected int, err error) {
	if err := c.receive(block, word, reliabilities); err != nil {
		return 0, err
	}
	if c.words.solve(nil, (c.config.N-c.config.K)/2) {
		return c.correct(block[word:]), nil
	}
	if reliabilities == nil || len(c.trials) == 0 {
		return 0, ErrUncorrectable
	}
	if err := c.rank(reliabilities, word); err != nil {
		return 0, err
	}
	for _, t := range c.trials {
		if c.words.solve(c.erased[:t.erasures], t.errors) {
			return c.correct(block[word:]), nil
		}
	}
	return 0, ErrUncorrectable
}

// Chase searches for one word of a block that [Codec.DecodeWord] cannot correct, by Chase's
// second algorithm. It gives some of the [Config.Chase] least reliable symbols their second
// choice, in every combination, until the word can be corrected. Like reliabilities, seconds
// has a value for each symbol of the block. The results are those of DecodeWord.
func (c *Codec[S]) Chase(block []S, word int, reliabilities []float32, seconds []S) (corrected int, err error) {
	if len(reliabilities) != len(block) || len(seconds) != len(block) {
		return 0, fmt.Errorf("got %d reliabilities and %d second choices for %d symbols", len(reliabilities), len(seconds), len(block))
	}
	if err := cmp.Or(c.receive(block, word, reliabilities), c.checkBlock(seconds, len(seconds))); err != nil {
		return 0, err
	}
	if err := c.rank(reliabilities, word); err != nil {
		return 0, err
	}
	weak, depth := c.erased[:c.chased], c.config.Depth
	c.load(c.second, seconds[word:])
	// In the order of a Gray code, each combination changes one symbol of the last.
	for n := uint(1); !c.words.solve(nil, (c.config.N-c.config.K)/2); n++ {
		if n == 1<<len(weak) {
			return 0, ErrUncorrectable
		}
		i := weak[bits.TrailingZeros(n)]
		c.words.change(i, c.word[i]^c.second[i])
		c.word[i], c.second[i] = c.second[i], c.word[i]
	}
	for i, at := range c.words.positions {
		c.word[at] ^= c.words.values[i]
	}
	for i, x := range c.word {
		if at := i*depth + word; block[at] != c.symbol(x) {
			block[at] = c.symbol(x)
			corrected++
		}
	}
	return corrected, nil
}

// receive checks the arguments for one word, and takes that word in.
func (c *Codec[S]) receive(block []S, word int, reliabilities []float32) error {
	switch err := c.checkBlock(block, len(block)); {
	case err != nil:
		return err
	case word < 0 || word >= c.config.Depth:
		return fmt.Errorf("there is no word %d; a block has the words 0 to %d", word, c.config.Depth-1)
	case reliabilities != nil && len(reliabilities) != len(block):
		return fmt.Errorf("got %d reliabilities; a block has %d symbols", len(reliabilities), len(block))
	}
	c.load(c.word, block[word:])
	c.words.receive(c.word)
	return nil
}

// rank sets erased to a word's positions, from the least reliable on. Of equals, the earlier comes first.
func (c *Codec[S]) rank(reliabilities []float32, word int) error {
	c.ranked, c.erased = c.ranked[:0], c.erased[:0]
	for i := range c.config.N {
		at := i*c.config.Depth + word
		if math.IsNaN(float64(reliabilities[at])) {
			return fmt.Errorf("reliability %d is NaN; 0 stands for an unknown symbol", at)
		}
		// Without its sign, a float's bits are in the order of its magnitude.
		c.ranked = append(c.ranked, uint64(math.Float32bits(reliabilities[at])<<1)<<32|uint64(i))
	}
	slices.Sort(c.ranked)
	for _, key := range c.ranked {
		c.erased = append(c.erased, int(uint32(key)))
	}
	return nil
}

// Miscorrection returns the probability that a word of random symbols is taken for a codeword
// with correctable errors. A word with far too many errors is close to that. hard is exact, for
// decoding without erasures. soft is the union bound for a call of [Codec.DecodeWord] with
// reliabilities and one of [Codec.Chase], and includes hard. Both are NaN if [Config.Check] fails.
func (c Config) Miscorrection() (hard, soft float64) {
	if c.Check() != nil {
		return math.NaN(), math.NaN()
	}
	c = c.withDefaults()
	hard = c.passes(trial{errors: (c.N - c.K) / 2})
	soft = math.Ldexp(hard, c.chased())
	for _, t := range c.trials() {
		soft += c.passes(t)
	}
	return hard, min(soft, 1)
}

// chased returns the number of symbols whose second choices the risk allows to be tried.
func (c Config) chased() int {
	n, hard := min(c.Chase, c.N), c.passes(trial{errors: (c.N - c.K) / 2})
	for n > 0 && math.Ldexp(hard, n) > c.Risk {
		n--
	}
	return n
}

// trials returns, for each number of errors from the most down, the most erasures that the risk
// allows. A trial with fewer of either would correct no word that these do not.
func (c Config) trials() (trials []trial) {
	checks, erasures := c.N-c.K, 0
	for errors := checks / 2; errors >= 0 && len(trials) < maxTrials; errors-- {
		before := erasures
		for erasures < checks-2*errors && c.passes(trial{erasures + 1, errors}) <= c.Risk {
			erasures++
		}
		if erasures > before {
			trials = append(trials, trial{erasures, errors})
		}
	}
	return trials
}

// passes returns the share of all words that a trial accepts. Without the e erased symbols the
// code has n - k - e check symbols, and the spheres round its codewords do not overlap, so that is
// the sum of C(n-e, i)·(q-1)^i / q^(n-k-e) over i from 0 to the number of errors.
func (c Config) passes(t trial) float64 {
	m := c.SymbolBits()
	// The terms far exceed the range of a float64, so they share an exponent.
	term, sum, exponent := 1.0, 1.0, -m*(c.N-c.K-t.erasures)
	for i := range t.errors {
		term = term * float64(c.N-t.erasures-i) * float64(int(1)<<m-1) / float64(i+1)
		var shift int
		sum, shift = math.Frexp(sum + term)
		term, exponent = math.Ldexp(term, -shift), exponent+shift
	}
	return math.Ldexp(sum, exponent)
}
