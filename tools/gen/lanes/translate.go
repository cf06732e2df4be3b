package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// translate checks a row's range in vectors, and reads the table's entries one by one.
// That is faster than VPGATHERDD on the many processors whose microcode slows it down.
// It takes each value from the source again, as reading it back from a stored vector
// would have to wait for that store.
func translate() {
	const ahead = 12 // rows that are prefetched
	dst, src, index, table := Base("dst"), Base("src"), Base("index"), Base("table")
	count, srcRows, half := Len("index"), Calc(IntShr, Len("src"), 5), Calc(IntShr, Len("table"), 6)
	zeroRow := Splat(half, 2)
	lastRow := Do(Add16, zeroRow, zeroRow)
	Advance(Calc(IntMul, half, fixedRow), table) // the row of the value 0
	done, stop := NewInt(0), NewLabel()
	Loop(NewInt(count), 1, func() {
		later := Calc(IntAdd, done, ahead)
		SetIf(Is(later, GreaterOrEqual, count), later, done)
		Prefetch(fixedRow, src.Idx(Calc(IntMul, LoadInt(index.Idx(later, 4), Int32), fixedRow), 1), dst.Offset(ahead*fixedRow))

		row := LoadInt(index.Idx(done, 4), Int32)
		JumpIf(Is(row, GreaterOrEqualUnsigned, srcRows), stop)
		values := Address(src.Idx(Calc(IntMul, row, fixedRow), 1))
		// Without sign, a value below the table lies above it too.
		JumpIf(AnyBit(Do(SubSatU16, Do(Add16, Row(values, 2), zeroRow), lastRow)), stop)
		for l := range Lanes {
			entries := table.Idx(Calc(IntMul, LoadInt(values.Offset(2*l), Int16), fixedRow), 1)
			StoreInt(LoadInt(entries.Offset(2*l), Uint16), dst.Offset(2*l), Uint16)
		}
		Advance(fixedRow, dst)
		Modify(IntAdd, done, 1)
	})
	stop.Here()
	Return("done", done)
}
