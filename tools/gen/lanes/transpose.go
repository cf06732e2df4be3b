package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// tile lets the loads move data between the parts of a vector, which leaves
// only 4 by 4 transposes within each part.
func tile() {
	const side = 16
	dst, src := Base("dst"), Base("src")
	dstStride, srcStride := Calc(IntMul, Arg("dstStride"), 4), Calc(IntMul, Arg("srcStride"), 4)
	height := ISA.Bytes / 4
	for column := 0; column < side; column += 4 {
		from := Address(src.Offset(4 * column))
		var columns [4]Value
		for range side / height {
			v := make(Value, 4)
			for row := range height {
				v[row%4] = WithPart(v[row%4:], row/4, from)[0]
				Advance(srcStride, from)
			}
			for i, column := range TransposeParts(v) {
				columns[i] = append(columns[i], column)
			}
		}
		for _, c := range columns {
			Store(c, dst)
			Advance(dstStride, dst)
		}
	}
}

// pack makes 32 words, shifting in the frames from the last to the first.
func pack() {
	frames, stride, count, words := Base("frames"), Arg("stride"), Arg("count"), Zeros(Parts(4))
	Advance(Calc(IntMul, stride, count), frames)
	Loop(count, 1, func() {
		Modify(IntSub, frames.Base, stride)
		Set(words, Do(Or, Do(Add32, words, words), Do(And, ReadWidened(frames, Parts(4), Uint8, 4), Bits(1))))
	})
	Store(words, Base("words"))
}

// unpack takes eight frames at a time from the lowest byte of each word.
func unpack() {
	frames, stride, count := Base("frames"), Arg("stride"), Arg("count")
	words, done := Row(Base("words"), 4), NewLabel()
	Repeat(func() Condition {
		bytes := Narrow(Narrow(ShiftSigned(ShiftLeft(words, 4, 24), 4, 24), 4), 2)
		for bit := range 8 {
			JumpIf(Is(count, LessOrEqual, bit), done)
			if bits := Do(And, ShiftRight(bytes, 2, bit), Constant[uint8](1)); ISA.Bytes > Lanes {
				StorePart(bits, 0, frames)
				StorePart(bits, 1, frames.Offset(16))
			} else {
				Store(bits, frames)
			}
			Advance(stride, frames)
		}
		Set(words, ShiftRight(words, 4, 8))
		Modify(IntSub, count, 8)
		return Is(count, Greater, 0)
	})
	done.Here()
}
