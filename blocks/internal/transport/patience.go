package transport

import (
	"context"
	"fmt"
	"time"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
)

const (
	// quietWait is how long a run that is ending waits for a reader without saying so.
	quietWait = time.Second
	// stallLimit is how long a run that was told to stop waits for a reader that takes nothing.
	stallLimit = 5 * time.Second
	// cancelGrace lets a cancelled run complete a write to a reader that keeps up.
	cancelGrace = 4 * pollPeriod
)

// patience decides how long a writer waits for its reader. Until the run is
// told to stop there is no limit, since waiting is the back-pressure.
type patience struct {
	env  *graph.Env
	name string // of the output

	// When the writer first saw each of these.
	draining, stopped, cancelled time.Time
	warned                       bool
}

func newPatience(env *graph.Env, name string) *patience { return &patience{env: env, name: name} }

// check is called at least once a poll period by a writer that waits, with the time at
// which the reader last took something. An error ends the wait.
func (p *patience) check(progress time.Time) error {
	switch {
	case doneFor(p.env.Cancel, &p.cancelled) >= cancelGrace:
		return context.Canceled
	case doneFor(p.env.Stop, &p.stopped) >= stallLimit && time.Since(progress) >= stallLimit:
		return fmt.Errorf("%w, because the reader took nothing for %v when the run stopped", ends.ErrUndelivered, stallLimit)
	case doneFor(p.env.Drain, &p.draining) >= quietWait && time.Since(progress) >= pollPeriod:
		p.warn()
	}
	return nil
}

func (p *patience) warn() {
	if !p.warned {
		p.warned = true
		p.env.Log.Warn().Msgf("the run is ending, and waits for the reader of %s to take the rest", p.name)
	}
}

// doneFor returns the time since a context was first seen to be done, or else 0.
func doneFor(ctx context.Context, seen *time.Time) time.Duration {
	if ctx.Err() == nil {
		return 0
	}
	if seen.IsZero() {
		*seen = time.Now()
	}
	return time.Since(*seen)
}

// write hands data to step, which takes what it can within a poll period.
func (p *patience) write(data []byte, step func([]byte) (int, error)) (written int, err error) {
	for progress := time.Now(); written < len(data) && err == nil; {
		if err := p.check(progress); err != nil {
			return written, err
		}
		var n int
		if n, err = step(data[written:]); n > 0 {
			written, progress = written+n, time.Now()
		}
	}
	return written, err
}
