package interleave

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

const (
	maxPeriod = 1 << 16
	maxDelay  = 1 << 22
)

// Periodic is a causal permutation of an endless stream, π(k) = k - d(k mod N).
// It is immutable, so goroutines may share it.
type Periodic struct {
	delays []int
}

// ParsePeriodic reads one of these laws:
//
//	convolutional:N:B      π(k) = k - B·N·(k mod N)
//	generalised:F0,F1,...  π(k) = k - N·f(k mod N), for N values of f
//	delays:D0,D1,...       π(k) = k - d(k mod N), for N values of d
//
// Any may end in :SYMBOL. Then k counts symbols of SYMBOL positions. Each
// position of a symbol follows the law, but N/SYMBOL further into its period
// than the one before, so that the positions of a symbol are separated.
func ParsePeriodic(text string) (*Periodic, error) {
	p, err := parsePeriodic(strings.Split(strings.Join(strings.Fields(strings.ToLower(text)), ""), ":"))
	if err != nil {
		return nil, fmt.Errorf("stream interleaver %q: %w", text, err)
	}
	return p, nil
}

func parsePeriodic(fields []string) (*Periodic, error) {
	name, args := fields[0], 1
	switch name {
	case "convolutional":
		args = 2
	case "generalised", "generalized", "delays":
	default:
		args = len(fields)
	}
	if len(fields) != 1+args && len(fields) != 2+args {
		return nil, errors.New("a stream has no frames to permute, so its law must be convolutional:N:B, generalised:F0,F1,... or delays:D0,D1,... with a value for each k of a period")
	}
	symbol, err := 1, error(nil)
	if len(fields) == 2+args {
		if symbol, err = number("the positions in a symbol", fields[1+args], 1, maxPeriod); err != nil {
			return nil, err
		}
	}
	var delays []int64
	if name == "convolutional" {
		delays, err = convolutional(fields[1], fields[2])
	} else {
		delays, err = listed(strings.Split(fields[1], ","), name != "delays")
	}
	if err != nil {
		return nil, err
	}
	return newPeriodic(delays, symbol)
}

func number(what, text string, least, most int) (int, error) {
	n, err := words.Int(text)
	if err != nil || n < int64(least) || n > int64(most) {
		return 0, fmt.Errorf("%s must be a whole number from %d to %d, not %q", what, least, most, text)
	}
	return int(n), nil
}

func convolutional(period, multiplicity string) ([]int64, error) {
	n, err := number("the period N", period, 1, maxPeriod)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(multiplicity, "-") {
		return nil, errors.New("it is not causal: with B below 0, an output would be an input that has yet to come")
	}
	b, err := number("the multiplicity B", multiplicity, 0, maxDelay)
	delays := make([]int64, n)
	for k := range delays {
		delays[k] = int64(b) * int64(n) * int64(k)
	}
	return delays, err
}

func listed(values []string, inPeriods bool) ([]int64, error) {
	delays := make([]int64, len(values))
	for k, text := range values {
		d, err := number(fmt.Sprint("entry ", k), text, -maxDelay, maxDelay)
		if err != nil {
			return nil, err
		}
		if delays[k] = int64(d); inPeriods {
			delays[k] *= int64(len(values))
		}
	}
	return delays, nil
}

func newPeriodic(delays []int64, symbol int) (*Periodic, error) {
	n := int64(len(delays))
	if n*int64(symbol) > maxPeriod {
		return nil, fmt.Errorf("its period is %d positions, and the limit is %d", n*int64(symbol), maxPeriod)
	}
	if d := slices.Max(delays) * int64(symbol); d > maxDelay {
		return nil, fmt.Errorf("its delay is %d positions, and the limit is %d", d, maxDelay)
	}
	p := &Periodic{}
	takenBy := map[int64]int64{} // for each input of a period, the output that takes it
	for i, d := range delays {
		k := int64(i)
		if d < 0 {
			return nil, fmt.Errorf("it is not causal: output %d would be input %d, which has yet to come; no entry may be below 0", k, k-d)
		}
		input := ((k-d)%n + n) % n
		if other, taken := takenBy[input]; taken {
			return nil, fmt.Errorf("it is not a permutation: outputs %d and %d would both be input %d; k - d(k) must differ modulo %d for each k of a period",
				other, input+d, input, n)
		}
		takenBy[input] = input + d
		for j := range symbol {
			p.delays = append(p.delays, int(delays[(i+j*len(delays)/symbol)%len(delays)])*symbol)
		}
	}
	return p, nil
}

// Delay returns D, the greatest k - π(k). An interleaver and its deinterleaver
// together delay every position by that much.
func (p *Periodic) Delay() int { return slices.Max(p.delays) }

// Offsets returns π(k) - k for each k of a period.
func (p *Periodic) Offsets() []int {
	offsets := make([]int, len(p.delays))
	for k, d := range p.delays {
		offsets[k] = -d
	}
	return offsets
}

// InverseOffsets is Offsets for the inverse of π.
func (p *Periodic) InverseOffsets() []int {
	n := len(p.delays)
	offsets := make([]int, n)
	for k, d := range p.delays {
		offsets[((k-d)%n+n)%n] = d
	}
	return offsets
}

// String returns the law as [ParsePeriodic] reads it.
func (p *Periodic) String() string {
	texts := make([]string, len(p.delays))
	for k, d := range p.delays {
		texts[k] = strconv.Itoa(d)
	}
	return "delays:" + strings.Join(texts, ",")
}
