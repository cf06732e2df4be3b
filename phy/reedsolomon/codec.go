package reedsolomon

import (
	"errors"
	"fmt"
	"slices"
	"sync"
)

// Symbol is the type that holds a symbol, in its low bits. A byte serves fields of up to 2^8 elements.
type Symbol interface{ byte | uint16 }

// ErrUncorrectable says that a word has more errors than can be corrected.
var ErrUncorrectable = errors.New("a Reed-Solomon word has too many errors to correct")

// Codec encodes and decodes the blocks of one code, in place. After its first calls it
// allocates nothing. It is not safe for concurrent use.
type Codec[S Symbol] struct {
	config Config
	dual   *basis // nil for the conventional basis
	words  *wordCodec

	word, second []element
	erased       []int // positions in word
	isErased     []bool
	trials       []trial
	chased       int
	ranked       []uint64
}

var dualBasis = sync.OnceValue(newDualBasis)

// New returns the codec of a code.
func New[S Symbol](config Config) (*Codec[S], error) {
	if err := config.Check(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	if m := config.SymbolBits(); 1<<m-1 > int(^S(0)) {
		return nil, fmt.Errorf("symbols of %d bits do not fit a byte; use uint16", m)
	}
	c := &Codec[S]{
		config: config, words: newWordCodec(config), trials: config.trials(), chased: config.chased(),
		word: make([]element, config.N), second: make([]element, config.N), isErased: make([]bool, config.N),
	}
	if config.Dual {
		c.dual = dualBasis()
	}
	return c, nil
}

// Config returns the code, with values in place of the zeros that stand for defaults.
func (c *Codec[S]) Config() Config { return c.config }

// Encode sets the check symbols at the end of a block from the message at its start.
func (c *Codec[S]) Encode(block []S) error {
	k, depth := c.config.K, c.config.Depth
	if err := c.checkBlock(block, k*depth); err != nil {
		return err
	}
	for word := range depth {
		c.load(c.word[:k], block[word:])
		for i, x := range c.words.checkSymbols(c.word[:k]) {
			block[(k+i)*depth+word] = c.symbol(x)
		}
	}
	return nil
}

// Decode corrects each word of a block that has e erasures and at most (N - K - e)/2 errors,
// and returns how many symbols it has changed. Erasures are indices into the block, in any order.
// If a word cannot be corrected, it stays as it was and the error is [ErrUncorrectable]; the
// other words are corrected all the same.
func (c *Codec[S]) Decode(block []S, erasures []int) (corrected int, err error) {
	if err := c.checkBlock(block, len(block)); err != nil {
		return 0, err
	}
	if i := slices.IndexFunc(erasures, func(at int) bool { return at < 0 || at >= len(block) }); i >= 0 {
		return 0, fmt.Errorf("an erasure is at %d; a block has the symbols 0 to %d", erasures[i], len(block)-1)
	}
	for word := range c.config.Depth {
		c.load(c.word, block[word:])
		c.listErasures(erasures, word)
		c.words.receive(c.word)
		if c.words.solve(c.erased, (c.config.N-c.config.K-len(c.erased))/2) {
			corrected += c.correct(block[word:])
		} else {
			err = ErrUncorrectable
		}
	}
	return corrected, err
}

// checkBlock checks a block's length, and the values of so many of its first symbols.
func (c *Codec[S]) checkBlock(block []S, symbols int) error {
	if want := c.config.N * c.config.Depth; len(block) != want {
		return fmt.Errorf("got %d symbols; a block has %d, with its check symbols", len(block), want)
	}
	if largest := S(c.words.order); largest != ^S(0) {
		if i := slices.IndexFunc(block[:symbols], func(x S) bool { return x > largest }); i >= 0 {
			return fmt.Errorf("symbol %d is %d; the field's largest is %d", i, block[i], largest)
		}
	}
	return nil
}

// listErasures finds those of one word, each once.
func (c *Codec[S]) listErasures(erasures []int, word int) {
	c.erased = c.erased[:0]
	for _, at := range erasures {
		if i := at / c.config.Depth; at%c.config.Depth == word && !c.isErased[i] {
			c.erased, c.isErased[i] = append(c.erased, i), true
		}
	}
	for _, i := range c.erased {
		c.isErased[i] = false
	}
}

// load fills word with the elements of the word that starts at block[0].
func (c *Codec[S]) load(word []element, block []S) {
	depth := c.config.Depth
	if dual := c.dual; dual != nil {
		for i := range word {
			word[i] = element(dual.toElement[byte(block[i*depth])])
		}
		return
	}
	for i := range word {
		word[i] = element(block[i*depth])
	}
}

func (c *Codec[S]) symbol(x element) S {
	if c.dual != nil {
		return S(c.dual.toSymbol[x])
	}
	return S(x)
}

// correct removes the errors that were last found from the word that starts at block[0],
// and counts them.
func (c *Codec[S]) correct(block []S) (corrected int) {
	for i, at := range c.words.positions {
		if value := c.words.values[i]; value != 0 {
			block[at*c.config.Depth] ^= c.symbol(value)
			corrected++
		}
	}
	return corrected
}
