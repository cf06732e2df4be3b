package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/limits"
	"github.com/softflow-fec/softflow/internal/stored"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/runtime"
)

// A worker that has not answered for this long no longer has jobs kept ready.
const workerMemory = time.Minute

var errDrained = errors.New("drained")

// Coordinator runs the points of one flow on a cluster, one after another.
type Coordinator struct {
	*queue
	source  string
	workers map[string]time.Time // when each last answered
}

// Connect returns a coordinator for the flow with the given text.
func Connect(ctx context.Context, address string, source []byte, log *zerolog.Logger) (*Coordinator, error) {
	q, err := connect(ctx, address, log)
	if err != nil {
		return nil, err
	}
	return &Coordinator{q, string(source), map[string]time.Time{}}, nil
}

// Close ends the connection.
func (c *Coordinator) Close() { c.connection.Close() }

// A point is one call of Run. It has subjects of its own, so that nothing which
// an earlier one left behind can reach it.
type point struct {
	*Coordinator
	*ledger
	token    string
	template job
	began    time.Time

	arrivals  chan []byte
	listening jetstream.ConsumeContext
	// heard is when an answer last came, or the queue was last looked at.
	heard  time.Time
	warned bool
}

// Run runs a point on the workers, and gives the counts that [runtime.Run] would.
func (c *Coordinator) Run(ctx context.Context, plan *graph.Plan, options runtime.Options) (runtime.Result, error) {
	return c.newPoint(plan, options).run(ctx, options)
}

func (c *Coordinator) newPoint(plan *graph.Plan, options runtime.Options) *point {
	return &point{
		Coordinator: c, ledger: newLedger(plan, options), token: rand.Text(),
		began: time.Now().Add(-options.From.Elapsed), heard: time.Now(), arrivals: make(chan []byte),
		template: job{
			Envelope: envelope{Protocol: protocol, Arithmetic: version.Results, Software: version.String()},
			Flow:     plan.Name, Source: c.source, Vars: stored.VarsOf(plan.Vars), Fingerprint: stored.Fingerprint(stored.Revised(plan.View())), Seed: options.Seed,
		},
	}
}

func (p *point) run(ctx context.Context, options runtime.Options) (runtime.Result, error) {
	if p.granule == 0 {
		return p.result, fmt.Errorf("%s is not a simulation, so a cluster cannot run it", p.template.Flow)
	} else if p.result.StoppedBy != "" {
		return p.result, nil
	}
	ctx, cancel := context.WithCancelCause(ctx)
	if options.Drain != nil {
		defer context.AfterFunc(options.Drain, func() { cancel(errDrained) })()
	}
	err := p.serve(ctx, options.Progress)
	cancel(nil)
	p.cleanUp()
	if errors.Is(err, errDrained) {
		p.result.StoppedBy, err = runtime.ByInterrupt, nil
	}
	return p.result, err
}

func (p *point) serve(ctx context.Context, progress func(runtime.Result) error) error {
	ticker := time.NewTicker(limits.ProgressPeriod)
	defer ticker.Stop()
	err := p.listen(ctx)
	for err == nil && p.result.StoppedBy == "" {
		if err = p.publish(ctx, p.fill(len(p.workers))...); err != nil {
			break
		}
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case data := <-p.arrivals:
			err = p.take(ctx, data)
		case <-ticker.C:
			if err = p.watch(ctx); err == nil && progress != nil {
				err = progress(p.result)
			}
		}
		if p.result.Elapsed = time.Since(p.began); p.result.StoppedBy == "" && p.result.Next > 0 {
			p.result.StoppedBy = p.result.Reached(p.stop)
		}
	}
	return err
}

// listen reads the point's answers from the first on.
func (p *point) listen(ctx context.Context) error {
	if p.listening != nil {
		p.listening.Stop()
	}
	return p.persist(ctx, func(attempt context.Context) error {
		consumer, err := p.CreateConsumer(attempt, answerStream, jetstream.ConsumerConfig{
			FilterSubject: answerSubjects + p.token, AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, InactiveThreshold: 10 * time.Second,
		})
		if err != nil {
			return err
		}
		p.listening, err = consumer.Consume(func(message jetstream.Msg) {
			select {
			case p.arrivals <- message.Data():
			case <-ctx.Done():
			}
		})
		return err
	})
}

func (p *point) publish(ctx context.Context, spans ...*span) error {
	for _, s := range spans {
		j := p.template
		j.Envelope.ID, j.From, j.End, j.Errors = s.id, stored.TallyOf(s.from), s.end, s.errors
		data, err := stored.Marshal(&j)
		if err == nil {
			err = p.send(ctx, jobSubjects+p.token, data)
		}
		if err != nil {
			return fmt.Errorf("cannot queue a job: %w", err)
		}
	}
	return nil
}

func (p *point) take(ctx context.Context, data []byte) error {
	var a answer
	if err := stored.Unmarshal(data, &a); err != nil {
		return fmt.Errorf("a worker's answer cannot be read; it may run another version: %w", err)
	}
	p.heard, p.workers[a.Worker] = time.Now(), time.Now()
	p.record(&a)
	again, err := p.reckon()
	if again != nil {
		p.purge(ctx, jobStream, jobSubjects)
		return p.publish(ctx, again)
	}
	return err
}

// watch looks into a silence. The server redelivers the job of a dead worker, but
// a server that has died itself may have lost jobs, answers, or our place in them.
func (p *point) watch(ctx context.Context) error {
	for name, answered := range p.workers {
		if time.Since(answered) > workerMemory {
			delete(p.workers, name)
		}
	}
	if time.Since(p.heard) < patience {
		return nil
	}
	var queued uint64
	err := p.persist(ctx, func(ctx context.Context) error {
		stream, err := p.Stream(ctx, jobStream)
		if err != nil {
			return err
		}
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(jobSubjects+p.token))
		if err == nil {
			queued = info.State.Subjects[jobSubjects+p.token]
		}
		return err
	})
	p.heard = time.Now()
	if len(p.workers) == 0 && !p.warned {
		p.warned = true
		p.log.Info().Msg("no answer yet; workers join with: flowrun worker --cluster URL")
	}
	if err != nil || queued >= uint64(len(p.unanswered)) {
		return err
	}
	if err := p.listen(ctx); err != nil || queued > 0 {
		return err
	}
	for _, s := range p.spans {
		if !s.answered {
			err = errors.Join(err, p.publish(ctx, s))
		}
	}
	return err
}

// purge spares the workers and the server what nobody needs. It may fail, since
// all of that ends by itself.
func (p *point) purge(ctx context.Context, name, subjects string) {
	if stream, err := p.Stream(ctx, name); err == nil {
		_ = stream.Purge(ctx, jetstream.WithPurgeSubject(subjects+p.token))
	}
}

func (p *point) cleanUp() {
	if p.listening != nil {
		p.listening.Stop()
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	p.purge(ctx, jobStream, jobSubjects)
	p.purge(ctx, answerStream, answerSubjects)
}
