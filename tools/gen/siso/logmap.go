package main

import (
	"fmt"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// The twin's type maxStar, as a last argument, and the offsets of its fields.
const (
	maxStarArgument = ", m *struct{ reach, slope, step, least int16; pieces int64; rises [21][16]uint8; table [512]uint8 })"

	reachAt, slopeAt, stepAt, leastAt, piecesAt, risesAt = 0, 2, 4, 6, 8, 16
)

// logMAPKernels describes what log-MAP does not share with max-log.
func logMAPKernels() {
	a := *maxLog
	a.kernels = "logMAPFor"
	a.reduce = func(x, y Value) Value { return Do(Min16, Do(Max16, Do(AddSat16, x, y), short(-8192)), short(8192)) }
	a.kernel("bitMetrics", bitMetricsSignature+")", a.bitMetrics)

	adding := func(slot, signature string, body func()) {
		a.kernel(slot, signature+maxStarArgument, func() {
			m := Base("m")
			end := Calc(IntAdd, m.Base, Calc(IntMul, LoadInt(m.Offset(piecesAt), Int64), 16))
			a.plus = OpOf(func(x, y Value) Value { return maxStar(x, y, m, end) })
			body()
		})
	}
	a.bound = roundMetric
	adding("contract", contractSignature, a.contract)
	a.bound, a.norm, a.normalise = same, same, OpOf(func(sum, _ Value) Value { return sum })
	a.settle = func(metric, peak Value) Value { return roundMetric(Do(SubSat16, metric, peak)) }
	adding("sweep", sweepSignature, a.sweep)
	adding("butterflies", butterfliesSignature, a.butterflies)
	a.kernel("levels", "func(dst, src []float32, step, least, most float32)", nearestLevels)
}

func field(at, size int) Value {
	return Invariant(fmt.Sprint("field ", at), func() Value { return Broadcast(Base("m").Offset(at), size) })
}

// maxStar looks the correction up in the table's pieces, of which the first stays in a
// register. The high byte of an index is 0, and so is what it picks.
func maxStar(x, y Value, m Mem, end Int) Value {
	high := Do(Max16, x, y)
	index := Do(MulRound16, Do(SubSatU16, field(reachAt, 2), Do(Sub16, high, Do(Min16, x, y))), field(slopeAt, 2))
	rise := func(piece Value) Value { return Do(PickBytes, piece, Do(Min16, index, short(15))) }
	sum, piece := Do(Add16, high, rise(field(risesAt, 16))), Address(m.Offset(16))
	If(Is(piece.Base, Less, end), func() {
		Repeat(func() Condition {
			Update(SubSatU16, index, short(15))
			Update(Add16, sum, rise(Broadcast(piece.Offset(risesAt), 16)))
			Advance(16, piece)
			return Is(piece.Base, Less, end)
		})
	})
	return sum
}

func roundMetric(metric Value) Value {
	half := Invariant("half", func() Value { return ShiftRight(field(stepAt, 2), 2, 1) })
	mask := Invariant("mask", func() Value { return Do(Sub16, Zeros(1), field(stepAt, 2)) })
	return Do(Max16, Do(And, Do(Add16, metric, half), mask), field(leastAt, 2))
}

func nearestLevels() {
	dst, src := Base("dst"), Base("src")
	Loop(Len("src"), Lanes, func() {
		x := Do(BelowF, Do(AboveF, Do(DivF, Row(src, 4), Scalar("step")), Scalar("least")), Scalar("most"))
		level := Map(RoundToEven, x)
		tie := Map(Truncate, Do(MulF, Do(SubF, x, Map(ToFloat, level)), Float(2))) // 1 or -1, and else 0
		Store(Do(MulF, Map(ToFloat, Do(Max32, level, Do(Add32, level, tie))), Scalar("step")), dst)
		Advance(4*Lanes, dst, src)
	})
}
