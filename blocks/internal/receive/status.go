package receive

import (
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/graph"
)

// rateLimited limits a log's rate, so that a lock that comes and goes does not flood it.
func rateLimited(log zerolog.Logger) zerolog.Logger {
	return log.Sample(&zerolog.BurstSampler{Burst: 20, Period: 10 * time.Second})
}

// The bounds on how long the input may be silent before the gauge shows no lock.
const minSilence, maxSilence = 3 * time.Second, 30 * time.Second

// A lockGauge shows a lock only while input comes. A block is not called while its
// sender is silent, so a timer lowers the gauge. The lock itself stays, since the
// output must not depend on when the input arrives.
type lockGauge struct {
	gauge *graph.Gauge

	mutex     sync.Mutex
	timer     *time.Timer
	lastInput time.Time // when input last came; zero at a stream's start
	// pause is the longest recent time between inputs. A slow link's pieces may be
	// further apart than minSilence.
	pause time.Duration
}

// show sets the gauge to a block's state after a call.
func (g *lockGauge) show(locked bool, c *graph.Call) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if c.End {
		g.lastInput, g.pause = time.Time{}, 0
		g.gauge.Set(0)
		return
	}
	if c.In[0].Len == 0 {
		return
	}
	now := time.Now()
	g.pause -= g.pause / 4
	if pause := now.Sub(g.lastInput); pause < maxSilence {
		g.pause = max(g.pause, pause)
	}
	if g.lastInput = now; !locked {
		g.gauge.Set(0)
		return
	}
	g.gauge.Set(1)
	if g.timer == nil {
		g.timer = time.AfterFunc(g.silenceLimit(), g.expire)
	} else {
		g.timer.Reset(g.silenceLimit())
	}
}

func (g *lockGauge) silenceLimit() time.Duration { return min(max(2*g.pause, minSilence), maxSilence) }

func (g *lockGauge) expire() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if time.Since(g.lastInput) >= g.silenceLimit() { // else input has come just as the timer fired
		g.gauge.Set(0)
	}
}

// Close lowers the gauge also when the run ends before the stream does.
func (g *lockGauge) Close() error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.timer != nil {
		g.timer.Stop()
	}
	g.gauge.Set(0)
	return nil
}

// A noLockWarning warns that a whole run has found nothing. A run with breaks may never
// end, so it also warns at a break: first when there has been enough input to suspect
// the settings, and again whenever the input has grown fourfold.
type noLockWarning struct {
	log    zerolog.Logger
	enough int64 // the least input for a warning at a break
	warned int64 // the input at the last warning
	found  bool
}

// warn returns the warning for the end of a stream, given the run's input so far. It
// is nil, which logs nothing, if none is due.
func (v *noLockWarning) warn(input int64, c *graph.Call) *zerolog.Event {
	if v.found || input == v.warned || c.Break && input < max(v.enough, 4*v.warned) {
		return nil
	}
	v.warned = input
	return v.log.Warn()
}
