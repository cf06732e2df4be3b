package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// translate checks a row's range in vectors, and reads the table's entries one by one.
// That is faster than VPGATHERDD on the many processors whose microcode slows it down.
// It takes each value from the source again, as reading it back from a stored vector
// would have to wait for that store.
func (g gen) translate() {
	const ahead, rowShift = 12, 6 // rows that are prefetched; the logarithm of a row's bytes
	g.Func("translate", "func(dst, src []int16, index []int32, table []int16) (done int)")
	dst, src, index, table := wide.Base("dst"), wide.Base("src"), wide.Base("index"), wide.Base("table")
	count, srcRows, r, done := wide.Len("index"), wide.Len("src"), GP64(), GP64()
	SHRQ(U8(5), srcRows)
	Load(Param("table").Len(), r)
	SHRQ(U8(6), r) // half the rows
	low, zeroRow := XMM(), wide.Value{g.Reg()}
	VMOVD(r.As32(), low)
	VPBROADCASTW(low, zeroRow[0])
	lastRow := g.Do(VPADDW, zeroRow, zeroRow)
	SHLQ(U8(rowShift), r)
	ADDQ(r, table.Base) // the row of the value 0
	XORQ(done, done)
	wide.Loop(wide.Clone(count), 1, func() {
		row, later := GP64(), GP64()
		LEAQ(Mem{Base: done, Disp: ahead}, later)
		CMPQ(later, count)
		CMOVQGE(done, later)
		MOVLQSX(index.Idx(later, 4), later)
		SHLQ(U8(rowShift), later)
		PREFETCHT0(src.Idx(later, 1))
		PREFETCHT0(dst.Offset(ahead << rowShift))

		MOVLQSX(index.Idx(done, 4), row)
		CMPQ(row, srcRows)
		JCC(LabelRef("stop"))
		SHLQ(U8(rowShift), row)
		// Without sign, a value below the table lies above it too.
		rows := g.Do(VPADDW, g.Read(src.Idx(row, 1), g.Parts()/2), zeroRow)
		for _, excess := range g.Do(VPSUBUSW, rows, lastRow) {
			g.TestAny(excess)
			JNZ(LabelRef("stop"))
		}
		ADDQ(src.Base, row)
		for l := range wide.Lanes {
			v := GP64()
			MOVWQSX(Mem{Base: row, Disp: 2 * l}, v)
			SHLQ(U8(rowShift), v)
			MOVWLZX(table.Idx(v, 1).Offset(2*l), v.As32())
			MOVW(v.As16(), dst.Offset(2*l))
		}
		wide.Advance(1<<rowShift, dst)
		INCQ(done)
	})
	Label("stop")
	Store(done, ReturnIndex(0))
	vec.End()
}
