// Command lanes generates the kernels of lanes, whose Go twins say
// what each one does.
package main

import (
	"fmt"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// The bytes in a row of float32 and in one of int16.
const floatRow, fixedRow = 4 * Lanes, 2 * Lanes

// ahead is how far a stream is prefetched, in bytes. The processor's own
// prefetching does not reach far enough to hide a miss in the second level of cache.
const ahead = 2048

func main() {
	Main(func() {
		Kernel("opsFor.tile", "func(dst, src []float32, dstStride, srcStride int)", tile)
		Kernel("opsFor.pack", "func(words []uint32, frames []byte, stride, count int)", pack)
		Kernel("opsFor.unpack", "func(frames []byte, words []uint32, stride, count int)", unpack)
		Kernel("opsFor.countBelow", "func(batch []float32, stride int, limit uint32) (counts [32]int32)", countBelow)
		Kernel("opsFor.nth", "func(batch []float32, stride int, rank [32]int32) (found [32]float32)", nth)
		Kernel("opsFor.quantise", "func(fixed []int16, batch []float32, gain float32, perUnit [32]float32)", quantise)
		Kernel("opsFor.dequantise", "func(batch []float32, fixed []int16, step [32]float32)", dequantise)
		Kernel("opsFor.countDiffering", "func(a, b []uint32) (counts [32]int32)", countDiffering)
		Kernel("opsFor.skipNumbers", "func(values []float32) int", skipNumbers)
		Kernel("opsFor.lookup", "func(dst []float32, words []uint32, values *[16]float32, picks, groups, dstStep, wordStep int)", lookup)
		Kernel("opsFor.scale", "func(dst, src []float32, factor float32)", scale)
		Kernel("opsFor.scaleFixed", "func(dst, src []int16, factor int16)", scaleFixed)
		Kernel("opsFor.fade", "func(dst, src, gains []float32, factor float32, share int)", fade)
		Kernel("opsFor.translate", "func(dst, src []int16, index []int32, table []int16) (done int)", translate)
		for _, e := range []element{int16s, float32s} {
			Kernel("opsFor.decide"+e.suffix, fmt.Sprintf("func(bits []uint32, batch []%s)", e.typ), e.decide)
			Kernel("opsFor.gather"+e.suffix, fmt.Sprintf("func(dst, src []%s, index []int32) (highest int)", e.typ), e.gather)
			Kernel("opsFor.scatter"+e.suffix, fmt.Sprintf("func(dst, src []%s, index []int32) (highest int)", e.typ), e.scatter)
			Kernel("opsFor.least"+e.suffix, fmt.Sprintf("func(batch []%s) (found [32]%[1]s)", e.typ), e.least)
		}
		fixedArithmetic()
		floatArithmetic()
	})
}

// An element is a type of value, with the names of its kernels.
type element struct {
	typ, suffix, arithmetic string
	size                    int
}

var int16s, float32s = element{"int16", "Fixed", "fixedArithmetic", 2}, element{"float32", "", "floatArithmetic", 4}

func (e element) decide() {
	words, batch := Base("bits"), Base("batch")
	Loop(Len("bits"), 1, func() {
		if e == int16s {
			StoreMask(Compare(Greater16, Constant[int16](1), Row(batch, 2)), words)
		} else {
			StoreMask(Compare(AtLeastF, Bits(0), Row(batch, 4)), words)
		}
		Advance(4, words)
		Advance(e.size*Lanes, batch)
	})
}

func (e element) gather() {
	dst := Base("dst")
	e.eachIndexed("src", Address(Data(make([]float32, Lanes)...)), func(from Mem) {
		Store(Row(from, e.size), dst)
		Advance(e.size*Lanes, dst)
	})
}

func (e element) scatter() {
	src := Base("src")
	e.eachIndexed("dst", Address(Local(e.size*Lanes)), func(to Mem) {
		Store(Row(src, e.size), to)
		Advance(e.size*Lanes, src)
	})
}

// eachIndexed runs body on the row of a batch that each index names, or on a spare one if
// there is no such row. It has no branch on an index, which a puncturing pattern would defeat.
func (e element) eachIndexed(name string, spare Mem, body func(row Mem)) {
	const ahead = 24 // rows: enough to hide a miss in the second level of cache
	batch, index, rowBytes := Base(name), Base("index"), e.size*Lanes
	rows, count, highest := Calc(IntShr, Len(name), 5), Len("index"), NewInt(-1)
	next := func() {
		row := LoadInt(index, Int32)
		SetIf(Is(row, Greater, highest), highest, row)
		at := Address(batch.Idx(Calc(IntMul, row, rowBytes), 1))
		SetIf(Is(row, GreaterOrEqualUnsigned, rows), at.Base, spare.Base)
		body(at)
		Advance(4, index)
	}
	Modify(IntSub, count, ahead)
	Loop(count, 1, func() {
		Prefetch(rowBytes, batch.Idx(Calc(IntMul, LoadInt(index.Offset(4*ahead), Int32), rowBytes), 1))
		next()
	})
	Loop(Calc(IntAdd, count, ahead+1), 1, next)
	Return("highest", highest)
}

// countDiffering passes over a vector of equal words at once.
func countDiffering() {
	a, b, count := Base("a"), Base("b"), Len("a")
	counts, words, differences := Zeros(Parts(4)), ISA.Bytes/4, Local(ISA.Bytes)
	add := func(x Value, words int) {
		Store(x, differences)
		for i := range words {
			Update(Sub32, counts, Where(ReadMask(differences.Offset(4*i), 4), Constant[int32](-1)))
		}
	}
	Loop(count, words, func() {
		x := Do(Xor, Read(a, 1), Read(b, 1))
		If(AnyBit(x), func() { add(x, words) })
		Advance(ISA.Bytes, a, b)
	})
	Loop(Calc(IntAdd, count, words), 1, func() {
		add(Do(Xor, ReadLow(a, 4), ReadLow(b, 4)), 1)
		Advance(4, a, b)
	})
	Store(counts, Param("counts"))
}

// skipNumbers counts the values in the leading rows that hold no NaN.
func skipNumbers() {
	values, clean, found := Base("values"), NewInt(0), NewLabel()
	Loop(Len("values"), Lanes, func() {
		largest := Tree(Max32, Do(And, Row(values, 4), Bits(signBit-1)).Vectors()...)
		JumpIf(AnyBit(Where(Compare(Greater32, largest, Bits(infinity)), largest)), found)
		Modify(IntAdd, clean, Lanes)
		Advance(floatRow, values)
	})
	found.Here()
	Return("ret", clean)
}

// least compares magnitudes without sign, so that of -32768 is not the least.
func (e element) least() {
	batch, found := Base("batch"), Zeros(Parts(e.size))
	Set(found, Bits(map[element]uint32{int16s: 0x7fff7fff, float32s: infinity}[e]))
	Loop(Len("batch"), Lanes, func() {
		if e == int16s {
			Update(MinU16, found, Map(Abs16, Row(batch, 2)))
		} else {
			Update(MinU32, found, Do(And, Row(batch, 4), Bits(signBit-1)))
		}
		Advance(e.size*Lanes, batch)
	})
	Store(found, Param("found"))
}
