package acs

import (
	"encoding/binary"
	"math/bits"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Single is one search with its 64 states in the lanes, which decides as a lane of a [Kernel]
// does. It numbers the states with their bits reversed, so that j and 32+j lead to 2j and 2j+1.
// Its metrics wrap around, since only their differences count.
type Single struct {
	Metrics [64]int16

	forward singleKernel
	outputs int
	labels  [32]int16 // of the branch from j to 2j
}

type singleKernel = func(metrics *[64]int16, decisions []uint64, llrs []int16, labels *[32]int16)

func reversed(state int) int { return int(bits.Reverse8(uint8(state)) >> 2) }

// NewSingle returns a search for a code of 64 states and rate 1/2 or 1/3, without feedback, whose
// polynomials all tap both ends of the register, and nil for any other.
func NewSingle(c *trellis.Code) *Single {
	if c.States() != 64 || c.Inputs() != 1 || c.Outputs() < 2 || c.Outputs() > 3 || c.Recursive() {
		return nil
	}
	s, table := &Single{forward: kernelsFor[isa.Best()].single[c.Outputs()], outputs: c.Outputs()}, branches(c, registers(c))
	for _, b := range c.Branches().Leaving() {
		from, to, straight := reversed(b.From), reversed(b.To), int(label(table[b.From/2]))
		if b.Output != straight^(from/32^to%2)*(1<<c.Outputs()-1) {
			return nil
		}
		s.labels[to/2] = int16(straight)
	}
	return s
}

// Load takes the metrics of a lane.
func (s *Single) Load(rows []Row, lane int) {
	for state := range rows {
		s.Metrics[reversed(state)] = rows[state][lane]
	}
}

// Store puts the metrics into lane 0.
func (s *Single) Store(rows []Row) {
	for state := range rows {
		rows[state][0] = s.Metrics[reversed(state)] - s.Metrics[0]
	}
}

// Forward takes a step for each word of decisions. The LLRs must lie within [Limit].
func (s *Single) Forward(decisions []uint64, llrs []int16) {
	s.forward(&s.Metrics, decisions, llrs[:len(decisions)*s.outputs], &s.labels)
}

// Best returns the state, by its usual number, that has the least metric, and that metric.
func (s *Single) Best() (state int, metric int16) {
	least := 0 // the state is packed into the low bits, so that the search has no branch
	for i, m := range &s.Metrics {
		least = min(least, int(m-s.Metrics[0])<<6|i)
	}
	return reversed(least & 63), s.Metrics[least&63]
}

// Trace is [Kernel.Trace] with a byte for each bit.
func (s *Single) Trace(message []byte, decisions []uint64, state int) int {
	at, t := uint64(reversed(state)), len(message)
	back := func(decisions uint64) { at = at>>1 | bits.RotateLeft64(decisions, 5-int(at))&32 }
	for ; t >= 6; t -= 6 { // a state is its last six inputs
		m, d := message[t-6:t], decisions[t-6:t]
		spread := at * 0x810204081 // bit i goes to bit 8i, among others
		binary.BigEndian.PutUint32(m, uint32(spread>>16)&0x01010101)
		binary.BigEndian.PutUint16(m[4:], uint16(spread)&0x0101)
		back(d[5])
		back(d[4])
		back(d[3])
		back(d[2])
		back(d[1])
		back(d[0])
	}
	for t--; t >= 0; t-- {
		message[t] = byte(at & 1)
		back(decisions[t])
	}
	return reversed(int(at))
}

// A quad is the sum of four numbers times 1, 2^16, 2^32 and 2^48. Sums and differences of
// quads are exact, and a quad's bits are those of its numbers if all lie from 0 to 65535.
type quad = uint64

const ones, tops quad = 0x0001000100010001, 0x8000800080008000

// quads is the state of singleForward, which works on four states at a time.
type quads struct {
	// metrics keeps state 0 near 2^15, as its bits must be read to put them in their next order.
	metrics   [16]quad
	even, odd [8]quad // the next metrics
	gamma     [8]quad // the costs of the first four straight branches, with the index added to their labels
	added     [8]byte // the index that gives each four butterflies' straight branches
}

func singleForward(metrics *[64]int16, decisions []uint64, llrs []int16, labels *[32]int16) {
	var q quads
	var sent [3]quad // each bit of the first four labels
	shed, outputs := metrics[0], len(llrs)/max(len(decisions), 1)
	for i, m := range metrics {
		q.metrics[i/4] |= quad(uint16(m-shed)^1<<15) << (i % 4 * 16)
		q.added[i/8] = byte(labels[i/8*4] ^ labels[0])
		sent[i%3] |= quad(labels[i%4]>>(i%3)&1) << (i % 4 * 16)
	}
	for t := range decisions {
		base, llr := int16(q.metrics[0]^1<<15), llrs[t*outputs:][:outputs]
		a, b, c := quad(llr[0]), quad(llr[1]), quad(llr[outputs-1])*quad(outputs-2)
		g := a*sent[0] + b*sent[1] + c*sent[2] - quad(base)*ones
		a, b, c, shed = a*(ones-2*sent[0]), b*(ones-2*sent[1]), c*(ones-2*sent[2]), shed+base
		q.gamma[0], q.gamma[1], q.gamma[2], q.gamma[3] = g, g+a, g+b, g+a+b
		q.gamma[4], q.gamma[5], q.gamma[6], q.gamma[7] = g+c, g+c+a, g+c+b, g+c+a+b
		decisions[t] = q.step(g + q.gamma[7])
	}
	for i := range metrics {
		metrics[i] = int16(q.metrics[i/4]>>(i%4*16)^1<<15) + shed
	}
}

// step is given what the costs of a butterfly's straight and crossing branches add up to.
func (q *quads) step(both quad) (decisions uint64) {
	for i := len(q.added) - 1; i >= 0; i-- {
		a, b, straight, across := q.metrics[i], q.metrics[8+i], q.gamma[q.added[i]&7], both-q.gamma[q.added[i]&7]
		even, odd := keepLesser(&q.even[i], a+straight, b+across), keepLesser(&q.odd[i], a+across, b+straight)
		const gather = 1 | 1<<14 | 1<<28 | 1<<42 // moves the top two bits of each number to the top byte
		decisions = decisions<<8 | (even>>1|odd)*gather>>56
	}
	for i := 0; i < len(q.metrics)-1; i += 2 {
		even, odd := q.even[i>>1], q.odd[i>>1]
		swap := (even>>16 ^ odd) & 0x0000ffff0000ffff
		even, odd = even^swap<<16, odd^swap
		swap = even>>32 ^ quad(uint32(odd))
		q.metrics[i], q.metrics[i+1] = even^swap<<32, odd^swap
	}
	return ^decisions
}

// keepLesser stores the lesser of each two numbers, and returns their top bit where that is x.
func keepLesser(least *quad, x, y quad) quad {
	first := (y - x + tops) & tops
	*least = y - (y-x+tops)&(first-first>>15)
	return first
}
