package main

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const (
	// maxMessage bounds what a check says, so that sums at a bit stay clear of saturation.
	maxMessage = 64 * lanes.Typical
	// groupSize is enough checks to make a call worth its cost, and few enough to stay in the cache.
	groupSize = 32
)

type config struct {
	iterations    int
	normalisation float32
	parallel      bool // see siso.Task
}

// A decoder works on 32 frames at once, so each of its LLRs is a row of a batch.
type decoder struct {
	*code
	config
	ops  *lanes.Ops
	math *lanes.Arithmetic[int16]

	groups []group
	// edges[j][bit] is the row of toBits that comes from the bit's jth check, or -1.
	edges    [][]int32
	priorRow []int32 // for each bit, its index in the message, or -1

	toBits, toChecks, known, total, scratch, bound []int16
}

// A group is some checks of one degree. Its edges lie in that many slots, each with a row
// for every check, so that one call serves all its checks.
type group struct {
	checks int
	bits   []int32 // of each edge
	toBits []int16
}

func newDecoder(c *code, config config) *decoder {
	rows := func(n int) []int16 { return lanes.Make[int16](n * lanes.N) }
	d := &decoder{
		code: c, config: config, ops: lanes.New(), math: lanes.NewArithmetic[int16](),
		toBits: rows(len(slices.Concat(c.checks...))), known: rows(c.n), total: rows(c.n), scratch: rows(c.n),
		priorRow: slices.Repeat([]int32{-1}, c.n), bound: slices.Repeat([]int16{maxMessage}, groupSize*lanes.N),
	}
	for i, bit := range c.message {
		d.priorRow[bit] = int32(i)
	}
	byDegree := slices.SortedStableFunc(slices.Values(c.checks), func(a, b []int32) int { return len(a) - len(b) })
	d.toChecks = rows(groupSize * len(byDegree[len(byDegree)-1]))
	degrees := make([]int, c.n)
	for first := 0; len(byDegree) > 0; {
		degree, count := len(byDegree[0]), 1
		for count < min(groupSize, len(byDegree)) && len(byDegree[count]) == degree {
			count++
		}
		g := group{count, make([]int32, degree*count), d.toBits[first*lanes.N:][:degree*count*lanes.N]}
		for i, bits := range byDegree[:count] {
			for slot, bit := range bits {
				if degrees[bit] == len(d.edges) {
					d.edges = append(d.edges, slices.Repeat([]int32{-1}, c.n))
				}
				g.bits[slot*count+i], d.edges[degrees[bit]][bit] = bit, int32(first+slot*count+i)
				degrees[bit]++
			}
		}
		if first, byDegree = first+len(g.bits), byDegree[count:]; degree > 0 {
			d.groups = append(d.groups, g)
		}
	}
	return d
}

func (d *decoder) decode(_ *graph.Call, llrs *trellis.LLRs[int16]) error {
	if copy(d.known, llrs.Channel); llrs.Prior != nil {
		d.ops.GatherFixed(d.scratch, llrs.Prior, d.priorRow)
		d.math.Add(d.known, d.known, d.scratch)
	}
	clear(d.toBits)
	copy(d.total, d.known)
	for range d.iterations {
		for _, g := range d.groups {
			d.updateChecks(g)
		}
		sum := d.known
		for _, edges := range d.edges {
			d.ops.GatherFixed(d.scratch, d.toBits, edges)
			d.math.Add(d.total, sum, d.scratch)
			sum = d.total
		}
	}
	d.output(llrs)
	return nil
}

// updateChecks has each check tell each of its bits the min-sum of all the others: that of
// the slots before it, from a forward pass, with that of the slots after it.
func (d *decoder) updateChecks(g group) {
	in, out, slot := d.toChecks[:len(g.toBits)], g.toBits, g.checks*lanes.N
	d.ops.GatherFixed(in, d.total, g.bits)
	d.math.Sub(in, in, out)

	copy(out[:slot], d.bound)
	for at := slot; at < len(out); at += slot {
		d.math.MinSum(out[at:], out[at-slot:at], in[at-slot:])
	}
	for at := len(in) - 2*slot; at > 0; at -= slot {
		d.math.MinSum(in[at:], in[at:at+slot], in[at+slot:])
	}
	d.math.MinSum(out, out[:len(out)-slot], in[slot:])
	d.ops.ScaleFixed(out, out, d.normalisation)
}

func (d *decoder) output(llrs *trellis.LLRs[int16]) {
	if llrs.Posterior != nil {
		d.ops.GatherFixed(llrs.Posterior, d.total, d.message)
	}
	if llrs.CodeExtrinsic != nil {
		d.math.Sub(llrs.CodeExtrinsic, d.total, llrs.Channel)
	}
	if llrs.Extrinsic != nil {
		if d.parallel {
			d.math.Sub(d.total, d.total, llrs.Channel)
		}
		if d.ops.GatherFixed(llrs.Extrinsic, d.total, d.message); llrs.Prior != nil {
			d.math.Sub(llrs.Extrinsic, llrs.Extrinsic, llrs.Prior)
		}
	}
}
