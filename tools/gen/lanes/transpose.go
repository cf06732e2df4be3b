package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// tile lets the loads move data between the 128-bit parts of a vector, which
// leaves only 4 by 4 transposes within each part.
func (g gen) tile() {
	const side = 16
	g.Func("tile", "func(dst, src []float32, dstStride, srcStride int)")
	dst, src := wide.Base("dst"), wide.Base("src")
	dstStride, srcStride := wide.Scaled("dstStride", 4), wide.Scaled("srcStride", 4)
	height := g.Bytes / 4
	for column := 0; column < side; column += 4 {
		from := Mem{Base: GP64()}
		LEAQ(src.Offset(4*column), from.Base)
		var columns [4]wide.Value
		for range side / height {
			v := wide.Value{g.Reg(), g.Reg(), g.Reg(), g.Reg()}
			for row := range height {
				g.LoadPart(v[row%4], row/4, from)
				ADDQ(srcStride, from.Base)
			}
			for i, column := range g.TransposeParts(v) {
				columns[i] = append(columns[i], column...)
			}
		}
		for _, c := range columns {
			g.Store(c, dst)
			ADDQ(dstStride, dst.Base)
		}
	}
	vec.End()
}

// pack makes 32 words, shifting in the frames from the last to the first.
func (g gen) pack() {
	g.Func("pack", "func(words []uint32, frames []byte, stride, count int)")
	frames, stride, count := wide.Base("frames"), Load(Param("stride"), GP64()), Load(Param("count"), GP64())
	end := GP64()
	MOVQ(stride, end)
	IMULQ(count, end)
	ADDQ(end, frames.Base)
	words, one := g.Zeros(g.Parts()), g.Bits(1)
	wide.Loop(count, 1, func() {
		SUBQ(stride, frames.Base)
		wide.Update(VPADDD, words, words)
		wide.Update(wide.Or, words, g.Do(wide.And, g.widen(VPMOVZXBD, frames, 1), one))
	})
	g.Store(words, wide.Base("words"))
	vec.End()
}

// widen loads a row of elements of a smaller size.
func (g gen) widen(op wide.Mnemonic, from Mem, size int) wide.Value {
	row := make(wide.Value, g.Parts())
	for i := range row {
		row[i] = g.Reg()
		op(from.Offset(i*g.Bytes/4*size), row[i])
	}
	return row
}

func (g gen) unpack() {
	g.Func("unpack", "func(frames []byte, words []uint32, stride, count int)")
	frames, stride := wide.Base("frames"), Load(Param("stride"), GP64())
	words, one := g.Row(wide.Base("words")), g.Bits(1)
	wide.Loop(Load(Param("count"), GP64()), 1, func() {
		bits := g.Do(wide.And, words, one)
		if g.ISA == vec.AVX512 {
			for i, v := range bits {
				VPMOVDB(v, frames.Offset(16*i))
			}
		} else {
			shorts := g.narrow(bits)
			g.Store(g.inOrder(g.Do(VPACKSSWB, shorts[:1], shorts[1:])), frames)
		}
		wide.Update(VPSRLVD, words, one)
		ADDQ(stride, frames.Base)
	})
	vec.End()
}

// narrow turns a row of int32 into int16, in vectors of 256 bits.
func (g gen) narrow(row wide.Value) wide.Value {
	if g.ISA == vec.AVX2 {
		return g.inOrder(g.Do(VPACKSSDW, wide.Value{row[0], row[2]}, wide.Value{row[1], row[3]}))
	}
	shorts := []VecVirtual{YMM(), YMM()}
	for i, v := range row {
		VPMOVDW(v, shorts[i])
	}
	return shorts
}

// inOrder reorders the result of an AVX2 pack, which works within each half.
func (g gen) inOrder(v wide.Value) wide.Value { return g.Shift(VPERMQ, v, 0xd8) }
