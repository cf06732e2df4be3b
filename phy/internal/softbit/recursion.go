package softbit

import "math/bits"

// group is the number of neighbouring states that are handled as one vector.
const group = 8

// MinStates is the fewest states that a [Recursion] can have.
const MinStates = 2 * group

// Recursion carries the probabilities of one shift register's states through
// time. The register shifts down, and takes in at the top its input plus some
// of its own bits.
type Recursion struct {
	kernels *Kernels
	// Each has a group of zeros after the states.
	state, spare []float64
	// masks has a group of all-zero or all-one words for the feedback of even
	// states, one for that of odd states, and one for each parity. They hold
	// what a state's place within its group adds.
	masks []uint64
	// plan has, for each two groups, where the states go whose input equals
	// their mask. Then, for each parity, a count and so many pairs of groups:
	// one whose first state has parity 0, and one with 1.
	plan []uint32
}

// NewRecursion returns a register with a power of two of states, all with
// probability 0. The feedback and each parity mark the bits that they add.
func (k *Kernels) NewRecursion(states int, feedback uint, parities []uint) *Recursion {
	r := &Recursion{kernels: k, state: Make(states + group), spare: Make(states + group)}
	for oldest := range 2 {
		for l := range group {
			r.masks = append(r.masks, -uint64(parity(feedback, 2*l+oldest)))
		}
	}
	for first := 0; first < states; first += 2 * group {
		r.plan = append(r.plan, uint32((first+parity(feedback, first)*states)/2))
	}
	for _, taps := range parities {
		for l := range group {
			r.masks = append(r.masks, -uint64(parity(taps, l)))
		}
		var sides [2][]uint32
		for first := 0; first < states; first += group {
			side := &sides[parity(taps, first)]
			*side = append(*side, uint32(first))
		}
		r.plan = append(r.plan, uint32(len(sides[0])))
		for i, first := range sides[0] {
			other := uint32(states) // the zeros, if no tap reaches beyond a group
			if sides[1] != nil {
				other = sides[1][i]
			}
			r.plan = append(r.plan, first, other)
		}
	}
	return r
}

func parity(taps uint, state int) int { return bits.OnesCount(taps&uint(state)) & 1 }

// State returns the probabilities, which the caller may change. The slice is
// good until the next Advance.
func (r *Recursion) State() []float64 { return r.state[:len(r.state)-group] }

// Advance takes so many steps. Mean and doubt are rows of the given length:
// row 0 holds each step's input, and row j+1 gets parity j of the state that
// the step starts from.
func (r *Recursion) Advance(t, p []float64, row, steps int) {
	if steps == 0 {
		return
	}
	used := (len(r.masks)/group-2)*row + steps
	r.kernels.advance(r.state, r.spare, r.masks, r.plan, t[:used], p[:used], row, steps)
	if steps%2 == 1 {
		r.state, r.spare = r.spare, r.state
	}
}
