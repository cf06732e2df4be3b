package vec

import (
	"cmp"
	"fmt"
	"log"
	"maps"
	"math/bits"
	"slices"
)

// allocate gives each register its number, and returns the size of the stack frame.
func (f *function) allocate() int {
	f.foldLoads()
	const line = 64
	stack := func(offset int) Mem { return Mem{symbol: either("%d(SP)", "%d(RSP)"), Disp: offset + either(0, 8)} }
	f.code = append(aside(func() {
		SetInt(f.frame, Address(stack(line-1)).Base)
		Modify(IntAnd, f.frame, -line)
	}), f.code...)
	f.allocateClass(vectors, ISA.Registers, func() Mem { return Local(ISA.Bytes) })
	f.allocateClass(masks, 7, func() Mem { return Local(8) })
	size := f.frameBytes + line
	if f.frameBytes == 0 {
		f.code, size = f.code[3:], 0
	}
	f.allocateClass(integers, either(len(x86Integers), neonIntegers), func() Mem {
		size += 8
		return stack(size - 8)
	})
	return max(size, either(8, 0))
}

func (f *function) allocateClass(c class, registers int, slot func() Mem) {
	for room := registers; ; {
		l := f.analyse(c)
		if victims := l.victims(room); len(victims) > 0 {
			for _, r := range victims {
				f.spill(r, slot())
			}
			continue
		}
		// A move that stays is cheaper than a spill.
		for kept := 0; kept <= len(l.moves); kept += 1 + kept/2 {
			if l.colour(registers, l.moves[:len(l.moves)-kept]) {
				return
			}
		}
		if room--; l.colour(registers, nil) {
			return
		}
	}
}

// liveness is where the registers of one class hold a value that will be read.
type liveness struct {
	code      []*instruction
	weight    []float64     // how often an instruction runs, roughly
	registers []*register   // in the order of their first mention
	live      [][]*register // after each instruction, with those that it writes
	moves     []*instruction
	conflicts map[*register][]*register
}

func (f *function) analyse(c class) *liveness {
	n := len(f.code)
	l := &liveness{code: f.code, weight: slices.Repeat([]float64{1}, n), live: make([][]*register, n), conflicts: map[*register][]*register{}}
	before, readers, writes := make([][]int, n+1), map[*register][]int{}, make([][]*register, n)
	for i, in := range f.code {
		if in.template != "JMP " {
			before[i+1] = append(before[i+1], i)
		}
		if in.target != "" {
			to := slices.IndexFunc(f.code, func(other *instruction) bool { return other.label == in.target })
			before[to] = append(before[to], i)
			for j := to; j <= i; j++ {
				l.weight[j] *= 8
			}
		}
		for _, r := range in.reads() {
			readers[r] = append(readers[r], i)
		}
		writes[i] = in.writes()
		for _, r := range writes[i] {
			if _, seen := l.conflicts[r]; r.class == c && !seen {
				l.registers, l.conflicts[r] = append(l.registers, r), nil
			}
			if r.class == c {
				l.live[i] = append(l.live[i], r)
			}
		}
	}
	for _, r := range l.registers {
		for todo := readers[r]; len(todo) > 0; todo = todo[1:] {
			if todo[0] == 0 {
				log.Panicf("%s may read a register before it sets it, in %q", f.name, f.code[readers[r][0]].template)
			}
			for _, i := range before[todo[0]] {
				if !slices.Contains(l.live[i], r) {
					l.live[i], todo = append(l.live[i], r), append(todo, i)
				}
			}
		}
	}
	l.findConflicts(c, writes)
	return l
}

func (l *liveness) findConflicts(c class, writes [][]*register) {
	weights := map[*instruction]float64{}
	for i, in := range l.code {
		for _, w := range writes[i] {
			for _, r := range l.live[i] {
				if w.class == c && r != w && (!in.moves || in.operands[1] != operand(r)) {
					l.conflicts[w], l.conflicts[r] = append(l.conflicts[w], r), append(l.conflicts[r], w)
				}
			}
		}
		if in.moves && writes[i][0].class == c {
			l.moves, weights[in] = append(l.moves, in), l.weight[i]
		}
	}
	slices.SortStableFunc(l.moves, func(a, b *instruction) int { return cmp.Compare(weights[b], weights[a]) })
}

