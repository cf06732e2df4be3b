package graph

import "slices"

// A message is the information that one source gives, or a part that
// [Signal.Split] has taken of it.
type message struct {
	whole *message // nil at a source
	cut   *cut
}

// A cut is one call of Split. Its parts have no information in common.
type cut struct{ parts int }

// A share is a message with its weight among those that a signal carries.
type share struct {
	*message
	weight float64
}

// Split returns the signals after a block that deals its positions out in the given
// proportions, to be sent as parts of one transmission. Each takes the information
// in proportion too, so each has the Rate of the whole.
func (s Signal) Split(positions ...int) []Signal {
	total, c := 0, &cut{len(positions)}
	for _, n := range positions {
		total += n
	}
	parts := make([]Signal, len(positions))
	for i, n := range positions {
		parts[i] = s.Stretch(n, total)
		parts[i].Rate, parts[i].shares = s.Rate, nil
		for _, whole := range s.shares {
			parts[i].shares = append(parts[i].shares, share{&message{whole.message, c}, whole.weight})
		}
	}
	return parts
}

// Join returns the signal after a block that adds m positions of another signal to
// every n of this one. Its Rate counts the information of both, and what they have
// in common once. It is 0 if either's is unknown, or how far they overlap.
func (s Signal) Join(n int, other Signal, m int) Signal {
	joined := s.Stretch(n+m, n)
	own := s.bits(n)
	all := merged(slices.Concat(own, other.bits(m)))
	switch {
	case s.Rate == 0 || other.Rate == 0 || mayOverlap(all):
		joined.Rate, joined.shares = 0, nil
	case totalWeight(all) > totalWeight(own)*(1+1e-9):
		joined.Rate, joined.shares = totalWeight(all)/float64(n+m), all
	}
	return joined
}

// bits returns the shares, each weighing as many bits as n positions carry of it.
func (s Signal) bits(n int) []share {
	shares := slices.Clone(s.shares)
	if shares == nil {
		shares = []share{{new(message), 1}}
	}
	scale := s.Rate * float64(n) / totalWeight(shares)
	for i := range shares {
		shares[i].weight *= scale
	}
	return shares
}

func totalWeight(shares []share) (total float64) {
	for _, s := range shares {
		total += s.weight
	}
	return total
}

// merged leaves out what another share holds too, and puts a whole in place of all its parts.
func merged(shares []share) (kept []share) {
	for _, s := range shares {
		if !slices.ContainsFunc(kept, func(k share) bool { return k.holds(s.message) }) {
			kept = append(slices.DeleteFunc(kept, func(k share) bool { return s.holds(k.message) }), s)
		}
	}
	for _, s := range kept {
		parts := slices.DeleteFunc(slices.Clone(kept), func(k share) bool { return *k.message != *s.message })
		if s.cut != nil && len(parts) == s.cut.parts {
			return merged(append(kept, share{s.whole, totalWeight(parts)}))
		}
	}
	return kept
}

func (m *message) holds(part *message) bool {
	for part != nil && part != m {
		part = part.whole
	}
	return part != nil
}

// mayOverlap reports whether two shares stem from different cuts of one message.
func mayOverlap(shares []share) bool {
	cuts := map[*message]*cut{}
	for _, s := range shares {
		for part := s.message; part.whole != nil; part = part.whole {
			if known := cuts[part.whole]; known != nil && known != part.cut {
				return true
			}
			cuts[part.whole] = part.cut
		}
	}
	return false
}
