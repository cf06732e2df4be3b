package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	. "github.com/softflow-fec/softflow/tools/gen/wide"
)

// inRegisters is log2 of the words that a traceback narrows down without scratch.
const inRegisters = 6

// walk emits the traceback. It waits on one word a step, so wider vectors would
// gain nothing.
func (g gen) walk() {
	g.Func("walk", "func(path, decisions, scratch []uint32, taps []int, steps, inputs, memory int)")
	steps, inputs, taps := Load(Param("steps"), GP64()), Load(Param("inputs"), GP64()), Base("taps")
	IMULQ(inputs, steps)
	here, step := At(Base("path"), steps, 4), At(Base("decisions"), Len("decisions"), 4)
	bytes := func(level Register) Register {
		size := GP64()
		MOVQ(U32(4), size)
		SHLXQ(level, size, size)
		return size
	}
	memory := Load(Param("memory"), GP64())
	stepBytes := bytes(memory)
	SHLXQ(inputs, stepBytes, stepBytes)
	SUBQ(bytes(memory), stepBytes)
	SHLQ(U8(2), inputs)

	Label("step")
	SUBQ(inputs, here.Base)
	SUBQ(stepBytes, step.Base)
	input := GP64()
	XORQ(input, input)
	Label("input")
	level, words := GP64(), Copy(step)
	MOVQ(input, level)
	SHRQ(U8(2), level)
	ADDQ(Operand(Param("memory")), level)
	ADDQ(bytes(level), words.Base)
	SUBQ(bytes(Load(Param("memory"), GP64())), words.Base)
	tapped := func(tap Mem) Value {
		offset := GP64()
		MOVQ(tap, offset)
		return g.Broadcast(here.Idx(offset, 4))
	}

	Label("narrow")
	for n := inRegisters; n > 0; n-- {
		CMPQ(level, U8(n))
		JE(LabelRef(fmt.Sprint("words", 1<<n)))
	}
	DECQ(level)
	upper, half, scratch := tapped(taps.Idx(level, 8)), bytes(level), Base("scratch")
	Loop(Clone(half), 2*g.Bytes, func() {
		g.Store(g.pick(g.Read(words, 2), g.Read(words.Idx(half, 1), 2), upper), scratch)
		Advance(2*g.Bytes, words, scratch)
	})
	Load(Param("scratch").Base(), words.Base)
	JMP(LabelRef("narrow"))

	for n := 1; n <= inRegisters; n++ {
		Label(fmt.Sprint("words", 1<<n))
		v := g.readWords(words, 1<<n)
		for j := n - 1; j >= 0; j-- {
			low, high := g.halves(v, 1<<j)
			v = g.pick(low, high, tapped(taps.Offset(8*j)))
		}
		VMOVD(v[0].AsX(), here.Idx(input, 1))
		if n < inRegisters {
			JMP(LabelRef("chosen"))
		}
	}
	Label("chosen")
	ADDQ(U8(4), input)
	CMPQ(input, inputs)
	JL(LabelRef("input"))
	CMPQ(here.Base, Operand(Param("path").Base()))
	JNE(LabelRef("step"))
	vec.End()
}

// pick returns the bits of high where upper has ones, and otherwise those of low.
func (g gen) pick(low, high, upper Value) Value {
	return g.Do(Xor, low, g.Do(And, g.Do(Xor, low, high), upper))
}

func (g gen) readWords(from Mem, n int) Value {
	if n >= 8 {
		return g.Read(from, n/8)
	}
	v := g.Reg()
	if n == 4 {
		VMOVUPS(from, v.AsX())
	} else {
		VMOVQ(from, v.AsX())
	}
	return Value{v}
}

// halves splits v into parts of n words.
func (g gen) halves(v Value, n int) (low, high Value) {
	switch n {
	case 1, 2:
		high = Value{g.Reg()}
		VPSRLDQ(U8(4*n), v[0], high[0])
		return v, high
	case 4:
		high = Value{g.Reg()}
		VEXTRACTI128(U8(1), v[0], high[0].AsX())
		return v, high
	}
	return v[:len(v)/2], v[len(v)/2:]
}
