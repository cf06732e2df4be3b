package main

import (
	"math/bits"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// kernels emits the table-driven kernels of one arithmetic.
type kernels struct {
	wide.Gen
	arithmetic
	name, typ        string
	size             int // of a value, in bytes
	plus, times, max wide.Mnemonic
}

// An arithmetic is what differs between max-log and MAP, beyond their two
// operations. A method that returns a function first loads the constants that
// the function needs.
type arithmetic interface {
	// weights gives those of 0 and of 1 for an LLR a+b.
	weights() func(a, b wide.Value) (zero, one wide.Value)
	// llr gives what emit writes.
	llr() func(zero, one, a, b wide.Value) wide.Value
	// bound keeps a sum of products in range.
	bound() func(sum wide.Value)
	// norm gives what normalise takes, from the greatest metric.
	norm(peak wide.Value) wide.Value
	normalise(sum, norm wide.Value)
}

func (k kernels) begin(name, signature string) {
	k.Func(name+k.name, strings.ReplaceAll(signature, "]T", "]"+k.typ))
}

func (k kernels) rowBytes() int { return wide.Lanes * k.size }
func (k kernels) parts() int    { return k.rowBytes() / k.Bytes }

// bytes loads a parameter that counts values, as a number of bytes.
func (k kernels) bytes(name string) Register {
	r := Load(Param(name), GP64())
	SHLQ(U8(bits.Len(uint(k.size))-1), r)
	return r
}

// A cursor walks along rows that are a stride apart.
type cursor struct {
	Mem
	stride Register
}

func (k kernels) cursor(slice, stride string) cursor {
	return cursor{wide.Base(slice), k.bytes(stride)}
}

// step returns the row that the cursor is at, or the next.
func (c cursor) step(t int) Mem {
	if t == 0 {
		return c.Mem
	}
	return c.Idx(c.stride, 1)
}

// prefetchSteps is about a block.
const prefetchSteps = 16

// ahead returns a new cursor, some steps on.
func (c cursor) ahead(steps int) cursor {
	at := wide.Clone(c.stride)
	IMUL3Q(I32(steps), at, at)
	ADDQ(c.Base, at)
	return cursor{Mem{Base: at}, c.stride}
}

// prefetch moves the cursors over their rows of some steps.
func (k kernels) prefetch(steps int, cursors ...cursor) {
	for range steps {
		for _, c := range cursors {
			for line := 0; line < k.rowBytes(); line += 64 {
				PREFETCHT0(c.Offset(line))
			}
		}
		advance(cursors...)
	}
}

func (k kernels) readSteps(c cursor, offset, vectors, steps int) (v wide.Value) {
	for t := range steps {
		v = append(v, k.Read(c.step(t).Offset(offset), vectors)...)
	}
	return v
}

func advance(cursors ...cursor) {
	for _, c := range cursors {
		ADDQ(c.stride, c.Base)
	}
}

// eachPiece splits a row into as many vectors at a time as leave enough registers.
func (k kernels) eachPiece(body func(offset, vectors int)) {
	vectors := min(k.parts(), 2)
	for offset := 0; offset < k.rowBytes(); offset += vectors * k.Bytes {
		body(offset, vectors)
	}
}

func (k kernels) weigh() {
	k.begin("weigh", "func(records []T, pitch, steps int, a []T, aStride int, b []T, bStride int)")
	record, a, b := k.cursor("records", "pitch"), k.cursor("a", "aStride"), k.cursor("b", "bStride")
	weights := k.weights()
	soonA, soonB, pastA, pastB := a.ahead(prefetchSteps), b.ahead(prefetchSteps), a.ahead(-prefetchSteps), b.ahead(-prefetchSteps)
	run := func(count Register, steps int) {
		wide.Loop(count, steps, func() {
			// The caller takes its blocks in either order.
			k.prefetch(steps, soonA, soonB, pastA, pastB)
			k.eachPiece(func(offset, n int) {
				zero, one := weights(k.readSteps(a, offset, n, steps), k.readSteps(b, offset, n, steps))
				for t := range steps {
					k.Store(zero[t*n:][:n], record.step(t).Offset(offset))
					k.Store(one[t*n:][:n], record.step(t).Offset(offset+k.rowBytes()))
				}
			})
			for range steps {
				advance(record, a, b)
			}
		})
	}
	count := Load(Param("steps"), GP64())
	if k.ISA == vec.AVX512 {
		// Two steps at a time fill the waits in the exponential.
		run(count, 2)
		ADDQ(U32(2), count)
	}
	run(count, 1)
	vec.End()
}

func (k kernels) emit() {
	k.begin("emit", "func(out []T, stride int, records []T, pitch, steps int, a []T, aStride int, b []T, bStride int, factor "+k.typ+")")
	out, record := k.cursor("out", "stride"), k.cursor("records", "pitch")
	a, b := k.cursor("a", "aStride"), k.cursor("b", "bStride")
	llr, soon := k.llr(), out.ahead(prefetchSteps)
	wide.Loop(Load(Param("steps"), GP64()), 1, func() {
		k.prefetch(1, soon)
		k.eachPiece(func(offset, n int) {
			read := func(c cursor, row int) wide.Value { return k.Read(c.Offset(offset+row*k.rowBytes()), n) }
			k.Store(llr(read(record, 0), read(record, 1), read(a, 0), read(b, 0)), out.Offset(offset))
		})
		advance(out, record, a, b)
	})
	vec.End()
}

// entry loads entry i of a table.
func entry(table Mem, i int) Register {
	r := GP64()
	MOVLQZX(table.Offset(4*i), r)
	return r
}

// row returns the vectors of the row at an offset in each record.
func (k kernels) row(records []Mem, offset Register) (vectors []Mem) {
	for _, record := range records {
		for part := range k.parts() {
			vectors = append(vectors, record.Idx(offset, uint8(k.size)).Offset(part*k.Bytes))
		}
	}
	return vectors
}

// accumulate adds to sum, which may be nil, the product of the rows that pair i
// of a table names.
func (k kernels) accumulate(sum wide.Value, records []Mem, table Mem, i int) wide.Value {
	a, b := k.row(records, entry(table, 2*i)), k.row(records, entry(table, 2*i+1))
	for v := range a {
		product := k.Load(a[v])
		k.times(b[v], product, product)
		if v < len(sum) {
			k.plus(product, sum[v], sum[v])
		} else {
			sum = append(sum, product)
		}
	}
	return sum
}

func (k kernels) contract() {
	k.begin("contract", "func(records []T, pitch, steps int, program []int32)")
	// Taking several records at a time spares table look-ups.
	records, pitch := []Mem{wide.Base("records")}, k.bytes("pitch")
	for len(records) < min(4, 8/k.parts()) {
		next := GP64()
		LEAQ(records[len(records)-1].Idx(pitch, 1), next)
		records = append(records, Mem{Base: next})
	}
	IMUL3Q(U32(len(records)), pitch, pitch)
	steps, end := Load(Param("steps"), GP64()), wide.Len("program")
	LEAQ(wide.Base("program").Idx(end, 4), end)
	bound := k.bound()

	Label("tile")
	program := wide.Base("program")
	Label("instruction")
	out, count := entry(program, 0), entry(program, 1)
	sum := k.accumulate(nil, records, program, 1)
	wide.Advance(16, program)
	DECQ(count)
	JZ(LabelRef("store"))
	Label("product")
	k.accumulate(sum, records, program, 0)
	wide.Advance(8, program)
	DECQ(count)
	JNZ(LabelRef("product"))
	Label("store")
	bound(sum)
	for v, to := range k.row(records, out) {
		VMOVUPS(sum[v], to)
	}
	CMPQ(program.Base, end)
	JB(LabelRef("instruction"))

	for _, record := range records {
		ADDQ(pitch, record.Base)
	}
	SUBQ(U32(len(records)), steps)
	JG(LabelRef("tile"))
	vec.End()
}
