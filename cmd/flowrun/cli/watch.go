package cli

import (
	"fmt"
	"time"

	"github.com/softflow-fec/softflow/cmd/flowrun/internal/metrics"
	"github.com/softflow-fec/softflow/cmd/flowrun/internal/report"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/spf13/pflag"
)

const defaultStatus = 10 * time.Second

type watchFlags struct {
	status      time.Duration
	statusGiven bool
	metrics     string
}

func (f *watchFlags) register(flags *pflag.FlagSet) {
	flags.Var(durationFlag(&f.status), "status", "log the status every D; 0 for never (default 10s on data, never in a simulation)")
	flags.StringVar(&f.metrics, "metrics", "", "serve Prometheus metrics at `ADDR`/metrics; :9100 listens on loopback only")
}

// A watcher shows a run while it goes on: on the terminal, in the log and to Prometheus.
type watcher struct {
	*app
	request *request
	shown   []string // the variables that tell the points apart
	point   int
	// simulation says that there is a limit to count down to.
	simulation bool
	status     time.Duration
	logged     time.Time
	metrics    *metrics.Server
}

func (a *app) watch(r *request, f *watchFlags, simulation bool, shown []string) (*watcher, error) {
	w := &watcher{app: a, request: r, shown: shown, simulation: simulation, status: f.status, logged: time.Now()}
	if !f.statusGiven && !simulation {
		w.status = defaultStatus
	}
	if f.metrics != "" {
		var err error
		if w.metrics, err = metrics.Serve(f.metrics); err != nil {
			return nil, fmt.Errorf("--metrics: %w", err)
		}
		a.log.Info().Str("url", w.metrics.URL()).Msg("serving metrics")
	}
	r.Options.Progress = w.progress
	return w, nil
}

func (w *watcher) progress(result runtime.Result) error {
	if w.metrics != nil {
		w.metrics.Update(result)
	}
	if w.simulation && w.stderr.interactive {
		w.stderr.show(fmt.Sprintf("[%d/%d] %s", w.point+1, len(w.request.Points), report.Progress(result, w.shown, w.request.Options)))
	}
	if w.status > 0 && time.Since(w.logged) >= w.status {
		w.logged = time.Now()
		report.Status(w.log.Info(), result, w.shown)
	}
	return nil
}

func (w *watcher) pointEnded() {
	w.point++
	w.stderr.clear()
}

func (w *watcher) close() {
	if w.metrics != nil {
		w.metrics.Close()
	}
}
