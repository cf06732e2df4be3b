package period

import "slices"

// takes and gives return the positions in one step of the stage.
func (st *stage) takes(input int) int {
	if st.Module == nil {
		return 1
	}
	return st.Consumes[input]
}

func (st *stage) gives(output int) int {
	if st.Module == nil {
		return 1
	}
	return st.Module.Gives[output]
}

// findSymbol finds the fewest steps of each stage in which all that one gives,
// the next takes.
func (s *schedule) findSymbol() error {
	type port struct {
		stage     *stage
		wire      *wire
		positions int
	}
	var ports []port
	for _, st := range s.stages {
		for i, in := range st.in {
			ports = append(ports, port{st, in.wire, st.takes(i)})
		}
		for i, w := range st.out {
			ports = append(ports, port{st, w, st.gives(i)})
		}
	}
	ports = slices.DeleteFunc(ports, func(p port) bool { return p.wire == nil })
	s.stages[0].steps = 1
	for range ports {
		for _, p := range ports {
			switch st, w := p.stage, p.wire; {
			case w.width == 0:
				w.width = st.steps * p.positions
			case w.width > maxStep:
				return st.Errorf("the blocks of its loop take whole steps only every %d positions; the limit is %d", w.width, maxStep)
			case st.steps == 0:
				s.scale(p.positions / gcd(w.width, p.positions))
				st.steps = w.width / p.positions
			case w.width != st.steps*p.positions:
				return st.Errorf("the rates round its loop do not agree: it needs %d positions of %s where the other blocks need %d; check the codes and the ports",
					st.steps*p.positions, w.name, w.width)
			}
		}
	}
	return nil
}

func (s *schedule) scale(factor int) {
	for _, st := range s.stages {
		st.steps *= factor
	}
	for _, w := range s.wires {
		w.width *= factor
	}
}

func (s *schedule) findStep() error {
	period := 1
	for _, st := range s.stages {
		if st.Module != nil {
			continue
		}
		own := len(st.Law.Offsets) / gcd(len(st.Law.Offsets), st.steps)
		step := int64(period/gcd(period, own)) * int64(own) * int64(s.periods)
		if step > maxStep {
			return st.Errorf("a step of its loop would have %d symbols, and the limit is %d; take fewer periods in a step, or laws of one period", step, maxStep)
		}
		period = int(step) / s.periods
	}
	s.step = period * s.periods
	return nil
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
