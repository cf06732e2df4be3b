package main

import (
	"fmt"
	"math/big"
	"os"
	"slices"
)

// A code is a matrix with a systematic encoder for it.
type code struct {
	matrix
	message  []int32 // the positions of the message bits in a codeword
	parities []parity
}

// A parity bit is the sum of some message bits, all given by their positions in a codeword.
type parity struct {
	position int
	terms    []int32
}

func loadCode(path string) (*code, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	h, err := readAlist(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c := newCode(h)
	if len(c.message) == 0 {
		return nil, fmt.Errorf("%s: its %d checks leave none of its %d bits free; the file must give the bits first", path, len(h.checks), h.n)
	}
	return c, nil
}

// newCode solves the checks by Gauss-Jordan elimination, from the last bit backwards. A
// bit with no pivot carries the message, so redundant checks do no harm.
func newCode(h matrix) *code {
	rows := make([]*big.Int, len(h.checks))
	for i, bits := range h.checks {
		rows[i] = new(big.Int)
		for _, bit := range bits {
			rows[i].SetBit(rows[i], int(bit), 1)
		}
	}
	c := &code{matrix: h}
	for bit := h.n - 1; bit >= 0; bit-- {
		rank := len(c.parities)
		found := slices.IndexFunc(rows[rank:], func(row *big.Int) bool { return row.Bit(bit) == 1 })
		if found < 0 {
			c.message = append(c.message, int32(bit))
			continue
		}
		rows[rank], rows[rank+found] = rows[rank+found], rows[rank]
		for i, row := range rows {
			if i != rank && row.Bit(bit) == 1 {
				row.Xor(row, rows[rank])
			}
		}
		c.parities = append(c.parities, parity{position: bit})
	}
	slices.Reverse(c.message)
	for i := range c.parities {
		c.parities[i].terms = slices.DeleteFunc(slices.Clone(c.message), func(bit int32) bool { return rows[i].Bit(int(bit)) == 0 })
	}
	return c
}

// encode takes a word for each bit, and so encodes 32 frames at once.
func (c *code) encode(codeword, message []uint32) {
	for i, position := range c.message {
		codeword[position] = message[i]
	}
	for _, p := range c.parities {
		var sum uint32
		for _, position := range p.terms {
			sum ^= codeword[position]
		}
		codeword[p.position] = sum
	}
}
