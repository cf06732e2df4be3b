package cluster

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// orphanLifetime is how long the consumer of a killed coordinator outlives it.
const orphanLifetime = 10 * time.Second

// A listener reads the answers of one run, through one consumer for all its points.
type listener struct {
	*queue
	token    string // the last part of the answers' subject, and the consumer's name
	arrivals chan jetstream.Msg

	stop       func() // nil before the first listen
	reconnects uint64 // of the connection, at the last listen
	// latest is the server's time of the last answer read. A sequence number would
	// not do, since a server that has lost messages uses their numbers again.
	latest *time.Time
}

func newListener(q *queue, token string) *listener {
	return &listener{queue: q, token: token, arrivals: make(chan jetstream.Msg)}
}

// keepListening calls listen the first time, and again after each reconnection. The
// consumer is only in the server's memory, so it is probably gone by then.
func (l *listener) keepListening(ctx context.Context) error {
	if l.stop != nil && l.reconnects == l.connection.Stats().Reconnects {
		return nil
	}
	return l.listen(ctx)
}

// listen makes a new consumer, which starts at the last answer read.
func (l *listener) listen(ctx context.Context) error {
	config := jetstream.ConsumerConfig{
		Name: l.token, FilterSubject: answerSubjects + l.token, AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, InactiveThreshold: orphanLifetime,
	}
	if l.latest != nil {
		config.DeliverPolicy, config.OptStartTime = jetstream.DeliverByStartTimePolicy, l.latest
	}
	return l.retry(ctx, func(ctx context.Context) error {
		l.reconnects = l.connection.Stats().Reconnects
		if err := l.deleteConsumer(ctx); err != nil {
			return err
		}
		consumer, err := l.js.CreateConsumer(ctx, answerStream, config)
		if err != nil {
			return err
		}
		// The server notes its max_request_batch here, and serves no larger request.
		batch := min(cmp.Or(consumer.CachedInfo().Config.MaxRequestBatch, jetstream.DefaultMaxMessages), jetstream.DefaultMaxMessages)
		stopped := make(chan struct{})
		consuming, err := consumer.Consume(func(message jetstream.Msg) {
			select {
			case l.arrivals <- message:
			case <-stopped:
			}
		}, jetstream.PullMaxMessages(batch))
		if err == nil {
			l.stop = func() { close(stopped); consuming.Stop() }
		}
		return err
	})
}

// read returns a message's data, and notes its time as the latest.
func (l *listener) read(message jetstream.Msg) []byte {
	if metadata, err := message.Metadata(); err == nil {
		l.latest = &metadata.Timestamp
	}
	return message.Data()
}

func (l *listener) deleteConsumer(ctx context.Context) error {
	if l.stop != nil {
		l.stop()
		l.stop = nil
	}
	if err := l.js.DeleteConsumer(ctx, answerStream, l.token); !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	return nil
}

// discard purges the run's answers, unless other runs have consumers too: on a 2.9
// server a purge of one subject moves every consumer on. A failure does no harm, since
// answers also expire.
func (l *listener) discard() {
	ctx, cancel := context.WithTimeout(l.denied, requestTimeout)
	defer cancel()
	if answers, err := l.js.Stream(ctx, answerStream); err == nil && l.stop != nil && answers.CachedInfo().State.Consumers == 1 {
		_ = answers.Purge(ctx, jetstream.WithPurgeSubject(answerSubjects+l.token))
	}
}

func (l *listener) close() {
	ctx, cancel := context.WithTimeout(l.denied, requestTimeout)
	defer cancel()
	_ = l.deleteConsumer(ctx) // if this fails, the consumer expires
}
