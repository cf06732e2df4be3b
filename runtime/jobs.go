package runtime

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"github.com/softflow-fec/softflow/graph"
)

// jobs hands out a run's work in order, and says where it ends.
type jobs struct {
	claimed atomic.Int64
	// lastJob is the last job whose results count. Later ones cross the graph without data.
	lastJob atomic.Int64
	// halted says that the sources must not be called again.
	halted atomic.Bool

	// drain asks the sources to end.
	drain      context.Context
	startDrain context.CancelFunc

	mutex        sync.Mutex
	readersEnded int
	lastRead     int64 // the job in which the last of those ended
	reason       Reason
	failure      error
	failureRank  int64
}

// claim returns the next job, if there is one.
func (r *run) claim() (job int64, ok bool) {
	// A sequential block waits for each job in turn. So an index is used up only if
	// its job will run, or the block would wait for ever.
	for {
		switch job = r.claimed.Load(); {
		case !r.hasJob(job):
			return 0, false
		case r.claimed.CompareAndSwap(job, job+1):
			return job, true
		}
	}
}

// hasJob reports whether the job with the given index may still be started.
func (r *run) hasJob(job int64) bool {
	switch {
	case job > r.lastJob.Load() || r.context.Err() != nil:
		return false
	case r.mode == single:
		return job == 0
	}
	return r.readers > 0 || r.drain.Err() == nil && r.framesFrom(r.firstFrame(job)) > 0
}

// firstFrame returns the index of the frame at which a job of a simulation
// starts. Shards take turns at whole jobs.
func (r *run) firstFrame(job int64) int64 {
	size, shards := r.jobSize(), int64(r.Shard.Count)
	if left := r.Stop.Frames - r.From.Next; r.mode == batches && shards == 1 && left > 0 && left < size {
		return r.From.Next + job*size // so that a single frame is alone in its batch
	}
	resumed := r.From.Next / size
	own := resumed + (int64(r.Shard.Index-1)-resumed%shards+shards)%shards
	return (own + job*shards) * size
}

// framesFrom returns how many frames of a batch are below the limit.
func (r *run) framesFrom(first int64) int {
	if r.Stop.Frames == 0 {
		return graph.Lanes
	}
	return int(max(min(r.Stop.Frames-first, graph.Lanes), 0))
}

func (r *run) skips(t *tick) bool { return t.job > r.lastJob.Load() || r.context.Err() != nil }

// exhausted reports whether the sources that have no end of their own must end.
func (r *run) exhausted() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.readersEnded == r.readers && (r.readers > 0 || r.drain.Err() != nil)
}

func (j *jobs) endAfter(job int64) {
	for last := j.lastJob.Load(); job < last && !j.lastJob.CompareAndSwap(last, job); {
		last = j.lastJob.Load()
	}
}

// stopFor drains the run. A simulation has no input to finish, so it stops at once.
func (r *run) stopFor(reason Reason) {
	r.mutex.Lock()
	if r.reason == "" {
		r.reason = reason
	}
	r.mutex.Unlock()
	if r.simulation {
		r.endAfter(-1)
	}
	r.startDrain()
}

// halt ends a run that has counted enough.
func (r *run) halt() {
	r.halted.Store(true)
	r.stopFor(ByEnd)
}

// blockEnded takes the error, or the io.EOF, with which a block has ended.
func (r *run) blockEnded(t *tick, s *station, err error) {
	if !errors.Is(err, io.EOF) {
		r.fail(t, s.Name, err)
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	last := t.job
	switch {
	case s.isSource() && s.external:
		r.lastRead = max(r.lastRead, t.job)
		if r.readersEnded++; r.readersEnded < r.readers {
			return
		}
		last = r.lastRead
	case !s.isSource():
		t.failed.Store(true)
		r.abort()
	}
	if r.reason == "" {
		r.reason = ByEnd
	}
	r.endAfter(last)
}

// fail ends the run after the tick's job. Of several failures that of the
// earliest job counts, so that the error does not depend on the workers.
func (r *run) fail(t *tick, block string, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	// A reader gives the frames before a bad value in one call, and its error in the
	// next. That error explains a short batch better, so it ranks before errUnequal.
	last, rank, waits := t.job, 2*t.job, false
	if errors.Is(err, errUnequal) {
		last, rank, waits = last+1, rank+3, r.failure == nil
	} else {
		t.failed.Store(true)
	}
	if r.failure == nil || rank < r.failureRank {
		r.failure, r.failureRank = &BlockError{block, err}, rank
	}
	if r.endAfter(last); !waits {
		r.abort()
	}
}

// abort wakes the sources that wait for input, since no more is wanted. The jobs
// up to the last one are still finished.
func (r *run) abort() {
	if r.mode == single {
		r.halted.Store(true)
	}
	r.startDrain()
}

const endless = math.MaxInt64
