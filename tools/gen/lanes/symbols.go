package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

func lookup() {
	dst, words, values, picks := Base("dst"), Base("words"), Base("values"), Arg("picks")
	dstStep, wordStep := Calc(IntMul, Arg("dstStep"), 4), Calc(IntMul, Arg("wordStep"), 4)
	each := func(row func() Value) {
		Loop(Arg("groups"), 1, func() {
			Prefetch(floatRow, dst.Offset(ahead))
			Store(row(), dst)
			Advance(dstStep, dst)
			Advance(wordStep, words)
		})
	}
	several := func(picks Int) Condition { return HasBits(picks, Calc(IntSub, picks, 1)) }
	If(several(picks), func() {
		table := Read(values, 64/ISA.Bytes)
		each(func() Value {
			index, left := Zeros(Parts(4)), NewInt(picks)
			Repeat(func() Condition {
				Set(index, Do(Sub32, Do(Add32, index, index), Where(ReadMask(words.Idx(TrailingZeros(left), 4), 4), Constant[int32](-1))))
				Modify(IntAnd, left, Calc(IntSub, left, 1))
				return Is(left, Unequal, 0)
			})
			return Lookup(Indices(index), table)
		})
	}, func() {
		zero, one, word := Broadcast(values, 4), Broadcast(values.Offset(4), 4), TrailingZeros(picks)
		each(func() Value { return Select(ReadMask(words.Idx(word, 4), 4), one, zero) })
	})
}

func scale() {
	dst, src := Base("dst"), Base("src")
	Loop(Len("dst"), Lanes, func() {
		Store(Do(MulF, Row(src, 4), Scalar("factor")), dst)
		Advance(floatRow, dst, src)
	})
}

func fade() {
	dst, src, gains := Base("dst"), Base("src"), Base("gains")
	Loop(Len("gains"), Lanes, func() {
		gain := Do(MulF, Row(gains, 4), Scalar("factor"))
		Loop(Arg("share"), 1, func() {
			v := Do(MulF, Row(src, 4), gain)
			Store(Where(Compare(EqualF, v, v), v), dst)
			Advance(floatRow, dst, src)
		})
		Advance(floatRow, gains)
	})
}
