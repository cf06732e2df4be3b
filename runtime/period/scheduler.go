package period

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// A scheduler is the block that runs a schedule.
type scheduler struct {
	*schedule
	rings   []ring    // by wire
	gains   []ring    // by wire; used only where it is faded
	modules []*module // by stage; nil for a law

	origin  int64 // the index of a stream's first symbol
	arrived int64 // the index of the next symbol to arrive
	// The steps before done have been taken. Those from there to front are being taken.
	done, front int64
}

type module struct {
	work           func(*graph.Window) error
	window         graph.Window
	in, gains, out [][]float32 // for the ranges that do not lie in one piece in their rings
}

func newScheduler(s *schedule, origin int64) (*scheduler, error) {
	r := &scheduler{schedule: s, origin: origin, modules: make([]*module, len(s.stages))}
	for _, w := range s.wires {
		r.rings, r.gains = append(r.rings, newRing(w, w.floats())), append(r.gains, newRing(w, w.gains()))
	}
	scratch := func(w *wire, rings []ring, symbols int) []float32 {
		if w == nil || rings[w.index].row == 0 {
			return nil
		}
		return lanes.Make[float32](symbols * w.width * rings[w.index].row)
	}
	for i, st := range s.stages {
		if st.Module == nil {
			continue
		}
		work, err := st.Module.Make(s.calls(st))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", st.Name, err)
		}
		m := &module{work: work}
		for _, in := range st.in {
			m.in = append(m.in, scratch(in.wire, r.rings, s.longest()+st.ahead))
			m.gains = append(m.gains, scratch(in.wire, r.gains, s.longest()+st.ahead))
		}
		for _, w := range st.out {
			m.out = append(m.out, scratch(w, r.rings, s.longest()))
		}
		m.window.In, m.window.Gains, m.window.Out = slices.Clone(m.in), slices.Clone(m.gains), slices.Clone(m.out)
		r.modules[i] = m
	}
	r.reset()
	return r, nil
}

func (r *scheduler) reset() {
	r.arrived, r.done = r.origin, r.origin
	for i, w := range r.wires {
		r.rings[i].begin, r.rings[i].end = r.origin*int64(w.width), endless
		r.gains[i].end = endless
	}
}

// Work takes the steps that have arrived in full, so that nothing depends on how the
// input is cut. After the end it runs on until all is out.
func (r *scheduler) Work(c *graph.Call) error {
	if c.Start {
		r.reset()
	}
	for _, out := range c.Out {
		if out != nil {
			out.Resize(0)
		}
	}
	first := r.arrived
	last := first + int64(c.In[0].Len/r.inputs[0].width)
	if c.End {
		last = r.finish(c.In)
	}
	for r.arrived < last {
		upTo := min(r.done+int64(r.longest()), last)
		for i, w := range r.inputs {
			in, k := c.In[i], r.arrived*int64(w.width)
			at := func(symbol int64) int { return int(min((symbol-first)*int64(w.width), int64(in.Len))) }
			from, to := at(r.arrived), at(upTo)
			r.rings[w.index].write(k, in.Floats[from*w.floats():to*w.floats()])
			if w.signal.Faded {
				r.gains[w.index].write(k, in.Gains[from*w.gains():to*w.gains()])
			}
		}
		r.arrived, r.front = upTo, upTo-(upTo-r.done)%int64(r.step)
		if r.front == r.done {
			break
		}
		if err := r.iterate(); err != nil {
			return err
		}
		r.give(c.Out)
		r.done = r.front
	}
	return nil
}

// finish gives each stream its end, and returns the end of the step after
// which all the outputs are complete.
func (r *scheduler) finish(rest []*graph.Batch) (last int64) {
	for i, w := range r.inputs {
		r.rings[w.index].end = r.arrived*int64(w.width) + int64(rest[i].Len)
		r.gains[w.index].end = r.rings[w.index].end
	}
	for _, st := range r.stages {
		steps := r.steps(st)
		for i, w := range st.out {
			if w != nil {
				r.rings[w.index].end = steps * int64(st.gives(i))
			}
		}
	}
	last = r.done + int64(r.step)
	for _, w := range r.outputs {
		last = max(last, divideUp(r.rings[w.index].end, w.width)+int64(r.delay(w)))
	}
	return r.done + divideUp(last-r.done, r.step)*int64(r.step)
}

