package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func (c rsc) inPlaceRuns() {
	const sums, outputs = "in, parity []int16, order []int32", ", systematic, out []int16, most int16, decisions []uint32"
	for i, name := range []string{"Clamped", "Whole"} {
		c.retreatRun("retreat"+name, sums, func(keep keeper) route { return c.newInPlace(keep, i == 1, false) })
		c.decodeRun("decode"+name, sums+outputs, func(keep keeper) route { return c.newInPlace(keep, i == 1, true) })
	}
}

// inPlace is the route of one decoder of a pair. Its parities are clamped and in
// the order of its steps. The other rows are in the order of the message, and
// order holds each step's offset there in bytes. An input is a prior plus its
// systematic value, and so is an output.
type inPlace struct {
	rsc
	inputs, outputs bounds
	// whole inputs are not clamped yet, and so are fit for decisions.
	whole, decodes      bool
	in, systematic, out Mem
	beta, alpha         place
	factor              Op
	at                  Register // the offset of the step that α is at
}

func (c rsc) newInPlace(keep keeper, whole, decodes bool) *inPlace {
	p := &inPlace{rsc: c, whole: whole, decodes: decodes, in: wide.Base("in"), beta: newPlace("parity", row)}
	if whole {
		p.inputs = c.limits(keep)
	}
	if decodes {
		most := c.word("most")
		p.outputs = bounds{c.ISA, keep(c.Do(VPSUBW, c.Zeros(1), most)), keep(most)}
		p.alpha, p.factor = newPlace("parity", row), keep(c.word("factor"))
		p.systematic, p.out = wide.Base("systematic"), wide.Base("out")
	}
	return p
}

func (p *inPlace) saves() int { return 0 }
func (p *inPlace) toEnd()     { p.beta.toEnd() }
func (p *inPlace) settle()    { settle(&p.alpha.rows, &p.alpha.order, &p.beta.rows, &p.beta.order) }

func (p *inPlace) rewind() {
	p.alpha.move(-runBlock)
	p.settle()
}

func (p *inPlace) skip(steps int) {
	p.beta.move(steps)
	p.settle()
}

func (p *inPlace) load(from place, at Register, column int) (input, parity VecVirtual) {
	if input = p.Load(p.in.Idx(at, 1).Offset(column)); p.whole {
		input = p.inputs.clamp(input)
	}
	return input, p.Load(from.rows.Offset(column))
}

func (p *inPlace) read(column, ahead int) (input, parity VecVirtual, save wide.Value) {
	p.beta.move(-1)
	later := p.beta.entry(ahead)
	rows := []Mem{p.in.Idx(later, 1), p.beta.rows.Offset(ahead * row)}
	if p.decodes {
		rows = append(rows, p.systematic.Idx(later, 1))
	}
	p.prefetch(column, rows...)
	input, parity = p.load(p.beta, p.beta.entry(0), column)
	return input, parity, nil
}

func (p *inPlace) recall(column int, _ Mem) (input, parity VecVirtual) {
	p.at = p.alpha.entry(0)
	return p.load(p.alpha, p.at, column)
}

func (p *inPlace) write(column int, negated VecVirtual) {
	rowOf := func(base Mem) Mem { return base.Idx(p.at, 1).Offset(column) }
	var input VecVirtual
	if p.whole {
		input = p.Load(rowOf(p.in))
	}
	out := p.Reg()
	VPMULHRSW(p.factor, negated, out)
	VPADDSW(rowOf(p.systematic), out, out)
	VMOVUPS(p.outputs.clamp(out), rowOf(p.out))
	if p.whole {
		p.storeDecisions(input, negated, column)
	}
	p.alpha.move(1)
}

// storeDecisions sets the bit of each lane whose posterior is not above 0.
func (p *inPlace) storeDecisions(input, negated VecVirtual, column int) {
	SHRQ(U8(4), p.at) // from a row to a word
	ADDQ(wide.Operand(Param("decisions").Base()), p.at)
	word := Mem{Base: p.at}
	if p.ISA == vec.AVX512 {
		const lessOrEqual = 2
		flags := K()
		VPCMPW(U8(lessOrEqual), negated, input, flags)
		KMOVD(flags, word)
		return
	}
	high, signs := XMM(), GP32()
	VPCMPGTW(negated, input, input)
	VEXTRACTI128(U8(1), input, high)
	VPACKSSWB(high, input.AsX(), high)
	VPMOVMSKB(high, signs)
	NOTL(signs)
	MOVW(signs.As16(), word.Offset(column/16))
}
