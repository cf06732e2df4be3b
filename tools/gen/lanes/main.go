// Command lanes generates the kernels of lanes, whose Go twins say
// what each one does.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

type gen struct{ wide.Gen }

func main() {
	vec.Write(func(isa vec.ISA) {
		g := gen{wide.Gen{ISA: isa}}
		g.tile()
		g.pack()
		g.unpack()
		g.countBelow()
		g.nth()
		g.quantise()
		g.dequantise()
		g.decide()
		g.decideFixed()
		g.gather("gather", "float32", wide.RowBytes)
		g.gather("gatherFixed", "int16", wide.RowBytes/2)
		g.countDiffering()
		g.skipNumbers()
		g.lookup()
		g.scale()
		g.fade()
		g.least()
		g.leastFixed()
		g.scaleFixed()
		g.translate()
		g.fixedArithmetic()
		g.floatArithmetic()
	})
}

func (g gen) decide() {
	g.Func("decide", "func(bits []uint32, batch []float32)")
	words, batch, zero := wide.Base("bits"), wide.Base("batch"), g.Zeros(1)
	wide.Loop(wide.Len("bits"), 1, func() {
		g.StoreMask(g.Compare(wide.LessOrEqual, g.Row(batch), zero), words)
		wide.Advance(4, words)
		wide.Advance(wide.RowBytes, batch)
	})
	vec.End()
}

func (g gen) decideFixed() {
	g.Func("decideFixed", "func(bits []uint32, fixed []int16)")
	words, fixed, one := wide.Base("bits"), wide.Base("fixed"), g.Splat16(1)
	wide.Loop(wide.Len("bits"), 1, func() {
		if g.ISA == vec.AVX512 {
			flags := K()
			VPCMPGTW(fixed, one, flags)
			KMOVD(flags, words)
		} else {
			low, high, word := YMM(), YMM(), GP32()
			VPCMPGTW(fixed, one, low)
			VPCMPGTW(fixed.Offset(32), one, high)
			VPACKSSWB(high, low, low)
			VPERMQ(U8(0xd8), low, low)
			VPMOVMSKB(low, word)
			MOVL(word, words)
		}
		wide.Advance(4, words)
		wide.Advance(wide.RowBytes/2, fixed)
	})
	vec.End()
}

// gather has no branch on an index, which a puncturing pattern would defeat.
func (g gen) gather(name, element string, rowBytes int) {
	const ahead = 24 // rows: enough to hide a miss in the second level of cache
	g.Func(name, fmt.Sprintf("func(dst, src []%s, index []int32) (highest int)", element))
	dst, src, index := wide.Base("dst"), wide.Base("src"), wide.Base("index")
	rows, count, highest, zeros := wide.Len("src"), wide.Len("index"), GP64(), GP64()
	SHRQ(U8(5), rows)
	MOVQ(I32(-1), highest)
	LEAQ(wide.Global("zeroRow"), zeros)
	address := func(row Register) Mem {
		at := GP64()
		IMUL3Q(U32(rowBytes), row, at)
		ADDQ(src.Base, at)
		return Mem{Base: at}
	}
	copyRow := func() {
		row := GP64()
		MOVLQSX(index, row)
		CMPQ(row, highest)
		CMOVQGT(row, highest)
		from := address(row)
		CMPQ(row, rows)
		CMOVQCC(zeros, from.Base)
		g.Store(g.Read(from, rowBytes/g.Bytes), dst)
		wide.Advance(4, index)
		wide.Advance(rowBytes, dst)
	}
	SUBQ(U32(ahead), count)
	wide.Loop(count, 1, func() {
		row := GP64()
		MOVLQSX(index.Offset(4*ahead), row)
		later := address(row)
		for line := 0; line < rowBytes; line += 64 {
			PREFETCHT0(later.Offset(line))
		}
		copyRow()
	})
	ADDQ(U32(ahead+1), count)
	wide.Loop(count, 1, copyRow)
	Store(highest, ReturnIndex(0))
	vec.End()
}

// countDiffering passes over a vector of equal words at once.
func (g gen) countDiffering() {
	g.Func("countDiffering", "func(a, b []uint32) (counts [32]int32)")
	a, b, count := wide.Base("a"), wide.Base("b"), wide.Len("a")
	counts, shifts, one := g.Zeros(g.Parts()), g.LaneNumbers(), g.Bits(1)
	add := func(word wide.Value) {
		wide.Update(VPADDD, counts, g.Do(wide.And, g.Do(VPSRLVD, word, shifts), one))
	}
	words, differences := g.Bytes/4, AllocLocal(g.Bytes)
	wide.Loop(count, words, func() {
		x := g.Do(wide.Xor, g.Read(a, 1), g.Read(b, 1))
		g.TestAny(x[0])
		JZ(LabelRef("equal"))
		g.Store(x, differences)
		for i := range words {
			add(g.Broadcast(differences.Offset(4 * i)))
		}
		Label("equal")
		wide.Advance(g.Bytes, a, b)
	})
	ADDQ(U32(words), count)
	wide.Loop(count, 1, func() {
		add(g.Do(wide.Xor, g.Broadcast(a), g.Broadcast(b)))
		wide.Advance(4, a, b)
	})
	g.Store(counts, wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}

// skipNumbers counts the values in the leading rows that hold no NaN.
func (g gen) skipNumbers() {
	g.Func("skipNumbers", "func(values []float32) int")
	values, clean := wide.Base("values"), GP64()
	XORQ(clean, clean)
	wide.Loop(wide.Len("values"), wide.Lanes, func() {
		row, half := g.Row(values), g.Parts()/2
		flags := g.Compare(wide.Unordered, row[:half], row[half:])
		if g.ISA == vec.AVX512 {
			KORTESTW(flags[0], flags[0])
		} else {
			VORPS(flags[1], flags[0], flags[0])
			VPTEST(flags[0], flags[0])
		}
		JNZ(LabelRef("found"))
		ADDQ(U32(wide.Lanes), clean)
		wide.Advance(wide.RowBytes, values)
	})
	Label("found")
	Store(clean, ReturnIndex(0))
	vec.End()
}