// steps returns the index at which a stage's steps end. A part of a step counts.
func (r *scheduler) steps(st *stage) int64 {
	switch in := &r.rings[st.in[0].index]; {
	case in.end == endless:
		return endless
	case st.Module == nil:
		return max(in.end+int64(st.Law.Extra), in.begin)
	default:
		return divideUp(in.end, st.takes(0))
	}
}

func divideUp(k int64, n int) int64 { return (k + int64(n) - 1) / int64(n) }

// due returns the range that these steps give at some delay, in units of which a
// symbol has the given number. It is truncated at both ends of the stream, so n may be 0.
func (r *scheduler) due(delay, units int, end int64) (first int64, n int) {
	first = max(r.done-int64(delay), r.origin) * int64(units)
	return first, int(max(min((r.front-int64(delay))*int64(units), end)-first, 0))
}

func (r *scheduler) iterate() error {
	for iteration := range r.iterations {
		last := iteration == r.iterations-1
		for i, st := range r.stages {
			delay := iteration*r.lag + st.delay
			first, n := r.due(delay, st.steps, r.steps(st))
			switch {
			case n == 0 || !st.runs(last):
			case st.Module == nil:
				r.rings[st.out[0].index].reorder(first, n, &r.rings[st.in[0].index], st.Law)
			default:
				for steps := 0; n > 0; first, n = first+int64(steps), n-steps {
					steps = min(r.nextCall(st, delay, first), n)
					if err := r.call(st, r.modules[i], iteration, first, steps); err != nil {
						return fmt.Errorf("%s: %w", st.Name, err)
					}
				}
			}
		}
	}
	return nil
}

// nextCall returns the most steps from first on that one call of a module may cover.
// A window that either end of the stream cuts short has a call of its own.
func (r *scheduler) nextCall(st *stage, delay int, first int64) int {
	window, front := r.step*st.steps, (r.front-int64(delay))*int64(st.steps)
	if short := int(front-first) % window; short > 0 {
		return short
	}
	uncut := min(front, r.steps(st)-int64(st.ahead*st.steps)) - first
	return int(max(uncut/int64(window), 1)) * window
}

func (r *scheduler) call(st *stage, m *module, iteration int, first int64, steps int) error {
	w := &m.window
	w.Iteration, w.First, w.Start, w.Steps = iteration, first, first == r.origin*int64(st.steps), steps
	w.Ahead = int(min(int64(st.ahead*st.steps), r.steps(st)-first-int64(steps)))
	for i, in := range st.in {
		if in.wire == nil {
			continue
		}
		k, positions := first*int64(st.takes(i)), (steps+w.Ahead)*st.takes(i)
		w.In[i] = m.in[i][:positions*in.floats()]
		if in.feedback && iteration == 0 {
			clear(w.In[i])
		} else {
			w.In[i] = r.rings[in.index].view(w.In[i], k)
		}
		if in.signal.Faded {
			w.Gains[i] = r.gains[in.index].view(m.gains[i][:positions*in.gains()], k)
		}
	}
	for i, out := range st.out {
		if w.Out[i] = nil; out.wanted(iteration == r.iterations-1) {
			head, tail := r.rings[out.index].span(first*int64(st.gives(i)), steps*st.gives(i))
			if w.Out[i] = head; len(tail) > 0 {
				w.Out[i] = m.out[i][:len(head)+len(tail)]
			}
		}
	}
	if err := m.work(w); err != nil {
		return err
	}
	for i, values := range w.Out {
		if values != nil && &values[0] == &m.out[i][0] {
			r.rings[st.out[i].index].write(first*int64(st.gives(i)), values)
		}
	}
	return nil
}

// give appends to the outputs what the last iteration has just finished.
func (r *scheduler) give(batches []*graph.Batch) {
	for i, w := range r.outputs {
		if out, ring := batches[i], &r.rings[w.index]; out != nil {
			first, n := r.due(r.delay(w), w.width, ring.end)
			had := len(out.Floats)
			out.Resize(out.Len + n)
			ring.read(out.Floats[had:], first)
		}
	}
}
