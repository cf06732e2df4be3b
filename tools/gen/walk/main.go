// Command walk generates the recursions of one stream in phy/internal/siso, which
// have the states in the lanes. Their Go twin is walker.walk.
package main

import (
	"fmt"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// The twin's floor, exponentBits, walkReciprocal and walkRun.
const (
	floor        = 0x1p-60
	exponentBits = 0x7f800000
	reciprocal   = (2*127 + 38) << 23
	run          = 8
)

type arithmetic struct {
	slot             string
	times, plus, max Op
	logs             bool
}

func main() {
	Main(func() {
		// Floats that are not negative are ordered as their bits are, which is quicker.
		for _, a := range []arithmetic{{"walksFor.exact", MulF, AddF, Max32, false}, {"walksFor.maxLog", AddF, MaxF, MaxF, true}} {
			a.stored()
			a.abreast()
			for vectors := 1; vectors <= 8; vectors *= 2 {
				a.held(vectors)
			}
		}
		Kernel("walksFor.shuffle", "func(to, from *float32, plan []int32, picks []uint32)", func() {
			to, from, picks := Base("to"), Base("from"), Base("picks")
			throughPlan(func(plan Mem) {
				Store(shuffled(from, plan, picks), to)
				Advance(ISA.Bytes, to)
			})
		})
		byStep()
	})
}

func byStep() {
	Kernel("walksFor.byStep", "func(to, record *float32, plan []int32)", func() {
		first, record, stride := Base("to"), Base("record"), Calc(IntMul, Len("plan"), 4)
		throughPlan(func(plan Mem) {
			to, rows := Address(first), []Int{take(plan), take(plan), take(plan), take(plan)}
			for at := 0; at < 4*Lanes; at += ISA.Bytes {
				var four Value
				for _, row := range rows {
					four = append(four, Read(record.Idx(row, 4).Offset(at), 1)...)
				}
				steps := TransposeParts(four).Vectors()
				for step := range ISA.Bytes / 4 {
					StorePart(steps[step%4], step/4, to)
					Advance(stride, to)
				}
			}
			Advance(16, first)
		})
	})
}

func bytesOf(argument string) Int { return Calc(IntMul, Arg(argument), 4) }

// throughPlan repeats a body until it has taken all of the argument plan.
func throughPlan(body func(plan Mem)) {
	plan := Base("plan")
	end := Address(plan.Idx(Len("plan"), 4))
	Repeat(func() Condition {
		body(plan)
		return Is(plan.Base, LessUnsigned, end.Base)
	})
}

func take(plan Mem) Int {
	defer Advance(4, plan)
	return LoadInt(plan, Int32)
}

// shuffled returns the next vector of a shuffle.
func shuffled(from, plan, picks Mem) Value {
	piece := func() (values, lanes Value) {
		defer Advance(ISA.Bytes, picks)
		lanes = Read(picks, 1)
		return Lookup(Indices(lanes), Read(from.Idx(take(plan), 4), 1)), lanes
	}
	others := Calc(IntSub, take(plan), 1)
	v, _ := piece()
	Loop(others, 1, func() {
		values, lanes := piece()
		Set(v, Select(Signs(lanes, 4), v, values))
	})
	return v
}

func (a arithmetic) floor(v Value) Value {
	if a.logs {
		return v
	}
	return Do(a.max, v, Float(floor))
}

// across returns the greatest lane of some vectors, in every lane.
func (a arithmetic) across(v Value) Value {
	v = Tree(a.max, v.Vectors()...)
	for bit := 4; bit < ISA.Bytes; bit *= 2 {
		if bit < 16 {
			v = Do(a.max, v, Do(PickBytes, v, Table(1, func(i int) uint8 { return uint8(i%16 ^ bit) })))
		} else {
			v = Do(a.max, v, Lookup(Table(1, func(l int) int32 { return int32(l ^ bit/4) }), v))
		}
	}
	return v
}

// normaliser returns what brings peak to the likeliest metric.
func (a arithmetic) normaliser(peak Value) func(Value) Value {
	if a.logs {
		return func(v Value) Value { return Do(SubF, v, peak) }
	}
	norm := Do(Sub32, Bits(reciprocal), Do(And, peak, Bits(exponentBits)))
	return func(v Value) Value { return a.floor(Do(MulF, v, norm)) }
}

// inMemory takes one run through memory, so many vectors at a time. Each step gets its
// terms from a function of its own, and the peak of the last is reduced as given.
func (a arithmetic) inMemory(vectors int, returns bool, terms func(metrics, gammas Mem) func(plan Mem) Value, reduce func(Value) Value) {
	metrics, gammas, stride, gammaStride := Base("metrics"), Base("gammas"), bytesOf("stride"), bytesOf("gammaStride")
	out := Address(metrics)
	Loop(Arg("steps"), 1, func() {
		SetInt(out.Base, Calc(IntAdd, metrics.Base, stride))
		term := terms(metrics, gammas)
		throughPlan(func(plan Mem) {
			sum := term(plan)
			Loop(Calc(IntSub, Arg("fan"), 1), 1, func() { Update(a.plus, sum, term(plan)) })
			Store(a.floor(sum), out)
			Advance(vectors*ISA.Bytes, out)
		})
		Advance(stride, metrics)
		Advance(gammaStride, gammas)
		if returns {
			Modify(IntMul, stride, -1)
		}
	})
	each := func(body func(at Mem)) {
		at := Address(metrics)
		Repeat(func() Condition {
			body(at)
			Advance(vectors*ISA.Bytes, at)
			return Is(at.Base, LessUnsigned, out.Base)
		})
	}
	peak := Read(metrics, vectors)
	each(func(at Mem) { Update(a.max, peak, Read(at, vectors)) })
	normalise := a.normaliser(reduce(peak))
	each(func(at Mem) { Store(normalise(Read(at, vectors)), at) })
}

func (a arithmetic) stored() {
	Kernel(a.slot+".stored", "func(metrics, gammas *float32, stride, gammaStride, steps int, plan []int32, picks []uint32, fan int)", func() {
		a.inMemory(1, false, func(metrics, gammas Mem) func(Mem) Value {
			picks := Base("picks")
			return func(plan Mem) Value {
				return Do(a.times, shuffled(metrics, plan, picks), shuffled(gammas, plan, picks))
			}
		}, a.across)
	})
}

func (a arithmetic) abreast() {
	Kernel(a.slot+".abreast", "func(metrics, gammas *float32, stride, gammaStride, steps int, plan []int32, fan int)", func() {
		a.inMemory(Parts(4), true, func(metrics, gammas Mem) func(Mem) Value {
			return func(plan Mem) Value {
				return Do(a.times, Row(metrics.Idx(take(plan), 4), 4), Row(gammas.Idx(take(plan), 4), 4))
			}
		}, Copy)
	})
}

// A chain is a recursion whose metrics stay in registers.
type chain struct {
	at, gammaAt Mem
	last, picks Value
	move        IntOp
	// ends returns the other ends of branch j of the states in vector v.
	ends func(c *chain, v, j int) Value
}

func (c *chain) pick(v, j, kind int) Value { return c.picks[4*v+2*j+kind:][:1] }

// held relies on a step shifting the state right, with the newest bit highest. So states
// s and s+half are both reached from 2s and 2s+1, and s leads to s/2 and s/2+half.
func (a arithmetic) held(vectors int) {
	const signature = "func(alphas, alphaGammas, betas, betaGammas *float32, alphaPicks, betaPicks []uint32, stride, gammaStride, steps int)"
	Kernel(fmt.Sprintf("%s.held[%d]", a.slot, vectors), signature, func() {
		start := func(name string, move IntOp, ends func(c *chain, v, j int) Value) *chain {
			at := Base(name + "s")
			return &chain{at, Base(name + "Gammas"), Read(at, vectors), Indices(Read(Base(name+"Picks"), 4*vectors)), move, ends}
		}
		shared := map[[2]int]Value{}
		chains := []*chain{
			start("alpha", IntAdd, func(c *chain, v, j int) Value {
				if 2*v < vectors {
					shared[[2]int{v, j}] = Lookup(c.pick(0, j, 0), c.last[2*v:min(2*v+2, vectors)])
				}
				return shared[[2]int{v % max(vectors/2, 1), j}]
			}),
			start("beta", IntSub, func(c *chain, v, j int) Value {
				return Lookup(c.pick(v, j, 0), c.last[(j*vectors+v)/2:][:1])
			}),
		}
		stride, gammaStride, left := bytesOf("stride"), bytesOf("gammaStride"), Arg("steps")
		Repeat(func() Condition {
			steps := NewInt(run)
			SetIf(Is(left, Less, run), steps, left)
			Loop(steps, 1, func() {
				for _, c := range chains {
					a.step(c)
					Modify(c.move, c.at.Base, stride)
					Modify(c.move, c.gammaAt.Base, gammaStride)
					Store(c.last, c.at)
				}
			})
			for _, c := range chains {
				Set(c.last, a.normaliser(a.across(c.last))(c.last))
				Store(c.last, c.at)
			}
			Modify(IntSub, left, run)
			return Is(left, Greater, 0)
		})
	})
}

func (a arithmetic) step(c *chain) {
	var next Value
	gammas := Read(c.gammaAt, 1)
	for v := range c.last {
		term := func(j int) Value { return Do(a.times, c.ends(c, v, j), Lookup(c.pick(v, j, 1), gammas)) }
		next = append(next, a.floor(Do(a.plus, term(0), term(1)))...)
	}
	Set(c.last, next)
}
