package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

const (
	// repeatWindow is the time within which a signal that comes again is the same
	// request. GNU timeout signals its child, and then the child's process group.
	repeatWindow = 250 * time.Millisecond
	// slowStop is how long a run drains before the user is told how to end it at once.
	slowStop = 2 * time.Second
	// After a second interrupt the command waits abandonAfter for the run, and the process
	// ends at exitAfter. The time between them is for recording the counts.
	abandonAfter, exitAfter = 400 * time.Millisecond, 850 * time.Millisecond
)

// catchSignals makes a first interrupt drain the run. A second cancels the
// context that it returns, and ends the process if that is not enough.
func (a *app) catchSignals(ctx context.Context) (_ context.Context, release func()) {
	// A closed pipe is then a write error, which ends a flow quietly.
	signal.Ignore(syscall.SIGPIPE)
	// The signals are never released, or a repeated one would kill a process that is about
	// to end cleanly.
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}

	ctx, cancel := context.WithCancelCause(ctx)
	drain, startDrain := context.WithCancelCause(context.Background())
	a.drain = drain
	go func() {
		var first os.Signal
		select {
		case first = <-signals:
			startDrain(errInterrupted)
		case <-ctx.Done():
			return
		}
		defer time.AfterFunc(slowStop, func() { a.log.Info().Msg("still stopping; interrupt again to end at once") }).Stop()
		if awaitSecond(ctx, signals, first) {
			cancel(errInterrupted)
			time.AfterFunc(exitAfter, func() { os.Exit(exitInterrupted) })
		}
	}()
	return ctx, func() {
		cancel(nil)
		startDrain(nil)
	}
}

// awaitSecond reports whether a second interrupt came before ctx was done. SIGHUP
// never counts as one, since a closing terminal and its shell each send it.
func awaitSecond(ctx context.Context, signals <-chan os.Signal, first os.Signal) bool {
	for began := time.Now(); ; {
		select {
		case next := <-signals:
			if next != syscall.SIGHUP && (next != first || time.Since(began) >= repeatWindow) {
				return true
			}
		case <-ctx.Done():
			return false
		}
	}
}

// abandonOnCancel returns a runner that does not wait for a cancelled run, whose
// blocks may be in the middle of a long call. It returns the run's last progress
// instead. The options must have Progress, and the process must end soon after.
func abandonOnCancel(run sweep.Runner) sweep.Runner {
	return func(ctx context.Context, plan *graph.Plan, options runtime.Options) (runtime.Result, error) {
		var (
			result         runtime.Result
			err            error
			show, latest   = options.Progress, runtime.Result{Vars: plan.Vars}
			updates, shown = make(chan runtime.Result), make(chan error)
			done           = make(chan struct{})
		)
		// Progress writes the journal, so it must not be called after this function has
		// returned. The run therefore hands its updates to this goroutine.
		options.Progress = func(update runtime.Result) error {
			updates <- update
			return <-shown
		}
		go func() {
			defer close(done)
			result, err = run(ctx, plan, options)
		}()
		var abandon <-chan time.Time
		for cancelled := ctx.Done(); ; {
			select {
			case <-done:
				return result, err
			case latest = <-updates:
				shown <- show(latest)
			case <-cancelled:
				cancelled, abandon = nil, time.After(abandonAfter)
			case <-abandon:
				return latest, context.Cause(ctx)
			}
		}
	}
}
