package runtime

import (
	goruntime "runtime"
	"sync/atomic"

	"github.com/softflow-fec/softflow/graph"
)

// jobsPerExtraWorker is how many jobs must have been counted for each worker, once
// there are more workers than cores. Those only delay each other, unless blocks wait,
// and the jobs that they have begun are lost when the run stops.
const jobsPerExtraWorker = 16

// A crew is a run's workers. Each is made only when there is work for it that is
// likely to count. Only the goroutine that called [Run] changes it.
type crew struct {
	most    int // see [layout.workers]
	members []*worker
	shared  map[*graph.Node]*instance // the sequential blocks

	busy int
	left chan struct{} // gets a value from each worker as it ends
	// counted says that the result has grown. It is sent until the crew is complete.
	counted  chan struct{}
	complete atomic.Bool
}

// hire makes and starts the workers that the result so far calls for.
func (r *run) hire() error {
	c := &r.crew
	for len(c.members) == 0 || len(c.members) < min(c.most, r.usefulWorkers()) && r.hasJob(r.claimed.Load()) {
		w, err := r.newWorker()
		if err != nil {
			return err
		}
		c.members = append(c.members, w)
		c.complete.Store(len(c.members) == c.most)
		c.busy++
		go func() {
			w.serve()
			c.left <- struct{}{}
		}()
	}
	return nil
}

// usefulWorkers returns how many workers the run has shown a need for.
func (r *run) usefulWorkers() int {
	jobs, frames := r.collector.outlook()
	useful := max(float64(goruntime.GOMAXPROCS(0)), float64(jobs/jobsPerExtraWorker))
	// Twice the estimate, so that an unlucky start does not leave cores idle.
	return int(min(useful, 2*frames/float64(r.jobSize())+1, float64(r.crew.most)))
}

func (c *crew) noteCount() {
	if !c.complete.Load() {
		select {
		case c.counted <- struct{}{}:
		default:
		}
	}
}
