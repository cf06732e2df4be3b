package acs

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/phy/trellis"
)

// A branch is where its start state's metric and its output symbol's cost lie,
// in bytes: in the low half and in the high one.
type branch = uint64

func from(b branch) uint32  { return uint32(b) / rowBytes }
func label(b branch) uint32 { return uint32(b>>32) / rowBytes }

// A register is one input's part of a state.
type register struct {
	offset, memory int
	feedback       uint // bit b taps the register's bit b; the oldest is 0
}

func registers(c *trellis.Code) []register {
	all := make([]register, c.Inputs())
	offset, leaving := 0, c.Branches().Leaving()
	for i := range all {
		r := register{offset: offset, memory: max(bits.Len(uint(leaving[1<<i].To))-offset, 0)}
		for b := range r.memory {
			r.feedback |= uint(c.TailInput(1<<(offset+b))>>i&1) << b
		}
		all[i] = r
		offset += r.memory
	}
	return all
}

// branches lists the branch into state s that drops the bits d at index
// s + d·States. Bit i of d is the one that leaves register i, which for a
// register without memory is its input.
func branches(c *trellis.Code, all []register) []branch {
	table := make([]branch, c.States()<<c.Inputs())
	for _, b := range c.Branches().Leaving() {
		dropped := b.Input
		for i, r := range all {
			if r.memory > 0 {
				dropped = dropped&^(1<<i) | b.From>>r.offset&1<<i
			}
		}
		table[b.To+dropped*c.States()] = (branch(b.From) | branch(b.Output)<<32) * rowBytes
	}
	return table
}

// tailBranches returns the table for each step of a zero tail. A register that
// is already empty may drop only zeros, so its other branches become copies of
// those, and lose the tie.
func tailBranches(c *trellis.Code, all []register, table []branch) [][]branch {
	tables := make([][]branch, c.TailSteps())
	for t := range tables {
		emptied := 0
		for i, r := range all {
			if r.memory == t {
				emptied |= c.States() << i
			}
		}
		if emptied != 0 {
			forced := make([]branch, len(table))
			for i := range forced {
				forced[i] = table[i&^emptied]
			}
			table = forced
		}
		tables[t] = table
	}
	return tables
}

// crosswiseGroups serves tables that are made of butterflies with two labels
// each, as when every polynomial taps both ends of a single register; for others
// it returns nil. For each pair of labels it lists their offsets, the number of
// their butterflies, and for each of those the offsets of a row and a decision.
func crosswiseGroups(table []branch, states int) (groups []uint64) {
	if len(table) != 2*states {
		return nil
	}
	half := states / 2
	members := map[uint64][]uint64{}
	for j := range half {
		straight, across := label(table[j]), label(table[states+j])
		if straight != label(table[states+half+j]) || across != label(table[half+j]) {
			return nil
		}
		labels := (uint64(straight) | uint64(across)<<32) * rowBytes
		members[labels] = append(members[labels], uint64(j)*(rowBytes|4<<32))
	}
	for _, labels := range slices.Sorted(maps.Keys(members)) {
		groups = append(append(groups, labels, uint64(len(members[labels]))), members[labels]...)
	}
	return groups
}

// standard reports whether a table has the labels of the code 171,133, under
// any names. Most standards use that code, so it has a kernel of its own.
func standard(table []branch) bool {
	c, _ := trellis.Parse("171,133")
	model := branches(c, registers(c))
	if len(table) != len(model) {
		return false
	}
	names := map[uint32]uint32{}
	for i, b := range model {
		if name, ok := names[label(b)]; from(b) != from(table[i]) || ok && name != label(table[i]) {
			return false
		}
		names[label(b)] = label(table[i])
	}
	return true
}
