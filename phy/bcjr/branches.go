package bcjr

import "github.com/softflow-fec/softflow/phy/trellis"

// A branch leads from one state to another in one step.
type branch struct {
	from, to uint16
	label    uint32 // index into branches.labels
}

// branches is a code's table of branches with labels. Branches that carry the same
// bits share a label, and so a metric.
type branches struct {
	body []branch
	tail []branch // those that a terminating step may take
	// labels hold a branch's n code bits and, above them, its k message bits.
	labels []uint
}

func listBranches(code *trellis.Code) branches {
	var list branches
	index := map[uint]uint32{}
	for _, step := range code.Branches().Leaving() {
		bits := uint(step.Output | step.Input<<code.Outputs())
		if _, ok := index[bits]; !ok {
			index[bits] = uint32(len(list.labels))
			list.labels = append(list.labels, bits)
		}
		b := branch{from: uint16(step.From), to: uint16(step.To), label: index[bits]}
		list.body = append(list.body, b)
		if step.Input == code.TailInput(step.From) {
			list.tail = append(list.tail, b)
		}
	}
	return list
}