// victims picks registers to spill until no more than room are live at once.
// It takes those first that relieve the most for the loads and stores they add.
func (l *liveness) victims(room int) (list []*register) {
	cost, relieves, excess := map[*register]float64{}, map[*register][]int{}, make([]int, len(l.code))
	for i, in := range l.code {
		for _, r := range in.reads() {
			if cost[r] += l.weight[i]; !in.canFold(r) {
				cost[r] += l.weight[i]
			}
		}
		for _, r := range in.writes() {
			cost[r] += 4 * l.weight[i]
		}
		if excess[i] = len(l.live[i]) - room; excess[i] <= 0 {
			continue
		}
		for _, r := range l.live[i] {
			if next := l.code[i+1]; !r.brief && !slices.Contains(in.writes(), r) && (!slices.Contains(next.reads(), r) || next.canFold(r)) {
				relieves[r] = append(relieves[r], i)
			}
		}
	}
	for slices.Max(excess) > 0 {
		victim, best := (*register)(nil), 0.0
		for _, r := range l.registers {
			relief := 0.0
			for _, i := range relieves[r] {
				relief += l.weight[i] * float64(min(max(excess[i], 0), 1))
			}
			if relief/cost[r] > best {
				victim, best = r, relief/cost[r]
			}
		}
		if victim == nil {
			log.Panicf("%s cannot do with %d registers", fn.name, room)
		}
		for _, i := range relieves[victim] {
			excess[i]--
		}
		list, relieves[victim] = append(list, victim), nil
	}
	return list
}

// spill keeps a register in a slot, from which each instruction takes it anew.
func (f *function) spill(r *register, slot Mem) {
	name := [...]string{either("VMOVUPS", "FMOVQ"), "KMOVQ", either("MOVQ", "MOVD")}[r.class]
	view := either("", "f")
	load := func(to *register) { emit(fmt.Sprint(name, " <1, >0", view), to, slot) }
	store := func(from *register) { emit(fmt.Sprint(name, " <1", view, ", >0"), slot, from) }
	code := f.code
	f.code = aside(func() {
		for _, in := range code {
			reads, writes := slices.Contains(in.reads(), r), slices.Contains(in.writes(), r)
			switch carrier := (&register{class: r.class, brief: true}); {
			case in.moves && reads && writes:
			case in.moves && reads:
				load(in.writes()[0])
			case in.moves && writes:
				store(in.reads()[0])
			case reads && in.canFold(r):
				in.fold(r, slot)
				f.code = append(f.code, in)
			default:
				if in.rename(r, carrier); reads {
					load(carrier)
				}
				if f.code = append(f.code, in); writes {
					store(carrier)
				}
			}
		}
	})
}

// colour numbers the registers so that none shares a number with one that it
// conflicts with, and the two ends of the given moves share one where they can.
func (l *liveness) colour(numbers int, moves []*instruction) bool {
	type group struct {
		members []*register
		taken   uint64 // the numbers of its conflicts so far
	}
	groups := map[*register]*group{}
	for _, r := range l.registers {
		groups[r] = &group{members: []*register{r}}
	}
	for _, in := range moves {
		a, b := groups[in.writes()[0]], groups[in.reads()[0]]
		if a != b && !slices.ContainsFunc(a.members, func(r *register) bool {
			return slices.ContainsFunc(l.conflicts[r], func(other *register) bool { return groups[other] == b })
		}) {
			b.members = append(b.members, a.members...)
			for _, r := range a.members {
				groups[r] = b
			}
		}
	}
	for left := maps.Clone(groups); len(left) > 0; {
		// The group with the least choice goes first.
		var next *group
		for _, r := range l.registers {
			if g := left[r]; g != nil && (next == nil || bits.OnesCount64(g.taken) > bits.OnesCount64(next.taken)) {
				next = g
			}
		}
		number := bits.TrailingZeros64(^next.taken)
		if number >= numbers {
			return false
		}
		for _, r := range next.members {
			r.number = number
			delete(left, r)
			for _, other := range l.conflicts[r] {
				groups[other].taken |= 1 << number
			}
		}
	}
	return true
}
