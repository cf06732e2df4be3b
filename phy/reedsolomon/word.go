package reedsolomon

import "slices"

// A wordCodec works on one word of elements. Position i of a word has the locator
// X = β^(n-1-i). In every other polynomial here, the constant comes first.
type wordCodec struct {
	field
	n, firstRoot int
	// generator is g(x) with its highest coefficient first, which is 1.
	generator []element
	// matrices are nil unless the field's elements fit a byte and the processor has vectors.
	matrices *matrices

	syndromes []element
	// lambda is the locator polynomial Λ of the errors and the erasures, and omega the evaluator Ω.
	lambda, omega, previous, spare []element
	// The errors that solve has found. A value is 0 where an erased symbol was right.
	positions []int
	values    []element
}

func newWordCodec(config Config) *wordCodec {
	checks := config.N - config.K
	w := &wordCodec{
		field: newField(config.Polynomial, config.Step), n: config.N, firstRoot: config.FirstRoot,
		generator: []element{1}, syndromes: make([]element, checks),
	}
	for _, p := range []*[]element{&w.lambda, &w.omega, &w.previous, &w.spare} {
		*p = make([]element, checks+1)
	}
	for j := range checks {
		w.generator = w.timesBinomial(w.generator, w.power(w.firstRoot+j, 1))
	}
	w.matrices = newMatrices(w)
	return w
}

// checkSymbols returns the remainder of message·x^(n-k) modulo g(x), valid until the next call.
func (w *wordCodec) checkSymbols(message []element) []element {
	remainder := w.spare[:len(w.syndromes)]
	if w.matrices != nil {
		w.matrices.multiply(remainder, message, w.matrices.checks)
		return remainder
	}
	clear(remainder)
	for _, x := range message {
		w.shiftIn(remainder, x)
	}
	return remainder
}

// shiftIn is one step of the division by g(x).
func (w *wordCodec) shiftIn(remainder []element, x element) {
	feedback := x ^ remainder[0]
	remainder[copy(remainder, remainder[1:])] = 0
	w.addScaled(remainder, w.generator[1:], feedback)
}

// receive takes the next word to decode, of which only the syndromes S_j = r(β^(firstRoot+j)) matter.
func (w *wordCodec) receive(word []element) {
	if w.matrices != nil {
		w.matrices.multiply(w.syndromes, word, w.matrices.syndromes)
		return
	}
	// r(x) and its remainder have the same values at the roots of g(x).
	k := w.n - len(w.syndromes)
	remainder := w.checkSymbols(word[:k])
	w.addScaled(remainder, word[k:], 1)
	slices.Reverse(remainder)
	for j := range w.syndromes {
		w.syndromes[j] = w.evaluate(remainder, w.reduce(w.firstRoot+j, 1))
	}
}

// change adds a value to one position of the word.
func (w *wordCodec) change(i int, value element) {
	locator, term := w.exp[w.n-1-i], w.mul(value, w.power(w.n-1-i, w.firstRoot))
	for j := range w.syndromes {
		w.syndromes[j], term = w.syndromes[j]^term, w.mul(term, locator)
	}
}

// solve reports whether a codeword differs from the word only at the erased positions and at
// up to maxErrors others. If so, it sets positions and values.
func (w *wordCodec) solve(erased []int, maxErrors int) bool {
	w.positions, w.values = w.positions[:0], w.values[:0]
	switch {
	case len(erased) > len(w.syndromes):
		return false
	case slices.Max(w.syndromes) == 0:
		return true
	case !w.findLocator(erased, maxErrors) || !w.findRoots():
		return false
	}
	w.findValues()
	return true
}

// findLocator is the algorithm of Berlekamp and Massey, started from the erasures' locator.
// It finds the shortest Λ that generates the syndromes, unless that has too many errors.
func (w *wordCodec) findLocator(erased []int, maxErrors int) bool {
	lambda, e := w.lambda[:1], len(erased)
	lambda[0] = 1
	for _, i := range erased {
		lambda = w.timesBinomial(lambda, w.exp[w.n-1-i])
	}
	// previous is Λ as it was before it last grew, shift steps ago, at the discrepancy lastDelta.
	previous, spare := w.previous[:len(lambda)], w.spare
	copy(previous, lambda)
	shift, lastDelta := 1, element(1)
	for r := e; r < len(w.syndromes); r, shift = r+1, shift+1 {
		delta := w.coefficient(lambda, w.syndromes, r)
		if delta == 0 {
			continue
		}
		length, factor := len(lambda)-1, w.div(delta, lastDelta)
		if 2*length > r+e {
			w.addScaled(lambda[shift:][:len(previous)], previous, factor)
			continue
		}
		grown := r + 1 + e - length
		if grown-e > maxErrors {
			return false
		}
		spare, lambda = append(spare[:0], lambda...), lambda[:grown+1]
		clear(lambda[length+1:])
		w.addScaled(lambda[shift:], previous, factor)
		previous, spare, shift, lastDelta = spare, previous, 0, delta
	}
	w.lambda = lambda
	return true
}

// findRoots is Chien's search for the positions at which Λ(1/X) = 0. It reports whether they
// are as many as Λ is long; a root among the symbols that shortening leaves out does not count.
func (w *wordCodec) findRoots() bool {
	if w.matrices != nil {
		w.positions = w.matrices.appendZeros(w.positions, w.lambda, w.n)
	} else {
		for i := range w.n {
			if w.evaluate(w.lambda, w.inverseLocator(i)) == 0 {
				w.positions = append(w.positions, i)
			}
		}
	}
	return len(w.positions) == len(w.lambda)-1
}

// inverseLocator returns the logarithm of 1/X at a position.
func (w *wordCodec) inverseLocator(i int) int {
	if i == w.n-1 {
		return 0
	}
	return w.order - (w.n - 1 - i)
}

// findValues is Forney's formula, X^(1-firstRoot)·Ω(1/X) / Λ'(1/X), with Ω = S·Λ mod x^(n-k).
func (w *wordCodec) findValues() {
	omega, derivative := w.omega[:len(w.positions)], w.spare[:len(w.positions)]
	for k := range omega {
		omega[k] = w.coefficient(w.lambda, w.syndromes, k)
		derivative[k] = w.lambda[k+1] * element(^k&1) // the even terms of Λ drop out
	}
	for _, i := range w.positions {
		inverse := w.inverseLocator(i)
		quotient := w.div(w.evaluate(omega, inverse), w.evaluate(derivative, inverse))
		w.values = append(w.values, w.mul(quotient, w.power(inverse, w.firstRoot-1)))
	}
}
