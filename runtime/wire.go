package runtime

import "github.com/softflow-fec/softflow/graph"

// newWorker makes a copy of the graph. It starts no goroutine.
func (r *run) newWorker(shared map[*graph.Node]*instance) (*worker, error) {
	window, slow := r.window()
	w := &worker{
		run: r, window: window, pools: pools{},
		actors: map[*graph.Node]*actor{}, loopers: map[*graph.Loop]*looper{},
		asked: make(chan struct{}), answer: make(chan bool),
	}
	for _, node := range r.Nodes {
		in := shared[node]
		if in == nil {
			var err error
			if in, err = r.newInstance(node); err != nil {
				return nil, err
			}
			if node.Spec.Sequential {
				shared[node] = in
			}
		}
		w.actors[node] = r.newActor(r.stations[node], in, w.pools)
		if loop := node.Loop; loop != nil && w.loopers[loop] == nil {
			w.loopers[loop] = &looper{Loop: loop, run: r, name: node.Name}
		}
	}
	for _, e := range r.Edges {
		w.connect(e)
		w.actors[e.From].delegate(w.actors[e.To], e.Input)
	}
	for _, l := range w.loopers {
		w.closeLoop(l, l.Loop == slow)
	}
	for _, node := range r.Nodes {
		a := w.actors[node]
		if l := w.loopers[node.Loop]; l == nil {
			w.tieEnds(&a.in, &a.out)
		} else if len(a.out) == 0 {
			w.link(&a.out, -1, &l.signals, nil)
		}
	}
	return w, nil
}

// link makes a channel for the buffer with some index at the sender.
func (w *worker) link(from *outbox, index int, to *inbox, e *graph.Edge) {
	l := make(link, w.window)
	*from = append(*from, outlet{l, index})
	to.add(l, e, e != nil && w.run.stations[e.From].outside)
}

// connect lays an edge, by way of the loopers whose borders it crosses.
func (w *worker) connect(e *graph.Edge) {
	from, index, to := &w.actors[e.From].out, e.Output, &w.actors[e.To].in
	leaves, enters := w.loopers[e.From.Loop], w.loopers[e.To.Loop]
	if e.Feedback {
		w.link(from, index, &enters.returns, e)
		from, index = &enters.feedback, len(enters.feedback)
		enters.zeros = append(enters.zeros, blank(e.Signal))
	}
	if leaves != enters && leaves != nil {
		w.link(from, index, &leaves.exits, e)
		from, index = &leaves.out, len(leaves.out)
		leaves.exitPools = append(leaves.exitPools, w.pools.of(e.Signal))
	}
	if leaves != enters && enters != nil {
		w.link(from, index, &enters.in, e)
		from, index = &enters.entries, len(enters.entries)
	}
	w.link(from, index, to, e)
}

func (w *worker) closeLoop(l *looper, gathersStragglers bool) {
	if l.Until != nil {
		w.link(&w.actors[l.Until].out, l.UntilOutput, &l.signals, nil)
	}
	l.inputs, l.fed = make([]*buffer, len(l.entries)), make([]*buffer, len(l.feedback))
	l.current.results = make([]*buffer, len(l.exitPools))
	if gathersStragglers {
		l.stragglers = newStragglers(l, w)
	}
	w.tieEnds(&l.in, &l.out)
}

// tieEnds has the worker start what nothing feeds, and await what nothing reads.
func (w *worker) tieEnds(in *inbox, out *outbox) {
	if len(in.links) == 0 {
		w.link(&w.starts, -1, in, nil)
	}
	if len(*out) == 0 {
		w.link(out, -1, &w.ends, nil)
	}
}
