package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	goruntime "runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/limits"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
)

// Work takes jobs until ctx is done, and hands back those that are under way.
// Of the options it uses Workers, each of which has a job and a core of its own,
// Memory, which they share, and Log.
func Work(ctx context.Context, address string, registry graph.Registry, options runtime.Options) error {
	if options.Workers > limits.Workers {
		return fmt.Errorf("a worker uses from 1 to %d cores, not %d", limits.Workers, options.Workers)
	}
	q, err := connect(ctx, address, options.Log)
	if err != nil {
		return err
	}
	defer q.connection.Close()
	// A job that waited here for a core would be kept from other machines, and might
	// no longer be needed when its turn came.
	cores := min(cmp.Or(options.Workers, limits.Workers), goruntime.GOMAXPROCS(0))
	memory := newBudget(cmp.Or(options.Memory, limits.Memory), cores)
	host, _ := os.Hostname() // the random part tells workers apart
	name := host + "/" + rand.Text()[:6]
	q.log.Info().Str("worker", name).Int("cores", cores).Msg("waiting for jobs")

	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var group sync.WaitGroup
	for core := range cores {
		w := &worker{queue: q, name: fmt.Sprintf("%s/%d", name, core), registry: registry, memory: memory}
		group.Go(func() { fail(w.serve(ctx)) })
	}
	group.Wait()
	_ = q.connection.FlushTimeout(requestTimeout) // if this fails, the jobs are redelivered after ackWait
	return context.Cause(ctx)
}

type worker struct {
	*queue
	name     string
	registry graph.Registry
	memory   *budget
	consumer jetstream.Consumer

	// latest is the last job that compiled. The next is nearly always of the same point.
	latest job
	plan   *graph.Plan
}

func (w *worker) serve(ctx context.Context) error {
	for {
		var message jetstream.Msg
		err := w.retry(ctx, func(ctx context.Context) (err error) {
			message, err = w.fetch(ctx)
			return err
		})
		if err == nil && message != nil {
			err = w.handle(ctx, message)
		}
		if err = cmp.Or(context.Cause(ctx), err); err != nil {
			return err
		}
	}
}

// fetch returns nil if no job came for a while.
func (w *worker) fetch(ctx context.Context) (message jetstream.Msg, err error) {
	if w.consumer == nil {
		if w.consumer, err = w.js.Consumer(ctx, jobStream, workersName); err != nil {
			return nil, err
		}
	}
	if message, err = w.consumer.Next(jetstream.FetchContext(ctx)); errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded) {
		w.consumer = nil // it may have been deleted, which only a new lookup shows
		return nil, nil
	}
	if errors.Is(err, jetstream.ErrConsumerDeleted) { // a coordinator is renewing it
		w.consumer = nil
		return nil, nil
	}
	return message, err
}

// handle acknowledges a job once the server has its answer. A lost
// acknowledgement only means that it is answered twice.
func (w *worker) handle(ctx context.Context, message jetstream.Msg) error {
	began, release := time.Now(), keepAlive(message)
	id, result, err := w.compute(ctx, message.Data())
	release()
	if ctx.Err() != nil {
		_ = message.Nak()
		return context.Cause(ctx)
	}
	a := answer{ID: id, Worker: w.name, Tally: stored.TallyOf(result), Seconds: time.Since(began).Seconds()}
	for _, block := range result.Blocks {
		a.Blocks = append(a.Blocks, blockTime(block))
	}
	if err != nil {
		a.Error = err.Error()
		w.log.Warn().Err(err).Msg("a job was refused or has failed")
	}
	data, err := stored.Marshal(&a)
	if err == nil && int64(len(data)) > w.connection.MaxPayload() {
		data, err = stored.Marshal(&answer{ID: id, Worker: w.name, Error: "the counts are too many for the NATS server's max_payload; raise it"})
	}
	if err == nil {
		_, err = w.send(ctx, answerSubjects+strings.TrimPrefix(message.Subject(), jobSubjects), data)
	}
	if err == nil {
		_ = message.Ack()
	}
	return err
}

// keepAlive tells the server that a job is under way, until release is called.
func keepAlive(message jetstream.Msg) (release func()) {
	done := make(chan struct{})
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(ackWait / 4):
				_ = message.InProgress() // at worst another worker has it too
			}
		}
	}()
	return func() { done <- struct{}{} }
}

func (w *worker) compute(ctx context.Context, data []byte) (id int64, result runtime.Result, err error) {
	e, err := envelopeOf(data)
	if err != nil {
		return 0, result, err
	}
	if e.Protocol != protocol || e.Arithmetic != version.Results {
		return e.ID, result, fmt.Errorf("the job is from an incompatible version: softflow %s has protocol %d and arithmetic %d, and this worker's %s has %d and %d",
			e.Software, e.Protocol, e.Arithmetic, version.String(), protocol, version.Results)
	}
	var j job
	if err := stored.Unmarshal(data, &j); err != nil {
		return e.ID, result, err
	}
	options := runtime.Options{Seed: j.Seed, Stop: graph.Stop{Frames: j.End, Errors: j.Errors}, Workers: 1, Log: w.log}
	plan, err := w.planOf(&j)
	if err == nil {
		options.From, err = j.From.Result()
	}
	if err == nil {
		result, err = w.memory.run(ctx, plan, options)
	}
	return e.ID, result, err
}

var errNoRange = errors.New("a worker runs only a range of a simulation's frames")

func (w *worker) planOf(j *job) (*graph.Plan, error) {
	if j.End <= j.From.Next {
		return nil, errNoRange
	}
	if l := &w.latest; w.plan == nil || j.Flow != l.Flow || j.Source != l.Source || j.Fingerprint != l.Fingerprint || !slices.Equal(j.Vars, l.Vars) {
		plan, err := j.compile(w.registry)
		if err != nil {
			return nil, err
		}
		w.latest, w.plan = *j, plan
	}
	return w.plan, nil
}

func (j *job) compile(registry graph.Registry) (*graph.Plan, error) {
	flow, err := graph.Parse(j.Flow, []byte(j.Source))
	if err != nil {
		return nil, err
	}
	flow.Sealed = true
	plan, err := flow.Compile(registry, j.Vars.Vars()...)
	switch {
	case err != nil:
		return nil, err
	case runtime.FramesPerJob(plan) == 0:
		return nil, errNoRange
	case stored.Fingerprint(stored.Revised(plan.View())) != j.Fingerprint:
		return nil, errors.New("the flow means something else with this worker's block types; run the same program on both sides")
	}
	return plan, nil
}
