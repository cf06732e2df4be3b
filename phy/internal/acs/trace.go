package acs

import (
	"math/bits"

	"github.com/softflow-fec/softflow/phy/trellis"
)

// States is a state for each lane, bit-sliced: bit l of word b is bit b of
// lane l's state. Choosing among words by such bits takes no gather.
type States [14]uint32

// Of returns a lane's state.
func (s *States) Of(lane int) int {
	state := 0
	for b, word := range s {
		state |= int(word>>lane&1) << b
	}
	return state
}

// Set replaces a lane's state.
func (s *States) Set(lane, state int) {
	for b := range s {
		s[b] = s[b]&^(1<<lane) | uint32(state>>b&1)<<lane
	}
}

// Moved returns the states moved up by so many lanes, or down if that is
// negative. State 0 fills the gap.
func (s States) Moved(by int) States {
	for b, word := range s {
		s[b] = word << max(by, 0) >> max(-by, 0)
	}
	return s
}

// Differing marks the lanes in which two sets of states differ.
func (s *States) Differing(t *States) (lanes uint32) {
	for b := range s {
		lanes |= s[b] ^ t[b]
	}
	return lanes
}

// chunkSteps is how many steps Trace takes at a time, to bound its scratch.
const chunkSteps = 512

type tracer struct {
	// path[(t+b)·k+i] is bit b of register i before step t. So b = 0 is the bit
	// that the step drops, and b = memory the one that enters.
	path []uint32
	// taps[j] is where in path, from the step's own words, bit j of a branch's
	// index lies: first the state that it reaches, then what it drops.
	taps    []int
	scratch []uint32
	matches []uint32 // of Best
}

func newTracer(c *trellis.Code, all []register) tracer {
	t := tracer{
		path:    make([]uint32, (chunkSteps+c.TailSteps())*len(all)),
		scratch: make([]uint32, c.States()<<c.Inputs()/4+1), matches: make([]uint32, c.States()),
	}
	for i, r := range all {
		for b := range r.memory {
			t.taps = append(t.taps, (1+b)*len(all)+i)
		}
	}
	for i := range all {
		t.taps = append(t.taps, i)
	}
	return t
}

// Best returns the state with the least metric in each lane.
func (k *Kernel) Best() (best States) {
	rows := k.spare[:k.code.States()]
	copy(rows, k.metrics)
	k.run.knockOut(rows, k.matches, 1, k.Lanes)
	for b := 0; 1<<b < len(rows); b++ {
		best[b] = choose(k.matches[1<<b-1:][:1<<b], k.scratch, best[:], bitOrder[:])
	}
	return best
}

var bitOrder = [len(States{})]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}

// Trace follows the survivors that end in the given states back through
// len(message)/k steps of decisions. It fills message with their inputs and
// returns where they start.
func (k *Kernel) Trace(message, decisions []uint32, states States) States {
	inputs, words := len(k.registers), Words(k.code)
	for to := len(message) / inputs; to > 0; to -= chunkSteps {
		from := max(to-chunkSteps, 0)
		for i, r := range k.registers {
			for b := range r.memory {
				k.path[(to-from+b)*inputs+i] = states[r.offset+b]
			}
		}
		k.run.walk(k.path, decisions[from*words:to*words], k.scratch, k.taps, to-from, inputs, len(k.taps)-inputs)
		for i, r := range k.registers {
			for b := range r.memory {
				states[r.offset+b] = k.path[b*inputs+i]
			}
		}
		k.readInputs(message[from*inputs : to*inputs])
	}
	return states
}

// readInputs takes the feedback off the bits that enter the path's registers.
func (k *Kernel) readInputs(message []uint32) {
	inputs := len(k.registers)
	if r := k.registers[0]; inputs == 1 && r.feedback == 0 {
		copy(message, k.path[r.memory:])
		return
	}
	clear(message)
	for i, r := range k.registers {
		for taps := r.feedback | 1<<r.memory; taps != 0; taps &= taps - 1 {
			tapped := k.path[bits.TrailingZeros(taps)*inputs:]
			for j := i; j < len(message); j += inputs {
				message[j] ^= tapped[j]
			}
		}
	}
}

// walk fills path from its end. It replays each knockout from its final.
func walk(path, decisions, scratch []uint32, taps []int, steps, inputs, memory int) {
	states := 1 << memory
	for t := steps - 1; t >= 0; t-- {
		here, step := path[t*inputs:], decisions[t*(states<<inputs-states):]
		for i := range inputs {
			here[i] = choose(step[states<<i-states:][:states<<i], scratch, here, taps)
		}
	}
}

// choose returns, in each lane, the bit of the word whose index has that lane's
// bit of index[taps[j]] as its bit j.
func choose(words, scratch, index []uint32, taps []int) uint32 {
	for j := bits.Len(uint(len(words))) - 2; j >= 0; j-- {
		upper := index[taps[j]]
		low, high, chosen := words[:1<<j], words[1<<j:][:1<<j], scratch[:1<<j]
		for i, word := range low {
			chosen[i] = word ^ (word^high[i])&upper
		}
		words = chosen
	}
	return words[0]
}
