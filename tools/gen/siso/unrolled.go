package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// The rows of a record: the weights of the input and of the parity, then β.
const (
	inputRow  = 0
	parityRow = 2
	betaRow   = 4
)

// unrolled emits the float32 recursions of one code with its trellis written
// out. They do what the tables do, in the same order.
type unrolled struct {
	kernels
	parity, feedback uint
}

func (u unrolled) states() int { return 1 << (bits.Len(u.feedback) - 1) }

// label returns the input bit and, above it, the parity bit of a branch.
func (u unrolled) label(from, to int) int {
	return tap(u.feedback, from, to) | tap(u.parity, from, to)<<1
}

func (u unrolled) begin(name, signature string) {
	u.kernels.begin(fmt.Sprintf("%s%oOver%o", name, u.parity, u.feedback), signature)
}

// An odd number of rows spreads the records over the cache's sets.
func (u unrolled) pitch() int { return (betaRow + u.states() + 1) * wide.RowBytes }

// rows returns what loads a vector of each row, only once if registers abound.
func (u unrolled) rows(first Mem, column Register, hold bool) func(row int) wide.Value {
	held := map[int]wide.Value{}
	return func(row int) wide.Value {
		if held[row] == nil || !hold || u.ISA == vec.AVX2 {
			held[row] = u.Read(rowAt(first, column, row), 1)
		}
		return held[row]
	}
}

func rowAt(first Mem, column Register, row int) Mem {
	return first.Idx(column, 1).Offset(row * wide.RowBytes)
}

// eachStep runs body on each column of each step, and next after each step.
func (u unrolled) eachStep(body func(column Register), next func()) {
	wide.Loop(Load(Param("steps"), GP64()), 1, func() {
		column := GP64()
		XORQ(column, column)
		Label("column")
		body(column)
		ADDQ(U32(u.Bytes), column)
		CMPQ(column, U32(wide.RowBytes))
		JB(LabelRef("column"))
		next()
	})
	vec.End()
}

// step sets the metrics at out from the old ones and the weights in a record.
func (u unrolled) step(out Mem, column Register, record, old func(int) wide.Value, bound func(wide.Value), forward bool) {
	var peaks [4]wide.Value
	for s := range u.states() {
		if p := &peaks[s%len(peaks)]; *p == nil {
			*p = old(s)
		} else {
			*p = u.Do(u.max, *p, old(s))
		}
	}
	norm := u.norm(u.Do(u.max, u.Do(u.max, peaks[0], peaks[1]), u.Do(u.max, peaks[2], peaks[3])))
	var gammas [4]wide.Value
	for label := range gammas {
		gammas[label] = u.Do(u.times, record(inputRow+label&1), record(parityRow+label>>1))
		bound(gammas[label])
	}
	for n := range u.states() / 2 {
		olds, news, label := [2]int{n, n + u.states()/2}, [2]int{2 * n, 2*n + 1}, func(to, from int) int { return u.label(from, to) }
		if forward {
			olds, news, label = news, olds, u.label
		}
		metrics := [2]wide.Value{old(olds[0]), old(olds[1])}
		for _, s := range news {
			sum := u.Do(u.plus, u.Do(u.times, metrics[0], gammas[label(olds[0], s)]), u.Do(u.times, metrics[1], gammas[label(olds[1], s)]))
			u.normalise(sum, norm)
			bound(sum)
			u.Store(sum, rowAt(out, column, s))
		}
	}
}

func (u unrolled) back() {
	u.begin("back", "func(last *float32, steps int)")
	record, bound := Mem{Base: Load(Param("last"), GP64())}, u.bound()
	beta := record.Offset(betaRow * wide.RowBytes)
	u.eachStep(func(column Register) {
		u.step(beta.Offset(-u.pitch()), column, u.rows(record, column, true), u.rows(beta, column, true), bound, false)
	}, func() { SUBQ(U32(u.pitch()), record.Base) })
}

func (u unrolled) forth() {
	u.begin("forth", "func(first, alpha, spare *float32, steps int)")
	pointer := func(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }
	first, old, next, bound := pointer("first"), pointer("alpha"), pointer("spare"), u.bound()
	u.eachStep(func(column Register) {
		record, alpha := u.rows(first, column, false), u.rows(old, column, true)
		var classes [4]wide.Value
		for n := range u.states() / 2 {
			ends := [2]int{n, n + u.states()/2}
			beta := [2]wide.Value{record(betaRow + ends[0]), record(betaRow + ends[1])}
			for from := 2 * n; from < 2*n+2; from++ {
				metric := alpha(from)
				for i, to := range ends {
					if path, class := u.Do(u.times, metric, beta[i]), &classes[u.label(from, to)]; *class == nil {
						*class = path
					} else {
						wide.Update(u.plus, *class, path)
					}
				}
			}
		}
		var ratio [2]wide.Value
		for input := range ratio {
			bound(classes[input])
			bound(classes[input+2])
			ratio[input] = u.Do(u.plus, u.Do(u.times, classes[input], record(parityRow)), u.Do(u.times, classes[input+2], record(parityRow+1)))
			bound(ratio[input])
		}
		u.Store(ratio[0], rowAt(first, column, betaRow))
		u.Store(ratio[1], rowAt(first, column, betaRow+1))
		u.step(next, column, record, alpha, bound, true)
	}, func() {
		wide.Advance(u.pitch(), first)
		XCHGQ(old.Base, next.Base)
	})
}
